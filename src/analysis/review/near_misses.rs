//! Warnings about the near misses that a change brings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Side;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{Member, NearMiss, Program, Version};

/// One warning for each predicate, where it is first read.
pub(super) fn warnings(new: &Side<'_>, parents: &[Side<'_>]) -> Vec<Diagnostic> {
    let (mut seen, mut warnings) = (FxHashSet::default(), Vec::new());
    for program in new.analyses.iter().map(|analysis| analysis.program) {
        let misses = if parents.is_empty() {
            program.near_misses(program.rules())
        } else {
            brought(program, new, parents)
        };
        let first = misses.into_iter().filter(|miss| {
            is_missed_everywhere(new, program, miss) && seen.insert(miss.key().unsigned())
        });
        warnings.extend(first.map(|miss| warning(program, &miss)));
    }
    warnings
}

/// Only an edit of a file that reads the predicate, or that gave it, can bring a near miss.
fn brought(program: &Program, new: &Side<'_>, parents: &[Side<'_>]) -> Vec<NearMiss> {
    let gone = parents.iter().flat_map(|parent| unshared(parent.version, Some(new)));
    let edited = unshared(new.version, parents.first()).chain(gone);
    let uses = edited.flat_map(|member| member.file.outline.all_uses());
    let mut keys: FxHashSet<Key> = uses.map(|used| used.key().unsigned()).collect();
    keys.retain(|&key| program.is_undefined(key));
    let earlier = parents.iter().flat_map(|parent| &parent.analyses).map(|old| old.program);
    for old in earlier.filter(|old| old.context.name == program.context.name) {
        for key in old.read_among(&keys).into_iter().filter(|&key| old.is_undefined(key)) {
            keys.remove(&key);
        }
    }
    let mut misses = program.near_misses(program.reading(&keys));
    misses.retain(|miss| keys.contains(&miss.key().unsigned()));
    misses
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
