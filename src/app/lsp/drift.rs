//! Two states of a buffer, line against line. That keeps a half-typed rule out of the review, and
//! keeps findings on their rules while the text around them moves.

use std::sync::Arc;
use std::time::Instant;

use similar::{Algorithm, DiffOp};

use crate::app::limits::DIFF_TIME;
use crate::program::File;
use crate::syntax::span::Span;
use crate::syntax::text::Text;

/// The lines that differ, in order: each as its span in the old text, and in the new.
pub(super) struct Drift(Vec<[Span; 2]>);

impl Drift {
    pub fn between(old: &str, new: &str) -> Self {
        let lines = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
        let starts = lines.each_ref().map(|lines| {
            let ends = lines.iter().scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            });
            [0].into_iter().chain(ends).collect::<Vec<_>>()
        });
        let ([old, new], deadline) = (&lines, Some(Instant::now() + DIFF_TIME));
        let (all_old, all_new) = (0..old.len(), 0..new.len());
        let operations =
            similar::capture_diff_deadline(Algorithm::Myers, old, all_old, new, all_new, deadline);
        let mut changes = Vec::new();
        for operation in operations.iter().filter(|found| !matches!(found, DiffOp::Equal { .. })) {
            let ranges = [operation.old_range(), operation.new_range()];
            for step in 0..ranges[0].len().max(ranges[1].len()) {
                changes.push([0, 1].map(|side| {
                    let at = |step| starts[side][ranges[side].end.min(ranges[side].start + step)];
                    Span::new(at(step), at(step + 1))
                }));
            }
        }
        Self(changes)
    }

    /// Without what each line still has at its start and at its end.
    pub fn narrowed(mut self, old: &str, new: &str) -> Self {
        for [before, after] in &mut self.0 {
            let start = shared(before.of(old).chars(), after.of(new).chars());
            (before.start, after.start) = (before.start + start, after.start + start);
            let end = shared(before.of(old).chars().rev(), after.of(new).chars().rev());
            (before.end, after.end) = (before.end - end, after.end - end);
        }
        self
    }

    /// Where a span of the old text is in the new.
    pub fn carry(&self, span: Span) -> Span {
        let last = |is_before: &dyn Fn(Span) -> bool| {
            self.0[..self.0.partition_point(|[old, _]| is_before(*old))].last()
        };
        let start = last(&|old| old.start <= span.start).map_or(span.start, |[old, new]| {
            span.start.checked_sub(old.end).map_or(new.start, |beyond| new.end + beyond)
        });
        let end = last(&|old| old.start < span.end)
            .map_or(span.end, |[old, new]| new.end + span.end.saturating_sub(old.end));
        Span { start, end: end.max(start) }
    }
}

fn shared(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> u32 {
    one.zip(other).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8() as u32).sum()
}

/// What to review in place of a file with a half-typed rule: the same, with that rule's lines as
/// they were in `good`. Such a rule swallows the next statement and leaves its predicates open, so
/// findings elsewhere would otherwise come and go with each keystroke.
///
/// Some parse all the same, as `a :- b,` does above a fact. Unless the text is saved, those count
/// too. Their lines come second in the result, since no syntax error tells of them.
pub(super) fn steadied(
    typed: &File,
    good: &Arc<File>,
    is_saved: bool,
) -> Option<(Arc<File>, Vec<Span>)> {
    let (old, new) = (good.text.as_str(), typed.text.as_str());
    let changes = Drift::between(old, new).0;
    let errors = if typed.errors.len() > good.errors.len() { &typed.errors[..] } else { &[] };
    let run_on = if is_saved { Vec::new() } else { run_on(typed, good, &changes) };
    let broken: Vec<Span> =
        errors.iter().map(|error| error.statement).chain(run_on.clone()).collect();
    if broken.is_empty() {
        return None;
    }
    let mut text = new.to_owned();
    for [before, line] in changes.into_iter().rev() {
        if broken
            .iter()
            .any(|own| line.start <= own.end && own.start < line.end.max(line.start + 1))
        {
            text.replace_range(line.range(), before.of(old));
        }
    }
    let file = (text != old).then(|| File::parse(Text::decode(text.into_bytes())));
    let file = file.filter(|file| file.errors.len() <= good.errors.len());
    Some((file.map_or_else(|| good.clone(), Arc::new), run_on))
}

/// The starts of the rules that go on past a changed line, into what was a rule of its own.
fn run_on(typed: &File, good: &File, changes: &[[Span; 2]]) -> Vec<Span> {
    let around = |file: &File, at: u32| {
        let entries = &file.outline.entries;
        Some(entries.get(entries.partition_point(|entry| entry.span.end <= at))?.span)
    };
    let found = changes.iter().enumerate().filter_map(|(index, [before, line])| {
        let (rule, earlier) = (around(typed, line.end)?, around(good, before.end)?);
        let start = line.end + earlier.start.checked_sub(before.end)?;
        let is_untouched = changes.get(index + 1).is_none_or(|[next, _]| next.start >= earlier.end);
        let end = rule.start
            + Span { end: line.end, ..rule }.of(typed.text.as_str()).trim_end().len() as u32;
        (rule.start < line.end && start < rule.end && is_untouched).then_some(Span { end, ..rule })
    });
    found.collect()
}
