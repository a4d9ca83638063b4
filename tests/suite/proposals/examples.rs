//! Proposals for rules as people write them.

use super::{Proposal, Report, check};
use crate::support::{Sandbox, clingo};

/// The first line's best proposal but a helper, which must be safe and lossless.
#[track_caller]
fn best(rules: &str) -> String {
    let report = check(rules, &[]);
    let best = report.proposals_for(1).find(|one| one.kind != "helper").expect("a proposal");
    assert_eq!((best.safe, best.lossless), (Some(true), Some(true)), "{best:?}");
    clingo::answer_sets(&best.replacement);
    best.replacement.clone()
}

#[track_caller]
fn adding<'r>(report: &'r Report, line: usize, literal: &str) -> &'r Proposal {
    let found = report.proposals_for(line).find(|proposal| proposal.extensions == [[literal]]);
    found.unwrap_or_else(|| panic!("no `{literal}` in {report:?}"))
}

#[test]
fn a_patch_keeps_comments_layout_line_ends_and_encoding() {
    let cases: [(&[u8], &[u8]); 7] = [
        (b"x :- a. % why\n-x :- b.", b"x :- a, not b. % why\n-x :- b."),
        (b"x:-a %* c. *% .  -x:-b.\n", b"x:-a, not b %* c. *% .  -x:-b.\n"),
        (
            b"x :-\r\n\ta, % one\r\n\tc % two\r\n\t.\r\n-x :- b.\r\n",
            b"x :-\r\n\ta, % one\r\n\tc,\r\n\tnot b % two\r\n\t.\r\n-x :- b.\r\n",
        ),
        (
            b"% top\r\n  x :- a. % end\r\n-x :- b, c.\r\n",
            b"% top\r\n  x :- a, not b.\r\n  x :- a, not c. % end\r\n-x :- b, c.\r\n",
        ),
        (
            b"x :- a(\"\xe9\"). % \xfc\n-x :- b(\"\xe8\").\n",
            b"x :- a(\"\xe9\"), not b(\"\xe8\"). % \xfc\n-x :- b(\"\xe8\").\n",
        ),
        (b"x :- q(Y) : r(Y).\n-x :- b.\n", b"x :- q(Y) : r(Y); not b.\n-x :- b.\n"),
        (b"x :- a.\r\n-x :- b.\ny :- c.\r\n", b"x :- a, not b.\r\n-x :- b.\ny :- c.\r\n"),
    ];
    for (before, after) in cases {
        let sandbox = Sandbox::repo();
        let report = Report::of(sandbox.write("kb.lp", before), &["--patches", "out"]);
        let mut own = report.proposals.iter().filter(|one| one.replacement.starts_with('x'));
        let best = own.find(|one| one.kind != "helper").unwrap();
        sandbox.git(&["apply", best.patch.as_ref().unwrap()]);
        let patched = std::fs::read(sandbox.path("kb.lp")).unwrap();
        assert_eq!(patched.escape_ascii().to_string(), after.escape_ascii().to_string());
    }
}

#[test]
fn a_cover_is_written_in_the_rules_own_variables() {
    for (rule, adversary, added) in [
        ("p(X) :- q(X)", "-p(Y) :- r(Y)", "not r(X)"),
        ("p(X) :- q(X)", "-p(tweety)", "X != tweety"),
        ("p(X) :- q(X)", "-p(X) :- q(X), X > 3", "X <= 3"),
        ("p(T+1) :- q(T)", "-p(T) :- r(T)", "not r(T+1)"),
        (
            "p(T+1) :- q(T)",
            "-p(T) :- r(T-1), e(T,_), q(T-1)",
            "not r(T).\np(T+1) :- q(T), not e(T+1,_)",
        ),
        ("p(X) :- q(X)", "-p(T+1) :- r(T)", "#false : r(X-1)"),
        ("p(P) :- q(P)", "-p(P) :- age(P,A), A < 18", "A >= 18 : age(P,A)"),
        ("p(A) :- q(A)", "-p(P) :- age(P,A), A < 18", "A2 >= 18 : age(A,A2)"),
        ("p(X) :- q(X)", "-p(X) :- e(X,Y)", "not e(X,_)"),
        ("p(X) :- q(X)", "-p(X) :- -e(X,_)", "#false : -e(X,_)"),
        ("p(X) :- q(X)", "-p(X) :- q(X), not e(X,_)", "e(X,_)"),
        ("p(X) :- q(X)", "#const n = 3. -p(X) :- q(X), X > n", "X <= n"),
        ("p(Y) :- q(Y)", "-p(X) :- q(X), #count { Y : e(X,Y) } > 2", "#count{Y2: e(Y,Y2)} <= 2"),
        ("p(X) :- q(X)", "-p(X) :- q(X), N = #sum { Y : e(X,Y) }, N > 9", "#sum{Y: e(X,Y)} <= 9"),
    ] {
        assert_eq!(best(&format!("{rule}.\n{adversary}.")), format!("{rule}, {added}."));
    }
}

