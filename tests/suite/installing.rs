//! The ways to get the program onto a machine: the wheel's layout, the action and the GitLab job.

use std::thread;

use tiny_http::{Response, Server};

use crate::support::rules::{BIRDS, BOTH};
use crate::support::{Outcome, Sandbox, clingo};

const BINARY: &str = env!("CARGO_BIN_EXE_rulewarden");
const INSTALLER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/install-prebuilt");
const GITLAB_JOB: &str = include_str!("../../config/gitlab-ci.yml");
const STUB: &str = "#!/bin/sh\necho prebuilt\n";

/// Rules that have no answer set, which only a run of clingo shows.
fn unsatisfiable() -> Sandbox {
    let folder = Sandbox::folder();
    folder
        .write("kb.lp", "1 { a; b } 1.\n:- a.\n:- b.\n")
        .write("rulewarden.toml", "instances = []");
    folder
}

/// Answers one download: with the file if it is asked for by this path, and else with 404.
fn serve_once(path: String, file: Vec<u8>) -> String {
    let server = Server::http("127.0.0.1:0").unwrap();
    let address = format!("http://{}", server.server_addr());
    thread::spawn(move || {
        let request = server.recv().unwrap();
        let status = if request.url() == path { 200 } else { 404 };
        request.respond(Response::from_data(file).with_status_code(status)).unwrap();
    });
    address
}

#[test]
fn in_a_virtual_environment_its_own_python_is_clingo() {
    let folder = unsatisfiable();
    let path = std::env::var("PATH").unwrap();
    let python = format!(
        "#!/bin/sh\necho \"$@\" > '{}'\nwhile [ \"$1\" != clingo ]; do shift; done; shift\n\
         PATH='{path}' exec {} \"$@\"\n",
        folder.path("called").display(),
        clingo::command_line()
    );
    folder.script("../venv/bin/python3", &python).write("../venv/pyvenv.cfg", "");
    folder.script("../other/python3", "#!/bin/sh\nexit 1\n");
    Outcome::of(folder.program("cp").args([BINARY, "../venv/bin"])).exits(0);
    // As pipx installs it.
    folder.link("../other/rulewarden", "../venv/bin/rulewarden");
    let mut command = folder.program(folder.path("../other/rulewarden"));
    command.arg("check").env_remove("RULEWARDEN_CLINGO").env("PATH", folder.path("../other"));
    Outcome::of(&mut command).exits(1);
    assert!(folder.read("called").starts_with("-m clingo"));
}

#[test]
fn a_clingo_that_was_not_tested_gets_a_warning() {
    let folder = unsatisfiable();
    let rewrite = r#"sed 's/version [0-9.]*/version 6.0.0/'"#;
    folder.script("six", &format!("#!/bin/sh\n{} \"$@\" | {rewrite}\n", clingo::command_line()));
    let warns =
        |outcome: Outcome| outcome.diagnostics().iter().any(|line| line.contains("not tested"));
    assert!(warns(folder.report(&["check", "--clingo", "./six"]).exits(1).says("6.0.0")));
    assert!(!warns(folder.report(&["check"]).exits(1)));
}

#[test]
fn the_action_takes_a_binary_or_its_release_and_else_leaves_the_build_to_do() {
    let folder = Sandbox::folder();
    folder.script("rulewarden", STUB);
    Outcome::of(folder.program("tar").args(["-czf", "r.tar.gz", "rulewarden"])).exits(0);
    let archive = std::fs::read(folder.path("r.tar.gz")).unwrap();
    let install = |args: [&str; 3]| Outcome::of(folder.program(INSTALLER).args(args));

    install(["a", "rulewarden", ""]).exits(0).says("prebuilt");
    let url = serve_once("/r.tar.gz?key=1".into(), archive.clone()) + "/r.tar.gz?key=1";
    install(["b", &url, ""]).exits(0);
    let machine = Outcome::of(folder.program("uname").arg("-sm")).stdout.trim().replace(' ', "-");
    let asset = format!("/v1/rulewarden-{machine}.tar.gz");
    install(["c", "", &(serve_once(asset.clone(), archive.clone()) + "/v1")]).exits(0);
    for installed in ["a", "b", "c"] {
        assert_eq!(folder.read(&format!("{installed}/bin/rulewarden")), STUB);
    }

    install(["d", "", &(serve_once(asset, archive) + "/main")]).exits(0).says("no prebuilt");
    assert!(!folder.path("d").exists());
    assert_ne!(install(["e", "mistyped", ""]).code, Some(0));
}

/// The job's `before_script` and `script`, as one shell script.
fn gitlab_script() -> String {
    let (_, rest) = GITLAB_JOB.split_once("  before_script:\n").unwrap();
    let (steps, _) = rest.split_once("  artifacts:\n").unwrap();
    let lines = steps.lines().filter(|line| !matches!(line.trim(), "- |" | "script:"));
    lines.map(|line| format!("{}\n", line.trim().trim_start_matches("- "))).collect()
}

#[test]
fn the_gitlab_job_starts_no_pipeline_and_reports_on_every_branch() {
    let keys = GITLAB_JOB.lines().filter_map(|line| line.trim().split_once(':'));
    assert!(!keys.into_iter().any(|(key, _)| ["rules", "only", "allow_failure"].contains(&key)));

    let repo = Sandbox::repo();
    repo.script("../tools/pip", "#!/bin/sh\necho \"pip $*\"\n");
    let first = repo.write("kb.lp", BIRDS).commit("Birds");
    let second = repo.write("kb.lp", BOTH).commit("Penguins");
    let job = |before: &str, variable: &str, value: &str| {
        let script =
            format!("PATH=../tools:$PATH TMPDIR=$HOME; export TMPDIR\n{}", gitlab_script());
        let mut command = repo.program("sh");
        command.args(["-ec", &script]).env(variable, value).env("CI_COMMIT_SHA", &second);
        command.envs([("CI_DEFAULT_BRANCH", "main"), ("CI_COMMIT_BRANCH", "main")]);
        Outcome::of(command.env("CI_COMMIT_BEFORE_SHA", before))
    };
    job(&first, "RULEWARDEN_PACKAGE", BINARY).exits(1).says("-flies(X)").says("clingo>=");
    job(&second, "RULEWARDEN_PACKAGE", "r.whl").exits(0).says("pip install --quiet r.whl");
    // The base report holds the old conflict, so that a merge request does not show it as new.
    assert!(repo.read("gl-code-quality-report.json").contains("confirmed-conflict"));
    job(&second, "RULEWARDEN_GIT", ".").exits(0).says(&format!("git+.@{second}"));
}
