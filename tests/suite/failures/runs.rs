//! What is run, on which clingo, and what blocks.

use super::{INERTIA, PLAN, doors, edited, the_failure};
use crate::support::findings::text;
use crate::support::{Outcome, Sandbox, clingo};

/// Reviews through a wrapper, and gives the programs that clingo was sent.
fn sent(repo: &Sandbox, args: &[&str]) -> (Outcome, Vec<String>) {
    let log = repo.at("../log");
    let wrapper = format!(
        "#!/bin/sh\ntee \"$(mktemp '{}/call.XXXXXX')\" | {} \"$@\"\n",
        log.root().display(),
        clingo::command_line()
    );
    repo.script("../wrapper", &wrapper);
    let report = repo.report(&[args, &["--clingo", "../wrapper"]].concat());
    let calls = log.names(".").iter().map(|name| log.read(name)).collect();
    std::fs::remove_dir_all(log.root()).unwrap();
    (report, calls)
}

#[test]
fn an_edit_that_reaches_no_restriction_starts_no_clingo() {
    let repo = doors();
    let harmless = [
        format!("% The doors.\n{}", PLAN.replace(", ", ",\n    ")),
        PLAN.replace("(D", "(Door").replace(",D)", ",Door)"),
        PLAN.lines().rev().collect::<Vec<_>>().join("\n"),
        format!("{PLAN}busy(T) :- do(_,T).\n{{ rest(T) }} :- step(T), not busy(T).\n#show do/2."),
        format!("{PLAN}#const limit = 1.\nlate(T) :- do(_,T), T > limit."),
    ];
    for text in harmless {
        let (report, calls) = sent(repo.write("plan.lp", &text), &["review"]);
        report.exits(0);
        assert_eq!(calls, [""; 0], "{text}");
    }
}

#[test]
fn an_instance_that_passes_costs_one_call_and_an_edit_to_it_runs_no_other() {
    let repo = doors();
    repo.write("plan.lp", format!("{PLAN}:- do(b,0).\n"));
    let (report, calls) = sent(&repo, &["review"]);
    assert_eq!((report.code, calls.len()), (Some(0), 2));
    repo.write("plan.lp", PLAN).write("cases/one.lp", "opens(a,side). goal(side).");
    let (report, calls) = sent(&repo, &["review"]);
    assert_eq!((report.code, calls.len()), (Some(0), 1));
}

#[test]
fn clingo_sees_no_script_include_or_comment() {
    let folder = Sandbox::folder();
    let rules = "#include \"data.lp\".\n#script (python)\ndef f(): return 1\n#end.\n\
                 :- a, %* aside *% b.\n#minimize { 1 : a }.\n#show a/0.\n";
    folder.write("kb.lp", rules).write("data.lp", "a. b.");
    let (report, calls) = sent(&folder, &["check"]);
    the_failure(&report.exits(1));
    for word in ["#script", "#include", "aside", "#minimize", "a/0"] {
        assert!(!calls.is_empty() && !calls.concat().contains(word), "{calls:?}");
    }
}

#[test]
fn check_runs_the_instances_that_it_is_asked_about() {
    let repo = doors();
    repo.report(&["check"]).exits(0);
    repo.write("plan.lp", PLAN.replace(INERTIA, ""));
    for path in [".", "plan.lp", "cases/two.lp"] {
        let failure = the_failure(&repo.report(&["check", path]).exits(1));
        assert_eq!(failure["instance"], "cases/two.lp");
        assert!(failure["causes"].as_array().unwrap().is_empty() && failure["revert"].is_null());
    }
    repo.report(&["check", "cases/one.lp"]).exits(0);
    repo.report(&["check", "--syntactic"]).exits(0);
    assert_eq!(repo.report(&["check", "-c", "horizon=0"]).exits(1).list("failures").len(), 2);
}

#[test]
fn an_instance_that_runs_out_of_time_takes_none_from_the_others() {
    let folder = Sandbox::folder();
    folder
        .write("kb.lp", "n(X+1) :- n(X), endless.\n:- n(-1).\n")
        .write("rulewarden.toml", "instances = [\"cases\"]")
        .write("cases/a.lp", "n(0). endless.")
        .write("cases/b.lp", "n(1). endless.")
        .write("cases/c.lp", "n(-1).");
    let report = folder.report(&["check", "--time-limit", "4"]).exits(1);
    assert_eq!(the_failure(&report)["instance"], "cases/c.lp");
    report.diagnoses("warning cases/a.lp:1", "`cases/b.lp`: clingo ran out of time");
}

