//! The one door to clingo.

/// Grounds and solves programs that this crate printed. Calls may come from several threads.
pub(crate) trait Solver: Sync {
    /// The shown atoms of at most `limit` answer sets, as found with `--project` and
    /// `--enum-mode=record`.
    fn solve(&self, program: &str, limit: usize, manner: Manner) -> Result<Models, SolverFailure>;

    /// Why a call would fail at once, so that no program is printed in vain.
    fn refusal(&self) -> Option<SolverFailure>;

    /// Says that `done` of the `total` open pairs have been searched.
    fn progress(&self, done: usize, total: usize);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Manner {
    /// By the program's `#heuristic` lines.
    Guided,
    /// The same, but it stops early if that turns out hard, and is then not `exhausted`.
    Brief,
    /// By the solver's own heuristic, which is far better at showing that there is no answer set.
    Free,
}

#[derive(Debug)]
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
