//! Takes each pair through the tiers until it has a verdict.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::assume::assume_lines;
use super::budget::{Allowance, Budget, Exhausted};
use super::embedded::{Answer, Ground, Model, Proof, Question, Strictness, Witness};
use super::judgement::{Clash, Doubt, Judgement, Obstacle};
use super::limits::Limits;
use super::search::{self, Case};
use super::slice::{Reading, Slice, Standing};
use super::{Solver, quick};
use crate::conflict::{Meeting, Pair, meetings};
use crate::logic::{Atom, Key, Name};
use crate::program::{Kind, Program, RuleId};
use crate::threads;

const OWN_STEPS_PER_CLAUSE: usize = 40;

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

/// What the pairs with one slice share.
pub(super) struct Setting {
    pub slice: Slice,
    pub constants: FxHashSet<Name>,
}

impl Setting {
    /// `rules` are those that will be asked about.
    pub fn new(
        program: &Program,
        limits: &Limits<'_>,
        rules: &[RuleId],
        apart: &dyn Fn(Key) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let goals = || rules.iter().flat_map(|&rule| program.clauses(rule).iter());
        let slice = limits.slice(goals(), apart, budget)?;
        Ok(Self { constants: slice.constants(program, goals()), slice })
    }

    pub fn question<'a>(&'a self, meeting: &'a Meeting) -> Question<'a> {
        let Meeting { literals, names, heads, .. } = meeting;
        Question {
            slice: &self.slice,
            goal: literals,
            names,
            heads,
            constants: &self.constants,
            strictness: Strictness::Clash,
        }
    }

    pub fn clash(&self, witness: Witness) -> Clash {
        let literal =
            |side: usize| witness.heads.get(side).map(Atom::to_string).unwrap_or_default();
        self.clash_on(witness.input.clone(), [literal(0), literal(1)], witness.reading)
    }

    pub fn clash_on(&self, input: Vec<Atom>, literals: [String; 2], reading: Reading) -> Clash {
        Clash {
            assume: assume_lines(&self.slice, &input, &self.constants),
            input,
            literals,
            reading,
        }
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

enum Outcome {
    Judged(Judgement),
    /// With an input that comes close.
    Open(Vec<Atom>, Obstacle),
}

/// One judgement for each pair, in order. Without a solver, only the embedded tier runs.
pub(crate) fn judge(
    program: &Program,
    pairs: &[(Pair, Vec<Meeting>)],
    allowance: Allowance<'_>,
    solver: Option<&dyn Solver>,
) -> Vec<Judgement> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (pair, _)) in pairs.iter().enumerate() {
        groups.entry(slice_key(program, *pair)).or_default().push(index);
    }
    let groups: Vec<Vec<usize>> = groups.into_values().collect();
    let mut judgements = vec![Judgement::Possible(Obstacle::Budget); pairs.len()];
    let mut cases = Vec::new();
    for (index, judgement, case) in
        threads::map(&groups, 16, |group| judge_group(program, pairs, group, allowance))
            .into_iter()
            .flatten()
    {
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
) -> Vec<(usize, Judgement, Option<Case>)> {
    let shared = allowance.pooled(group.len()).budget();
    let mut rules: Vec<RuleId> = group.iter().flat_map(|&index| pairs[index].0.members()).collect();
    rules.sort();
    rules.dedup();
    let Ok(limits) = Limits::of_pair(program, pairs[group[0]].0, &shared) else {
        return Vec::new();
    };
    let Ok(setting) =
        Setting::new(program, &limits, &rules, &|_| false, &shared).map(std::sync::Arc::new)
    else {
        return Vec::new();
    };
    // Whether a fact blocks turns on this model. For other pairs it is only a short cut.
    let has_fact = rules.iter().any(|&rule| program.kind(rule) == Kind::Fact);
    let steps =
        if has_fact { usize::MAX } else { OWN_STEPS_PER_CLAUSE * (setting.slice.size + 500) };
    let own =
        shared.within(steps, |budget| Model::of(&setting.slice, Reading::Loaded, &[], budget)).ok();
    threads::map(group, 16, |&index| {
        let (pair, meetings) = &pairs[index];
        let budget = allowance.budget();
        let outcome = embedded(&setting, own.as_ref(), meetings, &budget);
        tracing::debug!(rules = ?pair.rules.map(|rule| program.place(rule)), steps = allowance.steps() - budget.left(), "unfolded");
        match outcome {
            Outcome::Judged(judgement) => (index, judgement, None),
            Outcome::Open(close, obstacle) => match Case::new(program, *pair, &setting, close) {
                Ok(case) => (index, Judgement::Possible(obstacle), Some(case)),
                Err(obstacle) => (index, Judgement::Possible(obstacle), None),
            },
        }
    })
}

/// `own` is what follows from the program's own facts.
fn embedded(
    setting: &Setting,
    own: Option<&Model<'_>>,
    meetings: &[Meeting],
    budget: &Budget,
) -> Outcome {
    let confirmed =
        |witness: Witness| Outcome::Judged(Judgement::Confirmed(setting.clash(witness)));
    for meeting in meetings.iter().filter(|meeting| !meeting.is_remainder()) {
        if let Some(heads) = own.and_then(|own| {
            budget.with_half(|budget| setting.question(meeting).holds_in(own, budget))
        }) {
            return confirmed(Witness { input: Vec::new(), heads, reading: Reading::Loaded });
        }
    }
    let (mut used, mut doubt, mut open) = (Vec::new(), None, None);
    for meeting in meetings {
        match if meeting.is_remainder() {
            Answer::Exhausted
        } else {
            setting.question(meeting).answer(budget)
        } {
            Answer::Witness(witness) => return confirmed(witness),
            Answer::Refuted(proof) => used.extend(proof.rules),
            Answer::Doubtful(proof) => doubt = Some(Obstacle::Doubt(first_doubt(&proof))),
            Answer::Broken(proof) => doubt = Some(Obstacle::Broken(proof.rules)),
            Answer::Open(close) => {
                open = open.or(Some(Outcome::Open(close, Obstacle::NothingFound)))
            }
            Answer::Exhausted => open = open.or(Some(Outcome::Open(Vec::new(), Obstacle::Budget))),
        }
    }
    open.unwrap_or_else(|| {
        Outcome::Judged(doubt.map_or(Judgement::Refuted(used), Judgement::Possible))
    })
}

fn first_doubt(proof: &Proof) -> Doubt {
    match proof.doubts.first() {
        Some(Ground::Rule(Some(rule), Standing::Elsewhere)) => Doubt::Elsewhere(*rule),
        Some(Ground::Rule(Some(rule), _)) => Doubt::Entangled(*rule),
        Some(Ground::Setting(name)) => Doubt::Constant(name.clone()),
        Some(_) => Doubt::Part,
        None => Doubt::MissingInclude,
    }
}
