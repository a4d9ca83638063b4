//! The prover's numeric limits. Past one, an answer is unknown, and never wrong.
//!
//! A step takes about 0.1 µs.

/// What a problem may take.
pub(crate) const FULL_FUEL: usize = 6_000_000;
/// With variables an unfolding may never end, and one that ends mostly ends early. So a goal gets
/// so many steps, and so many more for each clause of its slice.
pub(crate) const STEPS_WITH_VARIABLES: usize = 120_000;
pub(crate) const STEPS_PER_CLAUSE: usize = 150;
/// Copying or comparing so many symbols of a term counts as a step.
pub(crate) const SYMBOLS_PER_STEP: usize = 16;
/// How often a failed witness may send the search back.
pub(crate) const MAX_REFINEMENTS: usize = 40;
/// A proof takes far fewer steps than a witness, so one in so many will do where only a proof is
/// sought, and where a choice or a call leaves the witness to clingo.
pub(crate) const PROOF_SHARE: usize = 4;
/// A count is tied to so many different tuples, where that many can be taken from its elements
/// in no more ways than the second limit. Each way is a join of that many copies.
pub(crate) const MAX_COUNTED: u32 = 4;
pub(crate) const MAX_SELECTIONS: usize = 40;
