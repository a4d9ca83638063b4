//! GitHub Actions' workflow commands.

use super::{Alert, alerts};
use crate::analysis::report::Report;
use crate::app::report::Outline;
use crate::app::report::escape::visible;
use crate::app::report::wording::{self};
use crate::program::diagnostic::Level;

pub(crate) fn annotations(report: &Report) -> String {
    let commands: String = alerts(report).iter().map(command).collect();
    commands + &format!("rulewarden: {}\n", wording::summary(&Outline::of(report)))
}

fn command(alert: &Alert<'_>) -> String {
    let mut properties = Vec::new();
    if let Some(region) = alert.region {
        let (start, end) = (region.start, region.end());
        properties.push(format!("file={}", property(region.file.as_str())));
        properties.push(format!("line={},endLine={}", start.line, end.line));
        // GitHub takes columns only within one line, and counts the last one in.
        if start.line == end.line {
            let last = start.column.max(end.column.saturating_sub(1));
            properties.push(format!("col={},endColumn={last}", start.column));
        }
    }
    properties.push(match alert.finding {
        Some(finding) => format!("title=rulewarden {} {}", wording::noun(finding), finding.id),
        None => "title=rulewarden".into(),
    });
    let name = match alert.level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "notice",
    };
    format!("::{name} {}::{}\n", properties.join(","), data(&alert.text("\n")))
}

fn data(text: &str) -> String {
    visible(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
