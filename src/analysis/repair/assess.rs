//! Reads a proposal's text again, and checks what it claims.

use std::cell::{Cell, LazyCell, OnceCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::needs_clingo;
use super::loops::Loop;
use super::lossless::{Loss, exception};
use super::safety::{self, Hazard, Safety};
use super::yielder::resolved;
use super::{Downstream, Liveness, RuleConflicts};
use crate::analysis::change::{Analysis, Effort, Finding};
use crate::analysis::conflict::{Overlap, Pair, overlaps, overlaps_of};
use crate::analysis::limits::{
    MAX_SURROUNDINGS, STEPS_FOR_PROPOSALS, STEPS_PER_RULE, STEPS_PER_SLICED_RULE,
    STEPS_WITH_VARIABLES,
};
use crate::analysis::report::ProposalKind;
use crate::analysis::verdict::{Judgement, Obstacle};
use crate::program::logic::{Clause, Key};
use crate::program::{Program, RuleId};
use crate::prover::{Answer, Fuel, Goal, Pace, Problem, Slice, Solver, Strictness};
use crate::syntax::unbound_variables;

/// What the questions about one rule's proposals may take.
pub(super) struct Ration {
    /// For each of them.
    pub steps: usize,
    /// For all those that come to no answer.
    pub patience: Fuel,
}

/// A proposal, before anything is known of it.
pub(super) struct Draft<'a> {
    pub kind: ProposalKind,
    pub text: &'a str,
    /// The predicates that its literals read.
    pub reads: &'a [Key],
    /// For each program, whether its literals fail only where an adversary fires there.
    pub exact: &'a [bool],
}

/// The rules that a change to the rule can bear on, as a program of their own.
pub(super) struct Surroundings {
    pub rules: Vec<RuleId>,
    pub program: Program,
    pub rule: RuleId,
    pub exceptions: Vec<Clause>,
}

/// Assesses one rule's proposals in one program.
pub(super) struct Assessor<'d> {
    dispute: &'d RuleConflicts<'d>,
    /// What other programs' adversaries bring in, which may have nothing to do with the rule here.
    foreign: &'d FxHashSet<Key>,
    ration: &'d Ration,
    downstream: &'d Downstream,
    /// The unsigned predicates that depend on the head.
    above: FxHashSet<Key>,
    /// The rules of the surroundings; `None` if they are too many.
    rules: OnceCell<Option<Vec<RuleId>>>,
    surroundings: OnceCell<Option<Surroundings>>,
    findings: OnceCell<Option<Arc<[Finding]>>>,
    /// Whether the ideal repair fires, which a helper and a cover both are.
    ideal_firing: OnceCell<Safety>,
    /// Whether that was taken on trust.
    pub presumes_ideal: Cell<bool>,
    pub presumes_deferral: Cell<bool>,
}

/// The surroundings with one proposal.
pub(super) struct Trial<'t> {
    pub dispute: &'t RuleConflicts<'t>,
    pub ration: &'t Ration,
    pub draft: &'t Draft<'t>,
    pub around: &'t Surroundings,
    pub after: Program,
    /// The unsigned predicates that depend on the head.
    pub above: FxHashSet<Key>,
    /// Whether an added literal reads a predicate that depends on the head.
    pub has_feedback: bool,
}

impl Ration {
    pub fn solve(&self, slice: &Slice, goals: Vec<Goal>, strictness: Strictness) -> Answer {
        let enough = STEPS_WITH_VARIABLES + STEPS_PER_RULE * slice.size;
        let has_variables = slice.has_variables || goals.iter().any(|goal| !goal.names.is_empty());
        let enough = enough.min(Pace::Quick.steps(slice).max(self.patience.left()));
        let fuel = Fuel::new(if has_variables { self.steps.min(enough) } else { self.steps });
        let problem = Problem { strictness, fuel, ..Problem::new(slice, goals) };
        let answer = problem.solve();
        if matches!(answer, Answer::Unknown(_)) {
            _ = self.patience.spend(problem.fuel.spent() + slice.size);
        }
        answer
    }

