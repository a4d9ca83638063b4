//! Inputs that are too large to treat in full end with a report that says so.

use crate::support::findings::check;
use crate::support::{Outcome, Sandbox};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

fn checked(text: &str) -> Outcome {
    check(&[("kb.lp", text)], &["--time-limit", "1"])
}

#[test]
fn a_report_lists_ten_thousand_conflicts() {
    let report =
        check(&[("kb.lp", &lines(3_000, |n| format!("x :- a{n}. -x :- b{n}.")))], &["--syntactic"])
            .exits(1)
            .json();
    assert_eq!(report["conflicts"].as_array().unwrap().len(), 10_000);
    assert_eq!(report["truncated"], true);
    assert!(report["left_out"][0].as_str().unwrap().contains("more conflicts"));
}

#[test]
fn a_rule_against_three_thousand_gets_the_short_proposal() {
    let sandbox = Sandbox::folder();
    sandbox.write("kb.lp", format!("x :- a.\n{}", lines(3_000, |n| format!("-x :- b{n}."))));
    let report = sandbox.report(&["check", "--proposals", "1"]).exits(1);
    assert_eq!(report.list("proposals")[0]["replacement"], "x :- a, not -x.");
    assert_eq!(report.json()["truncated"], true);
}

#[test]
fn an_interval_of_two_billion_is_not_unrolled() {
    assert_eq!(checked("p(1..2000000000). -p(1999999999) :- a.").each("verdict"), ["confirmed"]);
    assert_eq!(
        checked("n(1..2000000000). p(X) :- n(X). -p(X) :- a(X).").each("verdict"),
        ["confirmed"]
    );
    checked("p(1..2000000000). -p(0) :- a.").exits(0);
}

#[test]
fn a_chain_of_fifty_thousand_helpers_is_followed() {
    let chain = lines(50_000, |n| format!("h{} :- h{n}.", n + 1));
    checked(&format!("{chain}x :- h50000. -x :- not h0.")).exits(0);
    assert_eq!(
        checked(&format!("{chain}x :- h50000. -x :- a.")).only()["witness"],
        serde_json::json!(["a", "h0"])
    );
}

#[test]
fn endless_grounding_leaves_the_conflict_possible() {
    let report = checked("n(0). n(X+1) :- n(X). x :- #count { X : n(X) } > 5. -x :- a.").exits(1);
    assert_eq!(report.each("verdict"), ["possible"]);
    assert!(report.each("reason")[0].contains("time"));
}

#[test]
fn terms_that_double_are_not_followed_to_the_end() {
    let helpers = |step: fn(usize) -> String| {
        format!("h0(X) :- a(X).\n{}p(X) :- h40(X). -p(X) :- b(X).", lines(40, step))
    };
    let equations = lines(40, |n| format!(", X{} = f(X{n},X{n})", n + 1));
    for text in [
        "n(z). n(f(X,Y)) :- n(X), n(Y). p(X) :- n(X), a. -p(X) :- n(X), b.".into(),
        helpers(|n| format!("h{}(f(X,X)) :- h{n}(X).", n + 1)),
        helpers(|n| format!("h{}(X) :- h{n}(f(X,X)).", n + 1)),
        format!("p(X40) :- a(X0){equations}. -p(X) :- b(X)."),
    ] {
        let report = Sandbox::folder().write("kb.lp", text).report(&["check", "--clingo", "off"]);
        assert_eq!(report.exits(1).list("conflicts").len(), 1);
    }
}

#[test]
fn a_statement_with_too_many_pools_is_refused() {
    let pools = ["(1;2;3;4;5;6;7;8;9;10)"; 9].join(",");
    let report = checked(&format!("p({pools}). x :- a. -x :- b.")).exits(2).says("100000 rules");
    assert_eq!(report.each("verdict"), ["confirmed"]);
}

#[test]
fn terms_nested_a_thousand_deep_are_analysed() {
    let nested =
        |depth: usize, inner: &str| format!("{}{inner}{}", "f(".repeat(depth), ")".repeat(depth));
    let text = |depth: usize| {
        format!("p({}) :- a(X). -p({}) :- b.", nested(depth, "X"), nested(depth, "1"))
    };
    assert_eq!(checked(&text(990)).only()["witness"], serde_json::json!(["a(1)", "b"]));
    checked(&text(100_000)).exits(2).says("1000 levels");
}

#[test]
fn huge_rules_get_a_verdict_and_no_proposals() {
    let list = |name: &str, range: std::ops::Range<usize>, gap: &str| {
        range.map(|n| format!("{name}{n}")).collect::<Vec<_>>().join(gap)
    };
    let long = format!("x :- {}.\n-x :- b.", list("a", 0..2_100, ", "));
    let pooled =
        format!("p({}) :- a.\n-p({}) :- b.", list("", 0..600, ";"), list("", 599..1_200, ";"));
    let multiplied = format!("x :- {}.\n-x :- b.", ["a(1;2)"; 12].join(", "));
    for text in [long, pooled, multiplied] {
        let report = Sandbox::folder()
            .write("kb.lp", text)
            .report(&["check"])
            .exits(1)
            .says("kb.lp:2 has no proposals");
        assert_eq!(
            (report.each("verdict"), report.list("proposals")),
            (vec!["confirmed".into()], vec![])
        );
    }
}
