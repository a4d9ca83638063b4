//! The one question that the prover answers.

use super::embedded::{Baseline, Question, positive_atoms};
use super::slice::to_second;
use super::{Answer, Fuel, Premises, Proof, Slice, Unknown, Witness};
use crate::program::logic::{
    Atom, Clause, Key, Layer, Literal, Name, Term, TheoryLiteral, is_possible,
};
use crate::syntax::ast::Relation;

/// Is there a valid input on which the slice has an answer set in which one of the goals holds?
pub(crate) struct Problem<'a> {
    pub slice: &'a Slice,
    pub goals: Vec<Goal>,
    pub strictness: Strictness,
    pub fuel: Fuel,
    /// What follows from the slice's own facts, where many problems share that.
    pub baselines: &'a [Baseline<'a>],
}

/// Holds where some instance of all its literals does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    pub literals: Vec<Literal>,
    /// Those of its variables.
    pub names: Vec<Name>,
    /// Atoms over its variables, whose instances a counterexample reports.
    pub shown: Vec<Atom>,
}

/// What a counterexample has to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Strictness {
    /// That the goal holds in every answer set, of which there may be none.
    Clash,
    /// That too, and that there is one.
    AnswerSet,
}

impl Goal {
    /// The clause's body holds.
    pub fn of(clause: &Clause) -> Self {
        Self { literals: clause.body.clone(), names: clause.names.clone(), shown: Vec::new() }
    }

    /// Whether it holds only where a part's parameter is negative, as `on(t+1)` meets `-on(0)`.
    pub fn needs_negative_step(&self) -> bool {
        let parts = positive_atoms(&self.literals).filter(|it| it.key().layer() == Layer::Part);
        let natural = |step: &Term| {
            TheoryLiteral::Compare(Relation::GreaterEqual, [step.clone(), Term::Number(0)])
        };
        let mut claims: Vec<TheoryLiteral> =
            parts.flat_map(|part| &part.arguments).map(natural).collect();
        !claims.is_empty() && {
            claims.extend(self.literals.iter().flat_map(TheoryLiteral::of));
            !is_possible(&claims)
        }
    }

    /// The same goal about the second of two versions.
    pub fn in_second(self, differs: &dyn Fn(Key) -> bool) -> Self {
        let map = |key| to_second(key, differs);
        Self {
            literals: self.literals.iter().map(|literal| literal.map_keys(&map)).collect(),
            shown: self.shown.iter().map(|atom| atom.with_key(map(atom.key()))).collect(),
            names: self.names,
        }
    }
}

impl<'a> Problem<'a> {
    pub fn new(slice: &'a Slice, goals: Vec<Goal>) -> Self {
        Self { slice, goals, strictness: Strictness::Clash, fuel: Fuel::full(), baselines: &[] }
    }

    pub fn solve(&self) -> Answer {
        let answer = self.memoised(|| self.answer());
        let (steps, clauses) = (self.fuel.spent(), self.slice.size);
        tracing::debug!(steps, clauses, strictness = ?self.strictness, ?answer, "solved");
        tracing::trace!("{self}");
        answer
    }

    /// Seeks only a proof, which takes fewer steps.
    pub fn prove(&self) -> Option<Proof> {
        self.memoised(|| {
            self.questions()
                .try_fold(Proof::default(), |all, own| Some(all.and(own.proof(&self.fuel)?)))
        })
    }

    /// A counterexample to a doubtful proof: one that holds if only what is certain is loaded.
    pub fn counterexample_alone(&self) -> Option<Witness> {
        self.questions().find_map(|question| question.witness(Premises::Alone, &self.fuel))
    }

    /// Atoms whose values fit together as a goal needs them, for a search to start from.
    pub(super) fn hint(&self) -> Vec<Atom> {
        self.memoised(|| self.questions().flat_map(|own| own.hint(&self.fuel)).flatten().collect())
    }

    fn questions(&self) -> impl Iterator<Item = Question<'_>> {
        self.goals.iter().map(|goal| Question {
            slice: self.slice,
            goal,
            strictness: self.strictness,
            baselines: self.baselines,
        })
    }

    fn answer(&self) -> Answer {
        let at_once = |question: Question<'_>| self.fuel.with_half(|fuel| question.no_input(fuel));
        if let Some(witness) = self.questions().find_map(at_once) {
            return Answer::Counterexample(witness);
        }
        // A search can still settle an open goal, so that reason comes before a doubt.
        let (mut proof, mut open, mut doubt) = (Proof::default(), None, None);
        for question in self.questions() {
            match question.answer(&self.fuel) {
                found @ Answer::Counterexample(_) => return found,
                Answer::Proof(part) => proof = proof.and(part),
                Answer::Unknown(why @ (Unknown::Open(_) | Unknown::OutOfFuel)) => {
                    open = open.or(Some(why));
                }
                Answer::Unknown(why @ Unknown::Doubtful(_)) => doubt = Some(why),
                Answer::Unknown(why @ Unknown::Broken(_)) => doubt = doubt.or(Some(why)),
            }
        }
        open.or(doubt).map_or(Answer::Proof(proof), Answer::Unknown)
    }
}
