//! One rule base as the editor has it: the files on disk, with the buffers laid over them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::documents::Documents;
use super::remark::{self, Identity, Place, Remark, Texts};
use super::typing::steadied;
use crate::analysis::report::{Report, Status};
use crate::analysis::review::Listing;
use crate::app::cancel::Cancel;
use crate::app::drift::Drift;
use crate::app::fatal::Fatal;
use crate::app::host::Analysis;
use crate::app::host::folder::{Batch, Files, Monitor, StandIns, Touch, same};
use crate::app::limits::TYPING_PAUSE;
use crate::app::load::Change;
use crate::app::source::ObjectId;
use crate::program::diagnostic::Diagnostic;
use crate::program::vocabulary::Verdict;
use crate::program::{Member, RelPath, Version, config};
use crate::syntax::text::Text;

pub(super) struct Project {
    pub files: Files,
    /// What the editor shows.
    pub typed: Version,
    /// What is reviewed: the same without half-typed rules, against `HEAD`.
    pub change: Change,
    head: Vec<ObjectId>,
    /// The text of the configuration on disk, good or not.
    pub config: Arc<Text>,
    /// Whether a buffer or a file may have changed since the two were laid together.
    pub is_stale: bool,
    pub stage: Stage,
    /// For all work on this state of the text.
    pub cancel: Cancel,
    /// On `typed`.
    pub remarks: Vec<Remark>,
    /// Those that the reviews gave, on the text that they were given.
    reviewed: Vec<Remark>,
    /// On the half-typed rules that have no syntax error.
    run_on: Vec<Remark>,
    quick: Vec<Remark>,
    /// What the last full review added to its quick one, and what it took back. Both hold until
    /// the next full review, so that nothing flickers in between.
    late: Vec<Remark>,
    overruled: FxHashSet<Identity>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The quick review has to start, whatever the buffers hold.
    Due,
    InQuickReview,
    /// The full review starts at this time.
    Paused(Instant),
    /// The full review is under way, or over.
    Reviewed,
}

impl Project {
    /// `place` is a folder, or a file that is read with nothing but what it brings.
    pub fn open(place: &Path, analysis: &Analysis) -> Result<Self, Fatal> {
        let monitor = Monitor::with_events(Arc::default());
        let files = Files::of_file_or_folder(place, analysis, monitor)?;
        let mut project = Self {
            files,
            typed: Version::default(),
            change: Change::check(Version::default()),
            head: Vec::new(),
            config: Arc::new(Text::decode(Vec::new())),
            is_stale: true,
            stage: Stage::Due,
            cancel: Cancel::default(),
            remarks: Vec::new(),
            reviewed: Vec::new(),
            run_on: Vec::new(),
            quick: Vec::new(),
            late: Vec::new(),
            overruled: FxHashSet::default(),
        };
        project.rescan();
        project.change.new = project.files.seen.clone();
        Ok(project)
    }

    pub fn root(&self) -> &Path {
        self.files.host.workspace.root()
    }

    /// The member at this path.
    pub fn file(&self, path: &Path) -> Option<RelPath> {
        Some(RelPath::between(self.root(), path)).filter(|file| self.typed.member(file).is_some())
    }

    /// Takes in what has changed on disk or in git, and at these paths in any case.
    pub fn look(&mut self, told: &[PathBuf]) {
        let now = Instant::now();
        let (mail, mut batch) = (self.files.monitor.wait(Some(now)), Batch::new(Duration::ZERO));
        let touches =
            mail.paths.keys().chain(told).filter_map(|path| self.files.interest.touch(path));
        touches.chain(mail.lost.then_some(Touch::Layout)).for_each(|touch| batch.add(touch, now));
        if batch.changes_layout() || self.head != self.commits() {
            self.rescan();
        } else if batch.due().is_some() {
            self.files.update(&batch);
            self.is_stale = true;
        }
    }

    fn commits(&self) -> Vec<ObjectId> {
        self.files.host.workspace.repo().and_then(|repo| repo.parents()).unwrap_or_default()
    }

    fn rescan(&mut self) {
        // A folder that has gone is read as an empty one.
        _ = self.files.relocate();
        self.files.rescan();
        let config = self.files.on_disk(&self.config_path());
        let bytes = crate::app::source::read_file(&config).unwrap_or_default();
        let head = self.commits();
        if head != self.head || bytes != self.config.bytes() {
            (self.config, self.head, self.stage) =
                (Arc::new(Text::decode(bytes)), head, Stage::Due);
        }
        self.is_stale = true;
        let selection = self.files.selection();
        self.change.parents =
            self.files.host.against_head(self.files.seen.clone(), &selection).parents;
    }

    pub fn config_path(&self) -> RelPath {
        let broken = self.files.settings_errors.iter().find_map(|error| error.file.clone());
        let known = broken.or_else(|| self.files.settings.config.path.clone());
        known.unwrap_or_else(|| RelPath::new(config::FILE_NAME))
    }

