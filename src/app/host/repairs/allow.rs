//! The comment that accepts a finding: where a new one goes, and keeping its id true.

use super::Draft;
use crate::analysis::policy::Repair;
use crate::analysis::report::{Edit, Finding, Rule, StaleAllow};
use crate::app::report::escape::visible;
use crate::program::Version;
use crate::syntax::span::Span;

impl Draft {
    /// Gives the comments their new ids, but for those in a file that cannot be written.
    pub fn update_allows<'a>(&mut self, stale: impl IntoIterator<Item = &'a StaleAllow>) {
        let edits = stale.into_iter().filter_map(StaleAllow::edit);
        let edits = edits.filter(|edit| self.target(&edit.old.file).is_ok());
        let mut updated = self.clone();
        match updated.apply(&Vec::from_iter(edits.map(Repair::by_hand))) {
            Ok(()) => *self = updated,
            Err(why) => tracing::warn!("no `allow` comment was updated: {why}"),
        }
    }
}

/// The ways to add it, best first: at one of the finding's statements, else at a file's top.
pub(crate) fn allowing<'a>(
    finding: &'a Finding,
    version: &'a Version,
    reason: &str,
) -> impl Iterator<Item = Edit> + use<'a> {
    let comment = format!("% rulewarden: allow {} {}", finding.id, visible(reason));
    let statements = finding.primary().into_iter().chain(&finding.statements);
    // An `assume` line has no place for one.
    let statements = statements.filter(|rule| version.member(&rule.file).is_some()).cloned();
    let instance = finding.failure().and_then(|failure| version.member(failure.instance.as_ref()?));
    let top = instance.or(version.members.first());
    let top = top.map(|member| Rule::at(&member.path, &member.file.text, Span::default()));
    statements.chain(top).map(move |rule| {
        let text = rule.span.of(rule.source.as_str());
        // A `protect` comment is best left next to its rule.
        let replacement = if rule.has_protect_comment() && after_comment(&rule).is_empty() {
            format!("{text} {comment}")
        } else {
            rule.still_protected(format!("{comment}{}{text}", rule.line_break()))
        };
        Edit::new(rule, replacement)
    })
}

/// What keeps a comment in the rule's place from swallowing the rest of the line.
pub(crate) fn after_comment(rule: &Rule) -> String {
    let after = rule.source.as_str().get(rule.span.end as usize..).unwrap_or_default();
    let is_last = after.lines().next().is_none_or(|rest| rest.trim().is_empty());
    if is_last { String::new() } else { rule.line_break() }
}
