//! `rulewarden hook`

mod install;
mod repair;
mod run;
mod staging;

use super::Exit;
use crate::app::fatal::Fatal;

/// Manage the git hooks that stop a commit which brings a conflict
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulewarden hook install")]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Install the pre-commit and pre-merge-commit hooks; any that are there keep running
    #[command(after_help = "Example:\n  rulewarden hook install")]
    Install,
    /// Remove the hooks, and put back those that were there before
    #[command(after_help = "Example:\n  rulewarden hook uninstall")]
    Uninstall,
    Run(run::Args),
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        match self.action {
            Action::Install => install::install(),
            Action::Uninstall => install::uninstall(),
            Action::Run(args) => args.run(),
        }
    }
}
