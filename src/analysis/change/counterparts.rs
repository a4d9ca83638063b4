//! Finds "the same two rules" in another version.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Analysis, Finding};
use crate::analysis::conflict::Pair;
use crate::program::logic::Key;
use crate::program::{Kind, Program, RuleId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    /// The own rule is the other, unchanged or with literals added.
    Extends,
    /// That, or the other way round.
    Either,
}

pub(super) struct Counterparts<'a> {
    own: &'a Analysis<'a>,
    other: &'a Analysis<'a>,
    likeness: Likeness,
    /// The other version's rules for a predicate, by the symbols in their heads.
    by_head: FxHashMap<Key, FxHashMap<u64, Vec<RuleId>>>,
    known: FxHashMap<RuleId, Vec<RuleId>>,
}

fn head_symbols(program: &Program, rule: RuleId) -> u64 {
    let features = program.features(rule).iter().filter(|feature| !feature.is_about_body());
    features.fold(0, |hash, feature| {
        FxBuildHasher.hash_one((hash, feature.question(), feature.answer()))
    })
}

fn reads_within(program: &Program, rule: RuleId, wider: &Program, wider_rule: RuleId) -> bool {
    program.reads(rule).all(|key| wider.reads(wider_rule).any(|other| other == key))
}

/// The ways in which two rules could conflict: through each constraint on both, and directly.
pub(super) fn pairs_between(
    program: &Program,
    one: RuleId,
    other: RuleId,
) -> impl Iterator<Item = Pair> {
    let reads = move |constraint: RuleId, rule: RuleId| {
        program.reads(constraint).any(|key| program.heads(rule).any(|head| head == key))
    };
    let constraints = program.heads(one).take(1).flat_map(|key| program.constraints_on(key));
    let constraints = constraints.copied().filter(move |&own| reads(own, one) && reads(own, other));
    let pairs = constraints.map(Some).chain([None]).map(move |way| Pair::new(one, other, way));
    pairs.filter(move |pair| one != other && pair.is_compared(program))
}

impl<'a> Counterparts<'a> {
    pub fn new(own: &'a Analysis<'a>, other: &'a Analysis<'a>, likeness: Likeness) -> Self {
        Self { own, other, likeness, by_head: FxHashMap::default(), known: FxHashMap::default() }
    }

    pub fn of_rule(&mut self, rule: RuleId) -> &[RuleId] {
        let (own, other, likeness) = (self.own, self.other, self.likeness);
        let by_head = &mut self.by_head;
        self.known.entry(rule).or_insert_with(|| {
            let alike = |&candidate: &RuleId| {
                reads_within(other.program, candidate, own.program, rule)
                    && own.form(rule).extends(&other.form(candidate))
                    || likeness == Likeness::Either
                        && reads_within(own.program, rule, other.program, candidate)
                        && other.form(candidate).extends(&own.form(rule))
            };
            let Some(key) = own.program.heads(rule).next() else {
                let near =
                    own.program.reads(rule).flat_map(|key| other.program.constraints_on(key));
                return near.copied().filter(alike).collect();
            };
            let by_symbols = by_head.entry(key).or_insert_with(|| {
                let mut index: FxHashMap<u64, Vec<RuleId>> = FxHashMap::default();
                for &rule in other
                    .program
                    .definers(key)
                    .iter()
                    .filter(|&&rule| other.program.kind(rule) != Kind::Guess)
                {
                    index.entry(head_symbols(other.program, rule)).or_default().push(rule);
                }
                index
            });
            by_symbols
                .get(&head_symbols(own.program, rule))
                .into_iter()
                .flatten()
                .copied()
                .filter(alike)
                .collect()
        })
    }

    fn of_pair(&mut self, pair: Pair) -> Vec<Pair> {
        let [ones, others] = pair.rules.map(|rule| self.of_rule(rule).to_vec());
        let rules = ones.iter().flat_map(|&one| others.iter().map(move |&other| (one, other)));
        rules.flat_map(|(one, other)| pairs_between(self.other.program, one, other)).collect()
    }

    /// For each pair, the other version's findings between the same two rules.
    pub fn findings(&mut self, pairs: impl Iterator<Item = Pair>) -> Vec<Vec<Finding>> {
        let wanted: Vec<Vec<Pair>> = pairs.map(|pair| self.of_pair(pair)).collect();
        let found = self.other.findings(wanted.iter().flatten().copied());
        wanted
            .iter()
            .map(|pairs| pairs.iter().filter_map(|pair| found.get(pair)).cloned().collect())
            .collect()
    }
}
