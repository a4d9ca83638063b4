//! One review, from the saved files to the next baseline.
//!
//! The order is what makes a kill harmless: the intent to repair, the repairs, the patches, the
//! report, and only then the baseline. Until that last step a restart finds the same findings.

use std::path::PathBuf;
use std::{io, mem};

use rustc_hash::FxHashSet;

use super::failing::{self, Failing};
use super::intent::{self, Intent};
use super::known::Known;
use super::open::{self, Patches};
use super::store::{Baseline, Edition, Store};
use crate::analysis::report::{Age, Finding, Report, Scope, Status};
use crate::analysis::review::Detail;
use crate::app::host::Contents;
use crate::app::host::folder::{Files, LastGood, StandIns};
use crate::app::host::repairs::{self, Authority, Draft, SaveError};
use crate::app::limits::MAX_RACES;
use crate::app::load::Change;
use crate::app::source::STATE_FOLDER;
use crate::program::{RelPath, Version};

pub(crate) struct Reviewer {
    contents: Contents,
    pub baseline: Baseline,
    pub store: Store,
    pub patches: Patches,
    /// Whether a report has listed what is open since the start.
    has_listed_open: bool,
    races: u32,
}

/// A report, and the baseline that holds once it is out.
pub(crate) struct Update {
    pub report: Report,
    next: Baseline,
}

/// This file was saved again before it could be repaired. Nothing was written.
pub(crate) struct Overtaken(pub RelPath);

impl Reviewer {
    pub fn new(store: Store, contents: Contents, patches: Option<PathBuf>) -> Self {
        let (baseline, patches) = (Baseline::default(), Patches::new(patches));
        Self { contents, baseline, store, patches, has_listed_open: false, races: 0 }
    }

    /// The very first report: whatever is there is nobody's news.
    pub fn take_stock(&mut self, files: &Files) -> Update {
        let check = Change::check(files.seen.clone());
        let mut report = files.host.review(&check, &self.contents, Detail::Nowhere);
        report.scope = Scope::Change;
        for finding in &mut report.findings {
            (finding.status, finding.blocks) = (Status::Existing, false);
            finding.statements.iter_mut().for_each(|rule| rule.age = Age::Old);
        }
        // Following an old base's every conflict would slow each save down.
        let mut nothing = Report::empty(Scope::Change);
        let followed = if self.contents.all { &mut report } else { &mut nothing };
        self.patches.publish(followed, files, &self.store);
        let open = open::after(&[], followed);
        self.has_listed_open = true;
        let edition = Edition { version: check.new, settings: files.settings.clone() };
        let failing = Vec::from_iter(Failing::of(&report, Status::Existing, None));
        Update { report, next: Baseline { edition, open, failing, known: Known::default() } }
    }

    /// The report on repairs that were made before the last stop, and never reported.
    pub fn resume(&self, intent: Intent, files: &Files) -> Option<Update> {
        let made = Some(intent.made(&files.seen)).filter(|made| !made.is_empty())?;
        let mut report = self.compare(&intent.saved.version, files);
        let next = self.next(intent.saved.clone(), &mut report, files);
        open::keep_news(&mut report);
        intent::mark_made(&mut report, &made);
        Some(Update { report, next })
    }

    pub fn review(
        &mut self,
        mut edition: Edition,
        held: &LastGood,
        files: &mut Files,
    ) -> Result<Update, Overtaken> {
        let mut report = self.compare(&edition.version, files);
        let is_asked = repairs::are_called_for(&edition.version, &report);
        let mut repaired = None;
        match is_asked.then(|| self.repair(&edition, held, files)).transpose() {
            Ok(draft) => repaired = draft,
            Err(SaveError::Changed(path)) if self.races < MAX_RACES => {
                self.races += 1;
                return Err(Overtaken(path));
            }
            Err(error) => report.warn(error.to_string()),
        }
        self.races = 0;
        if let Some(edited) = repaired.as_ref().map(Draft::files).filter(|all| !all.is_empty()) {
            // What was written counts as seen, so the events that it causes find no change.
            let contents = edited.values().map(|file| file.text.bytes().to_vec()).collect();
            let written: StandIns =
                edited.keys().cloned().zip(files.host.loader.files(contents)).collect();
            files.seen = files.with(&written);
            edition.version = files.with(&held.stand_ins);
            report = self.compare(&edition.version, files);
        }

        let next = self.next(edition, &mut report, files);
        self.patches.publish(&mut report, files, &self.store);
        if mem::replace(&mut self.has_listed_open, true) && !self.contents.all {
            open::keep_news(&mut report);
        }
        repaired.inspect(|draft| add_repairs(draft, &mut report));
        report.diagnostics.retain(|found| !held.errors.contains(found));
        report.diagnostics.splice(..0, held.errors.iter().cloned());
        Ok(Update { report, next })
    }

