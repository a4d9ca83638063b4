//! The loop: wait until changes have settled, read them, and have them reviewed.

use std::convert::Infallible;
use std::io::ErrorKind;
use std::mem;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::announcer::Announcer;
use super::{Args, End};
use crate::analysis::report::{Report, Scope};
use crate::app::fatal::Fatal;
use crate::app::host::baseline::{Edition, Overtaken, Reviewer, Store, Update};
use crate::app::host::folder::{Batch, Files, Inbox, LastGood, Monitor, Target, Touch, same};
use crate::app::limits::POLL_INTERVAL;
use crate::app::source::STATE_FOLDER;
use crate::program::Version;
use crate::program::diagnostic::Diagnostic;

pub(super) struct Daemon<'a> {
    args: &'a Args,
    files: Files,
    reviewer: Reviewer,
    announcer: Announcer,
    batch: Batch,
    reported: Reported,
}

/// The state of the folder at the last report.
enum Reported {
    Nothing,
    Missing,
    Files { seen: Version, errors: Vec<Diagnostic> },
}

impl<'a> Daemon<'a> {
    /// Starts to watch, and gives the first report.
    pub fn start(args: &'a Args, inbox: Arc<Inbox>) -> Result<Self, End> {
        let monitor = if args.poll { Monitor::polling(inbox) } else { Monitor::with_events(inbox) };
        let files = Files::new(&args.folder, &args.analysis, monitor)?;
        let store = Store::open(files.host.workspace.root(), &files.folder)
            .map_err(|error| unusable(args, &error))?;
        let reviewer = Reviewer::new(store, args.contents.clone(), args.patches.clone());
        let announcer = Announcer::new(args, &files)?;
        let (batch, reported) = (Batch::new(args.debounce()), Reported::Nothing);
        let mut daemon = Self { args, files, reviewer, announcer, batch, reported };
        daemon.rescan();
        daemon.files.warn_of_unwatched();

        let loaded = daemon.reviewer.store.load(&mut daemon.files.host.loader);
        let Ok(Some((baseline, intent))) = loaded else {
            daemon.take_stock(loaded.err())?;
            return Ok(daemon);
        };
        if !daemon.files.settings_errors.is_empty() {
            daemon.files.settings = baseline.edition.settings.clone();
            daemon.rescan();
        }
        daemon.reviewer.baseline = baseline;
        if let Some(update) = intent.and_then(|made| daemon.reviewer.resume(made, &daemon.files)) {
            daemon.announce(update)?;
        }
        daemon.review(&Batch::new(args.debounce()))?;
        Ok(daemon)
    }

    /// Starts with no baseline. `damage` says why a stored one cannot be read.
    fn take_stock(&mut self, damage: Option<String>) -> Result<(), End> {
        if !self.files.settings_errors.is_empty() {
            return Err(Fatal(self.files.settings_errors.clone()).into());
        }
        let mut update = self.reviewer.take_stock(&self.files);
        if let Some(cause) = damage {
            let place = self.reviewer.store.set_aside();
            let message = format!(
                "the stored baseline cannot be read ({cause}), so it was set aside in `{}`; every \
                 finding that is there now counts as existing",
                place.map_err(|error| unusable(self.args, &error))?.display()
            );
            tracing::warn!("{message}");
            update.report.warn(message);
        }
        self.reported = Reported::Files { seen: self.files.seen.clone(), errors: vec![] };
        self.announce(update)
    }

    fn announce(&mut self, update: Update) -> Result<(), End> {
        let announcer = &self.announcer;
        self.reviewer
            .advance(update, |report, open, commit| announcer.announce(report, open, commit))
    }

    pub fn run(mut self) -> Result<Infallible, End> {
        tracing::info!("watching {}", self.args.folder.display());
        loop {
            let batch = self.settle()?;
            let started = Instant::now();
            if batch.changes_layout() || !self.is_in_place() {
                if let Err(failure) = self.relocate()? {
                    self.go_missing(failure)?;
                    continue;
                }
                self.rescan();
            } else {
                self.files.update(&batch);
            }
            self.review(&batch)?;
            tracing::info!("handled a change in {:.1?}", started.elapsed());
        }
    }

