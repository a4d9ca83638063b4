//! Finds the instances of rules and constraints that a model may break.
//!
//! Any instance is true, so the matching only chooses which are worth adding.

use batsat::Lit;

use super::formula::{Formula, is_pattern};
use super::view::View;
use crate::program::logic::{Atom, Head, Literal, Substitution, Term};
use crate::prover::limits::{MAX_INSTANCES, MAX_INSTANTIATED};
use crate::prover::slice::{Premises, Rule, Slice};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::{Naf, Relation};

/// What an instance is of.
#[derive(Clone, Copy)]
pub(super) enum Schema<'s> {
    Rule(&'s Rule),
    Absence(Lit),
}

/// What a pattern was matched with.
#[derive(Clone, Copy)]
pub(super) enum Partner<'s> {
    Node(usize),
    Fact(&'s [Term], &'s Rule),
}

#[derive(Clone)]
pub(super) struct Instance<'s> {
    pub schema: Schema<'s>,
    pub bindings: Substitution,
    /// The atom that does not hold yet, and that the rule may derive.
    pub head: Option<(Atom, usize)>,
    pub matched: Vec<(Atom, Partner<'s>)>,
    pub rest: Vec<Literal>,
}

impl Instance<'_> {
    /// That of the atoms that it brings.
    pub fn generation(&self, formula: &Formula) -> usize {
        let matched = self.matched.iter().filter_map(|(_, partner)| {
            if let Partner::Node(node) = partner { Some(*node) } else { None }
        });
        let nodes = self.head.iter().map(|(_, node)| *node).chain(matched);
        1 + nodes.map(|node| formula.nodes[node].generation).max().unwrap_or(0)
    }
}

pub(super) fn matches<'s>(
    formula: &Formula,
    slice: &'s Slice,
    premises: Premises,
    view: &View,
    fuel: &Fuel,
) -> Result<Vec<Instance<'s>>, OutOfFuel> {
    let mut matcher = Matcher { formula, slice, premises, view, fuel, found: Vec::new() };
    matcher.constraints()?;
    matcher.absences()?;
    matcher.rules()?;
    Ok(matcher.found)
}

struct Matcher<'m, 's> {
    formula: &'m Formula,
    slice: &'s Slice,
    premises: Premises,
    view: &'m View,
    fuel: &'m Fuel,
    found: Vec<Instance<'s>>,
}

fn has_patterns(term: &Term) -> bool {
    term.any(&mut |term| matches!(term, Term::Variable(variable) if is_pattern(*variable)))
}

