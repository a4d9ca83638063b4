//! The numeric limits on reading a program, each with its reason.

/// How many rules the pools of one statement may stand for. Each becomes a clause in memory.
pub(super) const MAX_EXPANSION: u64 = 100_000;
/// How many symbols a constant's value may have as other constants are put in. Sixty definitions
/// that each double the last would otherwise fill any memory.
pub(super) const MAX_VALUE_SIZE: usize = 10_000;
/// How many symbols may be put in for all constants together.
pub(super) const MAX_COPIED: usize = 2_000_000;
