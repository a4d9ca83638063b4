//! The sentences that the formats share. Clingo text stands between backticks, and nothing here
//! is escaped: that is each format's job.

use std::borrow::Cow;
use std::fmt::Display;

use super::escape::shell_words;
use super::outline::DataWarning;
pub(crate) use super::reason::reason;
use super::{Hints, Outline};
use crate::analysis::repair::{Hazard, Safety};
use crate::analysis::report::{
    Cause, Change, Failure, FailureKind, Fate, Finding, Proposal, ProposalKind, Scope, Status,
};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, Verdict};

const LITERAL_CHARACTERS: usize = 200;
pub(crate) const CAUSES_SHOWN: usize = 5;
const LIST_ITEMS: usize = 60;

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
    format!("`{}`", one_line(text, LITERAL_CHARACTERS))
}

pub(crate) fn diagnostic_place(diagnostic: &Diagnostic) -> Option<String> {
    let numbers = [diagnostic.line, diagnostic.column].into_iter().flatten();
    let file = diagnostic.file.as_ref()?.to_string();
    Some(numbers.fold(file, |place, number| format!("{place}:{number}")))
}

fn list(items: &[impl Display], suffix: &str, separator: &str) -> String {
    let shown = items.iter().take(LIST_ITEMS);
    let mut parts: Vec<_> =
        shown.map(|item| one_line(&item.to_string(), LITERAL_CHARACTERS) + suffix).collect();
    if items.len() > LIST_ITEMS {
        parts.push(format!("… and {} more", items.len() - LIST_ITEMS));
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

pub(crate) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Confirmed => "confirmed",
        Verdict::Possible => "possible",
        Verdict::Prunes => "prunes",
        Verdict::Refuted => "refuted",
    }
}

/// How loudly a conflict is reported.
pub(crate) fn level(conflict: &Finding) -> Level {
    if conflict.blocks {
        Level::Error
    } else if conflict.status == Status::New
        && conflict.allowed.is_none()
        && conflict.verdict() != Verdict::Refuted
    {
        Level::Warning
    } else {
        Level::Note
    }
}

pub(crate) fn noun(finding: &Finding) -> &'static str {
    if finding.conflict().is_some() { "conflict" } else { "failure" }
}

/// A conflict's two heads: `` `flies(X)` and `-flies(X)` ``.
pub(crate) fn heads(conflict: &Finding) -> String {
    conflict.rules().iter().map(|rule| code(rule.head_text())).collect::<Vec<_>>().join(" and ")
}

/// `for D = back and T = 2`, for the statement of a failure's core with this index.
pub(crate) fn values(failure: &Failure, statement: usize) -> Option<String> {
    let own = failure.values.iter().filter(|(at, values)| *at == statement && !values.is_empty());
    let instances = own.map(|(_, values)| {
        let values = values.iter().map(|(name, value)| format!("{name} = {}", value.named(&[])));
        format!("for {}", values.collect::<Vec<_>>().join(", "))
    });
    let instances: Vec<_> = instances.collect();
    (!instances.is_empty()).then(|| list(&instances, "", " and "))
}

pub(crate) fn headline(conflict: &Finding, scope: Scope) -> String {
    if let Some(failure) = conflict.failure() {
        let instance = failure.instance.as_ref().map_or("the program".into(), |p| code(p.as_str()));
        return match failure.kind {
            FailureKind::Unsatisfiable => format!("{instance} has no answer set"),
            FailureKind::Expectation(_) => format!("{instance} does not get what it expects"),
            FailureKind::Violation => "an input that was fine has no answer set".into(),
        };
    }
    let heads = heads(conflict);
    let brought = scope == Scope::Change && conflict.status == Status::New;
    let claim = match (conflict.verdict(), brought) {
        _ if conflict.status == Status::Resolved => return format!("{heads} no longer conflict"),
        (Verdict::Refuted, _) => return format!("{heads} never both follow from these rules"),
        (Verdict::Possible, true) => format!("this change may let {heads} both follow"),
        (Verdict::Possible, false) => format!("{heads} might both follow"),
        (_, true) => format!("this change lets {heads} both follow"),
        (_, false) => format!("{heads} can both follow"),
    };
    let choices = if conflict.verdict() == Verdict::Prunes { " under some choices" } else { "" };
    let forbidden = conflict.constraint().map_or("", |_| ", which a constraint forbids");
    let existing = if conflict.status == Status::Existing { " (existing)" } else { "" };
    format!("{claim}{choices}{forbidden}{existing}")
}