impl<'s> Matcher<'_, 's> {
    fn start(schema: Schema<'s>, body: &[Literal]) -> Instance<'s> {
        Instance {
            schema,
            bindings: Substitution::default(),
            head: None,
            matched: Vec::new(),
            rest: body.to_vec(),
        }
    }

    fn constraints(&mut self) -> Result<(), OutOfFuel> {
        let (slice, premises) = (self.slice, self.premises);
        self.fuel.spend(slice.constraints.len() / 4)?;
        for rule in slice.constraints.iter().filter(|rule| premises.admits(rule.trust)) {
            let body = &rule.clause().body;
            // Those were added at the start.
            if rule.clause().is_closed() {
                continue;
            }
            let atoms: Vec<(usize, &Atom)> = (body.iter().enumerate())
                .filter_map(|(at, literal)| {
                    if let Literal::Atom(Naf::Plain, atom) = literal {
                        Some((at, atom))
                    } else {
                        None
                    }
                })
                .collect();
            if atoms.is_empty() {
                self.complete(Self::start(Schema::Rule(rule), body))?;
            }
            // Starting from an atom at hand leaves out what only the facts bring about.
            for (at, atom) in atoms
                .into_iter()
                .filter(|(_, atom)| self.formula.by_key.contains_key(&atom.key()))
                .collect::<Vec<_>>()
            {
                self.join(&Self::start(Schema::Rule(rule), body), at, atom, false)?;
            }
        }
        Ok(())
    }

    fn absences(&mut self) -> Result<(), OutOfFuel> {
        let formula = self.formula;
        let mut holding = formula.absences.iter().filter(|(_, literal)| formula.is_true(*literal));
        holding.try_for_each(|(absent, literal)| {
            self.complete(Self::start(Schema::Absence(*literal), &absent.literals))
        })
    }

    fn rules(&mut self) -> Result<(), OutOfFuel> {
        let (formula, premises) = (self.formula, self.premises);
        for (number, node) in
            formula.nodes.iter().enumerate().filter(|(_, node)| !formula.is_true(node.holds))
        {
            let ground = node.atom.is_ground();
            for rule in self
                .slice
                .definition(node.atom.key())
                .rules_for(&self.view.atom(&node.atom).arguments)
            {
                self.fuel.spend(1)?;
                let Head::Derived(head) = &rule.clause().head else { continue };
                // Those were added when the atom was.
                if !premises.admits(rule.trust)
                    || ground && rule.clause().is_closed() && head.is_ground()
                {
                    continue;
                }
                let mut bindings = Substitution::default();
                if self.fit_all(&head.arguments, &node.atom.arguments, &mut bindings) {
                    let start = Self::start(Schema::Rule(rule), &rule.clause().body);
                    self.complete(Instance {
                        bindings,
                        head: Some((head.clone(), number)),
                        ..start
                    })?;
                }
            }
        }
        Ok(())
    }

    fn fit_all(&self, patterns: &[Term], terms: &[Term], bindings: &mut Substitution) -> bool {
        patterns
            .iter()
            .zip(terms)
            .all(|(pattern, term)| self.fit(&bindings.term(pattern), term, bindings))
    }

    fn fit(&self, pattern: &Term, term: &Term, bindings: &mut Substitution) -> bool {
        let shape = self.view.shapes.walk(term);
        match (pattern, pattern.as_offset()) {
            _ if !has_patterns(pattern) => self.view.same(pattern, term),
            (Term::Variable(variable), _) => bindings.bind(*variable, term.clone()),
            (Term::Function(..), _) => {
                pattern.same_symbol(shape)
                    && self.fit_all(pattern.children(), shape.children(), bindings)
            }
            (_, Some((Term::Variable(variable), offset))) => {
                matches!(shape, Term::Number(_)) | !shape.is_rigid()
                    && bindings.bind(*variable, term.clone().plus(offset.wrapping_neg()))
            }
            _ => true,
        }
    }

    /// Matches the atom at `at` with each atom that holds.
    fn join(
        &mut self,
        instance: &Instance<'s>,
        at: usize,
        atom: &Atom,
        with_facts: bool,
    ) -> Result<(), OutOfFuel> {
        let (formula, premises) = (self.formula, self.premises);
        let nodes = formula
            .by_key
            .get(&atom.key())
            .into_iter()
            .flatten()
            .filter(|&&node| formula.is_true(formula.nodes[node].holds));
        let shape = self.view.atom(&instance.bindings.atom(atom));
        let facts = self
            .slice
            .definition(atom.key())
            .facts
            .candidates(&shape.arguments, 0)
            .take(if with_facts { usize::MAX } else { 0 });
        let partners =
            (nodes.map(|&node| (&*formula.nodes[node].atom.arguments, Partner::Node(node)))).chain(
                facts
                    .filter(|(_, fact)| premises.admits(fact.trust))
                    .map(|(row, fact)| (&**row, Partner::Fact(row, fact))),
            );
        for (row, partner) in partners {
            self.fuel.spend(1)?;
            let mut bindings = instance.bindings.clone();
            if self.found.len() < 2 * MAX_INSTANCES
                && self.fit_all(&atom.arguments, row, &mut bindings)
            {
                let mut next = Instance { bindings, ..instance.clone() };
                next.rest.remove(at);
                next.matched.push((atom.clone(), partner));
                self.complete(next)?;
            }
        }
        Ok(())
    }

    fn holds(&self, atom: &Atom) -> Result<bool, OutOfFuel> {
        let nodes = self.formula.by_key.get(&atom.key()).map_or(&[][..], Vec::as_slice);
        self.fuel.spend(nodes.len() / 2)?;
        let mut nodes = nodes
            .iter()
            .map(|&node| &self.formula.nodes[node])
            .filter(|node| self.formula.is_true(node.holds));
        Ok(nodes.any(|node| {
            node.atom.arguments.iter().zip(&atom.arguments).all(|(a, b)| self.view.same(a, b))
        }))
    }

    /// Not if the model satisfies it for a reason that more unfolding cannot take away. An atom
    /// that is merely not derived yet is no such reason, but a recursion is not followed far.
    fn is_worth_adding(&self, instance: &Instance<'_>) -> Result<bool, OutOfFuel> {
        let remote = instance.generation(self.formula) > 1;
        for literal in &instance.rest {
            let Literal::Atom(naf, atom) = literal else { continue };
            let decisive = *naf == Naf::Not
                || remote && self.slice.strata().recursive.contains_key(&atom.key());
            if decisive && self.holds(&instance.bindings.atom(atom))? == (*naf == Naf::Not) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Binds the remaining variables in every way that the model suggests.
    fn complete(&mut self, instance: Instance<'s>) -> Result<(), OutOfFuel> {
        self.fuel.spend(4 + 2 * instance.rest.len())?;
        let open = |term: &Term| has_patterns(&instance.bindings.term(term));
        let is_open = |literal: &Literal| {
            literal.any_variable(&mut |variable| open(&Term::Variable(variable)))
        };
        let mut atoms: Vec<(bool, usize, &Atom)> = Vec::new();
        for (at, literal) in instance.rest.iter().enumerate() {
            match literal {
                Literal::Unreadable => return Ok(()),
                Literal::Compare(relation, sides) if !is_open(literal) => {
                    let [left, right] =
                        sides.each_ref().map(|side| self.view.value(&instance.bindings.term(side)));
                    let decided =
                        left == right && !left.calculates() || left.is_value() && right.is_value();
                    if decided && !left.satisfies(*relation, &right)
                        || *relation == Relation::Equal
                            && !self.view.same(&left, &right)
                            && !literal.is_opaque()
                    {
                        return Ok(());
                    }
                }
                Literal::Compare(Relation::Equal, sides) if open(&sides[0]) != open(&sides[1]) => {
                    let known = usize::from(open(&sides[0]));
                    let (mut bindings, size) = (instance.bindings.clone(), instance.bindings.len());
                    if !self.fit(
                        &bindings.term(&sides[1 - known]),
                        &bindings.term(&sides[known]),
                        &mut bindings,
                    ) {
                        return Ok(());
                    }
                    if bindings.len() > size {
                        return self.complete(Instance { bindings, ..instance });
                    }
                }
                Literal::Atom(Naf::Plain | Naf::NotNot, atom) | Literal::Call(atom) => {
                    atoms.push((is_open(literal), at, atom))
                }
                _ => {}
            }
        }
        // An input holds only if it is at hand. Any other atom is put there, once it is bound.
        atoms.retain(|(open, _, atom)| {
            *open
                || atom.is_call()
                || self.slice.definition(atom.key()).rules().next().is_none()
                    && self.slice.definition(atom.key()).input
        });
        let is_derived = |atom: &Atom| self.slice.definition(atom.key()).rules().next().is_some();
        if let Some(&(_, at, atom)) =
            atoms.iter().min_by_key(|(open, _, atom)| (*open, is_derived(atom)))
        {
            return self.join(&instance, at, atom, true);
        }
        let interval =
            instance.rest.iter().find_map(|literal| match &instance.bindings.literal(literal) {
                Literal::Within(terms) => match **terms {
                    [Term::Variable(variable), Term::Number(low), Term::Number(high)]
                        if is_pattern(variable) =>
                    {
                        Some((variable, low, high))
                    }
                    _ => None,
                },
                _ => None,
            });
        if let Some((variable, low, high)) = interval {
            for value in low..=high.min(low.saturating_add(MAX_INSTANTIATED)) {
                let mut next = instance.clone();
                next.bindings.bind(variable, Term::Number(value));
                self.complete(next)?;
            }
            return Ok(());
        }
        let patterns = instance
            .head
            .iter()
            .map(|(atom, _)| atom)
            .chain(instance.matched.iter().map(|(atom, _)| atom));
        if !instance.rest.iter().any(is_open)
            && !patterns.flat_map(|atom| &atom.arguments).any(open)
            && self.is_worth_adding(&instance)?
        {
            self.found.push(instance);
        }
        Ok(())
    }
}
