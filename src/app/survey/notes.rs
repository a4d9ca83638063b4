//! What a report says of files that look like variants.

use std::collections::BTreeSet;

use super::limits::{PAIRS_FOR_NOTES, STATEMENTS_FOR_A_NOTE};
use super::variants::{Fingerprint, are_editions, are_namesakes};
use crate::analysis::report::{Report, Rule, Status};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Verdict;
use crate::program::{RelPath, Version, config};

/// Says how to separate variants whose rules the report sets against each other.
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
        .findings
        .iter()
        .filter(|found| found.status == Status::New && found.verdict() != Verdict::Refuted);
    new.filter_map(|conflict| conflict.pair())
        .filter(|[a, b]| seen.insert((&a.file, &b.file)) && !belong_together(&a.file, &b.file))
        .take(PAIRS_FOR_NOTES)
        .filter(|[a, b]| {
            are_namesakes(&a.file, &b.file)
                || are_editions(&a.file, &b.file)
                || fingerprint(a).is_near(&fingerprint(b))
        })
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
