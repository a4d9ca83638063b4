//! Runs both versions on a witness, and makes a finding of one that clingo bears out.

use super::checks::Check;
use super::{Facts, Outcome, Search, Update};
use crate::analysis::conflict::Form;
use crate::analysis::failure::explain::mark_new;
use crate::analysis::failure::{self, Before, Fault, Gap, Load};
use crate::analysis::report::{FailureKind, Finding, Kind, listed};
use crate::program::logic::{Atom, Layer};
use crate::program::vocabulary::Id;
use crate::program::{Program, Source};

pub(super) enum Replay {
    Confirmed(Outcome),
    /// Rules outside the slice gave the old version no answer set either.
    BrokenBefore,
    Inconclusive,
}

impl Update<'_> {
    /// It names the statement and the edits that reach it, so an `allow` comment does not hide what
    /// a later edit does. Ids stand in users' files: this text must never change.
    pub(super) fn id(&self, check: &Check) -> Id {
        let new = self.programs[1];
        let keys: Vec<_> = check.rules.iter().flat_map(|&rule| new.reads(rule)).collect();
        let mut forms = Vec::new();
        for ((program, edits), mark) in self.programs.into_iter().zip(&self.edits).zip(['-', '+']) {
            let below = program.below(keys.clone());
            let reaching = edits
                .iter()
                .filter(|&&rule| program.heads(rule).any(|key| below.contains(&key.unsigned())));
            forms.extend(reaching.map(|&rule| format!("{mark}{}", Form::of(program, rule).text)));
        }
        forms.sort();
        Id::of(&format!("violation\n{}{}", Form::of(new, check.rule).text, forms.concat()))
    }
}

fn load<'a>(program: &'a Program, facts: Facts, input: &'a [Source]) -> Load<'a> {
    let mut load = Load::of(program).on(input);
    load.rules.retain(|source| facts == Facts::All || !source.sample);
    load
}

impl Search<'_> {
    /// Whether the old version has an answer set on all its own facts together, for all we know.
    pub(super) fn samples_agree(&self) -> bool {
        !matches!(
            self.runner.run(&Load::of(self.update.programs[0])),
            failure::Outcome::NoAnswerSet
        )
    }

    pub(super) fn replay(&self, check: &Check, input: Vec<Atom>, facts: Facts) -> Replay {
        // A run grounds no `#program` part but `base`.
        if input.iter().any(|atom| atom.key().layer() == Layer::Part) {
            return Replay::Inconclusive;
        }
        let input = listed(input.iter().map(|atom| atom.in_layer(Layer::Own)));
        match self.run_on(check, &input, facts) {
            Replay::BrokenBefore if !self.update.data.is_empty() => {
                self.run_on(check, &listed(input.into_iter().chain(self.entered())), facts)
            }
            replay => replay,
        }
    }

    fn run_on(&self, check: &Check, input: &[Atom], facts: Facts) -> Replay {
        let (runner, [old, new]) = (self.runner, self.update.programs);
        let data = new.of_text(&input.iter().map(|atom| format!("{atom}.\n")).collect::<String>());
        let [before, after] = [old, new].map(|program| load(program, facts, &data.sources));
        // In a merge it is news only if each parent had an answer set.
        for (at, parent) in self.inquiry.parents.iter().enumerate() {
            let Some(parent) = parent.counterpart(new) else { continue };
            match runner.run(&load(parent, facts, &data.sources)) {
                failure::Outcome::AnswerSet(_) | failure::Outcome::Unknown(Gap::Opaque(_)) => {}
                failure::Outcome::NoAnswerSet if at == 0 => return Replay::BrokenBefore,
                _ => return Replay::Inconclusive,
            }
        }
        if !matches!(runner.run(&after), failure::Outcome::NoAnswerSet) {
            return Replay::Inconclusive;
        }
        let blame = runner.blame(&before, &after, &Fault::Unsatisfiable, Before::Passed);
        let (mut statements, mut failure) = runner.core(&after, &blame, FailureKind::Violation);
        mark_new(&mut statements, &before, &after);
        failure.are_causes_minimal = blame.is_minimal;
        let (id, versions) =
            (self.update.id(check), [self.inquiry.parents[0].version, self.inquiry.new.version]);
        let finding = Finding {
            witness: Some(input.to_vec()),
            causes: blame.causes(versions),
            ..Finding::new(id, Kind::Failure(failure), statements)
        };
        Replay::Confirmed(Outcome::Violation(
            Box::new(finding),
            blame.revert(id, versions).map(Box::new),
        ))
    }
}
