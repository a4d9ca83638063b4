//! Whether an edit lets an old conflict break an input that used to have an answer set.

use std::sync::{Arc, OnceLock};

use super::clash::clash;
use super::cone::Cone;
use super::judge::by_slice;
use super::judgement::{Clash, Obstacle};
use super::refer::{Open, search_clashes};
use crate::analysis::conflict::{Pair, overlaps};
use crate::analysis::limits::MAX_OLD_RULES;
use crate::program::logic::{Atom, Clause, Key, Layer, Literal, Spelling};
use crate::program::{Program, RuleId, threads};
use crate::prover::embedded::Objection;
use crate::prover::{
    Answer, Fuel, Model, Pace, Premises, Problem, Recipe, Slice, Solver, Strictness, Trust,
    Unknown, search,
};
use crate::syntax::ast::Naf;

pub(crate) enum Widening {
    No,
    /// The old version had an answer set on this input.
    Yes(Clash),
    Undecided,
}

/// Two versions of a program.
pub(crate) struct Comparison<'a> {
    pub new: &'a Program,
    pub old: &'a Program,
    /// Whether an unsigned predicate may hold of other things in the two.
    pub differs: &'a (dyn Fn(Key) -> bool + Sync),
}

enum Found {
    Decided(Widening),
    /// Undecided, with an input that comes close.
    Close(Vec<Atom>),
}

/// One answer for each pair of the new version.
pub(crate) fn widenings(
    comparison: &Comparison<'_>,
    pairs: &[Pair],
    solver: Option<&dyn Solver>,
) -> Vec<Widening> {
    let mut answers: Vec<Widening> = pairs.iter().map(|_| Widening::Undecided).collect();
    let (groups, mut open) =
        (by_slice(comparison.new, pairs.iter().copied().enumerate()), Vec::new());
    let of_group = |group: &Vec<usize>| {
        let own: Vec<Pair> = group.iter().map(|&index| pairs[index]).collect();
        comparison.embedded(&own, solver)
    };
    for (group, (slice, found)) in groups.iter().zip(threads::map(&groups, 2, of_group)) {
        for (&index, found) in group.iter().zip(found) {
            match found {
                Found::Decided(answer) => answers[index] = answer,
                Found::Close(close) => open.extend(slice.clone().map(|slice| Open {
                    index,
                    pair: pairs[index],
                    slice,
                    close,
                    obstacle: Obstacle::NothingFound,
                })),
            }
        }
    }
    let found = solver.map(|it| search_clashes(comparison.new, &open, Strictness::AnswerSet, it));
    for (open, found) in open.iter().zip(found.unwrap_or_default()) {
        answers[open.index] = match found {
            search::Found::Counterexample(witness) => {
                Widening::Yes(Clash::of(&open.slice, witness))
            }
            search::Found::Proof(_)
            | search::Found::Broken(_)
            | search::Found::Escapable { is_exhaustive: true, .. } => Widening::No,
            _ => Widening::Undecided,
        };
    }
    answers
}

