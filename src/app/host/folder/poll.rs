//! Finds changes by looking.
//!
//! notify's `PollWatcher` either reads every file each time, or compares only size and time of
//! writing. That misses what shares are prone to: a sync that keeps times, and a coarse clock.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::mem;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::monitor::Target;
use crate::app::limits::CLOCK_TICK;

#[derive(Default)]
pub(super) struct Poller {
    stamps: FxHashMap<PathBuf, Stamp>,
}

#[derive(PartialEq, Eq)]
struct Stamp {
    inode: u64,
    mode: u32,
    /// A folder's own times only repeat what its entries say.
    content: Option<Content>,
}

#[derive(PartialEq, Eq)]
struct Content {
    size: u64,
    times: [i64; 4],
    /// A second write within one tick leaves no trace. So the stamp changes once more when the
    /// tick is over, and the file is read again.
    is_fresh: bool,
}

impl Poller {
    pub fn add(&mut self, target: &Target) {
        for (path, stamp) in look(target) {
            self.stamps.entry(path).or_insert(stamp);
        }
    }

    /// What has changed since the last look.
    pub fn changes(&mut self, targets: &BTreeSet<Target>) -> Vec<PathBuf> {
        let mut old = mem::replace(&mut self.stamps, targets.iter().flat_map(look).collect());
        let mut changed = Vec::new();
        for (path, stamp) in &self.stamps {
            if old.remove(path).as_ref() != Some(stamp) {
                changed.push(path.clone());
            }
        }
        changed.extend(old.into_keys());
        changed
    }
}

fn look(target: &Target) -> impl Iterator<Item = (PathBuf, Stamp)> + use<> {
    let paths = match target {
        Target::Entry(path) => vec![path.clone()],
        Target::Folder(folder) => {
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
        }
    };
    paths.into_iter().filter_map(|path| {
        let stamp = Stamp::of(&path.symlink_metadata().ok()?);
        Some((path, stamp))
    })
}

impl Stamp {
    fn of(found: &Metadata) -> Self {
        let age = found.modified().ok().and_then(|time| time.elapsed().ok());
        let content = (!found.is_dir()).then(|| Content {
            size: found.len(),
            times: [found.mtime(), found.mtime_nsec(), found.ctime(), found.ctime_nsec()],
            is_fresh: age.is_none_or(|age| age < CLOCK_TICK),
        });
        Self { inode: found.ino(), mode: found.mode(), content }
    }
}
