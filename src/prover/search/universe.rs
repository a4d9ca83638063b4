//! The atoms that small inputs are drawn from.
//!
//! As in the magic-set method, a goal demands the atoms of its body, and those demand the bodies of
//! their rules. Each demanded input atom is filled with a few values of its sorts.

use std::collections::{BTreeSet, VecDeque};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::familiar::familiar;
use crate::program::logic::{Aggregate, Atom, Key, Layer, Literal, Substitution, Term, Variable};
use crate::prover::embedded::{Namer, positive_atoms};
use crate::prover::limits::{
    FEW, MAX_DEMANDS, MAX_HEAVY_ATOMS, MAX_PER_PATTERN, MAX_UNIVERSE, SMALL_NUMBER, VALUES_PER_SORT,
};
use crate::prover::print::FIRST_LOCAL;
use crate::prover::sorts::{self, Place, Sorts};
use crate::prover::{Goal, Rule, Slice};
use crate::syntax::ast::{AggregateFunction, Naf, Relation};

/// Where the variables of a demand are numbered from, apart from any rule's.
const FIRST_DEMANDED: u32 = 2 * FIRST_LOCAL;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// Only the input that the embedded tier abduced or came close with, in familiar values. It is
    /// mostly enough, and grounds in a fraction of the time.
    Abduced,
    /// The values that the program and its instances use, and no negative step.
    Familiar,
    /// Also made-up ones, and the input that the embedded tier came close with.
    Any,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Universe {
    pub atoms: Vec<Atom>,
    /// Whether no other input atom can matter.
    pub is_complete: bool,
    /// Those with a large weight in a sum that binds a variable. Each can double the grounding.
    pub heavy: Vec<Atom>,
    /// The values of large tables that no atom needs. A choice among all of those would take
    /// clingo seconds, and one that leaves them out still gives answer sets of the whole.
    pub far: BTreeSet<Term>,
}

struct Demands<'a> {
    slice: &'a Slice,
    reach: Reach,
    sorts: Sorts,
    seen: FxHashSet<Atom>,
    followed: FxHashSet<Atom>,
    open: VecDeque<Atom>,
    atoms: IndexSet<Atom, FxBuildHasher>,
    heavy: Vec<Atom>,
    used: IndexSet<Term, FxBuildHasher>,
    /// How many instances an input atom gets.
    width: usize,
    bodies: usize,
    /// How many atoms there may be.
    room: usize,
    is_complete: bool,
}

impl Universe {
    pub fn new(
        slice: &Slice,
        goals: &[Goal],
        [close, hint]: [&[Atom]; 2],
        reach: Reach,
        narrows: bool,
    ) -> Self {
        let sorts = slice.sorts_with(goals);
        let (seen, followed, open, atoms, heavy, used) = Default::default();
        let (width, bodies, is_complete) = (MAX_PER_PATTERN, 0, true);
        let mut demands = Demands {
            slice,
            reach,
            sorts,
            seen,
            followed,
            open,
            atoms,
            heavy,
            used,
            width,
            bodies,
            room: MAX_UNIVERSE,
            is_complete,
        };
        if reach == Reach::Abduced {
            demands.is_complete = false;
            let abduced = [close, hint].concat();
            familiar(&abduced, slice, &demands.sorts)
                .into_iter()
                .for_each(|atom| demands.offer(&atom));
        } else {
            close
                .iter()
                .filter(|_| reach == Reach::Any)
                .for_each(|atom| demands.add(atom.with_key(atom.key().in_own_layer())));
            demands.of_goals(goals);
            // Coming last, the hint is what a least input does without, if it can.
            familiar(hint, slice, &demands.sorts)
                .iter()
                .chain(hint)
                .for_each(|atom| demands.offer(atom));
        }
        let far = if narrows { demands.far() } else { BTreeSet::new() };
        let Demands { atoms, heavy, is_complete, .. } = demands;
        Self { atoms: atoms.into_iter().collect(), is_complete, heavy, far }
    }
}

/// The atom with a variable of its own for whatever is not known, or nested too deeply to end.
fn pattern(atom: &Atom) -> Atom {
    fn cut(term: &Term, depth: usize, next: &mut u32) -> Term {
        match term {
            Term::Function(sign, name, all) if depth > 0 || all.is_empty() => {
                let all = all.iter().map(|term| cut(term, depth - 1, next));
                Term::Function(*sign, name.clone(), all.collect())
            }
            _ if term.is_value() && term.children().is_empty() => term.clone(),
            _ => Term::Variable(Variable(std::mem::replace(next, *next + 1))),
        }
    }
    let mut next = FIRST_DEMANDED;
    let arguments = atom.arguments.iter().map(|term| cut(term, FEW, &mut next)).collect();
    Atom { predicate: atom.predicate.clone(), arguments }
}

