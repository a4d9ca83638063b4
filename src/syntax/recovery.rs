//! Where a broken statement ends.

use super::ast::Span;
use super::lexer::Lexer;
use super::parser::Fault;
use super::token::Kind;

/// The marker of an unresolved merge, if one starts at `position`: its whole line.
pub(super) fn merge_marker(text: &str, position: usize) -> Option<Span> {
    let (before, rest) = text.split_at_checked(position)?;
    let marked = ["<<<<<<<", "|||||||", "=======", ">>>>>>>"].iter().any(|m| rest.starts_with(m));
    let length = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    (marked && (before.is_empty() || before.ends_with(['\n', '\r'])))
        .then(|| Span::new(position, position + length()))
}

/// The text to skip for the statement that starts at `start`. It is never empty.
pub(super) fn skipped(text: &str, start: usize, fault: &Fault) -> Span {
    if let Some(marker) = merge_marker(text, start) {
        return marker;
    }
    let mut tokens = Lexer::new(text, start).peekable();
    let mut end = start;
    let mut parentheses = 0_usize;
    let mut in_weight = false;
    while let Some(token) = tokens.next() {
        end = token.span.end as usize;
        let next = tokens.peek();
        let ends = match token.kind {
            Kind::OpenParen => {
                parentheses += 1;
                false
            }
            Kind::CloseParen => {
                parentheses = parentheses.saturating_sub(1);
                false
            }
            Kind::Dot => {
                in_weight = next.is_some_and(|next| next.kind == Kind::OpenBracket);
                // As in `p(1.5)`, `X < 1.5` or `p(kb.lp)`.
                let inside_word = next.is_some_and(|next| {
                    next.span.start == token.span.end
                        && (parentheses > 0 || next.kind == Kind::Number)
                });
                !in_weight && !inside_word
            }
            Kind::CloseBracket => in_weight,
            Kind::UnclosedString => token.span.of(text).trim_end().ends_with('.'),
            Kind::RunawayComment => token.span.start as usize == start,
            _ => false,
        };
        if ends && token.span.end > fault.found.span.start {
            break;
        }
    }
    Span::new(start, end)
}