/// What the witness shows; the facts follow after a colon.
pub(crate) fn witness_label(conflict: &Finding) -> &'static str {
    if conflict.verdict() == Verdict::Confirmed {
        "no answer set for"
    } else {
        "both rules fire for"
    }
}

pub(crate) fn cause(cause: &Cause) -> String {
    let (verb, version) = match cause.change {
        Change::Added => ("adding", ""),
        Change::Removed => ("removing", " of the old version"),
    };
    let place = code(&format!("{}:{}", cause.file, cause.position.line));
    format!("brought by {verb} {} at {place}{version}", code(&cause.text))
}

/// The line for `rulewarden.toml` that rules the witness out.
pub(crate) fn assume_line(conflict: &Finding) -> Option<String> {
    // JSON's escapes are TOML's too.
    let quoted = super::json::assume(conflict)
        .iter()
        .map(|text| serde_json::Value::from(&**text).to_string());
    let quoted: Vec<_> = quoted.collect();
    (!quoted.is_empty()).then(|| format!("assume = [{}]", quoted.join(", ")))
}

pub(crate) fn allowed(conflict: &Finding) -> Option<String> {
    conflict.allowed.as_deref().map(|reason| match reason {
        "" => "allowed by a comment".into(),
        reason => format!("allowed by a comment: {}", one_line(reason, 500)),
    })
}

pub(crate) fn allow_comment(id: Id) -> String {
    format!("% rulewarden: allow {id} REASON")
}

/// The witness, the verdict and what else is known of a conflict, a sentence each.
pub(crate) fn details(conflict: &Finding) -> Vec<String> {
    let mut details = Vec::new();
    if let Some(witness) = &conflict.witness {
        let input =
            if witness.is_empty() { facts(witness) } else { format!("`{}`", facts(witness)) };
        details.push(capitalised(&format!("{}: {input}", witness_label(conflict))));
    }
    details.push(capitalised(&format!("{}: {}", verdict(conflict.verdict()), reason(conflict))));
    details.extend(conflict.causes.iter().take(CAUSES_SHOWN).map(|edit| sentence(&cause(edit))));
    details.extend(assume_line(conflict).map(|line| {
        format!("If no real input is like that, say so in `rulewarden.toml`: `{line}`")
    }));
    let held_back = conflict.held_back.iter();
    details.extend(held_back.map(|why| sentence(&format!("not repaired by the policy: {why}"))));
    details.extend(allowed(conflict).map(|clause| sentence(&clause)));
    details
}

pub(crate) fn data_warning(warning: &DataWarning<'_>) -> String {
    let others = match warning.count - 1 {
        0 => String::new(),
        more => format!(" and {}", count(more, "other fact")),
    };
    format!("further data could make this rule contradict {}{others}", code(&warning.fact.text))
}

/// What a proposal does to its rule.
pub(crate) fn action(proposal: &Proposal) -> String {
    match proposal.extensions.as_slice() {
        _ if proposal.kind == ProposalKind::Revert => "take the edit back".into(),
        [] => "remove the rule".into(),
        [added] if proposal.kind == ProposalKind::Defer => {
            format!("make the rule a default, with {}", code(&literals(added)))
        }
        [added] => format!("add {}", code(&literals(added))),
        copies => format!("split the rule into {} narrower ones", copies.len()),
    }
}

