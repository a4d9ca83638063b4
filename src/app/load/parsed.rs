//! Reads and parses each content once.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::dormant::Digests;
use crate::app::limits::PARALLEL_BYTES;
use crate::app::source::{Entry, ObjectId, ReadError, Snapshot};
use crate::program::{File, RelPath, threads};
use crate::syntax::text::Text;

/// It keeps no file alive: a file stays for as long as some version holds it.
#[derive(Default)]
pub(super) struct Parsed {
    by_blob: FxHashMap<ObjectId, Weak<File>>,
    by_content: FxHashMap<u128, Weak<File>>,
    /// Files that the caller knows to be as they were, for one load.
    pub unchanged: FxHashMap<RelPath, Arc<File>>,
    /// While it is set, files stay dormant where they can.
    pub digests: Option<Digests>,
}

/// A file, and the hash of its content if that is new.
type Found = (Arc<File>, Option<u128>);

impl Parsed {
    /// One result for each entry, in their order.
    pub fn files(
        &mut self,
        snapshot: &Snapshot<'_>,
        entries: &[Entry],
    ) -> Vec<Result<Arc<File>, ReadError>> {
        let known = |entry: &Entry| {
            let dormant = self.digests.as_mut().and_then(|own| own.dormant(snapshot, entry));
            (dormant.or_else(|| self.unchanged.get(&entry.path).cloned()))
                .or_else(|| self.by_blob.get(entry.blob()?)?.upgrade())
        };
        let known: Vec<Option<Arc<File>>> = entries.iter().map(known).collect();
        let lacking = entries.iter().zip(&known).filter(|(_, file)| file.is_none());
        let lacking: Vec<&Entry> = lacking.map(|(entry, _)| entry).collect();
        let read = snapshot.reader(&lacking);
        let fresh = self.all(&lacking, |entry| read(entry));
        for (entry, file) in lacking.iter().zip(&fresh) {
            let both = entry.blob().zip(file.as_ref().ok());
            self.by_blob.extend(both.map(|(id, file)| (id.clone(), Arc::downgrade(file))));
        }
        let mut fresh = fresh.into_iter();
        known.into_iter().filter_map(|file| file.map(Ok).or_else(|| fresh.next())).collect()
    }

    /// The file of each item's content.
    pub fn all<T: Sync>(
        &mut self,
        items: &[T],
        read: impl Fn(&T) -> Result<Vec<u8>, ReadError> + Sync,
    ) -> Vec<Result<Arc<File>, ReadError>> {
        // The sizes are not known in advance, so read until it is clear that threads will pay.
        let mut size = 0;
        let mut read_early = |item: &T| {
            let bytes = (size < PARALLEL_BYTES).then(|| read(item))?;
            size += bytes.as_ref().map_or(0, Vec::len);
            Some(bytes)
        };
        let tasks: Vec<_> = items.iter().map(|item| (item, read_early(item))).collect();
        let worthwhile = if size >= PARALLEL_BYTES { 2 } else { usize::MAX };
        let found = threads::map_owned(tasks, worthwhile, |(item, early)| {
            early.unwrap_or_else(|| read(item)).map(|bytes| self.parse(bytes))
        });
        found.into_iter().map(|found| Ok(self.keep(found?))).collect()
    }

    pub fn file(&mut self, bytes: Vec<u8>) -> Arc<File> {
        self.keep(self.parse(bytes))
    }

    pub fn of_blob(&self, id: &ObjectId) -> Option<Arc<File>> {
        self.by_blob.get(id)?.upgrade()
    }

    fn keep(&mut self, (file, hash): Found) -> Arc<File> {
        let Some(hash) = hash else { return file };
        self.with_content(hash, file.text.bytes()).unwrap_or_else(|| {
            self.by_content.insert(hash, Arc::downgrade(&file));
            file
        })
    }

    fn parse(&self, bytes: Vec<u8>) -> Found {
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
