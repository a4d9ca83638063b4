//! Whether a repaired rule can still fire, and whether it brings a new conflict.

use rustc_hash::FxHashMap;

use super::assess::{Draft, Ration, Trial, copies, successors};
use super::lossless::Loss;
use super::{RuleConflicts, guess};
use crate::analysis::change::{Analysis, Effort, Finding, Novelty, Transition};
use crate::analysis::conflict::{Candidates, Pair, Selection};
use crate::analysis::limits::{MAX_PAIRS_SOLVED, MAX_PAIRS_WITH_PROPOSALS, STEPS_PER_SLICED_RULE};
use crate::analysis::report::ProposalKind;
use crate::analysis::verdict::{Cone, Judgement};
use crate::program::logic::{Atom, Clause, Key};
use crate::program::vocabulary::Verdict;
use crate::program::{Program, RuleId};
use crate::prover::search::{Search, hold_somewhere};
use crate::prover::{Answer, Doubt, Goal, Problem, Recipe, Slice, Solver, Strictness, Unknown};

/// Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Safety {
    Safe,
    Undecided,
    Unsafe(Hazard),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hazard {
    NewConflict,
    OddLoop,
    NeverFires,
}

/// Whether the rule can still fire.
pub(super) fn firing(
    dispute: &RuleConflicts<'_>,
    draft: &Draft<'_>,
    trial: Option<&Trial<'_>>,
    ration: &Ration,
    solver: Option<&dyn Solver>,
) -> Safety {
    let RuleConflicts { program, rule, .. } = *dispute;
    let alone = program.rewritten(&[], rule, draft.text);
    let clauses: Vec<Clause> =
        copies(&alone).flat_map(|copy| alone.clauses(copy).to_vec()).collect();
    let is_helper = draft.kind == ProposalKind::Helper;
    let fires = match trial.filter(|trial| trial.has_feedback || is_helper) {
        Some(trial) => {
            let rules = copies(&trial.after).collect();
            can_fire([&trial.after, trial.inputs()], rules, &clauses, ration, solver)
        }
        None if is_helper => None,
        None => can_fire([program; 2], vec![rule], &clauses, ration, solver),
    };
    // In a program where it is in no conflict, the rule may have been idle all along.
    let was_idle = || {
        dispute.pairs.is_empty()
            && dispute.barriers.is_empty()
            && can_fire([program; 2], vec![rule], program.clauses(rule), ration, None)
                == Some(false)
    };
    match fires {
        Some(false) if !was_idle() => Safety::Unsafe(Hazard::NeverFires),
        Some(_) => Safety::Safe,
        None => Safety::Undecided,
    }
}

/// Whether one of the clauses, which stand for these rules, fires on some input.
fn can_fire(
    [program, inputs]: [&Program; 2],
    rules: Vec<RuleId>,
    clauses: &[Clause],
    ration: &Ration,
    solver: Option<&dyn Solver>,
) -> Option<bool> {
    let cone =
        Cone::new(program, rules, clauses.iter().flat_map(Clause::reads).map(Atom::key).collect());
    (cone.size() * STEPS_PER_SLICED_RULE <= ration.steps).then_some(())?;
    let mut slice = cone.with_recipe(|recipe| Recipe { inputs, ..recipe }.slice(clauses));
    let goals = || clauses.iter().map(Goal::of).collect();
    let ask = |slice: &Slice| match ration.solve(slice, goals(), Strictness::Clash) {
        Answer::Counterexample(_) => Ok(true),
        // Whatever breaks such a constraint, there is no answer set to fire in.
        Answer::Proof(_) | Answer::Unknown(Unknown::Doubtful(Doubt::Entangled(_))) => Ok(false),
        Answer::Unknown(Unknown::Open(close)) => Err(close),
        Answer::Unknown(_) => Err(Vec::new()),
    };
    let close = match ask(&slice) {
        Ok(fires) => return Some(fires),
        Err(close) => close,
    };
    let search = Search::of(&Problem::new(&slice, goals()), &close);
    let found = solver.and_then(|solver| hold_somewhere(&[search], solver).pop()?);
    found.or_else(|| guess::settle_everything(&mut slice, program).and_then(|()| ask(&slice).ok()))
}

