//! Which findings of a program are new, against an older version of it.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::counterparts::{Counterparts, Likeness, pairs_between};
use super::edits::states_facts;
use super::replacement::{Replaced, clashes_only_where};
use super::{Analysis, Edits, Effort, Finding};
use crate::analysis::conflict::{Pair, Selection};
use crate::analysis::limits::MAX_REPLACED;
use crate::analysis::verdict::{Clash, Comparison, Cone, Judgement, Widening, widenings};
use crate::program::logic::{Clause, Key};
use crate::program::{Kind, RuleId, threads};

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
    /// Only added facts make it new, and it takes further data to clash. It does not block.
    Entered,
    /// It had the conflict; whether an edit has widened it could not be decided.
    Unsure,
    None,
}

impl Novelty {
    pub fn is_new(&self) -> bool {
        !matches!(self, Self::Unsure | Self::None)
    }
}

/// A finding, as the old version sees it.
#[derive(Clone, Debug)]
pub(crate) struct Precedent {
    pub novelty: Novelty,
    /// The old version's live conflicts that it continues, or takes the place of.
    pub pairs: Vec<Pair>,
}

/// One program in two versions.
pub(crate) struct Transition<'a> {
    pub old: &'a Analysis<'a>,
    pub new: &'a Analysis<'a>,
    pub edits: Edits<'a>,
    real: OnceCell<[Vec<RuleId>; 2]>,
    touched: OnceCell<[Selection; 2]>,
}

fn has(selection: &Selection, pair: Pair) -> bool {
    pair.members().any(|rule| selection.contains(rule))
}

fn live(findings: &[Finding]) -> impl Iterator<Item = &Finding> + Clone {
    findings.iter().filter(|finding| finding.judgement.is_live())
}

impl<'a> Transition<'a> {
    pub fn new(old: &'a Analysis<'a>, new: &'a Analysis<'a>) -> Self {
        let edits = Edits::between(old.program, new.program);
        Self { old, new, edits, real: OnceCell::new(), touched: OnceCell::new() }
    }

    /// The rules that were removed, and those that were added.
    pub fn real_edits(&self) -> &[Vec<RuleId>; 2] {
        self.real.get_or_init(|| self.edits.real())
    }

    fn touched(&self) -> &[Selection; 2] {
        self.touched.get_or_init(|| self.edits.touched())
    }