    /// Sleeps until there is something to look at.
    fn settle(&mut self) -> Result<Batch, End> {
        // What is above a missing folder may be missing too, and then no event announces it.
        let is_missing = matches!(self.reported, Reported::Missing);
        let retry = is_missing.then(|| Instant::now() + POLL_INTERVAL);
        loop {
            let mail = self.files.monitor.wait(self.batch.due().or(retry));
            if mail.stop {
                return Err(End::Stopped);
            }
            if mail.lost {
                tracing::info!("events were lost, so everything is read again");
                self.batch.add(Touch::Layout, Instant::now());
            }
            for (path, time) in mail.paths {
                if let Some(touch) = self.touch(&path) {
                    tracing::debug!("{} changed", path.display());
                    self.batch.add(touch, time);
                }
            }
            if self.batch.due().or(retry).is_some_and(|due| due <= Instant::now()) {
                let mut batch = mem::replace(&mut self.batch, Batch::new(self.args.debounce()));
                if is_missing {
                    batch.add(Touch::Layout, Instant::now());
                }
                return Ok(batch);
            }
        }
    }

    fn touch(&self, path: &Path) -> Option<Touch> {
        let Reviewer { store, patches, .. } = &self.reviewer;
        let is_state = path.starts_with(store.path()) || store.path().starts_with(path);
        if patches.misses(path) || (is_state && !store.is_intact()) {
            return Some(Touch::Layout);
        }
        self.files.interest.touch(path)
    }

    fn is_in_place(&self) -> bool {
        self.args.folder.is_dir() && self.reviewer.store.is_intact()
    }

    /// The inner error may pass. The outer one is that another daemon has taken over.
    fn relocate(&mut self) -> Result<Result<(), Fatal>, End> {
        if let Err(failure) = self.files.relocate() {
            return Ok(Err(failure));
        }
        match self.reviewer.store.reclaim(self.files.host.workspace.root(), &self.files.folder) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                Err(unusable(self.args, &error).into())
            }
            outcome => Ok(outcome.map_err(|error| unusable(self.args, &error))),
        }
    }

    fn rescan(&mut self) {
        self.files.rescan();
        let state = self.files.host.workspace.root().join(STATE_FOLDER);
        let store = Target::Folder(self.reviewer.store.path().to_owned());
        // If this fails, the first report that has a patch to write says why.
        let patches = self.reviewer.patches.create(&self.files).ok().map(Path::to_owned);
        let targets = [Target::Entry(state), store].into_iter().chain(patches.map(Target::Folder));
        self.files.monitor.add(targets);
    }

    /// The baseline stays, so a folder that is put back is compared with the one that went.
    fn go_missing(&mut self, Fatal(mut causes): Fatal) -> Result<(), End> {
        if matches!(mem::replace(&mut self.reported, Reported::Missing), Reported::Missing) {
            return Ok(());
        }
        for cause in &mut causes {
            cause.message += "; waiting for the folder to come back";
            tracing::warn!("{}", cause.message);
        }
        let report = Report { diagnostics: causes, ..Report::empty(Scope::Change) };
        self.announcer.announce(&report, self.reviewer.baseline.count_open(), &mut || {})
    }

    fn review(&mut self, batch: &Batch) -> Result<(), End> {
        let baseline = &self.reviewer.baseline.edition.version;
        let before = match &self.reported {
            Reported::Files { seen, .. } => seen,
            _ => baseline,
        };
        let mut held = LastGood::of(&self.files, batch, before, baseline);
        held.errors.extend(self.files.settings_errors.iter().cloned());
        let version = self.files.with(&held.stand_ins);
        if !self.is_in_place() {
            // What was read may be a folder on its way out.
            self.batch.add(Touch::Layout, Instant::now());
            return Ok(());
        }
        for path in &held.busy {
            self.batch.add(Touch::File(path.clone()), Instant::now());
        }
        if let Reported::Files { seen, errors } = &self.reported
            && *errors == held.errors
            && same(&version, baseline)
            && (same(seen, &self.files.seen) || !held.busy.is_empty())
        {
            self.reviewer.restore(&self.files);
            return Ok(());
        }

        let saved = Edition { version, settings: self.files.settings.clone() };
        match self.reviewer.review(saved, &held, &mut self.files) {
            Ok(update) => {
                self.announce(update)?;
                self.reported =
                    Reported::Files { seen: self.files.seen.clone(), errors: held.errors };
            }
            Err(Overtaken(path)) => self.batch.add(Touch::File(path), Instant::now()),
        }
        Ok(())
    }
}

fn unusable(args: &Args, error: &std::io::Error) -> Fatal {
    match error.kind() {
        ErrorKind::WouldBlock => Fatal::at_path("watch", &args.folder, error),
        _ => Fatal::at_path(
            "watch",
            &args.folder,
            format!("its state cannot be kept in `{STATE_FOLDER}/`: {error}"),
        ),
    }
}
