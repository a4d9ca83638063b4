//! Two versions of a program as one slice for the prover, which gives both the same input.

use rustc_hash::FxHashSet;

use crate::program::logic::{Clause, Key};
use crate::program::{Program, RuleId};
use crate::prover::{Inputs, Recipe, Slice, Trust};

/// One version's share of the slice.
pub(crate) struct Half<'a> {
    pub program: &'a Program,
    pub rules: Vec<RuleId>,
    pub demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Its constraints hold, and it derives no atom with its opposite.
    AnswerSet,
    /// It only derives, so a goal can ask whether it breaks.
    Nothing,
}

/// What an input may give to `[old, new]`: what the old version takes as input, and of the
/// predicates that it does not know, what the new one does.
pub(crate) struct SharedInputs<'a> {
    programs: [&'a Program; 2],
    known: FxHashSet<Key>,
}

impl<'a> SharedInputs<'a> {
    pub fn new(programs @ [old, _]: [&'a Program; 2]) -> Self {
        let known =
            old.rules_at_hand().flat_map(|rule| old.uses(rule)).map(|used| used.key().unsigned());
        Self { programs, known: known.collect() }
    }

    /// The predicates in `apart` are the second half's own. It shares the others with the first.
    pub fn slice(&self, halves: [Half<'_>; 2], apart: &FxHashSet<Key>, goals: &[&Clause]) -> Slice {
        let is_apart = |key: Key| apart.contains(&key);
        let [first, second] = halves.map(|Half { program, rules, demand }| {
            let is_strict = demand == Demand::AnswerSet;
            let trust = |_, clause: &Clause| {
                (is_strict || clause.head_atom().is_some()).then_some(Trust::Certain)
            };
            let consistent = |key| is_strict || !is_apart(key);
            let recipe = Recipe::new(program, rules);
            Recipe { trust: &trust, consistent: &consistent, inputs: self, ..recipe }
                .apart(&is_apart, goals.iter().copied())
        });
        let mut slice = first;
        slice.set_beside(&second, &is_apart);
        slice
    }
}

impl Inputs for SharedInputs<'_> {
    fn is_input(&self, key: Key) -> bool {
        self.programs[usize::from(!self.known.contains(&key.unsigned()))].is_input(key)
    }
}

/// How much of a version goes into a slice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// What the question can turn on. That is enough for a proof.
    Surroundings,
    /// Also the rules that share only inputs with those, and may reject a witness.
    Whole,
}

impl Extent {
    pub fn rules(self, program: &Program, keys: &FxHashSet<Key>) -> Vec<RuleId> {
        let around = || program.around(keys.iter().copied(), usize::MAX);
        (self == Self::Surroundings)
            .then(around)
            .flatten()
            .unwrap_or_else(|| program.rules().collect())
    }
}
