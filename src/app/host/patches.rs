//! A folder with a patch file for each proposal.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::report::{Proposal, Report};
use crate::app::host::state;
use crate::app::report::{self};
use crate::app::source::{self, STATE_FOLDER};
use crate::program::RelPath;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;
use crate::syntax::text::Text;

pub(crate) struct Folder<'a> {
    root: &'a Path,
    /// Absolute.
    path: PathBuf,
    target: Target,
}

/// What the patches apply to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Reviewed,
    WorkTree,
}

impl<'a> Folder<'a> {
    /// The folder that `--patches` names.
    pub fn named(root: &'a Path, path: &Path) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self { root, path, target: Target::Reviewed }
    }

    /// The folder that `--patches` names, else `.rulewarden/patches`.
    pub fn or_default(root: &'a Path, path: Option<&Path>) -> Self {
        Self::named(root, path.unwrap_or(&root.join(STATE_FOLDER).join("patches")))
    }

    /// For a review of the index. The files on disk may have further edits or other line ends,
    /// and it is those that people patch.
    pub fn for_work_tree(self) -> Self {
        Self { target: Target::WorkTree, ..self }
    }

    /// Writes the report's patches, and names them in it. A failure becomes an error in the report.
    pub fn add(&self, report: &mut Report) {
        let written = self.write(report);
        self.note(written, report);
    }

    /// The same, and removes the patches of all other proposals.
    pub fn replace(&self, report: &mut Report) {
        let written = self.write(report).and_then(|()| self.remove_stale(report));
        self.note(written, report);
    }

    /// Creates the folder, and gives its path without links.
    pub fn create(&self) -> io::Result<PathBuf> {
        match self.within_state() {
            Some(path) => _ = state::create(self.root, path)?,
            None => fs::create_dir_all(&self.path)?,
        }
        self.path.canonicalize()
    }

    fn note(&self, outcome: io::Result<()>, report: &mut Report) {
        if let Err(error) = outcome {
            let message = format!("cannot write patches to `{}`: {error}", self.path.display());
            report.diagnostics.push(Diagnostic::general(Level::Error, message));
        }
    }

    fn within_state(&self) -> Option<&Path> {
        self.path.strip_prefix(self.root.join(STATE_FOLDER)).ok()
    }

    fn write(&self, report: &mut Report) -> io::Result<()> {
        if report.proposals.iter().all(|proposal| proposal.is_taken()) {
            return Ok(());
        }
        let folder = self.create()?;
        let shown = folder.strip_prefix(self.root).unwrap_or(&folder);

        let mut on_disk = FxHashMap::default();
        for index in 0..report.proposals.len() {
            let proposal = &report.proposals[index];
            if proposal.is_taken() {
                continue;
            }
            let moved =
                (self.target == Target::WorkTree).then(|| self.moved(proposal, &mut on_disk));
            let patch = report::patch::of(moved.flatten().as_ref().unwrap_or(proposal), report);
            let name = format!("{}.patch", proposal.id);
            let file = folder.join(&name);
            // Reading is much cheaper than replacing.
            if !state::holds(&file, &patch) {
                state::write(&file, &patch)?;
            }
            report.proposals[index].patch = Some(shown.join(name).display().to_string());
        }
        Ok(())
    }

    /// The proposal for the file on disk, if that still has the rule.
    fn moved(
        &self,
        proposal: &Proposal,
        on_disk: &mut FxHashMap<RelPath, Option<Arc<Text>>>,
    ) -> Option<Proposal> {
        let read = |path: &RelPath| {
            let file = self.root.join(path.as_path());
            let is_plain = file.symlink_metadata().is_ok_and(|found| found.is_file());
            Some(Arc::new(Text::decode(is_plain.then(|| source::read_file(&file))?.ok()?)))
        };
        proposal
            .carried(|edit| on_disk.entry(edit.old.file.clone()).or_insert_with_key(read).clone())
    }

    fn remove_stale(&self, report: &Report) -> io::Result<()> {
        let Ok(folder) = self.path.canonicalize() else { return Ok(()) };
        if self.within_state().is_some() && folder != self.path {
            return Ok(());
        }
        let open = report.proposals.iter().filter(|proposal| !proposal.is_taken());
        let current: FxHashSet<_> = open.map(|proposal| proposal.id).collect();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            let id = name.to_str().and_then(|name| name.strip_suffix(".patch")?.parse::<Id>().ok());
            if id.is_some_and(|id| !current.contains(&id) && is_ours(&entry, id)) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

/// The name alone does not tell: `2026122101.patch` may be a user's.
fn is_ours(entry: &fs::DirEntry, id: Id) -> bool {
    let opening = report::patch::opening(id);
    let mut start = vec![0; opening.len()];
    entry.file_type().is_ok_and(|kind| kind.is_file())
        && fs::File::open(entry.path()).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == opening.as_bytes()
}
