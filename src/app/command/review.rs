//! `rulewarden review`

use std::path::PathBuf;

use super::reporting::Subject;
use super::{Exit, flags, output};
use crate::analysis::report::Scope;
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::load::{Change, Selection};
use crate::app::source::GitError;

/// Report the conflicts that a change brings
///
/// With no flags, it compares the working tree with HEAD.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden review
  rulewarden review --staged
  rulewarden review --base origin/main --format markdown
  rulewarden review --old kb-v1.lp --new kb-v2.lp --patches out")]
pub(super) struct Args {
    /// Review the index: what `git commit` would record
    #[arg(long, conflicts_with_all = ["base", "head", "old", "new"])]
    staged: bool,
    /// Review --head against its merge base with this commit, as a pull request shows it
    #[arg(long, value_name = "REV", conflicts_with_all = ["old", "new"])]
    base: Option<String>,
    /// The commit to review [default: HEAD]
    #[arg(long, value_name = "REV", requires = "base", conflicts_with_all = ["old", "new"])]
    head: Option<String>,
    /// The old version: a file or a folder. This needs no git
    #[arg(long, value_name = "PATH", requires = "new")]
    old: Option<PathBuf>,
    /// The new version: a file or a folder
    #[arg(long, value_name = "PATH", requires = "old")]
    new: Option<PathBuf>,
    #[command(flatten)]
    flags: flags::Reporting,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let flags::Reporting { output, analysis, .. } = &self.flags;
        output::reporting(output.format, Scope::Change, || {
            let mut host = Host::start(analysis)?;
            let change = self.change(&mut host)?;
            let subject = if self.staged { Subject::Index } else { Subject::Update };
            let report = self.flags.report(&mut host, change, subject);
            output::print_report(&report, output.format, &host.hints(self.new.as_slice()))
        })
    }

    fn change(&self, Host { workspace, loader, .. }: &mut Host) -> Result<Change, Fatal> {
        if let (Some(old), Some(new)) = (&self.old, &self.new) {
            return loader.copies(workspace, old, new);
        }
        let repo = workspace.repo().map_err(|error| match error {
            GitError::NoRepository => Fatal::new(format!(
                "{error}; compare two files or folders with `--old` and `--new`, or use `rulewarden check`"
            )),
            _ => error.into(),
        })?;
        match &self.base {
            Some(base) => {
                let head = self.head.as_deref().unwrap_or("HEAD");
                loader.branch(repo, &repo.commit(base)?, &repo.commit(head)?)
            }
            None if self.staged => loader.staged(repo),
            None => loader.uncommitted(repo, &workspace.work_tree(), &Selection::root()),
        }
    }
}
