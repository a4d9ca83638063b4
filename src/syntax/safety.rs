//! Variables that nothing binds.
//!
//! clingo's own test simplifies terms and solves inequalities. This one is coarser, and says where
//! only clingo can tell.

use smallvec::SmallVec;

use super::ast::{
    Aggregate, Atom, BinaryOperator, BodyLiteral, Head, Literal, LiteralKind, Naf, Relation, Rule,
    Sign, Term, UnaryOperator,
};
use super::limits::MAX_VARIABLES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Safety<'a> {
    Safe,
    /// Only if clingo can solve its comparisons, which it tries from version 5.6 on.
    IfSolved,
    /// Only if clingo can simplify an equation, or drops the rule for an undefined `n+1`.
    IfSimplified,
    /// Nothing binds these variables.
    Unsafe(Vec<&'a str>),
}

pub(crate) fn safety<'a>(rule: &Rule<'a>) -> Safety<'a> {
    if unbound(rule, Solving::Nothing).is_some_and(|variables| variables.is_empty()) {
        return Safety::Safe;
    }
    match unbound(rule, Solving::Anything).filter(|variables| !variables.is_empty()) {
        Some(variables) if !may_be_dropped(rule) => Safety::Unsafe(variables),
        _ if unbound(rule, Solving::Limits).is_none_or(|variables| variables.is_empty()) => {
            Safety::IfSolved
        }
        _ => Safety::IfSimplified,
    }
}

/// Which comparisons count as solved, beyond an equation that matching can undo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Solving {
    #[default]
    Nothing,
    /// Those that limit a variable from both sides.
    Limits,
    Anything,
}

/// The variables that some clingo 5 may call unsafe. A proposal has to run on all of them.
pub(crate) fn unbound_variables<'a>(rule: &Rule<'a>) -> Vec<&'a str> {
    unbound(rule, Solving::Nothing).unwrap_or_default()
}

/// `None` where this test cannot tell.
fn unbound<'a>(rule: &Rule<'a>, solving: Solving) -> Option<Vec<&'a str>> {
    let mut global = Scope { solving, ..Scope::default() };
    let mut equations = Equations::new();
    for (literal, _) in &rule.body {
        match literal {
            BodyLiteral::Literal(literal) => global.read(literal, &mut equations),
            BodyLiteral::Aggregate(naf, aggregate) => global.read_guards(*naf, aggregate),
            BodyLiteral::Conditional(_) | BodyLiteral::Theory(..) => {}
        }
    }
    match &rule.head {
        Head::Literal(literal) => global.derive(literal),
        Head::Aggregate(aggregate) => match (&aggregate.elements[..], &aggregate.guards[..]) {
            // clingo moves this condition into the body.
            ([element], []) => {
                element.condition.iter().for_each(|l| global.read(l, &mut equations))
            }
            (_, guards) => guards.iter().for_each(|(_, term)| global.need(term)),
        },
        Head::Empty | Head::Disjunction(_) | Head::Theory(_) => {}
    }
    global.solve(&equations);
    read_elements(rule, &mut global);

    let unbound = global.variables.iter().filter(|variable| !variable.is_bound);
    (!global.undecided).then(|| unbound.map(|variable| variable.name).collect())
}

/// Judges each element in a scope of its own, and adds its unbound variables to `global`.
fn read_elements<'a>(rule: &Rule<'a>, global: &mut Scope<'a>) {
    match &rule.head {
        Head::Disjunction(elements) => {
            for element in elements {
                global.element(&[], Some(&element.literal), &element.condition);
            }
        }
        Head::Aggregate(aggregate) => {
            for element in &aggregate.elements {
                global.element(&element.tuple, element.literal.as_ref(), &element.condition);
            }
        }
        Head::Empty | Head::Literal(_) | Head::Theory(_) => {}
    }
    for (literal, _) in &rule.body {
        match literal {
            BodyLiteral::Conditional(element) => {
                global.element(&[], None, element.condition.iter().chain([&element.literal]));
            }
            // clingo drops an aggregate with no guard before it looks inside.
            BodyLiteral::Aggregate(_, aggregate) if !aggregate.guards.is_empty() => {
                for element in &aggregate.elements {
                    let condition = element.condition.iter().chain(&element.literal);
                    global.element(&element.tuple, None, condition);
                }
            }
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Variable<'a> {
    name: &'a str,
    is_limited: bool,
    is_bound: bool,
}

/// What one occurrence does for a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    Nothing,
    /// It stands in a comparison or an interval, which limits it from one side.
    Limited,
    Bound,
}

