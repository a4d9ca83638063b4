//! `rulewarden init`

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::{Exit, output};
use crate::app::fatal::Fatal;
use crate::app::host::{Analysis, Host, Solver};
use crate::program::{RelPath, config};

/// Write a commented rulewarden.toml that fits this repository
///
/// It groups the files into programs, finds their instances and constants, leaves out what clingo
/// cannot read, and says what it guessed. It never overwrites a configuration.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulewarden init && rulewarden check")]
pub(super) struct Args {
    #[command(flatten)]
    solver: Solver,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let analysis = Analysis {
            config: None,
            constants: Vec::new(),
            each: false,
            syntactic: false,
            no_cache: true,
            solver: self.solver,
        };
        let mut host = Host::start(&analysis)?;
        let path = host.workspace.root().join(config::FILE_NAME);
        if path.symlink_metadata().is_ok() {
            let cause = "it exists already; edit it, or move it away to get a new one";
            return Err(Fatal::at_path("write", &path, cause));
        }

        if host.workspace.work_tree().file(&RelPath::new(config::FILE_NAME)).is_ok() {
            let cause = "it exists already, though the sparse checkout leaves it off the disk";
            return Err(Fatal::at_path("write", &path, cause));
        }

        let survey = host.survey();
        create(&path, &survey.draft()).map_err(|error| Fatal::at_path("write", &path, error))?;
        let guesses: String = survey.guesses().iter().map(|guess| format!("- {guess}\n")).collect();
        let next = "Read it and mend any wrong guess. Then run `rulewarden check`, and commit it.";
        output::print(format!("Wrote {}\n{guesses}{next}\n", path.display()).as_bytes())?;
        Ok(Exit::Clear)
    }
}

/// All of the text or none, and never in the place of another file.
fn create(path: &Path, text: &str) -> io::Result<()> {
    // The umask takes from these, as it does for any new file.
    let usual = Permissions::from_mode(0o666);
    let folder = path.parent().unwrap_or(path);
    let mut file = tempfile::Builder::new().permissions(usual).tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.persist_noclobber(path)?;
    Ok(())
}
