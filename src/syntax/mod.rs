//! Text to statements with spans, and errors beside them.

mod applications;
pub(crate) mod ast;
mod character;
mod dialect;
mod lexer;
mod limits;
mod message;
mod occurrences;
mod parser;
mod reader;
mod recovery;
mod safety;
mod salvage;
pub(crate) mod span;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod token;
mod warning;

pub(crate) use applications::applications;
pub(crate) use ast::Keyword;
use ast::{Directive, Rule, Span, Statement, StatementKind};
pub(crate) use character::lookalike;
pub(crate) use dialect::{Dialect, dialect};
use lexer::Lexer;
pub(crate) use occurrences::{Occurrence, Purpose, is_name, occurrences};
pub(crate) use safety::{Safety, safety, unbound_variables};
use token::Kind;

/// A statement that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    /// All the text that recovery skipped.
    pub statement: Span,
    pub at: Span,
    pub message: String,
    /// Every name that the skipped text may have been meant to derive, in any sign and arity.
    pub may_derive: Vec<String>,
}

/// Something that is read here, but that clingo would refuse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SyntaxWarning {
    pub at: Span,
    pub message: String,
}

/// Every statement in order. Parsing a statement's own span again gives the same tree.
pub(crate) fn statements(text: &str) -> impl Iterator<Item = Result<Statement<'_>, SyntaxError>> {
    reader::Reader::new(text)
}

/// The rule that the text starts with.
pub(crate) fn rule(text: &str) -> Option<Rule<'_>> {
    match statements(text).next()?.ok()?.kind {
        ast::StatementKind::Rule(rule) => Some(rule),
        _ => None,
    }
}

/// What the statement says, if `text` is one that is no rule.
pub(crate) fn directive(text: &str) -> Option<Directive<'_>> {
    parser::Parser::new(text, 0).whole_directive()
}

/// The statement itself if it is a rule, and else its terms and conditions as rules.
pub(crate) fn rules_of(text: &str) -> Vec<Rule<'_>> {
    match statements(text).next() {
        Some(Ok(Statement { kind: StatementKind::Rule(rule), .. })) => vec![rule],
        _ => directive(text).map(|directive| directive.rules).unwrap_or_default(),
    }
}

/// The `%` and `%* *%` comments.
pub(crate) fn comments(text: &str) -> Vec<Span> {
    let mut comments = Vec::new();
    if memchr::memchr2(b'%', b'#', text.as_bytes()).is_some() {
        let mut lexer = Lexer::new(text, 0);
        while lexer.advance_past(|comment| comments.push(comment)) != Kind::End {}
    }
    comments
}

/// The strings, with their quotes.
pub(crate) fn strings(text: &str) -> impl Iterator<Item = Span> {
    let mut lexer = Lexer::new(text, 0);
    let tokens = std::iter::repeat_with(move || (lexer.advance(), lexer.span()));
    tokens
        .take_while(|(kind, _)| *kind != Kind::End)
        .filter_map(|(kind, span)| (kind == Kind::String).then_some(span))
}

/// What is wrong with the file as a whole.
pub(crate) fn warnings(text: &str) -> Vec<SyntaxWarning> {
    warning::lone_cr(text).into_iter().chain(warning::foreign_space(text)).collect()
}

/// The variables that make clingo refuse the rule.
pub(crate) fn unsafe_variables<'a>(rule: &Rule<'a>) -> Vec<&'a str> {
    if let Safety::Unsafe(variables) = safety(rule) { variables } else { Vec::new() }
}

/// The error for a statement with these unsafe variables.
pub(crate) fn unsafety(variables: &[&str]) -> String {
    let names = if variables.is_empty() { "_".to_owned() } else { variables.join("`, `") };
    format!(
        "clingo will refuse this statement as unsafe: no positive literal of its body binds `{names}`"
    )
}
