//! The model of the program's own facts, and what a few more facts change in it.
//!
//! Over thousands of facts, evaluating every rule again for each witness would take all the steps.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::frame::Frame;
use super::model::{Model, Objection, Truth, positive_atoms};
use super::query::Query;
use crate::program::logic::{Atom, Clause, Head, Key, Literal, Term, Variable};
use crate::prover::limits::CHEAP_MODEL;
use crate::prover::slice::{Premises, Rule, Slice, Trust};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::Naf;

/// The model of the empty input, where that input may be valid.
pub(crate) struct Baseline<'s> {
    pub model: Model<'s>,
    /// How surely it satisfies the constraints.
    pub validity: Truth,
    /// The steps that it took, if they are worth saving.
    cost: Option<usize>,
}

/// The atoms that hold in only one of two models.
type Flips = FxHashMap<Key, Vec<Atom>>;

/// The change reaches something that the baseline left undecided, or takes too many steps.
pub(super) struct Unfollowed;

impl From<OutOfFuel> for Unfollowed {
    fn from(_: OutOfFuel) -> Self {
        Self
    }
}

impl<'s> Baseline<'s> {
    pub fn of(slice: &'s Slice, premises: Premises, fuel: &Fuel) -> Option<Self> {
        let before = fuel.left();
        let model = Model::of(slice, premises, &[], fuel).ok()?;
        let validity = match model.objection(fuel).ok()? {
            None => Truth::Sure,
            Some(Objection::Undecided) => Truth::Perhaps,
            Some(Objection::Violation(_)) => return None,
        };
        let rules = slice.keys().into_iter().map(|key| slice.definition(key).rules().count());
        let rules = rules.sum::<usize>() + slice.constraints.len();
        let steps = before - fuel.left();
        Some(Self { model, validity, cost: (steps > CHEAP_MODEL * (rules + 4)).then_some(steps) })
    }

    /// As the slice is loaded, and then, where that saves steps, with all its constraints.
    pub fn all(slice: &'s Slice, fuel: &Fuel) -> Vec<Self> {
        let Some(loaded) = Self::of(slice, Premises::Loaded, fuel) else { return Vec::new() };
        let clashing = slice.constraints.iter().any(|rule| rule.trust == Trust::Clashing);
        let whole =
            (clashing && loaded.saves_steps()).then(|| Self::of(slice, Premises::Whole, fuel));
        [loaded].into_iter().chain(whole.flatten()).collect()
    }

    /// What sets it apart from the other baselines of its slice.
    pub fn identity(&self) -> impl std::hash::Hash {
        (self.model.premises, self.validity, self.cost)
    }

    fn saves_steps(&self) -> bool {
        self.cost.is_some() && self.validity == Truth::Sure && self.model.is_total()
    }

    /// The model of the input and the objection to it, if the change is quicker to follow.
    pub(super) fn with(
        &self,
        input: &[Atom],
        fuel: &Fuel,
    ) -> Option<(Model<'_>, Option<Objection>)> {
        fuel.within(self.cost?, |fuel| self.follow(input, fuel)).ok()
    }

    pub(super) fn follow(
        &self,
        input: &[Atom],
        fuel: &Fuel,
    ) -> Result<(Model<'_>, Option<Objection>), Unfollowed> {
        if self.validity != Truth::Sure {
            return Err(Unfollowed);
        }
        let (before, mut flips) = (&self.model, Flips::default());
        let mut after = Model::upon(before);
        for atom in input {
            if !atom.is_ground()
                || !before.is_exact(atom.key())
                || before.slice.definition(atom.key()).rules().next().is_some()
            {
                return Err(Unfollowed);
            }
            if after.insert(atom.clone(), Truth::Sure, None) {
                flips.entry(atom.key()).or_default().push(atom.clone());
            }
        }
        let mut change = Change { before, after, flips, fuel };
        for component in &before.slice.strata().components {
            change.update(component)?;
        }
        let objection = change.objection()?;
        Ok((change.after, objection))
    }
}

