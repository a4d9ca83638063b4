//! Failures in the daemon, and what it does not work out again.

use serde_json::Value;

use super::daemon::{Daemon, Report};
use super::{clash, patches, save_by_rename};
use crate::support::{Sandbox, clingo};

const RULES: &str = "1 { seat(P,S) : chair(S) } 1 :- guest(P).\n:- seat(P,S), seat(Q,S), P < Q.\n";
const TWO: &str = "guest(a;b). chair(1..2).\n";
const THREE: &str = "guest(a;b;c). chair(1..2).\n";

fn seating(data: &str) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("rulewarden.toml", "instances = [\"cases/*.lp\"]\n");
    folder.write("kb/rules.lp", RULES).write("cases/party.lp", data);
    folder
}

/// Each as its status and its kind.
fn failures(report: &Report) -> Vec<String> {
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    report
        .list("failures")
        .iter()
        .map(|own| word(&own["status"]) + " " + &word(&own["kind"]))
        .collect()
}

#[test]
fn a_failure_is_new_once_has_its_revert_meanwhile_and_is_resolved_once() {
    let folder = seating(TWO);
    let daemon = Daemon::watching(&folder);
    let broken = format!("{RULES}:- seat(_,2).\n");
    save_by_rename(&folder, "kb/rules.lp", &broken);
    let report = daemon.next();
    assert_eq!(failures(&report), ["new unsatisfiable"]);
    let failure = &report.list("failures")[0];
    assert_eq!((&failure["blocks"], &failure["causes"][0]["line"]), (&true.into(), &3.into()));
    assert_eq!(patches(&folder), [failure["revert"]["patch"].as_str().unwrap()]);

    let further = "\nhappy(P) :- seat(P,1).\n";
    save_by_rename(&folder, "kb/rules.lp", &format!("{further}{broken}"));
    assert!(failures(&daemon.next()).is_empty());
    daemon.kill();
    let daemon = Daemon::start(&folder, &[]);
    assert_eq!(failures(&daemon.next()), ["existing unsatisfiable"]);

    // There is no git here, and so no `HEAD` to work the revert out from.
    assert_eq!(patches(&folder).len(), 1);
    folder.run(&["fix", "--pick", failure["revert"]["id"].as_str().unwrap()]).exits(0);
    assert_eq!(folder.read("kb/rules.lp"), format!("{further}{RULES}"));
    let report = daemon.next();
    assert_eq!(failures(&report), ["resolved unsatisfiable"]);
    assert_eq!((&report.list("failures")[0]["id"], patches(&folder).len()), (&failure["id"], 0));
}

#[test]
fn instances_are_watched_even_outside_the_folder() {
    let folder = seating(THREE);
    folder.git(&["init", "--quiet"]);
    let daemon = Daemon::start(&folder, &["kb"]);
    assert_eq!(failures(&daemon.next()), ["existing unsatisfiable"]);
    save_by_rename(&folder, "cases/party.lp", TWO);
    assert_eq!(failures(&daemon.next()), ["resolved unsatisfiable"]);
    save_by_rename(&folder, "cases/more.lp", &format!("{TWO}% rulewarden: expect seat(a,1)\n"));
    assert_eq!(failures(&daemon.next()), ["new expectation"]);
    std::fs::remove_file(folder.path("cases/more.lp")).unwrap();
    assert_eq!(failures(&daemon.next()), ["resolved expectation"]);
}

#[test]
fn a_violation_stays_open_through_further_edits() {
    let (folder, old) =
        (Sandbox::folder(), "ok(P) :- paid(P).\n:- ships(P), not ok(P).\nships(P) :- paid(P).\n");
    let daemon = Daemon::watching(folder.write("kb.lp", old));
    save_by_rename(&folder, "kb.lp", &format!("{old}ships(P) :- gift(P).\n"));
    assert_eq!(failures(&daemon.next()), ["new violation"]);
    save_by_rename(&folder, "kb.lp", &format!("{old}ships(P) :- gift(P), small(P).\n"));
    assert!(failures(&daemon.next()).is_empty() && !patches(&folder).is_empty());
    save_by_rename(&folder, "kb.lp", &format!("{old}ships(P) :- gift(P), small(P), ok(P).\n"));
    assert_eq!(failures(&daemon.next()), ["resolved violation"]);
}

#[test]
fn a_conflict_that_hides_a_failure_does_not_resolve_it() {
    let folder = seating(TWO);
    let daemon = Daemon::watching(&folder);
    save_by_rename(&folder, "cases/party.lp", THREE);
    assert_eq!(failures(&daemon.next()), ["new unsatisfiable"]);
    save_by_rename(&folder, "kb/more.lp", "x :- guest(a).\n-x :- guest(b).\n");
    assert!(failures(&daemon.next().has(&["new x"])).is_empty());
}

#[test]
fn an_open_conflict_is_judged_again_only_when_a_save_reaches_it() {
    let folder = Sandbox::folder();
    let calls = folder.write("../calls", "").path("../calls");
    let (calls, real) = (calls.display(), clingo::command_line());
    folder.script("../counting", &format!("#!/bin/sh\necho >> {calls}\nexec {real} \"$@\"\n"));
    let daemon = Daemon::with(&folder, &["--clingo", folder.path("../counting").to_str().unwrap()]);
    let rules = "{ pick } :- a.\nx :- pick.\n-x :- b.\n";
    save_by_rename(&folder, "kb.lp", rules);
    let waiting = daemon.next().has(&["new x"]).patches(false);
    let before = folder.read("../calls");
    assert!(!before.is_empty() && !waiting.is_empty());

    // The patches follow their rules down the file.
    save_by_rename(&folder, "kb.lp", &format!("y :- c.\n{rules}z :- c.\n"));
    daemon.next().has(&[]);
    assert_eq!((folder.read("../calls"), patches(&folder)), (before, waiting));
    save_by_rename(&folder, "kb.lp", &rules.replace(":- a.", ":- a, not b."));
    daemon.next().has(&["resolved x"]);
    assert!(patches(&folder).is_empty());
}

#[test]
fn the_patches_are_those_of_a_fresh_check_after_every_save() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    for rules in [
        clash("p") + &clash("q"),
        clash("p") + &clash("q") + "-p :- c.\n",
        clash("p").replace("a_p", "a_p, d") + &clash("q") + "-p :- c.\n",
        "-p :- c.\n".to_owned() + &clash("q") + "p :- a_p, d.\n",
    ] {
        save_by_rename(&folder, "kb.lp", &rules);
        daemon.next();
        let proposals = folder.report(&["check"]).list("proposals");
        let name =
            |own: &Value| format!(".rulewarden/patches/{}.patch", own["id"].as_str().unwrap());
        let mut expected: Vec<_> = proposals.iter().map(name).collect();
        expected.sort();
        assert_eq!(patches(&folder), expected, "{rules}");
    }
}

#[test]
fn a_conflict_whose_predicates_are_renamed_stays_open() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    save_by_rename(&folder, "kb.lp", &clash("p"));
    daemon.next().has(&["new p"]);
    save_by_rename(&folder, "kb.lp", &clash("q"));
    daemon.next().has(&[]);
    assert!(!patches(&folder).is_empty());
}
