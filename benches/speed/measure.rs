//! Running a command, and timing it.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

/// What a command prints. It must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed:\n{errors}").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// From the start of the process to its end, which must come with `code`.
pub fn time(mut command: Command, code: i32) -> Result<Duration> {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let started = Instant::now();
    let status = command.status()?;
    let elapsed = started.elapsed();
    if status.code() != Some(code) {
        return Err(format!("{command:?} should exit with {code}, but gave {status}").into());
    }
    Ok(elapsed)
}

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}

/// The median of each. They take turns after one round to warm up, so that a busy moment of the
/// machine falls on both.
pub fn side_by_side(
    rounds: usize,
    first: impl Fn() -> Result<Duration>,
    second: impl Fn() -> Result<Duration>,
) -> Result<(Duration, Duration)> {
    let pairs: Vec<_> = (0..=rounds).map(|_| Ok((first()?, second()?))).collect::<Result<_>>()?;
    let (firsts, seconds) = pairs.into_iter().skip(1).unzip();
    Ok((median(firsts), median(seconds)))
}
