//! The sentences that the formats share. Clingo text stands between backticks, and nothing here
//! is escaped: that is each format's job.

mod finding;
mod held_back;
mod proposal;

use std::borrow::Cow;
use std::fmt::Display;

pub(crate) use self::{finding::*, proposal::*};
use super::escape::shell_words;
use super::outline::DataWarning;
pub(crate) use super::reason::reason;
use super::{Hints, Outline};
use crate::analysis::report::{Fate, Finding, Scope, Status};
use crate::app::limits::{CLAUSE_CHARACTERS, ENTRIES_SHOWN, ITEMS_NAMED};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;

/// `1 rule`, `2 rules`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// At most `characters` of the text, and an ellipsis if there was more.
pub(crate) fn clip(text: &str, characters: usize) -> Cow<'_, str> {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// The start of the text, with each line break and the indentation around it as one space.
pub(crate) fn one_line(text: &str, characters: usize) -> String {
    clip(text, characters).lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

/// A stretch of a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Segment<'a> {
    Words(&'a str),
    Code(&'a str),
}

/// Splits a sentence at its backticks, other than those inside a clingo string.
pub(crate) fn segments(mut sentence: &str) -> Vec<Segment<'_>> {
    let mut found = Vec::new();
    while let Some((words, rest)) = sentence.split_once('`') {
        let (mut in_string, mut escaped) = (false, false);
        let closing = rest.bytes().position(|byte| {
            in_string ^= byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            byte == b'`' && !in_string
        });
        let Some(end) = closing.or_else(|| rest.find('`')) else { break };
        found.extend([Segment::Words(words), Segment::Code(&rest[..end])]);
        sentence = &rest[end + 1..];
    }
    found.push(Segment::Words(sentence));
    found
}

/// The clause with a capital and a full stop.
pub(crate) fn sentence(clause: &str) -> String {
    let stop = if clause.ends_with(['.', '!', '?']) { "" } else { "." };
    capitalised(clause) + stop
}

pub(crate) fn capitalised(clause: &str) -> String {
    let mut characters = clause.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

pub(crate) fn code(text: &str) -> String {
    format!("`{}`", one_line(text, CLAUSE_CHARACTERS))
}

pub(crate) fn diagnostic_place(diagnostic: &Diagnostic) -> Option<String> {
    let numbers = [diagnostic.line, diagnostic.column].into_iter().flatten();
    let file = diagnostic.file.as_ref()?.to_string();
    Some(numbers.fold(file, |place, number| format!("{place}:{number}")))
}

fn list(items: &[impl Display], suffix: &str, separator: &str) -> String {
    let shown = items.iter().take(ENTRIES_SHOWN);
    let mut parts: Vec<_> =
        shown.map(|item| one_line(&item.to_string(), CLAUSE_CHARACTERS) + suffix).collect();
    if items.len() > ENTRIES_SHOWN {
        parts.push(format!("… and {} more", items.len() - ENTRIES_SHOWN));
    }
    parts.join(separator)
}

/// An input as clingo reads it: `bird(x). penguin(x).`
pub(crate) fn facts(input: &[impl Display]) -> String {
    if input.is_empty() { "the empty input".into() } else { list(input, ".", " ") }
}

pub(crate) fn literals(literals: &[impl Display]) -> String {
    if literals.is_empty() { "nothing".into() } else { list(literals, "", ", ") }
}

/// `a, b and c`.
pub(crate) fn series(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A series of the first few, and how many more there are.
pub(crate) fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = (items.len() > ITEMS_NAMED).then(|| format!("{} more", items.len() - ITEMS_NAMED));
    series(items.take(ITEMS_NAMED).chain(more), "and")
}

pub(crate) fn data_warning(warning: &DataWarning<'_>) -> String {
    let others = match warning.count - 1 {
        0 => String::new(),
        more => format!(" and {}", count(more, "other fact")),
    };
    format!("further data could make this rule contradict {}{others}", code(&warning.fact.text))
}

/// What applies a proposal. Where `fix` would not find it, that is its patch.
pub(crate) fn fix_command(id: Id, finding: &Finding, hints: &Hints) -> String {
    match review_needed(finding, hints) {
        None => format!("{} --pick {id}", command("fix", &hints.arguments, hints)),
        Some(arguments) => {
            let (review, folder) = (command("review", arguments, hints), ".rulewarden/patches");
            format!("{review} --patches {folder} -o /dev/null; git apply {folder}/{id}.patch")
        }
    }
}

pub(crate) fn explain_command(finding: &Finding, hints: &Hints) -> String {
    let arguments = review_needed(finding, hints).unwrap_or(&hints.arguments);
    command(&format!("explain {}", finding.id), arguments, hints)
}

/// The arguments of the review, if the files alone would not show the same.
fn review_needed<'a>(finding: &Finding, hints: &'a Hints) -> Option<&'a [String]> {
    let review = hints.review.as_ref()?;
    (review.is_configured_apart || finding.failure().is_some()).then_some(&review.arguments[..])
}

