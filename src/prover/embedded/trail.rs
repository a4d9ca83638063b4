//! The terms of a model that a clause's variables are matched with, in an order that can be undone.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::formula::is_pattern;
use super::view::View;
use crate::program::logic::{Term, Variable};

/// No value holds a variable of the clause.
#[derive(Default, Hash)]
pub(super) struct Trail(SmallVec<[(Variable, Term); 6]>);

impl Trail {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn undo(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn bind(&mut self, variable: Variable, value: Term) {
        self.0.push((variable, value));
    }

    fn get(&self, variable: Variable) -> Option<&Term> {
        self.0.iter().find(|(own, _)| *own == variable).map(|(_, value)| value)
    }

    pub fn values(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().map(|(_, value)| value)
    }

    pub fn is_free(&self, variable: Variable) -> bool {
        is_pattern(variable) && self.get(variable).is_none()
    }

    pub fn is_open(&self, term: &Term) -> bool {
        term.any(&mut |term| matches!(term, Term::Variable(own) if self.is_free(*own)))
    }

    /// The value of a bound variable.
    pub fn value(&self, term: &Term) -> Option<&Term> {
        if let Term::Variable(variable) = term { self.get(*variable) } else { None }
    }

    pub fn term<'t>(&'t self, term: &'t Term) -> Cow<'t, Term> {
        term.replaced(|term| self.value(term))
    }

    pub fn fit_all(&mut self, patterns: &[Term], terms: &[Term], view: &View) -> bool {
        patterns.iter().zip(terms).all(|(pattern, term)| self.fit(pattern, term, view))
    }

    /// Binds what it can so that the pattern is the term. False if the model keeps them apart.
    pub fn fit(&mut self, pattern: &Term, term: &Term, view: &View) -> bool {
        if !self.is_open(pattern) {
            return view.same(&self.term(pattern), term);
        }
        let shape = view.shapes.walk(term);
        let (variable, value) = match pattern {
            Term::Variable(variable) => (*variable, term.clone()),
            Term::Function(..) => {
                return pattern.same_symbol(shape)
                    && self.fit_all(pattern.children(), shape.children(), view);
            }
            _ => match self.term(pattern).as_offset() {
                Some((Term::Variable(_), _))
                    if shape.is_rigid() && !matches!(shape, Term::Number(_)) =>
                {
                    return false;
                }
                Some((Term::Variable(own), offset)) => {
                    (*own, term.clone().plus(offset.wrapping_neg()))
                }
                _ => return true,
            },
        };
        self.bind(variable, value);
        true
    }
}
