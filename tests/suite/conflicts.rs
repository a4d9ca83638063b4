//! Which rules conflict, and which files are compared.

use crate::support::findings::check;

fn count(text: &str) -> usize {
    check(&[("kb.lp", text)], &["--syntactic"]).list("conflicts").len()
}

#[test]
fn heads_that_can_meet_conflict() {
    for text in [
        "p(T+1) :- a(T). -p(T) :- b(T).",
        "p(2*X) :- a(X). -p(4) :- b.",
        "p(X*X) :- a(X). -p(Y) :- b(Y).",
        "p(1+1) :- a. -p(2) :- b.",
        "p(-X) :- a(X). -p(-f(1)) :- b.",
        "p(X) :- a(X), X > 100. -p(apple) :- b.",
        "p(X) :- a(X), X > 5. -p(X) :- a(X), X > 7, X < 9.",
        "p(1..3). -p(2;7) :- b.",
        "p(a,b;c) :- a. -p(c) :- b.",
        "#const n = 1. p(n) :- a. -p(1) :- b.",
        "s(0..n). p(n) :- a. -p(7) :- b.",
        "#const n = 1. #const n = 2. p(n) :- a. -p(3) :- b.",
        "#program step(t). p(t) :- a. -p(4) :- b.",
        "#program step(t). p :- a(t). -p :- not a(t).",
        "p(@f(1)) :- a. -p(2) :- b.",
        "p(2147483647+1) :- a. -p(-2147483648) :- b.",
        "p(X) :- a(X), X > 2000000000. -p(X) :- a(X), X + 2000000000 < 0.",
        "p(X) :- a(X,Y), b(Y). -p(X) :- a(X,Y), not b(Y).",
        "p :- a(1;2). -p :- not a(1).",
        "p :- not a. -p :- not -a.",
        "p(-7/2, -7\\2) :- a. -p(-3,-1) :- b.",
    ] {
        assert_eq!(count(text), 1, "{text}");
    }
}

#[test]
fn heads_that_cannot_meet_and_prevented_bodies_do_not() {
    for text in [
        "p(2*X) :- a(X). -p(2*Y+1) :- b(Y).",
        "p(X,X+1) :- a(X). -p(Y,Y) :- b(Y).",
        "p(X+1) :- a(X). -p(apple) :- b.",
        "p(1/0) :- a. -p(X) :- b(X).",
        "p(\"a\") :- a. -p(a) :- b.",
        "p(X) :- a(X), X < 5. -p(apple) :- b.",
        "p(X) :- a(X), 1 < X < 3. -p(X) :- a(X), X != 2.",
        "p(X) :- X = 1..2, X != 1. -p(X) :- a(X), X != 2.",
        "p(X,Y) :- a(X,Y), X < Y. -p(X,Y) :- a(X,Y), Y <= X.",
        "p(X) :- a(X), X\\2 = 0. -p(X) :- a(X), X\\2 = 1.",
        "p(X) :- a(X), X < b. -p(X) :- a(X), X > \"a\".",
        "#const n = 1. p(n) :- a. -p(2) :- b.",
        "p(T+1) :- a(T). -p(T) :- b(T), not a(T-1).",
        "p(X) :- -a(X). -p(Y) :- a(Y).",
        "p :- #count { X : a(X) } > 2. -p :- #count { Y : a(Y) } <= 2.",
        "{ p } :- a. -p :- b.",
    ] {
        assert_eq!(count(text), 0, "{text}");
    }
}

#[test]
fn a_constraint_stands_for_conflicts_only_between_two_derived_literals() {
    assert_eq!(
        count("k(T) :- a(T). l(T) :- b(T). step(T) :- T = 0..3. :- k(T), l(T), step(T), c."),
        1
    );
    assert_eq!(count("k(1) :- a. k(2) :- b. :- k(X), k(Y), X != Y."), 1);
    assert_eq!(count("k :- a. l :- b. :- k, l, not a."), 0);
    assert_eq!(count("k :- a. l :- b. m :- c. :- k, l, m."), 0);
    assert_eq!(count("k :- a. :- k, b."), 0);
    assert_eq!(count("k :- a, not j. j :- not k. l :- b. :- k, l."), 0);
}

