//! Proposals, held against the paper's definitions and against clingo.

mod claims;
mod definitions;
mod examples;
mod generate;
mod helpers;
mod mending;
mod oracle;
mod steps;

use std::collections::BTreeSet;

use serde::Deserialize;

use crate::support::Sandbox;

#[derive(Debug, Deserialize)]
pub struct Report {
    pub conflicts: Vec<Conflict>,
    pub proposals: Vec<Proposal>,
    pub truncated: bool,
}

#[derive(Debug, Deserialize)]
pub struct Conflict {
    pub id: String,
    pub verdict: String,
    pub rules: [Rule; 2],
}

#[derive(Debug, Deserialize)]
pub struct Rule {
    pub file: String,
    pub line: usize,
    pub affected_rules: usize,
}

#[derive(Debug, Deserialize)]
pub struct Proposal {
    pub id: String,
    pub kind: String,
    pub rule: Rule,
    pub resolves: Vec<String>,
    pub extensions: Vec<Vec<String>>,
    pub replacement: String,
    pub effect: usize,
    pub safe: Option<bool>,
    pub lossless: Option<bool>,
    pub changed_input: Option<Vec<String>>,
    pub patch: Option<String>,
}

/// Checks a folder with this one file.
#[track_caller]
pub fn check(rules: &str, flags: &[&str]) -> Report {
    Report::of(Sandbox::folder().write("kb.lp", rules), flags)
}

impl Report {
    #[track_caller]
    fn of(sandbox: &Sandbox, flags: &[&str]) -> Self {
        let outcome = sandbox.report(&[&["check"], flags].concat());
        assert!(matches!(outcome.code, Some(0 | 1)), "{outcome:?}");
        serde_json::from_str(&outcome.stdout).unwrap()
    }

    fn live(&self) -> impl Iterator<Item = &Conflict> {
        self.conflicts.iter().filter(|conflict| conflict.verdict != "refuted")
    }

    /// The lines of the live conflicts, in order.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        self.live().map(Conflict::lines).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn proposals_for(&self, line: usize) -> impl Iterator<Item = &Proposal> {
        self.proposals.iter().filter(move |proposal| proposal.rule.line == line)
    }
}

impl Conflict {
    fn lines(&self) -> [usize; 2] {
        let [one, other] = self.rules.each_ref().map(|rule| rule.line);
        [one.min(other), one.max(other)]
    }
}

impl Proposal {
    /// What is added to each copy, with no regard to order.
    pub fn copies(&self) -> BTreeSet<BTreeSet<String>> {
        self.extensions.iter().map(|copy| copy.iter().cloned().collect()).collect()
    }

    /// The head and the body of each rule that it writes: the copies, and then a helper's.
    fn rules(&self) -> impl Iterator<Item = (&str, &str)> {
        self.replacement.lines().map(|rule| rule.split_once(" :- ").unwrap())
    }

    fn size(&self) -> usize {
        self.extensions.iter().map(Vec::len).sum()
    }
}
