//! Which of the new names stands for which of those that are gone: the one in the same rules.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Symbol, rewrite, symbols};
use crate::analysis::conflict::Form;
use crate::analysis::limits::MAX_NAMESAKES;
use crate::program::logic::Name;
use crate::syntax;

/// Each symbol, in the order of the text, with the hashes of its rules, sorted. In those, it and
/// the other symbols that only this version has are blanked out.
type Contexts = IndexMap<Symbol, Vec<u64>>;

/// `own` are the symbols that only the old, and only the new `rules` have.
pub(super) fn pair_up(
    rules: &[Vec<&str>; 2],
    own: &[FxHashSet<Symbol>; 2],
) -> FxHashMap<Symbol, Name> {
    let [old, new] = [0, 1].map(|side| contexts(&rules[side], &own[side]));
    let mut names = FxHashMap::default();

    // Symbols that nothing tells apart are paired in order.
    let mut alike: FxHashMap<&[u64], Vec<usize>> = FxHashMap::default();
    for (at, contexts) in new.values().enumerate().rev() {
        alike.entry(contexts).or_default().push(at);
    }
    let mut unmatched = Vec::new();
    for (symbol, contexts) in &old {
        match alike.get_mut(&**contexts).and_then(Vec::pop).and_then(|at| new.get_index(at)) {
            Some((twin, _)) => _ = names.insert(symbol.clone(), twin.name.clone()),
            None => unmatched.push((symbol, contexts)),
        }
    }

    // The change may also edit some of a symbol's rules, but not most of them.
    let mut free: Vec<usize> = alike.into_values().flatten().collect();
    free.sort();
    for (symbol, contexts) in unmatched.into_iter().take(MAX_NAMESAKES) {
        let shared = |at: usize| {
            contexts.iter().filter(|context| new[free[at]].binary_search(context).is_ok()).count()
        };
        let best = (0..free.len().min(MAX_NAMESAKES)).rev().max_by_key(|&at| shared(at));
        if let Some(at) = best.filter(|&at| shared(at) * 2 > contexts.len())
            && let Some((twin, _)) = new.get_index(free.remove(at))
        {
            names.insert(symbol.clone(), twin.name.clone());
        }
    }
    names
}

fn contexts(rules: &[&str], own: &FxHashSet<Symbol>) -> Contexts {
    let mut contexts = Contexts::default();
    for rule in rules {
        let mut seen = FxHashSet::default();
        for symbol in symbols(rule).filter(|one| own.contains(one) && seen.insert(one.clone())) {
            let blanked = rewrite(rule, |other| {
                own.contains(other).then_some(if *other == symbol { "__this" } else { "__other" })
            });
            if let Some(tree) = syntax::rule(&blanked) {
                let form = Form::with_parameters(&tree, &[]).text;
                let seed = symbol.arity as u64 * 2 + u64::from(symbol.is_atom);
                contexts.entry(symbol).or_default().push(xxh3_64_with_seed(form.as_bytes(), seed));
            }
        }
    }
    contexts.values_mut().for_each(|hashes| hashes.sort());
    contexts
}
