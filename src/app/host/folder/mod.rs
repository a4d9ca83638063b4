//! The rule files as they are on disk, kept current with as little reading as the changes allow.
//!
//! A place is always watched before it is last read, so no change falls between the two.

mod batch;
mod inbox;
mod interest;
mod last_good;
mod monitor;
mod poll;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use batch::{Batch, Touch};
pub(crate) use inbox::Inbox;
use interest::Interest;
pub(crate) use last_good::LastGood;
pub(crate) use monitor::{Monitor, Target};

use crate::app::fatal::Fatal;
use crate::app::host::baseline::Settings;
use crate::app::host::{Analysis, Host};
use crate::app::limits::MAX_WALKS;
use crate::app::load::{self, Selection};
use crate::app::source::{self, Workspace};
use crate::program::diagnostic::Diagnostic;
use crate::program::{File, Member, RelPath, Version, config};

/// Files that stand in for what is on disk at their paths.
pub(crate) type StandIns = BTreeMap<RelPath, Arc<File>>;

pub(crate) struct Files {
    /// The watched folder, as it was named.
    place: PathBuf,
    pub host: Host,
    /// The same from the root.
    pub folder: RelPath,
    /// The one file in it that is read, with what that brings. `None` to read them all.
    alone: Option<RelPath>,
    /// The last good ones.
    pub settings: Settings,
    /// What is wrong with the configuration on disk.
    pub settings_errors: Vec<Diagnostic>,
    /// Syntax errors and all.
    pub seen: Version,
    pub interest: Interest,
    pub monitor: Monitor,
}

impl Files {
    /// It has read nothing yet.
    pub fn new(place: &Path, analysis: &Analysis, monitor: Monitor) -> Result<Self, Fatal> {
        let (workspace, folder) = find(place)?;
        Ok(Self {
            place: place.to_owned(),
            host: Host::unconfigured(workspace, analysis),
            folder,
            alone: None,
            settings: Settings::default(),
            settings_errors: Vec::new(),
            seen: Version::default(),
            interest: Interest::default(),
            monitor,
        })
    }

    /// The same, where `place` may also be a file, which need not exist.
    pub fn of_file_or_folder(
        place: &Path,
        analysis: &Analysis,
        monitor: Monitor,
    ) -> Result<Self, Fatal> {
        let Some(folder) = place.parent().filter(|_| !place.is_dir()) else {
            return Self::new(place, analysis, monitor);
        };
        let files = Self::new(folder, analysis, monitor)?;
        Ok(Self { alone: Some(RelPath::between(files.host.workspace.root(), place)), ..files })
    }

    pub fn selection(&self) -> Selection {
        let folders = self.alone.is_none().then(|| self.folder.clone());
        Selection { files: Vec::from_iter(self.alone.clone()), folders: Vec::from_iter(folders) }
    }

    /// Whether a file at this path would be read for its name alone.
    pub fn would_read(&self, path: &RelPath) -> bool {
        let is_covered = || path.is_within(&self.folder) && self.settings.config.covers(path);
        self.alone.as_ref().map_or_else(is_covered, |alone| alone == path)
    }

    /// With no folder named, `check` reads the whole root, and a user expects the same here.
    pub fn warn_of_unwatched(&self) {
        if self.folder.is_root() || std::env::current_dir().is_ok_and(|here| here != self.place) {
            return;
        }
        let is_unread =
            |path: &RelPath| self.seen.config.covers(path) && self.seen.member(path).is_none();
        let workspace = &self.host.workspace;
        let unread = workspace.work_tree().list(&RelPath::default(), is_unread).paths;
        if let Some(example) = unread.iter().find(|path| !path.is_within(&self.folder)) {
            tracing::warn!(
                "only `{}` is watched, so rule files such as `{example}` are not compared; to read them too, watch `{}`",
                self.folder,
                workspace.root().display()
            );
        }
    }

    /// Finds the folder and its root again, which may both be others by now.
    pub fn relocate(&mut self) -> Result<(), Fatal> {
        (self.host.workspace, self.folder) = find(&self.place)?;
        Ok(())
    }

    /// Watches and reads everything afresh.
    pub fn rescan(&mut self) {
        self.monitor.clear();
        self.survey();
        match Settings::read(&self.host.workspace, self.host.analysis.config.as_deref()) {
            Ok(settings) => {
                self.settings_errors.clear();
                if settings.bytes != self.settings.bytes {
                    self.settings = settings;
                    self.survey();
                }
            }
            Err(Fatal(errors)) => self.settings_errors = errors,
        }
        // Once, so that all versions share it and compare as the same.
        self.settings.config = self.host.loader.overridden(self.settings.config.clone());
        self.reload(|_| false);
    }

    /// Reads the batch's files, and no others.
    pub fn update(&mut self, batch: &Batch) {
        match self.read(batch).and_then(|changed| amended(&self.seen, &changed)) {
            Some(version) => self.seen = version,
            None => {
                batch.files().for_each(|path| self.interest.add_link(path));
                self.reload(|member| !batch.has(&member.path));
            }
        }
    }

    /// What is seen, but for these files.
    pub fn with(&mut self, stand_ins: &StandIns) -> Version {
        amended(&self.seen, stand_ins).unwrap_or_else(|| {
            let version = self.load(stand_ins, |member| !stand_ins.contains_key(&member.path));
            // They may include what the files on disk no longer do.
            self.interest.add_members(&version);
            self.monitor.add(self.interest.targets());
            version
        })
    }

