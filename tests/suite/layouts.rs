//! Repositories as they are set up.

use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

/// Commits `kb/birds.lp`, which differs from its first version, and `far/fish.lp`.
fn filled(repo: Sandbox) -> Sandbox {
    repo.write("kb/birds.lp", "").write("far/fish.lp", FISH).commit("Fish");
    repo.write("kb/birds.lp", BIRDS).commit("Birds");
    repo
}

fn cloned(origin: &Sandbox, options: &[&str]) -> Sandbox {
    origin.git(&["config", "uploadpack.allowFilter", "true"]);
    let url = format!("file://{}", origin.root().display());
    let clone = origin.at("../clone");
    clone.git(&[&["clone", "--quiet"], options, &[&url, "."]].concat());
    clone
}

/// Takes a new conflict with `kb/birds.lp` through every form of review, from a subfolder.
#[track_caller]
fn assert_reviewed(repo: &Sandbox) {
    let inside = repo.at("kb");
    let finds = |args: &[&str]| {
        assert_eq!(inside.report(args).exits(1).file_pairs(), ["kb/birds.lp kb/penguins.lp"])
    };
    assert_eq!(inside.report(&["review"]).exits(0).diagnostics(), [""; 0]);
    inside.run(&["hook", "install"]).exits(0);
    inside.write("penguins.lp", PENGUINS);
    finds(&["check"]);
    finds(&["review"]);
    inside.run(&["review", "--staged"]).exits(0);
    inside.git(&["add", "penguins.lp"]);
    finds(&["review", "--staged"]);
    inside.try_git(&["commit", "--all", "--message", "Penguins"]).exits(1).says("-flies(X)");
    assert!(!repo.names(".rulewarden/patches").is_empty());
    inside.commit("Past the hook");
    finds(&["review", "--base", "HEAD~"]);
    inside.write("more.lp", "a.\n").git(&["add", "more.lp"]);
    inside.git(&["commit", "--message", "More"]);
}

#[test]
fn a_plain_repository_needs_no_git_program() {
    let repo = filled(Sandbox::repo());
    repo.write("kb/birds.lp", BOTH).git(&["add", "--all"]);
    for args in [&["review"][..], &["review", "--staged"], &["hook", "run"]] {
        Outcome::of(repo.command(args).env("PATH", "/gone").env("RULEWARDEN_CLINGO", "off"))
            .exits(1);
    }
}

#[test]
fn a_subfolder_as_the_current_folder() {
    assert_reviewed(&filled(Sandbox::repo()));
}

#[test]
fn a_linked_work_tree() {
    let repo = filled(Sandbox::repo());
    repo.git(&["worktree", "add", "--quiet", "trees/linked"]);
    assert_reviewed(&repo.at("trees/linked"));
    repo.run(&["check"]).exits(0);
}

#[test]
fn a_separate_git_folder() {
    let repo = Sandbox::folder();
    repo.git(&["init", "--quiet", "--separate-git-dir", "../store"]);
    assert_reviewed(&filled(repo));
}

#[test]
fn inside_a_submodule() {
    let library = filled(Sandbox::repo());
    let outer = library.at("../outer");
    outer.git(&["init", "--quiet"]);
    outer.git(&["submodule", "--quiet", "add", "../work", "library"]);
    assert_reviewed(&outer.at("library"));
}

#[test]
fn a_submodules_rules_count_at_the_recorded_commit() {
    let library = filled(Sandbox::repo());
    let outer = library.at("../outer");
    outer.git(&["init", "--quiet"]);
    outer.git(&["submodule", "--quiet", "add", "../work", "library.lp"]);
    outer.write("main.lp", format!("#include \"library.lp/far/fish.lp\".\n{PENGUINS}"));
    let inner = outer.at("library.lp");
    inner.git(&["checkout", "--quiet", "HEAD~"]);
    outer.commit("Before the birds");
    outer.run(&["hook", "install"]).exits(0);

    inner.git(&["checkout", "--quiet", "main"]);
    let review = outer.report(&["review"]).exits(1);
    assert_eq!(review.file_pairs(), ["library.lp/kb/birds.lp main.lp"]);
    assert_eq!(review.diagnostics(), [""; 0]);
    outer.run(&["review", "--staged"]).exits(0);
    outer.try_git(&["commit", "--all", "--message", "Update"]).exits(1).says("-flies(X)");

    outer.git(&["submodule", "--quiet", "deinit", "--force", "--all"]);
    assert_eq!(outer.report(&["review"]).exits(0).diagnostics(), [""; 0]);
    assert_eq!(outer.run(&["hook", "run"]).exits(0).stdout, "");
    outer.report(&["check"]).exits(0).diagnoses("note library.lp:1", "not checked out");
    outer.write("rulewarden.toml", "exclude = ['library.lp']");
    assert!(!outer.run(&["check"]).exits(0).stdout.contains("not checked out"));
}

