//! The hook under a policy, with real commits.

use super::{BIRDS_YIELD, OLD_YIELDS, undo_all, updated};
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

fn repaired() -> String {
    format!("{BIRDS_YIELD}{PENGUINS}")
}

/// The penguins are in the work tree, and not staged yet.
fn guarded(stage: bool) -> Sandbox {
    let repo = updated(&format!("{OLD_YIELDS}\nstage = {stage}"), BIRDS, PENGUINS);
    repo.run(&["hook", "install"]).exits(0);
    repo
}

fn commit(repo: &Sandbox, args: &[&str]) -> Outcome {
    repo.try_git(&[&["commit", "--message", "Edit"], args].concat())
}

fn blob(repo: &Sandbox, name: &str) -> String {
    repo.try_git(&["cat-file", "blob", name]).exits(0).stdout
}

#[track_caller]
fn assert_committed(repo: &Sandbox, text: &str) {
    assert_eq!(blob(repo, "HEAD:kb.lp"), text);
    assert_eq!(repo.git(&["status", "--porcelain"]), "");
}

#[test]
fn it_repairs_and_stops_so_that_the_person_can_look() {
    let repo = guarded(false);
    repo.git(&["add", "kb.lp"]);
    commit(&repo, &[]).exits(1).says(&format!("+{BIRDS_YIELD}")).says("git add kb.lp");
    assert_eq!((repo.read("kb.lp"), blob(&repo, ":kb.lp")), (repaired(), BOTH.into()));

    commit(&repo, &[]).exits(1).says("unstaged edits");
    assert_eq!(repo.read("kb.lp"), repaired());
    repo.git(&["add", "kb.lp"]);
    commit(&repo, &[]).exits(0);
    assert_committed(&repo, &repaired());
}

#[test]
fn with_stage_the_repair_is_part_of_the_commit() {
    for args in [&[][..], &["--all"], &["--include", "kb.lp"]] {
        let repo = guarded(true);
        if args.is_empty() {
            repo.git(&["add", "kb.lp"]);
        }
        commit(&repo, args).exits(0).says("part of this commit");
        assert_committed(&repo, &repaired());
        undo_all(&repo);
        assert_eq!(repo.read("kb.lp"), BOTH);
    }
}

#[test]
fn it_stages_from_a_subfolder_of_a_linked_work_tree() {
    let repo = guarded(true);
    repo.git(&["worktree", "add", "--quiet", "../linked"]);
    let linked = repo.at("../linked");
    linked.write("kb.lp", BOTH);
    commit(&linked.at("deeper"), &["--all"]).exits(0);
    assert_committed(&linked, &repaired());
}

#[test]
fn a_commit_of_paths_is_stopped_rather_than_staged() {
    let repo = guarded(true);
    commit(&repo, &["kb.lp"]).exits(1).says("not staged");
    assert_eq!((repo.read("kb.lp"), blob(&repo, "HEAD:kb.lp")), (repaired(), BIRDS.into()));
    commit(&repo, &["kb.lp"]).exits(0);
    assert_committed(&repo, &repaired());
}

#[test]
fn a_clean_merge_is_stopped_rather_than_staged() {
    let repo = guarded(true);
    let specific = "-flies(X) :- bird(X), penguin(X).\n";
    repo.write("kb.lp", FISH).commit("Fish");
    repo.git(&["switch", "--quiet", "--create", "other"]);
    repo.write("penguins.lp", specific).commit("Penguins");
    repo.git(&["switch", "--quiet", "main"]);
    let head = repo.write("kb.lp", BIRDS).commit("Birds");

    repo.try_git(&["merge", "--no-edit", "other"]).exits(1).says("not staged");
    assert_eq!(repo.git(&["rev-parse", "HEAD"]), head);
    assert_eq!(repo.read("kb.lp"), BIRDS_YIELD);
    commit(&repo, &["--all"]).exits(0);
    assert_committed(&repo, BIRDS_YIELD);
    repo.git(&["rev-parse", "HEAD^2"]);
}

#[test]
fn nothing_is_staged_under_the_pre_commit_framework() {
    let repo = guarded(true);
    repo.git(&["add", "kb.lp"]);
    Outcome::of(repo.command(&["hook", "run"]).env("PRE_COMMIT", "1")).exits(1).says("not staged");
    assert_eq!((repo.read("kb.lp"), blob(&repo, ":kb.lp")), (repaired(), BOTH.into()));
}

#[test]
fn a_file_with_unstaged_edits_is_not_touched() {
    let edits = [format!("{BOTH}{FISH}"), BOTH.replace('\n', "\r\n")];
    for (edit, is_hidden) in [(&edits[0], false), (&edits[0], true), (&edits[1], false)] {
        let repo = guarded(true);
        repo.git(&["add", "kb.lp"]);
        if is_hidden {
            repo.git(&["update-index", "--assume-unchanged", "kb.lp"]);
        }
        repo.write("kb.lp", edit);
        commit(&repo, &[]).exits(1).says("unstaged edits");
        assert_eq!((&repo.read("kb.lp"), blob(&repo, ":kb.lp")), (edit, BOTH.into()));
    }
}

#[test]
fn unstaged_edits_elsewhere_stay_unstaged() {
    let repo = guarded(true);
    repo.write("kb.lp", BIRDS).write("penguins.lp", PENGUINS).git(&["add", "."]);
    repo.write("penguins.lp", format!("{PENGUINS}{FISH}"));
    commit(&repo, &[]).exits(0);
    assert_eq!(blob(&repo, "HEAD:kb.lp"), BIRDS_YIELD);
    assert_eq!(repo.git(&["status", "--porcelain"]), " M penguins.lp");
}

#[test]
fn under_autocrlf_the_file_and_the_blob_keep_their_own_line_ends() {
    let (old, added) = ("x :- a.\n", "-x :- b, c.\n");
    let repo = updated(&format!("{OLD_YIELDS}\nstage = true"), old, "");
    repo.run(&["hook", "install"]).exits(0);
    repo.git(&["config", "core.autocrlf", "true"]);
    let written = format!("{old}{added}").replace('\n', "\r\n");
    repo.write("kb.lp", &written).git(&["add", "kb.lp"]);
    commit(&repo, &[]).exits(0);

    let repaired = format!("x :- a, not b.\nx :- a, not c.\n{added}");
    assert_committed(&repo, &repaired);
    assert_eq!(repo.read("kb.lp"), repaired.replace('\n', "\r\n"));
    undo_all(&repo);
    assert_eq!(repo.read("kb.lp"), written);
}

#[test]
fn only_new_conflicts_are_repaired() {
    let repo = guarded(true);
    let existing = "x :- a.\n-x :- a, b.\n";
    repo.write("kb.lp", format!("{existing}{BIRDS}")).commit("A conflict");
    repo.write("kb.lp", format!("{existing}{BOTH}"));
    commit(&repo, &["--all"]).exits(0);
    let committed = format!("{existing}{}", repaired());
    assert_committed(&repo, &committed);

    let further = format!("{committed}-x :- c.\n");
    repo.write("kb.lp", &further);
    commit(&repo, &["--all"]).exits(1).says("only new conflicts are repaired");
    assert_eq!(repo.read("kb.lp"), further);
}

#[test]
fn what_is_held_back_still_stops_the_commit() {
    let repo = guarded(true);
    repo.write("more.lp", "x :- a.\n-x :- b.\n").git(&["add", "."]);
    commit(&repo, &[]).exits(1).says("two new rules").says("mend the rest");
    assert_eq!((repo.read("kb.lp"), blob(&repo, "HEAD:kb.lp")), (repaired(), BIRDS.into()));
}
