//! The one review function behind `check`, `review`, the hook, the daemon and `pr`.

use crate::program::{Grouping, Version};
use crate::report::{Id, Report, Scope};
use crate::verdict::Solver;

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
    Verdicts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listing {
    /// New and resolved conflicts, and proposals that are not unsafe.
    News,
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

/// What `new` brings that none of its `parents` had. With no parents, that is everything.
pub(crate) fn review(new: &Version, parents: &[Version], _options: Options<'_>) -> Report {
    let mut report = Report::empty(if parents.is_empty() { Scope::Check } else { Scope::Change });
    report.diagnostics = new.diagnostics.clone();
    report
}

/// A conflict that was announced earlier.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Followed {
    /// The text of its two rules, as a report last gave them.
    pub rules: [String; 2],
}

/// A review that also lists, as `existing` and with proposals, those of the `followed` conflicts
/// that are still open.
pub(crate) fn review_following(
    new: &Version,
    parents: &[Version],
    options: Options<'_>,
    _followed: &[Followed],
) -> Report {
    review(new, parents, options)
}
