//! The SAT instance of one question: atoms over unknowns, claims about terms, and their assumptions.
//!
//! Every clause is true in each answer set that satisfies the goal, if an atom's variable is read
//! as "its terms are defined and it holds". So no model means no such answer set.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use crate::program::RuleId;
use crate::program::logic::{
    Absent, Atom, Key, Literal, Name, Substitution, Term, TheoryLiteral, Variable, is_possible,
};
use crate::prover::limits::{STEPS_PER_CONFLICT, SYMBOLS_PER_STEP};
use crate::prover::slice::{Premises, Trust};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Naf;

/// Variables below this are a clause's own, and stand for every value; the others are unknowns.
pub(super) const FIRST_UNKNOWN: u32 = 1 << 24;

pub(super) fn is_pattern(variable: Variable) -> bool {
    variable.0 < FIRST_UNKNOWN
}

pub(super) struct Node {
    pub atom: Atom,
    pub holds: Lit,
    /// `None` until it is unfolded; empty for an input.
    pub supports: Option<Vec<Support>>,
    /// How many instances lie between it and the goal.
    pub generation: usize,
}

/// One way for an atom to hold.
pub(super) struct Support {
    pub taken: Lit,
    /// The nodes that have to be derived first.
    pub premises: Vec<usize>,
}

/// Why a group of clauses holds. Each has a literal that is assumed, so that a proof names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Assumption {
    Goal,
    Rule(Option<RuleId>, Trust),
    /// The predicate holds only through these rules.
    Definition(Key),
    /// Its rules derive no number below a bound.
    Invariant(Key),
    Setting(Name),
}

#[derive(Default)]
struct Conflicts {
    left: usize,
}

impl Callbacks for Conflicts {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.left = self.left.saturating_sub(1);
    }

    fn stop(&self) -> bool {
        self.left == 0
    }
}

pub(super) struct Formula {
    solver: Solver<Conflicts>,
    truth: Lit,
    pub nodes: Vec<Node>,
    numbers: FxHashMap<Atom, usize>,
    pub by_key: FxHashMap<Key, Vec<usize>>,
    pub claims: Vec<(TheoryLiteral, Lit)>,
    claim_literals: FxHashMap<TheoryLiteral, Lit>,
    /// Each must have no instance while its literal holds.
    pub absences: Vec<(Absent, Lit)>,
    absence_literals: FxHashMap<Absent, Lit>,
    pub assumptions: Vec<(Assumption, Lit)>,
    assumption_literals: FxHashMap<Assumption, Lit>,
    /// The name that each unknown had in its rule.
    pub names: Vec<Name>,
    /// The generation of the nodes that are being made.
    pub generation: usize,
    /// The steps that its large terms add to each look at a model.
    bulk: usize,
    has_settings: bool,
    premises: Premises,
}

