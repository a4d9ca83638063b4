//! From a model of the unfolding to an input that has been checked, and made small.

use rustc_hash::FxHashSet;

use super::Question;
use super::formula::is_pattern;
use super::model::{Model, Objection, Truth, positive_atoms};
use super::unfold::Unfolding;
use super::values::{Namer, Valuation};
use super::view::View;
use crate::program::logic::{Atom, Layer, Literal, Substitution, Term, TheoryLiteral, Variable};
use crate::prover::limits::{MAX_IMPROVEMENTS, MAX_REFINED_ATOMS, MAX_STEP};
use crate::prover::slice::Premises;
use crate::prover::{Fuel, OutOfFuel};
use crate::prover::{Strictness, Witness};
use crate::syntax::ast::Relation;

impl Witness {
    pub(super) fn has_symbolic_step(&self) -> bool {
        steps(self.input.iter()).any(|step| !matches!(step, Term::Number(_)))
    }
}

fn steps<'a>(atoms: impl Iterator<Item = &'a Atom>) -> impl Iterator<Item = &'a Term> {
    atoms.filter(|atom| atom.key().layer() == Layer::Part).flat_map(|atom| &atom.arguments)
}

/// A part's parameter is nearly always a step, counted from one.
pub(super) fn counted_steps<'a>(
    atoms: impl Iterator<Item = &'a Atom>,
) -> impl Iterator<Item = Literal> {
    steps(atoms).map(|step| {
        Literal::Within(Box::new([step.clone(), Term::Number(1), Term::Number(MAX_STEP)]))
    })
}

pub(super) enum Trial {
    Passed(Witness),
    /// The input does not do what the model said. These atoms, which it overlooked, show why.
    Failed(Vec<Atom>, Vec<Atom>),
    /// It turns on a choice, an aggregate or something unreadable.
    Undecided(Vec<Atom>),
}

impl Question<'_> {
    /// How surely the input is valid and the goal holds on it, the heads if it does, and the model
    /// if it was computed in full.
    fn judge(
        &self,
        input: &[Atom],
        premises: Premises,
        fuel: &Fuel,
    ) -> Result<(Truth, Vec<Atom>, Option<Model<'_>>), OutOfFuel> {
        if let Some((model, objection)) =
            self.baseline(premises).and_then(|own| own.with(input, fuel))
        {
            let (truth, heads) = self.judge_in(&model, || Ok(objection), fuel)?;
            return Ok((truth, heads, None));
        }
        let model = Model::of(self.slice, premises, input, fuel)?;
        let (truth, heads) = self.judge_in(&model, || model.objection(fuel), fuel)?;
        Ok((truth, heads, Some(model)))
    }

    fn judge_in(
        &self,
        model: &Model<'_>,
        objection: impl FnOnce() -> Result<Option<Objection>, OutOfFuel>,
        fuel: &Fuel,
    ) -> Result<(Truth, Vec<Atom>), OutOfFuel> {
        let (truth, _, heads) = model.instance(&self.goal.literals, &self.goal.shown, fuel)?;
        if truth == Truth::Never {
            return Ok((truth, heads));
        }
        let valid = match objection()? {
            Some(Objection::Violation(_)) => Truth::Never,
            None if self.strictness == Strictness::Clash || model.is_total() => Truth::Sure,
            _ => Truth::Perhaps,
        };
        Ok((truth.min(valid), heads))
    }

    pub(super) fn check(
        &self,
        input: Vec<Atom>,
        premises: Premises,
        fuel: &Fuel,
    ) -> Result<Option<Witness>, OutOfFuel> {
        let (truth, heads, _) = self.judge(&input, premises, fuel)?;
        Ok((truth == Truth::Sure).then_some(Witness { input, shown: heads, premises }))
    }

    /// Drops facts for as long as the goal holds, or until the budget ends.
    pub(super) fn minimise(&self, witness: &mut Witness, fuel: &Fuel) -> Result<(), OutOfFuel> {
        loop {
            let size = witness.input.len();
            for at in (0..size).rev() {
                let mut fewer = witness.input.clone();
                fewer.remove(at);
                if let Some(smaller) = self.check(fewer, witness.premises, fuel)? {
                    *witness = smaller;
                }
            }
            if witness.input.len() == size {
                return Ok(());
            }
        }
    }
}

