//! Clashes that need a `#program` part to be grounded before step 0.

use crate::analysis::conflict::{Overlap, Pair, contradictory, overlaps};
use crate::program::Program;
use crate::program::logic::{Layer, Literal, Term};
use crate::prover::embedded::positive_atoms;
use crate::syntax::ast::Relation;

/// Whether the two rules meet only where a part's parameter is negative, as `on(t+1)` meets
/// `-on(0)`. A script may ground that, so it is a conflict, but no author means step -1.
pub(crate) fn needs_negative_step(program: &Program, pair: Pair) -> bool {
    let is_early = |overlap: &Overlap| {
        let parts = positive_atoms(&overlap.literals).filter(|it| it.key().layer() == Layer::Part);
        let natural =
            |step: &Term| Literal::compare(step.clone(), Relation::GreaterEqual, Term::Number(0));
        let steps = parts.flat_map(|part| &part.arguments).map(natural);
        contradictory(&overlap.literals.iter().cloned().chain(steps).collect::<Vec<_>>(), |_| false)
    };
    pair.members().any(|rule| !program.parameters(rule).is_empty())
        && overlaps(program, pair).iter().all(is_early)
}
