//! Which rules the team has said must not yield.

use crate::program::logic::Key;
use crate::program::{Program, RuleId, Version};

pub(super) fn is_protected(program: &Program, rule: RuleId, version: &Version) -> bool {
    let policy = &version.config.policy;
    let (source, span) = (program.source(rule), program.entry(rule).span);
    let file = &source.file;
    let named = |key: Key| {
        policy.protected_heads.iter().any(|head| {
            Key::new(head.sign, &head.name, head.arity as usize).unsigned() == key.unsigned()
        })
    };
    version.names(&source.path).any(|name| policy.protected_files.matches(name))
        || program.heads(rule).any(named)
        || file.marks.protect(file.text.as_str(), span)
}
