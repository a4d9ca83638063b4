//! Which statements a run needs. By the splitting theorem, stratified rules and unbounded choices
//! on top of a program neither give it an answer set nor take the last one away.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::load::{Kind, Statement};
use crate::program::logic::Key;
use crate::program::{self, Usage, components};
use crate::syntax::ast::{Head, LiteralKind, Naf};

/// Indices of statements.
pub(super) type Part = BTreeSet<usize>;
pub(super) type Keys = FxHashSet<Key>;

/// A list of statements, and who derives and reads each unsigned predicate there.
pub(super) struct Split<'a> {
    pub statements: Vec<Statement<'a>>,
    definers: FxHashMap<Key, SmallVec<[usize; 2]>>,
    readers: FxHashMap<Key, SmallVec<[usize; 2]>>,
    /// With their signs.
    heads: Keys,
}

impl<'a> Split<'a> {
    pub fn new(statements: Vec<Statement<'a>>) -> Self {
        let (definers, readers, heads) = Default::default();
        let mut split = Self { statements: Vec::new(), definers, readers, heads };
        for (at, statement) in statements.iter().enumerate() {
            for used in statement.uses {
                let is_head = used.usage() == Usage::Head;
                split.heads.extend(is_head.then_some(used.key()));
                let index = if is_head { &mut split.definers } else { &mut split.readers };
                index.entry(used.key().unsigned()).or_default().push(at);
            }
        }
        Self { statements, ..split }
    }

    pub fn all(&self) -> Part {
        self.select(|_| true)
    }

    pub fn select(&self, test: impl Fn(&Statement<'a>) -> bool) -> Part {
        (0..self.statements.len()).filter(|&at| test(&self.statements[at])).collect()
    }

    /// The statements for the predicate, in either sign.
    pub fn definers(&self, key: Key) -> &[usize] {
        self.definers.get(&key.unsigned()).map_or(&[], |list| list)
    }

    pub fn keys(&self, part: &Part) -> Keys {
        part.iter().flat_map(|&at| self.statements[at].keys()).collect()
    }

    /// The statements that name one of these constants, or one that is computed from it.
    pub fn mentioning(&self, constants: impl IntoIterator<Item = Statement<'a>>) -> Part {
        let name = |statement: Statement<'a>| match statement.kind {
            Kind::Const(name, _) => Some(name.as_str()),
            _ => None,
        };
        let (mut open, mut part) =
            (Vec::from_iter(constants.into_iter().filter_map(name)), Part::new());
        if open.is_empty() {
            return part;
        }
        let names = self.statements.iter().copied().filter_map(name).chain(open.iter().copied());
        let mut users: FxHashMap<&str, Vec<usize>> = names.map(|name| (name, Vec::new())).collect();
        for (at, statement) in self.statements.iter().enumerate() {
            for word in statement.words() {
                users.get_mut(word).into_iter().for_each(|users| users.push(at));
            }
        }
        while let Some(constant) = open.pop() {
            let fresh = users.remove(constant).into_iter().flatten().filter(|&at| part.insert(at));
            open.extend(fresh.filter_map(|at| name(self.statements[at])));
        }
        part
    }

    /// The statements, those that derive or read the predicates, and all that depend on any.
    pub fn above(&self, mut part: Part, keys: impl IntoIterator<Item = Key>) -> Part {
        let heads = |at: usize| self.statements[at].heads();
        let mut open: Vec<Key> = part.iter().flat_map(|&at| heads(at)).chain(keys).collect();
        let mut seen = Keys::default();
        while let Some(key) = open.pop().map(Key::unsigned) {
            if seen.insert(key) {
                let readers = self.readers.get(&key).into_iter().flatten();
                for &at in self.definers(key).iter().chain(readers) {
                    if part.insert(at) {
                        open.extend(heads(at));
                    }
                }
            }
        }
        part
    }

    /// The statements, those that derive the predicates, and all that any of them depend on.
    pub fn below(&self, mut part: Part, keys: impl IntoIterator<Item = Key>) -> Part {
        let mut open: Vec<Key> = self.keys(&part).into_iter().chain(keys).collect();
        let mut seen = Keys::default();
        while let Some(key) = open.pop().map(Key::unsigned) {
            if seen.insert(key) {
                for &at in self.definers(key) {
                    if part.insert(at) {
                        open.extend(self.statements[at].keys());
                    }
                }
            }
        }
        part
    }

