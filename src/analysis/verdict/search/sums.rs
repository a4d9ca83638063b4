//! Sums that bind a variable. clingo grounds one for each value that it can take, and every input
//! atom with a large weight can double those.

use rustc_hash::FxHashSet;

use crate::program::logic::{Atom, Clause, Key, Term};
use crate::program::{Program, RuleId};
use crate::syntax::ast::{self, Aggregate, AggregateFunction, BodyLiteral, Relation};

/// Sums of numbers up to this coincide too often to multiply.
const MAX_LIGHT: u32 = 24;

pub(super) struct Sums<'p> {
    clauses: Vec<&'p Clause>,
    /// The unsigned predicates that they depend on.
    summed: FxHashSet<Key>,
}

impl<'p> Sums<'p> {
    pub fn of(program: &'p Program, rules: &[RuleId]) -> Self {
        let binding = rules.iter().filter(|&&rule| binds_sum(program, rule));
        let clauses: Vec<&Clause> =
            binding.flat_map(|&rule| program.clauses(rule).iter()).collect();
        let summed =
            program.below(clauses.iter().flat_map(|clause| &clause.aggregated).map(Atom::key));
        Self { clauses, summed }
    }

    pub fn is_in(&self, clause: &Clause) -> bool {
        self.clauses.contains(&clause)
    }

    pub fn reads(&self, atom: &Atom) -> bool {
        self.summed.contains(&atom.key().in_own_layer().unsigned())
    }

    pub fn is_heavy(&self, atom: &Atom) -> bool {
        let mut is_large =
            |term: &Term| matches!(term, Term::Number(n) if n.unsigned_abs() > MAX_LIGHT);
        self.reads(atom) && atom.arguments.iter().any(|term| term.any(&mut is_large))
    }
}

/// Whether the rule has an aggregate such as `S = #sum { ... }`.
fn binds_sum(program: &Program, rule: RuleId) -> bool {
    let binds = |aggregate: &Aggregate<'_>| {
        matches!(aggregate.function, Some(AggregateFunction::Sum | AggregateFunction::SumPlus))
            && aggregate
                .guards
                .iter()
                .any(|guard| matches!(guard, (Relation::Equal, ast::Term::Variable(_))))
    };
    program.clauses(rule).iter().any(|clause| !clause.aggregated.is_empty())
        && program.tree(rule).body.iter().any(|(literal, _)| matches!(literal, BodyLiteral::Aggregate(_, aggregate) if binds(aggregate)))
}
