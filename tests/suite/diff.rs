//! `rulewarden diff`

use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox};

/// A repository with the old files committed, and the new ones written over them.
fn changed(old: &[(&str, &str)], new: &[(&str, &str)]) -> Sandbox {
    let repo = Sandbox::repo();
    old.iter().for_each(|(name, text)| _ = repo.write(name, text));
    repo.commit("old");
    new.iter().for_each(|(name, text)| _ = repo.write(name, text));
    repo
}

fn diff(old: &str, new: &str) -> Outcome {
    changed(&[("kb.lp", old)], &[("kb.lp", new)]).report(&["diff"])
}

fn gained_and_lost(change: &Value) -> Value {
    json!([change["instance"], change["gained"], change["lost"]])
}

#[test]
fn it_lists_the_atoms_that_each_instance_gains_and_loses() {
    let old = [
        ("kb.lp", "grant(P) :- income(P,I), I <= 900.\nrefused(P) :- income(P,_), not grant(P).\n"),
        ("cases/edge.lp", "income(ada,900). income(bo,10).\n"),
        ("cases/far.lp", "income(cy,5000).\n"),
        ("rulewarden.toml", "instances = [\"cases/*.lp\"]\n"),
    ];
    let repo = changed(&old, &[("kb.lp", &old[0].1.replace("<=", "<"))]);
    for flags in [&["diff"][..], &["diff", "--clingo", "off"]] {
        let found = repo.report(flags).exits(1).json();
        assert_eq!(found["equivalent"], false);
        let expected = json!(["cases/edge.lp", ["refused(ada)"], ["grant(ada)"]]);
        assert_eq!(gained_and_lost(&found["changes"][0]), expected);
        assert_eq!(found["changes"][1]["instance"], Value::Null);
        assert!(found["input"][0].as_str().unwrap().ends_with(",900)"), "{found}");
    }
    repo.run(&["diff"]).says("on the instance cases/edge.lp\n  + refused(ada)\n  - grant(ada)\n");
}

#[test]
fn it_tells_what_holds_in_all_answer_sets_from_what_holds_in_some() {
    let old = "seat(1..3).\n1 { sits(S) : seat(S) } 1.\n:- sits(3).\n#show sits/1.\n";
    let change = diff(old, &format!("{old}:- sits(2).\n")).exits(1).list("changes").remove(0);
    assert_eq!(change["in_all"], json!({"gained": ["sits(1)"], "lost": []}));
    assert_eq!(change["in_some"], json!({"gained": [], "lost": ["sits(2)"]}));
}

#[test]
fn it_proves_that_a_rewording_changes_no_answer() {
    let rewordings = [
        ("g(P) :- r(P), y(P,Y), Y >= 5.\n", "s(P) :- r(P), y(P,Y), Y >= 5.\ng(P) :- s(P).\n"),
        ("g(P) :- r(P).\n", "g(P) :- r(P), a(P).\ng(P) :- r(P), not a(P).\n"),
        (
            "ok(X) :- n(X), not b(X).\n{ in(X) } :- ok(X).\n:- in(X), in(Y), X < Y.\n",
            "f(X) :- b(X).\nok(X) :- n(X), not f(X).\n{ in(X) } :- ok(X).\n:- in(X), in(Y), X < Y.\n",
        ),
        (
            "h(X) :- a(X).\np(X) :- h(X), b(X).\n#show p/1.\n",
            "h(X) :- a(X), b(X).\np(X) :- h(X), b(X).\n#show p/1.\n",
        ),
    ];
    for (old, new) in rewordings {
        let found = diff(old, new).exits(0).json();
        assert_eq!(
            json!([found["equivalent"], found["input"], found["changes"]]),
            json!([true, null, []]),
            "{new}"
        );
    }
}

#[test]
fn it_claims_no_equivalence_where_more_than_rules_differ() {
    let choice = "{ a; b }.\n";
    let unproved = [
        (format!("{choice}:~ a. [1]\n"), format!("{choice}:~ b. [1]\n")),
        (format!("{choice}#show a/0.\n"), format!("{choice}#show b/0.\n")),
        (format!("{choice}#show 1 : a.\n"), format!("{choice}#show 1 : b.\n")),
        // The same atoms hold in some answer set, but not in the same ones.
        ("1 { a; b } 1.\n".to_owned(), choice.to_owned()),
        (
            "#const n = 1.\np(X) :- q(X), X > n.\n".to_owned(),
            "#const n = 2.\np(X) :- q(X), X > n.\n".to_owned(),
        ),
        (
            "n(X) :- a(X).\n1 { s(X) : n(X) } 1.\n#show.\n".to_owned(),
            "n(X) :- a(X), b.\n1 { s(X) : n(X) } 1.\n#show.\n".to_owned(),
        ),
    ];
    for (old, new) in unproved {
        assert_ne!(diff(&old, &new).json()["equivalent"], true, "{new}");
    }
}

#[test]
fn it_says_where_an_input_loses_its_answer_set() {
    let old = "paid(P) :- retired(P).\n";
    let repo = changed(&[("kb.lp", old)], &[("kb.lp", &format!("{old}:- paid(P), dead(P).\n"))]);
    repo.run(&["diff"])
        .exits(1)
        .says("on the input dead(p). retired(p).")
        .says("there is none now");
}

#[test]
fn a_syntax_error_is_named_and_nothing_is_claimed() {
    let found = diff("p :- q.\n", "p :- q.\nr :- (.\n").exits(2).diagnoses("error kb.lp:2", "");
    assert_eq!(found.json()["equivalent"], Value::Null);
}
