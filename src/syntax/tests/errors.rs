//! Messages, recovery, and what a broken statement may derive.

use super::{errors, only_error, read};
use crate::syntax::comments;

#[test]
fn a_message_names_the_place_and_the_likely_cause() {
    let cases = [
        ("a :- b\nc :- d.", "b", "expected `,` or `.`, found `c`; is a full stop missing"),
        ("a :- b\n\n", "b", "found the end of the file; is a full stop missing"),
        ("a :- b c.", "c", "is a comma missing"),
        ("a :- b(X) -c(X), d.", ",", "missing before the `-`"),
        ("a :- b,\nc :- d.", ":-", "lack its full stop"),
        ("a :- b,.", ".", "a comma too many"),
        ("a :- b(X.", ".", "a `(` is not closed"),
        ("{ a; b :- c.", ":-", "a `{` is not closed"),
        ("a :- b(X)).", ")", "closes nothing"),
        ("Bird(x).", "(", "capital letter"),
        ("p(1.5).", ".", "no decimal fractions"),
        ("a :- p(X), X < 1.5, b.", ",", "no decimal fractions"),
        ("p('a b').", "b'", "double quotes"),
        ("p(é).", "é", "only ASCII letters"),
        ("--a.", ".", "at most one `-`"),
        ("#shwo a.", "#shwo", "did you mean `#show`?"),
        ("// note\na.", "/", "a comment starts with `%`"),
        ("a :- X =< 3.", "<", "write `<=`"),
        ("a :- \\+ b.", "\\", "`\\+` exists in Prolog, but clingo 5 uses `not`"),
        ("#const n = 1..3.", "1..3", "cannot hold a variable, an interval or a pool"),
        ("p(“a”).", "“", "a curly quote (U+201C)"),
        ("p(\"a”).", "\"", "a curly quote does not close it"),
        ("–a :- b.", "–", "a Unicode dash (U+2013); write the ASCII minus"),
        (":– a, b.", "–", "a Unicode dash (U+2013)"),
        ("a :- −b.", "−", "a Unicode dash (U+2212)"),
        ("p(\"C:\\temp\").", "\"C:\\temp\"", "unknown escape"),
        ("a :- \u{1b}[2J.", "\u{1b}", "found `\\u{1b}`"),
    ];
    for (text, at, message) in cases {
        let error = only_error(text);
        assert!(error.message.contains(message), "{text:?}: {}", error.message);
        assert_eq!(error.at.of(text), at, "{text:?}");
    }
}

#[test]
fn reading_goes_on_at_the_next_statement() {
    let broken = [
        "a :- b c.",
        "p(1.5, kb.lp).",
        "p(\"abc).",
        "p(\"a.b\" $).",
        ":~ a b. [1@2]",
        ":~ a. [1@]",
        "&a { x .. _ }.",
        "#script lua\nx = a.b\n#end.",
        "% old\rb :- c.\r-b.",
        "<<<<<<< HEAD",
        "||||||| base",
        ".",
    ];
    for statement in broken {
        let text = format!("first.\n{statement}\nlast.\n");
        assert_eq!(only_error(&text).statement.of(&text), statement);
        assert_eq!(read(&text), ["first.", "last."]);
    }
}

#[test]
fn may_derive_has_every_head_and_no_plain_body() {
    let cases: [(&str, &[&str]); 20] = [
        ("a(k) :- b, $, not c.", &["a"]),
        ("-a; b | c :- d(X, e.", &["a", "b", "c"]),
        ("1 { a(X); b } 2 :- c d(X), e.", &["a", "b", "d"]),
        ("a :- b,\n  c(X)),\n  d.", &["a"]),
        (":- a, b(.", &[]),
        ("#show a : b, .", &[]),
        ("#external e : b, .", &["e"]),
        ("Bird(x) :- b.", &["bird"]),
        ("a :- b\nc :- d.", &["a", "c"]),
        ("a :- b\n-c(X) :- d.", &["a", "c"]),
        ("a :- b\n-c(1).", &["a", "c"]),
        ("a :- b\n1 { c; d }.", &["a", "c", "d"]),
        ("a :- b(X\nc.", &["a", "c"]),
        ("a :- b..\nc.", &["a", "c"]),
        ("a :- b,\nc :- d.", &["a", "c"]),
        ("a :- b,\nc;\nd :- e.", &["a", "c", "d"]),
        ("a(X\nc(X) :- d.", &["a", "c"]),
        ("#show a/1\nc :- d.", &["c"]),
        ("a(\"X). c(\"1\").", &["a", "c"]),
        (">>>>>>> topic", &[]),
    ];
    for (text, names) in cases {
        assert_eq!(only_error(text).may_derive, names, "{text:?}");
    }
}

