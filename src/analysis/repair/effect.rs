//! The paper's affected rules, and a proposal's Effect on them.

use super::adversary::Condition;
use super::yielder::Yielder;
use crate::analysis::conflict::contradictory;
use crate::program::logic::{Literal, Substitution};
use crate::program::{Program, RuleId};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Relation;

/// The rules that read the head's atom, and whose bodies can hold together with the rule's.
#[derive(Default)]
pub(super) struct Affected {
    /// Each way to read the head: the number of the reading rule, and the two bodies unified.
    pub readings: Vec<(usize, Vec<Literal>)>,
    /// How many readings each affected rule has.
    pub counts: Vec<usize>,
    /// The readers that the budget left unexamined.
    unexamined: usize,
}

/// Their number, and whether it is exact; if not, it is too high.
pub(crate) fn affected_rules(program: &Program, rule: RuleId, fuel: &Fuel) -> (usize, bool) {
    if program.heads(rule).all(|key| program.readers(key).is_empty()) {
        return (0, true);
    }
    let affected = Affected::of(&Yielder::new(program, rule), fuel);
    (affected.counts.len() + affected.unexamined, affected.unexamined == 0)
}

impl Affected {
    pub fn of(yielder: &Yielder<'_>, fuel: &Fuel) -> Self {
        let program = yielder.program;
        let mut affected = Self::default();
        let mut keys: Vec<_> = program.heads(yielder.rule).collect();
        keys.dedup();
        let readers = keys.iter().map(|&key| program.readers(key));
        let mut left: usize = readers.clone().map(<[RuleId]>::len).sum();
        for &reader in readers.flatten() {
            let Ok(readings) = readings(yielder, reader, fuel) else { break };
            left -= 1;
            if !readings.is_empty() {
                affected.counts.push(readings.len());
                affected.readings.extend(
                    readings.into_iter().map(|literals| (affected.counts.len() - 1, literals)),
                );
            }
        }
        Self { unexamined: left, ..affected }
    }

    /// The readings that cannot hold together with these literals.
    pub fn cut_off(&self, literals: &[Literal]) -> Vec<usize> {
        let lost = |(_, (_, reading)): &(usize, &(usize, Vec<Literal>))| {
            contradictory(&[reading, literals].concat(), |_| true)
        };
        self.readings.iter().enumerate().filter(lost).map(|(at, _)| at).collect()
    }

    /// The number of affected rules that none of the copies affects.
    pub fn effect(&self, copies: &[Vec<Condition>]) -> usize {
        let mut still = vec![false; self.counts.len()];
        for copy in copies {
            let lost = self.cut_off(
                &copy.iter().flat_map(|condition| condition.literals.clone()).collect::<Vec<_>>(),
            );
            for (_, (rule, _)) in
                self.readings.iter().enumerate().filter(|(at, _)| lost.binary_search(at).is_err())
            {
                still[*rule] = true;
            }
        }
        still.into_iter().filter(|still| !still).count()
    }
}

fn readings(
    yielder: &Yielder<'_>,
    reader: RuleId,
    fuel: &Fuel,
) -> Result<Vec<Vec<Literal>>, OutOfFuel> {
    // Far above the variables that proposals bring in.
    const BASE: u32 = 1 << 22;
    let mut readings = Vec::new();
    for own in &yielder.clauses {
        let Some(Literal::Atom(_, head)) =
            own.head_atom().map(|head| yielder.resolved(&Literal::positive(head.clone())))
        else {
            continue;
        };
        for clause in yielder.program.clauses(reader).iter() {
            fuel.spend(2)?;
            for atom in clause.reads().into_iter().filter(|atom| {
                atom.key().unsigned() == head.key().unsigned() && atom.may_meet(&head)
            }) {
                fuel.spend(10 + 4 * (own.body.len() + clause.body.len()))?;
                let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
                if !bindings.unify_arguments(
                    &head,
                    &atom.shifted(BASE),
                    &|variable| variable.0 >= BASE,
                    &mut rest,
                ) {
                    continue;
                }
                let equations = rest
                    .into_iter()
                    .map(|[left, right]| Literal::compare(left, Relation::Equal, right));
                let theirs = clause
                    .body
                    .iter()
                    .map(|literal| literal.shifted(BASE))
                    .chain(equations)
                    .map(|literal| bindings.literal(&literal));
                let literals: Vec<Literal> = own
                    .body
                    .iter()
                    .map(|literal| yielder.resolved(literal))
                    .chain(theirs)
                    .collect();
                readings.extend((!contradictory(&literals, |_| true)).then_some(literals));
            }
        }
    }
    Ok(readings)
}
