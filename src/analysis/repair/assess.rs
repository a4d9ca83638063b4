//! Reads a proposal's text again, and checks what it claims.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;

use super::lossless::{Loss, Versions};
use super::safety::{self, Hazard, Safety};
use super::{RuleConflicts, split};
use crate::analysis::change::{Analysis, Effort};
use crate::analysis::conflict::{Candidates, Pair, Selection, overlaps};
use crate::analysis::verdict::{Judgement, Obstacle};
use crate::program::logic::{Clause, Head, Key, Literal};
use crate::program::{Program, RuleId};
use crate::prover::Fuel;
use crate::syntax::unsafe_variables;

/// What reading one rule of the surroundings again costs, in steps.
const STEPS_PER_RULE: usize = 40;
const MAX_SURROUNDINGS: usize = 20_000;
/// With variables a question may never end, and one that does takes few steps beyond the reading.
const STEPS_WITH_VARIABLES: usize = 30_000;

/// The rules that a change to the rule can bear on, as a program of their own.
struct Surroundings {
    rules: Vec<RuleId>,
    program: Program,
    rule: RuleId,
    /// Constraints that hold where the rule has no clash.
    clashes: Vec<Clause>,
}

pub(super) struct Assessor<'d> {
    dispute: &'d RuleConflicts<'d>,
    /// All that any of the proposals reads.
    reads: &'d [Key],
    steps: usize,
    surroundings: OnceCell<Option<Surroundings>>,
    /// Whether nothing could be decided of some proposal. Later extensions then get fewer steps.
    stalled: Cell<bool>,
}

/// How far a proposal's claims are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rigour {
    /// Only what the shape of the program shows.
    Shape,
    /// That, and whether the rule could never fire again, which would make it no proposal at all.
    Firing,
    Search,
}

/// A proposal as one program sees it.
pub(super) struct Edit<'a> {
    pub replacement: &'a str,
    /// The predicates that its literals read.
    pub reads: &'a [Key],
    /// Whether its literals fail only where the rule clashes in this program.
    pub exact: bool,
    /// Whether one of its literals is an aggregate.
    pub counts: bool,
}

/// The number that a rule has in the excerpt of these rules, which lacks `replaced`.
fn renumbered(
    excerpt: &Program,
    rules: &[RuleId],
    replaced: Option<RuleId>,
    rule: RuleId,
) -> Option<RuleId> {
    let at = rules.binary_search(&rule).ok()?;
    excerpt.rules().nth(at - usize::from(replaced.is_some_and(|replaced| replaced < rule)))
}

/// The rules that a proposal's text became.
pub(super) fn copies(after: &Program) -> impl Iterator<Item = RuleId> + use<> {
    after.rules_of(after.sources.len() - 1)
}