pub(super) struct Attempt<'a> {
    question: &'a Question<'a>,
    unfolding: &'a Unfolding<'a>,
    /// The atoms of the model that the input has to give.
    given: Vec<&'a Atom>,
    claims: Vec<TheoryLiteral>,
    valuation: Valuation<'a>,
    fuel: &'a Fuel,
}

impl<'a> Attempt<'a> {
    pub fn new(
        question: &'a Question<'a>,
        unfolding: &'a Unfolding<'a>,
        view: &View,
        fuel: &'a Fuel,
    ) -> Self {
        let formula = &unfolding.formula;
        let holding =
            formula.nodes.iter().filter(|node| formula.is_true(node.holds)).map(|node| &node.atom);
        let given: Vec<&Atom> =
            holding.filter(|atom| question.slice.definition(atom.key()).input).collect();
        let claims = Unfolding::claims(view);
        let (mut unknowns, mut seen) = (Vec::new(), FxHashSet::default());
        let atoms = given.iter().copied().chain(formula.nodes.iter().map(|node| &node.atom));
        for term in atoms
            .flat_map(|atom| &atom.arguments)
            .chain(claims.iter().flat_map(TheoryLiteral::terms))
        {
            term.visit(&mut |term| match term {
                Term::Variable(variable) if seen.insert(*variable) => unknowns.push(*variable),
                _ => {}
            });
        }
        let valuation = Valuation {
            unknowns,
            names: &formula.names,
            namer: Namer::new(&question.slice.constants),
            fuel,
        };
        Self { question, unfolding, given, claims, valuation, fuel }
    }

    fn ground(&self, atom: &Atom, values: &Substitution) -> Option<Atom> {
        let settled = values.atom(atom).with_defaults(&self.question.slice.defaults);
        settled.is_ground().then_some(settled)
    }

    fn input(&self, values: &Substitution) -> Vec<Atom> {
        let is_fact = |atom: &Atom| {
            let mut facts = self.question.slice.definition(atom.key()).facts.find(&atom.arguments);
            facts.any(|fact| self.unfolding.premises.admits(fact.trust))
        };
        let mut seen = FxHashSet::default();
        let atoms = self.given.iter().filter_map(|atom| self.ground(atom, values));
        atoms.filter(|atom| !is_fact(atom) && seen.insert(atom.clone())).collect()
    }

    /// The input, unchecked.
    pub fn guess(mut self) -> Result<Vec<Atom>, OutOfFuel> {
        self.count_steps()?;
        Ok(self.valuation.choose(&self.claims)?.map(|own| self.input(&own)).unwrap_or_default())
    }

    pub fn run(mut self) -> Result<Trial, OutOfFuel> {
        self.count_steps()?;
        let Some(values) = self.valuation.choose(&self.claims)? else {
            return Ok(Trial::Undecided(Vec::new()));
        };
        let (input, premises) = (self.input(&values), self.unfolding.premises);
        Ok(match self.question.judge(&input, premises, self.fuel)? {
            (Truth::Perhaps, ..) => Trial::Undecided(input),
            (Truth::Never, _, model) => {
                let anew = || Model::of(self.question.slice, premises, &input, self.fuel);
                let model = model.map_or_else(anew, Ok)?;
                let refinement = self.refinement(&model, &values)?;
                Trial::Failed(input, refinement)
            }
            (Truth::Sure, heads, _) => {
                let mut witness = Witness { input, shown: heads, premises };
                // A witness that the budget leaves larger than it could be is still one.
                let _ = self
                    .question
                    .minimise(&mut witness, self.fuel)
                    .and_then(|()| self.improve(&mut witness))
                    .and_then(|()| self.question.familiarise(&mut witness, self.fuel));
                Trial::Passed(witness)
            }
        })
    }

    /// Where it can, a part is grounded from 1 on, and `T-1` in the input is no less than 0.
    fn count_steps(&mut self) -> Result<(), OutOfFuel> {
        let mut computed = Vec::new();
        for term in self.given.iter().flat_map(|atom| &atom.arguments) {
            term.visit(&mut |term| computed.extend(term.as_offset().map(|_| term.clone())));
        }
        let natural = computed
            .into_iter()
            .map(|term| Literal::compare(term, Relation::GreaterEqual, Term::Number(0)));
        for wishes in
            [counted_steps(self.given.iter().copied()).collect::<Vec<_>>(), natural.collect()]
        {
            let known = self.claims.len();
            self.claims.extend(wishes.iter().flat_map(TheoryLiteral::of));
            if self.claims.len() > known && self.valuation.choose(&self.claims)?.is_none() {
                self.claims.truncate(known);
            }
        }
        Ok(())
    }

