//! The ways for a rule to yield, before any of them is checked.

use super::ProposalKind;
use super::adversary::{self, Adversary, Condition};
use super::effect::Affected;
use super::yielder::Yielder;
use super::{Breadth, Copies, Request, RuleConflicts, aggregate, cover, extension, spelling};
use crate::program::logic::Key;

/// No more extensions are looked at than so many, divided by the number of adversaries.
const MAX_UNASSESSED: usize = 60_000;
const MAX_ASSESSED: usize = 12_000;
/// Beyond those asked for, some are looked at, since they may turn out lossless, or others unsafe.
const MIN_SPARE: usize = 4;
const MAX_SPARE: usize = 64;
/// What one more of them may cost for each adversary, in steps.
const STEPS_PER_SPARE: usize = 10_000;

pub(super) struct Candidate {
    pub kind: ProposalKind,
    pub copies: Copies,
    /// For each dispute, whether its literals fail only where the rule clashes there.
    pub exact: Vec<bool>,
}

impl Candidate {
    pub fn reads(&self, yielder: &Yielder<'_>) -> Vec<Key> {
        let conditions = self.copies.iter().flatten();
        conditions.flat_map(|condition| aggregate::reads(yielder, &condition.literals)).collect()
    }
}

/// The cover, the extensions best first, and the deferral; and whether there are more extensions.
pub(super) fn all(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
    affected: &Affected,
    request: Request,
) -> (Vec<Candidate>, bool) {
    let search = |usable: &dyn Fn(&Condition) -> bool| {
        let fuel = request.shared_fuel();
        let wanted = wanted(request, adversaries.len());
        extension::best(yielder, adversaries, affected, wanted, usable, &fuel)
    };
    let can_hold = |condition: &Condition| yielder.can_hold(condition);
    let (mut extensions, mut more) = match request.breadth {
        Breadth::Paper => search(&|_| true),
        _ => search(&can_hold),
    };
    // Those that never fire must not crowd out the others.
    if request.breadth == Breadth::Everything
        && !adversaries.iter().flat_map(|adversary| &adversary.preventers).all(can_hold)
    {
        let (others, more_others) = search(&|_| true);
        extensions.extend(others.into_iter().filter(|other| !other.iter().all(can_hold)));
        more |= more_others;
    }
    let extensions = extensions.into_iter().map(|extension| Candidate {
        kind: ProposalKind::Extension,
        copies: vec![extension],
        exact: vec![false; disputes.len()],
    });
    if request.breadth == Breadth::Paper {
        return (extensions.collect(), more);
    }
    let cover = cover(disputes, yielder, adversaries, request);
    (cover.into_iter().chain(extensions).chain(deferral(disputes, adversaries)).collect(), more)
}

fn wanted(request: Request, adversaries: usize) -> usize {
    let share = |total: usize| total / adversaries.max(1);
    let unassessed = request.breadth == Breadth::Paper || request.only.is_some();
    let most = share(if unassessed { MAX_UNASSESSED } else { MAX_ASSESSED }).max(MAX_SPARE);
    let spare = match request.breadth {
        Breadth::Paper => 0,
        _ if request.limit == Some(0) => MIN_SPARE,
        _ => share(request.steps / STEPS_PER_SPARE).clamp(MIN_SPARE, MAX_SPARE),
    };
    let limit = request.limit.filter(|_| request.only.is_none());
    limit.map_or(most, |limit| limit.saturating_add(spare).min(most))
}

fn cover(
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
    request: Request,
) -> Option<Candidate> {
    let fuel = || request.shared_fuel();
    let copies = cover::fewest(yielder, adversaries, &fuel())?;
    let texts = |copies: &Copies| spelling::sorted(copies.iter().map(|copy| spelling::texts(copy)));
    // A program that lacks some of the adversaries would get another cover.
    let is_exact = |dispute: &RuleConflicts<'_>| {
        disputes.len() == 1 || {
            let mut yielder = Yielder::spread(dispute.program, dispute.rule);
            let adversaries = adversary::of(dispute, &mut yielder);
            let own = cover::fewest(&yielder, &adversaries, &fuel());
            own.is_some_and(|own| texts(&own) == texts(&copies))
        }
    };
    let is_extension = matches!(&*copies, [only] if extension::is_extension(only, adversaries));
    Some(Candidate {
        kind: if is_extension { ProposalKind::Extension } else { ProposalKind::Cover },
        exact: disputes.iter().map(is_exact).collect(),
        copies,
    })
}

fn deferral(disputes: &[RuleConflicts<'_>], adversaries: &[Adversary]) -> Option<Candidate> {
    let mut heads: Vec<Condition> =
        adversaries.iter().map(|adversary| adversary.deference.clone()).collect::<Option<_>>()?;
    heads.sort_by(|a, b| a.texts.cmp(&b.texts));
    heads.dedup();
    // The other literal of a constraint may hold where the constraint does not apply.
    let exact =
        disputes.iter().flat_map(|dispute| &dispute.pairs).all(|pair| pair.constraint.is_none());
    Some(Candidate {
        kind: ProposalKind::Defer,
        copies: vec![heads],
        exact: vec![exact; disputes.len()],
    })
}
