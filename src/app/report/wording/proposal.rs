//! What is said of a proposal.

use super::{code, count, list};
use crate::analysis::repair::{Hazard, Safety};
use crate::analysis::report::{Finding, Proposal, ProposalKind};

/// What a proposal does to its rule.
pub(crate) fn action(proposal: &Proposal) -> String {
    // A condition would take in what follows a comma.
    let conditions = |added: &[String]| {
        let is_conditional = added.iter().any(|literal| literal.contains(" : "));
        code(&list(added, "", if is_conditional { "; " } else { ", " }))
    };
    match (proposal.kind, proposal.extensions.as_slice()) {
        (ProposalKind::Revert, _) => "undo what is to blame, and keep the rest".into(),
        (ProposalKind::Spelling, _) => format!("correct it to {}", code(proposal.replacement())),
        (_, []) => "remove the rule".into(),
        (ProposalKind::Helper, [added, ..]) => {
            let is_shown = proposal.helper.as_ref().is_some_and(|helper| helper.is_shown);
            let shown = if is_shown { ", which answers will list" } else { "" };
            format!("name the exception{shown}, and add {}", conditions(added))
        }
        (ProposalKind::Defer, [added]) => {
            format!("make the rule a default, with {}", conditions(added))
        }
        (_, [added]) => format!("add {}", conditions(added)),
        (_, copies) => format!("split the rule into {} narrower ones", copies.len()),
    }
}

/// Whose side a proposal takes in one of its findings.
fn aim(proposal: &Proposal, finding: &Finding) -> String {
    match proposal.kind {
        ProposalKind::Revert => "revert".into(),
        ProposalKind::Spelling => "mend the spelling".into(),
        _ if finding.failure().is_some() => "keep such inputs".into(),
        _ => format!("let {} win", code(finding.adversary_of(proposal.rule()).head_text())),
    }
}

/// What a proposal does about one of its findings, where, and at what cost.
pub(crate) fn proposal_title(proposal: &Proposal, finding: &Finding) -> String {
    format!("{}: {}", aim(proposal, finding), proposal_summary(proposal))
}

/// A proposal in a line: where, what, and at what cost.
pub(crate) fn proposal_summary(proposal: &Proposal) -> String {
    let summary = format!("at {}, {}", proposal.rule().place(), action(proposal));
    match proposal.kind {
        // These restore what was meant, so it is no cost that answers change.
        ProposalKind::Revert | ProposalKind::Spelling if proposal.safe() != Some(false) => summary,
        _ => format!("{summary} ({})", merits(proposal)),
    }
}

/// What follows from a conflict's witness with the proposal, as a clause.
pub(crate) fn conclusion(proposal: &Proposal, conflict: &Finding) -> Option<String> {
    Some(match proposal.outcome(conflict)? {
        Err(own) => format!(
            "this rule no longer derives {}, but a copy of it or another rule still does, and must yield too",
            code(&own.to_string())
        ),
        Ok([]) => "neither of the two follows".into(),
        Ok(left) => format!("{} follows", code(&super::literals(left))),
    })
}

/// What a proposal costs: `keeps every other answer`.
pub(crate) fn merits(proposal: &Proposal) -> String {
    let answers = match proposal.lossless() {
        // That is no merit in a rule that, say, never fires.
        Some(true) if proposal.safe() == Some(false) => None,
        Some(true) => Some("keeps every other answer".to_owned()),
        Some(false) => Some("changes other answers".to_owned()),
        None => Some("may change other answers".to_owned()),
    };
    let safety = match proposal.safety {
        Safety::Safe => None,
        Safety::Unsafe(found) => Some(format!("unsafe: {}", hazard(found))),
        Safety::Undecided => Some("not proved safe".to_owned()),
    };
    answers.into_iter().chain(safety).collect::<Vec<_>>().join(", ")
}

/// The paper's Effect and what it means, unless it is 0.
pub(crate) fn effect(proposal: &Proposal) -> Option<String> {
    let (effect, rules) = (proposal.effect, count(proposal.effect, "other rule"));
    (effect > 0).then(|| {
        format!(
            "{rules} could build on this rule's conclusion, and no longer can (Effect {effect})."
        )
    })
}

pub(crate) fn hazard(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::NeverFires => "the rule could never fire again",
        Hazard::OddLoop => "it closes an odd loop",
        Hazard::NewConflict => "it brings a new conflict",
    }
}
