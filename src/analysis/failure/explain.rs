//! A run that went wrong, as a finding with its core, its causes and its revert.

use std::sync::Arc;

use super::blame::{Before, Blame};
use super::core::{Core, core};
use super::load::{self, Load, Statement};
use super::run::{Clock, Fault, Plan, Runner};
use super::split::{Part, Split};
use super::trial::{Subject, Tried};
use super::{Side, edits, print, reach};
use crate::analysis::limits::{CORE_CALLS, CORE_FACTOR, CORE_LEAST, MAX_NAMED};
use crate::analysis::report::{
    Age, Cause, Change, Failure, FailureKind, Finding, Kind, Proposal, Rule, Status, Unmet,
};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{Expectation, Program, RelPath};
use crate::syntax::ast::{self, BodyLiteral, Head, LiteralKind, Naf};

pub(super) enum Explained {
    Failure(Box<Finding>, Option<Box<Proposal>>),
    /// The conflict at this index of the report's findings is the reason.
    Conflict(usize, Vec<Cause>),
    /// The program's own facts may just not be all its data.
    Doubtful(Diagnostic),
}

pub(super) struct Explainer<'e, 'a> {
    pub runner: &'e Runner<'e>,
    pub new: &'e Side<'a>,
    pub parents: &'e [Side<'a>],
    pub conflicts: &'e [Finding],
    /// Whether to print a program that shows each failure.
    pub reproduces: bool,
    /// For all cores together.
    pub clock: Clock,
}

impl<'a> Explainer<'_, 'a> {
    pub fn explain(&self, tried: &Tried<'a>, fault: &Fault, status: Status) -> Explained {
        let (trial, mut subject) = (&tried.trial, tried.trial.subject);
        let blame = if status == Status::New { self.blame(tried, fault) } else { Blame::default() };
        let versions = self.parents.first().map(|old| [old.version, self.new.version]);
        let causes = versions.map(|versions| blame.causes(versions)).unwrap_or_default();
        let old = trial.earlier.first().map(|old| &old.load);
        let whole;
        let (load, split, focus, time) = match (&tried.run, old) {
            (Some((split, focus, time)), _) if status != Status::Resolved => {
                (&trial.load, split, focus, *time)
            }
            _ => {
                let load = old.unwrap_or(&trial.load);
                let split = Split::new(load.statements());
                whole = (split.all(), split);
                (load, &whole.1, &whole.0, self.clock.left())
            }
        };
        let (mut statements, mut failure) = (Vec::new(), unexplained(FailureKind::Unsatisfiable));
        let mut reproduction = None;
        if let Some(expectation) = fault.expectation() {
            let lacks_answer = matches!(self.runner.run(load), super::Outcome::NoAnswerSet);
            (statements, failure) = unmet(load, split, expectation, lacks_answer);
        } else if let Ok(plan) = Plan::new(load, split, focus, &[]) {
            let is_guess = subject.program.context.runs.instances.is_none();
            if is_guess && !plan.part.iter().any(|&at| split.statements[at].is_data) {
                subject.instance = None;
            }
            let is_fatal = |own: &Finding| {
                load.data.is_empty() && own.witness.as_ref().is_some_and(Vec::is_empty)
            };
            if let Some(conflict) = self.conflict_among(split, plan.part.iter(), is_fatal) {
                return Explained::Conflict(conflict, causes);
            }
            let clock = self.clock.in_calls(CORE_CALLS, (time * CORE_FACTOR).max(CORE_LEAST));
            let core = core(self.runner, &plan, &reach::edited(split, &blame.edits), &clock);
            if let Some(conflict) = self.conflict_among(split, core.statements.iter(), |_| true) {
                return Explained::Conflict(conflict, causes);
            }
            if let Some(warning) =
                is_guess.then(|| self.missing_data(subject, &plan, &core)).flatten()
            {
                return Explained::Doubtful(warning);
            }
            (statements, failure) = described(split, &core);
            reproduction = self.reproduces.then(|| plan.text(plan.part.iter().copied()));
        }
        if let Some(old) = old.filter(|_| status != Status::Resolved) {
            mark_new(&mut statements, old, load);
        } else if old.is_none() {
            statements.iter_mut().for_each(|rule| rule.age = Age::New);
        }
        failure.instance = subject.instance.cloned();
        failure.are_causes_minimal = blame.is_minimal || blame.edits.is_empty();
        let id = subject.id(fault);
        let revert = versions.and_then(|versions| blame.revert(id, versions));
        let finding = Finding {
            status,
            causes,
            reproduction,
            ..Finding::new(id, Kind::Failure(failure), statements)
        };
        Explained::Failure(Box::new(finding), revert.map(Box::new))
    }

    /// Against the first parent. A new instance that the old rules fail too is itself to blame.
    fn blame(&self, tried: &Tried<'a>, fault: &Fault) -> Blame<'a> {
        let (load, Some(old)) = (&tried.trial.load, tried.trial.earlier.first()) else {
            return Blame::default();
        };
        let was_run = match fault {
            Fault::Unsatisfiable => !old.load.expects(&Expectation::Unsatisfiable),
            Fault::Unmet(expectation) => old.load.expects(expectation),
        };
        let before = if old.had_instance && was_run { Before::Passed } else { Before::NotRun };
        let blame = self.runner.blame(&old.load, load, fault, before);
        if old.had_instance || !blame.edits.is_empty() || *fault != Fault::Unsatisfiable {
            return blame;
        }
        self.runner.blame(&load.on([]), load, fault, Before::NotRun)
    }

    /// A blocking conflict that passes the test, and both of whose rules are among these.
    fn conflict_among<'i>(
        &self,
        split: &Split<'_>,
        statements: impl Iterator<Item = &'i usize>,
        test: impl Fn(&Finding) -> bool,
    ) -> Option<usize> {
        let mut blocking =
            self.conflicts.iter().enumerate().filter(|(_, own)| own.blocks && test(own)).peekable();
        blocking.peek()?;
        let places = statements.filter_map(|&at| split.statements[at].place());
        let places: rustc_hash::FxHashSet<_> =
            places.map(|(source, span)| (&source.path, span)).collect();
        let is_there = |rule: &Rule| places.contains(&(&rule.file, rule.span));
        blocking
            .find(|(_, own)| own.pair().is_some_and(|pair| pair.iter().all(is_there)))
            .map(|(at, _)| at)
    }

    fn missing_data(
        &self,
        subject: Subject<'_>,
        plan: &Plan<'_, '_>,
        core: &Core,
    ) -> Option<Diagnostic> {
        let olds = self.parents.iter().filter_map(|parent| parent.counterpart(subject.program));
        let programs: Vec<&Program> = olds.chain([subject.program]).collect();
        let is_missing = |key: Key| {
            let readers = || subject.program.reading(&[key.unsigned()].into_iter().collect());
            programs
                .iter()
                .all(|own| key.both_signs().iter().all(|&key| own.definers(key).is_empty()))
                && !subject.program.near_misses(readers()).iter().any(|miss| miss.key() == key)
        };
        let mut statements = core.statements.iter().map(|&at| &plan.split.statements[at]);
        let lacking = statements.find_map(|statement| {
            let (name, arity) = needs(&statement.tree()?, is_missing)?;
            Some((
                *statement,
                format!("nothing gives `{name}/{arity}`; name the data under `instances`"),
            ))
        });
        let (statement, cause) = lacking.or_else(|| open_horizon(plan))?;
        let (source, span) = statement.place()?;
        let message = format!(
            "{} has no answer set, but data may be missing: {cause}",
            super::gaps::name(subject)
        );
        Some(Diagnostic::at(
            Level::Warning,
            &source.path,
            source.file.text.position(span.start),
            message,
        ))
    }
}

