//! What each predicate depends on, with `p` and `-p` as two predicates.

use std::hash::Hash;

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::{FxHashMap, FxHashSet};

use super::digest::Part;
use super::filter::Filter;
use super::{Kind, Program, RuleId, Usage};
use crate::program::logic::Key;
use crate::program::threads;

#[derive(Debug, Default)]
pub(crate) struct Graph {
    guessed: FxHashSet<Key>,
    fixed: FxHashSet<Key>,
    component: FxHashMap<Key, usize>,
}

/// The strongly connected components, each after all that it has edges to.
pub(crate) fn components<Node: Copy + Eq + Hash, Edges: IntoIterator<Item = Node>>(
    nodes: &[Node],
    mut edges: impl FnMut(Node) -> Edges,
) -> Vec<Vec<Node>> {
    let mut graph = DiGraph::<Node, ()>::with_capacity(nodes.len(), nodes.len());
    let index: FxHashMap<Node, _> = nodes.iter().map(|&key| (key, graph.add_node(key))).collect();
    for key in nodes {
        for target in edges(*key).into_iter().filter_map(|target| index.get(&target)) {
            graph.add_edge(index[key], *target, ());
        }
    }
    kosaraju_scc(&graph)
        .into_iter()
        .map(|nodes| nodes.into_iter().map(|node| graph[node]).collect())
        .collect()
}

impl Graph {
    pub(super) fn new(program: &Program) -> Self {
        let rules = |key: Key| program.definers(key).iter().copied();
        let mut nodes: Vec<Key> = program.definers.keys().copied().collect();
        nodes.retain(|&key| !program.is_beyond_horizon(key));
        let mut graph = Self::default();
        for (number, keys) in
            components(&nodes, |key| rules(key).flat_map(|rule| program.reads(rule)))
                .into_iter()
                .enumerate()
        {
            graph.component.extend(keys.iter().map(|&key| (key, number)));
            let inside = |key: Key| graph.component.get(&key) == Some(&number);
            let guesses = |rule: RuleId| {
                program.kind(rule) == Kind::Guess
                    || program.uses(rule).iter().any(|used| {
                        graph.guessed.contains(&used.key())
                            || used.usage() == Usage::Guarded && inside(used.key())
                    })
            };
            let guessed = keys.iter().any(|&key| rules(key).any(guesses));
            let fixed = keys.iter().all(|&key| {
                !program.is_input(key)
                    && rules(key)
                        .flat_map(|rule| program.reads(rule))
                        .all(|read| inside(read) || graph.fixed.contains(&read))
            });
            if guessed {
                graph.guessed.extend(&keys);
            }
            if fixed {
                graph.fixed.extend(&keys);
            }
        }
        graph
    }

    /// Whether it depends on a choice, a disjunction or a loop through negation.
    pub fn is_guessed(&self, key: Key) -> bool {
        self.guessed.contains(&key)
    }

    /// Whether it depends on no input.
    pub fn is_fixed(&self, key: Key) -> bool {
        self.fixed.contains(&key)
    }

    pub fn on_one_cycle(&self, one: Key, other: Key) -> bool {
        self.component.get(&one).is_some_and(|number| self.component.get(&other) == Some(number))
    }
}

impl Program {
    /// Whether the rule's body depends on a choice, a disjunction or a loop through negation.
    pub fn is_guessed(&self, rule: RuleId) -> bool {
        self.reads(rule).any(|key| self.is_derived(key) && self.graph().is_guessed(key))
    }

    /// The rules and constraints that read one of the unsigned predicates, defined or not.
    #[track_caller]
    pub fn reading(&self, keys: &FxHashSet<Key>) -> Vec<RuleId> {
        if keys.iter().any(|&key| self.is_read_by_dormant(key)) {
            self.require_whole();
        }
        self.reading_at_hand(keys)
    }

    /// Those of the unsigned predicates that it reads.
    pub fn read_among(&self, keys: &FxHashSet<Key>) -> Vec<Key> {
        let read = self.reading_at_hand(keys).into_iter().flat_map(|rule| self.reads(rule));
        let read: FxHashSet<Key> = read.map(Key::unsigned).collect();
        keys.iter()
            .copied()
            .filter(|&key| read.contains(&key) || self.is_read_by_dormant(key))
            .collect()
    }