    /// For one look at a proposal. Exact ones are few, and the likeliest to be shown safe and lossless.
    pub fn for_draft(&self, draft: &Draft<'_>) -> usize {
        if draft.is_exact_everywhere() { self.shared().left() } else { self.steps }
    }

    /// For work that the rule's proposals share.
    pub fn shared(&self) -> Fuel {
        Fuel::new((8 * self.steps).min(STEPS_FOR_PROPOSALS))
    }

    pub fn is_patient(&self) -> bool {
        self.patience.left() > 0
    }
}

impl Draft<'_> {
    fn is_exact_everywhere(&self) -> bool {
        !self.exact.contains(&false)
    }
}

/// The copies of the rule in a proposal's text, which a helper's rules may follow.
pub(super) fn copies(after: &Program) -> impl Iterator<Item = RuleId> {
    let written = || after.rules_of(after.sources.len() - 1);
    let head = written().flat_map(|copy| after.heads(copy)).next();
    written().filter(move |&copy| after.heads(copy).next() == head)
}

/// The pairs that take this one's place in `after`, which holds these `rules` and a proposal.
pub(super) fn successors(after: &Program, rules: &[RuleId], old: RuleId, pair: Pair) -> Vec<Pair> {
    let moved = |rule: RuleId| {
        let at = rules.binary_search(&rule).ok().filter(|_| rule != old)?;
        after.rules().nth(at - usize::from(old < rule))
    };
    let [one, other] = pair.rules.map(|rule| -> Vec<RuleId> {
        if rule == old { copies(after).collect() } else { moved(rule).into_iter().collect() }
    });
    let constraint = pair.constraint.and_then(moved);
    one.iter().flat_map(|&a| other.iter().map(move |&b| Pair::new(a, b, constraint))).collect()
}

