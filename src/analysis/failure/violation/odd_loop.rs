//! Loops through an odd number of negations. One rejects an input on which an atom depends on
//! itself along it, and nothing else settles the atoms on the way.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Update;
use super::checks::Check;
use crate::analysis::conflict::contradictory;
use crate::analysis::limits::{MAX_LOOP_GOALS, MAX_LOOP_LITERALS, MAX_LOOP_TURNS};
use crate::program::logic::{Atom, Clause, Key, Literal, Substitution};
use crate::program::{Kind, Program, RuleId, Usage, components};
use crate::prover::Goal;
use crate::syntax::ast::{Naf, Relation};

/// Rules in a row, each of which derives an atom that the one before it reads.
#[derive(Clone)]
struct Walk {
    rules: Vec<RuleId>,
    /// What must hold for them to pass the dependency on.
    goal: Goal,
    start: Atom,
    end: Atom,
    is_odd: bool,
}

/// One for each component with an odd loop that the change reaches, above nothing that is guessed.
pub(super) fn checks(update: &Update<'_>) -> Vec<Check> {
    let new = update.programs[1];
    let signed = update.differing.iter().flat_map(|key| key.both_signs());
    let mut keys: Vec<Key> = signed.filter(|&key| new.is_derived(key)).collect();
    keys.sort();
    let rules = |key: Key| new.definers(key).iter().copied();
    let check = |keys: Vec<Key>| {
        let inside: FxHashSet<Key> = keys.iter().copied().collect();
        let own = || keys.iter().flat_map(|&key| rules(key));
        let uses = || own().flat_map(|rule| new.uses(rule));
        let negates =
            uses().any(|used| used.usage() == Usage::Guarded && inside.contains(&used.key()));
        let guesses = || {
            own().any(|rule| new.kind(rule) == Kind::Guess)
                || uses()
                    .any(|used| !inside.contains(&used.key()) && new.graph().is_guessed(used.key()))
        };
        (negates && !guesses()).then(|| of_component(update, own(), &inside))?
    };
    let reads = |key| rules(key).flat_map(|rule| new.reads(rule));
    components(&keys, reads).into_iter().filter_map(check).collect()
}

/// Tries the shortest walks first. The goals are likely inputs, and no proof rests on them.
fn of_component(
    update: &Update<'_>,
    rules: impl Iterator<Item = RuleId>,
    inside: &FxHashSet<Key>,
) -> Option<Check> {
    let new = update.programs[1];
    let mut open: VecDeque<Walk> = VecDeque::new();
    for rule in rules {
        let walks = new.clauses(rule).iter().flat_map(|clause| Walk::through(rule, clause, inside));
        open.extend(walks.filter(|walk| walk.is_odd));
    }
    let mut loops: Vec<Walk> = Vec::new();
    let size = |walk: &Walk| walk.goal.literals.len();
    let mut walked: usize = open.iter().map(size).sum();
    while let Some(walk) = open.pop_front().filter(|_| loops.len() < MAX_LOOP_GOALS) {
        let closes = walk.is_odd && walk.end.key() == walk.start.key();
        let closed = closes.then(|| walk.clone().joined(&walk.end, &walk.start)).flatten();
        loops.extend(closed.filter(|own| !contradictory(&own.goal.literals, |_| false)));
        if walked < MAX_LOOP_LITERALS {
            open.extend(walk.continued(new, inside).into_iter().inspect(|own| walked += size(own)));
        }
    }
    let mut rules: Vec<RuleId> = loops.iter().flat_map(|walk| &walk.rules).copied().collect();
    let rule = *rules.iter().find(|&&rule| update.is_added(rule)).or(rules.first())?;
    rules.sort();
    rules.dedup();
    let goal = |walk: Walk| match walk.rules.iter().any(|&rule| update.is_added(rule)) {
        true => walk.goal,
        false => update.newly(walk.goal),
    };
    Some(Check { rule, rules, goals: loops.into_iter().map(goal).collect(), is_complete: false })
}

impl Walk {
    /// From the clause's head to each atom of the component that it reads. The slice has no rule
    /// of the loop, so `not` of that atom says that nothing else derives it.
    fn through(rule: RuleId, clause: &Clause, inside: &FxHashSet<Key>) -> Vec<Self> {
        let step = |(at, literal): (usize, &Literal)| {
            let (naf, end) = match literal {
                Literal::Atom(naf, atom) if inside.contains(&atom.key()) => (*naf, atom.clone()),
                _ => return None,
            };
            let mut goal = Goal::of(clause);
            goal.literals[at] = Literal::Atom(Naf::Not, end.clone());
            let start = clause.head_atom()?.clone();
            Some(Self { rules: vec![rule], goal, start, end, is_odd: naf == Naf::Not })
        };
        clause.body.iter().enumerate().filter_map(step).collect()
    }

    fn continued(&self, program: &Program, inside: &FxHashSet<Key>) -> Vec<Self> {
        let width = self.goal.names.len() as u32;
        let extended = |step: Self| {
            let mut walk = Self { end: step.end.shifted(width), ..self.clone() };
            walk.is_odd ^= step.is_odd;
            walk.rules.extend(step.rules);
            walk.goal.names.extend(step.goal.names);
            walk.goal.literals.extend(step.goal.literals.iter().map(|own| own.shifted(width)));
            walk.joined(&self.end, &step.start.shifted(width))
        };
        let turns = |rule: &RuleId| self.rules.iter().filter(|own| *own == rule).count();
        let rules =
            program.definers(self.end.key()).iter().filter(|own| turns(own) < MAX_LOOP_TURNS);
        let steps = rules.flat_map(|&rule| {
            program.clauses(rule).iter().flat_map(move |clause| Self::through(rule, clause, inside))
        });
        steps.filter(|step| step.start.may_meet(&self.end)).filter_map(extended).collect()
    }

    /// The walk on which the two atoms are one, if they can be.
    fn joined(mut self, one: &Atom, other: &Atom) -> Option<Self> {
        let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
        let unifies =
            one.key() == other.key() && bindings.unify_arguments(one, other, &|_| true, &mut rest);
        unifies.then_some(())?;
        let equations = rest.into_iter().map(|[a, b]| Literal::compare(a, Relation::Equal, b));
        self.goal.literals.extend(equations);
        self.goal.literals.iter_mut().for_each(|literal| bindings.update(literal));
        (self.start, self.end) = (bindings.atom(&self.start), bindings.atom(&self.end));
        Some(self)
    }
}
