//! Whether the two rules of a pair fire together on some valid input.

use super::judgement::{Clash, Judgement, Obstacle, Refutation};
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::program::Program;
use crate::program::logic::{Atom, Literal};
use crate::prover::{Answer, Goal, Problem, Slice, Unknown};

pub(super) enum Outcome {
    Judged(Judgement),
    /// For clingo to search, with an input that comes close.
    Open(Vec<Atom>, Obstacle),
}

/// Both rules fire, in this one of the ways in which they can.
fn clash_goal(overlap: &Overlap) -> Goal {
    let mut literals = overlap.literals.clone();
    literals.extend(overlap.is_remainder().then_some(Literal::Unreadable));
    Goal { literals, names: overlap.names.clone(), shown: overlap.heads.clone() }
}

pub(crate) fn clash<'a>(slice: &'a Slice, overlaps: &[Overlap]) -> Problem<'a> {
    Problem::new(slice, overlaps.iter().map(clash_goal).collect())
}

impl Outcome {
    pub fn of(clash: &Problem<'_>) -> Self {
        Self::Judged(match clash.solve() {
            Answer::Proof(proof) => Judgement::Refuted(Refutation::of(proof)),
            Answer::Counterexample(witness) => {
                Judgement::Confirmed(Clash::of(clash.slice, witness))
            }
            Answer::Unknown(Unknown::Doubtful(doubt)) => {
                Judgement::Possible(Obstacle::Doubt(doubt))
            }
            Answer::Unknown(Unknown::Broken(rules)) => Judgement::Possible(Obstacle::Broken(rules)),
            Answer::Unknown(Unknown::Open(close)) => {
                return Self::Open(close, Obstacle::NothingFound);
            }
            Answer::Unknown(Unknown::OutOfFuel) => return Self::Open(Vec::new(), Obstacle::Budget),
        })
    }
}

/// Whether the two rules meet only where a part's parameter is negative. A script may ground that,
/// so it is a conflict, but no author means step -1.
pub(crate) fn needs_negative_step(program: &Program, pair: Pair) -> bool {
    pair.members().any(|rule| !program.parameters(rule).is_empty())
        && overlaps(program, pair).iter().all(|overlap| clash_goal(overlap).needs_negative_step())
}