#[test]
fn the_index_loses_no_pair_among_many() {
    let table: String = (0..64)
        .map(|row| {
            let tests: Vec<String> = (0..6)
                .map(|bit| format!("{}t{bit}(P)", if row >> bit & 1 == 0 { "not " } else { "" }))
                .collect();
            format!(
                "{}ok(f(P)) :- case(P), {}.\n",
                if row % 3 == 0 { "-" } else { "" },
                tests.join(", ")
            )
        })
        .collect();
    assert_eq!(count(&table), 0);
    // It meets each positive row with `t0` and `t1`: those of 3, 7, 11, ... that 3 does not divide.
    assert_eq!(count(&format!("{table}-ok(f(Q)) :- t0(Q), t1(Q).")), 10);
    assert_eq!(count(&format!("{table}-ok(X) :- other(X).")), 42);
    assert_eq!(count(&format!("{table}#const any = f(1). -ok(any) :- t0(1), t1(1).")), 10);
}

#[test]
fn a_table_of_thresholds_is_split_by_its_numbers() {
    let band = |n: usize| {
        format!("{}x(P,V) :- v(P,V), V >= {}, {} > V.\n", ["", "-"][n % 2], 10 * n, 10 * n + 10)
    };
    // Nine million pairs: more than would be tested one by one.
    let table: String = (0..6_000).map(band).collect();
    check(&[("kb.lp", &table)], &["--syntactic"]).exits(0);
    assert_eq!(
        count(&format!("{table}-x(P,V) :- w(P), V = 29..40. x(P,V) :- w(P,V), V > 59989.")),
        3
    );
}

#[test]
fn samples_are_compared_only_where_they_are_loaded_together() {
    let samples = [("a.lp", "ill(ann)."), ("b.lp", "-ill(ann).")];
    check(&samples, &[]).exits(0);
    check(&samples, &["a.lp", "b.lp"]).exits(1);
    check(&[samples[0], samples[1], ("all.lp", "#include \"a.lp\". #include \"b.lp\".")], &[])
        .exits(1);
    check(
        &[
            samples[0],
            samples[1],
            ("rulewarden.toml", "[[program]]\nname = \"p\"\nfiles = [\"*.lp\"]"),
        ],
        &[],
    )
    .exits(1);
}

#[test]
fn programs_separate_files_and_variants_are_pointed_out() {
    let files = [("v1.lp", "y :- c. z :- d. x :- a."), ("v2.lp", "y :- c. z :- d. -x :- b.")];
    check(&files, &[]).exits(1).says("look like variants");
    check(&files, &["--each"]).exits(0);
    check(
        &[
            files[0],
            files[1],
            ("rulewarden.toml", "[[program]]\nname = \"one\"\nfiles = [\"v1.lp\"]"),
        ],
        &[],
    )
    .exits(0);
}

#[test]
fn an_included_file_takes_the_parameters_of_its_part() {
    let rules: String =
        (0..12).map(|n| format!("p :- a(t), c{n}. -p :- not a(t), d{n}.\n")).collect();
    let report = check(
        &[("main.lp", "#program step(t). #include \"rules.inc\"."), ("rules.inc", &rules)],
        &["--syntactic"],
    );
    assert_eq!(report.list("conflicts").len(), 144);
}

#[test]
fn what_is_not_compared_gets_a_note() {
    check(&[("kb.lp", "{ p } :- a. -p :- b.")], &[]).exits(0).says("not compared");
    check(&[("kb.lp", "#external p. -p :- b.")], &[]).exits(0).says("not compared");
}

#[test]
fn a_syntax_error_leaves_the_rest_reviewed() {
    let report = check(&[("kb.lp", "x :- a.\ny :- ,.\n-x :- b.\n")], &[]).exits(2);
    assert_eq!(report.each("verdict"), ["confirmed"]);
    assert_eq!(
        (&report.list("diagnostics")[0]["line"], &report.list("diagnostics")[0]["column"]),
        (&2.into(), &6.into())
    );
}

/// Ids stand in users' `allow` comments, so these must never change.
#[test]
fn ids_are_stable() {
    let id = |text: &str| check(&[("kb.lp", text)], &["--syntactic"]).each("id").concat();
    assert_eq!(id("flies(X) :- bird(X). -flies(X) :- penguin(X)."), "5358aea855");
    let rich = "p(X,f(\"s\",-1)) :- q(X,Y), q(Y,Z), not r(Z,_), 1 < Y+2, #count { V : s(V,X) } > 2; t(W) : u(W). -p(1..2,_A) :- b(_A).";
    assert_eq!(id(rich), "0b31a21581");
    let reworded = "-p(1..2, B) :- b(B). % a comment\np(A,f(\"s\",-1)) :- t(T) : u(T); 1<B+2, q(B,C),\n #count{N:s(N,A)}>2, not r(C,_), q(A,B).";
    assert_eq!(id(reworded), id(rich));
    assert_ne!(id("p(X) :- q(X,Y). -p(X) :- b(X)."), id("p(X) :- q(Y,X). -p(X) :- b(X)."));
}
