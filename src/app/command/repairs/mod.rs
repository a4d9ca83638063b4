//! Applying repairs, for `fix`, the hook and the daemon.
//!
//! Repairs are made and checked on a [`Draft`] in memory. Only [`save`] touches the disk.
//! To apply a policy, call [`by_policy`] and then [`save`] with its draft. If that succeeds,
//! the result's `annotate` completes a review of the draft's version.

mod automatic;
mod draft;
mod independence;
mod journal;
mod round;
pub(super) mod show;
mod swap;

pub(super) use automatic::{Reach, Repaired, Terms, by_policy, foresee};
pub(super) use draft::Draft;
pub(super) use independence::independent;
pub(super) use journal::{Authority, SaveError, Saved, save};
pub(super) use round::Reviewed;

use super::session::Session;
use crate::analysis::report::Report;
use crate::app::load::{Change, Selection};
use crate::program::Version;
use crate::program::config::Auto;

/// Whether the version's policy has anything to decide.
pub(super) fn are_called_for(version: &Version, report: &Report) -> bool {
    version.config.policy.auto != Auto::Off && report.blocks()
}

/// The work tree's version against `HEAD`. Without a repository, every rule is new.
pub(super) fn against_head(session: &mut Session, new: Version, selection: &Selection) -> Change {
    let Session { workspace, loader, .. } = session;
    let change = workspace
        .repo()
        .ok()
        .and_then(|repo| loader.uncommitted(repo, &workspace.work_tree(), selection).ok());
    Change { new, parents: change.map(|change| change.parents).unwrap_or_default() }
}
