//! The hooks, under real `git commit` and `git merge`.

use std::fs;

use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

const PATCHES: &str = ".rulewarden/patches";

fn guarded() -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BIRDS).commit("Birds");
    repo.run(&["hook", "install"]).exits(0);
    repo
}

fn commit(repo: &Sandbox, args: &[&str]) -> Outcome {
    repo.try_git(&[&["commit", "--message", "Edit"], args].concat())
}

#[track_caller]
fn assert_stopped(repo: &Sandbox, args: &[&str]) {
    let before = repo.try_git(&["rev-parse", "HEAD"]).stdout;
    commit(repo, args).exits(1).says("-flies(X)").says("stopped this commit");
    assert_eq!(repo.try_git(&["rev-parse", "HEAD"]).stdout, before);
}

/// Each waiting patch applies to the work tree, and leaves it without a conflict.
#[track_caller]
fn assert_patches_mend(repo: &Sandbox) {
    let before = fs::read(repo.path("kb.lp")).unwrap();
    let names = repo.names(PATCHES);
    assert!(!names.is_empty());
    for name in names {
        let patch = format!("{PATCHES}/{name}");
        repo.git(&["apply", &patch]);
        repo.run(&["check"]).exits(0);
        let by_git = fs::read(repo.path("kb.lp")).unwrap();
        repo.write("kb.lp", &before);
        Outcome::of(repo.program("patch").args(["--binary", "-p1", "-i", &patch])).exits(0);
        assert_eq!(fs::read(repo.path("kb.lp")).unwrap(), by_git);
        repo.write("kb.lp", &before);
    }
}

#[test]
fn a_conflict_stops_the_commit_and_a_patch_mends_it() {
    let repo = guarded();
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    assert_stopped(&repo, &[]);
    assert_patches_mend(&repo);
    assert_eq!(repo.git(&["status", "--porcelain"]), "M  kb.lp");

    repo.write(".rulewarden/patches/mine.patch", "");
    repo.git(&["apply", &format!("{PATCHES}/{}", repo.names(PATCHES)[0])]);
    commit(&repo, &["--all"]).exits(0);
    assert_eq!(repo.names(PATCHES), ["mine.patch"]);
}

#[test]
fn a_harmless_commit_is_silent_and_leaves_nothing() {
    let repo = guarded();
    repo.write("fish.lp", FISH).git(&["add", "fish.lp"]);
    let outcome = commit(&repo, &["--quiet"]).exits(0);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("", ""));
    assert!(!repo.path(".rulewarden").exists());
}

#[test]
fn commit_all_and_commit_with_a_path_are_reviewed_as_recorded() {
    let repo = guarded();
    repo.write("fish.lp", FISH).commit("Fish");
    repo.write("kb.lp", BOTH).write("fish.lp", format!("{FISH}fish(cod).\n"));
    assert_stopped(&repo, &["--all"]);
    assert_stopped(&repo, &["kb.lp"]);
    repo.git(&["add", "kb.lp"]);
    commit(&repo, &["fish.lp"]).exits(0);
}

#[test]
fn the_first_commit_is_reviewed() {
    let repo = Sandbox::repo();
    repo.run(&["hook", "install"]).exits(0);
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    assert_stopped(&repo, &[]);
    repo.write("kb.lp", BIRDS);
    commit(&repo, &["--all"]).exits(0);
}

#[test]
fn only_the_staged_part_of_a_file_counts() {
    let repo = guarded();
    let unstaged = format!("{BIRDS}{FISH}{PENGUINS}");
    repo.write("kb.lp", format!("{BIRDS}{FISH}")).git(&["add", "kb.lp"]);
    repo.write("kb.lp", &unstaged).write("later.lp", PENGUINS).git(&[
        "add",
        "--intent-to-add",
        "later.lp",
    ]);
    commit(&repo, &[]).exits(0);
    assert_eq!(repo.read("kb.lp"), unstaged);

    repo.git(&["add", "kb.lp"]);
    repo.write("kb.lp", BIRDS);
    assert_stopped(&repo, &[]);
    assert_eq!(repo.read("kb.lp"), BIRDS);
}

#[test]
fn patches_fit_a_file_with_unstaged_edits() {
    let repo = guarded();
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    repo.write("kb.lp", format!("% Birds\n{BIRDS}{FISH}{PENGUINS}% The end\n"));
    assert_stopped(&repo, &[]);
    assert_patches_mend(&repo);
}

