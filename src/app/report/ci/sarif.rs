//! SARIF 2.1.0.

use serde_json::{Value, json};

use super::{Alert, CHECKS, Check, alerts, plain, proposal_sentence};
use crate::analysis::report::{Edit, Proposal, Report, Scope, Status};
use crate::app::report::escape::percent_encoded;
use crate::app::report::outline::Region;
use crate::program::diagnostic::Level;

pub(in crate::app::report) fn sarif(report: &Report) -> Value {
    let alerts = alerts(report);
    let results: Vec<_> = alerts.iter().filter_map(|found| result(found, report.scope)).collect();
    let notifications: Vec<_> = alerts
        .iter()
        .filter(|alert| alert.region.is_none())
        .map(|alert| json!({ "level": level(alert.level), "message": message(&alert.text(" ")) }))
        .collect();
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "rulewarden",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": CHECKS.map(descriptor),
            } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": !report.has_errors(),
                "toolExecutionNotifications": notifications,
            }],
            "results": results,
        }],
    })
}

fn descriptor(check: Check) -> Value {
    json!({
        "id": check.name,
        "shortDescription": { "text": check.title },
        "fullDescription": { "text": check.meaning },
        "help": { "text": check.help },
    })
}

fn result(alert: &Alert<'_>, scope: Scope) -> Option<Value> {
    // Code scanning shows a related location only if the message links to it, and it reads only
    // the one fingerprint.
    let sentences = alert.message(escaped, |label, id| format!("[{label}]({id})"));
    let mut result = json!({
        "ruleId": alert.check.name,
        "level": level(alert.level),
        "message": { "text": sentences.join("\n") },
        "locations": [{ "physicalLocation": location(alert.region?) }],
        "partialFingerprints": {
            "primaryLocationLineHash": alert.fingerprint,
            "rulewarden/v1": alert.fingerprint,
        },
    });
    let Some(finding) = alert.finding else { return Some(result) };
    let related = alert.related().into_iter().enumerate().map(|(index, (label, rule))| {
        json!({ "id": index + 1, "message": message(label), "physicalLocation": location(rule.region()) })
    });
    result["relatedLocations"] = related.collect();
    let editable = alert.fixes.iter().filter(|proposal| proposal.is_stored_as_shown());
    result["fixes"] = editable.map(|proposal| fix(proposal)).collect();
    if scope == Scope::Change {
        let state = if finding.status == Status::New { "new" } else { "unchanged" };
        result["baselineState"] = state.into();
    }
    if let Some(reason) = &finding.allowed {
        result["suppressions"] = json!([{ "kind": "inSource", "justification": reason }]);
    }
    Some(result)
}

fn fix(proposal: &Proposal) -> Value {
    let mut edits: Vec<&Edit> = proposal.edits.iter().collect();
    edits.sort_by_key(|edit| (&edit.old.file, edit.old.span));
    let replacement = |edit: &&Edit| {
        let (old, new) = (extent(edit.old.region()), &edit.replacement);
        json!({ "deletedRegion": old, "insertedContent": { "text": new } })
    };
    let changes = edits.chunk_by(|one, other| one.old.file == other.old.file).map(|edits| {
        let replacements: Value = edits.iter().map(replacement).collect();
        json!({ "artifactLocation": artifact(edits[0].old.region()), "replacements": replacements })
    });
    json!({
        "description": message(&proposal_sentence(proposal)),
        "artifactChanges": changes.collect::<Value>(),
    })
}

fn location(region: Region<'_>) -> Value {
    json!({ "artifactLocation": artifact(region), "region": extent(region) })
}

fn artifact(region: Region<'_>) -> Value {
    let parts: Vec<_> = region.file.as_str().split('/').map(percent_encoded).collect();
    json!({ "uri": parts.join("/") })
}

fn extent(region: Region<'_>) -> Value {
    let (start, end) = (region.start, region.end());
    json!({
        "startLine": start.line,
        "startColumn": start.column,
        "endLine": end.line,
        "endColumn": end.column,
    })
}

fn level(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "note",
    }
}

fn message(text: &str) -> Value {
    json!({ "text": escaped(text) })
}

/// Even in plain text, SARIF reads `[text](target)` as a link and `{0}` as a placeholder.
fn escaped(text: &str) -> String {
    let text = plain(text).replace('{', "{{").replace('}', "}}");
    if !text.contains(['[', ']']) {
        return text;
    }
    text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]")
}
