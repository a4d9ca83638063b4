//! Spellings, and the proposals for violations.

use serde_json::Value;

use crate::support::{Sandbox, clingo};

/// Reviews the step from one text to the other in a repository.
fn reviewed(old: &str, new: &str) -> (Sandbox, Vec<Value>) {
    let repo = Sandbox::repo();
    repo.write("kb.lp", old).commit("old");
    let proposals = repo.write("kb.lp", new).report(&["review"]).exits(1).list("proposals");
    (repo, proposals)
}

#[track_caller]
fn picked(repo: &Sandbox, proposal: &Value) -> String {
    repo.run(&["fix", "--pick", proposal["id"].as_str().unwrap()]).exits(0);
    repo.run(&["review"]).exits(0);
    repo.read("kb.lp")
}

#[test]
fn a_spelling_mends_the_conflict_or_the_failure_that_a_near_miss_causes() {
    for (rules, right, wrong) in [
        // A conflict, through one of its rules and through a rule that it reads.
        (
            "hurt(ed).\nflies(X) :- bird(X), not hurt(X).\n-flies(X) :- hurt(X).",
            "not hurt",
            "not hrut",
        ),
        (
            "hurt(ed).\nfit(X) :- bird(X), not hurt(X).\nup(X) :- fit(X).\n-up(X) :- hurt(X).",
            "not hurt",
            "not hurrt",
        ),
        // No answer set, by a name and by an argument in each place.
        (
            "member(bo). banned(bo).\nok(M) :- member(M), not banned(M).\n:- ok(M), banned(M).",
            "not banned",
            "not baned",
        ),
        (
            "task(t). owner(t,ada).\nok(T) :- task(T), owner(T,_).\n:- task(T), not ok(T).",
            "owner(T,_)",
            "owner(T)",
        ),
        (
            "task(t). owner(ada,t).\nok(T) :- task(T), owner(_,T).\n:- task(T), not ok(T).",
            "owner(_,T)",
            "owner(T)",
        ),
        (
            "task(t). done(t).\nok(T) :- task(T), done(T).\n:- task(T), not ok(T).",
            "done(T)",
            "done(T,1)",
        ),
    ] {
        let (repo, proposals) = reviewed(rules, &rules.replace(right, wrong));
        assert_eq!(
            (&proposals[0]["kind"], &proposals[0]["safe"]),
            (&"spelling".into(), &true.into()),
            "{wrong}"
        );
        assert_eq!(picked(&repo, &proposals[0]), rules);
    }
}

#[test]
fn a_near_miss_that_is_not_to_blame_gets_no_spelling() {
    let rules = "hurt(ed).\nflies(X) :- bird(X), not hrut(X).\n";
    let (_, proposals) = reviewed(rules, &format!("{rules}-flies(X) :- penguin(X)."));
    assert!(!proposals.is_empty() && proposals.iter().all(|own| own["kind"] != "spelling"));
}

#[test]
fn a_violation_is_repaired_by_the_constraints_other_literals() {
    let old = "paid(P) :- due(P).\ndue(P) :- retired(P), not dead(P).\n:- paid(P), dead(P).\n";
    for head in ["paid", "due"] {
        let (repo, proposals) = reviewed(old, &format!("{old}{head}(V) :- veteran(V)."));
        let best = &proposals[0];
        assert_eq!(best["replacement"], format!("{head}(V) :- veteran(V), not dead(V)."));
        assert_eq!((&best["safe"], &best["lossless"]), (&true.into(), &true.into()));
        let text = picked(&repo, best) + "veteran(a;b). dead(b). #show paid/1.";
        assert_eq!(clingo::answer_sets(&text), [["paid(a)"]]);
    }
}

#[test]
fn every_proposal_for_a_violation_gives_its_witness_an_answer_set() {
    let old = "drives(P) :- licence(P), adult(P).\nadult(P) :- age(P,A), A >= 18.\n\
               :- drives(P), not adult(P), not escorted(P).\n";
    let new = format!("{old}drives(P) :- farmer(P).");
    let (repo, proposals) = reviewed(old, &new);
    let failure = &repo.report(&["review"]).list("failures")[0];
    let facts = failure["witness"].as_array().unwrap().iter();
    let facts: String = facts.map(|fact| format!("{}.", fact.as_str().unwrap())).collect();
    assert!(!clingo::is_satisfiable(&format!("{new} {facts}")));
    let claims: Vec<_> = proposals
        .iter()
        .map(|own| (own["kind"].as_str().unwrap(), own["lossless"] == true))
        .collect();
    assert_eq!(
        claims,
        [("helper", true), ("cover", true), ("extension", false), ("extension", false)]
    );
    for proposal in &proposals {
        assert_eq!(proposal["resolves"][0], failure["id"]);
        let text = proposal["replacement"].as_str().unwrap();
        assert!(clingo::is_satisfiable(&format!("{old}{text} {facts}")), "{text}");
    }
}
