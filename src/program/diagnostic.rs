//! Errors, warnings and notes, which any stage may raise.

use serde::Serialize;

use crate::program::RelPath;
use crate::syntax::text::{Position, Text};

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
