//! Answers a problem from the memo, where the same was asked before.

use std::hash::Hash;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::limits::STEPS_WORTH_KEEPING;
use super::{Answer, Doubt, Problem, Proof, Unknown};
use crate::program::logic::Atom;
use crate::program::{Fingerprint, RuleId};

/// A result that may name rules of the slice.
pub(super) trait Citing: Serialize + DeserializeOwned {
    fn cited(&mut self) -> &mut [RuleId];
}

impl Citing for Answer {
    fn cited(&mut self) -> &mut [RuleId] {
        match self {
            Self::Proof(Proof { rules }) | Self::Unknown(Unknown::Broken(rules)) => rules,
            Self::Unknown(Unknown::Doubtful(Doubt::Elsewhere(rule) | Doubt::Entangled(rule))) => {
                std::slice::from_mut(rule)
            }
            Self::Counterexample(_) | Self::Unknown(_) => &mut [],
        }
    }
}

impl Citing for Option<Proof> {
    fn cited(&mut self) -> &mut [RuleId] {
        self.as_mut().map_or(&mut [], |proof| &mut proof.rules)
    }
}

impl Citing for Vec<Atom> {
    fn cited(&mut self) -> &mut [RuleId] {
        &mut []
    }
}

impl Problem<'_> {
    /// It takes the same steps from the fuel either way, so nothing later can tell the difference.
    pub(super) fn memoised<T: Citing>(&self, work: impl FnOnce() -> T) -> T {
        let (slice, before) = (self.slice, self.fuel.left());
        let key = Fingerprint::by(|hasher| {
            (std::any::type_name::<T>(), slice.fingerprint(), self.strictness, before).hash(hasher);
            self.goals.iter().for_each(|goal| goal.hash_in_full(hasher));
            self.baselines.iter().for_each(|baseline| baseline.identity().hash(hasher));
        });
        if let Some((mut found, places, steps)) = slice.memo.recall::<(T, Vec<usize>, usize)>(key) {
            for (rule, at) in found.cited().iter_mut().zip(places) {
                *rule = slice.origins.get(at).copied().unwrap_or(*rule);
            }
            _ = self.fuel.spend(steps);
            return found;
        }
        let (mut found, steps) = (work(), before - self.fuel.left());
        let places: Option<Vec<usize>> =
            found.cited().iter().map(|&own| slice.local(own)).collect();
        if let Some(places) = places.filter(|_| steps >= STEPS_WORTH_KEEPING) {
            slice.memo.keep(key, &(&found, places, steps));
        }
        found
    }
}
