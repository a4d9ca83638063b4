//! Tries the survey's guesses with clingo. It is given printed statements only, as in any run.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Program;
use super::constants::{Guess, hint, unset};
use super::limits::{TRIALS_IN_TIME, TRIED_INSTANCES, TRIED_VALUES};
use super::profile::Profile;
use crate::analysis::failure::{self, Gap, Load, Runner};
use crate::program::config::Config;
use crate::program::{Grouping, RelPath, Role, Version, programs};
use crate::prover::Solver;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Outcome {
    /// There is an answer set, or an `expect` comment says that there is none.
    Answered,
    /// There is no answer set.
    Failed,
    /// It was not run, or not to its end.
    #[default]
    Unknown,
}

/// Files, and `name=value` for each constant.
type Run = (Vec<RelPath>, Vec<String>);

pub(super) struct Trials<'a> {
    version: &'a Version,
    notes: &'a [(RelPath, String)],
    solver: &'a dyn Solver,
    spent: Cell<Duration>,
    known: RefCell<BTreeMap<Run, Outcome>>,
}

impl<'a> Trials<'a> {
    pub fn new(
        version: &'a Version,
        notes: &'a [(RelPath, String)],
        solver: &'a dyn Solver,
    ) -> Self {
        Self { version, notes, solver, spent: Cell::default(), known: RefCell::default() }
    }

    /// Finds values for the program's constants, and runs it with them. `files` are its files,
    /// and `data` those of its instances.
    pub fn run_all(&self, program: &mut Program, files: &[&Profile<'_>], data: &[&Profile<'_>]) {
        let texts = || {
            let members =
                files.iter().chain(data).filter_map(|file| self.version.member(&file.path));
            let rules = members.map(|member| (&member.path, member.file.text.as_str()));
            rules.chain(self.notes.iter().map(|(path, text)| (path, text.as_str())))
        };
        let guess = |name: &str| {
            let user = files.iter().chain(data).find(|file| file.numbers.contains(name));
            let value = TRIED_VALUES[0].to_string();
            user.and_then(|user| hint(name, &user.path, texts())).unwrap_or(Guess {
                name: name.into(),
                value,
                source: None,
            })
        };
        program.constants = unset(files, data).into_iter().map(guess).collect();
        // A script or clingo's own loop decides what is grounded, and that is never run.
        if files.iter().any(|file| file.has_main) {
            return;
        }
        let is_guessed = program.constants.iter().any(|constant| constant.source.is_none());
        let mut best = (0, TRIED_VALUES[0]);
        let mut too_large = u32::MAX;
        for value in TRIED_VALUES.into_iter().filter(|_| is_guessed) {
            if value > too_large {
                continue;
            }
            let outcomes = self.run_with(program, value);
            let count = |wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count();
            let answered = count(Outcome::Answered);
            let merit = 2 * answered + count(Outcome::Unknown);
            best = if merit > best.0 { (merit, value) } else { best };
            if answered == outcomes.len() {
                break;
            } else if outcomes.contains(&Outcome::Unknown) {
                too_large = value;
            }
        }
        self.run_with(program, best.1);
    }

    /// The outcomes of the runs, with this value for each constant that is a guess.
    fn run_with(&self, program: &mut Program, value: u32) -> Vec<Outcome> {
        let Program { files, instances, constants, outcome, .. } = program;
        let guesses = constants.iter_mut().filter(|constant| constant.source.is_none());
        guesses.for_each(|guess| guess.value = value.to_string());
        let values: Vec<String> =
            constants.iter().map(|own| format!("{}={}", own.name, own.value)).collect();
        let run = |data: &[RelPath]| {
            self.run((files.iter().chain(data).cloned().collect(), values.clone()))
        };
        if instances.is_empty() {
            *outcome = run(&[]);
            return vec![*outcome];
        }
        let size =
            |path| self.version.member(path).map_or(0, |member| member.file.text.as_str().len());
        let mut order: Vec<usize> = (0..instances.len()).collect();
        order.sort_by_key(|&at| instances[at].files.iter().map(size).sum::<usize>());
        let mut outcomes = Vec::new();
        for at in order.into_iter().take(TRIED_INSTANCES) {
            // Where a smaller one took too long, so will this.
            let is_hopeless = outcomes.contains(&Outcome::Unknown);
            instances[at].outcome =
                if is_hopeless { Outcome::Unknown } else { run(&instances[at].files) };
            outcomes.push(instances[at].outcome);
        }
        outcomes
    }

    fn run(&self, run: Run) -> Outcome {
        let limit = self.solver.time_limit();
        let time = (limit / TRIALS_IN_TIME).min(limit.saturating_sub(self.spent.get()));
        let start = Instant::now();
        let outcome = self.run_within(run, time);
        self.spent.set(self.spent.get() + start.elapsed());
        outcome
    }

    fn run_within(&self, run: Run, time: Duration) -> Outcome {
        *self.known.borrow_mut().entry(run).or_insert_with_key(|(files, values)| {
            if time.is_zero() {
                return Outcome::Unknown;
            }
            let overrides = values.iter().filter_map(|value| value.parse().ok()).collect();
            let config = Arc::new(Config { overrides, ..Config::default() });
            let mut version = Version { config, ..self.version.clone() };
            for member in &mut version.members {
                member.role =
                    if files.contains(&member.path) { Role::Named } else { Role::Included };
            }
            let Some(program) = programs(&version, Grouping::Configured).pop() else {
                return Outcome::Unknown;
            };
            let mut expected =
                program.sources.iter().flat_map(|source| &source.file.marks.expected);
            let is_meant = expected.any(|own| own.expectation.atom().is_none());
            match Runner::new(self.solver).run_within(&Load::of(&program), time) {
                failure::Outcome::AnswerSet(_) => Outcome::Answered,
                failure::Outcome::NoAnswerSet if is_meant => Outcome::Answered,
                failure::Outcome::NoAnswerSet | failure::Outcome::Unknown(Gap::Redefined(_)) => {
                    Outcome::Failed
                }
                failure::Outcome::Unknown(_) => Outcome::Unknown,
            }
        })
    }
}
