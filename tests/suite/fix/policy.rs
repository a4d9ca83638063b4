//! Which rule yields, and what holds a repair back.

use super::{APPLIED, BIRDS_YIELD, OLD_YIELDS, PENGUINS_YIELD, id, undo_all, updated};
use crate::support::rules::{BIRDS, BOTH, PENGUINS};
use crate::support::{Sandbox, clingo};

const LOSSLESS: &str = "auto = \"lossless\"";

fn with(setting: &str) -> String {
    format!("{LOSSLESS}\n{setting}")
}

#[track_caller]
fn assert_becomes(repo: &Sandbox, expected: &str) {
    for _ in 0..2 {
        repo.run(&["fix", "--auto"]).exits(0);
        assert_eq!(repo.read("kb.lp"), expected);
    }
}

/// Nothing is applied, and `fix` and `check` both give this reason.
#[track_caller]
fn assert_held_back(repo: &Sandbox, reason: &str) {
    let before = repo.read("kb.lp");
    for command in [&["fix", "--auto"][..], &["check"]] {
        let conflicts = repo.report(command).exits(1).list("conflicts");
        let reasons: Vec<_> = conflicts.iter().filter_map(|c| c["held_back"].as_str()).collect();
        assert!(reasons.iter().any(|why| why.contains(reason)), "no `{reason}` in {reasons:#?}");
    }
    assert_eq!(repo.read("kb.lp"), before);
    assert!(repo.names(APPLIED).is_empty());
}

#[test]
fn yields_chooses_by_age() {
    assert_becomes(&updated(OLD_YIELDS, BIRDS, PENGUINS), &format!("{BIRDS_YIELD}{PENGUINS}"));
    let repo = updated(&with("yields = \"new\""), BIRDS, PENGUINS);
    assert_becomes(&repo, &format!("{BIRDS}{PENGUINS_YIELD}"));
}

#[test]
fn without_grounds_a_person_chooses() {
    assert_held_back(&updated(LOSSLESS, BIRDS, PENGUINS), "yields = \"neither\"");
    assert_held_back(&updated(OLD_YIELDS, BOTH, ""), "two old rules");
    assert_held_back(&updated(OLD_YIELDS, "", BOTH), "two new rules");
    assert_held_back(&updated(&with("yields = \"cheapest\""), BIRDS, PENGUINS), "both sides");

    let folder = Sandbox::folder();
    folder.write("kb.lp", BOTH).write("rulewarden.toml", format!("[policy]\n{OLD_YIELDS}"));
    assert_held_back(&folder, "two new rules");
}

#[test]
fn a_review_says_what_is_held_back_and_writes_nothing() {
    let repo = updated(LOSSLESS, BIRDS, PENGUINS);
    repo.run(&["review"]).exits(1).says("yields = \"neither\"");
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    assert!(repo.report(&["review"]).exits(1).list("conflicts")[0]["held_back"].is_null());
    assert_eq!(repo.read("kb.lp"), BOTH);
}

#[test]
fn the_cheaper_side_yields_whole() {
    let rules = "x :- a.\nx :- b.\n-x :- c.\ny :- -x, -c.\nz :- -x, not a, not b.\nw :- x, c.\nv :- x, c, d.\n";
    let repo = updated(&with("yields = \"cheapest\""), rules, "");
    let proposals = repo.report(&["check"]).list("proposals");
    let effect = |line: u64| {
        let best = proposals.iter().find(|proposal| proposal["rule"]["line"] == line).unwrap();
        best["effect"].as_u64().unwrap()
    };
    assert!(effect(1) + effect(2) > effect(3));
    assert_becomes(&repo, &rules.replace("-x :- c.", "-x :- c, not a, not b."));
}

#[test]
fn the_more_specific_rule_wins_whatever_its_age() {
    let old = "x :- a, b, c.\n";
    let repo = updated(OLD_YIELDS, old, "-x :- a, b.\nx :- a.\n");
    assert_becomes(&repo, "x :- a, b, c.\n-x :- a, b, not c.\nx :- a, not b.\n");
}

#[test]
fn a_conflict_through_a_constraint_is_repaired_too() {
    let old = "give(x) :- a.\n:- give(x), give(y).\n";
    let repo = updated(OLD_YIELDS, old, "give(y) :- b.\n");
    assert_becomes(&repo, "give(x) :- a, not b.\n:- give(x), give(y).\ngive(y) :- b.\n");
}

#[test]
fn rules_that_depend_on_each_other_are_all_repaired() {
    for count in [4, 20] {
        let lines = |line: fn(usize) -> String| (1..=count).map(line).collect::<String>();
        let old = lines(|n| format!("level({n}) :- level(0), a{n}.\n"));
        let added = lines(|n| format!("-level({n}) :- b{n}.\n")) + "level(0) :- c.\n";
        let repaired = lines(|n| format!("level({n}) :- level(0), a{n}, not b{n}.\n"));
        assert_becomes(&updated(OLD_YIELDS, &old, &added), &format!("{repaired}{added}"));
    }
}

