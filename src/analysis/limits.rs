//! The numeric limits of the analysis, each with its reason.

use std::time::Duration;

// Pairs

/// So many pairs are quicker to test than to split by a feature.
pub(crate) const FEW_PAIRS: usize = 64;
/// So many rules of each side vote on the feature to split by.
pub(crate) const SAMPLED_RULES: usize = 5;
/// The parts of so many rules are worth handing to all cores.
pub(crate) const PARALLEL_RULES: usize = 30_000;
/// So are so many pairs.
pub(crate) const PARALLEL_PAIRS: usize = 256;
/// Fewer pairs are quicker to test than to split by ranges, which needs their rules lowered.
pub(crate) const RANGED_PAIRS: usize = 2_000;
/// Once they are lowered, splitting pays down to so many pairs.
pub(crate) const FEW_RANGED_PAIRS: usize = 16;
/// How many orders of look-alike literals a normal form tries. Ids turn on it, so it must stay.
pub(crate) const MAX_ORDERS: usize = 20_000;
/// Past so many ways for two pooled rules to meet, the rest are not looked for and count as open.
pub(crate) const MAX_OVERLAPS: usize = 256;
/// Past so many pairs of their clauses, likewise.
pub(crate) const MAX_CLAUSE_PAIRS: usize = 20_000_000;
/// A longer body is sorted, so that each literal does not meet every other.
pub(crate) const FEW_LITERALS: usize = 24;

// Verdicts

/// The pairs of one program take no more steps than this in all, so that a review ends.
pub(crate) const MAX_WORK: usize = 400_000_000;
/// What reading one clause into a slice, or evaluating it on the program's own facts, costs.
pub(crate) const STEPS_PER_FACT: usize = 40;
/// How many helpers are put in before the prover is asked. A recursion would never end.
pub(crate) const MAX_INLINED: usize = 8;
/// Fewer pairs than this are as quick to judge one by one as with one proof for all.
pub(crate) const MIN_BULK: usize = 200;
/// A literal counts as shared if all rules of a side have it; failing that, one in so many.
pub(crate) const SHARES: [usize; 3] = [1, 8, 64];
/// Each group of one side meets each of the other, so there are no more than so many.
pub(crate) const MAX_GROUPS: usize = 16;
/// From so many facts against one rule on, one evaluation tells which of them may block.
pub(crate) const LARGE_TABLE: usize = 64;
/// Of those that cannot, so many divided by the slice's size go through both tiers.
pub(crate) const SAMPLED_CLAUSES: usize = 20_000;
/// Each of the others gets so many steps, which is enough to follow a change to the baseline.
pub(crate) const LIGHT_FUEL: usize = 20_000;
/// They are not tried at all if none of the first so many is decided.
pub(crate) const TRIED_FACTS: usize = 16;
/// A table is parted by file, for the sake of its proofs, while files times facts are no more.
pub(crate) const MAX_PARTED: usize = 200_000;
/// Beyond so many rules around a pair, only what its heads depend on counts as the old version.
pub(crate) const MAX_OLD_RULES: usize = 2_000;
/// A longer derivation loses its earliest steps, so that it fits a few pages.
pub(crate) const MAX_DERIVATION: usize = 200;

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

/// The literals of all the walks that are tried in search of odd loops in one component. Walks
/// multiply with each rule, and short ones come first.
pub(crate) const MAX_LOOP_LITERALS: usize = 20_000;
/// How often a walk takes one rule. Three is the shortest odd cycle of distinct things.
pub(crate) const MAX_LOOP_TURNS: usize = 3;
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

// Proposals

