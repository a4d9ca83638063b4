//! The promises of a review, on stratified programs with variables, tables of facts and several
//! files, as git hands them over.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use super::oracle;
use super::programs::{Base, Flavour, Rule};
use crate::support::{Outcome, Sandbox, clingo, seeds};

const FACTS: [&str; 7] = ["a(1)", "a(2)", "b(1)", "b(2)", "r(1,1)", "r(1,2)", "r(2,1)"];
/// `P` and `Q` stand for derived predicates. The first part, which edits keep, binds the variables.
const CHECKS: [(&str, &str); 7] = [
    ("", "P(X); b(X)"),
    ("", "a(X); not P(X)"),
    ("", "P(X); not Q(X)"),
    ("", "P(X), P(Y); X != Y"),
    ("", "r(X,Y); P(X); not Q(Y)"),
    ("", "a(X); r(X,X)"),
    ("not P(X)", "r(X,Y)"),
];

#[derive(Clone)]
pub(super) struct Version {
    pub base: Base,
    table: BTreeSet<&'static str>,
}

fn is_constraint(rule: &Rule) -> bool {
    rule.head.is_empty() || rule.head.starts_with("not ")
}

impl Version {
    pub fn random(rng: &mut Rng) -> Self {
        let mut base = Base::random(rng, Flavour::Variables);
        for _ in 0..rng.usize(..3) {
            let (head, body) = rng.choice(CHECKS).unwrap();
            let [p, q] = [(); 2].map(|()| rng.choice(["h", "k", "m", "x", "y"]).unwrap());
            let [head, body] = [head, body].map(|text| text.replace('P', p).replace('Q', q));
            let body = body.split("; ").map(str::to_owned).collect();
            base.rules.push(Rule { head, body, file: rng.usize(..3) });
        }
        Self { base, table: FACTS.into_iter().filter(|_| rng.u8(..5) == 0).collect() }
    }

    pub fn edited(&self, rng: &mut Rng) -> Self {
        Self { base: self.base.edited(rng), ..self.clone() }
    }

    fn data(&self) -> String {
        self.table.iter().map(|fact| format!("{fact}.\n")).collect()
    }

    pub fn text(&self) -> String {
        self.base.text() + &self.data()
    }

    fn write(&self, repo: &Sandbox) {
        for (name, text) in self.base.files() {
            repo.write(&name, text);
        }
        repo.write("data.lp", self.data());
    }

    /// The same program, said in another way.
    fn restated(&self, rng: &mut Rng) -> Self {
        let mut rules = self.base.rules.clone();
        let replace = |rules: &mut [Rule], from: &str, to: &str| {
            let texts =
                rules.iter_mut().flat_map(|rule| rule.body.iter_mut().chain([&mut rule.head]));
            texts.for_each(|text| *text = text.replace(from, to));
        };
        let at = rng
            .choice((0..rules.len()).filter(|&at| !is_constraint(&rules[at])).collect::<Vec<_>>());
        let at = at.unwrap();
        match rng.u8(..5) {
            0 => replace(&mut rules, "X", "Thing"),
            1 => replace(&mut rules, rng.choice(["h(", "k(", "x(", "y("]).unwrap(), "renamed("),
            2 => {
                let body = std::mem::replace(&mut rules[at].body, vec!["helper(X)".into()]);
                rules.push(Rule { head: "helper(X)".into(), body, file: rules[at].file });
            }
            3 => {
                let mut other = rules[at].clone();
                rules[at].body.push("b(X)".into());
                other.body.push("not b(X)".into());
                rules.push(other);
            }
            _ => {
                rng.shuffle(&mut rules);
                rules.iter_mut().for_each(|rule| rule.file = rng.usize(..3));
            }
        }
        Self { base: Base { rules, ..self.base.clone() }, ..self.clone() }
    }
}

pub(super) struct Trial {
    pub repo: Sandbox,
    pub versions: [Version; 2],
    seed: u64,
}

impl Trial {
    /// The old version is committed, and the new one is staged.
    pub fn new(seed: u64, change: impl FnOnce(&Version, &mut Rng) -> Version) -> Self {
        let (mut rng, repo) = (Rng::with_seed(seed), Sandbox::repo());
        let old = Version::random(&mut rng);
        let new = change(&old, &mut rng);
        old.write(&repo);
        repo.commit("old");
        new.write(&repo);
        repo.git(&["add", "--all"]);
        Self { repo, versions: [old, new], seed }
    }

