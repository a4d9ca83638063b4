//! Each `refuted` of a random program, against what clingo finds on every small input.

use fastrand::Rng;
use serde_json::Value;

use super::programs::pick;
use super::{facts, seeds};
use crate::support::clingo;
use crate::support::findings::{check, text};

/// Rules as a head and a body. Only `x` has two signs.
type Rules = Vec<(&'static str, String)>;

/// What clingo reads in the place of a call, whose values are chosen like an input.
const CALLS: [(&str, &str); 3] = [
    ("@f(X) = 1", "call(X,1)"),
    ("@f(X) != 1", "call(X,V), V != 1"),
    ("not a(@f(X))", "call(X,W), not a(W)"),
];

fn body(rng: &mut Rng, binder: &str, literals: &[&str], most: usize) -> String {
    let literals: Vec<&str> = (0..rng.usize(1..=most)).map(|_| pick(rng, literals)).collect();
    format!("{binder}; {}", literals.join("; "))
}

fn over_steps(rng: &mut Rng) -> Rules {
    let literals = [
        "x(X,T)",
        "x(X,T)",
        "-x(X,T)",
        "h(X,T)",
        "h(X,T)",
        "not x(X,T)",
        "not h(X,T)",
        "x(Y,T); Y != X",
        "r(X,T)",
        "not r(X,T)",
        "x(X,T-1)",
        "not -x(X,T+1)",
    ];
    let (head, denial) = pick(rng, &[("-x(X,0)", "b(X)"), ("-x(X,T)", "c(X); x(Y,T); Y != X")]);
    let mut rules = vec![
        ("x(X,0)", "a(X)".to_owned()),
        (head, denial.to_owned()),
        ("h(X,T)", body(rng, "c(X); x(X,T)", &["r(X,T)", "b(X)", "c(X)", "c(X)"], 1)),
        ("x(X,T+1)", body(rng, "c(X); step(T)", &["h(X,T)", "x(X,T)", "x(X,T); r(X,T)"], 1)),
        ("-x(X,T+1)", body(rng, "c(X); step(T)", &["-x(X,T)", "x(Y,T); Y != X", "r(X,T)"], 1)),
    ];
    let heads = [
        "x(X,T+1)",
        "-x(X,T+1)",
        "-x(X,T)",
        "h(X,T)",
        "h(X,T-1)",
        "x(X,T-1)",
        "-x(X,0)",
        "{ x(X,T) }",
        "",
        "",
    ];
    for _ in 0..rng.usize(..3) {
        rules.push((pick(rng, &heads), body(rng, "c(X); step(T)", &literals, 2)));
    }
    rules.extend([("step(T)", "T = 0..2".into()), ("c(X)", "X = 1..2".into())]);
    rules
}

/// Two rules for each sign, and a helper, over these literals.
fn flat(rng: &mut Rng, literals: &[&str]) -> Rules {
    let with_helper = [literals, &["h(X)", "not h(X)", "not h(X)"]].concat();
    let mut rules = vec![("h(X)", body(rng, "a(X)", literals, 1))];
    rules.extend(
        ["x(X)", "x(X)", "-x(X)", "-x(X)"].map(|head| (head, body(rng, "a(X)", &with_helper, 2))),
    );
    let constraint = pick(rng, &["r(X,Y); r(X,Z); Y != Z", "r(X,Y); Y < 0", "r(X,2); b(X)", "d"]);
    rules.push(("", constraint.to_owned()));
    rules
}

fn with_aggregates(rng: &mut Rng) -> Rules {
    let mut aggregate = || {
        let function = pick(rng, &["#count", "#count", "#sum", "#sum", "#sum+", "#min", "#max"]);
        let elements = pick(
            rng,
            &[
                "Z : r(X,Z)",
                "Z : r(X,Z)",
                "Z : r(X,Z), not b(Z)",
                "1 : r(X,Z)",
                "Z+1 : r(X,Z)",
                "Z,1 : r(X,Z); Z : b(Z)",
            ],
        );
        let (naf, relation) =
            (pick(rng, &["", "", "not "]), pick(rng, &["<", "<=", "=", "!=", ">", ">="]));
        format!("{naf}{function} {{ {elements} }} {relation} {}", rng.i8(-1..4))
    };
    let aggregates = [aggregate(), aggregate(), aggregate(), aggregate()];
    let plain =
        ["not r(X,_)", "r(X,2)", "r(X,1); r(X,2)", "not b(_)", "2 { r(X,1); b(X); not r(X,2) }"];
    flat(rng, &[&aggregates.each_ref().map(String::as_str)[..], &plain].concat())
}

fn with_calls(rng: &mut Rng) -> Rules {
    flat(rng, &[&CALLS.map(|(call, _)| call)[..], &["b(X)"]].concat())
}

/// Helpers with one rule or two, whose heads may not be what their readers pass on.
fn with_helpers(rng: &mut Rng) -> Rules {
    let literals =
        ["b(X)", "not b(X)", "b(X)", "not b(X)", "-g(X)", "g(X)", "r(X,1)", "not r(X,1)"];
    let mut rules = vec![("g(X)", "r(X,2)".to_owned()), ("-g(X)", "r(X,3)".to_owned())];
    for heads in [["h(X)", "h(X)", "h(X+1)", "h(1)"], ["k(X)", "k(X)", "k(X)", "k(X+1)"]] {
        for _ in 0..pick(rng, &[1, 1, 1, 2]) {
            rules.push((pick(rng, &heads), body(rng, "a(X)", &literals, 2)));
        }
    }
    for head in ["x(X)", "x(X)", "-x(X)", "-x(X)"] {
        let binder = pick(rng, &["h(X)", "k(X)", "h(X)", "k(X)", "a(X); h(Y)", "h(X+1)"]);
        rules.push((head, body(rng, binder, &["a(X)", "a(X)", "b(X)", "not k(X)"], 1)));
    }
    rules
}

fn printed(rules: &Rules) -> String {
    rules.iter().map(|(head, body)| format!("{head} :- {body}.\n")).collect()
}

fn without_calls(text: &str) -> String {
    CALLS.iter().fold(text.to_owned(), |text, (call, relation)| text.replace(call, relation))
}

/// Whether some input makes a refuted pair fire where its proof says that it cannot.
fn has_counterexample(rules: &Rules, conflicts: &[Value]) -> bool {
    let mut program = printed(rules);
    for (line, (head, body)) in (1..).zip(rules) {
        if let Some(arguments) = head.trim_start_matches('-').strip_prefix('x') {
            program += &format!("fires({line},at{arguments}) :- {body}.\n");
        }
    }
    for conflict in conflicts.iter().filter(|conflict| conflict["kind"] == "complementary") {
        let [one, other] = [0, 1].map(|side| &conflict["rules"][side]["line"]);
        let head = match text(&conflict["verdict"]) {
            "refuted" if text(&conflict["reason"]).contains("earlier step") => "later",
            "refuted" => "wrong",
            _ => "live",
        };
        program += &format!("{head} :- fires({one},A), fires({other},A).\n");
    }
    program += "wrong :- later, not live. :- not wrong.
        { a(1..2); b(1..2); r(1..2,(-1;0;1;2;3;z)); call(1..2,1..2) }.";
    clingo::is_satisfiable(&without_calls(&program).replace("-x(", "minus_x("))
}

/// `telling` picks the refutations that are of the kind under test.
fn run(generate: fn(&mut Rng) -> Rules, telling: &str, one_in: usize) {
    let mut proofs = 0;
    for seed in seeds().take(seeds().count().div_ceil(one_in)) {
        let rules = generate(&mut Rng::with_seed(seed));
        let program = printed(&rules);
        let conflicts =
            check(&[("kb.lp", &program)], &["--all", "--clingo", "off"]).list("conflicts");
        assert!(!has_counterexample(&rules, &conflicts), "seed {seed}\n{program}{conflicts:#?}");
        for conflict in &conflicts {
            let is_telling =
                conflict["verdict"] == "refuted" && conflict.to_string().contains(telling);
            proofs += usize::from(is_telling);
            if conflict["verdict"] == "confirmed" {
                let replay = without_calls(&program) + &facts(conflict).concat();
                assert!(!clingo::is_satisfiable(&replay), "seed {seed}\n{replay}");
            }
        }
    }
    assert!(proofs > 0, "the seeds test nothing");
}

#[test]
fn by_induction_on_the_step() {
    // A recursion that stays open takes all its fuel, so these get a third of the seeds.
    run(over_steps, "earlier step", 3);
}

#[test]
fn about_aggregates() {
    run(with_aggregates, "#", 1);
}

#[test]
fn about_calls() {
    run(with_calls, "@", 1);
}

/// Only `--all` needs a proof for each pair, so it holds the short cut to the prover's verdicts.
#[test]
fn by_the_features_of_helpers() {
    run(with_helpers, "", 1);
    for seed in seeds() {
        let program = printed(&with_helpers(&mut Rng::with_seed(seed)));
        let live = |flags: &[&str]| -> Vec<Value> {
            let conflicts = check(&[("kb.lp", &program)], flags).list("conflicts").into_iter();
            conflicts
                .filter(|own| own["verdict"] != "refuted")
                .map(|own| own["id"].clone())
                .collect()
        };
        assert_eq!(
            live(&["--clingo", "off"]),
            live(&["--all", "--clingo", "off"]),
            "seed {seed}\n{program}"
        );
    }
}
