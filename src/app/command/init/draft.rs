//! The text of a first configuration.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::report::Report;
use crate::app::report::escape::visible;
use crate::app::report::wording::count;
use crate::app::survey::{Program, Survey};
use crate::program::RelPath;
use crate::program::vocabulary::Verdict;

const FILES_NAMED: usize = 5;

pub(super) struct Draft {
    pub survey: Survey,
    pub tally: Tally,
}

/// The conflicts that would block by default.
#[derive(Default)]
pub(super) struct Tally {
    blocking: usize,
    undecided: usize,
}

impl Tally {
    pub fn of(report: &Report) -> Self {
        let blocking = report.findings.iter().filter(|conflict| conflict.blocks);
        let undecided = blocking.clone().filter(|conflict| conflict.verdict() == Verdict::Possible);
        Self { blocking: blocking.count(), undecided: undecided.count() }
    }

    /// A hook that often stops a commit and cannot say why gets switched off.
    fn is_noisy(&self) -> bool {
        self.undecided >= 5 && self.undecided * 4 >= self.blocking
    }
}

impl Draft {
    pub fn text(&self) -> String {
        let header = "# How rulewarden reads this repository. `rulewarden init` guessed this from the files,\n\
                      # so mend what is wrong. Every key is optional.\n";
        [header.into(), self.scope(), self.declarations(), self.programs(), self.policy()]
            .join("\n")
    }

    /// A sentence for each.
    pub fn guesses(&self) -> Vec<String> {
        let Survey { files, foreign, unfinished, broken, programs, parted, inputs } = &self.survey;
        let mut guesses = vec![match (files.len(), programs.len()) {
            (0, _) if !(foreign.is_empty() && unfinished.is_empty()) => {
                "No rule file is left to check.".into()
            }
            (0, _) => {
                "There is no rule file yet. Those are `*.lp` and `*.asp`, unless you set `include`."
                    .into()
            }
            (files, 0) => format!(
                "One program of {}: nothing calls for keeping any apart.",
                count(files, "file")
            ),
            (files, programs) => format!(
                "{} among {}, going by includes, near-copies and samples.",
                count(programs, "program"),
                count(files, "file")
            ),
        }];
        let unlisted = self.survey.unlisted();
        if !unlisted.is_empty() {
            guesses.push(format!(
                "In no program, so compared only with one another: {}.",
                some(&unlisted)
            ));
        }
        if !parted.is_empty() {
            let pairs: Vec<_> = parted.iter().map(|[a, b]| format!("{a} against {b}")).collect();
            guesses.push(format!(
                "Never compared, though they derive opposites: {}. If two are loaded together, give them a table.",
                some(&pairs)
            ));
        }
        if !foreign.is_empty() {
            let paths: Vec<_> = foreign.iter().map(|(path, _)| path.clone()).collect();
            guesses.push(format!("Excluded, as not written for clingo 5: {}.", some(&paths)));
        }
        if !unfinished.is_empty() {
            guesses.push(format!(
                "Excluded, as examples or templates that clingo refuses: {}.",
                some(unfinished)
            ));
        }
        if !broken.is_empty() {
            guesses.push(format!("Kept in, though they have syntax errors: {}.", some(broken)));
        }
        if !inputs.is_empty() {
            let names: Vec<_> = inputs.keys().collect();
            guesses.push(format!(
                "Inputs, since samples give what rules also derive: {}.",
                some(&names)
            ));
        }
        if self.tally.is_noisy() {
            guesses.push(format!("Only confirmed conflicts block, since {}.", self.undecided()));
        }
        guesses
    }

    fn undecided(&self) -> String {
        format!(
            "{} of {} stay undecided",
            self.tally.undecided,
            count(self.tally.blocking, "conflict")
        )
    }

    fn scope(&self) -> String {
        let Survey { foreign, unfinished, .. } = &self.survey;
        let foreign = foreign.iter().map(|(path, dialect)| (literal(path), dialect.to_string()));
        let unfinished = unfinished
            .iter()
            .map(|path| (literal(path), "has variables that nothing binds".into()));
        "# The rule files, and those to leave out. What git ignores is left out too.\n\
         # include = [\"**/*.lp\", \"**/*.asp\"]\n"
            .to_owned()
            + &commented_list("exclude", foreign.chain(unfinished), "\"drafts/**\"")
    }

