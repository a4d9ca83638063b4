//! Whether a repaired rule can still fire, and whether it brings a new conflict.

use rustc_hash::FxHashMap;

use super::assess::{Draft, Ration, Trial, copies, successors};
use super::liveness::is_recursive;
use super::lossless::Loss;
use super::{RuleConflicts, guess};
use crate::analysis::change::{Analysis, Effort, Finding, Novelty, Transition};
use crate::analysis::conflict::Pair;
use crate::analysis::limits::STEPS_PER_SLICED_RULE;
use crate::analysis::report::ProposalKind;
use crate::analysis::verdict::{Cone, Judgement};
use crate::program::logic::{Atom, Clause, Key};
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

/// Whether the program as it is cannot show that the proposal fires, even if that closes no loop.
pub(super) fn needs_trial(dispute: &RuleConflicts<'_>, draft: &Draft<'_>) -> bool {
    draft.kind == ProposalKind::Helper || is_recursive(dispute.program, dispute.rule)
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
    let needs_trial = needs_trial(dispute, draft);
    let fires = match trial.filter(|trial| trial.has_feedback || needs_trial) {
        Some(trial) => {
            let rules = copies(&trial.after).collect();
            can_fire([&trial.after, trial.inputs()], rules, &clauses, ration, solver)
        }
        None if needs_trial => None,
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

/// Adding literals creates no pair. So a new conflict is an old pair whose refutation needed the
/// rule to fire, or one that has widened, which takes the loss of an answer set.
pub(super) fn at_risk(
    dispute: &RuleConflicts<'_>,
    draft: &Draft<'_>,
    loss: &Loss,
    downstream: &[Finding],
) -> Vec<Pair> {
    let RuleConflicts { program, rule, .. } = *dispute;
    // What a proof may assume turns on the order of the predicates.
    let below = program.below(program.heads(rule));
    let is_new = |key: &Key| !below.contains(&key.unsigned()) && !program.is_input_alone(*key);
    let reorders = draft.reads.iter().any(is_new);
    let is_at_risk = |finding: &&Finding| match &finding.judgement {
        Judgement::Refuted(proof) => reorders || proof.fired.contains(&rule),
        _ => !matches!(loss, Loss::None) && !finding.pair.rules.contains(&rule),
    };
    downstream.iter().filter(is_at_risk).map(|finding| finding.pair).collect()
}

impl Trial<'_> {
    /// Whether one of the pairs that are [`at_risk`] is new with the proposal.
    pub fn new_conflicts(&self, at_risk: &[Pair]) -> Safety {
        let pairs: Vec<Pair> = (at_risk.iter())
            .flat_map(|&pair| successors(&self.after, &self.around.rules, self.dispute.rule, pair))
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
