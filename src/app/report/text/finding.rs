//! A finding and its best repairs, in the manner of a compiler's message. The rest is `explain`'s.

use annotate_snippets::renderer::{AnsiColor, Style};
use anstream::adapter::strip_str;
use rustc_hash::FxHashSet;

use super::excerpt::{self, Mark};
use super::{BOLD, draw, heading, style, title};
use crate::analysis::report::{Age, Cause, Change, Finding, Proposal, ProposalKind, Rule, Scope};
use crate::app::limits::{CHARACTERS_SHOWN, CLAUSE_CHARACTERS, FINDING_LINES, ITEMS_NAMED};
use crate::app::report::escape::visible;
use crate::app::report::outline::DataWarning;
use crate::app::report::wording::{self, count, one_line};
use crate::app::report::{Hints, Outline, reason};
use crate::program::diagnostic::Level;
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax;

const GUTTER: Style = AnsiColor::BrightBlue.on_default().bold();
const HELP: Style = AnsiColor::BrightCyan.on_default().bold();

/// From the fullest form to the shortest. A finding takes the first in which it fits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Excerpts,
    /// A line for each statement.
    Lines,
    /// The same, and repairs go without their new text.
    Titles,
}

fn note(text: &str) -> String {
    format!("  {GUTTER}={GUTTER:#} {}", visible(&one_line(text, CHARACTERS_SHOWN)))
}

/// A statement that comes or goes.
fn changed(change: Change, text: &str) -> String {
    let (sign, colour) = match change {
        Change::Added => ('+', AnsiColor::Green.on_default()),
        Change::Removed => ('-', AnsiColor::Red.on_default()),
    };
    format!("  {colour}{sign} {}{colour:#}", visible(text))
}

/// The first few lines, and how many more there are.
fn first_of(lines: impl ExactSizeIterator<Item = String>, most: usize, noun: &str) -> Vec<String> {
    let shown = if lines.len() > most { most - 1 } else { most };
    let rest = lines.len().saturating_sub(shown);
    let more = (rest > 0).then(|| note(&format!("and {}", count(rest, &format!("more {noun}")))));
    lines.take(shown).chain(more).collect()
}

/// `shown` holds the proposals that were printed under earlier findings.
pub(super) fn message(
    finding: &Finding,
    outline: &Outline<'_>,
    hints: &Hints,
    shown: &mut FxHashSet<Id>,
) -> String {
    let (scope, (best, others)) = (outline.report.scope, outline.choices(finding));
    let marks = marks(finding, scope);
    let (name, style) = style(wording::level(finding));
    let headline = wording::headline(finding, scope);
    let in_layout = |layout| {
        let mut lines = vec![heading(name, style, finding.id, &headline, BOLD)];
        let causes = first_of(finding.causes.iter().map(cause), ITEMS_NAMED / 2, "edit");
        if let Some(failure) = finding.failure() {
            lines.extend(causes);
            lines
                .extend(marks.first().map(|_| note(&format!("{}:", wording::core_label(failure)))));
            lines.extend(statements(&marks, layout));
        } else {
            lines.extend(statements(&marks, layout));
            lines.extend(causes.first().map(|_| note("brought by:")));
            lines.extend(causes);
        }
        lines.extend(notes(finding).iter().map(|text| note(text)));
        for proposal in &best {
            lines.extend(repair(proposal, finding, hints, shown.contains(&proposal.id), layout));
        }
        lines.push(further(finding, others.len(), hints));
        lines
    };
    let fuller = [Layout::Excerpts, Layout::Lines].into_iter().map(in_layout);
    let fitting = fuller.into_iter().find(|lines| lines.len() <= FINDING_LINES);
    let lines = fitting.unwrap_or_else(|| in_layout(Layout::Titles));
    shown.extend(best.iter().map(|proposal| proposal.id));
    aligned(&lines)
}

/// Moves the lines that have no number under the gutter of those that have one.
fn aligned(lines: &[String]) -> String {
    let plain: Vec<_> = lines.iter().map(|line| strip_str(line).to_string()).collect();
    let arrow = plain.iter().find(|line| line.trim_start().starts_with("--> "));
    let digits = arrow.map_or(1, |line| line.len() - line.trim_start().len());
    let line = |(line, plain): (&String, &String)| {
        let is_ours = ["  = ", "  + ", "  - "].iter().any(|start| plain.starts_with(start));
        format!("{}{line}\n", " ".repeat(if is_ours { digits.saturating_sub(1) } else { 0 }))
    };
    lines.iter().zip(&plain).map(line).collect()
}

fn cause(cause: &Cause) -> String {
    let text = one_line(&cause.text, CLAUSE_CHARACTERS);
    changed(cause.change, &format!("{}:{}: {text}", cause.file, cause.position.line))
}

