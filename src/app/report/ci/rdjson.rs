//! reviewdog's diagnostic format.

use serde_json::{Value, json};

use super::{Alert, alerts};
use crate::analysis::report::{Report, Rule};
use crate::app::report::markdown::escape::prose;
use crate::program::diagnostic::Level;

pub(in crate::app::report) fn rdjson(report: &Report) -> Value {
    let diagnostics: Vec<_> = alerts(report).iter().map(diagnostic).collect();
    json!({ "source": { "name": "rulewarden" }, "diagnostics": diagnostics })
}

fn diagnostic(alert: &Alert<'_>) -> Value {
    // reviewdog posts the message as Markdown.
    let message = alert.message(prose, |label, _| label.into());
    let mut diagnostic = json!({
        "message": message.join("\n\n"),
        "severity": match alert.level {
            Level::Error => "ERROR",
            Level::Warning => "WARNING",
            Level::Note => "INFO",
        },
        "code": { "value": alert.check.name },
    });
    let Some(region) = alert.region else { return diagnostic };
    let mut statements = alert.finding.iter().flat_map(|c| c.statements.iter());
    diagnostic["location"] = match statements.find(|rule| rule.region() == region) {
        Some(rule) => location(rule),
        // Without the line's text, a column cannot be turned into bytes.
        None => json!({ "path": region.file, "range": { "start": { "line": region.start.line } } }),
    };
    if alert.finding.is_some() {
        let related = alert.related().into_iter();
        diagnostic["related_locations"] = related
            .map(|(label, rule)| json!({ "message": label, "location": location(rule) }))
            .collect();
        // A suggestion names no file, and reviewdog places its comment by the first one's lines.
        let fixes = alert.fixes.iter();
        diagnostic["suggestions"] = fixes
            .filter(|fix| fix.rule().file == *region.file && fix.is_stored_as_shown())
            .filter(|fix| fix.edits.len() == 1)
            .min_by_key(|fix| fix.rule().region() != region)
            .into_iter()
            .map(|fix| json!({ "range": range(fix.rule()), "text": fix.replacement() }))
            .collect();
    }
    diagnostic
}

fn location(rule: &Rule) -> Value {
    json!({ "path": rule.file, "range": range(rule) })
}

/// Columns count UTF-8 bytes from 1, and the end is exclusive.
fn range(rule: &Rule) -> Value {
    let start = rule.line_before().len() + 1;
    let end =
        rule.text.rsplit_once('\n').map_or(start + rule.text.len(), |(_, last)| last.len() + 1);
    json!({
        "start": { "line": rule.position.line, "column": start },
        "end": { "line": rule.region().end().line, "column": end },
    })
}
