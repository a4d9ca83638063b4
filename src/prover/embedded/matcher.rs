//! Finds the instances of rules and constraints that a model may break.
//!
//! Any instance is true, so the matching only chooses which are worth adding.

use batsat::Lit;
use smallvec::SmallVec;

use super::formula::{Formula, is_pattern};
use super::trail::Trail;
use super::view::View;
use crate::program::logic::{Atom, Head, Literal, Term};
use crate::prover::limits::MAX_INSTANTIATED;
use crate::prover::slice::{Premises, Rule, Slice};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::{Naf, Relation};

/// What an instance is of.
#[derive(Clone, Copy)]
pub(super) enum Schema<'m> {
    Rule(&'m Rule),
    Absence(Lit),
}

/// What a pattern was matched with.
#[derive(Clone, Copy)]
pub(super) enum Partner<'m> {
    Node(usize),
    Fact(&'m [Term], &'m Rule),
}

/// A body, as far as it has been matched.
pub(super) struct Instance<'m> {
    pub schema: Schema<'m>,
    pub trail: Trail,
    /// The atom that does not hold yet, and that the rule may derive.
    pub head: Option<(&'m Atom, usize)>,
    pub matched: SmallVec<[(&'m Atom, Partner<'m>); 8]>,
    pub rest: SmallVec<[&'m Literal; 16]>,
}

impl<'m> Instance<'m> {
    fn new(schema: Schema<'m>, body: &'m [Literal]) -> Self {
        let (trail, matched) = Default::default();
        Self { schema, trail, head: None, matched, rest: body.iter().collect() }
    }

    /// That of the atoms that it brings.
    pub fn generation(&self, formula: &Formula) -> usize {
        let matched = self.matched.iter().filter_map(|(_, partner)| {
            if let Partner::Node(node) = partner { Some(*node) } else { None }
        });
        let nodes = self.head.iter().map(|(_, node)| *node).chain(matched);
        1 + nodes.map(|node| formula.nodes[node].generation).max().unwrap_or(0)
    }
}

/// Why a search for instances ends early.
pub(super) enum Stop {
    Enough,
    OutOfFuel,
}

impl From<OutOfFuel> for Stop {
    fn from(_: OutOfFuel) -> Self {
        Self::OutOfFuel
    }
}

pub(super) struct Matcher<'m> {
    pub formula: &'m Formula,
    pub slice: &'m Slice,
    pub premises: Premises,
    pub view: &'m View,
    pub fuel: &'m Fuel,
    pub found: &'m mut dyn FnMut(&Instance<'m>) -> Result<(), Stop>,
}

impl<'m> Matcher<'m> {
    pub fn run(&mut self) -> Result<(), Stop> {
        self.constraints()?;
        self.absences()?;
        self.rules()
    }

    fn constraints(&mut self) -> Result<(), Stop> {
        let (slice, premises) = (self.slice, self.premises);
        self.fuel.spend(slice.constraints.len() / 4)?;
        // The closed ones were added at the start.
        let is_open = |rule: &&Rule| premises.admits(rule.trust) && !rule.clause().is_closed();
        for rule in slice.constraints.iter().filter(is_open) {
            let body = &rule.clause().body;
            let mut instance = Instance::new(Schema::Rule(rule), body);
            if !body.iter().any(|literal| matches!(literal, Literal::Atom(Naf::Plain, _))) {
                self.complete(&mut instance)?;
            }
            // Starting from an atom at hand leaves out what only the facts bring about.
            for (at, literal) in body.iter().enumerate() {
                if let Literal::Atom(Naf::Plain, atom) = literal {
                    self.join(&mut instance, at, atom, self.nodes(atom))?;
                }
            }
        }
        Ok(())
    }

    fn absences(&mut self) -> Result<(), Stop> {
        let formula = self.formula;
        let mut holding = formula.absences.iter().filter(|(_, literal)| formula.is_true(*literal));
        holding.try_for_each(|(absent, literal)| {
            self.complete(&mut Instance::new(Schema::Absence(*literal), &absent.literals))
        })
    }

    fn rules(&mut self) -> Result<(), Stop> {
        let (formula, premises) = (self.formula, self.premises);
        let failing = formula.nodes.iter().enumerate().filter(|(_, it)| !formula.is_true(it.holds));
        for (number, node) in failing {
            let (definition, ground) =
                (self.slice.definition(node.atom.key()), node.atom.is_ground());
            if definition.is_empty() {
                continue;
            }
            for rule in definition.rules_for(&self.view.atom(&node.atom).arguments) {
                self.fuel.spend(1)?;
                let Head::Derived(head) = &rule.clause().head else { continue };
                // The closed ones were added when the atom was.
                if !premises.admits(rule.trust) || ground && rule.clause().is_closed() {
                    continue;
                }
                let mut trail = Trail::default();
                if trail.fit_all(&head.arguments, &node.atom.arguments, self.view) {
                    let start = Instance::new(Schema::Rule(rule), &rule.clause().body);
                    self.complete(&mut Instance { trail, head: Some((head, number)), ..start })?;
                }
            }
        }
        Ok(())
    }

