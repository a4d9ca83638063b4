//! The policy, applied to what a save brings.

use rustc_hash::FxHashSet;

use super::files::{Files, StandIns};
use super::last_good::LastGood;
use crate::analysis::report::{Fate, Finding, Report, Status};
use crate::app::host::baseline::manifest::{Name, Repair};
use crate::app::host::baseline::{Baseline, Edition, Intent, Store};
use crate::app::host::repairs::{self, Authority, Draft, Reach, Repaired, SaveError, Saved, Terms};
use crate::app::load::Change;
use crate::program::config::Auto;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{RelPath, Version};

pub(super) enum Attempt {
    NotAsked,
    HeldBack(Repaired),
    /// The files on disk now make up `version`.
    Made {
        repaired: Repaired,
        patches: Saved,
        version: Version,
    },
    /// This file was saved again first.
    Raced(RelPath),
    Failed(String),
}

pub(super) fn attempt(
    saved: &Edition,
    baseline: &Baseline,
    held: &LastGood,
    files: &mut Files<'_>,
    store: &mut Store,
) -> Attempt {
    if saved.version.config.policy.auto == Auto::Off {
        return Attempt::NotAsked;
    }
    let change =
        Change { new: saved.version.clone(), parents: vec![baseline.edition.version.clone()] };
    let obstacle = |path: &RelPath| {
        held.stand_ins.contains_key(path).then(|| format!("`{path}` is in the middle of an edit"))
    };
    let terms = Terms { reach: Reach::New, obstacle: &obstacle };
    let repaired = repairs::by_policy(&files.host, &change, terms);
    if repaired.is_empty() {
        return Attempt::HeldBack(repaired);
    }

    let intent = Intent { saved: saved.clone(), repairs: intended(&repaired.draft) };
    if let Err(error) = store.save(baseline, Some(&intent)) {
        return Attempt::Failed(format!("cannot store the baseline: {error}"));
    }
    let patches = match repairs::save(&repaired.draft, Authority::Policy("rulewarden watch")) {
        Ok(patches) => patches,
        Err(error) => {
            // Otherwise a restart could take a person's own edit for this repair.
            _ = store.save(baseline, None);
            return match error {
                SaveError::Changed(path) => Attempt::Raced(path),
                error => Attempt::Failed(error.to_string()),
            };
        }
    };

    // What was written counts as seen, so the events that it causes find no change.
    let edited = repaired.draft.files();
    let contents = edited.values().map(|file| file.text.bytes().to_vec()).collect();
    let written: StandIns = edited.keys().cloned().zip(files.host.loader.files(contents)).collect();
    files.seen = files.with(&written);
    Attempt::Made { repaired, patches, version: files.with(&held.stand_ins) }
}

fn intended(draft: &Draft) -> Vec<Repair> {
    let repairs = draft.steps().iter().flat_map(|step| {
        step.repair.proposals.iter().map(|proposal| Repair {
            proposal: proposal.id.to_string(),
            file: Name::of(&proposal.rule().file),
            replacement: step.repair.replacement.clone(),
        })
    });
    repairs.collect()
}

impl Attempt {
    /// Completes the report on the files as they are after it.
    pub fn annotate(self, report: &mut Report) {
        let failure = match self {
            Self::NotAsked => return,
            Self::HeldBack(repaired) => return repaired.annotate(report),
            Self::Made { repaired, patches, .. } => {
                let steps = repaired.draft.steps().iter();
                let brought: Vec<_> = steps.flat_map(|step| &step.repair.conflicts).collect();
                let ids: FxHashSet<_> = brought.iter().map(|conflict| conflict.id).collect();
                report
                    .findings
                    .retain(|found| found.status != Status::Resolved || !ids.contains(&found.id));
                repaired.annotate(report);
                patches.name_patches(&repaired.draft, report);
                // Every conflict is `new` once and `resolved` once; these are both at a time.
                let as_new = |found: &Finding| Finding { blocks: false, ..found.clone() };
                report.findings.splice(..0, brought.into_iter().map(as_new));
                return;
            }
            Self::Raced(path) => format!("`{path}` was saved again each time"),
            Self::Failed(cause) => cause,
        };
        let message = format!("the policy's repairs were not written: {failure}");
        report.diagnostics.push(Diagnostic::general(Level::Warning, message));
    }
}

/// The proposals of an intent that have reached the disk.
pub(super) fn made<'a>(intent: &'a Intent, seen: &Version) -> FxHashSet<&'a str> {
    let copies = |version: &Version, repair: &Repair| {
        version
            .member(&repair.file.path())
            .map_or(0, |found| found.file.text.as_str().matches(&repair.replacement).count())
    };
    let is_made = |repair: &&Repair| copies(seen, repair) > copies(&intent.saved.version, repair);
    intent.repairs.iter().filter(is_made).map(|repair| repair.proposal.as_str()).collect()
}

/// For a report on the files as they were before those repairs, which no other proposal fits.
pub(super) fn mark_made(report: &mut Report, made: &FxHashSet<&str>) {
    report.proposals.retain(|proposal| made.contains(proposal.id.to_string().as_str()));
    for proposal in &mut report.proposals {
        proposal.fate = Fate::Applied;
        let conflicts = report.findings.iter_mut();
        conflicts.filter(|c| proposal.resolves.contains(&c.id)).for_each(|c| c.blocks = false);
    }
    let message = "the daemon was stopped after it had repaired this change, and before its report";
    report.diagnostics.push(Diagnostic::general(Level::Note, message));
}
