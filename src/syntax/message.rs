//! Words for a fault: what was expected, what was found, and the likely cause.

use super::ast::Span;
use super::character::lookalike;
use super::dialect::foreign_construct;
use super::lexer::Lexer;
use super::limits::MAX_DEPTH;
use super::parser::{Cause, Fault};
use super::recovery::merge_marker;
use super::token::{KEYWORDS, Kind, Token};

/// The place to point at, and the message.
pub(super) fn describe(text: &str, statement: Span, fault: &Fault) -> (Span, String) {
    let Fault { found, previous, cause } = *fault;
    let marker = [statement.start, found.span.start]
        .into_iter()
        .find_map(|position| merge_marker(text, position as usize));
    if let Some(marker) = marker {
        let shown = quoted(marker.of(text));
        return (marker, format!("found the merge conflict marker {shown}; resolve the merge"));
    }
    let expected = match cause {
        Cause::Expected(expected) => expected,
        Cause::TooDeep => {
            let message = format!(
                "this term is nested more than {MAX_DEPTH} levels deep, which is the limit; \
                 each operator in a chain counts as a level"
            );
            return (found.span, message);
        }
        Cause::NotConstant => {
            let message = "the value of a `#const` cannot hold a variable, an interval or a pool";
            return (found.span, message.to_owned());
        }
    };
    if let Some(described) = bad_token(text, found) {
        return described;
    }
    // In `:–`, the colon is refused before the dash is reached.
    let end = found.span.end as usize;
    if found.kind == Kind::Colon
        && !text.get(end..).is_some_and(|rest| rest.starts_with(char::is_whitespace))
        && let Some(described) = stray(text, Span::new(end, text.ceil_char_boundary(end + 1)))
    {
        return described;
    }
    let shown = match found.kind {
        Kind::End => "the end of the file".to_owned(),
        _ => quoted(found.span.of(text)),
    };
    let mut message = format!("expected {expected}, found {shown}");
    let construct = foreign_construct(statement.of(text));
    let lacks_full_stop = construct.is_none() && lacks_full_stop(text, fault, expected);
    let cause = match construct {
        Some(construct) => Some(construct.to_string()),
        None if lacks_full_stop => Some("is a full stop missing here?".to_owned()),
        None => likely_cause(text, statement, fault, expected),
    };
    if let Some(cause) = cause {
        message = format!("{message}; {cause}");
    }
    let points_back = lacks_full_stop || found.kind == Kind::End;
    (if points_back { previous.span } else { found.span }, message)
}

fn stray(text: &str, span: Span) -> Option<(Span, String)> {
    let found = lookalike(span.of(text).chars().next()?)?;
    Some((span, format!("found {found}; write {}", found.meant)))
}

/// A token that is wrong wherever it stands.
fn bad_token(text: &str, token: Token) -> Option<(Span, String)> {
    let start = token.span.start as usize;
    let (opener, message) = match token.kind {
        Kind::UnclosedString => {
            let curly = token.span.of(text).contains(['\u{201c}', '\u{201d}']);
            let message = if curly {
                "this string is not closed on its line; a curly quote does not close it, so write \
                 a straight quote `\"`"
            } else {
                "this string is not closed on its line; is a `\"` missing?"
            };
            ("\"", message)
        }
        Kind::BadString => {
            let message = r#"this string has an unknown escape; clingo knows `\\`, `\"` and `\n`"#;
            (token.span.of(text), message)
        }
        Kind::UnclosedComment => (
            "%*",
            "this block comment is never closed, so it hides the rest of the file; `%* *%` \
             nests, and a `%` inside hides a `*%` on its line",
        ),
        Kind::UnclosedScript => (
            "#script",
            "this script is never closed with `#end.`, so it hides the rest of the file",
        ),
        Kind::BadScript => ("#script", "expected a language, as in `#script (python)`"),
        Kind::RunawayComment => (
            "%",
            "this comment hides the statements after it, since a lone CR (carriage return) does \
             not end a line for clingo; save the file with LF or CRLF line ends",
        ),
        Kind::Stray => return stray(text, token.span),
        _ => return None,
    };
    Some((Span::new(start, start + opener.len()), message.to_owned()))
}

fn lacks_full_stop(text: &str, fault: &Fault, expected: &str) -> bool {
    let Fault { found, previous, .. } = *fault;
    let gap = Span { start: previous.span.end, end: found.span.start }.of(text);
    let starts_statement = found.kind.starts_literal()
        || found.kind.starts_aggregate()
        || found.kind.is_directive()
        || matches!(found.kind, Kind::If | Kind::WeakIf);
    expected.ends_with("`.`")
        && (found.kind == Kind::End || (starts_statement && gap.contains(['\n', '\r'])))
}

