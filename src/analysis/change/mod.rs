//! Old against new: what a change touches, and which conflicts it brings or resolves.

mod analysis;
mod counterparts;
mod edits;
mod sifting;
mod status;

pub(crate) use analysis::{Analysis, Effort, Finding, MAX_LISTED};
pub(crate) use edits::Edits;
pub(crate) use status::{Novelty, Transition};
