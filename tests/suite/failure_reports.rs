//! Failures, in each form of a report.

use base64::Engine;
use serde_json::Value;

use crate::formats::FORMATS;
use crate::support::{Outcome, Sandbox, clingo};

pub const DOORS: &str = "\
step(0..1).
open(D,T+1) :- push(D,T).
open(D,T+1) :- open(D,T), step(T).
:- goal(D), not open(D,2).
";
pub const INERTIA: &str = "open(D,T+1) :- open(D,T), step(T).\n";
pub const GOALS: &str = "goal(back). push(back,0).\n";

/// A repository whose uncommitted change deletes the rule that its instance needs.
fn broken() -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("rulewarden.toml", "instances = [\"cases/*.lp\"]\n");
    repo.write("plan.lp", DOORS).write("cases/two.lp", GOALS).commit("Start");
    repo.write("plan.lp", format!("% Doors.\n{}seen :- goal(_).\n", DOORS.replace(INERTIA, "")));
    repo
}

fn review(repo: &Sandbox, format: &str) -> Outcome {
    repo.run(&["review", "--format", format]).exits(1)
}

#[track_caller]
fn assert_reverted(text: &str) {
    assert!(text.contains(INERTIA) && text.contains("seen :- goal(_)."), "{text}");
    assert!(clingo::is_satisfiable(&format!("{text}{GOALS}")), "{text}");
}

/// Runs what a line of the report offers after `lead`.
fn paste(folder: &Sandbox, report: &str, lead: &str) -> Outcome {
    let command = report.lines().find_map(|line| line.split_once(lead)).expect(report).1;
    Outcome::of(folder.program("sh").args(["-c", command])).exits(0)
}

#[test]
fn every_format_names_the_edit_and_then_the_core() {
    let repo = broken();
    let id = repo.report(&["review"]).list("failures")[0]["id"].as_str().unwrap().to_owned();
    let explained = repo.run(&["explain", &id[..6]]).exits(0).stdout;
    assert_eq!(repo.run(&["explain", "plan.lp:4"]).exits(0).stdout, explained);
    let told = FORMATS.into_iter().filter(|format| !["json", "concise"].contains(format));
    for text in told.map(|format| review(&repo, format).stdout).chain([explained]) {
        let [edit, core] =
            [INERTIA.trim(), ":- goal(D), not open(D,2)."].map(|part| text.find(part));
        assert!(edit.is_some() && edit < core && text.contains("D = back"), "{text}");
    }
    let line = format!(
        "plan.lp:4:1: error[{id}]: the deletion at plan.lp:3 leaves `cases/two.lp` with no answer set"
    );
    let concise = review(&repo, "concise").stdout;
    assert!(concise.starts_with(&line) && concise.lines().count() == 1, "{concise}");
    review(&repo, "github").says("::error file=plan.lp,line=4,").says("1 new failure blocks");
    let entry = review(&repo, "gitlab").json()[0].take();
    assert!(entry["check_name"] == "unsatisfiable" && entry["fingerprint"] == id, "{entry}");
}

