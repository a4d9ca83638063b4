//! Whether an edit lets an old conflict break an input that used to have an answer set.

use std::sync::Arc;

use super::Solver;
use super::budget::{Allowance, Budget, Exhausted};
use super::embedded::{Answer, Question, Strictness};
use super::judge::Setting;
use super::judgement::Clash;
use super::limits::Limits;
use super::search::{self, Case, is_printable};
use super::slice::{Recipe, Slice, Standing};
use crate::conflict::{Meeting, Pair, meetings};
use crate::logic::{Atom, Key, Layer, Literal};
use crate::program::{Program, RuleId};
use crate::syntax::ast::Naf;
use crate::threads;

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

enum Outcome {
    Decided(Widening),
    Open(Case, Vec<RuleId>),
}

/// One answer for each pair of the new version.
pub(crate) fn widenings(
    comparison: &Comparison<'_>,
    pairs: &[Pair],
    allowance: Allowance,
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
        let heads: Vec<Key> = pair.rules.iter().flat_map(|&rule| new.heads(rule)).collect();
        let above = old.above(heads.iter().copied());
        let differs = |key: Key| above.contains(&key) || (self.differs)(key);
        let limits = Limits::of_pair(new, pair, budget)?;
        let members: Vec<RuleId> = pair.members().collect();
        let mut setting = Setting::new(new, &limits, &members, &differs, budget)?;

        let keys = heads.iter().copied().chain(limits.predicates());
        let own = || {
            old.grounds_of(
                &heads
                    .iter()
                    .flat_map(|&key| old.definers(key).iter().chain(old.constraints_on(key)))
                    .copied()
                    .collect::<Vec<_>>(),
            )
        };
        let old_rules = old.around(keys, MAX_SURROUNDINGS).unwrap_or_else(own);
        // The old version is taken as it was loaded: whatever broke it then is no news.
        let recipe = Recipe {
            predicates: Vec::new(),
            rules: old_rules.clone(),
            standing: &|_, _| Some(Standing::Certain),
            consistent: &|_| true,
            is_input: &|key| new.is_input(key),
            apart: &differs,
        };
        let before = Slice::new(old, &recipe, [].into_iter(), budget)?;
        setting.constants.extend(before.constants(old, [].into_iter()));
        setting.slice.set_beside(&before, &differs);

        let mut close = None;
        for meeting in meetings(new, pair) {
            let goal = with_old_heads(&meeting);
            let question = Question {
                goal: &goal,
                strictness: Strictness::AnswerSet,
                ..setting.question(&meeting)
            };
            match if meeting.is_remainder() { Answer::Exhausted } else { question.answer(budget) } {
                Answer::Witness(witness) => {
                    return Ok(Outcome::Decided(Widening::Yes(setting.clash(witness))));
                }
                Answer::Refuted(_) | Answer::Doubtful(_) | Answer::Broken(_) => {}
                Answer::Open(input) => close = Some(input),
                Answer::Exhausted => close = close.or(Some(Vec::new())),
            }
        }
        let Some(close) = close else { return Ok(Outcome::Decided(Widening::No)) };
        let setting = Arc::new(Setting::new(
            new,
            &limits,
            &members,
            &|_| false,
            &Allowance::one_of(1).budget(),
        )?);
        Ok(match Case::new(new, pair, &setting, close) {
            Ok(case) if old_rules.iter().all(|&rule| is_printable(old, rule)) => {
                Outcome::Open(case, old_rules)
            }
            _ => Outcome::Decided(Widening::Undecided),
        })
    }
}

/// The goal, with a truism about each head in the old version, which has it unfolded there.
fn with_old_heads(meeting: &Meeting) -> Vec<Literal> {
    let truism = |head: &Atom| {
        Literal::absent(
            Vec::new(),
            [Naf::Plain, Naf::Not]
                .map(|naf| Literal::Atom(naf, head.in_layer(Layer::Other)))
                .to_vec(),
        )
    };
    meeting.literals.iter().cloned().chain(meeting.heads.iter().map(truism)).collect()
}
