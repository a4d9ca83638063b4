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

#[test]
fn a_constant_that_no_rule_names_sends_no_old_conflict_to_clingo() {
    let rules = "{ g } :- a. h :- g. x :- h, b. -x :- h, c(limit).\n";
    let repo = Sandbox::repo();
    repo.write("kb.lp", rules).commit("start");
    let asks = |added: &str| {
        let review = repo.write("kb.lp", format!("{rules}{added}")).run(&["review", "-vv"]);
        review.stderr.contains("calling clingo")
    };
    assert!(!asks("#const lim = 3."));
    assert!(asks("#const limit = 3."));
}

#[test]
fn two_copies_are_compared_only_where_they_differ() {
    let rules = "{ g } :- a. h :- g. x :- h, b. -x :- h, c.\n";
    let folder = Sandbox::folder();
    folder.write("v1/law/kb.lp", rules).write("v1/more.lp", "y :- d.");
    folder.write("v2/law/kb.lp", rules).write("v2/more.lp", "y :- d. -y :- e.");
    folder.write("one.lp", rules).write("two.lp", format!("{rules}y :- d. -y :- e."));
    for [old, new] in [["v1", "v2"], ["one.lp", "two.lp"]] {
        let review = folder.run(&["review", "--old", old, "--new", new, "--proposals", "0", "-vv"]);
        assert!(!review.exits(1).stderr.contains("calling clingo"), "{old}");
    }
}

#[test]
fn an_untouched_constraint_is_not_called_new() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", "k :- a.\n:- k, l.\nl :- c, not a.\n").commit("start");
    repo.write("kb.lp", "k :- a.\n:- k, l.\nl :- c, not a.\nl :- b.\n");
    let text = repo.run(&["review", "--proposals", "0"]).exits(1).stdout;
    assert_eq!(text.matches("new, and").count(), 1, "{text}");
}

#[test]
fn listing_everything_changes_nothing_that_blocks() {
    let repo = Sandbox::repo();
    for (old, added) in [
        ("{s} :- a. q :- b. -q :- s.", "-q :- c."),
        ("{s} :- a. q :- b. -q :- s. x :- h, not s, not x. h :- c, not c.", "h :- d."),
        ("h :- e. {s} :- h. q :- b. -q :- s. z :- h, c.", "-z :- d."),
    ] {
        repo.write("kb.lp", old).commit("before");
        repo.write("kb.lp", format!("{old}\n{added}"));
        let [short, full] = [&["review"][..], &["review", "--all"]].map(|args| repo.report(args));
        assert_eq!(short.blocking_ids(), full.blocking_ids(), "{old}");
        assert_eq!(short.code, full.code, "{old}");
    }
}

#[test]
fn a_constraint_on_the_heads_excuses_no_rule_that_replaces_another() {
    let [old, new] = ["k, c", "a"].map(|body| format!("x :- a. -x :- {body}. :- x, k, d."));
    let report = review(&[("kb.lp", &old)], &[("kb.lp", &new)], &[]).exits(1);
    assert!(report.each("status").contains(&"new".to_owned()));
}

#[test]
fn a_conflict_that_another_replaces_is_not_resolved() {
    let old = "grant(P) :- age(P,A), A >= 60. -grant(P) :- abroad(P).";
    assert_eq!(statuses(old, &old.replace("60", "65")), ["existing"]);
    assert_eq!(statuses(old, &old.replace("grant", "award")), ["existing"]);
    assert_eq!(statuses(old, &old.replace("60", "55")), ["new", "resolved"]);
}

#[test]
fn a_fact_that_makes_an_input_of_a_derived_predicate_is_a_warning() {
    let old = "fit(P) :- tenant(P). visit(P) :- fit(P). -visit(P) :- person(P), not tenant(P).";
    let conflict =
        review(&[("kb.lp", old)], &[("kb.lp", &format!("{old} fit(zoe)."))], &[]).exits(0).only();
    assert_eq!((&conflict["status"], &conflict["blocks"]), (&json!("new"), &json!(false)));
    assert_eq!(conflict["causes"][0]["text"], "fit(zoe).");
}

