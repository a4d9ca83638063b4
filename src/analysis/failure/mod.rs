//! Failures: instances that have no answer set, or not the one that they expect.
//!
//! A [`Load`] is what one run is given, and the [`Runner`] runs it, finds the edits to blame and
//! narrows it to a core. [`add`] does that for each instance that a change can reach.

mod answers;
mod blame;
mod core;
mod edits;
mod evaluate;
mod explain;
mod gaps;
mod instances;
mod load;
mod print;
mod reach;
mod refusals;
mod revert;
mod run;
mod samples;
mod shrink;
mod split;
mod trial;
mod violation;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use answers::{Answers, SHOWN};
use blame::Before;
pub(crate) use load::Load;
pub(crate) use run::{Fault, Gap, Outcome, Runner};

use self::explain::{Explained, Explainer};
use self::samples::Guess;
use self::trial::{Bench, Coverage, Subject, Tried};
use crate::analysis::report::{Finding, Proposal, Report, Status};
use crate::program::vocabulary::Id;
use crate::program::{Program, ProgramName, Version};
use crate::prover::Solver;

/// A version and its programs.
pub(crate) struct Side<'a> {
    pub version: &'a Version,
    pub programs: &'a [Program],
}

pub(crate) struct Inquiry<'a> {
    pub new: Side<'a>,
    pub parents: Vec<Side<'a>>,
    pub solver: &'a dyn Solver,
    /// The reason of each `allow` comment in the new version.
    pub allowed: &'a FxHashMap<Id, String>,
    /// Whether to list existing and resolved failures, which takes runs of their own.
    pub lists_all: bool,
    /// The one failure, or revert, that is wanted.
    pub only: Option<Id>,
}

impl Inquiry<'_> {
    fn list(&self, report: &mut Report, mut finding: Finding, revert: Option<Box<Proposal>>) {
        finding.allowed = self.allowed.get(&finding.id).cloned();
        finding.blocks = finding.status == Status::New
            && finding.allowed.is_none()
            && self.new.version.config.policy.block_failures;
        report.findings.push(finding);
        report.proposals.extend(revert.map(|revert| *revert));
    }
}

/// Adds what clingo refuses, the failures and their reverts to a report that has its conflicts.
pub(crate) fn add(report: &mut Report, inquiry: &Inquiry<'_>) {
    let Inquiry { new, parents, allowed, lists_all, only, .. } = inquiry;
    // A new `allow` comment may be for a failure that the change does not reach.
    let is_known = |id: &Id| {
        let mut members = parents.iter().flat_map(|parent| &parent.version.members);
        members.any(|member| member.file.marks.allowed.iter().any(|allow| allow.id == *id))
    };
    let coverage = match allowed.keys().all(is_known) {
        _ if *lists_all => Coverage::BothVersions,
        true => Coverage::Reached,
        false => Coverage::All,
    };
    let bench = Bench::new(Runner::new(inquiry.solver), coverage);
    report.diagnostics.extend(refusals::brought(&bench.runner, new, parents));
    let tried = run_all(&bench, inquiry, report);
    report.has_undecided_runs = tried.iter().any(|own| own.gap.is_some() || own.old_gap.is_some());
    report.diagnostics.extend(gaps::warnings(&tried, *lists_all, report.has_errors()));

    let faults: Vec<_> = (tried.iter())
        .flat_map(|own| own.faults.iter().map(move |(fault, status)| (own, fault, *status)))
        .filter(|(own, fault, status)| {
            let ids = [own.trial.subject, Subject { instance: None, ..own.trial.subject }]
                .map(|own| own.id(fault));
            (*lists_all || *status == Status::New || ids.iter().any(|id| allowed.contains_key(id)))
                && only.is_none_or(|only| ids.iter().any(|id| only.may_be_child_of(*id)))
        })
        .collect();
    let (runner, conflicts) = (&bench.runner, &report.findings);
    let explainer = Explainer {
        runner,
        new,
        parents,
        conflicts,
        reproduces: only.is_some(),
        clock: runner.clock(),
    };
    let explained =
        bench.each(&faults, |(own, fault, status)| explainer.explain(own, fault, *status));
    let mut seen = FxHashSet::default();
    for explained in explained {
        match explained {
            Explained::Conflict(at, causes) => {
                explain::add_causes(&mut report.findings[at], causes)
            }
            Explained::Doubtful(warning) => report.diagnostics.push(warning),
            Explained::Failure(finding, revert) if seen.insert(finding.id) => {
                inquiry.list(report, *finding, revert);
            }
            Explained::Failure(..) => {}
        }
    }
    violation::add(report, &bench.runner, inquiry);
    report.diagnostics.sort_by(|a, b| {
        (&a.file, a.line, a.column, a.level).cmp(&(&b.file, b.line, b.column, b.level))
    });
    report.diagnostics.dedup();
}

fn run_all<'a>(
    bench: &Bench<'_>,
    Inquiry { new, parents, only, .. }: &Inquiry<'a>,
    report: &mut Report,
) -> Vec<Tried<'a>> {
    // Where every rule file is in a table, no program is left over.
    let is_real = |program: &&Program| {
        program.context.name != ProgramName::Rest
            || new.version.config.programs.is_empty()
            || !Load::of(program).rules.is_empty()
    };
    let (declared, guessed): (Vec<&Program>, Vec<&Program>) = new
        .programs
        .iter()
        .filter(is_real)
        .partition(|program| program.context.runs.instances.is_some());
    let mut trials: Vec<_> =
        declared.iter().flat_map(|program| instances::trials(program, parents)).collect();
    trials.retain(|trial| only.is_none_or(|only| trial.may_give(only)));
    let mut tried = bench.try_all(&trials);
    let guessed: Vec<&Program> =
        guessed.into_iter().filter(|own| instances::is_asked_for(own)).collect();
    let guess = |program: &&'a Program| {
        let mut remarks = Vec::new();
        (Guess::new(program, new, parents).run(bench, &mut remarks), remarks)
    };
    for (own, remarks) in crate::program::threads::map(&guessed, 2, guess) {
        tried.extend(own);
        report.diagnostics.extend(remarks);
    }
    // The parser's own test of safety is coarser than clingo's.
    for own in &mut tried {
        let Some(Gap::Refused(refused)) = &own.gap else { continue };
        let is_new = |text: &str| {
            !own.trial.earlier.iter().any(|old| {
                old.had_instance
                    && old.load.sources().any(|own| own.file.text.as_str().contains(text))
            })
        };
        let errors: Vec<_> = (refused.iter().filter(|(statement, _)| is_new(statement.text())))
            .filter_map(|(statement, refusal)| refusals::unsafety(statement.place()?, refusal))
            .collect();
        own.gap.take_if(|_| !errors.is_empty());
        report.diagnostics.extend(errors);
    }
    tried
}
