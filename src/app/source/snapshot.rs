//! One state of the files under a root.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::disk::{self, Listing, Tracking};
use super::git::{self, Blobs, Entries, Kind, Tracked};
use super::{GitError, ObjectId, ReadError, Repo};
use crate::program::RelPath;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(crate) struct Snapshot<'a> {
    root: PathBuf,
    medium: Medium,
    /// The repository, and then the submodules that are checked out.
    trees: Vec<Tree<'a>>,
    /// Submodules whose files are unknown, and why.
    failures: Vec<(RelPath, String)>,
    /// Submodules that are not checked out.
    absent: Vec<RelPath>,
    supplied: BTreeMap<RelPath, Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Medium {
    /// The trees only add what git tracks though it is ignored, or is not checked out.
    Disk,
    Git,
}

struct Tree<'a> {
    repo: Holder<'a>,
    /// The repository's top, from the root.
    folder: RelPath,
    entries: Entries,
}

enum Holder<'a> {
    Main(&'a Repo),
    Submodule(Box<Repo>),
}

/// A file that can be read.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub path: RelPath,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Disk,
    Supplied,
    Blob { tree: usize, entry: Tracked },
}

/// Why a path leads to no file.
#[derive(Debug)]
pub(crate) enum Miss {
    Absent,
    /// It leaves the root, or enters `.git`.
    Outside,
    Unreadable(ReadError),
}

enum Node {
    File(Content),
    Link(PathBuf),
    /// A folder, or nothing that can be read.
    Other,
}

impl Entry {
    /// The hash of its content, where git knows it.
    pub fn blob(&self) -> Option<&ObjectId> {
        match &self.content {
            Content::Blob { entry, .. } if entry.kind != Kind::Unmerged => Some(&entry.id),
            _ => None,
        }
    }
}

impl Tree<'_> {
    fn repo(&self) -> &Repo {
        match &self.repo {
            Holder::Main(repo) => repo,
            Holder::Submodule(repo) => repo,
        }
    }

    fn path_of(&self, entry: &Tracked) -> RelPath {
        if self.folder.is_root() {
            entry.path.clone()
        } else {
            self.folder.join(entry.path.as_path())
        }
    }

    fn entry(&self, path: &RelPath) -> Option<&Tracked> {
        let local = path.as_path().strip_prefix(self.folder.as_path()).ok()?;
        git::find(&self.entries, &RelPath::from_path(local))
    }

    fn submodules(&self) -> impl Iterator<Item = &Tracked> {
        self.entries.iter().filter(|entry| entry.kind == Kind::Submodule)
    }
}