impl Trial<'_> {
    /// Adding literals creates no pair. So a new conflict is an old pair whose refutation needed
    /// the rule to fire, or one that has widened, which takes the loss of an answer set.
    pub fn new_conflicts(&self, loss: &Loss) -> Safety {
        let RuleConflicts { program, rule, .. } = *self.dispute;
        let Some(findings) = self.around.downstream.get_or_init(|| self.downstream()) else {
            return Safety::Undecided;
        };
        // What a proof may assume turns on the order of the predicates.
        let below = program.below(program.heads(rule));
        let is_new = |key: &Key| !below.contains(&key.unsigned()) && !program.is_input_alone(*key);
        let reorders = self.draft.reads.iter().any(is_new);
        let is_at_risk = |finding: &&Finding| match &finding.judgement {
            Judgement::Refuted(proof) => reorders || proof.rules.contains(&rule),
            _ => !matches!(loss, Loss::None) && !finding.pair.rules.contains(&rule),
        };
        let pairs: Vec<Pair> = (findings.iter().filter(is_at_risk))
            .flat_map(|finding| successors(&self.after, &self.around.rules, rule, finding.pair))
            .filter(|pair| pair.is_compared(&self.after))
            .collect();
        // Behind an even loop the embedded tier is no longer exact.
        let is_ground = |rule| self.after.clauses(rule).iter().all(Clause::is_closed);
        let solver = self.dispute.solver.filter(|_| self.has_feedback);
        match (self.review(&pairs, Effort::Embedded), solver) {
            (Safety::Undecided, Some(solver)) if self.after.rules().all(is_ground) => {
                self.review(&pairs, Effort::Full(solver))
            }
            (safety, _) => safety,
        }
    }

    fn downstream(&self) -> Option<Vec<Finding>> {
        let RuleConflicts { analysis, program, .. } = *self.dispute;
        // A constraint on the head bears on whatever else it reads.
        let is_constrained = self.above.iter().any(|&key| !program.constraints_on(key).is_empty());
        let mut rules = self.around.rules.clone();
        rules.retain(|&rule| {
            is_constrained || program.reads(rule).any(|key| self.above.contains(&key.unsigned()))
        });
        let candidates = Candidates::find(program, &Selection::With(rules.into_iter().collect()));
        let pairs: Vec<Pair> = candidates.pairs().take(MAX_PAIRS_WITH_PROPOSALS).collect();
        let is_affordable = pairs.len() < MAX_PAIRS_WITH_PROPOSALS.min(self.ration.steps / 8);
        let ((mut findings, fresh), none) =
            (analysis.recall(is_affordable.then_some(&pairs)?), FxHashMap::default());
        let examine =
            |pairs: &[Pair], effort| Analysis::new(program, effort, &[], &none).examine(pairs);
        let is_open = |own: &Finding| own.judgement.verdict() == Verdict::Possible;
        let (open, settled): (Vec<_>, _) =
            examine(&fresh, Effort::Embedded).into_iter().partition(is_open);
        let open: Vec<Pair> = open.iter().map(|own| own.pair).collect();
        findings.extend(
            settled.into_iter().chain(examine(
                (open.len() <= MAX_PAIRS_SOLVED).then_some(&open)?,
                analysis.effort,
            )),
        );
        findings.sort_by_key(|own| own.pair);
        Some(findings)
    }

    /// Reviews the proposal as a change, as far as these pairs go.
    fn review(&self, pairs: &[Pair], effort: Effort<'_>) -> Safety {
        let none = FxHashMap::default();
        let [old, new] =
            [&self.around.program, &self.after].map(|own| Analysis::new(own, effort, &[], &none));
        let transition = Transition::new(&old, &new);
        let judged = |pair: &Pair| {
            let findings = new.examine(&[*pair]);
            let finding = findings.first().filter(|finding| finding.judgement.is_live())?;
            match (transition.news(&[finding]).first()?, finding.judgement.clash()) {
                (Novelty::None, _) => None,
                (news, Some(_)) if news.is_new() => Some(Safety::Unsafe(Hazard::NewConflict)),
                (Novelty::Widened(_), None) => Some(Safety::Unsafe(Hazard::NewConflict)),
                _ => Some(Safety::Undecided),
            }
        };
        let mut safety = Safety::Safe;
        for found in pairs.iter().filter_map(judged) {
            safety = found;
            _ = self.ration.patience.spend(self.ration.steps / 8);
            if safety != Safety::Undecided || !self.ration.is_patient() {
                break;
            }
        }
        safety
    }
}
