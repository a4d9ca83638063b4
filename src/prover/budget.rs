//! Work is limited in steps and not in time, so that the same input gives the same report.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Steps for all the questions of one kind in a review, a few seconds' worth.
const TOTAL: usize = 40_000_000;
const MOST: usize = 6_000_000;
const LEAST: usize = 2_000;
/// Steps for all the questions of a review that may be given up on, about a second's worth.
const TOTAL_PATIENCE: usize = 6_000_000;

/// Copying or comparing so many symbols of a term counts as a step.
pub(crate) const SYMBOLS_PER_STEP: usize = 16;

#[derive(Debug)]
pub(crate) struct Budget {
    left: Cell<usize>,
    /// Learns at the end how many of so many steps were taken.
    watched: Option<(Arc<AtomicUsize>, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// The steps that each question may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance<'p> {
    steps: usize,
    patience: Option<&'p Patience>,
}

/// How many steps a series of questions may take without coming to an answer.
///
/// Ask it only while none of them is under way: the sum is then the same on any number of threads.
#[derive(Debug)]
pub(crate) struct Patience {
    limit: usize,
    taken: Arc<AtomicUsize>,
}

impl Patience {
    pub fn one_of(series: usize) -> Self {
        Self { limit: TOTAL_PATIENCE / series.max(1), taken: Arc::default() }
    }

    pub fn is_spent(&self) -> bool {
        self.taken.load(Ordering::Relaxed) > self.limit
    }

    /// Counts the steps that `ask` takes, unless what it gives is an answer.
    pub fn unless_answered<T>(&self, ask: impl FnOnce() -> T, is_answer: fn(&T) -> bool) -> T {
        let before = self.taken.load(Ordering::Relaxed);
        let result = ask();
        if is_answer(&result) {
            self.taken.store(before, Ordering::Relaxed);
        }
        result
    }
}

impl<'p> Allowance<'p> {
    pub fn one_of(questions: usize) -> Self {
        Self { steps: (TOTAL / questions.max(1)).clamp(LEAST, MOST), patience: None }
    }

    pub fn trying(self, patience: &'p Patience) -> Self {
        Self { patience: Some(patience), ..self }
    }

    pub fn is_out_of_patience(self) -> bool {
        self.patience.is_some_and(Patience::is_spent)
    }

    pub fn steps(self) -> usize {
        self.steps
    }

    pub fn split(self, questions: usize) -> Self {
        Self { steps: (self.steps / questions.max(1)).max(LEAST), ..self }
    }

    /// For work that so many questions share.
    pub fn pooled(self, questions: usize) -> Self {
        Self { steps: self.steps.saturating_mul(questions).min(MOST), ..self }
    }

    /// The same, but with room for work that is known to take so many steps.
    pub fn pooled_for(self, questions: usize, known: usize) -> Self {
        Self { steps: self.steps.saturating_mul(questions).min(MOST + known), ..self }
    }

    pub fn at_most(self, other: Self) -> Self {
        Self { steps: self.steps.min(other.steps), ..self }
    }

    pub fn budget(self) -> Budget {
        let watched = self.patience.map(|patience| (Arc::clone(&patience.taken), self.steps));
        Budget { left: Cell::new(self.steps), watched }
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        if let Some((taken, steps)) = &self.watched {
            taken.fetch_add(steps - self.left(), Ordering::Relaxed);
        }
    }
}

impl Budget {
    pub fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        let left = self.left.get().checked_sub(steps);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted)
    }

    /// Runs something that is worth so many steps at most.
    pub fn within<T>(&self, steps: usize, run: impl FnOnce(&Self) -> T) -> T {
        let part = Self { left: Cell::new(self.left().min(steps)), watched: None };
        let kept = self.left() - part.left();
        let result = run(&part);
        self.left.set(kept + part.left());
        result
    }

    pub fn with_half<T>(&self, run: impl FnOnce(&Self) -> T) -> T {
        self.within(self.left() / 2, run)
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }
}
