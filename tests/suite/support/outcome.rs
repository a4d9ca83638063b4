//! What a finished process left.

use std::process::{Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Runs the command to its end, with nothing on its standard input.
    pub fn of(command: &mut Command) -> Self {
        let output = command.stdin(Stdio::null()).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that one of the two streams holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(found, "no `{text}` in stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => panic!("{error} in stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr),
        }
    }

    /// One of the JSON report's lists: `conflicts`, `proposals` or `diagnostics`.
    #[track_caller]
    pub fn list(&self, field: &str) -> Vec<Value> {
        match self.json()[field].take() {
            Value::Array(items) => items,
            other => panic!("`{field}` is {other} in {}", self.stdout),
        }
    }

    /// For each conflict of the JSON report, the files of its rules as "a.lp b.lp". Sorted.
    #[track_caller]
    pub fn file_pairs(&self) -> Vec<String> {
        let file = |conflict: &Value, side: usize| {
            conflict["rules"][side]["file"].as_str().unwrap().to_owned()
        };
        let conflicts = self.list("conflicts");
        let mut pairs: Vec<_> =
            conflicts.iter().map(|c| format!("{} {}", file(c, 0), file(c, 1))).collect();
        pairs.sort();
        pairs
    }

    /// The JSON report's diagnostics, as "level file:line: message".
    #[track_caller]
    pub fn diagnostics(&self) -> Vec<String> {
        let line = |found: &Value| {
            let [level, file, message] =
                ["level", "file", "message"].map(|key| found[key].as_str().unwrap_or_default());
            format!("{level} {file}:{}: {message}", found["line"])
        };
        self.list("diagnostics").iter().map(line).collect()
    }

    /// Asserts that a diagnostic starts with `place`, as "level file:line", and holds `text`.
    #[track_caller]
    pub fn diagnoses(self, place: &str, text: &str) -> Self {
        let all = self.diagnostics();
        let found =
            all.iter().any(|line| line.starts_with(&format!("{place}:")) && line.contains(text));
        assert!(found, "no `{place}: ...{text}...` among {all:#?}");
        self
    }
}