    fn declarations(&self) -> String {
        let entries = self
            .survey
            .inputs
            .iter()
            .map(|(name, sample)| (name.clone(), format!("given in {sample}")));
        "# Predicates that rules derive, and that data may also give.\n".to_owned()
            + &commented_list("inputs", entries, "\"holds/2\"")
            + "\n# Predicates whose facts in the program are all there are.\n\
               # closed = [\"drug/1\"]\n\n\
               # What every valid input obeys.\n\
               # assume = [\":- age(P,A), age(P,B), A != B.\"]\n"
    }

    fn programs(&self) -> String {
        if self.survey.programs.is_empty() {
            return "# All rule files are taken for one program. If some are never loaded together, give each\n\
                    # set its own table.\n\
                    # [[program]]\n# name = \"main\"\n# files = [\"common/*.lp\", \"main/*.lp\"]\n"
                .into();
        }
        let mut text = "# Files that are loaded together; a file may be in several programs. Rules are compared\n\
                        # only within a program, so add each new file to those that load it. The files that no\n\
                        # table lists form one more program.\n"
            .to_owned();
        let mut siblings: BTreeMap<String, Vec<&RelPath>> = BTreeMap::new();
        for path in &self.survey.files {
            siblings.entry(folder_pattern(path)).or_default().push(path);
        }
        for program in &self.survey.programs {
            text += "\n";
            if let Some((file, rival, evidence)) = &program.apart {
                text += &format!("# {}\n", visible(&format!("{file} and {rival} {evidence}.")));
            }
            let patterns: Vec<_> =
                patterns(program, &siblings).iter().map(|pattern| quoted(pattern)).collect();
            let files = match patterns.join(", ") {
                line if line.len() <= 80 => line,
                _ => format!("\n    {},\n", patterns.join(",\n    ")),
            };
            text +=
                &format!("[[program]]\nname = {}\nfiles = [{files}]\n", quoted(&program.name()));
        }
        text
    }

    fn policy(&self) -> String {
        let block = if self.tally.is_noisy() {
            format!(
                "# Here {}, so those are reported and stop nothing.\n\
                 # Add \"possible\" to stop them too.\nblock = [\"confirmed\"]",
                self.undecided()
            )
        } else {
            "block = [\"confirmed\", \"possible\"]".into()
        };
        format!(
            "[policy]\n# The verdicts that stop a commit.\n{block}\n\
             # Nothing is repaired unasked. \"lossless\" applies repairs that keep every other answer.\n\
             auto = \"off\"\n"
        )
    }
}

/// A folder that belongs to the program as a whole gets one pattern, which new files match too.
fn patterns(program: &Program, siblings: &BTreeMap<String, Vec<&RelPath>>) -> BTreeSet<String> {
    let pattern = |path| {
        let folder = folder_pattern(path);
        let is_whole = siblings[&folder].iter().all(|sibling| program.files.contains(sibling));
        if is_whole { folder } else { literal(path) }
    };
    program.files.iter().map(pattern).collect()
}

fn folder_pattern(path: &RelPath) -> String {
    let extension = path.as_path().extension().unwrap_or_default().to_ascii_lowercase();
    let separator = if path.folder().is_root() { "" } else { "/" };
    format!("{}{separator}*.{}", literal(&path.folder()), extension.display())
}

/// A pattern for just this path.
fn literal(path: &RelPath) -> String {
    // Neither a backslash nor a byte that is not UTF-8 can be spelled, and a leading `!` negates.
    let pattern = globset::escape(path.as_str()).replace(['\\', char::REPLACEMENT_CHARACTER], "*");
    if pattern.starts_with('!') { format!("\\{pattern}") } else { pattern }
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

fn some(items: &[impl ToString]) -> String {
    let named: Vec<_> =
        items.iter().take(FILES_NAMED).map(|item| visible(&item.to_string())).collect();
    match items.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
