//! Small random programs that are stratified but for their choices, and inputs for them.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

const MAX_INPUTS: usize = 250;

pub enum Statement {
    Rule {
        head: String,
        body: Vec<String>,
    },
    /// `{ head } :- body.`, with its bounds.
    Choice {
        head: &'static str,
        body: String,
    },
    /// A constraint on two derived literals, which stands for conflicts.
    Opposition([String; 2], Option<&'static str>),
    /// Any other constraint.
    Constraint(Vec<String>),
}

/// A statement on each line.
pub struct Program {
    pub statements: Vec<Statement>,
    /// The literals that an input may hold. The variables `X` and `Y` stand for any value.
    pub given: Vec<String>,
    /// The positive form of every atom that a rule may derive.
    pub derived: Vec<&'static str>,
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule { head, body } if body.is_empty() => write!(f, "{head}."),
            Self::Rule { head, body } => write!(f, "{head} :- {}.", body.join("; ")),
            Self::Choice { head, body } => write!(f, "{head} :- {body}."),
            Self::Opposition([one, other], None) => write!(f, ":- {one}, {other}."),
            Self::Opposition([one, other], Some(also)) => write!(f, ":- {one}, {other}, {also}."),
            Self::Constraint(body) => write!(f, ":- {}.", body.join(", ")),
        }
    }
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

fn perhaps_not(rng: &mut Rng, literal: &str) -> String {
    if chance(rng, 40) { format!("not {literal}") } else { literal.to_owned() }
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| (*text).to_owned()).collect()
}

pub fn opposite(literal: &str) -> String {
    literal.strip_prefix('-').map_or_else(|| format!("-{literal}"), str::to_owned)
}

impl Program {
    pub fn without_variables(rng: &mut Rng) -> Self {
        let mut given = strings(&["a", "-a", "b", "-b", "c", "-c", "d", "-d"]);
        let (mut statements, mut lower) = (Vec::new(), Vec::new());
        let guesses = chance(rng, 15);
        if guesses {
            let head = pick(rng, &["{ m; n }", "{ m; n } 1", "1 { m; n } 1", "m | n"]);
            statements.push(Statement::Choice { head, body: pick(rng, &given) });
            lower.extend(["m", "n"]);
        }
        let mut heads = vec!["x", "-x"];
        heads.extend(["h", "g", "y", "-y"].into_iter().filter(|_| chance(rng, 55)));
        rng.shuffle(&mut heads);
        for head in heads.iter().copied() {
            for _ in 0..pick(rng, &[1, 1, 2]) {
                let literal = |rng: &mut Rng| {
                    let literal = match rng.u8(..10) {
                        0..4 if !lower.is_empty() => pick(rng, &lower).to_owned(),
                        0..8 => pick(rng, &["a", "b", "c", "d"]).to_owned(),
                        _ => pick(rng, &given),
                    };
                    perhaps_not(rng, &literal)
                };
                let body: BTreeSet<String> = (0..rng.usize(1..=3)).map(|_| literal(rng)).collect();
                statements.push(Statement::Rule { head: head.into(), body: Vec::from_iter(body) });
            }
            lower.push(head);
        }
        if heads.contains(&"h") && chance(rng, 15) {
            statements.push(Statement::Rule { head: "-x".into(), body: strings(&["-h", "c"]) });
            given.push("-h".into());
        }
        if chance(rng, 10) {
            statements.push(Statement::Rule {
                head: pick(rng, &["a", "-b", "x"]).into(),
                body: Vec::new(),
            });
        }
        if !guesses && heads.contains(&"g") && chance(rng, 50) {
            let condition = chance(rng, 30).then_some("not d");
            statements.push(Statement::Opposition(["x".into(), "g".into()], condition));
        }
        if !guesses && chance(rng, 30) {
            let first = if rng.bool() { "a" } else { pick(rng, &heads) };
            let second = pick(rng, &["b", "c"]);
            statements.push(Statement::Constraint(vec![perhaps_not(rng, first), second.into()]));
        }
        Self { statements, given, derived: vec!["x", "y", "g", "h", "m", "n"] }
    }

