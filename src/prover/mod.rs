//! Is there a valid input on which these rules make this goal hold?
//!
//! A [`Recipe`] gives a [`Slice`]: the rules, and what may be assumed of them. A [`Problem`] adds
//! the goal and the fuel, and is answered by a proof, a counterexample or unknown.

mod answer;
pub(crate) mod assume;
pub(crate) mod embedded;
mod fuel;
pub(crate) mod limits;
mod memo;
mod print;
mod problem;
pub(crate) mod search;
pub(crate) mod slice;
pub(crate) mod solver;
mod sorts;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(crate) use answer::{Answer, Doubt, Proof, Unknown, Witness};
pub(crate) use embedded::{Baseline, Model};
pub(crate) use fuel::{Fuel, OutOfFuel, Pace};
pub(crate) use problem::{Goal, Problem, Strictness};
pub(crate) use slice::{Inputs, Premises, Recipe, Rule, Slice, Trust};
pub(crate) use solver::{Manner, Models, Query, Refusal, RunError, Solver, SolverFailure};
