//! One round of repairs, and the check of what it leaves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::analysis::policy::Repair;
use crate::analysis::report::Report;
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

        let meant = repairs.iter().flat_map(|repair| &repair.conflicts);
        let meant: FxHashSet<_> = meant.map(|conflict| self.draft.lineage(conflict)).collect();
        let mut blocked = FxHashMap::default();
        for conflict in &self.report.findings {
            *blocked.entry(self.draft.lineage(conflict)).or_default() |= conflict.blocks;
        }
        // Whoever picks an unsafe proposal was told that it may bring a conflict.
        let mut proposals = repairs.iter().flat_map(|repair| &repair.proposals);
        let is_warned = proposals.any(|proposal| proposal.safe() == Some(false));

        for conflict in after.report.findings.iter().filter(|conflict| conflict.is_live()) {
            let lineage = after.draft.lineage(conflict);
            if meant.contains(&lineage) {
                return Err(format!("{} would still conflict", wording::heads(conflict)));
            }
            let was_known = blocked.get(&lineage).copied().unwrap_or(self.report.is_cut_short);
            if conflict.blocks && !was_known && !is_warned {
                return Err(format!("{} would come to conflict", wording::heads(conflict)));
            }
        }
        Ok(after)
    }
}
