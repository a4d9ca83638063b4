//! Unfolds a goal through a slice until it is refuted, or a model is worth trying as a witness.

use std::collections::BTreeMap;

use batsat::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Assumption, Formula, Support, is_pattern};
use super::instances::Instances;
use super::view::View;
use crate::program::RuleId;
use crate::program::logic::{
    Atom, Clause, Head, Key, Literal, Name, Spacing, Substitution, Term, TheoryLiteral, Variable,
};
use crate::prover::limits::{FIRST_QUOTA, MAX_RECURSION, SYMBOLS_PER_STEP};
use crate::prover::slice::{Premises, Rule, Slice, Trust};
use crate::prover::{Doubt, Fuel, OutOfFuel, Proof};
use crate::syntax::ast::{Naf, Relation};

/// What a refutation rests on.
#[derive(Clone, Debug, Default)]
pub(super) struct Refutation {
    pub proof: Proof,
    /// The gravest thing that it took for granted, against the limits on a proof.
    pub doubt: Option<Doubt>,
}

pub(super) enum Stage {
    Refuted(Refutation),
    /// Refuted without the goal.
    Broken(Refutation),
    Model(View),
    /// Every model needs a recursion deeper than was unfolded. Here is one of them.
    Unfinished(View),
}

pub(super) struct Unfolding<'s> {
    pub slice: &'s Slice,
    pub premises: Premises,
    pub formula: Formula,
    /// Which numbers decide what the instances are matched with.
    pub spacing: Spacing,
    /// If there is one, every instance of a rule takes the same unknowns for the rule's own
    /// variables. Few terms then arise, and a model is still a model, but nothing is proved.
    pub reused: Option<FxHashMap<(*const Clause, Variable), Term>>,
    /// Without them, a model shows what the goal needs and overlooks what stands in its way.
    pub instances: Option<Instances>,
    /// The aggregates whose laws have been added.
    bounded: FxHashSet<Term>,
    /// The nodes before this one have been seen by [`Unfolding::settle`].
    settled: usize,
    quota: usize,
    recursions: usize,
    /// The rules that each definition was unfolded into.
    unfolded: BTreeMap<Key, Vec<RuleId>>,
}

impl<'s> Unfolding<'s> {
    pub fn new(slice: &'s Slice, premises: Premises, goal: &[Literal], names: &[Name]) -> Self {
        let mut formula = Formula::new(premises);
        let (wanted, mut bindings) = (formula.assume(Assumption::Goal), Substitution::default());
        formula.skolemise(goal, names, &mut bindings);
        goal.iter().for_each(|literal| formula.require(wanted, &bindings.literal(literal)));
        let (instances, (bounded, unfolded)) = (Some(Instances::default()), Default::default());
        let mut unfolding = Self {
            slice,
            premises,
            formula,
            spacing: Spacing::Scattered,
            reused: None,
            instances,
            bounded,
            settled: 0,
            quota: FIRST_QUOTA,
            recursions: 0,
            unfolded,
        };
        for constraint in slice.constraints.iter().filter(|rule| rule.clause().is_closed()) {
            unfolding.enforce(constraint, None);
        }
        unfolding
    }

    /// Adds a clause without variables as it is.
    fn enforce(&mut self, rule: &Rule, head: Option<Lit>) {
        if self.premises.admits(rule.trust) {
            let mut clause: Vec<Lit> =
                head.into_iter().chain([!self.formula.rule(rule.origin, rule.trust)]).collect();
            rule.clause()
                .body
                .iter()
                .for_each(|literal| self.formula.failing(literal, &mut clause));
            self.formula.clause(clause);
        }
    }

    /// Adds the laws of the aggregates that the last model relies on. Answers whether any was new.
    pub fn bound_aggregates(&mut self) -> bool {
        let mut new = Vec::new();
        for (claim, _) in
            self.formula.claims.iter().filter(|(_, literal)| self.formula.is_true(*literal))
        {
            for term in claim.terms() {
                term.visit(&mut |term| {
                    if matches!(term, Term::Aggregate(..)) && self.bounded.insert(term.clone()) {
                        new.push(term.clone());
                    }
                });
            }
        }
        let is_small = self.reused.is_some();
        for law in new.iter().flat_map(|aggregate| super::aggregates::laws(aggregate, is_small)) {
            let mut clause = Vec::new();
            law.iter().for_each(|literal| self.formula.failing(literal, &mut clause));
            self.formula.clause(clause);
        }
        !new.is_empty()
    }