#[test]
fn patches_fit_the_line_ends_on_disk_under_autocrlf() {
    let repo = guarded();
    repo.git(&["config", "core.autocrlf", "true"]);
    repo.write("kb.lp", BOTH.replace('\n', "\r\n")).git(&["add", "kb.lp"]);
    assert_stopped(&repo, &[]);
    assert_patches_mend(&repo);
}

#[test]
fn a_conflict_that_was_there_stops_nobody() {
    let repo = guarded();
    repo.write("kb.lp", BOTH).commit("Past the hook");
    repo.write("kb.lp", format!("{FISH}{BOTH}"));
    commit(&repo, &["--all"]).exits(0);
}

#[test]
fn an_amendment_is_reviewed() {
    let repo = guarded();
    commit(&repo, &["--amend"]).exits(0);
    repo.write("kb.lp", BOTH);
    assert_stopped(&repo, &["--amend", "--all"]);
}

#[test]
fn a_clean_merge_of_branches_that_conflict_together_is_stopped() {
    let repo = Sandbox::repo();
    repo.commit("Start");
    repo.git(&["switch", "--create", "side"]);
    repo.write("penguins.lp", PENGUINS).commit("Penguins");
    repo.git(&["switch", "main"]);
    let before = repo.write("kb.lp", BIRDS).commit("Birds");
    repo.run(&["hook", "install"]).exits(0);
    repo.try_git(&["merge", "--no-edit", "side"]).exits(1).says("-flies(X)");
    assert_eq!(repo.git(&["rev-parse", "HEAD"]), before);
    assert_stopped(&repo, &[]);
}

#[test]
fn a_merge_that_brings_only_an_old_conflict_goes_through() {
    for note in ["same\n", "other\n"] {
        let repo = guarded();
        repo.git(&["switch", "--create", "side"]);
        repo.write("kb.lp", BOTH).write("note.txt", "same\n").commit("Past the hook");
        repo.git(&["switch", "main"]);
        repo.write("note.txt", note).write("fish.lp", FISH).commit("Fish");
        let merge = repo.try_git(&["merge", "--no-edit", "side"]);
        if note == "other\n" {
            merge.exits(1).says("CONFLICT");
            repo.write("note.txt", "resolved\n");
            repo.run(&["review"]).exits(0);
            commit(&repo, &["--all"]).exits(0);
        } else {
            merge.exits(0);
        }
        repo.git(&["rev-parse", "HEAD^2"]);
    }
}

#[test]
fn an_existing_hook_runs_once_and_comes_back() {
    let repo = Sandbox::repo();
    let theirs = "#!/bin/sh\nbasename \"$0\" >> .git/log\ntest ! -e veto\n";
    repo.script(".git/hooks/pre-commit", theirs);
    repo.run(&["hook", "install"]).exits(0);
    repo.run(&["hook", "install"]).exits(0);
    commit(&repo, &["--allow-empty"]).exits(0);
    assert_eq!(repo.read(".git/log"), "pre-commit\n");
    repo.write("veto", "");
    commit(&repo, &["--allow-empty"]).exits(1);

    repo.run(&["hook", "uninstall"]).exits(0);
    repo.run(&["hook", "uninstall"]).exits(0);
    assert_eq!(repo.read(".git/hooks/pre-commit"), theirs);
    let left = repo.names(".git/hooks").into_iter().filter(|name| !name.ends_with(".sample"));
    assert_eq!(left.collect::<Vec<_>>(), ["pre-commit"]);
}

#[test]
fn existing_hooks_of_every_make_keep_their_meaning() {
    let hooks = [
        "#!/usr/bin/env python3\nraise SystemExit('vetoed')\n",
        "#!/bin/sh -e\necho vetoed\nfalse\ntrue\n",
        "#!/usr/bin/env bash\nif [[ ${BASH_SOURCE[0]} == \"$0\" ]]; then echo vetoed; exit 1; fi\n",
        "echo vetoed; exit 1\n",
    ];
    for hook in hooks {
        let repo = Sandbox::repo();
        repo.script("tools/hook", hook).link(".git/hooks/pre-commit", "../../tools/hook");
        repo.run(&["hook", "install"]).exits(0);
        commit(&repo, &["--allow-empty"]).exits(1).says("vetoed");
        assert_eq!(repo.read("tools/hook"), hook);
        repo.run(&["hook", "uninstall"]).exits(0);
        assert!(repo.path(".git/hooks/pre-commit").is_symlink());
    }
}

