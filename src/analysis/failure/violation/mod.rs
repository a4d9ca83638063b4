//! Violations: an edit to rules lets an unchanged constraint or an odd loop reject an input that
//! had an answer set. The prover finds the input, and both versions are then run on it.

mod checks;
mod finding;
mod odd_loop;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use self::checks::Checks;
use self::finding::Replay;
use super::{Inquiry, Runner};
use crate::analysis::change::Edits;
use crate::analysis::report::{Finding, Proposal, Report};
use crate::analysis::side_by_side::{Demand, Extent, Half, SharedInputs};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::{Atom, Clause, Head, Key};
use crate::program::{Kind, Program, ProgramName, RuleId};
use crate::prover::search::solve_all;
use crate::prover::{self, Answer, Problem, Slice, Strictness, Trust, Unknown};

/// The edits to one program's rules. `[old, new]` throughout.
struct Update<'a> {
    programs: [&'a Program; 2],
    edits: [Vec<RuleId>; 2],
    /// The facts that it enters. They count as part of the input.
    data: Vec<RuleId>,
    /// The unsigned predicates that may hold of other things now.
    differing: FxHashSet<Key>,
}

enum Outcome {
    Violation(Box<Finding>, Option<Box<Proposal>>),
    None,
    Undecided,
}

/// Which facts a search takes for granted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Facts {
    All,
    /// Samples that were never meant for each other can leave no answer set on any input.
    WithoutSamples,
}

/// Adds the violations to a report that has its conflicts and its other failures.
pub(super) fn add(report: &mut Report, runner: &Runner<'_>, inquiry: &Inquiry<'_>) {
    // No witness can be run on a version that clingo refuses.
    let Some(parent) = inquiry.parents.first().filter(|_| !report.has_errors()) else { return };
    for new in inquiry.new.programs {
        let update = parent.counterpart(new).and_then(|old| Update::between(old, new));
        let Some(update) = update else { continue };
        let mut checks = Checks::of(&update, &report.findings);
        checks.open.retain(|check| {
            let id = update.id(check);
            inquiry.only.is_none_or(|only| only.may_be_child_of(id))
                && report.findings.iter().all(|known| known.id != id)
        });
        if checks.open.is_empty() {
            continue;
        }
        let inputs = SharedInputs::new(update.programs);
        // A constraint can be what refutes a new conflict, so a clash must not excuse a violation
        // unless the review stops anyway.
        let demand = if report.blocks() { Demand::AnswerSet } else { Demand::Nothing };
        let search = Search { update: &update, checks: &checks, inputs, demand, runner, inquiry };
        for (check, outcome) in checks.open.iter().zip(search.outcomes()) {
            match outcome {
                Outcome::Violation(finding, revert) => inquiry.list(report, *finding, revert),
                Outcome::Undecided if inquiry.lists_all => report.diagnostics.push(Diagnostic::at(
                    Level::Note,
                    &new.source(check.rule).path,
                    new.position(check.rule),
                    "this change reaches this statement; whether it now rejects an input that had an answer set could not be decided",
                )),
                Outcome::Undecided | Outcome::None => {}
            }
        }
    }
}

impl<'a> Update<'a> {
    fn between(old: &'a Program, new: &'a Program) -> Option<Self> {
        let (programs, all) = ([old, new], Edits::between(old, new));
        let mut edits = all.real();
        edits[0].retain(|&rule| !old.is_data(rule));
        let data = edits[1].extract_if(.., |rule| new.is_data(*rule)).collect();
        let everything =
            || programs.iter().flat_map(|own| own.defined()).map(Key::unsigned).collect();
        let differing = all.differing(&edits).unwrap_or_else(everything);
        (!differing.is_empty()).then_some(Self { programs, edits, data, differing })
    }

    fn differs(&self, key: Key) -> bool {
        self.differing.contains(&key.unsigned())
    }

    fn is_added(&self, rule: RuleId) -> bool {
        self.edits[1].binary_search(&rule).is_ok()
    }
}

struct Search<'s> {
    update: &'s Update<'s>,
    checks: &'s Checks,
    inputs: SharedInputs<'s>,
    /// Whether the new version has to be free of clashes on a witness.
    demand: Demand,
    runner: &'s Runner<'s>,
    inquiry: &'s Inquiry<'s>,
}