/// The worst of what the programs say.
pub(super) fn in_every_program(assessors: &[Assessor<'_>], draft: &Draft<'_>) -> (Safety, Loss) {
    let (mut safety, mut loss) = (Safety::Safe, Loss::None);
    for (assessor, &is_exact) in assessors.iter().zip(draft.exact) {
        let is_promising = draft.is_exact_everywhere() && safety == Safety::Safe;
        let is_searched = is_promising || assessor.ration.is_patient();
        let is_hopeless = !is_searched && safety != Safety::Safe && !matches!(loss, Loss::None);
        if !is_hopeless {
            let (own_safety, own_loss) = assessor.assess(draft, is_exact, is_searched);
            (safety, loss) = (safety.max(own_safety), loss.or_worse(own_loss));
        }
    }
    (safety, loss)
}

impl<'d> Assessor<'d> {
    pub fn new(
        dispute: &'d RuleConflicts<'d>,
        foreign: &'d FxHashSet<Key>,
        ration: &'d Ration,
        downstream: &'d Downstream,
    ) -> Self {
        let above = dispute.program.above(dispute.program.heads(dispute.rule));
        let (rules, surroundings, findings, ideal_firing, presumes_ideal, presumes_deferral) =
            Default::default();
        Self {
            dispute,
            foreign,
            ration,
            downstream,
            above,
            rules,
            surroundings,
            findings,
            ideal_firing,
            presumes_ideal,
            presumes_deferral,
        }
    }

    /// Whether the text is rules that clingo takes, and that have none of the conflicts.
    pub fn resolves(&self, text: &str) -> bool {
        let RuleConflicts { program, rule, pairs, .. } = self.dispute;
        let mut rules: Vec<RuleId> = pairs.iter().flat_map(Pair::members).chain([*rule]).collect();
        rules.sort();
        rules.dedup();
        let after = program.rewritten(&rules, *rule, text);
        let is_flawed =
            |program: &Program, rule: RuleId| !unbound_variables(&program.tree(rule)).is_empty();
        let written = after.sources.len() - 1;
        if !is_flawed(program, *rule)
            && (!after.sources[written].file.errors.is_empty()
                || after.rules_of(written).any(|own| is_flawed(&after, own)))
        {
            return false;
        }
        let pairs: Vec<Pair> =
            pairs.iter().flat_map(|pair| successors(&after, &rules, *rule, *pair)).collect();
        let none = FxHashMap::default();
        // A proof that leans on a part being loaded, or on a constant's value, will do here.
        let is_gone = |finding: &Finding| {
            matches!(
                finding.judgement,
                Judgement::Refuted(_) | Judgement::Possible(Obstacle::Doubt(_))
            )
        };
        Analysis::new(&after, Effort::Embedded, &[], &none).examine(&pairs).iter().all(is_gone)
    }

    fn rules(&self) -> Option<&Vec<RuleId>> {
        let RuleConflicts { program, rule, .. } = self.dispute;
        let limit = MAX_SURROUNDINGS.min(self.ration.shared().left() / STEPS_PER_RULE);
        let keys = program.heads(*rule).chain(self.foreign.iter().copied());
        self.rules.get_or_init(|| program.around(keys, limit)).as_ref()
    }

    /// The findings that turn on the rule's head.
    fn findings(&self) -> Option<&[Finding]> {
        let RuleConflicts { analysis, program, .. } = *self.dispute;
        let find = || {
            // A constraint on the head bears on whatever else it reads.
            let is_constrained =
                self.above.iter().any(|&key| !program.constraints_on(key).is_empty());
            let mut rules = self.rules()?.clone();
            rules.retain(|&rule| {
                is_constrained
                    || program.reads(rule).any(|key| self.above.contains(&key.unsigned()))
            });
            self.downstream.of(analysis, rules, self.ration.shared().left() / STEPS_PER_SLICED_RULE)
        };
        self.findings.get_or_init(find).as_deref()
    }

    fn surroundings(&self) -> Option<Surroundings> {
        let RuleConflicts { program, rule, pairs, .. } = self.dispute;
        let rules = self.rules()?.clone();
        let mut exceptions = Vec::new();
        let mut except = |overlaps: Vec<Overlap>, side: usize, sources: &[&[Clause]]| {
            let aggregated =
                sources.iter().copied().flatten().flat_map(|own| own.aggregated.clone());
            for overlap in overlaps {
                let aggregated = aggregated.clone().collect();
                exceptions.push(Clause { aggregated, ..exception(overlap, side)? });
            }
            Some(())
        };
        for pair in pairs {
            let sources: Vec<&[Clause]> =
                pair.members().map(|own| &**program.clauses(own)).collect();
            except(overlaps(program, *pair), usize::from(pair.rules[1] == *rule), &sources)?;
        }
        let barriers: Vec<Clause> =
            self.dispute.barriers.iter().map(|own| resolved(program, own)).collect();
        let sides = [&**program.clauses(*rule), &barriers];
        except(overlaps_of(program, sides, None, |_| true), 0, &sides)?;
        let excerpt = program.restricted(&rules);
        let rule = excerpt.rules().nth(rules.binary_search(rule).ok()?)?;
        Some(Surroundings { rules, program: excerpt, rule, exceptions })
    }

    fn trial<'t>(&'t self, draft: &'t Draft<'t>) -> Option<Trial<'t>> {
        let Self { dispute, ration, .. } = *self;
        (self.rules()?.len() * STEPS_PER_RULE <= ration.for_draft(draft)).then_some(())?;
        let around = self.surroundings.get_or_init(|| self.surroundings()).as_ref()?;
        let after = dispute.program.rewritten(&around.rules, dispute.rule, draft.text);
        let heads = || dispute.program.heads(dispute.rule);
        let feeds_back = |&read: &Key| heads().any(|head| after.graph().on_one_cycle(head, read));
        let (above, has_feedback) = (after.above(heads()), draft.reads.iter().any(feeds_back));
        Some(Trial { dispute, ration, draft, around, after, above, has_feedback })
    }

    /// Unless it `is_searched`, this gives only what the shape of the program shows.
    fn assess(&self, draft: &Draft<'_>, is_exact: bool, is_searched: bool) -> (Safety, Loss) {
        let RuleConflicts { program, rule, .. } = self.dispute;
        let is_heeded = |key: Key| !program.readers(key).is_empty() || draft.reads.contains(&key);
        let is_heeded = program.heads(*rule).any(is_heeded);
        let trial = LazyCell::new(|| self.trial(draft));
        let may_feed_back = draft.reads.iter().any(|read| self.above.contains(&read.unsigned()));
        let closed = match may_feed_back {
            true => trial.as_ref().map_or(Loop::Undecided, Trial::closed_loop),
            false => Loop::None,
        };
        // Its literals are settled before the head is, so this is the ideal repair itself.
        let is_ideal = is_exact && closed == Loop::None;
        let loss = match () {
            () if is_ideal => Loss::None,
            () if self.ration.is_patient() => trial.as_ref().map_or(Loss::Undecided, Trial::loss),
            () => Loss::Undecided,
        };
        let asked = |solver| {
            let trial =
                (may_feed_back || safety::needs_trial(self.dispute, draft)).then(|| trial.as_ref());
            safety::firing(self.dispute, draft, trial.flatten(), self.ration, solver)
        };
        let firing = match () {
            () if !is_searched => Safety::Undecided,
            () if is_ideal => self.ideal_firing(draft, &asked),
            () => asked(None),
        };
        let safety = firing.max(match closed {
            Loop::None | Loop::Even => Safety::Safe,
            Loop::Undecided => Safety::Undecided,
            Loop::Odd => Safety::Unsafe(Hazard::OddLoop),
        });
        let may_change = safety == Safety::Safe
            || safety == Safety::Undecided && is_searched && self.ration.is_patient();
        let new_conflicts = || {
            let at_risk = safety::at_risk(self.dispute, draft, &loss, self.findings()?);
            if at_risk.is_empty() {
                Some(Safety::Safe)
            } else {
                Some(trial.as_ref()?.new_conflicts(&at_risk))
            }
        };
        let brought =
            (is_heeded && may_change).then(|| new_conflicts().unwrap_or(Safety::Undecided));
        tracing::debug!(rule = program.place(*rule), kind = ?draft.kind, is_exact, ?closed, ?firing, ?brought, "assessed");
        (safety.max(brought.unwrap_or(Safety::Safe)), loss)
    }

    fn ideal_firing(
        &self,
        draft: &Draft<'_>,
        asked: &dyn Fn(Option<&'d dyn Solver>) -> Safety,
    ) -> Safety {
        let RuleConflicts { program, rule, liveness, solver, .. } = *self.dispute;
        let is_deferral = draft.kind == ProposalKind::Defer;
        let is_promising = draft.is_exact_everywhere();
        // clingo is slow to start, so it gets one question, about a proposal that would come first.
        let is_first = is_promising && self.ideal_firing.get().is_none();
        let asked = || asked(solver.filter(|_| is_first && liveness == Liveness::Unsought));
        let shared = || if is_deferral { asked() } else { *self.ideal_firing.get_or_init(asked) };
        match liveness {
            Liveness::Fires
                if is_promising
                    && (needs_clingo(program, rule) || shared() == Safety::Undecided) =>
            {
                if is_deferral { &self.presumes_deferral } else { &self.presumes_ideal }.set(true);
                Safety::Safe
            }
            _ => shared(),
        }
    }
}

impl Trial<'_> {
    /// The version that says which predicates are inputs. A proposal must not turn `-y` into one
    /// by reading it. A helper reads nothing new, and is none itself.
    pub fn inputs(&self) -> &Program {
        if self.draft.kind == ProposalKind::Helper { &self.after } else { self.dispute.program }
    }
}
