//! Repairs that were about to be written. A repair wipes out the trace of its conflict, so without
//! this a kill between the write and the report would leave it unannounced.

use rustc_hash::FxHashSet;

use super::manifest::{Name, Repair};
use super::store::Edition;
use crate::analysis::report::{Fate, Report};
use crate::app::host::repairs::Draft;
use crate::program::Version;

pub(crate) struct Intent {
    /// The files before the repairs.
    pub saved: Edition,
    pub repairs: Vec<Repair>,
}

impl Intent {
    pub fn of(saved: &Edition, draft: &Draft) -> Self {
        let repairs = draft.repairs().flat_map(|repair| {
            repair.proposals.iter().map(|proposal| Repair {
                proposal: proposal.id.to_string(),
                file: Name::of(&proposal.rule().file),
                replacement: repair.replacement().to_owned(),
            })
        });
        Self { saved: saved.clone(), repairs: repairs.collect() }
    }

    /// The proposals that have reached the disk.
    pub fn made(&self, seen: &Version) -> FxHashSet<&str> {
        let copies = |version: &Version, repair: &Repair| {
            version
                .member(&repair.file.path())
                .map_or(0, |found| found.file.text.as_str().matches(&repair.replacement).count())
        };
        let is_made = |repair: &&Repair| copies(seen, repair) > copies(&self.saved.version, repair);
        self.repairs.iter().filter(is_made).map(|repair| repair.proposal.as_str()).collect()
    }
}

/// For a report on the files as they were before those repairs, which no other proposal fits.
pub(super) fn mark_made(report: &mut Report, made: &FxHashSet<&str>) {
    report.proposals.retain(|proposal| made.contains(proposal.id.to_string().as_str()));
    for proposal in &mut report.proposals {
        proposal.fate = Fate::Applied;
        let conflicts = report.findings.iter_mut();
        conflicts.filter(|c| proposal.resolves.contains(&c.id)).for_each(|c| c.blocks = false);
    }
    report.note("the daemon was stopped after it had repaired this change, and before its report");
}
