//! One SAT model, read as claims about terms.

use std::borrow::Cow;

use batsat::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Assumption, Formula, calculated};
use crate::program::logic::{
    Atom, Key, Name, Spacing, Substitution, Term, TheoryLiteral, Variable, is_possible, suggest,
};
use crate::prover::slice::Slice;
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Relation;

pub(super) struct View {
    /// Each with the literals of the model that make it.
    pub claims: Vec<(TheoryLiteral, Vec<Lit>)>,
    /// What the model's equations say about the shape of its unknowns.
    pub shapes: Substitution,
    /// The unknowns that are compared or calculated with, and so may turn out equal.
    numeric: FxHashSet<Variable>,
    values: FxHashMap<Variable, Term>,
    settings: FxHashMap<Name, Term>,
    /// The nodes that hold, by their predicates.
    holding: FxHashMap<Key, Vec<usize>>,
}

impl View {
    pub fn of(formula: &Formula, slice: &Slice, fuel: &Fuel) -> Result<Self, OutOfFuel> {
        fuel.spend((formula.nodes.len() + formula.claims.len()) / 2)?;
        let holding = formula.claims.iter().filter(|(_, literal)| formula.is_true(*literal));
        let mut claims: Vec<(TheoryLiteral, Vec<Lit>)> =
            holding.map(|(claim, literal)| (claim.clone(), vec![*literal])).collect();
        let true_nodes = || formula.nodes.iter().filter(|node| formula.is_true(node.holds));
        for node in true_nodes() {
            claims.extend(
                calculated(&node.atom.arguments)
                    .map(|term| (TheoryLiteral::Defined(term), vec![node.holds])),
            );
        }
        let mut settings = FxHashMap::default();
        for (ground, literal) in &formula.assumptions {
            if let Assumption::Setting(name) = ground
                && let Some(value) = slice.defaults.get(name)
            {
                settings.insert(name.clone(), value.clone());
                claims.push((
                    TheoryLiteral::Compare(
                        Relation::Equal,
                        [Term::Setting(name.clone()), value.clone()],
                    ),
                    vec![*literal],
                ));
            }
        }
        let (shapes, numeric, values) = Default::default();
        let mut holding: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
        for (number, node) in formula.nodes.iter().enumerate() {
            if formula.is_true(node.holds) {
                holding.entry(node.atom.key()).or_default().push(number);
            }
        }
        let mut view = Self { claims, shapes, numeric, values, settings, holding };
        view.find_shapes();
        // An atom that holds differs from each that does not, and from the opposite of each that does.
        let mut apart = Vec::new();
        for node in true_nodes() {
            let key = node.atom.key();
            let nodes = |key| {
                formula.by_key.get(&key).into_iter().flatten().map(|&number| &formula.nodes[number])
            };
            let failing = nodes(key).map(|other| (other, !other.holds));
            let opposed = nodes(key.opposite())
                .filter(|_| slice.definition(key).consistent)
                .map(|other| (other, other.holds));
            let ground = node.atom.is_ground();
            if ground && !formula.has_unknowns() {
                continue;
            }
            for (other, literal) in
                failing.chain(opposed).filter(|(_, literal)| formula.is_true(*literal))
            {
                fuel.spend(1)?;
                if !(ground && other.atom.is_ground())
                    && view.atoms_coincide(&node.atom, &other.atom)
                {
                    apart.push((
                        TheoryLiteral::differ(&node.atom.arguments, &other.atom.arguments),
                        vec![node.holds, literal],
                    ));
                }
            }
        }
        view.claims.extend(apart);
        Ok(view)
    }

    fn find_shapes(&mut self) {
        let mut counted: Vec<Term> = Vec::new();
        for (claim, _) in &self.claims {
            match claim {
                TheoryLiteral::Compare(Relation::Equal, [left, right]) => {
                    equate(&mut self.shapes, left, right, &mut counted)
                }
                TheoryLiteral::Compare(relation, sides) if *relation != Relation::NotEqual => {
                    counted.extend(sides.clone())
                }
                _ => {}
            }
            claim.terms().iter().for_each(|term| {
                term.visit(&mut |term| counted.extend(term.is_operation().then(|| term.clone())))
            });
        }
        let (shapes, numeric) = (&self.shapes, &mut self.numeric);
        for term in &counted {
            term.visit(&mut |term| {
                if let Term::Variable(variable) = shapes.walk(term) {
                    numeric.insert(*variable);
                }
            });
        }
    }

    pub fn holding(&self, key: Key) -> &[usize] {
        self.holding.get(&key).map_or(&[], Vec::as_slice)
    }

