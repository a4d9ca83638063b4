//! The tier that needs nothing installed: unfolding on a SAT solver, and a check of its models.

mod aggregates;
mod baseline;
mod chain;
mod fixpoint;
mod formula;
mod frame;
mod instances;
mod matcher;
mod model;
mod names;
mod query;
#[cfg(test)]
mod tests;
mod trail;
mod unfold;
mod values;
mod view;
mod witness;

pub(crate) use baseline::Baseline;
pub(crate) use model::{Model, Objection, Truth, positive_atoms};
use unfold::{Refutation, Stage, Unfolding};
pub(crate) use values::Namer;
use witness::{Attempt, Trial, counted_steps};

use super::limits::{MAX_REFINEMENTS, PROOF_SHARE, STEPS_PER_CLAUSE, STEPS_WITH_VARIABLES};
use super::{
    Answer, Doubt, Fuel, Goal, OutOfFuel, Premises, Proof, Slice, Strictness, Trust, Unknown,
    Witness,
};
use crate::program::logic::{Atom, Spacing};

/// One goal of a problem.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub slice: &'a Slice,
    pub goal: &'a Goal,
    pub strictness: Strictness,
    pub baselines: &'a [Baseline<'a>],
}

/// What a search found under some premises, of which a proof may not use all.
enum Found {
    Witness(Witness),
    Refuted(Refutation),
    /// Refuted without the goal.
    Broken(Refutation),
    Open(Vec<Atom>),
}

