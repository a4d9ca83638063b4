//! Random rule bases over a few inputs, and random edits to them.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flavour {
    /// Without variables, and each helper reads only those before it.
    Stratified,
    /// Without variables, with loops, choices and disjunctions.
    Guessing,
    Variables,
    /// With variables, choices, aggregates and arithmetic.
    Rich,
}

const DERIVED: [&str; 5] = ["h", "k", "m", "x", "y"];

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub head: String,
    pub body: Vec<String>,
    pub file: usize,
}

#[derive(Clone, Debug)]
pub struct Base {
    pub flavour: Flavour,
    pub rules: Vec<Rule>,
}

impl Flavour {
    pub fn has_variables(self) -> bool {
        matches!(self, Self::Variables | Self::Rich)
    }

    /// Every atom that the inputs of a test are made of.
    pub fn inputs(self) -> &'static [&'static str] {
        if self.has_variables() {
            &["a(1)", "a(2)", "-a(1)", "b(1)", "b(2)", "r(1,1)", "r(1,2)", "r(2,1)"]
        } else {
            &["a", "-a", "b", "-b", "c", "d"]
        }
    }
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

impl Rule {
    pub fn text(&self) -> String {
        if self.body.is_empty() {
            format!("{}.", self.head)
        } else {
            format!("{} :- {}.", self.head, self.body.join("; "))
        }
    }

    pub fn is_normal(&self) -> bool {
        !self.head.is_empty() && !self.head.contains(['{', '|'])
    }
}

impl Base {
    pub fn random(rng: &mut Rng, flavour: Flavour) -> Self {
        let mut base = Self { flavour, rules: Vec::new() };
        // Each derived predicate keeps a rule, and so is never an input.
        for level in 0..DERIVED.len() {
            let rule = base.rule(rng, level, "");
            base.rules.push(rule);
        }
        for _ in 0..rng.usize(1..5) {
            let rule = base.statement(rng);
            base.rules.push(rule);
        }
        base
    }

