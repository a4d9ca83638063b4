//! Where other threads leave word for the daemon, and where it sleeps.

use std::mem;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::app::limits::MAX_CHANGED_PATHS;
use crate::program::threads::lock;

#[derive(Default)]
pub(crate) struct Inbox {
    mail: Mutex<Mail>,
    arrived: Condvar,
}

#[derive(Default)]
pub(crate) struct Mail {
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
            if mail.paths.len() < MAX_CHANGED_PATHS {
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
        let time =
            deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        let woken = self.arrived.wait_timeout_while(lock(&self.mail), time, is_empty);
        let (mut mail, _) = woken.unwrap_or_else(PoisonError::into_inner);
        mem::take(&mut *mail)
    }

    fn post(&self, write: impl FnOnce(&mut Mail)) {
        write(&mut lock(&self.mail));
        self.arrived.notify_one();
    }
}
