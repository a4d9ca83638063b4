//! The few lines of a file that a message shows. A file may be huge and hold anything, so
//! annotate-snippets only ever sees a small, cleaned copy.

use std::{ops::Range, sync::Arc};

use annotate_snippets::{Annotation, AnnotationKind, Element, Origin, Snippet};

use crate::analysis::report::Rule;
use crate::app::limits::{CLAUSE_CHARACTERS, EXCERPT_BYTES};
use crate::app::report::escape::{visible, visible_lines};
use crate::program::diagnostic::Diagnostic;

/// A statement to show, with a label under its head.
pub(super) struct Mark<'a> {
    pub rule: &'a Rule,
    pub is_primary: bool,
    pub label: String,
}

/// The marked statements under their places, the primary one first. `None` if one of them is
/// long, or shares its lines with much else.
pub(super) fn statements(marks: &[Mark<'_>]) -> Option<Vec<Element<'static>>> {
    let located = marks.iter().map(|mark| Some((mark, lines(mark.rule)?)));
    let mut marks: Vec<_> = located.collect::<Option<_>>()?;
    marks.sort_by_key(|(mark, _)| (&mark.rule.file, mark.rule.position));
    let groups = marks.chunk_by(|(one, before), (other, after)| {
        one.rule.file == other.rule.file
            && Arc::ptr_eq(&one.rule.source, &other.rule.source)
            && after.start <= before.end + EXCERPT_BYTES
    });
    let mut groups: Vec<_> = groups.collect();
    groups.sort_by_key(|marks| marks.iter().all(|(mark, _)| !mark.is_primary));
    Some(groups.into_iter().map(|marks| snippet(marks).into()).collect())
}

/// The whole lines that a statement stands on, if they are short.
fn lines(rule: &Rule) -> Option<Range<usize>> {
    let after = rule.source.as_str().get(rule.span.end as usize..)?.lines().next().unwrap_or("");
    let span = rule.span.range();
    let lines = span.start - rule.line_before().len()..span.end + after.len();
    (lines.len() <= CLAUSE_CHARACTERS).then_some(lines)
}

/// `marks` are one or more of one file, in the order of their places.
fn snippet(marks: &[(&Mark<'_>, Range<usize>)]) -> Snippet<'static, Annotation<'static>> {
    let (first, start) = (marks[0].0.rule, marks[0].1.start);
    let until = |end: usize| visible_lines(first.source.as_str().get(start..end).unwrap_or(""));
    let locate = |range: Range<usize>| until(range.start).len()..until(range.end).len();
    let annotations = marks.iter().flat_map(|(Mark { rule, is_primary, label }, _)| {
        let kind = if *is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        let head = if rule.head.range().is_empty() { rule.span } else { rule.head };
        let whole = AnnotationKind::Visible.span(locate(rule.span.range()));
        let label = (!label.is_empty()).then(|| visible(label));
        [kind.span(locate(head.range())).label(label), whole]
    });
    let end = marks.iter().map(|(_, lines)| lines.end).max().unwrap_or(start);
    Snippet::source(until(end))
        .line_start(first.position.line as usize)
        .path(visible(first.file.as_str()))
        .annotations(annotations)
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
