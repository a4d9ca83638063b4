//! Bindings of variables, by unification.

use rustc_hash::FxHashMap;

use super::{Atom, Literal, Term, Variable};
use crate::program::limits::MAX_SPREAD;

/// Bindings may refer to one another, but never in a circle.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution {
    bound: FxHashMap<Variable, Term>,
    /// No value spreads further. It is measured only when this estimate passes the limit.
    spread: usize,
    has_overflowed: bool,
}

impl Substitution {
    pub fn get(&self, variable: Variable) -> Option<&Term> {
        self.bound.get(&variable)
    }

    pub fn len(&self) -> usize {
        self.bound.len()
    }

    /// Whether a binding was refused for its size.
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// Binds a variable that is still free, unless the term holds it or a value gets too large.
    pub fn bind(&mut self, variable: Variable, term: Term) -> bool {
        let Some(places) = self.places_without(variable, &term) else { return false };
        self.bound.insert(variable, term);
        let mut spread = self.spread.max(1).saturating_mul(places.max(1));
        if spread > MAX_SPREAD {
            let mut known = FxHashMap::default();
            spread = self.bound.keys().map(|&own| self.places(own, &mut known)).fold(1, usize::max);
        }
        if spread > MAX_SPREAD {
            self.bound.remove(&variable);
            self.has_overflowed = true;
            return false;
        }
        self.spread = spread;
        true
    }

    /// How far the term spreads; `None` if it holds the variable.
    fn places_without(&self, variable: Variable, term: &Term) -> Option<usize> {
        let Term::Variable(other) = term else {
            return term.children().iter().map(|child| self.places_without(variable, child)).sum();
        };
        match self.get(*other) {
            Some(value) => Some(self.places_without(variable, value)?.max(1)),
            None => (*other != variable).then_some(1),
        }
    }

    fn places(&self, variable: Variable, known: &mut FxHashMap<Variable, usize>) -> usize {
        let Some(value) = self.get(variable) else { return 1 };
        if let Some(&places) = known.get(&variable) {
            return places;
        }
        let mut places = 0;
        value.visit(&mut |term| {
            if let Term::Variable(other) = term {
                places += self.places(*other, known);
            }
        });
        *known.entry(variable).or_insert(places.max(1))
    }

    /// Follows bindings until the outermost symbol is no bound variable.
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Variable(variable) = term
            && let Some(bound) = self.get(*variable)
        {
            term = bound;
        }
        term
    }

    fn replacement(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Variable(variable) => self.get(*variable).map(|term| self.term(term)),
            _ => None,
        }
    }

    pub fn term(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| self.replacement(term))
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        atom.rewrite(&mut |term| self.replacement(term))
    }

    pub fn literal(&self, literal: &Literal) -> Literal {
        literal.rewrite(&mut |term| self.replacement(term))
    }

    /// Applies the bindings in place, which spares copies of the terms that they leave alone.
    pub fn update(&self, literal: &mut Literal) {
        match literal {
            Literal::Atom(_, atom) => self.update_terms(&mut atom.arguments),
            _ => *literal = self.literal(literal),
        }
    }

    pub fn update_terms(&self, terms: &mut [Term]) {
        for term in terms {
            if term.any(&mut |term| matches!(term, Term::Variable(variable) if self.get(*variable).is_some())) {
                *term = self.term(term);
            }
        }
    }

    /// Makes two terms equal by binding the variables that `free` admits, the right one's first.
    /// Equations that no binding solves go to `rest`. False if their symbols clash.
    pub fn unify(
        &mut self,
        left: &Term,
        right: &Term,
        free: &impl Fn(Variable) -> bool,
        rest: &mut Vec<[Term; 2]>,
    ) -> bool {
        let (one, other) = (self.walk(left), self.walk(right));
        if one == other {
            return true;
        }
        // Most attempts end here, and most that go on need no copy.
        if one.is_rigid() && other.is_rigid() && !one.same_symbol(other) {
            return false;
        }
        if left.is_rigid() && right.is_rigid() {
            return left
                .children()
                .iter()
                .zip(right.children())
                .all(|(a, b)| self.unify(a, b, free, rest));
        }
        let (left, right) = (one.clone(), other.clone());
        for (one, other) in [(&right, &left), (&left, &right)] {
            if let Term::Variable(variable) = one
                && free(*variable)
                && self.bind(*variable, other.clone())
            {
                return true;
            }
        }
        if left.is_rigid() && right.is_rigid() {
            let mut pairs = left.children().iter().zip(right.children());
            return pairs.all(|(a, b)| self.unify(a, b, free, rest));
        }
        rest.push([left, right]);
        true
    }

    pub fn unify_arguments(
        &mut self,
        left: &Atom,
        right: &Atom,
        free: &impl Fn(Variable) -> bool,
        rest: &mut Vec<[Term; 2]>,
    ) -> bool {
        left.arguments.iter().zip(&right.arguments).all(|(a, b)| self.unify(a, b, free, rest))
    }

    /// Solves those equations of `rest` that have the form `X+1 = t` for a free `X`, and keeps
    /// the others. This forgets that `t` has to be a number.
    pub fn solve_offsets(&mut self, free: &impl Fn(Variable) -> bool, rest: &mut Vec<[Term; 2]>) {
        rest.retain(|[left, right]| {
            let (left, right) = (self.term(left), self.term(right));
            let solved =
                [(&right, &left), (&left, &right)].into_iter().any(|(one, other)| {
                    match one.as_offset() {
                        Some((Term::Variable(variable), offset)) if free(*variable) => {
                            self.bind(*variable, other.clone().plus(offset.wrapping_neg()))
                        }
                        _ => false,
                    }
                });
            !solved && left != right
        });
    }
}
