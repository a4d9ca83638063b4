//! The conflicts that a report lists: those of every program, each once, and not too many.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::allows::Successions;
use super::collector::{Collector, namesake};
use super::{Followed, Options, Side};
use crate::analysis::change::{Analysis, Finding, Novelty};
use crate::analysis::conflict::Pair;
use crate::analysis::limits::MAX_LISTED;
use crate::analysis::report::{Cause, Report, Status};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, Verdict};
use crate::program::{Program, RelPath, threads};
use crate::syntax::text::Position;

pub(super) struct Entry<'a> {
    /// Of the old version, for a resolved conflict.
    pub analysis: &'a Analysis<'a>,
    pub finding: Finding,
    pub status: Status,
    /// `None` where there is no old version.
    pub news: Option<Novelty>,
    pub causes: Vec<Cause>,
    pub blocks: bool,
}

pub(super) fn entries<'a>(
    new: &'a Side<'a>,
    parents: &'a [Side<'a>],
    options: Options<'a>,
    followed: &'a [Followed],
    report: &mut Report,
) -> (Vec<Entry<'a>>, Successions) {
    let collector = Collector { new, parents, options, followed };
    let gone = parents
        .first()
        .into_iter()
        .flat_map(|parent| &parent.analyses)
        .filter(|old| namesake(new, old).is_none());
    let jobs: Vec<(Option<&Analysis<'a>>, Option<&Analysis<'a>>)> = (new.analyses.iter())
        .map(|analysis| {
            (Some(analysis), parents.first().and_then(|parent| namesake(parent, analysis)))
        })
        .chain(gone.map(|old| (None, Some(old))))
        .collect();
    let yields = threads::map(&jobs, 4, |(new, old)| collector.program(*new, *old));

    let mut overflowed = yields.iter().any(|found| found.overflowed);
    let successions = yields.iter().flat_map(|found| &found.successions).copied().collect();
    let mut worst = Worst::new();
    for (found, (analysis, _)) in yields.into_iter().zip(&jobs) {
        report
            .diagnostics
            .extend(analysis.and_then(|analysis| unsure_warning(analysis.program, &found.unsure)));
        found.entries.into_iter().for_each(|entry| enter(&mut worst, entry));
    }
    let catch_up = |(analysis, _): &(Option<&'a Analysis<'a>>, _)| {
        let Some(analysis) = *analysis else { return Vec::new() };
        let is_open = |pair| {
            let known = worst.get(&(false, places(analysis.program, pair)));
            known.is_some_and(|entry| entry.finding.judgement.verdict() == Verdict::Possible)
        };
        let entry = |finding| Entry {
            analysis,
            blocks: analysis.blocks(&finding),
            finding,
            status: Status::New,
            news: None,
            causes: Vec::new(),
        };
        analysis.catch_up(is_open).into_iter().map(entry).collect()
    };
    if parents.is_empty() {
        options.solver.restart();
        let late: Vec<Vec<Entry<'a>>> = threads::map(&jobs, 4, catch_up);
        late.into_iter().flatten().for_each(|entry| enter(&mut worst, entry));
    }
    let mut entries: Vec<Entry<'a>> = worst.into_values().collect();
    // A pair that the change has refuted is listed once, as resolved.
    let id = |entry: &Entry<'_>| entry.analysis.id(entry.finding.pair);
    let resolved: FxHashSet<Id> =
        entries.iter().filter(|entry| entry.status == Status::Resolved).map(id).collect();
    entries.retain(|entry| {
        resolved.is_empty() || entry.finding.judgement.is_live() || !resolved.contains(&id(entry))
    });
    if entries.len() > MAX_LISTED {
        entries.sort_by_key(Entry::rank);
        entries.truncate(MAX_LISTED);
        overflowed = true;
    }
    report.is_cut_short = overflowed;
    if overflowed {
        report
            .left_out
            .push(format!("There are more conflicts than the {MAX_LISTED} that a report lists."));
    }
    if !overflowed && new.analyses.iter().any(Analysis::is_thinned) {
        let message = "Not every fact was examined against each rule that further data could set against it; none of those left out blocks.";
        report.left_out.push(message.to_owned());
    }
    if parents.iter().chain([new]).flat_map(|side| &side.analyses).any(Analysis::is_unfinished) {
        let message =
            "Some pairs of rules were not examined, since there are too many with the same head.";
        report.left_out.push(message.to_owned());
        // What was not looked at must not pass as harmless.
        if !entries.iter().any(|entry| entry.blocks) {
            report.diagnostics.push(Diagnostic::general(Level::Error, "too many pairs of rules to examine; give the rules for one head a literal that keeps its two signs apart, or put files that are never loaded together in separate `[[program]]` tables"));
        }
    }
    (entries, successions)
}

/// By whether it is resolved, and by where its rules stand.
type Worst<'a> = BTreeMap<(bool, Vec<(RelPath, Position)>), Entry<'a>>;

fn places(program: &Program, pair: Pair) -> Vec<(RelPath, Position)> {
    pair.members().map(|rule| (program.source(rule).path.clone(), program.position(rule))).collect()
}

/// A pair of rules that several programs load counts as it does in the worst of them.
fn enter<'a>(worst: &mut Worst<'a>, entry: Entry<'a>) {
    let key =
        (entry.status == Status::Resolved, places(entry.analysis.program, entry.finding.pair));
    if worst.get(&key).is_none_or(|known| entry.rank() < known.rank()) {
        worst.insert(key, entry);
    }
}

fn unsure_warning(program: &Program, pairs: &[Pair]) -> Option<Diagnostic> {
    let [one, other] = pairs.first()?.rules;
    let more = if pairs.len() > 1 {
        format!(", as it does {} more", pairs.len() - 1)
    } else {
        String::new()
    };
    let message = format!(
        "this change bears on the existing conflict between this rule and {}{more}; whether it breaks further inputs could not be decided",
        program.place(other)
    );
    Some(Diagnostic::at(Level::Warning, &program.source(one).path, program.position(one), message))
}

impl Entry<'_> {
    /// The least is the one that matters most.
    fn rank(&self) -> impl Ord + use<> {
        (
            !self.blocks,
            !self.finding.judgement.is_live(),
            self.status,
            self.finding.judgement.verdict(),
        )
    }
}
