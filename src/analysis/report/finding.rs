//! One way in which a rule base loses its answers: a conflict or a failure.

use std::cmp::Reverse;
use std::fmt;

use serde::Serialize;

use super::{HeldBack, Rule};
use crate::analysis::change::Novelty;
use crate::analysis::verdict::Judgement;
use crate::program::logic::{Atom, Literal, Name, Term};
use crate::program::vocabulary::{Id, Verdict};
use crate::program::{Program, RelPath, RuleId};
use crate::syntax::text::Position;

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub id: Id,
    pub status: Status,
    pub kind: Kind,
    /// Never true for an existing, resolved or allowed finding.
    pub blocks: bool,
    /// A conflict's two rules in the order of their places, and then its constraint, if any. A
    /// failure's core, which may be empty.
    pub statements: Vec<Rule>,
    /// An input that shows it, in the order of [`listed`].
    pub witness: Option<Vec<Atom>>,
    /// The edits that brought it. A conflict has some only if its own rules are untouched.
    pub causes: Vec<Cause>,
    /// The reason that an `allow` comment gives, which may be empty.
    pub allowed: Option<String>,
    /// Why the policy did not repair it.
    pub held_back: Option<HeldBack>,
    /// How each literal that matters follows from the witness: premises first, the literal last.
    /// Only when explaining.
    pub chains: Vec<Vec<Step>>,
    /// A program that has no answer set, to show it. Only when explaining.
    pub reproduction: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Conflict(Conflict),
    Failure(Failure),
}

#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub judgement: Judgement,
    /// The statements that the judgement names: those of its proof, or those in its way.
    pub cited: Vec<Rule>,
    /// `None` where there is no old version.
    pub novelty: Option<Novelty>,
    /// Set for a fact that clashes with a general rule only on further data: the index in
    /// `statements` of that rule. Such conflicts never block, and people see one warning per rule.
    pub data_against: Option<usize>,
    /// The rules meet only where a part is grounded before step 0, so it does not block.
    pub needs_negative_step: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub kind: FailureKind,
    /// The instance's first file, or the sample that was run alone.
    pub instance: Option<RelPath>,
    /// The ground instances of the core that matter: an index in `statements`, and the values of
    /// that statement's variables. A statement may have several, or none.
    pub values: Vec<(usize, Vec<(Name, Term)>)>,
    /// Ground atoms that the core asks for, and that no answer set of the rest has together.
    pub needed: Vec<Atom>,
    /// False where time ran out while the core was being shrunk.
    pub is_minimal: bool,
    /// False where time ran out while the causes were being narrowed down.
    pub are_causes_minimal: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum FailureKind {
    Unsatisfiable,
    /// The first statement is the `expect` comment.
    Expectation(Unmet),
    /// The finding has a witness.
    Violation,
}

/// What was found in place of what an `expect` comment says.
#[derive(Clone, Debug)]
pub(crate) enum Unmet {
    /// An answer set lacks this atom.
    Lacks(Atom),
    /// An answer set has this atom.
    Has(Atom),
    NoAnswerSet,
    AnswerSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    New,
    Existing,
    Resolved,
}

/// An edited statement is two causes: its old text removed, and then its new text added.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cause {
    pub change: Change,
    pub file: RelPath,
    /// In the old version, for what was removed.
    #[serde(flatten)]
    pub position: Position,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Change {
    Added,
    Removed,
}

/// One literal on the way from the witness to a conclusion.
#[derive(Clone, Debug)]
pub(crate) struct Step<R = Rule> {
    pub literal: Atom,
    /// The rule or fact that gives it; `None` for a fact of the witness.
    pub rule: Option<R>,
    /// The body as it held. Each positive atom is the `literal` of an earlier step.
    pub premises: Vec<Premise>,
    /// What the rule's variables stand for, as far as its atoms show that.
    pub values: Vec<(Name, Term)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Premise {
    Literal(Literal),
    /// An aggregate or a condition, as the rule has it.
    Written(String),
}

impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(literal) => f.write_str(&literal.text(&[])),
            Self::Written(text) => f.write_str(text),
        }
    }
}

/// As a report lists facts: each once and in order, with `-p` after `p`.
pub(crate) fn listed(atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
    let own = atoms.into_iter().map(|atom| atom.with_key(atom.key().in_own_layer()));
    let mut atoms: Vec<Atom> = own.collect();
    atoms.sort_by_cached_key(|atom| {
        let text = atom.to_string();
        (text.trim_start_matches('-').to_owned(), Reverse(text))
    });
    atoms.dedup();
    atoms
}

impl Finding {
    /// A new finding that does not block, and of which nothing more is known.
    pub fn new(id: Id, kind: Kind, statements: Vec<Rule>) -> Self {
        Self {
            id,
            status: Status::New,
            kind,
            blocks: false,
            statements,
            witness: None,
            causes: Vec::new(),
            allowed: None,
            held_back: None,
            chains: Vec::new(),
            reproduction: None,
        }
    }

    pub fn conflict(&self) -> Option<&Conflict> {
        if let Kind::Conflict(conflict) = &self.kind { Some(conflict) } else { None }
    }

    pub fn failure(&self) -> Option<&Failure> {
        if let Kind::Failure(failure) = &self.kind { Some(failure) } else { None }
    }

    /// A failure is only reported once it has been seen.
    pub fn verdict(&self) -> Verdict {
        self.conflict().map_or(Verdict::Confirmed, |conflict| conflict.judgement.verdict())
    }

    pub fn is_live(&self) -> bool {
        self.status != Status::Resolved && self.verdict() != Verdict::Refuted
    }

    /// The numbers of its statements, if the program has them all.
    pub fn located(&self, program: &Program) -> Option<Vec<RuleId>> {
        self.statements.iter().map(|rule| rule.id_in(program)).collect()
    }

    /// A conflict's two rules.
    pub fn pair(&self) -> Option<&[Rule; 2]> {
        self.conflict().and(self.statements.first_chunk())
    }

    /// The constraint that sets a conflict's rules against each other.
    pub fn constraint(&self) -> Option<&Rule> {
        self.conflict().and(self.statements.get(2))
    }

    /// Its statements, but for that constraint.
    pub fn rules(&self) -> &[Rule] {
        self.pair().map_or(&self.statements, |pair| pair)
    }

    /// The statement that wins if `yielding` yields.
    pub fn adversary_of<'a>(&'a self, yielding: &'a Rule) -> &'a Rule {
        self.rules().iter().find(|rule| !rule.is(yielding)).unwrap_or(yielding)
    }
}
