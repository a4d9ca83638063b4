//! Which findings of a program are news, against an older version of it.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::counterparts::{Counterparts, Likeness};
use super::{Analysis, Edits, Effort, Finding};
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::{Clash, Comparison, Cone, Judgement, Widening, widenings};
use crate::program::logic::Key;
use crate::program::{Kind, Program, RuleId};

/// What the old version had to say of a live conflict.
#[derive(Clone, Debug)]
pub(crate) enum Novelty {
    /// It had no such pair.
    Pair,
    /// It had the pair, and refuted it with these rules.
    Unrefuted(Vec<RuleId>),
    /// It had the conflict, but that did not block.
    BlocksNow,
    /// It had the conflict, and an answer set on this input.
    Widened(Clash),
    /// It had the conflict; whether an edit has widened it could not be decided.
    Unsure,
    None,
}

impl Novelty {
    pub fn is_new(&self) -> bool {
        !matches!(self, Self::Unsure | Self::None)
    }
}

/// One program in two versions.
pub(crate) struct Transition<'a> {
    pub old: &'a Analysis<'a>,
    pub new: &'a Analysis<'a>,
    pub edits: Edits<'a>,
    real: OnceCell<[Vec<RuleId>; 2]>,
}

/// Entering data widens nothing: such facts count as part of the input.
fn is_data(program: &Program, rule: RuleId) -> bool {
    program.kind(rule) == Kind::Fact
        && (program.entry(rule).tabular || program.source(rule).sample)
        && program
            .heads(rule)
            .all(|key| program.is_input(key) || program.context.closed.contains(&key))
}

impl<'a> Transition<'a> {
    pub fn new(old: &'a Analysis<'a>, new: &'a Analysis<'a>) -> Self {
        Self { old, new, edits: Edits::between(old.program, new.program), real: OnceCell::new() }
    }

    /// The rules that were removed, and those that were added.
    pub fn real_edits(&self) -> &[Vec<RuleId>; 2] {
        self.real.get_or_init(|| self.edits.real())
    }

    /// Whether the old version has the rule, unchanged or with fewer literals.
    pub fn rules_had(
        old: &'a Analysis<'a>,
        new: &'a Analysis<'a>,
        rules: impl Iterator<Item = RuleId>,
    ) -> Vec<bool> {
        let mut counterparts = Counterparts::new(new, old, Likeness::Extends);
        rules.map(|rule| !counterparts.of_rule(rule).is_empty()).collect()
    }

    /// One answer for each finding of the new version. A refuted one is new if its pair is.
    pub fn news(&self, findings: &[&Finding]) -> Vec<Novelty> {
        let before = Counterparts::new(self.new, self.old, Likeness::Extends)
            .findings(findings.iter().map(|finding| finding.pair));
        let mut news: Vec<Novelty> = findings
            .iter()
            .zip(&before)
            .map(|(finding, before)| self.at_first_sight(finding, before))
            .collect();
        let may_widen = |&at: &usize| {
            let settled =
                matches!(findings[at].judgement, Judgement::Prunes { .. } | Judgement::Refuted(_));
            matches!(news[at], Novelty::None)
                && !settled
                && self.new.data_against(findings[at]).is_none()
        };
        let open: Vec<usize> = (0..findings.len()).filter(may_widen).collect();
        if open.is_empty() || matches!(self.new.effort, Effort::Syntactic) {
            return news;
        }
        let mut edits = self.real_edits().clone();
        edits[1].retain(|&rule| !is_data(self.new.program, rule));
        let differing = self.edits.differing(&edits);
        let constrained: FxHashSet<Key> =
            ([self.old.program, self.new.program].into_iter().zip(&edits))
                .flat_map(|(program, rules)| {
                    rules
                        .iter()
                        .filter(|&&rule| program.kind(rule) == Kind::Constraint)
                        .flat_map(|&rule| program.reads(rule))
                })
                .map(Key::unsigned)
                .collect();
        let differs = |key: Key| differing.as_ref().is_none_or(|keys| keys.contains(&key));

        let edited = |pair: Pair| {
            let through_new =
                pair.constraint.is_some_and(|constraint| edits[1].contains(&constraint));
            through_new || self.bears_on(pair, |key| differs(key) || constrained.contains(&key))
        };
        let open: Vec<usize> = open
            .into_iter()
            .filter(|&at| {
                (differing.is_none() || edits.iter().any(|rules| !rules.is_empty()))
                    && edited(findings[at].pair)
            })
            .collect();
        let pairs: Vec<Pair> = open.iter().map(|&at| findings[at].pair).collect();
        let comparison =
            Comparison { new: self.new.program, old: self.old.program, differs: &differs };
        for (at, widening) in
            open.into_iter().zip(widenings(&comparison, &pairs, self.new.effort.solver()))
        {
            match widening {
                Widening::No => {}
                Widening::Yes(clash) => news[at] = Novelty::Widened(clash),
                Widening::Undecided => news[at] = Novelty::Unsure,
            }
        }
        news
    }

    /// Whether the pair's slice has a predicate that passes the test.
    fn bears_on(&self, pair: Pair, test: impl Fn(Key) -> bool) -> bool {
        Cone::of_pair(self.new.program, pair).predicates().any(test)
    }

    fn at_first_sight(&self, finding: &Finding, before: &[Finding]) -> Novelty {
        let live: Vec<&Finding> = before.iter().filter(|old| old.judgement.is_live()).collect();
        match (before.first().map(|old| &old.judgement), &finding.judgement) {
            (None, _) => Novelty::Pair,
            (_, Judgement::Refuted(_)) => Novelty::None,
            (Some(Judgement::Refuted(proof)), _) if live.is_empty() => {
                Novelty::Unrefuted(proof.rules.clone())
            }
            _ if self.new.blocks(finding) && !live.iter().any(|old| self.old.blocks(old)) => {
                Novelty::BlocksNow
            }
            // Data is let in up to the point where it breaks the program itself.
            (_, Judgement::Confirmed(clash))
                if finding.judgement.needs_no_input()
                    && self.real_edits()[1].iter().any(|&rule| is_data(self.new.program, rule))
                    && live.iter().all(|old| {
                        matches!(old.judgement, Judgement::Confirmed(_))
                            && !old.judgement.needs_no_input()
                    }) =>
            {
                Novelty::Widened(clash.clone())
            }
            _ => Novelty::None,
        }
    }

    /// For each finding of the old version, whether the new one has a live conflict in its place.
    pub fn survive(&self, findings: &[Finding]) -> Vec<bool> {
        let after = Counterparts::new(self.old, self.new, Likeness::Either)
            .findings(findings.iter().map(|finding| finding.pair));
        after.iter().map(|after| after.iter().any(|finding| finding.judgement.is_live())).collect()
    }
}
