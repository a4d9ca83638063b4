//! Whether two files are alternatives, of which a run loads only one.

use std::collections::BTreeSet;
use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use super::profile::Profile;
use crate::config;
use crate::program::Version;
use crate::report::{Diagnostic, Level, Report, Rule, Status, Verdict};
use crate::source::RelPath;
use crate::syntax::{self, ast::StatementKind};

/// A note is not worth reading whole files again, nor many of them.
const STATEMENTS_FOR_A_NOTE: usize = 100;
const PAIRS_FOR_NOTES: usize = 8;

/// How names of files and folders start when each holds a case of its own.
const CASE_WORDS: [&str; 10] = [
    "bench", "demo", "example", "exercise", "instance", "sample", "scenario", "scratch",
    "template", "test",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    NearCopies,
    SameConstant,
    EntryPoints,
    Cases,
}

/// Completes "the two files ...".
impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NearCopies => "are near-copies",
            Self::SameConstant => "define the same #const",
            Self::EntryPoints => "each have their own includes",
            Self::Cases => "look like separate cases",
        })
    }
}

/// The hashes of a file's rules without their layout, sorted.
#[derive(Default)]
pub(super) struct Fingerprint(Vec<u64>);

impl Fingerprint {
    pub fn of(text: &str, statements: usize) -> Self {
        let statements = syntax::statements(text).take(statements).flatten();
        let rules = statements.filter(|statement| matches!(statement.kind, StatementKind::Rule(_)));
        let mut hashes: Vec<_> = rules
            .map(|rule| {
                xxh3_64(text[rule.span.range()].split_whitespace().collect::<String>().as_bytes())
            })
            .collect();
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes)
    }

    /// A small file that repeats a few of a large one's rules is no copy of it.
    fn is_near(&self, other: &Self) -> bool {
        let (small, large) =
            if self.0.len() <= other.0.len() { (&self.0, &other.0) } else { (&other.0, &self.0) };
        let shared = small.iter().filter(|hash| large.binary_search(hash).is_ok()).count();
        shared > 0
            && shared * 2 >= small.len()
            && shared * 4 >= large.len()
            && (shared > 1 || large.len() == 1)
    }
}

pub(super) fn evidence(a: &Profile<'_>, b: &Profile<'_>) -> Option<Evidence> {
    if a.fingerprint.is_near(&b.fingerprint) {
        return Some(Evidence::NearCopies);
    }
    if a.path.folder() != b.path.folder() {
        return None;
    }
    // clingo refuses to load two definitions.
    if !a.constants.is_disjoint(&b.constants) {
        return Some(Evidence::SameConstant);
    }
    let [name, other_name] = [a, b].map(|profile| unnumbered(&profile.path));
    let alone = a.stands_alone() && b.stands_alone();
    let numbered = name == other_name && (alone || is_case(&name) || a.is_data() && b.is_data());
    let collected = (alone || are_scenarios(a, b)) && is_among_cases(&a.path);
    (numbered || collected).then_some(Evidence::Cases)
}

/// Whether both are data in the form of rules, about mostly the same predicates.
fn are_scenarios(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let shared = a.defines.intersection(&b.defines).count();
    [a, b].iter().all(|file| file.is_data() && !file.is_sample && shared * 2 > file.defines.len())
}

fn unnumbered(path: &RelPath) -> String {
    let name = path.as_path().file_stem().unwrap_or_default().to_string_lossy();
    name.chars().filter(|character| character.is_alphabetic()).collect()
}

pub(super) fn is_among_cases(file: &RelPath) -> bool {
    file.folder().as_str().split('/').any(is_case)
}

/// Whether the folders lie in two cases, as `example_a/` and `example_b/data/` do.
pub(super) fn are_separate_cases(a: &RelPath, b: &RelPath) -> bool {
    let mut names = a.as_str().split('/').zip(b.as_str().split('/'));
    names.find(|(a, b)| a != b).is_some_and(|(a, b)| is_case(a) && is_case(b))
}

fn is_case(name: &str) -> bool {
    let name = name.to_lowercase();
    CASE_WORDS.iter().any(|word| name.starts_with(word))
}

/// Says how to separate near-copies whose rules the report sets against each other.
pub(crate) fn notes(report: &Report, version: &Version) -> Vec<Diagnostic> {
    let includes = |a: &RelPath, b: &RelPath| {
        let mut included =
            version.member(a).into_iter().flat_map(|member| member.includes.iter().flatten());
        included.any(|&index| version.members[index].path == *b)
    };
    let belong_together = |a: &RelPath, b: &RelPath| {
        let mut programs = version.config.programs.iter();
        a == b
            || includes(a, b)
            || includes(b, a)
            || programs.any(|program| program.files.matches(a) && program.files.matches(b))
    };
    let fingerprint = |rule: &Rule| Fingerprint::of(rule.source.as_str(), STATEMENTS_FOR_A_NOTE);
    let mut seen = BTreeSet::new();
    let new = report
        .conflicts
        .iter()
        .filter(|found| found.status == Status::New && found.verdict != Verdict::Refuted);
    new.map(|conflict| &conflict.rules)
        .filter(|[a, b]| seen.insert((&a.file, &b.file)) && !belong_together(&a.file, &b.file))
        .take(PAIRS_FOR_NOTES)
        .filter(|[a, b]| fingerprint(a).is_near(&fingerprint(b)))
        .map(|[a, b]| {
            let message = format!(
                "{} and {} look like variants of each other. If they are never loaded together, \
                 separate them: give each its own `[[program]]` in {} (`rulewarden init` drafts \
                 these), `exclude` one, or pass `--each`",
                a.file,
                b.file,
                config::FILE_NAME
            );
            Diagnostic::at(Level::Note, &b.file, b.position, message)
        })
        .collect()
}
