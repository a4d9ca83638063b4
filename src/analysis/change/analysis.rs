//! The findings of one program, worked out as they are asked for.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Renaming;
use super::siblings::live_earlier;
use super::sifting::{Sieve, Sifted};
use crate::analysis::conflict::{
    Candidates, Form, Pair, Selection, conflict_id, is_apart_by_helpers, overlaps,
};
use crate::analysis::limits::{
    BATCH, FIRST_BATCH, MAX_JUDGED, MAX_LISTED, MAX_TESTED, PARALLEL_PAIRS,
};
use crate::analysis::verdict::{
    Judgement, Obstacle, Refutation, Triage, Work, general_side, helpers, judge, triage,
};
use crate::program::threads::{self, lock};
use crate::program::vocabulary::{Id, Verdict};
use crate::program::{Program, RuleId};
use crate::prover::{Proof, Solver};
use crate::syntax;

/// How far verdicts are sought.
#[derive(Clone, Copy)]
pub(crate) enum Effort<'a> {
    Syntactic,
    Embedded,
    Full(&'a dyn Solver),
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub pair: Pair,
    pub judgement: Judgement,
}

pub(crate) struct Analysis<'a> {
    pub program: &'a Program,
    pub effort: Effort<'a>,
    /// The verdicts that block.
    block: &'a [Verdict],
    /// The reason of each `allow` comment in this version.
    allowed: &'a FxHashMap<Id, String>,
    /// Gives the rules of a renamed version the names that their ids were made of.
    old_names: Option<&'a Renaming>,
    /// The programs before this one, where only the worst verdict of a pair is wanted.
    earlier: &'a [Self],
    /// The pairs that were spared for that reason.
    spared: Mutex<Vec<Pair>>,
    judged: Arc<Mutex<FxHashMap<Pair, Judgement>>>,
    forms: Mutex<FxHashMap<RuleId, Arc<Form>>>,
    work: Work,
    /// How many pairs went through the tiers.
    opened: AtomicUsize,
    unfinished: AtomicBool,
    thinned: AtomicBool,
}

impl<'a> Effort<'a> {
    pub fn solver(self) -> Option<&'a dyn Solver> {
        if let Self::Full(solver) = self { Some(solver) } else { None }
    }
}

impl<'a> Analysis<'a> {
    pub fn new(
        program: &'a Program,
        effort: Effort<'a>,
        block: &'a [Verdict],
        allowed: &'a FxHashMap<Id, String>,
    ) -> Self {
        let (judged, forms, work, opened, unfinished, thinned) = Default::default();
        Self {
            program,
            effort,
            block,
            allowed,
            old_names: None,
            earlier: &[],
            spared: Mutex::default(),
            judged,
            forms,
            work,
            opened,
            unfinished,
            thinned,
        }
    }

    pub fn formerly(self, old_names: Option<&'a Renaming>) -> Self {
        Self { old_names, ..self }
    }

    /// The same analyses, of which each spares the costly attempts on the pairs that an earlier one
    /// has left live.
    pub fn sharing_verdicts(all: &'a [Self]) -> Vec<Self> {
        let sharing = |(at, own): (usize, &Self)| Self {
            // Otherwise a pair that is spared would block, and a confirmed one would not.
            earlier: if own.block.contains(&Verdict::Confirmed) { &all[..at] } else { &[] },
            judged: Arc::clone(&own.judged),
            ..Self::new(own.program, own.effort, own.block, own.allowed)
        };
        all.iter().enumerate().map(sharing).collect()
    }

    /// Judges in full those of the spared pairs that are still wanted, and gives the confirmed ones.
    pub fn catch_up(&self, is_wanted: impl Fn(Pair) -> bool) -> Vec<Finding> {
        let spared = std::mem::take(&mut *lock(&self.spared));
        let alone = Self::new(self.program, self.effort, self.block, self.allowed);
        let mut found: Vec<Finding> = alone
            .findings(spared.into_iter().filter(|&pair| is_wanted(pair)))
            .into_values()
            .collect();
        found.retain(|own| own.judgement.verdict() == Verdict::Confirmed);
        lock(&self.judged).extend(found.iter().map(|own| (own.pair, own.judgement.clone())));
        found
    }