fn likely_cause(text: &str, statement: Span, fault: &Fault, expected: &str) -> Option<String> {
    let Fault { found, previous, .. } = *fault;
    let (word, before) = (found.span.of(text), previous.span.of(text));
    let rest = text.get(found.span.start as usize..).unwrap_or_default();
    let adjacent = previous.span.end == found.span.start;
    let read = Span { start: statement.start, end: found.span.start }.of(text);
    let cause = match (previous.kind, found.kind) {
        (Kind::End, Kind::Dot) => "is there a full stop too many?",
        (_, Kind::UnknownKeyword) => return nearest_keyword(word),
        (_, Kind::Stray) if word.chars().any(char::is_alphabetic) => {
            "a name holds only ASCII letters, digits, `_` and `'`; other text goes in a string"
        }
        _ if word.starts_with('\'') || before.starts_with('\'') => "a string goes in double quotes",
        (_, Kind::Stray) if word == "!" => "negation is `not` or `-`, and inequality is `!=`",
        (_, Kind::Slash) if rest.starts_with("//") || rest.starts_with("/*") => {
            "a comment starts with `%`"
        }
        (_, Kind::Star) if rest.starts_with("*%") => "no block comment is open here",
        _ if [found.span.start, statement.start.saturating_sub(1)]
            .iter()
            .any(|&position| is_decimal_point(text, position as usize)) =>
        {
            "clingo has no decimal fractions, only integers"
        }
        (Kind::Number, Kind::Number) if adjacent => "a number cannot start with 0",
        (Kind::Number, Kind::Name | Kind::Variable) if adjacent => {
            "a name cannot start with a digit"
        }
        (Kind::Variable, _) if matches!(before, "Not" | "NOT") => "`not` is in lower case",
        (Kind::Variable, Kind::OpenParen) => {
            "a name that starts with a capital letter is a variable, and takes no arguments"
        }
        (Kind::Variable, _) if expected.starts_with("a comparison") => {
            "a name that starts with a capital letter is a variable, not an atom"
        }
        (Kind::Equal, Kind::Less) => "write `<=`",
        (Kind::Equal, Kind::Greater) => "write `>=`",
        (Kind::Minus, Kind::Greater) => "a rule is written `head :- body.`",
        (Kind::Comma, Kind::Dot | Kind::CloseParen | Kind::CloseBrace | Kind::Comma) => {
            "is there a comma too many?"
        }
        (Kind::Semicolon, Kind::Dot | Kind::CloseBrace) => "is there a `;` too many?",
        (_, Kind::Dot | Kind::If | Kind::End) if expected.ends_with("`)`") => "a `(` is not closed",
        (_, Kind::Dot | Kind::If | Kind::End) if expected.ends_with("`}`") => "a `{` is not closed",
        (_, Kind::CloseParen) if expected.ends_with("`.`") => "this `)` closes nothing",
        (_, Kind::If) => "does the rule before this one lack its full stop?",
        (_, Kind::OpenBracket) if expected == "a term" => "clingo has no lists; use a tuple",
        _ if expected.starts_with("a comparison") && read.contains("--") => {
            "an atom takes at most one `-`"
        }
        _ if expected.starts_with("a comparison") && minus_follows_atom(read) => {
            "is a comma or a full stop missing before the `-`?"
        }
        (_, Kind::Name) if matches!(word, "and" | "or") => {
            "a comma means \"and\"; for \"or\", write two rules"
        }
        (_, kind) if expected.starts_with("`,`") && kind.starts_literal() => "is a comma missing?",
        _ => return None,
    };
    Some(cause.to_owned())
}

fn is_decimal_point(text: &str, position: usize) -> bool {
    let around = text.as_bytes().get(position.saturating_sub(1)..position + 2);
    matches!(around, Some([b'0'..=b'9', b'.', b'0'..=b'9']))
}

/// Whether `read` holds `p -q`, which was taken for a subtraction.
fn minus_follows_atom(read: &str) -> bool {
    let kinds: Vec<_> = Lexer::new(read, 0).map(|token| token.kind).collect();
    kinds.windows(3).any(|w| matches!(w, [Kind::Name | Kind::CloseParen, Kind::Minus, Kind::Name]))
}

fn nearest_keyword(word: &str) -> Option<String> {
    let word = word.trim_start_matches('#').to_ascii_lowercase();
    if word.is_empty() {
        return Some("a comment starts with `%`".to_owned());
    }
    let keywords = KEYWORDS.iter().map(|&(keyword, _)| keyword).chain(["script"]);
    let (distance, nearest) = keywords
        .filter(|keyword| keyword.len().abs_diff(word.len()) <= 2)
        .map(|keyword| (strsim::damerau_levenshtein(keyword, &word), keyword))
        .min()?;
    (distance <= nearest.len() / 3).then(|| format!("did you mean `#{nearest}`?"))
}

/// The user's text in backticks: short, on one line, and with nothing that a terminal acts on.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let mut shown = String::new();
    for character in text.chars().take(LONGEST) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    let ellipsis = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{shown}{ellipsis}`")
}
