use std::sync::Arc;

use super::{Edits, Renaming};
use crate::analysis::conflict::Selection;
use crate::program::{File, Grouping, Member, RelPath, Role, Version, programs};
use crate::syntax::text::Text;

/// The files must be in order.
fn version(files: &[(&str, &str)]) -> Version {
    let member = |(path, text): &(&str, &str)| Member {
        path: RelPath::new(path),
        file: Arc::new(File::parse(Text::decode(text.as_bytes().to_vec()))),
        role: Role::InScope,
        includes: Vec::new(),
    };
    Version { members: files.iter().map(member).collect(), ..Version::default() }
}

/// The old text, with the names that the new one is found to have for it.
fn renamed(old: &str, new: &str) -> String {
    let [before, after] = [old, new].map(|text| version(&[("kb.lp", text)]));
    let renaming = Renaming::between(&before, &after, Grouping::Configured);
    let text = renaming.apply(&before, &after).members[0].file.text.as_str().to_owned();
    assert_eq!(renaming.inverse().text(&renaming.text(old)), old);
    text
}

/// The new version's rules whose pairs a review looks at; `None` for all.
fn touched_in(old: &[(&str, &str)], new: &[(&str, &str)]) -> Option<Vec<String>> {
    let [old, new] =
        [old, new].map(|files| programs(&version(files), Grouping::Configured).remove(0));
    let [_, Selection::With(rules)] = Edits::between(&old, &new).touched() else { return None };
    let rules = new.rules().filter(|rule| rules.contains(rule));
    Some(rules.map(|rule| new.text(rule).to_owned()).collect())
}

fn touched(old: &str, new: &str) -> Option<Vec<String>> {
    touched_in(&[("kb.lp", old)], &[("kb.lp", new)])
}

#[test]
fn a_renaming_reaches_directives_and_expectations_and_spares_namesakes() {
    let old =
        "p(X) :- a(X), p(X,p). -p(1). #show p/1. #show p/2. % rulewarden: expect not p(2)\n% p(3)";
    let new =
        "q(X) :- a(X), p(X,p). -q(1). #show q/1. #show p/2. % rulewarden: expect not q(2)\n% p(3)";
    assert_eq!(renamed(old, new), new);
}

#[test]
fn names_are_paired_by_their_rules_and_not_by_their_order() {
    let found = renamed("x :- a. y :- not b.", "y :- not d. x :- c.");
    assert_eq!(found, "x :- c. y :- not d.");
}

#[test]
fn what_is_not_one_to_one_or_not_throughout_is_no_renaming() {
    for (old, new) in [
        ("x :- a. y :- a.", "x :- b. y :- c."),
        ("x :- a. y :- a.", "x :- b. y :- a."),
        ("x :- a. y :- b.", "x :- b. y :- b."),
        ("x :- a(1).", "x :- b(1,1)."),
        ("x :- a. #external z : a.", "x :- b. #external z : a."),
    ] {
        assert_eq!(renamed(old, new), old, "{new}");
    }
}

#[test]
fn a_rewording_touches_nothing() {
    for (one, other) in [
        ("p(X) :- a(X,Y), b(Y). -p(1).", "-p(1). p(A) :- b(B), a(A,B)."),
        (
            "p(X) :- a(X,Y), b(Y), c(Y). -p(1).",
            "h(X,Y) :- a(X,Y), b(Y). p(X) :- h(X,Z), c(Z). -p(1).",
        ),
        ("p :- a, c. p :- b, c. -p.", "h :- a. h :- b. k :- h. p :- k, c. -p."),
        ("1 { p(X) : a(X), not b(X) }.", "h(X) :- a(X), not b(X). 1 { p(X) : h(X) }."),
        (":- a(X+1), b(X+1), c(X).", "h(Y) :- a(Y), b(Y). :- h(X+1), c(X)."),
        ("p :- a. -p :- b.", "p :- a. -p :- b. unread :- a, not b."),
    ] {
        assert_eq!(touched(one, other), Some(Vec::new()), "{other}");
        assert_eq!(touched(other, one), Some(Vec::new()), "{one}");
    }
}

#[test]
fn what_only_looks_like_a_rewording_is_an_edit() {
    for (old, new) in [
        // The helper's own variable is not the caller's.
        ("p(X) :- a(X,Y), c(Y). -p(1).", "h(X) :- a(X,Y). p(X) :- h(X), c(Y). -p(1)."),
        // Two intervals, or two anonymous variables, take their values apart.
        ("p :- a(1..2), b(1..2). -p.", "h(X) :- a(X), b(X). p :- h(1..2). -p."),
        ("p :- a(_), b(_). -p.", "h(X) :- a(X), b(X). p :- h(_). -p."),
        // Data may give a helper that has a fact.
        ("p(X) :- a(X). -p(1).", "h(X) :- a(X). h(7). p(X) :- h(X). -p(1)."),
        ("p :- a. -p.", "h :- a. -h :- b. p :- h. -p."),
        ("p :- a. -p.", "h :- a. h :- h, b. p :- h. -p."),
        ("p :- &t{X}, a(X), b(Y). -p.", "p :- &t{X}, a(Y), b(X). -p."),
    ] {
        assert!(touched(old, new).unwrap().iter().any(|rule| rule.starts_with('p')), "{new}");
    }
}

#[test]
fn only_a_constant_that_a_rule_names_touches_every_pair() {
    let rules = "p(k) :- a. -p(2) :- b.";
    let with = |constants: &str| touched(rules, &format!("{constants} {rules}"));
    assert_eq!(with("#const kk = 2."), Some(Vec::new()));
    assert_eq!(with("#const k = 2."), None);
    let derived = |m: u8| format!("#const m = {m}. #const k = m + 1. {rules}");
    assert_eq!(touched(&derived(0), &derived(1)), None);
}

#[test]
fn files_that_move_together_keep_their_rules() {
    let old = [("v1/a/kb.lp", "p :- a."), ("v1/b/kb.lp", "-p :- b.")];
    let new = [("v2/a/kb.lp", "p :- a."), ("v2/b/kb.lp", "-p :- b."), ("v2/c.lp", "-p :- c.")];
    assert_eq!(touched_in(&old, &new).unwrap(), ["-p :- c."]);
}

#[test]
fn a_new_clash_touches_the_pairs_under_a_choice_beside_it() {
    let old = "{s} :- a. q :- b. -q :- s. x :- d. -x :- e.";
    let touched = touched(old, &format!("{old} -q :- c.")).unwrap();
    assert_eq!(touched, ["{s} :- a.", "-q :- s.", "-q :- c."]);
}