impl<'a> Snapshot<'a> {
    /// `root` must be absolute, and free of symlinks.
    pub fn folder(root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            medium: Medium::Disk,
            trees: Vec::new(),
            failures: Vec::new(),
            absent: Vec::new(),
            supplied: BTreeMap::new(),
        }
    }

    pub(super) fn work_tree(repo: &'a Repo) -> Result<Self, GitError> {
        Ok(Self::of_repo(repo, Medium::Disk, repo.index()?))
    }

    /// What `git commit` would record.
    pub fn index(repo: &'a Repo) -> Result<Self, GitError> {
        Ok(Self::of_repo(repo, Medium::Git, repo.index()?))
    }

    pub fn commit(repo: &'a Repo, commit: &ObjectId) -> Result<Self, GitError> {
        Ok(Self::of_repo(repo, Medium::Git, repo.tree(commit)?))
    }

    fn of_repo(repo: &'a Repo, medium: Medium, entries: Entries) -> Self {
        let mut snapshot = Self { medium, ..Self::folder(repo.top()) };
        let mut pending =
            vec![Tree { repo: Holder::Main(repo), folder: RelPath::default(), entries }];
        while let Some(tree) = pending.pop() {
            for link in tree.submodules() {
                let folder = tree.path_of(link);
                let Some(submodule) = tree.repo().submodule(&link.path) else {
                    snapshot.absent.push(folder);
                    continue;
                };
                let read = submodule.and_then(|repo| match medium {
                    Medium::Disk => Ok((repo.index()?, repo)),
                    Medium::Git => Ok((repo.tree(&link.id)?, repo)),
                });
                match read {
                    Ok((entries, repo)) => {
                        pending.push(Tree {
                            repo: Holder::Submodule(repo.into()),
                            folder,
                            entries,
                        });
                    }
                    Err(error) => snapshot.failures.push((folder, error.to_string())),
                }
            }
            snapshot.trees.push(tree);
        }
        snapshot
    }

    /// From now on `path` holds these bytes.
    pub fn supply(&mut self, path: RelPath, bytes: Vec<u8>) {
        self.supplied.insert(path, bytes);
    }

    /// The files and links below `folder` that are `wanted` and that git does not ignore, sorted.
    pub fn list(&self, folder: &RelPath, wanted: impl Fn(&RelPath) -> bool) -> Listing {
        let mut listing = Listing::default();
        if self.medium == Medium::Disk {
            let tracking = self.trees.split_first().map(|(main, submodules)| Tracking {
                submodules: submodules.iter().map(|tree| tree.folder.clone()).collect(),
                excludes_file: main.repo().excludes_file(),
            });
            listing =
                disk::walk(&self.root, folder, tracking.filter(|_| !folder.is_outside_root()));
            listing.paths.retain(&wanted);
        }
        let tracked = self.trees.iter().flat_map(|tree| {
            let files = tree.entries.iter().filter(|entry| entry.kind != Kind::Submodule);
            files.map(|entry| tree.path_of(entry))
        });
        let known = tracked.chain(self.supplied.keys().cloned());
        listing.paths.extend(known.filter(|path| wanted(path) && path.is_within(folder)));
        listing.paths.sort();
        listing.paths.dedup();
        let failures = self.failures.iter().filter(|(path, _)| path.is_within(folder));
        listing.failures.extend(failures.cloned());
        listing.absent.extend(self.absent.iter().filter(|path| path.is_within(folder)).cloned());
        listing
    }

    /// The file that `path` is, or links to.
    pub fn file(&self, path: &RelPath) -> Result<Entry, Miss> {
        self.resolve(&RelPath::default(), path.as_path())
    }

    /// The file that `path` leads to from `folder`. Links are followed, but never out of the root.
    pub fn resolve(&self, folder: &RelPath, path: &Path) -> Result<Entry, Miss> {
        let mut pending = folder.as_path().join(path);
        'links: for _ in 0..=MAX_LINKS {
            if pending.is_absolute() {
                pending = pending.strip_prefix(&self.root).map_err(|_| Miss::Outside)?.to_owned();
            }
            let mut place = RelPath::default();
            let mut parts = pending.components();
            while let Some(part) = parts.next() {
                place = place.join(part);
                if place.is_outside_root() || part.as_os_str().eq_ignore_ascii_case(".git") {
                    return Err(Miss::Outside);
                }
                if !matches!(part, Component::Normal(_)) {
                    continue;
                }
                let rest = parts.as_path();
                match self.node(&place).map_err(Miss::Unreadable)? {
                    Node::File(content) if rest.as_os_str().is_empty() => {
                        return Ok(Entry { path: place, content });
                    }
                    Node::Link(target) => {
                        pending = place.folder().as_path().join(target).join(rest);
                        continue 'links;
                    }
                    Node::File(_) | Node::Other => {}
                }
            }
            break;
        }
        Err(Miss::Absent)
    }

    /// A file that the user named. On disk, that may lie or lead outside the root.
    pub fn named(&self, path: &RelPath) -> Result<Entry, Miss> {
        self.file(path).or_else(|miss| match self.medium {
            _ if self.supplied.contains_key(path) => {
                Ok(Entry { path: path.clone(), content: Content::Supplied })
            }
            Medium::Disk => Ok(Entry { path: path.clone(), content: Content::Disk }),
            Medium::Git if path.is_outside_root() => Err(Miss::Absent),
            Medium::Git => Err(miss),
        })
    }

    fn node(&self, path: &RelPath) -> Result<Node, ReadError> {
        if self.supplied.contains_key(path) {
            return Ok(Node::File(Content::Supplied));
        }
        if self.medium == Medium::Disk {
            let file = self.root.join(path.as_path());
            match fs::symlink_metadata(&file) {
                Ok(found) if found.is_file() => return Ok(Node::File(Content::Disk)),
                Ok(found) if found.is_symlink() => return Ok(Node::Link(fs::read_link(file)?)),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(error)?,
                _ => {}
            }
        }
        let mut trees = self.trees.iter().enumerate();
        let tracked = trees.find_map(|(number, tree)| Some((number, tree, tree.entry(path)?)));
        let Some((number, tree, entry)) = tracked else { return Ok(Node::Other) };
        Ok(match entry.kind {
            _ if self.medium == Medium::Disk && !entry.skipped => Node::Other,
            Kind::Submodule => Node::Other,
            Kind::Link => {
                let target = tree.repo().blobs(Vec::new()).read(&entry.id, &entry.path)?;
                Node::Link(OsStr::from_bytes(&target).into())
            }
            Kind::File | Kind::Unmerged => {
                Node::File(Content::Blob { tree: number, entry: entry.clone() })
            }
        })
    }

    /// Those of the files that git passes through a filter on their way to and from its blobs.
    pub fn filtered(&self, files: &[Entry]) -> BTreeSet<RelPath> {
        let trees = self.trees.iter().filter(|tree| tree.repo().has_attributes(&tree.entries));
        let filtered = trees.flat_map(|tree| {
            files.iter().map(|file| &file.path).filter(move |path| {
                tree.entry(path).is_some_and(|entry| tree.repo().is_filtered(&entry.path))
            })
        });
        filtered.cloned().collect()
    }

    /// The blob in the repository itself that is the entry's content. For a file on disk, that
    /// holds if the blob has the size that comes with it.
    pub fn own_blob<'e>(&'e self, entry: &'e Entry) -> Option<(&'e ObjectId, Option<u64>)> {
        match &entry.content {
            Content::Blob { tree: 0, .. } => Some((entry.blob()?, None)),
            Content::Disk => {
                let tracked = self.trees.first()?.entry(&entry.path)?;
                Some((&tracked.id, Some(tracked.untouched_size(&self.root)?)))
            }
            Content::Blob { .. } | Content::Supplied => None,
        }
    }

    pub fn read(&self, entry: &Entry) -> Result<Vec<u8>, ReadError> {
        self.reader(&[])(entry)
    }

    /// Reads this snapshot's entries, of which these are `expected`. Threads can share it.
    pub fn reader<'r>(
        &'r self,
        expected: &[&'r Entry],
    ) -> impl Fn(&Entry) -> Result<Vec<u8>, ReadError> + Sync + use<'r> {
        let mut ids = vec![Vec::new(); self.trees.len()];
        for file in expected {
            if let Content::Blob { tree, entry } = &file.content {
                ids[*tree].push(&entry.id);
            }
        }
        let blobs: Vec<Blobs<'_>> =
            self.trees.iter().zip(ids).map(|(tree, ids)| tree.repo().blobs(ids)).collect();
        let (root, supplied) = (&self.root, &self.supplied);
        move |file| match &file.content {
            Content::Disk => disk::read_file(&root.join(file.path.as_path())),
            Content::Supplied => Ok(supplied[&file.path].clone()),
            Content::Blob { entry, .. } if entry.kind == Kind::Unmerged => Err(ReadError::Unmerged),
            Content::Blob { tree, entry } => blobs[*tree].read(&entry.id, &entry.path),
        }
    }
}
