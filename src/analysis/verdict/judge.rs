//! Takes each pair through the tiers until it has a verdict.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::judgement::{Judgement, Obstacle};
use super::limits::Limits;
use super::screen::CROWD;
use super::search::{self, Case};
use super::setting::{Outcome, Setting};
use super::{crowd, quick};
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::program::logic::{Atom, Key};
use crate::program::{Kind, Program, RuleId, threads};
use crate::prover::{
    Solver,
    budget::{Allowance, Budget},
};

const OWN_STEPS_PER_CLAUSE: usize = 40;
/// Pairs with larger slices go to clingo only until those add up to `MAX_PRINTED` clauses. Pairs
/// with a fact, and the others, each have that much.
const SMALL_SLICE: usize = 2_000;
const MAX_PRINTED: usize = 2_000_000;

/// What little effort tells of a candidate.
pub(crate) enum Triage {
    NoConflict,
    Refuted(Vec<RuleId>),
    Open(Vec<Overlap>),
}

pub(crate) fn triage(program: &Program, pair: Pair) -> Triage {
    let overlaps = overlaps(program, pair);
    if overlaps.is_empty() {
        return Triage::NoConflict;
    }
    let refute = |overlap: &Overlap| {
        quick::refute(program, overlap)
            .or_else(|| quick::deferred_to(overlap).map(|side| vec![pair.rules[side]]))
    };
    match overlaps.iter().map(refute).collect::<Option<Vec<_>>>() {
        Some(proofs) => Triage::Refuted(proofs.concat()),
        None => Triage::Open(overlaps),
    }
}

/// Pairs that agree on this have the same slice.
fn slice_key(program: &Program, pair: Pair) -> impl Ord + use<> {
    let mut reads: Vec<Key> = pair.rules.iter().flat_map(|&rule| program.reads(rule)).collect();
    reads.sort();
    reads.dedup();
    let heads: Vec<Key> = pair.rules.iter().flat_map(|&rule| program.heads(rule)).collect();
    (pair.constraint, heads, reads, pair.rules.map(|rule| program.source(rule).path.clone()))
}

/// What the embedded tier made of the pair with this number. Only an open one keeps its slice alive.
pub(super) enum Ruling {
    Judged(usize, Judgement),
    Open(Open),
}

impl Ruling {
    pub fn new(index: usize, pair: Pair, outcome: Outcome, setting: &Arc<Setting>) -> Self {
        match outcome {
            Outcome::Judged(judgement) => Self::Judged(index, judgement),
            Outcome::Open(close, obstacle) => {
                Self::Open(Open { index, pair, setting: Arc::clone(setting), close, obstacle })
            }
        }
    }
}

/// One judgement for each pair, in order. Without a solver, only the embedded tier runs.
/// `allowance` gives the share of each of so many questions.
pub(crate) fn judge<'p>(
    program: &Program,
    pairs: &[(Pair, Vec<Overlap>)],
    allowance: impl FnOnce(usize) -> Allowance<'p>,
    solver: Option<&dyn Solver>,
) -> Vec<Judgement> {
    let (crowds, others) = crowd::gather(program, pairs);
    let questions = others.len() + crowds.len() * CROWD;
    let allowance = allowance(questions);
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for index in others {
        groups.entry(slice_key(program, pairs[index].0)).or_default().push(index);
    }
    let groups: Vec<Vec<usize>> = groups.into_values().collect();
    // Whether a fact blocks turns on its slice, so other pairs must not take the steps for that.
    let is_data = |index: usize| crowd::general_side(program, pairs[index].0).is_some();
    let with_data = groups.iter().filter(|group| is_data(group[0])).count();
    let rulings = threads::map(&groups, 16, |group| {
        let share = if is_data(group[0]) { questions / with_data } else { 0 };
        let shared = allowance.pooled(share.max(group.len())).budget();
        judge_group(program, pairs, group, allowance, &shared)
    });
    let of_crowds =
        threads::map(&crowds, 2, |crowd| crowd.judge(program, pairs, allowance, solver));
    let mut judgements = vec![Judgement::Possible(Obstacle::Budget); pairs.len()];
    let mut open = Vec::new();
    for ruling in rulings.into_iter().chain(of_crowds).flatten() {
        match ruling {
            Ruling::Judged(index, judgement) => judgements[index] = judgement,
            Ruling::Open(pair) => open.push(pair),
        }
    }
    for (index, judgement) in refer(program, open, allowance, solver) {
        judgements[index] = judgement;
    }
    judgements
}

