//! Work is limited in steps and not in time, so that the same input gives the same report.

use std::cell::Cell;

use super::limits::{FULL_FUEL, QUICK_STEPS, QUICK_STEPS_PER_CLAUSE};
use super::{Slice, Solver};

/// How long the embedded engine follows a recursion, which may have no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    Quick,
    Thorough,
}

impl Pace {
    /// That of an attempt before the solver is asked. With none, only a quick answer is wanted.
    pub fn before(solver: Option<&dyn Solver>) -> Self {
        if solver.is_some_and(|own| own.refusal().is_some()) { Self::Thorough } else { Self::Quick }
    }

    pub fn steps(self, slice: &Slice) -> usize {
        match self {
            Self::Quick if slice.is_endless() => QUICK_STEPS + QUICK_STEPS_PER_CLAUSE * slice.size,
            Self::Quick | Self::Thorough => FULL_FUEL,
        }
    }
}

/// The steps that one problem may take. Problems share none, so no answer turns on another's cost.
#[derive(Debug)]
pub(crate) struct Fuel {
    given: usize,
    left: Cell<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfFuel;

impl Fuel {
    pub fn new(steps: usize) -> Self {
        Self { given: steps, left: Cell::new(steps) }
    }

    pub fn full() -> Self {
        Self::new(FULL_FUEL)
    }

    pub fn spend(&self, steps: usize) -> Result<(), OutOfFuel> {
        let left = self.left.get().checked_sub(steps);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(OutOfFuel)
    }

    /// Runs something that is worth so many steps at most.
    pub fn within<T>(&self, steps: usize, run: impl FnOnce(&Self) -> T) -> T {
        let part = Self::new(self.left().min(steps));
        let result = run(&part);
        self.left.set(self.left().saturating_sub(part.spent()));
        result
    }

    pub fn with_half<T>(&self, run: impl FnOnce(&Self) -> T) -> T {
        self.within(self.left() / 2, run)
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }

    pub fn spent(&self) -> usize {
        self.given - self.left()
    }
}
