//! Constraints that stand for conflicts: `:- K, L, <conditions>.`

use crate::program::logic::{Atom, Clause, Key, Literal};
use crate::program::{Kind, Program, RuleId};
use crate::syntax::ast::Naf;

/// Whether the rule can be one side of a conflict through a constraint.
pub(super) fn is_eligible(program: &Program, rule: RuleId) -> bool {
    matches!(program.kind(rule), Kind::Fact | Kind::Normal) && !program.is_guessed(rule)
}

/// Whether the constraint reads two derived literals, as one that stands for conflicts does.
pub(super) fn may_oppose(program: &Program, constraint: RuleId) -> bool {
    program.reads(constraint).filter(|key| program.is_derived(*key)).count() >= 2
}

/// The ways to read a constraint as `:- K, L, <conditions>.`, by the places of K and L in its
/// body. There is none if no two rules could conflict through it.
pub(crate) fn opposed_literals<'c>(
    program: &Program,
    constraint: &'c Clause,
) -> Vec<[(usize, &'c Atom); 2]> {
    let derived = |atom: &Atom| program.is_derived(atom.key());
    let positive: Vec<(usize, &Atom)> = (constraint.body.iter().enumerate())
        .filter_map(|(at, literal)| match literal {
            Literal::Atom(Naf::Plain, atom) if derived(atom) => Some((at, atom)),
            _ => None,
        })
        .collect();
    if positive.len() < 2 {
        return Vec::new();
    }
    let varies = |atom: &Atom| derived(atom) && !program.graph().is_fixed(atom.key());
    let varying = constraint.reads().into_iter().filter(|atom| varies(atom)).count();
    let eligible = |key: Key| {
        program.definers(key).iter().copied().filter(|&rule| is_eligible(program, rule)).take(2)
    };
    let mut ways = Vec::new();
    for (index, k) in positive.iter().enumerate().filter(|_| varying <= 2) {
        for l in &positive[index + 1..] {
            let rest_is_fixed = usize::from(varies(k.1)) + usize::from(varies(l.1)) == varying;
            if rest_is_fixed
                && eligible(k.1.key()).any(|one| eligible(l.1.key()).any(|other| one != other))
            {
                ways.push([*k, *l]);
            }
        }
    }
    ways
}
