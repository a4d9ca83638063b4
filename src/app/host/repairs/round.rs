//! One round of repairs, and the check of what it leaves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::analysis::policy::Repair;
use crate::analysis::report::{Kind, ProposalKind, Report};
use crate::app::report::wording;
use crate::program::Version;

/// A draft, and the report on its version.
pub(crate) struct Reviewed {
    pub draft: Draft,
    pub report: Report,
}

impl Reviewed {
    /// Makes the repairs on a copy, and reviews that. The error says how they fail.
    pub fn with(
        &self,
        repairs: &[Repair],
        review: impl FnOnce(&Version) -> Report,
    ) -> Result<Self, String> {
        let mut draft = self.draft.clone();
        draft.apply(repairs)?;
        let after = Self { report: review(draft.version()), draft };

        let meant = repairs.iter().flat_map(|repair| &repair.findings);
        let meant: FxHashSet<_> = meant.map(|conflict| self.draft.lineage(conflict)).collect();
        let mut blocked = FxHashMap::default();
        for conflict in &self.report.findings {
            *blocked.entry(self.draft.lineage(conflict)).or_default() |= conflict.blocks;
        }
        // Whoever picks an unsafe proposal was told that it may bring a conflict. A revert brings
        // back whatever the old version had.
        let mut proposals = repairs.iter().flat_map(|repair| &repair.proposals);
        let is_warned =
            proposals.any(|own| own.safe() == Some(false) || own.kind == ProposalKind::Revert);

        for finding in after.report.findings.iter().filter(|finding| finding.is_live()) {
            let lineage = after.draft.lineage(finding);
            let was_known = blocked.get(&lineage).copied().unwrap_or(self.report.is_cut_short);
            match (&finding.kind, meant.contains(&lineage)) {
                (Kind::Failure(_), true) => {
                    return Err(format!("failure {} would stay", finding.id));
                }
                (_, true) => {
                    return Err(format!("{} would still conflict", wording::heads(finding)));
                }
                (Kind::Conflict(_), _) if finding.blocks && !was_known && !is_warned => {
                    return Err(format!("{} would come to conflict", wording::heads(finding)));
                }
                // A conflict hides the failures of the instances that it breaks, so one that shows
                // only now need not be the repair's doing. The report says that it blocks.
                _ => {}
            }
        }
        Ok(after)
    }
}