/// A statement with an interval up to a constant that has no value, which leaves it empty.
fn open_horizon<'a>(plan: &Plan<'_, 'a>) -> Option<(Statement<'a>, String)> {
    let statement = |at: &usize| plan.split.statements[*at];
    let has_value = |name: &str| {
        plan.constants
            .iter()
            .any(|at| matches!(statement(at).kind, load::Kind::Const(own, _) if own == name))
    };
    plan.part.iter().map(statement).filter(|own| own.text().contains("..")).find_map(|own| {
        let bounds = &own.place()?.0.file.outline.bounds;
        let name = bounds.iter().find(|name| own.mentions(name) && !has_value(name))?;
        Some((own, format!("the constant `{name}` has no value; give it one under `constants`")))
    })
}

/// The first predicate that the rule reads outside `not`, and that passes the test.
fn needs(rule: &ast::Rule<'_>, test: impl Fn(Key) -> bool) -> Option<(String, usize)> {
    let mut read: Vec<&ast::Literal<'_>> = Vec::new();
    match &rule.head {
        Head::Disjunction(parts) => read.extend(parts.iter().flat_map(|part| &part.condition)),
        Head::Aggregate(choice) => {
            read.extend(choice.elements.iter().flat_map(|own| &own.condition))
        }
        _ => {}
    }
    for (literal, _) in &rule.body {
        match literal {
            BodyLiteral::Literal(literal) => read.push(literal),
            BodyLiteral::Conditional(own) => {
                read.extend(own.condition.iter().chain([&own.literal]))
            }
            BodyLiteral::Aggregate(_, own) => {
                read.extend(
                    own.elements.iter().flat_map(|own| own.condition.iter().chain(&own.literal)),
                );
            }
            BodyLiteral::Theory(..) => {}
        }
    }
    read.into_iter().filter(|literal| literal.naf == Naf::Plain).find_map(|literal| {
        let LiteralKind::Atom(atom) = &literal.kind else { return None };
        let mut arities = atom.arguments.alternatives().iter().map(Vec::len);
        let arity = arities.find(|&arity| test(Key::new(atom.sign, atom.name, arity)))?;
        Some((
            format!("{}{}", if atom.sign == ast::Sign::Negative { "-" } else { "" }, atom.name),
            arity,
        ))
    })
}

