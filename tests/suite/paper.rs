//! The examples of Thevapalan and Kern-Isberner, "On Establishing Robust Consistency in Answer Set
//! Programs" (TPLP 2022), with the results that the paper gives for them.

use std::collections::{BTreeMap, BTreeSet};

use crate::proposals::{Proposal, Report, check};
use crate::support::clingo;

const THERAPY: &str = include_str!("../cases/paper-therapy.lp");
const NO_BLANKET: &str = include_str!("../cases/paper-no-blanket.lp");

fn syntactic(rules: &str) -> Report {
    check(rules, &["--syntactic", "--proposals", "all"])
}

/// Each text is a set of literals, with commas between them.
fn sets(texts: &[&str]) -> BTreeSet<BTreeSet<String>> {
    texts.iter().map(|text| text.split(", ").map(str::to_owned).collect()).collect()
}

fn extensions(report: &Report, line: usize) -> BTreeSet<BTreeSet<String>> {
    report.proposals_for(line).flat_map(Proposal::copies).collect()
}

#[test]
fn preventing_literals_leave_two_conflicts() {
    assert_eq!(
        syntactic(include_str!("../cases/paper-two-conflicts.lp")).pairs(),
        [[1, 4], [1, 5]]
    );
}

#[test]
fn the_therapy_rule_has_five_extensions() {
    let report = syntactic(THERAPY);
    assert_eq!(report.pairs(), [[1, 2], [1, 3], [1, 4]]);
    assert!(report.conflicts.iter().all(|conflict| conflict.verdict == "possible"));
    assert!(!report.truncated);
    let proposals: Vec<&Proposal> = report.proposals_for(1).collect();
    assert_eq!(proposals.iter().map(|one| one.effect).collect::<Vec<_>>(), [0, 1, 1, 1, 1]);
    assert_eq!(proposals[0].replacement, "eligX :- condAAdv, highLCount, preTreatedM.");
    for proposal in proposals {
        assert_eq!((proposal.rule.affected_rules, proposal.resolves.len()), (2, 3));
        assert_eq!((&*proposal.kind, proposal.safe, proposal.lossless), ("extension", None, None));
    }
    let expected = sets(&[
        "highLCount, preTreatedM",
        "not -highLCount, preTreatedN, preTreatedM",
        "preTreatedN, ctrIndR, preTreatedM",
        "-highLCount, preTreatedN, ctrIndR",
        "not highLCount, preTreatedN, ctrIndR",
    ]);
    assert_eq!(extensions(&report, 1), expected);
}

/// The answer set on each input that has one, with this in the place of the first rule.
fn therapy_answers(first_rule: &str) -> BTreeMap<Vec<String>, Vec<String>> {
    let atoms = ["condAAdv", "highLCount", "preTreatedN", "preTreatedM", "ctrIndR", "drugE"];
    let mut program = THERAPY.replacen("eligX :- condAAdv.", first_rule, 1);
    program.extend(atoms.map(|atom| format!("{{ {atom}; -{atom} }} 1.\n")));
    let split = |set: Vec<String>| {
        set.into_iter().partition(|literal| atoms.contains(&literal.trim_start_matches('-')))
    };
    clingo::answer_sets(&program).into_iter().map(split).collect()
}

#[test]
fn the_therapy_cover_keeps_every_answer_and_the_best_extension_does_not() {
    let report = check(THERAPY, &[]);
    let before = therapy_answers("eligX :- condAAdv.");
    assert_eq!(before.len(), 549);
    let changed = |proposal: &Proposal| {
        let after = therapy_answers(&proposal.replacement);
        assert_eq!(after.len(), 729);
        before.keys().filter(|input| before[*input] != after[*input]).cloned().collect::<Vec<_>>()
    };

    let cover = report.proposals_for(1).nth(1).unwrap();
    assert_eq!(report.proposals_for(1).next().unwrap().kind, "helper");
    assert_eq!((&*cover.kind, cover.extensions.len(), cover.effect), ("cover", 3, 0));
    assert_eq!((cover.safe, cover.lossless), (Some(true), Some(true)));
    assert_eq!(changed(cover).len(), 0);

    let extension = report.proposals_for(1).find(|one| one.kind == "extension").unwrap();
    assert_eq!(
        (extension.effect, extension.safe, extension.lossless),
        (0, Some(true), Some(false))
    );
    let (changed, mut shown) = (changed(extension), extension.changed_input.clone().unwrap());
    shown.sort();
    assert_eq!(changed.len(), 36);
    assert!(changed.contains(&shown), "{shown:?}");
}

