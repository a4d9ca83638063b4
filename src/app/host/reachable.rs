//! The review of a change in git, which reads only the files that the change can reach.

use std::mem::ManuallyDrop;

use super::{Contents, Host, repairs};
use crate::analysis::report::Report;
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::load::{Change, Loader};
use crate::app::source::Workspace;
use crate::program::Alarm;

impl Host {
    /// For a command that ends after this review. The change is whole wherever more may be done with
    /// it: where there is detail to show, or a repair to make.
    pub fn load_and_review(
        &mut self,
        load: impl Fn(&Workspace, &mut Loader) -> Result<Change, Fatal>,
        contents: &Contents,
        detail: Detail,
    ) -> Result<(Change, Report), Fatal> {
        let is_brief = detail == Detail::Nowhere && !contents.all;
        // The files that were read stay parsed for as long as this is held.
        let mut _partial = None;
        if let (true, Ok(repo)) = (is_brief, self.workspace.repo()) {
            let (change, alarm) = self.loader.reachable(repo, |own| load(&self.workspace, own))?;
            if !alarm.is_set_off() {
                self.clingo.alarm = alarm.clone();
                let report = self.review(&change, contents, detail);
                self.clingo.alarm = Alarm::default();
                // Warnings are worded by what else there is, and are seldom enough.
                let goes_on =
                    !report.diagnostics.is_empty() || repairs::are_called_for(&change.new, &report);
                if change.new.horizon.is_none() || !goes_on && !alarm.is_set_off() {
                    _ = ManuallyDrop::new(change.clone());
                    return Ok((change, report));
                }
            }
            _partial = Some(change);
        }
        let change = load(&self.workspace, &mut self.loader)?;
        Ok((change.clone(), self.last_review(change, contents, detail)))
    }
}
