//! Whether added literals make a rule depend on itself through an odd number of negations.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::analysis::conflict::contradictory;
use crate::program::Program;
use crate::program::logic::{Atom, Clause, Literal};
use crate::prover::Fuel;
use crate::syntax::ast::Naf;

/// An atom that the rule depends on.
#[derive(Clone)]
struct Dependency {
    atom: Atom,
    odd: bool,
    /// What makes each head on the way equal to the atom that led to it, and those rules' comparisons.
    equations: Vec<Literal>,
    width: u32,
    /// Whether the way leads through an aggregate, which may count up or down.
    vague: bool,
}

fn visit(literal: &Literal, odd: bool, found: &mut impl FnMut(&Atom, bool)) {
    match literal {
        Literal::Atom(naf, atom) => found(atom, odd != (*naf == Naf::Not)),
        Literal::Absent(absent) => {
            absent.literals.iter().for_each(|literal| visit(literal, !odd, found))
        }
        _ => {}
    }
}

/// `added` is a copy of the rule with only the added literals in its body. `None` if undecided.
pub(super) fn closes_odd_loop(program: &Program, added: &Clause, fuel: &Fuel) -> Option<bool> {
    let head = added.head_atom()?;
    let mut open = VecDeque::new();
    let mut start = |atom: &Atom, odd: bool, vague: bool| {
        let (atom, width) = (atom.clone(), added.width());
        open.push_back(Dependency { atom, odd, equations: Vec::new(), width, vague });
    };
    added
        .body
        .iter()
        .for_each(|literal| visit(literal, false, &mut |atom, odd| start(atom, odd, false)));
    added.aggregated.iter().for_each(|atom| start(atom, false, true));
    let (mut seen, mut answer) = (FxHashSet::default(), Some(false));
    while let Some(at) = open.pop_front() {
        if at.atom.key() == head.key() && at.atom.may_meet(head) && (at.odd || at.vague) {
            let closing: Vec<Literal> =
                at.equations.iter().cloned().chain(at.atom.equations(head)).collect();
            if !at.vague && !contradictory(&closing, |_| false) {
                return Some(true);
            }
            // Another way to the same rule, or a second round, may still close it.
            answer = None;
        }
        for &rule in program
            .definers(at.atom.key())
            .iter()
            .filter(|_| program.graph().on_one_cycle(head.key(), at.atom.key()))
        {
            for (index, clause) in program.clauses(rule).iter().enumerate() {
                fuel.spend(2 + at.equations.len()).ok()?;
                let Some(next) = clause
                    .head_atom()
                    .filter(|next| next.key() == at.atom.key() && next.may_meet(&at.atom))
                else {
                    continue;
                };
                if !seen.insert((rule, index, at.odd, at.vague)) {
                    continue;
                }
                let mut equations = at.equations.clone();
                equations.extend(
                    at.atom
                        .equations(&next.shifted(at.width))
                        .filter(|equation| !equation.terms().iter().all(|term| term.is_value())),
                );
                let compares = |literal: &&Literal| matches!(literal, Literal::Compare(..));
                equations
                    .extend(clause.body.iter().filter(compares).map(|one| one.shifted(at.width)));
                let mut follow = |atom: &Atom, odd: bool, vague: bool| {
                    open.push_back(Dependency {
                        atom: atom.shifted(at.width),
                        odd,
                        equations: equations.clone(),
                        width: at.width + clause.width(),
                        vague,
                    });
                };
                clause.body.iter().for_each(|literal| {
                    visit(literal, at.odd, &mut |atom, odd| follow(atom, odd, at.vague))
                });
                clause.aggregated.iter().for_each(|atom| follow(atom, at.odd, true));
            }
        }
    }
    answer
}
