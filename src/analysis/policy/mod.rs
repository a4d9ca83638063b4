//! What a policy may repair without asking: which rule yields, and by which proposals.
//!
//! It reads a [`Report`] and does no I/O.

mod limits;
mod repair;
mod yielding;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use repair::Repair;
use yielding::Grounds;

use crate::analysis::report::{
    Finding, HeldBack, Proposal, ProposalKind, Refusal, Report, Rule, Status,
};
use crate::program::RelPath;
use crate::program::config::{Auto, Policy};

/// Where a rule starts. It tells rules apart, copies included.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place {
    pub file: RelPath,
    pub offset: u32,
}

impl Place {
    pub fn of(rule: &Rule) -> Self {
        Self { file: rule.file.clone(), offset: rule.span.start }
    }
}

/// How many proposals for each rule a report needs, so that the policy misses none that it would
/// apply, and sees when too many tie.
pub(crate) fn proposals_needed(policy: &Policy) -> usize {
    policy.max_copies.saturating_mul(2).clamp(32, 1024)
}

/// The repairs that the policy allows for the text as it is, at most one for each rule. Every
/// other conflict that blocks gets its `held_back`.
///
/// `obstacle` says why a rule cannot be edited, for reasons that lie outside the policy.
pub(crate) fn decide(
    report: &mut Report,
    policy: &Policy,
    obstacle: impl Fn(&Rule) -> Option<String>,
) -> Vec<Repair> {
    if policy.auto == Auto::Off {
        return Vec::new();
    }
    let index = Index::of(report);
    let grounds = Grounds::new(report, &index, policy);
    let (mut repairs, mut refusals) = (Vec::new(), FxHashMap::default());
    let mut held_back = |conflict| {
        let rule = match grounds.yielding(conflict) {
            Ok(rule) => rule,
            Err(why) => return Some(why),
        };
        let refusal = refusals.entry(Place::of(rule)).or_insert_with(|| {
            let repair = repair(rule, &index, &grounds, policy)
                .and_then(|repair| obstacle(rule).map(Refusal::Obstacle).map_or(Ok(repair), Err));
            let refusal = |why| HeldBack::Refused(Box::new(rule.clone()), why);
            repair.map(|repair| repairs.push(repair)).map_err(refusal).err()
        });
        refusal.clone()
    };
    let reasons: Vec<_> = report
        .findings
        .iter()
        .map(|c| if c.blocks && c.pair().is_some() { held_back(c) } else { None })
        .collect();
    for (conflict, reason) in report.findings.iter_mut().zip(reasons) {
        conflict.held_back = reason;
    }
    repairs
}

fn repair(
    rule: &Rule,
    index: &Index<'_>,
    grounds: &Grounds<'_>,
    policy: &Policy,
) -> Result<Repair, Refusal> {
    // The rule may also have proposals for a violation, which are left to a person.
    let (conflicts, mut offered) = (index.conflicts(rule), index.proposals(rule).to_vec());
    let is_conflict = |id: &_| conflicts.iter().any(|own| own.id == *id && own.pair().is_some());
    offered.retain(|proposal| proposal.resolves.iter().any(is_conflict));
    let proposals = limits::choose(rule, &offered, policy)?;

    // A proposal yields to every adversary at once, so the team's grounds must cover each.
    let lacks_grounds =
        |conflict: &&&Finding| !grounds.yielding(conflict).is_ok_and(|r| r.is(rule));
    if let Some(other) = conflicts.iter().find(lacks_grounds) {
        return Err(Refusal::Ungrounded {
            conflict: other.id,
            adversary: Box::new(other.adversary_of(rule).clone()),
            is_existing: other.status == Status::Existing,
            is_allowed: other.allowed.is_some(),
        });
    }
    let listed: FxHashSet<_> = conflicts.iter().map(|conflict| conflict.id).collect();
    let mut resolved = proposals.iter().flat_map(|proposal| &proposal.resolves);
    if let Some(id) = resolved.find(|id| !listed.contains(id)) {
        return Err(Refusal::Unlisted(*id));
    }
    Repair::of(&proposals, conflicts).ok_or(Refusal::NoProposal(policy.auto))
}

/// A report's proposals and live conflicts, by rule.
pub(crate) struct Index<'a> {
    proposals: FxHashMap<Place, Vec<&'a Proposal>>,
    conflicts: FxHashMap<Place, Vec<&'a Finding>>,
}

impl<'a> Index<'a> {
    pub fn of(report: &'a Report) -> Self {
        let mut index = Self { proposals: FxHashMap::default(), conflicts: FxHashMap::default() };
        for proposal in report.proposals.iter().filter(|p| p.kind != ProposalKind::Revert) {
            index.proposals.entry(Place::of(proposal.rule())).or_default().push(proposal);
        }
        for conflict in report.conflicts().filter(|conflict| conflict.is_live()) {
            for rule in conflict.rules() {
                index.conflicts.entry(Place::of(rule)).or_default().push(conflict);
            }
        }
        index
    }

    /// Best first.
    pub fn proposals(&self, rule: &Rule) -> &[&'a Proposal] {
        self.proposals.get(&Place::of(rule)).map_or(&[], Vec::as_slice)
    }

    pub fn conflicts(&self, rule: &Rule) -> &[&'a Finding] {
        self.conflicts.get(&Place::of(rule)).map_or(&[], Vec::as_slice)
    }
}