    /// The atoms of its predicate that hold.
    fn nodes(&self, atom: &Atom) -> impl Iterator<Item = (&'m [Term], Partner<'m>)> + use<'m> {
        let nodes = &self.formula.nodes;
        self.view
            .holding(atom.key())
            .iter()
            .map(|&at| (&*nodes[at].atom.arguments, Partner::Node(at)))
    }

    /// Matches the atom at `at` with each of the rows.
    fn join(
        &mut self,
        instance: &mut Instance<'m>,
        at: usize,
        atom: &'m Atom,
        partners: impl Iterator<Item = (&'m [Term], Partner<'m>)>,
    ) -> Result<(), Stop> {
        let (literal, mark) = (instance.rest.remove(at), instance.trail.len());
        for (row, partner) in partners {
            self.fuel.spend(1)?;
            if instance.trail.fit_all(&atom.arguments, row, self.view) {
                instance.matched.push((atom, partner));
                self.complete(instance)?;
                instance.matched.pop();
            }
            instance.trail.undo(mark);
        }
        instance.rest.insert(at, literal);
        Ok(())
    }

    fn holds(&self, atom: &Atom, trail: &Trail) -> Result<bool, OutOfFuel> {
        self.fuel.spend(self.view.holding(atom.key()).len() / 2)?;
        let same = |(own, pattern)| self.view.same(own, &trail.term(pattern));
        Ok(self.nodes(atom).any(|(row, _)| row.iter().zip(&atom.arguments).all(same)))
    }

    /// Not if the model satisfies it for a reason that more unfolding cannot take away. An atom
    /// that is merely not derived yet is no such reason, but a recursion is not followed far.
    fn is_worth_adding(&self, instance: &Instance<'_>) -> Result<bool, OutOfFuel> {
        let remote = instance.generation(self.formula) > 1;
        for literal in &instance.rest {
            let Literal::Atom(naf, atom) = literal else { continue };
            let decisive = *naf == Naf::Not
                || remote && self.slice.strata().recursive.contains_key(&atom.key());
            if decisive && self.holds(atom, &instance.trail)? == (*naf == Naf::Not) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the model lets a comparison with no free variable hold.
    fn may_hold(&self, literal: &Literal, relation: Relation, trail: &Trail) -> bool {
        let [left, right] = [0, 1].map(|side| trail.term(&literal.terms()[side]));
        let (left, right) = (self.view.value(&left), self.view.value(&right));
        let decided = left == right && !left.calculates() || left.is_value() && right.is_value();
        !(decided && !left.satisfies(relation, &right)
            || relation == Relation::Equal
                && !self.view.same(&left, &right)
                && !literal.is_opaque())
    }

    /// Binds the remaining variables in every way that the model suggests. The caller undoes that.
    fn complete(&mut self, instance: &mut Instance<'m>) -> Result<(), Stop> {
        self.fuel.spend(4 + 2 * instance.rest.len())?;
        let (mut next, mut is_bound) = (None::<(_, usize, &Atom)>, true);
        for (at, &literal) in instance.rest.iter().enumerate() {
            let trail = &mut instance.trail;
            let open = literal.any_variable(&mut |variable| trail.is_free(variable));
            is_bound &= !open;
            match literal {
                Literal::Unreadable => return Ok(()),
                Literal::Compare(relation, _)
                    if !open && !self.may_hold(literal, *relation, trail) =>
                {
                    return Ok(());
                }
                Literal::Compare(Relation::Equal, sides)
                    if open && trail.is_open(&sides[0]) != trail.is_open(&sides[1]) =>
                {
                    let (known, size) = (usize::from(trail.is_open(&sides[0])), trail.len());
                    let value = trail.term(&sides[known]).into_owned();
                    if !trail.fit(&sides[1 - known], &value, self.view) {
                        return Ok(());
                    }
                    if trail.len() > size {
                        return self.complete(instance);
                    }
                }
                Literal::Atom(Naf::Plain | Naf::NotNot, atom) | Literal::Call(atom) => {
                    let definition = self.slice.definition(atom.key());
                    let rank = (open, definition.is_derived());
                    // An input holds only if it is at hand. Any other atom is put there, once bound.
                    if (open || atom.is_call() || definition.input && !definition.is_derived())
                        && next.is_none_or(|(best, ..)| rank < best)
                    {
                        next = Some((rank, at, atom));
                    }
                }
                _ => {}
            }
        }
        if let Some((_, at, atom)) = next {
            let (table, premises) = (&self.slice.definition(atom.key()).facts, self.premises);
            let value = |term| self.view.value(&instance.trail.term(term)).into_owned();
            let facts = (!table.rows.is_empty()).then(|| {
                table.candidates(
                    &SmallVec::<[Term; 4]>::from_iter(atom.arguments.iter().map(value)),
                    0,
                )
            });
            let facts = facts.into_iter().flatten().filter(|(_, fact)| premises.admits(fact.trust));
            let facts = facts.map(|(row, fact)| (&**row, Partner::Fact(row, fact)));
            return self.join(instance, at, atom, self.nodes(atom).chain(facts));
        }
        let interval = instance.rest.iter().find_map(|literal| {
            let Literal::Within(terms) = literal else { return None };
            match terms.each_ref().map(|term| instance.trail.term(term).into_owned()) {
                [Term::Variable(own), Term::Number(low), Term::Number(high)] if is_pattern(own) => {
                    Some((own, low, high))
                }
                _ => None,
            }
        });
        if let Some((variable, low, high)) = interval {
            let mark = instance.trail.len();
            for value in low..=high.min(low.saturating_add(MAX_INSTANTIATED)) {
                instance.trail.bind(variable, Term::Number(value));
                self.complete(instance)?;
                instance.trail.undo(mark);
            }
            return Ok(());
        }
        let head = instance.head.iter().map(|(atom, _)| atom);
        let patterns = head.chain(instance.matched.iter().map(|(atom, _)| atom));
        if is_bound
            && !patterns.flat_map(|atom| &atom.arguments).any(|term| instance.trail.is_open(term))
            && self.is_worth_adding(instance)?
        {
            (self.found)(instance)?;
        }
        Ok(())
    }
}