#[test]
fn absent_submodules_share_one_note() {
    let outer = filled(Sandbox::repo()).at("../outer");
    outer.git(&["init", "--quiet"]);
    for name in ["one", "two"] {
        outer.git(&["submodule", "--quiet", "add", "../work", name]);
    }
    outer.write("main.lp", PENGUINS).commit("Add the libraries");
    outer.git(&["submodule", "--quiet", "deinit", "--force", "--all"]);
    let report = outer.report(&["check"]).exits(0).diagnoses("note one:1", "`one`, `two` are not");
    assert_eq!(report.diagnostics().len(), 1);
}

#[test]
fn autocrlf() {
    let clone = cloned(&filled(Sandbox::repo()), &["--config", "core.autocrlf=true"]);
    assert!(clone.read("kb/birds.lp").ends_with("\r\n"));
    assert_reviewed(&clone);
}

#[test]
fn a_shallow_clone() {
    assert_reviewed(&cloned(&filled(Sandbox::repo()), &["--depth", "1"]));
}

#[test]
fn a_shallow_clone_without_the_merge_base_says_how_to_get_it() {
    let repo = filled(Sandbox::repo());
    repo.git(&["switch", "--create", "side", "HEAD~"]);
    repo.commit("Side");
    let clone = cloned(&repo, &["--depth", "1", "--no-single-branch"]);
    clone.run(&["review", "--base", "origin/main"]).exits(2).says("shallow").says("fetch-depth: 0");
}

#[test]
fn a_partial_clone() {
    for filter in ["--filter=blob:none", "--filter=tree:0"] {
        let origin = Sandbox::repo();
        origin.write("kb/birds.lp", BOTH).commit("An old conflict");
        let clone = cloned(&filled(origin), &[filter]);
        let history = clone.report(&["review", "--base", "HEAD~2"]).exits(0);
        assert_eq!(history.list("conflicts")[0]["status"], "resolved");
        assert_reviewed(&clone);
    }
}

#[test]
fn a_partial_clone_fetches_a_version_at_once() {
    let origin = Sandbox::repo();
    for version in ["old", "new"] {
        for number in 0..6 {
            origin.write(&format!("{number}.lp"), format!("{version}({number}).\n"));
        }
        origin.commit(version);
    }
    let clone = cloned(&origin, &["--filter=blob:none"]);
    let packs =
        || clone.names(".git/objects/pack").iter().filter(|name| name.ends_with(".pack")).count();
    let before = packs();
    clone.run(&["review", "--base", "HEAD~"]).exits(0);
    assert_eq!(packs(), before + 1);
}

#[test]
fn an_old_file_that_cannot_be_fetched_makes_no_conflict_new() {
    for name in ["kb.lp", "rulewarden.toml"] {
        let origin = Sandbox::repo();
        origin.write("kb.lp", BOTH).write("rulewarden.toml", "# Ours\n").commit("A conflict");
        origin.write(name, origin.read(name) + "\n").commit("A blank line");
        let clone = cloned(&origin, &["--filter=blob:none"]);
        clone.git(&["remote", "set-url", "origin", "../gone"]);
        let review = clone.run(&["review", "--base", "HEAD~"]).exits(2);
        review.says(&format!("cannot read the old version of `{name}`"));
    }
}

#[test]
fn a_sparse_checkout_counts_the_files_that_are_not_on_disk() {
    for index in ["--sparse-index", "--no-sparse-index"] {
        let repo = filled(Sandbox::repo());
        repo.git(&["sparse-checkout", "set", "--cone", index, "kb"]);
        assert!(!repo.path("far").exists());
        assert_reviewed(&repo);
        repo.write("kb/stones.lp", "-swims(X) :- stone(X).\n");
        assert_eq!(repo.report(&["review"]).exits(1).file_pairs(), ["far/fish.lp kb/stones.lp"]);
        let proposals = repo.report(&["check"]).list("proposals");
        let far = proposals.iter().find(|found| found["rule"]["file"] == "far/fish.lp").unwrap();
        let pick = ["fix", "--pick", far["id"].as_str().unwrap()];
        repo.run(&pick).exits(2).says("`git sparse-checkout add`");
        repo.git(&["sparse-checkout", "add", "far"]);
        repo.run(&pick).says("1 repair applied");
    }
}

