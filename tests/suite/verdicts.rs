//! Proofs, their limits, witnesses, and the use of clingo.

use serde_json::json;

use crate::support::findings::{check, text};
use crate::support::{Outcome, Sandbox, clingo};

const ADULTS: &str = "adult(P) :- age(P,A), A >= 18. -adult(P) :- age(P,A), A < 18.";

fn verdicts(text: &str, flags: &[&str]) -> Vec<String> {
    check(&[("kb.lp", text)], &[&["--all"], flags].concat()).each("verdict")
}

fn with_config(rules: &str, config: &str) -> Outcome {
    check(&[("kb.lp", rules), ("rulewarden.toml", config)], &[])
}

#[test]
fn the_embedded_tier_refutes() {
    for text in [
        "h :- a. h :- b. x :- a. -x :- not h.",
        "h :- k. k :- h. k :- a. x :- h. -x :- not a.",
        "h(P) :- r(P,Q), s(Q). x(P) :- r(P,1), s(1). -x(P) :- c(P), not h(P).",
        "old(P) :- age(P,A), A > 64. young(P) :- age(P,A), A < 18. :- age(P,A), age(P,B), A != B. x(P) :- old(P). -x(P) :- young(P).",
        "a(bob). x :- b. -x :- not a(bob).",
        "q(X) :- s(X,_). :- q(X), r(X). x(X) :- s(X,1). -x(X) :- r(X).",
        "1 { c(N,C) : colour(C) } 1 :- node(N). x(N) :- c(N,red). -x(N) :- c(N,blue).",
        "1 { a; b } :- c. x :- c, not a. -x :- not b.",
        "on(X) ; off(X) :- switch(X). x(X) :- on(X). -x(X) :- off(X).",
        "{ o(A,T) } :- act(A), s(T). :- o(a,T), o(b,T). x(T) :- o(a,T). -x(T) :- o(b,T).",
        "{ o(A) } :- act(A). :- #count { A : o(A) } > 1. x :- o(a). -x :- o(b).",
        "x(P) :- p(P); A >= 18 : age(P,A). -x(P) :- age(P,A), A < 18.",
        "y :- a. -y :- b. h :- y. x :- h. -x :- -y.",
    ] {
        assert_eq!(
            verdicts(text, &["--clingo", "off"]).last().map(String::as_str),
            Some("refuted"),
            "{text}"
        );
    }
}

#[test]
fn the_embedded_tier_finds_witnesses() {
    for text in [
        "r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z). x(X) :- r(X,X), not e(X,X). -x(X) :- n(X).",
        "x(N) :- n(N), N > 100, N\\7 = 3. -x(N) :- m(N).",
        "x(N) :- n(N), N > apple. -x(N) :- m(N).",
        "p(bob). :- p(P), not age(P,_). x :- a. -x :- b.",
        ":- not c. x :- a. -x :- b.",
        ":- a(X), not c(X). x(X) :- a(X). -x(X) :- b(X).",
        "x(X) :- a(X). -x(X) :- b(X). a(x). -b(x).",
        "h(F,T+1) :- h(F,T), s(T), not -h(F,T+1). h(l,T+1) :- on(T). -h(l,T) :- off(T).",
    ] {
        let conflict = check(&[("kb.lp", text)], &["--clingo", "off"]).only();
        assert_eq!(conflict["verdict"], "confirmed", "{text}");
        let facts: Vec<String> = conflict["witness"]
            .as_array()
            .unwrap()
            .iter()
            .map(|fact| format!("{}. ", self::text(fact)))
            .collect();
        assert!(!clingo::is_satisfiable(&(facts.concat() + text)), "{text}");
        // The input is valid: without the last rule for the negative head, nothing is wrong.
        let (before, after) = text
            .rsplit_once(" -")
            .filter(|(_, rule)| rule.contains(":-"))
            .unwrap_or_else(|| text.split_once(" -").unwrap());
        let without = format!("{before} {}", after.split_once('.').unwrap().1);
        assert!(clingo::is_satisfiable(&(facts.concat() + &without)), "{text}: {facts:?}");
    }
}

#[test]
fn clingo_decides_what_stays_open() {
    for (text, verdict) in [
        ("x :- #sum { W,I : w(I,W) } > 100. -x :- b.", "confirmed"),
        ("x(G) :- g(G), 5 { m(G,P) }. -x(G) :- b(G).", "confirmed"),
        ("{ t }. x :- t. -x :- n.", "prunes"),
        ("t :- not not t. x :- not t. -x :- n.", "prunes"),
        ("t :- not not t : c. c :- n. x :- not t, c. -x :- n.", "prunes"),
        ("{ t }. x :- t. -x :- n. :- f, not t.", "confirmed"),
        ("{ t }. x :- t. -x :- n. :- not x.", "confirmed"),
        ("t :- not c. c :- not t. c :- f, g. t :- f, not g. x :- t. -x :- n.", "confirmed"),
        ("{ a; b }. x :- 2 { a; b }. -x :- not a.", "refuted"),
        ("x :- #count { P : a(P), b(P) } > 6. -x :- #count { P : a(P) } < 6.", "possible"),
    ] {
        assert_eq!(verdicts(text, &[]), [verdict], "{text}");
    }
}

