//! Text to statements with spans, and errors beside them.

pub(crate) mod ast;

use ast::{Rule, Span, Statement};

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
pub(crate) fn statements(_text: &str) -> impl Iterator<Item = Result<Statement<'_>, SyntaxError>> {
    std::iter::empty()
}

/// The `%` and `%* *%` comments.
pub(crate) fn comments(_text: &str) -> Vec<Span> {
    Vec::new()
}

/// What is wrong with the file as a whole.
pub(crate) fn warnings(_text: &str) -> Vec<SyntaxWarning> {
    Vec::new()
}

/// The variables that make clingo refuse the rule.
pub(crate) fn unsafe_variables<'a>(_rule: &Rule<'a>) -> Vec<&'a str> {
    Vec::new()
}