/// What a proposal does about one of its conflicts.
pub(crate) fn proposal_title(proposal: &Proposal, conflict: &Finding) -> String {
    let winner = code(conflict.adversary_of(proposal.rule()).head_text());
    format!("let {winner} win: {}", action(proposal))
}

/// What follows from a conflict's witness with the proposal, as a clause.
pub(crate) fn conclusion(proposal: &Proposal, conflict: &Finding) -> Option<String> {
    let (left, own) = (proposal.conclusions_in(conflict)?, &conflict.literal_of(proposal.rule())?);
    Some(match left {
        [] => "neither of the two follows".into(),
        _ if left.contains(own) => format!(
            "this rule no longer derives {}, but a copy of it or another rule still does, and must yield too",
            code(own)
        ),
        _ => format!("{} follows", code(&literals(left))),
    })
}

/// What a proposal costs: `effect 0, keeps every other answer`.
pub(crate) fn merits(proposal: &Proposal) -> String {
    let answers = match proposal.lossless() {
        // That is no merit in a rule that, say, never fires.
        Some(true) if proposal.safe() == Some(false) => "",
        Some(true) => ", keeps every other answer",
        Some(false) => ", changes other answers",
        None => ", may change other answers",
    };
    let safety = match proposal.safety {
        Safety::Safe => String::new(),
        Safety::Unsafe(found) => format!(", unsafe: {}", hazard(found)),
        Safety::Undecided => ", not proved safe".into(),
    };
    format!("effect {}{answers}{safety}", proposal.effect)
}

pub(crate) fn hazard(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::NeverFires => "the rule could never fire again",
        Hazard::OddLoop => "it closes an odd loop",
        Hazard::NewConflict => "it brings a new conflict",
    }
}

/// A proposal in a line: where, what, and at what cost.
pub(crate) fn proposal_summary(proposal: &Proposal) -> String {
    format!("at {}, {} ({})", proposal.rule().place(), action(proposal), merits(proposal))
}

pub(crate) fn fix_command(id: Id, hints: &Hints) -> String {
    format!("{} --pick {id}", command("fix", hints))
}

pub(crate) fn explain_command(id: Id, hints: &Hints) -> String {
    command(&format!("explain {id}"), hints)
}

fn command(start: &str, hints: &Hints) -> String {
    let cd = hints.folder.as_ref().map(|folder| format!("cd {} && ", shell_words([folder])));
    let gap = if hints.arguments.is_empty() { "" } else { " " };
    format!("{}rulewarden {start}{gap}{}", cd.unwrap_or_default(), shell_words(&hints.arguments))
}

/// The outcome in one line, with no full stop.
pub(crate) fn summary(outline: &Outline<'_>) -> String {
    let report = outline.report;
    let live = |keep: fn(&Finding) -> bool| outline.live.iter().filter(|c| keep(c)).count();
    let blocking = live(|conflict| conflict.blocks);
    let passing = live(|conflict| !conflict.blocks && conflict.status == Status::New);
    let errors = report.diagnostics.iter().filter(|found| found.level == Level::Error).count();
    let noun = if report.scope == Scope::Change { "new conflict" } else { "conflict" };
    let files = count(report.files, "file");
    let mut parts = vec![match (blocking, passing) {
        (0, 0) if report.files == 0 && errors > 0 => "nothing was checked".into(),
        (0, 0) if report.files == 0 => format!("no {noun}s, and no rule file"),
        (0, 0) if outline.data_warnings.is_empty() => format!("no {noun}s in {files}"),
        (0, 0) => format!("nothing blocks in {files}"),
        (0, 1) => format!("1 {noun} in {files}, which does not block"),
        (0, _) => format!("{passing} {noun}s in {files}, none of which blocks"),
        (1, _) => format!("1 {noun} blocks"),
        _ if report.is_cut_short && blocking == report.findings.len() => {
            format!("at least {blocking} {noun}s block")
        }
        _ => format!("{blocking} {noun}s block"),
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
