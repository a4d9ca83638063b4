//! Many facts against one rule with variables in its head.
//!
//! Such a pair blocks only if the program's own facts make it clash. The screen tells the few
//! suspects from the rest, which get what little effort is left.

use std::collections::BTreeMap;

use super::clash::{Outcome, clash};
use super::judge::{Ruling, Work};
use super::judgement::{Judgement, Obstacle};
use super::screen::{Screen, prepare};
use crate::analysis::conflict::{Overlap, Pair};
use crate::analysis::limits::{LARGE_TABLE, LIGHT_FUEL, MAX_PARTED, SAMPLED_CLAUSES, TRIED_FACTS};
use crate::program::logic::{Literal, Variable};
use crate::program::{Kind, Program, RuleId, threads};
use crate::prover::{Baseline, Fuel, Problem, Solver};

/// For a fact against a rule with variables in its head, the side of that rule.
pub(crate) fn general_side(program: &Program, pair: Pair) -> Option<usize> {
    let [one, other] = pair.rules.map(|rule| program.kind(rule) == Kind::Fact);
    let side = (one != other).then_some(usize::from(one))?;
    let is_general = program.clauses(pair.rules[side]).iter().any(|clause| {
        clause.head_atom().is_some_and(|head| {
            let mut named = |variable: Variable| !clause.names[variable.0 as usize].is_empty();
            Literal::positive(head.clone()).any_variable(&mut named)
        })
    });
    is_general.then_some(side)
}

pub(super) struct Table {
    rule: RuleId,
    /// The numbers of its pairs.
    members: Vec<usize>,
}

/// The tables among the pairs, and the numbers of the other pairs.
pub(super) fn gather(
    program: &Program,
    pairs: &[(Pair, Vec<Overlap>)],
) -> (Vec<Table>, Vec<usize>) {
    let mut facing: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    let (mut tables, mut others) = (Vec::new(), Vec::new());
    for (index, (pair, _)) in pairs.iter().enumerate() {
        match general_side(program, *pair) {
            Some(side) => {
                let heads: Vec<_> = program.heads(pair.rules[1 - side]).collect();
                facing.entry((pair.rules[side], pair.constraint, heads)).or_default().push(index);
            }
            None => others.push(index),
        }
    }

    for ((rule, ..), members) in facing {
        if members.len() < LARGE_TABLE {
            others.extend(members);
            continue;
        }
        let file = |index: usize| &program.source(pairs[index].0.adversary(rule)).path;
        let mut parts: Vec<&[usize]> = members.chunk_by(|a, b| file(*a) == file(*b)).collect();
        if parts.len() * members.len() > MAX_PARTED {
            parts = vec![&members];
        }
        tables.extend(parts.into_iter().map(|part| Table { rule, members: part.to_vec() }));
    }
    others.sort_unstable();
    (tables, others)
}

impl Table {
    pub fn judge(
        &self,
        program: &Program,
        pairs: &[(Pair, Vec<Overlap>)],
        work: &Work,
        solver: Option<&dyn Solver>,
    ) -> Vec<Ruling> {
        let own: Vec<Pair> = self.members.iter().map(|&index| pairs[index].0).collect();
        if work.is_too_much() {
            return Vec::new();
        }
        let (slice, fuel) = prepare(program, self.rule, &own);
        let baselines = &Baseline::all(&slice, &fuel);
        work.add(fuel.spent());
        let screen = Screen::new(program, (self.rule, own[0]), &slice, baselines, solver);
        let (mut serious, mut cleared): (Vec<usize>, Vec<usize>) =
            self.members.iter().partition(|&&index| {
                let (pair, overlaps) = &pairs[index];
                screen
                    .as_ref()
                    .is_none_or(|screen| screen.suspects(*pair, overlaps, &Fuel::new(LIGHT_FUEL)))
            });
        let sampled = (SAMPLED_CLAUSES / (slice.size + 1)).max(1).min(cleared.len());
        // Where one suspect leaves no answer set, any clash in a guess would be blamed for that.
        if serious.is_empty() || !program.is_guessed(self.rule) {
            serious.extend(cleared.drain(..sampled));
        }

        let problem = |index: usize| Problem { baselines, ..clash(&slice, &pairs[index].1) };
        let mut outcomes = threads::map(&serious, 16, |&index| work.solve(&problem(index)));

        let spared = || Outcome::Judged(Judgement::Possible(Obstacle::LargeTable));
        let attempt = |&index: &usize| {
            Some(Outcome::of(&Problem { fuel: Fuel::new(LIGHT_FUEL), ..problem(index) }))
                .filter(|outcome| matches!(outcome, Outcome::Judged(_)))
        };
        let (first, rest) = cleared.split_at(cleared.len().min(TRIED_FACTS));
        let mut tried: Vec<Option<Outcome>> = first.iter().map(attempt).collect();
        if tried.iter().any(Option::is_some) {
            tried.extend(threads::map(rest, 16, attempt));
        }
        tried.resize_with(cleared.len(), || None);
        outcomes.extend(tried.into_iter().map(|outcome| outcome.unwrap_or_else(spared)));
        let indices = serious.into_iter().chain(cleared);
        indices
            .zip(outcomes)
            .map(|(index, outcome)| Ruling::new(index, pairs[index].0, outcome, &slice))
            .collect()
    }
}
