//! Whether a pair can clash: proofs and witnesses.

mod solver;

pub(crate) use solver::{Models, Solver, SolverFailure};
