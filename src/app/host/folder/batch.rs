//! The changes since the last review, and when the next one is due.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::app::limits::{BULK, LONGEST_WAIT, LONGEST_WAIT_FOR_BULK};
use crate::program::RelPath;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Touch {
    /// A rule file was written, added or removed.
    File(RelPath),
    /// Anything may have changed: a folder, the configuration, or what git ignores.
    Layout,
}

pub(crate) struct Batch {
    debounce: Duration,
    /// Each with the time of its last change.
    files: BTreeMap<RelPath, Instant>,
    changes_layout: bool,
    /// The times of the first and the last change.
    span: Option<(Instant, Instant)>,
}

impl Batch {
    pub fn new(debounce: Duration) -> Self {
        Self { debounce, files: BTreeMap::new(), changes_layout: false, span: None }
    }

    pub fn add(&mut self, touch: Touch, time: Instant) {
        match touch {
            Touch::File(path) => _ = self.files.insert(path, time),
            Touch::Layout => self.changes_layout = true,
        }
        let (first, last) = self.span.unwrap_or((time, time));
        self.span = Some((first.min(time), last.max(time)));
    }

    pub fn due(&self) -> Option<Instant> {
        let (first, last) = self.span?;
        let longest = if self.is_bulk() { LONGEST_WAIT_FOR_BULK } else { LONGEST_WAIT };
        Some((last + self.debounce).min(first + longest.max(self.debounce * 10)))
    }

    pub fn is_bulk(&self) -> bool {
        self.files.len() >= BULK
    }

    pub fn changes_layout(&self) -> bool {
        self.changes_layout
    }

    pub fn files(&self) -> impl Iterator<Item = &RelPath> {
        self.files.keys()
    }

    pub fn has(&self, path: &RelPath) -> bool {
        self.files.contains_key(path)
    }

    /// Whether something so recent may be only the first half of a save.
    pub fn is_recent(&self, age: Duration) -> bool {
        age < self.debounce
    }

    /// Whether the file was still changing when the batch was cut short.
    pub fn is_busy(&self, path: &RelPath) -> bool {
        self.files.get(path).is_some_and(|time| self.is_recent(time.elapsed()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When a batch is due, in milliseconds, after one save to each of `files` at these times.
    fn due(debounce: u64, files: usize, times: &[u64]) -> u128 {
        let (start, mut batch) = (Instant::now(), Batch::new(Duration::from_millis(debounce)));
        assert_eq!(batch.due(), None);
        for time in times {
            for file in 0..files {
                let path = RelPath::new(&format!("{file}.lp"));
                batch.add(Touch::File(path), start + Duration::from_millis(*time));
            }
        }
        (batch.due().unwrap() - start).as_millis()
    }

    #[test]
    fn each_save_puts_the_review_off_but_not_for_ever() {
        assert_eq!(due(100, 1, &[0, 80, 40]), 180);
        assert_eq!(due(100, 1, &[0, 950]), 1000);
        assert_eq!(due(3000, 1, &[0, 2000]), 5000);
        assert_eq!(due(100, 1000, &[0, 4000]), 4100);
        assert_eq!(due(100, 1000, &[0, 9950]), 10_000);
    }
}
