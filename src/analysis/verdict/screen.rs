//! Tells which of many facts the program's own facts may set against one rule, in one evaluation.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::limits::Limits;
use super::search::{self, Case};
use super::setting::Setting;
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::program::logic::{Atom, Layer, Literal};
use crate::program::{Program, RuleId};
use crate::prover::{
    Solver,
    budget::{Allowance, Budget},
    embedded::{Baseline, Question, Truth},
};

/// So many facts make a crowd, and a crowd counts as so many questions.
pub(crate) const CROWD: usize = 64;
const OWN_STEPS_PER_RULE: usize = 40;

/// The slice of the rule against these facts, and the steps that are left for its evaluation.
pub(super) fn prepare(
    program: &Program,
    rule: RuleId,
    pairs: &[Pair],
    allowance: Allowance<'_>,
) -> Option<(Arc<Setting>, Budget)> {
    let budget = allowance.pooled_for(CROWD, OWN_STEPS_PER_RULE * program.rules().len()).budget();
    let facts: Vec<RuleId> = pairs.iter().map(|pair| pair.adversary(rule)).collect();
    let (constraint, reads) = (pairs.first()?.constraint, program.reads(rule).collect());
    let limits = Limits::of_sides(program, [&[rule], &facts], constraint, reads, &budget).ok()?;
    let rules: Vec<RuleId> = facts.into_iter().chain([rule]).chain(constraint).collect();
    let setting = Setting::new(program, &limits, &rules, &|_| false, &budget).ok()?;
    Some((Arc::new(setting), budget))
}

pub(super) struct Screen<'a> {
    rule: RuleId,
    setting: &'a Setting,
    baselines: &'a [Baseline<'a>],
    /// The heads that can clash for good according to clingo, where the evaluator cannot tell.
    heads: Option<FxHashSet<Atom>>,
}

impl<'a> Screen<'a> {
    /// `pair` is any of the rule's. There is no screen where a part's parameter may have any value.
    pub fn new(
        program: &Program,
        (rule, pair): (RuleId, Pair),
        setting: &'a Arc<Setting>,
        baselines: &'a [Baseline<'a>],
        solver: Option<&dyn Solver>,
    ) -> Option<Self> {
        let slice = &setting.slice;
        if slice
            .keys()
            .into_iter()
            .any(|key| key.layer() == Layer::Part && slice.definition(key).is_empty())
        {
            return None;
        }
        let opaque =
            program.clauses(rule).iter().flat_map(|clause| &clause.body).any(Literal::is_opaque);
        let is_exact = !opaque && baselines.first().is_some_and(|own| own.model.is_total());
        let heads =
            solver.filter(|solver| !is_exact && solver.refusal().is_none()).and_then(|solver| {
                search::own_heads(
                    program,
                    &Case::new(program, pair, setting, Vec::new()).ok()?,
                    rule,
                    solver,
                )
            });
        Some(Self { rule, setting, baselines, heads })
    }

    pub fn suspects(&self, pair: Pair, overlaps: &[Overlap], budget: &Budget) -> bool {
        overlaps.iter().any(|overlap| {
            let Some(head) = overlap.heads.get(usize::from(pair.rules[1] == self.rule)) else {
                return true;
            };
            let question = Question { baselines: self.baselines, ..self.setting.question(overlap) };
            self.heads.as_ref().is_none_or(|heads| !head.is_ground() || heads.contains(head))
                && question.without_input(budget).is_none_or(|(truth, _)| truth != Truth::Never)
        })
    }

    /// Whether the rule surely does not fire at all.
    fn is_idle(&self, program: &Program, budget: &Budget) -> bool {
        program.clauses(self.rule).iter().all(|clause| {
            let instance =
                self.baselines.first().map(|own| own.model.instance(&clause.body, &[], budget));
            matches!(instance, Some(Ok((Truth::Never, ..))))
        })
    }
}

/// Those of the facts that the program's own facts may set against the rule.
pub(crate) fn suspects(
    program: &Program,
    (rule, constraint): (RuleId, Option<RuleId>),
    facts: &[RuleId],
    allowance: Allowance<'_>,
    solver: Option<&dyn Solver>,
) -> Vec<RuleId> {
    let pair = |fact: RuleId| Pair::new(rule, fact, constraint);
    // No proof is sought, so one fact can stand for all that lie in no part.
    let is_plain = |fact: &&RuleId| program.part(**fact).is_none();
    let screened = || {
        let first = pair(*facts.iter().find(is_plain)?);
        let (setting, budget) = prepare(program, rule, &[first], allowance)?;
        let baselines = setting.baselines(&budget);
        let screen = Screen::new(program, (rule, first), &setting, &baselines, solver)?;
        let is_idle = budget.with_half(|budget| screen.is_idle(program, budget));
        let is_suspect = |fact: &&RuleId| {
            let pair = pair(**fact);
            !is_plain(fact)
                || !is_idle
                    && (budget.left() == 0
                        || screen.suspects(pair, &overlaps(program, pair), &budget))
        };
        Some(facts.iter().filter(is_suspect).copied().collect())
    };
    screened().unwrap_or_else(|| facts.to_vec())
}
