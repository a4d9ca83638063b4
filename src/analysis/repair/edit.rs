//! A rule's text with literals added, in the rule's own layout.

use super::printing::is_conditional;
use crate::program::{Program, RuleId};
use crate::syntax::ast::BodyLiteral;

pub(super) struct Copy<'a> {
    /// The head, where it is not the rule's own.
    pub head: Option<&'a str>,
    pub literals: Vec<String>,
}

/// The copies and then the further rules, a line each. All that they do not add stays as it was written.
pub(super) fn replacement(
    program: &Program,
    rule: RuleId,
    copies: &[Copy<'_>],
    further: &[String],
) -> String {
    let (text, tree) = (program.text(rule), program.tree(rule));
    let Some((last, span)) = tree.body.last() else { return text.to_owned() };
    let (body, tail) = text.split_at_checked(span.end as usize).unwrap_or((text, ""));
    let file = program.source(rule).file.text.as_str();
    let (before, from_rule) =
        file.split_at_checked(program.entry(rule).span.start as usize).unwrap_or((file, ""));
    let line_end = line_end(before, from_rule);
    // A body with a literal on each line goes on in that way.
    let gap = match body.get(..span.start as usize).and_then(|start| start.rsplit_once('\n')) {
        Some((_, indent)) if indent.trim().is_empty() => format!("{line_end}{indent}"),
        _ => " ".to_owned(),
    };
    let copy = |Copy { head, literals }: &Copy<'_>| {
        let (mut copy, mut conditional) =
            (body.to_owned(), matches!(last, BodyLiteral::Conditional(_)));
        if let Some(head) = head {
            copy.replace_range(tree.head_span.start as usize..tree.head_span.end as usize, head);
        }
        for literal in literals {
            copy.extend([if conditional { ";" } else { "," }, &gap, literal]);
            conditional = is_conditional(literal);
        }
        copy + tail
    };
    let line = before.rsplit('\n').next().unwrap_or_default();
    let indent = &line[..line.len() - line.trim_start().len()];
    copies
        .iter()
        .map(copy)
        .chain(further.iter().cloned())
        .collect::<Vec<_>>()
        .join(&format!("{line_end}{indent}"))
}

/// That of the rule's first line, or else of the line before it.
fn line_end(before: &str, from_rule: &str) -> &'static str {
    let line = from_rule.split_once('\n').or_else(|| before.rsplit_once('\n'));
    if line.is_some_and(|(line, _)| line.ends_with('\r')) { "\r\n" } else { "\n" }
}
