//! The clauses that a question turns on, relaxed: `p` and `-p` are two predicates.

mod definition;
mod fingerprint;
mod invariants;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use definition::{Definition, Premises, Rule, Trust};

use super::Goal;
use super::sorts::Sorts;
use super::table::Table;
use crate::program::logic::{Atom, Clause, Head, Key, Layer, Literal, Name, Predicate, Term};
use crate::program::{Fingerprint, Kind, Memo, Program, RuleId, components};
use crate::syntax::ast::Relation;

#[derive(Debug, Default)]
pub(crate) struct Slice {
    definitions: FxHashMap<Key, Definition>,
    /// What a predicate with no definition stands for.
    undefined: Definition,
    pub constraints: Vec<Rule>,
    /// The statements that it was made of, in order.
    pub origins: Vec<RuleId>,
    pub defaults: FxHashMap<Name, Term>,
    /// Whether an included file is missing.
    pub incomplete: bool,
    /// The number of its clauses.
    pub size: usize,
    pub has_variables: bool,
    /// The predicates that an aggregate reads.
    pub counted: FxHashSet<Key>,
    /// Those of its statements and its goals, which a made-up name must avoid.
    pub constants: FxHashSet<Name>,
    /// Facts of the instances. They are no part of it, and only lend witnesses their values.
    pub samples: Arc<[Atom]>,
    arities: FxHashMap<Key, usize>,
    pub(super) memo: Memo,
    derived: Derived,
}

/// What is worked out from a slice when it is first needed, and again after each change.
#[derive(Debug, Default)]
struct Derived {
    sorts: OnceLock<Sorts>,
    strata: OnceLock<Strata>,
    fingerprint: OnceLock<Fingerprint>,
}

/// The predicates that rules derive, by component, each after those that it reads.
#[derive(Debug, Default)]
pub(crate) struct Strata {
    pub components: Vec<Vec<Key>>,
    /// The component of each predicate that depends on itself.
    pub recursive: FxHashMap<Key, usize>,
    /// Whether a rule chooses its head, or reads a theory atom or a call.
    pub is_guessed: bool,
    /// Whether a recursive rule calculates.
    pub counts: bool,
    lower_bounds: OnceLock<invariants::LowerBounds>,
}

/// What to take from a program, and what may be assumed of it.
pub(crate) struct Recipe<'a> {
    pub program: &'a Program,
    pub rules: Vec<RuleId>,
    /// How far a fact or a constraint counts; `None` drops it.
    pub trust: &'a dyn Fn(RuleId, &Clause) -> Option<Trust>,
    /// Whether an unsigned predicate never holds together with its opposite.
    pub consistent: &'a dyn Fn(Key) -> bool,
    pub inputs: &'a dyn Inputs,
}

/// Says which predicates an input may give.
pub(crate) trait Inputs {
    fn is_input(&self, key: Key) -> bool;
}

impl Inputs for Program {
    fn is_input(&self, key: Key) -> bool {
        Self::is_input(self, key)
    }
}

impl<'a> Recipe<'a> {
    /// These rules as clingo would run them.
    pub fn new(program: &'a Program, rules: Vec<RuleId>) -> Self {
        let trust = &|_, _: &Clause| Some(Trust::Certain);
        Self { program, rules, trust, consistent: &|_| true, inputs: program }
    }

    /// `goals` are the clauses whose bodies will be asked about.
    pub fn slice<'g>(&self, goals: impl IntoIterator<Item = &'g Clause>) -> Slice {
        Slice::new(self, goals, &|_| false)
    }

    /// Two versions on one input. Where an unsigned predicate `differs`, the second version has
    /// its own, in [`Layer::Other`]. Any other must mean the same in both.
    pub fn beside<'g>(
        &self,
        second: &Recipe<'_>,
        differs: &dyn Fn(Key) -> bool,
        goals: impl IntoIterator<Item = &'g Clause>,
    ) -> Slice {
        let mut slice = self.apart(differs, goals);
        slice.set_beside(&second.apart(differs, []), differs);
        slice
    }

    /// One of the two halves that [`Slice::set_beside`] joins.
    pub fn apart<'g>(
        &self,
        differs: &dyn Fn(Key) -> bool,
        goals: impl IntoIterator<Item = &'g Clause>,
    ) -> Slice {
        Slice::new(self, goals, differs)
    }
}

