//! The command line: all printing, writing and waiting.

use std::process::ExitCode;

/// Runs the command line of this process.
pub fn run() -> ExitCode {
    ExitCode::from(2)
}
