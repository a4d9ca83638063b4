//! Warnings about atoms that are a slip away from a defined one.

use crate::support::findings::{check, review};

fn misses(outcome: &crate::support::Outcome) -> Vec<String> {
    outcome.diagnostics().into_iter().filter(|line| line.contains("did you mean")).collect()
}

const DATA: &str = "suspended(bo). owner(t1,ada). male(bo). p(1).\n";

#[test]
fn a_misspelt_name_or_another_arity_is_told_with_the_right_one() {
    for (rule, meant) in [
        ("ok(M) :- p(M), not supsended(M).", "suspended/1"),
        ("ok(T) :- owner(T).", "owner/2"),
        ("ok :- #count { M : suspend_ed(M) } > 1.", "suspended/1"),
        ("{ ok(M) : suspnded(M) }.", "suspended/1"),
        ("{ chosen(1..2) }. ok :- choosen(1).", "chosen/1"),
    ] {
        check(&[("kb.lp", &format!("{DATA}{rule}"))], &[]).diagnoses("warning kb.lp:2", meant);
    }
}

#[test]
fn ordinary_inputs_get_no_warning() {
    for rule in [
        "ok(X) :- q(X), female(X), owner2(X,_), owner__(X,_).",
        "edge(X,Y) :- edge(X,Y,_).",
        "#defined supsended/1. ok(M) :- supsended(M).",
        "ok(M) :- -suspended(M).",
    ] {
        assert_eq!(misses(&check(&[("kb.lp", &format!("{DATA}{rule}"))], &[])), [""; 0], "{rule}");
    }
}

#[test]
fn what_an_instance_gives_is_no_near_miss_and_can_be_what_was_meant() {
    let with = |rules: &str| {
        let config = ("rulewarden.toml", "instances = ['case.lp']");
        misses(&check(&[config, ("case.lp", DATA), ("kb.lp", rules)], &[]))
    };
    assert_eq!(with("owner(t2). ok(T) :- owner(T,_)."), [""; 0]);
    assert!(with("ok(M) :- supsended(M).")[0].contains("`suspended/1`"));
}

#[test]
fn only_the_change_that_brings_a_near_miss_hears_of_it() {
    let (right, wrong) = ("ok(M) :- suspended(M).\n", "ok(M) :- supsended(M).\n");
    let step = |old: [&str; 2], new: [&str; 2]| {
        let files = |[rules, data]: [_; 2]| [("kb.lp", rules), ("data.lp", data)];
        misses(&review(&files(old), &files(new), &[])).len()
    };
    assert_eq!(step([right, DATA], [wrong, DATA]), 1);
    assert_eq!(step([right, DATA], [right, "supsended(bo)."]), 1);
    assert_eq!(step([wrong, DATA], [&format!("{wrong}other :- p(1)."), DATA]), 0);
}
