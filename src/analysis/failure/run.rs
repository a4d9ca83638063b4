//! One run: has this list of statements an answer set, and does it meet its expectations?

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::evaluate::evaluate;
use super::load::{Kind, Load, Statement};
use super::print::{self, Ground};
use super::split::{Part, Split};
use crate::analysis::limits::UNREADABLE_ARITIES;
use crate::program::logic::{Atom, Key, Name};
use crate::program::threads::lock;
use crate::program::{Expectation, RelPath};
use crate::prover::{Query, Refusal, RunError, Solver, SolverFailure};
use crate::syntax::ast::Sign;

const MET: &str = "__met";

#[derive(Clone)]
pub(crate) enum Outcome<'a> {
    NoAnswerSet,
    /// With the expectations about atoms that some answer set does not meet.
    AnswerSet(Vec<Expectation>),
    Unknown(Gap<'a>),
}

/// Why a run has no answer.
#[derive(Clone)]
pub(crate) enum Gap<'a> {
    /// The rest has an answer set, but this statement needs a script or a theory, or is
    /// `#include <incmode>`.
    Opaque(Statement<'a>),
    /// A script's `main` decides what is grounded.
    Driven(Statement<'a>),
    /// The file has a syntax error, or includes one that is missing.
    Unreadable(&'a RelPath),
    /// The constant has two values.
    Redefined(&'a Name),
    Refused(Vec<(Statement<'a>, Refusal)>),
    Solver(SolverFailure),
}

/// What the solver said of a text.
type Reply = Result<Option<Vec<usize>>, RunError>;

/// Runs loads, and never the same text twice.
pub(crate) struct Runner<'s> {
    pub(super) solver: &'s dyn Solver,
    replies: Mutex<FxHashMap<u128, Reply>>,
}

/// The time that a series of calls may take, counted from the first.
pub(super) struct Clock {
    limit: Duration,
    /// For any one of them.
    share: Duration,
    start: std::sync::OnceLock<Instant>,
}

impl Clock {
    pub fn spent(&self) -> Duration {
        self.start.get_or_init(Instant::now).elapsed()
    }

    pub fn left(&self) -> Duration {
        self.limit.saturating_sub(self.spent()).min(self.share)
    }

    /// A share of what is left.
    pub fn at_most(&self, limit: Duration) -> Self {
        self.in_calls(1, limit)
    }

    /// The same for so many calls that each take all of their `share`.
    pub fn in_calls(&self, calls: u32, share: Duration) -> Self {
        Self { limit: (share * calls).min(self.left()), share, start: std::sync::OnceLock::new() }
    }
}

/// The part of a load that is sent to clingo.
pub(super) struct Plan<'p, 'a> {
    pub split: &'p Split<'a>,
    pub constants: Part,
    pub part: Part,
    /// Why an answer set of `part` need not be one of the whole.
    pub gap: Option<Gap<'a>>,
}

impl<'p, 'a> Plan<'p, 'a> {
    /// Decides the restrictions in `focus`, and the expectations. What cannot be read is left out
    /// with all above it: where the rest has no answer set, the whole has none.
    pub fn new(
        load: &Load<'a>,
        split: &'p Split<'a>,
        focus: &Part,
        expectations: &[&Expectation],
    ) -> Result<Self, Gap<'a>> {
        let asked: Vec<Key> =
            expectations.iter().filter_map(|own| Some(own.atom()?.key())).collect();
        if split.restrictions(focus).is_empty() && expectations.is_empty() && !load.has_parts() {
            return Ok(Self::of(split, Part::new()));
        }
        Self::about(load, split, focus, &asked)
    }

    /// The same for any predicates that are asked about.
    pub fn about(
        load: &Load<'a>,
        split: &'p Split<'a>,
        focus: &Part,
        asked: &[Key],
    ) -> Result<Self, Gap<'a>> {
        let needed = split.needed(split.restrictions(focus), asked);
        let mut drivers = split.statements.iter().filter(|statement| statement.drives());
        if let Some(driver) = drivers.clone().find(|driver| !driver.is_incremental()) {
            return Err(Gap::Driven(*driver));
        }
        if let Some(source) = load.sources().find(|source| source.lacks_include) {
            return Err(Gap::Unreadable(&source.path));
        }
        let (mut constants, mut plan) = (constants(split)?, Self::of(split, needed));
        let called: Part =
            constants.extract_if(.., |&at| is_opaque(&split.statements[at])).collect();
        plan.constants = constants;
        plan.leave_out_opaque(&called);
        // The incremental mode only adds steps, which cannot mend what fails without them.
        if let Some(mode) = drivers.next() {
            let externals = split.select(|statement| statement.kind == Kind::External);
            plan.part = &plan.part - &split.above(externals, load.heads_in_parts());
            plan.gap = Some(Gap::Opaque(*mode));
        }
        plan.leave_out_unreadable(load, asked);
        Ok(plan)
    }

    fn of(split: &'p Split<'a>, part: Part) -> Self {
        Self { split, constants: Part::new(), part, gap: None }
    }

    /// `called` are the constants whose values a script gives.
    fn leave_out_opaque(&mut self, called: &Part) {
        let split = self.split;
        let mut opaque = split.mentioning(called.iter().map(|&at| split.statements[at]));
        opaque.extend(self.part.iter().filter(|&&at| is_opaque(&split.statements[at])));
        if let Some(&first) = opaque.intersection(&self.part).next() {
            self.gap = Some(Gap::Opaque(split.statements[first]));
            self.part = &self.part - &split.above(opaque, []);
        }
    }

    fn leave_out_unreadable(&mut self, load: &Load<'a>, asked: &[Key]) {
        for source in load.sources().filter(|source| !source.file.errors.is_empty()) {
            let errors = &source.file.errors;
            let names = errors.iter().flat_map(|error| &error.may_derive);
            let keys: FxHashSet<Key> = names
                .flat_map(|name| {
                    (0..UNREADABLE_ARITIES).map(|arity| Key::new(Sign::Positive, name, arity))
                })
                .collect();
            let refused = self.split.select(|statement| {
                statement.place().is_some_and(|(own, span)| {
                    own.path == source.path && errors.iter().any(|error| error.statement == span)
                })
            });
            let lost = self.split.above(refused, keys.iter().copied());
            if !lost.is_disjoint(&self.part)
                || asked.iter().any(|key| keys.contains(&key.unsigned()))
            {
                self.gap = Some(Gap::Unreadable(&source.path));
                self.part = &self.part - &lost;
            }
        }
    }

    /// The constants and these statements, one a line.
    pub fn text(&self, part: impl IntoIterator<Item = usize>) -> String {
        let line =
            |at: usize| print::statement(&self.split.statements[at], &[]).unwrap_or_default();
        self.constants.iter().copied().chain(part).map(|at| line(at) + "\n").collect()
    }
}

fn is_opaque(statement: &Statement<'_>) -> bool {
    statement.text().contains(['@', '&']) && print::statement(statement, &[]).is_none()
}

/// The definition that clingo takes for each constant. The same value twice does no harm.
fn constants<'a>(split: &Split<'a>) -> Result<Part, Gap<'a>> {
    let mut all: Vec<_> = (split.statements.iter().enumerate())
        .filter_map(|(at, statement)| match statement.kind {
            Kind::Const(name, rank) => Some((name, std::cmp::Reverse(rank), at)),
            _ => None,
        })
        .collect();
    all.sort();
    let value = |at: usize| print::statement(&split.statements[at], &[]);
    let taken = all.chunk_by(|a, b| a.0 == b.0).map(|rivals| {
        let (name, rank, first) = rivals[0];
        let differs = rivals[1..].iter().any(|own| own.1 == rank && value(own.2) != value(first));
        if differs { Err(Gap::Redefined(name)) } else { Ok(first) }
    });
    taken.collect()
}