    /// Hands the selected pairs' findings to `take`, in batches, until it answers false.
    /// Those that a quick proof refutes come only if `with_refuted`.
    pub fn search(
        &self,
        selection: &Selection,
        with_refuted: bool,
        take: impl FnMut(Vec<Finding>) -> bool,
    ) {
        self.search_among(&Candidates::find(self.program, selection), with_refuted, take);
    }

    pub fn search_among(
        &self,
        candidates: &Candidates<'_>,
        with_refuted: bool,
        mut take: impl FnMut(Vec<Finding>) -> bool,
    ) {
        let sieve = Sieve { program: self.program, solver: self.effort.solver() };
        let sifted = match self.effort {
            Effort::Syntactic => Sifted::whole(candidates.blocks()),
            Effort::Embedded | Effort::Full(_) => sieve.sift(candidates.blocks()),
        };
        self.thinned.fetch_or(sifted.thinned, Ordering::Relaxed);
        let mut seen = FxHashSet::default();
        let mut pairs = (sifted.open.iter())
            .flat_map(|block| block.pairs(self.program))
            .filter(|pair| {
                pair.constraint.is_none() && self.program.heads(pair.rules[0]).nth(1).is_none()
                    || seen.insert(*pair)
            })
            .peekable();
        let (mut tested, judged_before) = (0, self.opened.load(Ordering::Relaxed));
        while pairs.peek().is_some() {
            if tested >= MAX_TESTED
                || self.opened.load(Ordering::Relaxed) - judged_before >= MAX_JUDGED
            {
                return self.unfinished.store(true, Ordering::Relaxed);
            }
            let size = match self.effort {
                Effort::Embedded => tested.clamp(FIRST_BATCH, BATCH),
                Effort::Syntactic | Effort::Full(_) => BATCH,
            };
            let mut batch: Vec<Pair> = pairs.by_ref().take(size).collect();
            tested += batch.len();
            if !with_refuted && !matches!(self.effort, Effort::Syntactic) {
                let mut apart = threads::map(&batch, PARALLEL_PAIRS, |&pair| {
                    is_apart_by_helpers(self.program, pair)
                })
                .into_iter();
                batch.retain(|_| apart.next() != Some(true));
            }
            let mut findings = self.examine(&batch);
            findings.retain(|finding| with_refuted || finding.judgement.is_live());
            if !take(findings) {
                return;
            }
        }
        if with_refuted {
            let refuted = sifted.refuted.iter().flat_map(|(block, proof)| {
                block.pairs(self.program).map(move |pair| (pair, proof))
            });
            let findings =
                refuted.take(MAX_TESTED).filter_map(|(pair, proof)| self.refuted(pair, proof));
            take(findings.take(MAX_LISTED + 1).collect());
        }
    }

    /// The finding of a pair that a proof about many pairs covers, if it conflicts.
    fn refuted(&self, pair: Pair, proof: &[RuleId]) -> Option<Finding> {
        let rules = match triage(self.program, pair) {
            Triage::NoConflict => return None,
            Triage::Refuted(rules) => rules,
            Triage::Open(_) => {
                let helpers = pair.rules.into_iter().flat_map(|rule| helpers(self.program, rule));
                proof.iter().copied().chain(helpers).collect()
            }
        };
        let proof = Proof { fired: rules.clone(), rules };
        Some(Finding { pair, judgement: Judgement::Refuted(Refutation::of(proof)) })
    }

    /// Whether a search left out pairs that only further data could make clash.
    pub fn is_thinned(&self) -> bool {
        self.thinned.load(Ordering::Relaxed)
    }

    /// Whether a search gave up with pairs left over.
    pub fn is_unfinished(&self) -> bool {
        self.unfinished.load(Ordering::Relaxed) || self.work.is_too_much()
    }

    /// The findings by their pairs, each of which may be given more than once.
    pub fn findings(&self, pairs: impl Iterator<Item = Pair>) -> FxHashMap<Pair, Finding> {
        let mut pairs: Vec<Pair> = pairs.collect();
        pairs.sort();
        pairs.dedup();
        self.examine(&pairs).into_iter().map(|finding| (finding.pair, finding)).collect()
    }

    /// The findings of those pairs that have been judged, and the other pairs.
    pub fn recall(&self, pairs: &[Pair]) -> (Vec<Finding>, Vec<Pair>) {
        let (mut findings, mut fresh) = (Vec::new(), Vec::new());
        let judged = lock(&self.judged);
        for &pair in pairs {
            match judged.get(&pair) {
                Some(judgement) => findings.push(Finding { pair, judgement: judgement.clone() }),
                None => fresh.push(pair),
            }
        }
        (findings, fresh)
    }

