//! A request as merged into today's base, where a rule may have landed since it branched off.

use super::Common;
use crate::analysis::report::Report;
use crate::app::command::reporting::Subject;
use crate::app::fatal::Fatal;
use crate::app::host::Host;
use crate::app::source::ObjectId;
use crate::program::Version;
use crate::program::diagnostic::{Diagnostic, Level};

impl Common {
    /// If the merge is broken in a way that the request's own `report` does not show, the merge's
    /// report takes its place, and this gives the merged version.
    pub(super) fn review_merged(
        &self,
        host: &mut Host,
        base: &ObjectId,
        head: &ObjectId,
        report: &mut Report,
    ) -> Option<Version> {
        let mut load = || {
            let repo = host.workspace.repo()?;
            let tree = repo.merge(base, head)?;
            let tree = tree.ok_or_else(|| Fatal::new("git cannot merge the two without help"))?;
            host.loader.between(repo, std::slice::from_ref(base), &tree)
        };
        let change = match load() {
            Ok(change) => change,
            Err(Fatal(causes)) => {
                report.diagnostics.extend(causes.iter().map(|cause| {
                    let message = format!(
                        "the base branch has moved on, and the request was not reviewed as merged \
                         into it: {}",
                        cause.message
                    );
                    Diagnostic::general(Level::Warning, message)
                }));
                return None;
            }
        };
        let merged = host.review(&change, &self.flags.contents, self.flags.output.detail());
        let is_shown = |id| report.findings.iter().any(|own| own.blocks && own.id == id);
        let is_worse = merged.findings.iter().any(|found| found.blocks && !is_shown(found.id))
            || merged.has_errors() && !report.has_errors();
        if !is_worse {
            return None;
        }
        let version = change.new.clone();
        *report = self.flags.report(host, change, Subject::Request);
        let message = format!(
            "this is the request as merged into today's base, {base}, since the two break the \
             rules only together. Line numbers and patches are those of the merge; merge the base \
             into the branch to mend it there"
        );
        report.diagnostics.push(Diagnostic::general(Level::Note, message));
        Some(version)
    }
}
