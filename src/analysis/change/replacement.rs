//! Whether a conflict only takes the place of old ones: its pair clashes nowhere that they did not.

use crate::analysis::conflict::{Pair, overlaps};
use crate::analysis::verdict::{Comparison, Cone, clash};
use crate::program::logic::{Atom, Clause, Key, Literal, Substitution, Variable};
use crate::program::{Program, RuleId};
use crate::prover::{Answer, Goal, Recipe};
use crate::syntax::ast::Relation;

/// For each rule of a new pair, the old rule that it replaces; `None` where it is the old rule,
/// perhaps with literals added.
pub(super) type Replaced = [Option<RuleId>; 2];

/// Is there no valid input on which the pair clashes, and none of the old pairs on the same atoms?
///
/// What depends on the pair's own heads is read as in the new version. Whether the change has
/// widened the conflict through those is another question.
pub(super) fn clashes_only_where(versions: &Comparison<'_>, pair: Pair, olds: &[Replaced]) -> bool {
    let Comparison { new, old, .. } = *versions;
    let above = new.above(pair.rules.iter().flat_map(|&rule| new.heads(rule)));
    let is_defined = |key: Key| key.both_signs().iter().any(|&key| !new.definers(key).is_empty());
    let differs = |key: Key| (versions.differs)(key) && !(above.contains(&key) && is_defined(key));

    let replaced: Vec<RuleId> = olds.iter().flatten().flatten().copied().collect();
    let read: Vec<Key> = replaced.iter().flat_map(|&rule| old.reads(rule)).collect();
    // A constraint can bring in the heads, and with them consistent no pair would clash at all.
    let consistent = &|key: Key| !above.contains(&key);
    let before = Recipe { inputs: new, consistent, ..Recipe::new(old, old.grounds_of(&replaced)) };
    let roots = pair.members().flat_map(|rule| new.reads(rule)).chain(old.below(read));
    let clauses = pair.members().flat_map(|rule| new.clauses(rule).iter());
    let clauses = clauses.chain(replaced.iter().flat_map(|&rule| old.clauses(rule).iter()));
    let slice = Cone::new(new, pair.rules.to_vec(), roots.collect())
        .with_recipe(|now| now.beside(&before, &differs, clauses));

    let overlaps = overlaps(new, pair);
    let mut problem = clash(&slice, &overlaps);
    for goal in &mut problem.goals {
        olds.iter().for_each(|rules| deny(goal, old, rules, &differs));
    }
    matches!(problem.solve(), Answer::Proof(_))
}

/// Adds to the goal that these old rules do not all fire for its heads.
fn deny(goal: &mut Goal, old: &Program, rules: &Replaced, differs: &dyn Fn(Key) -> bool) {
    let first = goal.names.len() as u32;
    let mut ways: Vec<Vec<Literal>> = vec![Vec::new()];
    for (rule, head) in rules.iter().zip(&goal.shown) {
        let Some(rule) = *rule else { continue };
        let bodies = old.clauses(rule).iter().filter_map(|clause| {
            let body = Goal::of(clause).in_second(differs).literals;
            let base = goal.names.len() as u32;
            goal.names.extend_from_slice(&clause.names);
            firing(clause, &body, head, base)
        });
        let bodies: Vec<Vec<Literal>> = bodies.collect();
        let joined = |way: &Vec<Literal>| {
            Vec::from_iter(bodies.iter().map(|body| [&way[..], body].concat()))
        };
        ways = ways.iter().flat_map(joined).collect();
    }
    for literals in ways {
        let mut locals: Vec<Variable> = literals.iter().flat_map(Literal::variables).collect();
        locals.retain(|variable| variable.0 >= first);
        locals.sort();
        locals.dedup();
        goal.literals.push(Literal::absent(locals, literals));
    }
}

/// What must hold for the clause to give this atom. Its own variables start at `base`.
fn firing(clause: &Clause, body: &[Literal], atom: &Atom, base: u32) -> Option<Vec<Literal>> {
    let head = clause.head_atom().filter(|head| head.key() == atom.key())?.shifted(base);
    let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
    bindings
        .unify_arguments(atom, &head, &|variable| variable.0 >= base, &mut rest)
        .then_some(())?;
    let equations = rest.into_iter().map(|[a, b]| Literal::compare(a, Relation::Equal, b));
    let mut literals: Vec<Literal> =
        body.iter().map(|literal| literal.shifted(base)).chain(equations).collect();
    literals.iter_mut().for_each(|literal| bindings.update(literal));
    Some(literals)
}
