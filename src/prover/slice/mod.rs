//! The clauses that a question turns on, relaxed: `p` and `-p` are two predicates.

mod definition;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use definition::{Definition, Reading, Rule, Standing};

use super::budget::{Budget, Exhausted};
use super::table::Table;
use crate::program::logic::{
    Atom, Clause, Head, Key, Layer, Literal, Name, Predicate, Term, Variable,
};
use crate::program::{Kind, Program, RuleId, components};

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
    strata: OnceLock<Strata>,
}

/// The predicates that rules derive, by component, each after those that it reads.
#[derive(Debug, Default)]
pub(crate) struct Strata {
    pub components: Vec<Vec<Key>>,
    /// The component of each predicate that depends on itself.
    pub recursive: FxHashMap<Key, usize>,
}

/// What to take from a program, and on which terms.
pub(crate) struct Recipe<'a> {
    /// Unsigned, and closed under what they depend on.
    pub predicates: Vec<Key>,
    /// The constraints, and any further rules.
    pub rules: Vec<RuleId>,
    /// The standing of a fact or a constraint; `None` drops it.
    pub standing: &'a dyn Fn(RuleId, &Clause) -> Option<Standing>,
    pub consistent: &'a dyn Fn(Key) -> bool,
    pub is_input: &'a dyn Fn(Key) -> bool,
    /// The predicates whose input must stay apart, to be shared with another version.
    pub apart: &'a dyn Fn(Key) -> bool,
}

impl<'a> Recipe<'a> {
    /// These rules, all taken for granted.
    pub fn as_loaded(
        rules: Vec<RuleId>,
        is_input: &'a dyn Fn(Key) -> bool,
        consistent: &'a dyn Fn(Key) -> bool,
    ) -> Self {
        Self {
            predicates: Vec::new(),
            rules,
            standing: &|_, _| Some(Standing::Certain),
            consistent,
            is_input,
            apart: &|_| false,
        }
    }
}

