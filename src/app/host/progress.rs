//! A bar on standard error, for a search that is long enough to notice.

use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::program::threads::lock;
use crate::prover::{Manner, Models, Query, RunError, Solver, SolverFailure};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const SEARCH: &str = "{spinner} searching for inputs with clingo {bar:20} {pos}/{len} pairs";
const RUNS: &str = "{spinner} running the instances with clingo {bar:20} {pos}/{len}";

/// A solver that shows its progress. The bar goes when all is done, or when this is dropped.
pub(super) struct WithProgress<'a> {
    solver: &'a dyn Solver,
    bar: Mutex<Option<Bar>>,
}

impl<'a> WithProgress<'a> {
    pub fn new(solver: &'a dyn Solver) -> Self {
        Self { solver, bar: Mutex::default() }
    }
}

impl Solver for WithProgress<'_> {
    fn solve(&self, program: &str, limit: usize, manner: Manner) -> Result<Models, SolverFailure> {
        self.solver.solve(program, limit, manner)
    }

    fn refusal(&self) -> Option<SolverFailure> {
        self.solver.refusal()
    }

    fn restart(&self) {
        self.solver.restart();
    }

    fn progress(&self, done: usize, total: usize) {
        self.show(SEARCH, done, total);
    }

    fn run(&self, program: &str, query: Query, time: Duration) -> Result<Models, RunError> {
        self.solver.run(program, query, time)
    }

    fn time_limit(&self) -> Duration {
        self.solver.time_limit()
    }

    fn progress_of_runs(&self, done: usize, total: usize) {
        self.show(RUNS, done, total);
    }
}

impl WithProgress<'_> {
    fn show(&self, template: &str, done: usize, total: usize) {
        let mut shown = lock(&self.bar);
        if done >= total {
            *shown = None;
        } else if shown.is_none() && stderr().is_terminal() {
            *shown = Bar::start(template);
        }
        if let Some(Bar { bar, .. }) = &*shown {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }
}

/// A thread draws it, since a single call to clingo may outlast the delay.
struct Bar {
    bar: ProgressBar,
    stop: Sender<()>,
    painter: Option<JoinHandle<()>>,
}

impl Bar {
    fn start(template: &str) -> Option<Self> {
        let bar = ProgressBar::hidden().with_style(ProgressStyle::with_template(template).ok()?);
        let (stop, stopped) = mpsc::channel();
        let painted = bar.clone();
        let paint = move || {
            let goes_on = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                painted.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    painted.tick();
                }
                painted.finish_and_clear();
            }
        };
        Some(Self { bar, stop, painter: Some(thread::Builder::new().spawn(paint).ok()?) })
    }
}

/// Waits until the line is clear, so that the report does not run into it.
impl Drop for Bar {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        self.painter.take().map(JoinHandle::join);
    }
}
