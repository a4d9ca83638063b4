//! A repair whose text a person gives.

use crate::analysis::policy::Repair;
use crate::analysis::report::{Edit, Finding, Rule};
use crate::app::host::repairs::after_comment;
use crate::syntax::{self, ast::StatementKind};

/// The rule replaced by `text`. The error says what is wrong with that.
pub(super) fn edited(finding: &Finding, rule: &Rule, text: &str) -> Result<Repair, String> {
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
    let edit = Edit::new(rule.clone(), rule.still_protected(replacement));
    Ok(Repair { findings: vec![finding.clone()], ..Repair::by_hand(edit) })
}