    /// Adds what is known at once of each new atom, and unfolds it where that is sure to end.
    fn settle(&mut self, fuel: &Fuel) -> Result<(), OutOfFuel> {
        let slice = self.slice;
        let mut quota = self.quota;
        while let Some(node) = self.formula.nodes.get(self.settled) {
            let (number, atom, holds) = (self.settled, node.atom.clone(), node.holds);
            self.settled += 1;
            fuel.spend(4 + Term::size(&atom.arguments) / SYMBOLS_PER_STEP)?;
            let definition = slice.definition(atom.key());
            let opposite = atom.opposite();
            if definition.consistent
                && (self.formula.find(&opposite).is_some()
                    || !slice.definition(opposite.key()).is_empty())
            {
                let other = self.formula.atom(&opposite);
                self.formula.clause(vec![!holds, !other]);
            }
            if self.is_recursive(number) && slice.strata().counts {
                self.bound_below(&atom, holds);
            }
            let mut finite = atom.is_ground();
            for rule in definition.rules_for(&atom.arguments).filter(|_| atom.is_ground()) {
                fuel.spend(1)?;
                finite &= rule.clause().is_closed();
                if matches!(&rule.clause().head, Head::Derived(head) if *head == atom)
                    && rule.clause().is_closed()
                {
                    self.enforce(rule, Some(holds));
                }
            }
            if definition.input
                || atom.is_call()
                || definition.unreadable
                || slice.incomplete && self.premises == Premises::Certain
            {
                self.formula.nodes[number].supports = Some(Vec::new());
            } else if finite || quota > 0 && !self.is_recursive(number) {
                quota -= usize::from(!finite);
                self.unfold(number, fuel)?;
            }
        }
        Ok(())
    }

    fn bound_below(&mut self, atom: &Atom, holds: Lit) {
        let arguments = atom.arguments.iter().enumerate();
        for (position, term) in
            arguments.filter(|(_, term)| !matches!(term, Term::Function(..) | Term::String(_)))
        {
            if let Some(least) = self.slice.lower_bound(atom.key(), position) {
                let bound = TheoryLiteral::Compare(
                    Relation::GreaterEqual,
                    [term.clone(), Term::Number(least)],
                );
                let (bounded, bound) = (
                    self.formula.assume(Assumption::Invariant(atom.key())),
                    self.formula.claim(bound),
                );
                self.formula.clause(vec![!bounded, !holds, bound]);
            }
        }
    }

    fn is_recursive(&self, node: usize) -> bool {
        self.slice.strata().recursive.contains_key(&self.formula.nodes[node].atom.key())
    }

    /// An atom that holds has a rule that gives it, with new unknowns for that rule's variables.
    fn unfold(&mut self, number: usize, fuel: &Fuel) -> Result<(), OutOfFuel> {
        let (atom, holds) =
            (self.formula.nodes[number].atom.clone(), self.formula.nodes[number].holds);
        let mut supports = Vec::new();
        self.formula.generation = self.formula.nodes[number].generation;
        for rule in self.slice.definition(atom.key()).rules_for(&atom.arguments) {
            fuel.spend(1)?;
            let dropped = self.premises == Premises::Alone && rule.trust != Trust::Certain;
            if let Some(support) = (!dropped).then(|| self.support(rule, &atom)).flatten() {
                fuel.spend(4 + 4 * rule.clause().body.len())?;
                self.unfolded.entry(atom.key()).or_default().extend(rule.origin);
                supports.push(support);
            }
        }
        self.formula.generation = 0;
        let defined = self.formula.assume(Assumption::Definition(atom.key()));
        self.formula.clause(
            [!defined, !holds]
                .into_iter()
                .chain(supports.iter().map(|support| support.taken))
                .collect(),
        );
        self.formula.nodes[number].supports = Some(supports);
        Ok(())
    }

