//! Where a text names predicates. It goes by tokens alone, so it also reads directives, whose
//! trees are not kept, and a statement that is still being typed.

use super::ast::{Sign, Span};
use super::lexer::Lexer;
use super::token::{Kind, Token};

/// One mention of a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Occurrence<'a> {
    pub name: &'a str,
    /// Of the name alone.
    pub span: Span,
    pub sign: Sign,
    /// More than one for a pool such as `p(a;b,c)`.
    pub arities: Vec<usize>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// In a head, as a fact or in a choice.
    Derived,
    /// By `#external` or `#defined`.
    Declared,
    Read,
}

/// Every mention, in order. A term that is spelt like an atom is none.
pub(crate) fn occurrences(text: &str) -> Vec<Occurrence<'_>> {
    let tokens: Vec<Token> = Lexer::new(text, 0).collect();
    let mut found = Vec::new();
    let (mut start, mut braces) = (0, 0_usize);
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenBrace => braces += 1,
            Kind::CloseBrace => braces = braces.saturating_sub(1),
            _ => {}
        }
        let is_theory = tokens[start].kind == Kind::Theory && braces > 0;
        let ends = matches!(token.kind, Kind::Dot | Kind::CloseBracket) && !is_theory;
        if ends || at + 1 == tokens.len() {
            statement(text, &tokens[start..=at], &mut found);
            (start, braces) = (at + 1, 0);
        }
    }
    found
}

/// Whether a predicate can have this name.
pub(crate) fn is_name(text: &str) -> bool {
    let mut tokens = Lexer::new(text, 0);
    tokens.next().is_some_and(|token| token.kind == Kind::Name && token.span.of(text) == text)
}

fn statement<'a>(text: &'a str, tokens: &[Token], found: &mut Vec<Occurrence<'a>>) {
    let kind = |at: usize| tokens.get(at).map_or(Kind::End, |token| token.kind);
    let mut purpose = match kind(0) {
        Kind::Const | Kind::Include | Kind::Program | Kind::Theory | Kind::OpenBracket => return,
        Kind::External | Kind::Defined => Purpose::Declared,
        first if first.is_directive() => Purpose::Read,
        _ => Purpose::Derived,
    };
    // A tuple holds terms, and ends at its colon. What `#show` shows is one too.
    let (mut has_tuples, mut in_tuple, mut in_condition) = (false, kind(0) == Kind::Show, false);
    let (mut at, mut in_braces) = (0, false);
    while at < tokens.len() {
        let before = |steps: usize| at.checked_sub(steps).map_or(Kind::End, kind);
        match kind(at) {
            Kind::If | Kind::WeakIf => purpose = Purpose::Read,
            Kind::OpenParen => at = arguments(tokens, at).1 - 1,
            Kind::OpenBrace => {
                has_tuples = before(1).aggregate_function().is_some()
                    || before(1) == Kind::Optimize
                    || opens_theory_atom(&tokens[..at]);
                (in_braces, in_tuple) = (true, has_tuples);
            }
            Kind::CloseBrace => (in_braces, in_tuple, in_condition) = (false, false, false),
            Kind::Colon if in_tuple => {
                (in_tuple, in_condition) = (false, has_theory(&tokens[..at]))
            }
            Kind::Colon => in_condition = true,
            Kind::Semicolon => (in_tuple, in_condition) = (in_braces && has_tuples, false),
            Kind::Name => {
                let (mut arities, end) = arguments(tokens, at + 1);
                let is_negated = before(1) == Kind::Minus && !before(2).ends_term();
                let skipped = usize::from(is_negated);
                let (left, further) = (before(1 + skipped), before(2 + skipped));
                let is_signature = matches!(left, Kind::Show | Kind::Defined | Kind::Project)
                    && [kind(at + 1), kind(at + 2)] == [Kind::Slash, Kind::Number];
                if is_signature {
                    arities = Vec::from_iter(tokens[at + 2].span.of(text).parse::<usize>().ok());
                }
                if is_signature || !(in_tuple || is_operand([further, left], kind(end))) {
                    let is_read = in_condition || left == Kind::Not;
                    found.push(Occurrence {
                        name: tokens[at].span.of(text),
                        span: tokens[at].span,
                        sign: if is_negated { Sign::Negative } else { Sign::Positive },
                        arities,
                        purpose: if is_read { Purpose::Read } else { purpose },
                    });
                }
                at = end - 1;
            }
            _ => {}
        }
        at += 1;
    }
}

/// Whether what stands between these tokens is part of a comparison or a bound.
fn is_operand([further, left]: [Kind; 2], right: Kind) -> bool {
    let joins = |kind: Kind| kind.infix().is_some() || kind.relation().is_some();
    let opens_absolute = left == Kind::Bar && !further.ends_term();
    joins(left)
        || joins(right)
        || opens_absolute
        || right.starts_aggregate()
        || matches!(left, Kind::CloseBrace | Kind::At | Kind::Tilde)
}

/// Whether the tokens end in `&name` or `&name(...)`.
fn opens_theory_atom(tokens: &[Token]) -> bool {
    let Some(at) = tokens.iter().rposition(|token| token.kind == Kind::Ampersand) else {
        return false;
    };
    let is_infix = at > 0 && tokens[at - 1].kind.ends_term();
    !is_infix && arguments(tokens, at + 2).1 == tokens.len()
}

/// Whether the last braces are a theory atom's, whose elements derive nothing.
fn has_theory(tokens: &[Token]) -> bool {
    let brace = tokens.iter().rposition(|token| token.kind == Kind::OpenBrace);
    brace.is_some_and(|brace| opens_theory_atom(&tokens[..brace]))
}

/// The arities of the argument list that may start at `start`, and the index just past it.
fn arguments(tokens: &[Token], start: usize) -> (Vec<usize>, usize) {
    if tokens.get(start).is_none_or(|token| token.kind != Kind::OpenParen) {
        return (vec![0], start);
    }
    let (mut arities, mut arity, mut depth, mut end) = (Vec::new(), 0, 1, start + 1);
    while depth > 0 && end < tokens.len() {
        match tokens[end].kind {
            Kind::CloseParen => depth -= 1,
            Kind::Semicolon if depth == 1 => arities.push(std::mem::take(&mut arity)),
            Kind::Comma if depth == 1 => arity += 1,
            other => {
                depth += usize::from(other == Kind::OpenParen);
                arity = arity.max(1);
            }
        }
        end += 1;
    }
    arities.push(arity);
    arities.sort_unstable();
    arities.dedup();
    (arities, end)
}
