//! Offsets to the protocol's positions, and back.

use lsp_types::{Position, PositionEncodingKind, Range};

use crate::syntax::span::Span;

/// What a column counts.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    /// The client's favourite. Every client has UTF-16.
    pub fn choose(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind: &PositionEncodingKind| {
            [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|own| own.kind() == *kind)
        };
        offered.iter().find_map(known).unwrap_or(Self::Utf16)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }
}

/// Where a text's lines start. For the protocol, unlike for clingo, a lone CR ends one too.
pub(super) struct Lines {
    starts: Vec<usize>,
    encoding: Encoding,
}

impl Lines {
    pub fn of(text: &str, encoding: Encoding) -> Self {
        let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
        let ends = ends.filter(|&at| !text[at..].starts_with("\r\n"));
        Self { starts: [0].into_iter().chain(ends.map(|at| at + 1)).collect(), encoding }
    }

    pub fn range(&self, text: &str, span: Span) -> Range {
        Range::new(self.position(text, span.start), self.position(text, span.end))
    }

    fn position(&self, text: &str, offset: u32) -> Position {
        let offset = text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = text[self.starts[line]..offset].chars();
        Position::new(line as u32, before.map(|character| self.encoding.width(character)).sum())
    }

    pub fn span(&self, text: &str, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|position| self.offset(text, position));
        Span::new(start.min(end), start.max(end))
    }

    /// A position past the end of its line, or of the text, stands for that end.
    fn offset(&self, text: &str, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else { return text.len() };
        let mut column = 0;
        let is_reached = |next: char| {
            column += self.encoding.width(next);
            column > character || matches!(next, '\n' | '\r')
        };
        text[start..].find(is_reached).map_or(text.len(), |length| start + length)
    }
}
