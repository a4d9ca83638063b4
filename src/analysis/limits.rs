//! The numeric limits of the analysis, each with its reason.

// Reviews

/// How many conflicts a report lists. The JSON report promises so many.
pub(crate) const MAX_LISTED: usize = 10_000;
/// How many candidate pairs one search tests. Rules for one head that nothing tells apart give
/// quadratically many, and a review must end.
pub(crate) const MAX_TESTED: usize = 3_000_000;
/// How many of them it takes through the tiers, each of which costs far more than a test.
pub(crate) const MAX_JUDGED: usize = MAX_TESTED / 10;
/// Pairs are judged in batches, so that a search can stop once the report is full. One batch
/// fills it, with room for some refuted pairs.
pub(crate) const BATCH: usize = 12_000;
/// The review of a proposal often ends at its first findings, so its batches start small.
pub(crate) const FIRST_BATCH: usize = 8;
/// In a product of so many pairs of rules, one proof is sought for many.
pub(crate) const LARGE_PRODUCT: usize = 5_000;
/// Beyond so many pairs of a fact and a rule with variables, some that cannot block are left out:
/// they would not fit in the report anyway.
pub(crate) const MAX_DATA_PAIRS: usize = 2 * MAX_LISTED;
/// So many facts of a table are sampled to see whether its pairs need a proof each.
pub(crate) const GLANCES: usize = 8;
/// Causes are sought for so many conflicts of a program, since each takes an evaluation.
pub(crate) const MAX_EXPLAINED: usize = 200;
/// How many causes a conflict names. Where all the edits in its slice count, there may be hundreds.
pub(crate) const MAX_CAUSES: usize = 5;

// Violations

/// How many walks through one component are tried in search of odd loops. They multiply with each
/// rule, and short ones come first.
pub(crate) const MAX_LOOP_WALKS: usize = 2_000;
/// How many of those loops become goals. Longer ones mostly go round a short one again.
pub(crate) const MAX_LOOP_GOALS: usize = 16;

// Old against new

/// Beyond so many statements, two files are compared as sets: a diff can take quadratic time.
pub(crate) const MAX_DIFFED: usize = 2_000;
/// How many helpers are put in to compare one rule. Recursion would never end, and helpers with
/// several rules multiply.
pub(crate) const MAX_UNFOLDINGS: usize = 64;
/// How many removed rules with its head an added rule is compared with. Two added rules meet the
/// square of that.
pub(crate) const MAX_REPLACED: usize = 32;
/// How many names that are gone are compared with how many new ones, each with each. Only those
/// count whose rules the change edits in other ways too.
pub(crate) const MAX_NAMESAKES: usize = 1_000;
/// How many digits of an id may be mistyped. Two ids hardly ever come that close by chance.
pub(crate) const MAX_ID_SLIPS: usize = 2;