impl Comparison<'_> {
    /// For pairs with the same slice. Where one is undecided, the slice that clingo is to search.
    fn embedded(
        &self,
        pairs: &[Pair],
        solver: Option<&dyn Solver>,
    ) -> (Option<Arc<Slice>>, Vec<Found>) {
        let (new, old, pace) = (self.new, self.old, Pace::before(solver));
        let cone = Cone::of_pair(new, pairs[0]);
        let own = self.heads(pairs[0], &cone);
        let heads = || own.iter().copied();
        let old_rules =
            old.around(heads().chain(cone.predicates()), MAX_OLD_RULES).unwrap_or_else(|| {
                let own =
                    heads().flat_map(|key| old.definers(key).iter().chain(old.constraints_on(key)));
                old.grounds_of(&own.copied().collect::<Vec<_>>())
            });
        // Rules that share only inputs with the pair may have broken an input already.
        let small = (old_rules.len() + 1..=MAX_OLD_RULES).contains(&old.size());
        let whole: Option<Vec<RuleId>> = small.then(|| old.rules().collect());
        let (near, wide) = (Arc::new(self.beside(pairs, &old_rules)), OnceLock::new());
        let wide = |whole| wide.get_or_init(|| Arc::new(self.beside(pairs, whole)));
        let found =
            threads::map(pairs, 2, |&pair| match (self.against(pair, &near, pace), &whole) {
                (Found::Decided(Widening::Yes(clash)), Some(whole))
                    if self.was_broken(whole, &clash) =>
                {
                    match self.against(pair, wide(whole), pace) {
                        Found::Close(input) => Found::Close([clash.input, input].concat()),
                        decided => decided,
                    }
                }
                (found, _) => found,
            });
        let is_printable = |rule: &RuleId| old.written(*rule).print(Spelling::Exact).is_some();
        let searched = || {
            let whole = whole.as_deref().filter(|rules| rules.iter().all(is_printable));
            Arc::clone(whole.map_or(&near, wide))
        };
        let is_open = solver.is_some() && found.iter().any(|own| matches!(own, Found::Close(_)));
        (is_open.then(searched), found)
    }

    /// With the rest of their recursion, which makes them the same for all pairs of one slice.
    fn heads(&self, pair: Pair, cone: &Cone<'_>) -> Vec<Key> {
        let own = pair.rules.into_iter().flat_map(|rule| self.new.heads(rule));
        own.chain(cone.component().into_iter().flat_map(Key::both_signs)).collect()
    }

    /// A witness may hold what only the old rules read, and has to be valid all the same.
    fn cone(&self, pair: Pair, old_rules: &[RuleId]) -> Cone<'_> {
        let read = old_rules.iter().flat_map(|&rule| self.old.reads(rule));
        Cone::of_pair(self.new, pair).with_inputs(read)
    }

    /// Whether these old rules surely have no answer set on the clash's input.
    fn was_broken(&self, rules: &[RuleId], clash: &Clash) -> bool {
        let slice = Recipe { inputs: self.new, ..Recipe::new(self.old, rules.to_vec()) }.slice([]);
        let (input, fuel) = (slice.as_input(&clash.input), Fuel::full());
        let objection = Model::of(&slice, Premises::Loaded, &input, &fuel)
            .and_then(|model| model.objection(&fuel));
        clash.premises != Premises::Alone && matches!(objection, Ok(Some(Objection::Violation(_))))
    }

    /// The slice of the pairs, with these old rules beside it.
    fn beside(&self, pairs: &[Pair], old_rules: &[RuleId]) -> Slice {
        let (new, old, pair) = (self.new, self.old, pairs[0]);
        let cone = self.cone(pair, old_rules);
        let above = old.above(self.heads(pair, &cone));
        let differs = |key: Key| above.contains(&key) || (self.differs)(key);
        let homes =
            pair.rules.map(|rule| old.sources.iter().find(|own| own.path == new.source(rule).path));
        let trust = |rule: RuleId, _: &Clause| {
            let is_loaded = homes.iter().any(|home| {
                home.is_none_or(|home| old.source(rule).comes_with(home, &old.context))
            });
            Some(if is_loaded { Trust::Certain } else { Trust::Elsewhere })
        };
        let before = Recipe { trust: &trust, inputs: new, ..Recipe::new(old, old_rules.to_vec()) };
        let goals = pairs.iter().flat_map(Pair::members).flat_map(|rule| new.clauses(rule).iter());
        cone.with_recipe(|now| now.beside(&before, &differs, goals))
    }

    /// Is there a valid input on which the pair clashes and the old rules have an answer set?
    fn against(&self, pair: Pair, slice: &Slice, pace: Pace) -> Found {
        let (strictness, fuel) = (Strictness::AnswerSet, Fuel::new(pace.steps(slice)));
        let mut problem = Problem { strictness, fuel, ..clash(slice, &overlaps(self.new, pair)) };
        for goal in &mut problem.goals {
            goal.literals.extend(goal.shown.iter().map(old_truism));
        }
        let widened = |witness| Widening::Yes(Clash::of(slice, witness));
        Found::Decided(match problem.solve() {
            Answer::Counterexample(witness) => widened(witness),
            // A version that has no answer set on any input loses none.
            Answer::Proof(_) | Answer::Unknown(Unknown::Broken(_)) => Widening::No,
            Answer::Unknown(Unknown::Doubtful(_)) => Problem { fuel: Fuel::full(), ..problem }
                .counterexample_alone()
                .map_or(Widening::Undecided, widened),
            Answer::Unknown(Unknown::Open(close)) => return Found::Close(close),
            Answer::Unknown(Unknown::OutOfFuel) => return Found::Close(Vec::new()),
        })
    }
}

/// The head holds in the old version or does not. Saying so has it unfolded there.
fn old_truism(head: &Atom) -> Literal {
    let both = [Naf::Plain, Naf::Not].map(|naf| Literal::Atom(naf, head.in_layer(Layer::Other)));
    Literal::absent(Vec::new(), both.to_vec())
}
