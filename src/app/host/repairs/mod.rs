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
mod swap;

pub(crate) use automatic::{Reach, Repaired, Terms, by_policy, foresee};
pub(crate) use draft::Draft;
pub(crate) use independence::independent;
pub(crate) use journal::{Authority, SaveError, Saved, save};
pub(crate) use round::Reviewed;

use crate::analysis::report::Report;
use crate::app::host::Host;
use crate::app::load::{Change, Selection};
use crate::program::Version;
use crate::program::config::Auto;

/// Whether the version's policy has anything to decide.
pub(crate) fn are_called_for(version: &Version, report: &Report) -> bool {
    version.config.policy.auto != Auto::Off && report.blocks()
}

/// The work tree's version against `HEAD`. Without a repository, every rule is new.
pub(crate) fn against_head(host: &mut Host, new: Version, selection: &Selection) -> Change {
    let Host { workspace, loader, .. } = host;
    let change = workspace
        .repo()
        .ok()
        .and_then(|repo| loader.uncommitted(repo, &workspace.work_tree(), selection).ok());
    Change { new, parents: change.map(|change| change.parents).unwrap_or_default() }
}
