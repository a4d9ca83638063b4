//! The helpers that every other test trusts.

use crate::support::{Sandbox, clingo};

#[test]
fn clingo_gives_every_answer_set() {
    assert_eq!(clingo::answer_sets("a. {b}."), [vec!["a"], vec!["a", "b"]]);
    assert!(!clingo::is_satisfiable("a. -a."));
}

#[test]
fn clingo_errors_are_not_taken_for_no_answer_set() {
    assert!(clingo::solve("a :- b c.", 1).is_err());
    assert!(clingo::solve("a(X) :- not b(X).", 1).is_err());
}

#[test]
fn a_sandbox_repository_has_only_its_own_history() {
    let repo = Sandbox::repo();
    repo.write("a/kb.lp", "a.\n");
    repo.commit("First");
    assert_eq!(repo.git(&["log", "--format=%s"]), "First");
    assert_eq!(repo.read("a/kb.lp"), "a.\n");
}
