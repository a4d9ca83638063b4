//! `rulewarden watch`

mod announcer;
mod daemon;
mod exec;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::Exit;
use crate::app::fatal::Fatal;
use crate::app::host::folder::Inbox;
use crate::app::host::{Analysis, Contents};
use crate::app::limits::STOP_GRACE;
use daemon::Daemon;

/// Watch a folder, and review every save
///
/// It needs no git, and runs until Ctrl-C or SIGTERM. What was edited while it was not running is
/// reviewed at the next start.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden watch kb
  rulewarden watch /mnt/share/kb --poll
  rulewarden watch kb --format json --exec ./tell-the-team")]
pub(super) struct Args {
    /// The folder to watch
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// Review once nothing has changed for so many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 100)]
    debounce: u32,
    /// Look for changes twice a second; network and WSL mounts need this
    #[arg(long)]
    poll: bool,
    /// Run this shell command when a finding is new or resolved, with the JSON report as its input
    #[arg(long, value_name = "CMD")]
    exec: Option<String>,
    /// The form of the reports
    #[arg(long, value_enum, default_value_t, help_heading = "Report")]
    format: announcer::Format,
    /// Keep each open proposal as DIR/<id>.patch [default: .rulewarden/patches]
    #[arg(long, value_name = "DIR", help_heading = "Report")]
    patches: Option<PathBuf>,
    #[command(flatten)]
    contents: Contents,
    #[command(flatten)]
    analysis: Analysis,
}

/// Why the watch ends.
enum End {
    /// By a signal, or because nobody reads the reports any more.
    Stopped,
    Failed(Fatal),
}

impl From<Fatal> for End {
    fn from(failure: Fatal) -> Self {
        Self::Failed(failure)
    }
}

impl Args {
    pub fn run(mut self) -> Result<Exit, Fatal> {
        let inbox = Arc::new(Inbox::default());
        stop_on_signals(inbox.clone())
            .map_err(|error| Fatal::new(format!("cannot listen for signals: {error}")))?;

        // The current folder may be among those that get replaced.
        let files = self.patches.iter_mut().chain(&mut self.analysis.config);
        for path in files.chain([&mut self.folder]) {
            *path = absolute(path)?;
        }
        match Daemon::start(&self, inbox).and_then(Daemon::run) {
            Err(End::Stopped) => Ok(Exit::Clear),
            Err(End::Failed(failure)) => Err(failure),
        }
    }

    fn debounce(&self) -> Duration {
        Duration::from_millis(self.debounce.into())
    }
}

fn absolute(path: &Path) -> Result<PathBuf, Fatal> {
    // Collecting drops a last `/`, behind which a link would not show as one.
    let found = std::path::absolute(path).map_err(|error| Fatal::at_path("find", path, error))?;
    Ok(found.components().collect())
}

fn stop_on_signals(inbox: Arc<Inbox>) -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    thread::Builder::new().spawn(move || {
        if signals.forever().next().is_some() {
            tracing::info!("stopping");
            inbox.stop();
            thread::sleep(STOP_GRACE);
            // The files and the state are whole at every moment, so this loses nothing.
            process::exit(Exit::Clear as i32);
        }
    })?;
    Ok(())
}
