//! The failures that are open.
//!
//! Against the last save a failure is no news, and has neither causes nor a revert; a violation
//! does not show at all. So each is followed against the version before it came.

use std::path::Path;

use super::reader;
use super::store::{Baseline, Edition};
use crate::analysis::report::{FailureKind, Finding, Proposal, Report, Status};
use crate::app::host::{Contents, Host};
use crate::app::load::{Change, Loader};
use crate::program::Version;
use crate::program::vocabulary::Id;

/// Failures that came with one save.
#[derive(Clone)]
pub(super) struct Failing {
    pub ids: Vec<Id>,
    /// `None` for those that were there at the very first start.
    pub since: Option<Edition>,
}

impl Failing {
    /// The report's failures with this status, if it has any.
    pub fn of(report: &Report, status: Status, since: Option<&Edition>) -> Option<Self> {
        let own =
            report.findings.iter().filter(|own| own.failure().is_some() && own.status == status);
        let ids: Vec<_> = own.map(|failure| failure.id).collect();
        (!ids.is_empty()).then(|| Self { ids, since: since.cloned() })
    }

    fn review(
        &self,
        id: Option<Id>,
        version: &Version,
        host: &Host,
        contents: &Contents,
    ) -> Report {
        let parents = self.since.iter().map(|since| since.version.clone()).collect();
        host.review_failures(&Change { new: version.clone(), parents }, contents, id)
    }

    /// What has become of one failure, from the `old` version to the `new`.
    fn trace(&self, id: Id, [old, new]: [&Version; 2], host: &Host, contents: &Contents) -> Fate {
        let find = |report: Report, is_it: &dyn Fn(&Finding) -> bool| {
            let failure = report.findings.into_iter().find(is_it)?;
            let mut proposals = report.proposals;
            proposals.retain(|proposal| proposal.resolves.contains(&failure.id));
            Some((failure, proposals))
        };
        let now = self.review(Some(id), new, host, contents);
        // A run that gave no answer has mended nothing.
        let is_undecided = now.has_undecided_runs;
        if let Some((failure, proposals)) = find(now, &|found| found.id == id) {
            return Fate::Open(failure, proposals);
        } else if is_undecided {
            return Fate::Unknown;
        }
        let before = find(self.review(Some(id), old, host, contents), &|found| found.id == id);
        let Some((before, _)) = before else { return Fate::Lost };
        // A violation's id changes with each further edit that reaches its constraint.
        let is_successor = |found: &Finding| {
            let mut constraints =
                found.statements.iter().filter(|rule| rule.head_text().is_empty());
            is_violation(found)
                && constraints.any(|own| before.statements.iter().any(|old| old.text == own.text))
        };
        let successor = is_violation(&before)
            .then(|| find(self.review(None, new, host, contents), &is_successor));
        match successor.flatten() {
            Some((failure, proposals)) => Fate::Open(failure, proposals),
            None => Fate::Resolved(before),
        }
    }
}

enum Fate {
    Open(Finding, Vec<Proposal>),
    /// As it was in the old version.
    Resolved(Finding),
    Unknown,
    /// Not even the old version shows it any more, as under other flags.
    Lost,
}

fn is_violation(finding: &Finding) -> bool {
    finding.failure().is_some_and(|failure| matches!(failure.kind, FailureKind::Violation))
}

/// Lists the open failures in a report on `new`, as `existing` or `resolved`. Gives those that are
/// open after it.
pub(super) fn follow(
    baseline: &Baseline,
    new: &Version,
    host: &Host,
    contents: &Contents,
    report: &mut Report,
) -> Vec<Failing> {
    let versions = [&baseline.edition.version, new];
    let mut open = baseline.failing.clone();
    for (before, after) in baseline.failing.iter().zip(&mut open) {
        after.ids.retain_mut(|id| {
            let (status, failure, proposals) = match before.trace(*id, versions, host, contents) {
                Fate::Open(failure, proposals) => (Status::Existing, failure, proposals),
                Fate::Resolved(failure) => (Status::Resolved, failure, Vec::new()),
                Fate::Unknown => return true,
                Fate::Lost => return false,
            };
            *id = failure.id;
            report.findings.retain(|finding| finding.id != *id);
            report.proposals.retain(|proposal| !proposal.resolves.contains(id));
            report.findings.push(Finding { status, blocks: false, ..failure });
            report.proposals.extend(proposals);
            status == Status::Existing
        });
    }
    open.retain(|group| !group.ids.is_empty());
    open.extend(Failing::of(report, Status::New, Some(&baseline.edition)));
    open
}

/// The versions against which the daemons of this root found their open failures.
pub(crate) fn origins(root: &Path, loader: &mut Loader) -> Vec<Version> {
    let groups = reader::peek(root, loader).into_iter().flat_map(|baseline| baseline.failing);
    groups.filter_map(|group| Some(group.since?.version)).collect()
}
