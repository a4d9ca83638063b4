//! Inputs that are too large to treat in full end with a report that says so.

use crate::support::findings::check;
use crate::support::rules::lines;
use crate::support::{Outcome, Sandbox};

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

/// Rules for `x(X)` and for `-x(X)`, in which `N` stands for the rule's number.
fn opposed(count: usize, [one, other]: [&str; 2], rest: &str) -> String {
    let side = |rule: &str| lines(count, |n| rule.replace('N', &n.to_string()));
    format!("{}{}{rest}", side(one), side(other))
}

#[test]
fn three_thousand_against_three_thousand_are_refuted_by_what_they_share() {
    let ages = ":- age(X,A), age(X,B), A != B.";
    for (rules, rest) in [
        (
            ["x(X) :- aN(X), h(X).", "-x(X) :- bN(X), g(X)."],
            "h(X) :- c(X). g(X) :- d(X), not c(X).",
        ),
        (["x(X) :- hN(X). hN(X) :- aN(X), c(X).", "-x(X) :- gN(X). gN(X) :- bN(X), not c(X)."], ""),
        (["x(X) :- aN(X), not -x(X).", "-x(X) :- bN(X)."], ""),
        (["x(X) :- aN(X), age(X,A), A < 18.", "-x(X) :- bN(X), age(X,A), A >= 18."], ages),
        (["k(X) :- aN(X), c(X).", "l(X) :- bN(X), d(X)."], ":- k(X), l(X). :- c(X), d(X)."),
    ] {
        assert_eq!(checked(&opposed(3_000, rules, rest)).exits(0).json()["truncated"], false);
    }
}

#[test]
fn a_proof_for_many_pairs_covers_no_rule_that_lacks_its_grounds() {
    let rules = ["x :- aN, c.", "-x :- bN, d."];
    let stray = opposed(80, rules, ":- c, d. x :- e.");
    assert_eq!(check(&[("kb.lp", &stray)], &[]).each("verdict"), ["confirmed"; 80]);

    // The constraint comes only with the rules of its own file.
    let (ones, others) = (opposed(40, [rules[0], ""], ""), opposed(80, ["", rules[1]], ""));
    let guarded = ones.replace("- a", "- f") + ":- c, d.";
    let report = check(&[("a.lp", &guarded), ("b.lp", &ones), ("c.lp", &others)], &[]);
    assert_eq!(report.each("verdict"), ["possible"; 40 * 80]);

    // Helpers of opposite signs are in conflict themselves.
    let rules = ["x :- aN, h.", "-x :- bN, g."];
    let looped = opposed(80, rules, "h :- y. g :- -y. y :- c. -y :- d. y :- x.");
    assert_eq!(check(&[("kb.lp", &looped)], &[]).list("conflicts").len(), 80 * 80 + 2);
}

#[test]
fn pairs_that_one_proof_refutes_are_listed_with_it() {
    let rules = ["x(X) :- hN(X). hN(X) :- aN(X), c(X).", "-x(X) :- bN(X), d(X)."];
    let text = opposed(80, rules, ":- c(X), d(X).");
    let report = check(&[("kb.lp", &text)], &["--all"]).exits(0);
    assert_eq!(report.each("verdict"), ["refuted"; 80 * 80]);
    assert!(report.each("reason")[0].ends_with("because of kb.lp:1 and kb.lp:161."));
}

#[test]
fn constants_are_followed_down_a_long_chain_but_not_in_a_circle_or_as_they_double() {
    let chain = lines(50_000, |n| format!("#const c{}=c{n}+1.", n + 1));
    let text = |value: u32| format!("#const c0=0.\n{chain}x(c50000) :- a. -x({value}) :- b.");
    assert_eq!(checked(&text(50_000)).each("verdict"), ["confirmed"]);
    checked(&text(7)).exits(0);
    let doubling = lines(60, |n| format!("#const c{}=f(c{n},c{n}).", n + 1));
    for constants in [&doubling, "#const c60=d. #const d=c60.", "#const c60=@f(1)."] {
        let report = checked(&format!("{constants} x(c60) :- a. -x(X) :- b(X)."));
        assert!(report.each("reason")[0].contains("the constant `c60`"), "{constants}");
    }
}

#[test]
fn the_explanation_of_a_long_chain_fits_a_few_pages() {
    let folder = Sandbox::folder();
    folder
        .write("kb.lp", lines(2_000, |n| format!("h{} :- h{n}.", n + 1)) + "x :- h2000. -x :- a.");
    let id = folder.report(&["check", "--proposals", "0"]).each("id").remove(0);
    let page = folder.run(&["explain", &id]).exits(0).says("2004 lines that it turns on");
    assert!(page.stdout.lines().count() < 300);
}
