//! Which predicates are derived, and which the input may give.

use super::{Kind, Program, RuleId, Usage};
use crate::program::logic::{Key, Layer, Predicate};

impl Program {
    pub fn is_derived(&self, key: Key) -> bool {
        self.definition(key).is_some_and(|definers| definers.derived)
    }

    pub fn is_input(&self, key: Key) -> bool {
        if key.layer() != Layer::Own {
            return true;
        }
        let own = self.definition(key);
        let context = &self.context;
        if context.closed.contains(&key) {
            false
        } else if context.declared.contains(&key) || context.given.contains(&key) {
            true
        } else if own.is_some_and(|own| own.ranged && !own.listed) {
            // Nobody who writes `step(0..n)` means `step(-1)`.
            false
        } else if own.is_some_and(|own| own.table) && context.runs.instances.is_none() {
            true
        } else if let Some(own) = own.filter(|own| own.derived) {
            let recursive = |rule: RuleId| {
                self.uses(rule)
                    .iter()
                    .any(|used| used.usage() == Usage::Positive && used.key() == key)
            };
            own.rules.iter().all(|&rule| self.kind(rule) == Kind::Fact || recursive(rule))
        } else {
            !self.is_derived(key.opposite())
                || self.readers(key).iter().any(|&rule| self.reads(rule).any(|read| read == key))
        }
    }

    /// Whether it is a fact that enters data. Such facts count as part of the input.
    pub fn is_data(&self, rule: RuleId) -> bool {
        self.kind(rule) == Kind::Fact
            && (self.entry(rule).tabular || self.source(rule).sample)
            && self.heads(rule).all(|key| self.is_input(key) || self.context.closed.contains(&key))
    }

    /// Whether neither sign is derived, so that a valid input keeps the predicate consistent.
    pub fn is_input_alone(&self, key: Key) -> bool {
        key.both_signs().iter().all(|&key| !self.is_derived(key))
    }

    /// Whether a statement that could not be read may derive the predicate.
    pub fn is_unreadable(&self, predicate: &Predicate) -> bool {
        self.context.unreadable.contains(&predicate.name)
    }
}
