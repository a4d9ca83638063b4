//! Proposals that make one rule yield to its adversaries, and what each of them costs.

mod adversary;
mod aggregate;
mod assess;
mod candidates;
mod conclusions;
mod cover;
mod edit;
mod effect;
mod extension;
mod guess;
mod lossless;
mod odd_loop;
mod safety;
mod spelling;
mod spread;
mod yielder;

use rustc_hash::FxHashSet;

pub(crate) use conclusions::conclusions;
pub(crate) use effect::affected_rules;
pub(crate) use lossless::Loss;
pub(crate) use safety::{Hazard, Safety};

use adversary::{Adversary, Condition};
use assess::{Assessor, Edit};
use candidates::Candidate;
use effect::Affected;
use yielder::Yielder;

use crate::analysis::conflict::Pair;
use crate::analysis::report::ProposalKind;
use crate::program::logic::{Atom, Key, Literal};
use crate::program::vocabulary::Id;
use crate::program::{Program, RuleId};
use crate::prover::limits::FULL_FUEL;
use crate::prover::{Fuel, Solver};

const MANY_ADVERSARIES: usize = 100;
/// Translating an adversary takes time quadratic in the two bodies, and in the two rules' pools.
const MAX_LITERALS: usize = 2_000;
const MAX_POOLED_LITERALS: usize = 20_000;
const MAX_OVERLAPS: usize = 250_000;

/// The steps for one of so many questions about proposals, which are a few seconds' worth in all.
pub(crate) fn share_of_steps(questions: usize) -> usize {
    split(40_000_000, questions).min(FULL_FUEL)
}

pub(crate) fn split(steps: usize, questions: usize) -> usize {
    (steps / questions.max(1)).max(2_000)
}

/// A rule's live conflicts in one program that loads it.
pub(crate) struct RuleConflicts<'p> {
    pub program: &'p Program,
    pub rule: RuleId,
    pub pairs: Vec<Pair>,
    /// What the rule derives in one of their clashes.
    pub conclusion: Option<Atom>,
    pub solver: Option<&'p dyn Solver>,
}

#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub limit: Option<usize>,
    pub breadth: Breadth,
    /// Stands for the rule in its proposals' ids.
    pub rule: Id,
    pub only: Option<Id>,
    /// What each question about a proposal may take.
    pub steps: usize,
    /// How many rules get proposals in this report.
    pub rules: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Breadth {
    /// The paper's extensions, with nothing said of safety.
    Paper,
    WithoutUnsafe,
    Everything,
}

pub(crate) struct Repair {
    pub id: Id,
    pub kind: ProposalKind,
    /// The literals added to each copy of the rule.
    pub copies: Vec<Vec<String>>,
    pub replacement: String,
    pub effect: usize,
    pub safety: Safety,
    pub loss: Loss,
}

#[derive(Default)]
pub(crate) struct Repairs {
    /// Best first.
    pub best: Vec<Repair>,
    /// Whether there are more than were asked for.
    pub more: bool,
    /// Whether every way to yield would keep the rule from ever firing.
    pub never_fires: bool,
    /// Whether none was sought, because of the size of the rule or of an adversary.
    pub too_large: bool,
}

impl RuleConflicts<'_> {
    fn is_too_large(&self) -> bool {
        self.pairs.iter().any(|pair| {
            let clauses = || pair.members().map(|rule| self.program.clauses(rule));
            clauses().fold(1, |overlaps: usize, own| overlaps.saturating_mul(own.len()))
                > MAX_OVERLAPS
                || clauses().any(|own| {
                    let bodies = || own.iter().map(|clause| clause.body.len());
                    bodies().any(|literals| literals > MAX_LITERALS)
                        || bodies().sum::<usize>() > MAX_POOLED_LITERALS
                })
        })
    }
}

type Copies = Vec<Vec<Condition>>;

