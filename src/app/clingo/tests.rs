use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use tempfile::TempDir;

use super::*;
use crate::prover::Manner::{Brief, Free, Guided};

const AMPLE: Duration = Duration::from_secs(180);
const ENDLESS: &str = "n(0). n(X+1) :- n(X).";

/// Every clingo that is installed. `scripts/test` sees to it that there is one.
fn installed() -> Vec<String> {
    let python = concat!(env!("CARGO_MANIFEST_DIR"), "/target/clingo-venv/bin/python");
    let found: Vec<_> = [&["clingo"][..], &["python3", "-m", "clingo"], &[python, "-m", "clingo"]]
        .into_iter()
        .filter(|words| {
            let output = Command::new(words[0]).args(&words[1..]).arg("--version").output();
            output.is_ok_and(|output| output.status.success())
        })
        .map(|words| shlex::try_join(words.iter().copied()).unwrap())
        .collect();
    assert!(!found.is_empty(), "the tests need clingo: run scripts/test");
    found
}

fn solver(line: &str, time: Duration) -> Clingo {
    Clingo::new(line.parse().unwrap(), time)
}

fn sorted(models: Models) -> Vec<Vec<String>> {
    let mut shown = models.shown;
    shown.iter_mut().for_each(|atoms| atoms.sort());
    shown.sort();
    shown
}

/// A solver whose command is this shell script. `$HERE` is the script's folder.
fn scripted(script: &str, time: Duration) -> (Clingo, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my clingo.sh");
    fs::write(&path, format!("HERE=$(dirname \"$0\")\n{script}\n")).unwrap();
    (solver(&shlex::try_join(["sh", path.to_str().unwrap()]).unwrap(), time), folder)
}

