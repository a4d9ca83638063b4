//! What `diff` claims, against the answer sets of both versions on every input.

use std::collections::{BTreeMap, BTreeSet};

use super::promises::{Trial, Version};
use crate::support::{clingo, seeds};

const SHOWS: &str = "#show x/1. #show -x/1. #show y/1. #show -y/1.\n";

/// For each input that has an answer set, what its answer sets show.
fn answers(version: &Version) -> BTreeMap<Vec<String>, BTreeSet<Vec<String>>> {
    let mut program = version.text() + SHOWS + "#show given/1.\n";
    for (number, atom) in version.base.flavour.inputs().iter().enumerate() {
        program += &format!("{{ given({number}) }}. {atom} :- given({number}).\n");
    }
    let mut answers: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for set in clingo::answer_sets(&program) {
        let (input, shown) = set.into_iter().partition(|atom| atom.starts_with("given("));
        answers.entry(input).or_default().insert(shown);
    }
    answers
}

#[test]
fn a_claimed_equivalence_holds_on_every_input_and_a_difference_replays() {
    let (mut proved, mut refuted) = (0, 0);
    for seed in seeds(0..60) {
        let trial = Trial::new(seed, |old, rng| old.edited(rng));
        // Both versions get the same file, so that only some predicates are compared.
        trial.repo.write("shows.lp", SHOWS).git(&["add", "shows.lp"]);
        trial.repo.git(&["commit", "--quiet", "--message", "shows", "shows.lp"]);
        let outcome = trial.repo.report(&["diff"]);
        let found = outcome.json();
        if found["equivalent"] == true {
            let [old, new] = trial.versions.each_ref().map(answers);
            trial.require(old == new, "the versions are not equivalent", &outcome);
            proved += 1;
        } else if let Some(input) = found["input"].as_array() {
            let facts: String =
                input.iter().map(|fact| format!("{}.\n", fact.as_str().unwrap())).collect();
            let [old, new] = trial
                .versions
                .each_ref()
                .map(|own| clingo::answer_sets(&(own.text() + SHOWS + &facts)));
            trial.require(old != new, "the input makes no difference", &outcome);
            refuted += 1;
        }
    }
    assert!(proved > 0 && refuted > 0, "the seeds test nothing");
}
