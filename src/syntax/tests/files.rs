//! Whole files: other dialects, warnings and comments.

use super::{errors, only_error, read};
use crate::syntax::{Dialect, comments, dialect, lookalike, warnings};

#[test]
fn a_file_of_another_dialect_gives_one_error_that_names_it() {
    let cases = [
        (
            Dialect::Sparc,
            "#const n=1.\nsorts\n#s={a}.\npredicates\np(#s).\nrules % all\n",
            "p(a).\n",
        ),
        (Dialect::Dlv, "#maxint=5.\n", "a(X) v -a(X) :- b(X).\n:~ a(X). [1:2]\n"),
        (Dialect::Gringo3, "#hide.\n", "#domain p(X).\n#minimize [ a=1 ].\nb.\n"),
        (Dialect::Csp, "#show $x.\n", "1 $<= $x $<= 9.\n#disjoint { 1 : $x }.\n"),
        (Dialect::Prolog, ":- dynamic p/1.\n", "len([],0).\nq(N) :- p(M), N is M+1, !.\n"),
        (Dialect::WebPage, "<%@ Language=\"VBScript\" %>\n<html>\n", "<p>One. Two.</p>\n"),
        (Dialect::WebPage, "<!DOCTYPE html>\n", "<p>One. Two.</p>\n"),
        (Dialect::LinearProgram, "\\ Diet\nMinimize\n z: 2.5 x\nSubject To\n", " c: 1.5 x >= 1\n"),
        (Dialect::LinearProgram, "/* Farm */\nmax: 3x + 2y;\n", "x + y <= 4;\n"),
        (Dialect::Ground, "asp 1 0 0\n", "1 0 1 1 0 0\n"),
        (Dialect::Ground, "1 2 0 0\n0\n2 a\n0\nB+\n", "0\n"),
        (Dialect::LfsPointer, "version https://git-lfs.github.com/spec/v1\nsize 12\n", ""),
        (Dialect::Binary, "\u{7f}ELF", "\0\u{1}a.b.\u{2}"),
    ];
    for (expected, start, repeated) in cases {
        let text = format!("{start}{}", repeated.repeat(300));
        assert_eq!(dialect(&text), Some(expected), "{start}");
        assert!(only_error(&text).message.contains(&expected.to_string()), "{start}");
    }
}

#[test]
fn a_near_dialect_keeps_its_readable_rules_and_all_its_heads() {
    let text = "a v b.\nc :- a.\nd v e.\n";
    assert_eq!(read(text), ["c :- a."]);
    assert!(
        ["a", "b", "d", "e"]
            .iter()
            .all(|name| only_error(text).may_derive.contains(&name.to_string()))
    );
}

#[test]
fn clingo_with_a_slip_is_no_other_dialect() {
    let rules = "a :- b.\n".repeat(50);
    let slips = [
        "",
        "a :- \\+ b.",
        "a :- b c. d e. f g.",
        "%*\nsorts\nrules\n*% a b.",
        "max :- a b.\n#script (lua)\nend\n#end.",
        "<<<<<<< HEAD",
    ];
    for slip in slips {
        assert_eq!(dialect(&format!("{slip}\n{rules}")), None, "{slip}");
    }
    assert_eq!(dialect("sorts\n.\nrules\n."), None);
    assert_eq!(dialect(""), None);
}

#[test]
fn a_no_break_space_is_read_with_one_warning() {
    let text = "% a\u{a0}comment\np(\"\u{a0}\")\u{a0}:-\u{2003}q.\u{a0}";
    assert_eq!((errors(text), read(text).len()), (vec![], 1));
    let [warning] = &warnings(text)[..] else { panic!() };
    assert_eq!(warning.at.start as usize, text.find(")\u{a0}").unwrap() + 1);
    assert!(warning.message.contains("a no-break space (U+00A0), the first of 3"));
    assert_eq!(warnings("% a\u{a0}b\np(\"\u{a0}é\").\r\n"), []);
}

#[test]
fn lone_cr_line_ends_are_read_with_a_warning() {
    let text = "a.\rb. % the end\r";
    assert_eq!((errors(text), read(text)), (vec![], vec!["a.", "b."]));
    assert!(warnings(text)[0].message.contains("lone CR"));
}

#[test]
fn comments_are_found_outside_strings_and_scripts() {
    let text = "a. % one\r\np(\"% no\"). %* two %* three *% *%\n#script (lua) 5 % 2 #end. %";
    let found: Vec<_> = comments(text).iter().map(|span| span.of(text)).collect();
    assert_eq!(found, ["% one", "%* two %* three *% *%", "%"]);
}

#[test]
fn a_lookalike_has_a_name() {
    assert_eq!(lookalike('”').unwrap().to_string(), "a curly quote (U+201D)");
    assert_eq!(lookalike('é'), None);
}
