//! Leaves unread the files of a large rule base that a change cannot reach, by their digests.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Change, Loader};
use crate::app::cache::Cache;
use crate::app::limits::RULES_WORTH_DIGESTS;
use crate::app::source::{Entry, ObjectId, Repo, Snapshot};
use crate::program::{
    Alarm, Digest, Dormant, File, Fingerprint, RelPath, Store, Version, threads, wake_reachable,
};

/// The files of one change that were met under a blob's id.
pub(super) struct Digests {
    cache: Arc<Cache>,
    alarm: Alarm,
    /// `None` where the cache has no digest.
    by_blob: FxHashMap<ObjectId, Option<Arc<File>>>,
    /// What to read for each dormant file, by its address.
    sources: FxHashMap<usize, (ObjectId, RelPath)>,
}

fn key(blob: &ObjectId) -> Fingerprint {
    Fingerprint::of(("digest", blob))
}

impl Digests {
    /// A file that stands for the entry, if its digest is known.
    pub fn dormant(&mut self, snapshot: &Snapshot<'_>, entry: &Entry) -> Option<Arc<File>> {
        let (blob, size) = snapshot.own_blob(entry)?;
        let recall = |blob: &ObjectId| {
            let digest = Digest::from_bytes(&self.cache.folder.as_ref()?.get(key(blob))?)?;
            let file = Arc::new(File::dormant(Dormant { digest, alarm: self.alarm.clone() }));
            self.sources.insert(Arc::as_ptr(&file).addr(), (blob.clone(), entry.path.clone()));
            Some(file)
        };
        let file = self.by_blob.entry(blob.clone()).or_insert_with_key(recall).as_ref()?;
        // Converting line ends or encodings changes the size.
        let bytes = file.dormant.as_ref()?.digest.bytes;
        size.is_none_or(|size| size == bytes).then(|| Arc::clone(file))
    }
}

impl Loader {
    /// Loads a change as far as it can reach. Where the alarm is set off, now or by a review of the
    /// change, that was not far enough.
    pub fn reachable<E>(
        &mut self,
        repo: &Repo,
        load: impl FnOnce(&mut Self) -> Result<Change, E>,
    ) -> Result<(Change, Alarm), E> {
        let (cache, (alarm, by_blob, sources)) = (Arc::clone(&self.cache), Default::default());
        self.parsed.digests =
            cache.folder.is_some().then(|| Digests { cache, alarm, by_blob, sources });
        let (change, digests) = (load(self), self.parsed.digests.take());
        let mut change = change?;
        let Some(digests) = digests else { return Ok((change, Alarm::default())) };
        if change.new.size() >= RULES_WORTH_DIGESTS {
            self.keep_digests(&digests);
        }
        let mut versions: Vec<&mut Version> =
            [&mut change.new].into_iter().chain(&mut change.parents).collect();
        let mut members = versions.iter().flat_map(|version| &version.members);
        if !members.any(|member| member.file.dormant.is_some()) {
            return Ok((change, digests.alarm));
        }
        let mut wake = |files: &[&Arc<File>]| {
            let source = |file: &&Arc<File>| digests.sources.get(&Arc::as_ptr(file).addr());
            let sources: Vec<_> = files.iter().map(source).collect::<Option<_>>()?;
            let read = repo.reader(sources.iter().map(|(blob, _)| blob).collect());
            let files = self.parsed.all(&sources, |(blob, path)| read(blob, path));
            tracing::info!("read {} files that the change may reach", files.len());
            files.into_iter().collect::<Result<_, _>>().ok()
        };
        if wake_reachable(&mut versions, &digests.alarm, &mut wake).is_none() {
            digests.alarm.set_off();
        }
        Ok((change, digests.alarm))
    }

    fn keep_digests(&self, digests: &Digests) {
        let lacking = digests.by_blob.iter().filter(|(_, dormant)| dormant.is_none());
        let read: Vec<_> =
            lacking.filter_map(|(blob, _)| Some((blob, self.parsed.of_blob(blob)?))).collect();
        threads::map(&read, 8, |(blob, file)| {
            if let Some((folder, digest)) = digests.cache.folder.as_ref().zip(Digest::of(file)) {
                folder.put(key(blob), &digest.to_bytes());
            }
        });
    }
}