#[test]
fn an_interval_or_a_pool_in_the_head_gets_a_name_where_that_is_needed() {
    assert_eq!(best("p(1..3) :- a.\n-p(X) :- b(X)."), "p(V) :- a, V = 1..3, not b(V).");
    assert_eq!(
        best("p(V,(m;n)) :- a(V).\n-p(V,m) :- a(V)."),
        "p(V,V2) :- a(V), V2 = (m;n), V2 != m."
    );
    assert_eq!(best("p(m;n) :- a.\n-p(X) :- b(X)."), "p(V) :- a, V = (m;n), not b(V).");
    assert_eq!(best("p(1..3) :- a.\n-p(0..5) :- b."), "p(1..3) :- a, not b.");
}

#[test]
fn unsafe_proposals_are_listed_only_on_request() {
    for (rules, literal) in [
        ("x :- a.\n-x :- y.\ny :- b.", "-y"),
        ("x :- a.\n-x :- y.\ny :- x, b.", "not y"),
        ("x :- a.\n-x :- b.\ny :- a, not x.\n-y :- a.", "not b"),
    ] {
        assert_eq!(adding(&check(rules, &["--all"]), 1, literal).safe, Some(false), "{rules}");
        assert!(check(rules, &[]).proposals_for(1).all(|one| one.extensions != [[literal]]));
    }
}

#[test]
fn a_repair_is_not_lossless_merely_because_every_input_clashes() {
    let rules = "ships(O) :- paid(O).\n-ships(O) :- abroad(O), heavy(O).\n\
                 paid(o1). abroad(o1). paid(o2). abroad(o2). heavy(o2).\n";
    let report = check(rules, &[]);
    assert_eq!(adding(&report, 1, "not abroad(O)").lossless, Some(false));
    assert_eq!(adding(&report, 1, "not heavy(O)").lossless, Some(false));

    let sandbox = Sandbox::folder();
    sandbox.write("rulewarden.toml", "[policy]\nauto = 'lossless'\n");
    sandbox.write("kb.lp", rules.replace("\n-ships", "\n% rulewarden: protect\n-ships"));
    sandbox.run(&["fix", "--auto"]).exits(0);
    let answers = clingo::answer_sets(&(sandbox.read("kb.lp") + "#show ships/1."));
    assert_eq!(answers, [["ships(o1)"]]);
}

#[test]
fn a_loop_between_predicates_alone_loses_nothing() {
    let report = check(include_str!("../../cases/constraint-with-variables.lp"), &[]);
    let defer = adding(&report, 1, "not prescribe(P,aspirin)");
    assert_eq!((defer.safe, defer.lossless), (Some(true), Some(true)));
}

#[test]
fn an_effect_can_yield_safely_to_what_holds_a_step_earlier() {
    let lamp = "holds(lit,T+1) :- occurs(press,T), holds(power,T).
        -holds(lit,T+1) :- occurs(smash,T), holds(glass,T).
        holds(F,T+1) :- holds(F,T), step(T), not -holds(F,T+1).
        -holds(F,T+1) :- -holds(F,T), step(T), not holds(F,T+1).
        holds(glass,T+1) :- occurs(mend,T), holds(lit,T).
        { occurs(press,T); occurs(smash,T); occurs(mend,T) } :- step(T).
        holds(power,0). holds(glass,0). step(0..3).";
    let report = check(lamp, &["--proposals", "3"]);
    let is_proved = |one: &&Proposal| (one.safe, one.lossless) == (Some(true), Some(true));
    let proved = report.proposals_for(1).filter(is_proved).map(|one| &one.kind);
    // Not the deferral: inertia would win over the effect, in a loop within one step.
    assert_eq!(proved.collect::<Vec<_>>(), ["helper", "cover"], "{report:?}");
}

