//! Which rules the team has said must not yield.

use crate::logic::Key;
use crate::program::{Program, RuleId, Version};
use crate::syntax::ast::Span;

pub(super) fn is_protected(program: &Program, rule: RuleId, version: &Version) -> bool {
    let policy = &version.config.policy;
    let (source, span) = (program.source(rule), program.entry(rule).span);
    let file = &source.file;
    let named = |key: Key| {
        policy.protected_heads.iter().any(|head| {
            Key::new(head.sign, &head.name, head.arity as usize).unsigned() == key.unsigned()
        })
    };
    // Above the rule with only comments between, on the line above it, or on one of its own lines.
    let marks = |comment: &Span| {
        let between = file.slice(Span { start: comment.end, end: span.start });
        let line = |offset: u32| file.text.position(offset).line;
        comment.end <= span.start
            && between
                .lines()
                .all(|line| line.trim().is_empty() || line.trim_start().starts_with('%'))
            || comment.start >= span.start && line(comment.start) <= line(span.end)
            || line(comment.start) + 1 == line(span.start)
    };
    version.names(&source.path).any(|name| policy.protected_files.matches(name))
        || program.heads(rule).any(named)
        || file.marks.protecting.iter().any(marks)
}
