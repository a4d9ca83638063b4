//! Reading blobs, from several threads at once.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Once;

use git2::{IndexEntry, IndexTime, Odb};

use super::{Entries, Kind, ObjectId, Program, Repo, Tracked, find, library};
use crate::app::source::disk::check_size;
use crate::app::source::{ReadError, read_file};
use crate::program::RelPath;

/// Below this, inflating a blob costs less than looking for its twin.
const TWIN_SIZE: usize = 4096;

/// What git noted about a file when it last saw it equal to its blob.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    modified: (i64, i64),
    changed: (i64, i64),
    inode: u32,
    size: u64,
}

impl Stamp {
    /// `None` where the file could have changed again within the tick in which `index` was written.
    pub fn recorded(entry: &IndexEntry, index: &Metadata) -> Option<Self> {
        let time = |time: IndexTime| (time.seconds().into(), time.nanoseconds().into());
        let (modified, changed) = (time(entry.mtime), time(entry.ctime));
        let stamp = Self { modified, changed, inode: entry.ino, size: entry.file_size.into() };
        (modified.max(changed) < Self::of(index).modified).then_some(stamp)
    }

    fn of(file: &Metadata) -> Self {
        Self {
            modified: (file.mtime(), file.mtime_nsec()),
            changed: (file.ctime(), file.ctime_nsec()),
            inode: file.ino() as u32,
            size: file.len(),
        }
    }
}

pub(in crate::app::source) struct Blobs<'a> {
    top: &'a Path,
    program: &'a Program,
    objects: Option<Odb<'a>>,
    index: Option<Entries>,
    /// The blobs that will be asked for.
    expected: Vec<&'a ObjectId>,
    prefetch: Once,
}

impl Tracked {
    /// The size of its file in the work tree, if that is untouched since git made the blob of it.
    pub fn untouched_size(&self, top: &Path) -> Option<u64> {
        let stamp = self.stamp.filter(|_| self.kind == Kind::File)?;
        let now = fs::symlink_metadata(top.join(self.path.as_path())).ok()?;
        (Stamp::of(&now) == stamp).then_some(stamp.size)
    }
}

impl Repo {
    /// Reads blobs, of which these are `expected`. Threads can share it.
    pub fn reader<'a>(
        &'a self,
        expected: Vec<&'a ObjectId>,
    ) -> impl Fn(&ObjectId, &RelPath) -> Result<Vec<u8>, ReadError> + Sync + 'a {
        let blobs = self.blobs(expected);
        move |id, path| blobs.read(id, path)
    }

    pub(in crate::app::source) fn blobs<'a>(&'a self, expected: Vec<&'a ObjectId>) -> Blobs<'a> {
        Blobs {
            top: &self.top,
            program: &self.program,
            objects: self.libgit2.as_ref().and_then(|repo| repo.odb().ok()),
            index: self.last_index.borrow().clone(),
            expected,
            prefetch: Once::new(),
        }
    }
}

impl Blobs<'_> {
    /// `path` is where the work tree may hold the same content.
    pub fn read(&self, id: &ObjectId, path: &RelPath) -> Result<Vec<u8>, ReadError> {
        if let (Some(objects), Ok(oid)) = (&self.objects, library::oid(id))
            && let Ok((size, _)) = objects.read_header(oid)
        {
            check_size(size as u64)?;
            if let Some(bytes) = self.twin(id, path, size) {
                return Ok(bytes);
            }
            if let Ok(object) = objects.read(oid) {
                return Ok(object.data().to_vec());
            }
        }
        if self.expected.len() > 1 {
            let lacking = self.expected.iter().copied().filter(|id| !self.has(id));
            self.prefetch.call_once(|| self.program.prefetch(lacking));
        }
        self.program.blob(id)
    }

    fn has(&self, id: &ObjectId) -> bool {
        let objects = self.objects.as_ref().zip(library::oid(id).ok());
        objects.is_some_and(|(objects, oid)| objects.exists(oid))
    }

    /// The work tree's file, if it is untouched since git made this blob of it. Converting line
    /// ends or encodings changes the size, so an equal size rules those out.
    fn twin(&self, id: &ObjectId, path: &RelPath, size: usize) -> Option<Vec<u8>> {
        let entry = find(self.index.as_ref().filter(|_| size >= TWIN_SIZE)?, path)?;
        let is_twin = || entry.id == *id && entry.untouched_size(self.top) == Some(size as u64);
        is_twin().then(|| read_file(&self.top.join(path.as_path())).ok())?.filter(|_| is_twin())
    }
}
