//! What is read, and into which tree.

use super::{errors, kind, only_error, read, rule};
use crate::syntax::ast::*;
use crate::syntax::limits::MAX_DEPTH;

#[track_caller]
fn assert_same(left: &str, right: &str) {
    assert_eq!(rule(left).head, rule(right).head);
}

fn value(term: &str) -> String {
    let text = format!("#const c = {term}.");
    let StatementKind::Const { value, .. } = kind(&text) else { panic!() };
    format!("{value:?}")
}

#[test]
fn every_form_of_statement_is_read() {
    let forms = [
        "a :- .",
        ":- .",
        "p'(_a, __B, _, 'c, default, override).",
        "not not a; -b | c, d : e, not f; g : ; #false.",
        "a :- b : c, d; e : ; not not 1 < X <= 3 != Y, X == 1, X <> 2.",
        "1 { a; not b : c } 2 :- not 1 < #sum+ { 1, a : b; : c; 2 } != 3, { }.",
        "X = #max { X : p(X) : q(X); : r } :- 2 #min { }, #count { X : p(X) } X.",
        "p((), (,), (1,), (1,2;3), f(), f(;), |1;-2|, @f, @g(1), ~1, #inf, #supremum).",
        "&sum(a) { 2*x, y : p(X), X > 1; (a,); [1,{b}]; : q } <= - 3 :- not &diff { x -- y } not z.",
        "&a.",
        ":~ a, b. [1@2, x, Y]",
        ":~ . [1]",
        "#minimise { 1@2, X : p(X); 3 }.",
        "#maximize { }.",
        "#show.",
        "#show -p/2.",
        "#showp/1.",
        "#show (X,Y) : p(X,Y).",
        "#project p/1.",
        "#project -p(X) : q(X).",
        "#edge (a,b; X,Y) : e(X,Y).",
        "#heuristic a : b. [1@2, sign]",
        "#external e(X) : p(X). [true]",
        "#const n = 2**3. [override]",
        "#script (not) x #end.",
        "#script (python)\ndef f(): return \"%* . #show\"\n#end.",
        "#theory t { ; term { - : 1, unary; .. : 0, binary, left }; &a/0 : term, {<=, =}, term, any }.",
        "a %* b %* c *% % *%\n *% :- #! d.\n e.",
    ];
    for form in forms {
        assert_eq!(errors(form), [], "{form}");
    }
    assert_eq!(read(&forms.join("\r\n")), forms);
}

#[test]
fn what_clingo_refuses_is_refused() {
    let forms = [
        ".",
        "a..",
        "--a.",
        "not not not a.",
        "p(1,).",
        "p(01).",
        "p(0x).",
        "p(__).",
        "a :- b;.",
        "a :- b : , c.",
        "a : , b.",
        "not { a }.",
        "{ { a } }.",
        "a :- 1 < 2 < { b }.",
        "X.",
        "#count { a }.",
        "#show a : .",
        "#project p()/1.",
        "#const n = X.",
        "#const n = (1;2).",
        "#program p(X).",
        ":~ a.",
        "&a { _ }.",
        "&a { f(1,) }.",
        "&a { x } <= .",
        "p(\"\\t\").",
        "#script python\n#end.",
        "#edge (a).",
        "#heuristic a. [1]",
        "a.\u{c}",
    ];
    for form in forms {
        assert_ne!(errors(form), [], "{form}");
    }
}

#[test]
fn operators_bind_as_in_clingo() {
    assert_same("p(1..2^3?4&5+6*7**8).", "p(1..(2^(3?(4&(5+(6*(7**8))))))).");
    assert_same("p(1-2-3, 1/2\\3*4).", "p((1-2)-3, ((1/2)\\3)*4).");
    assert_same("p(2**3**4, -2**2, ~1+2).", "p(2**(3**4), (-2)**2, (~1)+2).");
    assert_same("-f(X)**2 < 3.", "((-f(X))**2) < 3.");
    assert_same("p(|1;2|).", "p((|1|;|2|)).");
    assert_same("p().", "p.");
    assert_ne!(rule("p((1,)).").head, rule("p((1)).").head);
}

