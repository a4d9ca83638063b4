//! What a review found, and what would mend it. It is all data: `app::report` words it.

mod allow;
mod diff;
mod finding;
mod held_back;
mod proposal;
mod rule;

pub(crate) use allow::{StaleAllow, Successor};
pub(crate) use diff::{AnswerChange, Data, Delta, Diff, Equivalence, Shown};
pub(crate) use finding::{
    Cause, Change, Conflict, Failure, FailureKind, Finding, Kind, Premise, Status, Step, Unmet,
    listed,
};
pub(crate) use held_back::{HeldBack, Measure, Refusal, Tie};
pub(crate) use proposal::{Edit, Fate, Helper, Proposal, ProposalKind};
pub(crate) use rule::{Age, Rule};

use std::collections::BTreeMap;

use crate::program::config::Wording;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{Gap, RelPath};

#[derive(Clone, Debug)]
pub(crate) struct Report {
    /// Conflicts come with the most affected rules first.
    pub findings: Vec<Finding>,
    /// Grouped by rule, and best first within a rule.
    pub proposals: Vec<Proposal>,
    pub diagnostics: Vec<Diagnostic>,
    /// What the change does to the answers, where that was asked for.
    pub diff: Option<Diff>,
    /// How the new version says its literals.
    pub wording: Vec<Wording>,
    /// Each has a warning among the diagnostics too.
    pub stale_allows: Vec<StaleAllow>,
    /// What the report does not list, a sentence each.
    pub left_out: Vec<String>,
    /// Whether conflicts are missing, which then show once others are gone.
    pub is_cut_short: bool,
    /// Whether some instance was run without coming to an answer.
    pub has_undecided_runs: bool,
    pub scope: Scope,
    /// How many rule files were read.
    pub files: usize,
    /// Where rules went unread.
    pub gaps: BTreeMap<RelPath, Gap>,
    /// The rules of listed conflicts that the policy may never make yield.
    pub barred: Vec<(Rule, Bar)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bar {
    Fact,
    /// By a `protect` comment, or by the policy's `protect`.
    Protected,
    /// It has no proposal that would ever let it fire again.
    NeverFires,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// One version: every finding is `new`.
    Check,
    Change,
    /// Only what the change does to the answers.
    Answers,
}

impl Report {
    pub fn empty(scope: Scope) -> Self {
        Self {
            findings: Vec::new(),
            diff: None,
            proposals: Vec::new(),
            diagnostics: Vec::new(),
            wording: Vec::new(),
            stale_allows: Vec::new(),
            left_out: Vec::new(),
            is_cut_short: false,
            has_undecided_runs: false,
            scope,
            files: 0,
            gaps: BTreeMap::new(),
            barred: Vec::new(),
        }
    }

    pub fn conflicts(&self) -> impl Iterator<Item = &Finding> + Clone {
        self.findings.iter().filter(|finding| finding.conflict().is_some())
    }

    pub fn blocks(&self) -> bool {
        self.findings.iter().any(|finding| finding.blocks)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.level == Level::Error)
    }
}