    /// The rules of `[old, new]` whose pairs a review has to look at.
    pub fn selections(&self) -> [Selection; 2] {
        if !self.old.scores_like(self.new) {
            return [Selection::All, Selection::All];
        }
        let mut selections = self.touched().clone();
        // A reworded rule changes its conflicts' ids, by which `allow` comments know them.
        for (selection, changed) in selections.iter_mut().zip(self.edits.changed()) {
            if let Selection::With(rules) = selection {
                rules.extend(changed.iter().filter(|_| self.new.has_allows()));
            }
        }
        selections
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

    pub fn news(&self, findings: &[&Finding]) -> Vec<Novelty> {
        self.precedents(findings).into_iter().map(|precedent| precedent.novelty).collect()
    }

    /// One answer for each finding of the new version. A refuted one is new if its pair is.
    pub fn precedents(&self, findings: &[&Finding]) -> Vec<Precedent> {
        let [_, selected] = self.selections();
        let asked: Vec<usize> =
            (0..findings.len()).filter(|&at| has(&selected, findings[at].pair)).collect();
        let mut all = vec![Precedent { novelty: Novelty::None, pairs: Vec::new() }; findings.len()];
        let findings: Vec<&Finding> = asked.iter().map(|&at| findings[at]).collect();

        let mut counterparts = Counterparts::new(self.new, self.old, Likeness::Extends);
        let mut before = counterparts.findings(findings.iter().map(|finding| finding.pair));
        let widened = self.add_replaced(&findings, &mut before, &mut counterparts);
        let mut news: Vec<Novelty> = (findings.iter().zip(&before))
            .map(|(finding, before)| self.at_first_sight(finding, before))
            .collect();
        self.add_widenings(&findings, &widened, &mut news);
        self.excuse_data(&findings, &mut news);
        for ((at, novelty), before) in asked.into_iter().zip(news).zip(before) {
            all[at] = Precedent { novelty, pairs: live(&before).map(|old| old.pair).collect() };
        }
        all
    }

    fn at_first_sight(&self, finding: &Finding, before: &[Finding]) -> Novelty {
        // A comment that accepted the old conflict holds for the one in its place.
        let is_settled = |old: &Finding| {
            self.old.blocks(old)
                || self.old.allowed(old.pair).is_some() && self.new.allows(self.old.id(old.pair))
        };
        let is_live = live(before).next().is_some();
        let blocks_now = is_live && self.new.blocks(finding) && !live(before).any(is_settled);
        if !has(&self.touched()[1], finding.pair) {
            let is_rescored = blocks_now && !self.old.scores_like(self.new);
            return if is_rescored { Novelty::BlocksNow } else { Novelty::None };
        }
        match (before.first().map(|old| &old.judgement), &finding.judgement) {
            (None, _) => Novelty::Pair,
            (_, Judgement::Refuted(_)) => Novelty::None,
            (Some(Judgement::Refuted(proof)), _) if !is_live => {
                Novelty::Unrefuted(proof.rules.clone())
            }
            _ if blocks_now => Novelty::BlocksNow,
            // Data is let in up to the point where it breaks the program itself.
            (_, Judgement::Confirmed(clash))
                if finding.judgement.needs_no_input()
                    && self.real_edits()[1].iter().any(|&rule| self.new.program.is_data(rule))
                    && live(before).all(|old| {
                        matches!(old.judgement, Judgement::Confirmed(_))
                            && !old.judgement.needs_no_input()
                    }) =>
            {
                Novelty::Widened(clash.clone())
            }
            _ => Novelty::None,
        }
    }

    /// Gives each conflict that had no live counterpart the old ones whose place it takes.
    /// Returns the numbers of those that replace old ones, and may clash on more.
    fn add_replaced(
        &self,
        findings: &[&Finding],
        before: &mut [Vec<Finding>],
        counterparts: &mut Counterparts<'a>,
    ) -> FxHashSet<usize> {
        let (old, new) = (self.old.program, self.new.program);
        let is_open =
            |&at: &usize| findings[at].judgement.is_live() && live(&before[at]).next().is_none();
        let open: Vec<usize> = (0..findings.len()).filter(is_open).collect();
        if open.is_empty() || matches!(self.new.effort, Effort::Syntactic) {
            return FxHashSet::default();
        }
        let mut removed: FxHashMap<Key, Vec<RuleId>> = FxHashMap::default();
        for &rule in self.real_edits()[0].iter().filter(|&&rule| old.kind(rule) != Kind::Guess) {
            old.heads(rule).take(1).for_each(|key| removed.entry(key).or_default().push(rule));
        }
        let mut candidates = |pair: Pair| {
            let sides = pair.rules.map(|rule| {
                let kept = counterparts.of_rule(rule).iter().map(|&kept| (kept, None));
                let is_added = self.real_edits()[1].binary_search(&rule).is_ok();
                let gone = new.heads(rule).take(1).filter_map(|key| removed.get(&key)).flatten();
                let gone = gone.filter(|_| is_added).take(MAX_REPLACED);
                kept.chain(gone.map(|&gone| (gone, Some(gone)))).collect::<Vec<_>>()
            });
            let mut olds: Vec<(Pair, Replaced)> = Vec::new();
            for (one, other) in sides[0].iter().flat_map(|a| sides[1].iter().map(move |b| (a, b))) {
                let pairs = pairs_between(old, one.0, other.0).filter(|old| {
                    old.constraint.is_some() == pair.constraint.is_some()
                        && one.1.or(other.1).is_some()
                });
                olds.extend(pairs.map(|pair| (pair, [one.1, other.1])));
            }
            olds
        };
        let open: Vec<_> = open.into_iter().map(|at| (at, candidates(findings[at].pair))).collect();
        let mut judged = self.old.findings(open.iter().flat_map(|(_, olds)| olds).map(|old| old.0));
        judged.retain(|_, old| old.judgement.is_live());
        if judged.is_empty() {
            return FxHashSet::default();
        }
        let differing = self.edits.differing(self.real_edits());
        let differs = |key: Key| differing.as_ref().is_none_or(|keys| keys.contains(&key));
        let versions = Comparison { new, old, differs: &differs };
        let found = threads::map(&open, 8, |(at, olds)| {
            let olds: Vec<_> = olds.iter().filter(|(pair, _)| judged.contains_key(pair)).collect();
            let covers = |olds: &&[&(Pair, Replaced)]| {
                let rules: Vec<Replaced> = olds.iter().map(|(_, rules)| *rules).collect();
                !rules.is_empty() && clashes_only_where(&versions, findings[*at].pair, &rules)
            };
            let all = Some(&*olds).filter(covers)?;
            let fewest = all.chunks(1).filter(|_| all.len() > 1).find(covers).unwrap_or(all);
            Some(fewest.iter().map(|(pair, _)| judged[pair].clone()).collect())
        });
        let mut widened = FxHashSet::default();
        for ((at, olds), found) in open.iter().zip(found) {
            match found {
                Some(olds) => before[*at] = olds,
                None => {
                    widened.extend(olds.iter().find(|old| judged.contains_key(&old.0)).map(|_| *at))
                }
            }
        }
        widened
    }

    /// Asks of the conflicts that were there whether an edit lets them break further inputs. Those
    /// that are `widened` anyway get a witness that the old version passed, where there is one.
    fn add_widenings(
        &self,
        findings: &[&Finding],
        widened: &FxHashSet<usize>,
        news: &mut [Novelty],
    ) {
        let may_widen = |&at: &usize| {
            let is_open = match findings[at].judgement {
                Judgement::Confirmed(_) => !news[at].is_new() || widened.contains(&at),
                Judgement::Possible(_) => !news[at].is_new(),
                Judgement::Prunes { .. } | Judgement::Refuted(_) => false,
            };
            is_open
                && has(&self.touched()[1], findings[at].pair)
                && self.new.data_against(findings[at]).is_none()
        };
        let mut open: Vec<usize> = (0..findings.len()).filter(may_widen).collect();
        if open.is_empty() || matches!(self.new.effort, Effort::Syntactic) {
            return;
        }
        let (old, new) = (self.old.program, self.new.program);
        let mut edits = self.real_edits().clone();
        edits[1].retain(|&rule| !new.is_data(rule));
        let differing = self.edits.differing(&edits);
        let differs = |key: Key| differing.as_ref().is_none_or(|keys| keys.contains(&key));
        let mut constrained: FxHashSet<Key> = FxHashSet::default();
        for (program, rules) in [old, new].into_iter().zip(&edits) {
            let constraints = rules.iter().filter(|&&rule| program.kind(rule) == Kind::Constraint);
            constrained
                .extend(constraints.flat_map(|&rule| program.reads(rule)).map(Key::unsigned));
        }
        let is_edited = |pair: Pair| {
            pair.constraint.is_some_and(|constraint| edits[1].contains(&constraint))
                || (Cone::of_pair(new, pair).predicates())
                    .any(|key| differs(key) || constrained.contains(&key))
        };
        let any_edit = differing.is_none() || edits.iter().any(|rules| !rules.is_empty());
        open.retain(|&at| widened.contains(&at) || any_edit && is_edited(findings[at].pair));
        let pairs: Vec<Pair> = open.iter().map(|&at| findings[at].pair).collect();
        let versions = Comparison { new, old, differs: &differs };
        let answers = widenings(&versions, &pairs, self.new.effort.solver());
        for (at, widening) in open.into_iter().zip(answers) {
            match widening {
                Widening::Yes(clash) => news[at] = Novelty::Widened(clash),
                Widening::Undecided if !widened.contains(&at) => news[at] = Novelty::Unsure,
                Widening::Undecided | Widening::No => {}
            }
        }
    }

    /// Added facts alone make a pair of other rules block only if the program's own facts clash.
    fn excuse_data(&self, findings: &[&Finding], news: &mut [Novelty]) {
        let (program, by_rules) = (self.new.program, OnceCell::new());
        // A plain fact against a rule with variables in its head never blocks anyway.
        let is_entered = |pair: Pair, rule: RuleId| {
            let other = pair.adversary(rule);
            program.kind(rule) == Kind::Normal
                && states_facts(program, rule)
                && !states_facts(program, other)
                && (program.clauses(other).iter().filter_map(Clause::head_atom))
                    .any(|head| !head.is_ground())
        };
        for (finding, novelty) in findings.iter().zip(news) {
            let is_added = |rule: &RuleId| self.edits.changed()[1].binary_search(rule).is_ok();
            if !(novelty.is_new() && finding.judgement.is_live())
                || finding.judgement.needs_no_input()
                || !self.old.scores_like(self.new)
            {
                continue;
            }
            let is_excused = match finding.pair.members().filter(is_added).collect::<Vec<_>>()[..] {
                [] => (by_rules.get_or_init(|| self.edits.touched_but_by_facts()).as_ref())
                    .is_some_and(|selection| !has(selection, finding.pair)),
                [rule] => is_entered(finding.pair, rule),
                _ => false,
            };
            if is_excused {
                *novelty = Novelty::Entered;
            }
        }
    }

    /// For each finding of the old version, whether the new one has a live conflict in its place.
    pub fn survive(&self, findings: &[Finding]) -> Vec<bool> {
        let is_touched = |pair: &Pair| has(&self.touched()[0], *pair);
        let pairs = findings.iter().map(|finding| finding.pair);
        let mut counterparts = Counterparts::new(self.old, self.new, Likeness::Either);
        let mut after = counterparts.findings(pairs.clone().filter(is_touched)).into_iter();
        let mut is_live = || after.next().is_some_and(|after| live(&after).next().is_some());
        pairs.map(|pair| !is_touched(&pair) || is_live()).collect()
    }
}
