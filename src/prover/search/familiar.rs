//! An abduced input in the values that the program and its instances use.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::program::logic::{Atom, Term};
use crate::prover::Slice;
use crate::prover::limits::FEW;
use crate::prover::sorts::{self, Place, Sorts};

/// The atoms with a value of its sort for each constant that was made up, where the sort has one.
/// Which of them have to differ is not known, so each atom comes in a few ways.
pub(super) fn familiar(atoms: &[Atom], slice: &Slice, sorts: &Sorts) -> Vec<Atom> {
    let mut strangers: IndexMap<Term, Place> = IndexMap::new();
    for atom in atoms {
        sorts::visit_arguments(atom, &mut |term, place| {
            if let Term::Function(_, name, arguments) = term
                && arguments.is_empty()
                && !slice.constants.contains(name)
            {
                strangers.entry(term.clone()).or_insert(sorts.root(place));
            }
        });
    }
    let values = |&place: &Place| -> IndexSet<Term> {
        let bounds = sorts.at(place).into_iter().flat_map(|sort| &sort.bounds);
        sorts.values(place).chain(bounds.copied().map(Term::Number)).collect()
    };
    let values: Vec<IndexSet<Term>> = strangers.values().map(values).collect();
    // The n-th stranger of a sort takes the value number `first + n * stride`.
    let renamed = |(first, stride): (usize, usize)| {
        let mut counts: FxHashMap<Place, usize> = FxHashMap::default();
        let mut own: FxHashMap<&Term, &Term> = FxHashMap::default();
        for ((stranger, place), values) in strangers.iter().zip(&values) {
            let count = counts.entry(*place).or_default();
            let at = (first + *count * stride).checked_rem(values.len());
            own.extend(at.map(|at| (stranger, &values[at])));
            *count += 1;
        }
        atoms.iter().map(move |atom| atom.rewrite(&mut |term| own.get(term).copied().cloned()))
    };
    [(0, 0)].into_iter().chain((0..FEW).map(|first| (first, 1))).flat_map(renamed).collect()
}
