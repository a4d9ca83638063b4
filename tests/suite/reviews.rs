//! What a change makes new, existing and resolved.

use serde_json::json;

use crate::support::Sandbox;
use crate::support::findings::{check, review, text};

const BIRDS: &str = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";
const VOTES: &str = "adult :- age18.\nminor :- not age18.\nvotes :- adult.\n-votes :- minor.\n";

fn statuses(old: &str, new: &str) -> Vec<String> {
    review(&[("kb.lp", old)], &[("kb.lp", new)], &["--all"]).each("status")
}

#[test]
fn a_conflict_that_was_there_stops_nobody() {
    for new in [
        "-flies(B):-penguin(B). % moved up\nflies(A)\n  :- bird(A).",
        "flies(X) :- healthy(X), bird(X).\n-flies(X) :- penguin(X).",
        &format!("{BIRDS}bird(tweety). penguin(pingu)."),
        &format!("{BIRDS}:- bird(X), fish(X). swims(X) :- penguin(X)."),
    ] {
        assert_eq!(statuses(BIRDS, new), ["existing"], "{new}");
        assert!(
            review(&[("kb.lp", BIRDS)], &[("kb.lp", new)], &[])
                .exits(0)
                .list("conflicts")
                .is_empty()
        );
    }
    let moved = [("a.lp", "flies(X) :- bird(X)."), ("b.lp", "-flies(X) :- penguin(X).")];
    assert_eq!(review(&[("kb.lp", BIRDS)], &moved, &["--all"]).each("status"), ["existing"]);
    assert_eq!(
        review(&[("kb.lp", BIRDS)], &[("renamed.lp", BIRDS)], &["--all", "--each"]).each("status"),
        ["existing"]
    );
}

#[test]
fn a_mended_conflict_is_resolved_at_its_old_place() {
    let conflict = review(
        &[("kb.lp", BIRDS)],
        &[("kb.lp", "\n\nflies(X) :- bird(X), not penguin(X).\n-flies(X) :- penguin(X).")],
        &[],
    )
    .exits(0)
    .only();
    assert_eq!(
        (&conflict["status"], &conflict["rules"][0]["line"]),
        (&json!("resolved"), &json!(1))
    );
    assert_eq!(statuses(BIRDS, &format!("{BIRDS}:- bird(X), penguin(X).")), ["resolved"]);
    assert!(statuses(BIRDS, "flies(X) :- bird(X.\n-flies(X) :- penguin(X).").is_empty());
}

#[test]
fn an_undone_proof_points_at_the_edit() {
    let guarded = "x :- a.\n-x :- b.\n";
    for (old, new, change, cause) in [
        (VOTES, &*format!("{VOTES}other :- c.\nadult :- married."), "added", "adult :- married."),
        (&format!("{guarded}:- a, b."), guarded, "removed", ":- a, b."),
        ("x :- a. -x :- not b. b.", "x :- a. -x :- not b.", "removed", "b."),
        (
            "#const k=1. x(k) :- a. -x(2) :- b.",
            "#const k=2. x(k) :- a. -x(2) :- b.",
            "removed",
            "#const k=1.",
        ),
        ("k :- a. l :- b.", "k :- a. l :- b. :- k, l.", "added", ":- k, l."),
    ] {
        let conflict = review(&[("kb.lp", old)], &[("kb.lp", new)], &[]).exits(1).only();
        assert_eq!(
            (text(&conflict["causes"][0]["change"]), text(&conflict["causes"][0]["text"])),
            (change, cause)
        );
    }
    for (old, new, cause) in [
        ("", "inputs = [\"adult/0\"]", "inputs = [\"adult/0\"]"),
        (
            "inputs = [\"adult/0\"]\nassume = [\":- adult, not age18.\"]",
            "inputs = [\"adult/0\"]",
            ":- adult, not age18.",
        ),
    ] {
        let outcome = review(
            &[("kb.lp", VOTES), ("rulewarden.toml", old)],
            &[("kb.lp", VOTES), ("rulewarden.toml", new)],
            &["--clingo", "off"],
        );
        let conflict = outcome.exits(1).only();
        assert_eq!(text(&conflict["causes"][0]["text"]), cause);
    }
}

