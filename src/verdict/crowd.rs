//! Many facts against one rule with variables in its head.
//!
//! Such a pair blocks only if the program's own facts make it clash. One evaluation of those facts
//! tells the few suspects from the rest, which get what little effort is left.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::budget::{Allowance, Budget};
use super::embedded::{Baseline, Question, Truth};
use super::judge::{Ruling, ruling};
use super::judgement::{Judgement, Obstacle};
use super::limits::Limits;
use super::setting::{Outcome, Setting};
use super::{Solver, search};
use crate::conflict::{Meeting, Pair, meetings};
use crate::logic::{Atom, Layer, Literal, Variable};
use crate::program::{Kind, Program, RuleId};
use crate::threads;

/// So many facts make a crowd, and a crowd counts as so many questions.
pub(crate) const CROWD: usize = 64;
/// Of the facts that are no suspects, so many divided by the slice's size go through both tiers.
const SAMPLED_CLAUSES: usize = 20_000;
/// The rest are not tried if the embedded tier decides none of so many.
const TRIED: usize = 16;
/// A crowd is parted by file, for the sake of its proofs, while files times facts are no more.
const MAX_PARTED: usize = 200_000;
const OWN_STEPS_PER_RULE: usize = 40;

/// For a fact against a rule with variables in its head, the side of that rule.
pub(crate) fn general_side(program: &Program, pair: Pair) -> Option<usize> {
    let [one, other] = pair.rules.map(|rule| program.kind(rule) == Kind::Fact);
    let side = (one != other).then_some(usize::from(one))?;
    let is_general = program.clauses(pair.rules[side]).iter().any(|clause| {
        clause.head_atom().is_some_and(|head| {
            let mut named = |variable: Variable| !clause.names[variable.0 as usize].is_empty();
            Literal::positive(head.clone()).any_variable(&mut named)
        })
    });
    is_general.then_some(side)
}

pub(super) struct Crowd {
    rule: RuleId,
    /// The numbers of its pairs.
    members: Vec<usize>,
    /// How many pairs all crowds have.
    company: usize,
}

/// The crowds among the pairs, and the numbers of the other pairs.
pub(super) fn gather(
    program: &Program,
    pairs: &[(Pair, Vec<Meeting>)],
) -> (Vec<Crowd>, Vec<usize>) {
    let mut facing: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    let (mut crowds, mut others) = (Vec::new(), Vec::new());
    for (index, (pair, _)) in pairs.iter().enumerate() {
        match general_side(program, *pair) {
            Some(side) => {
                let heads: Vec<_> = program.heads(pair.rules[1 - side]).collect();
                facing.entry((pair.rules[side], pair.constraint, heads)).or_default().push(index);
            }
            None => others.push(index),
        }
    }
    let company = facing.values().map(Vec::len).sum();
    for ((rule, ..), members) in facing {
        if members.len() < CROWD {
            others.extend(members);
            continue;
        }
        let file = |index: usize| &program.source(pairs[index].0.adversary(rule)).path;
        let mut parts: Vec<&[usize]> = members.chunk_by(|a, b| file(*a) == file(*b)).collect();
        if parts.len() * members.len() > MAX_PARTED {
            parts = vec![&members];
        }
        crowds.extend(parts.into_iter().map(|part| Crowd {
            rule,
            members: part.to_vec(),
            company,
        }));
    }
    others.sort_unstable();
    (crowds, others)
}

/// The slice of the rule against these facts, and the steps that are left for its evaluation.
fn prepare(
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

/// What the program's own facts make of one rule.
struct Screen<'a> {
    rule: RuleId,
    setting: &'a Setting,
    baselines: &'a [Baseline<'a>],
    /// Its heads that hold by clingo, where the evaluator cannot tell.
    heads: Option<FxHashSet<Atom>>,
}

