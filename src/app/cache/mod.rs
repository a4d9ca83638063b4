//! What earlier reviews have worked out: in memory, and in the git directory, where no pull request
//! can put anything.

mod folder;

use std::path::Path;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

pub(crate) use folder::Folder;

use crate::app::limits::CACHE_MEMORY_BYTES;
use crate::program::threads::lock;
use crate::program::{Fingerprint, Store};

#[derive(Default)]
pub(crate) struct Cache {
    recent: Mutex<Recent>,
    pub folder: Option<Folder>,
}

/// The two versions of a review ask many of the same questions, and so do a daemon's reviews.
#[derive(Default)]
struct Recent {
    entries: FxHashMap<Fingerprint, Vec<u8>>,
    bytes: usize,
}

impl Cache {
    pub fn in_git_dir(git_dir: &Path) -> Self {
        Self { folder: Folder::new(git_dir.join("rulewarden/cache")), ..Self::default() }
    }
}

impl Store for Cache {
    fn get(&self, key: Fingerprint) -> Option<Vec<u8>> {
        let recent = lock(&self.recent).entries.get(&key).cloned();
        recent.or_else(|| self.folder.as_ref()?.get(key))
    }

    fn put(&self, key: Fingerprint, bytes: &[u8]) {
        self.folder.iter().for_each(|folder| folder.put(key, bytes));
        let mut recent = lock(&self.recent);
        recent.bytes += bytes.len();
        recent.entries.insert(key, bytes.to_vec());
        if recent.bytes > CACHE_MEMORY_BYTES {
            *recent = Recent::default();
        }
    }
}
