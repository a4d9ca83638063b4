//! The atoms that small inputs are drawn from.
//!
//! Places that share a variable have one sort. Each input atom of a body is filled with a few
//! values of its sorts: those of an input that came close, the program's own, and made-up ones.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::sums::Sums;
use crate::program::logic::{Atom, Clause, Layer, Literal, Name, Substitution, Term, Variable};
use crate::program::{Program, RuleId};
use crate::prover::embedded::Namer;
use crate::syntax::ast::Relation;

const MAX_ATOMS: usize = 400;
const MAX_PER_PATTERN: usize = 40;
/// For what a sum adds up, once some of its weights are large.
const MAX_PER_SUMMED_PATTERN: usize = 4;
const KNOWN_VALUES: usize = 3;
/// An aggregate's bound is reached by counting only up to this.
const MAX_COUNT: i32 = 24;

/// A place in a predicate's arguments, or a variable of a clause.
type Slot = u64;

#[derive(Default)]
struct Sorts {
    parents: FxHashMap<Slot, Slot>,
    values: Vec<(Slot, Term)>,
    numeric: Vec<Slot>,
}

impl Sorts {
    fn root(&self, mut slot: Slot) -> Slot {
        while let Some(parent) = self.parents.get(&slot) {
            slot = *parent;
        }
        slot
    }

    fn join(&mut self, one: Slot, other: Slot) {
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            self.parents.insert(one.max(other), one.min(other));
        }
    }

    fn note(&mut self, slot: Slot, term: &Term, clause: usize) {
        if term.is_value() {
            self.values.push((slot, term.clone()));
        }
        match term {
            Term::Variable(variable) => self.join(slot, variable_slot(clause, *variable)),
            Term::Function(_, name, arguments) => {
                for (at, argument) in arguments.iter().enumerate() {
                    self.note(
                        FxBuildHasher.hash_one((name, arguments.len(), at)),
                        argument,
                        clause,
                    );
                }
            }
            Term::Unary(..) | Term::Binary(..) => {
                self.numeric.push(slot);
                term.children()
                    .iter()
                    .filter(|operand| !operand.is_value())
                    .for_each(|operand| self.note(slot, operand, clause));
            }
            _ => {}
        }
    }

    fn note_atom(&mut self, atom: &Atom, clause: usize) {
        for (at, argument) in atom.arguments.iter().enumerate() {
            let slot = FxBuildHasher.hash_one((atom.key().in_own_layer().unsigned(), at));
            self.numeric.extend((atom.key().layer() == Layer::Part).then_some(slot));
            self.note(slot, argument, clause);
        }
    }

    fn note_clause(&mut self, clause: &Clause, number: usize) {
        clause
            .reads()
            .into_iter()
            .chain(clause.head_atom())
            .for_each(|atom| self.note_atom(atom, number));
        for (at, literal) in clause
            .body
            .iter()
            .enumerate()
            .filter(|(_, literal)| matches!(literal, Literal::Compare(..) | Literal::Within(_)))
        {
            let slot = FxBuildHasher.hash_one((number, at, ()));
            let ordered =
                !matches!(literal, Literal::Compare(Relation::Equal | Relation::NotEqual, _));
            self.numeric.extend(ordered.then_some(slot));
            for term in literal.terms() {
                self.note(slot, term, number);
                if let (Term::Number(n), Literal::Compare(..), true) = (term, literal, ordered) {
                    self.values.extend(
                        [n.saturating_add(1), n.saturating_sub(1)].map(|n| (slot, Term::Number(n))),
                    );
                }
            }
        }
    }
}

fn variable_slot(clause: usize, variable: Variable) -> Slot {
    FxBuildHasher.hash_one((variable, clause, 0xff_u8))
}

