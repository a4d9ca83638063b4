//! The report for a person at a terminal. It holds ANSI styles, which the caller strips where
//! they are not wanted; users' own control characters never get through.

mod excerpt;
mod explain;
mod finding;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Group, Renderer};
use rustc_hash::FxHashSet;

pub(crate) use explain::explain;

use super::escape::{visible, visible_lines, without_commands};
use super::wording::{self, clip, count, one_line};
use super::{Hints, Outline};
use crate::analysis::report::{Finding, Proposal, Report};
use crate::app::limits::{CHARACTERS_SHOWN, ENTRIES_SHOWN, FINDINGS_IN_FULL};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;

const RENDERER: Renderer = Renderer::styled().term_width(240);
pub(super) const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();

pub(super) fn render(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut blocks = messages(&report.diagnostics);
    let mut shown = FxHashSet::default();
    let (in_full, in_brief) = outline.live.split_at(outline.open().min(FINDINGS_IN_FULL));
    blocks.extend(in_full.iter().map(|found| finding::message(found, &outline, hints, &mut shown)));

    let brief = |(name, style), finding: &Finding, text: String| {
        heading(name, style, finding.id, &(text + &wording::brief(finding)), Style::new())
    };
    blocks.push(lines(in_brief, wording::common_noun(in_brief), |finding| {
        brief(style(wording::level(finding)), finding, wording::headline(finding, report.scope))
    }));
    blocks.extend(outline.data_warnings.iter().take(ENTRIES_SHOWN).map(finding::data_warning));
    blocks.push(not_shown(outline.data_warnings.len(), ENTRIES_SHOWN, "warning"));
    blocks.push(lines(&outline.refuted, "refuted pair", |pair| {
        let reason = visible(&clip(&wording::reason(pair), CHARACTERS_SHOWN));
        format!("{}\n  {reason}", brief(("refuted", GOOD), pair, wording::heads(pair)))
    }));
    blocks.push(lines(&outline.resolved, "resolved finding", |finding| {
        brief(("resolved", GOOD), finding, wording::headline(finding, report.scope))
    }));

    let unmentioned = |proposal: &&Proposal| proposal.is_taken() && !shown.contains(&proposal.id);
    let applied: Vec<_> = report.proposals.iter().filter(unmentioned).collect();
    blocks.push(lines(&applied, "applied repair", |proposal| {
        heading("applied", GOOD, proposal.id, &wording::proposal_summary(proposal), Style::new())
    }));
    blocks.push(closing(&outline));
    blocks.retain(|block| !block.is_empty());
    without_commands(&blocks.join("\n"))
}

pub(super) fn style(level: Level) -> (&'static str, Style) {
    match level {
        Level::Error => ("error", AnsiColor::BrightRed.on_default().bold()),
        Level::Warning => ("warning", AnsiColor::Yellow.on_default().bold()),
        Level::Note => ("note", GOOD),
    }
}

/// `error[9c41f07a2b]: text`, on one line.
fn heading(name: &str, style: Style, id: Id, text: &str, weight: Style) -> String {
    let text = visible(&one_line(text, CHARACTERS_SHOWN));
    format!("{style}{name}[{id}]{style:#}: {weight}{text}{weight:#}")
}

fn title(level: Level, text: &str) -> annotate_snippets::Title<'static> {
    let level = match level {
        Level::Error => annotate_snippets::Level::ERROR,
        Level::Warning => annotate_snippets::Level::WARNING,
        Level::Note => annotate_snippets::Level::NOTE,
    };
    level.primary_title(visible_lines(&clip(text, CHARACTERS_SHOWN)))
}

fn draw(groups: &[Group<'_>]) -> String {
    RENDERER.render(groups) + "\n"
}

/// Diagnostics with no report around them.
pub(crate) fn diagnostics(diagnostics: &[Diagnostic]) -> String {
    without_commands(&messages(diagnostics).concat())
}

fn messages(diagnostics: &[Diagnostic]) -> Vec<String> {
    let mut worst_first: Vec<_> = diagnostics.iter().collect();
    worst_first.sort_by_key(|diagnostic| diagnostic.level);
    let shown = worst_first.into_iter().take(ENTRIES_SHOWN).map(|diagnostic| {
        draw(&[title(diagnostic.level, &diagnostic.message).elements(excerpt::place(diagnostic))])
    });
    shown.chain([not_shown(diagnostics.len(), ENTRIES_SHOWN, "message")]).collect()
}

fn lines<T>(entries: &[T], noun: &str, line: impl Fn(&T) -> String) -> String {
    let shown: String = entries.iter().take(ENTRIES_SHOWN).map(|e| line(e) + "\n").collect();
    shown + &not_shown(entries.len(), ENTRIES_SHOWN, noun)
}

fn not_shown(total: usize, shown: usize, noun: &str) -> String {
    match total.saturating_sub(shown) {
        0 => String::new(),
        rest => {
            let rest = count(rest, &format!("more {noun}"));
            format!("... and {rest} left out here, and listed by `--format json`\n")
        }
    }
}

fn closing(outline: &Outline<'_>) -> String {
    let report = outline.report;
    let mut text = lines(&report.left_out, "note", |sentence| {
        format!("{GOOD}note{GOOD:#}: {}", visible(&clip(sentence, CHARACTERS_SHOWN)))
    });
    let style = if report.blocks() || report.has_errors() { style(Level::Error).1 } else { GOOD };
    text += &format!("{style}rulewarden{style:#}: {BOLD}{}{BOLD:#}\n", wording::summary(outline));
    text
}
