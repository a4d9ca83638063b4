//! The prover's numeric limits. Past one, an answer is unknown, and never wrong.
//!
//! A step is about one match of an atom, or one variable of a SAT instance.

/// What a problem may take.
pub(crate) const FULL_FUEL: usize = 6_000_000;
/// With variables an unfolding may never end, and one that ends mostly ends early. So a goal gets
/// so many steps, and so many more for each clause of its slice.
pub(crate) const STEPS_WITH_VARIABLES: usize = 120_000;
pub(crate) const STEPS_PER_CLAUSE: usize = 150;
/// In a recursion, a first attempt gets so many steps, and so many more for each clause. On public
/// programs it gives 49 of 50 proofs, and clingo finds the witnesses in a fraction of the time.
pub(crate) const QUICK_STEPS: usize = 8_000;
pub(crate) const QUICK_STEPS_PER_CLAUSE: usize = 4;
/// What the hint for one of clingo's searches may take.
pub(crate) const HINT_STEPS: usize = 30_000;
/// Copying or comparing so many symbols of a term counts as a step.
pub(crate) const SYMBOLS_PER_STEP: usize = 16;
/// A problem that takes fewer steps is solved again about as quickly as its answer is stored.
pub(crate) const STEPS_WORTH_KEEPING: usize = 2_000;
/// How often a failed witness may send the search back.
pub(crate) const MAX_REFINEMENTS: usize = 40;
/// A proof takes far fewer steps than a witness, so one in so many will do where only a proof is
/// sought, and where a choice or a call leaves the witness to clingo.
pub(crate) const PROOF_SHARE: usize = 4;
/// A count is tied to so many different tuples, where that many can be taken from its elements
/// in no more ways than the second limit. Each way is a join of that many copies.
pub(crate) const MAX_COUNTED: u32 = 4;
pub(crate) const MAX_SELECTIONS: usize = 40;

// Unfolding

/// What learning one clause costs the SAT solver.
pub(crate) const STEPS_PER_CONFLICT: usize = 20;
/// How many atoms of recursive predicates are unfolded, since a recursion may have no end.
pub(crate) const MAX_RECURSION: usize = 40;
/// How many atoms with variables are unfolded before the first look at a model. It doubles with
/// each look: helpers with several rules multiply.
pub(crate) const FIRST_QUOTA: usize = 100;
/// Instances may bring new terms for ever. A round adds a tenth of these, since the first few
/// mostly rule the model out.
pub(crate) const MAX_INSTANCES: usize = 1_500;
/// So many numbers of an interval get an instance.
pub(crate) const MAX_INSTANTIATED: i32 = 16;

// Evaluation

/// Of a longer interval only the start is read, and the rest of it may hold.
pub(crate) const MAX_INTERVAL: i32 = 3_000;
/// Beyond so many patterns of what may hold, a predicate may hold of anything.
pub(crate) const MAX_PATTERNS: usize = 48;
/// A recursion that takes more rounds than it has rules and facts, and so many more, may never end.
pub(crate) const SPARE_ROUNDS: usize = 100;
/// Nor may one that builds larger terms.
pub(crate) const MAX_ROW_SIZE: usize = 3_000;
/// A model that took fewer steps than this for each rule is as quick to compute anew as to follow.
pub(crate) const CHEAP_MODEL: usize = 50;

// Witnesses

/// How many ways to merge atoms, or to use the program's facts, are tried. Each takes an
/// evaluation.
pub(crate) const MAX_IMPROVEMENTS: usize = 16;
/// How many atoms of a derivation a failed witness adds to the unfolding.
pub(crate) const MAX_REFINED_ATOMS: usize = 200;
/// Bounds a part's parameter, so that it is a number, and far from overflow.
pub(crate) const MAX_STEP: i32 = 1_000_000;
/// How far from a first guess numbers are tried, where arithmetic is not linear.
pub(crate) const MAX_GUESSES: i32 = 40;

/// How many values a variable is tried with, how deeply a demanded term is nested, and the like.
pub(crate) const FEW: usize = 3;
/// How many values of a sort are kept. A table's column with more is large: a choice over three
/// such columns took clingo 7 s to ground, and a choice narrowed to their first values takes 1 s.
pub(crate) const VALUES_PER_SORT: usize = 16;
/// A bound up to this is reached by counting, and sums of such numbers mostly coincide.
pub(crate) const SMALL_NUMBER: i32 = 24;
/// The input atoms that clingo may choose from for one problem: in all, as instances of one atom
/// of a body, and with a large weight in a sum, where each can double the grounding.
pub(crate) const MAX_UNIVERSE: usize = 400;
pub(crate) const MAX_PER_PATTERN: usize = 36;
pub(crate) const MAX_HEAVY_ATOMS: usize = 8;
/// How many bodies are read to find those atoms.
pub(crate) const MAX_DEMANDS: usize = 5_000;
/// Over so many atoms every input is replayed. Over more, twice `MAX_SAMPLES` inputs are, and
/// fewer once that many copies of the slice would have `SAMPLED_CLAUSES` clauses.
pub(crate) const MAX_EXHAUSTIVE: usize = 11;
pub(crate) const MAX_SAMPLES: usize = 24;
pub(crate) const SAMPLED_CLAUSES: usize = 1_500;
/// clingo takes quadratic time over the questions and the answer sets of one call.
pub(crate) const PROBLEMS_PER_CALL: usize = 128;
pub(crate) const REPLIES_PER_CALL: usize = 4_500;
