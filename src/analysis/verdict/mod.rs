//! Whether a pair can clash: proofs and witnesses.

mod clash;
mod cone;
mod crowd;
mod derivation;
mod families;
mod induction;
mod judge;
mod judgement;
mod quick;
mod refer;
mod screen;
mod steps;
mod widening;

pub(crate) use crate::prover::Doubt;
pub(crate) use clash::clash;
pub(crate) use cone::Cone;
pub(crate) use crowd::general_side;
pub(crate) use derivation::{derivations, reproduction};
pub(crate) use families::{families, helpers};
pub(crate) use judge::{Triage, Work, judge, triage};
pub(crate) use judgement::{Clash, Judgement, Obstacle, Refutation};
pub(crate) use screen::{CROWD, suspects};
pub(crate) use steps::needs_negative_step;
pub(crate) use widening::{Comparison, Widening, widenings};
