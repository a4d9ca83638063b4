//! What a change does to the answers.

use std::fmt;

use super::Rule;
use crate::program::RelPath;
use crate::program::diagnostic::Diagnostic;
use crate::program::logic::Atom;

#[derive(Clone, Debug)]
pub(crate) struct Diff {
    pub equivalence: Equivalence,
    /// Those on instances first, and then at most one on an input that the prover found.
    pub changes: Vec<AnswerChange>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether the two versions answer alike on every valid input.
#[derive(Clone, Debug)]
pub(crate) enum Equivalence {
    Proved,
    /// The changes show where they do not.
    Refuted,
    /// With an edited statement whose effect stayed open, if one is to blame.
    Undecided(Option<Rule>),
}

#[derive(Clone, Debug)]
pub(crate) struct AnswerChange {
    pub data: Data,
    /// Whether the old and the new version have an answer set.
    pub is_satisfiable: [bool; 2],
    /// Of what every answer set shows: the cautious consequences.
    pub in_all: Delta,
    /// Of what some answer set shows, the brave consequences, and that `in_all` does not list.
    pub in_some: Delta,
}

/// What both versions were run on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Data {
    /// By its first file.
    Instance(RelPath),
    OwnFacts,
    Input(Vec<Atom>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Delta {
    pub gained: Vec<Shown>,
    pub lost: Vec<Shown>,
}

/// What clingo prints of an answer set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shown {
    Atom(Atom),
    /// From `#show term : body.`, and no atom.
    Term(String),
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => atom.fmt(f),
            Self::Term(text) => f.write_str(text),
        }
    }
}
