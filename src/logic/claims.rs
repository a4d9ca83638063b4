//! Decides whether claims about terms can hold together.
//!
//! Operations are first named by variables, which leaves plain unification. What then concerns
//! numbers and order becomes linear inequalities: any finite set of terms can be laid out on the
//! integers, with the numbers in their places and all other terms beyond them.
//! "Impossible" is always right, as long as arithmetic on variables does not overflow.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Solution, Sum, System, Taste, Values};
use super::{Literal, Substitution, Term, Variable};
use crate::syntax::ast::{BinaryOperator, Relation, UnaryOperator};

/// With numbers this large, wrapping is a real possibility, and operations are not interpreted.
const NEAR_OVERFLOW: i128 = 1 << 29;
/// Variables from here on are this module's own.
const FIRST_OWN: u32 = 1 << 31;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    /// Both sides are defined, and so related.
    Compare(Relation, [Term; 2]),
    /// In some pair, the sides differ or one is undefined.
    Differ(Vec<[Term; 2]>),
    Defined(Term),
    Undefined(Term),
}

impl Claim {
    /// What a comparison or an interval says.
    pub fn of(literal: &Literal) -> Vec<Self> {
        let number = |term: &Term| Term::binary(BinaryOperator::Add, term.clone(), Term::Number(0));
        match literal {
            Literal::Compare(relation, sides) => vec![Self::Compare(*relation, (**sides).clone())],
            // What lies between two numbers is a number.
            Literal::Within(terms) => vec![
                Self::Compare(Relation::LessEqual, [number(&terms[1]), terms[0].clone()]),
                Self::Compare(Relation::LessEqual, [number(&terms[0]), number(&terms[2])]),
            ],
            _ => Vec::new(),
        }
    }

    pub fn differ(left: &[Term], right: &[Term]) -> Self {
        Self::Differ(left.iter().zip(right).map(|(a, b)| [a.clone(), b.clone()]).collect())
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Compare(_, sides) => sides,
            Self::Differ(pairs) => pairs.as_flattened(),
            Self::Defined(term) | Self::Undefined(term) => std::slice::from_ref(term),
        }
    }
}

/// False only if the claims cannot hold together.
pub(crate) fn is_possible<'a>(claims: impl IntoIterator<Item = &'a Claim>) -> bool {
    Problem::default().solve(claims, Taste::Scattered).is_some()
}

/// Unless the claims are impossible, a value for each variable that they bind or compare, as far
/// as one was found. A value may still hold free variables.
pub(crate) fn suggest<'a>(
    claims: impl IntoIterator<Item = &'a Claim>,
    taste: Taste,
) -> Option<FxHashMap<Variable, Term>> {
    let mut problem = Problem::default();
    let solution = problem.solve(claims, taste)?;
    Some(problem.suggestions(if let Solution::Found(values) = &solution {
        Some(values)
    } else {
        None
    }))
}

/// An operation on plain terms, and the variable that names its result.
struct Operation {
    result: Term,
    term: Term,
    defined: bool,
}

#[derive(Default)]
struct Problem {
    bindings: Substitution,
    operations: Vec<Operation>,
    numbers: FxHashSet<Variable>,
    /// Left is at least `gap` below right.
    ordered: Vec<([Term; 2], i128)>,
    different: Vec<Vec<[Term; 2]>>,
    /// For each undefined term, the operations inside it.
    undefined: Vec<Vec<usize>>,
    /// The operations met in the term that is being read.
    met: Vec<usize>,
    named: FxHashMap<Term, usize>,
    /// The place on the integers of each compared term that is no number.
    places: Vec<(Term, Variable)>,
    variables: Vec<Variable>,
    own: u32,
}

