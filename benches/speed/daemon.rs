//! The daemon: how soon it answers a save, and what it costs to leave running.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::Result;
use crate::base::{Base, LARGE, SMALL};
use crate::measure::median;
use crate::table::{heading, milliseconds, row};

const DEBOUNCE_MS: &str = "1";
const PATIENCE: Duration = Duration::from_secs(60);

pub fn delay() -> Result<()> {
    const SAVES: usize = 50;
    heading(
        &format!(
            "From a save that brings a conflict to its report, with `--debounce {DEBOUNCE_MS}`"
        ),
        &["rules of `wide`", "median", "slowest"],
    );
    for rules in [SMALL, LARGE / 10, LARGE] {
        let daemon = Daemon::start(rules)?;
        let delays: Vec<_> = (0..SAVES).map(|number| daemon.save(number)).collect::<Result<_>>()?;
        let slowest = delays.iter().copied().max().unwrap_or_default();
        row(&[&rules.to_string(), &milliseconds(median(delays)), &milliseconds(slowest)]);
    }
    Ok(())
}

pub fn endurance() -> Result<()> {
    const IDLE: Duration = Duration::from_secs(10);
    if !cfg!(target_os = "linux") {
        println!("\nThe daemon's memory and processor time are read from Linux's /proc: skipped.");
        return Ok(());
    }
    let daemon = Daemon::start(SMALL)?;
    heading("The daemon on 200 rules", &["measure", "value"]);
    for saves in 1..=10_000 {
        daemon.save(saves)?;
        if [1, 100, 1000, 10_000].contains(&saves) {
            let memory = format!("{:.1} MB", daemon.resident_megabytes()?);
            row(&[&format!("memory after save {saves}"), &memory]);
        }
    }
    let before = daemon.processor_time()?;
    thread::sleep(IDLE);
    let used = daemon.processor_time()?.saturating_sub(before);
    row(&[&format!("processor time in {} idle seconds", IDLE.as_secs()), &milliseconds(used)]);
    Ok(())
}

struct Daemon {
    child: Child,
    reports: Receiver<String>,
    base: Base,
}

impl Daemon {
    fn start(rules: usize) -> Result<Self> {
        let base = Base::committed(rules)?;
        let mut watch =
            base.rulewarden(&["watch", ".", "--format", "json", "--debounce", DEBOUNCE_MS]);
        let mut child = watch.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let lines = BufReader::new(child.stdout.take().ok_or("the daemon has no output")?).lines();
        let (sender, reports) = mpsc::channel();
        thread::spawn(move || {
            lines.map_while(|line| line.ok()).try_for_each(|line| sender.send(line))
        });
        let daemon = Self { child, reports, base };
        daemon.next_report()?;
        Ok(daemon)
    }

    fn next_report(&self) -> Result<String> {
        let report = self.reports.recv_timeout(PATIENCE);
        Ok(report.map_err(|error| format!("the daemon gave no report: {error}"))?)
    }

    /// Saves as an editor does, with a conflict under a new name, and waits for its report.
    fn save(&self, number: usize) -> Result<Duration> {
        // Another name for the same rules would be a renaming, and no news.
        let head = format!("edit({number},P)");
        let draft = self.base.path().join("edited.tmp");
        fs::write(&draft, format!("{head} :- asked(P).\n-{head} :- declined(P).\n"))?;
        let saved = Instant::now();
        fs::rename(draft, self.base.path().join("edited.lp"))?;
        while !self.next_report()?.contains(&head) {}
        Ok(saved.elapsed())
    }

    fn resident_megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
        let kibibytes = line.and_then(|line| line.split_whitespace().next());
        Ok(kibibytes.ok_or("/proc gives no VmRSS")?.parse::<f64>()? * 1024.0 / 1e6)
    }

    /// Of all its threads.
    fn processor_time(&self) -> Result<Duration> {
        /// What /proc counts in, whatever the kernel's own rate.
        const TICK: Duration = Duration::from_millis(10);
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        let (_, fields) = stat.rsplit_once(')').ok_or("/proc gives no name")?;
        let user_and_system = fields.split_whitespace().skip(11).take(2);
        user_and_system.map(|ticks| Ok(TICK * ticks.parse::<u32>()?)).sum()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
