//! What the last review said of the open conflicts. It holds until a change reaches them, so they
//! are not judged again at each save.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::report::{Finding, Proposal, Report, Rule, Status};
use crate::app::drift::Drift;
use crate::program::vocabulary::Id;
use crate::program::{RelPath, Version};

#[derive(Clone, Default)]
pub(super) struct Known {
    conflicts: Vec<Finding>,
    proposals: Vec<Proposal>,
}

impl Known {
    pub fn of(report: &Report) -> Self {
        let live = report.conflicts().filter(|conflict| conflict.is_live()).cloned();
        let conflicts = live.map(|own| Finding { status: Status::Existing, blocks: false, ..own });
        Self { conflicts: conflicts.collect(), proposals: report.proposals.clone() }
    }

    /// With its places in `new`, and without the conflicts whose lines were edited.
    pub fn carried(mut self, new: &Version) -> Self {
        let mut drifts = FxHashMap::<RelPath, Drift>::default();
        let mut carry = |rule: &mut Rule| {
            let Some(text) = new.member(&rule.file).map(|member| &member.file.text) else {
                return false;
            };
            if Arc::ptr_eq(text, &rule.source) {
                return true;
            }
            let drift = drifts.entry(rule.file.clone());
            let drift =
                drift.or_insert_with(|| Drift::between(rule.source.as_str(), text.as_str()));
            let is_whole = !drift.touches(rule.span);
            (rule.span, rule.head) = (drift.carry(rule.span), drift.carry(rule.head));
            (rule.position, rule.source) = (text.position(rule.span.start), text.clone());
            is_whole
        };
        let mut lost: FxHashSet<Id> = FxHashSet::default();
        self.proposals.retain_mut(|proposal| {
            let is_there = proposal.edits.iter_mut().all(|edit| carry(&mut edit.old));
            lost.extend(proposal.resolves.iter().filter(|_| !is_there));
            is_there
        });
        for conflict in &mut self.conflicts {
            lost.extend((!conflict.statements.iter_mut().all(&mut carry)).then_some(conflict.id));
        }
        self.conflicts.retain(|conflict| !lost.contains(&conflict.id));
        self
    }

    pub fn ids(&self) -> FxHashSet<String> {
        self.conflicts.iter().map(|conflict| conflict.id.to_string()).collect()
    }

    /// Forgets the conflicts that share a rule with one in the report, since a rule's proposals are
    /// about all of its conflicts at once. Says whether the report lacks any of them.
    pub fn forget_neighbours(&mut self, report: &Report) -> bool {
        let listed: FxHashSet<_> = report.conflicts().map(|conflict| conflict.id).collect();
        let rules = report.conflicts().flat_map(Finding::rules);
        let rules: FxHashSet<_> = rules.map(|rule| (&rule.file, &rule.text)).collect();
        let before = self.conflicts.len();
        self.conflicts.retain(|conflict| {
            listed.contains(&conflict.id)
                || !conflict.rules().iter().any(|rule| rules.contains(&(&rule.file, &rule.text)))
        });
        self.conflicts.len() < before
    }

    /// Adds the conflicts that the review did not reach, with their proposals.
    pub fn complete(mut self, report: &mut Report) {
        let findings = report.findings.iter().map(|finding| finding.id);
        let listed: FxHashSet<_> =
            findings.chain(report.proposals.iter().map(|own| own.id)).collect();
        self.conflicts.retain(|conflict| !listed.contains(&conflict.id));
        let kept: FxHashSet<_> = self.conflicts.iter().map(|conflict| conflict.id).collect();
        self.proposals.retain(|proposal| {
            !listed.contains(&proposal.id) && proposal.resolves.iter().any(|id| kept.contains(id))
        });
        report.findings.append(&mut self.conflicts);
        report.proposals.append(&mut self.proposals);
    }
}
