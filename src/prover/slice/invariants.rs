//! Least values of arguments, by induction on the derivation: a count of steps starts somewhere.
//!
//! An unfolding alone would follow `on(T) :- on(T-1)` into the negative numbers for ever.

use rustc_hash::FxHashMap;

use super::{Rule, Slice};
use crate::program::logic::{Key, Literal, Term, TheoryLiteral, is_possible};
use crate::syntax::ast::{Naf, Relation};

/// Where people start to count, the stronger bound first.
const STARTS: [i32; 2] = [1, 0];

/// For each argument of a predicate, the bounds that no fact or rule has been found to break.
pub(super) type LowerBounds = FxHashMap<Key, Vec<&'static [i32]>>;

/// Takes every bound to hold, and drops those that some rule breaks until none does.
pub(super) fn lower_bounds(slice: &Slice) -> LowerBounds {
    let mut bounds = LowerBounds::default();
    for key in slice.keys().into_iter().filter(|_| !slice.incomplete) {
        let definition = slice.definition(key);
        let of_facts = |position: usize| {
            let is_broken = |start: &i32| {
                let mut values = definition.facts.rows.iter().map(|(row, _)| &row[position]);
                values.any(|value| value.satisfies(Relation::Less, &Term::Number(*start)))
            };
            &STARTS[STARTS.partition_point(is_broken)..]
        };
        if !definition.input && !definition.unreadable {
            bounds
                .insert(key, (0..slice.general_atom(key).arguments.len()).map(of_facts).collect());
        }
    }
    for component in &slice.strata().components {
        let rules = || component.iter().flat_map(|&key| slice.definition(key).rules());
        while rules().filter(|rule| weaken(rule, &mut bounds)).count() > 0 {}
    }
    bounds
}

/// Drops the strongest bound of each argument in which the rule may derive less. Answers whether
/// there was one.
fn weaken(rule: &Rule, bounds: &mut LowerBounds) -> bool {
    let compared = |term: &Term, relation, starts: &[i32]| {
        Some(TheoryLiteral::Compare(relation, [term.clone(), Term::Number(*starts.first()?)]))
    };
    let mut known = Vec::new();
    for literal in &rule.clause().body {
        known.extend(TheoryLiteral::of(literal));
        if let Literal::Atom(Naf::Plain, atom) = literal {
            let arguments =
                atom.arguments.iter().zip(bounds.get(&atom.key()).into_iter().flatten());
            known.extend(
                arguments
                    .filter_map(|(term, starts)| compared(term, Relation::GreaterEqual, starts)),
            );
        }
    }
    let Some(head) = rule.clause().head_atom() else { return false };
    let mut weakened = false;
    for (term, starts) in
        head.arguments.iter().zip(bounds.get_mut(&head.key()).into_iter().flatten())
    {
        let below = compared(term, Relation::Less, starts);
        if below.is_some_and(|below| is_possible(known.iter().chain([&below]))) {
            (*starts, weakened) = (&starts[1..], true);
        }
    }
    weakened
}
