//! One instance in the new version, and in the old ones where it fails.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::load::Load;
use super::reach;
use super::run::{Fault, Gap, Outcome, Plan, Runner};
use super::split::{Part, Split};
use crate::analysis::report::Status;
use crate::program::vocabulary::Id;
use crate::program::{Expectation, Program, ProgramName, RelPath, threads};

#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub subject: Subject<'a>,
    pub load: Load<'a>,
    /// One for each parent.
    pub earlier: Vec<Earlier<'a>>,
}

/// What is run, as reports and ids name it.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub program: &'a Program,
    /// `None` for the program on its own facts.
    pub instance: Option<&'a RelPath>,
    /// How many of the program's earlier instances start with the same file.
    pub namesakes: usize,
}

#[derive(Clone)]
pub(super) struct Earlier<'a> {
    /// Where the instance is new, the old rules with its data.
    pub load: Load<'a>,
    pub had_instance: bool,
}

pub(super) struct Tried<'a> {
    pub trial: Trial<'a>,
    pub faults: Vec<(Fault, Status)>,
    /// What the new version's run was about, if it went wrong.
    pub run: Option<(Split<'a>, Part, Duration)>,
    pub gap: Option<Gap<'a>>,
    /// Why it is not known whether the old version failed too.
    pub old_gap: Option<Gap<'a>>,
}

impl Subject<'_> {
    /// It names the instance and not the core, so that it lasts while the rules are worked on, and
    /// is known without a run. Ids stand in users' files: this text must never change.
    pub fn id(&self, fault: &Fault) -> Id {
        let program = match &self.program.context.name {
            ProgramName::Declared(name) => name,
            ProgramName::File(path) => path.as_str(),
            ProgramName::Rest => "",
        };
        let instance = self
            .instance
            .map(|path| path.within(&self.program.context.runs.folder))
            .unwrap_or_default();
        let expectation = fault.expectation().map(Expectation::to_string).unwrap_or_default();
        Id::of(&format!("failure\n{program}\n{instance}\n{}\n{expectation}", self.namesakes))
    }
}

impl Trial<'_> {
    /// Whether the failure or the revert with this id could come of it.
    pub fn may_give(&self, id: Id) -> bool {
        let unmet = self.load.expectations().into_iter().cloned().map(Fault::Unmet);
        unmet.chain([Fault::Unsatisfiable]).any(|fault| id.may_be_child_of(self.subject.id(&fault)))
    }
}

impl Tried<'_> {
    pub fn has(&self, status: Status) -> bool {
        self.faults.iter().any(|(_, own)| *own == status)
    }

    /// Whether the new version is known or feared to go wrong.
    pub fn fails(&self) -> bool {
        self.run.is_some() || matches!(self.gap, Some(Gap::Redefined(_)))
    }
}

/// Which runs a review makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    /// Those that the change can reach, and the old version where the new one fails.
    Reached,
    All,
    /// The old version too where the new one passes, to find what the change resolves.
    BothVersions,
}