    /// Lays the buffers over the files. If what is reviewed has changed, all work on it is
    /// cancelled, and a new review is due.
    pub fn refresh(&mut self, documents: &Documents) {
        let buffers = documents.open.iter().filter_map(|(path, document)| {
            let file = RelPath::between(self.root(), path);
            // To open a file that is ignored or excluded does not make it part of the program.
            let counts = self.files.seen.member(&file).is_some()
                || self.typed.member(&file).is_some()
                || self.files.would_read(&file) && !path.exists();
            counts.then(|| (file, document.text.clone().into_bytes()))
        });
        let (paths, contents): (Vec<_>, _) = buffers.unzip();
        let mut buffers: StandIns =
            paths.into_iter().zip(self.files.host.loader.files(contents)).collect();
        self.typed = self.files.with(&buffers);

        let mut steady = StandIns::new();
        self.run_on.clear();
        for Member { path, file, .. } in &self.typed.members {
            let is_own = |other: &&Member| Arc::ptr_eq(&other.file, file);
            let Some(good) = self.change.new.member(path).filter(|good| !is_own(good)) else {
                continue;
            };
            let is_saved = self.files.seen.member(path).as_ref().is_some_and(is_own);
            if let Some((stand_in, run_on)) = steadied(file, &good.file, is_saved) {
                let place = |span| Place { file: path.clone(), text: file.text.clone(), span };
                self.run_on.extend(run_on.into_iter().map(place).map(Remark::run_on));
                steady.insert(path.clone(), stand_in);
            }
        }
        let new = if steady.is_empty() {
            self.typed.clone()
        } else {
            buffers.append(&mut steady);
            self.files.with(&buffers)
        };
        self.is_stale = false;
        if self.stage == Stage::Due || !same(&new, &self.change.new) {
            std::mem::take(&mut self.cancel).set();
            (self.change.new, self.stage) = (new, Stage::Due);
        } else {
            self.show();
        }
    }

    pub fn take_quick(&mut self, mut report: Report) {
        let resolved = report.findings.iter().filter(|found| found.status == Status::Resolved);
        let resolved: FxHashSet<_> = resolved.map(|finding| Some(finding.id)).collect();
        // clingo may yet show that these are harmless.
        report.findings.retain(|finding| finding.verdict() != Verdict::Possible);
        self.quick = self.texts().remarks(&report);

        let mut shown = self.quick.clone();
        shown.retain(|remark| !self.overruled.contains(&remark.identity()));
        let identities: FxHashSet<_> = shown.iter().map(Remark::identity).collect();
        let ids: FxHashSet<_> = shown.iter().map(Remark::id).chain(resolved).flatten().collect();
        let mut late = std::mem::take(&mut self.late);
        late.retain(|remark| match remark.id() {
            Some(id) => !ids.contains(&id),
            None => !identities.contains(&remark.identity()),
        });
        self.late = self.carried(late);
        shown.extend(self.late.iter().cloned());
        self.reviewed = shown;
        self.show();
        self.stage = Stage::Paused(Instant::now() + TYPING_PAUSE);
    }

    /// Gives what the report says of no file in particular.
    pub fn take_full(&mut self, report: Report, listing: Listing) -> Vec<Diagnostic> {
        let mut full = self.texts().remarks(&report);
        if listing == Listing::New {
            // It says nothing of what `HEAD` has too.
            let said: FxHashSet<_> = full.iter().map(Remark::identity).collect();
            let is_old = |own: &Remark| {
                own.finding.as_ref().is_none_or(|own| own.status == Status::Existing)
            };
            let late = std::mem::take(&mut self.late).into_iter();
            full.extend(late.filter(|own| is_old(own) && !said.contains(&own.identity())));
        }
        let [quick, all] = [&self.quick, &full]
            .map(|remarks| remarks.iter().map(Remark::identity).collect::<FxHashSet<_>>());
        self.late = full.iter().filter(|own| !quick.contains(&own.identity())).cloned().collect();
        self.overruled = &quick - &all;
        self.reviewed = full;
        self.show();
        let all = report.diagnostics.into_iter().chain(self.files.settings_errors.iter().cloned());
        all.filter(|found| found.file.is_none()).collect()
    }

    fn show(&mut self) {
        let (texts, errors) = (self.texts(), self.files.settings_errors.iter());
        let mut remarks = remark::syntax_errors(&self.typed, &self.change.parents);
        remarks.extend(errors.filter_map(|error| texts.diagnostic(error)));
        remarks.extend(self.run_on.iter().cloned().chain(self.carried(self.reviewed.clone())));
        remarks.sort_by_cached_key(|remark| (remark.place.span, remark.id()));
        self.remarks = remarks;
    }

    fn texts(&self) -> Texts<'_> {
        Texts { version: &self.change.new, config: &self.config }
    }

    /// The remarks on the text as it is typed, but for those whose own text is gone.
    fn carried(&self, mut remarks: Vec<Remark>) -> Vec<Remark> {
        let mut carrier = self.carrier();
        remarks.retain_mut(|remark| {
            remark.related.retain_mut(|(place, _)| carrier(place));
            carrier(&mut remark.place)
        });
        remarks
    }

    /// Moves a place to the text as it is typed, and says whether it is still there.
    pub fn carrier(&self) -> impl FnMut(&mut Place) -> bool {
        // Each keeps its text alive, so that no other gets the same address.
        let mut drifts: FxHashMap<(RelPath, *const Text), (Arc<Text>, Drift)> =
            FxHashMap::default();
        move |place| {
            let Some(text) = self.typed.member(&place.file).map(|member| &member.file.text) else {
                return Arc::ptr_eq(&place.text, &self.config);
            };
            if Arc::ptr_eq(text, &place.text) {
                return true;
            }
            let (old, new) = (place.text.as_str(), text.as_str());
            let (_, drift) =
                drifts.entry((place.file.clone(), Arc::as_ptr(&place.text))).or_insert_with(|| {
                    (place.text.clone(), Drift::between(old, new).narrowed(old, new))
                });
            let was_empty = place.span.range().is_empty();
            (place.span, place.text) = (drift.carry(place.span), text.clone());
            was_empty || !place.span.range().is_empty()
        }
    }
}

/// A running clingo is ended with its project.
impl Drop for Project {
    fn drop(&mut self) {
        self.cancel.set();
    }
}
