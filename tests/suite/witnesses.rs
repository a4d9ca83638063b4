//! Witnesses that an author would recognise, and that plain clingo confirms.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::clingo::is_satisfiable;
use crate::support::findings::{check, text};
use crate::support::rules::lines;

/// A loaded machine must not decide a verdict.
const PATIENT: [&str; 2] = ["--time-limit", "180"];

fn only(program: &str) -> Value {
    check(&[("kb.lp", program)], &PATIENT).only()
}

fn facts(conflict: &Value) -> Vec<&str> {
    let witness = conflict["witness"].as_array();
    witness.unwrap_or_else(|| panic!("no witness: {conflict:#}")).iter().map(text).collect()
}

fn with(program: &str, facts: &[&str]) -> String {
    facts.iter().map(|fact| format!("{fact}.\n")).chain([program.to_owned()]).collect()
}

/// The witness leaves no answer set, and needs each of its facts for that.
#[track_caller]
fn assert_breaks(program: &str, conflict: &Value) {
    let facts = facts(conflict);
    assert!(!is_satisfiable(&with(program, &facts)), "{facts:?}\n{program}");
    for at in 0..facts.len() {
        let fewer = [&facts[..at], &facts[at + 1..]].concat();
        assert!(is_satisfiable(&with(program, &fewer)), "{facts:?} without {at}\n{program}");
    }
}

#[test]
fn a_call_that_the_clash_does_not_need_stands_in_no_way() {
    let rules = "goal(open). goal(safely(G)) :- goal(G), @name(G) != \"safely\".
        does(A,T) :- did(A,T). does(G,T) :- goal(G), time(T), not does(stop,T).
        { does(wait,T) } :- time(T).
        lit(T+1) :- does(on,T). -lit(T+1) :- does(off,T).";
    let conflict = only(rules);
    assert_eq!(conflict["verdict"], "confirmed");
    for meaning in ["G = open", "#false"] {
        let program = rules.replace("@name(G) != \"safely\"", meaning);
        assert!(!is_satisfiable(&with(&program, &facts(&conflict))));
    }
}

#[test]
fn a_call_leaves_open_only_the_atoms_that_fit_its_rule() {
    let rules = |head| {
        format!("{head} :- Y = @f(). h(on) :- g. {{ g }}. :- g, b. x :- b, not h(on). -x :- c.")
    };
    let conflict = only(&rules("h(tag(Y))"));
    assert_breaks(&rules("h(tag(Y))").replace("@f()", "on"), &conflict);
    assert_eq!(only(&rules("h(Y)"))["verdict"], "possible");
}

#[test]
fn a_clash_that_a_call_can_prevent_has_no_witness() {
    for rules in [
        "h(@f(X)) :- a(X). x :- h(_). -x :- b.",
        "h(Y) :- Y = @f(). x :- a, not h(1). -x :- b.",
        "h(Y) :- Y = @f(). :- a, h(1). x :- a. -x :- b.",
        "h(Y) :- Y = @f(). x :- a, #count { X : h(X) } < 2. -x :- b.",
        "h(Y) :- Y = @f(). { t }. x :- t. -x :- b. :- not t, h(1).",
        "h :- &t { 1 }. x :- a, not h. -x :- b.",
    ] {
        let conflict = only(rules);
        assert_eq!(conflict["verdict"], "possible", "{rules}");
        assert!(text(&conflict["reason"]).contains("kb.lp:1"), "{rules}: {conflict:#}");
    }
}

