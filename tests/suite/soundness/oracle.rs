//! What plain clingo says of a rule base on every input.

use std::collections::BTreeSet;

use super::programs::Base;
use crate::support::clingo;

pub type Input = BTreeSet<String>;

/// The inputs on which the text has an answer set.
pub fn satisfiable(base: &Base, text: &str) -> BTreeSet<Input> {
    let mut program = format!("{text}\n#show.\n");
    for (number, atom) in base.flavour.inputs().iter().enumerate() {
        program += &format!(
            "{{ given({number}) }}. {atom} :- given({number}). #show {number} : given({number}).\n"
        );
    }
    let atoms = |set: Vec<String>| {
        set.iter()
            .map(|number| base.flavour.inputs()[number.parse::<usize>().unwrap()].to_owned())
            .collect()
    };
    clingo::answer_sets(&program).into_iter().map(atoms).collect()
}

fn relax(text: &str) -> String {
    ["h", "k", "m", "x", "y"].iter().fold(text.to_owned(), |text, name| {
        text.replace(&format!("-{name}"), &format!("minus_{name}"))
    })
}

/// The inputs on which the base has an answer set once strong negation is a plain predicate.
pub fn satisfiable_relaxed(base: &Base) -> BTreeSet<Input> {
    satisfiable(base, &relax(&base.text()))
}

/// Whether a normal rule's head could only be contradicted by a choice or a disjunction.
pub fn guess_opposes_rule(base: &Base) -> bool {
    let opposed =
        |name: &str| base.rules.iter().any(|rule| rule.head.starts_with(&format!("-{name}")));
    base.rules
        .iter()
        .filter(|rule| !rule.is_normal())
        .any(|rule| ["h", "k", "m"].iter().any(|name| rule.head.contains(name) && opposed(name)))
}

/// Whether the two rules fire together in some answer set of the relaxed base on this input,
/// with no constraint in force, and no bound of a choice.
pub fn fire_together(base: &Base, texts: [&str; 2], facts: &str) -> bool {
    let rules: String = base
        .rules
        .iter()
        .filter(|rule| !rule.head.is_empty())
        .map(|rule| rule.text().replace("} 1", "}").replace("1 {", "{") + "\n")
        .collect();
    let fires = |side: usize| {
        format!(
            "fires({side}) :- {}\n:- not fires({side}).\n",
            texts[side].split_once(":-").unwrap().1
        )
    };
    clingo::is_satisfiable(&relax(&format!("{rules}{}{}{facts}", fires(0), fires(1))))
}
