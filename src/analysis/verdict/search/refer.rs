//! Hands the pairs that the embedded tier left open to clingo.

use std::sync::Arc;

use super::Case;
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::{Judgement, Obstacle, general_side};
use crate::program::logic::Atom;
use crate::program::{Program, threads};
use crate::prover::{Slice, Solver};

/// Pairs with larger slices go to clingo only until those add up to `MAX_PRINTED` clauses. Pairs
/// with a fact, and the others, each have that much.
const SMALL_SLICE: usize = 2_000;
const MAX_PRINTED: usize = 2_000_000;

/// A pair that the embedded tier left open.
pub(crate) struct Open {
    pub index: usize,
    pub pair: Pair,
    pub slice: Arc<Slice>,
    pub close: Vec<Atom>,
    pub obstacle: Obstacle,
}

/// Puts to clingo as many of the pairs as can be afforded, and gives the judgements of those.
pub(crate) fn refer(
    program: &Program,
    mut open: Vec<Open>,
    solver: Option<&dyn Solver>,
) -> Vec<(usize, Judgement)> {
    // A fact blocks only if its clash is found, so those come first while there is room and time.
    let is_data = |open: &Open| general_side(program, open.pair).is_some();
    open.sort_by_cached_key(|open| (!is_data(open), open.index));
    let mut room = [MAX_PRINTED; 2];
    open.retain(|open| {
        let (room, size) = (&mut room[usize::from(is_data(open))], open.slice.size);
        std::mem::replace(room, room.saturating_sub(size)) > 0 || size <= SMALL_SLICE
    });
    let built = threads::map(&open, 16, |open| {
        Case::new(program, open.pair, &open.slice, open.close.clone())
    });
    let (mut judgements, mut indices, mut cases) = (Vec::new(), Vec::new(), Vec::new());
    for (Open { index, obstacle, .. }, case) in open.into_iter().zip(built) {
        match (case, solver) {
            (Ok(case), Some(_)) => {
                indices.push(index);
                cases.push(case);
            }
            (Ok(_), None) => judgements.push((index, Judgement::Possible(obstacle))),
            (Err(obstacle), _) => judgements.push((index, Judgement::Possible(obstacle))),
        }
    }
    if let Some(solver) = solver.filter(|_| !cases.is_empty()) {
        judgements.extend(indices.into_iter().zip(super::decide(program, cases, solver)));
    }
    judgements
}
