//! The statements and the values that a failure names.

use super::{INERTIA, PLAN, doors, texts, the_failure};
use crate::support::Sandbox;
use crate::support::findings::text;

fn core(rules: &str) -> (Vec<String>, String) {
    let failure = the_failure(&Sandbox::folder().write("kb.lp", rules).report(&["check"]).exits(1));
    (texts(&failure["rules"]), text(&failure["reason"]).to_owned())
}

#[test]
fn a_goal_that_cannot_be_reached_is_named_with_its_atoms() {
    let repo = doors();
    let failure =
        the_failure(&repo.write("plan.lp", PLAN.replace(INERTIA, "")).report(&["review"]));
    assert_eq!(texts(&failure["rules"]), [":- goal(D), not open(D,horizon)."]);
    let reason = text(&failure["reason"]);
    assert!(reason.contains("open(back,2)") && reason.contains("open(front,2)"), "{reason}");
}

#[test]
fn of_many_people_who_break_a_constraint_one_is_enough() {
    let people: String = (0..40).map(|n| format!("owns_car(p{n}). age(p{n},{n}).\n")).collect();
    let rules =
        "drives(P) :- owns_car(P).\n:- drives(P), age(P,A), A < 17.\n:- age(P,A), A > 150.\n";
    let (core, reason) = core(&format!("{rules}{people}"));
    let person = core[2].trim_start_matches("owns_car(p").trim_end_matches(").");
    let facts = [format!("owns_car(p{person})."), format!("age(p{person},{person}).")];
    assert_eq!(core[..2], [":- drives(P), age(P,A), A < 17.", "drives(P) :- owns_car(P)."]);
    assert_eq!(core[2..], facts);
    assert!(reason.contains(&format!("p{person}")), "{reason}");
}

#[test]
fn a_core_does_not_fail_merely_for_what_was_left_out_of_it() {
    let clues = [":- not sits(ada,1).", ":- sits(bo,2).", ":- not sits(cy,3)."];
    let rules = "guest(ada;bo;cy). seat(1..3). colour(red).\n\
                 1 { sits(G,S) : seat(S) } 1 :- guest(G).\n:- sits(G,S), sits(H,S), G != H.\n\
                 :- sits(ada,3).\n";
    let (core, _) = core(&format!("{rules}{}", clues.join("\n")));
    assert!(clues.iter().all(|clue| core.iter().any(|own| own == clue)), "{core:?}");
    assert!(!core.iter().any(|own| own == "colour(red)." || own == ":- sits(ada,3)."), "{core:?}");
}

#[test]
fn a_core_that_is_too_hard_to_narrow_says_so() {
    // Without the last constraint, it takes a proof that fourteen pigeons need fourteen holes.
    let rules = "pigeon(1..14). hole(1..13).\n1 { in(P,H) : hole(H) } 1 :- pigeon(P).\n\
                 :- in(P,H), in(Q,H), P < Q.\n:- in(1,_).\n:- pigeon(P), not in(P,_).\n";
    let (core, reason) = core(rules);
    assert!(!core.is_empty() && reason.contains("Time ran out"), "{core:?} {reason}");
}

#[test]
fn the_explanation_has_a_program_that_clingo_cannot_solve() {
    let repo = doors();
    let failure =
        the_failure(&repo.write("plan.lp", PLAN.replace(INERTIA, "")).report(&["review"]));
    let page = repo.run(&["explain", text(&failure["id"])]).exits(0).stdout;
    let (_, program) = page.split_once("#const horizon").expect(&page);
    let lines = program.lines().take_while(|line| line.ends_with('.'));
    let program = format!("#const horizon{}", lines.collect::<String>());
    assert!(!crate::support::clingo::is_satisfiable(&program), "{program}");
}
