//! Whatever has elements: conditional literals, aggregates, choices and disjunctions.

use std::sync::Arc;

use super::{Reader, failing, falsity};
use crate::program::limits::{MAX_BOUND, MAX_COMBINATIONS};
use crate::program::logic::{
    self, Aggregate, Atom, Clause, Head, Literal, Name, Printer, Term, Variable,
};
use crate::syntax::ast::{self, AggregateFunction, LiteralKind, Naf, Relation, Sign};

/// One alternative of an element's pools.
pub(super) struct Element {
    locals: Vec<Variable>,
    /// What makes two instances count once: the tuple, or else the atom.
    identity: Term,
    atom: Option<Atom>,
    /// Holds where the element's literal does.
    literal: Vec<Literal>,
    condition: Vec<Literal>,
    /// Whether its literal has no pool, interval or call.
    plain: bool,
}

impl Element {
    fn all(&self) -> Vec<Literal> {
        [&self.condition[..], &self.literal].concat()
    }

    /// In the numbering of an [`Aggregate`] with these global variables.
    fn detached(&self, function: Option<AggregateFunction>, globals: &[Term]) -> logic::Element {
        let mut literals = self.all();
        let tuple = match (function, &*self.literal) {
            (Some(_), _) => self.identity.children().to_vec(),
            (None, [Literal::Atom(Naf::Plain, _)]) => vec![self.identity.clone()],
            (None, [Literal::Atom(naf, atom)]) => {
                let Atom { predicate, arguments } = atom.clone();
                let atom = Term::Function(predicate.key.sign(), predicate.name, arguments);
                vec![atom, Term::Number(*naf as i32)]
            }
            // Which instances of a comparison count as one differs between versions of clingo.
            (None, _) => {
                literals.push(Literal::Unreadable);
                Vec::new()
            }
        };
        let mut known = globals.to_vec();
        logic::Element { tuple, literals }.rewrite(&mut |term| {
            matches!(term, Term::Variable(_)).then_some(())?;
            let at = known.iter().position(|other| other == term).unwrap_or(known.len());
            known.extend((at == known.len()).then(|| term.clone()));
            Some(Term::Variable(Variable(at as u32)))
        })
    }
}