/// Random rules over a helper that a call fills. A witness must hold under each meaning of the call.
#[test]
fn a_witness_holds_whatever_the_calls_give() {
    let (mut confirmed, mut possible) = (0, 0);
    for seed in 0..56 {
        let mut rng = Rng::with_seed(seed);
        let mut body = |atoms: &[&str]| {
            let mut literal = || {
                let atom = atoms[rng.usize(..atoms.len())];
                match rng.usize(..6) {
                    0 | 1 => format!("not {atom}(X)"),
                    2 => format!("#count {{ Y : {atom}(Y) }} >= 2"),
                    _ => format!("{atom}(X)"),
                }
            };
            format!("d(X), {}, {}", literal(), literal())
        };
        let rules = [
            "c(Y) :- d(X), Y = @f(X). c(X) :- e(X). { g(X) } :- d(X).".to_owned(),
            format!("h(X) :- {}.", body(&["a", "b", "c", "g"])),
            format!("h(X) :- {}.", body(&["a", "c", "h"])),
            format!(":- {}, b(X).", body(&["a", "c", "g"])),
        ]
        .join("\n");
        let (one, other) = (body(&["a", "c", "h"]), body(&["b", "g", "h"]));
        let program = format!("{rules}\nx(X) :- {one}.\n-x(X) :- {other}.\n");
        for conflict in check(&[("kb.lp", &program)], &PATIENT).list("conflicts") {
            possible += usize::from(conflict["verdict"] == "possible");
            if conflict["verdict"] != "confirmed" || !conflict["constraint"].is_null() {
                continue;
            }
            confirmed += 1;
            for meaning in ["Y = 1..0", "Y = X", "Y = (X;0;1;x)", "d(Y), Y != X"] {
                let run = |text: &str| {
                    is_satisfiable(&with(&text.replace("Y = @f(X)", meaning), &facts(&conflict)))
                };
                assert!(!run(&program), "seed {seed}, {meaning}: {conflict:#}\n{program}");
            }
        }
    }
    assert!(confirmed >= 4 && possible >= 4, "{confirmed} confirmed, {possible} possible");
}

#[test]
fn a_syntax_error_taints_only_what_it_may_derive() {
    let rules = "h(X) :- d(X), 2 { a(X,Y) }. h(X) :- k(X). { t }. x(X) :- h(X). -x(X) :- b(X).\n";
    assert_eq!(only(&format!("{rules}k(X) :- ,."))["verdict"], "confirmed");
    let guarded = rules.replace("b(X)", "b(X), not k(X)");
    assert_eq!(only(&format!("{guarded}k(X) :- ,."))["verdict"], "possible");
}

#[test]
fn a_sum_lands_between_its_bounds() {
    for rules in [
        "x(P) :- person(P), 4000 < #sum { A,I : income(P,I,A) } < 5000.",
        "total(P,S) :- person(P), S = #sum { A,I : income(P,I,A) }. x(P) :- total(P,S), S >= 4000, S <= 5000.",
        "x(P) :- person(P), S = #sum { A,I : income(P,I,A) }, 4000 < S, S < 5000. :- income(_,_,A), A > 3000.",
        "x(P) :- person(P), 4000 <= #sum { 700,I : owns(P,I) } <= 5000.",
        "x(P) :- person(P), M = #max { A : income(P,A) }, M > 4000, M < 5000.",
        "x(P) :- person(P), 17 < #min { A : age(P,A) } < 21.",
        "child(P,C) :- parent(C,P). x(P) :- person(P), #count { C : child(P,C) } = 7.",
    ] {
        let program = format!("{rules} -x(P) :- abroad(P).");
        assert_breaks(&program, &only(&program));
    }
}

#[test]
fn random_aggregates_get_witnesses_that_plain_clingo_confirms() {
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let (function, low) = match rng.usize(..4) {
            0 => ("#count", rng.i32(0..9)),
            kind => (["#sum", "#min", "#max"][kind - 1], rng.i32(-50..90_000)),
        };
        let (aggregate, high) = (format!("{function} {{ W,I : w(P,I,W) }}"), low + rng.i32(2..900));
        let rules = match rng.usize(..3) {
            0 => format!("x(P) :- p(P), {low} < {aggregate} < {high}."),
            1 => format!("x(P) :- p(P), S = {aggregate}, {low} <= S, S <= {high}."),
            _ => format!("t(P,S) :- p(P), S = {aggregate}. x(P) :- t(P,S), S > {low}, S < {high}."),
        };
        let program = format!("{rules} -x(P) :- q(P).");
        assert_breaks(&program, &only(&program));
    }
}

#[test]
fn a_witness_has_the_names_and_the_sorts_of_the_data() {
    for (data, rules, witness) in [
        (
            "likes(ada,bo).",
            "l(P) :- likes(P,_). x(P) :- late(P), not ill(P). ill(P) :- l(P), flu(P). -x(P) :- away(P).",
            Some(json!(["away(ada)", "late(ada)"])),
        ),
        (
            "id(\"A7\").",
            "x(I) :- lost(I), not id(I). -x(I) :- found(I).",
            Some(json!(["found(\"i\")", "lost(\"i\")"])),
        ),
        (
            "",
            "x(T) :- a(T), last(H), T < H, not b(T+1). -x(T) :- c(T).",
            Some(json!(["a(0)", "c(0)", "last(1)"])),
        ),
        (
            "",
            "x(T) :- on(T-1), step(T). -x(T) :- off(T).",
            Some(json!(["off(1)", "on(0)", "step(1)"])),
        ),
    ] {
        let program = format!("{data} {rules}");
        let conflict = only(&program);
        assert_breaks(&program, &conflict);
        assert!(witness.is_none_or(|witness| conflict["witness"] == witness), "{conflict:#}");
    }
}

