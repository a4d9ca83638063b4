//! What ends a command with exit code 2.

use std::path::Path;

use crate::app::source::GitError;
use crate::program::diagnostic::{Diagnostic, Level};

/// Why a command cannot go on: one or more errors.
#[derive(Debug)]
pub(crate) struct Fatal(pub Vec<Diagnostic>);

impl Fatal {
    pub fn new(message: impl Into<String>) -> Self {
        Self(vec![Diagnostic::general(Level::Error, message)])
    }

    /// "cannot `action` `path`: `cause`"
    pub fn at_path(action: &str, path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot {action} `{}`: {cause}", path.display()))
    }
}

impl From<GitError> for Fatal {
    fn from(error: GitError) -> Self {
        Self::new(error.to_string())
    }
}