/// The witness, and what the reason adds to the lines above.
fn notes(finding: &Finding) -> Vec<String> {
    let reason = match finding.verdict() {
        Verdict::Confirmed => reason::beyond_the_statements(finding),
        verdict => Some(format!("{}: {}", wording::verdict(verdict), reason::reason(finding))),
    };
    wording::witness(finding, "")
        .into_iter()
        .chain(reason)
        .chain(wording::remarks(finding))
        .collect()
}

fn marks<'a>(finding: &'a Finding, scope: Scope) -> Vec<Mark<'a>> {
    let mark = |(index, rule): (usize, &'a Rule)| {
        let is = |other: Option<&Rule>| other.is_some_and(|other| std::ptr::eq(other, rule));
        let is_primary = is(finding.primary());
        let label = match (finding.failure(), finding.constraint()) {
            (Some(failure), _) => wording::values(failure, index),
            (_, None) if is_primary => Some("derives the opposite".into()),
            (_, constraint) if is(constraint) => Some("forbids the two together".into()),
            _ => Some("derived here".into()),
        };
        let new = (scope == Scope::Change && rule.age == Age::New).then(|| "new".to_owned());
        let label = new.into_iter().chain(label).collect::<Vec<_>>().join(", and ");
        Mark { rule, is_primary, label }
    };
    finding.by_weight().into_iter().map(mark).collect()
}

fn statements(marks: &[Mark<'_>], layout: Layout) -> Vec<String> {
    let fits = layout == Layout::Excerpts && marks.len() <= ITEMS_NAMED;
    if let Some(excerpts) = fits.then(|| excerpt::statements(marks)).flatten() {
        let drawn = draw(&[title(Level::Error, "").elements(excerpts)]);
        let is_bare = |line: &&str| strip_str(line).to_string().trim() == "|";
        return drawn.lines().skip(1).filter(|line| !is_bare(line)).map(str::to_owned).collect();
    }
    let line = |Mark { rule, label, .. }: &Mark<'_>| {
        let label = if label.is_empty() { String::new() } else { format!("  ({label})") };
        let text = one_line(&rule.text, CLAUSE_CHARACTERS);
        let line = format!("{}:{}: {text}{label}", rule.place(), rule.position.column);
        format!("  {GUTTER}|{GUTTER:#} {}", visible(&line))
    };
    first_of(marks.iter().map(line), ITEMS_NAMED, "statement")
}

fn repair(
    proposal: &Proposal,
    finding: &Finding,
    hints: &Hints,
    is_known: bool,
    layout: Layout,
) -> Vec<String> {
    let also = match proposal.resolves.len() {
        _ if is_known && proposal.is_taken() => ", applied above".into(),
        _ if is_known => ", shown above".into(),
        0 | 1 => String::new(),
        all => format!(", which also resolves {}", count(all - 1, "other finding")),
    };
    let title = wording::proposal_title(proposal, finding) + &also;
    let mut lines = vec![heading("help", HELP, proposal.id, &title, Style::new())];
    if is_known {
        return lines;
    }
    // A revert's text is that of the causes, and a spelling's stands in its title.
    let is_told = matches!(proposal.kind, ProposalKind::Revert | ProposalKind::Spelling);
    if layout != Layout::Titles && !is_told {
        let text = proposal.replacement();
        let rules = syntax::statements(text).flatten().map(|rule| rule.span.of(text));
        lines.extend(rules.map(|rule| changed(Change::Added, &one_line(rule, CLAUSE_CHARACTERS))));
        let input = proposal.changed_input().map(wording::facts);
        lines.extend(input.map(|input| note(&format!("changes the answer for: {input}"))));
    }
    let patch = proposal.patch.as_ref().map_or(String::new(), |path| format!("patch: {path}; "));
    let command = format!("apply with: {}", wording::fix_command(proposal.id, finding, hints));
    lines.push(note(&(patch + if proposal.is_taken() { "applied" } else { &command })));
    lines
}

/// The way to accept it, and the way to all that is left out here.
fn further(finding: &Finding, others: usize, hints: &Hints) -> String {
    // The reason of an undecided conflict says this already.
    let accept = (finding.blocks && finding.verdict() != Verdict::Possible)
        .then(|| format!("accept it with `{}`, or ", wording::allow_comment(finding.id)));
    let more = if others == 0 { "more".into() } else { count(others, "other proposal") };
    let command = visible(&wording::explain_command(finding, hints));
    format!("{HELP}help{HELP:#}: {}see {more} with: {command}", accept.unwrap_or_default())
}

pub(super) fn data_warning(warning: &DataWarning<'_>) -> String {
    let marks = [
        Mark { rule: warning.rule, is_primary: true, label: "the rule".into() },
        Mark { rule: warning.fact, is_primary: false, label: "the fact".into() },
    ];
    let (name, style) = style(Level::Warning);
    let mut lines =
        vec![heading(name, style, warning.example.id, &wording::data_warning(warning), BOLD)];
    lines.extend(statements(&marks, Layout::Excerpts));
    lines.extend(wording::witness(warning.example, "").map(|text| note(&text)));
    lines.push(note("this does not block: no clash was found among the facts in the repository"));
    aligned(&lines)
}