    /// The findings of those pairs that conflict.
    pub fn examine(&self, pairs: &[Pair]) -> Vec<Finding> {
        let (mut findings, fresh) = self.recall(pairs);
        let (program, syntactic) = (self.program, matches!(self.effort, Effort::Syntactic));
        let sort = |pair: &Pair| match syntactic {
            true if overlaps(program, *pair).is_empty() => Triage::NoConflict,
            true => Triage::Open(Vec::new()),
            false => triage(program, *pair),
        };
        let mut open = Vec::new();
        for (pair, triage) in fresh.iter().copied().zip(threads::map(&fresh, PARALLEL_PAIRS, sort))
        {
            match triage {
                Triage::NoConflict => {}
                Triage::Refuted(rules) => findings.push(Finding {
                    pair,
                    judgement: Judgement::Refuted(Refutation::by_bodies(rules)),
                }),
                Triage::Open(overlaps) => open.push((pair, overlaps)),
            }
        }
        self.opened.fetch_add(open.len(), Ordering::Relaxed);
        let judgements = if syntactic {
            vec![Judgement::Possible(Obstacle::NotSought); open.len()]
        } else {
            let spares = |pairs: &[Pair]| {
                let spared = live_earlier(self, self.earlier, pairs);
                lock(&self.spared)
                    .extend(pairs.iter().zip(&spared).filter(|own| *own.1).map(|own| own.0));
                spared
            };
            judge(program, &open, &self.work, self.effort.solver(), &spares)
        };
        let pairs = open.iter().map(|(pair, _)| *pair);
        lock(&self.judged).extend(pairs.clone().zip(judgements.iter().cloned()));
        findings.extend(pairs.zip(judgements).map(|(pair, judgement)| Finding { pair, judgement }));
        findings.sort_by_key(|finding| finding.pair);
        findings
    }

    pub fn form(&self, rule: RuleId) -> Arc<Form> {
        Arc::clone(
            lock(&self.forms).entry(rule).or_insert_with(|| Arc::new(Form::of(self.program, rule))),
        )
    }

    pub fn id(&self, pair: Pair) -> Id {
        let former = |rule: RuleId| {
            let text = self.old_names?.text(self.program.text(rule));
            let form = Form::with_parameters(&syntax::rule(&text)?, self.program.parameters(rule));
            Some(Arc::new(form))
        };
        let [one, other] = pair.rules.map(|rule| former(rule).unwrap_or_else(|| self.form(rule)));
        conflict_id(&one, &other)
    }

    pub fn has_allows(&self) -> bool {
        !self.allowed.is_empty()
    }

    pub fn allows(&self, id: Id) -> bool {
        self.allowed.contains_key(&id)
    }

    /// Whether the same finding blocks in this version as in a later one.
    pub fn scores_like(&self, new: &Self) -> bool {
        self.block == new.block
            && self.allowed.len() == new.allowed.len()
            && self.allowed.keys().all(|&id| self.old_names.is_none() && new.allows(id))
    }

    pub fn allowed(&self, pair: Pair) -> Option<&'a String> {
        if self.allowed.is_empty() { None } else { self.allowed.get(&self.id(pair)) }
    }

    /// For a fact that clashes with a rule with variables in its head only on further data, the
    /// side of that rule.
    pub fn data_against(&self, finding: &Finding) -> Option<usize> {
        let sought = !matches!(self.effort, Effort::Syntactic);
        let needs_data =
            sought && finding.judgement.is_live() && !finding.judgement.needs_no_input();
        needs_data.then(|| general_side(self.program, finding.pair))?
    }

    /// Whether the finding would block if it were new.
    pub fn blocks(&self, finding: &Finding) -> bool {
        finding.judgement.is_live()
            && self.block.contains(&finding.judgement.verdict())
            && self.data_against(finding).is_none()
            && !self.needs_negative_step(finding)
            && self.allowed(finding.pair).is_none()
    }

    pub fn needs_negative_step(&self, finding: &Finding) -> bool {
        !matches!(self.effort, Effort::Syntactic)
            && finding.judgement.is_live()
            && crate::analysis::verdict::needs_negative_step(self.program, finding.pair)
    }
}
