//! A git repository, read through git2 and, where that fails, through the git program.
//!
//! git2 cannot read sparse and split indexes, SHA-256, reftable, or what a partial clone lacks.

mod blobs;
mod library;
mod program;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fmt, fs};

pub(super) use blobs::Blobs;
use program::{Environment, Program};

use crate::program::RelPath;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum GitError {
    #[error("this folder is not in a git repository")]
    NoRepository,
    #[error(
        "git knows no commit `{0}`; if the clone lacks it, fetch it first (in GitHub Actions, check out with `fetch-depth: 0`)"
    )]
    UnknownRevision(String),
    #[error("git knows no commit `{name}`; did you mean `{remote}`?")]
    OnlyRemote { name: String, remote: String },
    #[error("`{0}` is a range; give its start as `--base`, and its end as `--head`")]
    Range(String),
    #[error("the two commits share no history, so there is no merge base to compare with")]
    Unrelated,
    #[error(
        "this clone is too shallow to hold the merge base; run `git fetch --unshallow` (in GitHub Actions, check out with `fetch-depth: 0`; in GitLab, set `GIT_DEPTH: 0`)"
    )]
    Shallow,
    #[error("git failed: {0}")]
    Failed(String),
}

/// The hash of a commit, a tree or a blob, in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ObjectId(Box<str>);

impl ObjectId {
    pub fn parse(text: &str) -> Option<Self> {
        let is_hash = matches!(text.len(), 40 | 64) && text.bytes().all(|b| b.is_ascii_hexdigit());
        is_hash.then(|| Self(text.into()))
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// An entry of a tree or of the index.
#[derive(Clone, Debug)]
pub(super) struct Tracked {
    pub path: RelPath,
    pub id: ObjectId,
    pub kind: Kind,
    /// Whether a sparse checkout leaves it off the disk.
    pub skipped: bool,
    stamp: Option<blobs::Stamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    File,
    Link,
    Submodule,
    Unmerged,
}

impl Tracked {
    fn new(path: &[u8], mode: u32, id: ObjectId) -> Self {
        let kind = match mode {
            0o120000 => Kind::Link,
            0o160000 => Kind::Submodule,
            _ => Kind::File,
        };
        Self { path: RelPath::from_bytes(path), id, kind, skipped: false, stamp: None }
    }
}

/// Entries, sorted by path.
pub(super) type Entries = Arc<[Tracked]>;

pub(super) fn find<'a>(entries: &'a [Tracked], path: &RelPath) -> Option<&'a Tracked> {
    entries.get(entries.binary_search_by(|entry| entry.path.cmp(path)).ok()?)
}

fn sorted(mut entries: Vec<Tracked>) -> Entries {
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    entries.dedup_by(|a, b| a.path == b.path);
    entries.into()
}

pub(crate) struct Repo {
    top: PathBuf,
    git_dir: PathBuf,
    libgit2: Option<git2::Repository>,
    program: Program,
    /// The index as it was last read. It only serves to find a blob's twin on disk.
    last_index: RefCell<Option<Entries>>,
}

impl Repo {
    pub(super) fn from_environment(folder: &Path) -> Result<Self, GitError> {
        Self::open(folder, Environment::Inherited)
    }

    pub(super) fn containing(folder: &Path) -> Result<Self, GitError> {
        Self::open(folder, Environment::Cleared)
    }

    fn open(folder: &Path, environment: Environment) -> Result<Self, GitError> {
        let program = Program::new(folder, environment);
        let (top, git_dir, libgit2) = match library::open(folder, environment) {
            Ok(library) => {
                let top = library::work_tree(&library, environment).unwrap_or(folder).to_owned();
                (top, library.path().to_owned(), Some(library))
            }
            Err(error) if error.code() == git2::ErrorCode::NotFound => {
                return Err(GitError::NoRepository);
            }
            Err(error) => {
                tracing::debug!("asking the git program, since git2 says: {error}");
                (program.path(&["--show-toplevel"])?, program.path(&["--git-dir"])?, None)
            }
        };
        let top = top.canonicalize().map_err(|error| GitError::Failed(error.to_string()))?;
        Ok(Self { top, git_dir, libgit2, program, last_index: RefCell::default() })
    }

    /// The answer of git2, if it has one.
    fn ask<T>(
        &self,
        question: impl FnOnce(&git2::Repository) -> Result<T, git2::Error>,
    ) -> Option<T> {
        question(self.libgit2.as_ref()?)
            .inspect_err(|error| {
                tracing::debug!("asking the git program, since git2 says: {error}")
            })
            .ok()
    }

    pub fn top(&self) -> &Path {
        &self.top
    }

    /// That of the main work tree, which linked ones share.
    pub fn git_dir(&self) -> &Path {
        self.libgit2.as_ref().map_or(&self.git_dir, |library| library.commondir())
    }

    /// Where git looks for hooks, `core.hooksPath` included.
    pub fn hooks_folder(&self) -> Result<PathBuf, GitError> {
        self.program.path(&["--git-path", "hooks"])
    }

