//! Finds conflicts that were announced earlier in today's version.

use super::Followed;
use crate::analysis::change::Analysis;
use crate::analysis::conflict::{Form, Pair};
use crate::program::RuleId;

/// For each followed conflict, the rules of a program that stand for its two.
pub(super) struct Following {
    sides: Vec<[Vec<RuleId>; 2]>,
    is_known: Vec<bool>,
}

impl Following {
    pub fn new(analysis: &Analysis<'_>, followed: &[Followed]) -> Self {
        let program = analysis.program;
        let successors = |text: &String| {
            let earlier = program.of_text(text);
            let Some(rule) = earlier.rules().next() else { return Vec::new() };
            let alike = |&other: &RuleId| {
                let has_reads =
                    earlier.reads(rule).all(|key| program.reads(other).any(|read| read == key));
                has_reads
                    && analysis.form(other).extends(&Form::with_parameters(
                        &earlier.tree(rule),
                        program.parameters(other),
                    ))
            };
            earlier
                .heads(rule)
                .take(1)
                .flat_map(|key| program.definers(key))
                .copied()
                .filter(alike)
                .collect()
        };
        Self {
            is_known: followed.iter().map(|followed| followed.is_known).collect(),
            sides: followed
                .iter()
                .map(|followed| followed.rules.each_ref().map(successors))
                .collect(),
        }
    }

    /// Those to pair anew, whatever the change.
    pub fn rules(&self) -> impl Iterator<Item = RuleId> {
        let unknown = self.sides.iter().zip(&self.is_known).filter(|(_, is_known)| !**is_known);
        unknown.flat_map(|([one, _], _)| one).copied()
    }

    pub fn contains(&self, pair: Pair) -> bool {
        let [a, b] = pair.rules;
        self.sides.iter().any(|[one, other]| {
            one.contains(&a) && other.contains(&b) || one.contains(&b) && other.contains(&a)
        })
    }
}
