//! The command line: all printing, writing and waiting.

mod check;
mod completions;
mod diff;
mod explain;
mod fix;
mod flags;
mod hook;
mod init;
mod logging;
mod lsp;
mod output;
mod pr;
mod reporting;
mod review;
mod show;
mod undo;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::analysis::report::Report;
use crate::app::fatal::Fatal;

/// Reviews updates to clingo rule bases: finds the rules that can contradict each other, shows an
/// input that breaks them, and writes repairs as patches.
#[derive(Parser)]
#[command(
    name = "rulewarden",
    version,
    after_help = "\
Examples:
  rulewarden check           Report every conflict in this repository
  rulewarden review          Report what your uncommitted edits bring
  rulewarden hook install    Stop any commit that brings a conflict

Exit codes: 0 nothing blocks, 1 a conflict blocks, 2 wrong usage or input that cannot be read"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    output: output::Flags,
    #[command(flatten)]
    logging: logging::Flags,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Review(review::Args),
    Diff(diff::Args),
    Fix(fix::Args),
    Undo(undo::Args),
    Explain(explain::Args),
    Hook(hook::Args),
    Watch(watch::Args),
    Lsp(lsp::Args),
    Pr(pr::Args),
    Init(init::Args),
    Completions(completions::Args),
}

/// How a command ends. The numbers are the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Clear = 0,
    Blocked = 1,
    Failed = 2,
}

impl Exit {
    fn of(report: &Report) -> Self {
        if report.has_errors() {
            Self::Failed
        } else if report.blocks() {
            Self::Blocked
        } else {
            Self::Clear
        }
    }
}

impl Command {
    fn run(self) -> Result<Exit, Fatal> {
        match self {
            Self::Check(args) => args.run(),
            Self::Review(args) => args.run(),
            Self::Diff(args) => args.run(),
            Self::Fix(args) => args.run(),
            Self::Undo(args) => args.run(),
            Self::Explain(args) => args.run(),
            Self::Hook(args) => args.run(),
            Self::Watch(args) => args.run(),
            Self::Lsp(args) => args.run(),
            Self::Pr(args) => args.run(),
            Self::Init(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}

/// Runs the command line of this process. It expects the process to end soon after, and leaves
/// its memory to the system to free.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let started = cli.output.start();
    cli.logging.start();
    let outcome =
        crate::program::threads::with_big_stack(|| started.and_then(|()| cli.command.run()))
            .unwrap_or_else(|error| Err(Fatal::new(format!("cannot start a thread: {error}"))));
    let exit = outcome.unwrap_or_else(|failure| {
        output::complain(&failure);
        Exit::Failed
    });
    ExitCode::from(exit as u8)
}