/// The equations among literals that hold together.
type Equations<'r, 'a> = Vec<[&'r Term<'a>; 2]>;

#[derive(Clone, Debug, Default)]
struct Scope<'a> {
    variables: SmallVec<[Variable<'a>; 8]>,
    /// Whether the limits may enclose a variable, or contradict each other. clingo takes the
    /// second to bind every limited variable.
    limits_may_bind: bool,
    undecided: bool,
    solving: Solving,
}

impl<'a> Scope<'a> {
    fn note(&mut self, name: &'a str, support: Support) {
        if let Some(variable) = self.variables.iter_mut().find(|variable| variable.name == name) {
            self.limits_may_bind |= support == Support::Limited && variable.is_limited;
            variable.is_limited |= support == Support::Limited;
            variable.is_bound |= support == Support::Bound;
        } else if self.variables.len() < MAX_VARIABLES {
            self.variables.push(Variable {
                name,
                is_limited: support == Support::Limited,
                is_bound: support == Support::Bound,
            });
        } else {
            self.undecided = true;
        }
    }

    fn note_all(&mut self, term: &Term<'a>, support: Support) {
        match term {
            Term::Variable(name) => self.note(name, support),
            Term::Interval(ends) => {
                self.limits_may_bind = true;
                ends.iter().for_each(|end| self.note_all(end, support.max(Support::Limited)));
            }
            _ => {
                // As in `3*X = 1`.
                self.limits_may_bind |= support == Support::Limited
                    && matches!(term, Term::Binary(BinaryOperator::Multiply, _));
                for_subterms(term, |subterm| self.note_all(subterm, support));
            }
        }
    }

    fn need(&mut self, term: &Term<'a>) {
        self.note_all(term, Support::Nothing);
    }

    /// Binds what matching `term` against a value can solve for.
    fn match_against(&mut self, term: &Term<'a>) {
        match term {
            Term::Variable(name) => self.note(name, Support::Bound),
            Term::Function(..) | Term::Pool(_) | Term::Unary(UnaryOperator::Minus, _) => {
                for_subterms(term, |subterm| self.match_against(subterm));
            }
            // clingo turns it into an equation.
            Term::Binary(..) if occurrences(term) > 1 && !any_within(term, &is_pool) => {
                self.note_all(term, Support::Limited)
            }
            _ => self.invert(term),
        }
    }

    /// Binds a term's one variable if the arithmetic around it can be undone.
    fn invert(&mut self, term: &Term<'a>) {
        use BinaryOperator::{Add, Multiply, Subtract};
        match term {
            Term::Variable(name) => self.note(name, Support::Bound),
            Term::Binary(Add | Subtract | Multiply, _)
            | Term::Unary(UnaryOperator::Minus, _)
            | Term::Pool(_) => for_subterms(term, |subterm| self.invert(subterm)),
            _ => self.need(term),
        }
    }

    /// An atom in which even `_` needs a value.
    fn need_atom(&mut self, atom: &Atom<'a>) {
        for term in arguments(atom) {
            self.need(term);
            if any_within(term, &|term| matches!(term, Term::Anonymous)) {
                self.note("_", Support::Nothing);
            }
        }
    }