/// Each repair is safe alone. Together they would make `x` depend on itself through three `not`s.
#[test]
fn two_repairs_do_not_close_an_odd_loop_together() {
    let old = "x :- a.\nz :- b.\ny :- z, c.\nw :- not x, d.\n";
    let repo = updated(OLD_YIELDS, old, "-x :- y.\n-z :- w.\n");
    repo.run(&["fix", "--auto"]);
    let text = repo.read("kb.lp");
    assert!(text.contains("x :- a, not y.") != text.contains("z :- b, not w."), "{text}");
}

#[test]
fn a_fact_never_yields() {
    let old = "-flies(tweety).\nbird(tweety).\n";
    let repo = updated(OLD_YIELDS, old, BIRDS);
    assert_becomes(&repo, &format!("{old}flies(X) :- bird(X), X != tweety.\n"));
    assert_held_back(&updated(OLD_YIELDS, "x.\n", "-x.\n"), "is a fact");
}

#[test]
fn a_protected_rule_never_yields() {
    let marked = format!("% rulewarden: protect\n{BIRDS}");
    assert_becomes(&updated(OLD_YIELDS, &marked, PENGUINS), &format!("{marked}{PENGUINS_YIELD}"));

    let repo = updated(&format!("{OLD_YIELDS}\nprotect = [\"law/**\"]"), "", "");
    repo.write("law/birds.lp", BIRDS).commit("Law");
    repo.write("kb.lp", PENGUINS);
    assert_becomes(&repo, PENGUINS_YIELD);
    assert_eq!(repo.read("law/birds.lp"), BIRDS);

    let repo = updated(&format!("{OLD_YIELDS}\nprotect = [\"flies/1\"]"), BIRDS, PENGUINS);
    assert_held_back(&repo, "`protect`");
}

#[test]
fn a_file_is_protected_under_any_of_its_names() {
    let program = "[[program]]\nfiles = ['law/*.lp', 'kb.lp']";
    for (protect, tables, paths) in [
        ("common/2024", "", &[][..]),
        ("law/**", "", &[]),
        ("law/**", "", &["common", "kb.lp"]),
        ("common/**", program, &[]),
    ] {
        let repo = updated(&format!("{OLD_YIELDS}\nprotect = ['{protect}']\n{tables}"), "", "");
        repo.write("common/2024/a.lp", BIRDS).link("law/a.lp", "../common/2024/a.lp").commit("Law");
        let fixed = repo.write("kb.lp", PENGUINS).report(&[&["fix", "--auto"], paths].concat());
        assert_eq!(fixed.exits(0).diagnostics(), [""; 0]);
        assert_eq!([repo.read("kb.lp"), repo.read("law/a.lp")], [PENGUINS_YIELD, BIRDS]);
    }
}

#[test]
fn each_limit_is_inclusive_and_the_other_rule_does_not_yield_instead() {
    let (old, added) = ("x :- a.\ny :- x, b, c, d.\n", "-x :- b, c.\n-x :- d.\n");
    let repo = updated(OLD_YIELDS, old, added);
    let cover = &repo.report(&["fix", "--auto", "--dry-run"]).exits(0).list("proposals")[0];
    let effect = cover["effect"].as_u64().unwrap();
    for (key, needed) in
        [("max_effect", effect), ("max_affected_rules", 1), ("max_literals", 2), ("max_copies", 2)]
    {
        let limited = |limit| updated(&format!("{OLD_YIELDS}\n{key} = {limit}"), old, added);
        assert_held_back(&limited(needed - 1), &format!("`{key} = {}`", needed - 1));
        limited(needed).run(&["fix", "--auto"]).exits(0);
    }
}

#[test]
fn a_rule_does_not_yield_to_an_adversary_without_grounds() {
    let repo = updated(OLD_YIELDS, "x :- a.\n-x :- b.\n", "-x :- c.\n");
    assert_held_back(&repo, "would also yield to the rule at kb.lp:2");
}

#[test]
fn a_conflict_that_does_not_block_is_left_alone() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    let conflict = id(&repo.report(&["check"]).list("conflicts")[0]);
    let allowed = format!("{BOTH}% rulewarden: allow {conflict} known\n");
    repo.write("kb.lp", &allowed);
    assert_becomes(&repo, &allowed);
    assert_becomes(
        &updated(&format!("{OLD_YIELDS}\nblock = [\"possible\"]"), BIRDS, PENGUINS),
        BOTH,
    );
}