    fn support(&mut self, rule: &Rule, atom: &Atom) -> Option<Support> {
        let clause = rule.clause();
        let head = clause.head_atom().filter(|head| head.may_meet(atom))?;
        let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
        if !bindings.unify_arguments(atom, head, &is_pattern, &mut rest) {
            return None;
        }
        let mut body = clause.body.clone();
        body.extend(
            rest.iter().map(|[left, right]| {
                Literal::compare(left.clone(), Relation::Equal, right.clone())
            }),
        );
        bindings.solve_offsets(&is_pattern, &mut rest);
        if let Head::Chosen { rivals, .. } = &clause.head {
            // On a common cycle, two atoms of a disjunction can both hold through it.
            let recursive = &self.slice.strata().recursive;
            let cycle = recursive.get(&atom.key());
            let apart = rivals
                .iter()
                .filter(|rival| cycle.is_none() || recursive.get(&rival.key()) != cycle);
            body.extend(apart.map(|rival| Literal::Atom(Naf::Not, rival.clone())));
        }
        if let Some(reused) = &mut self.reused {
            for variable in body.iter().flat_map(Literal::variables) {
                if is_pattern(variable) && bindings.get(variable).is_none() {
                    let new = || self.formula.unknown(variable, &clause.names);
                    bindings.bind(
                        variable,
                        reused.entry((clause, variable)).or_insert_with(new).clone(),
                    );
                }
            }
        }
        self.formula.skolemise(&body, &clause.names, &mut bindings);
        let (taken, mut premises) = (self.formula.fresh(), Vec::new());
        for literal in body.iter().map(|literal| bindings.literal(literal)) {
            self.formula.require(taken, &literal);
            if let Literal::Atom(Naf::Plain, premise) = &literal {
                premises.push(self.formula.node(premise));
            }
        }
        Some(Support { taken, premises })
    }

    /// Rules out a model whose atoms only support one another. Answers whether it is one.
    fn forbid_loops(&mut self, fuel: &Fuel) -> Result<bool, OutOfFuel> {
        let formula = &self.formula;
        let circular = |&node: &usize| {
            let own = &formula.nodes[node];
            formula.is_true(own.holds)
                && own.supports.as_ref().is_some_and(|supports| !supports.is_empty())
                && self.is_recursive(node)
        };
        let mut unfounded: FxHashSet<usize> = (0..formula.nodes.len()).filter(circular).collect();
        let external = |node: usize, unfounded: &FxHashSet<usize>| -> Vec<Lit> {
            let supports = formula.nodes[node].supports.iter().flatten();
            supports
                .filter(|support| {
                    !support.premises.iter().any(|premise| unfounded.contains(premise))
                })
                .map(|support| support.taken)
                .collect()
        };
        let mut order: Vec<usize> = unfounded.iter().copied().collect();
        // Premises are mostly younger than what they support.
        order.sort_by(|a, b| b.cmp(a));
        loop {
            fuel.spend(order.len())?;
            let before = order.len();
            order.retain(|&node| {
                !(external(node, &unfounded).iter().any(|taken| formula.is_true(*taken))
                    && unfounded.remove(&node))
            });
            if order.len() == before {
                break;
            }
        }
        let ways: Vec<Lit> = order.iter().flat_map(|&node| external(node, &unfounded)).collect();
        let members: Vec<(Key, Lit)> = order
            .iter()
            .map(|&node| (formula.nodes[node].atom.key(), formula.nodes[node].holds))
            .collect();
        if members.is_empty() {
            return Ok(false);
        }
        let entered = self.formula.fresh();
        let mut clause = [vec![!entered], ways].concat();
        for (key, holds) in members {
            clause.push(!self.formula.assume(Assumption::Definition(key)));
            self.formula.clause(vec![!holds, entered]);
        }
        self.formula.clause(clause);
        Ok(true)
    }

    fn frontier(&self) -> Vec<usize> {
        (0..self.formula.nodes.len())
            .filter(|&node| self.formula.nodes[node].supports.is_none())
            .collect()
    }

