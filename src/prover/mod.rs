//! Is there a valid input on which these rules make this goal hold?

pub(crate) mod assume;
pub(crate) mod budget;
pub(crate) mod embedded;
pub(crate) mod slice;
pub(crate) mod solver;
pub(crate) mod table;

pub(crate) use budget::{Allowance, Budget, Exhausted, Patience};
pub(crate) use embedded::{Answer, Ground, Model, Question, Strictness};
pub(crate) use slice::{Reading, Recipe, Rule, Slice, Standing};
pub(crate) use solver::{Manner, Models, Solver, SolverFailure};