#[test]
fn nothing_that_is_left_open_hides_a_rule_in_silence() {
    let cases = [
        ("%* note\nhidden :- body.", "block comment is never closed"),
        ("%* 50% sure *%\nhidden :- body.", "block comment is never closed"),
        ("%* %* nested *%\nhidden :- body.", "block comment is never closed"),
        ("#script (python)\nx = 1\nhidden :- body.", "never closed with `#end.`"),
        ("p(\"5% off). hidden :- body.", "string is not closed"),
        ("% note\rhidden :- body.\r", "lone CR"),
    ];
    for (text, message) in cases {
        let error = only_error(text);
        assert!(error.message.contains(message), "{text:?}: {}", error.message);
        assert!(error.may_derive.iter().any(|name| name == "hidden"), "{text:?}");
        assert!(error.may_derive.iter().all(|name| name != "body"), "{text:?}");
    }
}

#[test]
fn both_sides_of_an_unresolved_merge_are_read() {
    let text = "<<<<<<< HEAD\r\na.\r\n=======\r\n-a.\r\n>>>>>>> topic\r\nb.";
    let errors = errors(text);
    assert_eq!(errors.len(), 3);
    assert!(errors.iter().all(|error| error.message.contains("merge conflict marker")));
    assert_eq!(read(text), ["a.", "-a.", "b."]);
    assert!(only_error("a :- b,\n=======\nc.").message.contains("merge conflict marker"));
}

#[test]
fn a_flood_of_errors_ends_in_one_that_keeps_every_head() {
    let text: String = (0..3000).map(|number| format!("p{number} :- $.\nfine.\n")).collect();
    let errors = errors(&text);
    let last = errors.last().unwrap();
    assert_eq!((errors.len(), last.may_derive.len()), (1001, 2000));
    assert!(last.message.contains("first of 2000 errors"), "{}", last.message);
    assert_eq!(read(&text).len(), 3000);
}

#[test]
fn no_slip_of_one_character_loses_a_head() {
    let text = "head_a(X) :- b(X,\"s\"), not c.\n-head_b(X) :- d(X),\n    X < 3.\nhead_c(1).\n\
                1 { head_d(X) : e(X); head_e } :- f. % note\n:~ g. [1]\nhead_f; head_g :- h.\n\
                #show b/2.\n-head_h.\n";
    let heads: Vec<_> = text.match_indices("head_").map(|(at, _)| at..at + 6).collect();
    let outside_heads = |at: &usize| !heads.iter().any(|head| (head.start..=head.end).contains(at));
    for at in (0..text.len()).filter(outside_heads) {
        for slip in ["", ",", ";", ":", ".", "(", ")", "{", "}", "\"", "$", "-", "X", "%*", "“"] {
            for end in [at, at + 1] {
                let slipped = format!("{}{slip}{}", &text[..at], &text[end..]);
                // What is still read, or has become a comment, is what clingo sees too.
                let mut kept = read(&slipped).concat();
                kept.extend(
                    comments(&slipped)
                        .iter()
                        .map(|span| span.of(&slipped))
                        .filter(|c| !c.starts_with("%*")),
                );
                kept.extend(errors(&slipped).into_iter().flat_map(|error| error.may_derive));
                for head in &heads {
                    assert!(
                        kept.contains(&text[head.clone()]),
                        "{}:\n{slipped}",
                        &text[head.clone()]
                    );
                }
            }
        }
    }
}