#[test]
fn the_threshold_keeps_tied_extensions_as_copies_in_the_files_own_layout() {
    let policy = "auto = \"threshold\"\nmax_effect = 0\nyields = \"old\"";
    let repo = updated(policy, "\tx :- a. % why\r\n", "-x :- b, c.\r\n");
    repo.run(&["fix", "--auto"]).exits(0);
    let text = repo.read("kb.lp");
    let lines: Vec<_> = text.split_terminator("\r\n").collect();
    assert!(lines.len() > 2 && lines.iter().all(|line| !line.contains('\n')), "{text:?}");
    let (last, copies) = lines.split_last().unwrap();
    assert!(copies.iter().all(|copy| copy.starts_with("\tx :- a, ")), "{text:?}");
    assert_eq!((*last, text.matches("% why").count()), ("-x :- b, c.", 1));
    assert!(clingo::is_satisfiable(&format!("{text} a. b. c.")));

    let repo = updated(&format!("{policy}\nmax_copies = 1"), "x :- a.\n", "-x :- b, c.\n");
    assert_held_back(&repo, "`max_copies = 1`");
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone() {
    let repo = updated(OLD_YIELDS, BIRDS, &format!("{PENGUINS}-flies(X) :- emu(X\n"));
    let before = repo.read("kb.lp");
    repo.run(&["fix", "--auto"]).exits(2).says("has a syntax error");
    assert_eq!(repo.read("kb.lp"), before);
}

#[test]
fn a_bad_policy_changes_nothing() {
    for policy in
        ["auto = \"threshold\"", "auto = \"losless\"", "auto = \"lossless\"\nyeilds = \"old\""]
    {
        let repo = updated(policy, BIRDS, PENGUINS);
        repo.run(&["fix", "--auto"]).exits(2).says("rulewarden.toml");
        assert_eq!(repo.read("kb.lp"), BOTH);
    }
}

#[test]
fn many_conflicts_are_repaired_and_undone() {
    let lines = |line: fn(usize) -> String| (0..120).map(line).collect::<String>();
    let old = lines(|n| format!("p{n}(X) :- thing(X), a{n}(X).\n"));
    let added = lines(|n| format!("-p{n}(X) :- thing(X), b{n}(X).\n"));
    let repo = updated(OLD_YIELDS, &old, &added);
    let repaired = lines(|n| format!("p{n}(X) :- thing(X), a{n}(X), not b{n}(X).\n"));
    assert_becomes(&repo, &format!("{repaired}{added}"));
    assert_eq!(repo.names(APPLIED).len(), 120);
    undo_all(&repo);
    assert_eq!(repo.read("kb.lp"), format!("{old}{added}"));
}

/// With each input guessed, every input that had an answer set must keep it.
#[test]
fn random_updates_keep_their_answers_and_reach_a_fixed_point() {
    const GUESS: &str = "{ a; b; c; d }.\n";
    let mut random = fastrand::Rng::with_seed(4);
    let mut repaired = 0;
    for _ in 0..40 {
        let mut rules = |count| -> String {
            let rule = |_| {
                let level = random.usize(..3);
                let atoms = &["a", "b", "c", "d", "x", "y"][..4 + level];
                let mut body = random.choose_multiple(atoms.iter(), 2);
                body.truncate(random.usize(1..=2));
                let body = body
                    .iter()
                    .map(|atom| format!("{}{atom}", ["", "", "not "][random.usize(..3)]));
                let body = body.collect::<Vec<_>>().join(", ");
                format!("{}{} :- {body}.\n", ["", "-"][random.usize(..2)], ["x", "y", "z"][level])
            };
            (0..count).map(rule).collect()
        };
        let (old, added) = (rules(3), rules(3));
        let yields = random.choice(["old", "new", "cheapest"]).unwrap();
        let repo = updated(&with(&format!("yields = \"{yields}\"")), &old, &added);
        let before = repo.read("kb.lp");
        let code = repo.run(&["fix", "--auto"]).code;
        let after = repo.read("kb.lp");
        assert_eq!(repo.run(&["fix", "--auto"]).code, code);
        assert_eq!(repo.read("kb.lp"), after, "a second run changed:\n{before}");

        let answers = clingo::answer_sets(&format!("{GUESS}{after}"));
        let kept = clingo::answer_sets(&format!("{GUESS}{before}"))
            .iter()
            .all(|set| answers.contains(set));
        assert!(kept && (code == Some(1) || answers.len() == 16), "{before}\nbecame\n{after}");
        repaired += usize::from(after != before);
        undo_all(&repo);
        assert_eq!(repo.read("kb.lp"), before);
    }
    assert!(repaired >= 10, "only {repaired} programs were repaired");
}
