//! Takes each pair through the tiers until it has a verdict.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::budget::Allowance;
use super::judgement::{Judgement, Obstacle};
use super::limits::Limits;
use super::search::{self, Case};
use super::setting::{Outcome, Setting};
use super::{Solver, crowd, quick};
use crate::conflict::{Meeting, Pair, meetings};
use crate::logic::Key;
use crate::program::{Kind, Program, RuleId};
use crate::threads;

const OWN_STEPS_PER_CLAUSE: usize = 40;
/// A larger slice is printed for clingo only if the pair's steps pay for that.
const SMALL_SLICE: usize = 2_000;
const STEPS_PER_PRINTED_CLAUSE: usize = 16;

/// What little effort tells of a candidate.
pub(crate) enum Triage {
    NoConflict,
    Refuted(Vec<RuleId>),
    Open(Vec<Meeting>),
}

pub(crate) fn triage(program: &Program, pair: Pair) -> Triage {
    let meetings = meetings(program, pair);
    if meetings.is_empty() {
        return Triage::NoConflict;
    }
    let refute = |meeting: &Meeting| {
        quick::refute(program, meeting)
            .or_else(|| quick::deferred_to(meeting).map(|side| vec![pair.rules[side]]))
    };
    match meetings.iter().map(refute).collect::<Option<Vec<_>>>() {
        Some(proofs) => Triage::Refuted(proofs.concat()),
        None => Triage::Open(meetings),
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

/// A pair's number, its verdict so far, and the questions for clingo if it is still open.
pub(super) type Ruling = (usize, Judgement, Option<Case>);

/// One judgement for each pair, in order. Without a solver, only the embedded tier runs.
/// `allowance` gives the share of each of so many questions.
pub(crate) fn judge<'p>(
    program: &Program,
    pairs: &[(Pair, Vec<Meeting>)],
    allowance: impl FnOnce(usize) -> Allowance<'p>,
    solver: Option<&dyn Solver>,
) -> Vec<Judgement> {
    let (crowds, others) = crowd::gather(program, pairs);
    let allowance = allowance(others.len() + crowds.len() * crowd::CROWD);
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for index in others {
        groups.entry(slice_key(program, pairs[index].0)).or_default().push(index);
    }
    let groups: Vec<Vec<usize>> = groups.into_values().collect();
    let rulings = threads::map(&groups, 16, |group| judge_group(program, pairs, group, allowance));
    let of_crowds =
        threads::map(&crowds, 2, |crowd| crowd.judge(program, pairs, allowance, solver));
    let mut judgements = vec![Judgement::Possible(Obstacle::Budget); pairs.len()];
    let mut cases = Vec::new();
    for (index, judgement, case) in rulings.into_iter().chain(of_crowds).flatten() {
        judgements[index] = judgement;
        cases.extend(case.map(|case| (index, case)));
    }
    cases.sort_by_key(|(index, _)| *index);
    let (indices, cases): (Vec<usize>, Vec<Case>) = cases.into_iter().unzip();
    if let Some(solver) = solver.filter(|_| !cases.is_empty()) {
        for (index, judgement) in
            indices.into_iter().zip(search::decide(program, cases, allowance, solver))
        {
            judgements[index] = judgement;
        }
    }
    judgements
}

fn judge_group(
    program: &Program,
    pairs: &[(Pair, Vec<Meeting>)],
    group: &[usize],
    allowance: Allowance<'_>,
) -> Vec<Ruling> {
    let shared = allowance.pooled(group.len()).budget();
    let mut rules: Vec<RuleId> = group.iter().flat_map(|&index| pairs[index].0.members()).collect();
    rules.sort();
    rules.dedup();
    let Ok(limits) = Limits::of_pair(program, pairs[group[0]].0, &shared) else {
        return Vec::new();
    };
    let Ok(setting) = Setting::new(program, &limits, &rules, &|_| false, &shared).map(Arc::new)
    else {
        return Vec::new();
    };
    // Whether a fact blocks turns on this model. For other pairs it is only a short cut.
    let has_fact = rules.iter().any(|&rule| program.kind(rule) == Kind::Fact);
    let steps =
        if has_fact { usize::MAX } else { OWN_STEPS_PER_CLAUSE * (setting.slice.size + 500) };
    let baselines = shared.within(steps, |budget| setting.baselines(budget));
    threads::map(group, 16, |&index| {
        let (pair, meetings) = &pairs[index];
        let budget = allowance.budget();
        let outcome = setting.outcome(&baselines, meetings, &budget);
        tracing::debug!(rules = ?pair.rules.map(|rule| program.place(rule)), steps = allowance.steps() - budget.left(), "unfolded");
        ruling(program, (index, *pair), &setting, outcome, allowance)
    })
}

pub(super) fn ruling(
    program: &Program,
    (index, pair): (usize, Pair),
    setting: &Arc<Setting>,
    outcome: Outcome,
    allowance: Allowance<'_>,
) -> Ruling {
    let affordable = SMALL_SLICE.max(allowance.steps() / STEPS_PER_PRINTED_CLAUSE);
    match outcome {
        Outcome::Judged(judgement) => (index, judgement, None),
        Outcome::Open(..) if setting.slice.size > affordable => {
            (index, Judgement::Possible(Obstacle::Budget), None)
        }
        Outcome::Open(close, obstacle) => match Case::new(program, pair, setting, close) {
            Ok(case) => (index, Judgement::Possible(obstacle), Some(case)),
            Err(obstacle) => (index, Judgement::Possible(obstacle), None),
        },
    }
}
