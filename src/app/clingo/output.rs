//! What a finished clingo said. Its exit code differs between builds, so only the JSON counts.

use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;
use serde::Deserialize;

use super::command_line::CommandLine;
use super::process::Exit;
use super::strings;
use super::version::Version;
use crate::app::limits::CLINGO_ERROR_LINE;
use crate::prover::{Models, Refusal, SolverFailure};

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Answer {
    call: Vec<Call>,
    result: Outcome,
    models: Summary,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "UPPERCASE")]
enum Outcome {
    #[serde(alias = "OPTIMUM FOUND")]
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Call {
    #[serde(default)]
    witnesses: Vec<Witness>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Witness {
    value: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Summary {
    number: usize,
    more: More,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum More {
    Yes,
    No,
}

fn printable(line: &str) -> String {
    line.chars().filter(|character| !character.is_control()).take(CLINGO_ERROR_LINE).collect()
}

impl Exit {
    pub(super) fn lacks_module(&self) -> bool {
        self.output.is_empty() && self.errors.contains("No module named clingo")
    }

    /// Whether it stopped without an answer set, and without a complaint.
    pub(super) fn gave_up(&self) -> bool {
        self.errors.trim().is_empty()
            && self.answer().is_some_and(|answer| answer.result == Outcome::Unknown)
    }

    /// Its errors about lines of the program, as in `-:2:1-24: error: unsafe variables in:`.
    pub(super) fn refusals(&self) -> Vec<Refusal> {
        let solves_inequalities =
            Version::in_answer(&self.output).is_some_and(Version::solves_inequalities);
        let mut refusals: Vec<Refusal> = Vec::new();
        for line in self.errors.lines().filter_map(|line| line.strip_prefix("-:")) {
            let number = line.split(':').next().and_then(|number| number.parse().ok());
            let name =
                line.split_once(": note: '").and_then(|(_, note)| note.strip_suffix("' is unsafe"));
            if let (Some(number), Some((_, error))) = (number, line.split_once(": error: ")) {
                let message = printable(error.trim_end_matches(':').trim_end_matches(" in"));
                let unsafe_variables = Vec::new();
                refusals.push(Refusal {
                    line: number,
                    message,
                    unsafe_variables,
                    solves_inequalities,
                });
            } else if let (Some(refusal), Some(name)) = (refusals.last_mut(), name.map(printable))
                && !refusal.unsafe_variables.contains(&name)
            {
                refusal.unsafe_variables.push(name);
            }
        }
        refusals
    }

    pub(super) fn models(&self, command: &CommandLine) -> Result<Models, SolverFailure> {
        let Some(answer) = self.answer().filter(|answer| answer.result != Outcome::Unknown) else {
            return Err(self.failure(command));
        };
        let witnesses = answer.call.into_iter().flat_map(|call| call.witnesses);
        let shown: Vec<Vec<String>> = witnesses
            .map(|witness| witness.value.into_iter().map(strings::decode).collect())
            .collect();
        // Under `--quiet`, an empty list would pass for "no answer set".
        if shown.len() != answer.models.number {
            let message = format!("{command} did not print every answer set that it found");
            return Err(SolverFailure::Failed(message));
        }
        Ok(Models { shown, exhausted: answer.models.more == More::No })
    }

    /// A wrapper script may print lines of its own around it.
    fn answer(&self) -> Option<Answer> {
        let json = self.output.get(memchr::memchr(b'{', &self.output)?..)?;
        serde_json::Deserializer::from_slice(json).into_iter().next()?.ok()
    }

    fn failure(&self, command: &CommandLine) -> SolverFailure {
        let out_of_memory = ["bad_alloc", "MemoryError"].iter().any(|m| self.errors.contains(m));
        let killed = [Signal::KILL, Signal::XCPU].map(|signal| Some(signal.as_raw()));
        if out_of_memory || killed.contains(&self.status.signal()) {
            return SolverFailure::Capped;
        }
        let mut lines = self.errors.lines().map(str::trim).filter(|line| !line.is_empty());
        let error = lines.clone().find(|line| line.to_ascii_lowercase().contains("error"));
        SolverFailure::Failed(match (error, lines.next()) {
            (Some(error), _) => printable(error),
            (None, Some(line)) => format!("{command} failed: {}", printable(line)),
            (None, None) => format!("{command} gave no answer in clingo's JSON ({})", self.status),
        })
    }
}
