//! Which file an `#include` means. clingo looks in the folder that it is run from, which is not
//! known here, and then beside the including file.

use std::path::Path;

use crate::app::source::{Entry, Miss, Snapshot};
use crate::program::RelPath;

pub(super) struct Found {
    pub entry: Entry,
    /// Another file that the name leads to, from a folder that is tried later.
    pub rival: Option<RelPath>,
}

/// The root, the file's own folder, and then the folders between them, nearest first.
pub(crate) fn include_folders(includer: &RelPath) -> Vec<RelPath> {
    let own = includer.folder();
    let reach = if own.is_outside_root() { 1 } else { usize::MAX };
    let upwards = own.as_path().ancestors().take(reach).map(RelPath::from_path);
    [RelPath::default()].into_iter().chain(upwards.filter(|folder| !folder.is_root())).collect()
}

pub(super) fn find(
    snapshot: &Snapshot<'_>,
    includer: &RelPath,
    target: &Path,
) -> Result<Found, Miss> {
    let (folders, own) = (include_folders(includer), includer.folder());
    let mut attempts = folders.iter().map(|folder| (folder, snapshot.resolve(folder, target)));
    let mut miss = Miss::Absent;
    while let Some((folder, attempt)) = attempts.next() {
        match attempt {
            Ok(entry) => {
                let mut others = attempts.filter_map(|(_, other)| Some(other.ok()?.path));
                let rival = others.find(|other| *other != entry.path && other != includer);
                return Ok(Found { entry, rival });
            }
            Err(unreadable @ Miss::Unreadable(_)) => return Err(unreadable),
            // From the folders above, a name with `..` leaves the root sooner than was meant.
            Err(found) if *folder == own => miss = found,
            Err(_) => {}
        }
    }
    Err(miss)
}

/// Completes the sentence "the included file ...".
pub(super) fn missing(includer: &RelPath, target: &Path) -> String {
    let clause = "is missing, so its rules were not compared";
    if target.is_absolute() {
        return clause.into();
    }
    let folders = include_folders(includer).into_iter().skip(1);
    let folders: String = folders.map(|folder| format!(", then in `{folder}`")).collect();
    format!("{clause}; it was looked for in the root{folders}")
}
