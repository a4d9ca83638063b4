//! Adds instances of rules and constraints over the terms at hand to a formula.

use std::hash::{BuildHasher, Hash};

use batsat::Lit;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::formula::Formula;
use super::matcher::{Instance, Matcher, Partner, Schema, Stop};
use super::view::View;
use crate::program::RuleId;
use crate::program::logic::{Literal, Term, TheoryLiteral};
use crate::prover::limits::{MAX_INSTANCES, SYMBOLS_PER_STEP};
use crate::prover::slice::{Premises, Slice, Trust};
use crate::prover::{Fuel, OutOfFuel};

#[derive(Default)]
pub(super) struct Instances {
    /// The matches that have been met, which each round finds again.
    matched: FxHashSet<u64>,
    added: FxHashSet<(Vec<Lit>, Vec<Literal>)>,
}

/// A literal of a clause, for a formula that cannot be written to yet.
enum Part {
    Given(Lit),
    NotRule(Option<RuleId>, Trust),
    Claim(TheoryLiteral),
}

/// Holds if one of the parts does, if one of the `rest` fails, or if a value is undefined.
struct Draft {
    parts: Vec<Part>,
    rest: Vec<Literal>,
    values: Vec<Term>,
    generation: usize,
}

impl Instances {
    /// Adds the instances that the model may break. Answers whether there was a new one.
    pub fn extend(
        &mut self,
        formula: &mut Formula,
        slice: &Slice,
        premises: Premises,
        view: &View,
        fuel: &Fuel,
    ) -> Result<bool, OutOfFuel> {
        let before = self.added.len();
        while self.added.len() == before && before < MAX_INSTANCES {
            let mut drafts = Vec::new();
            let found = &mut |instance: &Instance<'_>| {
                if self.matched.insert(identity(instance)) {
                    let draft = Draft::of(instance, formula);
                    fuel.spend(Term::size(&draft.values) / SYMBOLS_PER_STEP)?;
                    drafts.push(draft);
                }
                if drafts.len() < MAX_INSTANCES / 10 { Ok(()) } else { Err(Stop::Enough) }
            };
            let ending = Matcher { formula, slice, premises, view, fuel, found }.run();
            drafts.into_iter().for_each(|draft| self.add(formula, draft));
            match ending {
                Ok(()) => break,
                Err(Stop::Enough) => {}
                Err(Stop::OutOfFuel) => return Err(OutOfFuel),
            }
        }
        Ok(self.added.len() > before)
    }

    fn add(&mut self, formula: &mut Formula, Draft { parts, rest, values, generation }: Draft) {
        let literal = |part| match part {
            Part::Given(literal) => literal,
            Part::NotRule(origin, trust) => !formula.rule(origin, trust),
            Part::Claim(claim) => formula.claim(claim),
        };
        let mut clause: Vec<Lit> = parts.into_iter().map(literal).collect();
        if self.added.insert((clause.clone(), rest.clone())) {
            formula.generation = generation;
            rest.iter().for_each(|literal| formula.failing(literal, &mut clause));
            formula.generation = 0;
            formula.undefined(&values, &mut clause);
            formula.clause(clause);
        }
    }
}

/// Two matches that share it by chance only cost an instance.
fn identity(instance: &Instance<'_>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    match instance.schema {
        Schema::Rule(rule) => std::ptr::hash(rule, &mut hasher),
        Schema::Absence(literal) => literal.hash(&mut hasher),
    }
    for (_, partner) in &instance.matched {
        match *partner {
            Partner::Node(node) => node.hash(&mut hasher),
            Partner::Fact(_, fact) => std::ptr::hash(fact, &mut hasher),
        }
    }
    (instance.head.map(|(_, node)| node), &instance.trail).hash(&mut hasher);
    std::hash::Hasher::finish(&hasher)
}

impl Draft {
    fn of(instance: &Instance<'_>, formula: &Formula) -> Self {
        let trail = &instance.trail;
        let mut parts = vec![match instance.schema {
            Schema::Rule(rule) => Part::NotRule(rule.origin, rule.trust),
            Schema::Absence(literal) => Part::Given(!literal),
        }];
        let mut differ = |holds: Part, patterns: &[Term], row: &[Term]| {
            let pairs = patterns.iter().zip(row);
            let pairs = pairs.map(|(own, other)| [trail.term(own).into_owned(), other.clone()]);
            parts.extend([holds, Part::Claim(TheoryLiteral::Differ(pairs.collect()))]);
        };
        if let Some((pattern, node)) = instance.head {
            let node = &formula.nodes[node];
            differ(Part::Given(node.holds), &pattern.arguments, &node.atom.arguments);
        }
        for (pattern, partner) in &instance.matched {
            let (fails, row) = match *partner {
                Partner::Node(at) => {
                    (Part::Given(!formula.nodes[at].holds), &*formula.nodes[at].atom.arguments)
                }
                Partner::Fact(row, fact) => (Part::NotRule(fact.origin, fact.trust), row),
            };
            differ(fails, &pattern.arguments, row);
        }
        let bound = |literal: &&Literal| literal.rewrite(&mut |term| trail.value(term).cloned());
        Self {
            parts,
            rest: instance.rest.iter().map(bound).collect(),
            values: trail.values().cloned().collect(),
            generation: instance.generation(formula),
        }
    }
}
