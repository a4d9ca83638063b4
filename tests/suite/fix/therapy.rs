//! The paper's example under each sample policy, judged by clingo on all of its inputs.

use std::collections::BTreeMap;

use super::{undo_all, updated};
use crate::support::{Sandbox, clingo};

const RULES: &str = include_str!("../../cases/paper-therapy.lp");
const INPUTS: &str = "condAAdv;highLCount;preTreatedN;preTreatedM;ctrIndR;drugE";

/// The first rule is old, and the others are the update.
fn therapy(sample: &str) -> Sandbox {
    let (first, others) = RULES.split_at(RULES.find('\n').unwrap() + 1);
    let repo = updated("", first, others);
    repo.write("rulewarden.toml", sample);
    repo
}

/// The answer set of each input that has one. An input makes each atom true, false or unknown.
fn answers(rules: &str) -> BTreeMap<Vec<String>, Vec<String>> {
    let guess = |atom| {
        format!(
            "{{ given({atom}); given(-{atom}) }} 1. {atom} :- given({atom}). -{atom} :- given(-{atom}).\n"
        )
    };
    let program = INPUTS.split(';').map(guess).collect::<String>() + rules;
    let split = |set: Vec<String>| set.into_iter().partition(|atom| atom.starts_with("given("));
    clingo::answer_sets(&program).into_iter().map(split).collect()
}

fn rules_for_eligibility(repo: &Sandbox) -> Vec<String> {
    let text = repo.read("kb.lp");
    text.lines().filter(|line| line.starts_with("eligX")).map(String::from).collect()
}

#[test]
fn the_threshold_gives_the_papers_rule() {
    let repo = therapy(include_str!("../../../config/threshold.toml"));
    repo.run(&["fix", "--auto"]).exits(0);
    let papers = "eligX :- condAAdv, highLCount, preTreatedM.";
    assert_eq!(repo.read("kb.lp"), RULES.replacen("eligX :- condAAdv.", papers, 1));

    let (before, after) = (answers(RULES), answers(&repo.read("kb.lp")));
    assert_eq!(after.len(), 729);
    assert_eq!(before.iter().filter(|(input, answer)| after[*input] != **answer).count(), 36);
}

#[test]
fn the_lossless_policy_keeps_every_answer() {
    let repo = therapy(include_str!("../../../config/lossless.toml"));
    repo.run(&["fix", "--auto", "--proposals", "0"]).exits(0);
    assert_eq!(rules_for_eligibility(&repo).len(), 3);

    let repaired = repo.read("kb.lp");
    let (before, after) = (answers(RULES), answers(&repaired));
    assert_eq!((before.len(), after.len()), (549, 729));
    assert!(before.iter().all(|(input, answer)| after[input] == *answer));

    assert!(repo.report(&["fix", "--auto"]).exits(0).list("proposals").is_empty());
    assert_eq!(repo.read("kb.lp"), repaired);
    undo_all(&repo);
    assert_eq!(repo.read("kb.lp"), RULES);
}

#[test]
fn review_only_applies_nothing() {
    let repo = therapy(include_str!("../../../config/review-only.toml"));
    repo.run(&["fix", "--auto"]).exits(1).says("auto = \"off\"");
    assert_eq!(repo.read("kb.lp"), RULES);
    assert!(!repo.path(".rulewarden").exists());
}
