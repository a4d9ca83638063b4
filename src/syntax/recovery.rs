//! Where a broken statement ends, and what it may have been meant to derive.

use super::ast::Span;
use super::lexer::Lexer;
use super::parser::Fault;
use super::token::{Kind, Token};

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

/// Every name that stands where a head may have been meant, sorted.
pub(super) fn may_derive(skipped: &str) -> Vec<String> {
    let mut names = heads(skipped);
    let may_hide_rules = |token: Token| match token.kind {
        Kind::UnclosedComment | Kind::UnclosedScript | Kind::RunawayComment => true,
        // A lost quote turns the rules up to the next one into a string.
        Kind::String | Kind::BadString | Kind::UnclosedString => {
            token.span.of(skipped).contains('.')
        }
        _ => false,
    };
    let bare;
    if Lexer::new(skipped, 0).any(may_hide_rules) {
        bare = skipped.replace(['"', '%'], " ").replace("#script", " ").replace('\r', "\n");
        names.extend(heads(&bare));
    }
    names.sort_unstable();
    names.dedup();
    names.into_iter().map(str::to_owned).collect()
}

/// What the tokens at hand are taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Region {
    Head,
    Body,
    /// After a gap in a body's line, where a comma is missing or a full stop: a head, but only up
    /// to the next comma.
    Gap,
}

fn heads(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    // The body's last names, which a second `:-` makes a head. The first `joined` of them stand
    // before a separator of disjunctions, so that head may span lines.
    let (mut doubtful, mut joined) = (Vec::new(), 0);
    let mut region = Region::Head;
    let (mut parentheses, mut braces) = (0_usize, 0_usize);
    let mut previous = Token { kind: Kind::Dot, span: Span::default() };
    for token in Lexer::new(text, 0).filter(|token| token.kind != Kind::Stray) {
        let gap = Span { start: previous.span.end, end: token.span.start }.of(text);
        let new_line = gap.contains(['\n', '\r']);
        if new_line && previous.kind == Kind::Comma && braces == 0 {
            doubtful.truncate(joined);
        }
        if new_line && !continues(previous.kind, parentheses) {
            (region, parentheses) = (Region::Head, 0);
        } else if is_gap(previous.kind, token.kind)
            && (token.kind != Kind::Minus || parentheses == 0)
        {
            parentheses = 0;
            if region == Region::Body {
                region = Region::Gap;
            }
        }
        match token.kind {
            Kind::Name if parentheses > 0 => {}
            Kind::Name if region == Region::Body => doubtful.push(token.span.of(text)),
            Kind::Name => names.push(token.span.of(text)),
            Kind::Colon | Kind::Semicolon | Kind::Bar => joined = doubtful.len(),
            Kind::OpenParen if previous.kind == Kind::Name => parentheses += 1,
            Kind::OpenParen => parentheses += usize::from(parentheses > 0),
            Kind::CloseParen => parentheses = parentheses.saturating_sub(1),
            Kind::OpenBrace => (braces, parentheses) = (braces + 1, 0),
            Kind::CloseBrace => braces = braces.saturating_sub(1),
            Kind::Comma if region == Region::Gap && parentheses + braces == 0 => {
                region = Region::Body;
            }
            Kind::If => {
                names.append(&mut doubtful);
                (region, parentheses, braces) = (Region::Body, 0, 0);
            }
            Kind::Dot | Kind::External | Kind::Defined => {
                (region, parentheses, braces) = (Region::Head, 0, 0);
            }
            kind if kind.is_directive() || kind == Kind::WeakIf => region = Region::Body,
            _ => {}
        }
        if region == Region::Head {
            doubtful.clear();
        }
        joined = joined.min(doubtful.len());
        previous = token;
    }
    names
}

/// Whether a line that ends in `last` plainly goes on.
fn continues(last: Kind, parentheses: usize) -> bool {
    use Kind::*;
    parentheses == 0 && matches!(last, If | WeakIf | Comma | Semicolon | Colon | Not | OpenBrace)
}

/// Whether something must be missing between two tokens, if the second starts a statement.
fn is_gap(first: Kind, second: Kind) -> bool {
    use Kind::*;
    let ends = first.ends_term() || matches!(first, CloseBrace | CloseBracket | True | False);
    let starts = matches!(second, Name | Minus | Number | Variable) || second.starts_aggregate();
    (ends && starts) || (first == DotDot && second == Name)
}
