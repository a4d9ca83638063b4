//! Whether a pair can clash: proofs and witnesses.

mod account;
mod assume;
mod budget;
mod crowd;
mod embedded;
mod families;
mod judge;
mod judgement;
mod limits;
mod quick;
mod screen;
mod search;
mod setting;
mod slice;
mod solver;
mod table;
mod widening;

pub(crate) use account::{Account, account, reproduction};
pub(crate) use budget::{Allowance, Budget, Exhausted, Patience};
pub(crate) use crowd::general_side;
pub(crate) use embedded::{Answer, Ground, Model, Question, Strictness};
pub(crate) use families::{families, helpers};
pub(crate) use judge::{Triage, judge, triage};
pub(crate) use judgement::{Clash, Doubt, Judgement, Obstacle};
pub(crate) use limits::Limits;
pub(crate) use screen::{CROWD, suspects};
pub(crate) use slice::{Reading, Recipe, Rule, Slice, Standing};
pub(crate) use solver::{Manner, Models, Solver, SolverFailure};
pub(crate) use widening::{Comparison, Widening, widenings};
