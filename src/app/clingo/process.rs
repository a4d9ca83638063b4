//! One run of a child process, which cannot outlast or outgrow its caps.

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::command_line::CommandLine;
use crate::app::cancel::Cancel;
use crate::app::limits::CANCEL_CHECK;
use crate::app::limits::{CLINGO_ERROR_BYTES, CLINGO_MEMORY_KB, CLINGO_OUTPUT_BYTES};

/// A shell sets the limits, so that they hold before a wrapper script can start anything. The
/// limit on processor time ends the child even if this process is killed first.
const WITH_LIMITS: &str =
    r#"{ ulimit -c 0; ulimit -v "$1"; ulimit -t "$2"; } 2>/dev/null; shift 2; exec "$@""#;

pub(super) enum Ending {
    Exited(Exit),
    TimedOut,
    TooMuchOutput,
}

pub(super) struct Exit {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub errors: String,
}

pub(super) fn run(
    command: &CommandLine,
    options: &[&str],
    input: String,
    time: Duration,
    cancel: &Cancel,
) -> io::Result<Ending> {
    let started = Instant::now();
    // Python imports from the current folder first, and the user's may hold a `clingo.py`.
    let empty_folder = tempfile::tempdir();
    let seconds = time.as_secs().min(u64::from(u32::MAX)) + 2;
    let child = Command::new("/bin/sh")
        .args(["-c", WITH_LIMITS, "sh", &CLINGO_MEMORY_KB.to_string(), &seconds.to_string()])
        .arg(&command.program)
        .args(&command.arguments)
        .args(options)
        .current_dir(empty_folder.as_ref().map_or(Path::new("/"), |folder| folder.path()))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()?;
    let mut group = Group { child, status: None };
    let (Some(mut stdin), Some(stdout), Some(mut stderr)) =
        (group.child.stdin.take(), group.child.stdout.take(), group.child.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    // A child that stops reading says why on its own, so a failed write is no news.
    in_background(move || stdin.write_all(input.as_bytes()))?;
    let output = in_background(move || read_at_most(stdout, CLINGO_OUTPUT_BYTES))?;
    let errors = in_background(move || {
        let start = read_at_most(&mut stderr, CLINGO_ERROR_BYTES)?;
        io::copy(&mut stderr, &mut io::sink()).map(|_| start)
    })?;

    let left = || time.saturating_sub(started.elapsed());
    let output = loop {
        match output.recv_timeout(left().min(CANCEL_CHECK)) {
            Ok(output) => break output?,
            Err(RecvTimeoutError::Timeout) if !left().is_zero() && !cancel.is_set() => {}
            Err(_) => return Ok(Ending::TimedOut),
        }
    };
    if output.len() as u64 == CLINGO_OUTPUT_BYTES {
        return Ok(Ending::TooMuchOutput);
    }
    let Ok(errors) = errors.recv_timeout(left()) else { return Ok(Ending::TimedOut) };
    let errors = String::from_utf8_lossy(&errors?).into_owned();
    Ok(Ending::Exited(Exit { status: group.end()?, output, errors }))
}

/// The thread is not joined, since a process that left the group could keep its pipe open.
fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<Receiver<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    Ok(receiver)
}

fn read_at_most(source: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A child and all that it starts. Dropping it ends them.
struct Group {
    child: Child,
    status: Option<ExitStatus>,
}

impl Group {
    fn end(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        // The group's id stays ours until the child is waited for. It may be empty already.
        kill_process_group(Pid::from_child(&self.child), Signal::KILL).ok();
        self.child.kill()?;
        Ok(*self.status.insert(self.child.wait()?))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.end().ok();
    }
}
