//! The text format of tests/updates/.
//!
//! A case starts at `=== NAME`. Each `--- FILE` is a diff, whose lines start with a space, `-` or
//! `+`. The `=` lines say what `review` must do:
//!
//! | line | meaning |
//! | --- | --- |
//! | `passes`, `refuses PLACE` | Exit 0; exit 2 with an error at that place. |
//! | `blocks PLACE [INSTANCE] [only]` | Exit 1, and the place is a cause, or a rule of a blocking conflict. A removed statement has its old line. `only`: there is no other cause. |
//! | `... on FACTS` | There is a witness, and clingo agrees with it. These facts are one. |
//! | `... apart` | The files are not certainly one program, so plain clingo is no judge. |
//! | `says WORD` | A diagnostic or a reason holds this word. |

pub struct Case {
    pub name: String,
    /// Each with its old and its new text; `None` where that version has no line of it.
    pub files: Vec<(String, [Option<String>; 2])>,
    pub claims: Vec<Claim>,
}

pub enum Claim {
    Passes,
    Refuses(String),
    Blocks(Blocking),
    Says(String),
}

pub struct Blocking {
    pub place: String,
    pub instance: Option<String>,
    pub only: bool,
    pub apart: bool,
    pub facts: Option<String>,
}

pub fn parse(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in text.lines() {
        if let Some(name) = line.strip_prefix("=== ") {
            cases.push(Case { name: name.into(), files: Vec::new(), claims: Vec::new() });
        } else if let Some(case) = cases.last_mut() {
            case.add(line);
        }
    }
    cases
}

impl Case {
    fn add(&mut self, line: &str) {
        if let Some(file) = line.strip_prefix("--- ") {
            self.files.push((file.into(), [None, None]));
        } else if let Some(claim) = line.strip_prefix("= ") {
            self.claims.push(Claim::parse(claim));
        } else if let Some((_, texts)) = self.files.last_mut().filter(|_| !line.is_empty()) {
            let texts = match &line[..1] {
                " " => &mut texts[..],
                "-" => &mut texts[..1],
                "+" => &mut texts[1..],
                _ => panic!("{}: `{line}` is no line of a diff", self.name),
            };
            texts.iter_mut().for_each(|text| {
                text.get_or_insert_default().extend([&line[1..], "\n"]);
            });
        }
    }
}

impl Claim {
    fn parse(line: &str) -> Self {
        if let Some(words) = line.strip_prefix("says ") {
            return Self::Says(words.into());
        }
        let (line, facts) = line.split_once(" on ").map_or((line, None), |(a, b)| (a, Some(b)));
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["passes"] | ["passes", "apart"] => Self::Passes,
            ["refuses", place] => Self::Refuses(place.into()),
            ["blocks", place, ref rest @ ..] => Self::Blocks(Blocking {
                place: place.into(),
                instance: rest.iter().find(|word| word.contains('.')).map(|&word| word.into()),
                only: rest.contains(&"only"),
                apart: rest.contains(&"apart"),
                facts: facts.map(Into::into),
            }),
            _ => panic!("`= {line}` is no claim"),
        }
    }
}
