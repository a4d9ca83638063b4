//! The literals of a proposal as text that every clingo 5 reads.

use super::adversary::Condition;
use crate::logic::{Absent, Literal, Name, Term, Variable};
use crate::syntax::ast::{Naf, Sign};

/// A copy's literals, with the conditional ones last, since each takes in what follows it.
pub(super) fn texts(copy: &[Condition]) -> Vec<String> {
    let mut texts: Vec<String> =
        copy.iter().flat_map(|condition| condition.texts.clone()).collect();
    texts.sort_by_key(|text| is_conditional(text));
    texts
}

pub(super) fn is_conditional(text: &str) -> bool {
    let mut quoted = false;
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' if quoted => drop(characters.next()),
            '"' => quoted = !quoted,
            ':' if !quoted => return true,
            _ => {}
        }
    }
    false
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

/// Variables from number `width` on are not the rule's. One that stands alone is written `_`.
pub(super) fn conjunction(literals: &[Literal], names: &[Name], width: u32) -> Option<Vec<String>> {
    let name = |(name, number): (&Name, u32)| {
        if number >= width && occurrences(literals, Variable(number)) == 1 {
            "_".into()
        } else {
            name.clone()
        }
    };
    let names: Vec<Name> = names.iter().zip(0..).map(name).collect();
    let spell = |literal: &Literal| match literal {
        // `not p(X-1,_)` would fail, and not hold, where X is no number.
        Literal::Absent(absent)
            if !is_projection(literal) || absent.literals.iter().any(calculates) =>
        {
            conditional(absent, &names)
        }
        _ => Some(literal.text(&names)),
    };
    literals.iter().map(spell).collect()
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