impl Search<'_> {
    fn outcomes(&self) -> Vec<Outcome> {
        let mut outcomes: Vec<Outcome> =
            self.checks.open.iter().map(|_| Outcome::Undecided).collect();
        let mut open: Vec<usize> = (0..outcomes.len()).collect();
        // A table says that its files are loaded together, and one sample has no rival.
        let new = self.update.programs[1];
        let has_samples = new.context.name == ProgramName::Rest
            && new.sources.iter().filter(|source| source.sample).count() > 1;
        let attempts = [
            (Extent::Surroundings, Facts::All),
            (Extent::Whole, Facts::All),
            (Extent::Whole, Facts::WithoutSamples),
        ];
        for (extent, facts) in attempts {
            if open.is_empty() || facts == Facts::WithoutSamples && !has_samples {
                break;
            }
            let slice = self.slice(extent, facts);
            let problem = |&at: &usize| Problem {
                strictness: Strictness::AnswerSet,
                ..Problem::new(&slice, self.checks.open[at].goals.clone())
            };
            let answers =
                solve_all(&Vec::from_iter(open.iter().map(problem)), Some(self.inquiry.solver));
            let settled = OnceCell::new();
            for (at, answer) in std::mem::take(&mut open).into_iter().zip(answers) {
                let check = &self.checks.open[at];
                match answer {
                    Answer::Counterexample(witness) => {
                        match self.replay(check, witness.input, facts) {
                            Replay::Confirmed(outcome) => outcomes[at] = outcome,
                            Replay::BrokenBefore => open.push(at),
                            Replay::Inconclusive => {}
                        }
                    }
                    // What is proved of facts that clash among themselves holds of no run.
                    Answer::Proof(_) | Answer::Unknown(Unknown::Broken(_))
                        if has_samples
                            && facts == Facts::All
                            && !*settled.get_or_init(|| self.samples_agree()) =>
                    {
                        open.push(at);
                    }
                    Answer::Proof(_) if check.is_complete => outcomes[at] = Outcome::None,
                    Answer::Unknown(Unknown::Broken(_)) => outcomes[at] = Outcome::None,
                    Answer::Proof(_) | Answer::Unknown(_) => {}
                }
            }
        }
        outcomes
    }

    /// The new version, held only to the constraints that the change brings, beside the old one
    /// as it was. What is guessed is left out of both.
    fn slice(&self, extent: Extent, facts: Facts) -> Slice {
        let Update { programs: [old, new], differing, .. } = self.update;
        let asked: Vec<RuleId> =
            self.checks.open.iter().flat_map(|own| &own.rules).copied().collect();
        let mut keys =
            new.below(asked.iter().flat_map(|&rule| new.uses(rule)).map(|used| used.key()));
        keys.extend(
            self.checks.intended.iter().flat_map(|&rule| new.reads(rule)).map(Key::unsigned),
        );
        let half = |program| {
            let mut rules = extent.rules(program, &keys);
            rules.retain(|&rule| {
                let is_left_out = facts == Facts::WithoutSamples && program.source(rule).sample;
                !is_left_out && program.kind(rule) != Kind::Guess && !program.is_guessed(rule)
            });
            Half { program, rules, demand: Demand::AnswerSet }
        };
        let (before, mut after) = (half(old), Half { demand: self.demand, ..half(new) });
        let intended = |rule: &RuleId| self.checks.intended.contains(rule);
        let demands: Vec<RuleId> = after.rules.iter().copied().filter(intended).collect();
        after.rules.retain(|&rule| new.kind(rule) != Kind::Constraint);
        let clauses = |rules: &[RuleId]| -> Vec<&Clause> {
            rules.iter().flat_map(|&rule| new.clauses(rule).iter()).collect()
        };
        let goals = [clauses(&asked), clauses(&demands)].concat();
        let mut slice = self.inputs.slice([after, before], differing, &goals);
        for clause in clauses(&demands) {
            let constraint = Clause { head: Head::False, ..clause.clone() };
            slice.add(prover::Rule::invented(constraint, Trust::Certain));
        }
        slice
    }

    /// The facts that the change enters, which the old version may need to have an answer set.
    fn entered(&self) -> impl Iterator<Item = Atom> {
        let new = self.update.programs[1];
        let clauses = self.update.data.iter().flat_map(|&rule| new.clauses(rule).iter());
        clauses.filter_map(Clause::as_fact).cloned()
    }
}
