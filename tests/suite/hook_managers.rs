//! `hook status`, and set-ups in which something else owns the hooks. The managers are played by
//! scripts that do what theirs do.

use crate::support::rules::{BIRDS, BOTH, FISH};
use crate::support::{Outcome, Sandbox};

const HOOKS: [&str; 2] = ["pre-commit", "pre-merge-commit"];

fn status(repo: &Sandbox) -> Outcome {
    repo.run(&["hook", "status"])
}

fn install(repo: &Sandbox) -> Outcome {
    repo.run(&["hook", "install"])
}

/// Both the status and a real commit say so.
#[track_caller]
fn assert_guarded(repo: &Sandbox) {
    status(repo).exits(0);
    repo.write("kb.lp", BOTH).git(&["add", "kb.lp"]);
    repo.try_git(&["commit", "--message", "Penguins"]).exits(1).says("-flies(X)");
}

#[test]
fn the_status_names_each_way_in_which_a_commit_slips_by() {
    let repo = Sandbox::repo();
    status(&repo).exits(1).says("not installed").says("rulewarden hook install");
    install(&repo).exits(0);
    assert_guarded(&repo);

    let script = repo.read(".git/hooks/pre-commit");
    repo.script(
        ".git/hooks/pre-commit",
        &script.replace(env!("CARGO_BIN_EXE_rulewarden"), "/gone"),
    );
    status(&repo).exits(0);
    let git = Outcome::of(repo.program("sh").args(["-c", "command -v git"])).stdout;
    repo.link("../bin/git", git.trim());
    let lost = Outcome::of(repo.command(&["hook", "status"]).env("PATH", repo.path("../bin")));
    lost.exits(1).says("cannot find");

    repo.script(".git/hooks/pre-merge-commit", "#!/bin/sh\n# rulewarden hook run\n");
    status(&repo).exits(1).says("pre-merge-commit` does not call");
    Outcome::of(repo.program("chmod").args(["-x", ".git/hooks/pre-commit"])).exits(0);
    status(&repo).exits(1).says("not executable");
    repo.git(&["config", "core.hooksPath", "/dev/null"]);
    status(&repo).exits(1).says("git runs no hooks");
    status(&Sandbox::folder()).exits(2);
}

#[test]
fn husky_is_told_what_to_add_where() {
    let repo = Sandbox::repo();
    repo.write(".husky/pre-commit", "true\n");
    install(&repo).exits(2).says("npx husky");
    repo.git(&["config", "core.hooksPath", ".husky/_"]);
    let theirs = "#!/bin/sh\nexec sh -e \".husky/${0##*/}\"\n";
    for hook in HOOKS {
        repo.script(&format!(".husky/_/{hook}"), theirs);
    }
    install(&repo.at("deep")).exits(2).says("`rulewarden hook run` to `.husky/pre-commit`");
    assert_eq!(repo.names(".husky/_"), HOOKS);
    assert_eq!(repo.read(".husky/_/pre-commit"), theirs);

    repo.write(".husky/pre-commit", "true\nrulewarden hook run\n");
    status(&repo).exits(1).says(".husky/pre-merge-commit");
    repo.write(".husky/pre-merge-commit", "rulewarden hook run\n");
    assert_guarded(&repo);
    install(&repo).exits(0);
    Outcome::of(repo.command(&["hook", "status"]).env("HUSKY", "0")).exits(1).says("HUSKY");
}

#[test]
fn lefthook_is_told_what_to_add_in_its_files_own_format() {
    for (file, start, between, end) in [
        ("lefthook.yml", "", "\n", ""),
        (".lefthook.toml", "", "\n", ""),
        ("lefthook.json", "{", ",", "}"),
    ] {
        let repo = Sandbox::repo();
        repo.write(file, "");
        let advice = install(&repo).exits(2).says(file).stderr;
        let settings: Vec<_> = advice.split('`').filter(|part| part.contains("commands")).collect();
        repo.write(file, format!("{start}{}{end}", settings.join(between)));
        status(&repo).exits(1).says("lefthook install");
        for hook in HOOKS {
            repo.script(
                &format!(".git/hooks/{hook}"),
                &format!("#!/bin/sh\nlefthook run {hook}\n"),
            );
        }
        status(&repo).exits(0);
        repo.write(file, format!("{start}{}{end}", settings[0]));
        status(&repo).exits(1).says("pre-merge-commit` does not call");
    }
}

#[test]
fn tracked_hooks_are_left_to_their_owners() {
    let repo = Sandbox::repo();
    repo.script(".githooks/pre-commit", "#!/bin/sh\ntrue\n").commit("Hooks");
    repo.git(&["config", "core.hooksPath", ".githooks"]);
    install(&repo).exits(2).says("rulewarden hook run").says("`.githooks/pre-commit`");
    assert_eq!(repo.git(&["status", "--porcelain"]), "");
    for hook in HOOKS {
        repo.script(&format!(".githooks/{hook}"), "#!/bin/sh\nrulewarden hook run || exit\n");
    }
    assert_guarded(&repo);
}

#[test]
fn a_global_hooks_path_is_written_only_when_asked() {
    let repo = Sandbox::repo();
    repo.git(&["config", "--global", "core.hooksPath", "~/hooks"]);
    install(&repo).exits(2).says("all your repositories").says("--force");
    assert!(!repo.path("../hooks").exists());
    repo.run(&["hook", "install", "--force"]).exits(0);
    assert_eq!(repo.names("../hooks"), HOOKS);
    assert_guarded(&repo);
}

#[test]
fn the_status_follows_the_pre_commit_framework() {
    let repo = Sandbox::repo();
    repo.write(".pre-commit-config.yaml", "repos:\n- hooks:\n  - id: rulewarden\n");
    status(&repo).exits(1).says("pre-commit install");
    for hook in HOOKS {
        repo.script(&format!(".git/hooks/{hook}"), "#!/bin/sh\n# File generated by pre-commit\n");
    }
    status(&repo).exits(0);
    repo.write(".pre-commit-config.yaml", "repos:\n- hooks:\n  # - id: rulewarden\n");
    status(&repo).exits(1);
    install(&repo).exits(0);
    status(&repo).exits(0);
}

#[test]
fn the_frameworks_all_files_checks_everything() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BOTH).write("fish.lp", "").commit("An old conflict");
    let run = |files: &[&str]| {
        let mut command = repo.command(&["hook", "run"]);
        command.args(files).env("PRE_COMMIT", "1");
        command
    };
    Outcome::of(&mut run(&["fish.lp", "kb.lp"])).exits(1).says("-flies(X)");
    // An empty commit, or an amendment, stages nothing either.
    Outcome::of(run(&[]).env("GIT_INDEX_FILE", ".git/index")).exits(0);
    repo.write("fish.lp", FISH).git(&["add", "fish.lp"]);
    Outcome::of(&mut run(&["fish.lp"])).exits(0);
    Outcome::of(&mut run(&["fish.lp", "kb.lp"])).exits(1);
    repo.write("kb.lp", BIRDS);
    Outcome::of(&mut run(&["fish.lp", "kb.lp"])).exits(0);
}
