//! Where other threads leave word for the daemon, and where it sleeps.

use std::mem;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;

/// Past this, looking at everything again is cheaper than remembering each path.
const MAX_PATHS: usize = 50_000;

#[derive(Default)]
pub(super) struct Inbox {
    mail: Mutex<Mail>,
    arrived: Condvar,
}

#[derive(Default)]
pub(super) struct Mail {
    /// Each with the time of its last change.
    pub paths: FxHashMap<PathBuf, Instant>,
    /// Whether further changes went unrecorded.
    pub lost: bool,
    pub stop: bool,
}

impl Inbox {
    pub fn changed(&self, paths: Vec<PathBuf>) {
        let now = Instant::now();
        self.post(|mail| {
            if mail.paths.len() < MAX_PATHS {
                mail.paths.extend(paths.into_iter().map(|path| (path, now)));
            } else {
                mail.lost = true;
            }
        });
    }

    pub fn lost(&self) {
        self.post(|mail| mail.lost = true);
    }

    pub fn stop(&self) {
        self.post(|mail| mail.stop = true);
    }

    /// Waits until there is mail, or the deadline has passed.
    pub fn collect(&self, deadline: Option<Instant>) -> Mail {
        let is_empty = |mail: &mut Mail| mail.paths.is_empty() && !mail.lost && !mail.stop;
        let mut mail = match deadline {
            Some(deadline) => {
                let time = deadline.saturating_duration_since(Instant::now());
                let woken = self.arrived.wait_timeout_while(self.lock(), time, is_empty);
                woken.unwrap_or_else(PoisonError::into_inner).0
            }
            None => {
                let woken = self.arrived.wait_while(self.lock(), is_empty);
                woken.unwrap_or_else(PoisonError::into_inner)
            }
        };
        mem::take(&mut *mail)
    }

    fn post(&self, write: impl FnOnce(&mut Mail)) {
        write(&mut self.lock());
        self.arrived.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, Mail> {
        crate::program::threads::lock(&self.mail)
    }
}
