//! Which of many rules fire in some answer set, asked of clingo in one grounding.
//!
//! A repair that stands back only where an adversary fires keeps such an answer set, and so can
//! still fire. The embedded engine seldom finds one in a recursion, and never under a guess.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::share_of_steps;
use crate::analysis::limits::STEPS_PER_SLICED_RULE;
use crate::analysis::verdict::Cone;
use crate::program::logic::Key;
use crate::program::{Program, RuleId};
use crate::prover::search::{Search, hold_somewhere};
use crate::prover::{Goal, Problem, Recipe, Slice, Solver};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Liveness {
    #[default]
    Unsought,
    /// On some input it fires, and no rule for its head clashes with another.
    Fires,
    /// No small input shows that, and there are too many to try them all.
    Unseen,
}

/// For rules whose conflicts all have opposite heads.
pub(crate) fn liveness(
    program: &Program,
    rules: impl Iterator<Item = RuleId>,
    solver: &dyn Solver,
) -> FxHashMap<RuleId, Liveness> {
    // The heads of one recursion rest on the same predicates, and share a slice.
    let mut by_slice: BTreeMap<BTreeSet<Key>, Vec<RuleId>> = BTreeMap::new();
    for rule in rules {
        let Some(head) = program.heads(rule).next() else { continue };
        let loops = |read| program.is_derived(read) && program.graph().on_one_cycle(head, read);
        if program.is_guessed(rule) || program.reads(rule).any(loops) {
            by_slice.entry(program.below([head]).into_iter().collect()).or_default().push(rule);
        }
    }
    if by_slice.is_empty() || solver.refusal().is_some() {
        return FxHashMap::default();
    }
    let slice = |(below, rules): (&BTreeSet<Key>, &Vec<RuleId>)| {
        let cone = Cone::new(program, rules[..1].to_vec(), below.iter().copied().collect());
        (cone.size() * STEPS_PER_SLICED_RULE <= share_of_steps(by_slice.len())).then_some(())?;
        let consistent = |key| below.contains(&key) || cone.is_consistent(key);
        let slice =
            cone.with_recipe(|recipe| Recipe { consistent: &consistent, ..recipe }.slice([]));
        Some(slice).filter(|slice| slice.has_variables)
    };
    let slices: Vec<Option<Slice>> = by_slice.iter().map(slice).collect();
    let asked = slices.iter().zip(by_slice.values()).flat_map(|(slice, rules)| {
        slice.iter().flat_map(move |slice| rules.iter().map(move |&rule| (rule, slice)))
    });
    let search = |(rule, slice): (RuleId, _)| {
        let goals = program.clauses(rule).iter().map(Goal::of).collect();
        (rule, Search::of(&Problem::new(slice, goals), &[]))
    };
    let (rules, searches): (Vec<RuleId>, Vec<Search<'_>>) = asked.map(search).unzip();
    let read = |holds: Option<bool>| match holds {
        Some(true) => Liveness::Fires,
        Some(false) => Liveness::Unsought,
        None => Liveness::Unseen,
    };
    rules.into_iter().zip(hold_somewhere(&searches, solver).into_iter().map(read)).collect()
}
