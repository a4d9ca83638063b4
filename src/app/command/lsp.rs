//! `rulewarden lsp`

use super::Exit;
use crate::app::fatal::Fatal;
use crate::app::host::Analysis;
use crate::app::lsp::{self, Ending};

/// Show conflicts and failures in an editor, as a language server
///
/// The editor starts this, and talks to it on standard input and output. It writes no file.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulewarden lsp")]
pub(super) struct Args {
    /// Many editors pass this. There is no other way to talk to it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    analysis: Analysis,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        // Half-typed rules would crowd the answers about real ones out of the cache.
        Ok(match lsp::serve(Analysis { no_cache: true, ..self.analysis })? {
            Ending::ShutDown => Exit::Clear,
            // The protocol asks for exit code 1.
            Ending::Abrupt => Exit::Blocked,
        })
    }
}