    pub fn on_disk(&self, path: &RelPath) -> PathBuf {
        self.host.workspace.root().join(path.as_path())
    }

    /// `None` unless all were members, and still are plain files.
    fn read(&mut self, batch: &Batch) -> Option<StandIns> {
        let stay = |path| {
            self.seen.member(path).is_some()
                && self.on_disk(path).symlink_metadata().is_ok_and(|found| found.is_file())
        };
        if batch.is_bulk() || !batch.files().all(stay) {
            return None;
        }
        let contents = batch.files().map(|path| source::read_file(&self.on_disk(path)).ok());
        let contents = contents.collect::<Option<_>>()?;
        Some(batch.files().cloned().zip(self.host.loader.files(contents)).collect())
    }

    fn survey(&mut self) {
        let (root, config) = (self.host.workspace.root(), &self.settings.config);
        let mut interest = Interest::new(root, config.clone());
        let config_file = root.join(config::FILE_NAME);
        interest.add_anchor(self.host.analysis.config.as_ref().unwrap_or(&config_file));
        interest.add_anchor(&self.place);
        for above in self.folder.as_path().ancestors().skip(1) {
            interest.add_anchor(&root.join(above).join(".gitignore"));
        }
        if let Some(file) = &self.alone {
            interest.add_anchor(&self.on_disk(file));
            self.interest = interest;
            return;
        }
        // A `[[program]]` and `instances` bring files from anywhere in the root.
        let is_alone = config.programs.is_empty() && config.declarations.instances.is_none();
        let top = if is_alone { &self.folder } else { &RelPath::default() };
        interest.add_folder(top);
        self.monitor.add(interest.targets());

        let snapshot = self.host.workspace.work_tree();
        for walk in 1.. {
            let listing = snapshot.list(top, |path| config.covers(path));
            listing.folders.iter().for_each(|folder| interest.add_folder(folder));
            listing.paths.iter().for_each(|path| interest.add_link(path));
            // A folder that was not watched may have gained another since it was listed.
            if !self.monitor.add(interest.targets()) {
                break;
            } else if walk == MAX_WALKS {
                self.monitor.ask_for_rescan();
                break;
            }
        }
        self.interest = interest;
    }

    fn reload(&mut self, is_unchanged: impl Fn(&Member) -> bool) {
        self.seen = self.load(&StandIns::new(), is_unchanged);
        loop {
            self.interest.add_members(&self.seen);
            if !self.monitor.add(self.interest.targets()) {
                break;
            }
            self.seen = self.load(&StandIns::new(), |_| false);
        }
    }

    fn load(&mut self, stand_ins: &StandIns, is_unchanged: impl Fn(&Member) -> bool) -> Version {
        let mut snapshot = self.host.workspace.work_tree();
        for (path, file) in stand_ins {
            snapshot.supply(path.clone(), file.text.bytes().to_vec());
        }
        let selection = self.selection();
        let unchanged = self.seen.members.iter().filter(|member| is_unchanged(member));
        let config = self.settings.config.clone();
        self.host.loader.version_reusing(config, &snapshot, &selection, unchanged)
    }
}

fn find(place: &Path) -> Result<(Workspace, RelPath), Fatal> {
    let failed = |cause: std::io::Error| Fatal::at_path("watch", place, cause);
    if !place.metadata().map_err(failed)?.is_dir() {
        return Err(Fatal::at_path("watch", place, "it is a file; name its folder"));
    }
    let workspace = Workspace::containing(place).map_err(failed)?;
    let folder = workspace.locate(place).map_err(failed)?;
    Ok((workspace, folder))
}

/// The version with these files swapped in, where loading it again would change nothing else.
fn amended(version: &Version, files: &StandIns) -> Option<Version> {
    let mut amended = version.clone();
    for (path, new) in files {
        let old = &mut amended.members.get_mut(version.index_of(path)?)?.file;
        let included = |file: &File| -> Vec<_> {
            file.includes.iter().map(|include| include.path.clone()).collect()
        };
        // A second member with the same content may be a link to this one.
        let sharers = version.members.iter().filter(|member| Arc::ptr_eq(&member.file, old));
        let protected = |file| load::protected_heads_in(file, &version.config.policy);
        let is_simple = included(old) == included(new)
            && protected(old) == protected(new)
            && old.text.encoding() == new.text.encoding()
            && sharers.count() == 1
            && version.diagnostics.iter().all(|found| found.file.as_ref() != Some(path));
        if !is_simple {
            return None;
        }
        *old = new.clone();
    }
    Some(amended)
}

/// Whether a review of one against the other could have nothing to say.
pub(crate) fn same(a: &Version, b: &Version) -> bool {
    let same_member = |(a, b): (&Member, &Member)| {
        Arc::ptr_eq(&a.file, &b.file)
            && (&a.path, a.role, &a.includes) == (&b.path, b.role, &b.includes)
    };
    Arc::ptr_eq(&a.config, &b.config)
        && a.diagnostics == b.diagnostics
        && a.members.len() == b.members.len()
        && a.members.iter().zip(&b.members).all(same_member)
}