    fn argument(&self, rng: &mut Rng) -> &'static str {
        match self.flavour {
            Flavour::Variables => pick(rng, &["(X)", "(X)", "(X)", "(X)", "(1)", "(2)"]),
            Flavour::Rich => {
                pick(rng, &["(X)", "(X)", "(X)", "(X)", "(1)", "(X+1)", "(X-1)", "(3-X)"])
            }
            _ => "",
        }
    }

    fn literal(&self, rng: &mut Rng, level: usize) -> String {
        let naf = pick(rng, &["", "", "", "not ", "not ", "not ", "not not "]);
        let level = if self.flavour == Flavour::Guessing && rng.u8(..4) == 0 {
            DERIVED.len()
        } else {
            level
        };
        if level > 0 && rng.bool() {
            return format!(
                "{naf}{}{}{}",
                pick(rng, &["", "", "", "", "-"]),
                DERIVED[rng.usize(..level)],
                self.argument(rng)
            );
        }
        if !self.flavour.has_variables() {
            return format!("{naf}{}", pick(rng, self.flavour.inputs()));
        }
        match rng.u8(..if self.flavour == Flavour::Rich { 12 } else { 8 }) {
            0 => pick(rng, &["X < 2", "X > 1", "X != 1", "X = 2"]).to_owned(),
            1 => pick(rng, &["r(X,_)", "not r(X,_)", "not r(_,X)", "r(X,X)", "not r(X,1)"])
                .to_owned(),
            2 => pick(
                rng,
                &[
                    "r(X,Y); b(Y)",
                    "r(Y,X); not a(Y)",
                    "r(X,Y); X < Y",
                    "r(X,Y); Y != X",
                    "a(Y); not b(Y)",
                ],
            )
            .to_owned(),
            8 => pick(
                rng,
                &[
                    "#count { Z : r(X,Z) } >= 2",
                    "not #count { Z : r(X,Z) } >= 2",
                    "#sum { Z : b(Z) } < 3",
                ],
            )
            .to_owned(),
            9 => pick(rng, &["b(Z) : r(X,Z)", "Z > 1 : r(X,Z)", "not a(Z) : b(Z)"]).to_owned(),
            10 => {
                pick(rng, &["X = 1..1", "X\\2 = 0", "2*X > 3", "b(1;2)", "not b(1..2)"]).to_owned()
            }
            _ => format!("{naf}{}{}", pick(rng, &["a", "-a", "b"]), self.argument(rng)),
        }
    }

    fn body(&self, rng: &mut Rng, level: usize) -> Vec<String> {
        let binder = self.flavour.has_variables().then(|| match rng.usize(..4 + level.min(2)) {
            at @ 0..4 => ["a(X)", "b(X)", "r(X,W)", "r(W,X)"][at].to_owned(),
            at => format!("{}(X)", DERIVED[at - 4]),
        });
        let count = rng.usize(usize::from(binder.is_none())..3);
        binder.into_iter().chain((0..count).map(|_| self.literal(rng, level))).collect()
    }

    fn rule(&self, rng: &mut Rng, level: usize, sign: &str) -> Rule {
        let head = format!("{sign}{}{}", DERIVED[level], self.argument(rng));
        Rule { head, body: self.body(rng, level), file: rng.usize(..3) }
    }

    fn statement(&self, rng: &mut Rng) -> Rule {
        let guesses = matches!(self.flavour, Flavour::Guessing | Flavour::Rich);
        let of_x = if self.flavour.has_variables() { "(X)" } else { "" };
        match rng.u8(..12) {
            0 => Rule {
                head: String::new(),
                body: [self.body(rng, 3), vec![self.literal(rng, 5)]].concat(),
                file: rng.usize(..3),
            },
            1 => {
                let body = [0, 1].map(|_| format!("{}{of_x}", pick(rng, &DERIVED))).to_vec();
                Rule { head: String::new(), body, file: rng.usize(..3) }
            }
            2 | 3 if guesses => {
                let head =
                    pick(rng, &["{ h# }", "{ k#; m# } 1", "1 { h#; k# }", "h# | k#", "k# | m#"])
                        .replace('#', of_x);
                Rule { head, body: self.body(rng, 0), file: rng.usize(..3) }
            }
            4 if self.flavour == Flavour::Variables => {
                Rule { head: "h(X)".into(), body: vec!["h(Y); r(Y,X)".into()], file: 0 }
            }
            2..=6 => {
                let level = rng.usize(..DERIVED.len());
                self.rule(rng, level, "")
            }
            _ => {
                let level = pick(rng, &[1, 2, 3, 3, 3, 4, 4, 4]);
                self.rule(rng, level, "-")
            }
        }
    }

    pub fn edited(&self, rng: &mut Rng) -> Self {
        let mut edited = self.clone();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..edited.rules.len());
            let level =
                DERIVED.iter().position(|name| edited.rules[at].head.contains(name)).unwrap_or(3);
            let fixed = usize::from(self.flavour.has_variables());
            let body = &mut edited.rules[at].body;
            match rng.u8(..7) {
                0 if at >= DERIVED.len() => drop(edited.rules.remove(at)),
                1 if body.len() > 1 => drop(body.remove(rng.usize(fixed..body.len()))),
                2 => body.push(self.literal(rng, level)),
                3 => {
                    rng.shuffle(&mut body[fixed..]);
                    edited.rules[at].file = rng.usize(..3);
                }
                _ => edited.rules.push(self.statement(rng)),
            }
        }
        edited
    }

    /// A declared program, so that every file is certainly loaded.
    pub fn files(&self) -> Vec<(String, String)> {
        let text = |file: usize| {
            self.rules
                .iter()
                .filter(|rule| rule.file == file)
                .map(|rule| rule.text() + "\n")
                .collect()
        };
        let config = "[[program]]\nname = \"all\"\nfiles = [\"*.lp\"]\n".to_owned();
        (0..3)
            .map(|file| (format!("{file}.lp"), text(file)))
            .chain([("rulewarden.toml".to_owned(), config)])
            .collect()
    }

    pub fn text(&self) -> String {
        self.rules.iter().map(|rule| rule.text() + "\n").collect()
    }
}
