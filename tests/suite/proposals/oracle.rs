//! What plain clingo says of a relaxed program and of its proposals, all in one call.
//!
//! Version 0 is the program itself, and version n has its n-th proposal applied. After those come
//! the ideal repairs: for each line, the program in which that rule stands back exactly where one of
//! its adversaries fires.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::{Program, Statement, opposite};
use super::{Proposal, Report};
use crate::support::clingo;

/// An answer set of the relaxed program without its constraints, and what they would say of it.
#[derive(Debug, Default)]
pub struct Answer {
    pub atoms: Vec<String>,
    /// The lines of the rules that clash.
    pub clashes: BTreeSet<[usize; 2]>,
    /// Whether it breaks a constraint that stands for no conflict.
    pub violated: bool,
    /// Whether the real program has it too.
    pub sound: bool,
}

/// Writes `-p` as `n_p`.
fn relaxed(text: &str) -> String {
    let mut parts = text.split('-');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        text + if part.starts_with(char::is_lowercase) { "n_" } else { "-" } + part
    })
}

fn versions(program: &Program, proposals: &[Proposal], ideals: &[usize]) -> String {
    let ideals: String = ideals.iter().map(|version| format!(";{version}")).collect();
    let mut lines = vec![format!("1 {{ version(0..{}{ideals}) }} 1.", proposals.len())];
    for (line, statement) in (1..).zip(&program.statements) {
        lines.push(match statement {
            Statement::Rule { head, body } => {
                format!(
                    "fires({line},{head}) :- {}.",
                    [&[format!("not replaced({line})")], &body[..]].concat().join("; ")
                )
            }
            Statement::Choice { .. } => statement.to_string(),
            Statement::Opposition([one, other], condition) => format!(
                "clash(I,J,({one},{other})) :- fires(I,{one}), fires(J,{other}), {}.",
                condition.unwrap_or("#true")
            ),
            Statement::Constraint(body) => format!("violated :- {}.", body.join(", ")),
        });
    }
    for (version, proposal) in (1..).zip(proposals) {
        let line = proposal.rule.line;
        lines.push(format!("replaced({line}) :- version({version})."));
        for (at, (head, body)) in proposal.rules().enumerate() {
            let is_copy = at < proposal.extensions.len();
            let head = if is_copy { format!("fires({line},{head})") } else { head.to_owned() };
            lines.push(format!("{head} :- version({version}); {body}"));
        }
    }
    for atom in &program.derived {
        for literal in [(*atom).to_owned(), format!("-{atom}")] {
            lines.push(format!("{literal} :- fires(_,{literal}). holds({literal}) :- {literal}."));
        }
        lines.push(format!("clash(I,J,{atom}) :- fires(I,{atom}), fires(J,-{atom})."));
        lines.push(format!("unsound :- {atom}, -{atom}."));
    }
    for atom in program.given.iter().filter(|literal| !literal.starts_with('-')) {
        lines.push(format!(
            "{atom} :- fires(_,{atom}). -{atom} :- fires(_,-{atom}). :- {atom}, -{atom}."
        ));
    }
    lines.push("unsound :- clash(_,_,_). unsound :- violated.".into());
    relaxed(&lines.join("\n"))
}

fn numbers(atom: &str) -> Vec<usize> {
    atom.split(['(', ',', ')']).filter_map(|part| part.parse().ok()).collect()
}

/// The version in which the rule on this line stands back exactly where an adversary fires.
pub fn ideal(report: &Report, line: usize) -> usize {
    report.proposals.len() + line
}

fn ideals(program: &Program, report: &Report) -> String {
    let mut lines = Vec::new();
    for [line, other] in report.pairs().into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
        let Statement::Rule { head, body } = &program.statements[line - 1] else { continue };
        if body.is_empty() {
            continue;
        }
        let version = format!("version({})", ideal(report, line));
        let body = format!("{version}; {}", body.join("; "));
        lines.push(format!("replaced({line}) :- {version}."));
        lines.push(format!("fires({line},Head) :- Head = ({head}); not overruled(Head); {body}."));
        let mut overruled = |own: &str, theirs: &str, condition: &str| {
            lines.push(format!(
                "overruled({own}) :- {version}, fires({other},{theirs}), {condition}."
            ));
        };
        for atom in
            program.derived.iter().map(|atom| (*atom).to_owned()).chain(program.given.clone())
        {
            overruled(&atom, &opposite(&atom), "#true");
            overruled(&opposite(&atom), &atom, "#true");
        }
        for statement in &program.statements {
            if let Statement::Opposition([one, two], condition) = statement {
                overruled(one, two, condition.unwrap_or("#true"));
                overruled(two, one, condition.unwrap_or("#true"));
            }
        }
    }
    relaxed(&lines.join("\n"))
}

/// The answer sets of each version on each input, by their two numbers.
pub fn answers(
    program: &Program,
    report: &Report,
    inputs: &[Vec<String>],
) -> BTreeMap<[usize; 2], Vec<Answer>> {
    let lines = report.pairs().into_iter().flatten();
    let numbers_of_ideals: Vec<usize> = lines.map(|line| ideal(report, line)).collect();
    let mut text =
        versions(program, &report.proposals, &numbers_of_ideals) + &ideals(program, report);
    text += &format!("1 {{ input(0..{}) }} 1.", inputs.len() - 1);
    for (number, input) in inputs.iter().enumerate() {
        text.extend(input.iter().map(|fact| format!("{} :- input({number}).\n", relaxed(fact))));
    }
    text += "#show holds/1. #show violated/0. #show unsound/0. #show clash(I,J) : clash(I,J,_).
             #show case(V,I) : version(V), input(I).";
    let mut answers: BTreeMap<[usize; 2], Vec<Answer>> = BTreeMap::new();
    for set in clingo::answer_sets(&text) {
        let (mut answer, mut case) = (Answer { sound: true, ..Answer::default() }, Vec::new());
        for atom in set {
            match atom.split('(').next().unwrap() {
                "case" => case = numbers(&atom),
                "clash" => {
                    let lines = numbers(&atom);
                    answer.clashes.insert([lines[0].min(lines[1]), lines[0].max(lines[1])]);
                }
                "violated" => answer.violated = true,
                "unsound" => answer.sound = false,
                _ => answer.atoms.push(atom),
            }
        }
        answers.entry([case[0], case[1]]).or_default().push(answer);
    }
    answers
}

/// What happens on some input over a few values, as atoms with a version and a line:
/// `can_fire` at all, `fires_soundly` in a real answer set, and `breaks` as the one thing wrong.
pub fn possibilities(program: &Program, proposals: &[Proposal]) -> Vec<String> {
    let mut text = versions(program, proposals, &[]) + "value(-4..6;k).";
    for literal in &program.given {
        text += &format!("{{ {} : value(X), value(Y) }}.", relaxed(literal));
    }
    text += "several :- clash(_,_,A), clash(_,_,B), A < B.
             several :- h, n_h.
             #show.
             #show can_fire(V,I) : version(V), fires(I,_).
             #show fires_soundly(V,I) : version(V), fires(I,_), not unsound.
             #show breaks(V,I) : version(V), clash(I,_,_), not several, not violated.
             #show breaks(V,J) : version(V), clash(_,J,_), not several, not violated.";
    clingo::brave_consequences(&text)
}
