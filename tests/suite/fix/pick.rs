//! `fix --pick` and `--dry-run`.

use super::{APPLIED, BIRDS_YIELD, OLD_YIELDS, PENGUINS_YIELD, id, proposal, undo_all, updated};
use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, PENGUINS};

fn folder(rules: &str) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("kb.lp", rules);
    folder
}

#[track_caller]
fn assert_refused(place: &Sandbox, ids: &[&str], reason: &str) {
    let before = place.read("kb.lp");
    place.run(&[&["fix", "--pick"], ids].concat()).exits(2).says(reason);
    assert_eq!(place.read("kb.lp"), before);
    assert!(place.names(APPLIED).is_empty());
}

#[test]
fn a_picked_proposal_is_applied_and_reported() {
    let folder = folder(BOTH);
    let id = proposal(&folder, BIRDS_YIELD);
    let applied = &folder.report(&["fix", "--pick", &id]).exits(0).list("proposals")[0];
    assert_eq!((&applied["id"], &applied["applied"]), (&id.as_str().into(), &true.into()));
    assert_eq!(folder.read("kb.lp"), format!("{BIRDS_YIELD}{PENGUINS}"));

    folder.run(&["fix", "--pick", &id]).exits(2).says("stale");
    folder.git(&["apply", "-R", applied["patch"].as_str().unwrap()]);
    assert_eq!(folder.read("kb.lp"), BOTH);
}

#[test]
fn it_exits_1_while_another_conflict_blocks() {
    let folder = folder(&format!("{BOTH}x :- a.\n-x :- b.\n"));
    folder.run(&["fix", "--pick", &proposal(&folder, BIRDS_YIELD)]).exits(1).says("`-x`");
    assert!(folder.read("kb.lp").starts_with(BIRDS_YIELD));
}

#[test]
fn several_proposals_are_applied_each_to_what_the_last_left() {
    let rules = "x :- a. -x :- b.\ny :- x.\n-y :- c.\n";
    let folder = folder(rules);
    let ids = ["y :- x, not c.", "x :- a, not b."].map(|rule| proposal(&folder, rule));
    folder.run(&["fix", "--pick", &ids[0], &ids[1], &ids[0], "kb.lp"]).exits(0);
    assert_eq!(folder.read("kb.lp"), "x :- a, not b. -x :- b.\ny :- x, not c.\n-y :- c.\n");
    undo_all(&folder);
    assert_eq!(folder.read("kb.lp"), rules);
}

#[test]
fn extensions_of_one_rule_become_copies() {
    let folder = folder("  x :- a.\n-x :- b, c.\n");
    let ids = ["x :- a, not b.", "x :- a, not c."].map(|rule| proposal(&folder, rule));
    let defer = proposal(&folder, "x :- a, not -x.");
    assert_refused(&folder, &[&ids[0], &defer], "alternatives");
    folder.run(&["fix", "--pick", &ids[0], "--pick", &ids[1]]).exits(0);
    assert_eq!(folder.read("kb.lp"), "  x :- a, not b.\n  x :- a, not c.\n-x :- b, c.\n");
}

#[test]
fn the_copies_of_a_protected_rule_stay_protected() {
    let cover = "x :- a, not b.\nx :- a, not c.";
    for rule in [
        "% rulewarden: protect\nx :- a.",
        "x :- a. % rulewarden: protect",
        "%* rulewarden: protect\n   by law *%\nx :- a.",
        "q(1). % rulewarden: protect\nx :- a.",
        "% rulewarden: protect\nq(1). x :- a. q(2).",
    ] {
        let repo = updated(OLD_YIELDS, &format!("-x :- b, c.\n{rule}\n"), "");
        repo.run(&["fix", "--pick", &proposal(&repo, cover)]).exits(0);
        repo.commit("Copies");
        let picked = repo.read("kb.lp");
        repo.write("kb.lp", format!("-x :- d.\n{picked}")).run(&["fix", "--auto"]).exits(0);
        assert!(repo.read("kb.lp").ends_with(&picked));
    }
}

#[test]
fn a_string_that_looks_like_a_mark_protects_no_copy() {
    let folder = folder("-x :- b, c.\nx :- a. q(\"rulewarden: protect\").\n");
    folder.run(&["fix", "--pick", &proposal(&folder, "x :- a, not b.\nx :- a, not c.")]).exits(0);
    assert!(!folder.read("kb.lp").contains('%'));
}

