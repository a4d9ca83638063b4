//! Takes each pair through the tiers until it has a verdict.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::clash::{Outcome, clash};
use super::cone::Cone;
use super::induction::Induction;
use super::judgement::{Judgement, Obstacle};
use super::refer::{Open, refer};
use super::{inlining, tables};
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::analysis::limits::{MAX_WORK, STEPS_PER_FACT};
use crate::program::logic::Key;
use crate::program::vocabulary::Verdict;
use crate::program::{Kind, Program, RuleId, threads};

use crate::prover::{Baseline, Fuel, Pace, Problem, Slice, Solver};

/// The steps that a program's pairs have taken. No pair gets fewer for that: past the limit the
/// rest are not judged at all, and the report has to say so.
#[derive(Default)]
pub(crate) struct Work(AtomicUsize);

impl Work {
    pub fn steps(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub fn is_too_much(&self) -> bool {
        self.steps() > MAX_WORK
    }

    pub(super) fn add(&self, steps: usize) {
        self.0.fetch_add(steps, Ordering::Relaxed);
    }

    pub(super) fn solve(&self, clash: &Problem<'_>) -> Outcome {
        if self.is_too_much() {
            return Outcome::Judged(Judgement::Possible(Obstacle::Budget));
        }
        let outcome = Outcome::of(clash);
        self.add(clash.fuel.spent());
        outcome
    }
}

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
        inlining::refute(program, overlap)
            .or_else(|| inlining::deferred_to(overlap).map(|side| vec![pair.rules[side]]))
    };
    match overlaps.iter().map(refute).collect::<Option<Vec<_>>>() {
        Some(proofs) => Triage::Refuted(proofs.concat()),
        None => Triage::Open(overlaps),
    }
}

/// The numbers of the pairs, in groups that have the same slice.
pub(super) fn by_slice(
    program: &Program,
    pairs: impl Iterator<Item = (usize, Pair)>,
) -> Vec<Vec<usize>> {
    let mut by_reads: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (number, pair) in pairs {
        let reads: BTreeSet<Key> =
            pair.rules.iter().flat_map(|&rule| program.reads(rule)).collect();
        let heads: BTreeSet<Key> =
            pair.rules.iter().flat_map(|&rule| program.heads(rule)).collect();
        let mut places =
            pair.rules.map(|rule| (program.source_index(rule), program.kind(rule) == Kind::Fact));
        places.sort();
        by_reads.entry((pair.constraint, heads, places, reads)).or_default().push(number);
    }
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for ((constraint, heads, places, reads), numbers) in by_reads {
        // All pairs for the heads of one recursion rest on the same rules.
        let below: BTreeSet<Key> = program.below(reads.iter().copied()).into_iter().collect();
        let is_recursive = heads.iter().all(|head| below.contains(&head.unsigned()));
        let roots =
            if is_recursive && constraint.is_none() { (None, below) } else { (Some(heads), reads) };
        groups.entry((constraint, places, roots)).or_default().extend(numbers);
    }
    groups.into_values().collect()
}

/// What the embedded tier made of the pair with this number. Only an open one keeps its slice alive.
pub(super) enum Ruling {
    Judged(usize, Judgement),
    Open(Open),
}

impl Ruling {
    pub fn new(index: usize, pair: Pair, outcome: Outcome, slice: &Arc<Slice>) -> Self {
        match outcome {
            Outcome::Judged(judgement) => Self::Judged(index, judgement),
            Outcome::Open(close, obstacle) => {
                Self::Open(Open { index, pair, slice: Arc::clone(slice), close, obstacle })
            }
        }
    }
}

