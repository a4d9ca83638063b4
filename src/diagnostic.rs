//! Errors, warnings and notes, which any stage may raise.

use std::path::Path;

use serde::Serialize;

use crate::source::{GitError, Position, RelPath, Text};

const QUOTE_BYTES: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub(crate) struct Diagnostic {
    pub level: Level,
    /// `None` for what concerns the whole run; `line` and `column` are then `None` too.
    pub file: Option<RelPath>,
    pub line: Option<u32>,
    pub column: Option<u32>,
    pub message: String,
    /// The text of that line, where it is known and short enough to show.
    #[serde(skip)]
    pub quote: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    /// Input that cannot be read: the exit code is 2.
    Error,
    Warning,
    Note,
}

impl Diagnostic {
    pub fn at(
        level: Level,
        file: &RelPath,
        position: Position,
        message: impl Into<String>,
    ) -> Self {
        Self {
            level,
            file: Some(file.clone()),
            line: Some(position.line),
            column: Some(position.column),
            message: message.into(),
            quote: None,
        }
    }

    pub fn general(level: Level, message: impl Into<String>) -> Self {
        Self { level, file: None, line: None, column: None, message: message.into(), quote: None }
    }

    /// `text` is the content of its file.
    pub fn quoting(self, text: &Text) -> Self {
        let line = self.line.and_then(|number| text.line(number));
        Self { quote: line.filter(|line| line.len() <= QUOTE_BYTES).map(str::to_owned), ..self }
    }
}

/// Why a command cannot go on: one or more errors.
#[derive(Debug)]
pub(crate) struct Failure(pub Vec<Diagnostic>);

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self(vec![Diagnostic::general(Level::Error, message)])
    }

    /// "cannot `action` `path`: `cause`"
    pub fn at_path(action: &str, path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("cannot {action} `{}`: {cause}", path.display()))
    }
}

impl From<GitError> for Failure {
    fn from(error: GitError) -> Self {
        Self::new(error.to_string())
    }
}
