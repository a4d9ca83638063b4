//! Notes on what a review cannot see, and on what a change takes out of its sight.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Side;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{File, Program, ProgramName, RelPath, Role, RuleId, Usage, Version};
use crate::syntax::text::Position;
use crate::syntax::{self, Dialect};

/// A file that nobody added to its `[[program]]` would pass in silence.
pub(super) fn unlisted(new: &Side<'_>, parents: &[Side<'_>]) -> Vec<Diagnostic> {
    let programs = new.analyses.iter().map(|analysis| analysis.program);
    let (rest, declared): (Vec<&Program>, Vec<&Program>) =
        programs.partition(|program| program.context.name == ProgramName::Rest);
    let Some(rest) = rest.first().filter(|_| !declared.is_empty()) else { return Vec::new() };
    let mut notes = Vec::new();
    for (index, source) in rest.sources.iter().enumerate() {
        let earlier = parents.iter().filter_map(|parent| parent.version.member(&source.path));
        let is_loaded =
            |program: &&Program| program.sources.iter().any(|own| own.path == source.path);
        if earlier.clone().any(|old| Arc::ptr_eq(&old.file, &source.file))
            || declared.iter().any(is_loaded)
        {
            continue;
        }
        let uses = earlier.flat_map(|old| old.file.outline.all_uses());
        let had: FxHashSet<Key> =
            uses.filter(|used| used.usage() == Usage::Head).map(|used| used.key()).collect();
        let note = |rule: RuleId| {
            let key = rest.heads(rule).find(|key| !had.contains(key))?;
            let opposed = declared.iter().find_map(|program| {
                Some(program.place(*program.definers(key.opposite()).first()?))
            })?;
            let message = format!(
                "this file is in no `[[program]]`, so this rule was not compared with {opposed}, which derives its opposite; if the two are loaded together, list them in one table"
            );
            Some(Diagnostic::at(Level::Note, &source.path, rest.position(rule), message))
        };
        notes.extend(rest.rules_of(index).find_map(note));
    }
    notes
}

/// The rules of a file whose old content git does not have look new in every review.
pub(super) fn unrecorded(new: &Version, old: &Version) -> Vec<Diagnostic> {
    let note = |path: &RelPath, cause: &str| {
        let message = format!("{cause}, so all its rules count as new");
        Diagnostic::at(Level::Note, path, Position::START, message)
    };
    let is_pointer = |file: &File| {
        !file.errors.is_empty() && syntax::dialect(file.text.as_str()) == Some(Dialect::LfsPointer)
    };
    let mut notes = Vec::new();
    for (member, earlier) in
        new.members.iter().filter_map(|member| Some((member, old.member(&member.path)?)))
    {
        if member.file.errors.is_empty() && is_pointer(&earlier.file) {
            notes.push(note(&member.path, "the old version of this file is a Git LFS pointer"));
        }
        let missed = earlier
            .file
            .includes
            .iter()
            .zip(&earlier.includes)
            .filter(|(_, found)| found.is_none());
        for (missed, _) in missed {
            let mut includes = member.file.includes.iter().zip(&member.includes);
            let found = includes
                .find(|(include, _)| include.path == missed.path)
                .and_then(|(_, found)| *found);
            let found =
                found.map(|index| &new.members[index]).filter(|found| found.role == Role::Included);
            let cause = "the old version includes this file but lacks it, as when git ignores it";
            notes.extend(found.map(|found| note(&found.path, cause)));
        }
    }
    notes
}

/// Whoever reviews a change should see it accept a conflict, or edit the policy.
pub(super) fn loosening(new: &Side<'_>, parents: &[Side<'_>], first: &Side<'_>) -> Vec<Diagnostic> {
    let known: FxHashSet<_> =
        parents.iter().flat_map(|parent| super::allowed(parent.version).into_keys()).collect();
    let mut notes = Vec::new();
    for member in &new.version.members {
        for allow in member.file.marks.allowed.iter().filter(|allow| !known.contains(&allow.id)) {
            let reason = if allow.reason.is_empty() {
                ", and gives no reason".to_owned()
            } else {
                format!(": {}", allow.reason)
            };
            let position = member.file.text.position(allow.span.start);
            notes.push(Diagnostic::at(
                Level::Note,
                &member.path,
                position,
                format!("this change allows conflict {}{reason}", allow.id),
            ));
        }
    }
    if parents.iter().all(|parent| parent.version.config.policy != new.version.config.policy)
        && let Some(path) = new.version.config.path.as_ref().or(first.version.config.path.as_ref())
    {
        notes.push(Diagnostic::at(
            Level::Note,
            path,
            Position { line: 1, column: 1 },
            "this change edits the policy",
        ));
    }
    notes
}
