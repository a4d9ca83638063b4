//! Applies what the policy allows, in rounds, until it allows nothing more.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::round::Reviewed;
use super::{history, independent};
use crate::analysis::policy::{self, Place};
use crate::analysis::report::{Age, Finding, Report, Rule, Successor};
use crate::analysis::review::{self, Depth, Detail, Options};
use crate::app::host::{Contents, Host, Limit, narrowed};
use crate::app::load::Change;
use crate::program::config::Auto;
use crate::program::{RelPath, Version};

/// Why a file must stay as it is, as a clause: "`kb.lp` has unstaged edits".
type Obstacle<'a> = &'a dyn Fn(&RelPath) -> Option<String>;

/// Which conflicts are repaired.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that the change brings.
    New,
    /// All that block in a check. The parents only say which rules are old.
    All,
}

impl Host {
    /// Repairs what a change brings under its own policy, in memory. It takes a review or more, so call it
    /// only once something is known to block.
    pub fn repair(&self, change: &Change, obstacle: Obstacle<'_>) -> Draft {
        run(Draft::new(self.workspace.root(), &change.new), self, change, Reach::New, obstacle)
    }

    /// For `fix --auto`: updates the `allow` comments whose new ids are proved, and then repairs
    /// all that blocks. In the other order, the policy would repair what was allowed.
    pub fn repair_all(&self, change: &Change) -> Draft {
        let mut draft = Draft::new(self.workspace.root(), &change.new);
        if change.new.members.iter().any(|member| !member.file.marks.allowed.is_empty()) {
            let contents = Contents { all: false, proposals: Limit(Some(0)) };
            let mut stale = self.review(change, &contents, Detail::Nowhere).stale_allows;
            stale.retain(|stale| matches!(stale.successor, Some(Successor::Proved(_))));
            draft.update_allows(&stale);
        }
        let change = Change { new: draft.version().clone(), parents: change.parents.clone() };
        run(draft, self, &change, Reach::All, &|_| None)
    }

    /// Says in a report on `change.new` which conflicts the policy would not repair, and why.
    pub fn foresee(&self, change: &Change, reach: Reach, report: &mut Report) {
        let mut untouched = Draft::imagined(&change.new);
        untouched.held_back = run(untouched.clone(), self, change, reach, &|_| None).held_back;
        untouched.annotate(report);
    }
}

fn run(draft: Draft, host: &Host, change: &Change, reach: Reach, files: Obstacle<'_>) -> Draft {
    let policy = &change.new.config.policy;
    if policy.auto == Auto::Off {
        return draft;
    }
    let contents =
        Contents { all: false, proposals: Limit(Some(policy::proposals_needed(policy))) };
    let parents = if reach == Reach::New { change.parents.as_slice() } else { &[] };
    let review = |version: &Version| {
        host.with_options(&contents, |options| {
            review::review(version, parents, narrowed(options, Depth::Conflicts))
        })
    };
    let mut state = Reviewed { report: review(&change.new), draft };
    let mut ages = match reach {
        Reach::All if state.report.blocks() => ages(host, change, &state.draft),
        _ => FxHashMap::default(),
    };

    set_ages(&mut state, &mut ages);

    // Each round repairs or gives up a rule of the first version for good, or halves the next
    // round. So the loop ends.
    let mut settled = overruled(host, &state);
    let mut round_size = usize::MAX;
    loop {
        let Reviewed { draft, report } = &mut state;
        let repairs = policy::decide(report, policy, |rule| {
            settled.get(&draft.origin(rule)).cloned().or_else(|| obstacle(rule, draft, files))
        });
        let mut round = independent(repairs, draft.version());
        round.truncate(round_size);
        let origins: Vec<_> = round.iter().map(|repair| draft.origin(repair.rule())).collect();
        if round.is_empty() {
            break;
        }
        let why = match state.with(&round, review) {
            Ok(next) => {
                state = next;
                set_ages(&mut state, &mut ages);
                "it has been repaired once already".into()
            }
            Err(_) if round.len() > 1 => {
                round_size = round.len() / 2;
                continue;
            }
            Err(why) => format!("its repair fails the check that follows it: {why}"),
        };
        settled.extend(origins.into_iter().map(|origin| (origin, why.clone())));
        round_size = round_size.saturating_mul(2);
    }

    let Reviewed { mut draft, report } = state;
    let reason = |conflict: &Finding| Some((draft.lineage(conflict), conflict.held_back.clone()?));
    draft.held_back = report.findings.iter().filter_map(reason).collect();
    draft
}

/// A rule keeps the age that it had before any repair.
fn set_ages(Reviewed { draft, report }: &mut Reviewed, ages: &mut FxHashMap<Place, Age>) {
    for rule in report.findings.iter_mut().flat_map(|conflict| &mut conflict.statements) {
        rule.age = *ages.entry(draft.origin(rule)).or_insert(rule.age);
    }
}

/// The rules that may not yield, and why, since a person has undone a repair of their conflict.
///
/// That holds for both rules. The restored one looks new, so `yields` would pick the other, and
/// turn the decision round. For the same reason none of its other adversaries yields to it.
fn overruled(host: &Host, Reviewed { draft, report }: &Reviewed) -> FxHashMap<Place, String> {
    let live: Vec<_> = report.conflicts().filter(|conflict| conflict.is_live()).collect();
    let ids: FxHashSet<_> = live.iter().map(|conflict| conflict.id).collect();
    let undone = history::undone(host.workspace.root(), |id| ids.contains(&id));
    let why = |conflict: &Finding| match &undone {
        Ok(undone) => undone.get(&conflict.id).map(|number| {
            format!("a person has undone repair {number}, so that is left to `rulewarden fix`")
        }),
        Err(error) => Some(format!("the record of earlier repairs cannot be read: {error}")),
    };
    let mut rules = FxHashMap::default();
    for (conflict, why) in live.iter().filter_map(|conflict| Some((conflict, why(conflict)?))) {
        rules.extend(conflict.rules().iter().map(|rule| (draft.origin(rule), why.clone())));
    }
    let restored = rules.clone();
    for conflict in live {
        for rule in conflict.rules().iter().filter(|rule| rule.age == Age::New) {
            let other = draft.origin(conflict.adversary_of(rule));
            rules.extend(restored.get(&draft.origin(rule)).map(|why| (other, why.clone())));
        }
    }
    rules
}

/// The age of each rule that is part of a pair.
fn ages(host: &Host, change: &Change, draft: &Draft) -> FxHashMap<Place, Age> {
    if change.parents.is_empty() {
        return FxHashMap::default();
    }
    let contents = Contents { all: true, proposals: Limit(Some(0)) };
    let report = host.with_options(&contents, |options| {
        review::review(&change.new, &change.parents, Options { depth: Depth::Syntactic, ..options })
    });
    let live = report.findings.iter().filter(|conflict| conflict.is_live());
    live.flat_map(|conflict| conflict.rules()).map(|rule| (draft.origin(rule), rule.age)).collect()
}

fn obstacle(rule: &Rule, draft: &Draft, files: Obstacle<'_>) -> Option<String> {
    // What cannot be read may be a half-typed exception to this very rule.
    if draft.version().member(&rule.file).is_some_and(|member| !member.file.errors.is_empty()) {
        return Some(format!("`{}` has a syntax error", rule.file));
    }
    draft.target(&rule.file).map_or_else(Some, |target| files(&target))
}
