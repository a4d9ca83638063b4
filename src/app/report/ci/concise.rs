//! A line for each finding, as editors and `grep` read them.

use super::{Alert, alerts};
use crate::analysis::report::Report;
use crate::app::report::escape::{visible, without_commands};
use crate::app::report::text::{BOLD, style};
use crate::app::report::wording;

pub(in crate::app::report) fn concise(report: &Report) -> String {
    // This form lists no proposals, so it matters only that findings are left out.
    let is_news =
        |alert: &&Alert<'_>| report.is_cut_short || !report.left_out.contains(&alert.headline);
    without_commands(&alerts(report).iter().filter(is_news).map(line).collect::<String>())
}

fn line(alert: &Alert<'_>) -> String {
    let place = alert.region.map_or("rulewarden".into(), |region| {
        visible(&format!("{}:{}:{}", region.file, region.start.line, region.start.column))
    });
    let id = alert.finding.map_or(String::new(), |finding| format!("[{}]", finding.id));
    let mut text = alert.headline.clone();
    if let Some(finding) = alert.finding {
        text += &wording::brief(finding);
        text.extend(wording::witness(finding, "").map(|witness| format!("; {witness}")));
    }
    let (level, style) = style(alert.level);
    format!("{BOLD}{place}{BOLD:#}: {style}{level}{id}{style:#}: {}\n", super::plain(&text))
}