/// Runs trials on all cores, and shows how far it is.
pub(super) struct Bench<'s> {
    pub runner: Runner<'s>,
    coverage: Coverage,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl<'s> Bench<'s> {
    pub fn new(runner: Runner<'s>, coverage: Coverage) -> Self {
        Self { runner, coverage, done: AtomicUsize::new(0), total: AtomicUsize::new(0) }
    }

    /// The bar stays between two batches, and goes when this is dropped.
    pub fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync + Send,
    ) -> Vec<R> {
        self.total.fetch_add(items.len(), Ordering::Relaxed);
        let show = |more: usize| {
            let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
            self.runner
                .solver
                .progress_of_runs(done, self.total.load(Ordering::Relaxed).max(done + 1));
        };
        threads::map(items, 2, |item| {
            show(0);
            let result = work(item);
            show(1);
            result
        })
    }

    pub fn try_all<'a>(&self, trials: &[Trial<'a>]) -> Vec<Tried<'a>> {
        self.each(trials, |trial| self.attempt(trial, Extent::Reached))
    }

    pub fn try_one<'a>(&self, trial: Trial<'a>, extent: Extent) -> Tried<'a> {
        self.each(&[trial], |trial| self.attempt(trial, extent)).remove(0)
    }

    fn attempt<'a>(&self, trial: &Trial<'a>, extent: Extent) -> Tried<'a> {
        let mut tried =
            Tried { trial: trial.clone(), faults: Vec::new(), run: None, gap: None, old_gap: None };
        let Some((split, focus)) = self.focus(trial, extent) else { return tried };
        let (load, clock) = (&trial.load, self.runner.clock());
        let expectations = load.expectations();
        let outcome = match Plan::new(load, &split, &focus, &expectations) {
            Ok(plan) => {
                let mut keys = split.keys(&plan.part).into_iter();
                if keys.any(|key| trial.subject.program.is_beyond_horizon(key)) {
                    load.require_whole();
                }
                self.runner.follow(&plan, &expectations, &clock)
            }
            Err(gap) => Outcome::Unknown(gap),
        };
        if let Outcome::Unknown(gap) = outcome {
            return Tried { gap: Some(gap), ..tried };
        }
        let faults = outcome.faults(load);
        if !faults.is_empty() {
            load.require_whole();
        }
        tried.run = (!faults.is_empty()).then(|| (split, focus, clock.spent()));
        tried.faults = faults.iter().map(|fault| (fault.clone(), Status::New)).collect();
        trial
            .earlier
            .iter()
            .filter(|old| old.had_instance)
            .for_each(|old| self.compare(&mut tried, old));
        if tried.old_gap.is_some() {
            tried.faults.retain(|(_, status)| *status != Status::New);
        }
        if let Some(old) = trial
            .earlier
            .first()
            .filter(|old| self.coverage == Coverage::BothVersions && old.had_instance)
        {
            let before = self.runner.run(&old.load).faults(&old.load).into_iter();
            let gone = before.filter(|fault| !faults.contains(fault));
            tried.faults.extend(gone.map(|fault| (fault, Status::Resolved)));
        }
        // Without an answer set every expected atom is lost, which needs saying only once.
        let whole = tried.faults.iter().find(|(fault, _)| *fault == Fault::Unsatisfiable);
        if let Some(&(_, covering)) = whole {
            tried.faults.retain(|(fault, status)| {
                let is_news = covering != Status::New && *status == Status::New;
                *fault == Fault::Unsatisfiable || is_news
            });
        }
        tried
    }

    /// A failure is new only if no parent had it, so one parent that it cannot differ from is enough.
    fn focus<'a>(&self, trial: &Trial<'a>, extent: Extent) -> Option<(Split<'a>, Part)> {
        let mut first = None;
        for old in trial
            .earlier
            .iter()
            .filter(|old| old.had_instance && self.coverage == Coverage::Reached)
        {
            first.get_or_insert(reach::focus(&old.load, &trial.load)?);
        }
        Some(match first {
            Some(reached) if extent == Extent::Reached => reached,
            _ => {
                trial.load.require_whole();
                let split = first.map_or_else(|| Split::new(trial.load.statements()), |own| own.0);
                let all = split.all();
                (split, all)
            }
        })
    }

    /// Marks the faults that this parent had.
    fn compare<'a>(&self, tried: &mut Tried<'a>, old: &Earlier<'a>) {
        let mut outcome = None;
        for (fault, status) in tried.faults.iter_mut().filter(|(_, status)| *status == Status::New)
        {
            let was_meant = match fault {
                Fault::Unsatisfiable => !old.load.expects(&Expectation::Unsatisfiable),
                Fault::Unmet(expectation) => old.load.expects(expectation),
            };
            if was_meant {
                match outcome.get_or_insert_with(|| self.runner.run(&old.load)) {
                    // All that could be run had an answer set, and that part has none now.
                    Outcome::Unknown(Gap::Opaque(_)) => {}
                    Outcome::Unknown(gap) => tried.old_gap = Some(gap.clone()),
                    known if known.has(fault) == Some(true) => *status = Status::Existing,
                    _ => {}
                }
            }
        }
    }
}

/// How much of an instance is run once the change reaches it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Reached,
    Whole,
}

impl Drop for Bench<'_> {
    fn drop(&mut self) {
        self.runner.solver.progress_of_runs(0, 0);
    }
}
