//! Input facts that would complete a clash among the things that the program already knows.
//!
//! In a large domain, made-up constants seldom satisfy a body: they would need a dozen facts each.

use super::Case;
use crate::analysis::conflict::{Overlap, overlaps};
use crate::program::logic::{Atom, Literal};
use crate::program::{Program, RuleId};
use crate::prover::embedded::Model;
use crate::prover::limits::STEPS_WITH_VARIABLES;
use crate::prover::slice::{Premises, Recipe};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Naf;

const MAX_INSTANCES: usize = 12;

/// For each case, some atoms to search among.
pub(super) fn seeds(program: &Program, cases: &[Case]) -> Vec<Vec<Atom>> {
    let mut rules: Vec<RuleId> = cases.iter().flat_map(|case| &case.rules).copied().collect();
    rules.sort();
    rules.dedup();
    let slice = Recipe { consistent: &|_| false, ..Recipe::new(program, rules) }.slice([]);
    let model = Model::of(&slice, Premises::Loaded, &[], &Fuel::full()).ok();
    let of_case = |case: &Case| {
        let fuel = Fuel::new(STEPS_WITH_VARIABLES);
        let overlap = overlaps(program, case.pair).into_iter().next()?;
        missing(program, model.as_ref()?, &overlap, &fuel).ok()
    };
    cases.iter().map(|case| of_case(case).unwrap_or_default()).collect()
}

/// Keeps as much of the two bodies as the program's own facts satisfy, and gives the inputs left.
fn missing(
    program: &Program,
    model: &Model<'_>,
    overlap: &Overlap,
    fuel: &Fuel,
) -> Result<Vec<Atom>, OutOfFuel> {
    let mut kept: Vec<Literal> = overlap
        .literals
        .iter()
        .filter(|literal| matches!(literal, Literal::Compare(..) | Literal::Within(_)))
        .cloned()
        .collect();
    let mut atoms: Vec<&Atom> = overlap
        .literals
        .iter()
        .filter_map(
            |literal| if let Literal::Atom(Naf::Plain, atom) = literal { Some(atom) } else { None },
        )
        .collect();
    atoms.sort_by_key(|atom| program.is_input(atom.key()));
    let mut wanted = Vec::new();
    for atom in atoms {
        kept.push(Literal::positive(atom.clone()));
        if model.sketches(&kept, &[], 1, fuel)?.is_empty() {
            kept.pop();
            wanted.extend(program.is_input(atom.key()).then(|| atom.clone()));
        }
    }
    let sketches = model.sketches(&kept, &wanted, MAX_INSTANCES, fuel)?;
    Ok(sketches.into_iter().flatten().filter(Atom::is_ground).collect())
}
