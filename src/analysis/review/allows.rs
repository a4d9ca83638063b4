//! `allow` comments that accept nothing, and the ids that they should have.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Depth, Detail, Listing, Options, Side};
use crate::analysis::conflict::{Candidates, Pair, Selection};
use crate::analysis::limits::{MAX_ID_SLIPS, MAX_TESTED};
use crate::analysis::report::{Finding, Report, Rule, StaleAllow, Successor};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;
use crate::program::{Role, Version};

/// The ids of the allowed old conflicts that a change touches, each with that of a conflict that
/// takes its place.
pub(super) type Successions = BTreeSet<(Id, Option<Id>)>;

/// A review looks at the comments that the change adds or leaves stale, and a check at all.
pub(super) fn add_stale(
    report: &mut Report,
    successions: &Successions,
    new: &Side<'_>,
    parents: &[Side<'_>],
    options: Options<'_>,
) {
    if report.is_cut_short || matches!(options.detail, Detail::Only(_)) {
        return;
    }
    let following = |id: Id| successions.range((id, None)..).take_while(move |(old, _)| *old == id);
    let is_brought = |id: Id| {
        let had = |parent: &Side<'_>| parent.analyses.iter().any(|old| old.allows(id));
        // Where nothing was run, an unknown id may be a failure's.
        let was_run = !matches!(options.depth, Depth::Syntactic | Depth::Conflicts);
        following(id).next().is_some()
            || was_run && (options.listing == Listing::All || !parents.iter().any(had))
    };
    let mut stale: FxHashSet<Id> =
        comments(new.version).map(|(id, _)| id).filter(|&id| is_brought(id)).collect();
    let live = report.findings.iter().filter(|finding| finding.is_live());
    let kept = successions.iter().filter_map(|(_, new)| *new);
    live.map(|finding| finding.id).chain(kept).for_each(|id| _ = stale.remove(&id));
    drop_matched(&mut stale, new);

    for (id, comment) in comments(new.version).filter(|(id, _)| stale.contains(id)) {
        let is_open = |id: &Id| !new.analyses.iter().any(|analysis| analysis.allows(*id));
        let proved: Vec<Id> = following(id).filter_map(|(_, new)| *new).filter(is_open).collect();
        let successor = if proved.is_empty() {
            likely(report, id, &comment).map(Successor::Likely)
        } else {
            Some(Successor::Proved(proved))
        };
        let message = message(id, successor.as_ref());
        let warning = Diagnostic::at(Level::Warning, &comment.file, comment.position, message);
        // It takes the place of the note that the change allows something.
        let place = |found: &Diagnostic| (found.file.clone(), found.line, found.column);
        report
            .diagnostics
            .retain(|note| note.level != Level::Note || place(note) != place(&warning));
        let at = report.diagnostics.partition_point(|found| place(found) <= place(&warning));
        report.diagnostics.insert(at, warning);
        report.stale_allows.push(StaleAllow { comment, id, successor });
    }
}

fn comments(version: &Version) -> impl Iterator<Item = (Id, Rule)> {
    let members = version.members.iter().filter(|member| member.role != Role::Context);
    members.flat_map(|member| {
        let allowed = member.file.marks.allowed.iter();
        allowed.map(|allow| (allow.id, Rule::at(&member.path, &member.file.text, allow.span)))
    })
}

/// A report need not list the conflict that a comment accepts, so the rest are looked for.
fn drop_matched(ids: &mut FxHashSet<Id>, side: &Side<'_>) {
    for analysis in &side.analyses {
        if ids.is_empty() {
            return;
        }
        let candidates = Candidates::find(analysis.program, &Selection::All);
        let mut pairs = candidates.pairs();
        let named =
            pairs.by_ref().take(MAX_TESTED).filter(|&pair| ids.contains(&analysis.id(pair)));
        let named: Vec<Pair> = named.collect();
        if pairs.next().is_some() {
            return ids.clear();
        }
        let live = analysis.examine(&named).into_iter().filter(|found| found.judgement.is_live());
        live.for_each(|found| _ = ids.remove(&analysis.id(found.pair)));
    }
}

/// The open finding whose id is nearly this one, or else the only one of the rule below the comment.
fn likely(report: &Report, id: Id, comment: &Rule) -> Option<Id> {
    let open = report.findings.iter().filter(|found| found.is_live() && found.allowed.is_none());
    let is_near = |found: &&Finding| {
        strsim::damerau_levenshtein(&found.id.to_string(), &id.to_string()) <= MAX_ID_SLIPS
    };
    let is_below = |rule: &Rule| {
        let between = rule.source.as_str().get(comment.span.end as usize..rule.span.start as usize);
        let is_aside = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('%');
        rule.file == comment.file
            && (rule.position.line == comment.position.line
                || between.is_some_and(|text| text.lines().all(is_aside)))
    };
    let beside = open.clone().filter(|found| found.statements.iter().any(is_below));
    let beside: BTreeSet<Id> = beside.map(|found| found.id).collect();
    let only = beside.first().copied().filter(|_| beside.len() == 1);
    open.into_iter().find(is_near).map(|found| found.id).or(only)
}

fn message(id: Id, successor: Option<&Successor>) -> String {
    match successor {
        Some(Successor::Proved(ids)) => {
            let ids: Vec<String> = ids.iter().map(Id::to_string).collect();
            format!(
                "the conflict that this comment allows was {id}, and is {} after the change; `rulewarden fix` updates the comment",
                ids.join(" and ")
            )
        }
        Some(Successor::Likely(meant)) => {
            format!(
                "no conflict or failure has the id {id}, so this comment allows nothing; did you mean {meant}?"
            )
        }
        None => format!(
            "no conflict or failure has the id {id}, so this comment allows nothing; if that one is gone, delete the comment"
        ),
    }
}
