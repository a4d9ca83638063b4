//! The edits to blame, and the fix that takes them back.

use super::{INERTIA, PLAN, edited, texts, the_failure};
use crate::support::findings::text;
use crate::support::{Sandbox, clingo, seeds};

/// Applies the revert of the one failure with git.
#[track_caller]
fn revert(repo: &Sandbox) {
    let failure = the_failure(&repo.report(&["review", "--patches", "../out"]).exits(1));
    assert!(failure["revert"].is_object(), "{failure}");
    repo.git(&["apply", &format!("../out/{}.patch", text(&failure["revert"]["id"]))]);
}

#[test]
fn a_revert_takes_back_the_causes_and_keeps_every_other_edit() {
    let old =
        "job(a).\nslot(1). % one\nfree(S) :- slot(S).\n1 { at(J,S) : free(S) } 1 :- job(J).\n";
    let rest = "busy(S) :- at(_,S).\n";
    let cases = [
        old.replace("free(S) :- slot(S).\n", ""),
        old.replace("job(a).\n", "job(a).\n  :- at(a,1).\n"),
        old.replace("job(a).", "job(a). :- at(a,1)."),
        old.replace(":- slot(S).", ":- slot(S), S > 1."),
        old.replace("free(S) :- slot(S).\n", ":- at(a,1).\n:- job(a).\n"),
    ];
    for broken in cases {
        for end in ["\n", "\r\n"] {
            let repo =
                edited(&old.replace('\n', end), &format!("{broken}{rest}").replace('\n', end));
            revert(&repo);
            assert_eq!(repo.read("kb.lp"), format!("{old}{rest}").replace('\n', end), "{broken}");
        }
    }
}

#[test]
fn a_revert_brings_back_what_a_deleted_file_had_and_the_run_needs() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", "job(a).\n:- job(J), not staffed(J).\n");
    repo.write("staff.lp", "staffed(J) :- job(J).\nidle :- not job(a).\n").commit("Rules");
    repo.git(&["rm", "--quiet", "staff.lp"]);
    revert(&repo);
    assert_eq!(repo.read("staff.lp"), "staffed(J) :- job(J).\n");
}

#[test]
fn a_revert_uses_the_new_names() {
    let rules = |name: &str, gone: &str| {
        format!(
            "job(a).\n{name}(b).\n{gone}:- job(J), not {name}(J).\nidle(J) :- {name}(J), not job(J).\n"
        )
    };
    let repo = edited(&rules("staffed", "staffed(J) :- job(J).\n"), &rules("covered", ""));
    revert(&repo);
    assert_eq!(repo.read("kb.lp"), rules("covered", "covered(J) :- job(J).\n"));
}

#[test]
fn a_revert_follows_a_file_that_was_renamed() {
    let rules = "job(a).\nstaffed(J) :- job(J).\n:- job(J), not staffed(J).\n";
    for broken in
        [rules.replace("staffed(J) :- job(J).\n", ""), rules.replace("job(J).", "job(J), J > a.")]
    {
        let repo = edited(rules, rules);
        repo.git(&["mv", "kb.lp", "jobs.lp"]);
        revert(repo.write("jobs.lp", broken).write("other.lp", "late :- job(b).\n"));
        assert_eq!(repo.read("jobs.lp"), rules);
    }
}

#[test]
fn two_folders_are_two_versions_of_the_same_instances() {
    let folder = Sandbox::folder();
    for (side, rules, more) in
        [("old", PLAN.into(), ""), ("new", PLAN.replace(INERTIA, ""), "late.")]
    {
        folder
            .at(side)
            .write("plan.lp", rules)
            .write(
                "cases/two.lp",
                format!("opens(a,front). opens(b,back). goal(front;back). {more}"),
            )
            .write("cases/never.lp", format!("opens(a,front). goal(back). {more}"))
            .write("rulewarden.toml", "instances = [\"cases\"]\nconstants = { horizon = 2 }\n");
    }
    let report =
        folder.report(&["review", "--old", "old", "--new", "new", "--patches", "out"]).exits(1);
    let failure = the_failure(&report);
    assert_eq!(
        failure["id"],
        the_failure(&folder.at("new").report(&["check", "cases/two.lp"]))["id"]
    );
    folder.git(&["apply", text(&failure["revert"]["patch"])]);
    assert_eq!(folder.read("new/plan.lp"), PLAN);
}

fn statement(random: &mut fastrand::Rng) -> String {
    let atom = |random: &mut fastrand::Rng| ["a", "b", "c", "d", "e", "-a"][random.usize(..6)];
    let literal = |random: &mut fastrand::Rng| {
        format!("{}{}", ["", "", "not "][random.usize(..3)], atom(random))
    };
    let [x, y, p, q] = [atom(random).into(), atom(random).into(), literal(random), literal(random)];
    match random.usize(..9) {
        0 => format!("{x}."),
        1 => format!("{{ {x}; {y} }}."),
        2 => format!("1 {{ {x}; {y} }} 1 :- {p}."),
        3 => format!("{x}; {y} :- {p}."),
        4 => format!(":- {p}, {q}."),
        5 => format!("{x} :- #count {{ 1 : {p}; 2 : {q} }} = 1."),
        _ => format!("{x} :- {p}, {q}."),
    }
}

/// Plain clingo judges which changes fail, that the revert mends them, and that the core fails.
#[test]
fn a_review_agrees_with_clingo_on_random_changes() {
    let mut broken = 0;
    for seed in seeds(0..60) {
        let mut random = fastrand::Rng::with_seed(seed);
        let old: Vec<String> = (0..5).map(|_| statement(&mut random) + "\n").collect();
        let mut new = old.clone();
        new[random.usize(..5)] = String::new();
        new.extend((0..3).map(|_| statement(&mut random) + "\n"));
        let [old, new] = [old, new].map(|rules| rules.concat());
        let repo = Sandbox::repo();
        let config = "instances = []\n[policy]\nblock = []\nblock_failures = true\n";
        repo.write("rulewarden.toml", config).write("kb.lp", &old).commit("Rules");
        let report = repo.write("kb.lp", &new).report(&["review", "--proposals", "0"]);
        let failures = report.list("failures").into_iter();
        let failure = failures.into_iter().find(|failure| failure["kind"] == "unsatisfiable");
        let breaks = clingo::is_satisfiable(&old) && !clingo::is_satisfiable(&new);
        assert_eq!(failure.is_some(), breaks, "seed {seed}:\n{old}\n{new}\n{}", report.stdout);
        let Some(failure) = failure else { continue };
        broken += 1;
        assert!(
            !clingo::is_satisfiable(&texts(&failure["rules"]).join("\n")),
            "seed {seed}: {failure}"
        );
        revert(&repo);
        assert!(clingo::is_satisfiable(&repo.read("kb.lp")), "seed {seed}: {failure}");
    }
    assert!(broken >= 5, "only {broken} changes broke anything");
}
