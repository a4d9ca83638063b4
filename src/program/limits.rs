//! The numeric limits on reading a program, each with its reason.

/// How many rules the pools of one statement may stand for. Each becomes a clause in memory.
pub(super) const MAX_EXPANSION: u64 = 100_000;
/// How many symbols a constant's value may have as other constants are put in. Sixty definitions
/// that each double the last would otherwise fill any memory.
pub(super) const MAX_VALUE_SIZE: usize = 10_000;
/// How many symbols may be put in for all constants together.
pub(super) const MAX_COPIED: usize = 2_000_000;

/// Each round of waking dormant files looks at all digests, which takes about a hundredth of the
/// time that parsing their files would.
pub(super) const MAX_WAKING_ROUNDS: usize = 32;

/// So many names are worth handing to all cores.
pub(super) const MANY_NAMES: usize = 2_000;
/// Trying each word of a rule with up to so many arguments is quicker than parsing it.
pub(super) const USUAL_ARITY: usize = 3;

// Logic

/// Elimination can square the number of inequalities at each step.
pub(crate) const MAX_INEQUALITIES: usize = 300;
/// Each pair of sums that must differ doubles the cases.
pub(crate) const MAX_CASES: u32 = 100;
/// "At most n" becomes a constraint for every n+1 elements, so it is kept only while they are few.
pub(crate) const MAX_COMBINATIONS: usize = 300;
/// The largest such n: each constraint joins n+1 copies of the elements.
pub(crate) const MAX_BOUND: i32 = 3;
/// `X = f(Y,Y), Y = f(Z,Z), ...` doubles with each binding, so a value may spread to only so many
/// places of variables.
pub(crate) const MAX_SPREAD: usize = 256;
