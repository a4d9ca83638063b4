//! The numbers that this layer goes by, each with its reason. None of them changes a verdict.

use std::time::Duration;

// What is shown. More would scroll the rest of a report off the screen.

pub(crate) const DIFF_LINES_SHOWN: usize = 200;
/// Generated rules can be megabytes long.
pub(crate) const CHARACTERS_SHOWN: usize = 4_000;

// Loading, and the cache.

/// Less than this is parsed before a pool of threads would have started.
pub(crate) const PARALLEL_BYTES: usize = 64 << 10;
/// Fewer rules are parsed in about the time that the process takes to start.
pub(crate) const RULES_WORTH_DIGESTS: usize = 2_000;
/// Half of it holds the digests of three million rules, or the answers of hundreds of reviews.
pub(crate) const CACHE_BYTES: u64 = 128 << 20;
/// Each is pruned alone, so that a write lists a few hundred files at most.
pub(crate) const CACHE_SHARDS: usize = 64;
/// More than any one review of the public programs asks.
pub(crate) const CACHE_MEMORY_BYTES: usize = 16 << 20;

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

// Reports. Each says what it leaves out, and JSON leaves out none of this.

/// Of a literal, or of a rule on one line: a few lines of a terminal.
pub(crate) const CLAUSE_CHARACTERS: usize = 400;
/// Of one finding's causes, statements or further proposals: what a reader takes in at a glance.
pub(crate) const ITEMS_NAMED: usize = 8;
/// Of a list that takes a line or so for each entry: a screen.
pub(crate) const ENTRIES_SHOWN: usize = 50;
/// With a blank line and the summary, a report of one finding takes 20 lines.
pub(crate) const FINDING_LINES: usize = 18;
/// Nobody mends more in one go. The next ones take a line each.
pub(crate) const FINDINGS_IN_FULL: usize = 30;
/// Of the findings on the page or in Markdown: as many as the analysis explains step by step.
pub(crate) const SECTIONS_SHOWN: usize = 500;
/// Of a program that `explain` asks the reader to paste.
pub(crate) const PROGRAM_LINES: usize = 500;
/// Of the text around a rule that is copied for an excerpt, a suggestion or a link to download.
pub(crate) const EXCERPT_BYTES: usize = 100_000;
/// A patch for a file that is not plain UTF-8 converts all of it. Past this much of that, the page
/// gives only the command.
pub(crate) const CONVERTED_BYTES: usize = 1 << 30;
/// One proposal can resolve thousands of conflicts. Past this much text, it is not repeated.
pub(crate) const REPEATED_FIX_BYTES: usize = 200_000;
/// After this a diff is still right, but no longer the shortest.
pub(crate) const DIFF_TIME: Duration = Duration::from_secs(5);

// Markdown, within what the services take.

/// A job summary holds 1 MiB.
pub(crate) const DOCUMENT_BYTES: usize = 900_000;
/// GitHub takes 65,536 characters in a comment, and GitLab more.
pub(crate) const BODY_BYTES: usize = 65_000;
/// A comment holds the patches for both sides, and the rules.
pub(crate) const EDIT_BYTES: usize = BODY_BYTES / 4;
/// More would bury the discussion, and run into the services' limits on new content.
pub(crate) const INLINE_COMMENTS: usize = 40;
/// GitLab lets a suggestion reach this far above its line.
pub(crate) const SUGGESTION_REACH: u32 = 100;

// The language server.

/// Longer than the gap between two keystrokes, so that clingo is not started for each.
pub(crate) const TYPING_PAUSE: Duration = Duration::from_millis(200);
/// How often a wait for clingo looks whether its review is still wanted.
pub(crate) const CANCEL_CHECK: Duration = Duration::from_millis(10);
/// What fits in a menu or a hover: proposals for each rule, and findings.
pub(crate) const QUICK_FIXES: usize = 3;
pub(crate) const FINDINGS_AT_CURSOR: usize = 4;

// One call to clingo. Grounding can go on for ever, and must not take the machine with it.

pub(crate) const CLINGO_MEMORY_KB: u64 = 2 * 1024 * 1024;
pub(crate) const CLINGO_OUTPUT_BYTES: u64 = 64 * 1024 * 1024;
/// Its first errors are enough, and so is the start of a line that quotes a generated rule.
pub(crate) const CLINGO_ERROR_BYTES: u64 = 64 * 1024;
pub(crate) const CLINGO_ERROR_LINE: usize = 300;
/// The conflicts for one step of a core, about a second's worth. Unlike a time-out, this leaves
/// clingo to print what it has.
pub(crate) const CLINGO_CORE_CONFLICTS: &str = "--solve-limit=20000";
/// The conflicts for a search for inputs. Those that exist are mostly found within a few hundred,
/// and showing that there is none can take millions.
pub(crate) const CLINGO_SEARCH_CONFLICTS: &str = "--solve-limit=2000";
