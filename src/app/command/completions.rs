//! `rulewarden completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Exit, output};
use crate::app::fatal::Fatal;

/// Print a script that makes a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mkdir -p ~/.local/share/bash-completion/completions
  rulewarden completions bash > ~/.local/share/bash-completion/completions/rulewarden

  mkdir -p ~/.config/fish/completions
  rulewarden completions fish > ~/.config/fish/completions/rulewarden.fish")]
pub(super) struct Args {
    /// The shell to print it for
    shell: Shell,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "rulewarden", &mut script);
        output::print(&script)?;
        Ok(Exit::Clear)
    }
}