/// Proposals are worked out for so many rules, with so many conflicts among them. That is more than
/// anybody reads, and takes a few seconds.
pub(crate) const MAX_RULES_WITH_PROPOSALS: usize = 2_000;
pub(crate) const MAX_PAIRS_WITH_PROPOSALS: usize = 12_000;
/// The steps of one question about a proposal are these, divided by the number of rules: at some
/// six questions a rule, a few seconds in all.
pub(crate) const STEPS_FOR_PROPOSALS: usize = 6_000_000;
/// The steps for questions that end undecided, divided likewise: about a third of a second.
pub(crate) const PATIENCE: usize = 600_000;
/// No question gets fewer, so that the easy ones are answered in the largest report.
pub(crate) const MIN_STEPS: usize = 2_000;
/// With variables a question may never end, and one that does takes few steps beyond the reading.
pub(crate) const STEPS_WITH_VARIABLES: usize = 40_000;
/// What reading a rule again costs, which bounds the excerpt in which a proposal is tried.
pub(crate) const STEPS_PER_RULE: usize = 40;
pub(crate) const MAX_SURROUNDINGS: usize = 20_000;
/// What putting a rule into a slice costs. Thousands of proposals cannot each afford a large one.
pub(crate) const STEPS_PER_SLICED_RULE: usize = 8;
/// A rule takes a call in each program that loads it, so clingo is asked about so many only.
pub(crate) const MAX_RULES_SOLVED: usize = 64;
/// So many hard pairs that the review did not need are judged for the safety of one rule's proposals.
pub(crate) const MAX_PAIRS_SOLVED: usize = 16;
/// A cover of more copies is no longer one that a person can check.
pub(crate) const MAX_COPIES: usize = 16;
/// Once a cover is found, a smaller one is sought for about a fifth of a second. Showing that there
/// is none can take exponential time.
pub(crate) const STEPS_FOR_FEWER_COPIES: usize = 300_000;
/// There can be exponentially many extensions. So many are listed at most, divided by the number of
/// adversaries, and a fifth of that where each is assessed.
pub(crate) const MAX_EXTENSIONS: usize = 60_000;
/// Beyond those asked for, so many are assessed: they may turn out lossless, or the others unsafe.
pub(crate) const SPARE_EXTENSIONS: std::ops::RangeInclusive<usize> = 4..=64;
/// Translating an adversary takes time quadratic in the two bodies, and in the two rules' pools.
pub(crate) const MAX_LITERALS: usize = 2_000;
pub(crate) const MAX_POOLED_LITERALS: usize = 20_000;
pub(crate) const MAX_MEETINGS: usize = 250_000;
/// A violated constraint is traced back along so many ways, which multiply in a large core.
pub(crate) const MAX_BARRIERS: usize = 64;
/// A near miss is sought behind so many findings, and so many ways to spell are tried: each may
/// take a review of its own.
pub(crate) const MAX_TRACED: usize = 200;
pub(crate) const MAX_RESPELLINGS: usize = 8;
/// For so many of its conflicts a proposal says what then follows, which takes an evaluation each.
pub(crate) const MAX_CONCLUSIONS: usize = 20;

// Failures. Only `RUN_FUEL` decides whether a run has a result; the rest bound its explanation.

/// Pairing removed with added statements takes quadratic time. Beyond so many pairs, each counts
/// as an edit of its own.
pub(crate) const MAX_PAIRINGS: usize = 40_000;

/// The correction sets that one call to clingo lists. Most failures have a handful, so one call
/// settles them; where there are more, a call with some statements fixed gets further.
pub(crate) const MAX_CORRECTIONS: usize = 48;

/// The calls for one step of a core. A core that takes more is too large to read.
pub(crate) const CORE_ROUNDS: usize = 12;

/// The steps of the evaluator for one run, a few seconds' worth.
pub(crate) const RUN_FUEL: usize = 30_000_000;

/// Recovery from a syntax error knows only names, so each is taken in so many arities.
pub(crate) const UNREADABLE_ARITIES: usize = 32;

/// One call for a core may take so many times what the run took, but at least `CORE_LEAST`, and
/// all of them `CORE_CALLS` times that. The edit to blame is known by then.
pub(crate) const CORE_FACTOR: u32 = 3;
pub(crate) const CORE_LEAST: Duration = Duration::from_secs(1);
pub(crate) const CORE_CALLS: u32 = 3;
/// The statements that a failure lists where they are no core, and the instances that a warning
/// names.
pub(crate) const MAX_NAMED: usize = 8;