impl Demands<'_> {
    fn is_done(&self) -> bool {
        self.bodies >= MAX_DEMANDS || self.atoms.len() >= self.room
    }

    fn of_goals(&mut self, goals: &[Goal]) {
        goals.iter().for_each(|goal| self.body(&goal.literals, Substitution::default()));
        self.follow();
        // What the goals do not demand can still make an input valid.
        self.width /= FEW;
        let is_thorough = self.reach == Reach::Any || self.is_complete;
        let rejects = |rule: &&Rule| is_thorough || rule.clause().head_atom().is_none();
        for rule in self.slice.rules().filter(|rule| !rule.clause().body.is_empty()).filter(rejects)
        {
            self.body(&rule.clause().body, Substitution::default());
            self.follow();
        }
    }

    /// Adds the atom even if there is no more room.
    fn offer(&mut self, atom: &Atom) {
        if self.reach == Reach::Any || !self.is_settled_table(atom.key()) {
            self.room += 1;
            self.add(atom.with_key(atom.key().in_own_layer()));
        }
    }

    fn follow(&mut self) {
        while let Some(demand) = self.open.pop_front() {
            if self.is_done() {
                return self.is_complete = false;
            }
            let definition = self.slice.definition(demand.key());
            let ground = definition.ground.candidates(&demand.arguments, 0).map(|(_, rule)| rule);
            for clause in ground.chain(&definition.general).map(|rule| rule.clause()) {
                let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
                // A value that is computed from a known one would be counted down for ever.
                let mut fits = |head| bindings.unify_arguments(&demand, head, &|_| true, &mut rest);
                if clause.head_atom().is_some_and(|head| head.may_meet(&demand) && fits(head)) {
                    self.body(&clause.body, bindings);
                }
            }
        }
    }

    fn body(&mut self, literals: &[Literal], mut bindings: Substitution) {
        self.bodies += 1;
        if self.is_done() {
            return self.is_complete = false;
        }
        let mut rest = Vec::new();
        for literal in literals {
            if let Literal::Compare(Relation::Equal, sides) = literal
                && !literal.is_opaque()
                && !sides.iter().any(Term::calculates)
                && !bindings.unify(&sides[0], &sides[1], &|_| true, &mut rest)
            {
                return;
            }
        }
        // `t+1 = 0` says which step is meant.
        let offsets = literals.iter().filter_map(|literal| match literal {
            Literal::Compare(Relation::Equal, sides) if sides.iter().any(Term::is_value) => {
                Some((**sides).clone())
            }
            _ => None,
        });
        bindings.solve_offsets(&|_| true, &mut offsets.collect());
        let body: Vec<Literal> = literals.iter().map(|literal| bindings.literal(literal)).collect();
        for (literal, written) in body.iter().zip(literals) {
            let calculates = written.terms().iter().any(Term::calculates);
            literal.visit(&mut |literal| match literal {
                Literal::Atom(_, atom) => self.atom(atom, &body, calculates),
                Literal::Call(_) | Literal::Unreadable => self.is_complete = false,
                _ => literal.terms().iter().for_each(|term| {
                    if let Term::Aggregate(aggregate, globals) = term {
                        self.aggregate(aggregate, globals);
                    }
                }),
            });
        }
    }

    /// Demands enough instances of each element to reach the aggregate's bounds.
    fn aggregate(&mut self, aggregate: &Aggregate, globals: &[Term]) {
        let is_count = aggregate.function == AggregateFunction::Count;
        let bounds = self.sorts.at(sorts::value_of(aggregate.name)).map(|sort| sort.bounds.clone());
        for element in aggregate.instance(globals, FIRST_LOCAL) {
            let weight = match element.tuple.first() {
                Some(Term::Number(weight @ 1..)) if !is_count => *weight,
                _ => 1,
            };
            let needed = bounds.iter().flatten().map(|bound| bound / weight + 1);
            let needed = needed.filter(|count| *count <= SMALL_NUMBER + 1).max().unwrap_or(0);
            let mut counted = Vec::new();
            for term in element.tuple.iter().skip(usize::from(!is_count)) {
                term.visit(&mut |term| {
                    counted.extend(
                        matches!(term, Term::Variable(Variable(FIRST_LOCAL..FIRST_DEMANDED)))
                            .then(|| term.clone()),
                    )
                });
            }
            if let Some(Term::Variable(counted)) = counted.last() {
                for value in self.values(*counted, &element.literals, needed.max(2) as usize) {
                    let mut bindings = Substitution::default();
                    bindings.bind(*counted, value);
                    self.body(&element.literals, bindings);
                }
                self.is_complete = false;
            } else {
                self.body(&element.literals, Substitution::default());
            }
        }
    }

    /// With a row that may be missing, clingo can no longer work out a recursion over a table while it
    /// grounds. So a large one gets only the rows that were abduced, and those only as a last resort.
    fn is_settled_table(&self, key: Key) -> bool {
        self.slice.is_endless()
            && self.slice.definition(key.in_own_layer()).facts.rows.len() > VALUES_PER_SORT
    }

    fn is_input(&self, key: Key) -> bool {
        let given = (key.layer() != Layer::Part).then(|| key.in_layer(Layer::Given));
        [key].iter().chain(&given).any(|&key| self.slice.definition(key).input)
    }

    fn atom(&mut self, atom: &Atom, body: &[Literal], calculates: bool) {
        let definition = self.slice.definition(atom.key());
        if atom.key().layer() == Layer::Given {
            return;
        }
        let atom = &atom.with_defaults(&self.slice.defaults);
        let demand = pattern(atom);
        if self.seen.contains(&demand) {
            return;
        }
        if self.is_input(atom.key()) {
            self.is_complete &= atom.is_ground();
            self.fill(&atom.with_key(atom.key().in_own_layer()), body);
        }
        let mut unknown = |term: &Term| {
            (calculates && matches!(term, Term::Number(_))).then_some(Term::Variable(Variable(0)))
        };
        let wider = definition.is_derived().then(|| pattern(&demand.rewrite(&mut unknown)));
        self.open.extend(wider.filter(|own| self.followed.insert(own.clone())));
        self.seen.insert(demand);
    }

    fn fill(&mut self, atom: &Atom, body: &[Literal]) {
        let slice = self.slice;
        let samples = slice.samples.iter().filter(|it| it.key() == atom.key() && it.may_meet(atom));
        samples.take(self.width).for_each(|sample| self.add(sample.clone()));
        if self.is_settled_table(atom.key()) {
            return self.is_complete = false;
        }
        // Rows with the first values come first, so that a few things get all their rows.
        let mut rows = vec![(0, atom.clone())];
        let mut weights = Vec::new();
        sorts::visit_arguments(atom, &mut |term, place| {
            weights.extend(self.sorts.at(place).filter(|it| it.is_summed).map(|_| term.clone()));
        });
        for variable in Literal::positive(atom.clone()).variables() {
            let (mut values, variable) = (self.values(variable, body, 0), Term::Variable(variable));
            // A sum can have few large weights, so one key gets them all.
            if !weights.is_empty() && !weights.contains(&variable) && self.reach == Reach::Familiar
            {
                values.truncate(1);
            }
            let extended = values.iter().enumerate().flat_map(|(at, value)| {
                let mut bound = |term: &Term| (*term == variable).then(|| value.clone());
                rows.iter()
                    .map(|(rank, row)| (at.max(*rank), row.rewrite(&mut bound)))
                    .collect::<Vec<_>>()
            });
            rows = extended.collect();
            rows.sort_by_key(|(rank, _)| *rank);
            rows.truncate(self.width);
        }
        for (_, row) in rows {
            let is_negative = |term: &Term| term.any(&mut |term| matches!(term, Term::Number(..0)));
            if self.reach == Reach::Any || !row.arguments.iter().any(is_negative) {
                self.add(row);
            } else {
                self.is_complete = false;
            }
        }
    }

    fn add(&mut self, atom: Atom) {
        let mut is_heavy = false;
        sorts::visit_arguments(&atom, &mut |term, place| {
            self.used.insert(term.clone());
            is_heavy |= matches!(term, Term::Number(n) if n.saturating_abs() > SMALL_NUMBER)
                && self.sorts.at(place).is_some_and(|sort| sort.is_summed);
        });
        let is_fact =
            self.slice.definition(atom.key()).facts.find(&atom.arguments).next().is_some();
        if is_fact || !atom.is_ground() || self.atoms.contains(&atom) {
            return;
        }
        if self.atoms.len() >= self.room || is_heavy && self.heavy.len() >= MAX_HEAVY_ATOMS {
            return self.is_complete = false;
        }
        self.heavy.extend(is_heavy.then(|| atom.clone()));
        self.atoms.insert(atom);
    }

    /// A few values for a variable of the body, and at least `count`.
    fn values(&mut self, variable: Variable, body: &[Literal], count: usize) -> Vec<Term> {
        let (mut places, mut is_step) = (Vec::new(), false);
        for atom in body.iter().flat_map(super::atoms_in) {
            sorts::visit_arguments(&atom, &mut |term, place| {
                places.extend((*term == Term::Variable(variable)).then_some(place));
                is_step |= atom.key().layer() == Layer::Part && *term == Term::Variable(variable);
            });
        }
        let sort =
            places.iter().find_map(|&place| self.sorts.at(place)).cloned().unwrap_or_default();
        let few = if self.reach == Reach::Any { 2 * FEW } else { FEW };
        let steps = [1, 2, 3, 0].into_iter().filter(|_| is_step);
        // Two rows of half a bound reach it where one alone may not be that large.
        let large = sort.bounds.first().filter(|n| **n > SMALL_NUMBER);
        let halves = large.into_iter().flat_map(|n| [n / 2, n / 2 + 1]);
        let (first, rest) = sort.bounds.split_at(sort.bounds.len().min(1));
        let bounds = first
            .iter()
            .copied()
            .chain(halves)
            .chain(rest.iter().copied())
            .take(few + usize::from(large.is_some()));
        let mut values: IndexSet<Term, FxBuildHasher> =
            steps.chain(bounds).map(Term::Number).collect();
        values.extend(self.own_values(variable, body, &places).into_iter().take(FEW.max(count)));
        let wanted = count.max(if self.reach == Reach::Any { values.len() + 2 } else { 0 });
        let is_numeric = values.first().map_or(sort.is_numeric, |it| matches!(it, Term::Number(_)));
        let wanted =
            if values.is_empty() { wanted.max(2 + usize::from(is_numeric)) } else { wanted };
        let (mut namer, mut numbers) = (Namer::new(&self.slice.constants), (0..).map(Term::Number));
        while values.len() < wanted.min(if is_step { values.len() } else { usize::MAX }) {
            values.extend(if is_numeric { numbers.next() } else { Some(namer.fresh(&sort.stem)) });
        }
        self.used.extend(values.iter().cloned());
        values.into_iter().collect()
    }

    /// The values of the data that fit most of the tables in which the body looks the variable up.
    fn own_values(&self, variable: Variable, body: &[Literal], places: &[Place]) -> Vec<Term> {
        let plain: Vec<Literal> =
            body.iter().filter(|it| matches!(it, Literal::Atom(Naf::Plain, _))).cloned().collect();
        let variable = Term::Variable(variable);
        let guards: Vec<(&Atom, usize)> = positive_atoms(&plain)
            .filter_map(|atom| Some((atom, atom.arguments.iter().position(|it| *it == variable)?)))
            .collect();
        let column = |atom: &Atom, at: usize| -> Vec<Term> {
            let facts = self.slice.definition(atom.key()).facts.candidates(&atom.arguments, 0);
            let samples = self.slice.samples.iter().filter(|sample| sample.key() == atom.key());
            let rows = facts.map(|(row, _)| &**row).chain(samples.map(|sample| &*sample.arguments));
            let fits = |row: &&[Term]| row.iter().zip(&atom.arguments).all(|(a, b)| a.may_equal(b));
            rows.filter(fits).take(SMALL_NUMBER as usize).map(|row| row[at].clone()).collect()
        };
        let mut pool: IndexSet<Term, FxBuildHasher> =
            guards.iter().flat_map(|(atom, at)| column(atom, *at)).collect();
        if pool.is_empty() {
            pool.extend(places.iter().flat_map(|&place| self.sorts.values(place)));
            return pool.into_iter().collect();
        }
        let score = |value: &Term| {
            let mut bound = |term: &Term| (*term == variable).then(|| value.clone());
            guards
                .iter()
                .filter(|(atom, at)| !column(&atom.rewrite(&mut bound), *at).is_empty())
                .count()
        };
        let scored: Vec<(usize, Term)> =
            pool.into_iter().map(|value| (score(&value), value)).collect();
        let best = scored.iter().map(|(score, _)| *score).max();
        scored
            .into_iter()
            .filter(|(score, _)| Some(*score) == best)
            .map(|(_, value)| value)
            .collect()
    }

    /// Of each column of a table, the few values that were used first stay near.
    fn far(&self) -> BTreeSet<Term> {
        let (mut far, mut near) = (BTreeSet::<&Term>::new(), FxHashSet::default());
        for key in self.slice.keys() {
            let rows = &self.slice.definition(key).facts.rows;
            for at in 0..rows.first().map_or(0, |(row, _)| row.len()) {
                let column: FxHashSet<&Term> = rows.iter().map(|(row, _)| &row[at]).collect();
                let unused = rows.iter().map(|(row, _)| &row[at]);
                near.extend(
                    self.used
                        .iter()
                        .filter(|it| column.contains(it))
                        .chain(unused)
                        .take(FEW)
                        .cloned(),
                );
                far.extend(column.iter().filter(|_| column.len() > VALUES_PER_SORT));
            }
        }
        for term in self.seen.iter().flat_map(|demand| &demand.arguments) {
            term.visit(&mut |term| near.extend([term.clone()]));
        }
        far.into_iter().filter(|value| !near.contains(value)).cloned().collect()
    }
}