impl Formula {
    pub fn new(premises: Premises) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Conflicts::default());
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        let (nodes, numbers, by_key, claims, claim_literals) = Default::default();
        let (absences, absence_literals, assumptions, assumption_literals, names) =
            Default::default();
        Self {
            solver,
            truth,
            nodes,
            numbers,
            by_key,
            claims,
            claim_literals,
            absences,
            absence_literals,
            assumptions,
            assumption_literals,
            names,
            generation: 0,
            bulk: 0,
            has_settings: false,
            premises,
        }
    }

    /// False unless something forces it, which keeps models small.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::FALSE, true), true)
    }

    pub fn clause(&mut self, mut literals: Vec<Lit>) {
        self.solver.add_clause_reuse(&mut literals);
    }

    pub fn solve(&mut self, assumptions: &[Lit], fuel: &Fuel) -> Result<bool, OutOfFuel> {
        fuel.spend(4 + self.solver.num_vars() as usize / 4 + self.bulk)?;
        let allowed = fuel.left() / STEPS_PER_CONFLICT + 1;
        self.solver.cb_mut().left = allowed;
        let result = self.solver.solve_limited(assumptions);
        fuel.spend((allowed - self.solver.cb().left) * STEPS_PER_CONFLICT)?;
        if result == lbool::UNDEF { Err(OutOfFuel) } else { Ok(result == lbool::TRUE) }
    }

    /// In the last model; what is younger than that is false.
    pub fn is_true(&self, literal: Lit) -> bool {
        let value = self.solver.get_model().get(literal.var().idx() as usize) == Some(&lbool::TRUE);
        value == literal.sign()
    }

    /// Whether the last refutation needed this assumption.
    pub fn was_needed(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_var(assumption.var())
    }

    pub fn assume(&mut self, assumption: Assumption) -> Lit {
        if let Some(known) = self.assumption_literals.get(&assumption) {
            return *known;
        }
        let literal = self.fresh();
        self.assumption_literals.insert(assumption.clone(), literal);
        self.assumptions.push((assumption, literal));
        literal
    }

    pub fn rule(&mut self, origin: Option<RuleId>, trust: Trust) -> Lit {
        self.assume(Assumption::Rule(origin, trust))
    }

    pub fn has_unknowns(&self) -> bool {
        !self.names.is_empty() || self.has_settings
    }

    /// Notes the open constants in the terms. Unless they stay open, they take their defaults.
    fn note_settings(&mut self, terms: &[Term]) {
        let mut names = Vec::new();
        terms.iter().for_each(|term| {
            term.visit(&mut |term| {
                if let Term::Setting(name) = term {
                    names.push(name.clone())
                }
            })
        });
        self.has_settings |= !names.is_empty();
        for name in
            names.into_iter().filter(|_| self.premises != Premises::Certain).collect::<Vec<_>>()
        {
            self.assume(Assumption::Setting(name));
        }
    }

    pub fn find(&self, atom: &Atom) -> Option<usize> {
        self.numbers.get(atom).copied()
    }

    pub fn node(&mut self, atom: &Atom) -> usize {
        self.find(atom).unwrap_or_else(|| {
            self.note_settings(&atom.arguments);
            self.bulk += Term::size(&atom.arguments) / SYMBOLS_PER_STEP;
            let (number, holds) = (self.nodes.len(), self.fresh());
            self.numbers.insert(atom.clone(), number);
            self.by_key.entry(atom.key()).or_default().push(number);
            self.nodes.push(Node {
                atom: atom.clone(),
                holds,
                supports: None,
                generation: self.generation,
            });
            number
        })
    }

    pub fn atom(&mut self, atom: &Atom) -> Lit {
        let number = self.node(atom);
        self.nodes[number].holds
    }

    /// A literal that implies the claim.
    pub fn claim(&mut self, claim: TheoryLiteral) -> Lit {
        match &claim {
            TheoryLiteral::Differ(pairs)
                if pairs.iter().all(|[a, b]| a == b && !a.calculates()) =>
            {
                return !self.truth;
            }
            _ if claim.terms().iter().all(Term::is_value) => {
                return if is_possible([&claim]) { self.truth } else { !self.truth };
            }
            _ => {}
        }
        if let Some(known) = self.claim_literals.get(&claim) {
            return *known;
        }
        let literal = self.fresh();
        self.note_settings(claim.terms());
        self.claim_literals.insert(claim.clone(), literal);
        self.claims.push((claim, literal));
        literal
    }

    /// Gives each variable of the literals that is still a pattern a new unknown.
    pub fn skolemise<'l>(
        &mut self,
        literals: impl IntoIterator<Item = &'l Literal>,
        names: &[Name],
        bindings: &mut Substitution,
    ) {
        for variable in literals.into_iter().flat_map(Literal::variables) {
            if is_pattern(variable) && bindings.get(variable).is_none() {
                bindings.bind(variable, self.unknown(variable, names));
            }
        }
    }

    /// A new one, named after this variable.
    pub fn unknown(&mut self, variable: Variable, names: &[Name]) -> Term {
        self.names.push(names.get(variable.0 as usize).cloned().unwrap_or_default());
        Term::Variable(Variable(FIRST_UNKNOWN + self.names.len() as u32 - 1))
    }

    /// Makes the literal hold wherever `condition` does.
    pub fn require(&mut self, condition: Lit, literal: &Literal) {
        let mut parts: Vec<Lit> =
            TheoryLiteral::of(literal).into_iter().map(|claim| self.claim(claim)).collect();
        match literal {
            Literal::Atom(Naf::Not, atom) => {
                parts.push(!self.atom(atom));
                parts.extend(
                    calculated(&atom.arguments)
                        .map(|term| self.claim(TheoryLiteral::Defined(term))),
                );
            }
            Literal::Atom(_, atom) | Literal::Call(atom) => parts.push(self.atom(atom)),
            Literal::Absent(absent) => parts.push(self.absence(absent)),
            _ => {}
        }
        parts.into_iter().for_each(|part| self.clause(vec![!condition, part]));
    }

    fn absence(&mut self, absent: &Absent) -> Lit {
        if let Some(known) = self.absence_literals.get(absent) {
            return *known;
        }
        let literal = self.fresh();
        self.absence_literals.insert(absent.clone(), literal);
        if absent.locals.is_empty() {
            let mut clause = vec![!literal];
            absent.literals.iter().for_each(|part| self.failing(part, &mut clause));
            self.clause(clause);
        } else {
            self.absences.push((absent.clone(), literal));
        }
        literal
    }

    /// Adds to a clause the ways in which the literal can fail.
    pub fn failing(&mut self, literal: &Literal, clause: &mut Vec<Lit>) {
        for claim in TheoryLiteral::of(literal) {
            let TheoryLiteral::Compare(relation, sides) = claim else { continue };
            self.undefined(&sides, clause);
            clause.push(self.claim(TheoryLiteral::Compare(relation.negated(), sides)));
        }
        match literal {
            Literal::Atom(Naf::Not, atom) => {
                clause.push(self.atom(atom));
                self.undefined(&atom.arguments, clause);
            }
            Literal::Atom(_, atom) | Literal::Call(atom) => clause.push(!self.atom(atom)),
            Literal::Absent(absent) => {
                let (present, mut bindings) = (self.fresh(), Substitution::default());
                self.skolemise(&absent.literals, &[], &mut bindings);
                absent
                    .literals
                    .iter()
                    .for_each(|part| self.require(present, &bindings.literal(part)));
                clause.push(present);
            }
            Literal::Unreadable => clause.push(self.truth),
            _ => {}
        }
    }

    pub fn undefined(&mut self, terms: &[Term], clause: &mut Vec<Lit>) {
        clause.extend(calculated(terms).map(|term| self.claim(TheoryLiteral::Undefined(term))));
    }
}

pub(super) fn calculated(terms: &[Term]) -> impl Iterator<Item = Term> {
    terms.iter().filter(|term| term.calculates()).cloned()
}
