//! Whether added literals make an instance of a rule depend on itself.
//!
//! The search follows atoms, not predicates, so a loop that leads to another fluent or to an
//! earlier step is none.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::assess::{Trial, copies};
use crate::analysis::conflict::contradictory;
use crate::program::Program;
use crate::program::logic::{Atom, Clause, Literal, Name, Substitution, Term};
use crate::prover::Fuel;
use crate::syntax::ast::{Naf, Relation};

/// Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loop {
    None,
    /// If there is one, it passes an even number of negations.
    Even,
    Undecided,
    Odd,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Parity {
    Even,
    Odd,
    /// The way leads through an aggregate, which may count up or down.
    Either,
}

/// An argument of an atom that is no greater than one of the head that depends on it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Bound {
    of_head: usize,
    argument: usize,
    is_strict: bool,
}

/// What holds of an atom that the head depends on. There are finitely many of these.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Dependency {
    pattern: Atom,
    parity: Parity,
    bounds: Vec<Bound>,
}

/// The last step of a way to a dependency.
struct Step<'c> {
    /// The number of the step before it.
    from: Option<usize>,
    clause: &'c Clause,
    atom: &'c Atom,
    /// Whether the way has come back to the head once, at an instance that cannot be its own.
    has_passed: bool,
}

impl Trial<'_> {
    pub fn closed_loop(&self) -> Loop {
        let own = self.dispute.program.clauses(self.dispute.rule);
        let fuel = Fuel::new(self.ration.for_draft(self.draft));
        let closed_by = |copy: &Clause| {
            let mut added = copy.clone();
            added.body.retain(|literal| {
                matches!(literal, Literal::Compare(..))
                    || !own.iter().any(|own| own.body.contains(literal))
            });
            added.aggregated.retain(|atom| self.draft.reads.contains(&atom.key()));
            search(&self.after, &added, &fuel, self.ration.steps).unwrap_or(Loop::Undecided)
        };
        let copies = copies(&self.after).filter(|_| self.has_feedback);
        copies
            .flat_map(|copy| self.after.clauses(copy).iter())
            .map(closed_by)
            .max()
            .unwrap_or(Loop::None)
    }
}

/// `added` is a copy of the rule, without the atoms of the rule's own body. Once a loop may be odd,
/// one that surely is gets sought for only so many `steps`.
fn search(program: &Program, added: &Clause, fuel: &Fuel, steps: usize) -> Option<Loop> {
    let head = added.head_atom()?;
    let same = |at| Bound { of_head: at, argument: at, is_strict: false };
    let bounds = (0..head.arguments.len()).map(same).collect();
    let start = Dependency { pattern: pattern(head), parity: Parity::Even, bounds };
    let first = |(next, atom)| (next, Step { from: None, clause: added, atom, has_passed: false });
    let mut open: VecDeque<(Dependency, Step<'_>)> =
        start.through(added).into_iter().map(first).collect();
    let (mut taken, mut seen, mut closed) = (Vec::new(), FxHashSet::default(), Loop::None);
    while let Some((at, mut step)) = open.pop_front() {
        let is_earlier = at.bounds.iter().any(|own| own.is_strict && own.argument == own.of_head);
        if at.pattern.key() == head.key() && at.pattern.may_meet(head) && !is_earlier {
            if !step.has_passed {
                let closing = step.closing(&taken, head)?;
                fuel.spend(closing.len()).ok()?;
                step.has_passed = contradictory(&closing, |_| false);
            }
            closed = closed.max(match at.parity {
                Parity::Even => Loop::Even,
                Parity::Odd if !step.has_passed => return Some(Loop::Odd),
                // Another way to the same atom, or a second round, may still close it.
                Parity::Odd | Parity::Either => Loop::Undecided,
            });
        }
        if closed == Loop::Undecided && fuel.spent() > steps {
            break;
        }
        if !program.graph().on_one_cycle(head.key(), at.pattern.key()) || !seen.insert(at.clone()) {
            continue;
        }
        let (from, has_passed) = (Some(taken.len()), step.has_passed);
        taken.push(step);
        let rules = program.definers(at.pattern.key()).iter();
        for clause in rules.flat_map(|&rule| program.clauses(rule).iter()) {
            fuel.spend(1).ok()?;
            for (next, atom) in at.through(clause) {
                fuel.spend(4).ok()?;
                open.push_back((next, Step { from, clause, atom, has_passed }));
            }
        }
    }
    Some(closed)
}

impl Step<'_> {
    /// What makes each head on the way equal to the atom that led to it and the last atom equal to
    /// `head`, with those rules' comparisons.
    fn closing(&self, taken: &[Self], head: &Atom) -> Option<Vec<Literal>> {
        let way: Vec<&Self> =
            std::iter::successors(Some(self), |own| taken.get(own.from?)).collect();
        let (mut equations, mut width, mut last) = (Vec::new(), 0, None::<Atom>);
        for step in way.into_iter().rev() {
            equations.extend(comparisons(step.clause, width));
            if let Some(last) = last {
                let is_open = |one: &Literal| !one.terms().iter().all(Term::is_value);
                equations.extend(
                    last.equations(&step.clause.head_atom()?.shifted(width)).filter(is_open),
                );
            }
            last = Some(step.atom.shifted(width));
            width += step.clause.width();
        }
        equations.extend(last?.equations(head));
        Some(equations)
    }
}