#[test]
fn a_widened_conflict_is_new_again() {
    assert_eq!(statuses("x :- a, c. -x :- b.", "x :- a. -x :- b."), ["new"]);
    assert_eq!(statuses("{ t }. x :- t. -x :- n.", "{ t }. x :- t. -x :- n. :- not t."), ["new"]);
    assert_eq!(statuses(BIRDS, &format!("{BIRDS}bird(pingu). penguin(pingu).")), ["new"]);
    let helper = "h(X) :- a(X). x(X) :- h(X). -x(X) :- b(X).";
    let conflict =
        review(&[("kb.lp", helper)], &[("kb.lp", &format!("{helper} h(X) :- c(X)."))], &[])
            .exits(1)
            .only();
    assert_eq!(conflict["witness"], json!(["b(x)", "c(x)"]));
    assert_eq!(conflict["causes"][0]["text"], "h(X) :- c(X).");
    assert_eq!(statuses(helper, &format!("{helper} h(X) :- a(X), c(X).")), ["existing"]);
    assert_eq!(statuses(helper, &helper.replace(":- a(X)", ":- a(X), c(X)")), ["existing"]);
    // Every input that the new helper rule reaches was broken before, by two other rules.
    let broken = format!("{helper} z(X) :- c(X). -z(X) :- b(X).");
    assert_eq!(statuses(&broken, &format!("{broken} h(X) :- c(X).")), ["existing"; 2]);
    let counted = "h :- 3 { a; c; d }. x :- h. -x :- b.";
    assert_eq!(statuses(counted, &counted.replace('3', "2")), ["new"]);
    assert_eq!(statuses(&counted.replace('3', "2"), counted), ["existing"]);
}

#[test]
fn an_allow_comment_accepts_one_conflict_and_is_mentioned() {
    let id = check(&[("kb.lp", BIRDS)], &[]).each("id").concat();
    let allowed = format!("% rulewarden: allow {id} no penguins here\n{BIRDS}");
    let conflict = review(&[("kb.lp", "")], &[("kb.lp", &allowed)], &[])
        .exits(0)
        .says("this change allows")
        .only();
    assert_eq!(
        (&conflict["blocks"], &conflict["allowed"]),
        (&json!(false), &json!("no penguins here"))
    );
    review(&[("kb.lp", &allowed)], &[("kb.lp", BIRDS)], &[]).exits(1);
    check(&[("kb.lp", &format!("{allowed}-flies(X) :- ostrich(X)."))], &[]).exits(1);
    check(&[("kb.lp", &format!("s(\"% rulewarden: allow {id} quoted\").\n{BIRDS}"))], &[]).exits(1);
    check(&[("kb.lp", "% rulewarden: alow 123")], &[]).exits(0).says("has no effect");
}

#[test]
fn a_policy_edit_is_mentioned_and_can_make_a_conflict_block() {
    let with = |block: &'static str| [("kb.lp", BIRDS), ("rulewarden.toml", block)];
    review(&with(""), &with("[policy]\nblock = []"), &[]).exits(0).says("edits the policy");
    review(&with("[policy]\nblock = []"), &with(""), &[]).exits(1);
}

#[test]
fn only_the_syntax_errors_that_a_change_brings_count() {
    review(&[("kb.lp", "a :- ,.\n")], &[("kb.lp", "b.\na :- ,.\n")], &[]).exits(0);
    review(&[("kb.lp", "a :- ,.\n")], &[("kb.lp", "a :- ,.\nb :- ,.\n")], &[]).exits(2);
}

#[test]
fn a_rule_that_nothing_reads_sends_no_old_conflict_to_clingo() {
    let rules = "{ g } :- a. h :- g. x :- h, b. -x :- h, c.\n";
    let repo = Sandbox::repo();
    repo.write("kb.lp", rules).commit("start");
    let asks = |added: &str| {
        let review = repo.write("kb.lp", format!("{rules}{added}")).run(&["review", "-vv"]);
        review.stderr.contains("calling clingo")
    };
    assert!(!asks("seen :- h."));
    assert!(asks("seen :- h. :- seen, d."));
}
