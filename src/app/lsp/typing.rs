//! Keeps a half-typed rule out of the review.

use std::sync::Arc;

use crate::app::drift::Drift;
use crate::program::File;
use crate::syntax::span::Span;
use crate::syntax::text::Text;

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
