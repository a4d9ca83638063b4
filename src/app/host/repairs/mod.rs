//! Applying repairs, for `fix`, the hook and the daemon.
//!
//! Repairs are made and checked on a [`Draft`] in memory. Only [`Draft::save`] touches the disk,
//! and [`Draft::annotate`] then completes a review of the draft's version.

mod allow;
mod automatic;
mod draft;
mod history;
mod hunks;
mod independence;
mod journal;
mod round;
mod swap;

pub(crate) use allow::{after_comment, allowing};
pub(crate) use automatic::Reach;
pub(crate) use draft::Draft;
pub(crate) use history::{Record, State, records};
pub(crate) use independence::independent;
pub(crate) use journal::Authority;
pub(crate) use round::Reviewed;
pub(crate) use swap::SaveError;

use crate::analysis::report::Report;
use crate::program::Version;
use crate::program::config::Auto;

/// Whether the version's policy has anything to decide.
pub(crate) fn are_called_for(version: &Version, report: &Report) -> bool {
    version.config.policy.auto != Auto::Off && report.conflicts().any(|own| own.blocks)
}
