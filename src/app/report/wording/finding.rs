//! What is said of a finding.

use super::{capitalised, code, facts, list, one_line, sentence, some_of};
use crate::analysis::report::{Cause, Change, Failure, FailureKind, Finding, Scope, Status, Unmet};
use crate::app::limits::{CLAUSE_CHARACTERS, ITEMS_NAMED};
use crate::app::report::reason::reason;
use crate::program::diagnostic::Level;
use crate::program::vocabulary::{Id, Verdict};

pub(crate) fn noun(finding: &Finding) -> &'static str {
    if finding.conflict().is_some() { "conflict" } else { "failure" }
}

pub(crate) fn common_noun(findings: &[&Finding]) -> &'static str {
    if findings.iter().all(|finding| finding.conflict().is_some()) { "conflict" } else { "finding" }
}

pub(crate) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Confirmed => "confirmed",
        Verdict::Possible => "possible",
        Verdict::Prunes => "prunes",
        Verdict::Refuted => "refuted",
    }
}

/// How loudly a finding is reported.
pub(crate) fn level(finding: &Finding) -> Level {
    if finding.blocks {
        Level::Error
    } else if finding.status == Status::New && finding.allowed.is_none() && finding.is_live() {
        Level::Warning
    } else {
        Level::Note
    }
}

/// What it is about: a conflict's two heads, or what a failure was seen on.
pub(crate) fn heads(finding: &Finding) -> String {
    match finding.failure() {
        Some(Failure { instance: Some(file), .. }) => code(file.as_str()),
        Some(Failure { kind: FailureKind::Violation, .. }) => "an input that was fine".into(),
        Some(_) => "the program".into(),
        None => some_of(finding.rules().iter().map(|rule| code(rule.head_text()))),
    }
}

pub(crate) fn headline(finding: &Finding, scope: Scope) -> String {
    let is_brought = scope == Scope::Change && finding.status == Status::New;
    let claim = match finding.failure() {
        Some(failure) => of_failure(finding, failure, is_brought),
        None => of_conflict(finding, is_brought),
    };
    claim + if finding.status == Status::Existing { " (existing)" } else { "" }
}

fn of_conflict(conflict: &Finding, is_brought: bool) -> String {
    let heads = heads(conflict);
    let claim = match (conflict.verdict(), is_brought) {
        _ if conflict.status == Status::Resolved => return format!("{heads} no longer conflict"),
        (Verdict::Refuted, _) => return format!("{heads} never both follow from these rules"),
        (Verdict::Possible, true) => format!("this change may let {heads} both follow"),
        (Verdict::Possible, false) => format!("{heads} might both follow"),
        (_, true) => format!("this change lets {heads} both follow"),
        (_, false) => format!("{heads} can both follow"),
    };
    let choices = if conflict.verdict() == Verdict::Prunes { " under some choices" } else { "" };
    claim + choices + conflict.constraint().map_or("", |_| ", which a constraint forbids")
}

fn of_failure(finding: &Finding, failure: &Failure, is_brought: bool) -> String {
    let subject = heads(finding);
    let expected = match &failure.kind {
        _ if finding.status == Status::Resolved => return format!("{subject} no longer fails"),
        FailureKind::Expectation(Unmet::Lacks(atom)) => Some(code(&atom.to_string())),
        FailureKind::Expectation(Unmet::Has(atom)) => Some(code(&format!("not {atom}"))),
        FailureKind::Expectation(Unmet::AnswerSet) => Some("no answer set".into()),
        _ => None,
    };
    match (is_brought.then(|| blame(&finding.causes)), expected) {
        (Some(edit), None) => format!("{edit} leaves {subject} with no answer set"),
        (Some(edit), Some(expected)) => format!("{edit} fails {subject}, which expects {expected}"),
        (None, None) => format!("{subject} has no answer set"),
        (None, Some(expected)) => format!("{subject} expects {expected}, and that is not so"),
    }
}

