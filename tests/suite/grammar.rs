//! What is read, and what is called unsafe, against clingo on generated statements.

use fastrand::Rng;
use rayon::prelude::*;

use crate::support::{Sandbox, clingo};

/// Only forms that clingo 5.4 and 5.8 read alike. `<x>` stands for any form of `x`.
const GRAMMAR: [(&str, &[&str]); 9] = [
    (
        "statement",
        &[
            "<head> :- <body> .",
            "<head> :- <body> .",
            "<atom> :- <body> .",
            "<atom> :- <atom> , <body> .",
            ":- <body> .",
            "<head> .",
            ":~ <body> . [ <term> @ 1 , <term> ]",
            "#minimize { <term> , <term> : <literal> } .",
            "#show <term> : <body> .",
            "#external <atom> : <body> .",
            "#heuristic <atom> . [ 1 , sign ]",
            "#edge ( <term> , <term> ) .",
            "#project <atom> .",
            "#defined - p / 1 .",
            "#const n = - 1 + f ( 2 ) .",
            "&a { <theory> : <literal> ; <theory> } <= <theory> :- <body> .",
        ],
    ),
    (
        "head",
        &[
            "<atom>",
            "<atom> ; <literal>",
            "<atom> : <literal> | <atom>",
            "<term> { <atom> : <literal> ; <atom> } <term>",
            "#sum { <term> : <atom> : <literal> } >= <term>",
        ],
    ),
    ("body", &["<part>", "<part> ; <part>", "<literal> , <body>"]),
    (
        "part",
        &[
            "<literal>",
            "<literal>",
            "<literal> : <literal> , <literal>",
            "not { <literal> } <term>",
            "<term> = #count { <term> , <term> : <literal> }",
        ],
    ),
    ("literal", &["<atom>", "<atom>", "not <atom>", "not not <atom>", "X = <term>", "#true"]),
    ("atom", &["p", "p ( <term> )", "- q ( <term> , <term> )", "q ( <term> ; <term> )"]),
    ("term", &["X", "X", "X", "Y", "1", "a", "\"s\"", "_", "<compound>", "<compound>"]),
    ("compound", &["<term> + 1", "- <term>", "f ( <term> )", "( <term> , )", "| X |", "1 .. Y"]),
    ("theory", &["x", "1", "- <theory>", "x ** <theory>", "f ( <theory> )", "[ <theory> , X ]"]),
];

const SLIPS: [&str; 16] =
    ["", "", "", ".", ",", ";", ":", ":-", "(", ")", "{", "}", "-", "@", "X", "\""];

fn expand(rng: &mut Rng, symbol: &str, tokens: &mut Vec<&'static str>) {
    let (_, forms) = GRAMMAR.iter().find(|(name, _)| *name == symbol).unwrap();
    for word in forms[rng.usize(..forms.len())].split(' ') {
        match word.strip_prefix('<').and_then(|word| word.strip_suffix('>')) {
            Some(symbol) => expand(rng, symbol, tokens),
            None => tokens.push(word),
        }
    }
}

/// Half of them have one token changed. The part is never grounded, so clingo always ends.
fn program(rng: &mut Rng) -> String {
    let mut tokens = Vec::new();
    expand(rng, "statement", &mut tokens);
    if rng.bool() {
        let index = rng.usize(..tokens.len());
        tokens[index] = SLIPS[rng.usize(..SLIPS.len())];
    }
    format!("#program unused.\n{}\n", tokens.join(" "))
}

#[test]
fn errors_and_unsafe_variables_agree_with_clingo() {
    let mut rng = Rng::with_seed(1);
    let programs: Vec<_> = (0..200).map(|_| program(&mut rng)).collect();
    let refusals: Vec<_> = programs.par_iter().map(|text| clingo::solve(text, 1).err()).collect();

    let folder = Sandbox::folder();
    for (number, text) in programs.iter().enumerate() {
        folder.write(&format!("{number}.lp"), text);
    }
    let diagnostics = folder.report(&["check", "--each", "--syntactic"]).list("diagnostics");

    let (mut unreadable, mut unsafe_rules) = (0, 0);
    for (number, (text, refusal)) in programs.iter().zip(refusals).enumerate() {
        let ours = || diagnostics.iter().filter(|found| found["file"] == format!("{number}.lp"));
        let refusal = refusal.unwrap_or_default();
        let is_unsafety =
            |found: &serde_json::Value| found["message"].to_string().contains("will refuse");
        let is_unreadable = ours().any(|found| found["level"] == "error" && !is_unsafety(found));
        assert_eq!(is_unreadable, refusal.contains("parsing failed"), "{text}{refusal}");
        let is_unsafe = ours().any(|found| found["level"] == "error" && is_unsafety(found));
        assert!(!is_unsafe || !refusal.is_empty(), "clingo accepts {text}");
        unreadable += usize::from(is_unreadable);
        unsafe_rules += usize::from(is_unsafe);
    }
    assert!((40..160).contains(&unreadable) && unsafe_rules >= 10, "{unreadable} {unsafe_rules}");
}

#[test]
fn an_unknown_built_in_include_is_a_missing_file() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "#include <other>.\n#include <incmode>.\n");
    let report = folder.report(&["check"]).exits(0).diagnoses("warning kb.lp:1", "<other>");
    assert_eq!(report.diagnostics().len(), 1);
}
