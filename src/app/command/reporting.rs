//! The report of a command that changes no rule: `check`, `review` and `pr`.

use super::flags::Reporting;
use crate::analysis::report::Report;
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
}

impl Reporting {
    /// Reviews the change, says what the policy would hold back, and writes the patches.
    pub fn report(&self, host: &mut Host, change: Change, subject: Subject<'_>) -> Report {
        let mut report = host.last_review(change.clone(), &self.contents, self.output.detail());
        if repairs::are_called_for(&change.new, &report) {
            let (change, reach) = match subject {
                Subject::Files(selection) => (host.against_head(change.new, selection), Reach::All),
                Subject::Index | Subject::Update => (change, Reach::New),
            };
            host.foresee(&change, reach, &mut report);
        }
        if let Some(path) = &self.output.patches {
            let folder = patches::Folder::named(host.workspace.root(), path);
            match subject {
                Subject::Index => folder.for_work_tree().add(&mut report),
                Subject::Files(_) | Subject::Update => folder.add(&mut report),
            }
        }
        report
    }
}