/// The edits, as the subject of a sentence.
fn blame(causes: &[Cause]) -> String {
    let place = |cause: &Cause| format!("{}:{}", cause.file, cause.position.line);
    // An edited statement is named by its new place alone.
    let is_replaced = |index: usize| {
        let next = causes.get(index + 1).filter(|next| next.file == causes[index].file);
        causes[index].change == Change::Removed && next.is_some_and(|n| n.change == Change::Added)
    };
    let edits = (0..causes.len()).filter(|&index| !is_replaced(index));
    let mut places: Vec<_> = edits.map(|index| place(&causes[index])).collect();
    places.dedup();
    match causes {
        [] => "this change".into(),
        _ if causes.iter().all(|cause| cause.change == Change::Removed) => {
            format!("the deletion at {}", some_of(places.into_iter()))
        }
        _ => format!("the edit at {}", some_of(places.into_iter())),
    }
}

/// Where its rules stand, and why it is accepted: what follows a headline on its line.
pub(crate) fn brief(finding: &Finding) -> String {
    let rules = finding.by_weight().into_iter().take(finding.rules().len().min(ITEMS_NAMED));
    let places = rules.map(|(_, rule)| rule.place());
    let places = places.collect::<Vec<_>>().join(", ");
    let places = if places.is_empty() { places } else { format!(" ({places})") };
    places + &allowed(finding).map_or(String::new(), |clause| format!("; {clause}"))
}

/// What a failure's statements have to do with it.
pub(crate) fn core_label(failure: &Failure) -> &'static str {
    match failure.kind {
        FailureKind::Expectation(Unmet::Lacks(_) | Unmet::Has(_) | Unmet::AnswerSet) => {
            "the expectation, and what bears on it"
        }
        _ => "these statements cannot all hold",
    }
}

/// The values that matter, for the statement of a failure's core with this index.
pub(crate) fn values(failure: &Failure, statement: usize) -> Option<String> {
    let own = failure.values.iter().filter(|(at, values)| *at == statement && !values.is_empty());
    let instances = own.map(|(_, values)| {
        let values = values.iter().map(|(name, value)| format!("{name} = {}", value.named(&[])));
        format!("for {}", code(&list(&values.collect::<Vec<_>>(), "", ", ")))
    });
    Some(some_of(instances.collect::<Vec<_>>().into_iter())).filter(|text| !text.is_empty())
}

/// `no answer set for: bird(x). penguin(x).`, with `quote` around the facts.
pub(crate) fn witness(finding: &Finding, quote: &str) -> Option<String> {
    let witness = finding.witness.as_ref()?;
    let quote = if witness.is_empty() { "" } else { quote };
    Some(format!("no answer set for: {quote}{}{quote}", facts(witness)))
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
pub(crate) fn assume_line(finding: &Finding) -> Option<String> {
    // JSON's escapes are TOML's too.
    let quoted = finding.assume().iter().map(|text| serde_json::Value::from(&**text).to_string());
    let quoted: Vec<_> = quoted.collect();
    (!quoted.is_empty()).then(|| format!("assume = [{}]", quoted.join(", ")))
}

fn allowed(finding: &Finding) -> Option<String> {
    finding.allowed.as_deref().map(|reason| match reason {
        "" => "allowed by a comment".into(),
        reason => format!("allowed by a comment: {}", one_line(reason, CLAUSE_CHARACTERS)),
    })
}

pub(crate) fn allow_comment(id: Id) -> String {
    format!("% rulewarden: allow {id} REASON")
}

/// What the team could say about it, or has said: a clause each.
pub(crate) fn remarks(finding: &Finding) -> Vec<String> {
    let assume = assume_line(finding).map(|line| {
        format!("if no real input is like that, say so in `rulewarden.toml`: `{line}`")
    });
    let held_back =
        finding.held_back.iter().map(|why| format!("not repaired by the policy: {why}"));
    assume.into_iter().chain(held_back).chain(allowed(finding)).collect()
}

/// The witness, the reason and what else is known of a finding, a sentence each.
pub(crate) fn details(finding: &Finding) -> Vec<String> {
    let verdict = finding.conflict().map(|_| format!("{}: ", verdict(finding.verdict())));
    let reason = verdict.unwrap_or_default() + &reason(finding);
    let shown = witness(finding, "`").into_iter().chain([reason]).map(|text| capitalised(&text));
    shown.chain(remarks(finding).iter().map(|clause| sentence(clause))).collect()
}

/// Its first causes, a sentence each.
pub(crate) fn causes(finding: &Finding) -> Vec<String> {
    finding.causes.iter().take(ITEMS_NAMED).map(|edit| sentence(&cause(edit))).collect()
}
