//! The statements that an edit may make reject an input, each with the goals that say so.

use rustc_hash::FxHashSet;

use super::{Update, odd_loop};
use crate::analysis::conflict::{opposed_literals, overlaps_of};
use crate::analysis::report::{Finding, Rule, Status};
use crate::program::logic::{Atom, Clause, Key, Literal, Term};
use crate::program::{Kind, Program, RuleId};
use crate::prover::Goal;
use crate::syntax::ast::Naf;

/// A statement of the new version that rejects inputs.
pub(super) struct Check {
    pub rule: RuleId,
    /// All the rules whose bodies the goals are made of.
    pub rules: Vec<RuleId>,
    pub goals: Vec<Goal>,
    /// Whether it rejects an input only where one of the goals holds.
    pub is_complete: bool,
}

pub(super) struct Checks {
    pub open: Vec<Check>,
    /// The constraints that the change adds or edits. They are meant to reject inputs.
    pub intended: FxHashSet<RuleId>,
}

impl Checks {
    /// Leaves out what one of the `known` findings tells already.
    pub fn of(update: &Update<'_>, known: &[Finding]) -> Self {
        let new = update.programs[1];
        let is_constraint = |rule: &RuleId| acts_as_constraint(new, *rule);
        let readers = new.reading(&update.differing);
        let unchanged = readers.iter().copied().filter(|&rule| !update.is_added(rule));
        let constraints = unchanged.filter(is_constraint).filter(|&rule| {
            let passes_on =
                |clause: &Clause| sole_atom(clause).is_some_and(|atom| is_alarm(new, atom));
            !new.is_guessed(rule) && !new.clauses(rule).iter().all(passes_on)
        });
        let mut open: Vec<Check> =
            constraints.filter_map(|rule| of_constraint(update, rule, known)).collect();
        open.extend(odd_loop::checks(update));
        open.retain(|check| {
            let cited = Rule::of(new, check.rule);
            let failures =
                known.iter().filter(|own| own.failure().is_some() && own.status == Status::New);
            !failures.flat_map(|own| &own.statements).any(|own| own.is(&cited))
        });
        Self { open, intended: update.edits[1].iter().copied().filter(is_constraint).collect() }
    }
}

fn of_constraint(update: &Update<'_>, rule: RuleId, known: &[Finding]) -> Option<Check> {
    let new = update.programs[1];
    let cited = Rule::of(new, rule);
    let is_through_it = |own: &&Finding| {
        own.status == Status::New && own.constraint().is_some_and(|own| own.is(&cited))
    };
    let conflicts: Vec<&Finding> =
        known.iter().filter(is_through_it).filter(|own| own.is_live()).collect();
    if conflicts.iter().any(|own| own.blocks) {
        return None;
    }
    let clauses = new.clauses(rule);
    let mut check = Check { rule, rules: vec![rule], goals: Vec::new(), is_complete: true };
    // The team has accepted what two rules do to it, but not what one rule does alone.
    let is_accepted =
        conflicts.iter().any(|own| own.conflict().is_some_and(|own| own.data_against.is_none()));
    for clause in clauses.iter() {
        let ways = if is_accepted { opposed_literals(new, clause) } else { Vec::new() };
        if ways.is_empty() {
            check.goals.push(update.newly(Goal::of(clause)));
        }
        for &own in ways.iter().flat_map(|[(_, atom), _]| new.definers(atom.key())) {
            let sides = [&**new.clauses(own); 2];
            check.rules.push(own);
            check.goals.extend(
                overlaps_of(new, sides, Some(rule), |_| false)
                    .into_iter()
                    .filter(|own| !own.is_remainder())
                    .map(|own| Goal {
                        literals: own.literals,
                        names: own.names,
                        ..Goal::default()
                    }),
            );
        }
    }
    Some(check)
}

impl Update<'_> {
    /// The goal holds in the new version, and not in the old one on the same values. The old
    /// version's answer set implies that, and saying it has those atoms unfolded.
    pub(super) fn newly(&self, mut goal: Goal) -> Goal {
        let before = goal.clone().in_second(&|key| self.differs(key)).literals;
        goal.literals.push(Literal::absent(Vec::new(), before));
        goal
    }
}

/// A constraint, or a rule whose head is read only to forbid it.
fn acts_as_constraint(program: &Program, rule: RuleId) -> bool {
    let forbidden =
        |clause: &Clause| clause.head_atom().is_some_and(|head| is_alarm(program, head));
    match program.kind(rule) {
        Kind::Constraint => true,
        Kind::Normal => program.clauses(rule).iter().all(forbidden),
        Kind::Fact | Kind::Guess | Kind::Theory => false,
    }
}

fn sole_atom(clause: &Clause) -> Option<&Atom> {
    if let [Literal::Atom(Naf::Plain, atom)] = &*clause.body { Some(atom) } else { None }
}

/// Whether the atom is read only to forbid it outright, as `bad(P)` is by `:- bad(P).`
fn is_alarm(program: &Program, atom: &Atom) -> bool {
    let (mut open, mut seen) = (vec![atom], FxHashSet::<Key>::default());
    let mut is_forbidden = false;
    while let Some(atom) = open.pop().filter(|atom| program.is_derived(atom.key())) {
        let readers =
            program.readers(atom.key()).iter().flat_map(|&rule| program.clauses(rule).iter());
        for clause in readers.filter(|_| !seen.contains(&atom.key())) {
            match sole_atom(clause).filter(|read| covers(read, atom)).map(|_| clause.head_atom()) {
                None => return false,
                Some(None) => is_forbidden = true,
                Some(Some(head)) => open.push(head),
            }
        }
        seen.insert(atom.key());
    }
    is_forbidden
}

fn covers(read: &Atom, atom: &Atom) -> bool {
    let is_free = |(at, term): (usize, &Term)| {
        matches!(term, Term::Variable(_)) && !read.arguments[..at].contains(term)
    };
    read.key() == atom.key()
        && (read.arguments.iter().enumerate().all(is_free) || read.is_ground() && read == atom)
}
