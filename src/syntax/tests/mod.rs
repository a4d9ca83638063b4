mod errors;
mod files;
mod safety;
mod trees;

use super::ast::{Rule, StatementKind};
use super::{SyntaxError, statements};

fn errors(text: &str) -> Vec<SyntaxError> {
    statements(text).filter_map(Result::err).collect()
}

#[track_caller]
fn only_error(text: &str) -> SyntaxError {
    let mut errors = errors(text);
    assert_eq!(errors.len(), 1, "{text:?} gives {errors:#?}");
    errors.remove(0)
}

/// The text of each statement that was read.
fn read(text: &str) -> Vec<&str> {
    statements(text).flatten().map(|statement| statement.span.of(text)).collect()
}

#[track_caller]
fn kind(text: &str) -> StatementKind<'_> {
    let mut all: Vec<_> = statements(text).collect();
    assert_eq!(all.len(), 1, "{text:?} gives {all:#?}");
    all.remove(0).unwrap().kind
}

#[track_caller]
fn rule(text: &str) -> Rule<'_> {
    match kind(text) {
        StatementKind::Rule(rule) => rule,
        other => panic!("{other:?}"),
    }
}