#[test]
fn a_proof_uses_only_what_is_certainly_loaded() {
    let (rules, constraint) = (("kb.lp", "x :- a. -x :- b."), ("checks.lp", ":- a, b."));
    let report = check(&[rules, constraint], &[]).exits(1).says("checks.lp:1").says("[[program]]");
    assert_eq!(report.each("verdict"), ["possible"]);
    check(&[rules, constraint], &["kb.lp", "checks.lp"]).exits(0);
    let main = ("main.lp", "#include \"kb.lp\". #include \"checks.lp\".");
    check(&[rules, constraint, main], &[]).exits(0);
    check(&[rules, constraint, main, ("other.lp", "#include \"kb.lp\".")], &[]).exits(1);
    check(&[("kb.lp", "x :- a. -x :- not b."), ("sample.lp", "b.")], &[]).exits(1);
    assert_eq!(verdicts("x :- a. -x :- b. #program check. :- a, b.", &[]), ["possible"]);
    assert_eq!(
        verdicts("#program step(t). x(t) :- a(t). -x(t) :- b(t). :- a(t), b(t).", &[]),
        ["refuted"]
    );
}

#[test]
fn what_cannot_be_read_refutes_nothing() {
    let rules = "h :- not a. x :- h. -x :- a.";
    assert_eq!(verdicts(&format!("{rules} other :- ,."), &[]), ["refuted"]);
    for gap in ["h :- ,.", "#include \"gone.lp\".", "h :- &t { 1 }.", "h :- 1 = @f()."] {
        assert_eq!(verdicts(&format!("{rules} {gap}"), &[]), ["possible"], "{gap}");
    }
}

#[test]
fn a_broken_program_refutes_nothing() {
    let report = check(&[("kb.lp", "a. :- a. x :- a. -x :- b.")], &[])
        .exits(1)
        .says("no answer set on any input");
    assert_eq!(report.each("verdict"), ["possible"]);
}

#[test]
fn two_conflicts_do_not_excuse_each_other_through_constraints() {
    let text = "a :- p. -a :- p. b :- p. -b :- p. f :- a, -a. g :- b, -b. :- f, p. :- g, p.";
    assert!(!verdicts(text, &[]).contains(&"refuted".to_owned()));
}

#[test]
fn declarations_say_what_an_input_is() {
    let helper = "h :- not a. x :- h. -x :- a.";
    assert_eq!(with_config(helper, "inputs = [\"h/0\"]").only()["witness"], json!(["a", "h"]));
    let tables = "drug(a). herb(b). x(D) :- drug(D). -x(D) :- herb(D).";
    assert_eq!(with_config(tables, "closed = [\"drug/1\"]").only()["witness"], json!(["herb(a)"]));
    with_config(tables, "closed = [\"drug/1\", \"herb/1\"]").exits(0);
}

#[test]
fn a_witness_with_two_values_comes_with_the_line_that_rules_it_out() {
    let conflict = check(&[("kb.lp", ADULTS)], &[]).only();
    assert_eq!(conflict["assume"], json!([":- age(P,A), age(P,B), A != B."]));
    with_config(ADULTS, &format!("assume = {}", conflict["assume"])).exits(0);
    let one_is_enough = check(&[("kb.lp", &ADULTS.replace("< 18", "< 21"))], &[]).only();
    assert_eq!(
        (&one_is_enough["witness"], &one_is_enough["assume"]),
        (&json!(["age(p,18)"]), &json!([]))
    );
}

#[test]
fn data_blocks_only_where_the_facts_themselves_clash() {
    let rules = "male(bob). male(tom). -male(X) :- female(X).";
    assert_eq!(check(&[("kb.lp", rules)], &[]).exits(0).each("verdict"), ["confirmed"; 2]);
    let conflicts =
        check(&[("kb.lp", &format!("{rules} female(tom)."))], &[]).exits(1).list("conflicts");
    assert_eq!(
        conflicts.iter().map(|conflict| conflict["blocks"] == true).collect::<Vec<_>>(),
        [false, true]
    );
}

#[test]
fn many_pairs_share_a_call_and_no_script_reaches_clingo() {
    let sandbox = Sandbox::folder();
    let pairs: String =
        (0..40).map(|n| format!("x{n} :- 12 {{ a{n}(P) }}. -x{n} :- b{n}.\n")).collect();
    sandbox.write("kb.lp", format!("#script (python)\nopen('ran', 'w')\n#end.\n{pairs}"));
    let log = sandbox.path("log");
    sandbox.write(
        "spy.sh",
        format!("echo CALL >> {log:?}; tee -a {log:?} | {} \"$@\"", clingo::command_line()),
    );
    let spy = format!("sh {:?}", sandbox.path("spy.sh"));
    assert_eq!(
        sandbox.report(&["check", "--proposals", "0", "--clingo", &spy]).each("verdict"),
        ["confirmed"; 40]
    );
    assert_eq!(sandbox.read("log").matches("CALL").count(), 1);
    assert!(!sandbox.read("log").contains("script"));
}

