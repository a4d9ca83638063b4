//! Instances that lose their answer sets. tests/updates/failures.txt has the single cases.

mod causes;
mod cores;
mod runs;

use serde_json::Value;

use crate::support::findings::text;
use crate::support::{Outcome, Sandbox};

const PLAN: &str = "\
step(0..horizon-1).
1 { do(A,T) : opens(A,_) } 1 :- step(T).
open(D,T+1) :- do(A,T), opens(A,D).
open(D,T+1) :- open(D,T), step(T).
:- goal(D), not open(D,horizon).
";
const INERTIA: &str = "open(D,T+1) :- open(D,T), step(T).\n";

/// A committed plan with two instances, of which only `two` needs inertia.
fn doors() -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("plan.lp", PLAN)
        .write("cases/one.lp", "opens(a,front). goal(front).\n")
        .write("cases/two.lp", "opens(a,front). opens(b,back). goal(front;back).\n")
        .write("rulewarden.toml", "instances = [\"cases\"]\nconstants = { horizon = 2 }\n");
    repo.commit("Plan");
    repo
}

fn edited(old: &str, new: &str) -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("kb.lp", old).commit("Rules");
    repo.write("kb.lp", new);
    repo
}

#[track_caller]
fn the_failure(report: &Outcome) -> Value {
    let mut failures = report.list("failures");
    assert_eq!(failures.len(), 1, "{}", report.stdout);
    failures.remove(0)
}

fn texts(statements: &Value) -> Vec<String> {
    statements.as_array().unwrap().iter().map(|own| text(&own["text"]).to_owned()).collect()
}
