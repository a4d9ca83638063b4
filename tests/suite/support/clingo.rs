//! Real clingo, as the judge of what a program means.

use std::ffi::OsString;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs::File};

use serde_json::Value;
use wait_timeout::ChildExt;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const MEMORY_LIMIT_KB: u32 = 2_000_000;

static COMMAND: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let venv = concat!(env!("CARGO_MANIFEST_DIR"), "/target/clingo-venv/bin/python");
    [vec!["clingo"], vec!["python3", "-m", "clingo"], vec![venv, "-m", "clingo"]]
        .into_iter()
        .find(|words| {
            let output = Command::new(words[0]).args(&words[1..]).arg("--version").output();
            output.is_ok_and(|output| output.status.success())
        })
        .expect("the tests need clingo: run scripts/test, which installs it under target/")
});

/// The command, as `--clingo` takes it.
pub fn command_line() -> String {
    shlex::try_join(COMMAND.iter().copied()).unwrap()
}

/// What Python needs to find its packages once `HOME` has moved.
pub fn environment() -> Vec<(OsString, OsString)> {
    let user_base = env::var_os("HOME").map(|home| Path::new(&home).join(".local").into());
    let kept = env::vars_os().filter(|(name, _)| {
        let name = name.to_string_lossy();
        ["PYTHON", "PYENV", "LD_LIBRARY_PATH"].iter().any(|start| name.starts_with(start))
    });
    user_base.map(|base| ("PYTHONUSERBASE".into(), base)).into_iter().chain(kept).collect()
}

/// Every answer set. Both they and their atoms are sorted.
#[track_caller]
pub fn answer_sets(program: &str) -> Vec<Vec<String>> {
    solve(program, 0).unwrap_or_else(|error| panic!("{error}\non:\n{program}"))
}

#[track_caller]
pub fn is_satisfiable(program: &str) -> bool {
    !solve(program, 1).unwrap_or_else(|error| panic!("{error}\non:\n{program}")).is_empty()
}

/// The atoms that hold in some answer set.
#[track_caller]
pub fn brave_consequences(program: &str) -> Vec<String> {
    let estimates = run(program, &["--models=0", "--enum-mode=brave"]);
    let estimates = estimates.unwrap_or_else(|error| panic!("{error}\non:\n{program}"));
    estimates.into_iter().max_by_key(Vec::len).unwrap_or_default()
}

/// At most `limit` answer sets, or all for 0. The error is what clingo said.
pub fn solve(program: &str, limit: usize) -> Result<Vec<Vec<String>>, String> {
    run(program, &[&format!("--models={limit}")])
}

fn run(program: &str, options: &[&str]) -> Result<Vec<Vec<String>>, String> {
    // Files, since a full pipe would stall clingo while this waits for it.
    let [mut input, output, errors] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    input.write_all(program.as_bytes()).unwrap();
    input.rewind().unwrap();
    let mut child = Command::new("sh")
        .args(["-c", &format!("ulimit -v {MEMORY_LIMIT_KB} 2>/dev/null; exec \"$@\""), "sh"])
        .args(COMMAND.iter())
        .args(["--outf=2", "--warn=none"])
        .args(options)
        .stdin(input)
        .stdout(Stdio::from(output.try_clone().unwrap()))
        .stderr(Stdio::from(errors.try_clone().unwrap()))
        .spawn()
        .unwrap();
    if child.wait_timeout(TIME_LIMIT).unwrap().is_none() {
        child.kill().unwrap();
        child.wait().unwrap();
        return Err("clingo ran out of time".into());
    }

    let result: Value = serde_json::from_str(&content(output)).unwrap_or_default();
    if !matches!(result["Result"].as_str(), Some("SATISFIABLE" | "UNSATISFIABLE" | "OPTIMUM FOUND"))
    {
        return Err(format!("clingo failed: {}", content(errors)));
    }
    let witnesses = result["Call"][0]["Witnesses"].as_array().into_iter().flatten();
    let mut sets: Vec<Vec<String>> = witnesses
        .map(|witness| serde_json::from_value(witness["Value"].clone()).unwrap())
        .collect();
    sets.iter_mut().for_each(|set| set.sort());
    sets.sort();
    Ok(sets)
}

fn content(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().unwrap();
    file.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