/// One judgement for each pair, in order. Without a solver, only a quick attempt is made.
///
/// A recursion gets a quick attempt, then clingo's search, and only then all its steps. Those that
/// the caller `spares` stay `possible` after the first.
pub(crate) fn judge(
    program: &Program,
    pairs: &[(Pair, Vec<Overlap>)],
    work: &Work,
    solver: Option<&dyn Solver>,
    spares: &dyn Fn(&[Pair]) -> Vec<bool>,
) -> Vec<Judgement> {
    let mut judgements = vec![Judgement::Possible(Obstacle::Budget); pairs.len()];
    if pairs.is_empty() {
        return judgements;
    }
    let attempt = |indices: Vec<usize>, pace| {
        let groups = by_slice(program, indices.into_iter().map(|index| (index, pairs[index].0)));
        let rulings =
            threads::map(&groups, 2, |group| judge_group(program, pairs, group, work, pace));
        rulings.into_iter().flatten()
    };
    let ((tables, others), pace) = (tables::gather(program, pairs), Pace::before(solver));
    let (endless, mut open): (Vec<Open>, Vec<Open>) =
        (enter(attempt(others, pace), &mut judgements).into_iter())
            .partition(|own| pace == Pace::Quick && own.slice.is_endless());
    let mut cut_short = Vec::new();
    let spared = spares(&endless.iter().map(|own| own.pair).collect::<Vec<_>>());
    for (own, is_spared) in endless.into_iter().zip(spared) {
        if is_spared {
            judgements[own.index] = Judgement::Possible(own.obstacle);
        } else {
            cut_short.push(own.index);
            open.push(own);
        }
    }
    let of_tables = threads::map(&tables, 2, |table| table.judge(program, pairs, work, solver));
    open.extend(enter(of_tables.into_iter().flatten(), &mut judgements));
    for (index, judgement) in refer(program, open, solver) {
        judgements[index] = judgement;
    }

    let is_settled =
        |own: &Judgement| matches!(own, Judgement::Confirmed(_) | Judgement::Refuted(_));
    cut_short.retain(|&index| solver.is_some() && !is_settled(&judgements[index]));
    let mut open = enter(attempt(cut_short, Pace::Thorough), &mut judgements);
    open.retain(|own| !own.close.is_empty());
    for (index, judgement) in refer(program, open, solver) {
        if judgement.verdict() != Verdict::Possible {
            judgements[index] = judgement;
        }
    }
    judgements
}

/// Enters the judgements among the rulings, and gives the rest.
fn enter(rulings: impl Iterator<Item = Ruling>, judgements: &mut [Judgement]) -> Vec<Open> {
    let mut open = Vec::new();
    for ruling in rulings {
        match ruling {
            Ruling::Judged(index, judgement) => judgements[index] = judgement,
            Ruling::Open(pair) => open.push(pair),
        }
    }
    open
}

fn judge_group(
    program: &Program,
    pairs: &[(Pair, Vec<Overlap>)],
    group: &[usize],
    work: &Work,
    pace: Pace,
) -> Vec<Ruling> {
    if work.is_too_much() {
        return Vec::new();
    }
    let mut rules: Vec<RuleId> = group.iter().flat_map(|&index| pairs[index].0.members()).collect();
    rules.sort();
    rules.dedup();
    // Whether a fact blocks turns on the baseline. For other pairs it is only a short cut.
    let has_fact = rules.iter().any(|&rule| program.kind(rule) == Kind::Fact);
    let cone = Cone::of_pair(program, pairs[group[0]].0);
    let (slice, induction) = (Arc::new(cone.slice(rules)), OnceLock::new());
    let usual = STEPS_PER_FACT * (slice.size + 500);
    let fuel = Fuel::new(if has_fact { usual.max(pace.steps(&slice)) } else { usual });
    // Under a guess in a recursion it seldom settles anything, and clingo comes next anyway.
    let is_idle =
        !has_fact && pace == Pace::Quick && slice.is_endless() && slice.strata().is_guessed;
    let baselines = &if is_idle { Vec::new() } else { Baseline::all(&slice, &fuel) };
    work.add(fuel.spent() + STEPS_PER_FACT * slice.size);
    threads::map(group, 2, |&index| {
        let (pair, overlaps) = &pairs[index];
        let fuel = Fuel::new(pace.steps(&slice));
        let problem = Problem { baselines, fuel, ..clash(&slice, overlaps) };
        let outcome = match work.solve(&problem) {
            refuted @ Outcome::Judged(Judgement::Refuted(_)) => refuted,
            live if work.is_too_much() => live,
            live => (induction
                .get_or_init(|| Induction::of(program, &cone, &slice, *pair))
                .as_ref())
            .and_then(|induction| induction.refute(&problem.goals, &|steps| work.add(steps)))
            .map_or(live, |proof| Outcome::Judged(Judgement::Refuted(proof))),
        };
        tracing::debug!(rules = ?pair.rules.map(|rule| program.place(rule)), steps = problem.fuel.spent(), "unfolded");
        Ruling::new(index, *pair, outcome, &slice)
    })
}
