//! Random programs and random edits, with plain clingo as the judge.
//!
//! `RULEWARDEN_SEEDS=FROM..TO` runs other seeds.

mod answers;
mod caching;
mod meaning;
mod oracle;
mod programs;
mod promises;
mod proofs;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Outcome, Sandbox, clingo};
use programs::{Base, Flavour};

fn seeds() -> Range<u64> {
    crate::support::seeds(0..24)
}

/// An old and a new version: in two folders, and as the last commit and the work tree of a third.
struct Trial {
    sandbox: Sandbox,
    old: Base,
    new: Base,
    seed: u64,
}

impl Trial {
    fn new(flavour: Flavour, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed * 4 + flavour as u64);
        let old = Base::random(&mut rng, flavour);
        let new = old.edited(&mut rng);
        Self::between(old, new, seed)
    }

    fn between(old: Base, new: Base, seed: u64) -> Self {
        let sandbox = Sandbox::folder();
        let repo = sandbox.at("repo");
        repo.git(&["init", "--quiet"]);
        for (folder, base) in [("old", &old), ("new", &new)] {
            for (name, text) in base.files() {
                sandbox.write(&format!("{folder}/{name}"), &text);
                repo.write(&name, text);
            }
            if folder == "old" {
                repo.commit("old");
            }
        }
        Self { sandbox, old, new, seed }
    }

    fn review(&self, flags: &[&str]) -> Outcome {
        self.sandbox.at("repo").report(&[&["review", "--proposals", "0"], flags].concat())
    }

    fn compare(&self, old: &str, new: &str) -> Outcome {
        self.sandbox.report(&["review", "--old", old, "--new", new, "--proposals", "0"])
    }

    fn check(&self, folder: &str, flags: &[&str]) -> Vec<Value> {
        self.sandbox
            .at(folder)
            .report(&[&["check", "--proposals", "0"], flags].concat())
            .list("conflicts")
    }

    #[track_caller]
    fn require(&self, holds: bool, claim: &str, evidence: impl std::fmt::Debug) {
        assert!(
            holds,
            "seed {}: {claim}\n--- old\n{}--- new\n{}--- {evidence:#?}",
            self.seed,
            self.old.text(),
            self.new.text()
        );
    }
}

fn facts(conflict: &Value) -> Vec<String> {
    conflict["witness"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fact| format!("{}.\n", fact.as_str().unwrap()))
        .collect()
}

fn texts(conflict: &Value) -> [&str; 2] {
    [0, 1].map(|side| conflict["rules"][side]["text"].as_str().unwrap())
}

/// Returns whether the edit broke an input through a clash.
fn a_breaking_change_blocks(trial: &Trial) -> bool {
    let Trial { old, new, .. } = trial;
    let (before, after) =
        (oracle::satisfiable(old, &old.text()), oracle::satisfiable(new, &new.text()));
    // What the new version breaks only because it derives an atom and its opposite.
    let broken: Vec<_> = oracle::satisfiable_relaxed(new)
        .into_iter()
        .filter(|input| before.contains(input) && !after.contains(input))
        .collect();
    if broken.is_empty() || oracle::guess_opposes_rule(new) {
        return false;
    }
    let review = trial.review(&[]);
    // Where it cannot decide whether an old conflict got wider, the review has to say so.
    let undecided =
        trial.new.flavour != Flavour::Stratified && review.stdout.contains("could not be decided");
    trial.require(
        review.code == Some(1) || undecided,
        "the review lets a breaking change through",
        (&broken[0], review.list("conflicts")),
    );
    true
}

fn witnesses_replay(trial: &Trial, conflicts: &[Value]) {
    let stratified = trial.new.flavour == Flavour::Stratified;
    for conflict in conflicts.iter().filter(|conflict| conflict["verdict"] == "confirmed") {
        let facts = facts(conflict);
        trial.require(
            !clingo::is_satisfiable(&(facts.concat() + &trial.new.text())),
            "a witness has an answer set",
            conflict,
        );
        if trial.new.flavour != Flavour::Guessing {
            trial.require(
                oracle::fire_together(&trial.new, texts(conflict), &facts.concat()),
                "the rules do not fire on the witness",
                conflict,
            );
        }
    }
    // A program that is broken on every input is the one thing that leaves these undecided.
    let undecided = |conflict: &&Value| {
        conflict["verdict"] == "possible"
            && !["no answer set on any input", "another conflict"]
                .iter()
                .any(|excuse| conflict["reason"].as_str().unwrap().contains(excuse))
    };
    trial.require(
        !stratified || !conflicts.iter().any(|conflict| undecided(&conflict)),
        "a stratified program is undecided",
        conflicts,
    );
}

