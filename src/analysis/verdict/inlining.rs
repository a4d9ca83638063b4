//! The proof that is tried before SAT: put in the bodies of helpers that have one rule.

use std::borrow::Cow;

use crate::analysis::conflict::{Overlap, contradictory};
use crate::analysis::limits::MAX_INLINED;
use crate::program::logic::{Head, Key, Literal, Substitution};
use crate::program::{Program, RuleId};
use crate::syntax::ast::{Naf, Relation};

/// Literals, and the bodies of the helpers that must fire for them to hold.
pub(super) struct Implied<'l> {
    pub literals: Cow<'l, [Literal]>,
    pub helpers: Vec<RuleId>,
    /// How many variables they have.
    pub width: u32,
    next: usize,
}

pub(super) enum Step {
    PutIn,
    /// The only rule for an atom cannot give it.
    Impossible,
}

impl<'l> Implied<'l> {
    pub fn new(literals: &'l [Literal], width: u32) -> Self {
        Self { literals: Cow::Borrowed(literals), helpers: Vec::new(), width, next: 0 }
    }

    /// Puts in the next helper, if there is one.
    pub fn step(&mut self, program: &Program) -> Option<Step> {
        while self.helpers.len() < MAX_INLINED && !program.context.incomplete {
            self.next += 1;
            let Literal::Atom(Naf::Plain, atom) = self.literals.get(self.next - 1)? else {
                continue;
            };
            let &[helper] = program.definers(atom.key()) else { continue };
            if program.is_input(atom.key()) || program.is_unreadable(&atom.predicate) {
                continue;
            }
            let clauses = program.glance(helper);
            let [clause] = &*clauses else { continue };
            let Head::Derived(head) = &clause.head else { continue };
            self.helpers.push(helper);
            let (mut bindings, mut rest, width) = (Substitution::default(), Vec::new(), self.width);
            if !bindings.unify_arguments(
                atom,
                &head.shifted(width),
                &|variable| variable.0 >= width,
                &mut rest,
            ) {
                return Some(Step::Impossible);
            }
            let equations = rest
                .into_iter()
                .map(|[left, right]| Literal::compare(left, Relation::Equal, right));
            let body = clause.body.iter().map(|literal| literal.shifted(width)).chain(equations);
            self.literals.to_mut().extend(body.map(|mut literal| {
                bindings.update(&mut literal);
                literal
            }));
            self.width += clause.width();
            return Some(Step::PutIn);
        }
        None
    }
}

/// Whether every valid input keeps the predicate's two signs apart.
pub(super) fn is_surely_consistent(program: &Program, key: Key) -> bool {
    program.is_input_alone(key) && program.context.unreadable.is_empty()
}

/// The helper rules that keep the two bodies apart, if that is all it takes.
pub(super) fn refute(program: &Program, overlap: &Overlap) -> Option<Vec<RuleId>> {
    let mut implied = Implied::new(&overlap.literals, overlap.names.len() as u32);
    while let Step::PutIn = implied.step(program)?
        && !contradictory(&implied.literals, |key| is_surely_consistent(program, key))
    {}
    Some(implied.helpers)
}

/// The side whose head the other rule's body denies, as a default denies its exception.
pub(super) fn deferred_to(overlap: &Overlap) -> Option<usize> {
    overlap.heads.iter().enumerate().position(|(side, head)| {
        let denies = |literal: &Literal| {
            matches!(literal, Literal::Atom(Naf::Not, atom) if atom.key() == head.key())
        };
        overlap.body(1 - side).iter().any(denies) && {
            let literals = [&overlap.literals[..], &[Literal::positive(head.clone())]].concat();
            contradictory(&literals, |_| false)
        }
    })
}
