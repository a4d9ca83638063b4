//! The few lines of a file that a message shows. A file may be huge and hold anything, so
//! annotate-snippets only ever sees a small, cleaned copy.

use std::{ops::Range, sync::Arc};

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Patch, Snippet};

use crate::analysis::report::{Proposal, Rule};
use crate::app::report::escape::{visible, visible_lines};
use crate::app::report::wording::code;
use crate::program::diagnostic::Diagnostic;

const RULE_LINES: usize = 12;
const RULE_BYTES: usize = 2_000;
/// How much of a rule's first and last line is shown beside it.
const MARGIN_BYTES: usize = 200;
/// Rules within this distance share a snippet.
const NEARBY_BYTES: usize = 32_000;
const REPLACEMENT_LINES: usize = 48;

/// A rule to show, with a label under its head.
pub(super) struct Mark<'a> {
    pub rule: &'a Rule,
    pub kind: AnnotationKind,
    pub label: String,
}

/// A range of a rule's file.
struct Window<'a> {
    rule: &'a Rule,
    range: Range<usize>,
}

impl<'a> Window<'a> {
    fn around(rule: &'a Rule) -> Self {
        let text = rule.source.as_str();
        let start = text.floor_char_boundary(rule.span.start as usize);
        let before = &text[text.floor_char_boundary(start.saturating_sub(MARGIN_BYTES))..start];
        let from = match before.rfind('\n') {
            Some(index) => start - before.len() + index + 1,
            None if before.len() == start => 0,
            None => start,
        };
        let end =
            text.floor_char_boundary((rule.span.end as usize).clamp(start, start + RULE_BYTES));
        let end = match text[start..end].match_indices('\n').nth(RULE_LINES - 1) {
            Some((index, _)) => start + index,
            None => end,
        };
        let after = &text[end..text.floor_char_boundary(end + MARGIN_BYTES)];
        let is_last = end + after.len() == text.len();
        let to = end + after.find('\n').unwrap_or(if is_last { after.len() } else { 0 });
        Self { rule, range: from..from + text[from..to].trim_end_matches('\r').len() }
    }

    fn holds_whole_rule(&self) -> bool {
        self.range.end >= self.rule.span.end as usize
    }

    fn starts_a_line(&self) -> bool {
        self.range.start == 0 || self.rule.source.as_str()[..self.range.start].ends_with('\n')
    }

    /// The cleaned text from the window's start to this offset of the file.
    fn until(&self, offset: usize) -> String {
        let text = self.rule.source.as_str();
        let end = text.floor_char_boundary(offset.clamp(self.range.start, self.range.end));
        visible_lines(&text[self.range.start..end])
    }

    fn locate(&self, range: Range<usize>) -> Range<usize> {
        self.until(range.start).len()..self.until(range.end).len()
    }

    fn snippet<T: Clone>(&self) -> Snippet<'static, T> {
        Snippet::source(self.until(self.range.end)).line_start(self.rule.position.line as usize)
    }
}

/// The marked rules under their places, the primary one first.
pub(super) fn rules(mut marks: Vec<Mark<'_>>) -> Vec<Element<'static>> {
    marks.sort_by_key(|mark| (&mark.rule.file, mark.rule.position));
    let mut groups: Vec<(Window<'_>, Vec<Mark<'_>>)> = Vec::new();
    for mark in marks {
        let window = Window::around(mark.rule);
        match groups.last_mut() {
            Some((last, members))
                if last.rule.file == mark.rule.file
                    && Arc::ptr_eq(&last.rule.source, &mark.rule.source)
                    && last.starts_a_line()
                    && window.range.end <= last.range.start + NEARBY_BYTES =>
            {
                last.range.end = last.range.end.max(window.range.end);
                members.push(mark);
            }
            _ => groups.push((window, vec![mark])),
        }
    }
    groups.sort_by_key(|(_, marks)| marks.iter().all(|mark| mark.kind != AnnotationKind::Primary));
    groups.into_iter().flat_map(|(window, marks)| annotated(&window, marks)).collect()
}

fn annotated(window: &Window<'_>, marks: Vec<Mark<'_>>) -> Vec<Element<'static>> {
    if !window.starts_a_line() {
        return marks.iter().flat_map(quoted).collect();
    }
    let mut snippet = window.snippet();
    for Mark { rule, kind, mut label } in marks {
        let own = Window::around(rule);
        if !own.holds_whole_rule() {
            label += " (only the start of this long rule is shown)";
        }
        let shown = |range: Range<usize>| window.locate(range.start..range.end.min(own.range.end));
        let head = if rule.head.range().is_empty() { rule.span } else { rule.head };
        snippet = snippet
            .annotation(kind.span(shown(head.range())).label(visible(&label)))
            .annotation(AnnotationKind::Visible.span(shown(rule.span.range())));
    }
    vec![snippet.path(visible(window.rule.file.as_str())).into()]
}

/// For a rule far into its line, where a snippet would count columns from the cut.
fn quoted(mark: &Mark<'_>) -> [Element<'static>; 2] {
    let text = visible(&format!("{}: {}", mark.label, code(&mark.rule.text)));
    [origin(mark.rule).into(), Level::NOTE.no_name().message(text).into()]
}

pub(super) fn origin(rule: &Rule) -> Origin<'static> {
    Origin::path(visible(rule.file.as_str()))
        .line(rule.position.line as usize)
        .char_column(rule.position.column as usize)
}

/// The diagnostic's line with a caret under its column, or else as much as is known of its place.
pub(super) fn place(diagnostic: &Diagnostic) -> Option<Element<'static>> {
    let path = visible(diagnostic.file.as_ref()?.as_str());
    let (Some(line), Some(column)) = (diagnostic.line, diagnostic.column) else {
        return Some(Origin::path(path).into());
    };
    let (line, column) = (line as usize, column as usize);
    let Some(quote) = &diagnostic.quote else {
        return Some(Origin::path(path).line(line).char_column(column).into());
    };
    let before: String = quote.chars().take(column.saturating_sub(1)).collect();
    let at = visible_lines(&before).len();
    let snippet = Snippet::source(visible_lines(quote)).line_start(line).path(path);
    Some(snippet.annotation(AnnotationKind::Primary.span(at..at)).into())
}

/// The rule as the proposal leaves it, unless that is too long to read.
pub(super) fn edit(proposal: &Proposal) -> Option<Snippet<'static, Patch<'static>>> {
    let window = Window::around(proposal.rule());
    let replacement = proposal.replacement();
    let readable = window.starts_a_line()
        && window.holds_whole_rule()
        && replacement.len() <= 4 * RULE_BYTES
        && replacement.lines().count() <= REPLACEMENT_LINES;
    if !readable {
        return None;
    }
    let span = window.locate(proposal.rule().span.range());
    let source = window.until(window.range.end);
    let (old, new) = (source.get(span.clone())?, visible_lines(replacement));
    let patch = match insertion(old, &new) {
        Some((at, added)) => Patch::new(span.start + at..span.start + at, added.to_owned()),
        None => Patch::new(span, new),
    };
    Some(window.snippet().fold(false).patch(patch))
}

/// Where and what, if `new` is `old` with something put into one of its lines.
fn insertion<'a>(old: &str, new: &'a str) -> Option<(usize, &'a str)> {
    let shared = old.chars().zip(new.chars()).take_while(|(a, b)| a == b);
    let at: usize = shared.map(|(character, _)| character.len_utf8()).sum();
    let added = new[at..].strip_suffix(&old[at..])?;
    (!added.contains('\n')).then_some((at, added))
}