/// Each method answers `None` for "impossible".
impl Problem {
    fn solve<'a>(
        &mut self,
        claims: impl IntoIterator<Item = &'a Claim>,
        taste: Taste,
    ) -> Option<Solution> {
        for claim in claims {
            self.add(claim)?;
        }
        while self.propagate()? {}
        if self.undefined.iter().any(|inside| inside.iter().all(|&at| self.operations[at].defined))
        {
            return None;
        }
        let mut system = self.system();
        for pairs in &self.different {
            let mut differences = Vec::new();
            if pairs.iter().all(|[a, b]| self.may_coincide(a, b, &mut differences)) {
                system.some_not_zero.push(differences);
            }
        }
        Some(system.solve(taste)).filter(|solution| !matches!(solution, Solution::Impossible))
    }

    fn fresh(&mut self) -> Variable {
        self.own += 1;
        Variable(FIRST_OWN + self.own)
    }

    fn add(&mut self, claim: &Claim) -> Option<()> {
        match claim {
            Claim::Compare(relation, sides) => {
                let [left, right] = sides.each_ref().map(|term| self.plain(term, true));
                match relation {
                    Relation::Equal => drop(self.equate(&left, &right)?),
                    Relation::NotEqual => self.different.push(vec![[left, right]]),
                    Relation::Less => self.ordered.push(([left, right], 1)),
                    Relation::LessEqual => self.ordered.push(([left, right], 0)),
                    Relation::Greater => self.ordered.push(([right, left], 1)),
                    Relation::GreaterEqual => self.ordered.push(([right, left], 0)),
                }
            }
            Claim::Differ(pairs) => {
                let pairs = pairs
                    .iter()
                    .map(|pair| pair.each_ref().map(|term| self.plain(term, false)))
                    .collect();
                self.different.push(pairs);
            }
            Claim::Defined(term) => drop(self.plain(term, true)),
            Claim::Undefined(term) => {
                self.met.clear();
                self.plain(term, false);
                self.undefined.push(std::mem::take(&mut self.met));
            }
        }
        Some(())
    }

    /// The term with a variable in the place of each operation.
    fn plain(&mut self, term: &Term, defined: bool) -> Term {
        term.rewrite(&mut |term| {
            let (operation, defined) = match term {
                Term::Unary(operator, operand) => {
                    (Term::Unary(*operator, Box::new(self.plain(operand, defined))), defined)
                }
                Term::Binary(operator, operands) => (
                    Term::Binary(
                        *operator,
                        Box::new(operands.each_ref().map(|term| self.plain(term, defined))),
                    ),
                    defined,
                ),
                Term::Aggregate(hash, terms) => (
                    Term::Aggregate(
                        *hash,
                        terms.iter().map(|term| self.plain(term, defined)).collect(),
                    ),
                    true,
                ),
                Term::Setting(_) => (term.clone(), true),
                Term::Variable(variable) => {
                    self.variables.push(*variable);
                    return None;
                }
                _ => return None,
            };
            let at = *self.named.entry(operation.clone()).or_insert(self.operations.len());
            if at == self.operations.len() {
                let result = Term::Variable(self.fresh());
                self.operations.push(Operation { result, term: operation, defined });
            }
            self.met.push(at);
            self.operations[at].defined |= defined;
            Some(self.operations[at].result.clone())
        })
    }

    /// Answers whether that was news.
    fn equate(&mut self, left: &Term, right: &Term) -> Option<bool> {
        // Without operations, only a term that would have to hold itself is left over.
        let (known, mut rest) = (self.bindings.len(), Vec::new());
        (self.bindings.unify(left, right, &|_| true, &mut rest) && rest.is_empty())
            .then_some(self.bindings.len() > known)
    }

    fn is_number(&self, term: &Term) -> bool {
        match self.bindings.walk(term) {
            Term::Variable(variable) => self.numbers.contains(variable),
            term => matches!(term, Term::Number(_)),
        }
    }

    fn make_number(&mut self, term: &Term) -> Option<bool> {
        match self.bindings.walk(term) {
            Term::Variable(variable) => Some(self.numbers.insert(*variable)),
            Term::Number(_) => Some(false),
            _ => None,
        }
    }

    /// One round of conclusions from the operations. Answers whether any was new.
    fn propagate(&mut self) -> Option<bool> {
        let mut news = false;
        for variable in self.numbers.iter().copied().collect::<Vec<_>>() {
            news |= self.make_number(&Term::Variable(variable))?;
        }
        let mut seen: FxHashMap<Term, Term> = FxHashMap::default();
        let terms: Vec<Term> =
            self.operations.iter().map(|operation| self.bindings.term(&operation.term)).collect();
        for (operation, term) in self.operations.iter().zip(&terms) {
            if operation.defined {
                seen.entry(term.clone()).or_insert_with(|| operation.result.clone());
            }
        }
        for (index, term) in terms.iter().enumerate() {
            let result = self.operations[index].result.clone();
            if !self.operations[index].defined {
                if !(term.is_rigid() || seen.contains_key(term) || self.is_total(term)) {
                    continue;
                }
                self.operations[index].defined = true;
                news = true;
            }
            if let Some(twin) = seen.get(term) {
                news |= self.equate(twin, &result)?;
            }
            news |= self.conclude(term, &result)?;
        }
        Some(news)
    }

    fn is_total(&self, term: &Term) -> bool {
        let partial = match term {
            Term::Binary(
                BinaryOperator::Divide | BinaryOperator::Modulo | BinaryOperator::Power,
                operands,
            ) => !matches!(operands[1], Term::Number(1..)),
            _ => false,
        };
        !partial && term.children().iter().all(|operand| self.is_number(operand))
    }

    /// What follows from a defined operation having this result.
    fn conclude(&mut self, term: &Term, result: &Term) -> Option<bool> {
        match term {
            Term::Setting(_) | Term::Aggregate(..) => Some(false),
            // A minus also flips the sign of a symbol.
            Term::Unary(UnaryOperator::Minus, operand)
                if !self.is_number(operand) && !self.is_number(result) =>
            {
                match self.bindings.walk(result).clone() {
                    _ if operand.is_rigid() => None,
                    value @ Term::Function(..) => {
                        self.equate(operand, &Term::unary(UnaryOperator::Minus, value))
                    }
                    value => (!value.is_rigid()).then_some(false),
                }
            }
            Term::Unary(..) | Term::Binary(..) if term.children().iter().all(Term::is_rigid) => {
                None
            }
            Term::Unary(..) | Term::Binary(..) => term
                .children()
                .iter()
                .chain([result])
                .try_fold(false, |news, term| Some(news | self.make_number(term)?)),
            value => self.equate(result, value),
        }
    }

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

    fn system(&mut self) -> System {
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
    fn may_coincide(&self, left: &Term, right: &Term, sides: &mut Vec<Sum>) -> bool {
        let (left, right) = (self.bindings.walk(left), self.bindings.walk(right));
        if left.is_rigid() && right.is_rigid() {
            let mut pairs = left.children().iter().zip(right.children());
            return left.same_symbol(right) && pairs.all(|(a, b)| self.may_coincide(a, b, sides));
        }
        left == right
            || self.sum(left).zip(self.sum(right)).map(|(a, b)| sides.push(a.add(-1, &b))).is_some()
    }

    fn suggestions(&self, values: Option<&Values>) -> FxHashMap<Variable, Term> {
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