impl<'a> Screen<'a> {
    /// `None` where the facts alone do not tell, since a `#program` part may be grounded with any value.
    fn new(
        program: &Program,
        rule: RuleId,
        setting: &'a Setting,
        baselines: &'a [Baseline<'a>],
        solver: Option<&dyn Solver>,
    ) -> Option<Self> {
        let own = &baselines.first()?.model;
        if setting.slice.keys().iter().any(|key| key.layer() == Layer::Part) {
            return None;
        }
        let opaque =
            program.clauses(rule).iter().flat_map(|clause| &clause.body).any(Literal::is_opaque);
        let solver = solver.filter(|_| opaque || !own.is_total());
        let heads = solver.and_then(|solver| search::own_heads(program, rule, solver));
        Some(Self { rule, setting, baselines, heads })
    }

    fn suspects(&self, pair: Pair, meetings: &[Meeting], budget: &Budget) -> bool {
        meetings.iter().any(|meeting| {
            let Some(head) = meeting.heads.get(usize::from(pair.rules[1] == self.rule)) else {
                return true;
            };
            let question = Question { baselines: self.baselines, ..self.setting.question(meeting) };
            self.heads.as_ref().is_none_or(|heads| !head.is_ground() || heads.contains(head))
                && question.without_input(budget).is_none_or(|(truth, _)| truth != Truth::Never)
        })
    }

    fn is_idle(&self, program: &Program, budget: &Budget) -> bool {
        program.clauses(self.rule).iter().all(|clause| {
            matches!(
                self.baselines[0].model.instance(&clause.body, &[], budget),
                Ok((Truth::Never, ..))
            )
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
    let screened = || {
        // No proof is sought, so one fact can stand for all.
        let (setting, budget) = prepare(program, rule, &[pair(*facts.first()?)], allowance)?;
        let baselines = setting.baselines(&budget);
        let screen = Screen::new(program, rule, &setting, &baselines, solver)?;
        if budget.with_half(|budget| screen.is_idle(program, budget)) {
            return Some(Vec::new());
        }
        let is_suspect = |fact: &RuleId| {
            budget.left() == 0
                || screen.suspects(pair(*fact), &meetings(program, pair(*fact)), &budget)
        };
        Some(facts.iter().copied().filter(is_suspect).collect())
    };
    screened().unwrap_or_else(|| facts.to_vec())
}

impl Crowd {
    pub fn judge(
        &self,
        program: &Program,
        pairs: &[(Pair, Vec<Meeting>)],
        allowance: Allowance<'_>,
        solver: Option<&dyn Solver>,
    ) -> Vec<Ruling> {
        let own: Vec<Pair> = self.members.iter().map(|&index| pairs[index].0).collect();
        let Some((setting, budget)) = prepare(program, self.rule, &own, allowance) else {
            return Vec::new();
        };
        let baselines = setting.baselines(&budget);
        let screen = Screen::new(program, self.rule, &setting, &baselines, solver);
        let light = allowance.at_most(Allowance::one_of(self.company));
        let (mut serious, mut cleared): (Vec<usize>, Vec<usize>) =
            self.members.iter().partition(|&&index| {
                let (pair, meetings) = &pairs[index];
                screen
                    .as_ref()
                    .is_none_or(|screen| screen.suspects(*pair, meetings, &light.budget()))
            });
        let sampled = (SAMPLED_CLAUSES / (setting.slice.size + 1)).max(1).min(cleared.len());
        serious.extend(cleared.drain(..sampled));

        let outcome = |index: usize, allowance: Allowance<'_>| {
            setting.outcome(&baselines, &pairs[index].1, &allowance.budget())
        };
        // The first suspects get steps enough for clingo, however many there are.
        let ample = allowance.pooled(CROWD).split(serious.len().min(TRIED));
        let shares = (0..).map(|at| if at < TRIED { ample } else { light });
        let serious: Vec<(usize, Allowance<'_>)> = serious.into_iter().zip(shares).collect();
        let mut rulings = threads::map(&serious, 16, |&(index, share)| {
            ruling(program, (index, pairs[index].0), &setting, outcome(index, share), share)
        });

        let crowded = |index: usize| (index, Judgement::Possible(Obstacle::Crowded), None);
        let attempt = |&index: &usize| match outcome(index, light) {
            Outcome::Judged(judgement) => (index, judgement, None),
            Outcome::Open(..) => crowded(index),
        };
        let (first, rest) = cleared.split_at(cleared.len().min(TRIED));
        let first: Vec<Ruling> = first.iter().map(attempt).collect();
        if first.iter().all(|ruling| matches!(ruling.1, Judgement::Possible(Obstacle::Crowded))) {
            rulings.extend(rest.iter().copied().map(crowded));
        } else {
            rulings.extend(threads::map(rest, 16, attempt));
        }
        rulings.extend(first);
        rulings
    }
}