    /// The term with the numbers of one solution of the claims.
    pub fn value<'t>(&'t self, term: &'t Term) -> Cow<'t, Term> {
        term.replaced(|term| match term {
            Term::Variable(variable) => self.values.get(variable),
            Term::Setting(name) => self.settings.get(name),
            _ => None,
        })
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        atom.rewrite(&mut |term| Some(self.value(term).into_owned()))
    }

    /// Whether the terms are equal in that solution, or it does not tell.
    pub fn same(&self, left: &Term, right: &Term) -> bool {
        left == right
            || left.may_equal(right) && self.coincide(&self.value(left), &self.value(right))
    }

    fn is_numeric(&self, term: &Term) -> bool {
        match term {
            Term::Variable(variable) => self.numeric.contains(variable),
            Term::Number(_) => true,
            _ => !term.is_rigid(),
        }
    }

    /// Whether the model may force the terms to be equal.
    fn coincide(&self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.shapes.walk(left), self.shapes.walk(right));
        if left.is_rigid() && right.is_rigid() {
            return left.same_symbol(right)
                && left.children().iter().zip(right.children()).all(|(a, b)| self.coincide(a, b));
        }
        let offset = |term| Term::as_offset(term).unwrap_or((term, 0));
        let ((left_base, left_offset), (right_base, right_offset)) = (offset(left), offset(right));
        if left_base == right_base {
            return left_offset == right_offset;
        }
        let opaque = |term: &Term| matches!(term, Term::Unary(..) | Term::Setting(_));
        self.is_numeric(left) && self.is_numeric(right) || opaque(left) || opaque(right)
    }

    fn atoms_coincide(&self, left: &Atom, right: &Atom) -> bool {
        left.arguments.iter().zip(&right.arguments).all(|(a, b)| self.coincide(a, b))
    }

    /// Solves the claims. If they cannot hold together, it returns a clause that says so.
    pub fn solve(&mut self, spacing: Spacing, fuel: &Fuel) -> Result<Option<Vec<Lit>>, OutOfFuel> {
        fuel.spend(cost(self.claims.len()))?;
        if let Some(values) = suggest(self.claims.iter().map(|(claim, _)| claim), spacing) {
            self.values = values;
            return Ok(None);
        }
        let all: Vec<usize> = (0..self.claims.len()).collect();
        let mut core = self.core(&mut Vec::new(), &all, fuel)?;
        // The decision gives up at other points on other lists, so the core is not taken on trust.
        if self.possible(&core, fuel)? {
            core = all;
        }
        Ok(Some(
            core.into_iter().flat_map(|at| &self.claims[at].1).map(|literal| !*literal).collect(),
        ))
    }

    fn possible(&self, chosen: &[usize], fuel: &Fuel) -> Result<bool, OutOfFuel> {
        fuel.spend(cost(chosen.len()))?;
        Ok(is_possible(chosen.iter().map(|&at| &self.claims[at].0)))
    }

    /// A small part of `rest` that is impossible together with `kept`, as all of it is.
    fn core(
        &self,
        kept: &mut Vec<usize>,
        rest: &[usize],
        fuel: &Fuel,
    ) -> Result<Vec<usize>, OutOfFuel> {
        if rest.len() <= 1 {
            return Ok(rest.to_vec());
        }
        let (first, second) = rest.split_at(rest.len() / 2);
        let mut needed = |with: &[usize], of: &[usize]| {
            let size = kept.len();
            kept.extend(with);
            let found = if with.is_empty() || self.possible(kept, fuel)? {
                self.core(kept, of, fuel)
            } else {
                Ok(Vec::new())
            };
            kept.truncate(size);
            found
        };
        let of_second = needed(first, second)?;
        Ok([needed(&of_second, first)?, of_second].concat())
    }
}

fn cost(claims: usize) -> usize {
    4 + claims * (4 + claims / 64)
}

/// Binds unknowns to shapes. What is calculated goes to `counted`: as a binding, a chain of sums
/// would grow exponentially.
fn equate(shapes: &mut Substitution, left: &Term, right: &Term, counted: &mut Vec<Term>) {
    let (left, right) = (shapes.walk(left).clone(), shapes.walk(right).clone());
    match (&left, &right) {
        _ if left.is_rigid() && right.is_rigid() => {
            left.children()
                .iter()
                .zip(right.children())
                .for_each(|(a, b)| equate(shapes, a, b, counted));
        }
        (other, Term::Variable(variable)) | (Term::Variable(variable), other)
            if other.is_rigid() || matches!(other, Term::Variable(_)) =>
        {
            shapes.bind(*variable, other.clone());
        }
        _ => counted.extend([left, right]),
    }
}