    pub fn with_variables(rng: &mut Rng) -> Self {
        let (mut statements, mut lower) = (Vec::new(), Vec::new());
        let guesses = chance(rng, 12);
        if guesses {
            let head = pick(rng, &["{ m(X) }", "{ m(X); m(X+1) } 1"]);
            statements.push(Statement::Choice { head, body: "q(X)".into() });
            lower.push("m");
        }
        let (binary, opposed) = (chance(rng, 25), !guesses && chance(rng, 25));
        let mut heads = vec!["p", if opposed { "w" } else { "-p" }];
        heads.extend(["h", "y", "-y"].into_iter().filter(|_| chance(rng, 35)));
        rng.shuffle(&mut heads);
        for name in heads {
            let binary = binary && name.ends_with('p') && !opposed;
            for _ in 0..pick(rng, &[1, 1, 1, 2]) {
                let (body, has_y) = body_with_variables(rng, &lower);
                let arguments = match (binary, has_y) {
                    (true, true) => pick(rng, &["X,Y", "X,Y", "Y,X", "X,Y+1"]),
                    (true, false) => pick(rng, &["X,X", "X,1", "2,X", "X,1..2"]),
                    _ if chance(rng, 65) => "X",
                    _ => pick(rng, &["1", "2", "k", "X+1", "X+1", "X-1", "1..2", "X..2", "1;X"]),
                };
                statements.push(Statement::Rule { head: format!("{name}({arguments})"), body });
            }
            lower.extend((!binary).then_some(name));
        }
        if opposed {
            let (other, condition) = pick(
                rng,
                &[
                    ("w(X)", None),
                    ("w(X)", Some("r(X)")),
                    ("w(Y)", Some("e(X,Y)")),
                    ("w(X+1)", None),
                ],
            );
            statements.push(Statement::Opposition(["p(X)".into(), other.into()], condition));
        }
        if !guesses && chance(rng, 15) {
            let body = pick(rng, &[["q(X)", "r(X)", "X > 1"], ["e(X,Y)", "e(X,Z)", "Y != Z"]]);
            statements.push(Statement::Constraint(strings(&body)));
        }
        // Facts of the program's own can make every input clash.
        if chance(rng, 30) {
            for fact in ["q(1)", "r(1)", "e(1,1)", "e(1,2)", "s"] {
                let fact = Statement::Rule { head: fact.into(), body: Vec::new() };
                statements.extend(chance(rng, 70).then_some(fact));
            }
        }
        let given = strings(&["q(X)", "-q(X)", "r(X)", "-r(X)", "e(X,Y)", "-e(X,Y)", "s", "-s"]);
        Self { statements, given, derived: vec!["p(X)", "p(X,Y)", "w(X)", "h(X)", "y(X)", "m(X)"] }
    }

    pub fn is_ground(&self) -> bool {
        self.given.iter().all(|literal| !literal.contains('X'))
    }

    pub fn guesses(&self) -> bool {
        self.statements.iter().any(|statement| matches!(statement, Statement::Choice { .. }))
    }

    /// The file, with other text on one line if that is given.
    pub fn text(&self, replaced: Option<(usize, &str)>) -> String {
        let line = |(line, statement): (usize, &Statement)| match replaced {
            Some((at, text)) if at == line => text.replace('\n', " ") + "\n",
            _ => format!("{statement}\n"),
        };
        (1..).zip(&self.statements).map(line).collect()
    }

    /// Every input for a program without variables, and else many small ones.
    pub fn inputs(&self, rng: &mut Rng) -> Vec<Vec<String>> {
        let add = |input: &mut Vec<String>, fact: String| {
            let fits = !input.contains(&opposite(&fact));
            input.extend(fits.then_some(fact));
            fits
        };
        let mut inputs = vec![Vec::new()];
        if self.is_ground() {
            for fact in &self.given {
                for mut input in inputs.clone() {
                    inputs.extend(add(&mut input, fact.clone()).then_some(input));
                }
            }
            return inputs;
        }
        inputs.resize_with(MAX_INPUTS, || {
            let mut input = Vec::new();
            let values = pick(rng, &[&["1"][..], &["1", "2"], &["2", "3"], &["0", "1", "2", "k"]]);
            for _ in 0..rng.usize(1..=7) {
                let fact = pick(rng, &self.given);
                let fact = if rng.bool() { fact.replace('-', "") } else { fact };
                add(
                    &mut input,
                    fact.replace('X', pick(rng, values)).replace('Y', pick(rng, values)),
                );
            }
            input
        });
        inputs
    }
}

/// A body that binds `X`, and whether it binds `Y` too.
fn body_with_variables(rng: &mut Rng, lower: &[&str]) -> (Vec<String>, bool) {
    let first = pick(rng, &["q(X)", "q(X)", "r(X)", "r(X)", "e(X,Y)", "e(Y,X)", "e(X,_)"]);
    let (mut body, has_y) = (strings(&[first]), first.contains('Y'));
    for _ in 0..rng.usize(0..=2) {
        let variable = if has_y && rng.bool() { "Y" } else { "X" };
        let literal = match rng.u8(..20) {
            0..6 if !lower.is_empty() => {
                let name = pick(rng, lower);
                perhaps_not(rng, &format!("{name}(V)"))
            }
            0..12 => {
                let atom = pick(rng, &["q(V)", "r(V)", "-r(V)", "s", "e(V,_)", "q(V+1)", "e(V,1)"]);
                perhaps_not(rng, atom)
            }
            12..14 if has_y => pick(rng, &["X != Y", "X < Y", "Y = X+1"]).to_owned(),
            12..17 => pick(rng, &["V > 1", "V <= 1", "V != 2", "V = 1", "V = 1..2"]).to_owned(),
            _ => pick(
                rng,
                &[
                    "e(V,Z), Z > 1",
                    "e(Z,V), not r(Z)",
                    "r(Z), Z != V",
                    "q(W) : e(V,W)",
                    "#count { W : e(V,W) } > 1",
                    "not 1 { r(W) : e(W,V) } 1",
                    "N = #sum { W : r(W) }, N < V",
                ],
            )
            .to_owned(),
        };
        body.push(literal.replace('V', variable));
    }
    (body, has_y)
}
