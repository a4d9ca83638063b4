//! Work is limited in steps and not in time, so that the same input gives the same report.

use std::cell::Cell;

/// Steps for all the questions of one kind in a review, a few seconds' worth.
const TOTAL: usize = 40_000_000;
const MOST: usize = 6_000_000;
const LEAST: usize = 2_000;

#[derive(Debug)]
pub(crate) struct Budget(Cell<usize>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// The steps that each question may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance(usize);

impl Allowance {
    pub fn one_of(questions: usize) -> Self {
        Self((TOTAL / questions.max(1)).clamp(LEAST, MOST))
    }

    pub fn split(self, questions: usize) -> Self {
        Self((self.0 / questions.max(1)).max(LEAST))
    }

    /// For work that so many questions share.
    pub fn pooled(self, questions: usize) -> Self {
        Self(self.0.saturating_mul(questions).min(MOST))
    }

    pub fn budget(self) -> Budget {
        Budget(Cell::new(self.0))
    }
}

impl Budget {
    pub fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        let left = self.0.get().checked_sub(steps);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted)
    }

    /// Runs something that is worth so many steps at most.
    pub fn within<T>(&self, steps: usize, run: impl FnOnce(&Self) -> T) -> T {
        let part = Self(Cell::new(self.left().min(steps)));
        let kept = self.left() - part.left();
        let result = run(&part);
        self.0.set(kept + part.left());
        result
    }

    pub fn with_half<T>(&self, run: impl FnOnce(&Self) -> T) -> T {
        self.within(self.left() / 2, run)
    }

    pub fn left(&self) -> usize {
        self.0.get()
    }
}
