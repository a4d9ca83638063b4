//! Which of a rule's proposals `auto` takes, and whether they are within the limits.

use crate::analysis::report::{Proposal, ProposalKind, Rule};
use crate::program::config::{Auto, Policy};

/// The proposals to apply together. The error names the setting that holds them back.
pub(super) fn choose<'a>(
    rule: &Rule,
    proposals: &[&'a Proposal],
    policy: &Policy,
) -> Result<Vec<&'a Proposal>, String> {
    let mut options = options(proposals, policy.auto);
    let Some(best) = options.first() else {
        return Err(match policy.auto {
            Auto::Threshold => "it has no extension that is proved safe, which `auto = \"threshold\"` needs",
            _ => "it has no extension or cover that is proved safe and lossless, which `auto = \"lossless\"` needs",
        }
        .into());
    };
    let mut allowed = options.iter().map(|option| excess(rule, option, policy).is_empty());
    match allowed.position(|allowed| allowed) {
        Some(position) => Ok(options.swap_remove(position)),
        None => Err(excess(rule, best, policy).join(", and ")),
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
            .filter(|proposal| proposal.kind != ProposalKind::Defer)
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

/// A clause for each limit that these proposals exceed together.
fn excess(rule: &Rule, proposals: &[&Proposal], policy: &Policy) -> Vec<String> {
    let copies = || proposals.iter().flat_map(|proposal| &proposal.extensions);
    let effect = proposals.iter().map(|proposal| proposal.effect).max().unwrap_or(0);
    let literals = copies().map(Vec::len).max().unwrap_or(0);
    let (affected, copies) = (rule.affected_rules, copies().count());
    let count = |number, one, many| format!("{number} {}", if number == 1 { one } else { many });
    let measures = [
        ("max_effect", policy.max_effect, effect, format!("its repair has effect {effect}")),
        (
            "max_affected_rules",
            policy.max_affected_rules,
            affected,
            format!("it has {}", count(affected, "affected rule", "affected rules")),
        ),
        (
            "max_literals",
            policy.max_literals,
            literals,
            format!("its repair adds {}", count(literals, "literal", "literals")),
        ),
        (
            "max_copies",
            Some(policy.max_copies),
            copies,
            format!("its repair takes {}", count(copies, "copy", "copies")),
        ),
    ];
    let exceeded = |(key, limit, value, clause): (_, Option<usize>, _, _)| {
        let limit = limit.filter(|limit| value > *limit)?;
        Some(format!("{clause}, more than `{key} = {limit}`"))
    };
    measures.into_iter().filter_map(exceeded).collect()
}
