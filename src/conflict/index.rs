//! Joins two lists of rules on their features, so that no step compares all with all.
//!
//! The lists are split again and again on the question that separates most pairs of a sample.

use rustc_hash::FxHashMap;

use crate::program::{Feature, Program, RuleId};

/// So many pairs are quicker to test than to split.
const FEW: usize = 64;
const SAMPLE: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub rule: RuleId,
    pub features: &'a [Feature],
    /// Whether its body's features can be trusted. They were taken without knowing of a
    /// parameter that the file inherits from the one that includes it.
    body_known: bool,
}

impl<'a> Item<'a> {
    pub fn of_rule(program: &'a Program, rule: RuleId) -> Self {
        Self {
            rule,
            features: program.features(rule),
            body_known: program.source(rule).inherited.is_none(),
        }
    }

    pub fn with_features(rule: RuleId, features: &'a [Feature]) -> Self {
        Self { rule, features, body_known: true }
    }
}

pub(super) struct Index<'p>(pub &'p Program);

impl Index<'_> {
    fn counts(&self, item: &Item<'_>, feature: Feature) -> bool {
        if feature.is_about_body() {
            item.body_known
        } else {
            !self.0.context.open_answers.contains(&feature.answer())
        }
    }

    fn answer(&self, item: &Item<'_>, question: u64) -> Option<u32> {
        let feature = item.features.iter().find(|feature| feature.question() == question)?;
        self.counts(item, *feature).then(|| feature.answer())
    }

    /// The questions that the two answer differently.
    fn disputes<'s>(
        &'s self,
        one: &'s Item<'_>,
        other: &'s Item<'_>,
    ) -> impl Iterator<Item = u64> + 's {
        let disputed = move |own: &&Feature| {
            let opposed = |feature: &Feature| {
                feature.question() == own.question()
                    && feature != *own
                    && self.counts(other, *feature)
            };
            other.features.iter().any(opposed) && self.counts(one, **own)
        };
        one.features.iter().take(256).filter(disputed).map(|feature| feature.question())
    }

    pub fn apart(&self, one: &Item<'_>, other: &Item<'_>) -> bool {
        self.disputes(one, other).next().is_some()
    }

    /// Hands `block` lists whose products hold every pair that no feature keeps apart, once.
    pub fn join<'a>(
        &self,
        left: Vec<Item<'a>>,
        right: Vec<Item<'a>>,
        mut block: impl FnMut(&[Item<'a>], &[Item<'a>]),
    ) {
        let mut open = vec![(left, right)];
        while let Some((left, right)) = open.pop() {
            if left.is_empty() || right.is_empty() {
                continue;
            }
            let Some(question) = self.question(&left, &right) else {
                block(&left, &right);
                continue;
            };
            let mut groups: FxHashMap<u32, (Vec<Item<'a>>, Vec<Item<'a>>)> = FxHashMap::default();
            let (mut silent_left, mut silent_right) = (Vec::new(), Vec::new());
            for item in &left {
                self.answer(item, question)
                    .map_or(&mut silent_left, |answer| &mut groups.entry(answer).or_default().0)
                    .push(*item);
            }
            for item in &right {
                self.answer(item, question)
                    .map_or(&mut silent_right, |answer| &mut groups.entry(answer).or_default().1)
                    .push(*item);
            }
            let kept: usize = groups.values().map(|(left, right)| left.len() * right.len()).sum();
            // A rule that gives two answers to one question can make a split come to nothing.
            if kept == (left.len() - silent_left.len()) * (right.len() - silent_right.len()) {
                block(&left, &right);
                continue;
            }
            if !silent_right.is_empty() {
                open.push((
                    groups.values().flat_map(|(left, _)| left).copied().collect(),
                    silent_right,
                ));
            }
            open.push((silent_left, right));
            open.extend(groups.into_values());
        }
    }

    fn question(&self, left: &[Item<'_>], right: &[Item<'_>]) -> Option<u64> {
        if left.len() * right.len() <= FEW || left.len().min(right.len()) == 1 {
            return None;
        }
        let mut votes: Vec<(u64, usize)> = Vec::new();
        for one in left.iter().step_by(left.len().div_ceil(SAMPLE)) {
            for other in right.iter().rev().step_by(right.len().div_ceil(SAMPLE)) {
                for question in self.disputes(one, other) {
                    match votes.iter_mut().find(|(known, _)| *known == question) {
                        Some((_, count)) => *count += 1,
                        None => votes.push((question, 1)),
                    }
                }
            }
        }
        votes.into_iter().rev().max_by_key(|(_, count)| *count).map(|(question, _)| question)
    }
}
