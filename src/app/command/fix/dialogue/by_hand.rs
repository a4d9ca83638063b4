//! Repairs whose text a person gives: an edited rule, or an `allow` comment.

use crate::analysis::policy::Repair;
use crate::analysis::report::{Finding, Rule};
use crate::app::report::escape::visible;
use crate::syntax::{self, ast::StatementKind};

/// The rule replaced by `text`. The error says what is wrong with that.
pub(super) fn edited(conflict: &Finding, rule: &Rule, text: &str) -> Result<Repair, String> {
    let text = text.trim();
    for statement in syntax::statements(text) {
        let StatementKind::Rule(rule) = statement.map_err(|error| error.message)?.kind else {
            return Err("only rules and comments can go here".into());
        };
        if let Some(variable) = syntax::unsafe_variables(&rule).first() {
            return Err(format!("no positive literal of the body gives `{variable}` a value"));
        }
    }
    let line_end = if rule.line_break().starts_with('\r') { "\r\n" } else { "\n" };
    let mut replacement = text.lines().collect::<Vec<_>>().join(line_end);
    if syntax::comments(text).last().is_some_and(|comment| comment.end as usize == text.len()) {
        replacement += &after_comment(rule);
    }
    let (replacement, conflicts) = (rule.still_protected(replacement), vec![conflict.clone()]);
    Ok(Repair { rule: rule.clone(), replacement, proposals: Vec::new(), conflicts })
}

/// The rule with a comment that allows the conflict.
pub(super) fn allowed(conflict: &Finding, rule: &Rule, reason: &str) -> Repair {
    let comment = format!("% rulewarden: allow {} {}", conflict.id, visible(reason));
    let (_, text, _) = around(rule);
    // A `protect` comment is best left next to its rule.
    let replacement = if rule.has_protect_comment() && after_comment(rule).is_empty() {
        format!("{text} {comment}")
    } else {
        rule.still_protected(format!("{comment}{}{text}", rule.line_break()))
    };
    Repair { rule: rule.clone(), replacement, proposals: Vec::new(), conflicts: Vec::new() }
}

/// What keeps a comment in the rule's place from swallowing the rest of the line.
fn after_comment(rule: &Rule) -> String {
    let (_, _, after) = around(rule);
    let is_last = after.lines().next().is_none_or(|rest| rest.trim().is_empty());
    if is_last { String::new() } else { rule.line_break() }
}

/// The file's text before the rule, of it, and after it.
pub(super) fn around(rule: &Rule) -> (&str, &str, &str) {
    let (text, span) = (rule.source.as_str(), rule.span.range());
    let part = |range| text.get(range).unwrap_or_default();
    (part(0..span.start), part(span.clone()), part(span.end..text.len()))
}
