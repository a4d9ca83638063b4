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
        let is_recursive = component.iter().any(|key| slice.strata().recursive.contains_key(key));
        let mut is_due = true;
        while is_due {
            is_due = rules().filter(|rule| weaken(rule, &mut bounds)).count() > 0 && is_recursive;
        }
    }
    bounds
}

/// Drops the bounds of each argument below which the rule may derive something. Answers whether
/// there was one.
fn weaken(rule: &Rule, bounds: &mut LowerBounds) -> bool {
    let (clause, mut weakened) = (rule.clause(), false);
    let Some(head) = clause.head_atom() else { return false };
    for (position, term) in head.arguments.iter().enumerate() {
        while let Some(&start) = bounds.get(&head.key()).and_then(|own| own.get(position)?.first())
            && may_be_below(term, start, &clause.body, bounds)
        {
            bounds.entry(head.key()).and_modify(|own| own[position] = &own[position][1..]);
            weakened = true;
        }
    }
    weakened
}

fn may_be_below(term: &Term, start: i32, body: &[Literal], bounds: &LowerBounds) -> bool {
    if term.is_rigid() {
        return term.satisfies(Relation::Less, &Term::Number(start));
    }
    let bounded = || {
        let atoms = body.iter().filter_map(|literal| match literal {
            Literal::Atom(Naf::Plain, atom) => {
                Some(atom.arguments.iter().zip(bounds.get(&atom.key())?))
            }
            _ => None,
        });
        atoms.flatten().filter_map(|(term, starts)| Some((term, *starts.first()?)))
    };
    if bounded().any(|(own, least)| own == term && least >= start) {
        return false;
    }
    // Most arguments are variables that the rule only passes on, which takes no theory to see.
    let is_calculated = |variable| {
        body.iter().any(|literal| {
            let is_compared = matches!(literal, Literal::Compare(..) | Literal::Within(_));
            literal
                .terms()
                .iter()
                .any(|own| own.mentions(variable) && (is_compared || own.is_operation()))
        })
    };
    if matches!(term, Term::Variable(variable) if !is_calculated(*variable)) {
        return true;
    }
    let compared = |term: &Term, relation, bound| {
        TheoryLiteral::Compare(relation, [term.clone(), Term::Number(bound)])
    };
    let known = bounded().filter(|(own, _)| !own.is_rigid());
    let known = known.map(|(own, least)| compared(own, Relation::GreaterEqual, least));
    let claims = body.iter().flat_map(TheoryLiteral::of).chain(known);
    is_possible(&Vec::from_iter(claims.chain([compared(term, Relation::Less, start)])))
}
