//! Snapshots: paths to bytes, from a folder, a git tree or the index.

mod path;
mod text;

pub(crate) use path::RelPath;
pub(crate) use text::{Edit, Position, Text};
