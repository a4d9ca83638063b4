//! The predicates and the pairs that edited rules can bear on.

use rustc_hash::FxHashSet;

use crate::analysis::conflict::Selection;
use crate::program::logic::Key;
use crate::program::{Kind, Program, RuleId};

/// The unsigned predicates that depend on these rules of `[old, new]`.
pub(super) fn upwards(programs: [&Program; 2], rules: &[Vec<RuleId>; 2]) -> FxHashSet<Key> {
    spread(programs, heads(programs, rules), |_, _| Vec::new())
}

/// The rules of each version whose pairs may get another verdict from these, or from other facts
/// for these predicates.
pub(super) fn affected(
    programs: [&Program; 2],
    rules: &[Vec<RuleId>; 2],
    keys: &[Key],
) -> [Selection; 2] {
    // What removes answer sets bears on all that it reads, and on whatever reads that.
    let removes = |program: &Program, rule: RuleId| match program.kind(rule) {
        Kind::Constraint | Kind::Guess => true,
        Kind::Fact => false,
        Kind::Normal | Kind::Theory => {
            program.heads(rule).any(|key| is_heeded(programs, key)) && program.is_guessed(rule)
        }
    };
    let read_to_remove = |program: &Program, rules: &mut dyn Iterator<Item = &RuleId>| {
        let removing = rules.filter(|&&rule| removes(program, rule));
        Vec::from_iter(program.below(removing.flat_map(|&rule| program.reads(rule))))
    };
    let mut open = [&heads(programs, rules), keys].concat();
    for (program, rules) in programs.into_iter().zip(rules) {
        open.extend(read_to_remove(program, &mut rules.iter()));
    }
    // A clash removes answer sets as a constraint does, so the other rules for a head count too.
    let reached = spread(programs, open, |program, keys| {
        let mut rules = keys.iter().flat_map(|&key| {
            let definers = key.both_signs().into_iter().flat_map(|key| program.definers(key));
            definers.chain(program.constraints_on(key))
        });
        read_to_remove(program, &mut rules)
    });
    [0, 1].map(|side| {
        let program = programs[side];
        let readers = program.reading(&reached).into_iter();
        // Whether a rule can conflict through a constraint depends on the other rules for its head.
        let constraints = reached.iter().flat_map(|&key| program.constraints_on(key));
        Selection::With(readers.chain(constraints.chain(&rules[side]).copied()).collect())
    })
}

fn heads(programs: [&Program; 2], rules: &[Vec<RuleId>; 2]) -> Vec<Key> {
    let sides = programs.into_iter().zip(rules);
    sides.flat_map(|(program, rules)| rules.iter().flat_map(|&rule| program.heads(rule))).collect()
}

/// Adds what depends on the predicates in either version, and what `also` gives for them.
fn spread(
    programs: [&Program; 2],
    mut open: Vec<Key>,
    also: impl Fn(&Program, &FxHashSet<Key>) -> Vec<Key>,
) -> FxHashSet<Key> {
    let mut reached: FxHashSet<Key> = FxHashSet::default();
    loop {
        let fresh: FxHashSet<Key> =
            open.drain(..).map(Key::unsigned).filter(|key| !reached.contains(key)).collect();
        if fresh.is_empty() {
            return reached;
        }
        reached.extend(&fresh);
        for program in programs {
            let readers = program.reading(&fresh).into_iter();
            let heads: Vec<Key> = readers.flat_map(|rule| program.heads(rule)).collect();
            if !heads.is_empty() {
                open.extend(program.above(heads));
            }
            open.extend(also(program, &fresh));
        }
    }
}

/// Whether either version reads the predicate, or can give its opposite.
fn is_heeded(programs: [&Program; 2], key: Key) -> bool {
    programs.iter().any(|program| {
        !program.definers(key.opposite()).is_empty()
            || program.context.declared.contains(&key.opposite())
            || !program.readers(key).is_empty()
    })
}