    pub fn hooks_path_setting(&self) -> Option<PathBuf> {
        self.program.configured_path("core.hooksPath")
    }

    /// Whether that setting is the user's or the system's, and so holds in other repositories too.
    pub fn hooks_path_is_global(&self) -> bool {
        self.program.is_global("core.hooksPath")
    }

    /// Whether git tracks a file below this folder, which is absolute.
    pub fn tracks_within(&self, folder: &Path) -> Result<bool, GitError> {
        let folder = RelPath::between(&self.top, folder);
        Ok(self.index()?.iter().any(|entry| entry.path.is_within(&folder)))
    }

    /// The files that a commit made now would change.
    pub fn staged_paths(&self) -> Result<BTreeSet<RelPath>, GitError> {
        let old = self.head()?.map(|head| self.tree(&head)).transpose()?.unwrap_or_default();
        let new = self.index()?;
        let differs = |entry: &&Tracked| {
            let id = |entries| find(entries, &entry.path).map(|entry| &entry.id);
            id(&old) != id(&new)
        };
        Ok(old.iter().chain(&*new).filter(differs).map(|entry| entry.path.clone()).collect())
    }

    /// Whether the `filter` attribute stands between this file and its blob.
    pub(super) fn is_filtered(&self, path: &RelPath) -> bool {
        self.ask(|repo| library::is_filtered(repo, path.as_path()))
            .unwrap_or_else(|| self.program.is_filtered(&self.top.join(path.as_path())))
    }

    /// Whether any file can have an attribute, which most repositories rule out at little cost.
    pub(super) fn has_attributes(&self, entries: &[Tracked]) -> bool {
        entries.iter().any(|entry| entry.path.as_str().ends_with(".gitattributes"))
            || self.git_dir.join("info/attributes").exists()
    }

    /// The file that `core.excludesFile` names.
    pub(super) fn excludes_file(&self) -> Option<PathBuf> {
        const KEY: &str = "core.excludesFile";
        let file = match &self.libgit2 {
            Some(library) => library.config().ok()?.get_path(KEY).ok()?,
            None => self.program.configured_path(KEY)?,
        };
        Some(self.top.join(file))
    }

    pub fn commit(&self, revision: &str) -> Result<ObjectId, GitError> {
        if let Some(id) = self.ask(|repo| library::commit(repo, revision)) {
            return Ok(id);
        }
        self.program.commit(revision)?.ok_or_else(|| match self.program.remote_branch(revision) {
            _ if revision.contains("..") => GitError::Range(revision.into()),
            Some(remote) => GitError::OnlyRemote { name: revision.into(), remote },
            None => GitError::UnknownRevision(revision.into()),
        })
    }

    /// Tries to get a commit or a branch from `origin`. It touches no file and no local branch.
    pub fn fetch(&self, refspec: &str) {
        if let Err(error) = self.program.fetch(refspec) {
            tracing::info!("cannot fetch {refspec}: {error}");
        }
    }

    /// The tree that merging gives, with no checkout; `None` if the merge needs resolving.
    pub fn merge(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>, GitError> {
        self.ask(|repo| library::merge(repo, one, other))
            .map_or_else(|| self.program.merge(one, other), Ok)
    }

    /// `None` before the first commit.
    pub fn head(&self) -> Result<Option<ObjectId>, GitError> {
        self.ask(library::head).map_or_else(|| self.program.commit("HEAD"), Ok)
    }

    /// The parents that a commit made now would have.
    pub fn parents(&self) -> Result<Vec<ObjectId>, GitError> {
        // A clean merge has no MERGE_HEAD yet when its hook runs. Git names the other side in the
        // name of a variable instead.
        let mut merged = fs::read_to_string(self.git_dir.join("MERGE_HEAD")).unwrap_or_default();
        if merged.is_empty() {
            let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
            merged = names
                .filter_map(|name| Some(format!("{}\n", name.strip_prefix("GITHEAD_")?)))
                .collect();
        }
        Ok(self.head()?.into_iter().chain(merged.lines().filter_map(ObjectId::parse)).collect())
    }

    pub fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<ObjectId, GitError> {
        self.ask(|repo| library::merge_base(repo, one, other))
            .map_or_else(|| self.program.merge_base(one, other), Ok)
    }

    pub(super) fn tree(&self, commit: &ObjectId) -> Result<Entries, GitError> {
        let entries = self.ask(|repo| library::tree(repo, commit));
        entries.map_or_else(|| self.program.tree(commit), Ok).map(sorted)
    }

    pub(super) fn index(&self) -> Result<Entries, GitError> {
        let entries = sorted(self.ask(library::index).map_or_else(|| self.program.index(), Ok)?);
        self.last_index.replace(Some(entries.clone()));
        Ok(entries)
    }

    /// The repository of a submodule, if it is checked out.
    pub(super) fn submodule(&self, path: &RelPath) -> Option<Result<Self, GitError>> {
        let folder = self.top.join(path.as_path());
        let is_real = folder.canonicalize().is_ok_and(|real| real == folder);
        (is_real && folder.join(".git").exists()).then(|| Self::containing(&folder))
    }
}
