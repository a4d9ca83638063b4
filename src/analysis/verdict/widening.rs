//! Whether an edit lets an old conflict break an input that used to have an answer set.

use std::sync::Arc;

use super::clash::clash;
use super::cone::Cone;
use super::judgement::Clash;
use super::search::{self, Case, is_printable};
use crate::analysis::conflict::{Pair, overlaps};
use crate::program::logic::{Atom, Clause, Key, Layer, Literal};
use crate::program::{Program, RuleId, threads};
use crate::prover::embedded::Objection;
use crate::prover::{
    Answer, Fuel, Model, Premises, Problem, Recipe, Solver, Strictness, Trust, Unknown,
};
use crate::syntax::ast::Naf;

/// Beyond so many rules around a pair, only what its heads depend on counts as the old version.
const MAX_SURROUNDINGS: usize = 2_000;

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

enum Outcome {
    Decided(Widening),
    Open(Case, Vec<RuleId>),
}

/// One answer for each pair of the new version.
pub(crate) fn widenings(
    comparison: &Comparison<'_>,
    pairs: &[Pair],

    solver: Option<&dyn Solver>,
) -> Vec<Widening> {
    let (mut answers, mut open, mut cases) = (Vec::new(), Vec::new(), Vec::new());
    for outcome in threads::map(pairs, 8, |pair| comparison.embedded(*pair)) {
        match outcome {
            Outcome::Decided(answer) => answers.push(answer),
            Outcome::Open(case, rules) => {
                open.push(answers.len());
                cases.push((case, rules));
                answers.push(Widening::Undecided);
            }
        }
    }
    let searched =
        solver.map(|solver| search::newly_fatal(comparison.new, comparison.old, &cases, solver));
    for (at, outcome) in open.into_iter().zip(searched.unwrap_or_default()) {
        match outcome {
            Ok((Some(clash), _)) => answers[at] = Widening::Yes(clash),
            Ok((None, true)) => answers[at] = Widening::No,
            _ => {}
        }
    }
    answers
}

impl Comparison<'_> {
    fn embedded(&self, pair: Pair) -> Outcome {
        let (new, old) = (self.new, self.old);
        let cone = Cone::of_pair(new, pair);
        let heads = || pair.rules.iter().flat_map(|&rule| new.heads(rule));
        let old_rules =
            old.around(heads().chain(cone.predicates()), MAX_SURROUNDINGS).unwrap_or_else(|| {
                let own =
                    heads().flat_map(|key| old.definers(key).iter().chain(old.constraints_on(key)));
                old.grounds_of(&own.copied().collect::<Vec<_>>())
            });
        // Rules that share only inputs with the pair may have broken an input already.
        let small = (old_rules.len() + 1..=MAX_SURROUNDINGS).contains(&old.rules().len());
        let whole: Option<Vec<RuleId>> = small.then(|| old.rules().collect());
        let found = match (self.against(pair, &old_rules), &whole) {
            (Found::Decided(Widening::Yes(clash)), Some(whole))
                if self.was_broken(whole, &clash) =>
            {
                match self.against(pair, whole) {
                    Found::Close(input) => Found::Close([clash.input, input].concat()),
                    decided => decided,
                }
            }
            (found, _) => found,
        };
        let close = match found {
            Found::Decided(widening) => return Outcome::Decided(widening),
            Found::Close(input) => input,
        };
        let printable = |rules: &Vec<RuleId>| rules.iter().all(|&rule| is_printable(old, rule));
        let open = whole.into_iter().chain([old_rules]).find(printable).and_then(|old_rules| {
            let slice = Arc::new(self.cone(pair, &old_rules).slice(pair.members()));
            Some(Outcome::Open(Case::new(new, pair, &slice, close).ok()?, old_rules))
        });
        open.unwrap_or(Outcome::Decided(Widening::Undecided))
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

    /// Is there a valid input on which the pair clashes and these old rules have an answer set?
    fn against(&self, pair: Pair, old_rules: &[RuleId]) -> Found {
        let (new, old) = (self.new, self.old);
        let above = old.above(pair.rules.iter().flat_map(|&rule| new.heads(rule)));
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
        let goals = pair.members().flat_map(|rule| new.clauses(rule).iter());
        let slice =
            self.cone(pair, old_rules).with_recipe(|now| now.beside(&before, &differs, goals));
        let mut problem =
            Problem { strictness: Strictness::AnswerSet, ..clash(&slice, &overlaps(new, pair)) };
        for goal in &mut problem.goals {
            goal.literals.extend(goal.shown.iter().map(old_truism));
        }
        let widened = |witness| Widening::Yes(Clash::of(&slice, witness));
        Found::Decided(match problem.solve() {
            Answer::Counterexample(witness) => widened(witness),
            // A version that has no answer set on any input loses none.
            Answer::Proof(_) | Answer::Unknown(Unknown::Broken(_)) => Widening::No,
            Answer::Unknown(Unknown::Doubtful(_)) => {
                problem.counterexample_alone().map_or(Widening::Undecided, widened)
            }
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
