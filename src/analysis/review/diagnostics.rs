//! What a report says beside its conflicts: errors, warnings and notes that the change brings.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use super::oversight::{loosening, unlisted, unrecorded};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{Kind, Member, Program, RuleId};
use crate::syntax::span::Span;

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
        diagnostics.extend(unrecorded(new.version, first.version));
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
    let programs = || side.analyses.iter().map(|analysis| analysis.program);
    let clashes = programs().flat_map(|program| side.strings.clashes(program));
    let notes = clashes
        .map(|diagnostic| Remark { diagnostic, about: "" })
        .chain(programs().flat_map(not_compared));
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
    sources.retain(|(key, _)| !program.is_beyond_horizon(*key));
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
