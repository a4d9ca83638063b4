//! The proof that is tried before SAT: put in the bodies of helpers that have one rule.

use crate::conflict::{Meeting, contradictory};
use crate::logic::{Head, Literal, Substitution};
use crate::program::{Program, RuleId};
use crate::syntax::ast::{Naf, Relation};

const MAX_HELPERS: usize = 8;

/// The helper rules that keep the two bodies apart, if that is all it takes.
pub(super) fn refute(program: &Program, meeting: &Meeting) -> Option<Vec<RuleId>> {
    if program.context.incomplete {
        return None;
    }
    let mut literals = std::borrow::Cow::Borrowed(&meeting.literals);
    let (mut used, mut width, mut next) = (Vec::new(), meeting.names.len() as u32, 0);
    while let Some(literal) = literals.get(next).filter(|_| used.len() < MAX_HELPERS) {
        next += 1;
        let Literal::Atom(Naf::Plain, atom) = literal else { continue };
        let &[helper] = program.definers(atom.key()) else { continue };
        if program.is_input(atom.key()) || program.is_unreadable(&atom.predicate) {
            continue;
        }
        let clauses = program.glance(helper);
        let [clause] = &*clauses else { continue };
        let Head::Derived(head) = &clause.head else { continue };
        used.push(helper);
        let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
        if !bindings.unify_arguments(
            atom,
            &head.shifted(width),
            &|variable| variable.0 >= width,
            &mut rest,
        ) {
            return Some(used);
        }
        let equations =
            rest.into_iter().map(|[left, right]| Literal::compare(left, Relation::Equal, right));
        literals.to_mut().extend(
            clause.body.iter().map(|literal| literal.shifted(width)).chain(equations).map(
                |mut literal| {
                    bindings.update(&mut literal);
                    literal
                },
            ),
        );
        width += clause.width();
        if contradictory(&literals, |key| {
            program.is_input_alone(key) && program.context.unreadable.is_empty()
        }) {
            return Some(used);
        }
    }
    None
}

/// The side whose head the other rule's body denies, as a default denies its exception.
pub(super) fn deferred_to(meeting: &Meeting) -> Option<usize> {
    meeting.heads.iter().enumerate().position(|(side, head)| {
        let denies = |literal: &Literal| {
            matches!(literal, Literal::Atom(Naf::Not, atom) if atom.key() == head.key())
        };
        meeting.body(1 - side).iter().any(denies) && {
            let literals = [&meeting.literals[..], &[Literal::positive(head.clone())]].concat();
            contradictory(&literals, |_| false)
        }
    })
}
