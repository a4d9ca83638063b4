//! What follows from one input: the check that every embedded witness has to pass.
//!
//! It computes the well-founded model of a slice. What is sure there holds in every answer set,
//! and what is not even perhaps true holds in none. Choices, calls and whatever else it
//! cannot work out stay in between.

use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fixpoint::derive;
use super::frame::Frame;
use super::query::Query;
use crate::program::logic::{Atom, Key, Literal, Predicate, Term, Variable};
use crate::prover::limits::MAX_PATTERNS;
use crate::prover::slice::{Premises, Rule, Slice};
use crate::prover::table::Table;
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Naf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Truth {
    Never,
    Perhaps,
    Sure,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Derivation<'s> {
    /// `None` for a fact of the input.
    pub rule: Option<&'s Rule>,
    pub order: usize,
}

#[derive(Clone, Default)]
struct Relation<'s> {
    sure: Table<Derivation<'s>>,
    /// All that may hold, where that is more.
    perhaps: Option<Table<Derivation<'s>>>,
    /// Patterns of further rows that may hold.
    open: Vec<Box<[Term]>>,
    /// The rows of the base that hold no longer.
    retracted: FxHashSet<Box<[Term]>>,
}

pub(crate) struct Model<'s> {
    pub(super) slice: &'s Slice,
    pub(super) premises: Premises,
    relations: FxHashMap<Key, Relation<'s>>,
    /// The model that this one differs from by its `relations`. It can then only be queried.
    base: Option<&'s Model<'s>>,
    nothing: Table<Derivation<'s>>,
    count: usize,
    /// The recursive component whose upper bound is being computed, and is still too small.
    pub(super) growing: Option<usize>,
    /// The recursive component that is being derived.
    pub(super) pending: Option<usize>,
    /// An answer set that settles what the model could not.
    pub(super) guide: Option<FxHashSet<Atom>>,
}

/// Why an input is no good.
pub(crate) enum Objection {
    /// These atoms hold, against a constraint or against consistency.
    Violation(Vec<Atom>),
    Undecided,
}

impl<'s> Model<'s> {
    pub fn of(
        slice: &'s Slice,
        premises: Premises,
        input: &[Atom],
        fuel: &Fuel,
    ) -> Result<Self, OutOfFuel> {
        Self::new(slice, premises, input, None, fuel)
    }

    /// A derivation of an answer set that clingo found, for explaining it. It proves nothing:
    /// an aggregate counts as true wherever the rule's head is in the answer set.
    pub fn along(
        slice: &'s Slice,
        input: &[Atom],
        answer: FxHashSet<Atom>,
        fuel: &Fuel,
    ) -> Result<Self, OutOfFuel> {
        Self::new(slice, Premises::Loaded, input, Some(answer), fuel)
    }

    fn new(
        slice: &'s Slice,
        premises: Premises,
        input: &[Atom],
        guide: Option<FxHashSet<Atom>>,
        fuel: &Fuel,
    ) -> Result<Self, OutOfFuel> {
        let mut model = Self { guide, ..Self::empty(slice, premises) };
        for atom in input {
            model.insert(atom.clone(), Truth::Sure, None);
        }
        for component in &slice.strata().components {
            derive(&mut model, component, fuel)?;
        }
        model.pending = None;
        Ok(model)
    }

    fn empty(slice: &'s Slice, premises: Premises) -> Self {
        let (relations, nothing) = Default::default();
        Self {
            slice,
            premises,
            relations,
            base: None,
            nothing,
            count: 0,
            growing: None,
            pending: None,
            guide: None,
        }
    }

    /// One in which the same holds, until atoms of exact predicates are inserted or retracted.
    pub(super) fn upon(base: &'s Self) -> Self {
        Self { base: Some(base), ..Self::empty(base.slice, base.premises) }
    }

    pub(super) fn retract(&mut self, atom: &Atom) {
        self.relations.entry(atom.key()).or_default().retracted.insert(atom.arguments.clone());
    }

