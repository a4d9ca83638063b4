//! What a report says beside its conflicts: errors, warnings and notes that the change brings.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use crate::diagnostic::{Diagnostic, Level};
use crate::logic::Key;
use crate::program::{Kind, Member, Program, ProgramName, RuleId, Usage};
use crate::source::Position;
use crate::span::Span;

/// A diagnostic with the text that it is about, by which another version's is recognised.
struct Remark<'a> {
    diagnostic: Diagnostic,
    about: &'a str,
}

pub(super) fn brought(new: &Side<'_>, parents: &[Side<'_>]) -> Vec<Diagnostic> {
    let mut fresh = remarks(new, parents.first());
    let mut known = Vec::new();
    for parent in parents {
        let mut had: FxHashMap<(String, &str), usize> = FxHashMap::default();
        let earlier = remarks(
            parent,
            parents.first().filter(|first| std::ptr::eq(*first, parent)).map(|_| new),
        );
        earlier.into_iter().for_each(|remark| *had.entry(remark.identity()).or_default() += 1);
        known.extend(fresh.extract_if(.., |remark| {
            had.get_mut(&remark.identity())
                .is_some_and(|count| std::mem::replace(count, count.saturating_sub(1)) > 0)
        }));
    }
    // An old error stops nobody, but in a file that is being edited it is worth a word.
    let old_errors = known
        .into_iter()
        .filter(|remark| remark.diagnostic.level == Level::Error)
        .map(|remark| Diagnostic {
            level: Level::Warning,
            message: format!("{} (this was so before the change)", remark.diagnostic.message),
            ..remark.diagnostic
        });
    let mut diagnostics: Vec<Diagnostic> =
        fresh.into_iter().map(|remark| remark.diagnostic).chain(old_errors).collect();
    if let Some(first) = parents.first() {
        diagnostics.extend(loosening(new, parents, first));
        diagnostics.extend(unlisted(new, parents));
    }
    diagnostics
}

impl<'a> Remark<'a> {
    fn identity(&self) -> (String, &'a str) {
        // A message may name a line, and lines move.
        (
            self.diagnostic
                .message
                .chars()
                .filter(|character| !character.is_ascii_digit())
                .collect(),
            self.about,
        )
    }
}

/// All that a version has, but for the files that it shares with `other`.
fn remarks<'a>(side: &Side<'a>, other: Option<&Side<'_>>) -> Vec<Remark<'a>> {
    let shared = |member: &Member| {
        let members = other.map_or(&[][..], |other| &other.version.members);
        members
            .binary_search_by(|own| own.path.cmp(&member.path))
            .is_ok_and(|at| Arc::ptr_eq(&members[at].file, &member.file))
    };
    let about_file =
        |diagnostic: &'a Diagnostic| Remark { diagnostic: diagnostic.clone(), about: "" };
    let mut remarks: Vec<Remark<'a>> = side.version.diagnostics.iter().map(about_file).collect();
    for member in side.version.members.iter().filter(|member| !shared(member)) {
        let file = &member.file;
        let remark = |level: Level, at: Span, about: Span, message: &str| Remark {
            diagnostic: Diagnostic::at(level, &member.path, file.text.position(at.start), message),
            about: file.slice(about),
        };
        remarks.extend(
            file.errors
                .iter()
                .map(|error| remark(Level::Error, error.at, error.statement, &error.message)),
        );
        let warnings = file.warnings.iter().chain(&file.marks.mistakes);
        remarks.extend(
            warnings
                .map(|warning| remark(Level::Warning, warning.at, warning.at, &warning.message)),
        );
    }
    let mut seen = FxHashSet::default();
    let notes = side.analyses.iter().flat_map(|analysis| not_compared(analysis.program));
    remarks.extend(notes.filter(|remark| seen.insert(remark.diagnostic.clone())));
    remarks
}

/// A choice, a disjunction or a declared input can contradict a rule too, but that is another job.
fn not_compared(program: &Program) -> Vec<Remark<'_>> {
    let guesses = program
        .guesses()
        .iter()
        .flat_map(|&guess| program.heads(guess).map(move |key| (key, Some(guess))));
    let mut sources: Vec<(Key, Option<RuleId>)> =
        guesses.chain(program.context.declared.iter().map(|&key| (key, None))).collect();
    sources.sort();
    sources.dedup_by_key(|(key, guess)| (*key, guess.is_some()));
    let note = |(key, guess): (Key, Option<RuleId>)| {
        let opposed = program
            .definers(key.opposite())
            .iter()
            .copied()
            .find(|&rule| program.kind(rule) != Kind::Guess)?;
        let head = program
            .clauses(opposed)
            .iter()
            .filter_map(|clause| clause.head_atom())
            .find(|head| head.key() == key.opposite())?;
        let signature = format!("{}/{}", head.opposite().predicate, head.arguments.len());
        let source = if guess.is_some() {
            "a choice or a disjunction can give"
        } else {
            "the input is declared to give"
        };
        let message = format!(
            "{source} `{signature}`, and this rule derives its opposite; the two were not compared"
        );
        Some(Remark {
            diagnostic: Diagnostic::at(
                Level::Note,
                &program.source(opposed).path,
                program.position(opposed),
                message,
            ),
            about: "",
        })
    };
    sources.into_iter().filter_map(note).collect()
}

/// A file that nobody added to its `[[program]]` would pass in silence.
fn unlisted(new: &Side<'_>, parents: &[Side<'_>]) -> Vec<Diagnostic> {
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

/// Whoever reviews a change should see it accept a conflict, or edit the policy.
fn loosening(new: &Side<'_>, parents: &[Side<'_>], first: &Side<'_>) -> Vec<Diagnostic> {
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
