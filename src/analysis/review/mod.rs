//! The one review function behind `check`, `review`, the hook, the daemon and `pr`.

mod allows;
mod assemble;
mod causes;
mod collector;
mod diagnostics;
mod following;
mod jobs;
mod listing;
mod near_misses;
mod oversight;
mod proposals;
mod protection;
mod spelling;
mod strings;
mod violations;

use rustc_hash::FxHashMap;

use self::strings::Strings;
use crate::analysis::change::{Analysis, Effort, Renaming};
use crate::analysis::failure;
use crate::analysis::report::{Report, Scope};
use crate::program::vocabulary::Id;
use crate::program::{Grouping, Program, Version, programs, threads};
use crate::prover::Solver;

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub grouping: Grouping,
    pub depth: Depth,
    pub listing: Listing,
    /// At most so many per rule; `None` for all.
    pub proposals: Option<usize>,
    pub detail: Detail,
    pub solver: &'a dyn Solver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// The paper's definitions alone.
    Syntactic,
    /// Verdicts on conflicts, but no instance is run.
    Conflicts,
    /// Failures alone, whatever conflict may explain them.
    Failures,
    Verdicts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listing {
    /// New and resolved conflicts, and proposals that are not unsafe.
    New,
    All,
}

/// Where to work out the fields that only explanations show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    Nowhere,
    /// List only the conflicts with this id, or those that the proposal with this id resolves.
    Only(Id),
    Everywhere,
}

/// A conflict that was announced earlier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Followed {
    /// The text of its two rules, as a report last gave them.
    pub rules: [String; 2],
    /// Whether the caller still has its verdict, which holds unless the change reaches it.
    pub is_known: bool,
}

/// A version, ready to be asked about.
struct Side<'a> {
    version: &'a Version,
    analyses: Vec<Analysis<'a>>,
    strings: Strings<'a>,
}

/// What `new` brings that none of its `parents` had. With no parents, that is everything.
pub(crate) fn review(new: &Version, parents: &[Version], options: Options<'_>) -> Report {
    review_following(new, parents, options, &[])
}

/// A review that also lists, as `existing` and with proposals, those of the `followed` conflicts
/// that are still open.
pub(crate) fn review_following(
    new: &Version,
    parents: &[Version],
    options: Options<'_>,
    followed: &[Followed],
) -> Report {
    let renamed: Vec<Option<(Version, Renaming)>> = (parents.iter())
        .map(|old| {
            let renaming = Renaming::between(old, new, options.grouping);
            (!renaming.is_empty()).then(|| (renaming.apply(old, new), renaming.inverse()))
        })
        .collect();
    let as_written = parents;
    let parents =
        parents.iter().zip(&renamed).map(|(old, own)| own.as_ref().map_or(old, |own| &own.0));
    let versions: Vec<&Version> = [new].into_iter().chain(parents).collect();
    let old_names = [None].into_iter().chain(renamed.iter().map(|own| Some(&own.as_ref()?.1)));
    let rules = if new.horizon.is_some() { 0 } else { new.size() };
    let prepare = |version: &&Version| (programs(version, options.grouping), allowed(version));
    let prepared: Vec<(Vec<Program>, _)> =
        threads::map(&versions, if rules > 5_000 { 2 } else { usize::MAX }, prepare);
    let effort = if options.depth == Depth::Syntactic {
        Effort::Syntactic
    } else {
        Effort::Full(options.solver)
    };
    let sides: Vec<Side<'_>> = (versions.iter().zip(&prepared).zip(old_names))
        .map(|((version, (programs, allowed)), old_names)| {
            let analysis = |program| {
                Analysis::new(program, effort, &version.config.policy.block, allowed)
                    .formerly(old_names)
            };
            Side {
                version,
                analyses: programs.iter().map(analysis).collect(),
                strings: Strings::of(version),
            }
        })
        .collect();
    let (new, parents) = (&sides[0], &sides[1..]);
    // A change can make a pair new in any one program, so only a check can do with the worst verdict.
    let checked = parents.is_empty().then(|| Side {
        version: new.version,
        analyses: Analysis::sharing_verdicts(&new.analyses),
        strings: Strings::of(new.version),
    });
    let new = checked.as_ref().unwrap_or(new);
    let mut report = Report::empty(if parents.is_empty() { Scope::Check } else { Scope::Change });
    report.files = new.version.members.len();
    report.diagnostics = diagnostics::brought(new, parents);
    let mut followed = followed.to_vec();
    if let Some(Some((_, back))) = renamed.first() {
        let renaming = back.inverse();
        followed
            .iter_mut()
            .flat_map(|own| &mut own.rules)
            .for_each(|text| *text = renaming.text(text));
    }
    let (entries, successions) = match options.depth {
        Depth::Failures => Default::default(),
        _ => listing::entries(new, parents, options, &followed, &mut report),
    };
    report.diagnostics.extend(near_misses::warnings(new, parents));
    assemble::fill(&mut report, entries, new, parents, options);
    if matches!(options.depth, Depth::Verdicts | Depth::Failures) {
        let side = |at: usize| failure::Side { version: versions[at], programs: &prepared[at].0 };
        let inquiry = failure::Inquiry {
            new: side(0),
            parents: (1..versions.len()).map(side).collect(),
            solver: options.solver,
            allowed: &prepared[0].1,
            lists_all: options.listing == Listing::All,
            only: if let Detail::Only(id) = options.detail { Some(id) } else { None },
        };
        failure::add(&mut report, &inquiry);
    }
    let wants_proposals = options.proposals != Some(0) || matches!(options.detail, Detail::Only(_));
    if wants_proposals && options.depth != Depth::Syntactic {
        violations::add(&mut report, new, options);
        spelling::add(&mut report, new, as_written, options);
    }
    allows::add_stale(&mut report, &successions, new, parents, options);
    report
}

fn allowed(version: &Version) -> FxHashMap<Id, String> {
    let comments = version.members.iter().flat_map(|member| &member.file.marks.allowed);
    comments.map(|allow| (allow.id, allow.reason.clone())).collect()
}
