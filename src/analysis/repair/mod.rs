//! Proposals that make one rule yield to its adversaries, and what each of them costs.

mod adversary;
mod aggregate;
mod assess;
mod barrier;
mod candidates;
mod conclusions;
mod cover;
mod downstream;
mod edit;
mod effect;
mod extension;
mod guess;
mod helper;
mod liveness;
mod loops;
mod lossless;
mod naming;
mod needless;
mod printing;
mod safety;
mod spelling;
mod spread;
mod yielder;

use rustc_hash::FxHashSet;

pub(crate) use barrier::barriers;
pub(crate) use conclusions::conclusions;
pub(crate) use downstream::Downstream;
pub(crate) use effect::affected_rules;
pub(crate) use liveness::{Liveness, Presumption, liveness};
pub(crate) use lossless::Loss;
pub(crate) use naming::Namer;
pub(crate) use safety::{Hazard, Safety};
pub(crate) use spelling::respellings;

use adversary::Adversaries;
use assess::{Assessor, Draft, Ration};
use effect::Affected;
use yielder::Yielder;

use crate::analysis::change::Analysis;
use crate::analysis::conflict::Pair;
use crate::analysis::limits::{
    MAX_LITERALS, MAX_MEETINGS, MAX_POOLED_LITERALS, MIN_STEPS, PATIENCE, STEPS_FOR_PROPOSALS,
};
use crate::analysis::report::{Edit, Proposal, ProposalKind, Rule};
use crate::program::logic::{Atom, Clause, Key, Literal};
use crate::program::vocabulary::Id;
use crate::program::{Program, RuleId};
use crate::prover::{Fuel, Solver};

/// The steps for one question about one of so many rules.
pub(crate) fn share_of_steps(rules: usize) -> usize {
    (STEPS_FOR_PROPOSALS / rules.max(1)).max(MIN_STEPS)
}

/// What a rule has to yield to, in one program that loads it.
#[derive(Clone)]
pub(crate) struct RuleConflicts<'p> {
    pub analysis: &'p Analysis<'p>,
    pub program: &'p Program,
    pub rule: RuleId,
    /// Its live conflicts.
    pub pairs: Vec<Pair>,
    /// For a violation, the [`barriers`] and the statements that they are made of.
    pub barriers: Vec<Clause>,
    pub core: Vec<RuleId>,
    pub liveness: Liveness,
    pub solver: Option<&'p dyn Solver>,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub namer: &'a Namer<'a>,
    pub downstream: &'a Downstream,
    pub limit: Option<usize>,
    pub breadth: Breadth,
    /// Stands for the rule in its proposals' ids.
    pub rule: Id,
    pub only: Option<Id>,
    /// How many rules get proposals in this report, each counted once for every program that loads it.
    pub rules: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Breadth {
    /// The paper's extensions, with nothing said of safety.
    Paper,
    WithoutUnsafe,
    Everything,
}

#[derive(Default)]
pub(crate) struct Repairs {
    /// Best first. The caller says what they resolve.
    pub best: Vec<Proposal>,
    /// Whether there are more than were asked for.
    pub more: bool,
    /// Whether every way to yield would keep the rule from ever firing.
    pub never_fires: bool,
    /// Whether none was sought, because of the size of the rule or of an adversary.
    pub too_large: bool,
    /// For each dispute, what has to be checked before any of this holds.
    pub presumptions: Vec<Option<Presumption>>,
}

impl RuleConflicts<'_> {
    fn is_too_large(&self) -> bool {
        self.pairs.iter().any(|pair| {
            let clauses = || pair.members().map(|rule| self.program.clauses(rule));
            clauses().fold(1, |meetings: usize, own| meetings.saturating_mul(own.len()))
                > MAX_MEETINGS
                || clauses().any(|own| {
                    let bodies = || own.iter().map(|clause| clause.body.len());
                    bodies().any(|literals| literals > MAX_LITERALS)
                        || bodies().sum::<usize>() > MAX_POOLED_LITERALS
                })
        })
    }

    /// The predicates in the bodies of its adversaries.
    fn adversaries_read(&self) -> impl Iterator<Item = Key> {
        let rules =
            self.pairs.iter().flat_map(|pair| self.program.reads(pair.adversary(self.rule)));
        rules.chain(self.barriers.iter().flat_map(Clause::reads).map(Atom::key))
    }
}

