//! Fires the rules of one component of a slice until nothing new follows.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::frame::Frame;
use super::model::{Model, Truth};
use super::query::Query;
use crate::program::logic::{Atom, Head, Key, Literal, Term};
use crate::prover::limits::{MAX_ROW_SIZE, SPARE_ROUNDS};
use crate::prover::slice::Rule;
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Naf;

/// A rule, and how it depends on its own component.
struct Plan<'s> {
    rule: &'s Rule,
    head: &'s Atom,
    /// Its positive atoms inside the component, which can be followed row by row.
    loops: SmallVec<[&'s Atom; 2]>,
    /// Whether it reads the component in no other way.
    monotone: bool,
    /// Whether what it derives is sure, and all that it reads is known exactly.
    definite: bool,
}

struct Component<'c, 's> {
    keys: &'c [Key],
    plans: Vec<Plan<'s>>,
    /// Its number, if it is recursive.
    cycle: Option<usize>,
    rounds: usize,
    fuel: &'c Fuel,
}

pub(super) fn derive(model: &mut Model<'_>, keys: &[Key], fuel: &Fuel) -> Result<(), OutOfFuel> {
    let component = Component::new(model, keys, fuel)?;
    model.pending = component.cycle;
    if model.guide.is_some() {
        return component.saturate(model, Truth::Sure).map(drop);
    }
    let mut settled = component.plans.iter().all(|plan| plan.monotone && plan.definite);
    if settled && component.saturate(model, Truth::Sure)? {
        return Ok(());
    }
    // The alternating fixpoint: each bound is computed from the other.
    let sure = |model: &Model<'_>| {
        keys.iter().map(|&key| model.derived(key, Truth::Sure).rows.len()).sum::<usize>()
    };
    loop {
        let before = sure(model);
        fuel.spend(before)?;
        keys.iter().for_each(|&key| model.reset_perhaps(key));
        model.growing = component.cycle;
        let complete = component.saturate(model, Truth::Perhaps)?;
        model.growing = None;
        if !complete {
            settled = true;
            component.plans.iter().for_each(|plan| model.open_wide(plan.head));
        }
        component.saturate(model, Truth::Sure)?;
        if settled || component.cycle.is_none() || sure(model) == before {
            break;
        }
    }
    component.keys.iter().for_each(|&key| model.drop_perhaps_if_exact(key));
    Ok(())
}

impl<'c, 's> Component<'c, 's> {
    fn new(model: &Model<'s>, keys: &'c [Key], fuel: &'c Fuel) -> Result<Self, OutOfFuel> {
        let cycles = &model.slice.strata().recursive;
        let cycle = keys.first().and_then(|key| cycles.get(key));
        let inside = |atom: &Atom| cycle.is_some() && cycles.get(&atom.key()) == cycle;
        let (mut plans, mut facts) = (Vec::new(), 0);
        for rule in keys
            .iter()
            .flat_map(|&key| model.slice.definition(key).rules())
            .filter(|rule| model.premises.admits(rule.trust))
        {
            let clause = rule.clause();
            let (Some(head), reads) = (clause.head_atom(), clause.reads()) else { continue };
            fuel.spend(3 + reads.len())?;
            let positive = clause.body.iter().filter_map(|literal| match literal {
                Literal::Atom(Naf::Plain, atom) if inside(atom) => Some(atom),
                _ => None,
            });
            let loops: SmallVec<[&Atom; 2]> = positive.collect();
            let monotone = reads.iter().filter(|atom| inside(atom)).count() == loops.len();
            let definite = matches!(clause.head, Head::Derived(_))
                && reads.iter().all(|atom| model.is_exact(atom.key()));
            facts = reads
                .iter()
                .map(|atom| model.size(atom.key(), Truth::Perhaps))
                .fold(facts, usize::max);
            plans.push(Plan { rule, head, loops, monotone, definite });
        }
        Ok(Self {
            keys,
            cycle: cycle.copied(),
            rounds: SPARE_ROUNDS + plans.len() + facts,
            plans,
            fuel,
        })
    }

    /// Answers whether it missed nothing.
    fn saturate(&self, model: &mut Model<'s>, level: Truth) -> Result<bool, OutOfFuel> {
        let guessing = level == Truth::Perhaps || model.guide.is_some();
        // How many rows of each of its loops a rule has seen; `None` before its first run.
        let mut seen: Vec<Option<SmallVec<[usize; 2]>>> = vec![None; self.plans.len()];
        let mut complete = true;
        for _ in 0..self.rounds {
            let (mut news, mut reopened) = (false, false);
            self.fuel.spend(self.plans.len())?;
            for (plan, seen) in self.plans.iter().zip(&mut seen) {
                if !guessing && !matches!(plan.rule.clause().head, Head::Derived(_)) {
                    continue;
                }
                let sizes =
                    plan.loops.iter().map(|atom| model.derived(atom.key(), level).rows.len());
                let earlier = seen.replace(sizes.collect()).filter(|_| plan.monotone);
                if earlier == *seen {
                    continue;
                }
                let (atoms, whole) = self.fire(model, plan, level, earlier.as_deref())?;
                complete &= whole;
                for atom in atoms {
                    let size = Term::size(&atom.arguments);
                    self.fuel.spend(2 + size)?;
                    if size > MAX_ROW_SIZE && self.cycle.is_some() {
                        return Ok(false);
                    }
                    let ground = atom.is_ground();
                    let new = model.insert(atom, level, Some(plan.rule)) && self.cycle.is_some();
                    news |= new;
                    reopened |= new && !ground;
                }
            }
            if !news {
                return Ok(complete);
            }
            if reopened {
                seen.fill(None);
            }
        }
        Ok(false)
    }

    /// The heads that the rule gives, using a row from `seen` on, and whether they are all.
    fn fire(
        &self,
        model: &Model<'s>,
        plan: &Plan<'s>,
        level: Truth,
        seen: Option<&[usize]>,
    ) -> Result<(Vec<Atom>, bool), OutOfFuel> {
        let (mut atoms, mut whole, mut size) = (Vec::new(), true, 0);
        // What ends such a recursion is not known, so it may give anything of its head's shape.
        let is_unbounded = level == Truth::Perhaps
            && !plan.loops.is_empty()
            && plan.rule.clause().body.iter().any(|literal| matches!(literal, Literal::Call(_)));
        let mut found = |frame: &Frame<'_>| {
            let atom = if is_unbounded { plan.head.clone() } else { frame.atom(plan.head) };
            let settled =
                !is_unbounded && plan.head.arguments.iter().all(|term| frame.settles(term));
            whole &= settled;
            let fits = model.guide.as_ref().is_none_or(|answer| answer.contains(&atom));
            if fits && (atom.is_ground() || !settled && level == Truth::Perhaps) {
                size += Term::size(&atom.arguments);
                atoms.push(atom);
            }
            // The caller pays for these rows, and already cannot.
            if size > self.fuel.left() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let (mut query, body) = (Query::new(model, level, self.fuel), &plan.rule.clause().body);
        if seen.is_none() {
            let _ = query.run(body, &mut found)?;
        }
        for (atom, from) in plan.loops.iter().zip(seen.unwrap_or_default()) {
            let _ = query.run_from(body, atom, *from, &mut found)?;
        }
        Ok((atoms, level == Truth::Perhaps || whole && !query.partial))
    }
}
