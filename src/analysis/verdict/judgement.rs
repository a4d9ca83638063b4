//! A verdict with its grounds.

use crate::program::RuleId;
use crate::program::logic::{Atom, Layer, Name};
use crate::program::vocabulary::Verdict;
use crate::prover::assume::assume_lines;
use crate::prover::{Doubt, Premises, Proof, Slice, SolverFailure, Witness};

#[derive(Clone, Debug)]
pub(crate) enum Judgement {
    Confirmed(Clash),
    /// On this input the clash removes some answer sets. On none of those `searched` it removes all.
    Prunes {
        clash: Clash,
        searched: usize,
        exhaustive: bool,
    },
    Possible(Obstacle),
    Refuted(Refutation),
}

#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    /// Those that the proof used.
    pub rules: Vec<RuleId>,
    /// Those of them that it needs to fire. It holds whatever is added to the others' bodies.
    pub fired: Vec<RuleId>,
    /// Whether it shows only that the rules clash after something has failed at an earlier step.
    pub inductive: bool,
}

impl Refutation {
    pub fn of(Proof { rules, fired }: Proof) -> Self {
        Self { rules, fired, inductive: false }
    }

    /// One that rests on what the bodies of these rules say.
    pub fn by_bodies(rules: Vec<RuleId>) -> Self {
        Self::of(Proof { rules, fired: Vec::new() })
    }
}

/// An input on which both rules fire.
#[derive(Clone, Debug)]
pub(crate) struct Clash {
    /// With the groundings of `#program` parts that it needs.
    pub input: Vec<Atom>,
    /// What each rule derives on it.
    pub literals: Vec<Atom>,
    pub premises: Premises,
    /// Constraints that rule the input out, where it gives one key two values.
    pub assume: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// No verdict was asked for.
    NotSought,
    Budget,
    /// One of many facts against one rule, which the program's own facts do not set against it.
    LargeTable,
    /// A proof needs this, and may not use it.
    Doubt(Doubt),
    /// These rules leave no answer set on any input.
    Broken(Vec<RuleId>),
    /// It turns on a theory atom or an `@` call in this rule.
    Unreadable(RuleId),
    /// It turns on a constant whose value is not known.
    Valueless(Name),
    /// It turns on a predicate that a statement with a syntax error may derive.
    SyntaxError(Name),
    Solver(SolverFailure),
    /// clingo found no clash on small inputs, which proves nothing.
    NothingFound,
}

impl Judgement {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Confirmed(_) => Verdict::Confirmed,
            Self::Prunes { .. } => Verdict::Prunes,
            Self::Possible(_) => Verdict::Possible,
            Self::Refuted(_) => Verdict::Refuted,
        }
    }

    pub fn clash(&self) -> Option<&Clash> {
        match self {
            Self::Confirmed(clash) | Self::Prunes { clash, .. } => Some(clash),
            Self::Possible(_) | Self::Refuted(_) => None,
        }
    }

    pub fn is_live(&self) -> bool {
        !matches!(self, Self::Refuted(_))
    }

    /// Whether the program's own facts are enough to break it.
    pub fn needs_no_input(&self) -> bool {
        matches!(self, Self::Confirmed(clash) if clash.facts().is_empty())
    }
}

impl Clash {
    pub fn of(slice: &Slice, Witness { input, shown, premises }: Witness) -> Self {
        Self::on(slice, input, shown, premises)
    }

    pub fn on(slice: &Slice, input: Vec<Atom>, literals: Vec<Atom>, premises: Premises) -> Self {
        Self { assume: assume_lines(slice, &input, &slice.constants), input, literals, premises }
    }

    fn texts(&self, parts: bool) -> Vec<String> {
        let atoms = self.input.iter().filter(|atom| (atom.key().layer() == Layer::Part) == parts);
        Atom::texts(atoms.cloned())
    }

    pub fn facts(&self) -> Vec<String> {
        self.texts(false)
    }

    pub fn parts(&self) -> Vec<String> {
        self.texts(true)
    }
}