#[test]
fn without_clingo_a_stratified_program_is_still_run() {
    let rules = "drives(P) :- owns_car(P).\n:- drives(P), age(P,A), A < 17.\n\
                 owns_car(ada). age(ada,40). age(bo,12).\n";
    let repo = edited(rules, &format!("{rules}owns_car(bo).\nowns_car(cy).\n"));
    let failure = the_failure(&repo.report(&["review", "--clingo", "off"]).exits(1));
    assert_eq!(failure, the_failure(&repo.report(&["review"])));
    assert_eq!(super::texts(&failure["causes"]), ["owns_car(bo)."]);

    repo.write("kb.lp", format!("{rules}% rulewarden: expect not drives(ada)\n"));
    assert_eq!(the_failure(&repo.report(&["review", "--clingo", "off"]))["kind"], "expectation");

    let doors = doors();
    let report =
        doors.write("plan.lp", PLAN.replace(INERTIA, "")).report(&["review", "--clingo", "off"]);
    report.exits(0).diagnoses("warning cases/one.lp:1", "`cases/two.lp`: the run takes clingo");
}

#[test]
fn a_failure_is_new_once_then_existing_and_then_resolved_under_one_id() {
    let (repo, broken) = (doors(), PLAN.replace(INERTIA, ""));
    let new = the_failure(&repo.write("plan.lp", &broken).report(&["review"]).exits(1));
    repo.commit("Break");
    assert_eq!(the_failure(&repo.report(&["check"]))["id"], new["id"]);
    assert_eq!(new["id"], "0e30c8fe2a", "ids stand in users' files");

    repo.write("plan.lp", format!("{broken}:- do(b,0).\n"));
    let report =
        repo.report(&["review"]).exits(0).diagnoses("note cases/two.lp:1", "failed before");
    assert!(report.list("failures").is_empty());
    for (text, status) in
        [(format!("{broken}:- do(b,0).\n"), "existing"), (PLAN.into(), "resolved")]
    {
        let old = the_failure(&repo.write("plan.lp", text).report(&["review", "--all"]).exits(0));
        assert_eq!((&old["id"], &old["status"]), (&new["id"], &status.into()));
    }
}

#[test]
fn an_allow_comment_or_the_policy_lets_a_failure_through() {
    let (repo, broken) = (doors(), PLAN.replace(INERTIA, ""));
    let failure = the_failure(&repo.write("plan.lp", &broken).report(&["review"]));
    repo.write("plan.lp", format!("{broken}% rulewarden: allow {} known\n", text(&failure["id"])));
    for command in ["review", "check"] {
        assert_eq!(the_failure(&repo.report(&[command]).exits(0))["blocks"], false);
    }
    let config = repo.write("plan.lp", &broken).read("rulewarden.toml");
    let policies = [
        ("block_failures = false", 0),
        ("block = []", 0),
        ("block = []\nblock_failures = true", 1),
    ];
    for (policy, code) in policies {
        repo.write("rulewarden.toml", format!("{config}[policy]\n{policy}"));
        the_failure(&repo.report(&["review"]).exits(code));
    }
}

#[test]
fn a_merge_fails_only_if_neither_side_did() {
    for (theirs, code) in [(":- tea.\n", 1), (":- tea.\n:- coffee.\n", 0)] {
        let repo = Sandbox::repo();
        repo.write("kb.lp", "day(mon).\n1 { tea; coffee } :- day(_).\n").commit("Rules");
        repo.git(&["switch", "--quiet", "--create", "side"]);
        repo.write("theirs.lp", theirs).commit("Theirs");
        repo.git(&["switch", "--quiet", "main"]);
        repo.write("ours.lp", ":- coffee, day(mon).\n").commit("Ours");
        repo.git(&["merge", "--no-commit", "--no-ff", "side"]);
        repo.report(&["review", "--staged"]).exits(code);
    }
}

#[test]
fn with_no_configuration_the_guess_has_its_limits() {
    let check = |files: &[(&str, &str)]| {
        let folder = Sandbox::folder();
        files.iter().for_each(|(path, text)| _ = folder.write(path, text));
        folder.report(&["check"])
    };
    assert!(the_failure(&check(&[("kb.lp", "a :- not a.")]).exits(1))["instance"].is_null());
    assert_eq!(check(&[("kb.lp", ":- not ready.")]).exits(0).diagnostics(), [""; 0]);
    check(&[("kb.lp", ":- not ready."), ("rulewarden.toml", "instances = []")]).exits(1);
    let waiting = check(&[("kb.lp", "colour(r).\n1 { start(N) : node(N) } 1.")]);
    waiting.exits(0).diagnoses("warning kb.lp:2", "`node/1`");

    let (rules, small) =
        (("kb.lp", ":- size(N), size(M), N < M.\n:- size(0)."), ("a.lp", "size(1)."));
    check(&[rules, small, ("b.lp", "size(2).")]).exits(0).diagnoses("note a.lp:1", "alone");
    assert_eq!(the_failure(&check(&[rules, small, ("b.lp", "size(0).")]))["instance"], "b.lp");
}

#[test]
fn a_blocking_conflict_stands_for_the_failure_that_it_explains_and_names_the_edit() {
    let rules = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\nbird(tux). penguin(pingu).\n";
    let repo = edited(rules, &format!("{rules}bird(X) :- penguin(X).\n"));
    let report = repo.report(&["review"]).exits(1);
    assert!(report.list("failures").is_empty());
    assert_eq!(super::texts(&report.list("conflicts")[0]["causes"]), ["bird(X) :- penguin(X)."]);
}
