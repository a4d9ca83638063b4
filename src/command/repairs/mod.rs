//! Applying repairs, for `fix`, the hook and the daemon.
//!
//! Repairs are made and checked on a [`Draft`] in memory. Only [`save`] touches the disk.
//! To apply a policy, call [`by_policy`] and then [`save`] with its draft. If that succeeds,
//! [`Repaired::annotate`] completes a review of the draft's version.

mod automatic;
mod draft;
mod journal;
mod round;
mod swap;

pub(super) use automatic::{Reach, Repaired, Terms, by_policy};
pub(super) use draft::Draft;
pub(super) use journal::{Authority, SaveError, save};

use super::flags::Contents;
use super::session::Session;
use crate::load::Change;
use crate::report::Report;
use crate::review::Detail;

impl Repaired {
    /// The report after the repairs: a review against `change.parents`, annotated.
    pub fn report(
        &self,
        session: &Session,
        change: &Change,
        contents: &Contents,
        detail: Detail,
    ) -> Report {
        let after = Change { new: self.draft.version().clone(), parents: change.parents.clone() };
        let mut report = session.review(&after, contents, detail);
        self.annotate(&mut report);
        report
    }
}
