//! A file's bytes as text, and the way back.

mod carry;
mod encoding;
mod spelling;

use std::sync::OnceLock;

pub(crate) use encoding::Encoding;
pub(crate) use spelling::Spellings;

use crate::syntax::span::Span;

/// A file's content, decoded. Spans count bytes of [`Text::as_str`].
#[derive(Debug)]
pub(crate) struct Text {
    /// Without any byte-order mark, and with the file's own line ends.
    decoded: String,
    /// `None` for plain UTF-8, where it would be a copy.
    stored: Option<Vec<u8>>,
    encoding: Encoding,
    /// The offset of each `\n`. Most files are never asked for a position.
    line_ends: OnceLock<Vec<u32>>,
}

/// Both count from 1; a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// The place of what concerns a whole file.
    pub const START: Self = Self { line: 1, column: 1 };
}

/// Puts `replacement` in the place of `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub span: Span,
    pub replacement: String,
    pub spellings: Spellings,
}

impl Text {
    pub fn decode(bytes: Vec<u8>) -> Self {
        let encoding = Encoding::detect(&bytes);
        let plain = if encoding == Encoding::PLAIN {
            String::from_utf8(bytes).map_err(|error| error.into_bytes())
        } else {
            Err(bytes)
        };
        let (decoded, stored) = match plain {
            Ok(text) => (text, None),
            Err(bytes) => (encoding.characters(&bytes).map(|(c, _)| c).collect(), Some(bytes)),
        };
        Self { decoded, stored, encoding, line_ends: OnceLock::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.decoded
    }

    /// The bytes as they were stored.
    pub fn bytes(&self) -> &[u8] {
        self.stored.as_deref().unwrap_or(self.decoded.as_bytes())
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Whether it is stored as UTF-8, with no byte-order mark.
    pub fn is_plain(&self) -> bool {
        self.stored.is_none()
    }

    /// Whether some of its bytes were read as Windows-1252.
    pub fn has_legacy_bytes(&self) -> bool {
        let is_legacy = |stored: &Vec<u8>| str::from_utf8(stored).is_err();
        self.encoding.extends_ascii() && self.stored.as_ref().is_some_and(is_legacy)
    }

    /// The stored bytes of each span. They must be in order, and not overlap.
    pub fn stored(&self, spans: &[Span]) -> Vec<&[u8]> {
        let mut at = self.encoding.stored_offsets(self.bytes());
        spans
            .iter()
            .map(|span| &self.bytes()[at(span.start as usize)..at(span.end as usize)])
            .collect()
    }

    /// The stored bytes with this edit, in the file's own encoding. No other byte changes.
    pub fn edited(&self, edit: &Edit) -> Vec<u8> {
        let (range, stored) = (edit.span.range(), self.bytes());
        if self.stored.is_none() && edit.spellings.are_utf8() {
            return [&stored[..range.start], edit.replacement.as_bytes(), &stored[range.end..]]
                .concat();
        }
        // What the replacement repeats at either end keeps its bytes, however odd they are.
        let (old, new) = (&self.decoded[range.clone()], edit.replacement.as_str());
        let before = shared_length(old.chars(), new.chars());
        let after = shared_length(old[before..].chars().rev(), new[before..].chars().rev());
        let [from, start, end, to] =
            [range.start, range.start + before, range.end - after, range.end]
                .map(self.encoding.stored_offsets(stored));

        let mut bytes = stored[..start].to_vec();
        let mut spelled = &[][..];
        for (at, character) in new[..new.len() - after].char_indices() {
            if spelled.is_empty() && self.encoding.extends_ascii() {
                spelled = edit.spellings.at_start_of(&new[at..]).unwrap_or_default();
            }
            let own = Encoding::PLAIN.characters(spelled).next().map(|(_, own)| own);
            spelled = &spelled[own.map_or(0, <[u8]>::len)..];
            match own {
                _ if at < before => {}
                Some(own) => bytes.extend(own),
                None => self.encoding.encode(character, stored, &stored[from..to], &mut bytes),
            }
        }
        bytes.extend(&stored[end..]);
        bytes
    }

    pub fn position(&self, offset: u32) -> Position {
        let line_ends = self.line_ends();
        let line = line_ends.partition_point(|&end| end < offset);
        let start = line_ends[..line].last().map_or(0, |end| *end as usize + 1);
        let before = &self.decoded[start..self.decoded.floor_char_boundary(offset as usize)];
        Position { line: line as u32 + 1, column: before.chars().count() as u32 + 1 }
    }

    /// Counted from 1, and without its line end.
    pub fn line(&self, number: u32) -> Option<&str> {
        let start = match number.checked_sub(2) {
            Some(previous) => *self.line_ends().get(previous as usize)? as usize + 1,
            None => 0,
        };
        self.decoded[start..].lines().next()
    }

    fn line_ends(&self) -> &[u32] {
        let bytes = self.decoded.as_bytes();
        self.line_ends
            .get_or_init(|| memchr::memchr_iter(b'\n', bytes).map(|at| at as u32).collect())
    }
}

fn shared_length(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replaced(text: &Text, old: &str, new: &str) -> Vec<u8> {
        let start = text.as_str().find(old).unwrap() as u32;
        let span = Span { start, end: start + old.len() as u32 };
        text.edited(&Edit { span, replacement: new.into(), spellings: Spellings::default() })
    }

    #[test]
    fn every_unicode_form_is_read_and_written_back() {
        let forms: [fn(&str) -> Vec<u8>; 5] = [
            |text| text.into(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            |text| text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        let marked = forms.iter().map(|form| (form, "\u{FEFF}"));
        for (store, mark) in marked.chain(forms[..3].iter().map(|form| (form, ""))) {
            let old = "% 🐧 é\r\na :- b.\nc.";
            let text = Text::decode(store(&format!("{mark}{old}")));
            assert_eq!(text.as_str(), old);
            let new = store(&format!("{mark}% 🐧 é\r\na :- b, p(\"ü\").\nc."));
            assert_eq!(replaced(&text, "a :- b.", "a :- b, p(\"ü\")."), new);
        }
    }

    #[test]
    fn windows_1252_stays_so() {
        let text = Text::decode(b"% \x93caf\xE9\x94\na.".to_vec());
        assert_eq!(text.as_str(), "% “café”\na.");
        assert_eq!(replaced(&text, "a.", "a(\"ü\")."), b"% \x93caf\xE9\x94\na(\"\xFC\").");
    }

    #[test]
    fn a_mixed_file_keeps_each_spelling() {
        let text = Text::decode(b"% \xC3\xBC\na(\"\xE9\"). % \xC3\xA9".to_vec());
        assert_eq!(text.as_str(), "% ü\na(\"é\"). % é");
        let new = replaced(&text, "a(\"é\").", "a(\"é\") :- b(\"éü\",x).");
        assert_eq!(new, b"% \xC3\xBC\na(\"\xE9\") :- b(\"\xE9\xC3\xBC\",x). % \xC3\xA9");
    }

    #[test]
    fn an_edit_that_changes_nothing_keeps_any_bytes() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let pool = [0, b'a', b'\n', 0xFF, 0xFE, 0xC3, 0xA9, 0xD8, 0xDC, 0xEF, 0xBB, 0xBF];
            let bytes: Vec<u8> =
                (0..random.usize(..12)).filter_map(|_| random.choice(pool)).collect();
            let text = Text::decode(bytes.clone());
            assert_eq!(text.bytes(), bytes);
            assert_eq!(replaced(&text, text.as_str(), text.as_str()), bytes);
        }
    }

    #[test]
    fn columns_count_characters() {
        let text = Text::decode("\u{FEFF}a.\r\né b".into());
        let at = |offset| (text.position(offset).line, text.position(offset).column);
        assert_eq!([at(0), at(3), at(4), at(7), at(99)], [(1, 1), (1, 4), (2, 1), (2, 3), (2, 4)]);
    }
}
