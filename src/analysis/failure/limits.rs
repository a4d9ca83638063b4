//! Where the explanation of a failure stops. None of these decides whether an instance fails.

/// Pairing removed with added statements takes quadratic time. Beyond so many pairs, each counts
/// as an edit of its own.
pub(super) const MAX_PAIRINGS: usize = 40_000;

/// The correction sets that one call to clingo lists. Most failures have a handful, so one call
/// settles them; where there are more, a call with some statements fixed gets further.
pub(super) const CORRECTIONS: usize = 48;

/// The calls for one step of a core. A core that takes more is too large to read.
pub(super) const ROUNDS: usize = 12;

/// The steps of the evaluator for one run, a few seconds' worth.
pub(super) const EVALUATION: usize = 30_000_000;

/// Recovery from a syntax error knows only names, so each is taken in so many arities.
pub(super) const ARITIES: usize = 32;

/// The search for a core may take so many times what the run took, but at least `CORE_LEAST`. The
/// edit to blame is known by then, and nobody should wait long for the rest.
pub(super) const CORE_FACTOR: u32 = 8;
pub(super) const CORE_LEAST: std::time::Duration = std::time::Duration::from_secs(3);

/// The statements that a failure lists where they are no core, and the instances that a warning
/// names.
pub(super) const SHOWN: usize = 8;
