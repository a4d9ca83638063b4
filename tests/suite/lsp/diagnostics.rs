//! What is shown while a rule is typed.

use serde_json::{Value, json};

use super::committed;
use super::editor::{Editor, brief};
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Sandbox, clingo};

#[test]
fn an_unsaved_rule_conflicts_with_one_in_a_file_that_is_not_open() {
    let repo = committed(&[("birds.lp", BIRDS), ("kb.lp", FISH)]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", FISH).shows("kb.lp", &[]);
    let shown = editor.edit("kb.lp", 1, [0, 0], PENGUINS).shows("kb.lp", &["error 1"]).remove(0);
    assert_eq!(shown["range"]["end"], json!({ "line": 1, "character": PENGUINS.len() - 1 }));
    assert!(shown["message"].as_str().unwrap().contains("penguin("), "{shown}");
    assert_eq!(shown["relatedInformation"][0]["location"]["uri"], editor.uri("birds.lp"));

    editor.close("kb.lp").shows("kb.lp", &[]);
    assert_eq!(repo.git(&["status", "--porcelain", "--ignored"]), "");
    assert_eq!(repo.write("more.lp", PENGUINS).report(&["review"]).only()["id"], shown["code"]);
}

#[test]
fn what_head_has_is_quieter_and_a_commit_is_noticed() {
    let repo = committed(&[("kb.lp", BOTH), ("broken.lp", "a :- b c.\n")]);
    let mut editor = Editor::on(&repo);
    editor.shows("kb.lp", &["information 1"]);
    editor.shows("broken.lp", &["warning 0"]);
    let text = format!("x :- a.\n-x :- b.\n{BOTH}");
    editor.open("kb.lp", &text).shows("kb.lp", &["error 1", "information 3"]);
    repo.write("kb.lp", &text).commit("More");
    editor.shows("kb.lp", &["information 1", "information 3"]);
}

#[test]
fn an_edit_that_brings_a_conflict_elsewhere_is_marked_itself() {
    let repo = committed(&[("kb.lp", "x :- h.\n-x :- not a.\n"), ("helper.lp", "h :- a.\n")]);
    let mut editor = Editor::on(&repo);
    let shown = editor.open("helper.lp", "h :- a.\nh :- b.\n").shows("helper.lp", &["error 1"]);
    assert_eq!(shown[0]["relatedInformation"].as_array().unwrap().len(), 2);
}

#[test]
fn a_half_typed_rule_makes_no_other_finding_flicker() {
    // A new conflict, an old one, and a pair that is refuted only while `h` can be read.
    let old = "x :- a.\n-x :- b.\ny :- h.\n-y :- not a.\nh :- a.\n";
    let repo = committed(&[("kb.lp", old)]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", &format!("{BOTH}{old}")).shows("kb.lp", &["error 1", "information 3"]);
    let before = editor.published.len();
    editor.edit("kb.lp", 0, [0, 0], "\n");
    for (column, key) in (0..).zip("h :- a, not other(\"x\").".chars()) {
        editor.edit("kb.lp", 0, [column, column], &key.to_string());
        let is_whole = key == '.';
        editor.until("kb.lp", |found| found.iter().any(|one| one["code"].is_null()) != is_whole);
    }
    for params in &editor.published[before..] {
        let all = params["diagnostics"].as_array().unwrap().iter();
        let findings: Vec<_> = all.filter(|found| !found["code"].is_null()).map(brief).collect();
        assert_eq!(findings, ["error 2", "information 4"], "{params:#}");
    }
}

#[test]
fn a_rule_that_takes_in_the_fact_below_it_counts_once_it_is_saved() {
    let repo = committed(&[("kb.lp", "b.\nx :- a.\n")]);
    let (mut editor, text) = (Editor::on(&repo), "-x :-\nb.\nx :- a.\n");
    editor.open("kb.lp", text).shows("kb.lp", &["warning 0"]);
    repo.write("kb.lp", text);
    editor.shows("kb.lp", &["error 0"]);
}

#[test]
fn other_edits_still_count_while_one_rule_is_broken() {
    let repo = committed(&[("kb.lp", &format!("{BIRDS}{FISH}"))]);
    let mut editor = Editor::on(&repo);
    editor
        .open("kb.lp", &format!("{BIRDS}{FISH}a :- (\n"))
        .until("kb.lp", |found| found.len() == 1);
    let shown = editor.edit("kb.lp", 1, [0, 0], PENGUINS).until("kb.lp", |found| found.len() == 2);
    assert_eq!(brief(&shown[0]), "error 1");
}

#[test]
fn a_conflict_that_clingo_finds_harmless_is_never_an_error() {
    let text = "{ pick } :- a.\nx :- pick.\n-x :- b.\n";
    let repo = committed(&[("kb.lp", "")]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", text).shows("kb.lp", &["warning 2"]);
    editor.edit("kb.lp", 0, [0, 0], "% Choices.\n");
    assert_eq!(brief(&editor.until("kb.lp", |_| true)[0]), "warning 3");
    assert!(!json!(editor.published).to_string().contains("\"severity\":1"));
}

#[test]
fn a_keystroke_ends_a_running_clingo() {
    let folder = Sandbox::folder();
    // Only the first call hangs.
    let script = format!(
        "#!/bin/sh\nif mkdir {0}/hung 2>/dev/null; then echo $$ > {0}/pid; mv {0}/pid {0}/hung; exec sleep 600; fi\nexec {1} \"$@\"\n",
        folder.at("../notes").root().display(),
        clingo::command_line()
    );
    folder.script("../slow", &script);
    let solver = folder.path("../slow").display().to_string();
    let command = folder.command(&["lsp", "--time-limit", "3000", "--clingo", &solver]);
    let mut editor = Editor::start(&folder, command, &["."], json!({}));
    editor.open("kb.lp", &format!("{{ pick }} :- a.\nx :- pick.\n-x :- b.\n{BOTH}"));
    editor.shows("kb.lp", &["error 4"]);
    crate::watch::eventually(|| folder.path("../notes/hung/pid").exists());

    editor.edit("kb.lp", 0, [0, 0], "\n").shows("kb.lp", &["warning 3", "error 5"]);
    let pid =
        rustix::process::Pid::from_raw(folder.read("../notes/hung/pid").trim().parse().unwrap());
    assert!(rustix::process::test_kill_process(pid.unwrap()).is_err());
    editor.ask("shutdown", Value::Null).unwrap();
    editor.exits(0);
}

#[test]
fn a_failure_follows_is_marked_on_its_cause_and_has_a_revert() {
    let rules = "1 { seat(P,S) : chair(S) } 1 :- guest(P).\n:- seat(P,S), seat(Q,S), P < Q.\n";
    let config = "instances = [\"party.lp\"]\n";
    let files =
        [("kb.lp", rules), ("party.lp", "guest(a;b). chair(1..2).\n"), ("rulewarden.toml", config)];
    let repo = committed(&files);
    let (mut editor, text) = (Editor::on(&repo), format!("{rules}:- seat(_,2).\n"));
    let shown = editor.open("kb.lp", &text).shows("kb.lp", &["error 2"]);
    let related = shown[0]["relatedInformation"].to_string();
    assert!(related.contains("part of the core") && related.contains("party.lp"), "{related}");

    // It stays while clingo has not been asked again.
    let moved = editor.edit("kb.lp", 0, [0, 0], "\n").until("kb.lp", |_| true);
    assert_eq!(brief(&moved[0]), "error 3");
    let edits = editor.actions(("kb.lp", 3, 0))[0]["edit"]["changes"][editor.uri("kb.lp")].clone();
    let reverted = super::editor::edited(&format!("\n{text}"), &edits);
    assert_eq!(reverted, format!("\n{rules}"));
    editor.replace("kb.lp", &reverted).shows("kb.lp", &[]);
    assert_eq!(repo.git(&["status", "--porcelain", "--ignored"]), "");
    assert!(!repo.path(".git/rulewarden").exists());
}

#[test]
fn an_unsafe_variable_is_an_error_and_a_near_miss_a_warning() {
    let old = "eligible(P) :- resident(P).\n";
    let repo = committed(&[("kb.lp", old)]);
    let mut editor = Editor::on(&repo);
    let shown = editor
        .open("kb.lp", &format!("{old}paid(P) :- eligibel(P).\n"))
        .shows("kb.lp", &["warning 1"]);
    assert!(shown[0]["message"].as_str().unwrap().contains("eligible"));
    let text = format!("{old}paid(P,Sum) :- eligible(P).\n");
    let shown = editor
        .replace("kb.lp", &text)
        .until("kb.lp", |found| found.iter().any(|own| own["severity"] == 1));
    assert!(json!(shown).to_string().contains("`Sum`"));
}
