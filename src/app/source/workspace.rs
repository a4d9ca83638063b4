//! The root, and the repository that it belongs to.

use std::path::{Path, PathBuf};
use std::{env, io};

use super::{GitError, Repo, Snapshot};
use crate::program::RelPath;

/// Holds patches and state, in the root.
pub(crate) const STATE_FOLDER: &str = ".rulewarden";

pub(crate) struct Workspace {
    root: PathBuf,
    repo: Result<Repo, GitError>,
}

impl Workspace {
    /// That of the current folder. It honours `GIT_DIR` and `GIT_INDEX_FILE`, which git sets for
    /// hooks.
    pub fn current() -> io::Result<Self> {
        let folder = env::current_dir()?;
        Ok(Self::new(Repo::from_environment(&folder), folder))
    }

    /// That of any folder, whatever the environment says.
    pub fn containing(folder: &Path) -> io::Result<Self> {
        let folder = folder.canonicalize()?;
        Ok(Self::new(Repo::containing(&folder), folder))
    }

    fn new(repo: Result<Repo, GitError>, folder: PathBuf) -> Self {
        let root = match &repo {
            Ok(repo) => repo.top(),
            Err(GitError::NoRepository) => &folder,
            // A repository that cannot be read still marks the root.
            Err(_) => folder.ancestors().find(|top| top.join(".git").exists()).unwrap_or(&folder),
        };
        Self { root: root.to_owned(), repo }
    }

    /// Absolute, and free of symlinks.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn repo(&self) -> Result<&Repo, GitError> {
        self.repo.as_ref().map_err(GitError::clone)
    }

    /// The files as they are on disk now.
    pub fn work_tree(&self) -> Snapshot<'_> {
        self.repo().and_then(Snapshot::work_tree).unwrap_or_else(|error| {
            if !matches!(error, GitError::NoRepository) {
                tracing::warn!("only the files on disk that are not ignored count, since {error}");
            }
            Snapshot::folder(&self.root)
        })
    }

    /// The path from the root to an existing file or folder that the user named.
    pub fn locate(&self, path: &Path) -> io::Result<RelPath> {
        let real = match (path.metadata()?.is_dir(), path.parent(), path.file_name()) {
            // A link to a file keeps its own name, which the configuration may speak of.
            (false, Some(folder), Some(name)) => {
                Path::new(".").join(folder).canonicalize()?.join(name)
            }
            _ => path.canonicalize()?,
        };
        Ok(RelPath::between(&self.root, &real))
    }
}