/// A pair that the embedded tier left open.
pub(super) struct Open {
    index: usize,
    pair: Pair,
    setting: Arc<Setting>,
    close: Vec<Atom>,
    obstacle: Obstacle,
}

/// Puts to clingo as many of the pairs as can be afforded, and gives the judgements of those.
fn refer(
    program: &Program,
    mut open: Vec<Open>,
    allowance: Allowance<'_>,
    solver: Option<&dyn Solver>,
) -> Vec<(usize, Judgement)> {
    // A fact blocks only if its clash is found, so those come first while there is room and time.
    let is_data = |open: &Open| crowd::general_side(program, open.pair).is_some();
    open.sort_by_cached_key(|open| (!is_data(open), open.index));
    let mut room = [MAX_PRINTED; 2];
    open.retain(|open| {
        let (room, size) = (&mut room[usize::from(is_data(open))], open.setting.slice.size);
        std::mem::replace(room, room.saturating_sub(size)) > 0 || size <= SMALL_SLICE
    });
    let built = threads::map(&open, 16, |open| {
        Case::new(program, open.pair, &open.setting, open.close.clone())
    });
    let (mut judgements, mut indices, mut cases) = (Vec::new(), Vec::new(), Vec::new());
    for (Open { index, obstacle, .. }, case) in open.into_iter().zip(built) {
        match (case, solver) {
            (Ok(case), Some(_)) => {
                indices.push(index);
                cases.push(case);
            }
            (Ok(_), None) => judgements.push((index, Judgement::Possible(obstacle))),
            (Err(obstacle), _) => judgements.push((index, Judgement::Possible(obstacle))),
        }
    }
    if let Some(solver) = solver.filter(|_| !cases.is_empty()) {
        judgements
            .extend(indices.into_iter().zip(search::decide(program, cases, allowance, solver)));
    }
    judgements
}

fn judge_group(
    program: &Program,
    pairs: &[(Pair, Vec<Overlap>)],
    group: &[usize],
    allowance: Allowance<'_>,
    shared: &Budget,
) -> Vec<Ruling> {
    let mut rules: Vec<RuleId> = group.iter().flat_map(|&index| pairs[index].0.members()).collect();
    rules.sort();
    rules.dedup();
    let Ok(limits) = Limits::of_pair(program, pairs[group[0]].0, shared) else {
        return Vec::new();
    };
    let Ok(setting) = Setting::new(program, &limits, &rules, &|_| false, shared).map(Arc::new)
    else {
        return Vec::new();
    };
    // Whether a fact blocks turns on this model. For other pairs it is only a short cut.
    let has_fact = rules.iter().any(|&rule| program.kind(rule) == Kind::Fact);
    let usual = OWN_STEPS_PER_CLAUSE * (setting.slice.size + 500);
    let steps = if has_fact { usual.max(allowance.pooled(group.len()).steps()) } else { usual };
    let baselines = shared.within(steps, |budget| setting.baselines(budget));
    threads::map(group, 16, |&index| {
        let (pair, overlaps) = &pairs[index];
        let budget = allowance.budget();
        let outcome = setting.outcome(&baselines, overlaps, &budget);
        tracing::debug!(rules = ?pair.rules.map(|rule| program.place(rule)), steps = allowance.steps() - budget.left(), "unfolded");
        Ruling::new(index, *pair, outcome, &setting)
    })
}
