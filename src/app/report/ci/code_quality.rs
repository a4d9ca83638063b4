//! GitLab's Code Quality report.

use serde_json::{Value, json};

use super::{Alert, alerts};
use crate::analysis::report::Report;
use crate::program::diagnostic::Level;

pub(in crate::app::report) fn code_quality(report: &Report) -> Vec<Value> {
    alerts(report).iter().filter_map(entry).collect()
}

fn entry(alert: &Alert<'_>) -> Option<Value> {
    let (path, begin, end) = match alert.region {
        Some(region) => (region.file.as_str(), region.start.line, region.end().line),
        // Every entry needs a place, and an error must not go unseen for want of one.
        None if alert.level == Level::Error => (".", 1, 1),
        None => return None,
    };
    Some(json!({
        "description": alert.text(" "),
        "check_name": alert.check.name,
        "fingerprint": alert.fingerprint,
        "severity": match alert.level {
            Level::Error => "blocker",
            Level::Warning => "minor",
            Level::Note => "info",
        },
        "location": { "path": path, "lines": { "begin": begin, "end": end } },
    }))
}