#[test]
fn the_pre_commit_frameworks_script_stays_in_place() {
    let repo = Sandbox::repo();
    let theirs = "#!/bin/sh\n# File generated by pre-commit\nexec \"$0.legacy\"\n";
    repo.script(".git/hooks/pre-commit", theirs);
    repo.script(".git/hooks/pre-commit.legacy", "#!/bin/sh\necho \"${0##*/}\" >> .git/log\n");
    repo.run(&["hook", "install"]).exits(0);
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    assert_stopped(&repo, &[]);
    assert_eq!(repo.read(".git/hooks/pre-commit"), theirs);
    repo.run(&["hook", "uninstall"]).exits(0);
    commit(&repo, &[]).exits(0);
    assert_eq!(repo.read(".git/log"), "pre-commit\npre-commit.legacy\n");
}

#[test]
fn installing_never_loses_a_hook() {
    let repo = Sandbox::repo();
    repo.script(".git/hooks/pre-commit", "#!/bin/sh\n# first\n");
    repo.run(&["hook", "install"]).exits(0);
    repo.script(".git/hooks/pre-commit", "#!/bin/sh\n# second\n");
    repo.run(&["hook", "install"]).exits(2).says("pre-commit.before-rulewarden");
    repo.run(&["hook", "uninstall"]).exits(0);
    assert!(repo.read(".git/hooks/pre-commit").contains("second"));
    assert!(repo.read(".git/hooks/pre-commit.before-rulewarden").contains("first"));
}

#[test]
fn the_hooks_go_where_hooks_path_says() {
    let repo = Sandbox::repo();
    repo.git(&["config", "core.hooksPath", "tools/my hooks"]);
    repo.at("deep/down").run(&["hook", "install"]).exits(0).says("linked work tree");
    assert_eq!(repo.names("tools/my hooks"), ["pre-commit", "pre-merge-commit"]);
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    assert_stopped(&repo.at("deep/down"), &[]);
}

#[test]
fn a_hooks_path_that_switches_hooks_off_is_named() {
    let repo = Sandbox::repo();
    repo.git(&["config", "core.hooksPath", "/dev/null"]);
    repo.run(&["hook", "install"]).exits(2).says("`core.hooksPath` is `/dev/null`");
}

#[test]
fn a_hook_without_its_binary_says_how_to_mend_that() {
    let repo = Sandbox::repo();
    repo.run(&["hook", "install"]).exits(0);
    let script =
        repo.read(".git/hooks/pre-commit").replace(env!("CARGO_BIN_EXE_rulewarden"), "/gone");
    repo.write("hook.sh", script);
    Outcome::of(repo.program("/bin/sh").arg("hook.sh")).exits(0);
    let lost = Outcome::of(repo.program("/bin/sh").arg("hook.sh").env("PATH", "/gone"));
    lost.exits(2).says("cannot find").says("rulewarden hook install");
}

#[test]
fn the_state_folder_is_never_written_through_a_link() {
    for link in [".rulewarden", PATCHES] {
        let repo = guarded();
        let outside = repo.at("../outside");
        outside.write("0123456789.patch", "").write("patches/0123456789.patch", "");
        repo.link(link, outside.root());
        repo.run(&["hook", "run"]).exits(0);
        repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
        repo.run(&["hook", "run"]).exits(2).says("symlink").says("-flies(X)");
        assert_eq!(outside.names(""), ["0123456789.patch", "patches"]);
        assert_eq!(outside.names("patches"), ["0123456789.patch"]);
    }
}

#[test]
fn a_configuration_that_is_not_staged_is_pointed_out() {
    let repo = guarded();
    repo.write("kb.lp", BOTH).write("rulewarden.toml", "[policy]\nblock = []\n");
    commit(&repo, &["--all"]).exits(1).says("git add rulewarden.toml");
    repo.git(&["add", "rulewarden.toml"]);
    commit(&repo, &["--all"]).exits(0);
}

#[test]
fn there_is_no_hook_outside_a_repository() {
    Sandbox::folder().run(&["hook", "install"]).exits(2).says("not in a git repository");
}

#[test]
fn a_users_own_patch_is_kept_whatever_its_name() {
    let repo = guarded();
    repo.write("out/2026122101.patch", "diff --git a/notes.txt b/notes.txt\n--- a/notes.txt\n");
    repo.write("out/2026122102.patch/notes.txt", "");
    for (rules, code) in [(BOTH, 1), (BIRDS, 0)] {
        repo.write("kb.lp", rules).git(&["add", "kb.lp"]);
        repo.run(&["hook", "run", "--patches", "out"]).exits(code);
        assert_eq!(repo.names("out").len() > 2, code == 1);
    }
    assert_eq!(repo.names("out"), ["2026122101.patch", "2026122102.patch"]);
}
