//! The time during which some search was running. What this process does between them is free.

use std::time::{Duration, Instant};

#[derive(Default)]
pub(super) struct Clock {
    earlier: Duration,
    /// How many are running, and since when there has been one.
    running: Option<(usize, Instant)>,
}

impl Clock {
    pub fn start(&mut self) {
        self.running.get_or_insert_with(|| (0, Instant::now())).0 += 1;
    }

    pub fn stop(&mut self) {
        match &mut self.running {
            Some((count @ 2.., _)) => *count -= 1,
            _ => *self = Self { earlier: self.spent(), running: None },
        }
    }

    pub fn spent(&self) -> Duration {
        self.earlier + self.running.map_or(Duration::ZERO, |(_, since)| since.elapsed())
    }
}