impl Reader<'_> {
    pub(super) fn conditional(&mut self, elements: Vec<Element>, body: &mut Vec<Literal>) {
        if elements.iter().any(|element| !element.plain) {
            // Pools and intervals in the literal itself are alternatives, not further demands.
            self.note_reads(&elements);
            body.push(Literal::Unreadable);
            return;
        }
        for Element { locals, literal, mut condition, .. } in elements {
            if literal != [falsity()] {
                condition.push(failing(literal));
            }
            body.push(Literal::absent(locals, condition));
        }
    }

    /// Reads an element, whose pools give further elements and not further rules.
    pub(super) fn elements(
        &mut self,
        tuple: &[ast::Term<'_>],
        literal: Option<&ast::Literal<'_>>,
        condition: &[ast::Literal<'_>],
    ) -> Vec<Element> {
        let outer_pools = std::mem::take(&mut self.terms.pools);
        let outer_visible = self.terms.visible.len();
        let mut elements = Vec::new();
        loop {
            let first = self.terms.names.len() as u32;
            let (mut holds, mut conditions) = (Vec::new(), Vec::new());
            let mut plain = true;
            if let Some(literal) = literal {
                conditions = self.literal_apart(literal, &mut holds);
                plain = conditions.is_empty()
                    && !self.terms.pools.were_met()
                    && !matches!(*holds, [Literal::Within(_)]);
            }
            let atom = match &*holds {
                [Literal::Atom(Naf::Plain, atom)] => Some(atom.clone()),
                _ => None,
            };
            let identity = match (&atom, tuple) {
                (Some(atom), []) => Term::Function(
                    atom.key().sign(),
                    atom.predicate.name.clone(),
                    atom.arguments.clone(),
                ),
                _ => Term::Function(
                    Sign::Positive,
                    Name::default(),
                    tuple.iter().map(|term| self.terms.term(term)).collect(),
                ),
            };
            conditions.append(&mut self.terms.conditions);
            condition.iter().for_each(|literal| self.literal(literal, &mut conditions));
            let mut locals: Vec<Variable> =
                (first..self.terms.names.len() as u32).map(Variable).collect();
            // What an inner `not p(_)` binds is not the element's to bind.
            locals.retain(|&local| {
                identity.mentions(local)
                    || holds
                        .iter()
                        .chain(&conditions)
                        .any(|literal| literal.any_variable(&mut |other| other == local))
            });
            elements.push(Element {
                locals,
                identity,
                atom,
                literal: holds,
                condition: conditions,
                plain,
            });
            self.terms.visible.truncate(outer_visible);
            if !self.terms.pools.advance() {
                self.terms.pools = outer_pools;
                return elements;
            }
        }
    }

    fn all_elements(&mut self, aggregate: &ast::Aggregate<'_>) -> Vec<Element> {
        let read = |element: &ast::Element<'_>| {
            self.elements(&element.tuple, element.literal.as_ref(), &element.condition)
        };
        aggregate.elements.iter().flat_map(read).collect()
    }

    fn note_reads(&mut self, elements: &[Element]) {
        for element in elements {
            self.aggregated.extend(
                Clause::new(Head::False, element.all(), Vec::new()).reads().into_iter().cloned(),
            );
        }
    }

    pub(super) fn guards(
        &mut self,
        aggregate: &ast::Aggregate<'_>,
        body: &mut Vec<Literal>,
    ) -> Vec<(Relation, Term)> {
        let guards = aggregate
            .guards
            .iter()
            .map(|(relation, bound)| (*relation, self.terms.term(bound)))
            .collect();
        body.append(&mut self.terms.conditions);
        guards
    }

    /// Names the aggregate by its text, so that two rules that count the same agree.
    pub(super) fn aggregate(&mut self, aggregate: &ast::Aggregate<'_>) -> Term {
        let elements = self.all_elements(aggregate);
        self.note_reads(&elements);
        let (mut text, names) =
            Printer::template(self.terms.scope.parameters(), |printer| printer.elements(aggregate));
        let mut distinct: Vec<&str> = Vec::new();
        let mut globals = Vec::new();
        for name in &names {
            let index = distinct.iter().position(|known| known == name).unwrap_or(distinct.len());
            let global = self
                .terms
                .visible
                .iter()
                .find(|variable| self.terms.names[variable.0 as usize] == name);
            if index == distinct.len() {
                distinct.push(name);
                globals.extend(global.map(|variable| Term::Variable(*variable)));
            }
            text.push_str(&format!(" {index}{}", if global.is_some() { "g" } else { "" }));
        }
        let detached = |element: &Element| element.detached(aggregate.function, &globals);
        let aggregate = Aggregate {
            name: xxhash_rust::xxh3::xxh3_64(text.as_bytes()),
            function: aggregate.function.unwrap_or(AggregateFunction::Count),
            elements: elements.iter().map(detached).collect(),
        };
        Term::Aggregate(Arc::new(aggregate), globals.into())
    }

    pub(super) fn disjunction(
        &mut self,
        parts: &[ast::Conditional<'_>],
        body: &[Literal],
    ) -> Vec<(Head, Vec<Literal>)> {
        let elements: Vec<Element> = parts
            .iter()
            .flat_map(|part| self.elements(&[], Some(&part.literal), &part.condition))
            .collect();
        let simple = |element: &&Element| {
            element.plain && element.condition.is_empty() && element.locals.is_empty()
        };
        let atoms: Vec<&Atom> = elements
            .iter()
            .filter(simple)
            .filter_map(|element| element.atom.as_ref())
            .take(MAX_COMBINATIONS)
            .collect();
        let mut clauses = chosen(&elements, body, |atom| {
            let distinct =
                atoms.iter().filter(|other| other.key() != atom.key() || !other.may_meet(atom));
            distinct.map(|&other| other.clone()).collect()
        });
        // An undefined term in the head drops the rule's instance.
        let total = |element: &Element| !element.identity.calculates();
        if elements.iter().all(|element| element.plain && total(element)) {
            clauses.push(none_of(&elements, body));
        }
        clauses
    }

    pub(super) fn choice(
        &mut self,
        aggregate: &ast::Aggregate<'_>,
        mut body: Vec<Literal>,
    ) -> Vec<(Head, Vec<Literal>)> {
        let guards = self.guards(aggregate, &mut body);
        let mut clauses = chosen(&self.all_elements(aggregate), &body, |_| Vec::new());
        clauses.extend(self.forbidden_counts(aggregate, Naf::Not, &guards, &body));
        clauses
    }

    /// Plain constraints that follow from `:- body, aggregate` or from `:- body, not aggregate`.
    pub(super) fn forbidden_counts(
        &mut self,
        aggregate: &ast::Aggregate<'_>,
        naf: Naf,
        guards: &[(Relation, Term)],
        body: &[Literal],
    ) -> Vec<(Head, Vec<Literal>)> {
        let atoms_only = aggregate.elements.iter().all(|element| {
            !element.tuple.is_empty()
                || matches!(
                    element.literal,
                    Some(ast::Literal { naf: Naf::Plain, kind: LiteralKind::Atom(_) })
                ) && aggregate.function.is_none()
        });
        let numbers: Option<Vec<i32>> = guards
            .iter()
            .map(|(_, bound)| if let Term::Number(n) = bound { Some(*n) } else { None })
            .collect();
        let (None | Some(AggregateFunction::Count), true, Some(numbers)) =
            (aggregate.function, atoms_only, numbers)
        else {
            return Vec::new();
        };
        let forbidden = |count: i32| {
            guards.iter().all(|(relation, bound)| Term::Number(count).satisfies(*relation, bound))
                == (naf == Naf::Plain)
        };
        let mut clauses = Vec::new();
        if forbidden(0) {
            clauses.push(none_of(&self.all_elements(aggregate), body));
        }
        // A guard's answer changes only next to its bound.
        let turns = || numbers.iter().flat_map(|n| [n.saturating_sub(1), *n, n.saturating_add(1)]);
        let too_many = (1..=MAX_BOUND + 1)
            .find(|&count| turns().filter(|turn| *turn > count).chain([count]).all(forbidden));
        if let Some(count) = too_many {
            let copies: Vec<Vec<Element>> =
                (0..count).map(|_| self.all_elements(aggregate)).collect();
            clauses.extend(
                distinct_instances(&copies)
                    .into_iter()
                    .map(|literals| (Head::False, [body, &literals].concat())),
            );
        }
        clauses
    }
}

fn chosen(
    elements: &[Element],
    body: &[Literal],
    rivals: impl Fn(&Atom) -> Vec<Atom>,
) -> Vec<(Head, Vec<Literal>)> {
    let clause = |element: &Element| {
        let atom = element.atom.clone()?;
        Some((Head::Chosen { rivals: rivals(&atom), atom }, [body, &element.condition].concat()))
    };
    elements.iter().filter_map(clause).collect()
}

fn none_of(elements: &[Element], body: &[Literal]) -> (Head, Vec<Literal>) {
    let absent =
        elements.iter().map(|element| Literal::absent(element.locals.clone(), element.all()));
    (Head::False, body.iter().cloned().chain(absent).collect())
}

/// The ways to take one instance from each copy of the elements, no two of them the same.
fn distinct_instances(copies: &[Vec<Element>]) -> Vec<Vec<Literal>> {
    let mut picks: Vec<Vec<(usize, &Element)>> = vec![Vec::new()];
    for elements in copies {
        let mut longer = Vec::new();
        for pick in &picks {
            let from = pick
                .last()
                .map_or(0, |(index, element)| index + usize::from(element.locals.is_empty()));
            longer.extend(
                elements.iter().enumerate().skip(from).map(|next| [&pick[..], &[next]].concat()),
            );
            if longer.len() > MAX_COMBINATIONS {
                return Vec::new();
            }
        }
        picks = longer;
    }
    let literals = |pick: Vec<(usize, &Element)>| {
        let mut literals: Vec<Literal> =
            pick.iter().flat_map(|(_, element)| element.all()).collect();
        for (at, (_, one)) in pick.iter().enumerate() {
            let differ = |(_, other): &(usize, &Element)| {
                Literal::compare(one.identity.clone(), Relation::NotEqual, other.identity.clone())
            };
            literals.extend(pick[..at].iter().map(differ));
        }
        literals
    };
    picks.into_iter().map(literals).collect()
}
