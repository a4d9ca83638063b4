//! The findings that turn on a repaired rule's head. Many rules have the same ones.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::analysis::change::{Analysis, Effort, Finding};
use crate::analysis::conflict::{Candidates, Pair, Selection};
use crate::analysis::limits::{MAX_PAIRS_SOLVED, MAX_PAIRS_WITH_PROPOSALS};
use crate::program::threads::lock;
use crate::program::vocabulary::Verdict;
use crate::program::{ProgramName, RuleId};

/// `None` if they are too many.
type Findings = Option<Arc<[Finding]>>;

/// A program's name, some of its rules, and how many pairs may be examined.
type Request = (ProgramName, Vec<RuleId>, usize);

#[derive(Default)]
pub(crate) struct Downstream(Mutex<FxHashMap<Request, Findings>>);

impl Downstream {
    /// Those of all pairs with one of the rules.
    pub(super) fn of(&self, analysis: &Analysis<'_>, rules: Vec<RuleId>, limit: usize) -> Findings {
        let request = (analysis.program.context.name.clone(), rules, limit);
        if let Some(known) = lock(&self.0).get(&request) {
            return known.clone();
        }
        // No lock is held meanwhile, since a thread that waits for others takes on their jobs.
        let found = examine(analysis, &request.1, limit.min(MAX_PAIRS_WITH_PROPOSALS));
        lock(&self.0).entry(request).or_insert(found).clone()
    }
}

fn examine(analysis: &Analysis<'_>, rules: &[RuleId], limit: usize) -> Findings {
    let (program, none) = (analysis.program, FxHashMap::default());
    let candidates = Candidates::find(program, &Selection::With(rules.iter().copied().collect()));
    let pairs: Vec<Pair> = candidates.pairs().take(limit).collect();
    let (mut findings, fresh) = analysis.recall((pairs.len() < limit).then_some(&pairs)?);
    let examine =
        |pairs: &[Pair], effort| Analysis::new(program, effort, &[], &none).examine(pairs);
    let is_open = |own: &Finding| own.judgement.verdict() == Verdict::Possible;
    let (open, settled): (Vec<_>, _) =
        examine(&fresh, Effort::Embedded).into_iter().partition(is_open);
    let open: Vec<Pair> = open.iter().map(|own| own.pair).collect();
    (open.len() <= MAX_PAIRS_SOLVED).then_some(())?;
    findings.extend(settled.into_iter().chain(examine(&open, analysis.effort)));
    findings.sort_by_key(|own| own.pair);
    Some(findings.into())
}
