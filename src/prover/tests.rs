use std::sync::Arc;

use super::{Answer, Doubt, Fuel, Goal, Problem, Recipe, Slice, Strictness, Trust, Unknown};
use crate::program::logic::{Atom, Clause, Key, Literal};
use crate::program::{File, Grouping, Member, Program, RelPath, Role, RuleId, Version, programs};
use crate::syntax::text::Text;

pub(super) fn program(text: &str) -> Program {
    let file = Arc::new(File::parse(Text::decode(text.as_bytes().to_vec())));
    let member =
        Member { path: RelPath::new("kb.lp"), file, role: Role::Named, includes: Vec::new() };
    programs(&Version { members: vec![member], ..Version::default() }, Grouping::Each).remove(0)
}

fn whole(program: &Program) -> Recipe<'_> {
    Recipe::new(program, program.rules().collect())
}

/// The bodies of the rules for `goal`.
fn goals(program: &Program) -> Vec<Goal> {
    let rules = program.definers(Atom::from_relaxed("goal").unwrap().key());
    rules.iter().flat_map(|&rule| program.clauses(rule).iter()).map(Goal::of).collect()
}

fn solve(text: &str) -> Answer {
    let program = program(text);
    Problem::new(&whole(&program).slice([]), goals(&program)).solve()
}

#[track_caller]
fn input(answer: Answer) -> Vec<String> {
    let Answer::Counterexample(witness) = answer else { panic!("{answer:?}") };
    let mut texts: Vec<String> = witness.input.iter().map(Atom::to_string).collect();
    texts.sort();
    texts
}

#[test]
fn a_proof_names_the_rules_that_it_used() {
    let program = program("h(X) :- a(X). k(X) :- b(X). :- a(X), c(X). goal :- h(X), k(X), c(X).");
    let answer = Problem::new(&whole(&program).slice([]), goals(&program)).solve();
    let Answer::Proof(proof) = answer else { panic!("{answer:?}") };
    let texts: Vec<&str> = proof.rules.iter().map(|&rule| program.text(rule)).collect();
    assert_eq!(texts, ["h(X) :- a(X).", ":- a(X), c(X)."]);
}

#[test]
fn a_counterexample_is_minimal_and_valid() {
    assert_eq!(input(solve("h :- a. h :- b. :- b. :- a, not c. goal :- h.")), ["a", "c"]);
    assert_eq!(input(solve("a. goal :- a.")), [""; 0]);
}

#[test]
fn a_proof_covers_every_goal() {
    assert_eq!(input(solve(":- a. goal :- a. goal :- b.")), ["b"]);
    let answer = solve(":- a. { c }. goal :- a. goal :- c.");
    assert!(matches!(answer, Answer::Unknown(Unknown::Open(_))), "{answer:?}");
}

#[test]
fn a_doubtful_proof_is_no_proof() {
    let program = program(":- a, b. goal :- a, b.");
    let trust = |_: RuleId, _: &Clause| Some(Trust::Elsewhere);
    let slice = Recipe { trust: &trust, ..whole(&program) }.slice([]);
    let problem = Problem::new(&slice, goals(&program));
    assert!(matches!(problem.solve(), Answer::Unknown(Unknown::Doubtful(Doubt::Elsewhere(_)))));
    assert!(problem.prove().is_none());
    assert_eq!(problem.counterexample_alone().map(|witness| witness.input.len()), Some(2));
}

#[test]
fn a_broken_program_proves_nothing() {
    let answer = solve("a. :- a. goal :- b.");
    assert!(matches!(answer, Answer::Unknown(Unknown::Broken(_))), "{answer:?}");
}

#[test]
fn a_problem_without_fuel_is_unknown() {
    let program = program("h :- a. goal :- h, not a.");
    let slice = whole(&program).slice([]);
    let starved = Problem { fuel: Fuel::new(3), ..Problem::new(&slice, goals(&program)) };
    assert!(matches!(starved.solve(), Answer::Unknown(Unknown::OutOfFuel)));
    assert!(matches!(Problem::new(&slice, goals(&program)).solve(), Answer::Proof(_)));
}

#[test]
fn two_versions_share_their_input() {
    let only_first = |first: &str, second: &str| {
        let (first, second) = (program(first), program(second));
        let atom = Atom::from_relaxed("h").unwrap();
        let differs = |key: Key| key == atom.key();
        let slice: Slice = whole(&first).beside(&whole(&second), &differs, []);
        let holds = Literal::positive(atom.clone());
        let mut goal =
            Goal { literals: vec![holds.negated()], ..Goal::default() }.in_second(&differs);
        goal.literals.push(holds);
        Problem { strictness: Strictness::AnswerSet, ..Problem::new(&slice, vec![goal]) }.solve()
    };
    let (wide, narrow) = ("h :- n(X), X > 3.", "h :- n(X), X > 4.");
    assert_eq!(input(only_first(wide, narrow)), ["n(4)"]);
    assert!(matches!(only_first(narrow, wide), Answer::Proof(_)));
}

#[test]
fn a_recursion_has_the_lower_bound_of_its_start() {
    let bound = |text: &str| {
        let key = Atom::from_relaxed("n(0)").unwrap().key();
        whole(&program(text)).slice([]).lower_bound(key, 0)
    };
    assert_eq!(bound("n(1) :- a. n(X+1) :- n(X), b."), Some(1));
    assert_eq!(bound("n(1) :- a. n(X-1) :- n(X), X > 0."), Some(0));
    assert_eq!(bound("n(1) :- a. n(X-1) :- n(X), b."), None);
    assert_eq!(bound("n(X) :- a(X). n(X+1) :- n(X), b."), None);
}
