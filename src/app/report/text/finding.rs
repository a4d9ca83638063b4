//! A conflict and its proposals, in the manner of a compiler's message.

use annotate_snippets::{AnnotationKind, Group, Level as Kind, Message};
use rustc_hash::FxHashSet;

use super::excerpt::{self, Mark};
use super::{MESSAGE_CHARACTERS, proposal_summary, title};
use crate::analysis::report::{Age, Finding, Proposal, Rule, Scope};
use crate::app::report::escape::{visible, visible_lines};
use crate::app::report::outline::DataWarning;
use crate::app::report::wording::{self, CAUSES_SHOWN, clip, count};
use crate::app::report::{Hints, Outline};
use crate::program::diagnostic::Level;
use crate::program::vocabulary::{Id, Verdict};

const FURTHER_PROPOSALS_SHOWN: usize = 8;

fn note(text: &str) -> Message<'static> {
    Kind::NOTE.no_name().message(visible_lines(&clip(text, MESSAGE_CHARACTERS)))
}

pub(super) fn conflict(conflict: &Finding, scope: Scope) -> Group<'static> {
    let mut notes = Vec::new();
    if let Some(witness) = &conflict.witness {
        notes.push(format!("{}: {}", wording::witness_label(conflict), wording::facts(witness)));
    }
    notes.push(format!("{}: {}", wording::verdict(conflict.verdict()), wording::reason(conflict)));
    notes.extend(conflict.causes.iter().take(CAUSES_SHOWN).map(wording::cause));
    if conflict.causes.len() > CAUSES_SHOWN {
        notes.push(format!("and by {}", count(conflict.causes.len() - CAUSES_SHOWN, "more edit")));
    }
    if let Some(line) = wording::assume_line(conflict) {
        notes.push(format!("if no real input is like that, say so in rulewarden.toml:\n{line}"));
    }
    notes.extend(conflict.held_back.iter().map(|why| format!("not repaired by the policy: {why}")));
    notes.extend(wording::allowed(conflict));
    // The reason of an undecided conflict says this already.
    if conflict.blocks && conflict.verdict() != Verdict::Possible {
        let comment = wording::allow_comment(conflict.id);
        notes.push(format!("to accept it, add the comment: {comment}"));
    }
    title(wording::level(conflict), &wording::headline(conflict, scope))
        .id(conflict.id.to_string())
        .elements(excerpt::rules(marks(conflict, scope)))
        .elements(notes.iter().map(|text| note(text)))
}

fn marks<'a>(conflict: &'a Finding, scope: Scope) -> Vec<Mark<'a>> {
    let mark = |rule: &'a Rule| {
        let is = |other: Option<&Rule>| other.is_some_and(|other| std::ptr::eq(other, rule));
        let is_primary = is(conflict.primary());
        let label = match conflict.constraint() {
            _ if conflict.failure().is_some() => "part of the core",
            None if is_primary => "derives the opposite",
            constraint if is(constraint) => "forbids the two together",
            _ => "derived here",
        };
        let is_new = scope == Scope::Change && rule.age == Age::New;
        Mark {
            rule,
            kind: if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context },
            label: if is_new { format!("new, and {label}") } else { label.into() },
        }
    };
    conflict.statements.iter().map(mark).collect()
}

pub(super) fn data_warning(warning: &DataWarning<'_>) -> Group<'static> {
    let marks = vec![
        Mark { rule: warning.rule, kind: AnnotationKind::Primary, label: "the rule".into() },
        Mark { rule: warning.fact, kind: AnnotationKind::Context, label: "the fact".into() },
    ];
    let example = warning.example;
    let witness = example.witness.iter().map(|witness| {
        note(&format!("{}: {}", wording::witness_label(example), wording::facts(witness)))
    });
    title(Level::Warning, &wording::data_warning(warning))
        .id(example.id.to_string())
        .elements(excerpt::rules(marks))
        .elements(witness)
        .element(note("this does not block: no clash was found among the facts in the repository"))
}

/// The best proposal for each rule in full, and the next ones in a line each. Those in `shown`
/// were printed under an earlier conflict.
pub(super) fn repairs(
    conflict: &Finding,
    outline: &Outline<'_>,
    hints: &Hints,
    shown: &mut FxHashSet<Id>,
) -> Vec<Group<'static>> {
    let (best, others) = outline.choices(conflict);
    let mut groups = Vec::new();
    for choice in best {
        groups.push(if shown.insert(choice.id) {
            proposal(choice, conflict).elements(next_steps(choice, hints))
        } else {
            let done = if choice.is_taken() { "applied" } else { "shown" };
            let text = format!("{} ({done} above)", wording::proposal_title(choice, conflict));
            Group::with_title(help(choice.id, &text))
        });
    }
    let others: Vec<_> = others.into_iter().filter(|other| !shown.contains(&other.id)).collect();
    if !others.is_empty() {
        let mut lines = vec![format!("{}:", count(others.len(), "other proposal"))];
        for other in others.iter().take(FURTHER_PROPOSALS_SHOWN) {
            shown.insert(other.id);
            lines.push(format!("{} {}", other.id, proposal_summary(other)));
        }
        if others.len() > FURTHER_PROPOSALS_SHOWN {
            let command = visible(&wording::explain_command(conflict.id, hints));
            lines.push(format!("see them all with: {command}"));
        }
        groups.push(Group::with_title(Kind::HELP.secondary_title(lines.join("\n"))));
    }
    groups
}

fn help(id: Id, text: &str) -> annotate_snippets::Title<'static> {
    Kind::HELP.secondary_title(visible(text)).id(id.to_string())
}

pub(super) fn proposal(proposal: &Proposal, conflict: &Finding) -> Group<'static> {
    let (action, merits) = (wording::proposal_title(proposal, conflict), wording::merits(proposal));
    let mut group = Group::with_title(help(proposal.id, &format!("{action} ({merits})")));
    group = match excerpt::edit(proposal) {
        Some(snippet) if conflict.rules().iter().all(|rule| rule.file == proposal.rule().file) => {
            group.element(snippet)
        }
        Some(snippet) => group.element(snippet.path(visible(proposal.rule().file.as_str()))),
        None => group.element(excerpt::origin(proposal.rule())),
    };
    if proposal.resolves.len() > 1 {
        let others = count(proposal.resolves.len() - 1, "other conflict");
        group = group.element(note(&format!("also resolves {others}")));
    }
    let changed = proposal.changed_input();
    group.elements(
        changed.map(|input| note(&format!("changes the answer for: {}", wording::facts(input)))),
    )
}

fn next_steps(proposal: &Proposal, hints: &Hints) -> Vec<Message<'static>> {
    let patch = proposal.patch.iter().map(|path| format!("patch: {path}"));
    let apply = if proposal.is_taken() {
        "applied".into()
    } else {
        format!("apply with: {}", wording::fix_command(proposal.id, hints))
    };
    patch.chain([apply]).map(|text| note(&visible(&text))).collect()
}