#[test]
fn the_search_starts_from_an_instance() {
    let rules = "step(0..2). { go(R,A,B,T) : robot(R), road(A,B) } 1 :- step(T), T < 2.
        at(R,A,0) :- start(R,A). at(R,B,T+1) :- go(R,A,B,T). :- go(R,A,_,T), not at(R,A,T).
        at(R,A,T+1) :- at(R,A,T), step(T+1), not -at(R,A,T+1).
        -at(R,A,T+1) :- go(R,A,_,T).
        docked(R,T) :- at(R,A,T), dock(A). -docked(R,T) :- at(R,A,T), blocked(A).";
    let instance =
        "robot(r2). start(r2,hall). road(hall,lab). road(lab,hall). dock(hall). blocked(lab).";
    let files = [
        ("kb.lp", rules),
        ("cases/one.lp", instance),
        ("rulewarden.toml", "instances = [\"cases/*.lp\"]"),
    ];
    let conflicts = check(&files, &PATIENT).list("conflicts");
    let docked =
        conflicts.iter().find(|it| text(&it["rules"][0]["text"]).starts_with("docked")).unwrap();
    assert_breaks(rules, docked);
    let is_familiar = |fact: &&str| {
        fact.split(['(', ',', ')']).all(|word| instance.contains(word) && word.len() != 1)
    };
    assert!(facts(docked).iter().all(is_familiar), "{docked:#}");
}

#[test]
fn a_choice_over_large_tables_is_searched_in_a_corner() {
    let tables = lines(150, |n| format!("person(p{n}). room(r{n}). door(d{n})."));
    let rules = "1 { seeks(P,R,D) : person(P), room(R), door(D); waits } 1.
        seen(P) :- seeks(P,_,_). -seen(P) :- hides(P).";
    assert_eq!(only(&(tables + rules))["verdict"], "prunes");
}

#[test]
fn a_choice_that_needs_its_far_values_gets_them() {
    let tables = lines(40, |n| format!("task(t{n}). can(t{n},w{n}). "));
    let program = tables
        + "1 { does(T,W) : can(T,W) } 1 :- task(T). busy(W) :- does(_,W). -busy(W) :- ill(W).";
    assert_breaks(&program, &only(&program));
}

#[test]
fn a_clash_before_the_first_step_does_not_block() {
    let rules = "-on(0) :- off.\n#program step(t).\non(t+1) :- push(t).";
    let report = check(&[("kb.lp", rules)], &PATIENT).exits(0).says("step(-1)");
    assert_eq!(report.each("verdict"), ["confirmed"]);
    check(&[("kb.lp", &rules.replace("-on(0)", "-on(1)"))], &PATIENT).exits(1);
}

#[test]
fn a_horizon_without_a_value_is_asked_for() {
    let rules = "step(0..last). x(T) :- step(T), a(T). -x(T) :- b(T).";
    let report = check(&[("kb.lp", rules)], &PATIENT).says("`last`").says("constants");
    assert_eq!(report.each("verdict"), ["possible"]);
    let conflict = check(&[("kb.lp", rules)], &["-c", "last=2"]).only();
    assert_breaks(&format!("#const last=2. {rules}"), &conflict);
}

#[test]
fn a_shared_pair_is_confirmed_whichever_program_lets_it_clash() {
    let axioms = "{ tick(T) } :- step(T). at(P,T+1) :- at(P,T), step(T), not -at(P,T+1).
at(P,T+1) :- go(P,T), step(T), not shut(P). -at(P,T+1) :- leave(P,T), step(T). :- tick(T), go(_,T).";
    let table =
        |name| format!("[[program]]\nname = '{name}'\nfiles = ['axioms.lp', '{name}.lp']\n");
    for order in [["open", "scripted"], ["scripted", "open"]] {
        let config = order.map(table).concat();
        let files = [
            ("axioms.lp", axioms),
            ("open.lp", "shut(P) :- locked(P)."),
            ("scripted.lp", "shut(P) :- P = @shut()."),
            ("rulewarden.toml", &config),
        ];
        let conflict = check(&files, &[]).only();
        assert_breaks(&format!("{axioms} {}", files[1].1), &conflict);
    }
}
