//! The tier that needs nothing installed: unfolding on a SAT solver, and a check of its models.

mod baseline;
mod chain;
mod fixpoint;
mod formula;
mod frame;
mod instances;
mod matcher;
mod model;
mod query;
#[cfg(test)]
mod tests;
mod unfold;
mod values;
mod view;
mod witness;

use rustc_hash::FxHashSet;

pub(crate) use baseline::Baseline;
pub(crate) use chain::Link;
pub(crate) use formula::Ground;
pub(crate) use model::{Model, Objection, Truth, positive_atoms};
pub(crate) use unfold::Proof;
use unfold::{Stage, Unfolding};
pub(crate) use values::Namer;
pub(crate) use witness::Witness;
use witness::{Attempt, Trial, counted_steps};

use super::budget::{Budget, Exhausted};
use super::slice::{Reading, Slice, Standing};
use crate::program::logic::{Atom, Literal, Name, Taste};

/// How often a failed witness may send the search back.
const MAX_LESSONS: usize = 40;
const STEPS_WITH_VARIABLES: usize = 120_000;
const STEPS_PER_CLAUSE: usize = 150;

/// Is there a valid input on which the goal holds?
pub(crate) struct Question<'a> {
    pub slice: &'a Slice,
    pub goal: &'a [Literal],
    pub names: &'a [Name],
    /// Atoms over the goal's variables, whose instances a witness reports.
    pub heads: &'a [Atom],
    /// The constants that the program uses.
    pub constants: &'a FxHashSet<Name>,
    pub strictness: Strictness,
    /// The slice's, under any readings.
    pub baselines: &'a [Baseline<'a>],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// It is enough that the goal holds in every answer set.
    Clash,
    /// The slice must be shown to have an answer set.
    AnswerSet,
}

#[derive(Debug)]
pub(crate) enum Answer {
    Witness(Witness),
    Refuted(Proof),
    /// Refuted as the program is loaded now, but not within the limits on a proof.
    Doubtful(Proof),
    /// The slice has no answer set on any input.
    Broken(Proof),
    /// With an input that comes close, if there is one.
    Open(Vec<Atom>),
    Exhausted,
}

impl Question<'_> {
    pub fn answer(&self, budget: &Budget) -> Answer {
        // With variables an unfolding may never end, and one that ends mostly ends early.
        let steps = if self.names.is_empty() && !self.slice.has_variables {
            usize::MAX
        } else {
            STEPS_WITH_VARIABLES + STEPS_PER_CLAUSE * self.slice.size
        };
        match budget.within(steps, |budget| self.under_each_reading(budget)) {
            Answer::Witness(witness) if witness.has_symbolic_step() => {
                let counted = budget.within(steps, |budget| self.with_counted_steps(budget));
                Answer::Witness(counted.unwrap_or(witness))
            }
            answer => answer,
        }
    }

    /// In `#program step(t)`, a symbol for `t` silences every constraint that reads `t-1`. That
    /// makes for an easy witness, but not for one that anybody runs.
    fn with_counted_steps(&self, budget: &Budget) -> Option<Witness> {
        let mut goal = self.goal.to_vec();
        goal.extend(counted_steps(positive_atoms(self.goal)));
        match (Question { goal: &goal, ..*self }).under_each_reading(budget) {
            Answer::Witness(witness) => Some(witness),
            _ => None,
        }
    }

    fn under_each_reading(&self, budget: &Budget) -> Answer {
        let search = |reading: Reading| self.search(reading, budget).unwrap_or(Answer::Exhausted);
        if self.slice.constraints.iter().any(|rule| rule.standing == Standing::Clashing)
            && let Ok(found @ Answer::Witness(_)) =
                budget.with_half(|budget| self.search(Reading::Whole, budget))
        {
            return found;
        }
        match search(Reading::Loaded) {
            Answer::Refuted(proof) if self.slice.incomplete || !proof.doubts.is_empty() => {
                match search(Reading::Certain) {
                    Answer::Refuted(proof) => Answer::Refuted(proof),
                    _ => Answer::Doubtful(proof),
                }
            }
            // Files that were never meant for each other can break a program.
            Answer::Broken(proof) if !proof.doubts.is_empty() => {
                match (search(Reading::Certain), search(Reading::Alone)) {
                    (refuted @ Answer::Refuted(_), _) => refuted,
                    (_, found @ Answer::Witness(_)) => found,
                    _ => Answer::Broken(proof),
                }
            }
            answer => answer,
        }
    }

    fn search(&self, reading: Reading, budget: &Budget) -> Result<Answer, Exhausted> {
        budget.spend(self.goal.len() + self.slice.constraints.len())?;
        let mut unfolding = Unfolding::new(self.slice, reading, self.goal, self.names);
        let mut close = Vec::new();
        for _ in 0..MAX_LESSONS {
            let (view, finished) = match unfolding.run(budget)? {
                Stage::Refuted(proof) => return Ok(Answer::Refuted(proof)),
                Stage::Broken(proof) => return Ok(Answer::Broken(proof)),
                Stage::Model(view) => (view, true),
                Stage::Unfinished(view) => (view, false),
            };
            let lesson;
            (close, lesson) = match Attempt::new(self, &unfolding, &view, budget).run()? {
                Trial::Passed(witness) => return Ok(Answer::Witness(witness)),
                Trial::Undecided(input) => return Ok(Answer::Open(input)),
                Trial::Failed(input, lesson) => (input, lesson),
            };
            // The witness had small numbers, which may coincide where scattered ones did not.
            let taste = std::mem::replace(&mut unfolding.taste, Taste::Small);
            if lesson.is_empty() && taste == Taste::Small || !finished {
                break;
            }
            for atom in &lesson {
                let node = unfolding.formula.node(atom);
                unfolding.formula.nodes[node].generation = 0;
            }
        }
        Ok(Answer::Open(close))
    }

    /// How surely the goal holds with no input, and the heads if it surely does.
    pub fn without_input(&self, budget: &Budget) -> Option<(Truth, Vec<Atom>)> {
        let own = self.baseline(Reading::Loaded)?;
        let (truth, _, heads) = own.model.instance(self.goal, self.heads, budget).ok()?;
        Some((truth.min(own.validity), heads))
    }

    fn baseline(&self, reading: Reading) -> Option<&Baseline<'_>> {
        self.baselines.iter().find(|baseline| baseline.model.reading == reading)
    }

    fn doubled_keys(&self, input: &[Atom]) -> Vec<(Atom, usize)> {
        super::assume::doubled_keys(self.slice, input, self.constants)
    }
}
