//! Adds instances of rules and constraints over the terms at hand to a formula.

use batsat::Lit;
use rustc_hash::FxHashSet;

use super::formula::Formula;
use super::matcher::{Instance, Partner, Schema, matches};
use super::view::View;
use crate::program::logic::{Literal, TheoryLiteral};
use crate::prover::limits::MAX_INSTANCES;
use crate::prover::slice::{Premises, Slice};
use crate::prover::{Fuel, OutOfFuel};

#[derive(Default)]
pub(super) struct Instances {
    seen: FxHashSet<(Vec<Lit>, Vec<Literal>)>,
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
        if self.seen.len() >= MAX_INSTANCES {
            return Ok(false);
        }
        let (found, before) = (matches(formula, slice, premises, view, fuel)?, self.seen.len());
        for instance in found {
            if self.seen.len() < before + MAX_INSTANCES / 10 {
                self.add(formula, &instance);
            }
        }
        Ok(self.seen.len() > before)
    }

    fn add(&mut self, formula: &mut Formula, instance: &Instance<'_>) {
        let bindings = &instance.bindings;
        let mut clause = vec![match instance.schema {
            Schema::Rule(rule) => !formula.rule(rule),
            Schema::Absence(literal) => !literal,
        }];
        let head =
            instance.head.iter().map(|(pattern, node)| (pattern, Partner::Node(*node), true));
        for (pattern, partner, is_head) in
            head.chain(instance.matched.iter().map(|(pattern, partner)| (pattern, *partner, false)))
        {
            let (row, literal) = match partner {
                Partner::Node(node) => {
                    (formula.nodes[node].atom.arguments.clone(), formula.nodes[node].holds)
                }
                Partner::Fact(row, fact) => (row.into(), formula.rule(fact)),
            };
            clause.push(if is_head { literal } else { !literal });
            clause.push(
                formula.claim(TheoryLiteral::differ(&bindings.atom(pattern).arguments, &row)),
            );
        }
        let rest: Vec<Literal> =
            instance.rest.iter().map(|literal| bindings.literal(literal)).collect();
        if !self.seen.insert((clause.clone(), rest.clone())) {
            return;
        }
        formula.generation = instance.generation(formula);
        rest.iter().for_each(|literal| formula.failing(literal, &mut clause));
        formula.generation = 0;
        formula.undefined(&bindings.values(), &mut clause);
        formula.clause(clause);
    }
}