impl Slice {
    /// `goals` are clauses whose bodies will be asked about.
    pub fn new<'g>(
        program: &Program,
        recipe: &Recipe<'_>,
        goals: impl Iterator<Item = &'g Clause>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut origins: Vec<RuleId> = recipe.rules.clone();
        origins.extend(
            recipe
                .predicates
                .iter()
                .flat_map(|key| key.both_signs())
                .flat_map(|key| program.definers(key)),
        );
        budget.spend(origins.len() * 8)?;
        origins.sort();
        origins.dedup();
        let context = &program.context;
        let mut slice = Self {
            defaults: context.defaults.clone(),
            incomplete: context.incomplete,
            ..Self::default()
        };
        let mut atoms: FxHashMap<Key, (Predicate, usize)> = FxHashMap::default();
        let mut counted = FxHashSet::default();
        let mut note = |clause: &Clause| {
            counted.extend(clause.aggregated.iter().map(Atom::key));
            for atom in clause.reads().into_iter().chain(clause.head_atom()) {
                atoms
                    .entry(atom.key().unsigned())
                    .or_insert_with(|| (atom.predicate.clone(), atom.arguments.len()));
            }
        };
        goals.for_each(&mut note);
        for &origin in &origins {
            let clauses = program.clauses(origin);
            budget.spend(clauses.len())?;
            for (index, clause) in clauses.iter().enumerate() {
                let relied_on = clause.head == Head::False || program.kind(origin) == Kind::Fact;
                let standing = if relied_on {
                    (recipe.standing)(origin, clause)
                } else {
                    Some(Standing::Certain)
                };
                let Some(standing) = standing else { continue };
                note(clause);
                slice.add(Rule {
                    clauses: Arc::clone(clauses),
                    index,
                    origin: Some(origin),
                    standing,
                });
            }
        }
        let mut atoms: Vec<(Predicate, usize)> = atoms.into_values().collect();
        atoms.sort();
        for (predicate, arity) in atoms {
            slice.classify(program, recipe, &predicate, arity);
        }
        (slice.origins, slice.counted) = (origins, counted);
        Ok(slice)
    }

    pub fn add(&mut self, rule: Rule) {
        self.size += 1;
        self.has_variables |= rule.origin.is_some() && rule.clause().width() > 0;
        match rule.clause().head_atom() {
            Some(head) => self.definitions.entry(head.key()).or_default().add(rule),
            None => self.constraints.push(rule),
        }
    }

    /// Replaces each rule for which `rewrite` gives another clause. Facts and constraints stay.
    pub fn rewrite_rules(&mut self, mut rewrite: impl FnMut(&Rule) -> Option<Clause>) {
        self.strata.take();
        for definition in self.definitions.values_mut() {
            let rules: Vec<Rule> = definition.rules().cloned().collect();
            (definition.ground, definition.general) = Default::default();
            for rule in rules {
                let rewritten = rewrite(&rule).map(|clause| Rule::invented(clause, rule.standing));
                definition.add(Rule { origin: rule.origin, ..rewritten.unwrap_or(rule) });
            }
        }
    }

    /// Lets the input give a predicate that no rule derives.
    pub fn admit(&mut self, predicate: &Predicate) {
        let definition = self.definitions.entry(predicate.key).or_default();
        (definition.name, definition.input) = (predicate.name.clone(), true);
    }

    fn classify(
        &mut self,
        program: &Program,
        recipe: &Recipe<'_>,
        predicate: &Predicate,
        arity: usize,
    ) {
        let general = |key: Key| {
            let arguments = (0..arity as u32).map(|at| Term::Variable(Variable(at))).collect();
            Atom { predicate: predicate.with_key(key), arguments }
        };
        if predicate.key.layer() == Layer::Part {
            self.definitions.entry(predicate.key).or_default().input = true;
            // Every part counts as loaded, but a proof cannot be sure of it.
            if arity == 0 {
                let fact =
                    Clause::new(Head::Derived(general(predicate.key)), Vec::new(), Vec::new());
                self.add(Rule::invented(fact, Standing::Elsewhere));
            }
            return;
        }
        let unreadable = program.is_unreadable(predicate);
        let mixed =
            !program.is_input_alone(predicate.key) || (recipe.apart)(predicate.key.unsigned());
        for key in predicate.key.both_signs() {
            let input = (recipe.is_input)(key);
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
            Some(Rule { origin: rule.origin, ..Rule::invented(clause, rule.standing) })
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
            Standing::Certain,
        ));
    }

    /// Adds a second version, whose predicates go to [`Layer::Other`] where they may differ.
    pub fn set_beside(&mut self, other: &Self, differs: &dyn Fn(Key) -> bool) {
        let map = |key: Key| {
            if key.layer() == Layer::Own && differs(key.unsigned()) {
                key.in_layer(Layer::Other)
            } else {
                key
            }
        };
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
        self.has_variables |= other.has_variables;
        self.constraints.extend(other.constraints.iter().map(|rule| rule.mapped(&map)));
    }

    /// The constants in its statements and in the goals, which a made-up name must avoid.
    pub fn constants<'g>(
        &self,
        program: &'g Program,
        goals: impl Iterator<Item = &'g Clause>,
    ) -> FxHashSet<Name> {
        let mut constants: FxHashSet<Name> = program.context.constants.keys().cloned().collect();
        let mut note = |term: &Term| match term {
            Term::Function(_, name, arguments) if arguments.is_empty() => {
                constants.insert(name.clone());
            }
            _ => {}
        };
        for clause in
            self.origins.iter().flat_map(|&origin| program.clauses(origin).iter()).chain(goals)
        {
            clause.body.iter().for_each(|literal| literal.visit_terms(&mut note));
            let atoms = clause.head_atom().into_iter().chain(&clause.aggregated);
            atoms.flat_map(|atom| &atom.arguments).for_each(|term| term.visit(&mut note));
        }
        constants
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

    pub fn strata(&self) -> &Strata {
        self.strata.get_or_init(|| {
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
            Strata { components, recursive }
        })
    }
}
