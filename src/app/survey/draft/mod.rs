//! The text of a first configuration.

mod guesses;
mod patterns;

use patterns::{Patterns, literal};

use super::{Layout, Program, Survey};
use crate::app::report::escape::visible;

const HEADER: &str = "\
# How rulewarden reads this repository. `rulewarden init` guessed this from the files,
# so mend what is wrong. Every key is optional.
";

const SCOPE: &str = "\
# The rule files, and those to leave out. What git ignores is left out too.
# include = [\"**/*.lp\", \"**/*.asp\"]
";

const ASSUMPTIONS: &str = "
# Predicates whose facts in the program are all there are.
# closed = [\"drug/1\"]

# What every valid input obeys.
# assume = [\":- age(P,A), age(P,B), A != B.\"]
";

const RUNS: &str = "\
# Under `instances`, the data and the tests: each file is run alone with the program, and a change
# that leaves one without an answer set is stopped. An empty list says that the program is complete.
# Under `constants`, what clingo gets with -c.
";

const ONE_PROGRAM: &str = "\
# All rule files are taken for one program. If some are never loaded together, give each
# set its own table.
";

const PROGRAMS: &str = "\
# Files that are loaded together; a file may be in several programs. Rules are compared
# only within a program, so add each new file to those that load it. The files that no
# table lists form one more program.
";

const POLICY: &str = "\
[policy]
# The verdicts that stop a commit.
block = [\"confirmed\", \"possible\"]
# Nothing is repaired unasked. \"lossless\" applies repairs that keep every other answer.
auto = \"off\"
";

impl Survey {
    pub fn draft(&self) -> String {
        let sections =
            [self.scope(), self.declarations(), self.tables(), POLICY.into(), self.sentences()];
        format!("{HEADER}\n{}", sections.join("\n"))
    }

    fn scope(&self) -> String {
        let foreign =
            self.foreign.iter().map(|(path, dialect)| (literal(path), dialect.to_string()));
        let broken = self
            .broken
            .iter()
            .map(|(path, line)| (literal(path), format!("clingo refuses line {line}")));
        SCOPE.to_owned() + &commented_list("exclude", foreign.chain(broken), "\"drafts/**\"")
    }

    fn declarations(&self) -> String {
        let entries =
            self.inputs.iter().map(|(name, sample)| (name.clone(), format!("given in {sample}")));
        let inputs = commented_list("inputs", entries, "\"holds/2\"");
        format!(
            "# Predicates that rules derive, and that data may also give.\n{inputs}{ASSUMPTIONS}"
        )
    }

    fn tables(&self) -> String {
        let patterns = Patterns::new(self);
        match &self.layout {
            Layout::Whole { program, need } => {
                let mut keys = runs(program, &patterns);
                if !keys.contains("instances = ") {
                    keys.insert_str(0, "# instances = [\"tests/*.lp\"]\n");
                }
                if program.constants.is_empty() {
                    keys += "# constants = { horizon = 10 }\n";
                }
                let table = if *need {
                    format!(
                        "[[program]]\nname = \"main\"\n{}",
                        list("files", patterns.everything().iter().map(|own| quoted(own)))
                    )
                } else {
                    "# [[program]]\n# name = \"main\"\n# files = [\"common/*.lp\", \"main/*.lp\"]\n"
                        .into()
                };
                format!("{RUNS}{keys}\n{ONE_PROGRAM}{table}")
            }
            Layout::Programs(programs) => {
                let tables = programs.iter().map(|program| table(program, &patterns));
                format!("{PROGRAMS}{RUNS}{}", tables.collect::<String>())
            }
        }
    }

    fn sentences(&self) -> String {
        let example = [("eligible(P,B)".to_owned(), "{P} may claim {B}".to_owned())];
        let entries = if self.wording.is_empty() { &example[..] } else { &self.wording };
        let lines = entries
            .iter()
            .map(|(literal, text)| format!("# {} = {}\n", quoted(literal), quoted(text)));
        "# How the page and `explain` say a literal. Put these in your own words, and take out the `#`.\n\
         # [wording]\n"
            .to_owned()
            + &lines.collect::<String>()
    }
}

fn table(program: &Program, patterns: &Patterns<'_>) -> String {
    let why = program.apart.iter().map(|(file, rival, evidence)| {
        format!("# {}\n", visible(&format!("{file} and {rival} {evidence}.")))
    });
    let files = list("files", patterns.of_program(program).iter().map(|pattern| quoted(pattern)));
    let (why, name) = (why.collect::<String>(), quoted(&program.name()));
    format!("\n{why}[[program]]\nname = {name}\n{files}{}", runs(program, patterns))
}

/// The keys `instances` and `constants`, where there is something to say.
fn runs(program: &Program, patterns: &Patterns<'_>) -> String {
    let mut text = String::new();
    if program.is_complete() || !program.instances.is_empty() {
        let (single, joint): (Vec<_>, Vec<_>) =
            program.instances.iter().map(|own| &own.files).partition(|files| files.len() == 1);
        let single = patterns.of_instances(&single.into_iter().flatten().collect());
        let joint = joint.into_iter().map(|files| {
            let files: Vec<String> = files.iter().map(|path| quoted(&literal(path))).collect();
            format!("{{ files = [{}] }}", files.join(", "))
        });
        text += &list("instances", single.iter().map(|pattern| quoted(pattern)).chain(joint));
    }
    if !program.constants.is_empty() {
        let entry = |name: &str, value: &str| {
            let key = if name.contains('\'') { quoted(name) } else { name.to_owned() };
            format!("{key} = {value}")
        };
        let entries: Vec<_> =
            program.constants.iter().map(|own| entry(&own.name, &own.value)).collect();
        let is_guessed = program.constants.iter().any(|own| own.source.is_none());
        let remark = if is_guessed { " # a guess: put in what you run it with" } else { "" };
        text += &format!("constants = {{ {} }}{remark}\n", entries.join(", "));
    }
    text
}

fn list(key: &str, items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items.collect();
    match items.join(", ") {
        line if line.len() <= 80 => format!("{key} = [{line}]\n"),
        _ => format!("{key} = [\n    {},\n]\n", items.join(",\n    ")),
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A list with a comment on each entry or, with no entry, an example in a comment.
fn commented_list(
    key: &str,
    entries: impl Iterator<Item = (String, String)>,
    example: &str,
) -> String {
    let lines: String = entries
        .map(|(entry, why)| format!("    {}, # {}\n", quoted(&entry), visible(&why)))
        .collect();
    if lines.is_empty() {
        format!("# {key} = [{example}]\n")
    } else {
        format!("{key} = [\n{lines}]\n")
    }
}