#[test]
fn a_blanket_holds_no_own_complementary_or_reconcilable_literals() {
    for adversaries in
        ["-a :- b, c.", "-a :- b, not e.\n-a :- b, not -e.", "-a :- b, not e.\n-a :- b, e."]
    {
        let report = syntactic(&format!("a :- b, c, d.\n{adversaries}"));
        assert_eq!(report.conflicts.len(), adversaries.lines().count());
        assert_eq!(extensions(&report, 1), sets(&[]), "{adversaries}");
    }
}

#[test]
fn dual_literals_share_one_negation() {
    let report = syntactic("x :- k.\n-x :- a.\n-x :- -b.\n-x :- not b.");
    assert_eq!(extensions(&report, 1), sets(&["-a, b", "not a, b"]));
}

#[test]
fn short_extensions_come_before_long_ones() {
    let report =
        syntactic("a :- x, y.\n-a :- b, d, not e.\n-a :- d, not c, not e.\n-a :- b, d, not c.");
    let expected = sets(&["-d", "not d", "-b, c", "not b, c", "-b, e", "not b, e", "c, e"]);
    assert_eq!(extensions(&report, 1), expected);
    assert_eq!(report.proposals_for(1).next().unwrap().extensions, [["not d"]]);
}

#[test]
fn only_minimal_extensions_are_listed() {
    let report =
        syntactic("x :- a.\n-x :- -c, d, not -a, not e.\n-x :- a, b, -c.\n-x :- d, not -b, not f.");
    #[rustfmt::skip]
    let expected = sets(&[
        "c, -d", "not -c, -d", "c, not d", "not -c, not d", "c, -b", "not -c, -b", "c, f",
        "not -c, f", "-b, -d", "not b, -d", "-b, not d", "not b, not d", "-b, e", "not b, e, f",
    ]);
    assert_eq!(extensions(&report, 1), expected);
}

#[test]
fn without_a_blanket_the_adversaries_can_yield() {
    let report = syntactic(NO_BLANKET);
    assert_eq!(report.pairs(), [[1, 2], [1, 3], [1, 4]]);
    assert_eq!(extensions(&report, 1), sets(&[]));
    assert_eq!(extensions(&report, 2), sets(&["not d", "-d"]));
    for line in [3, 4] {
        assert_eq!(extensions(&report, line), sets(&["not d", "-d", "not a", "-a"]));
    }
}

#[test]
fn a_cover_does_what_partitioning_does() {
    let report = check(NO_BLANKET, &[]);
    let cover = report.proposals_for(1).next().unwrap();
    assert_eq!((&*cover.kind, cover.lossless), ("cover", Some(true)));
    assert_eq!(cover.copies(), sets(&["not b, not -c, not c"]));
}

#[test]
fn partitioning_by_hand_depends_on_the_first_choice() {
    let after = |added: &str| syntactic(&NO_BLANKET.replacen("a, d", &format!("a, d, {added}"), 1));
    for added in ["not b, not -c", "not b, c"] {
        assert_eq!(after(added).pairs(), [[1, 4]]);
    }
    assert!(after("not b, not -c, not c").conflicts.is_empty());
    assert_eq!(extensions(&after("not b, c"), 1), sets(&[]));
}

#[test]
fn one_side_of_many_against_many_is_cheaper() {
    let report = syntactic(include_str!("../cases/paper-many-to-many.lp"));
    assert_eq!(report.pairs(), [[1, 3], [1, 4], [2, 3], [2, 4]]);
    for line in [1, 2] {
        let expected = sets(&["not f, not g", "not f, -g", "-f, not g", "-f, -g"]);
        assert_eq!(extensions(&report, line), expected);
    }
    for line in [3, 4] {
        assert!(extensions(&report, line).is_superset(&sets(&["not e", "-e"])));
    }
}

#[test]
fn a_constraint_stands_for_conflicts() {
    let report = syntactic(include_str!("../cases/paper-constraint.lp"));
    assert_eq!(report.pairs(), [[1, 3], [2, 3]]);
    assert_eq!(extensions(&report, 3), sets(&["not b", "-b", "c, f"]));

    let strong = syntactic("x :- a.\n-x :- b.");
    let spelled_out = syntactic("x :- a.\nx' :- b.\n:- x, x'.");
    assert_eq!(strong.pairs(), spelled_out.pairs());
    assert_eq!(extensions(&strong, 1), extensions(&spelled_out, 1));
}

#[test]
fn the_semi_normal_form_comes_after_the_repair_that_says_why() {
    let report = check("-allergic :- not event.\nallergic :- tested.\neats :- -allergic.", &[]);
    let best: Vec<_> = report.proposals_for(1).map(|one| (&*one.kind, &*one.replacement)).collect();
    let expected = [
        ("extension", "-allergic :- not event, not tested."),
        ("defer", "-allergic :- not event, not allergic."),
    ];
    assert_eq!(best[..2], expected);
}