    /// The statements that can take an answer set away. `part` must hold whole loops, as what
    /// [`Self::above`] and [`Self::below`] give does.
    pub fn restrictions(&self, part: &Part) -> Part {
        let looping = self.looping(part);
        let restricts = |at: &usize| {
            let statement = &self.statements[*at];
            looping.contains(at)
                || statement.heads().any(|key| self.heads.contains(&key.opposite()))
                || match statement.kind {
                    Kind::Rule(program::Kind::Constraint | program::Kind::Theory) | Kind::Edge => {
                        true
                    }
                    Kind::Rule(program::Kind::Guess) => !is_free(statement),
                    _ => false,
                }
        };
        part.iter().copied().filter(restricts).collect()
    }

    /// The rules on a loop that passes through a `not`, a condition or an aggregate.
    fn looping(&self, part: &Part) -> Part {
        let is_rule = |at: &usize| !self.statements[*at].is(program::Kind::Fact);
        let rules: Vec<usize> = part.iter().copied().filter(is_rule).collect();
        let heads: Keys = rules.iter().flat_map(|&at| self.statements[at].heads()).collect();
        let mut nodes: Vec<Key> = heads.into_iter().map(Key::unsigned).collect();
        nodes.sort();
        nodes.dedup();
        let edges = |key| self.definers(key).iter().flat_map(|&at| self.statements[at].keys());
        let numbered = components(&nodes, edges).into_iter().enumerate();
        let component: FxHashMap<Key, usize> = numbered
            .flat_map(|(number, keys)| keys.into_iter().map(move |key| (key, number)))
            .collect();
        // For each read inside the rule's own component, that component.
        let inner = |at: usize, usage: Option<Usage>| {
            let statement = &self.statements[at];
            let own = *component.get(&statement.heads().next()?.unsigned())?;
            let mut reads = statement.uses.iter().filter(|used| used.usage() != Usage::Head);
            reads
                .any(|used| {
                    usage.is_none_or(|usage| usage == used.usage())
                        && component.get(&used.key().unsigned()) == Some(&own)
                })
                .then_some(own)
        };
        let unstratified: FxHashSet<usize> =
            rules.iter().filter_map(|&at| inner(at, Some(Usage::Guarded))).collect();
        let loops = |at: &usize| inner(*at, None).is_some_and(|own| unstratified.contains(&own));
        rules.iter().copied().filter(loops).collect()
    }

    /// The statements in `part` whose heads may differ from one answer set to the next, or that
    /// read such heads, and all above them.
    pub fn guessed(&self, part: &Part) -> Part {
        let mut guesses = self.looping(part);
        guesses.extend(part.iter().filter(|&&at| {
            matches!(self.statements[at].kind, Kind::Rule(program::Kind::Guess) | Kind::External)
        }));
        self.above(guesses, [])
    }

    /// What it takes to decide these restrictions and predicates: all that they depend on, and
    /// the other restrictions on the same guesses. The rest has its answer sets whatever these do.
    pub fn needed(&self, restrictions: Part, keys: &[Key]) -> Part {
        let mut needed = self.below(restrictions, keys.iter().copied());
        loop {
            let mut more = self.restrictions(&self.guessed(&needed));
            // All edges form one graph.
            if needed.iter().any(|&at| self.statements[at].kind == Kind::Edge) {
                more.extend(self.select(|statement| statement.kind == Kind::Edge));
            }
            if more.is_subset(&needed) {
                return needed;
            }
            needed.extend(more);
            needed = self.below(needed, []);
        }
    }
}

/// Whether the head of a choice or a disjunction can be met whatever else holds.
fn is_free(guess: &Statement<'_>) -> bool {
    match guess.tree().map(|rule| rule.head) {
        Some(Head::Aggregate(choice)) => choice.guards.is_empty(),
        Some(Head::Disjunction(parts)) => parts.iter().all(|part| {
            let is_plain = part.condition.is_empty() && part.literal.naf == Naf::Plain;
            // An interval may be empty, and arithmetic undefined.
            is_plain
                && matches!(&part.literal.kind, LiteralKind::Atom(atom)
                    if atom.arguments.alternatives().iter().flatten().all(super::print::is_single))
        }),
        _ => false,
    }
}
