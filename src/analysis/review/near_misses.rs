//! Warnings about the near misses that a change brings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Side;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{Member, NearMiss, Program, Version};

/// One warning for each predicate, where it is first read.
pub(super) fn warnings(new: &Side<'_>, parents: &[Side<'_>]) -> Vec<Diagnostic> {
    // Only an edit of a file that reads the predicate, or that gave it, can bring a near miss.
    let mut edited: Vec<&Member> = unshared(new.version, parents.first()).collect();
    edited.extend(parents.iter().flat_map(|parent| unshared(parent.version, Some(new))));
    let mut seen = FxHashSet::default();
    let mut warnings = Vec::new();
    for program in new.analyses.iter().map(|analysis| analysis.program) {
        let uses = edited.iter().flat_map(|member| member.file.outline.all_uses());
        let mut keys: FxHashSet<Key> = uses.map(|used| used.key().unsigned()).collect();
        keys.retain(|&key| program.is_undefined(key));
        let earlier = parents.iter().flat_map(|parent| &parent.analyses).map(|old| old.program);
        for old in earlier.filter(|old| old.context.name == program.context.name) {
            for key in if keys.is_empty() { Vec::new() } else { old.read_among(&keys) } {
                if old.is_undefined(key) {
                    keys.remove(&key.unsigned());
                }
            }
        }
        if keys.is_empty() {
            continue;
        }
        let is_brought = |miss: &NearMiss| {
            keys.contains(&miss.key().unsigned()) && is_missed_everywhere(new, program, miss)
        };
        let misses = program.near_misses(program.reading(&keys)).into_iter().filter(is_brought);
        let first = misses.filter(|miss| seen.insert(miss.key().unsigned()));
        warnings.extend(first.map(|miss| warning(program, &miss)));
    }
    warnings
}

/// What another program with the same file gives was not misspelt for this one.
pub(super) fn is_missed_everywhere(side: &Side<'_>, program: &Program, miss: &NearMiss) -> bool {
    let mut programs = side.analyses.iter().map(|analysis| analysis.program);
    programs
        .all(|other| other.is_undefined(miss.key()) || other.locate(program, miss.rule).is_none())
}

fn unshared<'v>(
    version: &'v Version,
    other: Option<&Side<'_>>,
) -> impl Iterator<Item = &'v Member> {
    version.members.iter().filter(move |member| {
        let theirs = other.and_then(|other| other.version.member(&member.path));
        theirs.is_none_or(|theirs| !Arc::ptr_eq(&theirs.file, &member.file))
    })
}

fn warning(program: &Program, miss: &NearMiss) -> Diagnostic {
    let NearMiss { rule, name, written, meant } = miss;
    let source = program.source(*rule);
    let offset = program.entry(*rule).span.start + name.start;
    let position = source.position.unwrap_or_else(|| source.file.text.position(offset));
    let message = format!(
        "nothing derives or gives `{written}`; did you mean `{meant}`? If it is an input, say so with `#defined {written}.`"
    );
    Diagnostic::at(Level::Warning, &source.path, position, message)
}
