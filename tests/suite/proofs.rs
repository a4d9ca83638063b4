//! Proofs over steps, aggregates and `@` calls, and what must not be taken for a proof.

use crate::support::findings::{check, review, text};
use crate::support::rules::lines;
use crate::support::{Outcome, Sandbox, clingo};

fn embedded(rules: &str) -> Outcome {
    check(&[("kb.lp", rules)], &["--all", "--clingo", "off"])
}

/// The verdict and the reason for the pair of the first two lines.
#[track_caller]
fn first_pair(rules: &str) -> (String, String) {
    let conflicts = embedded(rules).list("conflicts");
    let lines =
        |conflict: &&serde_json::Value| [0, 1].map(|side| conflict["rules"][side]["line"].clone());
    let pair = conflicts.iter().find(|conflict| lines(conflict) == [1, 2]).expect(rules);
    (text(&pair["verdict"]).to_owned(), text(&pair["reason"]).to_owned())
}

#[test]
fn a_verdict_does_not_turn_on_the_pairs_beside_it() {
    let old = lines(95, |n| format!("x :- a{n}. -x :- b{n}."))
        + &lines(2_000, |n| format!("h{} :- h{n}.", n + 1))
        + "y :- h2000.\n";
    let repo = Sandbox::repo();
    repo.write("kb.lp", &old).commit("Add the rules");
    repo.write("kb.lp", old + "-y :- not h0.\n");
    for flags in [&[][..], &["--all"]] {
        repo.report(&[&["review", "--proposals", "0", "--clingo", "off"], flags].concat()).exits(0);
    }
}

#[test]
fn a_widening_needs_a_valid_input() {
    let rules = "q :- c.\n-q :- d, not g.\ng :- b(1).\n";
    let (old, new) = (format!("{rules}g :- t(1)."), format!("{rules}:- t(1)."));
    for flags in [&[][..], &["--clingo", "off"]] {
        let report = review(&[("kb.lp", &old)], &[("kb.lp", &new)], flags).exits(0);
        assert_eq!(report.diagnostics(), [""; 0]);
    }
}

#[test]
fn a_widening_whose_unfolding_never_ends_has_a_small_witness() {
    let new = "m(1,Y) :- e(X,Y).\nq :- b(X), not i(X).\nq :- e(X,Y), not m(Y,X).\n-q :- e(X,Y), not b(X).\n";
    let old = format!("{new}i(X) :- t(X).\n");
    let report = review(&[("kb.lp", &old)], &[("kb.lp", new)], &["--clingo", "off"]).exits(1);
    let witness = report.blocking()[0]["witness"].clone();
    let facts: String =
        witness.as_array().unwrap().iter().map(|fact| format!("{}.", text(fact))).collect();
    assert!(clingo::is_satisfiable(&(old + &facts)), "{facts}");
    assert!(!clingo::is_satisfiable(&format!("{new}{facts}")), "{facts}");
}

#[test]
fn a_call_gives_the_same_values_for_the_same_arguments() {
    for rules in [
        "x(P) :- a(P), @kind(P) = pet.\n-x(P) :- a(P), not pet(P).\npet(Q) :- a(Q), @kind(Q) = pet.",
        "x(P) :- tag(P,_).\n-x(P) :- b(P), not a(P).\ntag(P,@label(P)) :- a(P).",
    ] {
        assert_eq!(first_pair(rules).0, "refuted", "{rules}");
    }
    // It may give several values or none, and others for other arguments.
    for rules in [
        "x(P) :- a(P), @kind(P) = pet.\n-x(P) :- a(P), @kind(P) != pet.",
        "x(P) :- a(P).\n-x(P) :- b(P), not tag(P,_).\ntag(P,@label(P)) :- a(P).",
        "x(P) :- a(P), @kind(P,1) = pet.\n-x(P) :- a(P), not pet(P).\npet(Q) :- a(Q), @kind(Q,2) = pet.",
    ] {
        assert_eq!(first_pair(rules).0, "possible", "{rules}");
    }
}

#[test]
fn incremental_mode_counts_its_steps_from_one() {
    let rules = "on(0) :- a.\n#program step(t). -on(t) :- b(t).\n";
    assert_eq!(first_pair(&format!("{rules}#include <incmode>.")).0, "refuted");
    assert_eq!(first_pair(rules).0, "confirmed");
    let checked = rules.replace("step", "check") + "#include <incmode>.";
    assert_eq!(first_pair(&checked).0, "confirmed");
    let apart = check(&[("kb.lp", rules), ("main.lp", "#include <incmode>. c :- d.")], &["--all"]);
    assert_eq!(apart.each("verdict"), ["confirmed"]);
}

const LAMP: &str = "on(T+1) :- lit(T), step(T).\n-on(T+1) :- -on(T), step(T).\nlit(T) :- on(T).\n";

