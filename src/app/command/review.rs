//! `rulewarden review`

use std::path::PathBuf;

use super::reporting::Subject;
use super::{Exit, flags, output};
use crate::analysis::report::Scope;
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::load::{Change, Loader, Selection};
use crate::app::report::{Elsewhere, Hints};
use crate::app::source::{GitError, Workspace};
use crate::program::config;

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
    #[command(flatten)]
    versions: Versions,
    #[command(flatten)]
    flags: flags::Reporting,
}

/// The flags that say which change is meant.
#[derive(clap::Args)]
pub(super) struct Versions {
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
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let flags::Reporting { output, analysis, contents } = &self.flags;
        output::reporting(output.format, Scope::Change, || {
            let mut host = Host::start(analysis)?;
            let load = |workspace: &_, loader: &mut _| self.versions.load(workspace, loader);
            let reviewed = host.load_and_review(load, contents, output.detail())?;
            let subject = if self.versions.staged { Subject::Index } else { Subject::Update };
            let report = self.flags.complete(&mut host, reviewed, subject);
            output::print_report(&report, output.format, &self.versions.hints(&host))
        })
    }
}

impl Versions {
    pub fn are_given(&self) -> bool {
        self.staged || self.base.is_some() || self.new.is_some()
    }

    pub fn hints(&self, host: &Host) -> Hints {
        let path = |path: &PathBuf| path.display().to_string();
        let flags = [
            ("base", self.base.clone()),
            ("head", self.head.clone()),
            ("old", self.old.as_ref().map(path)),
            ("new", self.new.as_ref().map(path)),
        ];
        let given = flags.into_iter().filter_map(|(flag, value)| Some((flag, value?)));
        let words = given.flat_map(|(flag, value)| match value.starts_with('-') {
            true => vec![format!("--{flag}={value}")],
            false => vec![format!("--{flag}"), value],
        });
        let words: Vec<_> = words.collect();
        let is_configured_apart = self.new.as_ref().is_some_and(|new| {
            let is_root = host.workspace.locate(new).is_ok_and(|folder| folder.is_root());
            !is_root && new.join(config::FILE_NAME).exists()
        });
        let review = (!words.is_empty()).then(|| Elsewhere {
            arguments: [words, host.hints(&[]).arguments].concat(),
            is_configured_apart,
        });
        Hints { review, ..host.hints(self.new.as_slice()) }
    }

    pub fn load(&self, workspace: &Workspace, loader: &mut Loader) -> Result<Change, Fatal> {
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
