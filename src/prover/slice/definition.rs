//! The clauses for one predicate, and how far each of them counts.

use std::sync::Arc;

use crate::program::logic::{Clause, Key, Name, Term};
use crate::program::{RuleId, Written};
use crate::prover::table::Table;

/// How far a proof may rely on a fact or a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Trust {
    Certain,
    /// Not certainly loaded with the pair.
    Elsewhere,
    /// A constraint that another conflict may be what violates.
    Entangled,
    /// A constraint that depends on the pair's own heads.
    Clashing,
}

/// Which clauses count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum Premises {
    /// All of them, which gives the most natural witness.
    Whole,
    /// The program as it is loaded.
    Loaded,
    /// The program without the facts and constraints of other files.
    Alone,
    /// What holds however the program is loaded: only these refute.
    Certain,
}

impl Premises {
    pub fn admits(self, trust: Trust) -> bool {
        match self {
            Self::Whole => true,
            Self::Loaded => trust != Trust::Clashing,
            Self::Alone | Self::Certain => trust == Trust::Certain,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(super) clauses: Arc<[Clause]>,
    pub(super) index: usize,
    /// `None` for a clause that the analysis made up, or took from another version.
    pub origin: Option<RuleId>,
    pub trust: Trust,
    /// Its whole statement, where the clauses say less than that does.
    pub written: Option<Arc<Written>>,
}

impl Rule {
    pub fn invented(clause: Clause, trust: Trust) -> Self {
        Self { clauses: Arc::new([clause]), index: 0, origin: None, trust, written: None }
    }

    pub fn clause(&self) -> &Clause {
        &self.clauses[self.index]
    }

    /// The clauses that clingo gets as one statement.
    pub fn statement(&self) -> &[Clause] {
        if self.written.is_some() { &self.clauses } else { std::slice::from_ref(self.clause()) }
    }

    pub(super) fn mapped(&self, map: &impl Fn(Key) -> Key) -> Self {
        let Some(mut written) = self.written.as_deref().cloned() else {
            return Self::invented(self.clause().map_keys(map), self.trust);
        };
        let atoms = self.clauses.iter().flat_map(|it| it.reads().into_iter().chain(it.head_atom()));
        written.second.extend(atoms.map(|it| it.key().unsigned()).filter(|&key| map(key) != key));
        let clauses = self.clauses.iter().map(|clause| clause.map_keys(map)).collect();
        Self { clauses, origin: None, written: Some(Arc::new(written)), ..*self }
    }
}

/// All that can make one predicate true. Rules derive no input predicate here: where the program
/// has one that is both, its input lies in [`Layer::Given`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub name: Name,
    pub facts: Table<Rule>,
    /// The other rules, by their heads where those are ground.
    pub ground: Table<Rule>,
    pub general: Vec<Rule>,
    pub input: bool,
    /// Whether it may be assumed never to hold together with its opposite.
    pub consistent: bool,
    /// Whether a statement with a syntax error may derive it.
    pub unreadable: bool,
}

impl Definition {
    pub(super) fn add(&mut self, rule: Rule) {
        let clause = rule.clause();
        match (clause.as_fact(), clause.head_atom()) {
            (Some(fact), _) => self.facts.push(fact.arguments.clone(), rule),
            (_, Some(head)) if head.is_ground() => self.ground.push(head.arguments.clone(), rule),
            _ => self.general.push(rule),
        }
    }

    /// All but the ground facts.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> + Clone {
        self.ground.rows.iter().map(|(_, rule)| rule).chain(&self.general)
    }

    /// The facts and rules whose heads may fit these arguments, and perhaps others.
    pub fn rules_for<'d>(&'d self, arguments: &[Term]) -> impl Iterator<Item = &'d Rule> + use<'d> {
        let ground =
            self.facts.candidates(arguments, 0).chain(self.ground.candidates(arguments, 0));
        ground.map(|(_, rule)| rule).chain(&self.general)
    }

    pub fn is_derived(&self) -> bool {
        !self.general.is_empty() || !self.ground.rows.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.facts.rows.is_empty() && !self.is_derived()
    }
}