struct Change<'c, 's> {
    before: &'s Model<'s>,
    after: Model<'s>,
    flips: Flips,
    fuel: &'c Fuel,
}

impl<'s> Change<'_, 's> {
    fn admitted(&self, rules: impl Iterator<Item = &'s Rule>) -> Vec<&'s Rule> {
        rules.filter(|rule| self.before.premises.admits(rule.trust)).collect()
    }

    /// Decides anew the heads of the instances that read a flipped atom.
    fn update(&mut self, keys: &[Key]) -> Result<(), Unfollowed> {
        let slice = self.before.slice;
        let rules = self.admitted(keys.iter().flat_map(|&key| slice.definition(key).rules()));
        self.fuel.spend(rules.len())?;
        if !rules.iter().any(|rule| is_reached(rule.clause(), &self.flips)) {
            return Ok(());
        }
        let recursive = keys.iter().any(|key| slice.strata().recursive.contains_key(key));
        if !rules.iter().all(|rule| self.is_plain(rule.clause(), keys)) {
            return Err(Unfollowed);
        }
        let reads = rules.iter().flat_map(|rule| rule.clause().reads());
        let mut fresh = Flips::default();
        for (key, atoms) in reads.filter_map(|atom| self.flips.get_key_value(&atom.key())) {
            fresh.entry(*key).or_insert_with(|| atoms.clone());
        }
        let mut heads = IndexSet::<Atom, FxBuildHasher>::default();
        for rule in &rules {
            heads.extend(self.heads(self.before, rule.clause(), &fresh)?);
        }
        // In a loop, an atom that has lost its support could still seem to support itself.
        if recursive && !heads.is_empty() {
            return Err(Unfollowed);
        }
        while !fresh.is_empty() {
            for rule in &rules {
                heads.extend(self.heads(&self.after, rule.clause(), &fresh)?);
            }
            fresh.clear();
            for head in heads.drain(..) {
                if self.decide(&head)? {
                    fresh.entry(head.key()).or_default().push(head.clone());
                    self.flips.entry(head.key()).or_default().push(head);
                }
            }
        }
        Ok(())
    }

    /// Whether each instance of the clause surely holds or surely does not.
    fn is_decided(&self, clause: &Clause) -> bool {
        let mut atoms = clause.reads().into_iter().chain(clause.head_atom());
        !clause.body.iter().any(Literal::is_opaque)
            && atoms.all(|atom| self.before.is_exact(atom.key()))
    }

    /// Whether it is a decided rule that reads its own loop only positively.
    fn is_plain(&self, clause: &Clause, component: &[Key]) -> bool {
        let reads = clause.reads();
        let inside = |atom: &&Atom| component.contains(&atom.key());
        let positive = clause.body.iter().filter_map(|literal| match literal {
            Literal::Atom(Naf::Plain, atom) => Some(atom),
            _ => None,
        });
        matches!(clause.head, Head::Derived(_))
            && self.is_decided(clause)
            && reads.iter().copied().filter(inside).count() == positive.filter(inside).count()
    }

    /// The heads of the instances that hold in the model and read a flipped atom.
    fn heads(
        &self,
        model: &Model<'_>,
        clause: &Clause,
        flips: &Flips,
    ) -> Result<Vec<Atom>, Unfollowed> {
        let mut heads = Vec::new();
        self.instances(model, clause, flips, &mut |frame| {
            heads.extend(clause.head_atom().map(|head| frame.atom(head)));
            ControlFlow::Continue(())
        })?;
        // A head with an undefined term drops its instance.
        heads.retain(Atom::is_ground);
        Ok(heads)
    }

    fn instances(
        &self,
        model: &Model<'_>,
        clause: &Clause,
        flips: &Flips,
        found: &mut dyn FnMut(&Frame<'_>) -> ControlFlow<()>,
    ) -> Result<(), Unfollowed> {
        for pattern in patterns(clause) {
            for atom in flips.get(&pattern.key()).into_iter().flatten() {
                self.fuel.spend(1)?;
                if self.run(model, clause, &pattern, atom, found)?.is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Searches the instances of the clause in which the pattern may be the atom.
    fn run(
        &self,
        model: &Model<'_>,
        clause: &Clause,
        pattern: &Atom,
        atom: &Atom,
        found: &mut dyn FnMut(&Frame<'_>) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Unfollowed> {
        let mut query = Query::new(model, Truth::Sure, self.fuel);
        if !query.frame.fit_all(&pattern.arguments, &atom.arguments) {
            return Ok(ControlFlow::Continue(()));
        }
        let mut settled = true;
        let flow = query.run(&clause.body, &mut |frame| {
            let terms = clause.head_atom().map_or(&[][..], |head| &head.arguments);
            settled &= terms.iter().all(|term| frame.settles(term));
            found(frame)
        })?;
        if query.partial || !settled { Err(Unfollowed) } else { Ok(flow) }
    }

    /// Makes the atom hold just if a fact or a rule gives it, and answers whether that flipped it.
    fn decide(&mut self, atom: &Atom) -> Result<bool, Unfollowed> {
        self.fuel.spend(2 + Term::size(&atom.arguments))?;
        let definition = self.before.slice.definition(atom.key());
        for rule in self.admitted(definition.rules_for(&atom.arguments)) {
            let Some(head) = rule.clause().head_atom() else { continue };
            let mut gives = |frame: &Frame<'_>| {
                if frame.atom(head) == *atom {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            if self.run(&self.after, rule.clause(), head, atom, &mut gives)?.is_break() {
                return Ok(self.after.insert(atom.clone(), Truth::Sure, Some(rule)));
            }
        }
        self.after.retract(atom);
        Ok(true)
    }

    /// The baseline has none, so only what reads a flipped atom can object.
    fn objection(&self) -> Result<Option<Objection>, Unfollowed> {
        let slice = self.before.slice;
        self.fuel.spend(slice.constraints.len())?;
        for clause in self.admitted(slice.constraints.iter()).into_iter().map(Rule::clause) {
            if !is_reached(clause, &self.flips) {
                continue;
            }
            if !self.is_decided(clause) {
                return Err(Unfollowed);
            }
            let mut violation = None;
            self.instances(&self.after, clause, &self.flips, &mut |frame| {
                violation =
                    Some(positive_atoms(&clause.body).map(|atom| frame.atom(atom)).collect());
                ControlFlow::Break(())
            })?;
            if let Some(atoms) = violation {
                return Ok(Some(Objection::Violation(atoms)));
            }
        }
        let is_inconsistent = |atom: &&Atom| {
            slice.definition(atom.key()).consistent
                && [atom, &&atom.opposite()]
                    .iter()
                    .all(|atom| self.after.truth(atom) == Truth::Sure)
        };
        let inconsistent = self.flips.values().flatten().filter(is_inconsistent).min();
        Ok(inconsistent.map(|atom| Objection::Violation(vec![atom.opposite(), atom.clone()])))
    }
}

fn is_reached(clause: &Clause, flips: &Flips) -> bool {
    clause.reads().iter().any(|atom| flips.contains_key(&atom.key()))
}

/// The atoms of the body, with new variables for the local ones, which a match must leave free.
fn patterns(clause: &Clause) -> Vec<Atom> {
    let (mut atoms, mut locals) = (Vec::new(), Vec::new());
    for literal in &clause.body {
        literal.visit(&mut |literal| match literal {
            Literal::Atom(_, atom) => atoms.push(atom),
            Literal::Absent(absent) => locals.extend(&absent.locals),
            _ => {}
        });
    }
    let mut renamed = |term: &Term| match term {
        Term::Variable(variable) if locals.contains(variable) => {
            Some(Term::Variable(Variable(variable.0 + clause.width())))
        }
        _ => None,
    };
    atoms.into_iter().map(|atom| atom.rewrite(&mut renamed)).collect()
}
