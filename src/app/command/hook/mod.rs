//! `rulewarden hook`

mod framework;
mod install;
mod manager;
mod repair;
mod run;
mod staging;
mod status;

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
    Install {
        /// Write them even under husky or lefthook, or to a tracked or global `core.hooksPath`
        #[arg(long)]
        force: bool,
    },
    /// Say whether a commit would be reviewed; exit 1, with the reason, if it would not
    #[command(after_help = "Example:\n  rulewarden hook status")]
    Status,
    /// Remove the hooks, and put back those that were there before
    #[command(after_help = "Example:\n  rulewarden hook uninstall")]
    Uninstall,
    Run(run::Args),
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        match self.action {
            Action::Install { force } => install::install(force),
            Action::Status => status::run(),
            Action::Uninstall => install::uninstall(),
            Action::Run(args) => args.run(),
        }
    }
}
