//! What the prover says of a problem.

use super::Premises;
use crate::program::RuleId;
use crate::program::logic::{Atom, Name};

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Answer {
    /// The goal holds on no valid input, however the program is loaded.
    Proof(Proof),
    Counterexample(Witness),
    Unknown(Unknown),
}

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Proof {
    /// Those that it used, of the first version if there are two.
    pub rules: Vec<RuleId>,
    /// Those of them that it needs to fire. It holds whatever is added to the others' bodies.
    pub fired: Vec<RuleId>,
}

impl Proof {
    pub(super) fn and(mut self, other: Self) -> Self {
        self.rules.extend(other.rules);
        self.fired.extend(other.fired);
        self
    }
}

/// An input on which the goal holds. The rules have been evaluated on it.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Witness {
    pub input: Vec<Atom>,
    /// The instances of the atoms that the goal shows.
    pub shown: Vec<Atom>,
    pub premises: Premises,
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Unknown {
    /// The goal cannot hold as the program is loaded now, but a proof may not rely on this.
    Doubtful(Doubt),
    /// These rules leave no answer set on any input, which says nothing of the goal.
    Broken(Vec<RuleId>),
    /// With an input that comes close, if there is one.
    Open(Vec<Atom>),
    OutOfFuel,
}

/// What a refutation would have to take for granted.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Doubt {
    /// A fact or a constraint that is not certainly loaded.
    Elsewhere(RuleId),
    /// Nothing but constraints that a clash may be what violates, of which this is one.
    Entangled(RuleId),
    /// That a `#program` part is grounded.
    Part,
    Constant(Name),
    MissingInclude,
}
