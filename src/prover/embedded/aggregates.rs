//! What ties an aggregate's value to its elements: laws for a proof, and the value in a model.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::model::{Model, Truth};
use super::query::Query;
use crate::program::logic::{Aggregate, Element, Literal, Term};
use crate::prover::limits::{MAX_COUNTED, MAX_SELECTIONS};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::{AggregateFunction, BinaryOperator, Relation, Sign};

/// Conjunctions that hold in no answer set, about an aggregate whose arguments are unknowns.
/// A small model, which proves nothing, also takes a sum to be one weight.
pub(super) fn laws(value: &Term, is_small: bool) -> Vec<Vec<Literal>> {
    let Term::Aggregate(aggregate, globals) = value else { return Vec::new() };
    let laws = Laws { value, aggregate, globals };
    match aggregate.function {
        AggregateFunction::Count => laws.of_count(),
        AggregateFunction::Sum | AggregateFunction::SumPlus if is_small => {
            vec![laws.one_weight(Vec::new())]
        }
        AggregateFunction::Sum => laws.of_sum(&[Relation::Greater, Relation::Less]),
        AggregateFunction::SumPlus => laws.of_sum(&[Relation::Greater]),
        AggregateFunction::Min => laws.of_extreme(Term::Supremum, Relation::Less),
        AggregateFunction::Max => laws.of_extreme(Term::Infimum, Relation::Greater),
    }
}

struct Laws<'a> {
    value: &'a Term,
    aggregate: &'a Aggregate,
    globals: &'a [Term],
}

/// Defined only where the term is a number.
fn number(term: &Term) -> Term {
    Term::binary(BinaryOperator::Add, term.clone(), Term::Number(0))
}

/// No instance of the conjunction holds.
fn none(literals: Vec<Literal>) -> Literal {
    let mut locals: Vec<_> = literals.iter().flat_map(Literal::variables).collect();
    locals.retain(|&variable| super::formula::is_pattern(variable));
    locals.sort();
    locals.dedup();
    Literal::absent(locals, literals)
}

fn some(literals: Vec<Literal>) -> Literal {
    Literal::absent(Vec::new(), vec![none(literals)])
}

fn tuple(element: &Element) -> Term {
    Term::Function(Sign::Positive, "".into(), element.tuple.clone().into())
}

impl Laws<'_> {
    fn is(&self, relation: Relation, bound: Term) -> Literal {
        Literal::compare(self.value.clone(), relation, bound)
    }

    /// Copies have no variable in common. An undefined tuple drops its instance.
    fn elements(&self, copy: u32) -> Vec<Element> {
        let mut elements = self.aggregate.instance(self.globals, copy << 16);
        for element in &mut elements {
            let operations = element.tuple.iter().filter(|term| term.calculates());
            let defined =
                |term: &Term| Literal::compare(term.clone(), Relation::Equal, term.clone());
            element.literals.extend(operations.map(defined));
        }
        elements
    }

    /// For each element, that it holds with a weight that passes the test.
    fn weighing(&self, test: impl Fn(&Term) -> Literal) -> Vec<Vec<Literal>> {
        let weighed = |element: Element| {
            let test = test(element.tuple.first()?);
            Some([element.literals, vec![test]].concat())
        };
        self.elements(0).into_iter().filter_map(weighed).collect()
    }

    /// The ways to have so many different tuples; `None` if there are too many to list.
    fn distinct(&self, count: u32) -> Option<Vec<Vec<Literal>>> {
        let mut ways = vec![(0, Vec::new(), Vec::new())];
        for elements in (0..count).map(|copy| self.elements(copy)) {
            let mut longer = Vec::new();
            for (from, tuples, literals) in &ways {
                for (at, element) in elements.iter().enumerate().skip(*from) {
                    let is_known = !element.literals.contains(&Literal::Unreadable);
                    (is_known && longer.len() < MAX_SELECTIONS).then_some(())?;
                    let differs = |other: &Term| {
                        Literal::compare(other.clone(), Relation::NotEqual, tuple(element))
                    };
                    let apart: Vec<Literal> = tuples.iter().map(differs).collect();
                    let tuples = [&tuples[..], &[tuple(element)]].concat();
                    longer.push((at, tuples, [&literals[..], &element.literals, &apart].concat()));
                }
            }
            ways = longer;
        }
        Some(ways.into_iter().map(|(_, _, literals)| literals).collect())
    }

    /// Where the condition holds, so does one of the ways.
    fn needs(condition: Literal, ways: Vec<Vec<Literal>>) -> Vec<Literal> {
        [condition].into_iter().chain(ways.into_iter().map(none)).collect()
    }

    fn is_number(&self) -> Vec<Literal> {
        vec![none(vec![self.is(Relation::Equal, number(self.value))])]
    }

    fn of_count(&self) -> Vec<Vec<Literal>> {
        let mut laws = vec![self.is_number(), vec![self.is(Relation::Less, Term::Number(0))]];
        for (count, ways) in (1..=MAX_COUNTED).map_while(|n| Some((n as i32, self.distinct(n)?))) {
            let fewer = self.is(Relation::Less, Term::Number(count));
            laws.extend(ways.iter().map(|way| vec![fewer.clone(), some(way.clone())]));
            laws.push(Self::needs(fewer.negated(), ways));
        }
        laws
    }

    /// `signs` are those of the weights that count.
    fn of_sum(&self, signs: &[Relation]) -> Vec<Vec<Literal>> {
        let against = |relation, bound: &Term| {
            self.weighing(|weight| Literal::compare(number(weight), relation, bound.clone()))
        };
        let zero = Term::Number(0);
        let signed = |sign| if signs.contains(&sign) { against(sign, &zero) } else { Vec::new() };
        let mut laws = vec![self.is_number()];
        for sign in [Relation::Greater, Relation::Less] {
            laws.push(Self::needs(self.is(sign, zero.clone()), signed(sign)));
        }
        // One weight goes beyond the sum only if another has the other sign.
        for &sign in signs {
            let beyond = against(sign, self.value).into_iter();
            laws.extend(beyond.map(|way| Self::needs(some(way), signed(sign.mirrored()))));
        }
        laws.extend(self.distinct(2).map(|two| self.one_weight(two)));
        laws
    }

    /// A sum other than zero is the weight of one element, unless one of these ways holds.
    fn one_weight(&self, otherwise: Vec<Vec<Literal>>) -> Vec<Literal> {
        let ways = self.weighing(|weight| self.is(Relation::Equal, number(weight)));
        Self::needs(self.is(Relation::NotEqual, Term::Number(0)), [otherwise, ways].concat())
    }

    fn of_extreme(&self, empty: Term, beyond: Relation) -> Vec<Vec<Literal>> {
        let against = |relation: Relation| {
            self.weighing(|weight| self.is(relation.mirrored(), weight.clone()))
        };
        let attained = Self::needs(self.is(Relation::NotEqual, empty), against(Relation::Equal));
        against(beyond).into_iter().map(|way| vec![some(way)]).chain([attained]).collect()
    }
}

