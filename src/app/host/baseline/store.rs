//! The baseline on disk: each content once, and a manifest that is replaced in one step.
//!
//! Content is written before the manifest that names it, and removed after the last that did.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::{fs, io, mem};

use rustc_hash::{FxHashMap, FxHashSet};

use super::failing::Failing;
use super::intent::Intent;
use super::known::Known;
use super::lock::Lock;
use super::manifest::{self, ConfigFile, Hash, Listing, Manifest, Name};
use super::manifest::{OpenConflict, OpenFailures, Repairing, RuleFile};
use super::reader::{Reader, Stored};
use super::settings::Settings;
use crate::app::host::state;
use crate::app::load::Loader;
use crate::program::{File, Member, RelPath, Version};

pub(super) const FOLDER: &str = "watch";
pub(super) const MANIFEST: &str = "baseline.json";
const NEXT_MANIFEST: &str = "next.json";
pub(super) const CONTENT: &str = "content";
const LOCK: &str = "lock";
const SET_ASIDE: &str = "unreadable";
/// These are copies of files whose own permissions may be strict.
const PRIVATE: u32 = 0o600;

/// A version, and the configuration that it was read under.
#[derive(Clone, Default)]
pub(crate) struct Edition {
    pub version: Version,
    pub settings: Settings,
}

/// What the next review compares with.
#[derive(Clone, Default)]
pub(crate) struct Baseline {
    pub edition: Edition,
    pub open: Vec<OpenConflict>,
    pub(super) failing: Vec<Failing>,
    /// Not stored, so the first review after a start judges all that is open.
    pub(super) known: Known,
}

impl Baseline {
    /// How many conflicts and how many failures were announced, and are not resolved.
    pub fn count_open(&self) -> [usize; 2] {
        let announced = self.failing.iter().filter(|group| group.since.is_some());
        [self.open.len(), announced.map(|group| group.ids.len()).sum()]
    }
}

pub(crate) struct Store {
    path: PathBuf,
    lock: Lock,
    /// Known to be on disk, and sound.
    stored: FxHashSet<Hash>,
    /// What the manifest that was last prepared names.
    used: FxHashSet<Hash>,
    /// By address. The weak pointer keeps another file from getting the same one.
    hashes: FxHashMap<*const File, (Weak<File>, Hash)>,
    has_manifest: bool,
    may_have_strays: bool,
}

impl Store {
    /// Each watched folder of a root has a store of its own.
    pub fn open(root: &Path, folder: &RelPath) -> io::Result<Self> {
        let path = state::create(root, &Self::place(folder))?;
        let lock = Lock::take(&path.join(LOCK))?;
        state::create(root, &Self::place(folder).join(CONTENT))?;
        let (stored, used, hashes) = Default::default();
        Ok(Self { path, lock, stored, used, hashes, has_manifest: false, may_have_strays: true })
    }

    /// Opens it afresh if it was removed, or the root is another.
    pub fn reclaim(&mut self, root: &Path, folder: &RelPath) -> io::Result<()> {
        if state::create(root, &Self::place(folder))? != self.path || !self.lock.is_held() {
            *self = Self::open(root, folder)?;
        } else if !self.is_intact() {
            state::create(root, &Self::place(folder).join(CONTENT))?;
            self.stored.clear();
            self.has_manifest = false;
        }
        Ok(())
    }