/// The ids that the review offers for a comment that allows the old version's one conflict.
fn successors(old: &str, new: &str, code: i32) -> Vec<String> {
    let id = check(&[("kb.lp", old)], &[]).each("id").concat();
    let [old, new] = [old, new].map(|rules| format!("% rulewarden: allow {id} fine\n{rules}"));
    let outcome = review(&[("kb.lp", &old)], &[("kb.lp", &new)], &[]).exits(code);
    let stale = outcome.diagnoses("warning new/kb.lp:1", &id).list("stale_allows");
    assert_eq!((stale.len(), text(&stale[0]["id"])), (1, &*id));
    let ids = stale[0]["successors"].as_array().unwrap().iter().map(|id| text(id).to_owned());
    ids.filter(|_| stale[0]["proved"] == true).collect()
}

#[test]
fn an_allowed_conflict_that_gets_another_id_stays_allowed_and_the_id_is_given() {
    let old = "grant(P) :- age(P,A), A >= 60.\n-grant(P) :- abroad(P).\n";
    for new in [
        old.replace("60", "65"),
        old.replace("60", "60, poor(P)"),
        old.replace("abroad", "away"),
        old.replace("abroad(P).", "away(P). away(P) :- abroad(P)."),
        old.replace("60.", "60, A < 70. grant(P) :- age(P,A), A >= 80."),
    ] {
        let mut ids = check(&[("kb.lp", &new)], &[]).each("id");
        ids.sort();
        assert_eq!(successors(old, &new, 0), ids, "{new}");
    }
    assert!(successors(old, &old.replace("60", "50"), 1).is_empty());
    assert!(successors(old, &old.replace("60", "60, not abroad(P)"), 0).is_empty());
}

#[test]
fn a_comment_that_allows_nothing_gets_the_likely_id() {
    let id = check(&[("kb.lp", BIRDS)], &[]).each("id").concat();
    let slip = format!("{}{}", &id[..9], if id.ends_with('0') { 1 } else { 0 });
    for rules in [
        format!("{BIRDS}% rulewarden: allow {slip} mistyped\n"),
        format!("% rulewarden: allow 0123456789 outdated\n{BIRDS}"),
    ] {
        check(&[("kb.lp", &rules)], &[]).exits(1).says(&format!("did you mean {id}?"));
        let later = format!("{rules}swims(X) :- fish(X).");
        assert_eq!(review(&[("kb.lp", &rules)], &[("kb.lp", &later)], &[]).diagnostics(), [""; 0]);
    }
    let allowed = format!("% rulewarden: allow {id} fine\n{BIRDS}");
    assert_eq!(check(&[("kb.lp", &allowed)], &[]).diagnostics(), [""; 0]);
    let added = review(&[("kb.lp", BIRDS)], &[("kb.lp", &allowed)], &[]).exits(0);
    assert_eq!(added.says("this change allows").diagnostics().len(), 1);
}

#[test]
fn a_setting_that_names_an_unknown_predicate_gets_the_likely_one() {
    for (setting, advice) in [
        ("inputs = [\"pengiun/1\"]", "did you mean `penguin/1`?"),
        ("closed = [\"-brid/2\"]", "did you mean `-bird/1`?"),
        ("assume = [\":- bird(X), pinguin(X).\"]", "did you mean `penguin/1`?"),
        ("policy.protect = [\"flys/1\"]", "protects nothing"),
        ("policy.protect = [\"fleis/1\"]", "did you mean `flies/1`?"),
        ("wording.\"fleis(X)\" = \"{X} flies\"", "did you mean `flies/1`?"),
        ("closed = [\"stone/1\"]", "no rule has `stone/1`"),
    ] {
        check(&[("kb.lp", BIRDS), ("rulewarden.toml", setting)], &[])
            .diagnoses("warning rulewarden.toml:1", advice);
    }
}
