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
use super::wording::{self, clip, count};
use super::{Hints, Outline};
use crate::analysis::report::{Finding, Proposal, Report, Rule, Scope};
use crate::program::diagnostic::{Diagnostic, Level};

const CONFLICTS_IN_FULL: usize = 30;
const DIAGNOSTICS_SHOWN: usize = 50;
/// For each of the lists that take a line or a few for an entry.
const ENTRIES_SHOWN: usize = 50;
const MESSAGE_CHARACTERS: usize = 4_000;
const RENDERER: Renderer = Renderer::styled().term_width(240);
const BOLD: Style = Style::new().bold();

pub(super) fn render(report: &Report, hints: &Hints) -> String {
    let outline = Outline::of(report);
    let mut blocks = messages(&report.diagnostics);

    let mut shown = FxHashSet::default();
    let (in_full, in_brief) = outline.live.split_at(outline.live.len().min(CONFLICTS_IN_FULL));
    for conflict in in_full {
        let mut groups = vec![finding::conflict(conflict, report.scope)];
        groups.extend(finding::repairs(conflict, &outline, hints, &mut shown));
        blocks.push(draw(&groups));
    }
    blocks.push(lines(in_brief, "conflict", |conflict| brief(conflict, report.scope)));

    let warnings = outline.data_warnings.iter().take(ENTRIES_SHOWN);
    blocks.extend(warnings.map(|warning| draw(&[finding::data_warning(warning)])));
    blocks.push(not_shown(outline.data_warnings.len(), ENTRIES_SHOWN, "warning"));
    blocks.push(lines(&outline.refuted, "refuted pair", |conflict| {
        let reason = visible(&clip(&wording::reason(conflict), MESSAGE_CHARACTERS));
        format!("{}\n  {reason}", settled("refuted", conflict))
    }));
    blocks.push(lines(&outline.resolved, "resolved conflict", |c| settled("resolved", c)));

    let unmentioned = |proposal: &&Proposal| proposal.is_taken() && !shown.contains(&proposal.id);
    let applied: Vec<_> = report.proposals.iter().filter(unmentioned).collect();
    blocks.push(lines(&applied, "applied repair", |proposal| {
        format!("{GOOD}applied[{}]{GOOD:#}: {}", proposal.id, proposal_summary(proposal))
    }));
    blocks.push(closing(&outline));
    blocks.retain(|block| !block.is_empty());
    without_commands(&blocks.join("\n"))
}

/// One proposal in a line, with no styles: where, what, and at what cost.
fn proposal_summary(proposal: &Proposal) -> String {
    visible(&wording::proposal_summary(proposal))
}

const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();

fn style(level: Level) -> (&'static str, Style) {
    match level {
        Level::Error => ("error", AnsiColor::BrightRed.on_default().bold()),
        Level::Warning => ("warning", AnsiColor::Yellow.on_default().bold()),
        Level::Note => ("note", GOOD),
    }
}

fn title(level: Level, text: &str) -> annotate_snippets::Title<'static> {
    let level = match level {
        Level::Error => annotate_snippets::Level::ERROR,
        Level::Warning => annotate_snippets::Level::WARNING,
        Level::Note => annotate_snippets::Level::NOTE,
    };
    level.primary_title(visible_lines(&clip(text, MESSAGE_CHARACTERS)))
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
    let shown = worst_first.into_iter().take(DIAGNOSTICS_SHOWN).map(|diagnostic| {
        draw(&[title(diagnostic.level, &diagnostic.message).elements(excerpt::place(diagnostic))])
    });
    shown.chain([not_shown(diagnostics.len(), DIAGNOSTICS_SHOWN, "message")]).collect()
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

fn places(conflict: &Finding) -> String {
    format!("({})", conflict.rules().iter().map(Rule::place).collect::<Vec<_>>().join(", "))
}

fn brief(conflict: &Finding, scope: Scope) -> String {
    let (name, style) = style(wording::level(conflict));
    let text = visible(&format!("{} {}", wording::headline(conflict, scope), places(conflict)));
    format!("{style}{name}[{}]{style:#}: {text}", conflict.id)
}

fn settled(how: &str, conflict: &Finding) -> String {
    let text = visible(&format!("{} {}", wording::heads(conflict), places(conflict)));
    format!("{GOOD}{how}[{}]{GOOD:#}: {text}", conflict.id)
}

fn closing(outline: &Outline<'_>) -> String {
    let report = outline.report;
    let mut text = lines(&report.left_out, "note", |sentence| {
        format!("{GOOD}note{GOOD:#}: {}", visible(&clip(sentence, MESSAGE_CHARACTERS)))
    });
    let style = if report.blocks() || report.has_errors() { style(Level::Error).1 } else { GOOD };
    text += &format!("{style}rulewarden{style:#}: {BOLD}{}{BOLD:#}\n", wording::summary(outline));
    text
}