#[test]
fn a_split_index_and_index_version_4() {
    for setting in
        [["core.splitIndex", "true"], ["index.version", "4"], ["feature.manyFiles", "true"]]
    {
        let repo = Sandbox::repo();
        repo.git(&["config", setting[0], setting[1]]);
        assert_reviewed(&filled(repo));
    }
}

#[test]
fn sha_256_and_reftable() {
    for format in ["--object-format=sha256", "--ref-format=reftable"] {
        let repo = Sandbox::folder();
        // Git before 2.45 has no reftable.
        if repo.try_git(&["init", "--quiet", format]).stderr.contains("unknown option") {
            continue;
        }
        repo.write("first.lp", BOTH).git(&["add", "first.lp"]);
        repo.run(&["hook", "run"]).exits(1);
        repo.git(&["rm", "--force", "first.lp"]);
        assert_reviewed(&filled(repo));
    }
}

#[test]
fn a_bare_repository() {
    let origin = filled(Sandbox::repo());
    origin.write("kb/penguins.lp", PENGUINS).commit("Penguins");
    cloned(&origin, &["--bare"]).run(&["review", "--base", "main~"]).exits(1);
}

#[test]
fn a_check_needs_no_repository_that_can_be_read() {
    let repo = Sandbox::folder();
    repo.git(&["init", "--quiet", "--object-format=sha256"]);
    let inside = repo.write("kb.lp", BOTH).at("deep");
    let without_git = |args| Outcome::of(inside.command(args).env("PATH", "/gone"));
    without_git(&["check"]).exits(1);
    without_git(&["review"]).exits(2).says("`git` program");
}

#[test]
fn a_review_says_why_a_file_has_no_old_version() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", format!("#include \"made/more.lp\".\n{BIRDS}"))
        .write(".gitignore", "made\n");
    repo.write("large.lp", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n");
    repo.commit("start");
    repo.write("made/more.lp", PENGUINS).write("large.lp", "a :- b.\n");
    let report = repo.report(&["review"]).exits(1).diagnoses("note made/more.lp:1", "ignores it");
    report.diagnoses("note large.lp:1", "Git LFS pointer");
}

#[test]
fn a_range_is_no_base() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BIRDS).commit("start");
    repo.run(&["review", "--base", "HEAD..HEAD"]).exits(2).says("is a range");
}

#[test]
fn a_branch_that_only_the_remote_has_is_suggested() {
    let origin = filled(Sandbox::repo());
    origin.git(&["switch", "--quiet", "--create", "side"]);
    let review = cloned(&origin, &[]).run(&["review", "--base", "main"]);
    review.exits(2).says("did you mean `origin/main`?");
}

#[test]
fn the_summary_says_what_was_not_read() {
    let summary = |repo: &Sandbox, args: &[&str]| {
        repo.run(args).exits(0).stdout.lines().last().unwrap().to_owned()
    };
    let repo = filled(Sandbox::repo()).at("../outer");
    repo.git(&["init", "--quiet"]);
    repo.git(&["submodule", "--quiet", "add", "../work", "library"]);
    repo.write("main.lp", PENGUINS).commit("The library");
    assert!(!summary(&repo, &["review"]).contains("not read"));
    repo.git(&["submodule", "--quiet", "deinit", "--force", "--all"]);
    for args in [&["check"][..], &["review"], &["review", "--base", "HEAD"]] {
        assert!(summary(&repo, args).contains("not read: `library` (a submodule)"));
    }

    for format in ["--object-format=sha1", "--object-format=sha256"] {
        let repo = Sandbox::folder();
        repo.git(&["init", "--quiet", format]);
        repo.git(&["config", "filter.hide.clean", "sed 's/^/% /'"]);
        repo.write(".gitattributes", "secret.lp filter=hide\n").write("secret.lp", BIRDS);
        repo.write("large.lp", "version https://git-lfs.github.com/spec/v1\nsize 9\n")
            .commit("Start");
        repo.write("main.lp", PENGUINS).git(&["add", "main.lp"]);
        let unread = "not read: `large.lp` (in Git LFS), `secret.lp` (behind a git filter)";
        assert!(summary(&repo, &["review", "--staged"]).contains(unread));
        assert!(summary(&repo, &["hook", "run"]).contains(unread));
        assert!(!repo.run(&["review"]).exits(1).stdout.contains("git filter"));
    }
}
