//! Joins two lists of rules on their features, so that no step compares all with all.
//!
//! The lists are split again and again on the question that separates most pairs of a sample.

use rustc_hash::FxHashMap;

use crate::analysis::limits::{FEW_PAIRS, PARALLEL_RULES, SAMPLED_RULES};
use crate::program::{Feature, Program, RuleId, threads};

pub(super) type Sides<'a> = [Vec<Item<'a>>; 2];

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
            let opposed = |feature: &Feature| own.opposes(*feature) && self.counts(other, *feature);
            other.features.iter().any(opposed) && self.counts(one, **own)
        };
        one.features.iter().take(256).filter(disputed).map(|feature| feature.question())
    }

    pub fn apart(&self, one: &Item<'_>, other: &Item<'_>) -> bool {
        self.disputes(one, other).next().is_some()
    }

    /// Hands `block` lists whose products hold every pair that no feature keeps apart, once, and
    /// gathers what it makes of them.
    pub fn join<'a, R: Send>(
        &self,
        sides: Sides<'a>,
        block: impl Fn(&Sides<'a>, &mut Vec<R>) + Sync,
    ) -> Vec<R> {
        if sides[0].len() * sides[1].len() <= FEW_PAIRS {
            let mut found = Vec::new();
            block(&sides, &mut found);
            return found;
        }
        let size = |sides: &Sides<'_>| sides[0].len() + sides[1].len();
        let (mut open, mut found) = (vec![sides], Vec::new());
        // Large lists are split here, and their parts go to all cores.
        let large = size(&open[0]) >= PARALLEL_RULES;
        while let Some(at) = open.iter().position(|sides| size(sides) >= PARALLEL_RULES) {
            let sides = open.swap_remove(at);
            self.step(sides, &mut open, |sides| block(sides, &mut found));
        }
        let finish = |parts: &&[Sides<'a>]| {
            let (mut open, mut found) = (parts.to_vec(), Vec::new());
            while let Some(sides) = open.pop() {
                self.step(sides, &mut open, |sides| block(sides, &mut found));
            }
            found
        };
        let parts: Vec<&[Sides<'a>]> = open.chunks(open.len() / 64 + 1).collect();
        found.extend(
            threads::map(&parts, if large { 2 } else { usize::MAX }, finish).into_iter().flatten(),
        );
        found
    }

    /// Splits the lists once, or else hands them to `block`.
    fn step<'a>(
        &self,
        sides: Sides<'a>,
        open: &mut Vec<Sides<'a>>,
        block: impl FnOnce(&Sides<'a>),
    ) {
        if sides.iter().any(Vec::is_empty) {
            return;
        }
        let Some(question) = self.question(&sides[0], &sides[1]) else { return block(&sides) };
        let mut groups: FxHashMap<u32, Sides<'a>> = FxHashMap::default();
        let mut silent = Sides::default();
        for (side, items) in sides.iter().enumerate() {
            for item in items {
                let answer = self.answer(item, question);
                answer.map_or(&mut silent, |answer| groups.entry(answer).or_default())[side]
                    .push(*item);
            }
        }
        let kept: usize = groups.values().map(|[left, right]| left.len() * right.len()).sum();
        // A rule that gives two answers to one question can make a split come to nothing.
        if kept == (sides[0].len() - silent[0].len()) * (sides[1].len() - silent[1].len()) {
            return block(&sides);
        }
        let ([_, right], [silent_left, silent_right]) = (sides, silent);
        if !silent_right.is_empty() {
            open.push([
                groups.values().flat_map(|[left, _]| left).copied().collect(),
                silent_right,
            ]);
        }
        open.extend((!silent_left.is_empty()).then_some([silent_left, right]));
        open.extend(groups.into_values());
    }

    fn question(&self, left: &[Item<'_>], right: &[Item<'_>]) -> Option<u64> {
        if left.len() * right.len() <= FEW_PAIRS || left.len().min(right.len()) == 1 {
            return None;
        }
        let mut votes: Vec<(u64, usize)> = Vec::new();
        for one in left.iter().step_by(left.len().div_ceil(SAMPLED_RULES)) {
            for other in right.iter().rev().step_by(right.len().div_ceil(SAMPLED_RULES)) {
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