    /// Writes what the policy allows.
    fn repair(
        &mut self,
        saved: &Edition,
        held: &LastGood,
        files: &Files,
    ) -> Result<Draft, SaveError> {
        let obstacle = |path: &RelPath| {
            let is_held = held.stand_ins.contains_key(path);
            is_held.then(|| format!("`{path}` is in the middle of an edit"))
        };
        let mut draft = files.host.repair(&self.change(&saved.version), &obstacle);
        if !draft.is_empty() {
            let stored = self.store.save(&self.baseline, Some(&Intent::of(saved, &draft)));
            stored.map_err(|error| SaveError::Io(RelPath::new(STATE_FOLDER), error))?;
            // Otherwise a restart could take a person's own edit for this repair.
            let forget = |_: &SaveError| _ = self.store.save(&self.baseline, None);
            draft.save(Authority::Policy("rulewarden watch")).inspect_err(forget)?;
        }
        Ok(draft)
    }

    /// Puts back what others have removed from `.rulewarden/`.
    pub fn restore(&mut self, files: &Files) {
        self.patches.restore(files);
        if !self.store.has_manifest()
            && let Err(error) = self.store.save(&self.baseline, None)
        {
            tracing::warn!("{}", not_stored(&error));
        }
    }

    fn change(&self, new: &Version) -> Change {
        Change { new: new.clone(), parents: vec![self.baseline.edition.version.clone()] }
    }

    /// A review against the baseline that also lists the open conflicts.
    fn compare(&self, new: &Version, files: &Files) -> Report {
        let review = |known: &Known| {
            let followed = open::followed(&self.baseline.open, &known.ids());
            files.host.review_following(
                &self.change(new),
                &self.contents,
                Detail::Nowhere,
                &followed,
            )
        };
        let is_alike = new.config == self.baseline.edition.version.config;
        let mut known =
            if is_alike { self.baseline.known.clone().carried(new) } else { Known::default() };
        let mut report = review(&known);
        if known.forget_neighbours(&report) {
            report = review(&known);
        }
        known.complete(&mut report);
        report
    }

    /// Adds the open failures to the report on `edition`, and gives the baseline after it.
    fn next(&self, edition: Edition, report: &mut Report, files: &Files) -> Baseline {
        let (open, known) = (open::after(&self.baseline.open, report), Known::of(report));
        let failing =
            failing::follow(&self.baseline, &edition.version, &files.host, &self.contents, report);
        Baseline { edition, open, failing, known }
    }

    /// Moves the baseline on. `announce` gets the report, the numbers of open findings, and what
    /// it must call once the report is as good as out.
    pub fn advance<E>(
        &mut self,
        Update { mut report, next }: Update,
        announce: impl FnOnce(&Report, [usize; 2], &mut dyn FnMut()) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut stored = self.store.prepare(&next, None);
        if let Err(error) = &stored {
            report.warn(not_stored(error));
        }
        announce(&report, next.count_open(), &mut || {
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

/// Every conflict is `new` once and `resolved` once; those that were repaired are both at a time.
fn add_repairs(draft: &Draft, report: &mut Report) {
    let brought: Vec<_> = draft.repairs().flat_map(|repair| &repair.findings).collect();
    let ids: FxHashSet<_> = brought.iter().map(|conflict| conflict.id).collect();
    report.findings.retain(|found| found.status != Status::Resolved || !ids.contains(&found.id));
    draft.annotate(report);
    let as_new = |found: &Finding| Finding { blocks: false, ..found.clone() };
    report.findings.splice(..0, brought.into_iter().map(as_new));
}

fn not_stored(error: &io::Error) -> String {
    format!("cannot store the baseline, so a restart may announce findings again: {error}")
}
