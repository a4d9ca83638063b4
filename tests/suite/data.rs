//! Rules over thousands of facts.

use serde_json::Value;

use crate::support::Outcome;
use crate::support::clingo::is_satisfiable;
use crate::support::findings::{check, review, text};
use crate::support::rules::lines;

const SEXES: &str = "-male(X) :- female(X).\n-female(X) :- male(X).\n";

fn people(count: usize) -> String {
    lines(count, |n| format!("male(m{n}). female(f{n}). age(m{n},{}).", n % 90))
}

/// The first rule of each conflict that blocks.
fn blocking(report: &Outcome) -> Vec<String> {
    let conflicts = report.list("conflicts").into_iter();
    let blocking = conflicts.filter(|conflict| conflict["blocks"] == true);
    blocking.map(|conflict| text(&conflict["rules"][0]["text"]).to_owned()).collect()
}

fn assert_breaks(program: &str, conflict: &Value) {
    let facts = conflict["witness"].as_array().unwrap().iter();
    let input: String = facts.map(|fact| format!("{}.", text(fact))).collect();
    assert!(is_satisfiable(program) && !is_satisfiable(&format!("{program}{input}")), "{input}");
}

#[test]
fn each_of_many_facts_against_a_rule_gets_its_witness() {
    let program = people(1_200) + SEXES + ":- age(X,A), age(X,B), A != B.\n";
    let report = check(&[("kb.lp", &program)], &["--clingo", "off"]).exits(0);
    assert_eq!(report.each("verdict"), ["confirmed"; 2_400]);
    report.list("conflicts").iter().step_by(799).for_each(|found| assert_breaks(&program, found));
}

#[test]
fn the_one_fact_that_clashes_blocks_wherever_it_stands() {
    let data = people(1_200);
    let broken = format!("{data}female(m1100).\n");
    let report =
        review(&[("a.lp", &data), ("b.lp", SEXES)], &[("a.lp", &broken), ("b.lp", SEXES)], &[]);
    assert_eq!(blocking(&report.exits(1)), ["male(m1100).", "female(m1100)."]);

    let files: Vec<(String, String)> = (0..300)
        .map(|file| (format!("{file}.lp"), lines(4, |n| format!("male(m{file}_{n})."))))
        .chain([("rules.lp".into(), format!("{SEXES}female(m299_3)."))])
        .collect();
    let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    assert_eq!(blocking(&check(&files, &[])), ["male(m299_3).", "-female(X) :- male(X)."]);
}

#[test]
fn a_clash_that_turns_on_an_aggregate_is_found_among_thousands_of_facts() {
    let data = lines(2_500, |n| format!("active(p{n}). member(p{n}). warning(p{n},1)."));
    let program = data + "-active(X) :- member(X), #count { Y : warning(X,Y) } >= 3.\n";
    let report = check(&[("kb.lp", &program)], &[]).exits(0);
    assert_eq!(report.list("conflicts").len(), 2_500);
    assert_breaks(&program, &report.list("conflicts")[0]);
    let broken = program + "warning(p2345,2). warning(p2345,3).\n";
    assert_eq!(blocking(&check(&[("kb.lp", &broken)], &[])), ["active(p2345)."]);
}

#[test]
fn too_many_facts_against_rules_are_thinned_out_but_none_that_blocks() {
    let program = lines(3_000, |n| format!("p(a{n})."))
        + &lines(3_000, |n| format!("-p(X) :- b{n}(X)."))
        + "b2998(a2999).";
    let report = check(&[("kb.lp", &program)], &[]).exits(1);
    assert_eq!(blocking(&report), ["p(a2999)."]);
    assert_eq!((&report.json()["truncated"], report.diagnostics()), (&true.into(), vec![]));
}

#[test]
fn data_does_not_take_the_steps_of_the_rules_beside_it() {
    let rules = "adult(X) :- age(X,A), A >= 18.\nvotes(X) :- adult(X).\n-votes(X) :- barred(X).\n";
    let program = people(1_200) + SEXES + rules;
    let report = check(&[("kb.lp", &program)], &["--clingo", "off"]);
    let conflicts = report.exits(1).list("conflicts");
    assert_breaks(&program, conflicts.iter().find(|found| found["blocks"] == true).unwrap());
}

#[test]
fn a_sum_over_data_is_searched_in_both_directions() {
    let incomes =
        lines(60, |n| format!("member(p{n},h{}). income(p{n},{}).", n / 3, 1_009 + 137 * n));
    for bound in ["S < 9000", "S > 100000"] {
        let program = format!(
            "{incomes}household(H) :- member(_,H).
            total(H,S) :- household(H), S = #sum {{ I,P : member(P,H), income(P,I) }}.
            aided(P) :- member(P,H), total(H,S), {bound}.
            -aided(P) :- owns_home(P).\n"
        );
        assert_breaks(&program, &check(&[("kb.lp", &program)], &["--time-limit", "60"]).only());
    }
}

#[test]
fn the_last_of_many_facts_blocks_whatever_its_clash_turns_on() {
    let data = lines(700, |n| format!("male(p{n}). c(p{n}). ban(p{n})."));
    let counted = "-male(X) :- c(X), #count { Y : k(X,Y) } > 1. k(z,1..2).";
    for rules in [
        "{ a(X) } :- c(X). -male(X) :- a(X). :- must(X), not a(X). :- a(X), ban(X). must(z)."
            .into(),
        "1 { a(X); b(X) } 1 :- c(X). -male(X) :- a(X). :- b(z).".into(),
        format!("#program check. {counted}"),
    ] {
        let program = format!("{data}male(z). c(z).\n{rules}");
        let report = check(&[("kb.lp", &program)], &["--time-limit", "60"]);
        assert_eq!(blocking(&report), ["male(z)."], "{rules}");
    }
}

#[test]
fn a_single_fact_reaches_clingo_among_many_other_pairs() {
    let program = lines(3_000, |n| format!("c(p{n})."))
        + "male(z). c(z). k(z,1..2).\n-male(X) :- c(X), #count { Y : k(X,Y) } > 1.\n"
        + &lines(3_000, |n| format!("x{n} :- y{n}. -x{n} :- z{n}. :- y{n}, z{n}."));
    assert_eq!(blocking(&check(&[("kb.lp", &program)], &[])), ["male(z)."]);
}

#[test]
fn a_fact_in_a_part_is_not_thinned_out() {
    let program = lines(120, |n| format!("male(p{n})."))
        + &lines(200, |n| format!("-male(X) :- f{n}(X)."))
        + "f7(z).\n#program extra.\nmale(z).";
    assert_eq!(blocking(&check(&[("kb.lp", &program)], &[])), ["-male(X) :- f7(X)."]);
}

#[test]
fn a_count_reaches_its_bound_beside_a_sum() {
    for data in ["", "item(a,5000)."] {
        let program = format!(
            "t(S) :- S = #sum {{ W,X : item(X,W) }}. {{ c }}. {data}
            :- not c, #count {{ X : item(X,_) }} >= 5. p :- t(S), c. -p :- b."
        );
        assert_breaks(&program, &check(&[("kb.lp", &program)], &["--time-limit", "60"]).only());
    }
}
