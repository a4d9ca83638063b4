//! Two states of a file, line against line, so that findings stay on their rules while the text
//! around them moves.

use std::time::Instant;

use similar::{Algorithm, DiffOp};

use crate::app::limits::DIFF_TIME;
use crate::syntax::span::Span;

/// The lines that differ, in order: each as its span in the old text, and in the new.
pub(crate) struct Drift(pub Vec<[Span; 2]>);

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

    /// Whether anything within this span of the old text has changed.
    pub fn touches(&self, span: Span) -> bool {
        let next = self.0.get(self.0.partition_point(|[old, _]| old.end <= span.start));
        next.is_some_and(|[old, _]| old.start < span.end)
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
