//! Reads and parses each content once.

use std::sync::{Arc, Weak};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use crate::app::source::{Entry, ObjectId, ReadError, Snapshot};
use crate::program::{File, RelPath};
use crate::syntax::text::Text;

/// Less than this is parsed before a pool of threads would have started.
const PARALLEL_BYTES: usize = 64 << 10;

/// It keeps no file alive: a file stays for as long as some version holds it.
#[derive(Default)]
pub(super) struct Cache {
    by_blob: FxHashMap<ObjectId, Weak<File>>,
    by_content: FxHashMap<u128, Weak<File>>,
    /// Files that the caller knows to be as they were, for one load.
    pub unchanged: FxHashMap<RelPath, Arc<File>>,
}

/// A file, and the hash of its content if the cache does not have it yet.
type Found = Result<(Arc<File>, Option<u128>), ReadError>;

impl Cache {
    /// One result for each entry, in their order.
    pub fn files(
        &mut self,
        snapshot: &Snapshot<'_>,
        entries: &[Entry],
    ) -> Vec<Result<Arc<File>, ReadError>> {
        let read = snapshot.reader(entries);
        let known = |entry: &Entry| match self.unchanged.get(&entry.path) {
            Some(file) => Some(file.clone()),
            None => self.by_blob.get(entry.blob()?)?.upgrade(),
        };

        // The sizes are not known in advance, so read until it is clear that threads will pay.
        let mut size = 0;
        let mut read_early = |entry: &Entry| {
            let bytes = (size < PARALLEL_BYTES && known(entry).is_none()).then(|| read(entry))?;
            size += bytes.as_ref().map_or(0, Vec::len);
            Some(bytes)
        };
        let tasks: Vec<_> = entries.iter().map(|entry| (entry, read_early(entry))).collect();
        let finish = |(entry, early): (&Entry, Option<Result<Vec<u8>, ReadError>>)| -> Found {
            match known(entry) {
                Some(file) => Ok((file, None)),
                None => Ok(self.parse(early.unwrap_or_else(|| read(entry))?)),
            }
        };
        let found: Vec<Found> = if size >= PARALLEL_BYTES && tasks.len() > 1 {
            crate::program::threads::start_pool();
            tasks.into_par_iter().with_max_len(1).map(finish).collect()
        } else {
            tasks.into_iter().map(finish).collect()
        };

        let keep = |(found, entry): (Found, &Entry)| {
            let file = self.keep(found?);
            self.by_blob.extend(entry.blob().map(|id| (id.clone(), Arc::downgrade(&file))));
            Ok(file)
        };
        found.into_iter().zip(entries).map(keep).collect()
    }

    pub fn file(&mut self, bytes: Vec<u8>) -> Arc<File> {
        self.keep(self.parse(bytes))
    }

    fn keep(&mut self, (file, hash): (Arc<File>, Option<u128>)) -> Arc<File> {
        let Some(hash) = hash else { return file };
        self.with_content(hash, file.text.bytes()).unwrap_or_else(|| {
            self.by_content.insert(hash, Arc::downgrade(&file));
            file
        })
    }

    fn parse(&self, bytes: Vec<u8>) -> (Arc<File>, Option<u128>) {
        let hash = xxh3_128(&bytes);
        match self.with_content(hash, &bytes) {
            Some(file) => (file, None),
            None => (Arc::new(File::parse(Text::decode(bytes))), Some(hash)),
        }
    }

    fn with_content(&self, hash: u128, bytes: &[u8]) -> Option<Arc<File>> {
        self.by_content.get(&hash)?.upgrade().filter(|file| file.text.bytes() == bytes)
    }

    /// Drops the keys of the files that are gone.
    pub fn evict(&mut self) {
        self.by_blob.retain(|_, file| file.strong_count() > 0);
        self.by_content.retain(|_, file| file.strong_count() > 0);
    }
}