fn ids(conflicts: &[Value], status: &str) -> BTreeSet<String> {
    let chosen = conflicts
        .iter()
        .filter(|conflict| conflict["status"] == status && conflict["verdict"] != "refuted");
    chosen.map(|conflict| conflict["id"].as_str().unwrap().to_owned()).collect()
}

fn a_review_agrees_with_two_checks(trial: &Trial, after: &[Value]) {
    let (short, full) =
        (trial.review(&[]).list("conflicts"), trial.review(&["--all"]).list("conflicts"));
    let copies = trial.compare("old", "new").list("conflicts");
    let before = trial.check("old", &[]);
    let blocking = |conflicts: &[Value]| {
        let blocking = conflicts.iter().filter(|conflict| conflict["blocks"] == true);
        ids(&blocking.cloned().collect::<Vec<_>>(), "new")
    };
    trial.require(
        blocking(&short) == blocking(&full) && blocking(&short) == blocking(&copies),
        "the form of the review changes what blocks",
        (&short, &full, &copies),
    );
    // A check takes no shortcut, so this holds the review to a full analysis of both versions.
    let harmless = &ids(&before, "new") - &blocking(&before);
    trial.require(
        (&harmless & &blocking(after)).is_subset(&blocking(&short)),
        "a conflict that blocks now and did not before is not new",
        (&short, after),
    );
    let (before, after) = (ids(&before, "new"), ids(after, "new"));
    trial.require(
        ids(&short, "new") == ids(&full, "new"),
        "the shortcut changes what is new",
        (&short, &full),
    );
    trial.require(
        &ids(&full, "new") | &ids(&full, "existing") == after,
        "the review and the check differ",
        (&full, &after),
    );
    trial.require(
        ids(&short, "resolved").is_subset(&(&before - &after)),
        "a resolved conflict is not gone",
        &short,
    );
    // Only a rule with literals added, or one that replaces a rule with its head, can stand for one
    // with another id.
    let akin = |one: &Base, other: &Base| {
        let within = |rule: &programs::Rule, wider: &programs::Rule| {
            rule.body.iter().all(|literal| wider.body.contains(literal))
        };
        let has = |base: &Base, rule: &programs::Rule| {
            base.rules
                .iter()
                .any(|own| own.head == rule.head && within(own, rule) && within(rule, own))
        };
        let stands_for = |rule: &programs::Rule, own: &programs::Rule| {
            within(rule, own) && !within(own, rule) || !has(other, rule) && !has(one, own)
        };
        let is_akin = |rule: &programs::Rule| {
            other.rules.iter().any(|own| rule.head == own.head && stands_for(rule, own))
        };
        one.rules.iter().any(is_akin)
    };
    if !akin(&trial.old, &trial.new)
        && !akin(&trial.new, &trial.old)
        && !trial.new.flavour.has_variables()
    {
        trial.require(
            (&after - &before).is_subset(&ids(&short, "new")),
            "a conflict that came is not new",
            &short,
        );
        trial.require(
            &before - &after == ids(&short, "resolved"),
            "a conflict that went is not resolved",
            &short,
        );
    }
    let unchanged = trial.compare("old", "old");
    trial.require(
        unchanged.code == Some(0) && unchanged.list("conflicts").is_empty(),
        "old against old has news",
        &unchanged.stdout,
    );
}

/// A conflict that was there comes back only with an input that used to be fine.
fn a_widened_conflict_shows_its_input(trial: &Trial) {
    let conflicts = trial.review(&[]).list("conflicts");
    for conflict in conflicts
        .iter()
        .filter(|conflict| conflict["reason"].as_str().unwrap().contains("break this input too"))
    {
        let facts = facts(conflict).concat();
        let widened = clingo::is_satisfiable(&(trial.old.text() + &facts))
            && !clingo::is_satisfiable(&(trial.new.text() + &facts));
        trial.require(widened, "the input was no different before", conflict);
    }
}

fn run(flavour: Flavour) {
    let (mut breaking, mut confirmed) = (0, 0);
    for seed in seeds() {
        let trial = Trial::new(flavour, seed);
        let conflicts = trial.check("new", &[]);
        breaking += usize::from(a_breaking_change_blocks(&trial));
        confirmed += conflicts.iter().filter(|conflict| conflict["verdict"] == "confirmed").count();
        witnesses_replay(&trial, &conflicts);
        a_review_agrees_with_two_checks(&trial, &conflicts);
        a_widened_conflict_shows_its_input(&trial);
    }
    assert!(breaking > 0 && confirmed > 0, "the seeds test nothing");
}

#[test]
fn stratified_programs() {
    run(Flavour::Stratified);
}

#[test]
fn programs_with_guesses() {
    run(Flavour::Guessing);
}

#[test]
fn programs_with_variables() {
    run(Flavour::Variables);
}

#[test]
fn programs_with_aggregates_and_arithmetic() {
    run(Flavour::Rich);
}
