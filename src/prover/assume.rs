//! The `assume` line that rules out a witness with two values for one key.

use rustc_hash::FxHashSet;

use crate::program::logic::{Atom, Layer, Name, Term, Variable};
use crate::prover::slice::Slice;

/// For each predicate and column in which the input gives a key a second value, one such atom.
pub(crate) fn doubled_keys(
    slice: &Slice,
    input: &[Atom],
    constants: &FxHashSet<Name>,
) -> Vec<(Atom, usize)> {
    let made_up = |term: &Term| matches!(term, Term::Function(_, name, arguments) if arguments.is_empty() && !constants.contains(name));
    let mut doubled: Vec<(Atom, usize)> = Vec::new();
    // What is counted is meant to have many rows.
    let keyed = |atom: &&Atom| {
        atom.key().layer() != Layer::Part && !slice.counted.contains(&atom.key().in_own_layer())
    };
    for atom in input.iter().filter(keyed).take(64) {
        let arity = atom.arguments.len();
        // The first of several columns names the thing; it is not a value of it.
        for column in usize::from(arity > 1)..arity {
            let mut pattern = atom.arguments.clone();
            pattern[column] = Term::Variable(Variable(0));
            let facts = slice
                .definition(atom.key().in_own_layer())
                .facts
                .candidates(&pattern, 0)
                .map(|(row, _)| row);
            // Further rows of a plain list are new members, not second values.
            let others = input
                .iter()
                .filter(|other| other.key() == atom.key())
                .map(|other| &other.arguments)
                .chain(facts.take(if arity > 1 { 64 } else { 0 }));
            let mut rivals = others.filter(|row| {
                (0..arity).all(|at| (row[at] == atom.arguments[at]) != (at == column))
            });
            let known =
                doubled.iter().any(|(other, at)| other.key() == atom.key() && *at == column);
            if !known && (arity > 1 || !made_up(&atom.arguments[0])) && rivals.next().is_some() {
                doubled.push((atom.clone(), column));
            }
        }
    }
    doubled
}

pub(crate) fn assume_lines(
    slice: &Slice,
    input: &[Atom],
    constants: &FxHashSet<Name>,
) -> Vec<String> {
    let line = |(atom, column): (Atom, usize)| {
        let arity = atom.arguments.len();
        let with = |value: &str| {
            let argument = |at: usize| match at {
                _ if at == column => value.to_owned(),
                _ if arity == 2 => "P".to_owned(),
                _ => format!("K{}", at + 1),
            };
            format!(
                "{}({})",
                atom.predicate,
                (0..arity).map(argument).collect::<Vec<_>>().join(",")
            )
        };
        format!(":- {}, {}, A != B.", with("A"), with("B"))
    };
    doubled_keys(slice, input, constants).into_iter().map(line).collect()
}
