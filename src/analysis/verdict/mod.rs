//! Whether a pair can clash: proofs and witnesses.

mod account;
mod crowd;
mod families;
mod judge;
mod judgement;
mod limits;
mod quick;
mod screen;
mod search;
mod setting;
mod widening;

pub(crate) use account::{Derivation, account, reproduction};
pub(crate) use crowd::general_side;
pub(crate) use families::{families, helpers};
pub(crate) use judge::{Triage, judge, triage};
pub(crate) use judgement::{Clash, Doubt, Judgement, Obstacle};
pub(crate) use limits::Limits;
pub(crate) use screen::{CROWD, suspects};
pub(crate) use widening::{Comparison, Widening, widenings};
