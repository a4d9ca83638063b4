//! What a change does to the answers: on each instance, and over all inputs.

mod equivalence;
mod runs;
mod shows;

use self::equivalence::{Cut, Versions};
use self::runs::Runs;
use self::shows::Shows;
use crate::analysis::change::Edits;
use crate::analysis::failure::{Runner, Side};
use crate::analysis::report::{AnswerChange, Data, Diff, Equivalence, Rule};
use crate::analysis::side_by_side::Extent;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{Grouping, Member, Program, Version, programs};
use crate::prover::{Answer, Solver};

pub(crate) fn diff(old: &Version, new: &Version, grouping: Grouping, solver: &dyn Solver) -> Diff {
    let [before, after] = [old, new].map(|version| programs(version, grouping));
    let [old, new] =
        [(old, &before), (new, &after)].map(|(version, programs)| Side { version, programs });
    let has_rules = |program: &&Program| program.rules().len() > 0;
    let mut pairs: Vec<[Option<&Program>; 2]> =
        after.iter().filter(has_rules).map(|own| [old.counterpart(own), Some(own)]).collect();
    let gone = before.iter().filter(has_rules).filter(|own| new.counterpart(own).is_none());
    pairs.extend(gone.map(|own| [Some(own), None]));

    let mut diff =
        Diff { equivalence: Equivalence::Proved, changes: Vec::new(), diagnostics: Vec::new() };
    let (runner, mut input) = (Runner::new(solver), None);
    for pair in pairs {
        let programs = match pair {
            [Some(old), Some(new)] => [old, new],
            // A program that comes or goes has nothing to be compared with.
            _ => {
                let first = pair
                    .into_iter()
                    .flatten()
                    .find_map(|own| Some(Rule::of(own, own.rules().next()?)));
                diff.equivalence = Equivalence::Undecided(first);
                continue;
            }
        };
        let runs = Runs { programs, runner: &runner };
        let found = over_all_inputs(&runs, solver);
        let is_proved = matches!(found, Found::Proof);
        let mut changes = runs.on_instances(is_proved, &mut diff.diagnostics);
        input = input.or(changes.pop_if(|change| change.data == Data::OwnFacts));
        diff.changes.extend(changes);
        match found {
            Found::Proof => {}
            Found::Input(change) => input = input.or(Some(change)),
            Found::Nothing(rule) => diff.equivalence = Equivalence::Undecided(rule),
        }
    }
    diff.changes.extend(input);
    diff.diagnostics.extend(unread(new.version));
    // An instance that was not run may differ by its own edits.
    if !diff.diagnostics.is_empty() && matches!(diff.equivalence, Equivalence::Proved) {
        diff.equivalence = Equivalence::Undecided(None);
    }
    if !diff.changes.is_empty() {
        diff.equivalence = Equivalence::Refuted;
    }
    diff
}

/// What could not be read of a version.
fn unread(version: &Version) -> impl Iterator<Item = Diagnostic> {
    let errors = version.members.iter().flat_map(|Member { path, file, .. }| {
        file.errors.iter().map(|error| {
            let position = file.text.position(error.at.start);
            Diagnostic::at(Level::Error, path, position, &error.message).quoting(&file.text)
        })
    });
    errors.chain(version.diagnostics.iter().filter(|own| own.level == Level::Error).cloned())
}

enum Found {
    Proof,
    Input(AnswerChange),
    /// With the first edited statement.
    Nothing(Option<Rule>),
}

/// A counterexample counts once both versions have been run on it.
fn over_all_inputs(runs: &Runs<'_>, solver: &dyn Solver) -> Found {
    let programs @ [old, new] = runs.programs;
    let (all, shows) = (Edits::between(old, new), Shows::of(programs, [&[], &[]]));
    let edits = all.real();
    let versions = Versions { programs, edits: &edits, shows: &shows, solver };
    let is_readable = |own: &&Program| {
        !own.context.incomplete && own.sources.iter().all(|source| source.file.errors.is_empty())
    };
    let cuts = match all.differing(&edits) {
        Some(_) => vec![versions.narrow_cut(), versions.wide_cut()],
        // Another value of a constant can change any rule.
        None => {
            let apart = programs.iter().flat_map(|own| own.defined()).map(Key::unsigned).collect();
            vec![Cut { apart, is_sound: false }]
        }
    };
    let can_prove = programs.iter().all(is_readable)
        && (&shows[0].terms, &shows[0].others) == (&shows[1].terms, &shows[1].others);
    let mut attempts: Vec<(&Cut, Extent)> =
        cuts.iter().map(|cut| (cut, Extent::Surroundings)).collect();
    attempts.dedup_by_key(|(cut, _)| cut.apart.len());
    attempts.extend(cuts.last().map(|cut| (cut, Extent::Whole)));
    for (cut, extent) in attempts {
        let mut is_proved = cut.is_sound && can_prove;
        for side in [0, 1] {
            match versions.differ(side, cut, extent) {
                Answer::Proof(_) => continue,
                Answer::Counterexample(witness) => {
                    if let Some(change) = runs.on_input(&witness.input, &shows) {
                        return Found::Input(change);
                    }
                }
                Answer::Unknown(_) => {}
            }
            is_proved = false;
        }
        if is_proved {
            return Found::Proof;
        }
    }
    Found::Nothing(
        [1, 0].into_iter().find_map(|side| Some(Rule::of(programs[side], *edits[side].first()?))),
    )
}
