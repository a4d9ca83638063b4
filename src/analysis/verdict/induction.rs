//! Induction on the step: a pair that clashes only after an earlier clash is never the first.
//!
//! Some clash is the first, and its pair is not refuted this way. So an input that a clash breaks
//! still has a live conflict, as long as every way to clash is a pair that is judged.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cone::Cone;
use super::judgement::Refutation;
use crate::analysis::conflict::Pair;
use crate::program::logic::{Atom, Clause, Head, Key, Literal, Term, TheoryLiteral, is_possible};
use crate::program::{Kind, Program, RuleId};
use crate::prover::{Goal, Problem, Slice};
use crate::syntax::ast::Relation;

/// What may be assumed of the steps before a pair's own.
pub(super) struct Induction<'a> {
    slice: &'a Slice,
    timeline: Timeline<'a>,
    /// Bodies that hold at no earlier step: an atom with its opposite, and those of constraints.
    hypotheses: Vec<(Option<RuleId>, Clause)>,
}

/// Which argument is the step, for unsigned predicates that depend on the pair's heads.
#[derive(Clone)]
struct Timeline<'a> {
    program: &'a Program,
    cone: &'a Cone<'a>,
    positions: FxHashMap<Key, usize>,
    /// Whether some rule reads a step before its head's.
    advances: bool,
}

impl<'a> Induction<'a> {
    pub fn of(
        program: &'a Program,
        cone: &'a Cone<'a>,
        slice: &'a Slice,
        pair: Pair,
    ) -> Option<Self> {
        (pair.constraint.is_none() && !slice.incomplete).then_some(())?;
        // Every pair of the component has to come to the same steps.
        let component = cone.component();
        let root = slice.general_atom(*component.first()?);
        let mut hypotheses = Vec::new();
        for &key in &component {
            let (signs, atom) = (key.both_signs(), slice.general_atom(key));
            let is_given = |key: Key| program.is_input(key) || !program.definers(key).is_empty();
            let is_unchecked = |key: Key| {
                program.is_input(key)
                    || program.definers(key).iter().any(|&rule| program.kind(rule) == Kind::Guess)
            };
            let is_contested = signs.into_iter().all(is_given);
            if slice.definition(key).unreadable
                || is_contested && signs.into_iter().any(is_unchecked)
            {
                return None;
            }
            // Instances are found from the first atom, so each sign takes its turn.
            for atom in [atom.opposite(), atom].into_iter().filter(|_| is_contested) {
                let names = vec!["".into(); atom.arguments.len()];
                let both = [atom.clone(), atom.opposite()].map(Literal::positive);
                hypotheses.push((None, Clause::new(Head::False, both.into(), names)));
            }
        }
        let empty = Timeline { program, cone, positions: FxHashMap::default(), advances: false };
        let mut timeline = empty.with(&root, |timeline| timeline.advances)?;
        for (rule, clause) in cone.constraints_over_time() {
            let mut timed = clause.reads().into_iter().filter(|atom| cone.is_above(atom.key()));
            if let Some(wider) =
                timed.try_fold(timeline.clone(), |own, atom| own.with(atom, |_| true))
            {
                timeline = wider;
                hypotheses.push((Some(rule), clause.clone()));
            }
        }
        Some(Self { slice, timeline, hypotheses })
    }

    /// Proves that none of the goals of a clash holds at the first step at which anything fails.
    pub fn refute(&self, goals: &[Goal], spend: &dyn Fn(usize)) -> Option<Refutation> {
        let prove = |goals: Vec<Goal>| {
            let problem = Problem::new(self.slice, goals);
            let proof = problem.prove();
            spend(problem.fuel.spent());
            proof
        };
        let prove_with = |constraints: &[RuleId]| {
            let first = |goal: &Goal| {
                let mut first =
                    self.assuming(goal, self.timeline.step(goal.shown.first()?)?, constraints);
                first.literals.extend(goal.shown.iter().cloned().map(Literal::positive));
                Some(first)
            };
            prove(goals.iter().map(first).collect::<Option<_>>()?)
        };
        let mut needed: Vec<RuleId> =
            self.hypotheses.iter().filter_map(|(rule, _)| *rule).collect();
        needed.dedup();
        let mut proof = prove_with(&needed)?;
        for at in (0..needed.len()).rev() {
            let fewer = [&needed[..at], &needed[at + 1..]].concat();
            if let Some(shorter) = prove_with(&fewer) {
                (needed, proof) = (fewer, shorter);
            }
        }
        // Where something fails on every input, the program is broken, and that refutes nothing.
        let is_broken =
            prove(vec![self.assuming(&Goal::default(), &Term::Supremum, &needed)]).is_some();
        proof.rules.extend(needed);
        (!is_broken).then(|| Refutation { inductive: true, ..Refutation::of(proof) })
    }