/// The predicate as the second of two versions has it.
pub(super) fn to_second(key: Key, differs: &dyn Fn(Key) -> bool) -> Key {
    let is_apart = key.layer() == Layer::Own && differs(key.unsigned());
    if is_apart { key.in_layer(Layer::Other) } else { key }
}

impl Slice {
    fn new<'g>(
        recipe: &Recipe<'_>,
        goals: impl IntoIterator<Item = &'g Clause>,
        apart: &dyn Fn(Key) -> bool,
    ) -> Self {
        let (program, mut origins) = (recipe.program, recipe.rules.clone());
        origins.sort();
        origins.dedup();
        let context = &program.context;
        let mut slice = Self {
            defaults: context.defaults.clone(),
            incomplete: context.incomplete,
            samples: Arc::clone(program.samples()),
            memo: context.memo.clone(),
            ..Self::default()
        };
        let mut atoms: FxHashMap<Key, (Predicate, usize)> = FxHashMap::default();
        let mut counted = FxHashSet::default();
        let mut constants: FxHashSet<Name> = context.constants.keys().cloned().collect();
        let mut note = |clause: &Clause| {
            clause.visit_terms(&mut |term| match term {
                Term::Function(_, name, arguments) if arguments.is_empty() => {
                    constants.insert(name.clone());
                }
                _ => {}
            });
            counted.extend(clause.aggregated.iter().map(Atom::key));
            for atom in clause.reads().into_iter().chain(clause.head_atom()) {
                atoms
                    .entry(atom.key().unsigned())
                    .or_insert_with(|| (atom.predicate.clone(), atom.arguments.len()));
            }
        };
        goals.into_iter().for_each(&mut note);
        for &origin in &origins {
            let clauses = program.clauses(origin);
            let is_compound = |literal: &Literal| {
                literal.is_opaque() && !matches!(literal, Literal::Call(_))
                    || matches!(literal, Literal::Absent(_))
            };
            let written = (program.kind(origin) == Kind::Guess
                || clauses.iter().any(|clause| clause.body.iter().any(is_compound)))
            .then(|| Arc::new(program.written(origin)));
            for (index, clause) in clauses.iter().enumerate() {
                let relied_on = clause.head == Head::False || program.kind(origin) == Kind::Fact;
                let trust =
                    if relied_on { (recipe.trust)(origin, clause) } else { Some(Trust::Certain) };
                note(clause);
                let Some(trust) = trust else { continue };
                slice.add(Rule {
                    clauses: Arc::clone(clauses),
                    index,
                    origin: Some(origin),
                    trust,
                    written: written.clone(),
                });
            }
        }
        let mut atoms: Vec<(Predicate, usize)> = atoms.into_values().collect();
        atoms.sort();
        for (predicate, arity) in atoms {
            slice.classify(recipe, &predicate, arity, apart(predicate.key.unsigned()));
        }
        (slice.origins, slice.counted, slice.constants) = (origins, counted, constants);
        slice
    }

    pub fn add(&mut self, rule: Rule) {
        self.derived = Derived::default();
        self.size += 1;
        self.has_variables |= rule.origin.is_some() && rule.clause().width() > 0;
        match rule.clause().head_atom() {
            Some(head) => self.definitions.entry(head.key()).or_default().add(rule),
            None => self.constraints.push(rule),
        }
    }

    /// Replaces each rule for which `rewrite` gives another clause. Facts and constraints stay.
    pub fn rewrite_rules(&mut self, mut rewrite: impl FnMut(&Rule) -> Option<Clause>) {
        self.derived = Derived::default();
        for definition in self.definitions.values_mut() {
            let rules: Vec<Rule> = definition.rules().cloned().collect();
            (definition.ground, definition.general) = Default::default();
            for rule in rules {
                // One clause cannot stand for its whole statement, so clingo must do without both.
                let is_part =
                    rule.statement().len() > 1 || !matches!(rule.clause().head, Head::Derived(_));
                let written =
                    rule.written.as_ref().filter(|_| is_part).map(|it| Arc::new(it.blank()));
                let rewritten = rewrite(&rule)
                    .map(|clause| Rule { written, ..Rule::invented(clause, rule.trust) });
                definition.add(Rule { origin: rule.origin, ..rewritten.unwrap_or(rule) });
            }
        }
    }

    /// Lets the input give a predicate that no rule derives.
    pub fn admit(&mut self, predicate: &Predicate) {
        self.derived = Derived::default();
        let definition = self.definitions.entry(predicate.key).or_default();
        (definition.name, definition.input) = (predicate.name.clone(), true);
    }

    fn classify(&mut self, recipe: &Recipe<'_>, predicate: &Predicate, arity: usize, apart: bool) {
        let program = recipe.program;
        self.arities.insert(predicate.key.in_own_layer().unsigned(), arity);
        let general = |key: Key| Atom::general(predicate.with_key(key), arity);
        if predicate.key.layer() == Layer::Part {
            self.admit(predicate);
            // Every part counts as loaded, but a proof cannot be sure of it.
            if arity == 0 {
                let fact =
                    Clause::new(Head::Derived(general(predicate.key)), Vec::new(), Vec::new());
                self.add(Rule::invented(fact, Trust::Elsewhere));
            }
            if let Some(first) = program.first_step(&predicate.name).filter(|_| arity == 1) {
                let part = general(predicate.key);
                let early = Literal::compare(
                    part.arguments[0].clone(),
                    Relation::Less,
                    Term::Number(first),
                );
                let body = vec![Literal::positive(part), early];
                let clause = Clause::new(Head::False, body, vec![Name::default()]);
                self.add(Rule::invented(clause, Trust::Certain));
            }
            return;
        }
        let unreadable = program.is_unreadable(predicate);
        let mixed = !program.is_input_alone(predicate.key) || apart;
        for key in predicate.key.both_signs() {
            let input = recipe.inputs.is_input(key);
            let definition = self.definitions.entry(key).or_default();
            definition.name.clone_from(&predicate.name);
            definition.input = input && !mixed;
            definition.unreadable = unreadable;
            definition.consistent = !unreadable && (recipe.consistent)(key.unsigned());
            if input && mixed {
                self.bridge(general(key), program);
            }
        }
    }

    /// Lets the input give atoms of a predicate that is derived too, unless a fact denies them.
    fn bridge(&mut self, atom: Atom, program: &Program) {
        let given = atom.in_layer(Layer::Given);
        let opposite = self.definition(atom.key().opposite());
        let is_fact =
            |rule: &&Rule| rule.origin.is_some_and(|origin| program.kind(origin) == Kind::Fact);
        let denial = |rule: &Rule| {
            let fact = rule.clause();
            let denied = Literal::positive(fact.head_atom()?.with_key(given.key()));
            let clause =
                Clause::new(Head::False, [&fact.body[..], &[denied]].concat(), fact.names.clone());
            Some(Rule { origin: rule.origin, ..Rule::invented(clause, rule.trust) })
        };
        let denials: Vec<Rule> = opposite.rules().filter(is_fact).filter_map(denial).collect();
        // Ground facts may be many. They deny through the consistency of the input's layer.
        let mut facts = Table::default();
        for (row, rule) in &opposite.facts.rows {
            let in_layer = rule.mapped(&|key| key.in_layer(Layer::Given));
            facts.push(row.clone(), Rule { origin: rule.origin, ..in_layer });
        }
        self.constraints.extend(denials);
        let denied = self.definitions.entry(given.key().opposite()).or_default();
        (denied.name, denied.facts, denied.consistent) = (atom.predicate.name.clone(), facts, true);
        let definition = self.definitions.entry(given.key()).or_default();
        (definition.name, definition.input, definition.consistent) =
            (atom.predicate.name.clone(), true, true);
        let names = vec![Name::default(); atom.arguments.len()];
        self.add(Rule::invented(
            Clause::new(Head::Derived(atom), vec![Literal::positive(given)], names),
            Trust::Certain,
        ));
    }

    /// Adds a second version, whose predicates go to [`Layer::Other`] where they may differ.
    pub fn set_beside(&mut self, other: &Self, differs: &dyn Fn(Key) -> bool) {
        self.derived = Derived::default();
        let map = |key: Key| to_second(key, differs);
        let mut keys: Vec<Key> = other.definitions.keys().copied().collect();
        keys.sort();
        for key in keys {
            let definition = &other.definitions[&key];
            if let Some(shared) = self.definitions.get_mut(&map(key)) {
                shared.consistent |= definition.consistent;
                continue;
            }
            let mut copy = Definition {
                name: definition.name.clone(),
                facts: Table::default(),
                ground: Table::default(),
                general: Vec::new(),
                ..*definition
            };
            for rule in definition.facts.rows.iter().map(|(_, rule)| rule).chain(definition.rules())
            {
                copy.add(rule.mapped(&map));
            }
            self.definitions.insert(map(key), copy);
        }
        self.size += other.size;
        self.constants.extend(other.constants.iter().cloned());
        self.arities.extend(&other.arities);
        self.has_variables |= other.has_variables;
        self.constraints.extend(other.constraints.iter().map(|rule| rule.mapped(&map)));
    }

    /// The predicate's atom over distinct variables.
    pub fn general_atom(&self, key: Key) -> Atom {
        let arity = self.arities.get(&key.in_own_layer().unsigned()).map_or(0, |arity| *arity);
        Atom::general(Predicate { name: self.definition(key).name.clone(), key }, arity)
    }

    /// The atoms, each in the layer from which this slice reads its input.
    pub fn as_input(&self, atoms: &[Atom]) -> Vec<Atom> {
        let place = |atom: &Atom| {
            let own = atom.key().in_own_layer();
            let given = own.in_layer(Layer::Given);
            atom.with_key(if own.layer() == Layer::Own && self.definition(given).input {
                given
            } else {
                own
            })
        };
        atoms.iter().map(place).collect()
    }

    pub fn definition(&self, key: Key) -> &Definition {
        self.definitions.get(&key).unwrap_or(&self.undefined)
    }

    /// Every predicate, in a fixed order.
    pub fn keys(&self) -> Vec<Key> {
        let mut keys: Vec<Key> = self.definitions.keys().copied().collect();
        keys.sort();
        keys
    }

    /// A number below which this argument of the predicate lies in no answer set.
    pub fn lower_bound(&self, key: Key, position: usize) -> Option<i32> {
        let bounds = self.strata().lower_bounds.get_or_init(|| invariants::lower_bounds(self));
        bounds.get(&key)?.get(position)?.first().copied()
    }

    /// Its facts, rules and constraints, in a fixed order.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let definitions = self.keys().into_iter().map(|key| self.definition(key));
        let rules =
            definitions.flat_map(|it| it.facts.rows.iter().map(|(_, fact)| fact).chain(it.rules()));
        rules.chain(&self.constraints)
    }

    pub(super) fn sorts_with(&self, goals: &[Goal]) -> Sorts {
        self.derived.sorts.get_or_init(|| Sorts::of(self)).clone().with(goals)
    }

    /// Whether an unfolding can go on for ever, through a recursion with variables.
    pub fn is_endless(&self) -> bool {
        self.has_variables && !self.strata().recursive.is_empty()
    }

    pub fn strata(&self) -> &Strata {
        self.derived.strata.get_or_init(|| {
            let mut derived = self.keys();
            derived.retain(|&key| self.definition(key).rules().next().is_some());
            let reads = |key: Key| {
                self.definition(key).rules().flat_map(|rule| rule.clause().reads()).map(Atom::key)
            };
            let components = components(&derived, reads);
            let mut recursive = FxHashMap::default();
            for (number, keys) in components.iter().enumerate() {
                if keys.len() > 1 || keys.iter().any(|&key| reads(key).any(|read| read == key)) {
                    recursive.extend(keys.iter().map(|&key| (key, number)));
                }
            }
            let guesses = |clause: &Clause| {
                matches!(clause.head, Head::Chosen { .. })
                    || clause
                        .body
                        .iter()
                        .any(|literal| matches!(literal, Literal::Call(_) | Literal::Unreadable))
            };
            let mut rules = derived.iter().flat_map(|&key| self.definition(key).rules());
            let is_guessed = rules.any(|rule| guesses(rule.clause()));
            let mut counts = false;
            for rule in recursive.keys().flat_map(|&key| self.definition(key).rules()) {
                rule.clause().visit_terms(&mut |term| counts |= term.is_operation());
            }
            Strata { components, recursive, is_guessed, counts, lower_bounds: OnceLock::new() }
        })
    }
}