#[test]
fn a_rule_defers_only_where_the_constraint_applies() {
    let report = check("p(X) :- a(X).\nq(Y) :- b(Y).\n:- p(X), q(Y), near(X,Y).", &[]);
    let defer = adding(&report, 1, "not near(X,Y) : q(Y)");
    assert_eq!((&*defer.kind, defer.safe, defer.lossless), ("defer", Some(true), Some(true)));
}

#[test]
fn a_loop_that_a_comparison_keeps_open_is_not_called_odd() {
    let report = check("at(X) :- go(X).\n-at(Y) :- at(X), place(Y), X != Y.", &["--all"]);
    assert_ne!(adding(&report, 1, "not -at(X)").safe, Some(false));
}

#[test]
fn an_input_that_only_the_constraint_reads_can_show_a_loss() {
    let report = check("g :- a.\nx :- b, g.\n:- x, g, not d.", &["--all", "--proposals", "all"]);
    assert_eq!(adding(&report, 1, "not x").changed_input.as_deref().unwrap(), ["a", "b", "d"]);
}

#[test]
fn an_even_loop_that_adds_an_answer_set_is_lossy() {
    let report = check("x :- a.\n-x :- b.\n-x :- c, not x.", &[]);
    let defer = adding(&report, 1, "not -x");
    assert_eq!((defer.safe, defer.lossless), (Some(true), Some(false)));
    assert_eq!(defer.changed_input.as_deref().unwrap(), ["a", "c"]);
}

#[test]
fn a_rule_that_fires_on_a_choice_or_a_count_can_yield_safely() {
    for body in ["m", "not m, k", "#count { X : q(X) } > 2"] {
        let rules = format!("x :- {body}.\n-x :- b.\n1 {{ m; k }} 1 :- a.");
        assert_eq!(best(&rules), format!("x :- {body}, not b."));
    }
}

#[test]
fn claims_hold_in_every_program_that_loads_the_file() {
    let with = |second: &str| {
        let sandbox = Sandbox::folder();
        let program =
            |name| format!("[[program]]\nname = '{name}'\nfiles = ['kb.lp', '{name}.lp']\n");
        sandbox.write("rulewarden.toml", program("one") + &program("two"));
        sandbox.write("kb.lp", "x :- a.").write("one.lp", "\n-x :- b.").write("two.lp", second);
        let report = Report::of(&sandbox, &["--all", "--proposals", "all"]);
        let proposal = adding(&report, 1, "not b");
        (proposal.safe, proposal.lossless, proposal.resolves.len())
    };
    assert_eq!(with("\n-x :- b, c."), (Some(true), Some(false), 2));
    assert_eq!(with("\n-x :- b, a."), (Some(true), Some(true), 2));
    assert_eq!(with("\nz :- x, b."), (Some(true), Some(false), 1));
    assert_eq!(with("\n:- a, b."), (Some(true), Some(true), 1));
    assert_eq!(with("\n:- a."), (Some(true), Some(true), 1));
    assert_eq!(with("\nb :- c, not a."), (Some(true), Some(true), 1));
    assert_eq!(with("\nb :- x, c.").0, Some(false));
    assert_eq!(with("\ny :- a, not x.\n-y :- a.").0, Some(false));
}

#[test]
fn sixty_adversaries_give_the_best_few_and_say_that_there_are_more() {
    let adversaries = (0..60).map(|number| format!("-x :- a{number}, not b{number}.\n"));
    let rules = "x :- c.\n".to_owned() + &adversaries.collect::<String>();
    for (flags, least) in
        [(&[][..], 5), (&["--syntactic"], 5), (&["--syntactic", "--proposals", "all"], 100)]
    {
        let report = check(&rules, flags);
        assert!(report.truncated && report.proposals_for(1).count() >= least, "{flags:?}");
        let mut extensions = report.proposals_for(1).filter(|one| one.kind == "extension");
        assert!(extensions.all(|one| one.size() == 60 && one.resolves.len() == 60));
    }
    let report = check(&rules, &["--proposals", "all"]);
    assert!(report.truncated && report.proposals_for(1).count() >= 100);
}
