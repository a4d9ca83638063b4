//! Decides whether claims about terms can hold together.
//!
//! Operations are first named by variables, which leaves plain unification. What then concerns
//! numbers and order becomes linear inequalities: any finite set of terms can be laid out on the
//! integers, with the numbers in their places and all other terms beyond them.
//! "Impossible" is always right, as long as arithmetic on variables does not overflow.

mod numbers;

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Solution, Spacing};
use super::{Literal, Substitution, Term, Variable};
use crate::syntax::ast::{BinaryOperator, Relation, UnaryOperator};

/// Variables from here on are this module's own.
const FIRST_OWN: u32 = 1 << 31;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TheoryLiteral {
    /// Both sides are defined, and so related.
    Compare(Relation, [Term; 2]),
    /// In some pair, the sides differ or one is undefined.
    Differ(Vec<[Term; 2]>),
    Defined(Term),
    Undefined(Term),
}

impl TheoryLiteral {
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
pub(crate) fn is_possible<'a>(claims: impl IntoIterator<Item = &'a TheoryLiteral>) -> bool {
    Conjunction::default().solve(claims, Spacing::Scattered).is_some()
}

/// Unless the claims are impossible, a value for each variable that they bind or compare, as far
/// as one was found. A value may still hold free variables.
pub(crate) fn suggest<'a>(
    claims: impl IntoIterator<Item = &'a TheoryLiteral>,
    spacing: Spacing,
) -> Option<FxHashMap<Variable, Term>> {
    let mut problem = Conjunction::default();
    let solution = problem.solve(claims, spacing)?;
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
struct Conjunction {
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
impl Conjunction {
    fn solve<'a>(
        &mut self,
        claims: impl IntoIterator<Item = &'a TheoryLiteral>,
        spacing: Spacing,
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
        Some(system.solve(spacing)).filter(|solution| !matches!(solution, Solution::Impossible))
    }

    fn fresh(&mut self) -> Variable {
        self.own += 1;
        Variable(FIRST_OWN + self.own)
    }

    fn add(&mut self, claim: &TheoryLiteral) -> Option<()> {
        match claim {
            TheoryLiteral::Compare(relation, sides) => {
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
            TheoryLiteral::Differ(pairs) => {
                let pairs = pairs
                    .iter()
                    .map(|pair| pair.each_ref().map(|term| self.plain(term, false)))
                    .collect();
                self.different.push(pairs);
            }
            TheoryLiteral::Defined(term) => drop(self.plain(term, true)),
            TheoryLiteral::Undefined(term) => {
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
                Term::Aggregate(aggregate, terms) => (
                    Term::Aggregate(
                        aggregate.clone(),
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
        let (known, mut rest) = (self.bindings.len(), Vec::new());
        let fits = self.bindings.unify(left, right, &|_| true, &mut rest);
        // Without operations, what is left over would have to hold itself, or is too large to
        // follow. To forget an equation is a surrender, and never a wrong "impossible".
        (fits && (rest.is_empty() || self.bindings.has_overflowed()))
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
}
