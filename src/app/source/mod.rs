//! Snapshots: paths to bytes, from a folder, a git tree or the index.

mod disk;
mod git;
mod snapshot;
mod workspace;

pub(crate) use disk::{ReadError, read_file};
pub(crate) use git::{GitError, ObjectId, Repo};
pub(crate) use snapshot::{Entry, Miss, Snapshot};
pub(crate) use workspace::{STATE_FOLDER, Workspace};