    fn place(folder: &RelPath) -> PathBuf {
        let name =
            if folder.is_root() { "root".into() } else { Hash::of(folder.as_bytes()).name() };
        Path::new(FOLDER).join(name)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has_manifest(&self) -> bool {
        self.has_manifest
    }

    pub fn is_intact(&self) -> bool {
        self.lock.is_held()
            && self.path.join(CONTENT).is_dir()
            && (!self.has_manifest || self.path.join(MANIFEST).exists())
    }

    /// Whether other folders of this root are watched too, or were.
    pub fn has_neighbours(&self) -> bool {
        self.path.parent().and_then(|all| all.read_dir().ok()).is_some_and(|all| all.count() > 1)
    }

    /// `None` on the very first start. The error says why the state cannot be read.
    pub fn load(&mut self, loader: &mut Loader) -> Result<Option<Stored>, String> {
        Reader { path: &self.path, stored: &mut self.stored }.load(loader)
    }

    /// Moves the state out of the way, and says where to.
    pub fn set_aside(&mut self) -> io::Result<PathBuf> {
        let places = (1..u32::MAX).map(|number| self.path.join(format!("{SET_ASIDE}-{number}")));
        let mut free = places.filter(|place| place.symlink_metadata().is_err());
        let place = free.next().ok_or(io::ErrorKind::AlreadyExists)?;
        fs::create_dir(&place)?;
        for name in [MANIFEST, CONTENT] {
            fs::rename(self.path.join(name), place.join(name))?;
        }
        fs::create_dir(self.path.join(CONTENT))?;
        self.stored.clear();
        Ok(place)
    }

    pub fn save(&mut self, baseline: &Baseline, intent: Option<&Intent>) -> io::Result<()> {
        self.prepare(baseline, intent)?;
        self.commit()
    }

    /// Writes all that [`Self::commit`] needs.
    pub fn prepare(&mut self, baseline: &Baseline, intent: Option<&Intent>) -> io::Result<()> {
        self.used.clear();
        self.hashes.retain(|_, (file, _)| file.strong_count() > 0);
        let repairing = match intent {
            Some(Intent { saved, repairs }) => {
                Some(Repairing { saved: self.list(saved)?, repairs: repairs.clone() })
            }
            None => None,
        };
        let failing = baseline.failing.iter().map(|Failing { ids, since }| {
            let since = since.as_ref().map(|edition| self.list(edition)).transpose()?;
            Ok(OpenFailures { ids: ids.iter().map(ToString::to_string).collect(), since })
        });
        let failing = failing.collect::<io::Result<_>>()?;
        let manifest = Manifest {
            version: manifest::FORMAT,
            baseline: self.list(&baseline.edition)?,
            open: baseline.open.clone(),
            failing,
            repairing,
        };
        let bytes = serde_json::to_vec(&manifest)?;
        state::write_with_mode(&self.path.join(NEXT_MANIFEST), &bytes, PRIVATE)
    }

    pub fn commit(&mut self) -> io::Result<()> {
        fs::rename(self.path.join(NEXT_MANIFEST), self.path.join(MANIFEST))?;
        self.has_manifest = true;
        Ok(())
    }

    /// After a commit, removes the content that only earlier manifests named.
    pub fn sweep(&mut self) {
        for hash in mem::replace(&mut self.stored, self.used.clone()).difference(&self.used) {
            _ = fs::remove_file(self.path.join(CONTENT).join(hash.name()));
        }
        if mem::take(&mut self.may_have_strays) {
            self.sweep_strays();
        }
    }

    /// Removes what a daemon that was killed has left.
    fn sweep_strays(&self) {
        for entry in self.path.join(CONTENT).read_dir().into_iter().flatten().flatten() {
            let hash = entry.file_name().into_string().ok().and_then(|name| name.try_into().ok());
            if !hash.is_some_and(|hash| self.stored.contains(&hash)) {
                _ = fs::remove_file(entry.path());
            }
        }
        state::remove_drafts(&self.path);
    }

    fn list(&mut self, Edition { version, settings }: &Edition) -> io::Result<Listing> {
        let config = match (&settings.config.path, &settings.bytes) {
            (Some(path), Some(bytes)) => Some(ConfigFile {
                path: Name::of(path),
                content: self.put(Hash::of(bytes), bytes)?,
            }),
            _ => None,
        };
        let files = version.members.iter().map(|Member { path, file, role, includes }| {
            let bytes = file.text.bytes();
            let known = self.hashes.entry(Arc::as_ptr(file));
            let hash = known.or_insert_with(|| (Arc::downgrade(file), Hash::of(bytes))).1;
            let found = file.includes.iter().zip(includes).filter_map(|(include, target)| {
                Some((include.path.clone(), Name::of(&version.members.get((*target)?)?.path)))
            });
            let (path, content) = (Name::of(path), self.put(hash, bytes)?);
            Ok(RuleFile { path, content, role: (*role).into(), includes: found.collect() })
        });
        Ok(Listing { config, files: files.collect::<io::Result<_>>()? })
    }

    fn put(&mut self, hash: Hash, bytes: &[u8]) -> io::Result<Hash> {
        if !self.stored.contains(&hash) {
            state::write_with_mode(&self.path.join(CONTENT).join(hash.name()), bytes, PRIVATE)?;
            self.stored.insert(hash);
        }
        self.used.insert(hash);
        Ok(hash)
    }
}
