//! A rule of the syntax tree to the clauses that it stands for.
//!
//! Normal rules and constraints are kept exactly. Of a choice or a disjunction the clauses say
//! what may be derived, and state the bounds that a proof can use.

mod elements;
mod terms;

pub(crate) use terms::{Constants, constant_value};
use terms::{Lowering, Pools};

use super::{Atom, Clause, Head, Layer, Literal, Name, Predicate, Printer, Term};
use crate::syntax::ast::{self, BodyLiteral, LiteralKind, Naf, Relation, Sign};

/// What a rule's names mean where it stands.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'s> {
    pub constants: &'s Constants,
    /// The name and the parameters of its `#program` part; `None` for `base`.
    pub part: Option<(&'s str, &'s [Name])>,
}

impl Scope<'_> {
    pub fn parameters(&self) -> &[Name] {
        self.part.map_or(&[], |(_, parameters)| parameters)
    }
}

pub(crate) fn lower(rule: &ast::Rule<'_>, scope: Scope<'_>) -> Vec<Clause> {
    let mut clauses = Vec::with_capacity(1);
    let mut pools = Pools::default();
    loop {
        let mut reader = Reader { terms: Lowering::new(scope, pools), aggregated: Vec::new() };
        reader.rule(rule, &mut clauses);
        pools = reader.terms.pools;
        if !pools.advance() {
            return clauses;
        }
    }
}

struct Reader<'s> {
    terms: Lowering<'s>,
    aggregated: Vec<Atom>,
}

