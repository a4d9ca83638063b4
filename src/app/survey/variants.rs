//! Whether two files are alternatives, of which a run loads only one.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use super::profile::{Predicates, Profile};
use crate::program::{RelPath, is_case};
use crate::syntax::{self, ast::StatementKind};

/// Words that mark a version that is no longer in use, and those that may also mark an addition.
const FORMER: [&str; 11] = [
    "archive",
    "backup",
    "bak",
    "copy",
    "deprecated",
    "legacy",
    "obsolete",
    "old",
    "orig",
    "original",
    "previous",
];
const LATER: [&str; 7] = ["alt", "current", "draft", "final", "fixed", "new", "wip"];

/// What a word in a file's name says of the file with the plain name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Replacement,
    /// It may replace that, or add to it.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evidence {
    NearCopies,
    SameConstant,
    EntryPoints,
    MainScripts,
    Namesakes,
    Editions,
    Cases,
    Unsatisfiable,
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
            Self::Editions => "are named like two versions, and are about the same predicates",
            Self::Unsatisfiable => "need nothing of each other, and have no answer set together",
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
    let are_tied = a.supplies(b) || b.supplies(a);
    let [name, other_name] = [a, b].map(|profile| unnumbered(&profile.path));
    let is_replaced = || {
        let marks = [a, b].map(|file| version(stem(&file.path)).map(|(_, mark)| mark));
        marks.contains(&Some(Mark::Replacement))
            && (!a.defines.is_disjoint(&b.defines) || a.opposes(b))
    };
    if are_editions(&a.path, &b.path) && (is_replaced() || !a.is_data() && are_rewrites(a, b))
        || name == other_name && a.guesses && b.guesses && are_rewrites(a, b)
    {
        return Some(Evidence::Editions);
    }
    let is_closed = |file: &Profile<'_>| file.reads.is_subset(&file.defines);
    let alone = a.stands_alone() && b.stands_alone() && (!are_tied || is_closed(a) && is_closed(b));
    let numbered = name == other_name && (is_case(&name) || a.is_data() && b.is_data())
        || alone
            && (name == other_name
                || series(&a.path).is_some_and(|own| Some(own) == series(&b.path)));
    let collected = (alone || are_scenarios(a, b)) && is_among_cases(&a.path);
    (numbered || collected).then_some(Evidence::Cases)
}

/// Whether they mostly derive the same predicates, from mostly the same ones.
fn are_rewrites(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let are_alike = |a: &Predicates<'_>, b: &Predicates<'_>| {
        a.intersection(b).count() * 2 >= a.len().max(b.len())
    };
    are_alike(&a.derives, &b.derives) && are_alike(&a.reads, &b.reads)
}

/// What stands before the number in `ex3_queens.lp`.
fn series(path: &RelPath) -> Option<&str> {
    let name = stem(path);
    name.find(|c: char| c.is_ascii_digit()).map(|at| &name[..at])
}

fn stem(path: &RelPath) -> &str {
    path.as_path().file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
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
            || version(folder).zip(version(other_folder)).is_some_and(|(a, b)| a.0 == b.0))
}

/// As `tax_2023.lp` is to `tax_2024.lp`, and `kb.lp` to `kb_v2.lp`, `kb_OLD.lp` and `kb (1).lp`.
pub(super) fn are_editions(a: &RelPath, b: &RelPath) -> bool {
    let [one, other] = [a, b].map(|path| version(stem(path)).map_or(stem(path), |(rest, _)| rest));
    a.folder() == b.folder() && one == other && stem(a) != stem(b)
}

/// The name without the word at one end that tells versions apart, if it has one.
fn version(name: &str) -> Option<(&str, Mark)> {
    const SEPARATORS: [char; 4] = ['_', '-', ' ', '.'];
    let is_number = |text: &str| {
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    let starts_word = |&(at, c): &(usize, char)| {
        let before = name[..at].chars().next_back();
        before.is_none_or(|before| {
            SEPARATORS.contains(&before) || before.is_lowercase() && c.is_uppercase()
        })
    };
    let ends = name.char_indices().filter(starts_word).map(|(at, _)| name.split_at(at));
    let start = name.split_once(SEPARATORS).map(|(word, rest)| (rest, word));
    ends.chain(start).find_map(|(rest, word)| {
        let word = word.to_lowercase();
        let bare = word.trim_end_matches(|c: char| c.is_ascii_digit() || SEPARATORS.contains(&c));
        let is_year =
            word.len() == 4 && word.parse().is_ok_and(|year: u16| (1900..2100).contains(&year));
        let number = word.strip_prefix('v').or_else(|| word.strip_prefix('(')?.strip_suffix(')'));
        let mark = if number.is_some_and(is_number) || FORMER.contains(&bare) {
            Mark::Replacement
        } else {
            (is_year || LATER.contains(&bare)).then_some(Mark::Either)?
        };
        Some((rest.trim_end_matches(SEPARATORS), mark))
    })
}

/// Whether both are data, about mostly the same predicates.
pub(super) fn are_scenarios(a: &Profile<'_>, b: &Profile<'_>) -> bool {
    let shared = a.defines.intersection(&b.defines).count();
    let is_covered = |file: &Profile<'_>| file.is_data() && shared * 2 > file.defines.len();
    // A file of tests states its data beside rules that check the outcome.
    let is_tested = |data: &Profile<'_>, tests: &Profile<'_>| {
        unnumbered(&tests.path).to_lowercase().starts_with("test")
            && (is_covered(data) || data.is_data() && data.opposes(tests))
    };
    is_covered(a) && is_covered(b) || is_tested(a, b) || is_tested(b, a)
}

pub(super) fn unnumbered(path: &RelPath) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn editions_are_told_by_a_word_at_one_end() {
        let are = |a: &str, b: &str| are_editions(&RelPath::new(a), &RelPath::new(b));
        for name in
            ["kb_OLD", "kbOld", "old_kb", "kb.bak", "kb - Copy", "kb (1)", "kb_v2.1", "kb_old2"]
        {
            assert!(are("kb.lp", &format!("{name}.lp")), "{name}");
        }
        for name in ["kb", "kb_gold", "kb_old_age", "kb2", "sub/kb_old", "other_old"] {
            assert!(!are("kb.lp", &format!("{name}.lp")), "{name}");
        }
    }
}
