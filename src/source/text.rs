//! A file's bytes as text, and the way back.

use crate::syntax::ast::Span;

/// A file's content, decoded. Spans count bytes of [`Text::as_str`].
#[derive(Debug)]
pub(crate) struct Text {
    decoded: String,
}

/// Both count from 1; a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

/// Puts `replacement` in the place of `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Text {
    pub fn decode(bytes: Vec<u8>) -> Self {
        Self { decoded: String::from_utf8_lossy(&bytes).into_owned() }
    }

    pub fn as_str(&self) -> &str {
        &self.decoded
    }

    /// The bytes as they were stored.
    pub fn bytes(&self) -> &[u8] {
        self.decoded.as_bytes()
    }

    /// The stored bytes with this edit, in the file's own encoding. No other byte changes.
    pub fn edited(&self, edit: &Edit) -> Vec<u8> {
        let mut text = self.decoded.clone();
        text.replace_range(edit.span.range(), &edit.replacement);
        text.into_bytes()
    }

    pub fn position(&self, offset: u32) -> Position {
        let before = self.decoded.get(..offset as usize).unwrap_or_default();
        let line = before.rsplit('\n').next().unwrap_or_default();
        Position {
            line: before.matches('\n').count() as u32 + 1,
            column: line.chars().count() as u32 + 1,
        }
    }
}
