//! Knowledge bases of any size, each with exactly [`PLANTED`] live conflicts.

use std::path::Path;
use std::{fs, io};

use fastrand::Rng;

pub const PLANTED: usize = 20;
const RULES_PER_FILE: usize = 500;
const FINDINGS: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Many decisions of eight rules each, kept apart by a preventing literal.
    Wide,
    /// One predicate heads every rule, and only the terms tell them apart.
    Fluents,
    /// A decision table on one head: the leaves of a random tree of tests.
    Table,
    /// Every pair conflicts on paper, and is refuted only through its helper rules.
    Helpers,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Wide, Self::Fluents, Self::Table, Self::Helpers];

    pub fn name(self) -> &'static str {
        match self {
            Self::Wide => "wide",
            Self::Fluents => "fluents",
            Self::Table => "table",
            Self::Helpers => "helpers",
        }
    }

    /// Writes about `count` rules to `rules_0000.lp` and on. The same count gives the same bytes.
    pub fn write(self, count: usize, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        for (number, rules) in self.rules(count).chunks(RULES_PER_FILE).enumerate() {
            fs::write(folder.join(format!("rules_{number:04}.lp")), rules.join("\n") + "\n")?;
        }
        Ok(())
    }

    fn rules(self, count: usize) -> Vec<String> {
        let rng = &mut Rng::with_seed(1);
        let count = count.saturating_sub(2 * PLANTED);
        let mut rules = match self {
            Self::Wide => (0..count).map(|number| decision(rng, number)).collect(),
            Self::Fluents => (0..count).map(|number| effect(rng, number)).collect(),
            Self::Table => leaves(rng, count, &[]),
            Self::Helpers => (0..count / 4).flat_map(|number| treatment(rng, number)).collect(),
        };
        for n in 0..PLANTED {
            for (sign, cause) in [("", "rise"), ("-", "calm")] {
                let rule = format!("{sign}alert_{n}(P) :- {cause}_{n}(P).");
                rules.insert(rng.usize(..=rules.len()), rule);
            }
        }
        rules
    }
}

/// The head's sign, and the negation that keeps it apart from the other sign.
fn side(number: usize) -> (&'static str, &'static str) {
    if number.is_multiple_of(2) { ("", "") } else { ("-", "not ") }
}

fn finding(rng: &mut Rng, number: usize) -> String {
    format!("{}finding_{number}(P)", ["", "not ", "-", "not -"][rng.usize(..4)])
}

fn decision(rng: &mut Rng, number: usize) -> String {
    let ((sign, guard), n) = (side(number), number / 8);
    let first = rng.usize(..FINDINGS);
    let second = (first + rng.usize(1..FINDINGS)) % FINDINGS;
    let (first, second) = (finding(rng, first), finding(rng, second));
    format!("{sign}decision_{n}(P) :- patient(P), {guard}key_{n}(P), {first}, {second}.")
}

fn effect(rng: &mut Rng, number: usize) -> String {
    let ((sign, guard), n, action) = (side(number), number / 4, rng.usize(..5000));
    format!(
        "{sign}holds(state(part_{n},X),T+1) :- occurs(act_{action}(X),T), {guard}ready(part_{n},X,T)."
    )
}

fn leaves(rng: &mut Rng, count: usize, path: &[&str]) -> Vec<String> {
    if count <= 1 {
        let mut tests = path.to_vec();
        rng.shuffle(&mut tests);
        tests.insert(0, "case(P)");
        let sign = if rng.bool() { "-" } else { "" };
        return vec![format!("{sign}approve(P) :- {}.", tests.join(", "))];
    }
    let passed = format!("test_{}_{}(P)", path.len(), rng.usize(..4));
    let failed = format!("not {passed}");
    let mut rules = leaves(rng, count / 2, &[path, &[&passed]].concat());
    rules.extend(leaves(rng, count - count / 2, &[path, &[&failed]].concat()));
    rules
}

fn treatment(rng: &mut Rng, n: usize) -> [String; 4] {
    let [first, second] = [(); 2].map(|()| {
        let number = rng.usize(..FINDINGS);
        finding(rng, number)
    });
    [
        format!("high_{n}(P) :- patient(P), marker_{n}(P), {first}."),
        format!("low_{n}(P) :- patient(P), not marker_{n}(P)."),
        format!("treat_{n}(P) :- high_{n}(P)."),
        format!("-treat_{n}(P) :- low_{n}(P), {second}."),
    ]
}