fn unexplained(kind: FailureKind) -> Failure {
    let (values, needed) = Default::default();
    Failure { kind, instance: None, values, needed, is_minimal: true, are_causes_minimal: true }
}

fn described(split: &Split<'_>, core: &Core) -> (Vec<Rule>, Failure) {
    let shown = if core.is_minimal { usize::MAX } else { MAX_NAMED };
    let listed: Vec<usize> = core.statements.iter().copied().take(shown).collect();
    let mut failure =
        Failure { is_minimal: core.is_minimal, ..unexplained(FailureKind::Unsatisfiable) };
    for ground in &core.ground {
        let Some(index) = listed.iter().position(|at| *at == ground.statement) else { continue };
        let label = print::Label::new(&split.statements[ground.statement], 0);
        let names = label.into_iter().flat_map(|label| label.variables);
        let values: Vec<_> = names.zip(ground.values.iter().cloned()).collect();
        failure.values.extend((!values.is_empty()).then_some((index, values)));
        failure.needed.extend(ground.required.clone().filter(|_| core.is_ground_complete));
    }
    (listed.iter().filter_map(|&at| split.statements[at].cited()).collect(), failure)
}

/// The comment, and then the rules that could give its atom.
fn unmet(
    load: &Load<'_>,
    split: &Split<'_>,
    expectation: &Expectation,
    lacks_answer: bool,
) -> (Vec<Rule>, Failure) {
    let comment = load.comments().find(|(_, own)| own.expectation == *expectation);
    let comment = comment.map(|(source, own)| Rule::at(&source.path, &source.file.text, own.span));
    let may_give = |statement: &Statement<'_>| {
        let scope = crate::program::logic::Scope { constants: &Default::default(), part: None };
        let clauses = statement.tree().map(|rule| crate::program::logic::lower(&rule, scope));
        let mut heads = clauses.iter().flatten().filter_map(|clause| clause.head_atom());
        heads.any(|head| {
            expectation.atom().is_some_and(|atom| atom.key() == head.key() && atom.may_meet(head))
        })
    };
    let definers = expectation.atom().into_iter().flat_map(|atom| split.definers(atom.key()));
    let rules =
        definers.map(|&at| split.statements[at]).filter(may_give).filter_map(|own| own.cited());
    let found = match expectation {
        Expectation::Unsatisfiable => Unmet::AnswerSet,
        _ if lacks_answer => Unmet::NoAnswerSet,
        Expectation::Always(atom) => Unmet::Lacks(atom.clone()),
        Expectation::Never(atom) => Unmet::Has(atom.clone()),
    };
    (
        comment.into_iter().chain(rules.take(MAX_NAMED)).collect(),
        unexplained(FailureKind::Expectation(found)),
    )
}

pub(super) fn mark_new(statements: &mut [Rule], old: &Load<'_>, new: &Load<'_>) {
    for edit in edits::between(old, new) {
        let Some((source, span)) = edit.new.and_then(|own| own.place()) else { continue };
        let is_it =
            |rule: &&mut Rule| rule.span == span && Arc::ptr_eq(&rule.source, &source.file.text);
        statements.iter_mut().filter(is_it).for_each(|rule| rule.age = Age::New);
    }
}

/// Names in a conflict the edits that made it break an instance, unless they are its own rules.
pub(super) fn add_causes(conflict: &mut Finding, causes: Vec<Cause>) {
    let is_named = |cause: &Cause| {
        let is_there = |file: &RelPath, position| cause.file == *file && cause.position == position;
        conflict
            .causes
            .iter()
            .any(|own| own.change == cause.change && is_there(&own.file, own.position))
            || cause.change == Change::Added
                && conflict.rules().iter().any(|own| is_there(&own.file, own.position))
    };
    if !causes.iter().any(is_named) {
        conflict.causes.extend(causes);
    }
}

impl Runner<'_> {
    /// The core of a load that has no answer set, for a finding of this kind. Its data is taken as
    /// given. Of several cores, it prefers one with the blamed statements.
    pub(super) fn core<'a>(
        &self,
        load: &Load<'a>,
        blame: &Blame<'a>,
        kind: FailureKind,
    ) -> (Vec<Rule>, Failure) {
        let split = Split::new(load.statements());
        let suspects: Part = reach::edited(&split, &blame.edits);
        let plan = Plan::new(load, &split, &split.all(), &[]);
        let core = plan.map(|plan| core(self, &plan, &suspects, &self.clock())).unwrap_or_default();
        let (statements, failure) = described(&split, &core);
        (statements, Failure { kind, ..failure })
    }
}