impl Dependency {
    /// The body's atoms, if the clause can derive this one.
    fn through<'c>(&self, clause: &'c Clause) -> Vec<(Self, &'c Atom)> {
        let mut bindings = Substitution::default();
        let Some(head) = clause.head_atom().filter(|head| {
            head.key() == self.pattern.key()
                && head.may_meet(&self.pattern)
                && bindings.unify_arguments(&self.pattern, head, &|_| true, &mut Vec::new())
        }) else {
            return Vec::new();
        };
        let mut reads: Vec<_> =
            clause.aggregated.iter().map(|atom| (atom, Parity::Either)).collect();
        clause.body.iter().for_each(|literal| atoms(literal, self.parity, &mut reads));
        let comparisons = comparisons(clause, 0);
        let next = |(atom, parity): (&'c Atom, Parity)| {
            let mut bounds = Vec::new();
            for (argument, term) in atom.arguments.iter().enumerate() {
                for bound in &self.bounds {
                    let order = is_below(term, &head.arguments[bound.argument], &comparisons);
                    let is_strict = order.map(|is_strict| is_strict || bound.is_strict);
                    bounds.extend(is_strict.map(|is_strict| Bound {
                        argument,
                        is_strict,
                        ..*bound
                    }));
                }
            }
            bounds.sort();
            bounds.dedup();
            let general = atom.rewrite(&mut |term| term.is_operation().then(anything));
            (Self { pattern: pattern(&bindings.atom(&general)), parity, bounds }, atom)
        };
        reads.into_iter().map(next).collect()
    }
}

fn atoms<'l>(literal: &'l Literal, parity: Parity, found: &mut Vec<(&'l Atom, Parity)>) {
    let flipped = match parity {
        Parity::Even => Parity::Odd,
        Parity::Odd => Parity::Even,
        Parity::Either => Parity::Either,
    };
    match literal {
        Literal::Atom(naf, atom) => {
            found.push((atom, if *naf == Naf::Not { flipped } else { parity }))
        }
        Literal::Absent(absent) => {
            absent.literals.iter().for_each(|own| atoms(own, flipped, found))
        }
        _ => {}
    }
}

fn comparisons(clause: &Clause, base: u32) -> Vec<Literal> {
    let compares = |literal: &&Literal| matches!(literal, Literal::Compare(..));
    clause.body.iter().filter(compares).map(|literal| literal.shifted(base)).collect()
}

/// Whether `term` is strictly below `other`; `None` if it may be above.
fn is_below(term: &Term, other: &Term, comparisons: &[Literal]) -> Option<bool> {
    let [(base, offset), (other_base, other_offset)] =
        [term, other].map(|own| own.as_offset().unwrap_or((own, 0)));
    if base == other_base {
        return (offset <= other_offset).then_some(offset < other_offset);
    }
    let never = |relation| {
        let claim = Literal::compare(term.clone(), relation, other.clone());
        contradictory(&[comparisons, &[claim]].concat(), |_| false)
    };
    let is_compared =
        comparisons.iter().any(|own| own.terms().iter().any(|own| own.any(&mut |own| own == base)));
    (is_compared && never(Relation::Greater)).then(|| never(Relation::GreaterEqual))
}

fn anything() -> Term {
    Term::Setting(Name::default())
}

/// The symbols of the arguments, and of their arguments: `holds(on(lamp),_)`.
fn pattern(atom: &Atom) -> Atom {
    fn cut(term: &Term, depth: u8) -> Term {
        match term {
            Term::Function(sign, name, arguments) if depth > 0 => {
                let arguments = arguments.iter().map(|own| cut(own, depth - 1)).collect();
                Term::Function(*sign, name.clone(), arguments)
            }
            _ if term.is_rigid() && term.children().is_empty() => term.clone(),
            _ => anything(),
        }
    }
    atom.rewrite(&mut |term| Some(cut(term, 2)))
}