    pub(super) fn derived(&self, key: Key, level: Truth) -> &Table<Derivation<'s>> {
        match self.relations.get(&key) {
            Some(Relation { perhaps: Some(perhaps), .. }) if level == Truth::Perhaps => perhaps,
            Some(relation) => &relation.sure,
            None => &self.nothing,
        }
    }

    pub(super) fn size(&self, key: Key, level: Truth) -> usize {
        self.slice.definition(key).facts.rows.len()
            + self.derived(key, level).rows.len()
            + self.base.map_or(0, |base| base.derived(key, level).rows.len())
    }

    /// The rows that may fit the pattern.
    pub(super) fn rows<'m>(
        &'m self,
        pattern: &Atom,
        level: Truth,
        before: usize,
    ) -> impl Iterator<Item = &'m [Term]> + use<'m, 's> {
        let facts = self.slice.definition(pattern.key()).facts.candidates(&pattern.arguments, 0);
        let derived = self.derived(pattern.key(), level).candidates(&pattern.arguments, 0);
        let inherited = self.base.map(|base| {
            let retracted = self.relations.get(&pattern.key()).map(|relation| &relation.retracted);
            let rows = base.derived(pattern.key(), level).candidates(&pattern.arguments, 0);
            rows.filter(move |(row, _)| retracted.is_none_or(|retracted| !retracted.contains(row)))
        });
        let derived = derived
            .filter(move |(_, derivation)| derivation.order < before)
            .chain(inherited.into_iter().flatten());
        (facts.filter(|(_, fact)| self.premises.admits(fact.trust)).map(|(row, _)| &**row))
            .chain(derived.map(|(row, _)| &**row))
    }

    pub(super) fn is_growing(&self, key: Key) -> bool {
        self.growing.is_some() && self.slice.strata().recursive.get(&key) == self.growing.as_ref()
    }

    pub(super) fn is_pending(&self, key: Key) -> bool {
        self.pending.is_some() && self.slice.strata().recursive.get(&key) == self.pending.as_ref()
    }

    pub(super) fn is_open(&self, pattern: &Atom) -> bool {
        let fits = |row: &[Term]| row.iter().zip(&pattern.arguments).all(|(a, b)| a.may_equal(b));
        self.slice.definition(pattern.key()).unreadable
            || self
                .base
                .unwrap_or(self)
                .relations
                .get(&pattern.key())
                .is_some_and(|relation| relation.open.iter().any(|row| fits(row)))
    }

    pub(super) fn holds(&self, atom: &Atom, level: Truth, before: usize) -> bool {
        if let Some(answer) = self.guide.as_ref().filter(|_| level == Truth::Perhaps) {
            return answer.contains(atom);
        }
        self.rows(atom, level, before).any(|row| *row == *atom.arguments)
            || level == Truth::Perhaps && self.is_open(atom)
    }

    pub fn truth(&self, atom: &Atom) -> Truth {
        [Truth::Sure, Truth::Perhaps]
            .into_iter()
            .find(|&level| self.holds(atom, level, usize::MAX))
            .unwrap_or(Truth::Never)
    }

    /// Whether the atom holds, if that is the same in every answer set.
    pub fn decides(&self, atom: &Atom) -> Option<bool> {
        let truth = self.truth(atom);
        (truth != Truth::Perhaps).then_some(truth == Truth::Sure)
    }

    pub(super) fn is_exact(&self, key: Key) -> bool {
        !self.slice.definition(key).unreadable
            && self
                .base
                .unwrap_or(self)
                .relations
                .get(&key)
                .is_none_or(|relation| relation.perhaps.is_none())
    }

    /// Whether it is the slice's one answer set.
    pub fn is_total(&self) -> bool {
        self.slice.keys().into_iter().all(|key| self.is_exact(key))
    }

    /// The atoms that rules surely derive.
    pub fn conclusions(&self) -> impl Iterator<Item = Atom> {
        let rows = self.relations.values().flat_map(|relation| &relation.sure.rows);
        rows.filter_map(|(row, derivation)| {
            Some(Atom {
                predicate: derivation.rule?.clause().head_atom()?.predicate.clone(),
                arguments: row.clone(),
            })
        })
    }

    /// Answers whether the atom is new.
    pub(super) fn insert(&mut self, atom: Atom, level: Truth, rule: Option<&'s Rule>) -> bool {
        if atom.is_ground()
            && self.rows(&atom, level, usize::MAX).any(|row| *row == *atom.arguments)
        {
            return false;
        }
        let relation = self.relations.entry(atom.key()).or_default();
        if !atom.is_ground() {
            let pattern = atom.rewrite(&mut |term| (!term.is_rigid()).then(anything)).arguments;
            let wide = |row: &[Term]| row.iter().all(|term| !term.is_rigid());
            let new = !relation.open.iter().any(|row| *row == pattern || wide(row));
            relation.open.extend(new.then_some(pattern));
            if relation.open.len() > MAX_PATTERNS {
                self.open_wide(&atom);
            }
            return new;
        }
        self.count += 1;
        let table = relation
            .perhaps
            .as_mut()
            .filter(|_| level == Truth::Perhaps)
            .unwrap_or(&mut relation.sure);
        table.push(atom.arguments, Derivation { rule, order: self.count });
        true
    }

    pub(super) fn reset_perhaps(&mut self, key: Key) {
        let relation = self.relations.entry(key).or_default();
        (relation.perhaps, relation.open) = (Some(relation.sure.clone()), Vec::new());
    }

    /// Lets the atom's predicate perhaps hold of anything.
    pub(super) fn open_wide(&mut self, atom: &Atom) {
        self.relations.entry(atom.key()).or_default().open =
            vec![atom.arguments.iter().map(|_| anything()).collect()];
    }

    pub(super) fn drop_perhaps_if_exact(&mut self, key: Key) {
        let relation = self.relations.entry(key).or_default();
        relation.perhaps.take_if(|perhaps| {
            relation.open.is_empty() && perhaps.rows.len() == relation.sure.rows.len()
        });
    }

    /// How surely some instance of the literals holds, and the first sure one with these heads.
    pub fn instance(
        &self,
        literals: &[Literal],
        heads: &[Atom],
        fuel: &Fuel,
    ) -> Result<(Truth, Vec<Literal>, Vec<Atom>), OutOfFuel> {
        let mut instance = (Vec::new(), Vec::new());
        let mut keep = |frame: &Frame<'_>| {
            instance = (
                literals.iter().map(|literal| frame.literal(literal)).collect(),
                heads.iter().map(|head| frame.atom(head)).collect(),
            );
            ControlFlow::Break(())
        };
        if Query::new(self, Truth::Sure, fuel).run(literals, &mut keep)?.is_break() {
            return Ok((Truth::Sure, instance.0, instance.1));
        }
        let perhaps = Query::new(self, Truth::Perhaps, fuel)
            .run(literals, &mut |_| ControlFlow::Break(()))?;
        Ok((if perhaps.is_break() { Truth::Perhaps } else { Truth::Never }, Vec::new(), Vec::new()))
    }

    /// The first constraint that the input breaks, or may break.
    pub fn objection(&self, fuel: &Fuel) -> Result<Option<Objection>, OutOfFuel> {
        let mut objection = None;
        for constraint in
            self.slice.constraints.iter().filter(|rule| self.premises.admits(rule.trust))
        {
            match self.instance(&constraint.clause().body, &[], fuel)? {
                (Truth::Sure, literals, _) => {
                    return Ok(Some(Objection::Violation(
                        positive_atoms(&literals).cloned().collect(),
                    )));
                }
                (Truth::Perhaps, ..) => objection = Some(Objection::Undecided),
                (Truth::Never, ..) => {}
            }
        }
        Ok(self.inconsistency(fuel)?.map(Objection::Violation).or(objection))
    }

    /// An atom and its opposite, not both facts, of a predicate that must be consistent.
    fn inconsistency(&self, fuel: &Fuel) -> Result<Option<Vec<Atom>>, OutOfFuel> {
        let mut keys: Vec<Key> = self
            .relations
            .keys()
            .copied()
            .filter(|&key| self.slice.definition(key).consistent)
            .collect();
        keys.sort();
        for key in keys.into_iter().filter(|key| self.size(key.opposite(), Truth::Sure) > 0) {
            for (row, _) in &self.derived(key, Truth::Sure).rows {
                fuel.spend(1)?;
                let atom = Atom {
                    predicate: Predicate { name: self.slice.definition(key).name.clone(), key },
                    arguments: row.clone(),
                };
                if self.truth(&atom.opposite()) == Truth::Sure {
                    return Ok(Some(vec![atom.opposite(), atom]));
                }
            }
        }
        Ok(None)
    }
}

pub(crate) fn positive_atoms(literals: &[Literal]) -> impl Iterator<Item = &Atom> {
    literals.iter().filter_map(|literal| match literal {
        Literal::Atom(Naf::Plain | Naf::NotNot, atom) => Some(atom),
        _ => None,
    })
}

fn anything() -> Term {
    Term::Variable(Variable(0))
}
