//! The values of one clause's variables, as they are found.

use rustc_hash::FxHashMap;

use crate::program::logic::{Atom, Literal, Name, Term, Variable};
use crate::syntax::ast::{BinaryOperator, UnaryOperator};

pub(super) struct Frame<'s> {
    values: Vec<Option<Term>>,
    trail: Vec<Variable>,
    defaults: &'s FxHashMap<Name, Term>,
    /// The aggregates that have been looked at, with their arguments put in.
    pub aggregates: FxHashMap<Term, Option<Term>>,
}

impl<'s> Frame<'s> {
    pub fn new(defaults: &'s FxHashMap<Name, Term>) -> Self {
        Self { values: Vec::new(), trail: Vec::new(), defaults, aggregates: FxHashMap::default() }
    }

    fn get(&self, variable: Variable) -> Option<&Term> {
        self.values.get(variable.0 as usize)?.as_ref()
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for variable in self.trail.drain(mark..) {
            self.values[variable.0 as usize] = None;
        }
    }

    fn known(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Variable(variable) => self.get(*variable).cloned(),
            Term::Setting(name) => self.defaults.get(name).cloned(),
            _ => None,
        }
    }

    fn aggregate(&self, term: &Term) -> Option<Term> {
        matches!(term, Term::Aggregate(..))
            .then(|| self.aggregates.get(&self.unevaluated(term))?.clone())?
    }

    /// The term with its aggregates left as they are.
    pub fn unevaluated(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| self.known(term))
    }

    pub fn term(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| self.known(term).or_else(|| self.aggregate(term)))
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        atom.rewrite(&mut |term| self.known(term))
    }

    pub fn literal(&self, literal: &Literal) -> Literal {
        literal.rewrite(&mut |term| self.known(term))
    }

    /// Whether the term has a value now, or is undefined.
    pub fn settles(&self, term: &Term) -> bool {
        !term.any(&mut |term| match term {
            Term::Variable(variable) => self.get(*variable).is_none(),
            Term::Setting(name) => !self.defaults.contains_key(name),
            Term::Aggregate(..) => self.aggregate(term).is_none(),
            _ => false,
        })
    }

    pub fn settles_all(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Absent(_) => {
                !literal.any_variable(&mut |variable| self.get(variable).is_none())
            }
            Literal::Call(_) | Literal::Unreadable => false,
            _ => literal.terms().iter().all(|term| self.settles(term)),
        }
    }

    /// Whether [`Frame::fit`] would give a variable its value.
    pub fn binds(&self, term: &Term) -> bool {
        match term {
            Term::Variable(variable) => self.get(*variable).is_none(),
            Term::Function(..) | Term::Unary(UnaryOperator::Minus, _) => {
                term.children().iter().any(|term| self.binds(term))
            }
            Term::Binary(
                BinaryOperator::Add | BinaryOperator::Subtract | BinaryOperator::Multiply,
                operands,
            ) => {
                let [a, b] = &**operands;
                let invertible = |known: &Term| {
                    self.settles(known)
                        && !(is_product(term) && self.term(known) == Term::Number(0))
                };
                invertible(a) && self.binds(b) || invertible(b) && self.binds(a)
            }
            _ => false,
        }
    }

    /// Binds what it can so that the pattern has this value. False if it cannot have it.
    pub fn fit(&mut self, pattern: &Term, value: &Term) -> bool {
        match pattern {
            Term::Variable(variable) => match self.get(*variable) {
                Some(known) => known == value,
                None => {
                    let at = variable.0 as usize;
                    self.values.resize(self.values.len().max(at + 1), None);
                    self.values[at] = Some(value.clone());
                    self.trail.push(*variable);
                    true
                }
            },
            _ if pattern.is_rigid() => {
                pattern.same_symbol(value) && self.fit_all(pattern.children(), value.children())
            }
            _ if self.settles(pattern) => self.term(pattern) == *value,
            _ if !self.binds(pattern) => true,
            Term::Unary(operator, operand) => {
                let inverse = Term::unary(*operator, value.clone());
                inverse.is_value() && self.fit(operand, &inverse)
            }
            Term::Binary(operator, operands) => {
                let left_known = self.settles(&operands[0]);
                let (known, open) =
                    (&operands[usize::from(!left_known)], &operands[usize::from(left_known)]);
                let (Term::Number(known), Term::Number(value)) = (self.term(known), value) else {
                    return false;
                };
                let solved = match operator {
                    BinaryOperator::Add => Some(value.wrapping_sub(known)),
                    BinaryOperator::Subtract if left_known => Some(known.wrapping_sub(*value)),
                    BinaryOperator::Subtract => Some(value.wrapping_add(known)),
                    _ => value.checked_div(known).filter(|quotient| quotient * known == *value),
                };
                solved.is_some_and(|solved| self.fit(open, &Term::Number(solved)))
            }
            _ => true,
        }
    }

    pub fn fit_all(&mut self, patterns: &[Term], values: &[Term]) -> bool {
        patterns.iter().zip(values).all(|(pattern, value)| self.fit(pattern, value))
    }
}

fn is_product(term: &Term) -> bool {
    matches!(term, Term::Binary(BinaryOperator::Multiply, _))
}
