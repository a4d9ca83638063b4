//! The report of a command that changes no rule: `check`, `review` and `pr`.

use super::flags::Reporting;
use crate::analysis::report::Report;
use crate::analysis::review::Detail;
use crate::app::host::repairs::{self, Reach};
use crate::app::host::{Host, patches};
use crate::app::load::{Change, Selection};

/// What the change to review stands for.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// These files as they are, with no parents.
    Files(&'a Selection),
    /// The index, whose patches must fit the work tree.
    Index,
    Update,
    /// An update whose report is also posted as Markdown.
    Request,
}

impl Reporting {
    fn detail(&self, subject: Subject<'_>) -> Detail {
        if matches!(subject, Subject::Request) { Detail::Everywhere } else { self.output.detail() }
    }

    /// Reviews the change, says what the policy would hold back, and writes the patches.
    pub fn report(&self, host: &mut Host, change: Change, subject: Subject<'_>) -> Report {
        let detail = self.detail(subject);
        let report = host.last_review(change.clone(), &self.contents, detail);
        self.complete(host, (change, report), subject)
    }

    /// The same for a change that has been reviewed.
    pub fn complete(
        &self,
        host: &mut Host,
        reviewed: (Change, Report),
        subject: Subject<'_>,
    ) -> Report {
        let ((change, mut report), detail) = (reviewed, self.detail(subject));
        // Readers ask who gets a different answer. With an error, rules are missing from that.
        let can_compare = !self.analysis.syntactic && !report.has_errors();
        if detail == Detail::Everywhere && !change.parents.is_empty() && can_compare {
            let mut diff = host.diff(&change);
            diff.diagnostics.retain(|found| !report.diagnostics.contains(found));
            report.diff = Some(diff);
        }
        if repairs::are_called_for(&change.new, &report) {
            let (change, reach) = match subject {
                Subject::Files(selection) => (host.against_head(change.new, selection), Reach::All),
                _ => (change, Reach::New),
            };
            host.foresee(&change, reach, &mut report);
        }
        if let Some(path) = &self.output.patches {
            let folder = patches::Folder::named(host.workspace.root(), path);
            match subject {
                Subject::Index => folder.for_work_tree().add(&mut report),
                _ => folder.add(&mut report),
            }
        }
        report
    }
}