impl Model<'_> {
    /// The value of an aggregate with known arguments, if it is the same in every answer set.
    pub(super) fn aggregate(&self, term: &Term, fuel: &Fuel) -> Result<Option<Term>, OutOfFuel> {
        let Term::Aggregate(aggregate, globals) = term else { return Ok(None) };
        let elements = aggregate.instance(globals, 0);
        let mut is_known = self.guide.is_none();
        for literal in elements.iter().flat_map(|element| &element.literals) {
            literal.visit(&mut |literal| {
                is_known &=
                    !matches!(literal, Literal::Atom(_, atom) if self.is_pending(atom.key()));
            });
        }
        let mut tuples = [FxHashSet::default(), FxHashSet::default()];
        for (level, tuples) in [Truth::Perhaps, Truth::Sure].into_iter().zip(&mut tuples) {
            for element in &elements {
                let mut query = Query::new(self, level, fuel);
                is_known = is_known
                    && query
                        .run(&element.literals, &mut |frame| {
                            if !element.tuple.iter().all(|term| frame.settles(term)) {
                                return ControlFlow::Break(());
                            }
                            tuples.extend(Some(frame.term(&tuple(element))).filter(Term::is_value));
                            ControlFlow::Continue(())
                        })?
                        .is_continue();
            }
        }
        if !is_known || tuples[0].len() != tuples[1].len() {
            return Ok(None);
        }
        let weights = || tuples[1].iter().filter_map(|tuple| tuple.children().first());
        let sum = |least: i32| {
            let numbers = weights().filter_map(|weight| match weight {
                Term::Number(n) => Some(i64::from(least.max(*n))),
                _ => None,
            });
            i32::try_from(numbers.sum::<i64>()).ok().map(Term::Number)
        };
        let order = |a: &&Term, b: &&Term| a.compare(b);
        Ok(match aggregate.function {
            AggregateFunction::Count => i32::try_from(tuples[1].len()).ok().map(Term::Number),
            AggregateFunction::Sum => sum(i32::MIN),
            AggregateFunction::SumPlus => sum(0),
            AggregateFunction::Min => {
                Some(weights().min_by(order).map_or(Term::Supremum, Term::clone))
            }
            AggregateFunction::Max => {
                Some(weights().max_by(order).map_or(Term::Infimum, Term::clone))
            }
        })
    }
}
