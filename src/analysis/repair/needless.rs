//! Drops the copies of a cover that the other rules make needless.

use super::RuleConflicts;
use super::adversary::Factor;
use super::assess::Ration;
use super::cover::Copy;
use super::yielder::Yielder;
use crate::analysis::verdict::Cone;
use crate::program::logic::{Atom, Clause, Head, Key, Literal, Term, Variable};
use crate::prover::{Answer, Goal, Recipe, Slice, Strictness};

/// Keeps those that may fire, in some program, where no other one does.
pub(super) fn drop_copies(
    copies: &mut Vec<Copy<'_>>,
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
    ration: &Ration,
) {
    let Some(slices) = slices(copies, disputes, yielder) else { return };
    let never = |goals: Vec<Goal>| {
        let is_proved = |slice| {
            matches!(ration.solve(slice, goals.clone(), Strictness::Clash), Answer::Proof(_))
        };
        ration.is_patient() && slices.iter().all(is_proved)
    };
    for at in (0..copies.len()).rev() {
        let copy = copies.remove(at);
        let is_implied = |other: &Copy<'_>| {
            let open = other.iter().filter(|own| !copy.iter().any(|one| one.denial == own.denial));
            never(open.flat_map(|factor| fires(yielder, &copy, Some(factor))).collect())
        };
        let is_dead = || never(fires(yielder, &copy, None));
        if copies.is_empty() || !is_dead() && !copies.iter().any(is_implied) {
            copies.insert(at, copy);
        }
    }
}

/// The copy fires, and this factor holds.
fn fires(yielder: &Yielder<'_>, copy: &[&Factor], factor: Option<&Factor>) -> Vec<Goal> {
    // The factor's own variables may have the numbers of those in the denials.
    let (width, all) = (yielder.width, yielder.names.len() as u32);
    let mut apart = |term: &Term| match term {
        Term::Variable(Variable(own)) if *own >= width => Some(Term::Variable(Variable(own + all))),
        _ => None,
    };
    let mut added: Vec<Literal> = copy.iter().flat_map(|own| own.denial.literals.clone()).collect();
    added.extend(factor.iter().flat_map(|own| &own.literals).map(|own| own.rewrite(&mut apart)));
    let goal = |clause: &Clause| Goal {
        literals: clause
            .body
            .iter()
            .map(|own| yielder.resolved(own))
            .chain(added.clone())
            .collect(),
        names: [&yielder.names[..], &yielder.names].concat(),
        shown: Vec::new(),
    };
    yielder.clauses.iter().map(goal).collect()
}

/// What the copies read, relaxed, in each program. `None` if no rule bears on that, or if the
/// repair itself does.
fn slices(
    copies: &[Copy<'_>],
    disputes: &[RuleConflicts<'_>],
    yielder: &Yielder<'_>,
) -> Option<Vec<Slice>> {
    let goals = copies.iter().flat_map(|copy| fires(yielder, copy, None));
    let goals: Vec<Clause> =
        goals.map(|own| Clause::new(Head::False, own.literals, own.names)).collect();
    let reads: Vec<Key> = goals.iter().flat_map(Clause::reads).map(Atom::key).collect();
    let is_bound = |dispute: &RuleConflicts<'_>| {
        let program = dispute.program;
        let is_free =
            |key: &Key| program.is_undefined(*key) && program.constraints_on(*key).is_empty();
        !reads.iter().all(is_free)
    };
    let is_opaque = goals.iter().flat_map(|goal| &goal.body).any(Literal::is_opaque);
    (copies.len() > 1 && !is_opaque && disputes.iter().any(is_bound)).then_some(())?;
    let slice = |&RuleConflicts { program, rule, .. }: &RuleConflicts<'_>| {
        let above = program.above(program.heads(rule));
        let consistent = |key| program.is_input_alone(key);
        let relaxed =
            |recipe: Recipe<'_>| Recipe { consistent: &consistent, ..recipe }.slice(&goals);
        let is_settled = reads.iter().all(|key| !above.contains(&key.unsigned()));
        is_settled.then(|| Cone::new(program, vec![rule], reads.clone()).with_recipe(relaxed))
    };
    disputes.iter().map(slice).collect()
}