/// The first dispute's program gives the Effect. All must agree on what is safe and lossless.
pub(crate) fn repairs(disputes: &[RuleConflicts<'_>], request: Request) -> Repairs {
    let Some(RuleConflicts { program, rule, .. }) = disputes.first() else {
        return Repairs::default();
    };
    if disputes.iter().any(RuleConflicts::is_too_large) {
        return Repairs { too_large: true, ..Repairs::default() };
    }
    let mut yielder = Yielder::spread(program, *rule);
    let adversaries: Vec<Adversary> =
        disputes.iter().flat_map(|dispute| adversary::of(dispute, &mut yielder)).collect();
    let affected = Affected::of(&yielder, &request.shared_fuel());
    let (candidates, mut more) =
        candidates::all(disputes, &yielder, &adversaries, &affected, request);
    // Another program's adversaries can bring in predicates that have nothing to do with the rule.
    let foreign: Vec<Key> = (candidates.iter().filter(|_| disputes.len() > 1))
        .flat_map(|candidate| candidate.reads(&yielder))
        .collect();
    let patience = Fuel::new(FULL_FUEL / request.rules.max(1));
    let assessors: Vec<Assessor<'_>> =
        disputes.iter().map(|dispute| Assessor::new(dispute, &foreign, request.steps)).collect();

    let (mut repairs, mut seen) = (Vec::<Repair>::new(), FxHashSet::default());
    let checking = request.shared_fuel();
    for candidate in candidates {
        if candidate.kind == ProposalKind::Extension && request.is_settled_by(&repairs) {
            more = true;
            continue;
        }
        let reads = candidate.reads(&yielder);
        let Candidate { kind, copies: conditions, exact } = candidate;
        let written: Vec<edit::Copy<'_>> =
            conditions.iter().map(|copy| yielder.copy(copy)).collect();
        let copies: Vec<Vec<String>> = written.iter().map(|copy| copy.literals.clone()).collect();
        let lines: Vec<String> =
            spelling::sorted(copies.iter().cloned()).iter().map(|copy| copy.join("\n")).collect();
        let id = request.rule.child(&lines.join("\n\n"));
        if request.only.is_some_and(|only| only != id) || !seen.insert(id) {
            continue;
        }
        // Each added literal is read again for each adversary, and there may be thousands of both.
        let steps = adversaries.len() * copies.iter().map(Vec::len).sum::<usize>();
        if adversaries.len() > MANY_ADVERSARIES
            && (steps > checking.left() || checking.spend(steps).is_err())
        {
            more = true;
            continue;
        }
        let replacement = edit::replacement(program, *rule, &written);
        if !assessors.iter().all(|assessor| assessor.resolves(&replacement)) {
            continue;
        }
        let mut literals = conditions.iter().flatten().flat_map(|condition| &condition.literals);
        let counts = literals.any(Literal::is_opaque);
        let edit = Edit { replacement: &replacement, reads: &reads, exact: false, counts };
        let (safety, loss) = match request.breadth {
            Breadth::Paper => (Safety::Undecided, Loss::Undecided),
            _ => assess::in_every_program(&assessors, &edit, &exact, &patience),
        };
        let effect = affected.effect(&conditions);
        repairs.push(Repair { id, kind, copies, replacement, effect, safety, loss });
    }
    let never_fires = request.breadth != Breadth::Paper
        && repairs.iter().all(|repair| repair.safety == Safety::Unsafe(Hazard::NeverFires));
    repairs.retain(|repair| {
        request.breadth != Breadth::WithoutUnsafe || !matches!(repair.safety, Safety::Unsafe(_))
    });
    repairs.sort_by_key(Repair::rank);
    if let Some(limit) = request.limit.filter(|_| request.only.is_none()) {
        more |= repairs.len() > limit;
        repairs.truncate(limit);
    }
    Repairs { best: repairs, more, never_fires, too_large: false }
}

impl Request {
    /// For work that the rule's proposals share.
    fn shared_fuel(&self) -> Fuel {
        Fuel::new((8 * self.steps).min(FULL_FUEL))
    }

    /// Whether these are enough, and leave no hope that a further extension is shown lossless.
    fn is_settled_by(&self, repairs: &[Repair]) -> bool {
        let open = |repair: &Repair| {
            matches!(repair.loss, Loss::Undecided) && !matches!(repair.safety, Safety::Unsafe(_))
        };
        let extensions = repairs.iter().filter(|repair| repair.kind == ProposalKind::Extension);
        self.only.is_none()
            && self.limit.is_some_and(|limit| extensions.clone().count() > limit)
            && extensions.clone().all(open)
    }
}

impl Repair {
    /// Ties keep the order of the search, so a short list is the start of a longer one.
    fn rank(&self) -> impl Ord + use<> {
        let tier = match (self.safety, &self.loss) {
            (Safety::Safe, Loss::None) => usize::from(self.kind == ProposalKind::Defer),
            (Safety::Unsafe(_), _) => 3,
            _ => 2,
        };
        (tier, self.effect, self.copies.iter().flatten().count())
    }
}
