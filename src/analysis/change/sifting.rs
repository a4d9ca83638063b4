//! Takes out of large products the pairs that need no verdict of their own.

use std::borrow::Cow;

use crate::analysis::conflict::{Block, Pair};
use crate::analysis::limits::{GLANCES, LARGE_PRODUCT, LARGE_TABLE, MAX_DATA_PAIRS, MAX_LISTED};
use crate::analysis::verdict::{Triage, general_side, refute_in_bulk, suspects, triage};
use crate::program::{Kind, Program, RuleId, threads};
use crate::prover::Solver;

pub(super) struct Sifted<'b> {
    pub open: Vec<Cow<'b, Block>>,
    /// Each with the rules that its proof used.
    pub refuted: Vec<(Block, Vec<RuleId>)>,
    /// Whether pairs were left out that only further data could make clash.
    pub thinned: bool,
}

impl<'b> Sifted<'b> {
    pub fn whole(blocks: &'b [Block]) -> Self {
        Self {
            open: blocks.iter().map(Cow::Borrowed).collect(),
            refuted: Vec::new(),
            thinned: false,
        }
    }
}

/// One rule with variables in its head against many facts.
struct Facing<'b> {
    block: &'b Block,
    rule: RuleId,
    facts: &'b [RuleId],
}

pub(super) struct Sieve<'a> {
    pub program: &'a Program,

    pub solver: Option<&'a dyn Solver>,
}

impl Sieve<'_> {
    pub fn sift<'b>(&self, blocks: &'b [Block]) -> Sifted<'b> {
        let mut sifted = Sifted::whole(blocks);
        self.thin(&mut sifted);
        self.refute(&mut sifted);
        sifted
    }

    /// The facts of each side, and its other rules.
    fn by_kind(&self, block: &Block) -> [(Vec<RuleId>, Vec<RuleId>); 2] {
        let is_fact = |rule: &&RuleId| self.program.kind(**rule) == Kind::Fact;
        block.sides.each_ref().map(|rules| rules.iter().partition(is_fact))
    }

    fn thin(&self, sifted: &mut Sifted<'_>) {
        let program = self.program;
        let data_pairs = |block: &Block| {
            if block.size() < LARGE_TABLE {
                return 0;
            }
            let [left, right] = self.by_kind(block);
            left.0.len() * right.1.len() + left.1.len() * right.0.len()
        };
        if sifted.open.iter().map(|block| data_pairs(block)).sum::<usize>() <= MAX_DATA_PAIRS {
            return;
        }
        let blocks: Vec<_> = sifted.open.extract_if(.., |block| data_pairs(block) > 0).collect();
        let kinds: Vec<_> = blocks.iter().map(|block| self.by_kind(block)).collect();
        let mut facings = Vec::new();
        for (block, [left, right]) in blocks.iter().zip(&kinds) {
            let mut rest =
                vec![[left.0.clone(), right.0.clone()], [left.1.clone(), right.1.clone()]];
            for (facts, rules) in [(&left.0, &right.1), (&right.0, &left.1)] {
                let Some(&fact) = facts.first() else { continue };
                let (general, others): (Vec<RuleId>, Vec<RuleId>) =
                    (rules.iter()).partition(|&&rule| {
                        general_side(program, Pair::new(fact, rule, None)).is_some()
                    });
                facings.extend(general.into_iter().map(|rule| Facing { block, rule, facts }));
                rest.push([facts.clone(), others]);
            }
            sifted.open.extend(rest.into_iter().map(|sides| Cow::Owned(block.part(sides))));
        }
        let solver = self.solver;
        let each = MAX_LISTED.div_ceil(facings.len().max(1));
        let kept = threads::map(&facings, 2, |&Facing { block, rule, facts }| {
            // Where a glance settles a pair, that is quicker than evaluating all the facts.
            let is_open = |&fact: &RuleId| {
                matches!(triage(program, Pair::new(fact, rule, block.constraint)), Triage::Open(_))
            };
            let any_open = facts.iter().step_by(facts.len().div_ceil(GLANCES)).any(is_open);
            let (first, rest) =
                facts.split_at(if any_open { facts.len().min(each) } else { facts.len() });
            let suspects = suspects(program, (rule, block.constraint), rest, solver);
            block.part([[&suspects, first].concat(), vec![rule]])
        });
        sifted.thinned = kept.iter().zip(&facings).any(|(kept, all)| kept.size() < all.facts.len());
        sifted.open.extend(kept.into_iter().map(Cow::Owned));
    }

    fn refute(&self, sifted: &mut Sifted<'_>) {
        let is_large = |block: &Block| {
            block.size() >= LARGE_PRODUCT && {
                let [left, right] = self.by_kind(block);
                left.1.len() * right.1.len() >= LARGE_PRODUCT
            }
        };
        let large: Vec<usize> =
            (0..sifted.open.len()).filter(|&at| is_large(&sifted.open[at])).collect();
        if large.is_empty() {
            return;
        }
        let program = self.program;
        let parted = threads::map(&large, 2, |&at| {
            refute_in_bulk(program, &sifted.open[at].sides, sifted.open[at].constraint)
        });
        for (at, products) in large.into_iter().zip(parted) {
            if products.iter().all(|product| product.proof.is_none()) {
                continue;
            }
            let empty = Cow::Owned(sifted.open[at].part(Default::default()));
            let whole = std::mem::replace(&mut sifted.open[at], empty);
            for product in products {
                let block = whole.part(product.sides);
                match product.proof {
                    Some(proof) => sifted.refuted.push((block, proof)),
                    None => sifted.open.push(Cow::Owned(block)),
                }
            }
        }
    }
}
