//! Puts the data's own names, and its sorts of values, in the place of a witness's made-up ones.

use std::collections::BTreeMap;

use super::Question;
use crate::program::logic::{Atom, Term};
use crate::prover::limits::FEW;
use crate::prover::sorts::{self, Place, Sorts};
use crate::prover::{Fuel, OutOfFuel, Witness};

impl Question<'_> {
    pub(super) fn familiarise(&self, witness: &mut Witness, fuel: &Fuel) -> Result<(), OutOfFuel> {
        if !witness
            .input
            .iter()
            .flat_map(|atom| &atom.arguments)
            .any(|term| term.any(&mut |it| self.is_new(it)))
        {
            return Ok(());
        }
        let sorts = self.slice.sorts_with(std::slice::from_ref(self.goal));
        for (sort, strangers) in self.strangers(&sorts, &witness.input) {
            let own = candidates(&sorts, sort, &strangers, &witness.input);
            // All at once keeps their order. One at a time saves what can be saved.
            let mut ordered = own.clone();
            ordered.truncate(strangers.len());
            ordered.sort_by(Term::compare);
            let together = strangers.iter().zip(&ordered).collect();
            let singly =
                strangers.iter().flat_map(|old| own.iter().map(move |new| vec![(old, new)]));
            for names in [together].into_iter().chain(singly) {
                let input = renamed(&sorts, sort, &names, &witness.input);
                let doubled = |input: &[Atom]| self.doubled_keys(input).len();
                if input != witness.input
                    && doubled(&input) <= doubled(&witness.input)
                    && let Some(better) = self.check(input, witness.premises, fuel)?
                {
                    *witness = better;
                }
            }
        }
        self.minimise(witness, fuel)
    }

    /// Whether the search may have made the term up.
    fn is_new(&self, term: &Term) -> bool {
        match term {
            Term::Function(_, name, all) => all.is_empty() && !self.slice.constants.contains(name),
            _ => matches!(term, Term::Number(_)),
        }
    }

    /// For each sort, the input's made-up names, and its numbers where the data has only names.
    fn strangers(&self, sorts: &Sorts, input: &[Atom]) -> BTreeMap<Place, Vec<Term>> {
        let mut strangers: BTreeMap<Place, Vec<Term>> = BTreeMap::new();
        for atom in input {
            sorts::visit_arguments(atom, &mut |term, place| {
                let Some(sort) = sorts.at(place) else { return };
                let fits = match term {
                    Term::Number(_) => sort.has_numbers() || sort.values.is_empty(),
                    _ => {
                        sort.values.contains(term) || sort.values.is_empty() && !sort.has_numbers()
                    }
                };
                if !fits && self.is_new(term) {
                    strangers.entry(sorts.root(place)).or_default().push(term.clone());
                }
            });
        }
        for terms in strangers.values_mut() {
            terms.sort_by(Term::compare);
            terms.dedup();
        }
        strangers
    }
}

/// The sort's own values, and then new ones of their kind.
fn candidates(sorts: &Sorts, sort: Place, strangers: &[Term], input: &[Atom]) -> Vec<Term> {
    let mut own: Vec<Term> = sorts.values(sort).collect();
    let mut largest = 0;
    for term in own.iter().chain(input.iter().flat_map(|atom| &atom.arguments)) {
        term.visit(&mut |term| {
            largest = if let Term::Number(n) = term { largest.max(*n) } else { largest }
        });
    }
    let is_numeric = sorts.at(sort).is_some_and(sorts::Sort::has_numbers)
        && own.iter().all(|value| matches!(value, Term::Number(_)));
    let is_text = matches!(own.first(), Some(Term::String(_)));
    own.truncate(FEW.max(strangers.len()));
    for (at, stranger) in (1..).zip(strangers) {
        if is_numeric {
            own.extend([at, largest.saturating_add(at)].map(Term::Number));
        } else if is_text {
            own.push(Term::String(stranger.named(&[]).to_string().into()));
        }
    }
    own
}

/// The input with these values replaced, wherever they stand for the sort.
fn renamed(sorts: &Sorts, sort: Place, names: &[(&Term, &Term)], input: &[Atom]) -> Vec<Atom> {
    let rename = |atom: &Atom| {
        let mut places = Vec::new();
        sorts::visit_arguments(atom, &mut |_, place| places.push(sorts.root(place)));
        // Both walks take a ground atom's terms in the same order, and only leaves are replaced.
        let mut places = places.into_iter();
        atom.rewrite(&mut |term| {
            let is_of_sort = places.next() == Some(sort);
            names.iter().find(|(old, _)| is_of_sort && *old == term).map(|(_, new)| (*new).clone())
        })
    };
    input.iter().map(rename).collect()
}