/// `close` comes first, and as it is. The second answer says whether no other input can matter.
pub(super) fn universe(
    program: &Program,
    rules: &[RuleId],
    close: &[Atom],
    constants: &FxHashSet<Name>,
) -> (Vec<Atom>, bool) {
    let mut clauses: Vec<&Clause> =
        rules.iter().flat_map(|&rule| program.clauses(rule).iter()).collect();
    clauses.sort_by_key(|clause| clause.body.is_empty());
    let mut sorts = Sorts::default();
    close.iter().for_each(|atom| sorts.note_atom(atom, usize::MAX));
    clauses.iter().enumerate().for_each(|(number, clause)| sorts.note_clause(clause, number));
    let numeric: FxHashSet<Slot> = sorts.numeric.iter().map(|slot| sorts.root(*slot)).collect();
    let mut known: FxHashMap<Slot, Vec<Term>> = FxHashMap::default();
    for (slot, value) in &sorts.values {
        let values = known.entry(sorts.root(*slot)).or_default();
        if values.len() < KNOWN_VALUES && !values.contains(value) {
            values.push(value.clone());
        }
    }
    let mut namer = Namer::new(constants);
    let made_up = [namer.fresh("x"), namer.fresh("y")];

    let sums = Sums::of(program, rules);

    let (mut patterns, mut caps) = (Vec::new(), Vec::new());
    for (number, clause) in clauses.iter().enumerate() {
        for atom in clause.reads().into_iter().filter(|atom| program.is_input(atom.key())) {
            let values = |variable: Variable| {
                let root = sorts.root(variable_slot(number, variable));
                let mut values = known.get(&root).cloned().unwrap_or_default();
                let counted = clause.aggregated.contains(atom)
                    && !clause
                        .body
                        .iter()
                        .any(|literal| literal.any_variable(&mut |other| other == variable));
                if counted && sums.is_in(clause) {
                    // What the sum is compared with, in any rule, is worth more than the data's values.
                    let opaque = clause.body.iter().filter(|literal| literal.is_opaque());
                    let totals = opaque
                        .flat_map(Literal::variables)
                        .map(|total| sorts.root(variable_slot(number, total)));
                    let bounds = totals.flat_map(|root| known.get(&root)).flatten();
                    let largest = bounds.filter(|bound| matches!(bound, Term::Number(_))).max();
                    values.splice(..0, largest.cloned());
                }
                let more = match () {
                    () if counted => counts(clause),
                    () if numeric.contains(&root)
                        || matches!(values.first(), Some(Term::Number(_))) =>
                    {
                        [0, 1, 2].map(Term::Number).to_vec()
                    }
                    () => made_up.to_vec(),
                };
                values.extend(
                    more.into_iter().filter(|value| !values.contains(value)).collect::<Vec<_>>(),
                );
                values
            };
            let variables = Literal::positive(atom.clone()).variables();
            let domains = variables.into_iter().map(|variable| (variable, values(variable)));
            patterns.push(instances(program, atom, domains.collect()));
            // Another aggregate over the same atoms must still be able to reach its bound.
            let is_tallied = clause.aggregated.contains(atom) && !sums.is_in(clause);
            let spare = if is_tallied { counts(clause).len() } else { 0 };
            caps.push(if sums.reads(atom) { MAX_PER_SUMMED_PATTERN + spare } else { usize::MAX });
        }
    }
    if patterns.iter().flatten().any(|atom| sums.is_heavy(atom)) {
        for (atoms, cap) in patterns.iter_mut().zip(caps).filter(|(_, cap)| *cap < usize::MAX) {
            let mut seen = BTreeSet::new();
            atoms.retain(|atom| seen.len() < cap && seen.insert(atom.clone()));
        }
    }
    let ground = |clause: &&Clause| {
        clause.reads().iter().all(|atom| atom.is_ground() || !program.is_input(atom.key()))
    };
    let mut seen = BTreeSet::new();
    // Each pattern's first instances come before any pattern's later ones.
    let spread =
        (0..MAX_PER_PATTERN).flat_map(|at| patterns.iter().filter_map(move |atoms| atoms.get(at)));
    let atoms = close.iter().chain(spread).map(|atom| atom.with_key(atom.key().in_own_layer()));
    let atoms = atoms.filter(|atom| {
        !(atom.key().layer() == Layer::Part && atom.arguments.is_empty())
            && seen.insert(atom.clone())
    });
    let atoms: Vec<Atom> = atoms.take(MAX_ATOMS).collect();
    let complete = atoms.len() < MAX_ATOMS && clauses.iter().all(ground);
    (atoms, complete)
}

/// Enough numbers to reach the clause's bounds, by counting them or by adding them up.
fn counts(clause: &Clause) -> Vec<Term> {
    let mut bound = 2;
    for literal in clause.body.iter().filter(|literal| literal.is_opaque()) {
        literal.visit_terms(&mut |term| {
            bound = if let Term::Number(n) = term { bound.max(*n) } else { bound }
        });
    }
    let above = bound.saturating_add(1);
    let large = [bound, above].into_iter().filter(|n| *n > MAX_COUNT);
    (1..=if above > MAX_COUNT { 2 } else { above }).chain(large).map(Term::Number).collect()
}

fn instances(program: &Program, pattern: &Atom, domains: Vec<(Variable, Vec<Term>)>) -> Vec<Atom> {
    let longest = domains.iter().map(|(_, values)| values.len()).max().unwrap_or(1);
    let total =
        domains.iter().fold(1_usize, |total, (_, values)| total.saturating_mul(values.len()));
    // Short lists keep their first value along the diagonal, so that one key gets many rows.
    let diagonal = (0..longest).map(|at| {
        domains.iter().map(|(_, values)| if values.len() == longest { at } else { 0 }).collect()
    });
    let product = (0..total.min(MAX_PER_PATTERN)).map(|mut number| {
        let digit = |(_, values): &(Variable, Vec<Term>)| {
            let at = number % values.len();
            number /= values.len();
            at
        };
        domains.iter().map(digit).collect::<Vec<usize>>()
    });
    let instance = |places: Vec<usize>| {
        let mut bindings = Substitution::default();
        for ((variable, values), at) in domains.iter().zip(places) {
            bindings.bind(*variable, values.get(at)?.clone());
        }
        let atom = bindings.atom(pattern).with_defaults(&program.context.defaults);
        atom.is_ground().then_some(atom)
    };
    diagonal.chain(product).filter_map(instance).collect()
}