impl Question<'_> {
    pub fn answer(&self, fuel: &Fuel) -> Answer {
        match fuel.within(self.steps(), |fuel| self.under_all_premises(fuel)) {
            Ok(Answer::Counterexample(witness)) if witness.has_symbolic_step() => {
                Answer::Counterexample(self.with_counted_steps(fuel).unwrap_or(witness))
            }
            Ok(Answer::Unknown(Unknown::Open(close))) => {
                self.small_model(Unknown::Open(close), fuel)
            }
            Err(OutOfFuel) => self.small_model(Unknown::OutOfFuel, fuel),
            Ok(answer) => answer,
        }
    }

    /// Each false atom may call for a true one over new terms, for ever. A model that reuses
    /// terms closes that chain.
    fn small_model(&self, otherwise: Unknown, fuel: &Fuel) -> Answer {
        let worthwhile = self.usual_steps() < usize::MAX && !self.slice.strata().is_guessed;
        let search = |fuel: &Fuel| {
            let mut unfolding = self.unfolding(Premises::Loaded, fuel)?;
            unfolding.reused = Some(Default::default());
            self.refine(unfolding, fuel)
        };
        match worthwhile.then(|| fuel.within(self.steps() / PROOF_SHARE, search)) {
            Some(Ok(Found::Witness(witness))) => Answer::Counterexample(witness),
            _ => Answer::Unknown(otherwise),
        }
    }

    pub fn proof(&self, fuel: &Fuel) -> Option<Proof> {
        let unfold = |fuel: &Fuel| {
            let mut unfolding = self.unfolding(Premises::Certain, fuel)?;
            match unfolding.run(fuel)? {
                Stage::Model(_) | Stage::Unfinished(_) if unfolding.bound_aggregates() => {
                    unfolding.run(fuel)
                }
                stage => Ok(stage),
            }
        };
        match fuel.within(self.usual_steps() / PROOF_SHARE, unfold) {
            Ok(Stage::Refuted(Refutation { proof, doubt: None })) => Some(proof),
            _ => None,
        }
    }

    pub fn witness(&self, premises: Premises, fuel: &Fuel) -> Option<Witness> {
        match fuel.within(self.steps(), |fuel| self.search(premises, fuel)) {
            Ok(Found::Witness(witness)) => Some(witness),
            _ => None,
        }
    }

    /// Input from which the goal would follow if nothing stood in its way, by abduction.
    pub fn hint(&self, fuel: &Fuel) -> Result<Vec<Atom>, OutOfFuel> {
        let mut unfolding = self.unfolding(Premises::Loaded, fuel)?;
        unfolding.instances = None;
        match unfolding.run(fuel)? {
            Stage::Model(view) => Attempt::new(self, &unfolding, &view, fuel).guess(),
            Stage::Refuted(_) | Stage::Broken(_) | Stage::Unfinished(_) => Ok(Vec::new()),
        }
    }

    /// The empty input, if a baseline shows that it is a witness.
    pub fn no_input(&self, fuel: &Fuel) -> Option<Witness> {
        let (own, premises) = (self.baseline(Premises::Loaded)?, Premises::Loaded);
        let (truth, _, shown) =
            own.model.instance(&self.goal.literals, &self.goal.shown, fuel).ok()?;
        let is_enough = self.strictness == Strictness::Clash || own.model.is_total();
        (truth.min(own.validity) == Truth::Sure && is_enough).then_some(Witness {
            input: Vec::new(),
            shown,
            premises,
        })
    }

    fn steps(&self) -> usize {
        match self.slice.strata().is_guessed {
            true if self.usual_steps() < usize::MAX => self.usual_steps() / PROOF_SHARE,
            _ => self.usual_steps(),
        }
    }

    fn usual_steps(&self) -> usize {
        if self.goal.names.is_empty() && !self.slice.has_variables {
            usize::MAX
        } else {
            STEPS_WITH_VARIABLES + STEPS_PER_CLAUSE * self.slice.size
        }
    }

    /// In `#program step(t)`, a symbol for `t` silences every constraint that reads `t-1`. That
    /// makes for an easy witness, but not for one that anybody runs.
    fn with_counted_steps(&self, fuel: &Fuel) -> Option<Witness> {
        let mut goal = self.goal.clone();
        goal.literals.extend(counted_steps(positive_atoms(&self.goal.literals)));
        let counted = Question { goal: &goal, ..*self };
        match fuel.within(self.steps(), |fuel| counted.under_all_premises(fuel)) {
            Ok(Answer::Counterexample(witness)) => Some(witness),
            _ => None,
        }
    }

    fn under_all_premises(&self, fuel: &Fuel) -> Result<Answer, OutOfFuel> {
        let natural = || {
            let clashing = self.slice.constraints.iter().any(|rule| rule.trust == Trust::Clashing);
            clashing.then(|| self.witness(Premises::Whole, fuel))?
        };
        let certain = || match self.search(Premises::Certain, fuel) {
            Ok(Found::Refuted(Refutation { proof, doubt: None })) => Some(Answer::Proof(proof)),
            _ => None,
        };
        let doubtful = |doubt| certain().unwrap_or(Answer::Unknown(Unknown::Doubtful(doubt)));
        Ok(match self.search(Premises::Loaded, fuel)? {
            Found::Witness(witness) => Answer::Counterexample(natural().unwrap_or(witness)),
            Found::Open(close) => Answer::Unknown(Unknown::Open(close)),
            Found::Refuted(Refutation { proof, doubt }) => match doubt {
                None | Some(Doubt::Entangled(_)) if self.slice.incomplete => {
                    doubtful(Doubt::MissingInclude)
                }
                Some(doubt) => doubtful(doubt),
                None => Answer::Proof(proof),
            },
            // Files that were never meant for each other can break a program.
            Found::Broken(Refutation { proof, doubt }) => {
                let alone = || self.witness(Premises::Alone, fuel).map(Answer::Counterexample);
                let better = doubt.and_then(|_| certain().or_else(alone));
                better.unwrap_or(Answer::Unknown(Unknown::Broken(proof.rules)))
            }
        })
    }

    fn unfolding(&self, premises: Premises, fuel: &Fuel) -> Result<Unfolding<'_>, OutOfFuel> {
        let Goal { literals, names, .. } = self.goal;
        fuel.spend(literals.len() + self.slice.constraints.len())?;
        Ok(Unfolding::new(self.slice, premises, literals, names))
    }

    fn search(&self, premises: Premises, fuel: &Fuel) -> Result<Found, OutOfFuel> {
        self.refine(self.unfolding(premises, fuel)?, fuel)
    }

    /// Tries each model as a witness, and lets the unfolding see what made it fail.
    fn refine(&self, mut unfolding: Unfolding<'_>, fuel: &Fuel) -> Result<Found, OutOfFuel> {
        let mut close = Vec::new();
        for _ in 0..MAX_REFINEMENTS {
            let stage = match unfolding.run(fuel) {
                // What came close is worth more to a search than the news that this one gave up.
                Err(OutOfFuel) if !close.is_empty() => break,
                stage => stage?,
            };
            let (view, finished) = match stage {
                Stage::Refuted(refutation) => return Ok(Found::Refuted(refutation)),
                Stage::Broken(refutation) => return Ok(Found::Broken(refutation)),
                Stage::Model(view) => (view, true),
                Stage::Unfinished(view) => (view, false),
            };
            let trial = Attempt::new(self, &unfolding, &view, fuel).run()?;
            let refinement;
            (close, refinement) = match trial {
                Trial::Passed(witness) => return Ok(Found::Witness(witness)),
                Trial::Undecided(input) | Trial::Failed(input, _)
                    if unfolding.bound_aggregates() =>
                {
                    close = input;
                    continue;
                }
                Trial::Undecided(input) => return Ok(Found::Open(input)),
                Trial::Failed(input, refinement) => (input, refinement),
            };
            // The witness had small numbers, which may coincide where scattered ones did not.
            let spacing = std::mem::replace(&mut unfolding.spacing, Spacing::Small);
            if refinement.is_empty() && spacing == Spacing::Small || !finished {
                break;
            }
            for atom in &refinement {
                let node = unfolding.formula.node(atom);
                unfolding.formula.nodes[node].generation = 0;
            }
        }
        Ok(Found::Open(close))
    }

    fn baseline(&self, premises: Premises) -> Option<&Baseline<'_>> {
        self.baselines.iter().find(|baseline| baseline.model.premises == premises)
    }

    fn doubled_keys(&self, input: &[Atom]) -> Vec<(Atom, usize)> {
        super::assume::doubled_keys(self.slice, input, &self.slice.constants)
    }
}