    /// Tries one value per key, and the program's own constants.
    fn improve(&mut self, witness: &mut Witness) -> Result<(), OutOfFuel> {
        let mut wishes: Vec<(&Atom, &[Term])> = Vec::new();
        for (at, atom) in self
            .given
            .iter()
            .enumerate()
            .filter(|(_, atom)| !atom.is_ground())
            .take(MAX_IMPROVEMENTS)
        {
            let twins = self.given.iter().enumerate().filter(|(other, twin)| {
                twin.key() == atom.key() && (*other < at || twin.is_ground())
            });
            wishes.extend(twins.map(|(_, twin)| (*atom, &*twin.arguments)).take(3));
        }
        for atom in self.given.iter().filter(|atom| !atom.is_ground()).take(MAX_IMPROVEMENTS) {
            let facts = self
                .question
                .slice
                .definition(atom.key().in_own_layer())
                .facts
                .candidates(&atom.arguments, 0);
            wishes.extend(facts.map(|(row, _)| (*atom, &**row)).take(3));
        }
        wishes.retain(|(atom, row)| atom.arguments.iter().zip(*row).all(|(a, b)| a.may_equal(b)));
        for (atom, row) in wishes.into_iter().take(MAX_IMPROVEMENTS) {
            let known = self.claims.len();
            let equations = atom
                .arguments
                .iter()
                .zip(row)
                .map(|(a, b)| TheoryLiteral::Compare(Relation::Equal, [a.clone(), b.clone()]));
            self.claims.extend(equations);
            let input = self.valuation.choose(&self.claims)?.map(|values| self.input(&values));
            let mut better = input.map_or(Ok(None), |input| {
                self.question.check(input, witness.premises, self.fuel)
            })?;
            better.iter_mut().try_for_each(|better| self.question.minimise(better, self.fuel))?;
            let cost = |witness: &Witness| {
                (self.question.doubled_keys(&witness.input).len(), witness.input.len())
            };
            match better.filter(|better| cost(better) <= cost(witness)) {
                Some(better) => *witness = better,
                None => self.claims.truncate(known),
            }
        }
        Ok(())
    }

    /// The atoms through which the input breaks a constraint, or derives what the model denies.
    fn refinement(&self, model: &Model<'_>, values: &Substitution) -> Result<Vec<Atom>, OutOfFuel> {
        let formula = &self.unfolding.formula;
        let denied = formula
            .nodes
            .iter()
            .filter(|node| !formula.is_true(node.holds))
            .filter_map(|node| self.ground(&node.atom, values));
        let mut surprises: Vec<Atom> =
            denied.filter(|atom| model.truth(atom) == Truth::Sure).collect();
        if let Some(Objection::Violation(atoms)) = model.objection(self.fuel)? {
            surprises.extend(atoms);
        }
        let back: Vec<(Term, Variable)> = self
            .valuation
            .unknowns
            .iter()
            .map(|&unknown| (values.term(&Term::Variable(unknown)), unknown))
            .collect();
        for (absent, _) in formula.absences.iter().filter(|(_, literal)| formula.is_true(*literal))
        {
            let literals: Vec<_> =
                absent.literals.iter().map(|literal| values.literal(literal)).collect();
            if !literals
                .iter()
                .any(|literal| literal.any_variable(&mut |variable| !is_pattern(variable)))
            {
                surprises
                    .extend(positive_atoms(&model.instance(&literals, &[], self.fuel)?.1).cloned());
            }
        }
        let mut refinement = Vec::new();
        for link in model.chain(surprises, MAX_REFINED_ATOMS, self.fuel)? {
            // A made-up constant is an unknown's; a number may be that or the program's own.
            for numbers in [false, true] {
                let made_up = |term: &Term| match term {
                    Term::Number(_) => numbers,
                    Term::Function(_, name, arguments) => {
                        arguments.is_empty() && !self.question.slice.constants.contains(name)
                    }
                    _ => false,
                };
                let mut unknown = |term: &Term| {
                    back.iter()
                        .find(|(value, _)| value == term && made_up(term))
                        .map(|(_, unknown)| Term::Variable(*unknown))
                };
                refinement.push(link.atom.rewrite(&mut unknown));
            }
        }
        refinement.retain(|atom| formula.find(atom).is_none());
        Ok(refinement)
    }
}
