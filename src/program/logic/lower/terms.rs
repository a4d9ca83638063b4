//! Terms of the syntax tree to terms of the analysis.

use rustc_hash::FxHashMap;

use crate::program::logic::{Atom, Literal, Name, Predicate, Scope, Term, Variable};
use crate::syntax::ast::{self, Sign};

/// What each constant stands for: its value, or a [`Term::Setting`].
pub(crate) type Constants = FxHashMap<Name, Term>;

/// Reads one alternative of the pools that it meets; [`Pools::advance`] moves to the next.
#[derive(Default)]
pub(super) struct Pools {
    /// The alternative taken at each pool so far, and how many there are.
    taken: Vec<(usize, usize)>,
    next: usize,
}

impl Pools {
    fn pick<'t, T>(&mut self, alternatives: &'t [T]) -> Option<&'t T> {
        if alternatives.len() < 2 {
            return alternatives.first();
        }
        if self.next == self.taken.len() {
            self.taken.push((0, alternatives.len()));
        }
        self.next += 1;
        alternatives.get(self.taken[self.next - 1].0)
    }

    pub fn were_met(&self) -> bool {
        self.next > 0
    }

    /// False once every combination has been read.
    pub fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((taken, count)) = self.taken.pop() {
            if taken + 1 < count {
                self.taken.push((taken + 1, count));
                return true;
            }
        }
        false
    }
}

pub(super) struct Lowering<'s> {
    pub scope: Scope<'s>,
    pub pools: Pools,
    pub names: Vec<Name>,
    /// The variables that a name refers to at this point.
    pub visible: Vec<Variable>,
    /// What the intervals and calls that were read since the last literal add to it.
    pub conditions: Vec<Literal>,
    /// The variables that `_` has stood for since the last literal.
    pub anonymous: Vec<Variable>,
}

impl<'s> Lowering<'s> {
    pub fn new(scope: Scope<'s>, pools: Pools) -> Self {
        Self {
            scope,
            pools,
            names: Vec::new(),
            visible: Vec::new(),
            conditions: Vec::new(),
            anonymous: Vec::new(),
        }
    }

    fn fresh(&mut self, name: &str) -> Variable {
        self.names.push(name.into());
        Variable(self.names.len() as u32 - 1)
    }

    pub fn variable(&mut self, name: &str) -> Term {
        let known =
            self.visible.iter().copied().find(|variable| self.names[variable.0 as usize] == name);
        Term::Variable(known.unwrap_or_else(|| {
            let variable = self.fresh(name);
            self.visible.push(variable);
            variable
        }))
    }

    pub fn atom(&mut self, atom: &ast::Atom<'_>) -> Atom {
        let arguments = self.arguments(&atom.arguments);
        Atom { predicate: Predicate::new(atom.sign, atom.name, arguments.len()), arguments }
    }

    fn arguments(&mut self, arguments: &ast::Arguments<'_>) -> Box<[Term]> {
        let terms = self.pools.pick(arguments.alternatives()).map_or(&[][..], Vec::as_slice);
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub fn term(&mut self, term: &ast::Term<'_>) -> Term {
        match term {
            ast::Term::Number(n) => Term::Number(*n),
            ast::Term::String(text) => Term::String((*text).into()),
            ast::Term::Infimum => Term::Infimum,
            ast::Term::Supremum => Term::Supremum,
            ast::Term::Variable(name) => self.variable(name),
            ast::Term::Anonymous => {
                let variable = self.fresh("");
                self.anonymous.push(variable);
                Term::Variable(variable)
            }
            ast::Term::Function(name, arguments) => {
                let arguments = self.arguments(arguments);
                if !arguments.is_empty() {
                    Term::Function(Sign::Positive, (*name).into(), arguments)
                } else if self.scope.parameters().iter().any(|parameter| parameter == name) {
                    self.variable(name)
                } else {
                    self.scope.constants.get(*name).cloned().unwrap_or_else(|| Term::symbol(name))
                }
            }
            ast::Term::Unary(operator, operand) => Term::unary(*operator, self.term(operand)),
            ast::Term::Binary(operator, operands) => {
                Term::binary(*operator, self.term(&operands[0]), self.term(&operands[1]))
            }
            ast::Term::Interval(bounds) => {
                let number = Term::Variable(self.fresh(""));
                let within = self.within(number.clone(), bounds);
                self.conditions.push(within);
                number
            }
            ast::Term::Pool(alternatives) => match self.pools.pick(alternatives) {
                Some(term) => self.term(term),
                None => Term::symbol(""),
            },
            // A call may give any number of values, so it is a relation and no function.
            ast::Term::Call(name, arguments) => {
                let mut arguments = self.arguments(arguments).into_vec();
                let result = Term::Variable(self.fresh(""));
                arguments.push(result.clone());
                let predicate =
                    Predicate::new(Sign::Positive, &format!("@{name}"), arguments.len());
                self.conditions
                    .push(Literal::Call(Atom { predicate, arguments: arguments.into() }));
                result
            }
        }
    }

    pub fn within(&mut self, number: Term, bounds: &[ast::Term<'_>; 2]) -> Literal {
        Literal::Within(Box::new([number, self.term(&bounds[0]), self.term(&bounds[1])]))
    }
}

/// The term that a `#const` gives, with other constants as plain symbols; `None` for a call.
pub(crate) fn constant_value(value: &ast::Term<'_>) -> Option<Term> {
    let constants = Constants::default();
    let mut lowering = Lowering::new(Scope { constants: &constants, part: None }, Pools::default());
    let term = lowering.term(value);
    lowering.names.is_empty().then_some(term)
}
