//! The literals of a proposal as text that every clingo 5 reads.

use super::adversary::Condition;
use super::yielder::Yielder;
use crate::program::logic::{Absent, Literal, Name, Term, Variable};
use crate::syntax::ast::{Naf, Sign};

/// A copy's literals, with the conditional ones last, since each takes in what follows it.
pub(super) fn texts(copy: &[Condition]) -> Vec<String> {
    let mut texts: Vec<String> =
        copy.iter().flat_map(|condition| condition.texts.clone()).collect();
    texts.sort_by_key(|text| is_conditional(text));
    texts
}

/// Each character outside strings, with its place and the number of brackets around it.
pub(super) fn outside_strings(text: &str) -> impl Iterator<Item = (usize, char, i32)> {
    let (mut quoted, mut escaped, mut depth) = (false, false, 0);
    text.char_indices().filter_map(move |(at, character)| {
        match character {
            _ if escaped => escaped = false,
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            '(' | '{' if !quoted => depth += 1,
            ')' | '}' if !quoted => depth -= 1,
            _ => {}
        }
        (!quoted).then_some((at, character, depth))
    })
}

pub(super) fn is_conditional(text: &str) -> bool {
    outside_strings(text).any(|(_, character, depth)| character == ':' && depth == 0)
}

fn occurrences(literals: &[Literal], variable: Variable) -> usize {
    let mut count = 0;
    literals.iter().for_each(|literal| {
        literal.visit_terms(&mut |term| count += usize::from(*term == Term::Variable(variable)))
    });
    count
}

/// Whether it can be written `not p(X,_)`. clingo takes no `_` under `not -p` or in arithmetic.
pub(super) fn is_projection(literal: &Literal) -> bool {
    let Literal::Absent(absent) = literal else { return false };
    let [Literal::Atom(Naf::Plain, atom)] = &*absent.literals else { return false };
    let calculated = |local: Variable| {
        atom.arguments
            .iter()
            .any(|term| term.any(&mut |term| term.is_operation() && term.mentions(local)))
    };
    !absent.locals.is_empty()
        && atom.key().sign() == Sign::Positive
        && absent
            .locals
            .iter()
            .all(|&local| occurrences(&absent.literals, local) == 1 && !calculated(local))
}

/// A variable that is not the rule's, and stands alone, is written `_`.
pub(super) fn conjunction(literals: &[Literal], yielder: &Yielder<'_>) -> Option<Vec<String>> {
    let (names, width) = (&yielder.names, yielder.width);
    let name = |(name, number): (&Name, u32)| {
        if number >= width && occurrences(literals, Variable(number)) == 1 {
            "_".into()
        } else {
            name.clone()
        }
    };
    let names: Vec<Name> = names.iter().zip(0..).map(name).collect();
    let spell = |literal: &Literal| match literal {
        _ if literal.is_opaque() => bounded_aggregate(literal, yielder),
        // `not p(X-1,_)` would fail, and not hold, where X is no number.
        Literal::Absent(absent)
            if !is_projection(literal)
                || absent.literals.iter().any(|one| yielder.is_partial(one)) =>
        {
            conditional(absent, &names)
        }
        _ => Some(literal.text(&names)),
    };
    literals.iter().map(spell).collect()
}

/// An aggregate can stand only in the body itself, with a bound.
fn bounded_aggregate(literal: &Literal, yielder: &Yielder<'_>) -> Option<String> {
    let Literal::Compare(relation, sides) = literal else { return None };
    let (relation, of, arguments, bound) = match &**sides {
        [Term::Aggregate(of, arguments), bound] => (*relation, of, arguments, bound),
        [bound, Term::Aggregate(of, arguments)] => (relation.mirrored(), of, arguments, bound),
        _ => return None,
    };
    let counts = |term: &Term| term.any(&mut |term| matches!(term, Term::Aggregate(..)));
    (!arguments.iter().chain([bound]).any(counts)).then_some(())?;
    let aggregate = yielder.aggregates.get(&of.name)?.text(arguments, &yielder.names)?;
    Some(format!("{aggregate} {} {}", relation.symbol(), bound.named(&yielder.names)))
}

fn calculates(literal: &Literal) -> bool {
    literal.terms().iter().any(Term::calculates)
}

/// `A >= 18 : age(P,A)` says that no instance has `age(P,A)` and `A < 18`.
fn conditional(absent: &Absent, names: &[Name]) -> Option<String> {
    let literals = &absent.literals;
    if literals
        .iter()
        .any(|literal| matches!(literal, Literal::Absent(_)) && !is_projection(literal))
    {
        return None;
    }
    let binds = |literal: &Literal, local: Variable| {
        matches!(literal, Literal::Atom(Naf::Plain, _))
            && !calculates(literal)
            && literal.variables().contains(&local)
    };
    let can_conclude = |&at: &usize| {
        let bound = |local: Variable| {
            literals.iter().enumerate().any(|(other, literal)| other != at && binds(literal, local))
        };
        literals.len() > 1
            && matches!(literals[at], Literal::Atom(..) | Literal::Compare(..))
            && !calculates(&literals[at])
            && literals[at]
                .variables()
                .into_iter()
                .all(|variable| !absent.locals.contains(&variable) || bound(variable))
    };
    let conclusion = (0..literals.len()).rev().find(can_conclude);
    let condition: Vec<String> = literals
        .iter()
        .enumerate()
        .filter(|(at, _)| Some(*at) != conclusion)
        .map(|(_, literal)| literal.text(names))
        .collect();
    Some(format!(
        "{} : {}",
        conclusion.map_or("#false".to_owned(), |at| literals[at].negated().text(names)),
        condition.join(", ")
    ))
}