    fn derive(&mut self, literal: &Literal<'a>) {
        match &literal.kind {
            LiteralKind::Atom(atom) => self.need_atom(atom),
            // clingo moves it into the body, negated, where it may bind.
            LiteralKind::Comparison(..) => self.undecided = true,
            LiteralKind::Boolean(_) => {}
        }
    }

    fn read<'r>(&mut self, literal: &'r Literal<'a>, equations: &mut Equations<'r, 'a>) {
        match &literal.kind {
            LiteralKind::Atom(atom) => match (literal.naf, atom.sign) {
                (Naf::Plain, _) => arguments(atom).for_each(|term| self.match_against(term)),
                (_, Sign::Positive) => arguments(atom).for_each(|term| self.need(term)),
                (_, Sign::Negative) => self.need_atom(atom),
            },
            LiteralKind::Comparison(first, links) => {
                let mut left = first;
                for (relation, right) in links {
                    let holds =
                        if literal.naf == Naf::Not { relation.negated() } else { *relation };
                    let support = if holds == Relation::NotEqual {
                        Support::Nothing
                    } else {
                        Support::Limited
                    };
                    self.limits_may_bind |=
                        support == Support::Limited && occurrences(left) + occurrences(right) == 0;
                    self.note_all(left, support);
                    self.note_all(right, support);
                    if holds == Relation::Equal {
                        equations.push([left, right]);
                    }
                    left = right;
                }
            }
            LiteralKind::Boolean(_) => {}
        }
    }

    fn read_guards(&mut self, naf: Naf, aggregate: &Aggregate<'a>) {
        for (relation, term) in &aggregate.guards {
            let assigns = naf == Naf::Plain && *relation == Relation::Equal;
            self.note_all(term, if assigns { Support::Bound } else { Support::Limited });
        }
    }

    /// An equation binds one side's variables once the other's are bound.
    fn solve(&mut self, equations: &[[&Term<'a>; 2]]) {
        if equations.len() > MAX_VARIABLES {
            self.undecided = true;
            return;
        }
        if self.limits_may_bind && self.solving != Solving::Nothing {
            self.variables.iter_mut().for_each(|variable| variable.is_bound |= variable.is_limited);
        }
        let mut open = equations.to_vec();
        while let Some(index) = open.iter().position(|sides| sides.iter().any(|t| self.knows(t))) {
            for side in open.swap_remove(index) {
                match self.solving {
                    Solving::Nothing | Solving::Limits => self.match_against(side),
                    Solving::Anything => self.note_all(side, Support::Bound),
                }
            }
        }
    }

    fn knows(&self, term: &Term<'a>) -> bool {
        !any_within(term, &|term| match term {
            Term::Variable(name) => self.variables.iter().any(|v| v.name == *name && !v.is_bound),
            _ => false,
        })
    }

    fn element<'r>(
        &mut self,
        tuple: &[Term<'a>],
        derived: Option<&Literal<'a>>,
        condition: impl IntoIterator<Item = &'r Literal<'a>>,
    ) where
        'a: 'r,
    {
        let mut local = self.clone();
        let mut equations = Equations::new();
        tuple.iter().for_each(|term| local.need(term));
        match derived.map(|literal| &literal.kind) {
            Some(LiteralKind::Atom(atom)) => arguments(atom).for_each(|term| local.need(term)),
            _ => derived.into_iter().for_each(|literal| local.derive(literal)),
        }
        condition.into_iter().for_each(|literal| local.read(literal, &mut equations));
        local.solve(&equations);
        self.undecided |= local.undecided;
        for variable in local.variables.iter().filter(|variable| !variable.is_bound) {
            self.note(variable.name, Support::Nothing);
        }
    }
}

/// Whether clingo may find an undefined operation such as `1/0` or `a+1`, and drop the rule or an
/// element before it tests for safety.
fn may_be_dropped(rule: &Rule<'_>) -> bool {
    let in_term = |term: &Term<'_>| any_within(term, &may_be_undefined);
    let in_literal = |literal: &Literal<'_>| match &literal.kind {
        LiteralKind::Atom(atom) => arguments(atom).any(in_term),
        LiteralKind::Comparison(first, links) => {
            in_term(first) || links.iter().any(|(_, term)| in_term(term))
        }
        LiteralKind::Boolean(_) => false,
    };
    let in_aggregate = |aggregate: &Aggregate<'_>| {
        aggregate.guards.iter().any(|(_, term)| in_term(term))
            || aggregate.elements.iter().any(|element| {
                element.tuple.iter().any(in_term)
                    || element.condition.iter().chain(&element.literal).any(in_literal)
            })
    };
    let in_head = match &rule.head {
        Head::Empty => false,
        Head::Literal(literal) => in_literal(literal),
        Head::Disjunction(elements) => {
            elements.iter().any(|e| e.condition.iter().chain([&e.literal]).any(in_literal))
        }
        Head::Aggregate(aggregate) => in_aggregate(aggregate),
        Head::Theory(_) => true,
    };
    in_head
        || rule.body.iter().any(|(literal, _)| match literal {
            BodyLiteral::Literal(literal) => in_literal(literal),
            BodyLiteral::Conditional(e) => e.condition.iter().chain([&e.literal]).any(in_literal),
            BodyLiteral::Aggregate(_, aggregate) => in_aggregate(aggregate),
            BodyLiteral::Theory(..) => true,
        })
}

