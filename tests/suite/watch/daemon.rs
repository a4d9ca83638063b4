//! A running daemon, and its reports.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::save_by_rename;
use crate::support::Sandbox;

/// Only a test that fails waits so long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Daemon {
    child: Child,
    lines: Receiver<String>,
    logs: Receiver<String>,
    probes: usize,
}

#[derive(Debug)]
pub struct Report(pub Value);

impl Daemon {
    /// Watches the sandbox's folder, and takes the first report.
    pub fn watching(folder: &Sandbox) -> Self {
        Self::with(folder, &[])
    }

    pub fn with(folder: &Sandbox, args: &[&str]) -> Self {
        let daemon = Self::start(folder, args);
        daemon.next();
        daemon
    }

    /// Leaves the first report to the caller.
    pub fn start(folder: &Sandbox, args: &[&str]) -> Self {
        Self::spawn(folder.command(&["watch", "--format", "json"]).args(args))
    }

    pub fn spawn(command: &mut Command) -> Self {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (lines, logs) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Self { child, lines: read_lines(lines), logs: read_lines(logs), probes: 0 }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    #[track_caller]
    pub fn line(&self) -> String {
        match self.lines.recv_timeout(PATIENCE) {
            Ok(line) => line,
            Err(error) => panic!("no report: {error}\n{:#?}", Vec::from_iter(self.logs.try_iter())),
        }
    }

    #[track_caller]
    pub fn next(&self) -> Report {
        Report(serde_json::from_str(&self.line()).unwrap())
    }

    /// The news of all reports up to the one that has `wanted`.
    #[track_caller]
    pub fn news_until(&self, wanted: &str) -> Vec<String> {
        let mut news = Vec::new();
        while !news.iter().any(|item| item == wanted) {
            news.extend(self.next().news());
        }
        news
    }

    /// Shows that nothing is left to report: the next report is on a new save, and on that alone.
    #[track_caller]
    pub fn is_quiet(&mut self, folder: &Sandbox) {
        let name = self.probe(folder);
        assert_eq!(self.next().news(), [name]);
    }

    /// Saves a conflict that no policy repairs, and gives the news that it makes.
    pub fn probe(&mut self, folder: &Sandbox) -> String {
        self.probes += 1;
        let name = format!("probe_{}_{}", self.id(), self.probes);
        let rules = format!("{name} :- a({name}).\n-{name} :- a({name}).\n");
        save_by_rename(folder, &format!("{name}.lp"), &rules);
        format!("new {name}")
    }

    /// The next log line that holds `text`.
    #[track_caller]
    pub fn log(&self, text: &str) -> String {
        loop {
            match self.logs.recv_timeout(PATIENCE) {
                Ok(line) if line.contains(text) => return line,
                Ok(_) => {}
                Err(error) => panic!("no log line has `{text}`: {error}"),
            }
        }
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Gives its exit code.
    pub fn stop(mut self, signal: Signal) -> Option<i32> {
        self.signal(signal);
        self.child.wait().unwrap().code()
    }

    /// Kills it outright, and gives the reports that were not taken yet and are complete.
    pub fn kill(mut self) -> Vec<Report> {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
        self.lines.iter().filter_map(|line| serde_json::from_str(&line).ok()).map(Report).collect()
    }

    /// A file of each of its threads, from Linux's /proc.
    pub fn threads(&self, file: &str) -> Vec<String> {
        let tasks = fs::read_dir(format!("/proc/{}/task", self.id())).unwrap();
        tasks.filter_map(|task| fs::read_to_string(task.ok()?.path().join(file)).ok()).collect()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn read_lines(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
    receiver
}

/// Waits for something that no report announces.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "it never came about");
        thread::sleep(Duration::from_millis(5));
    }
}

impl Report {
    pub fn list(&self, field: &str) -> &[Value] {
        self.0[field].as_array().unwrap()
    }

    /// Each conflict as its status and its predicate, sorted: `new flies`.
    pub fn news(&self) -> Vec<String> {
        let describe = |conflict: &Value| {
            let rule = conflict["rules"][0]["text"].as_str().unwrap().trim_start_matches('-');
            let name = rule.split([' ', '(', '.']).next().unwrap();
            format!("{} {name}", conflict["status"].as_str().unwrap())
        };
        let mut news: Vec<_> = self.list("conflicts").iter().map(describe).collect();
        news.sort();
        news
    }

    #[track_caller]
    pub fn has(self, news: &[&str]) -> Self {
        assert_eq!(self.news(), news, "{:#}", self.0);
        self
    }

    /// Asserts which files have errors.
    #[track_caller]
    pub fn faults(self, files: &[&str]) -> Self {
        let errors = self.list("diagnostics").iter().filter(|found| found["level"] == "error");
        let mut found: Vec<_> = errors.map(|error| error["file"].as_str().unwrap_or("")).collect();
        found.dedup();
        assert_eq!(found, files, "{:#}", self.0);
        self
    }

    pub fn says(&self, text: &str) -> bool {
        self.0["diagnostics"].to_string().contains(text)
    }

    /// The patches of the proposals that were `applied`, or of the others, sorted.
    pub fn patches(&self, applied: bool) -> Vec<String> {
        let chosen = self.list("proposals").iter().filter(|found| found["applied"] == applied);
        let mut paths: Vec<_> =
            chosen.map(|found| found["patch"].as_str().unwrap().to_owned()).collect();
        paths.sort();
        paths
    }
}
