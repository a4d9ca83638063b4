//! A violated constraint as an adversary: its other literals are the adversary's body.

use std::collections::BTreeMap;

use super::yielder::symbolic;
use crate::analysis::conflict::overlaps_of;
use crate::analysis::limits::MAX_BARRIERS;
use crate::program::logic::{Clause, Head, Literal};
use crate::program::{Kind, Program, RuleId};
use crate::syntax::ast::Naf;

/// For each rule of a violation's core that feeds a constraint of it, rules for the opposite of its
/// head that fire where the constraint would be violated.
///
/// `:- paid(P), dead(P).` gives `-paid(P) :- dead(P).` for the rules for `paid`. With the body of
/// one of them in the place of `paid(P)`, it gives the same for the rules that this one reads.
pub(crate) fn barriers(program: &Program, core: &[RuleId]) -> BTreeMap<RuleId, Vec<Clause>> {
    let of_kind = |kind| core.iter().copied().filter(move |&rule| program.kind(rule) == kind);
    // A constraint, how many of its first literals are still to be traced, and the rules put in.
    let mut open: Vec<(Clause, usize, Vec<RuleId>)> = (of_kind(Kind::Constraint))
        .flat_map(|rule| symbolic(program, rule))
        .map(|clause| (clause, usize::MAX, Vec::new()))
        .collect();
    let mut barriers: BTreeMap<RuleId, Vec<Clause>> = BTreeMap::new();
    for _ in 0..MAX_BARRIERS {
        let Some((constraint, traced, path)) = open.pop() else { break };
        for (at, literal) in constraint.body.iter().enumerate().take(traced) {
            let Literal::Atom(Naf::Plain | Naf::NotNot, atom) = literal else { continue };
            let mut barrier = Clause { head: Head::Derived(atom.opposite()), ..constraint.clone() };
            barrier.body.remove(at);
            let derives = |rule: &RuleId| program.heads(*rule).any(|key| key == atom.key());
            for rule in of_kind(Kind::Normal).filter(derives).filter(|rule| !path.contains(rule)) {
                let own = symbolic(program, rule);
                let sides = [&own[..], std::slice::from_ref(&barrier)];
                let overlaps = overlaps_of(program, sides, None, |_| true);
                barriers.entry(rule).or_default().extend(overlaps.first().map(|_| barrier.clone()));
                for overlap in overlaps.into_iter().filter(|overlap| !overlap.is_remainder()) {
                    let aggregated = sides
                        .iter()
                        .flat_map(|side| side.iter())
                        .flat_map(|own| own.aggregated.clone());
                    let traced = overlap.ends[0];
                    let unfolded = Clause::new(Head::False, overlap.literals, overlap.names);
                    let unfolded = Clause { aggregated: aggregated.collect(), ..unfolded };
                    open.push((unfolded, traced, [&path[..], &[rule]].concat()));
                }
            }
        }
    }
    barriers.retain(|_, clauses| !clauses.is_empty());
    barriers
}
