//! The cache on disk: a file for each entry, with a checksum. An entry appears by a rename, so
//! processes need no lock. Whatever fails here only makes an entry miss.

use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, fs};

use rustix::fs::{Mode, OFlags};

use crate::app::limits::{CACHE_BYTES, CACHE_SHARDS};
use crate::program::{Fingerprint, Store};

const SHARD_BYTES: u64 = CACHE_BYTES / CACHE_SHARDS as u64;
/// A shard is pruned to leave so much room, and again once that has been written.
const ROOM: u64 = SHARD_BYTES / 2;
/// What the smallest file takes on most file systems.
const BLOCK: u64 = 4096;

pub(crate) struct Folder {
    path: PathBuf,
    /// Another build may answer otherwise, so it has other entries.
    build: Fingerprint,
    /// What each shard is known to have room for.
    room: [AtomicU64; CACHE_SHARDS],
}

impl Folder {
    pub(super) fn new(path: PathBuf) -> Option<Self> {
        // On Linux this is the running file, even if an upgrade has replaced it since.
        let own =
            fs::metadata("/proc/self/exe").or_else(|_| env::current_exe()?.metadata()).ok()?;
        let stamp = (own.len(), own.ino(), own.mtime(), own.mtime_nsec());
        let build = Fingerprint::of((env!("CARGO_PKG_VERSION"), stamp));
        Some(Self { path, build, room: [const { AtomicU64::new(0) }; CACHE_SHARDS] })
    }

    fn place(&self, key: Fingerprint) -> (usize, PathBuf) {
        let Fingerprint(name) = Fingerprint::of((self.build, key));
        let shard = name as usize % CACHE_SHARDS;
        (shard, self.path.join(format!("{shard:02x}/{name:032x}")))
    }

    fn checksum(&self, key: Fingerprint, bytes: &[u8]) -> [u8; 16] {
        Fingerprint::of((self.build, key, bytes)).0.to_le_bytes()
    }

    fn write(&self, key: Fingerprint, bytes: &[u8]) -> io::Result<()> {
        let ((shard, file), size) = (self.place(key), on_disk(bytes.len() as u64 + 16));
        let Some(folder) = file.parent().filter(|_| size <= ROOM) else { return Ok(()) };
        let take = |room: u64| room.checked_sub(size);
        if self.room[shard].fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
            fs::create_dir_all(folder)?;
            prune(folder, SHARD_BYTES - ROOM)?;
            self.room[shard].store(ROOM - size, Ordering::Relaxed);
        }
        let mut draft = tempfile::NamedTempFile::new_in(folder).inspect_err(|_| {
            // The folder may have been deleted, and the next entry makes it anew.
            self.room[shard].store(0, Ordering::Relaxed);
        })?;
        draft.write_all(&[bytes, &self.checksum(key, bytes)].concat())?;
        draft.persist(file)?;
        Ok(())
    }
}

impl Store for Folder {
    fn get(&self, key: Fingerprint) -> Option<Vec<u8>> {
        // A pipe in its place must not make a review wait.
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        let mut file =
            fs::File::from(rustix::fs::open(self.place(key).1, flags, Mode::empty()).ok()?);
        let mut bytes =
            vec![0; Some(file.metadata().ok()?.len()).filter(|size| *size <= ROOM)? as usize];
        file.read_exact(&mut bytes).ok()?;
        let (content, checksum) = bytes.split_last_chunk()?;
        let length = (self.checksum(key, content) == *checksum).then_some(content.len())?;
        bytes.truncate(length);
        Some(bytes)
    }

    fn put(&self, key: Fingerprint, bytes: &[u8]) {
        if let Err(error) = self.write(key, bytes) {
            tracing::debug!("cannot write to the cache: {error}");
        }
    }
}

fn on_disk(bytes: u64) -> u64 {
    bytes.max(1).next_multiple_of(BLOCK)
}

/// Keeps the newest files, up to so many bytes. A killed process's draft goes with the oldest.
fn prune(folder: &Path, limit: u64) -> io::Result<()> {
    let stat = |entry: fs::DirEntry| {
        let found = entry.metadata().ok()?;
        Some((found.modified().ok()?, on_disk(found.len()), entry.path()))
    };
    let mut files: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(stat).collect();
    files.sort();
    let mut total = 0;
    for (_, size, path) in files.into_iter().rev() {
        total += size;
        if total > limit {
            _ = fs::remove_file(path);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shard_keeps_within_its_share_and_keeps_the_newest() {
        let temp = tempfile::tempdir().unwrap();
        let folder = Folder::new(temp.path().to_owned()).unwrap();
        let keys = (0..).map(Fingerprint).filter(|&key| folder.place(key).0 == 0);
        let (keys, bytes): (Vec<_>, _) = (keys.take(24).collect(), vec![7; ROOM as usize / 4]);
        for &key in &keys {
            folder.put(key, &bytes);
            let files = fs::read_dir(temp.path().join("00")).unwrap();
            let size: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
            assert!(size <= SHARD_BYTES);
            assert_eq!(folder.get(key).as_ref(), Some(&bytes));
        }
        assert!(keys.iter().any(|&key| folder.get(key).is_none()));
    }

    #[test]
    fn an_entry_under_another_name_or_with_a_flipped_bit_misses() {
        let temp = tempfile::tempdir().unwrap();
        let folder = Folder::new(temp.path().to_owned()).unwrap();
        let [one, other] = [1, 2].map(Fingerprint);
        folder.put(one, b"one");
        folder.put(other, b"other");
        fs::copy(folder.place(one).1, folder.place(other).1).unwrap();
        assert_eq!(folder.get(other), None);
        let mut bytes = fs::read(folder.place(one).1).unwrap();
        bytes[0] ^= 1;
        fs::write(folder.place(one).1, bytes).unwrap();
        assert_eq!(folder.get(one), None);
    }
}
