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
    fn cited(&mut self) -> Vec<&mut RuleId>;
}

impl Citing for Proof {
    fn cited(&mut self) -> Vec<&mut RuleId> {
        self.rules.iter_mut().chain(&mut self.fired).collect()
    }
}

impl Citing for Answer {
    fn cited(&mut self) -> Vec<&mut RuleId> {
        match self {
            Self::Proof(proof) => proof.cited(),
            Self::Unknown(Unknown::Broken(rules)) => rules.iter_mut().collect(),
            Self::Unknown(Unknown::Doubtful(Doubt::Elsewhere(rule) | Doubt::Entangled(rule))) => {
                vec![rule]
            }
            Self::Counterexample(_) | Self::Unknown(_) => Vec::new(),
        }
    }
}

impl Citing for Option<Proof> {
    fn cited(&mut self) -> Vec<&mut RuleId> {
        self.as_mut().map(Proof::cited).unwrap_or_default()
    }
}

impl Citing for Vec<Atom> {
    fn cited(&mut self) -> Vec<&mut RuleId> {
        Vec::new()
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
            for (rule, at) in found.cited().into_iter().zip(places) {
                *rule = slice.origins.get(at).copied().unwrap_or(*rule);
            }
            _ = self.fuel.spend(steps);
            return found;
        }
        let (mut found, steps) = (work(), before - self.fuel.left());
        let places: Option<Vec<usize>> =
            found.cited().into_iter().map(|own| slice.local(*own)).collect();
        if let Some(places) = places.filter(|_| steps >= STEPS_WORTH_KEEPING) {
            slice.memo.keep(key, &(&found, places, steps));
        }
        found
    }
}