fn command(start: &str, arguments: &[String], hints: &Hints) -> String {
    let cd = hints.folder.as_ref().map(|folder| format!("cd {} && ", shell_words([folder])));
    let gap = if arguments.is_empty() { "" } else { " " };
    format!("{}rulewarden {start}{gap}{}", cd.unwrap_or_default(), shell_words(arguments))
}

/// The outcome in one line, with no full stop.
pub(crate) fn summary(outline: &Outline<'_>) -> String {
    let report = outline.report;
    if let Some(diff) = report.diff.as_ref().filter(|_| report.scope == Scope::Answers) {
        return super::answers::summary(diff);
    }
    let live = |keep: fn(&Finding) -> bool| outline.live.iter().filter(|c| keep(c)).count();
    let is_blocking = |finding: &Finding| finding.blocks;
    let is_passing = |finding: &Finding| !finding.blocks && finding.status == Status::New;
    let (blocking, passing) = (live(is_blocking), live(is_passing));
    let errors = report.diagnostics.iter().filter(|found| found.level == Level::Error).count();
    let new = if report.scope == Scope::Change { "new " } else { "" };
    let tally = |keep: fn(&Finding) -> bool| {
        let failures = outline.live.iter().filter(|f| keep(f) && f.failure().is_some()).count();
        let kinds = [(live(keep) - failures, "conflict"), (failures, "failure")].into_iter();
        let kinds = kinds.filter(|(number, _)| *number > 0);
        series(kinds.map(|(number, noun)| count(number, &format!("{new}{noun}"))), "and")
    };
    let (stopping, others) = (tally(is_blocking), tally(is_passing));
    let files = count(report.files, "file");
    let mut parts = vec![match (blocking, passing) {
        (0, 0) if report.files == 0 && errors > 0 => "nothing was checked".into(),
        (0, 0) if report.files == 0 => format!("no {new}conflicts, and no rule file"),
        (0, 0) if outline.data_warnings.is_empty() => format!("no {new}conflicts in {files}"),
        (0, 0) => format!("nothing blocks in {files}"),
        (0, 1) => format!("{others} in {files}, which does not block"),
        (0, _) => format!("{others} in {files}, none of which blocks"),
        (1, _) => format!("{stopping} blocks"),
        _ if report.is_cut_short && blocking == report.findings.len() => {
            format!("at least {stopping} block")
        }
        _ => format!("{stopping} block"),
    }];
    let mut add = |number: usize, text: String| parts.extend((number > 0).then_some(text));
    if blocking > 0 {
        add(passing, format!("{passing} more {} not", if passing == 1 { "does" } else { "do" }));
    }
    let data = outline.data_warnings.len();
    add(data, format!("{} about data", count(data, "warning")));
    let existing = live(|conflict| conflict.status == Status::Existing);
    add(existing, format!("{existing} existing"));
    add(outline.resolved.len(), format!("{} resolved", outline.resolved.len()));
    add(outline.refuted.len(), format!("{} refuted", outline.refuted.len()));
    let with = |fate| report.proposals.iter().filter(|proposal| proposal.fate == fate).count();
    let applied = with(Fate::Applied);
    add(applied, format!("{} applied", count(applied, "repair")));
    add(errors, format!("{} in the input", count(errors, "error")));
    parts.extend(super::gaps::clause(&report.gaps));
    let outcome = parts.join(", ");
    match with(Fate::WouldApply) {
        0 => outcome,
        repairs => format!("dry run, as if {} had been made: {outcome}", count(repairs, "repair")),
    }
}
