//! How the atoms of a [`Model`] come to hold.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::model::{Derivation, Model, Truth, positive_atoms};
use super::query::Query;
use crate::program::logic::{Atom, Literal};
use crate::prover::slice::Rule;
use crate::prover::{Fuel, OutOfFuel};

/// One atom, and the instance of the rule that gives it.
pub(crate) struct Link<'s> {
    pub atom: Atom,
    pub rule: Option<&'s Rule>,
    pub premises: Vec<Literal>,
}

impl<'s> Model<'s> {
    /// How the atoms come to hold, premises first. It stops after `limit` steps.
    pub fn chain(
        &self,
        atoms: Vec<Atom>,
        limit: usize,
        fuel: &Fuel,
    ) -> Result<Vec<Link<'s>>, OutOfFuel> {
        let mut links = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = VecDeque::from(atoms);
        while let Some(atom) = open.pop_front().filter(|_| links.len() < limit) {
            if !seen.insert(atom.clone()) {
                continue;
            }
            let facts = &self.slice.definition(atom.key()).facts;
            let fact = facts
                .find(&atom.arguments)
                .find(|fact| self.premises.admits(fact.trust))
                .map(|fact| Derivation { rule: Some(fact), order: 0 });
            let Some(derivation) = fact.or_else(|| {
                self.derived(atom.key(), Truth::Sure).find(&atom.arguments).next().copied()
            }) else {
                continue;
            };
            let mut premises = Vec::new();
            if let Some(clause) = derivation.rule.map(Rule::clause) {
                let mut query = Query::new(self, Truth::Sure, fuel);
                query.before = derivation.order;
                query.frame.fit_all(
                    clause.head_atom().map_or(&[], |head| &head.arguments),
                    &atom.arguments,
                );
                let _ = query.run(&clause.body, &mut |frame| {
                    if clause.head_atom().is_some_and(|head| frame.atom(head) != atom) {
                        return ControlFlow::Continue(());
                    }
                    premises = clause.body.iter().map(|literal| frame.literal(literal)).collect();
                    ControlFlow::Break(())
                })?;
            }
            open.extend(positive_atoms(&premises).cloned());
            links.push((derivation.order, Link { atom, rule: derivation.rule, premises }));
        }
        links.sort_by_key(|(order, _)| *order);
        Ok(links.into_iter().map(|(_, link)| link).collect())
    }
}
