//! What a proposal makes of a conflict's witness.

use crate::analysis::conflict::Pair;
use crate::analysis::verdict::Clash;
use crate::program::logic::Atom;
use crate::program::{Program, RuleId};
use crate::prover::{Budget, Model, Reading, Recipe, Slice, Standing};

/// Which of the two literals of a clash still follow from its input, with the proposal.
pub(crate) fn conclusions(
    program: &Program,
    rule: RuleId,
    replacement: &str,
    pair: Pair,
    clash: &Clash,
    budget: &Budget,
) -> Option<Vec<String>> {
    let heads = pair
        .rules
        .iter()
        .flat_map(|&rule| program.heads(rule))
        .flat_map(|key| program.definers(key));
    let rules = program.grounds_of(&heads.copied().chain(pair.members()).collect::<Vec<_>>());
    let after = program.rewritten(&rules, rule, replacement);
    let recipe = Recipe {
        predicates: Vec::new(),
        rules: after.rules().collect(),
        standing: &|_, _| Some(Standing::Certain),
        consistent: &|_| false,
        is_input: &|key| program.is_input(key),
        apart: &|_| false,
    };
    let slice = Slice::new(&after, &recipe, [].into_iter(), budget).ok()?;
    let model = Model::of(&slice, Reading::Loaded, &slice.as_input(&clash.input), budget).ok()?;
    let mut following = Vec::new();
    for literal in &clash.literals {
        following.extend(model.decides(&Atom::from_relaxed(literal)?)?.then(|| literal.clone()));
    }
    Some(following)
}
