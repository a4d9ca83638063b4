//! A hash of all that the embedded engine reads of a slice and of goals.

use std::hash::{Hash, Hasher};

use super::{Rule, Slice};
use crate::program::logic::{Literal, Term};
use crate::program::{Fingerprint, RuleId};
use crate::prover::Goal;

impl Slice {
    /// Rules count by their order alone, so two versions or two programs can have the same.
    pub(in crate::prover) fn fingerprint(&self) -> Fingerprint {
        *self.derived.fingerprint.get_or_init(|| {
            Fingerprint::by(|hasher| {
                for key in self.keys() {
                    let own = self.definition(key);
                    (key, &own.name, own.input, own.consistent, own.unreadable).hash(hasher);
                    (own.facts.rows.len(), own.rules().count()).hash(hasher);
                }
                self.rules().for_each(|rule| self.hash_rule(rule, hasher));
                (self.incomplete, self.size, self.has_variables, &self.samples).hash(hasher);
                (sorted(&self.defaults), sorted(&self.arities)).hash(hasher);
                (sorted(&self.counted), sorted(&self.constants)).hash(hasher);
            })
        })
    }

    /// The rule's number among the slice's own.
    pub(in crate::prover) fn local(&self, rule: RuleId) -> Option<usize> {
        self.origins.binary_search(&rule).ok()
    }

    fn hash_rule(&self, rule: &Rule, hasher: &mut impl Hasher) {
        (rule.origin.map(|origin| self.local(origin)), rule.trust, rule.clause()).hash(hasher);
        hash_aggregates(&rule.clause().body, hasher);
    }
}

impl Goal {
    pub(in crate::prover) fn hash_in_full(&self, hasher: &mut impl Hasher) {
        (&self.literals, &self.names, &self.shown).hash(hasher);
        hash_aggregates(&self.literals, hasher);
    }
}

/// An aggregate's own hash is its name, which tells it apart only within one version.
fn hash_aggregates(literals: &[Literal], hasher: &mut impl Hasher) {
    for literal in literals {
        literal.visit_terms(&mut |term| {
            if let Term::Aggregate(aggregate, globals) = term {
                for element in aggregate.instance(globals, crate::prover::print::FIRST_LOCAL) {
                    (aggregate.function, &element.tuple, &element.literals).hash(hasher);
                }
            }
        });
    }
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}
