//! What the pairs with one slice share, and the embedded tier's verdict on each of them.

use rustc_hash::FxHashSet;

use super::judgement::{Clash, Doubt, Judgement, Obstacle};
use super::limits::Limits;
use crate::analysis::conflict::Overlap;
use crate::program::logic::{Atom, Clause, Key, Name};
use crate::program::{Program, RuleId};
use crate::prover::assume::assume_lines;
use crate::prover::{
    budget::{Budget, Exhausted},
    embedded::{Answer, Baseline, Ground, Proof, Question, Strictness, Truth, Witness},
    slice::{Reading, Slice, Standing},
};

pub(super) enum Outcome {
    Judged(Judgement),
    /// With an input that comes close.
    Open(Vec<Atom>, Obstacle),
}

pub(super) struct Setting {
    pub slice: Slice,
    pub constants: FxHashSet<Name>,
}

impl Setting {
    /// `rules` are those that will be asked about.
    pub fn new(
        program: &Program,
        limits: &Limits<'_>,
        rules: &[RuleId],
        apart: &dyn Fn(Key) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let goals = rules.iter().flat_map(|&rule| program.clauses(rule).iter());
        Self::of_clauses(program, limits, goals, apart, budget)
    }

    pub fn of_clauses<'g>(
        program: &'g Program,
        limits: &Limits<'_>,
        goals: impl Iterator<Item = &'g Clause> + Clone,
        apart: &dyn Fn(Key) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let slice = limits.slice(goals.clone(), apart, budget)?;
        Ok(Self { constants: slice.constants(program, goals), slice })
    }

    pub fn question<'a>(&'a self, overlap: &'a Overlap) -> Question<'a> {
        let Overlap { literals, names, heads, .. } = overlap;
        Question {
            slice: &self.slice,
            goal: literals,
            names,
            heads,
            constants: &self.constants,
            strictness: Strictness::Clash,
            baselines: &[],
        }
    }

    pub fn clash(&self, witness: Witness) -> Clash {
        let literal =
            |side: usize| witness.heads.get(side).map(Atom::to_string).unwrap_or_default();
        self.clash_on(witness.input.clone(), [literal(0), literal(1)], witness.reading)
    }

    pub fn clash_on(&self, input: Vec<Atom>, literals: [String; 2], reading: Reading) -> Clash {
        Clash {
            assume: assume_lines(&self.slice, &input, &self.constants),
            input,
            literals,
            reading,
        }
    }

    /// What follows from the program's own facts: as it is loaded, and then, where that saves
    /// steps, with all constraints.
    pub fn baselines(&self, budget: &Budget) -> Vec<Baseline<'_>> {
        let Some(loaded) = Baseline::of(&self.slice, Reading::Loaded, budget) else {
            return Vec::new();
        };
        let clashing =
            self.slice.constraints.iter().any(|rule| rule.standing == Standing::Clashing);
        let whole = (clashing && loaded.saves_steps())
            .then(|| Baseline::of(&self.slice, Reading::Whole, budget));
        [loaded].into_iter().chain(whole.flatten()).collect()
    }

    pub fn outcome(
        &self,
        baselines: &[Baseline<'_>],
        overlaps: &[Overlap],
        budget: &Budget,
    ) -> Outcome {
        let question = |overlap| Question { baselines, ..self.question(overlap) };
        let confirmed =
            |witness: Witness| Outcome::Judged(Judgement::Confirmed(self.clash(witness)));
        for overlap in overlaps.iter().filter(|overlap| !overlap.is_remainder()) {
            if let Some((Truth::Sure, heads)) =
                budget.with_half(|budget| question(overlap).without_input(budget))
            {
                return confirmed(Witness { input: Vec::new(), heads, reading: Reading::Loaded });
            }
        }
        let (mut used, mut doubt, mut open) = (Vec::new(), None, None);
        for overlap in overlaps {
            match if overlap.is_remainder() {
                Answer::Exhausted
            } else {
                question(overlap).answer(budget)
            } {
                Answer::Witness(witness) => return confirmed(witness),
                Answer::Refuted(proof) => used.extend(proof.rules),
                Answer::Doubtful(proof) => doubt = Some(Obstacle::Doubt(first_doubt(&proof))),
                Answer::Broken(proof) => doubt = Some(Obstacle::Broken(proof.rules)),
                Answer::Open(close) => {
                    open = open.or(Some(Outcome::Open(close, Obstacle::NothingFound)))
                }
                Answer::Exhausted => {
                    open = open.or(Some(Outcome::Open(Vec::new(), Obstacle::Budget)))
                }
            }
        }
        open.unwrap_or_else(|| {
            Outcome::Judged(doubt.map_or(Judgement::Refuted(used), Judgement::Possible))
        })
    }
}

fn first_doubt(proof: &Proof) -> Doubt {
    match proof.doubts.first() {
        Some(Ground::Rule(Some(rule), Standing::Elsewhere)) => Doubt::Elsewhere(*rule),
        Some(Ground::Rule(Some(rule), _)) => Doubt::Entangled(*rule),
        Some(Ground::Setting(name)) => Doubt::Constant(name.clone()),
        Some(_) => Doubt::Part,
        None => Doubt::MissingInclude,
    }
}
