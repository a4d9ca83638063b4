//! Each expectation here is what clingo 5.8 does.

use super::rule;
use crate::syntax::unsafe_variables;

#[test]
fn a_variable_that_nothing_binds_is_named() {
    let cases: [(&str, &[&str]); 15] = [
        ("p(X).", &["X"]),
        ("p(_) :- q.", &["_"]),
        ("p(X,Y) :- q(X), not r(Y).", &["Y"]),
        ("p :- not not q(X).", &["X"]),
        ("p :- not -q(_).", &["_"]),
        ("adult(P) :- person(P), A >= 18.", &["A"]),
        ("p(X) :- q(Y), X != Y.", &["X"]),
        ("p(X) :- X = Y + 1.", &["X", "Y"]),
        ("p(X) :- q(X/2).", &["X"]),
        ("p(X) :- q(X+Y), r(Y).", &["X"]),
        ("p(X) :- #count { X : q(X) } > 1.", &["X"]),
        ("p :- #sum { W : q(X) } > 1.", &["W"]),
        ("{ p(X,Y) : q(X) } = N.", &["N", "Y"]),
        ("p(X); q(Y) :- r(X).", &["Y"]),
        ("p :- not q(X) : r(Y).", &["X"]),
    ];
    for (text, names) in cases {
        assert_eq!(unsafe_variables(&rule(text)), names, "{text}");
    }
}

#[test]
fn a_rule_that_clingo_accepts_has_none() {
    let accepted = [
        "p(X) :- q(f(2*X+1)), not r(_), not not s(_).",
        "p(Z) :- Z = Y + 1, Y = X, q(-X).",
        "p(X) :- X = 1..3.",
        "p(X) :- 1 < X < 5.",
        "p(X) :- not X != 5.",
        "p(X) :- X + Y = 3, Y = 1.",
        "p(N) :- N = #count { X : q(X) }.",
        "p :- q(X) : r(Y).",
        "p :- { q(X) } > 1, #count { X : q(Y) }.",
        "X != 1.",
        "q(3) | not p(_).",
        // The condition of a choice's one element binds in the body.
        "{ p(X) : q(X) } :- X > 5.",
        // Undefined operations drop the rule.
        "p(X) :- q(1/0).",
        "p(X) :- q(a+1).",
        // So do limits that cannot hold.
        "p(Z) :- 0 = 1, Z >= 3.",
        "p(Y) :- Y > X > X.",
        ":- 3*X = 1, 1 < Y.",
        ":- q(Z+X), 1 > 1.",
        ":- 1..X < 1.",
    ];
    for text in accepted {
        assert_eq!(unsafe_variables(&rule(text)), [""; 0], "{text}");
    }
}