#[test]
fn without_clingo_the_report_says_once_what_it_would_add() {
    let sandbox = Sandbox::folder();
    sandbox.write("kb.lp", "{ t }. x :- t. -x :- n. y :- t. -y :- n.");
    let report = Outcome::of(
        sandbox
            .command(&["check", "--format", "json"])
            .env_remove("RULEWARDEN_CLINGO")
            .env("PATH", ""),
    );
    assert_eq!(report.each("verdict"), ["possible"; 2]);
    assert_eq!(report.stdout.matches("pip install").count(), 1);
}

#[test]
fn explain_shows_the_chain_and_a_command_that_reproduces_it() {
    for rules in [
        "member(P) :- joined(P), not left(P).\ndiscount(P) :- member(P).\n-discount(P) :- banned(P).",
        "member(P) :- joined(P), 2 { paid(P,Y) }.\ndiscount(P) :- member(P).\n-discount(P) :- banned(P).",
        "#program step(t).\nmember(P) :- joined(P), at(t).\ndiscount(P) :- member(P).\n-discount(P) :- banned(P).",
    ] {
        let sandbox = Sandbox::folder();
        sandbox.write("kb.lp", rules);
        let id = sandbox.report(&["check"]).each("id").concat();
        let explained = sandbox.run(&["explain", &id]).stdout;
        assert!(explained.contains("member(p)") || explained.contains("member(x)"), "{explained}");
        let command = &explained[explained.find("clingo <<").expect(&explained)..];
        let program: Vec<&str> =
            command.lines().skip(1).filter(|line| line.ends_with('.')).collect();
        assert!(!clingo::is_satisfiable(&program.join("\n")), "{explained}");
    }
}

#[test]
fn explain_names_the_rules_of_a_proof() {
    let sandbox = Sandbox::folder();
    sandbox.write(
        "kb.lp",
        "adult :- age18.\nminor :- not age18.\nvotes :- adult.\n-votes :- minor.\n",
    );
    let id = sandbox.report(&["check", "--all"]).each("id").concat();
    sandbox.run(&["explain", &id]).says("adult :- age18.").says("minor :- not age18.");
}

#[test]
fn a_witness_counts_its_steps_even_where_a_symbol_would_escape_a_constraint() {
    let text = "#program step(t).\nx(t) :- a(t). -x(t) :- b(t).\n:- a(t), not ready(t-1).";
    let conflict = check(&[("kb.lp", text)], &["--clingo", "off"]).only();
    assert_eq!(conflict["witness"], serde_json::json!(["a(1)", "b(1)", "ready(0)"]));
}

#[test]
fn a_tests_facts_refute_nothing_in_the_rules_that_it_includes() {
    let rules = "open(D) :- door(D), not power.\n-open(D) :- door(D), locked(D).\n";
    let verdicts = |includer: &str, path: &str| {
        let text = format!("#include \"{path}\".\npower. door(front).\n:- open(front).\n");
        check(&[("kb/door.lp", rules), (includer, &text)], &["--all"]).each("verdict")
    };
    assert_eq!(verdicts("kb/tests/idle.lp", "../door.lp"), ["possible"]);
    assert_eq!(verdicts("examples/idle.lp", "kb/door.lp"), ["possible"]);
    assert_eq!(verdicts("kb/test_idle.lp", "door.lp"), ["possible"]);
    assert_eq!(verdicts("kb/main.lp", "door.lp"), ["refuted"]);
}

#[test]
fn a_clash_in_a_planning_problem_is_searched_to_the_end() {
    let encoding = "#const h=5. time(0..h). holds(F,0) :- init(F).
        { occurs(move(R,A,B),T) : robot(R), edge(A,B) } 1 :- time(T), T<h.
        holds(at(R,B),T+1) :- occurs(move(R,A,B),T).
        -holds(at(R,A),T) :- holds(at(R,B),T), node(A), A!=B.
        holds(F,T+1) :- holds(F,T), not -holds(F,T+1), time(T), T<h.
        -holds(F,T+1) :- -holds(F,T), not holds(F,T+1), time(T), T<h.
        robot(r). init(at(r,0)). node(0..4). edge(0,1;1,2;2,3;3,4;4,0). edge(1,0;2,1;3,2;4,3;0,4).";
    let reasons = check(&[("kb.lp", encoding)], &["--time-limit", "60"]).each("reason");
    assert!(
        reasons.len() == 2 && reasons.iter().all(|reason| !reason.contains("time")),
        "{reasons:?}"
    );
}