fn may_be_undefined(term: &Term<'_>) -> bool {
    use BinaryOperator::{Divide, Modulo, Power};
    match term {
        Term::Binary(Divide | Modulo | Power, operands)
            if !matches!(operands[1], Term::Variable(_) | Term::Number(1..)) =>
        {
            true
        }
        Term::Binary(_, operands) => operands.iter().any(may_be_no_number),
        // `-a` is a symbol, and in a chain of signs only the last needs a look.
        Term::Unary(UnaryOperator::Minus, operand)
            if matches!(**operand, Term::Function(..) | Term::Unary(..)) =>
        {
            false
        }
        Term::Unary(_, operand) => may_be_no_number(operand),
        _ => false,
    }
}

fn may_be_no_number(term: &Term<'_>) -> bool {
    match term {
        Term::String(_) | Term::Infimum | Term::Supremum | Term::Function(..) => true,
        Term::Unary(UnaryOperator::Minus, operand) => may_be_no_number(operand),
        Term::Pool(terms) => terms.iter().any(may_be_no_number),
        _ => false,
    }
}

fn is_pool(term: &Term<'_>) -> bool {
    matches!(term, Term::Pool(_))
}

/// How often a variable stands in `term`.
fn occurrences(term: &Term<'_>) -> usize {
    let mut count = usize::from(matches!(term, Term::Variable(_)));
    for_subterms(term, |subterm| count += occurrences(subterm));
    count
}

fn arguments<'r, 'a>(atom: &'r Atom<'a>) -> impl Iterator<Item = &'r Term<'a>> {
    atom.arguments.alternatives().iter().flatten()
}

/// Whether `term`, or a term at any depth in it, passes `test`.
fn any_within<'a>(term: &Term<'a>, test: &impl Fn(&Term<'a>) -> bool) -> bool {
    let mut found = test(term);
    for_subterms(term, |subterm| found = found || any_within(subterm, test));
    found
}

/// Visits the terms directly below `term`.
fn for_subterms<'a>(term: &Term<'a>, mut visit: impl FnMut(&Term<'a>)) {
    match term {
        Term::Function(_, arguments) | Term::Call(_, arguments) => {
            arguments.alternatives().iter().flatten().for_each(visit);
        }
        Term::Unary(_, operand) => visit(operand),
        Term::Binary(_, operands) | Term::Interval(operands) => operands.iter().for_each(visit),
        Term::Pool(terms) => terms.iter().for_each(visit),
        _ => {}
    }
}
