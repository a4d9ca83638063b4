//! Whether a pair can clash: proofs and witnesses.

mod bulk;
mod clash;
mod cone;
mod derivation;
mod induction;
mod inlining;
mod judge;
mod judgement;
mod refer;
mod screen;
mod tables;
mod widening;

pub(crate) use crate::prover::Doubt;
pub(crate) use bulk::{helpers, refute_in_bulk};
pub(crate) use clash::{clash, needs_negative_step};
pub(crate) use cone::Cone;
pub(crate) use derivation::{derivations, reproduction};
pub(crate) use judge::{Triage, Work, judge, triage};
pub(crate) use judgement::{Clash, Judgement, Obstacle, Refutation};
pub(crate) use screen::suspects;
pub(crate) use tables::general_side;
pub(crate) use widening::{Comparison, Widening, widenings};
