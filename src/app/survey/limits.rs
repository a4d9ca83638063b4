//! The numbers behind the survey's guesses, each with its reason.

/// Two folders of examples may share so many predicates by chance: `node`, `edge`, `step`.
pub(super) const CHANCE_TIES: usize = 3;
/// Beyond so many programs, a person no longer reads the tables.
pub(super) const READABLE_PROGRAMS: usize = 20;
/// How many items a list for people names.
pub(super) const NAMED: usize = 5;
/// How many literals get a draft of their wording: enough to show how, on one screen.
pub(super) const WORDED: usize = 12;
/// How many of a program's instances are tried, the smallest first. Benchmarks come by the hundred.
pub(super) const TRIED_INSTANCES: usize = 4;
/// The values that are tried for a constant, in this order. A horizon of 1 or 2 often has an answer
/// set only because nothing happens, so those come last.
pub(super) const TRIED_VALUES: [u32; 8] = [5, 8, 12, 20, 4, 3, 2, 1];
/// One trial gets this part of the time for all, so that a few hard ones leave time for the rest.
pub(super) const TRIALS_IN_TIME: u32 = 5;
/// A note on variants is not worth reading whole files again, nor many of them.
pub(super) const STATEMENTS_FOR_A_NOTE: usize = 100;
pub(super) const PAIRS_FOR_NOTES: usize = 8;
