//! Which of a rule's proposals `auto` takes, and whether they are within the limits.

use crate::analysis::report::{Measure, Proposal, ProposalKind, Refusal, Rule};
use crate::program::config::{Auto, Policy};

/// The proposals to apply together.
pub(super) fn choose<'a>(
    rule: &Rule,
    proposals: &[&'a Proposal],
    policy: &Policy,
) -> Result<Vec<&'a Proposal>, Refusal> {
    let mut options = options(proposals, policy.auto);
    let best = options.first().ok_or(Refusal::NoProposal(policy.auto))?;
    let mut allowed = options.iter().map(|option| excess(rule, option, policy).is_empty());
    match allowed.position(|allowed| allowed) {
        Some(position) => Ok(options.swap_remove(position)),
        None => Err(Refusal::Exceeds(excess(rule, best, policy))),
    }
}

/// What it costs if this rule yields, whatever the limits.
pub(super) fn best_effect(proposals: &[&Proposal], auto: Auto) -> Option<usize> {
    let taken = options(proposals, auto).into_iter().flatten().next();
    let cheapest = || proposals.iter().map(|proposal| proposal.effect).min();
    taken.map(|proposal| proposal.effect).or_else(cheapest)
}

/// The sets of proposals that `auto` would apply, best first.
fn options<'a>(proposals: &[&'a Proposal], auto: Auto) -> Vec<Vec<&'a Proposal>> {
    let safe = proposals.iter().copied().filter(|proposal| proposal.safe() == Some(true));
    match auto {
        Auto::Off => Vec::new(),
        Auto::Lossless => safe
            .filter(|proposal| proposal.lossless() == Some(true))
            .filter(|proposal| {
                matches!(proposal.kind, ProposalKind::Extension | ProposalKind::Cover)
            })
            .map(|proposal| vec![proposal])
            .collect(),
        Auto::Threshold => {
            let extensions = safe.filter(|proposal| proposal.kind == ProposalKind::Extension);
            let lowest = extensions.clone().map(|proposal| proposal.effect).min();
            let with = |effect| extensions.filter(|proposal| proposal.effect == effect).collect();
            lowest.map(with).into_iter().collect()
        }
    }
}

/// Each limit that these proposals exceed together.
fn excess(rule: &Rule, proposals: &[&Proposal], policy: &Policy) -> Vec<(Measure, usize, usize)> {
    let copies = || proposals.iter().flat_map(|proposal| &proposal.extensions);
    let effect = proposals.iter().map(|proposal| proposal.effect).max().unwrap_or(0);
    let literals = copies().map(Vec::len).max().unwrap_or(0);
    let measures = [
        (Measure::Effect, effect, policy.max_effect),
        (Measure::AffectedRules, rule.affected_rules, policy.max_affected_rules),
        (Measure::Literals, literals, policy.max_literals),
        (Measure::Copies, copies().count(), Some(policy.max_copies)),
    ];
    let limited = measures.into_iter().filter_map(|(kind, value, max)| Some((kind, value, max?)));
    limited.filter(|(_, value, max)| value > max).collect()
}
