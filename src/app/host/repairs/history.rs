//! The repairs that were applied, as their patches record them, and the way back.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rustc_hash::FxHashMap;

use super::hunks::{self, FileDiff};
use super::journal::{self, RESOLVES};
use super::swap::{self, Rewrite, SaveError};
use crate::app::fatal::Fatal;
use crate::app::report::patch;
use crate::app::source::{Miss, STATE_FOLDER, Snapshot};
use crate::program::RelPath;
use crate::program::vocabulary::Id;

/// One applied repair.
pub(crate) struct Record<'a> {
    pub number: u32,
    root: &'a Path,
    path: PathBuf,
    patch: Vec<u8>,
}

#[derive(PartialEq, Eq)]
pub(crate) enum State {
    InPlace,
    /// By `undo`, or by any other means.
    Undone,
    /// Neither its text nor the text before it is there.
    Overwritten,
}

/// A file as it is, and as it would be without the repair. `None` where there is none.
type Reversal = (RelPath, Option<Vec<u8>>, Option<Vec<u8>>);

/// Oldest first.
pub(crate) fn records(root: &Path) -> io::Result<Vec<Record<'_>>> {
    let folder = root.join(STATE_FOLDER).join(journal::FOLDER);
    // A repository can bring links there.
    if !folder.canonicalize().is_ok_and(|real| real == folder) {
        return Ok(Vec::new());
    }
    let mut records = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let is_plain = entry.file_type()?.is_file();
        let Some(number) = journal::number(&entry).filter(|_| is_plain) else { continue };
        let record = Record { number, root, patch: fs::read(entry.path())?, path: entry.path() };
        // A process that was killed may have left the patch of a repair that it never made.
        if !record.is_marked(journal::PENDING) || record.state() == State::InPlace {
            records.push(record);
        }
    }
    records.sort_by_key(|record| record.number);
    Ok(records)
}

/// Those of the findings whose repair a person has taken back, each with that repair's number.
pub(super) fn undone(root: &Path, is_live: impl Fn(Id) -> bool) -> io::Result<FxHashMap<Id, u32>> {
    let mut undone = FxHashMap::default();
    for record in records(root)? {
        let lists = record.preface().filter_map(|line| line.strip_prefix(RESOLVES));
        let ids = lists.flat_map(|list| list.split(", ")).filter_map(|id| id.parse().ok());
        let ids: Vec<Id> = ids.filter(|id| is_live(*id)).collect();
        // While the repair stands, a finding with its id is a copy of the pair, or lies in the index.
        if !ids.is_empty() && record.state() != State::InPlace {
            undone.extend(ids.into_iter().map(|id| (id, record.number)));
        }
    }
    Ok(undone)
}

impl Record<'_> {
    /// What the patch says of itself: the place, the proposals, the time and who applied it.
    pub fn preface(&self) -> impl Iterator<Item = &str> {
        let lines = self.patch.split(|&byte| byte == b'\n');
        lines.map_while(|line| str::from_utf8(line.strip_prefix(b"# ")?).ok())
    }

    pub fn state(&self) -> State {
        let is_as_before = |diff: &FileDiff| match self.read(&diff.path) {
            Ok(Some(text)) => !diff.creates && diff.would_apply(&text),
            Ok(None) => diff.creates,
            Err(_) => false,
        };
        match self.reversals() {
            _ if self.is_marked(journal::UNDONE) => State::Undone,
            Ok(_) => State::InPlace,
            Err(_) if hunks::parse(&self.patch).is_some_and(|all| all.iter().all(is_as_before)) => {
                State::Undone
            }
            Err(_) => State::Overwritten,
        }
    }

    /// Takes the repair back, in all of its files or in none, and gives the diff of that.
    pub fn undo(&self) -> Result<Vec<u8>, Fatal> {
        let refused = |why: String| {
            let number = self.number;
            Fatal::new(format!("cannot undo repair {number}, so nothing was changed: {why}"))
        };
        let reversals = self.reversals().map_err(refused)?;
        let rewrites = reversals.iter().map(|(path, old, new)| Rewrite {
            path,
            old: old.as_deref(),
            new: new.as_deref(),
        });
        let rewrites: Vec<_> = rewrites.collect();
        swap::rewrite(self.root, &rewrites, || Ok(())).map_err(|error| match error {
            SaveError::Changed(path) => refused(format!("`{path}` was saved meanwhile")),
            SaveError::Io(path, cause) => refused(format!("`{path}` cannot be written: {cause}")),
            partial => partial.into(),
        })?;
        // The text alone shows that it is undone, but only until the next edit there.
        if let Err(error) = fs::rename(&self.path, self.path.with_extension(journal::UNDONE)) {
            tracing::warn!("cannot mark `{}` as undone: {error}", self.path.display());
        }
        let diff = |own: &Rewrite<'_>| {
            patch::diff(own.path, own.old.unwrap_or_default(), own.new.unwrap_or_default())
        };
        Ok(rewrites.iter().flat_map(diff).collect())
    }

    /// The error says why there are none, as a clause.
    fn reversals(&self) -> Result<Vec<Reversal>, String> {
        let reversal = |diff: &FileDiff| {
            let path = &diff.path;
            let text = self.read(path)?.ok_or_else(|| format!("`{path}` is no longer there"))?;
            let before = diff.reverted(&text).filter(|rest| !diff.creates || rest.is_empty());
            let before = before
                .ok_or_else(|| format!("the text that it wrote to `{path}` has changed since"))?;
            Ok((path.clone(), Some(text), (!diff.creates).then_some(before)))
        };
        hunks::parse(&self.patch).ok_or("its patch is damaged")?.iter().map(reversal).collect()
    }

    fn read(&self, path: &RelPath) -> Result<Option<Vec<u8>>, String> {
        let disk = Snapshot::folder(self.root);
        let unreadable = |cause| format!("`{path}` cannot be read: {cause}");
        match disk.file(path) {
            Ok(entry) if entry.path == *path => disk.read(&entry).map(Some).map_err(unreadable),
            Ok(_) | Err(Miss::Outside) => Err(format!("`{path}` is no plain file within the root")),
            Err(Miss::Absent) => Ok(None),
            Err(Miss::Unreadable(cause)) => Err(unreadable(cause)),
        }
    }

    fn is_marked(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own == extension)
    }
}
