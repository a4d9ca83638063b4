//! The user's clingo, as a child process under caps on time, memory and output.

mod clock;
mod command_line;
mod memo;
mod output;
mod process;
mod strings;
#[cfg(test)]
mod tests;
mod version;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use clock::Clock;
pub(crate) use command_line::Choice;
use command_line::CommandLine;
use process::Ending;
use version::Version;

use crate::app::cancel::Cancel;
use crate::app::limits::{CLINGO_CORE_CONFLICTS, CLINGO_SEARCH_CONFLICTS};
use crate::program::diagnostic::Diagnostic;
use crate::program::threads::lock;
use crate::program::{Alarm, Memo};
use crate::prover::{Manner, Models, Query, RunError, Solver, SolverFailure};

/// Starts nothing, and looks for nothing, until it is first asked.
pub(crate) struct Clingo {
    /// Once it is set, all time counts as spent.
    pub cancel: Cancel,
    /// Likewise, since the review will be done again with all the files.
    pub alarm: Alarm,
    /// Holds its answers, but no failure and no time-out.
    pub memo: Memo,
    choice: Choice,
    total_time: Duration,
    command: OnceLock<Result<CommandLine, SolverFailure>>,
    /// Python is there, but has turned out to lack the module.
    lacks_module: AtomicBool,
    /// Known from the first answer of each review, since a daemon can outlast an upgrade.
    version: Mutex<Option<Version>>,
    clock: Mutex<Clock>,
    /// The hashes of the programs that ran into the cap. A review often asks both versions the same.
    capped: Mutex<FxHashSet<(u128, Manner)>>,
}

impl Clingo {
    /// `total_time` is for all searches together.
    pub fn new(choice: Choice, total_time: Duration) -> Self {
        Self {
            cancel: Cancel::default(),
            alarm: Alarm::default(),
            memo: Memo::default(),
            choice,
            total_time,
            command: OnceLock::new(),
            lacks_module: AtomicBool::new(false),
            version: Mutex::default(),
            clock: Mutex::default(),
            capped: Mutex::default(),
        }
    }

    /// Says so if a version that was not tested has answered.
    pub fn warning(&self) -> Option<Diagnostic> {
        lock(&self.version).take()?.warning()
    }

    /// The words that run it, where it is Python's module and so `clingo` would not.
    pub fn as_module(&self) -> Option<Vec<String>> {
        let command = self.command().ok().filter(|command| !command.arguments.is_empty())?;
        let arguments = command.arguments.iter().map(|word| word.display().to_string());
        Some([command.program.display().to_string()].into_iter().chain(arguments).collect())
    }

    fn is_unwanted(&self) -> bool {
        self.cancel.is_set() || self.alarm.is_set_off()
    }

    fn time_left(&self) -> Duration {
        self.total_time.saturating_sub(lock(&self.clock).spent())
    }

    fn call(
        &self,
        program: &str,
        options: &[&str],
        time: Duration,
    ) -> Result<Ending, SolverFailure> {
        let command = self.command()?;
        tracing::debug!(bytes = program.len(), ?options, "calling clingo");
        tracing::trace!("{program}");
        let ending = process::run(command, options, strings::encode(program), time, &self.cancel)
            .map_err(|error| {
            SolverFailure::Failed(format!("cannot start {command}: {error}"))
        })?;
        if let Ending::Exited(exit) = &ending
            && let Some(version) = Version::in_answer(&exit.output)
        {
            *lock(&self.version) = Some(version);
        }
        match ending {
            Ending::Exited(exit) if self.choice == Choice::Default && exit.lacks_module() => {
                self.lacks_module.store(true, Ordering::Relaxed);
                Err(SolverFailure::NotInstalled)
            }
            ending => Ok(ending),
        }
    }

    fn command(&self) -> Result<&CommandLine, SolverFailure> {
        if self.lacks_module.load(Ordering::Relaxed) {
            return Err(SolverFailure::NotInstalled);
        }
        self.command.get_or_init(|| self.choice.resolve()).as_ref().map_err(Clone::clone)
    }
}

