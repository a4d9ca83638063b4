//! The results of slow work, kept under a hash of all that they depend on.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::Xxh3Default;

/// Stands for a value. Two that differ never share one in practice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(pub u128);

impl Fingerprint {
    pub fn of(value: impl Hash) -> Self {
        Self::by(|hasher| value.hash(hasher))
    }

    pub fn by(feed: impl FnOnce(&mut Xxh3Default)) -> Self {
        let mut hasher = Xxh3Default::new();
        feed(&mut hasher);
        Self(hasher.digest128())
    }
}

/// It may forget anything at any time, but never gives other bytes than were put in.
pub(crate) trait Store: Send + Sync {
    fn get(&self, key: Fingerprint) -> Option<Vec<u8>>;
    fn put(&self, key: Fingerprint, bytes: &[u8]);
}

/// A store for typed values. The default keeps nothing.
#[derive(Clone, Default)]
pub(crate) struct Memo(Option<Arc<dyn Store>>);

impl Memo {
    pub fn new(store: Arc<dyn Store>) -> Self {
        Self(Some(store))
    }

    pub fn recall<T: DeserializeOwned>(&self, key: Fingerprint) -> Option<T> {
        serde_json::from_slice(&self.0.as_ref()?.get(key)?).ok()
    }

    pub fn keep(&self, key: Fingerprint, value: &impl Serialize) {
        if let Some(store) = &self.0
            && let Ok(bytes) = serde_json::to_vec(value)
        {
            store.put(key, &bytes);
        }
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Memo")
    }
}
