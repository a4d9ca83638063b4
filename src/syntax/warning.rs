//! Faults of a whole file that do not stop it from being read.

use super::SyntaxWarning;
use super::ast::Span;
use super::character::{is_foreign_space, lookalike};
use super::lexer::Lexer;
use super::token::Kind;

/// The first CR that ends a line on its own.
pub(super) fn lone_cr(text: &str) -> Option<SyntaxWarning> {
    let bytes = text.as_bytes();
    let position = memchr::memchr_iter(b'\r', bytes)
        .find(|position| !matches!(bytes.get(position + 1), Some(b'\n' | b'\r') | None))?;
    let message = "this file has lone CR (carriage return) line ends, which do not end a `%` \
                   comment for clingo; save it with LF or CRLF line ends";
    Some(SyntaxWarning { at: Span::new(position, position + 1), message: message.to_owned() })
}

/// The first space outside strings and comments that clingo does not know.
pub(super) fn foreign_space(text: &str) -> Option<SyntaxWarning> {
    if text.is_ascii() || !text.contains(is_foreign_space) {
        return None;
    }
    let mut found = None;
    let mut count = 0;
    let mut blank_from = 0;
    let mut look_before = |next: Span| {
        let blank = Span { start: blank_from, end: next.start };
        for (offset, character) in blank.of(text).char_indices().filter(|(_, c)| !c.is_ascii()) {
            found.get_or_insert((blank.start as usize + offset, character));
            count += 1;
        }
        blank_from = next.end;
    };
    let mut lexer = Lexer::new(text, 0);
    loop {
        let kind = lexer.advance_past(&mut look_before);
        look_before(lexer.span());
        if kind == Kind::End {
            break;
        }
    }
    let (position, character) = found?;
    let space = lookalike(character)?;
    let others = if count > 1 { format!(", the first of {count}") } else { String::new() };
    Some(SyntaxWarning {
        at: Span::new(position, position + character.len_utf8()),
        message: format!(
            "found {space}{others}; it is read as a space here, but clingo refuses the file, so \
             write {}",
            space.meant
        ),
    })
}
