//! Repairs in action theories, with choices, calls and parts.

use fastrand::Rng;

use super::{Proposal, check};
use crate::support::{clingo, seeds};

const CALL: &str = "@f(1)";

fn theory(rng: &mut Rng) -> Vec<String> {
    let mut pick = |items: &[&'static str]| items[rng.usize(..items.len())];
    let below = ["o(X,T)", "not o(X,T)", "r(X,T)", "not r(X,T)", "not o(3-X,T)"];
    let all = [&below[..], &["h(X,T)", "not h(X,T)", "h(1,0)", "not h(1,0)", "x(X,T)"]].concat();
    vec![
        "c(X) :- X = 1..2. step(T) :- T = 0..1. { o(X,T) } :- c(X), step(T).".to_owned(),
        format!("{} :- Y = {CALL}.", pick(&["h(Y,0)", "h(tag(Y),0)", "h(Y,2)"])),
        format!("h(X,T) :- c(X), step(T), {}.", pick(&below)),
        "x(X,0) :- c(X), r(X,0). x(X,T+1) :- x(X,T), step(T), not -x(X,T+1).".to_owned(),
        format!("x(X,T+1) :- c(X), step(T), {}, {}.", pick(&all), pick(&all)),
        pick(&["#program base.", "#program effects."]).to_owned(),
        format!("-x(X,T+1) :- c(X), step(T), {}.", pick(&all)),
    ]
}

/// The text as clingo can run it, on every input, where the call gives these values.
fn runnable(lines: &[String], values: &str) -> String {
    let text = lines.join("\n").replace("#program effects.", "").replace(CALL, values);
    text + "\n{ r(1..2,0..1) }. #show r/2. #show o/2. #show x/2. #show h/2.\n"
}

fn is_proved(proposal: &&Proposal) -> bool {
    proposal.safe == Some(true) && proposal.lossless == Some(true)
}

#[test]
fn a_proved_repair_fires_and_loses_nothing_whatever_the_calls_give() {
    let mut proved = 0;
    for seed in seeds(0..16) {
        let lines = theory(&mut Rng::with_seed(seed));
        let report = check(&lines.join("\n"), &["--proposals", "2"]);
        for proposal in report.proposals.iter().filter(is_proved) {
            proved += 1;
            let mut repaired = lines.clone();
            repaired[proposal.rule.line - 1].clone_from(&proposal.replacement);
            let copies = proposal.rules().take(proposal.extensions.len());
            let fires: String = copies.map(|(_, body)| format!("fires :- {body}\n")).collect();
            for values in ["(1..0)", "1", "(1..2)"] {
                let name = format!("seed {seed}, {CALL} = {values}: {repaired:#?}");
                let (before, after) = (runnable(&lines, values), runnable(&repaired, values));
                let firing = format!("{after}{fires}:- not fires.").replace("-x(", "minus_x(");
                assert!(clingo::is_satisfiable(&firing), "{name}");
                let kept = clingo::answer_sets(&after);
                let lost = clingo::answer_sets(&before).into_iter().find(|own| !kept.contains(own));
                assert_eq!(lost, None, "{name}");
            }
        }
    }
    assert!(proved > 0, "the seeds test nothing");
}

#[test]
fn a_rule_that_always_stands_back_is_not_safe_because_a_part_may_stay_out() {
    let rules =
        "{ o(T) } :- step(T). h(T) :- o(T).\nx(T) :- o(T).\n#program effects.\n-x(T) :- h(T).";
    let report = check(rules, &["--all"]);
    let safe: Vec<_> = report.proposals_for(2).map(|proposal| proposal.safe).collect();
    assert!(!safe.is_empty() && !safe.contains(&Some(true)), "{report:#?}");
}

#[test]
fn an_adversary_that_waits_for_its_step_counts_at_every_step() {
    let proved = |bound: &str| -> Vec<String> {
        let rules = format!("on(T) :- seen(T).\n#program past(now).\n-on(T) :- off(T), {bound}.");
        let report = check(&rules, &[]);
        let proved = report.proposals_for(1).filter(is_proved).filter(|own| own.kind != "defer");
        proved.map(|proposal| proposal.replacement.clone()).collect()
    };
    assert_eq!(proved("T <= now"), ["on(T) :- seen(T), not off(T)."]);
    assert_eq!(proved("now > T"), ["on(T) :- seen(T), not off(T)."]);
    // Steps have a start, so this adversary may never reach the first ones.
    assert_eq!(proved("T > now"), [""; 0]);
}

#[test]
fn a_rule_that_fires_only_after_standing_back_is_not_safe() {
    let rules = "x(0) :- r(0). step(T) :- T = 0..1.\nx(T+1) :- step(T), o(T), x(T).\n-x(T+1) :- step(T), r(T).";
    let report = check(rules, &["--all"]);
    let exact = report.proposals_for(2).find(|own| own.extensions == [["not r(T)"]]).unwrap();
    assert_ne!(exact.safe, Some(true));
    let repaired =
        rules.replace("x(T).", "x(T), not r(T).") + "{ r(0..1); o(0..1) }. :- not x(1), not x(2).";
    assert!(!clingo::is_satisfiable(&repaired));
}