impl<'s> Runner<'s> {
    pub fn new(solver: &'s dyn Solver) -> Self {
        Self { solver, replies: Mutex::default() }
    }

    pub(super) fn has_clingo(&self) -> bool {
        matches!(self.solver.refusal(), None | Some(SolverFailure::OutOfTime))
    }

    /// The whole time limit, for one run or for one series.
    pub(super) fn clock(&self) -> Clock {
        let limit = self.solver.time_limit();
        Clock { limit, share: limit, start: std::sync::OnceLock::new() }
    }

    /// Runs the load, and checks its `expect` comments.
    pub fn run<'a>(&self, load: &Load<'a>) -> Outcome<'a> {
        self.run_as(load, load.statements(), &load.expectations(), &self.clock())
    }

    /// The same with only a part of the time.
    pub fn run_within<'a>(&self, load: &Load<'a>, time: Duration) -> Outcome<'a> {
        self.run_as(load, load.statements(), &load.expectations(), &self.clock().at_most(time))
    }

    /// The same with other statements and expectations.
    pub(super) fn run_as<'a>(
        &self,
        load: &Load<'a>,
        statements: Vec<Statement<'a>>,
        expectations: &[&Expectation],
        clock: &Clock,
    ) -> Outcome<'a> {
        load.require_whole();
        let split = Split::new(statements);
        match Plan::new(load, &split, &split.all(), expectations) {
            Ok(plan) => self.follow(&plan, expectations, clock),
            Err(gap) => Outcome::Unknown(gap),
        }
    }

    pub(super) fn follow<'a>(
        &self,
        plan: &Plan<'_, 'a>,
        expectations: &[&Expectation],
        clock: &Clock,
    ) -> Outcome<'a> {
        let checks: Vec<&Expectation> =
            expectations.iter().copied().filter(|own| own.atom().is_some()).collect();
        let met = match self.reply(plan, &plan.part, &checks, clock) {
            Ok(Some(met)) => met,
            Ok(None) => return Outcome::NoAnswerSet,
            Err(RunError::Solver(failure)) => return Outcome::Unknown(Gap::Solver(failure)),
            Err(RunError::Refused(refusals)) => {
                let lines: Vec<usize> = plan.constants.iter().chain(&plan.part).copied().collect();
                let placed = refusals.into_iter().filter_map(|refusal| {
                    Some((
                        plan.split.statements[*lines.get(refusal.line.checked_sub(1)?)?],
                        refusal,
                    ))
                });
                return Outcome::Unknown(Gap::Refused(placed.collect()));
            }
        };
        let unmet = checks.into_iter().enumerate().filter(|(at, _)| !met.contains(at));
        let unmet = unmet.map(|(_, own)| own.clone()).collect();
        plan.gap.clone().map_or(Outcome::AnswerSet(unmet), Outcome::Unknown)
    }

    /// `None` for no answer set, and else the indices of the checks that each one meets.
    pub(super) fn reply(
        &self,
        plan: &Plan<'_, '_>,
        part: &Part,
        checks: &[&Expectation],
        clock: &Clock,
    ) -> Reply {
        if part.is_empty() && checks.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let mut text = plan.text(part.iter().copied());
        for (at, check) in checks.iter().enumerate() {
            text += &format!("{MET}({at}) :- {check}.\n");
        }
        let hash = xxh3_128(text.as_bytes());
        if let Some(reply) = lock(&self.replies).get(&hash) {
            return reply.clone();
        }
        let query = if checks.is_empty() { Query::Any } else { Query::Cautious };
        let shown = match self.solver.run(&format!("{text}#show {MET}/1.\n"), query, clock.left()) {
            Ok(mut models) => Ok(models.shown.pop().map(|shown| {
                shown.iter().filter_map(|atom| Atom::from_relaxed(atom)).collect::<Vec<_>>()
            })),
            Err(RunError::Solver(failure))
                if !matches!(failure, SolverFailure::Capped | SolverFailure::OutOfTime) =>
            {
                let evaluation = evaluate(plan, part, &text, MET);
                let shown = evaluation.map(|own| own.has_answer_set.then_some(own.shown));
                shown.ok_or(RunError::Solver(failure))
            }
            Err(error) => Err(error),
        };
        let numbers = |shown: Vec<Atom>| {
            shown.iter().filter_map(Ground::read).map(|ground| ground.statement).collect()
        };
        let reply = shown.map(|shown| shown.map(numbers));
        if reply.is_ok() {
            lock(&self.replies).insert(hash, reply.clone());
        }
        reply
    }
}

/// One way in which a run goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Unsatisfiable,
    Unmet(Expectation),
}

impl Fault {
    pub(super) fn expectation(&self) -> Option<&Expectation> {
        if let Self::Unmet(expectation) = self { Some(expectation) } else { None }
    }
}

impl Outcome<'_> {
    /// Whether it shows the fault. An expectation must be among those that the run checked.
    pub fn has(&self, fault: &Fault) -> Option<bool> {
        let wants_none = fault.expectation() == Some(&Expectation::Unsatisfiable);
        match self {
            Self::Unknown(_) => None,
            Self::NoAnswerSet => Some(!wants_none),
            Self::AnswerSet(unmet) => {
                Some(wants_none || fault.expectation().is_some_and(|own| unmet.contains(own)))
            }
        }
    }

    /// What is wrong with this load's run. With no answer set, expected atoms are lost too.
    pub(super) fn faults(&self, load: &Load<'_>) -> Vec<Fault> {
        let plain = (!load.expects(&Expectation::Unsatisfiable)).then_some(Fault::Unsatisfiable);
        let expected = load.expectations().into_iter().cloned().map(Fault::Unmet);
        plain.into_iter().chain(expected).filter(|fault| self.has(fault) == Some(true)).collect()
    }
}
