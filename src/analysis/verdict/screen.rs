//! Tells which of many facts the program's own facts may set against one rule, in one evaluation.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cone::Cone;
use super::refer::{contested, surroundings};
use crate::analysis::conflict::{Overlap, Pair, overlaps};
use crate::analysis::limits::STEPS_PER_FACT;
use crate::program::logic::{Atom, Key, Layer, Literal, relaxed_name};
use crate::program::{Program, RuleId};
use crate::prover::embedded::Truth;
use crate::prover::limits::FULL_FUEL;
use crate::prover::{Baseline, Fuel, Premises, Recipe, Slice, Solver, search};

/// The slice of the rule against these facts, and the steps for its evaluation.
pub(super) fn prepare(program: &Program, rule: RuleId, pairs: &[Pair]) -> (Arc<Slice>, Fuel) {
    let facts: Vec<RuleId> = pairs.iter().map(|pair| pair.adversary(rule)).collect();
    let constraint = pairs.first().and_then(|pair| pair.constraint);
    let cone =
        Cone::of_sides(program, [&[rule], &facts], constraint, program.reads(rule).collect());
    let slice = cone.slice(facts.into_iter().chain([rule]).chain(constraint));
    let fuel = Fuel::new(FULL_FUEL + STEPS_PER_FACT * slice.size);
    (Arc::new(slice), fuel)
}

pub(super) struct Screen<'a> {
    rule: RuleId,
    baselines: &'a [Baseline<'a>],
    /// The heads that can clash for good according to clingo, where the evaluator cannot tell.
    heads: Option<FxHashSet<Atom>>,
}

impl<'a> Screen<'a> {
    /// `pair` is any of the rule's. There is no screen where a part's parameter may have any value.
    pub fn new(
        program: &Program,
        (rule, pair): (RuleId, Pair),
        slice: &Slice,
        baselines: &'a [Baseline<'a>],
        solver: Option<&dyn Solver>,
    ) -> Option<Self> {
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
        let solver = solver.filter(|solver| !is_exact && solver.refusal().is_none());
        let heads = solver.and_then(|solver| own_heads(program, (rule, pair), slice, solver));
        Some(Self { rule, baselines, heads })
    }

    pub fn suspects(&self, pair: Pair, overlaps: &[Overlap], fuel: &Fuel) -> bool {
        overlaps.iter().any(|overlap| {
            let Some(head) = overlap.heads.get(usize::from(pair.rules[1] == self.rule)) else {
                return true;
            };
            let instance =
                |own: &Baseline<'_>| own.model.instance(&overlap.literals, &[], fuel).ok();
            self.heads.as_ref().is_none_or(|heads| !head.is_ground() || heads.contains(head))
                && self
                    .baselines
                    .first()
                    .and_then(instance)
                    .is_none_or(|(truth, ..)| truth != Truth::Never)
        })
    }

    /// Whether the rule surely does not fire at all.
    fn is_idle(&self, program: &Program, fuel: &Fuel) -> bool {
        program.clauses(self.rule).iter().all(|clause| {
            let instance =
                self.baselines.first().map(|own| own.model.instance(&clause.body, &[], fuel));
            matches!(instance, Some(Ok((Truth::Never, ..))))
        })
    }
}

/// The atoms of the rule's head predicate in one answer set without input, where the pair's clash
/// is excused. A fact that the program's own facts set against the rule for good opposes one.
fn own_heads(
    program: &Program,
    (rule, pair): (RuleId, Pair),
    slice: &Slice,
    solver: &dyn Solver,
) -> Option<FxHashSet<Atom>> {
    let whole = surroundings(program, pair, slice);
    let is_whole = whole.is_some();
    let consistent = |key: Key| {
        Some(key) != contested(program, pair) && (is_whole || slice.definition(key).consistent)
    };
    let rules = whole.unwrap_or_else(|| {
        let loaded = slice.rules().filter(|rule| Premises::Loaded.admits(rule.trust));
        loaded.filter_map(|rule| rule.origin).chain([rule]).collect()
    });
    let slice = Recipe { consistent: &consistent, ..Recipe::new(program, rules) }.slice([]);
    search::gap(&slice).is_none().then_some(())?;
    let keys: Vec<Key> = program.heads(rule).collect();
    let names: Vec<String> =
        keys.iter().map(|&key| relaxed_name(key, &slice.definition(key).name)).collect();
    let answer = search::answer_set((&slice, &[]), &[], &keys, solver)?;
    let own = answer.iter().filter(|text| names.iter().any(|name| text.starts_with(name)));
    own.map(|text| Atom::from_relaxed(text)).collect()
}

/// Those of the facts that the program's own facts may set against the rule.
pub(crate) fn suspects(
    program: &Program,
    (rule, constraint): (RuleId, Option<RuleId>),
    facts: &[RuleId],
    solver: Option<&dyn Solver>,
) -> Vec<RuleId> {
    let pair = |fact: RuleId| Pair::new(rule, fact, constraint);
    // No proof is sought, so one fact can stand for all that lie in no part.
    let is_plain = |fact: &&RuleId| program.part(**fact).is_none();
    let screened = || {
        let first = pair(*facts.iter().find(is_plain)?);
        let (slice, fuel) = prepare(program, rule, &[first]);
        let baselines = Baseline::all(&slice, &fuel);
        let screen = Screen::new(program, (rule, first), &slice, &baselines, solver)?;
        let is_idle = fuel.with_half(|fuel| screen.is_idle(program, fuel));
        let is_suspect = |fact: &&RuleId| {
            let pair = pair(**fact);
            !is_plain(fact)
                || !is_idle
                    && (fuel.left() == 0 || screen.suspects(pair, &overlaps(program, pair), &fuel))
        };
        Some(facts.iter().filter(is_suspect).copied().collect())
    };
    screened().unwrap_or_else(|| facts.to_vec())
}