/// The first dispute's program gives the Effect. All must agree on what is safe and lossless.
pub(crate) fn repairs(disputes: &[RuleConflicts<'_>], request: Request<'_>) -> Repairs {
    let Some(&RuleConflicts { program, rule, .. }) = disputes.first() else {
        return Repairs::default();
    };
    if disputes.iter().any(RuleConflicts::is_too_large) {
        return Repairs { too_large: true, ..Repairs::default() };
    }
    let patience = Fuel::new((PATIENCE * disputes.len()).div_ceil(request.rules.max(1)));
    let ration = Ration { steps: share_of_steps(request.rules), patience };
    let mut yielder = Yielder::spread(program, rule);
    let adversaries = Adversaries::of(disputes, &mut yielder);
    let affected = Affected::of(&yielder, &ration.shared());
    let (candidates, mut more) =
        candidates::all(disputes, &yielder, &adversaries, &affected, request, &ration);
    let foreign: FxHashSet<Key> = (candidates.iter().filter(|_| disputes.len() > 1))
        .flat_map(|candidate| candidate.reads.iter().copied())
        .collect();
    let assessors: Vec<Assessor<'_>> = disputes
        .iter()
        .map(|dispute| Assessor::new(dispute, &foreign, &ration, request.downstream))
        .collect();

    let (mut best, mut seen) = (Vec::<Proposal>::new(), FxHashSet::default());
    let checking = ration.shared();
    for candidate in candidates {
        let (id, kind) = (request.rule.child(&candidate.identity), candidate.kind);
        if request.only.is_some_and(|only| only != id) || !seen.insert(id) {
            continue;
        }
        // Each added literal is read again for each adversary, and there may be thousands of both.
        let cost = adversaries.all.len() * candidate.size();
        if kind == ProposalKind::Extension && request.is_settled_by(&best)
            || cost > checking.left()
            || kind != ProposalKind::Defer && checking.spend(cost).is_err()
        {
            more = true;
            continue;
        }
        let (extensions, text) = candidate.written(&yielder);
        if !assessors.iter().all(|assessor| assessor.resolves(&text)) {
            continue;
        }
        let draft = Draft { kind, text: &text, reads: &candidate.reads, exact: &candidate.exact };
        let (safety, loss) = match request.breadth {
            Breadth::Paper => (Safety::Undecided, Loss::Undecided),
            _ => assess::in_every_program(&assessors, &draft),
        };
        let edits = vec![Edit::new(Rule::of(program, rule), text)];
        let (effect, unproved) =
            (affected.effect(&candidate.copies), Proposal::new(id, kind, edits, Vec::new()));
        best.push(Proposal {
            extensions,
            effect,
            safety,
            loss,
            helper: candidate.helper,
            ..unproved
        });
    }
    let never_fires = request.breadth != Breadth::Paper
        && best.iter().all(|proposal| proposal.safety == Safety::Unsafe(Hazard::NeverFires));
    best.retain(|proposal| {
        request.breadth != Breadth::WithoutUnsafe || proposal.safe() != Some(false)
    });
    best.sort_by_key(rank);
    if let Some(limit) = request.limit.filter(|_| request.only.is_none()) {
        more |= best.len() > limit;
        best.truncate(limit);
    }
    let presumption = |(dispute, assessor): (_, &Assessor<'_>)| {
        let (ideal, deferral) = (assessor.presumes_ideal.get(), assessor.presumes_deferral.get());
        let exceptions =
            adversaries.all.iter().filter(|_| ideal).filter_map(|own| own.conditions.clone());
        let heads = yielder.clauses.iter().filter(|_| deferral).filter_map(Clause::head_atom);
        let opposed = heads.map(|head| vec![Literal::positive(head.opposite())]);
        let exceptions: Vec<_> = exceptions.chain(opposed).collect();
        (ideal || deferral).then(|| Presumption::new(dispute, &yielder, &exceptions))
    };
    let presumptions = disputes.iter().zip(&assessors).map(presumption).collect();
    Repairs { best, more, never_fires, too_large: false, presumptions }
}

impl Request<'_> {
    /// Whether these are enough, and leave no hope that a further extension is shown lossless.
    fn is_settled_by(&self, proposals: &[Proposal]) -> bool {
        let extensions = || proposals.iter().filter(|own| own.kind == ProposalKind::Extension);
        self.only.is_none()
            && self.limit.is_some_and(|limit| extensions().count() > limit)
            && extensions().all(|own| own.lossless().is_none() && own.safe() != Some(false))
    }
}

/// Ties keep the order of the search, so a short list is the start of a longer one.
fn rank(proposal: &Proposal) -> impl Ord + use<> {
    let tier = match (proposal.safety, &proposal.loss) {
        (Safety::Safe, Loss::None) => usize::from(proposal.kind == ProposalKind::Defer),
        (Safety::Unsafe(_), _) => 3,
        _ => 2,
    };
    (tier, proposal.effect, proposal.extensions.iter().flatten().count())
}