    /// The goal, with no clash before `now`, and none of these constraints violated before it.
    fn assuming(&self, goal: &Goal, now: &Term, constraints: &[RuleId]) -> Goal {
        let mut goal = goal.clone();
        for (rule, clause) in &self.hypotheses {
            if rule.is_none_or(|rule| constraints.contains(&rule)) {
                let absent = self.timeline.never_before(clause, now, goal.names.len() as u32);
                goal.literals.extend(absent);
                goal.names.extend_from_slice(&clause.names);
            }
        }
        goal
    }
}

impl Timeline<'_> {
    fn step<'t>(&self, atom: &'t Atom) -> Option<&'t Term> {
        atom.arguments.get(*self.positions.get(&atom.key().unsigned())?)
    }

    /// The same with a step for the atom's predicate: its last argument that can be one.
    fn with(&self, atom: &Atom, is_good: impl Fn(&Self) -> bool) -> Option<Self> {
        (0..atom.arguments.len()).rev().find_map(|position| {
            let mut timeline = self.clone();
            timeline.assign(atom.key().unsigned(), position)?;
            is_good(&timeline).then_some(timeline)
        })
    }

    /// Fails unless no rule for the predicate, or for those that it reads, looks at a later step.
    fn assign(&mut self, key: Key, position: usize) -> Option<()> {
        if self.positions.contains_key(&key) {
            return Some(());
        }
        self.positions.insert(key, position);
        let (program, cone) = (self.program, self.cone);
        let rules = key.both_signs().into_iter().flat_map(|key| program.definers(key));
        for clause in rules.flat_map(|&rule| program.clauses(rule).iter()) {
            let Some(head) = clause.head_atom().filter(|head| head.key().unsigned() == key) else {
                continue;
            };
            let never = |step: &Term, relation: Relation| {
                let compared = TheoryLiteral::Compare(
                    relation,
                    [step.clone(), head.arguments[position].clone()],
                );
                let body: Vec<_> = clause.body.iter().flat_map(TheoryLiteral::of).collect();
                !is_possible(body.iter().chain([&compared]))
            };
            for atom in clause.reads().into_iter().filter(|atom| cone.is_above(atom.key())) {
                let is_not_later = |step: &Term| never(step, Relation::Greater);
                self.assign(atom.key().unsigned(), atom.arguments.iter().rposition(is_not_later)?)?;
                let step = self.step(atom).filter(|step| is_not_later(step))?;
                self.advances = self.advances || never(step, Relation::GreaterEqual);
            }
        }
        Some(())
    }

    /// Says that the clause's body has no instance whose steps all lie before `now`.
    fn never_before(&self, clause: &Clause, now: &Term, first_variable: u32) -> Option<Literal> {
        let mut literals: Vec<Literal> =
            clause.body.iter().map(|literal| literal.shifted(first_variable)).collect();
        let own: FxHashSet<_> = literals.iter().flat_map(Literal::variables).collect();
        for atom in clause.reads().into_iter().filter(|atom| self.cone.is_above(atom.key())) {
            let step = self.step(&atom.shifted(first_variable))?.clone();
            // A step that is local to a condition or an aggregate may be any step.
            let is_local = step.any(
                &mut |term| matches!(term, Term::Variable(variable) if !own.contains(variable)),
            );
            literals
                .push((!is_local).then(|| Literal::compare(step, Relation::Less, now.clone()))?);
        }
        let mut locals: Vec<_> = own.into_iter().collect();
        locals.sort();
        Some(Literal::absent(locals, literals))
    }
}
