//! Whether an edit lets an old conflict break an input that used to have an answer set.

use std::sync::Arc;

use super::judgement::Clash;
use super::limits::Limits;
use super::search::{self, Case, is_printable};
use super::setting::Setting;
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::program::logic::{Atom, Key, Layer, Literal};
use crate::program::{Program, RuleId, threads};
use crate::prover::{
    Solver,
    budget::{Allowance, Budget, Exhausted},
    embedded::{Answer, Model, Objection, Question, Strictness},
    slice::{Reading, Recipe, Slice},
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
    Input(Clash),
    Nothing,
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
    allowance: Allowance<'_>,
    solver: Option<&dyn Solver>,
) -> Vec<Widening> {
    let (mut answers, mut open, mut cases) = (Vec::new(), Vec::new(), Vec::new());
    for outcome in threads::map(pairs, 8, |pair| comparison.embedded(*pair, &allowance.budget())) {
        match outcome {
            Ok(Outcome::Decided(answer)) => answers.push(answer),
            Ok(Outcome::Open(case, rules)) => {
                open.push(answers.len());
                cases.push((case, rules));
                answers.push(Widening::Undecided);
            }
            Err(Exhausted) => answers.push(Widening::Undecided),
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
    fn embedded(&self, pair: Pair, budget: &Budget) -> Result<Outcome, Exhausted> {
        let (new, old) = (self.new, self.old);
        let limits = Limits::of_pair(new, pair, budget)?;
        let heads = || pair.rules.iter().flat_map(|&rule| new.heads(rule));
        let old_rules =
            old.around(heads().chain(limits.predicates()), MAX_SURROUNDINGS).unwrap_or_else(|| {
                let own =
                    heads().flat_map(|key| old.definers(key).iter().chain(old.constraints_on(key)));
                old.grounds_of(&own.copied().collect::<Vec<_>>())
            });
        // Rules that share only inputs with the pair may have broken an input already.
        let small = (old_rules.len() + 1..=MAX_SURROUNDINGS).contains(&old.rules().len());
        let whole: Option<Vec<RuleId>> = small.then(|| old.rules().collect());
        let close = match (self.against(pair, &limits, old_rules.clone(), budget)?, &whole) {
            (Found::Nothing, _) => return Ok(Outcome::Decided(Widening::No)),
            (Found::Close(input), _) => input,
            (Found::Input(clash), Some(whole)) if self.was_broken(whole, &clash.input, budget) => {
                match self.against(pair, &limits, whole.clone(), budget)? {
                    Found::Nothing => return Ok(Outcome::Decided(Widening::No)),
                    Found::Input(clash) => return Ok(Outcome::Decided(Widening::Yes(clash))),
                    Found::Close(input) => [clash.input, input].concat(),
                }
            }
            (Found::Input(clash), _) => return Ok(Outcome::Decided(Widening::Yes(clash))),
        };
        let printable = |rules: &Vec<RuleId>| rules.iter().all(|&rule| is_printable(old, rule));
        let old_rules = whole.into_iter().chain([old_rules]).find(printable);
        let members: Vec<RuleId> = pair.members().collect();
        let setting =
            Setting::new(new, &limits, &members, &|_| false, &Allowance::one_of(1).budget())?;
        Ok(match Case::new(new, pair, &Arc::new(setting), close).ok().zip(old_rules) {
            Some((case, old_rules)) => Outcome::Open(case, old_rules),
            None => Outcome::Decided(Widening::Undecided),
        })
    }

    /// Whether these old rules surely have no answer set on the input.
    fn was_broken(&self, rules: &[RuleId], input: &[Atom], budget: &Budget) -> bool {
        let is_input = |key: Key| self.new.is_input(key);
        let recipe = Recipe::as_loaded(rules.to_vec(), &is_input, &|_| true);
        let objection = Slice::new(self.old, &recipe, [].into_iter(), budget).and_then(|slice| {
            Model::of(&slice, Reading::Loaded, &slice.as_input(input), budget)?.objection(budget)
        });
        matches!(objection, Ok(Some(Objection::Violation(_))))
    }

    /// Looks for an input on which the pair clashes and these old rules have an answer set.
    fn against(
        &self,
        pair: Pair,
        limits: &Limits<'_>,
        old_rules: Vec<RuleId>,
        budget: &Budget,
    ) -> Result<Found, Exhausted> {
        let (new, old) = (self.new, self.old);
        let above = old.above(pair.rules.iter().flat_map(|&rule| new.heads(rule)));
        let differs = |key: Key| above.contains(&key) || (self.differs)(key);
        let mut setting =
            Setting::new(new, limits, &pair.members().collect::<Vec<_>>(), &differs, budget)?;
        // The old version is taken as it was loaded: whatever broke it then is no news.
        let is_input = |key: Key| new.is_input(key);
        let recipe =
            Recipe { apart: &differs, ..Recipe::as_loaded(old_rules, &is_input, &|_| true) };
        let before = Slice::new(old, &recipe, [].into_iter(), budget)?;
        setting.constants.extend(before.constants(old, [].into_iter()));
        setting.slice.set_beside(&before, &differs);

        let mut found = Found::Nothing;
        for overlap in overlaps(new, pair) {
            let goal = with_old_heads(&overlap);
            let question = Question {
                goal: &goal,
                strictness: Strictness::AnswerSet,
                ..setting.question(&overlap)
            };
            match if overlap.is_remainder() { Answer::Exhausted } else { question.answer(budget) } {
                Answer::Witness(witness) => return Ok(Found::Input(setting.clash(witness))),
                Answer::Refuted(_) | Answer::Doubtful(_) | Answer::Broken(_) => {}
                Answer::Open(input) => found = Found::Close(input),
                Answer::Exhausted => found = Found::Close(Vec::new()),
            }
        }
        Ok(found)
    }
}

/// The goal, with a truism about each head in the old version, which has it unfolded there.
fn with_old_heads(overlap: &Overlap) -> Vec<Literal> {
    let truism = |head: &Atom| {
        Literal::absent(
            Vec::new(),
            [Naf::Plain, Naf::Not]
                .map(|naf| Literal::Atom(naf, head.in_layer(Layer::Other)))
                .to_vec(),
        )
    };
    overlap.literals.iter().cloned().chain(overlap.heads.iter().map(truism)).collect()
}
