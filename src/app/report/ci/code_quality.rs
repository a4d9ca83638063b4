//! GitLab's Code Quality report.

use serde_json::{Value, json};

use super::{Alert, findings};
use crate::analysis::report::Report;
use crate::program::diagnostic::Level;

pub(in crate::app::report) fn code_quality(report: &Report) -> Vec<Value> {
    findings(report).iter().filter_map(entry).collect()
}

fn entry(finding: &Alert<'_>) -> Option<Value> {
    let (path, begin, end) = match finding.region {
        Some(region) => (region.file.as_str(), region.start.line, region.end().line),
        // Every entry needs a place, and an error must not go unseen for want of one.
        None if finding.level == Level::Error => (".", 1, 1),
        None => return None,
    };
    Some(json!({
        "description": finding.text(" "),
        "check_name": finding.check.name(),
        "fingerprint": finding.fingerprint,
        "severity": match finding.level {
            Level::Error => "blocker",
            Level::Warning => "minor",
            Level::Note => "info",
        },
        "location": { "path": path, "lines": { "begin": begin, "end": end } },
    }))
}
