//! Lays the compared terms out on the integers, and states their arithmetic as a linear system.

use rustc_hash::FxHashMap;

use super::Conjunction;
use crate::program::logic::linear::{Sum, System, Values};
use crate::program::logic::{Term, Variable};
use crate::syntax::ast::{BinaryOperator, UnaryOperator};

/// With numbers this large, wrapping is a real possibility, and operations are not interpreted.
const NEAR_OVERFLOW: i128 = 1 << 29;

impl Conjunction {
    /// Where the term lies on the integers, if it is a number or is compared.
    fn sum(&self, term: &Term) -> Option<Sum> {
        match self.bindings.term(term) {
            Term::Number(n) => Some(Sum::constant(n.into())),
            Term::Variable(variable) if self.numbers.contains(&variable) => {
                Some(Sum::variable(variable))
            }
            term => self
                .places
                .iter()
                .find(|(placed, _)| *placed == term)
                .map(|(_, place)| Sum::variable(*place)),
        }
    }

    pub(super) fn system(&mut self) -> System {
        for term in self.ordered.iter().flat_map(|(sides, _)| sides.clone()).collect::<Vec<_>>() {
            if self.sum(&term).is_none() {
                let place = self.fresh();
                self.places.push((self.bindings.term(&term), place));
            }
        }
        let mut sums = self.symbol_order();
        for ([left, right], gap) in &self.ordered {
            sums.extend(
                self.sum(left).zip(self.sum(right)).map(|(left, right)| left.below(&right, *gap)),
            );
        }
        let (wraps, mut zero) = (self.may_wrap(), Vec::new());
        for operation in self.operations.iter().filter(|operation| operation.defined) {
            let term = self.bindings.term(&operation.term);
            let Some(result) =
                self.sum(&operation.result).filter(|_| self.is_number(&operation.result))
            else {
                continue;
            };
            if wraps && !matches!(term.as_offset(), Some((_, 0))) {
                continue;
            }
            if let Some(value) = self.linear(&term) {
                zero.push(result.add(-1, &value));
            } else if let Term::Binary(BinaryOperator::Modulo, operands) = &term
                && let Term::Number(divisor) = operands[1]
            {
                let bound = Sum::constant(i128::from(divisor).abs());
                sums.extend([result.below(&bound, 1), bound.times(-1).below(&result, 1)]);
            }
        }
        System { zero, at_most_zero: sums, some_not_zero: Vec::new() }
    }

    fn may_wrap(&self) -> bool {
        let (mut largest, mut factor) = (1_i128, 1_i128);
        let operations =
            self.operations.iter().flat_map(|operation| [&operation.term, &operation.result]);
        for term in operations.chain(self.ordered.iter().flat_map(|(sides, _)| sides)) {
            let term = self.bindings.term(term);
            for operand in term.children().iter().chain([&term]) {
                if let Term::Number(n) = operand {
                    let size = i128::from(*n).abs();
                    largest = largest.max(size);
                    if matches!(term, Term::Binary(BinaryOperator::Multiply, _)) {
                        factor = factor.max(size);
                    }
                }
            }
        }
        largest * factor >= NEAR_OVERFLOW
    }

    fn linear(&self, term: &Term) -> Option<Sum> {
        match term {
            Term::Unary(UnaryOperator::Minus, operand) => Some(self.sum(operand)?.times(-1)),
            Term::Binary(operator, operands) => match (operator, &**operands) {
                (BinaryOperator::Add, [a, b]) => Some(self.sum(a)?.add(1, &self.sum(b)?)),
                (BinaryOperator::Subtract, [a, b]) => Some(self.sum(a)?.add(-1, &self.sum(b)?)),
                (BinaryOperator::Multiply, [Term::Number(n), other] | [other, Term::Number(n)]) => {
                    Some(self.sum(other)?.times((*n).into()))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Symbols lie above all numbers, `#inf` below them, and known values in clingo's order.
    fn symbol_order(&self) -> Vec<Sum> {
        let compared = self.ordered.iter().flat_map(|(sides, _)| sides);
        let numbers: Vec<Sum> = compared
            .filter(|term| self.is_number(term))
            .filter_map(|term| self.sum(term))
            .collect();
        let mut sums = Vec::new();
        for (term, place) in self.places.iter().filter(|(term, _)| term.is_rigid()) {
            let place = Sum::variable(*place);
            let lowest = *term == Term::Infimum;
            sums.extend(numbers.iter().map(|number| {
                if lowest { place.below(number, 1) } else { number.below(&place, 1) }
            }));
        }
        let mut values: Vec<_> = self.places.iter().filter(|(term, _)| term.is_value()).collect();
        values.sort_by(|a, b| a.0.compare(&b.0));
        sums.extend(
            values
                .windows(2)
                .map(|pair| Sum::variable(pair[0].1).below(&Sum::variable(pair[1].1), 1)),
        );
        sums
    }

    /// False if the terms can be kept apart for free; else collects the differences that could do it.
    pub(super) fn may_coincide(&self, left: &Term, right: &Term, sides: &mut Vec<Sum>) -> bool {
        let (left, right) = (self.bindings.walk(left), self.bindings.walk(right));
        if left.is_rigid() && right.is_rigid() {
            let mut pairs = left.children().iter().zip(right.children());
            return left.same_symbol(right) && pairs.all(|(a, b)| self.may_coincide(a, b, sides));
        }
        left == right
            || self.sum(left).zip(self.sum(right)).map(|(a, b)| sides.push(a.add(-1, &b))).is_some()
    }

    pub(super) fn suggestions(&self, values: Option<&Values>) -> FxHashMap<Variable, Term> {
        let value = |variable: &Variable| {
            self.bindings.term(&Term::Variable(*variable)).rewrite(&mut |term| match term {
                Term::Variable(_) => {
                    i32::try_from(values?.of(&self.sum(term)?)).ok().map(Term::Number)
                }
                _ => None,
            })
        };
        self.variables.iter().map(|variable| (*variable, value(variable))).collect()
    }
}