#[test]
fn numbers_have_four_bases_and_wrap() {
    for (text, number) in [("0x1F", 31), ("0o10", 8), ("0b101", 5), ("4294967297", 1)] {
        assert_eq!(value(text), format!("Number({number})"));
    }
    assert_eq!(value("2147483648"), format!("Number({})", i32::MIN));
}

#[test]
fn a_rule_keeps_its_signs_and_spans() {
    let text = " -p(X;a,b) :- not -q(X) , %c\n not not 1 < 2 .";
    let Rule { head, head_span, body } = rule(text);
    let Head::Literal(Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) }) = head else {
        panic!()
    };
    assert_eq!((atom.sign, atom.name), (Sign::Negative, "p"));
    assert_eq!(atom.arguments.alternatives().iter().map(Vec::len).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(head_span.of(text), "-p(X;a,b)");
    let literals: Vec<_> = body.iter().map(|(_, span)| span.of(text)).collect();
    assert_eq!(literals, ["not -q(X)", "not not 1 < 2"]);
    assert!(matches!(body[1].0, BodyLiteral::Literal(Literal { naf: Naf::NotNot, .. })));
    assert_eq!(rule("  :- a.").head_span, Span { start: 2, end: 2 });
}

#[test]
fn guards_read_from_the_aggregate() {
    let guards = |text| match rule(text).head {
        Head::Aggregate(aggregate) => aggregate.guards,
        other => panic!("{other:?}"),
    };
    let (one, two) = (Term::Number(1), Term::Number(2));
    assert_eq!(
        guards("1 {a} 2."),
        [(Relation::GreaterEqual, one.clone()), (Relation::LessEqual, two)]
    );
    assert_eq!(guards("1 < {a}."), [(Relation::Greater, one)]);
}

#[test]
fn directives_keep_what_the_analysis_needs() {
    assert_eq!(
        kind(r#"#include "a\\b \"c\".lp"."#),
        StatementKind::Include("a\\b \"c\".lp".into())
    );
    assert_eq!(kind("#include <incmode>."), StatementKind::Inert);
    assert_eq!(kind("#include <iclingo>."), StatementKind::Inert);
    assert_eq!(kind("#include <csp>."), StatementKind::Include("<csp>".into()));
    let part = StatementKind::Program { name: "step", parameters: vec!["t", "k"] };
    assert_eq!(kind("#program step(t,k)."), part);
    let defined = StatementKind::Defined { sign: Sign::Negative, name: "p", arity: 2 };
    assert_eq!(kind("#defined -p/2."), defined);
    assert!(matches!(kind("#external e : f."), StatementKind::External(Atom { name: "e", .. })));
}

#[test]
fn terms_nest_up_to_the_limit() {
    let shapes = [
        ("p(", "f(", ")", ")."),
        ("p(", "(", ")", ")."),
        ("p(", "(1,", ")", ")."),
        ("p(", "(1+", ")", ")."),
        ("p(", "f((", "))", ")."),
        ("p(", "-", "", ")."),
        ("p(", "|", "|", ")."),
        ("p(", "1+", "", ")."),
        ("p(", "2**", "", ")."),
        ("", "f(", ")", " < 1."),
        ("&a {", "[", "]", "}."),
    ];
    let check = move || {
        for (start, open, close, end) in shapes {
            let nested =
                |depth| format!("{start}{}1{}{end}", open.repeat(depth), close.repeat(depth));
            assert_eq!(errors(&nested(MAX_DEPTH)), [], "{open}");
            for depth in [MAX_DEPTH + 1, 100 * MAX_DEPTH] {
                let text = nested(depth) + " next.";
                assert!(only_error(&text).message.contains("1000 levels"), "{open}");
                assert_eq!(read(&text), ["next."]);
            }
        }
    };
    // An unoptimised build has large frames.
    std::thread::Builder::new().stack_size(32 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn width_is_not_depth() {
    let many = |item: &str, separator| vec![item; 5 * MAX_DEPTH].join(separator);
    let text =
        format!("p({}; ({})) :- {}.", many("f(1+1)", ","), many("(1)", ";"), many("q(-1)", ","));
    assert_eq!(errors(&text), []);
}
