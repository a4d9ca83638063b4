//! The `helper` proposal, and covers with nothing to spare.

use super::{Proposal, Report, check};
use crate::support::{Sandbox, clingo};

#[track_caller]
fn helper(report: &Report, line: usize) -> &Proposal {
    let found = report.proposals_for(line).find(|proposal| proposal.kind == "helper");
    let found = found.unwrap_or_else(|| panic!("no helper in {report:?}"));
    assert_eq!((found.safe, found.lossless), (Some(true), Some(true)), "{found:?}");
    found
}

#[test]
fn a_helper_takes_the_place_of_copies() {
    let rules = "eligible(P,carers) :- carer(P), person(P).
-eligible(P,B) :- person(P), benefit(B), abroad(P,W), W > 4.
-eligible(Q,carers) :- student(Q), not part_time(Q).";
    let report = check(rules, &[]);
    assert_eq!(report.proposals_for(1).next().unwrap().kind, "helper");
    assert_eq!(
        helper(&report, 1).replacement,
        "eligible(P,carers) :- carer(P), person(P), not eligible_carers_exception(P).
eligible_carers_exception(P) :- benefit(carers), abroad(P,W), W > 4.
eligible_carers_exception(P) :- student(P), not part_time(P)."
    );
    let text = &helper(&report, 2).replacement;
    assert!(text.ends_with("\neligible_anyway(P,carers) :- carer(P)."), "{text}");
    assert_eq!(helper(&report, 3).extensions, [["not eligible_carers_anyway(Q)"]]);
}

#[test]
fn there_is_none_where_one_copy_will_do() {
    let report = check("x :- a.\n-x :- b.", &["--all"]);
    assert!(report.proposals.iter().all(|proposal| proposal.kind != "helper"));
}

#[test]
fn a_helper_borrows_what_binds_its_variables() {
    let report = check("p(X) :- q(X), s.\n-p(X) :- q(X), X > 3, not r(X).", &[]);
    let text = &helper(&report, 1).replacement;
    assert!(text.ends_with("\np_exception(X) :- q(X), X > 3, not r(X)."), "{text}");
    assert_eq!(clingo::answer_sets(&format!("{text} s. q(1;5). #show p/1.")), [["p(1)"]]);
}

#[test]
fn a_helper_in_a_part_is_about_that_step() {
    let report = check("#program step(t).\nx(t) :- a(t).\n-x(t) :- b, c, a(t).", &[]);
    assert_eq!(helper(&report, 2).extensions, [["not x_exception(t)"]]);
}

#[test]
fn a_helpers_name_is_its_own() {
    let names = |rules: &str, data: &str| {
        let sandbox = Sandbox::folder();
        sandbox.write("rulewarden.toml", "instances = ['case.lp']").write("case.lp", data);
        let report = Report::of(sandbox.write("kb.lp", rules), &[]);
        [1, 2].map(|line| helper(&report, line).extensions[0][0].clone())
    };
    let rules = "x :- a.\nx :- d.\n-x :- b, c.\n";
    assert_eq!(names(rules, ""), ["not x_a_exception", "not x_d_exception"]);
    assert_eq!(
        names(&format!("{rules}#show x_d_exception/0."), "x_a_exception."),
        ["not x_a_exception_2", "not x_d_exception_2"]
    );
    assert_eq!(
        names("isOn :- a, d.\nisOn :- a, not d.\n-isOn :- b, c.\n", ""),
        ["not isOnException1", "not isOnException2"]
    );
}

#[test]
fn the_policy_applies_no_helper() {
    let sandbox = Sandbox::folder();
    sandbox.write("rulewarden.toml", "[policy]\nauto = 'lossless'\n");
    sandbox.write("kb.lp", "x :- a.\n% rulewarden: protect\n-x :- b, c.\n");
    sandbox.run(&["fix", "--auto"]).exits(0);
    assert!(sandbox.read("kb.lp").starts_with("x :- a, not b.\nx :- a, not c.\n"));
}

#[test]
fn no_copy_is_dead_or_implied_and_no_literal_stands_twice() {
    for (rules, added) in [
        // `not adult(P)` never holds of a senior.
        ("p(P) :- senior(P).\n-p(P) :- adult(P), away(P).\nadult(P) :- senior(P).", "not away(P)"),
        // Whoever is no adult is no senior.
        (
            "p(P) :- n(P).\n-p(P) :- adult(P), senior(P).\nadult(P) :- senior(P). adult(P) :- o(P).",
            "not senior(P)",
        ),
        ("p(P) :- n(P).\n-p(P) :- m(P), away(P).\n:- n(P), not m(P).", "not away(P)"),
        ("p(X) :- n(X).\n-p(X) :- d(X,Y), Y > 1.\n-p(X) :- d(X,Z), Z > 1.", "Y <= 1 : d(X,Y)"),
        ("p(X) :- n(X).\n-p(X) :- n(X), X > 1.\n-p(X) :- n(X), 1 < X, b.", "X <= 1"),
    ] {
        let report = check(rules, &[]);
        let best = report.proposals_for(1).next().unwrap();
        assert_eq!(best.extensions, [[added]], "{rules}");
        assert_eq!((best.safe, best.lossless), (Some(true), Some(true)), "{rules}");
        let mut sizes = report.proposals_for(1).flat_map(|proposal| &proposal.extensions);
        assert!(!sizes.any(|copy| copy.contains(&"1 >= X".to_owned())), "{report:?}");
    }
}
