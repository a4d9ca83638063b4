//! Snapshots: paths to bytes, from a folder, a git tree or the index.

mod carry;
mod disk;
mod encoding;
mod git;
mod path;
mod snapshot;
mod spelling;
mod text;
mod workspace;

pub(crate) use disk::{ReadError, read_file};
pub(crate) use encoding::Encoding;
pub(crate) use git::{GitError, ObjectId, Repo};
pub(crate) use path::RelPath;
pub(crate) use snapshot::{Entry, Miss, Snapshot};
pub(crate) use spelling::Spellings;
pub(crate) use text::{Edit, Position, Text};
pub(crate) use workspace::{STATE_FOLDER, Workspace};