    /// A model that breaks no instance at hand. If `closed`, it uses only unfolded atoms.
    fn model(&mut self, closed: bool, fuel: &Fuel) -> Result<Option<View>, OutOfFuel> {
        loop {
            self.settle(fuel)?;
            let mut assumptions: Vec<Lit> =
                self.formula.assumptions.iter().map(|(_, literal)| *literal).collect();
            assumptions.extend(
                self.frontier()
                    .into_iter()
                    .filter(|_| closed)
                    .map(|node| !self.formula.nodes[node].holds),
            );
            if !self.formula.solve(&assumptions, fuel)? {
                return Ok(None);
            }
            let mut view = View::of(&self.formula, self.slice, fuel)?;
            if let Some(lemma) = view.solve(self.spacing, fuel)? {
                self.formula.clause(lemma);
            } else if !self.forbid_loops(fuel)?
                && !self.instances.as_mut().map_or(Ok(false), |own| {
                    own.extend(&mut self.formula, self.slice, self.premises, &view, fuel)
                })?
            {
                return Ok(Some(view));
            }
        }
    }

    pub fn run(&mut self, fuel: &Fuel) -> Result<Stage, OutOfFuel> {
        loop {
            let Some(view) = self.model(false, fuel)? else { return self.refutation(fuel) };
            let holds = |formula: &Formula, node: usize| formula.is_true(formula.nodes[node].holds);
            if !self.frontier().into_iter().any(|node| holds(&self.formula, node)) {
                return Ok(Stage::Model(view));
            }
            if self.recursions >= MAX_RECURSION && self.instances.is_some() {
                return Ok(Stage::Unfinished(view));
            }
            if let Some(view) = self.model(true, fuel)? {
                return Ok(Stage::Model(view));
            }
            let mut needed = self.frontier();
            needed.retain(|&node| self.formula.was_needed(self.formula.nodes[node].holds));
            self.quota = self.quota.saturating_mul(2);
            for node in needed {
                self.recursions += usize::from(self.is_recursive(node));
                self.unfold(node, fuel)?;
            }
        }
    }

    fn refutation(&mut self, fuel: &Fuel) -> Result<Stage, OutOfFuel> {
        let proof = self.proof();
        let others =
            self.formula.assumptions.iter().filter(|(ground, _)| *ground != Assumption::Goal);
        let assumptions: Vec<Lit> = others.map(|(_, literal)| *literal).collect();
        Ok(if self.formula.solve(&assumptions, fuel)? {
            Stage::Refuted(proof)
        } else {
            Stage::Broken(self.proof())
        })
    }

    fn proof(&self) -> Refutation {
        let (mut rules, mut fired, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
        let assumptions = self.formula.assumptions.iter();
        for (assumption, _) in assumptions.filter(|(_, literal)| self.formula.was_needed(*literal))
        {
            match assumption {
                Assumption::Goal => {}
                Assumption::Invariant(key) => {
                    rules.extend(self.slice.definition(*key).rules().filter_map(|rule| rule.origin))
                }
                Assumption::Definition(key) => {
                    rules.extend(self.unfolded.get(key).into_iter().flatten())
                }
                Assumption::Rule(origin, trust) => {
                    rules.extend(origin);
                    fired.extend(origin);
                    doubts.extend(match (trust, *origin) {
                        (Trust::Certain, _) => None,
                        (Trust::Elsewhere, Some(rule)) => Some(Doubt::Elsewhere(rule)),
                        (_, Some(rule)) => Some(Doubt::Entangled(rule)),
                        (_, None) => Some(Doubt::Part),
                    });
                }
                Assumption::Setting(name) => doubts.push(Doubt::Constant(name.clone())),
            }
        }
        rules.sort();
        rules.dedup();
        let doubt = doubts.into_iter().min_by_key(|doubt| matches!(doubt, Doubt::Entangled(_)));
        Refutation { proof: Proof { rules, fired }, doubt }
    }

    /// The claims of a model, for those who give its unknowns values.
    pub fn claims(view: &View) -> Vec<TheoryLiteral> {
        view.claims.iter().map(|(claim, _)| claim.clone()).collect()
    }
}