impl Reader<'_> {
    fn rule(&mut self, rule: &ast::Rule<'_>, clauses: &mut Vec<Clause>) {
        let mut body = Vec::with_capacity(rule.body.len());
        // Global variables first, so that what remains in an element is local to it.
        let head = match &rule.head {
            ast::Head::Literal(ast::Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) }) => {
                let atom = self.terms.atom(atom);
                body.append(&mut self.terms.conditions);
                Head::Derived(atom)
            }
            ast::Head::Literal(literal) => {
                let mut holds = Vec::new();
                let conditions = self.literal_apart(literal, &mut holds);
                body.extend(conditions.into_iter().chain([failing(holds)]));
                Head::False
            }
            _ => Head::False,
        };
        self.body(rule, &mut body);
        let mut counted = Vec::new();
        let mut further = Vec::new();
        for (literal, _) in &rule.body {
            if let BodyLiteral::Aggregate(naf, aggregate) = literal {
                counted.push((*naf, aggregate, self.guards(aggregate, &mut body)));
            }
        }
        for (naf, aggregate, guards) in &counted {
            let value = self.aggregate(aggregate);
            if matches!(
                (&rule.head, naf, counted.len()),
                (ast::Head::Empty, Naf::Plain | Naf::Not, 1)
            ) {
                further = self.forbidden_counts(aggregate, *naf, guards, &body);
            }
            let bounds = guards
                .iter()
                .map(|(relation, bound)| Literal::compare(value.clone(), *relation, bound.clone()));
            match naf {
                Naf::Not => body.push(failing(bounds.collect())),
                _ => body.extend(bounds),
            }
        }
        match &rule.head {
            ast::Head::Empty | ast::Head::Literal(_) => further.insert(0, (head, body)),
            ast::Head::Disjunction(elements) => further = self.disjunction(elements, &body),
            ast::Head::Aggregate(aggregate) => further = self.choice(aggregate, body),
            ast::Head::Theory(_) => {}
        }
        let last = further.len().saturating_sub(1);
        for (index, (head, body)) in further.into_iter().enumerate() {
            let names = if index == last {
                std::mem::take(&mut self.terms.names)
            } else {
                self.terms.names.clone()
            };
            clauses.push(Clause { head, body, names, aggregated: self.aggregated.clone() });
        }
    }

    /// Everything but the aggregates.
    fn body(&mut self, rule: &ast::Rule<'_>, body: &mut Vec<Literal>) {
        for (literal, _) in &rule.body {
            match literal {
                BodyLiteral::Literal(literal) => self.literal(literal, body),
                BodyLiteral::Theory(..) => body.push(Literal::Unreadable),
                BodyLiteral::Conditional(_) | BodyLiteral::Aggregate(..) => {}
            }
        }
        if let Some((name, parameters)) = self.terms.scope.part {
            let arguments =
                parameters.iter().map(|parameter| self.terms.variable(parameter)).collect();
            let atom = Atom {
                predicate: Predicate::new(Sign::Positive, name, parameters.len()),
                arguments,
            };
            body.push(Literal::positive(atom.in_layer(Layer::Part)));
        }
        for (literal, _) in &rule.body {
            if let BodyLiteral::Aggregate(_, aggregate) = literal {
                // `N = #count {...}` makes N global.
                for (_, bound) in &aggregate.guards {
                    Printer::variables(|printer| printer.term(bound))
                        .iter()
                        .for_each(|name| drop(self.terms.variable(name)));
                }
            }
        }
        for (literal, _) in &rule.body {
            if let BodyLiteral::Conditional(conditional) = literal {
                let elements =
                    self.elements(&[], Some(&conditional.literal), &conditional.condition);
                self.conditional(elements, body);
            }
        }
    }

    fn literal(&mut self, literal: &ast::Literal<'_>, out: &mut Vec<Literal>) {
        let conditions = self.literal_apart(literal, out);
        out.extend(conditions);
    }

    /// Adds what the literal says to `out`, and returns what its intervals and calls add.
    fn literal_apart(
        &mut self,
        literal: &ast::Literal<'_>,
        out: &mut Vec<Literal>,
    ) -> Vec<Literal> {
        self.terms.anonymous.clear();
        match &literal.kind {
            LiteralKind::Boolean(value) if *value == (literal.naf == Naf::Not) => {
                out.push(falsity())
            }
            LiteralKind::Boolean(_) => {}
            LiteralKind::Atom(atom) => {
                let atom = self.terms.atom(atom);
                out.push(match literal.naf {
                    Naf::Not if !self.terms.anonymous.is_empty() => {
                        // An undefined term drops the instance, and does not make the atom absent.
                        let operations = atom.arguments.iter().filter(|term| term.calculates());
                        let anonymous = &self.terms.anonymous;
                        let known = operations.filter(|term| {
                            !anonymous.iter().any(|variable| term.mentions(*variable))
                        });
                        self.terms.conditions.extend(known.map(|term| {
                            Literal::compare(term.clone(), Relation::Equal, term.clone())
                        }));
                        Literal::absent(anonymous.clone(), vec![Literal::positive(atom)])
                    }
                    naf => Literal::Atom(naf, atom),
                });
            }
            LiteralKind::Comparison(first, links) => {
                let chain = self.chain(first, links, literal.naf);
                if literal.naf == Naf::Not { out.push(failing(chain)) } else { out.extend(chain) }
            }
        }
        std::mem::take(&mut self.terms.conditions)
    }

    fn chain(
        &mut self,
        first: &ast::Term<'_>,
        links: &[(Relation, ast::Term<'_>)],
        naf: Naf,
    ) -> Vec<Literal> {
        let mut left = self.terms.term(first);
        if let ([(Relation::Equal, ast::Term::Interval(bounds))], Naf::Plain) = (links, naf) {
            return vec![self.terms.within(left, bounds)];
        }
        let link = |(relation, right): &(Relation, ast::Term<'_>)| {
            let right = self.terms.term(right);
            Literal::compare(std::mem::replace(&mut left, right.clone()), *relation, right)
        };
        links.iter().map(link).collect()
    }
}

fn falsity() -> Literal {
    Literal::compare(Term::Number(0), Relation::Equal, Term::Number(1))
}

/// Holds where not all of the literals do.
fn failing(literals: Vec<Literal>) -> Literal {
    match &*literals {
        [only] => match only.negated() {
            Literal::Atom(Naf::Plain, atom) => Literal::Atom(Naf::NotNot, atom),
            negated => negated,
        },
        _ => Literal::absent(Vec::new(), literals),
    }
}