    fn is_read_by_dormant(&self, key: Key) -> bool {
        self.dormant().any(|own| own.digest.plays(Part::Reads, key))
    }

    fn reading_at_hand(&self, keys: &FxHashSet<Key>) -> Vec<RuleId> {
        if keys.is_empty() {
            return Vec::new();
        }
        // Most files hold none of them, which a small filter shows without hashing.
        let filter = Filter::new(keys.len(), keys.iter().copied());
        let wanted = |key: Key| filter.may_hold(key) && keys.contains(&key.unsigned());
        let worthwhile = if self.places.len() > 20_000 { 2 } else { usize::MAX };
        let holding = threads::map(&self.sources, worthwhile, |source| {
            source.file.outline.all_uses().iter().any(|used| wanted(used.key()))
        });
        (0..holding.len())
            .filter(|&index| holding[index])
            .flat_map(|index| self.rules_of(index))
            .filter(|&rule| self.reads(rule).any(wanted))
            .collect()
    }

    fn definers_of_both(&self, key: Key) -> impl Iterator<Item = RuleId> {
        key.both_signs().into_iter().flat_map(|key| self.definers(key)).copied()
    }

    /// The predicates, unsigned, and all that they depend on.
    pub fn below(&self, keys: impl IntoIterator<Item = Key>) -> FxHashSet<Key> {
        closure(keys, |key, open| {
            open.extend(
                self.definers_of_both(key).flat_map(|rule| self.uses(rule)).map(|used| used.key()),
            );
        })
    }

    /// These rules, and those for all that they depend on, in order.
    pub fn grounds_of(&self, rules: &[RuleId]) -> Vec<RuleId> {
        let below = self.below(rules.iter().flat_map(|&rule| self.reads(rule)));
        let mut all: Vec<RuleId> = below
            .into_iter()
            .flat_map(|key| self.definers_of_both(key))
            .chain(rules.iter().copied())
            .collect();
        all.sort();
        all.dedup();
        all
    }

    /// What decides whether a clash of these rules leaves an answer set, where that turns on a
    /// guess and the rules around them are few enough to hand to clingo.
    pub fn around_guess(&self, pair: [RuleId; 2], rules: &[RuleId]) -> Option<Vec<RuleId>> {
        const MAX_RULES: usize = 5_000;
        pair.iter().any(|&rule| self.is_guessed(rule)).then_some(())?;
        self.around(
            rules.iter().flat_map(|&rule| self.uses(rule)).map(|used| used.key()),
            MAX_RULES,
        )
    }

    /// The predicates, unsigned, and all that depends on them.
    pub fn above(&self, keys: impl IntoIterator<Item = Key>) -> FxHashSet<Key> {
        closure(keys, |key, open| {
            open.extend(self.readers(key).iter().flat_map(|&rule| self.heads(rule)))
        })
    }

    /// The rules, in order, that a question about these predicates can turn on: what they depend
    /// on, what depends on any of that where it is derived, and the constraints on all these.
    pub fn around(&self, keys: impl IntoIterator<Item = Key>, limit: usize) -> Option<Vec<RuleId>> {
        let mut rules = FxHashSet::default();
        closure(keys, |key, open| {
            let readers =
                if self.is_input_alone(key) { self.constraints_on(key) } else { self.readers(key) };
            for rule in self.definers_of_both(key).chain(readers.iter().copied()) {
                if rules.len() <= limit && rules.insert(rule) {
                    open.extend(self.uses(rule).iter().map(|used| used.key()));
                }
            }
        });
        let mut rules: Vec<RuleId> = rules.into_iter().collect();
        rules.sort();
        (rules.len() <= limit).then_some(rules)
    }
}

fn closure(
    keys: impl IntoIterator<Item = Key>,
    mut step: impl FnMut(Key, &mut Vec<Key>),
) -> FxHashSet<Key> {
    let mut open: Vec<Key> = keys.into_iter().collect();
    let mut seen = FxHashSet::default();
    while let Some(key) = open.pop() {
        if seen.insert(key.unsigned()) {
            step(key.unsigned(), &mut open);
        }
    }
    seen
}
