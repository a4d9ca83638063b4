//! Hears of changes on disk: from the system where it can, else by polling.
//!
//! Each folder is watched by itself, so `.git` and what git ignores use up no watches.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use notify::{ErrorKind, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::inbox::{Inbox, Mail};
use super::poll::Poller;
use crate::app::limits::POLL_INTERVAL;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    /// Everything directly in this folder.
    Folder(PathBuf),
    /// This one name, which need not exist.
    Entry(PathBuf),
}

pub(crate) struct Monitor {
    inbox: Arc<Inbox>,
    means: Means,
    targets: BTreeSet<Target>,
}

enum Means {
    Events(RecommendedWatcher),
    Polling(Poller),
}

impl Monitor {
    pub fn with_events(inbox: Arc<Inbox>) -> Self {
        let sender = inbox.clone();
        let handle = move |event: notify::Result<Event>| match event {
            Ok(event) if !event.need_rescan() => sender.changed(event.paths),
            _ => sender.lost(),
        };
        // Any wider mask would report the daemon's own reads.
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        match RecommendedWatcher::new(handle, config) {
            Ok(watcher) => Self { inbox, means: Means::Events(watcher), targets: BTreeSet::new() },
            Err(error) => {
                warn_of_polling(&error);
                Self::polling(inbox)
            }
        }
    }

    pub fn polling(inbox: Arc<Inbox>) -> Self {
        Self { inbox, means: Means::Polling(Poller::default()), targets: BTreeSet::new() }
    }

    /// Forgets every target. A watch follows a folder that moves, so after a change of layout none
    /// can be trusted.
    pub fn clear(&mut self) {
        *self = match &mut self.means {
            Means::Events(watcher) => {
                // Dropping frees them too, but too late for their successors at the limit.
                self.targets.iter().for_each(|target| _ = watcher.unwatch(target.folder()));
                Self::with_events(self.inbox.clone())
            }
            Means::Polling(_) => Self::polling(self.inbox.clone()),
        };
    }

    /// Says whether any was new. What happened there before was not heard.
    pub fn add(&mut self, targets: impl IntoIterator<Item = Target>) -> bool {
        let before = self.targets.len();
        for target in targets {
            if self.targets.insert(target.clone()) {
                self.watch(&target);
            }
        }
        self.targets.len() > before
    }

    fn watch(&mut self, target: &Target) {
        let outcome = match &mut self.means {
            Means::Events(watcher) => watcher.watch(target.folder(), RecursiveMode::NonRecursive),
            Means::Polling(poller) => return poller.add(target),
        };
        match outcome {
            Err(error) if matches!(error.kind, ErrorKind::MaxFilesWatch) => {
                warn_of_polling(&error);
                let mut poller = Poller::default();
                self.targets.iter().for_each(|target| poller.add(target));
                self.means = Means::Polling(poller);
                self.ask_for_rescan();
            }
            // It is gone or closed to us, and the folder above says when that changes.
            Err(error) => tracing::debug!("cannot watch {}: {error}", target.folder().display()),
            Ok(()) => {}
        }
    }

    pub fn ask_for_rescan(&self) {
        self.inbox.lost();
    }

    /// Waits until something has changed, or the deadline has passed. It may return sooner.
    pub fn wait(&mut self, deadline: Option<Instant>) -> Mail {
        let Means::Polling(poller) = &mut self.means else { return self.inbox.collect(deadline) };
        let next = Instant::now() + POLL_INTERVAL;
        let mut mail = self.inbox.collect(Some(deadline.map_or(next, |time| time.min(next))));
        let (changed, now) = (poller.changes(&self.targets), Instant::now());
        mail.paths.extend(changed.into_iter().map(|path| (path, now)));
        mail
    }
}

impl Target {
    fn folder(&self) -> &Path {
        match self {
            Self::Folder(folder) => folder,
            Self::Entry(path) => path.parent().unwrap_or(path),
        }
    }
}

fn warn_of_polling(cause: &notify::Error) {
    tracing::warn!(
        "polling from now on, since the system will not watch more ({cause}); on Linux, raise the \
         inotify limits `fs.inotify.max_user_watches` and `fs.inotify.max_user_instances`"
    );
}
