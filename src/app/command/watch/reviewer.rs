//! One review, from the saved files to the next baseline.
//!
//! The order is what makes a kill harmless: the intent to repair, the repairs, the patches, the
//! report, and only then the baseline. Until that last step a restart finds the same conflicts.

use std::{io, mem};

use super::announcer::Announcer;
use super::files::Files;
use super::last_good::LastGood;
use super::open::{self, Patches};
use super::repair::{self, Attempt};
use super::{Args, End};
use crate::analysis::report::{Age, Report, Scope, Status};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::host::baseline::{Baseline, Edition, Intent, Store};
use crate::app::load::Change;
use crate::app::report::Hints;
use crate::app::source::Workspace;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{RelPath, Version};

/// After so many saves in a row have raced with a repair, the conflict is announced without it.
const MAX_RACES: u32 = 3;

pub(super) struct Reviewer<'a> {
    args: &'a Args,
    pub baseline: Baseline,
    pub store: Store,
    pub patches: Patches,
    announcer: Announcer,
    /// Whether a report has listed what is open since the start.
    has_listed_open: bool,
    races: u32,
}

pub(super) enum Outcome {
    Announced,
    /// This file was saved again before it could be repaired. Nothing was written or printed.
    Overtaken(RelPath),
}

impl<'a> Reviewer<'a> {
    pub fn new(args: &'a Args, files: &Files<'_>, store: Store) -> Result<Self, Fatal> {
        Ok(Self {
            args,
            baseline: Baseline::default(),
            store,
            patches: Patches::new(args.patches.clone()),
            announcer: Announcer::new(args, hints(args, files))?,
            has_listed_open: false,
            races: 0,
        })
    }

    /// The very first report: whatever is there is nobody's news.
    pub fn take_stock(&mut self, files: &Files<'_>, note: Option<Diagnostic>) -> Result<(), End> {
        let check = Change::check(files.seen.clone());
        let mut report = files.host.review(&check, &self.args.contents, Detail::Nowhere);
        report.scope = Scope::Change;
        report.diagnostics.extend(note);
        for conflict in &mut report.findings {
            (conflict.status, conflict.blocks) = (Status::Existing, false);
            conflict.statements.iter_mut().for_each(|rule| rule.age = Age::Old);
        }
        // Following an old base's every conflict would slow each save down.
        let open = if self.args.contents.all {
            self.patches.publish(&mut report, files, &self.store);
            open::after(&[], &report)
        } else {
            self.patches.publish(&mut Report::empty(Scope::Change), files, &self.store);
            Vec::new()
        };
        self.has_listed_open = true;
        let edition = Edition { version: check.new, settings: files.settings.clone() };
        self.announce(report, Baseline { edition, open })
    }

    /// Goes on from a stored baseline. Repairs that were made and never reported come first.
    pub fn resume(
        &mut self,
        baseline: Baseline,
        intent: Option<Intent>,
        files: &Files<'_>,
    ) -> Result<(), End> {
        self.baseline = baseline;
        let Some(intent) = intent else { return Ok(()) };
        let made = repair::made(&intent, &files.seen);
        if made.is_empty() {
            return Ok(());
        }
        let mut report = self.compare(&intent.saved.version, files);
        let open = open::after(&self.baseline.open, &report);
        open::keep_news(&mut report);
        repair::mark_made(&mut report, &made);
        self.announce(report, Baseline { edition: intent.saved, open })
    }

    pub fn review(
        &mut self,
        mut edition: Edition,
        held: &LastGood,
        files: &mut Files<'_>,
    ) -> Result<Outcome, End> {
        let mut report = self.compare(&edition.version, files);
        let attempt = if report.blocks() {
            repair::attempt(&edition, &self.baseline, held, files, &mut self.store)
        } else {
            Attempt::NotAsked
        };
        match &attempt {
            Attempt::Raced(path) if self.races < MAX_RACES => {
                self.races += 1;
                return Ok(Outcome::Overtaken(path.clone()));
            }
            Attempt::Made { version, .. } => {
                edition.version = version.clone();
                report = self.compare(version, files);
            }
            _ => {}
        }
        self.races = 0;

        let open = open::after(&self.baseline.open, &report);
        self.patches.publish(&mut report, files, &self.store);
        if mem::replace(&mut self.has_listed_open, true) && !self.args.contents.all {
            open::keep_news(&mut report);
        }
        attempt.annotate(&mut report);
        report.diagnostics.retain(|found| !held.errors.contains(found));
        report.diagnostics.splice(..0, held.errors.iter().cloned());
        self.announce(report, Baseline { edition, open })?;
        Ok(Outcome::Announced)
    }

    /// A report with no review behind it.
    pub fn complain(&self, diagnostics: Vec<Diagnostic>) -> Result<(), End> {
        let report = Report { diagnostics, ..Report::empty(Scope::Change) };
        self.announcer.announce(&report, self.baseline.open.len(), || {})
    }

    /// Puts back what others have removed from `.rulewarden/`.
    pub fn restore(&mut self, files: &Files<'_>) {
        self.patches.restore(files);
        if !self.store.has_manifest()
            && let Err(error) = self.store.save(&self.baseline, None)
        {
            tracing::warn!("{}", not_stored(&error));
        }
    }

    fn compare(&self, new: &Version, files: &Files<'_>) -> Report {
        let parents = vec![self.baseline.edition.version.clone()];
        let (change, contents) = (Change { new: new.clone(), parents }, &self.args.contents);
        let followed = open::followed(&self.baseline.open);
        files.host.review_following(&change, contents, Detail::Nowhere, &followed)
    }

    fn announce(&mut self, mut report: Report, next: Baseline) -> Result<(), End> {
        let mut stored = self.store.prepare(&next, None);
        if let Err(error) = &stored {
            report.diagnostics.push(Diagnostic::general(Level::Warning, not_stored(error)));
        }
        self.announcer.announce(&report, next.open.len(), || {
            if stored.is_ok() {
                stored = self.store.commit();
            }
        })?;
        self.baseline = next;
        match stored {
            Ok(()) => self.store.sweep(),
            Err(error) => tracing::warn!("{}", not_stored(&error)),
        }
        Ok(())
    }
}

/// Every other command takes its root from the current folder.
fn hints(args: &Args, files: &Files<'_>) -> Hints {
    let paths = if files.folder.is_root() { &[] } else { std::slice::from_ref(&args.folder) };
    let root = files.host.workspace.root();
    let is_here = Workspace::current().is_ok_and(|current| current.root() == root);
    Hints { folder: (!is_here).then(|| root.display().to_string()), ..files.host.hints(paths) }
}

fn not_stored(error: &io::Error) -> String {
    format!("cannot store the baseline, so a restart may announce conflicts again: {error}")
}