#[test]
fn the_revert_works_from_the_text_the_page_a_patch_and_sarif() {
    let repo = broken();
    let edited = repo.read("plan.lp");
    let apply = |patch: &str| {
        repo.git(&["apply", patch]);
        assert_reverted(&repo.read("plan.lp"));
        repo.write("plan.lp", &edited);
    };
    let failure = repo.report(&["review", "--patches", "out"]).list("failures").remove(0);
    apply(failure["revert"]["patch"].as_str().unwrap());

    let page = review(&repo, "html").says("Take the edit back").stdout;
    let encoded = page.split_once(";base64,").unwrap().1.split_once('"').unwrap().0;
    repo.write("page.patch", base64::engine::general_purpose::STANDARD.decode(encoded).unwrap());
    apply("page.patch");

    let result = review(&repo, "sarif").json()["runs"][0]["results"][0].take();
    let replacement = &result["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert_reverted(&crate::formats::replaced(&edited, replacement));
    for related in result["relatedLocations"].as_array().unwrap() {
        let link = format!("]({})", related["id"]);
        assert!(result["message"]["text"].as_str().unwrap().contains(&link), "{result}");
    }

    let text = review(&repo, "text").stdout;
    assert!(text.lines().count() <= 20, "{text}");
    paste(&repo, &text, "apply with: ");
    assert_reverted(&repo.read("plan.lp"));
}

#[test]
fn the_commands_in_the_report_on_a_branch_work() {
    let repo = broken();
    repo.commit("Break it");
    let text = repo.run(&["review", "--base", "HEAD~1"]).exits(1).stdout;
    paste(&repo, &text, "see more with: ").says("The edit to blame").says(INERTIA.trim());
    paste(&repo, &text, "apply with: ");
    assert_reverted(&repo.read("plan.lp"));
}

#[test]
fn a_patch_brings_back_a_deleted_file() {
    let repo = broken();
    repo.write("inertia.lp", INERTIA).commit("Move the rule");
    repo.git(&["rm", "--quiet", "inertia.lp"]);
    let failure = repo.report(&["review", "--patches", "out"]).list("failures").remove(0);
    repo.git(&["apply", failure["revert"]["patch"].as_str().unwrap()]);
    assert_eq!(repo.read("inertia.lp").trim(), INERTIA.trim());
    repo.run(&["check"]).exits(0);
}

#[test]
fn the_summary_counts_failures_beside_conflicts_and_an_allowed_one_takes_a_line() {
    let repo = broken();
    repo.write("more.lp", "x :- a.\n-x :- b.\n");
    review(&repo, "text").says("rulewarden: 1 new conflict and 1 new failure block\n");
    let failure: Value = repo.report(&["check"]).list("failures").remove(0);
    let id = failure["id"].as_str().unwrap();
    let text = repo.write("more.lp", format!("% rulewarden: allow {id} later\n")).run(&["check"]);
    let text = text.exits(0).says("1 failure in 3 files, which does not block").stdout;
    assert!(text.lines().count() == 3 && text.starts_with(&format!("note[{id}]")), "{text}");
}

#[test]
fn an_unmet_expectation_is_named() {
    let repo = broken();
    repo.write("plan.lp", DOORS);
    repo.write("cases/two.lp", format!("{GOALS}% rulewarden: expect not open(back,3)\n"));
    repo.commit("Expect");
    repo.write("plan.lp", DOORS.replace("0..1", "0..2"));
    let headline = "the edit at plan.lp:1 fails `cases/two.lp`, which expects `not open(back,3)`";
    review(&repo, "text")
        .says(headline)
        .says("- plan.lp:1: step(0..1).")
        .says("+ plan.lp:1: step(0..2).");
    assert_eq!(review(&repo, "rdjson").json()["diagnostics"][0]["code"]["value"], "expectation");
}

#[test]
fn users_text_stays_text_in_a_failure() {
    let odd = "\"<script>@team ` ``` ##[error] \x1b[2J\"";
    let repo = Sandbox::repo();
    repo.write("rulewarden.toml", "instances = [\"*.asp\"]\n")
        .write("<script>@team.asp", format!("a({odd})."));
    repo.write("kb.lp", format!("b({odd}) :- a(_).\n:- a(X), not b(X).\n")).commit("Start");
    repo.write("kb.lp", ":- a(X), not b(X).\n");
    for format in FORMATS {
        let text = review(&repo, format).stdout;
        assert!(
            !text.contains("\x1b[2J") && (format == "github" || !text.contains("##[")),
            "{text}"
        );
        assert!(format != "html" || !text.contains("<script"), "{text}");
        assert!(
            format != "markdown" || !crate::formats::outside_code(&text).contains(['@', '<']),
            "{text}"
        );
    }
}