#[test]
fn a_pair_that_is_never_the_first_to_clash_is_refuted() {
    let robot = "at(L,T+1) :- at(L,T), stays(T).
        -at(K,T+1) :- at(L,T), stays(T), room(K), K != L.
        at(L,0) :- start(L).\n";
    for rules in [
        format!("{LAMP}on(0) :- a. -on(0) :- b."),
        format!("{robot}-at(K,T) :- at(L,T), room(K), K != L."),
        format!("{robot}:- at(K,T), at(L,T), K != L."),
    ] {
        let (verdict, reason) = first_pair(&rules);
        assert!(verdict == "refuted" && reason.contains("earlier step"), "{rules}\n{reason}");
    }
    assert_ne!(first_pair(robot).0, "refuted");
    // The first clash is still reported.
    embedded(&format!("{LAMP}on(0) :- a. -on(0) :- b.")).exits(1);
}

#[test]
fn induction_needs_every_earlier_clash_to_be_judged() {
    for rest in [
        "{ on(0) } :- a. -on(0) :- b.",
        "on(0) | off :- a. -on(0) :- b.",
        "#external on(0). -on(0) :- b.",
        "on(0). -on(0) :- b.",
        // A body looks ahead, so no step is the first.
        "on(0) :- a. -on(0) :- b. lit(T) :- on(T+1), step(T).",
    ] {
        assert_ne!(first_pair(&format!("{LAMP}{rest}")).0, "refuted", "{rest}");
    }
}

#[test]
fn induction_uses_no_constraint_on_the_same_step_or_from_elsewhere() {
    let rules = "on(T+1) :- on(T), push(T).\n-on(T+1) :- pull(T).\non(0) :- a.\n";
    assert_eq!(first_pair(&format!("{rules}:- on(T), pull(T).")).0, "refuted");
    assert_ne!(first_pair(&format!("{rules}:- on(T+1), pull(T).")).0, "refuted");
    let apart = check(&[("kb.lp", rules), ("other.lp", ":- on(T), pull(T).")], &[]);
    let conflicts = apart.list("conflicts");
    assert!(conflicts.iter().any(|conflict| conflict["rules"][0]["line"] == 1));
}

fn opposed(one: &str, other: &str, rest: &str) -> String {
    format!("x(P) :- p(P), {one}.\n-x(P) :- p(P), {other}.\n{rest}")
}

#[test]
fn an_aggregate_is_bounded_by_its_elements() {
    let (one_each, paid) = (":- c(P,A), c(P,B), A != B.", ":- c(P,A), A < 0.");
    for (one, other, rest) in [
        ("#count { C : c(P,C) } >= 3", "not c(P,_)", ""),
        ("#count { C : c(P,C) } = 0", "c(P,1)", ""),
        ("N = #count { C : c(P,C) }, N < 2", "c(P,1), c(P,2)", ""),
        ("#count { C : c(P,C) } > 1", "q", one_each),
        ("2 { a(P); b(P) }", "not a(P)", ""),
        ("#sum { C : c(P,C) } > 10", "not c(P,_)", ""),
        ("#sum { C : c(P,C) } < 10", "c(P,12)", paid),
        ("#sum+ { C : c(P,C) } < 10", "c(P,12)", ""),
        ("#sum { C : c(P,C) } > 10", "c(P,7)", one_each),
        ("#max { C : c(P,C) } < 5", "c(P,A), A > 7", ""),
        ("#min { C : c(P,C) } < 5", "C >= 5 : c(P,C)", ""),
        ("#min { C : c(P,C) } = 3", "not c(P,3)", ""),
    ] {
        assert_eq!(first_pair(&opposed(one, other, rest)).0, "refuted", "{one} against {other}");
    }
}

#[test]
fn the_embedded_tier_counts_and_adds() {
    for (one, other) in [
        ("#count { C : c(P,C) } >= 3", "c(P,_)"),
        ("#count { 1 : c(P,C) } < 2", "c(P,1), c(P,2)"),
        ("4000 < #sum { C : c(P,C) } < 5000", "q"),
        ("#sum { C : c(P,C) } < 10", "c(P,a)"),
        ("#min { C : c(P,C) } > 5", "not c(P,_)"),
        ("#max { C : c(P,C) } > 5", "c(P,2)"),
    ] {
        let rules = opposed(one, other, "");
        let conflict = embedded(&rules).only();
        assert_eq!(conflict["verdict"], "confirmed", "{rules}");
        let facts = conflict["witness"].as_array().unwrap().iter();
        let facts: String = facts.map(|fact| format!("{}.", text(fact))).collect();
        assert!(!clingo::is_satisfiable(&(rules + &facts)), "{facts}");
    }
    // A negative weight can make up for a large one.
    let rules = opposed("#sum { C : c(P,C) } < 10", "c(P,12)", "");
    assert_ne!(first_pair(&rules).0, "refuted");
}

#[test]
fn no_step_lies_before_the_first() {
    let rules = "on(T+1) :- on(T), stays(T).\n-on(0) :- b.\n";
    assert_eq!(first_pair(&format!("{rules}on(0) :- a, not b.")).0, "refuted");
    assert_eq!(first_pair(&format!("{}on(1) :- a.", rules.replace('0', "1"))).0, "refuted");
    for start in ["on(-3) :- a.", "on(T) :- a(T).", "on(0) :- a. on(T-1) :- on(T), back(T)."] {
        assert_eq!(first_pair(&format!("{rules}{start}")).0, "confirmed", "{start}");
    }
}
