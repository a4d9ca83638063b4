//! The numbers that this layer goes by, each with its reason. None of them changes a verdict.

use std::time::Duration;

// What is shown. More would scroll the rest of a report off the screen.

pub(crate) const DIFF_LINES_SHOWN: usize = 200;
/// Generated rules can be megabytes long.
pub(crate) const CHARACTERS_SHOWN: usize = 4_000;
pub(crate) const FINDINGS_LEFT_SHOWN: usize = 50;

// Repairs.

/// Up to so many repairs can each have a review of their own.
pub(crate) const FEW_REPAIRS: usize = 16;
/// One review with so many proposals a rule finds nearly every id that is picked.
pub(crate) const PROPOSALS_TO_PICK_FROM: usize = 32;
/// After so many saves in a row have raced with a repair, the conflict is announced without it.
pub(crate) const MAX_RACES: u32 = 3;

// Watching a folder.

/// Soon enough for a person, and light on a network mount.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// The longest tick of any file system's clock, which is FAT's.
pub(crate) const CLOCK_TICK: Duration = Duration::from_secs(2);
/// Saves that never pause are reviewed after this long, or after ten debounces if that is longer.
pub(crate) const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// So many paths are a checkout or a sync, whose half-way states mean nothing. It gets more time.
pub(crate) const BULK: usize = 100;
pub(crate) const LONGEST_WAIT_FOR_BULK: Duration = Duration::from_secs(10);
/// Past this, looking at everything again is cheaper than remembering each path.
pub(crate) const MAX_CHANGED_PATHS: usize = 50_000;
/// Folders that never stop coming must not hold a report back.
pub(crate) const MAX_WALKS: u32 = 4;
/// A daemon that was just killed takes a moment to let go of its lock.
pub(crate) const LOCK_WAIT: Duration = Duration::from_millis(300);
/// How long a review that is under way may go on after a signal to stop.
pub(crate) const STOP_GRACE: Duration = Duration::from_secs(2);

// `watch --exec`, which must not be able to stall the daemon or fill its memory.

pub(crate) const EXEC_QUEUE: usize = 1000;
/// Runs go one by one, in the order of their reports, unless one takes longer than this.
pub(crate) const EXEC_TURN: Duration = Duration::from_secs(1);
pub(crate) const EXEC_TIME: Duration = Duration::from_secs(120);
pub(crate) const EXEC_BYTES_LOGGED: u64 = 4096;
