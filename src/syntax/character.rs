//! Characters that word processors and web pages put where ASCII was meant.

/// A blank that clingo does not know. It is read as a space, with a warning.
pub(super) fn is_foreign_space(character: char) -> bool {
    !character.is_ascii()
        && (character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}'))
}

/// A character that is easily taken for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lookalike {
    character: char,
    name: &'static str,
    /// What was probably meant.
    pub meant: &'static str,
}

/// Reads "a no-break space (U+00A0)".
impl std::fmt::Display for Lookalike {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} (U+{:04X})", self.name, u32::from(self.character))
    }
}

/// Names a character that stands where an ASCII one was probably meant.
pub(crate) fn lookalike(character: char) -> Option<Lookalike> {
    let (name, meant) = match character {
        '\r' => ("a lone CR (carriage return) line end", "an LF or CRLF line end"),
        '\u{c}' => ("a form feed", "a line end"),
        '\u{1a}' => ("an end-of-file mark, Ctrl-Z", "nothing in its place"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "a plain space"),
        '\u{feff}' => ("a byte-order mark", "a plain space"),
        '\u{200b}' | '\u{2060}' => ("a zero-width space", "a plain space"),
        _ if is_foreign_space(character) => ("a Unicode space", "a plain space"),
        '\u{2018}'..='\u{201f}' | '«' | '»' => ("a curly quote", "a straight quote `\"`"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' | '\u{ff0d}' => {
            ("a Unicode dash", "the ASCII minus `-`")
        }
        '\u{ad}' => ("a soft hyphen", "the ASCII minus `-`, or nothing"),
        '…' => ("an ellipsis", "`..`"),
        '¬' => ("a negation sign", "`-` or `not`"),
        '←' | '⟵' => ("an arrow", "`:-`"),
        '≤' => ("a less-or-equal sign", "`<=`"),
        '≥' => ("a greater-or-equal sign", "`>=`"),
        '≠' => ("a not-equal sign", "`!=`"),
        '×' => ("a multiplication sign", "`*`"),
        '\u{ff01}'..='\u{ff5e}' | '。' | '、' => ("a full-width character", "its ASCII form"),
        _ => return None,
    };
    Some(Lookalike { character, name, meant })
}
