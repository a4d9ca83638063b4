//! Short forms of a report's conflicts, to compare with.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Outcome, Sandbox};

/// Checks these files, with no proposals.
pub fn check(files: &[(&str, &str)], flags: &[&str]) -> Outcome {
    let sandbox = Sandbox::folder();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    sandbox.report(&[&["check", "--proposals", "0"], flags].concat())
}

/// Reviews the step from one set of files to another, with no proposals.
pub fn review(old: &[(&str, &str)], new: &[(&str, &str)], flags: &[&str]) -> Outcome {
    let sandbox = Sandbox::folder();
    for (folder, files) in [("old", old), ("new", new)] {
        sandbox.at(folder);
        for (name, text) in files {
            sandbox.write(&format!("{folder}/{name}"), text);
        }
    }
    sandbox
        .report(&[&["review", "--old", "old", "--new", "new", "--proposals", "0"], flags].concat())
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

impl Outcome {
    /// The conflicts, and then the failures.
    pub fn findings(&self) -> Vec<Value> {
        let failures = self.json()["failures"].as_array().cloned().unwrap_or_default();
        [self.list("conflicts"), failures].concat()
    }

    pub fn blocking(&self) -> Vec<Value> {
        self.findings().into_iter().filter(|finding| finding["blocks"] == true).collect()
    }

    pub fn blocking_ids(&self) -> BTreeSet<String> {
        self.blocking().iter().map(|finding| text(&finding["id"]).to_owned()).collect()
    }

    /// One field of each conflict.
    pub fn each(&self, field: &str) -> Vec<String> {
        self.list("conflicts").iter().map(|conflict| text(&conflict[field]).to_owned()).collect()
    }

    #[track_caller]
    pub fn only(&self) -> Value {
        let conflicts = self.list("conflicts");
        assert_eq!(conflicts.len(), 1, "{}", self.stdout);
        conflicts[0].clone()
    }
}
