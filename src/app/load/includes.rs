//! Which file an `#include` means. clingo looks in the folder that it is run from, which is not
//! known here, then beside the name by which it opened the including file, and then in `CLINGOPATH`.

use std::env;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use crate::app::source::{Entry, Miss, Snapshot};
use crate::program::RelPath;

pub(super) struct Found {
    pub entry: Entry,
    /// The path that clingo opens, which may be a link to the entry.
    pub name: RelPath,
    /// Another file that the name leads to, from a folder that is tried later.
    pub rival: Option<RelPath>,
}

/// A file with includes.
pub(super) struct Includer<'a> {
    pub path: &'a RelPath,
    /// The paths by which it was reached: links to it, and perhaps its own.
    pub names: &'a [RelPath],
}

/// The root, the file's own folder, and then the folders between them, nearest first.
pub(crate) fn include_folders(includer: &RelPath) -> Vec<RelPath> {
    let own = includer.folder();
    let reach = if own.is_outside_root() { 1 } else { usize::MAX };
    let upwards = own.as_path().ancestors().take(reach).map(RelPath::from_path);
    [RelPath::default()].into_iter().chain(upwards.filter(|folder| !folder.is_root())).collect()
}

impl Includer<'_> {
    /// In the order in which they are tried. Those above the file stand for where clingo may be run.
    fn folders(&self) -> IndexSet<PathBuf> {
        let (own, links): (Vec<_>, Vec<_>) = self.names.iter().partition(|name| *name == self.path);
        let names = links.into_iter().chain(own);
        let beside = [RelPath::default()].into_iter().chain(names.clone().map(RelPath::folder));
        let listed = env::var_os("CLINGOPATH").unwrap_or_default();
        let listed = env::split_paths(&listed).map(|folder| match folder.canonicalize() {
            Ok(real) if folder.is_absolute() => real,
            _ => folder,
        });
        let owned = |folder: RelPath| folder.as_path().to_owned();
        beside.map(owned).chain(listed).chain(names.flat_map(include_folders).map(owned)).collect()
    }

    pub fn find(&self, snapshot: &Snapshot<'_>, target: &Path) -> Result<Found, Miss> {
        let (folders, root) = (self.folders(), RelPath::default());
        let mut attempts =
            folders.iter().map(|folder| (folder, snapshot.resolve(&root, &folder.join(target))));
        let mut miss = Miss::Absent;
        while let Some((folder, attempt)) = attempts.next() {
            match attempt {
                Ok(entry) => {
                    let mut others = attempts.filter_map(|(_, other)| Some(other.ok()?.path));
                    let rival = others.find(|other| *other != entry.path && other != self.path);
                    // After a linked folder, `..` does not take off the part before it.
                    let is_same = |name: &RelPath| {
                        *name == entry.path
                            || snapshot.file(name).is_ok_and(|file| file.path == entry.path)
                    };
                    let name = Some(root.join(folder.join(target))).filter(is_same);
                    return Ok(Found { name: name.unwrap_or(entry.path.clone()), entry, rival });
                }
                Err(unreadable @ Miss::Unreadable(_)) => return Err(unreadable),
                // From the folders above, a name with `..` leaves the root sooner than was meant.
                Err(found) if self.names.iter().any(|name| name.folder().as_path() == folder) => {
                    miss = found
                }
                Err(_) => {}
            }
        }
        Err(miss)
    }

    /// Completes the sentence "the included file ...".
    pub fn missing(&self, target: &Path) -> String {
        let clause = "is missing, so its rules were not compared";
        if target.is_absolute() {
            return clause.into();
        }
        let folders = self.folders().into_iter().skip(1);
        let folders: String =
            folders.map(|folder| format!(", then in `{}`", folder.display())).collect();
        format!("{clause}; it was looked for in the root{folders}")
    }
}
