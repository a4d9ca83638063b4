//! Keeps two rules apart by the features of their helpers, without reading any of them.
//!
//! Where `treat(P) :- high(P).` passes its head's arguments on to a helper with one rule, the two
//! heads have the same places. So what that rule's body says holds of `treat` too.

use smallvec::SmallVec;

use super::Pair;
use crate::analysis::limits::FEW_LITERALS;
use crate::program::logic::Key;
use crate::program::{Feature, Kind, Program, RuleId};
use crate::syntax::ast::Sign;

/// Whether the pair is sure to be refuted, if it conflicts at all.
pub(crate) fn is_apart_by_helpers(program: &Program, pair: Pair) -> bool {
    let context = &program.context;
    if pair.constraint.is_some() || context.incomplete || !context.unreadable.is_empty() {
        return false;
    }
    let [Some(one), Some(other)] = pair.rules.map(|rule| implied(program, rule)) else {
        return false;
    };
    one.iter().any(|own| other.iter().any(|feature| own.opposes(*feature)))
}

/// The features of its body and its helpers' bodies. `None` if they cannot be trusted, or are too
/// many to set each against each.
fn implied(program: &Program, rule: RuleId) -> Option<SmallVec<[Feature; 16]>> {
    let own = body_features(program, rule)?;
    let mut features: SmallVec<_> = own.clone().collect();
    for key in program.reads(rule).filter(|key| key.sign() == Sign::Positive) {
        if let &[helper] = program.definers(key)
            && program.kind(helper) == Kind::Normal
            && !program.is_input(key)
            && let Some(call) = Feature::of_call(key, program.text(helper))
            && own.clone().any(|feature| feature == call)
        {
            features.extend(body_features(program, helper).into_iter().flatten());
        }
    }
    Some(features)
}

fn body_features(program: &Program, rule: RuleId) -> Option<impl Iterator<Item = Feature> + Clone> {
    // A feature takes `-p` to exclude `p`, which a clash would undo.
    let is_consistent = |key: Key| key.sign() == Sign::Positive || program.is_input_alone(key);
    let is_trusted = program.source(rule).inherited.is_none()
        && program.uses(rule).len() <= FEW_LITERALS
        && program.reads(rule).all(is_consistent);
    is_trusted.then(|| program.features(rule).iter().copied().filter(|own| own.is_about_body()))
}
