//! The programs in tests/cases/, each of which ends with its live conflicts:
//! `% expect LINE LINE VERDICT [by CONSTRAINT-LINE]`, or `% expect none`. `live` accepts
//! `confirmed` and `possible`. The expectations are model-labelled.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, clingo};

/// The lines of the two rules, and of the constraint.
type Lines = (u64, u64, Option<u64>);

fn cases() -> Vec<(String, String)> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let cases: Vec<_> = fs::read_dir(folder).unwrap().map(read).collect();
    assert!(cases.len() > 40);
    cases
}

fn expected(text: &str) -> BTreeMap<Lines, &str> {
    let lines = text
        .lines()
        .filter_map(|line| line.strip_prefix("% expect "))
        .filter(|line| *line != "none");
    lines
        .map(|line| {
            let words: Vec<&str> = line.split(' ').collect();
            let number = |at: usize| words.get(at).map(|word| word.parse().unwrap());
            ((number(0).unwrap(), number(1).unwrap(), number(4)), words[2])
        })
        .collect()
}

fn found(text: &str, flags: &[&str]) -> BTreeMap<Lines, Value> {
    let sandbox = Sandbox::folder();
    sandbox.write("case.lp", text);
    let conflicts =
        sandbox.report(&[&["check", "--proposals", "0"], flags].concat()).list("conflicts");
    let lines = |conflict: &Value| {
        let line = |side: usize| conflict["rules"][side]["line"].as_u64().unwrap();
        (line(0), line(1), conflict["constraint"]["line"].as_u64())
    };
    conflicts.into_iter().map(|conflict| (lines(&conflict), conflict)).collect()
}

#[test]
fn each_case_gives_its_verdicts_and_its_witnesses_replay() {
    for (name, text) in cases() {
        let (expected, found) = (expected(&text), found(&text, &[]));
        assert!(expected.keys().eq(found.keys()), "{name}: {found:#?}");
        for (verdict, conflict) in expected.values().zip(found.values()) {
            let accepted =
                if *verdict == "live" { vec!["confirmed", "possible"] } else { vec![*verdict] };
            assert!(
                accepted.contains(&conflict["verdict"].as_str().unwrap()),
                "{name}: {conflict:#}"
            );
            // Plain clingo grounds no `#program` part but `base`.
            if let Some(witness) =
                conflict["witness"].as_array().filter(|_| !text.contains("#program"))
            {
                let facts: String =
                    witness.iter().map(|fact| format!("{}.\n", fact.as_str().unwrap())).collect();
                assert!(!clingo::is_satisfiable(&(facts + &text)), "{name}: {conflict:#}");
            }
        }
    }
}

#[test]
fn no_live_conflict_is_lost_without_clingo() {
    for (name, text) in cases() {
        let found = found(&text, &["--clingo", "off"]);
        for lines in expected(&text).keys() {
            assert!(
                found.get(lines).is_some_and(|conflict| conflict["verdict"] != "prunes"),
                "{name}: {lines:?}"
            );
        }
    }
}
