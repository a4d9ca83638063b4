//! Listing and reading files on disk.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{GitError, STATE_FOLDER};
use crate::program::RelPath;

const MAX_FILE_SIZE: u64 = 64 << 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("it is larger than the limit of {} MB for one file", MAX_FILE_SIZE >> 20)]
    TooLarge,
    #[error("it has an unresolved merge conflict; resolve that, and `git add` the file")]
    Unmerged,
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Git(#[from] GitError),
}

pub(super) fn check_size(size: u64) -> Result<(), ReadError> {
    if size > MAX_FILE_SIZE { Err(ReadError::TooLarge) } else { Ok(()) }
}

/// Reads a file, unless it is past the limit.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Files and links, and the places that could not be looked into.
#[derive(Default)]
pub(crate) struct Listing {
    pub paths: Vec<RelPath>,
    /// The folders that were searched on disk.
    pub folders: Vec<RelPath>,
    pub failures: Vec<(RelPath, String)>,
    /// Submodules that are not checked out.
    pub absent: Vec<RelPath>,
}

/// What a walk must know of the repository that it is in.
pub(super) struct Tracking {
    /// Any other repository inside is left out, as git leaves it out.
    pub submodules: Vec<RelPath>,
    pub excludes_file: Option<PathBuf>,
}

/// Lists what git does not ignore below `folder`. Links to folders are not followed.
pub(super) fn walk(root: &Path, folder: &RelPath, tracking: Option<Tracking>) -> Listing {
    let start = root.join(folder.as_path());
    let start = start.canonicalize().unwrap_or(start);
    let mut walker = ignore::WalkBuilder::new(&start);
    walker.current_dir(root).hidden(false).ignore(false);
    if let Some(file) = tracking.as_ref().and_then(|tracking| tracking.excludes_file.as_ref()) {
        // Git takes a missing file for an empty one.
        _ = walker.git_global(false).add_ignore(file);
    }
    let top = root.to_owned();
    let is_foreign = move |path: &Path| {
        tracking.as_ref().is_some_and(|tracking| {
            path.join(".git").exists()
                && !tracking.submodules.contains(&RelPath::between(&top, path))
        })
    };
    walker.filter_entry(move |entry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        let name = entry.file_name();
        name != ".git" && name != STATE_FOLDER && !(is_folder && is_foreign(entry.path()))
    });

    let mut listing = Listing::default();
    for entry in walker.build() {
        match entry {
            Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                listing.folders.push(RelPath::between(root, entry.path()));
            }
            Ok(entry) => listing.paths.push(RelPath::between(root, entry.path())),
            // The other errors are bad lines in ignore files, which git skips too.
            Err(error) => {
                if let Some(cause) = error.io_error().map(io::Error::kind)
                    && cause != io::ErrorKind::NotFound
                {
                    let path = place_of(&error).unwrap_or(&start);
                    listing.failures.push((RelPath::between(root, path), cause.to_string()));
                }
            }
        }
    }
    listing
}

fn place_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => place_of(err),
        _ => None,
    }
}
