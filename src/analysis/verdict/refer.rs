//! Hands the pairs that the embedded engine left open to clingo.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clash::clash;
use super::general_side;
use super::judgement::{Clash, Judgement, Obstacle, Refutation};
use crate::analysis::conflict::{Pair, overlaps};
use crate::program::logic::{Atom, Key, Spelling};
use crate::program::{Program, RuleId};
use crate::prover::search::{self, Found, Gap, Search, Whole};
use crate::prover::{Proof, Recipe, Slice, Solver, Strictness};

/// A pair that the embedded engine left open.
pub(crate) struct Open {
    pub index: usize,
    pub pair: Pair,
    pub slice: Arc<Slice>,
    pub close: Vec<Atom>,
    pub obstacle: Obstacle,
}

/// The judgement of each pair, by its index.
pub(super) fn refer(
    program: &Program,
    mut open: Vec<Open>,
    solver: Option<&dyn Solver>,
) -> Vec<(usize, Judgement)> {
    // A fact blocks only if its clash is found, so those come first while there is time.
    open.sort_by_cached_key(|open| (general_side(program, open.pair).is_none(), open.index));
    let found = solver.map(|solver| search_clashes(program, &open, Strictness::Clash, solver));
    let mut found = found.into_iter().flatten();
    let judge = |Open { index, pair, slice, obstacle, .. }: Open| {
        let others = |mut rules: Vec<RuleId>| {
            rules.retain(|rule| !pair.rules.contains(rule));
            rules
        };
        let judgement = match found.next() {
            Some(Found::Counterexample(witness)) => {
                Judgement::Confirmed(Clash::of(&slice, witness))
            }
            Some(Found::Escapable { witness, tried, is_exhaustive }) => {
                let clash = Clash::of(&slice, witness);
                Judgement::Prunes { clash, searched: tried, exhaustive: is_exhaustive }
            }
            Some(Found::Proof(proof)) => {
                Judgement::Refuted(Refutation::of(Proof { rules: others(proof.rules), ..proof }))
            }
            Some(Found::Broken(rules)) => Judgement::Possible(Obstacle::Broken(others(rules))),
            Some(Found::Nothing) => Judgement::Possible(Obstacle::NothingFound),
            Some(Found::Gap(gap)) => Judgement::Possible(in_the_way(program, pair, gap)),
            Some(Found::Failed(failure)) => Judgement::Possible(Obstacle::Solver(failure)),
            None => Judgement::Possible(obstacle),
        };
        (index, judgement)
    };
    open.into_iter().map(judge).collect()
}

fn in_the_way(program: &Program, pair: Pair, gap: Gap) -> Obstacle {
    let is_unreadable = |rule: &RuleId| program.written(*rule).print(Spelling::Exact).is_none();
    match gap {
        Gap::Unreadable(rule) => (pair.members().find(is_unreadable).or(rule))
            .map_or(Obstacle::NothingFound, Obstacle::Unreadable),
        Gap::Valueless(name) => Obstacle::Valueless(name),
        Gap::SyntaxError(name) => Obstacle::SyntaxError(name),
    }
}

/// For each pair, an input on which its rules clash in its slice, and the program has no answer set.
pub(super) fn search_clashes(
    program: &Program,
    open: &[Open],
    strictness: Strictness,
    solver: &dyn Solver,
) -> Vec<Found> {
    let mut known: FxHashMap<Vec<RuleId>, Arc<Slice>> = FxHashMap::default();
    let whole = |open: &Open| {
        let rules =
            surroundings(program, open.pair, &open.slice).filter(|_| solver.refusal().is_none())?;
        let slice = known
            .entry(rules)
            .or_insert_with_key(|rules| Arc::new(Recipe::new(program, rules.clone()).slice([])));
        Some(Arc::clone(slice))
    };
    let wholes: Vec<Option<Arc<Slice>>> = open.iter().map(whole).collect();
    let searches = open.iter().zip(&wholes).map(|(Open { pair, slice, close, .. }, whole)| {
        let excused = (pair.members().collect(), contested(program, *pair));
        let whole = whole.as_deref().map(|slice| Whole { slice, excused });
        Search { strictness, whole, ..Search::of(&clash(slice, &overlaps(program, *pair)), close) }
    });
    search::search(&searches.collect::<Vec<_>>(), solver)
}

/// The rules that decide whether the clash leaves an answer set, where that turns on a guess.
pub(super) fn surroundings(program: &Program, pair: Pair, slice: &Slice) -> Option<Vec<RuleId>> {
    pair.rules.iter().any(|&rule| program.is_guessed(rule)).then_some(())?;
    let own: Vec<RuleId> = slice.origins.iter().copied().chain(pair.members()).collect();
    Some(program.around_guess(pair.rules, &own).unwrap_or(own))
}

/// The predicate that the pair derives in both signs.
pub(super) fn contested(program: &Program, pair: Pair) -> Option<Key> {
    program.heads(pair.rules[0]).next().filter(|_| pair.constraint.is_none()).map(Key::unsigned)
}
