//! Whether two files are alternatives, of which a run loads only one.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use super::profile::Profile;
use crate::program::{RelPath, is_case};
use crate::syntax::{self, ast::StatementKind};

const VERSION_WORDS: [&str; 7] =
    ["archive", "backup", "current", "legacy", "new", "old", "previous"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    NearCopies,
    SameConstant,
    EntryPoints,
    MainScripts,
    Namesakes,
    Editions,
    Cases,
}

/// Completes "the two files ...".
impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NearCopies => "are near-copies",
            Self::SameConstant => "define the same #const",
            Self::EntryPoints => "each have their own includes",
            Self::MainScripts => "each have their own `main` script",
            Self::Namesakes => "are namesakes in folders that look like variants",
            Self::Editions => "are named like two versions, and use the same predicates",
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
    pub fn is_near(&self, other: &Self) -> bool {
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
    if a.has_main && b.has_main {
        return Some(Evidence::MainScripts);
    }
    if a.path.folder() != b.path.folder() {
        let [one, other] = [a, b].map(|profile| profile.path.folder());
        let are_nested = one.is_within(&other) || other.is_within(&one);
        if are_nested && is_among_cases(&a.path) && is_among_cases(&b.path) && are_scenarios(a, b) {
            return Some(Evidence::Cases);
        }
        let are_tied = || a.supplies(b) || b.supplies(a);
        return (are_namesakes(&a.path, &b.path) && !are_tied()).then_some(Evidence::Namesakes);
    }
    // clingo refuses to load two definitions.
    if !a.constants.is_disjoint(&b.constants) {
        return Some(Evidence::SameConstant);
    }
    if are_editions(&a.path, &b.path)
        && a.derives == b.derives
        && a.reads == b.reads
        && !a.is_data()
    {
        return Some(Evidence::Editions);
    }
    let [name, other_name] = [a, b].map(|profile| unnumbered(&profile.path));
    let alone = a.stands_alone() && b.stands_alone();
    let numbered = name == other_name && (alone || is_case(&name) || a.is_data() && b.is_data());
    let collected = (alone || are_scenarios(a, b)) && is_among_cases(&a.path);
    (numbered || collected).then_some(Evidence::Cases)
}

/// As `domain/moves.lp` is to `domain_old/moves.lp`, and `v1/kb.lp` to `v2/kb.lp`.
pub(super) fn are_namesakes(a: &RelPath, b: &RelPath) -> bool {
    let (mut one, mut other) = (a.as_str().rsplit('/'), b.as_str().rsplit('/'));
    if one.next() != other.next() {
        return false;
    }
    let (Some(folder), Some(other_folder)) = (one.next(), other.next()) else { return false };
    let extends = |long: &str, short: &str| {
        long.strip_prefix(short).is_some_and(|rest| rest.starts_with(['_', '-', '.', ' ']))
    };
    one.eq(other)
        && (extends(folder, other_folder)
            || extends(other_folder, folder)
            || unversioned(folder).is_some_and(|name| Some(name) == unversioned(other_folder)))
}

/// As `tax_2023.lp` is to `tax_2024.lp`, and `kb_v1.lp` to `kb_v2.lp`.
pub(super) fn are_editions(a: &RelPath, b: &RelPath) -> bool {
    let [one, other] = [a, b].map(|path| unversioned(path.as_path().file_stem()?.to_str()?));
    one.is_some() && one == other && a.folder() == b.folder()
}

/// The name without the word at its end that tells versions apart, if it has one.
fn unversioned(name: &str) -> Option<&str> {
    let start = name.rfind(['_', '-', ' ']).map_or(0, |at| at + 1);
    let (rest, word) = name.split_at(start);
    let number = word.strip_prefix(['v', 'V']).filter(|number| !number.is_empty());
    let is_number = |number: &str| number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let is_year =
        word.len() == 4 && word.parse().is_ok_and(|year: u16| (1900..2100).contains(&year));
    (is_year || number.is_some_and(is_number) || VERSION_WORDS.contains(&word)).then_some(rest)
}

/// Whether both are data, about mostly the same predicates.
fn are_scenarios(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let shared = a.defines.intersection(&b.defines).count();
    let is_covered = |file: &Profile<'_>| file.is_data() && shared * 2 > file.defines.len();
    // A file of tests states its data beside rules that check the outcome.
    let is_tested = |data: &Profile<'_>, tests: &Profile<'_>| {
        unnumbered(&tests.path).to_lowercase().starts_with("test")
            && (is_covered(data) || data.is_data() && data.opposes(tests))
    };
    is_covered(a) && is_covered(b) || is_tested(a, b) || is_tested(b, a)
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
