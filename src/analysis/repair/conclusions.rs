//! What a proposal makes of a conflict's witness.

use crate::analysis::conflict::Pair;
use crate::analysis::verdict::Clash;
use crate::program::logic::Atom;
use crate::program::{Program, RuleId};
use crate::prover::{Fuel, Model, Premises, Recipe};

/// Which of the two literals of a clash still follow from its input, with the proposal.
pub(crate) fn conclusions(
    program: &Program,
    rule: RuleId,
    replacement: &str,
    pair: Pair,
    clash: &Clash,
    fuel: &Fuel,
) -> Option<Vec<Atom>> {
    let heads = pair
        .rules
        .iter()
        .flat_map(|&rule| program.heads(rule))
        .flat_map(|key| program.definers(key));
    let rules = program.grounds_of(&heads.copied().chain(pair.members()).collect::<Vec<_>>());
    let after = program.rewritten(&rules, rule, replacement);
    let recipe = Recipe::new(&after, after.rules().collect());
    let slice = Recipe { consistent: &|_| false, inputs: program, ..recipe }.slice([]);
    let model = Model::of(&slice, Premises::Loaded, &slice.as_input(&clash.input), fuel).ok()?;
    let mut following = Vec::new();
    for literal in &clash.literals {
        following.extend(model.decides(literal)?.then(|| literal.clone()));
    }
    Some(following)
}