fn failure(solver: &Clingo, program: &str) -> String {
    match solver.solve(program, 1, Guided) {
        Err(SolverFailure::Failed(message)) => message,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_choice_is_split_as_a_shell_would() {
    let command = Choice::Command { program: "my python".into(), arguments: vec!["-m".into()] };
    assert_eq!("'my python' -m".parse(), Ok(command));
    assert_eq!("off".parse(), Ok(Choice::Off));
    assert_eq!(" ".parse(), Ok(Choice::Default));
    assert!("'clingo".parse::<Choice>().is_err());
    assert_eq!(solver("off", AMPLE).solve("a.", 1, Guided).unwrap_err(), SolverFailure::Off);
}

#[test]
fn answer_sets_are_projected_and_counted() {
    for line in installed() {
        let clingo = solver(&line, AMPLE);
        let all = clingo.solve("{a; hidden}. #show a/0.", 10, Guided).unwrap();
        assert!(all.exhausted);
        assert_eq!(sorted(all), [vec![], vec!["a"]]);

        let some = clingo.solve("{p(1..5)}.", 3, Guided).unwrap();
        assert_eq!((some.shown.len(), some.exhausted), (3, false));

        let none = clingo.solve("a. -a.", usize::MAX, Guided).unwrap();
        assert_eq!((none.shown.len(), none.exhausted), (0, true));

        let guided = clingo.solve("{a}. #heuristic a. [1,true]", 1, Guided).unwrap();
        assert_eq!(guided.shown, [["a"]]);
    }
}

#[test]
fn strings_come_back_as_written_and_keep_their_order() {
    let ascending = [
        "", "\u{1}", "\t", r"\n", "\r", " ", " 20", "!", "!22", r#"\""#, r#"\",\""#, "#", "%", "Z",
        "[", r"\\", r#"\\\""#, r"\\n", "]", "a", "a b", "a/b", "é€",
    ];
    let mut atoms: Vec<_> =
        ascending.iter().enumerate().map(|(rank, text)| format!("p({rank},\"{text}\")")).collect();
    let program = format!("% one \" here\n{}.\n:- p(I,S), p(J,T), I < J, S >= T.", atoms.join("."));
    atoms.sort();
    for line in installed() {
        assert_eq!(
            sorted(solver(&line, AMPLE).solve(&program, 1, Guided).unwrap()),
            [atoms.clone()]
        );
    }
}

#[test]
fn a_program_and_an_answer_may_be_larger_than_a_pipe() {
    let program: String = (0..30_000).map(|number| format!("fact({number}).\n")).collect();
    let models = solver(&installed()[0], AMPLE).solve(&program, 1, Guided).unwrap();
    assert_eq!(models.shown[0].len(), 30_000);
}

#[test]
fn an_error_gives_its_first_line() {
    for line in installed() {
        assert!(failure(&solver(&line, AMPLE), "p(X).").contains("error: unsafe variables"));
        let quiet = solver(&format!("{line} --quiet=2"), AMPLE);
        assert!(failure(&quiet, "a.").contains("did not print every answer set"));
    }
}

#[test]
fn a_command_that_is_no_clingo_is_named() {
    let message = |line| failure(&solver(line, AMPLE), "a.");
    assert!(message("no-such-clingo").contains("`no-such-clingo`: it is not on the PATH"));
    assert!(message("/no/such/clingo").contains("no such file"));
    assert!(message("./Cargo.toml").contains("not an executable"));
    assert!(failure(&scripted("exit 3", AMPLE).0, "a.").contains("gave no answer"));
    assert!(failure(&scripted("echo no licence >&2", AMPLE).0, "a.").ends_with("no licence"));
}

#[test]
fn relative_paths_work_although_the_child_runs_in_an_empty_folder() {
    let target = concat!(env!("CARGO_MANIFEST_DIR"), "/target");
    fs::create_dir_all(target).unwrap();
    let folder = tempfile::tempdir_in(target).unwrap();
    let script = folder.path().join("wrapper");
    let text = format!("test -z \"$(ls -A)\" && echo starting && {} \"$@\"", installed()[0]);
    fs::write(&script, text).unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    let relative = script.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap().display();

    let direct: Choice = relative.to_string().parse().unwrap();
    assert!(direct.resolve().unwrap().program.is_absolute());
    let models = solver(&format!("sh {relative}"), AMPLE).solve("a.", 1, Guided).unwrap();
    assert_eq!(models.shown, [["a"]]);
}

#[test]
fn endless_grounding_is_capped_until_the_time_is_spent() {
    let clingo = solver(&installed()[0], Duration::from_millis(1500));
    assert_eq!(clingo.solve(ENDLESS, 1, Guided).unwrap_err(), SolverFailure::Capped);
    // The same program is not run again, so it takes no more time.
    assert_eq!(clingo.solve(ENDLESS, 1, Guided).unwrap_err(), SolverFailure::Capped);
    assert_eq!(clingo.solve(ENDLESS, 1, Free).unwrap_err(), SolverFailure::OutOfTime);
    assert_eq!(clingo.refusal(), Some(SolverFailure::OutOfTime));
    assert_eq!(clingo.solve("a.", 1, Guided).unwrap_err(), SolverFailure::OutOfTime);
    clingo.restart();
    assert_eq!(clingo.solve(ENDLESS, 1, Guided).unwrap_err(), SolverFailure::Capped);
}

#[test]
fn a_cap_ends_what_a_wrapper_started() {
    // Reading the FIFO ends only once the grandchild, which holds it open, is gone.
    let script = r#"(echo held; exec sleep 600) > "$HERE/fifo" & read held < "$HERE/go"; yes"#;
    let (clingo, folder) = scripted(script, AMPLE);
    let [fifo, go] = ["fifo", "go"].map(|name| folder.path().join(name));
    assert!(Command::new("mkfifo").args([&fifo, &go]).status().unwrap().success());
    let reader = std::thread::spawn(move || {
        let mut held = fs::File::open(fifo).unwrap();
        fs::write(go, "\n").unwrap();
        std::io::copy(&mut held, &mut std::io::sink()).unwrap();
    });
    assert_eq!(clingo.solve("a.", 1, Guided).unwrap_err(), SolverFailure::Capped);
    reader.join().unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn the_child_has_limits_of_its_own() {
    let (clingo, _folder) = scripted("echo $(ulimit -v) $(ulimit -t) >&2", AMPLE);
    assert!(failure(&clingo, "a.").ends_with("2097152 62"));

    let script = format!("ulimit -v 100000; exec {} \"$@\"", installed()[0]);
    let (clingo, _folder) = scripted(&script, AMPLE);
    assert_eq!(clingo.solve("p(1..2000000000).", 1, Guided).unwrap_err(), SolverFailure::Capped);
}

/// The PATH and the current folder belong to the whole process, so this starts itself again.
#[test]
fn the_default_python_imports_nothing_from_the_current_folder() {
    const INNER: &str = "RULEWARDEN_TEST_INNER";
    if std::env::var_os(INNER).is_some() {
        let clingo = Clingo::new(Choice::Default, AMPLE);
        assert!(!fs::exists("calls").unwrap());
        for _ in 0..2 {
            assert_eq!(clingo.solve("a.", 1, Guided).unwrap_err(), SolverFailure::NotInstalled);
        }
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let python = Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output();
    let python = String::from_utf8(python.unwrap().stdout).unwrap();
    // `-S` hides an installed clingo, but not the current folder.
    let wrapper = format!("#!/bin/sh\necho >> \"$PATH/calls\"\nexec '{}' -S \"$@\"", python.trim());
    fs::write(path("python3"), wrapper).unwrap();
    fs::set_permissions(path("python3"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(path("clingo.py"), "raise SystemExit('imported')").unwrap();

    let inner = Command::new(std::env::current_exe().unwrap())
        .arg("the_default_python_imports_nothing_from_the_current_folder")
        .current_dir(folder.path())
        .env(INNER, "1")
        .env("PATH", folder.path())
        .env("PYTHONPATH", ".")
        .output()
        .unwrap();
    assert!(inner.status.success(), "{}", String::from_utf8_lossy(&inner.stdout));
    assert_eq!(fs::read_to_string(path("calls")).unwrap(), "\n", "it asks only once");
}

#[test]
fn a_brief_search_that_gives_up_is_not_exhausted() {
    let pigeons =
        "1 { at(P,1..11) } 1 :- P = 1..12, hard. :- at(P,H), at(Q,H), P < Q. #show hard/0.";
    for line in installed() {
        let clingo = solver(&line, AMPLE);
        for start in ["hard.", "{ hard }. #heuristic hard. [1,false]"] {
            assert!(!clingo.solve(&format!("{start} {pigeons}"), 5, Brief).unwrap().exhausted);
        }
        assert!(clingo.solve("{a}.", 5, Brief).unwrap().exhausted);
        assert!(clingo.solve("a :- b", 5, Brief).is_err());
        assert_eq!(clingo.solve("{a}. #heuristic a. [1,true]", 5, Free).unwrap().shown.len(), 2);
    }
}