impl Solver for Clingo {
    fn solve(&self, program: &str, limit: usize, manner: Manner) -> Result<Models, SolverFailure> {
        let command = self.command()?;
        let hash = (xxh3_128(program.as_bytes()), manner);
        if lock(&self.capped).contains(&hash) {
            return Err(SolverFailure::Capped);
        }
        let left = self.time_left();
        if left.is_zero() || self.is_unwanted() {
            return Err(SolverFailure::OutOfTime);
        }
        // One hard call must leave time for the others.
        let share = (self.total_time / 3).max(Duration::from_secs(1));
        let models = format!("--models={}", limit.min(i32::MAX as usize));
        let mut options =
            vec!["--outf=2", "--project", "--enum-mode=record", "--warn=none", &models];
        let (is_guided, is_limited) = (
            matches!(manner, Manner::Guided | Manner::Brief),
            matches!(manner, Manner::Brief | Manner::Hasty),
        );
        options.extend(is_guided.then_some("--heuristic=Domain"));
        options.extend(is_limited.then_some(CLINGO_SEARCH_CONFLICTS));
        let timed = || {
            lock(&self.clock).start();
            let ending = self.call(program, &options, share.min(left));
            lock(&self.clock).stop();
            ending
        };
        let ask = || match timed()? {
            Ending::Exited(exit) if is_limited && exit.gave_up() => {
                Ok(Models { shown: Vec::new(), exhausted: false })
            }
            Ending::Exited(exit) => exit.models(command),
            Ending::TimedOut if left <= share || self.is_unwanted() => {
                Err(SolverFailure::OutOfTime)
            }
            Ending::TimedOut | Ending::TooMuchOutput => {
                lock(&self.capped).insert(hash);
                Err(SolverFailure::Capped)
            }
        };
        self.memoised(program, &options, ask)
    }

    fn refusal(&self) -> Option<SolverFailure> {
        let is_spent = self.time_left().is_zero();
        self.command()
            .err()
            .or((is_spent || self.is_unwanted()).then_some(SolverFailure::OutOfTime))
    }

    fn restart(&self) {
        *lock(&self.clock) = Clock::default();
        lock(&self.capped).clear();
    }

    /// Showing it is the caller's job.
    fn progress(&self, _done: usize, _total: usize) {}

    fn run(&self, program: &str, query: Query, time: Duration) -> Result<Models, RunError> {
        let command = self.command().map_err(RunError::Solver)?;
        if time.is_zero() || self.is_unwanted() {
            return Err(RunError::Solver(SolverFailure::OutOfTime));
        }
        let (models, mode): (_, &[&str]) = match query {
            Query::Any => (1, &[]),
            Query::Cautious => (0, &["--enum-mode=cautious"]),
            Query::Brave => (0, &["--enum-mode=brave"]),
            Query::Minimal(limit) => {
                (limit, &["--enum-mode=domRec", "--heuristic=Domain", CLINGO_CORE_CONFLICTS])
            }
        };
        let models = format!("--models={models}");
        let options = [&["--outf=2", "--warn=none", &models], mode].concat();
        self.memoised(program, &options, || {
            let ending = self.call(program, &options, time);
            let Ending::Exited(exit) = ending.map_err(RunError::Solver)? else {
                return Err(RunError::Solver(SolverFailure::Capped));
            };
            if matches!(query, Query::Minimal(_)) && exit.gave_up() {
                return Ok(Models { shown: Vec::new(), exhausted: false });
            }
            exit.models(command).map_err(|failure| match exit.refusals() {
                refusals if refusals.is_empty() => RunError::Solver(failure),
                refusals => RunError::Refused(refusals),
            })
        })
    }

    fn time_limit(&self) -> Duration {
        self.total_time
    }

    fn progress_of_runs(&self, _done: usize, _total: usize) {}
}
