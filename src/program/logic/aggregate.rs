//! What an aggregate counts or adds up, apart from the rule that it stands in.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Key, Literal, Term, Variable};
use crate::syntax::ast::AggregateFunction;

/// Its global variables are numbered first, in the order of the term's arguments.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    /// A hash of its text in normal form, so that two rules that count the same agree.
    pub name: u64,
    /// A bare `{ ... }` is a count, whose tuples stand for its literals.
    pub function: AggregateFunction,
    pub(super) elements: Vec<Element>,
}

/// Gives its tuple for each instance in which its literals hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub tuple: Vec<Term>,
    pub literals: Vec<Literal>,
}

impl Element {
    pub(super) fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        Self {
            tuple: self.tuple.iter().map(|term| term.rewrite(replace)).collect(),
            literals: self.literals.iter().map(|literal| literal.rewrite(replace)).collect(),
        }
    }
}

impl Aggregate {
    /// The elements for these values of the global variables. The local variables of each are
    /// numbered from `first_free` on.
    pub fn instance(&self, globals: &[Term], first_free: u32) -> Vec<Element> {
        let mut place = |term: &Term| {
            let Term::Variable(Variable(number)) = term else { return None };
            let local = || Term::Variable(Variable(first_free + number - globals.len() as u32));
            Some(globals.get(*number as usize).cloned().unwrap_or_else(local))
        };
        self.elements.iter().map(|element| element.rewrite(&mut place)).collect()
    }

    /// Over other predicates it is another aggregate.
    pub(super) fn map_keys(self: &Arc<Self>, map: &impl Fn(Key) -> Key) -> Arc<Self> {
        let mapped = |element: &Element| Element {
            tuple: element.tuple.clone(),
            literals: element.literals.iter().map(|literal| literal.map_keys(map)).collect(),
        };
        let elements: Vec<Element> = self.elements.iter().map(mapped).collect();
        if elements == self.elements {
            return Arc::clone(self);
        }
        Arc::new(Self { name: !self.name, function: self.function, elements })
    }
}

impl PartialEq for Aggregate {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Aggregate {}

impl Hash for Aggregate {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl PartialOrd for Aggregate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Aggregate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name.cmp(&other.name)
    }
}
