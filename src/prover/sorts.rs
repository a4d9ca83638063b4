//! The sorts of values that a slice uses. Places that share a variable have one sort.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::limits::{FEW, VALUES_PER_SORT};
use super::print::FIRST_LOCAL;
use super::{Goal, Slice};
use crate::program::logic::{Atom, Layer, Literal, Name, Term, Variable};
use crate::syntax::ast::{AggregateFunction, Relation};

/// An argument of a predicate or a function, an aggregate's value, or a comparison.
pub(super) type Place = u64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sorts {
    parents: FxHashMap<Place, Place>,
    sorts: FxHashMap<Place, Sort>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sort {
    /// Those of the data first. A compound one may have variables.
    pub values: Vec<Term>,
    /// The numbers at which a comparison turns, those that satisfy it first.
    pub bounds: Vec<i32>,
    pub is_numeric: bool,
    /// Whether a sum binds a variable, which clingo grounds for each value that it can take.
    pub is_summed: bool,
    /// The name of a goal's variable of this sort, after which values are made up.
    pub stem: Name,
}

impl Sort {
    pub fn has_numbers(&self) -> bool {
        self.is_numeric
            || !self.bounds.is_empty()
            || self.values.iter().any(|it| matches!(it, Term::Number(_)))
    }
}

/// The first place of each variable of one rule.
type Homes = FxHashMap<Variable, Place>;

fn argument(atom: &Atom, at: usize) -> Place {
    FxBuildHasher.hash_one((atom.key().in_own_layer().unsigned(), at))
}

/// The place of an aggregate's value, and of what it adds up.
pub(super) fn value_of(aggregate: u64) -> Place {
    FxBuildHasher.hash_one(aggregate)
}

fn inner(name: &str, arity: usize, at: usize) -> Place {
    FxBuildHasher.hash_one((name, arity, at))
}

/// Visits the term and those inside it, each with its place. An operand has that of the result.
fn visit_places(term: &Term, place: Place, visit: &mut impl FnMut(&Term, Place)) {
    visit(term, place);
    for (at, child) in term.children().iter().enumerate() {
        match term {
            Term::Function(_, name, all) => visit_places(child, inner(name, all.len(), at), visit),
            Term::Unary(..) | Term::Binary(..) if !child.is_value() => {
                visit_places(child, place, visit)
            }
            _ => {}
        }
    }
}

pub(super) fn visit_arguments(atom: &Atom, visit: &mut impl FnMut(&Term, Place)) {
    for (at, term) in atom.arguments.iter().enumerate() {
        visit_places(term, argument(atom, at), visit);
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if list.len() < VALUES_PER_SORT && !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Sorts {
    pub fn of(slice: &Slice) -> Self {
        let mut sorts = Self::default();
        slice.samples.iter().for_each(|atom| drop(sorts.note(Some(atom), &[])));
        let keys = slice.keys();
        let tables = keys.iter().map(|&key| &slice.definition(key).facts.rows);
        let facts = tables.flat_map(|rows| rows.iter().take(VALUES_PER_SORT).map(|(_, fact)| fact));
        let rules = keys.iter().flat_map(|&key| slice.definition(key).rules());
        for clause in facts.chain(rules).chain(&slice.constraints).map(|rule| rule.clause()) {
            sorts.note(clause.head_atom(), &clause.body);
        }
        sorts
    }

    pub(super) fn at(&self, place: Place) -> Option<&Sort> {
        self.sorts.get(&self.root(place))
    }

    /// The sort's values, where a variable in one has the first value of its own place.
    pub(super) fn values(&self, place: Place) -> impl Iterator<Item = Term> {
        let ground = move |shape: &Term| {
            let mut firsts = FxHashMap::default();
            visit_places(shape, place, &mut |term, place| {
                let first =
                    self.at(place).and_then(|sort| sort.values.iter().find(|it| it.is_value()));
                if let (Term::Variable(_), Some(first)) = (term, first) {
                    firsts.insert(term.clone(), first);
                }
            });
            Some(shape.rewrite(&mut |term| firsts.get(term).copied().cloned()))
                .filter(Term::is_value)
        };
        self.at(place).into_iter().flat_map(|sort| &sort.values).filter_map(ground)
    }

    pub fn with(mut self, goals: &[Goal]) -> Self {
        for goal in goals {
            let homes = self.note(&goal.shown, &goal.literals);
            for (variable, name) in (0..).map(Variable).zip(&goal.names) {
                let sort = homes.get(&variable).map(|&place| self.sort(place));
                sort.into_iter()
                    .filter(|it| it.stem.is_empty())
                    .for_each(|it| it.stem.clone_from(name));
            }
        }
        self
    }

    fn note<'a>(&mut self, heads: impl IntoIterator<Item = &'a Atom>, body: &[Literal]) -> Homes {
        let mut homes = Homes::default();
        heads.into_iter().for_each(|head| self.note_atom(head, &mut homes));
        self.note_literals(body, &mut homes);
        homes
    }

    fn note_literals(&mut self, literals: &[Literal], homes: &mut Homes) {
        for literal in literals {
            literal.visit(&mut |literal| match literal {
                Literal::Atom(_, atom) => self.note_atom(atom, homes),
                Literal::Compare(..) | Literal::Within(_) => self.note_comparison(literal, homes),
                _ => {}
            });
        }
    }

    fn note_atom(&mut self, atom: &Atom, homes: &mut Homes) {
        for (at, term) in atom.arguments.iter().enumerate() {
            self.note_term(term, argument(atom, at), homes);
            self.sort(argument(atom, at)).is_numeric |= atom.key().layer() == Layer::Part;
        }
    }

    fn note_comparison(&mut self, literal: &Literal, homes: &mut Homes) {
        let place = FxBuildHasher.hash_one((self.parents.len(), self.sorts.len()));
        let Literal::Compare(relation, _) = literal else {
            // An interval lists its first values.
            literal.terms().iter().take(1).for_each(|term| self.note_term(term, place, homes));
            for term in literal.terms().iter().skip(1) {
                let next = |offset| term.clone().plus(offset);
                let values = (0..FEW as i32)
                    .map(next)
                    .take_while(|it| !it.satisfies(Relation::Greater, &literal.terms()[2]));
                add(&mut self.sort(place).values, values.filter(Term::is_value));
                self.note_term(term, place, homes);
            }
            return self.sort(place).is_numeric = true;
        };
        let relations = [relation.mirrored(), *relation];
        let is_named = literal.terms().iter().any(|term| matches!(term, Term::Variable(_)));
        for (term, relation) in literal.terms().iter().zip(relations) {
            let is_ordered = !matches!(relation, Relation::Equal | Relation::NotEqual);
            self.sort(place).is_numeric |= is_ordered && !matches!(term, Term::Variable(_));
            let Term::Number(n) = *term else {
                self.note_term(term, place, homes);
                self.sort(place).is_summed |= is_named
                    && !is_ordered
                    && matches!(term, Term::Aggregate(of, _) if matches!(of.function, AggregateFunction::Sum | AggregateFunction::SumPlus));
                continue;
            };
            let (above, below) = (n.saturating_add(1), n.saturating_sub(1));
            let [holds, fails] = match relation {
                Relation::Greater | Relation::NotEqual => [above, n],
                Relation::GreaterEqual => [n, below],
                Relation::Less => [below, n],
                Relation::LessEqual | Relation::Equal => [n, above],
            };
            let bounds = &mut self.sort(place).bounds;
            let known = std::mem::replace(bounds, vec![holds]);
            add(bounds, known.into_iter().chain([fails]));
        }
    }

    fn note_term(&mut self, term: &Term, place: Place, homes: &mut Homes) {
        visit_places(term, place, &mut |term, place| match term {
            Term::Variable(variable) => self.join(*homes.entry(*variable).or_insert(place), place),
            Term::Unary(..) | Term::Binary(..) => self.sort(place).is_numeric = true,
            Term::Aggregate(aggregate, globals) => {
                self.join(value_of(aggregate.name), place);
                self.sort(place).is_numeric = true;
                for element in aggregate.instance(globals, FIRST_LOCAL) {
                    homes.retain(|variable, _| variable.0 < FIRST_LOCAL);
                    self.note_literals(&element.literals, homes);
                    let weight = element.tuple.first().filter(|weight| !weight.is_value());
                    if let Some(weight) =
                        weight.filter(|_| aggregate.function != AggregateFunction::Count)
                    {
                        self.note_term(weight, place, homes);
                    }
                }
            }
            Term::Setting(_) => {}
            _ => add(&mut self.sort(place).values, [term.clone()]),
        });
    }

    pub(super) fn root(&self, mut place: Place) -> Place {
        while let Some(parent) = self.parents.get(&place) {
            place = *parent;
        }
        place
    }

    fn sort(&mut self, place: Place) -> &mut Sort {
        self.sorts.entry(self.root(place)).or_default()
    }

    fn join(&mut self, one: Place, other: Place) {
        let (one, other) = (self.root(one), self.root(other));
        if one == other {
            return;
        }
        // The smaller root stays, and roots are hashes, so the trees are shallow.
        let [kept, mut added] =
            [one, other].map(|root| self.sorts.remove(&root).unwrap_or_default());
        let (mut values, mut bounds) = (kept.values, kept.bounds);
        add(&mut values, added.values);
        // The later bounds are those of the rule at hand, which matters most.
        added.bounds.splice(added.bounds.len().min(1)..added.bounds.len().min(1), bounds.drain(..));
        add(&mut bounds, added.bounds);
        let (is_numeric, is_summed) =
            (kept.is_numeric | added.is_numeric, kept.is_summed | added.is_summed);
        self.parents.insert(one.max(other), one.min(other));
        self.sorts.insert(
            one.min(other),
            Sort { values, bounds, is_numeric, is_summed, stem: kept.stem },
        );
    }
}
