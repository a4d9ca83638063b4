//! Repairs that can be made at once, and the check of what they leave.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::policy::{Repair, is_live};
use crate::program::Version;
use crate::report::{Report, wording};

/// The first repair, and those of the others that would be the same after it.
pub(in crate::command) fn independent(repairs: Vec<Repair>, _version: &Version) -> Vec<Repair> {
    let mut used = FxHashSet::default();
    let is_independent = |repair: &Repair| {
        let words = repair.replacement.split(|c: char| !c.is_alphanumeric() && c != '_');
        let names: Vec<_> = words
            .filter(|word| word.starts_with(char::is_lowercase) && *word != "not")
            .map(str::to_owned)
            .collect();
        let apart = !names.iter().any(|name| used.contains(name));
        used.extend(names);
        apart
    };
    repairs.into_iter().filter(is_independent).collect()
}

/// A draft, and the report on its version.
pub(in crate::command) struct Reviewed {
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
        for conflict in &self.report.conflicts {
            *blocked.entry(self.draft.lineage(conflict)).or_default() |= conflict.blocks;
        }
        // Whoever picks an unsafe proposal was told that it may bring a conflict.
        let mut proposals = repairs.iter().flat_map(|repair| &repair.proposals);
        let is_warned = proposals.any(|proposal| proposal.safe == Some(false));

        for conflict in after.report.conflicts.iter().filter(|conflict| is_live(conflict)) {
            let lineage = after.draft.lineage(conflict);
            if meant.contains(&lineage) {
                return Err(format!("{} would still conflict", wording::heads(conflict)));
            }
            let was_known = blocked.get(&lineage).copied().unwrap_or(self.is_cut_short());
            if conflict.blocks && !was_known && !is_warned {
                return Err(format!("{} would come to conflict", wording::heads(conflict)));
            }
        }
        Ok(after)
    }

    /// Whether the report may lack conflicts, which then show once others are gone.
    fn is_cut_short(&self) -> bool {
        self.report.truncated && self.report.conflicts.len() >= 10_000
    }
}
