//! Old against new: what a change touches, and which conflicts it brings or resolves.

mod analysis;
mod counterparts;
mod edits;
mod files;
mod reach;
mod renaming;
mod replacement;
mod rewording;
mod siblings;
mod sifting;
mod status;
#[cfg(test)]
mod tests;

pub(crate) use analysis::{Analysis, Effort, Finding};
pub(crate) use edits::Edits;
pub(crate) use renaming::Renaming;
pub(crate) use status::{Novelty, Precedent, Transition};
