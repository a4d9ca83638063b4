//! Whether many repaired rules can still fire, asked of clingo in one grounding.
//!
//! An answer set in which a rule never stands back is one of the repaired program too. So the
//! question can be put to the program as it is, which all its rules share. The embedded engine
//! seldom finds such an answer set in a recursion, and never under a guess.

use std::collections::{BTreeMap, BTreeSet};

use super::yielder::{Yielder, resolved};
use super::{RuleConflicts, share_of_steps};
use crate::analysis::conflict::Pair;
use crate::analysis::limits::STEPS_PER_SLICED_RULE;
use crate::analysis::verdict::Cone;
use crate::program::logic::{Clause, Key, Literal};
use crate::program::{Program, RuleId};
use crate::prover::search::{Search, hold_somewhere};
use crate::prover::{Goal, Problem, Slice, Solver};

/// What is known of an ideal repair's firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Liveness {
    /// Nothing, and clingo may be asked about this rule alone.
    Unsought,
    /// It is taken to fire where only clingo could tell. The caller checks the [`Presumption`].
    Fires,
    /// No small input shows that, and there are too many to try them all.
    Unseen,
}

/// That a rule fires in some answer set in which none of its instances stands back.
pub(crate) struct Presumption {
    rule: RuleId,
    /// With its adversaries and their constraints.
    members: Vec<RuleId>,
    goals: Vec<Goal>,
}

/// Whether its body depends on its own head, so that one instance may need another to fire.
pub(super) fn is_recursive(program: &Program, rule: RuleId) -> bool {
    program.reads(rule).any(|read| {
        program.is_derived(read)
            && program.heads(rule).any(|head| program.graph().on_one_cycle(head, read))
    })
}

/// Whether the embedded engine is unlikely to see the rule fire.
pub(super) fn needs_clingo(program: &Program, rule: RuleId) -> bool {
    let is_guessed = |key: Key| {
        key.both_signs()
            .into_iter()
            .any(|key| program.is_derived(key) && program.graph().is_guessed(key))
    };
    // A constraint on what the rule reads can bring a guess into its slice.
    let is_near_guess = || {
        !program.guesses().is_empty()
            && program.clauses(rule).iter().any(|clause| clause.width() > 0)
            && Cone::new(
                program,
                vec![rule],
                program.reads(rule).chain(program.heads(rule)).collect(),
            )
            .predicates()
            .any(is_guessed)
    };
    program.is_guessed(rule) || is_recursive(program, rule) || is_near_guess()
}

impl Presumption {
    /// The rule stands back where all the literals of one of the `exceptions` hold.
    pub(super) fn new(
        dispute: &RuleConflicts<'_>,
        yielder: &Yielder<'_>,
        exceptions: &[Vec<Literal>],
    ) -> Self {
        let mut names = yielder.names.clone();
        let mut never = Vec::new();
        for own in &yielder.clauses {
            for exception in exceptions {
                let shift = |literal: &Literal| literal.shifted(names.len() as u32);
                let literals: Vec<Literal> = own.body.iter().chain(exception).map(shift).collect();
                let locals: BTreeSet<_> = literals.iter().flat_map(Literal::variables).collect();
                never.push(Literal::absent(locals.into_iter().collect(), literals));
                names.extend_from_slice(&yielder.names);
            }
        }
        let goal = |own: &Clause| {
            let body = [&own.body[..], &never].concat();
            let clause = Clause::new(own.head.clone(), body, names.clone());
            Goal::of(&resolved(dispute.program, &clause))
        };
        let members = dispute.pairs.iter().flat_map(Pair::members).chain([dispute.rule]).collect();
        Self { rule: dispute.rule, members, goals: yielder.clauses.iter().map(goal).collect() }
    }
}

/// One answer for each presumption about this program.
pub(crate) fn liveness(
    program: &Program,
    presumptions: &[&Presumption],
    solver: &dyn Solver,
) -> Vec<Liveness> {
    let mut answers = vec![Liveness::Unsought; presumptions.len()];
    if presumptions.is_empty() || solver.refusal().is_some() {
        return answers;
    }
    // The heads of one recursion rest on the same predicates, and share a slice.
    let mut by_slice: BTreeMap<BTreeSet<Key>, Vec<usize>> = BTreeMap::new();
    for (at, Presumption { members, .. }) in presumptions.iter().enumerate() {
        let used = members.iter().flat_map(|&rule| program.uses(rule)).map(|used| used.key());
        by_slice.entry(program.below(used).into_iter().collect()).or_default().push(at);
    }
    let slice = |(below, group): (&BTreeSet<Key>, &Vec<usize>)| {
        let anchor = vec![presumptions[group[0]].rule];
        let cone = Cone::new(program, anchor, below.iter().copied().collect());
        (cone.size() * STEPS_PER_SLICED_RULE <= share_of_steps(by_slice.len())).then_some(())?;
        let members = group.iter().flat_map(|&at| presumptions[at].members.iter().copied());
        Some(cone.slice(members)).filter(|slice| slice.has_variables)
    };
    let slices: Vec<Option<Slice>> = by_slice.iter().map(slice).collect();
    let asked = slices.iter().zip(by_slice.values()).flat_map(|(slice, group)| {
        slice.iter().flat_map(move |slice| group.iter().map(move |&at| (at, slice)))
    });
    let search = |(at, slice): (usize, _)| {
        (at, Search::of(&Problem::new(slice, presumptions[at].goals.clone()), &[]))
    };
    let (places, searches): (Vec<usize>, Vec<Search<'_>>) = asked.map(search).unzip();
    for (at, holds) in places.into_iter().zip(hold_somewhere(&searches, solver)) {
        answers[at] = match holds {
            Some(true) => Liveness::Fires,
            Some(false) => Liveness::Unsought,
            None => Liveness::Unseen,
        };
    }
    answers
}
