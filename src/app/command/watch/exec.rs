//! `--exec`: the team's command, run beside the watch and never in its way.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::app::limits::{EXEC_BYTES_LOGGED, EXEC_QUEUE, EXEC_TIME, EXEC_TURN};

pub(super) struct Exec {
    reports: Option<SyncSender<String>>,
    worker: Option<JoinHandle<()>>,
}

impl Exec {
    pub fn start(command: String) -> io::Result<Self> {
        let (reports, waiting) = mpsc::sync_channel(EXEC_QUEUE);
        let folder = std::env::current_dir().ok();
        let worker = thread::Builder::new().spawn(move || work(&command, folder, waiting))?;
        Ok(Self { reports: Some(reports), worker: Some(worker) })
    }

    pub fn send(&self, report: String) {
        if self.reports.as_ref().is_some_and(|reports| reports.try_send(report).is_err()) {
            tracing::warn!(
                "the --exec command is {EXEC_QUEUE} reports behind, and misses this one"
            );
        }
    }
}

impl Drop for Exec {
    /// Lets the reports that are waiting have their turn.
    fn drop(&mut self) {
        self.reports = None;
        _ = self.worker.take().map(JoinHandle::join);
    }
}

fn work(command: &str, folder: Option<PathBuf>, reports: Receiver<String>) {
    for report in reports {
        let (finished, turn) = mpsc::channel();
        let started = Run::start(command, folder.as_ref(), &report).and_then(|run| {
            thread::Builder::new().spawn(move || {
                if let Err(error) = run.finish() {
                    tracing::warn!("cannot wait for the --exec command: {error}");
                }
                _ = finished.send(());
            })
        });
        match started {
            Ok(_) => _ = turn.recv_timeout(EXEC_TURN),
            Err(error) => tracing::warn!("cannot start the --exec command: {error}"),
        }
    }
}

struct Run {
    child: Child,
    output: File,
}

impl Run {
    /// Its streams are files, so neither side can block the other, and it may outlive the daemon.
    fn start(command: &str, folder: Option<&PathBuf>, report: &str) -> io::Result<Self> {
        let (mut input, output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(report.as_bytes())?;
        input.rewind()?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", command]).process_group(0).stdin(Stdio::from(input));
        shell.stdout(output.try_clone()?).stderr(output.try_clone()?);
        // By name, since the folder that the daemon started in may have been replaced.
        if let Some(folder) = folder.filter(|folder| folder.is_dir()) {
            shell.current_dir(folder);
        }
        Ok(Self { child: shell.spawn()?, output })
    }

    fn finish(mut self) -> io::Result<()> {
        let (group, (ended, watchdog)) = (Pid::from_child(&self.child), mpsc::channel::<()>());
        thread::Builder::new().spawn(move || {
            if watchdog.recv_timeout(EXEC_TIME) == Err(mpsc::RecvTimeoutError::Timeout) {
                tracing::warn!("ending the --exec command after {} s", EXEC_TIME.as_secs());
                _ = kill_process_group(group, Signal::KILL);
            }
        })?;
        let (status, mut output) = (self.child.wait()?, Vec::new());
        drop(ended);
        self.output.rewind()?;
        self.output.take(EXEC_BYTES_LOGGED).read_to_end(&mut output)?;
        let output = String::from_utf8_lossy(&output);
        if status.success() {
            tracing::info!(output = output.trim_end(), "the --exec command ran");
        } else {
            tracing::warn!(output = output.trim_end(), "the --exec command failed ({status})");
        }
        Ok(())
    }
}
