//! Runs the changes in tests/updates/*.txt through git. Their expectations are model-labelled.
//!
//! `RULEWARDEN_CASE=WORD` runs only the cases with that word in their name.

mod case;

use std::path::Path;
use std::{env, fs, panic};

use serde_json::Value;

use crate::support::findings::text;
use crate::support::{Outcome, Sandbox, clingo};
use case::{Blocking, Case, Claim};

fn place(statement: &Value) -> String {
    format!("{}:{}", statement["file"].as_str().unwrap_or_default(), statement["line"])
}

fn places(statements: &Value) -> Vec<String> {
    statements.as_array().into_iter().flatten().map(place).collect()
}

impl Case {
    fn run(&self) {
        let repo = Sandbox::repo();
        for version in [0, 1] {
            for (name, texts) in &self.files {
                match &texts[version] {
                    Some(text) => _ = repo.write(name, text),
                    None => drop(fs::remove_file(repo.path(name))),
                }
            }
            if version == 0 {
                repo.commit("old");
            }
        }
        assert!(!self.claims.is_empty(), "it claims nothing");
        let review = repo.report(&["review"]);
        self.claims.iter().for_each(|claim| self.check(claim, &review));
        let full = repo.report(&["review", "--all", "--proposals", "0"]);
        assert_eq!(review.blocking_ids(), full.blocking_ids(), "`--all` blocks on other findings");
    }

    fn check(&self, claim: &Claim, review: &Outcome) {
        let exits =
            |code| assert_eq!(review.code, Some(code), "{}{}", review.stdout, review.stderr);
        match claim {
            Claim::Passes => exits(0),
            Claim::Refuses(at) => {
                exits(2);
                let is_there = |found: &Value| found["level"] == "error" && place(found) == *at;
                assert!(review.list("diagnostics").iter().any(is_there), "{}", review.stdout);
            }
            Claim::Blocks(blocking) => {
                exits(1);
                self.check_blocking(blocking, review);
            }
            Claim::Says(word) => {
                let reasons =
                    review.findings().into_iter().map(|found| found["reason"].to_string());
                let mut said = review.diagnostics().into_iter().chain(reasons);
                assert!(said.any(|said| said.contains(word)), "no `{word}` in {}", review.stdout);
            }
        }
    }

    fn check_blocking(&self, blocking: &Blocking, review: &Outcome) {
        let names_place = |finding: &&Value| {
            let is_conflict = finding.get("verdict").is_some();
            places(&finding["causes"]).contains(&blocking.place)
                || is_conflict && places(&finding["rules"]).contains(&blocking.place)
        };
        let on_instance = |finding: &&Value| {
            blocking.instance.as_ref().is_none_or(|instance| finding["instance"] == **instance)
        };
        let all = review.blocking();
        let named: Vec<&Value> = all.iter().filter(names_place).filter(on_instance).collect();
        assert!(!named.is_empty(), "nothing names {}: {}", blocking.place, review.stdout);
        if blocking.only {
            let mut causes = all.iter().flat_map(|finding| places(&finding["causes"]));
            assert!(causes.all(|cause| cause == blocking.place), "{}", review.stdout);
        }
        let Some(example) = &blocking.facts else { return };
        let witness = named.iter().find_map(|finding| finding["witness"].as_array());
        let witness = witness.unwrap_or_else(|| panic!("no witness in {}", review.stdout));
        let facts: String = witness.iter().map(|fact| format!("{}.\n", text(fact))).collect();
        for facts in [example, &facts].into_iter().filter(|_| !blocking.apart) {
            let solved =
                [0, 1].map(|version| clingo::is_satisfiable(&self.program(version, facts)));
            assert_eq!(solved, [true, false], "clingo does not agree with {facts}");
        }
    }

    /// One version as plain clingo would read it, under the configuration's constants.
    fn program(&self, version: usize, facts: &str) -> String {
        let part = |(name, texts): &(String, [Option<String>; 2])| {
            let text = texts[version].clone().unwrap_or_default();
            if name != "rulewarden.toml" {
                return text;
            }
            let config: toml::Table = text.parse().unwrap();
            let constants = config.get("constants").and_then(toml::Value::as_table);
            let define = |(name, value): (&String, &toml::Value)| {
                format!("#const {name} = {}. [override]\n", value.to_string().trim_matches('"'))
            };
            constants.into_iter().flatten().map(define).collect()
        };
        format!("{facts}\n{}", self.files.iter().map(part).collect::<String>())
    }
}

#[test]
fn each_update_is_stopped_or_let_through_as_its_case_says() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/updates");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let texts = paths.map(|path| fs::read_to_string(path).unwrap());
    let mut cases: Vec<Case> = texts.flat_map(|text| case::parse(&text)).collect();
    let word = env::var("RULEWARDEN_CASE").unwrap_or_default();
    cases.retain(|case| case.name.contains(&word));
    assert!(!cases.is_empty());
    let fails = |case: &&Case| {
        eprintln!("=== {}", case.name);
        panic::catch_unwind(|| case.run()).is_err()
    };
    let failed: Vec<&str> = cases.iter().filter(fails).map(|case| &*case.name).collect();
    assert!(failed.is_empty(), "these cases failed: {failed:?}");
}