/// The worst of what the programs say. `exact` has an entry for each of them.
pub(super) fn in_every_program(
    assessors: &[Assessor<'_>],
    edit: &Edit<'_>,
    exact: &[bool],
    patience: &Fuel,
) -> (Safety, Loss) {
    let (mut safety, mut loss) = (Safety::Safe, Loss::None);
    for (at, (assessor, &exact)) in assessors.iter().zip(exact).enumerate() {
        // Covers and deferrals are few, and the likeliest to be shown safe and lossless.
        let is_promising = exact && safety == Safety::Safe;
        let rigour = if is_promising || patience.left() > 0 {
            Some(Rigour::Search)
        } else if at == 0 {
            Some(Rigour::Firing)
        } else {
            (exact && matches!(loss, Loss::None)).then_some(Rigour::Shape)
        };
        let assess = |rigour| {
            let (safety, loss) = assessor.assess(&Edit { exact, ..*edit }, rigour);
            if safety == Safety::Undecided || matches!(loss, Loss::Undecided) {
                _ = patience.spend(assessor.steps);
            }
            (safety, loss)
        };
        let (own_safety, own_loss) = rigour.map_or((Safety::Undecided, Loss::Undecided), assess);
        safety = safety.max(own_safety);
        if own_loss.rank() >= loss.rank() {
            loss = own_loss;
        }
    }
    (safety, loss)
}

impl<'d> Assessor<'d> {
    pub fn new(dispute: &'d RuleConflicts<'d>, reads: &'d [Key], steps: usize) -> Self {
        let RuleConflicts { program, rule, .. } = dispute;
        let enough = STEPS_WITH_VARIABLES + STEPS_PER_RULE * program.rules().len();
        let is_ground = program.clauses(*rule).iter().all(Clause::is_closed);
        let steps = if is_ground { steps } else { split(steps, steps / enough) };
        Self { dispute, reads, steps, surroundings: OnceCell::new(), stalled: Cell::new(false) }
    }

    /// Whether the text is rules that clingo takes, and that have none of the conflicts.
    pub fn resolves(&self, replacement: &str) -> bool {
        let RuleConflicts { program, rule, pairs, .. } = self.dispute;
        let mut rules: Vec<RuleId> = pairs.iter().flat_map(Pair::members).chain([*rule]).collect();
        rules.sort();
        rules.dedup();
        let after = program.rewritten(&rules, *rule, replacement);
        let text = &after.sources[after.sources.len() - 1].file;
        let is_flawed =
            |program: &Program, rule: RuleId| !unsafe_variables(&program.tree(rule)).is_empty();
        if !text.errors.is_empty()
            || copies(&after).any(|copy| is_flawed(&after, copy)) && !is_flawed(program, *rule)
        {
            return false;
        }
        let moved = |other: RuleId| renumbered(&after, &rules, Some(*rule), other);
        let against = |copy: RuleId| {
            pairs.iter().filter_map(move |pair| {
                Some(Pair::new(
                    copy,
                    moved(pair.adversary(*rule))?,
                    pair.constraint.and_then(moved),
                ))
            })
        };
        let pairs: Vec<Pair> = copies(&after).flat_map(against).collect();
        let none = FxHashMap::default();
        let analysis = Analysis::new(&after, Effort::Embedded, &[], &none);
        // A proof that leans on a part being loaded, or on a constant's value, will do here.
        let gone = |judgement: &Judgement| {
            matches!(judgement, Judgement::Refuted(_) | Judgement::Possible(Obstacle::Doubt(_)))
        };
        analysis.examine(&pairs).iter().all(|finding| gone(&finding.judgement))
    }

    fn surroundings(&self) -> Option<&Surroundings> {
        let RuleConflicts { program, rule, .. } = self.dispute;
        let find = || {
            let limit = MAX_SURROUNDINGS.min(self.steps / STEPS_PER_RULE);
            let rules =
                program.around(program.heads(*rule).chain(self.reads.iter().copied()), limit)?;
            let excerpt = program.restricted(&rules);
            let opposed = |clause: &Clause| {
                let body = [&clause.body[..], &[Literal::positive(clause.head_atom()?.opposite())]]
                    .concat();
                Some(Clause { head: Head::False, body, ..clause.clone() })
            };
            let own = renumbered(&excerpt, &rules, None, *rule)?;
            // Refuted pairs too: they can clash on an input that another conflict breaks.
            let candidates =
                Candidates::find(&excerpt, &Selection::With([own].into_iter().collect()));
            let constrained = candidates
                .pairs()
                .filter(|pair| pair.constraint.is_some() && pair.rules.contains(&own))
                .flat_map(|pair| overlaps(&excerpt, pair));
            let constrained = constrained
                .filter(|overlap| !overlap.is_remainder())
                .map(|overlap| Clause::new(Head::False, overlap.literals, overlap.names));
            let clashes =
                program.clauses(*rule).iter().filter_map(opposed).chain(constrained).collect();
            Some(Surroundings { rule: own, program: excerpt, rules, clashes })
        };
        self.surroundings.get_or_init(find).as_ref()
    }

    fn effort(&self, edit: &Edit<'_>) -> usize {
        if self.stalled.get() && !edit.exact { split(self.steps, 8) } else { self.steps }
    }

    fn firing(&self, edit: &Edit<'_>, feedback: Option<&Program>) -> Safety {
        let safety = safety::firing(self.dispute, edit, feedback, self.effort(edit));
        // clingo is slow to start, so it is asked only about the proposals that come first.
        let worthwhile =
            safety == Safety::Undecided && edit.exact && edit.counts && feedback.is_none();
        let shown = || safety::fires_in_clingo(self.dispute, edit, &self.surroundings()?.rules);
        if worthwhile && shown() == Some(true) { Safety::Safe } else { safety }
    }

    fn assess(&self, edit: &Edit<'_>, rigour: Rigour) -> (Safety, Loss) {
        let RuleConflicts { program, rule, .. } = self.dispute;
        let firing = |feedback| match rigour {
            Rigour::Shape => Safety::Undecided,
            Rigour::Firing | Rigour::Search => self.firing(edit, feedback),
        };
        let heads: Vec<Key> = program.heads(*rule).collect();
        let is_read = heads.iter().any(|&key| !program.readers(key).is_empty());
        let may_loop = is_read || edit.reads.iter().any(|key| heads.contains(key));
        let changed = (may_loop || !edit.exact).then(|| self.surroundings()).flatten();
        let changed = changed
            .map(|around| (around, program.rewritten(&around.rules, *rule, edit.replacement)));
        let Some((around, after)) = &changed else {
            let safety = firing(None);
            return match (may_loop, edit.exact) {
                (true, _) => (safety.max(Safety::Undecided), Loss::Undecided),
                (false, true) => (safety, Loss::None),
                (false, false) => (safety, Loss::Undecided),
            };
        };

        let looping =
            |key: Key| may_loop && heads.iter().any(|&head| after.graph().on_one_cycle(head, key));
        let feedback = edit.reads.iter().any(|&key| looping(key));
        let unstratified = copies(after).flat_map(|copy| after.reads(copy)).any(looping)
            && heads.iter().any(|&head| after.graph().is_guessed(head));

        let keeps_answers = edit.exact && !feedback && !unstratified;
        let mut safety = firing(feedback.then_some(after));
        if rigour != Rigour::Search {
            let loss = if keeps_answers { Loss::None } else { Loss::Undecided };
            return (safety.max(Safety::Undecided), loss);
        }
        if feedback && safety != Safety::Unsafe(Hazard::NeverFires) {
            safety = safety.max(safety::odd_loop(self.dispute, edit, after, self.steps));
        }
        if is_read && !matches!(safety, Safety::Unsafe(_)) {
            // Behind an even loop the embedded tier is no longer exact.
            let is_ground =
                || after.rules().all(|rule| after.clauses(rule).iter().all(Clause::is_closed));
            let solver = self.dispute.solver.filter(|_| feedback && is_ground());
            safety = safety.max(safety::new_conflicts(
                [&around.program, after],
                solver,
                self.effort(edit),
            ));
        }
        if keeps_answers {
            return (safety, Loss::None);
        }
        let versions = Versions {
            before: &around.program,
            after,
            rule: around.rule,
            clashes: &around.clashes,
            looping: unstratified.then_some(&looping),
        };
        let loss = versions.loss(self.effort(edit));
        if safety == Safety::Undecided && matches!(loss, Loss::Undecided) {
            self.stalled.set(true);
        }
        (safety, loss)
    }
}