#[test]
fn a_proposal_beyond_the_usual_number_is_found() {
    let folder = folder("x :- a.\n-x :- b, c, d.\n-x :- e, f, g.\n-x :- h, i, j.\n");
    let proposals = folder.report(&["check", "--proposals", "all"]).list("proposals");
    let own: Vec<_> = proposals.iter().filter(|found| found["rule"]["line"] == 1).collect();
    assert!(own.len() > 40);
    let last = own.last().unwrap();
    folder.run(&["fix", "--pick", &id(last)]).exits(0);
    assert!(folder.read("kb.lp").starts_with(last["replacement"].as_str().unwrap()));
}

#[test]
fn one_bad_id_keeps_all_from_being_applied() {
    let folder = folder(BOTH);
    let (good, other_side) = (proposal(&folder, BIRDS_YIELD), proposal(&folder, PENGUINS_YIELD));
    let conflict = id(&folder.report(&["check"]).list("conflicts")[0]);
    assert_refused(&folder, &[&good, "0123456789"], "no proposal has the id 0123456789");
    assert_refused(&folder, &[&good, "nonsense"], "not an id");
    assert_refused(&folder, &[&conflict], "is a conflict");
    assert_refused(&folder, &[&good, &other_side], "no longer holds");
}

#[test]
fn an_id_outlives_other_edits_but_not_one_to_its_rule() {
    let folder = folder(BOTH);
    let id = proposal(&folder, BIRDS_YIELD);
    folder.write("kb.lp", format!("flies(X) :- bird(X), adult(X).\n{PENGUINS}"));
    assert_refused(&folder, &[&id], "stale");
    folder.write("kb.lp", format!("% Birds\nbird(tweety).\n{BOTH}"));
    folder.run(&["fix", "--pick", &id]).exits(0);
}

#[test]
fn an_id_for_the_staged_text_is_taken_while_it_holds() {
    let repo = updated("", BIRDS, PENGUINS);
    repo.git(&["add", "kb.lp"]);
    let id = proposal(&repo, BIRDS_YIELD);
    repo.run(&["hook", "run"]).exits(1).says(&id);

    repo.write("kb.lp", BIRDS);
    assert_refused(&repo, &[&id], "stale");
    let emus = "-flies(X) :- emu(X).\n";
    repo.write("kb.lp", format!("{emus}{BOTH}"));
    repo.run(&["fix", "--pick", &id]).exits(1);
    assert_eq!(repo.read("kb.lp"), format!("{emus}{BIRDS_YIELD}{PENGUINS}"));
}

#[test]
fn a_dry_run_prints_the_diff_and_writes_nothing() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    let id = proposal(&repo, BIRDS_YIELD);
    let diff = repo.run(&["fix", "--auto", "--dry-run"]).exits(0).says("would apply").stdout;
    assert_eq!(repo.run(&["fix", "--dry-run", "--pick", &id]).exits(0).stdout, diff);
    assert_eq!(repo.read("kb.lp"), BOTH);
    assert!(!repo.path(".rulewarden").exists());

    assert!(diff.starts_with("diff --git"));
    repo.write("dry.patch", diff).git(&["apply", "dry.patch"]);
    assert_eq!(repo.read("kb.lp"), format!("{BIRDS_YIELD}{PENGUINS}"));
}

#[test]
fn a_dry_run_tells_a_person_so_and_gives_a_script_the_real_runs_json() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    let id = proposal(&repo, BIRDS_YIELD);
    for args in [&["fix", "--dry-run", "--auto"][..], &["fix", "--dry-run", "--pick", &id]] {
        let taken = &repo.report(args).exits(0).list("proposals")[0];
        assert!(taken["id"] == *id && taken["applied"] == true);
        let page = repo.run(&[args, &["--format", "markdown"]].concat()).says("dry run").stdout;
        assert!(!page.contains("applied"), "{page}");
    }
}

#[test]
fn without_a_terminal_it_names_the_two_flags() {
    folder(BOTH).run(&["fix"]).exits(2).says("--pick").says("--auto");
}
