//! The one door to clingo.

use std::time::Duration;

/// Grounds and solves programs that this crate printed. Calls may come from several threads.
pub(crate) trait Solver: Sync {
    /// The shown atoms of at most `limit` answer sets, as found with `--project` and
    /// `--enum-mode=record`.
    fn solve(&self, program: &str, limit: usize, manner: Manner) -> Result<Models, SolverFailure>;

    /// Why a call would fail at once, so that no program is printed in vain.
    fn refusal(&self) -> Option<SolverFailure>;

    /// Gives the next calls their whole time again.
    fn restart(&self);

    /// Says that `done` of the `total` open pairs have been searched.
    fn progress(&self, done: usize, total: usize);

    /// The shown atoms that the query asks for. It has `time` to itself, whatever other calls took.
    fn run(&self, program: &str, query: Query, time: Duration) -> Result<Models, RunError>;

    /// The time that one instance may take.
    fn time_limit(&self) -> Duration;

    /// Says that `done` of the `total` runs have been made.
    fn progress_of_runs(&self, done: usize, total: usize);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    /// One answer set.
    Any,
    /// The last model has the atoms that hold in every answer set.
    Cautious,
    /// The last model has the atoms that hold in some answer set.
    Brave,
    /// At most so many answer sets that are minimal in the atoms that `#heuristic` makes false.
    /// It stops early if that turns out hard, and is then not `exhausted`.
    Minimal(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RunError {
    Solver(SolverFailure),
    Refused(Vec<Refusal>),
}

/// One of clingo's errors about the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    /// Counted from 1.
    pub line: usize,
    pub message: String,
    pub unsafe_variables: Vec<String>,
    /// Whether this clingo is new enough to take `0 < X < 9` as binding `X`.
    pub solves_inequalities: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Manner {
    /// By the program's `#heuristic` lines.
    Guided,
    /// The same, but it stops early if that turns out hard, and is then not `exhausted`.
    Brief,
    /// By the solver's own heuristic, which is far better at showing that there is no answer set.
    Free,
    /// The same, and it stops early as `Brief` does.
    Hasty,
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Models {
    pub shown: Vec<Vec<String>>,
    /// Whether there are no further ones.
    pub exhausted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SolverFailure {
    /// Switched off with `--clingo off`.
    Off,
    NotInstalled,
    /// The call ran into its own cap on time or memory.
    Capped,
    /// The whole run's time is spent.
    OutOfTime,
    /// clingo's first error line.
    Failed(String),
}
