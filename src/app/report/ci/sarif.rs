//! SARIF 2.1.0.

use serde_json::{Value, json};

use super::{Alert, Check, findings};
use crate::analysis::report::{Proposal, Report, Scope, Status};
use crate::app::report::escape::{percent_encoded, visible};
use crate::app::report::outline::Region;
use crate::app::report::wording::{self, sentence};
use crate::program::diagnostic::Level;

pub(in crate::app::report) fn sarif(report: &Report) -> Value {
    let findings = findings(report);
    let results: Vec<_> = findings.iter().filter_map(|found| result(found, report.scope)).collect();
    let notifications: Vec<_> = findings
        .iter()
        .filter(|finding| finding.region.is_none())
        .map(|finding| json!({ "level": level(finding.level), "message": message(&finding.text(" ")) }))
        .collect();
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "rulewarden",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Check::ALL.map(descriptor),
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
    const MEND: &str = "Decide which rule should win, and apply a proposal with `rulewarden fix`. \
        `rulewarden explain ID` shows how each rule comes to fire.";
    let (short, full, help) = match check {
        Check::Confirmed => (
            "Two rules contradict each other",
            "On the input shown, both rules fire and the program has no answer set.",
            MEND,
        ),
        Check::Possible => (
            "Two rules may contradict each other",
            "No input was found on which both rules fire, and none was ruled out.",
            MEND,
        ),
        Check::Prunes => (
            "Two rules contradict each other under some choices",
            "The clash removes some answer sets. No input was found on which it removes them all.",
            "If that is not meant, make one rule yield with `rulewarden fix`.",
        ),
        Check::Data => (
            "Further data could set a rule against a fact",
            "No fact in the repository was found to clash with the rule, but further ones could.",
            "Keep such data out with a constraint, or give the rule an exception.",
        ),
        Check::Input => (
            "A remark on a rule file or on the configuration",
            "A file could not be read in full, or something in it bears on the review.",
            "The message names the cause. What could not be read was not reviewed.",
        ),
    };
    json!({
        "id": check.name(),
        "shortDescription": { "text": short },
        "fullDescription": { "text": full },
        "help": { "text": help },
    })
}

fn result(finding: &Alert<'_>, scope: Scope) -> Option<Value> {
    let mut result = json!({
        "ruleId": finding.check.name(),
        "level": level(finding.level),
        "message": message(&finding.text("\n")),
        "locations": [{ "physicalLocation": location(finding.region?) }],
        "partialFingerprints": { "rulewarden/v1": finding.fingerprint },
    });
    let Some(conflict) = finding.conflict else { return Some(result) };
    let related = finding.related().into_iter().enumerate().map(|(index, (label, rule))| {
        json!({ "id": index + 1, "message": message(label), "physicalLocation": location(rule.region()) })
    });
    result["relatedLocations"] = related.collect();
    let editable = finding.fixes.iter().filter(|proposal| proposal.is_stored_as_shown());
    result["fixes"] = editable.map(|proposal| fix(proposal)).collect();
    if scope == Scope::Change {
        let state = if conflict.status == Status::New { "new" } else { "unchanged" };
        result["baselineState"] = state.into();
    }
    if let Some(reason) = &conflict.allowed {
        result["suppressions"] = json!([{ "kind": "inSource", "justification": reason }]);
    }
    Some(result)
}

fn fix(proposal: &Proposal) -> Value {
    let summary = format!("Proposal {}: {}", proposal.id, wording::proposal_summary(proposal));
    let rule = proposal.rule().region();
    json!({
        "description": message(&visible(&sentence(&summary))),
        "artifactChanges": [{
            "artifactLocation": artifact(rule),
            "replacements": [{
                "deletedRegion": extent(rule),
                "insertedContent": { "text": proposal.replacement() },
            }],
        }],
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

/// Even in plain text, SARIF reads `[text](target)` as a link and `{0}` as a placeholder.
fn message(text: &str) -> Value {
    let mut escaped = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        escaped = escaped.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({ "text": escaped })
}