    fn review(&self, flags: &[&str]) -> Outcome {
        self.repo.report(&[&["review", "--proposals", "0"], flags].concat())
    }

    #[track_caller]
    pub fn require(&self, holds: bool, claim: &str, outcome: &Outcome) {
        let [old, new] = self.versions.each_ref().map(Version::text);
        let Outcome { stdout, stderr, .. } = outcome;
        assert!(holds, "seed {}: {claim}\n--- old\n{old}--- new\n{new}{stdout}{stderr}", self.seed);
    }

    /// An input that had an answer set and has none now, though no new constraint rejects it.
    fn broken_input(&self) -> Option<oracle::Input> {
        let [old, new] = &self.versions;
        let [before, after] = [old, new].map(|own| oracle::satisfiable(&own.base, &own.text()));
        let literals = |rule: &Rule| -> BTreeSet<String> {
            rule.body.iter().chain([&rule.head]).cloned().collect()
        };
        let mut intended = new.base.clone();
        intended.rules.retain(|rule| {
            !is_constraint(rule) || old.base.rules.iter().all(|had| literals(had) != literals(rule))
        });
        let fact = |fact: &&str| Rule { head: (*fact).into(), body: Vec::new(), file: 0 };
        intended.rules.extend(new.table.iter().map(fact));
        let accepted = oracle::satisfiable_relaxed(&intended);
        before.difference(&after).find(|input| accepted.contains(*input)).cloned()
    }

    /// Whether a constraint forbids a predicate outright, whose rules then count as constraints.
    fn forbids_outright(&self) -> bool {
        let mut rules = self.versions[1].base.rules.iter();
        rules.any(|rule| rule.head.is_empty() && rule.body.iter().all(|own| *own == rule.body[0]))
    }

    fn witness_replays(&self, finding: &Value, review: &Outcome) {
        let Some(witness) = finding["witness"].as_array() else { return };
        let facts: String =
            witness.iter().map(|fact| format!("{}.\n", fact.as_str().unwrap())).collect();
        let is_solved = |version: &Version| clingo::is_satisfiable(&(version.text() + &facts));
        self.require(!is_solved(&self.versions[1]), "a witness has an answer set", review);
        if finding["kind"] == "violation" {
            self.require(is_solved(&self.versions[0]), "a witness was broken before", review);
        }
    }
}

#[test]
fn an_edit_that_breaks_an_input_is_stopped_with_a_true_witness() {
    let (mut conflicts, mut violations) = (0, 0);
    for seed in seeds(0..60) {
        let trial = Trial::new(seed, Version::edited);
        let review = trial.review(&["--staged"]);
        if let Some(input) = trial.broken_input().filter(|_| !trial.forbids_outright()) {
            trial.require(review.code == Some(1), &format!("{input:?} breaks unseen"), &review);
        }
        for finding in review.blocking() {
            trial.witness_replays(&finding, &review);
            conflicts += usize::from(finding["verdict"] == "confirmed");
            violations += usize::from(finding["kind"] == "violation");
        }
        let full = trial.review(&["--all"]);
        trial.require(review.blocking_ids() == full.blocking_ids(), "`--all` differs", &full);
    }
    assert!(conflicts > 0 && violations > 0, "the seeds test nothing");
}

#[test]
fn a_change_that_keeps_the_meaning_stops_no_commit() {
    for seed in seeds(0..40) {
        let trial = Trial::new(seed, Version::restated);
        let review = trial.review(&["--staged"]);
        trial.require(review.code == Some(0), "it is stopped", &review);
    }
}

#[test]
fn entering_data_is_stopped_exactly_where_it_breaks_the_program() {
    let mut stopped = 0;
    for seed in seeds(0..40) {
        let trial = Trial::new(seed, |old, rng| {
            let table = old.table.iter().copied().chain(rng.choice(FACTS)).collect();
            Version { table, ..old.clone() }
        });
        let solved = trial.versions.each_ref().map(|own| clingo::is_satisfiable(&own.text()));
        let (review, breaks) = (trial.review(&["--staged"]), solved == [true, false]);
        // Where the data was broken before, a further conflict on it may block or not.
        if solved[0] {
            trial.require(review.code == Some(i32::from(breaks)), "clingo disagrees", &review);
        }
        stopped += usize::from(breaks);
    }
    assert!(stopped > 0, "the seeds test nothing");
}
