//! Whether a proposal gives the answer sets of the *ideal* repair, in which the rule stands back
//! exactly where an adversary fires, instance by instance.

use super::assess::{Trial, copies};
use super::guess::{Guesses, is_guess};
use crate::analysis::conflict::{Overlap, opposed_literals};
use crate::analysis::report::listed;
use crate::program::logic::{Atom, Clause, Head, Key, Layer, Literal, Predicate};
use crate::program::{Kind, RuleId};
use crate::prover::{
    Answer, Fuel, Goal, Model, Recipe, Rule, Slice, Strictness, Trust, Unknown, Witness,
};
use crate::syntax::ast::{Naf, Sign};

/// No predicate of a program has this name.
const EXCEPTION: &str = "an exception";

#[derive(Clone, Debug)]
pub(crate) enum Loss {
    None,
    Undecided,
    /// An input and, where that is known, what follows from it without and with the proposal.
    Some {
        input: Vec<Atom>,
        answers: Option<[Vec<Atom>; 2]>,
    },
}

impl Loss {
    /// The worse counts, where several programs load the rule.
    pub(super) fn or_worse(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::Some { .. }, _) | (_, Self::None) => self,
            _ => other,
        }
    }
}

/// What the program with the proposal, which lies in [`Layer::Other`], is compared with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reference {
    /// The program as it is, on an input that has an answer set.
    Today,
    /// The relaxed ideal. An answer set of this layer must be one of the other layer too.
    Ideal(Layer),
}

impl Reference {
    /// The layer whose answer set is sought.
    fn lead(self) -> Layer {
        if let Self::Ideal(lead) = self { lead } else { Layer::Other }
    }
}

/// Holds where an adversary fires against this head.
fn exception_to(head: &Atom) -> Atom {
    let predicate = Predicate::new(Sign::Positive, EXCEPTION, head.arguments.len());
    Atom { predicate, arguments: head.arguments.clone() }
}

/// The rule for one exception, in which the yielding rule is on this side.
pub(super) fn exception(overlap: Overlap, side: usize) -> Option<Clause> {
    let head = Head::Derived(exception_to(overlap.heads.get(side)?));
    Some(Clause::new(head, overlap.literals, overlap.names))
}

impl Trial<'_> {
    pub fn loss(&self) -> Loss {
        let against = |reference| self.difference(reference).unwrap_or(Loss::Undecided);
        let today = match against(Reference::Today) {
            found @ Loss::Some { .. } => return found,
            // Only a new loop can add an answer set that the ideal has too.
            today if self.has_feedback => today,
            _ => Loss::None,
        };
        [Layer::Own, Layer::Other].into_iter().fold(today, |loss, lead| match loss {
            Loss::Some { .. } => loss,
            _ => loss.or_worse(against(Reference::Ideal(lead))),
        })
    }

    fn difference(&self, reference: Reference) -> Option<Loss> {
        let slice = self.side_by_side(reference)?;
        Some(match self.ration.solve(&slice, self.goals(reference), Strictness::AnswerSet) {
            Answer::Proof(_) | Answer::Unknown(Unknown::Broken(_)) => Loss::None,
            Answer::Unknown(_) => Loss::Undecided,
            Answer::Counterexample(witness) => {
                // A layer that only checks the other's guess has no answer set of its own.
                let is_shown = reference == Reference::Today || !self.is_unstratified();
                let answers = is_shown.then(|| self.answers(&slice, &witness)).flatten();
                let is_fact = |atom: &Atom| atom.key().layer() != Layer::Part && !is_guess(atom);
                Loss::Some { input: listed(witness.input.into_iter().filter(is_fact)), answers }
            }
        })
    }

    /// The first atom on which the layers differ is an instance of the head: the rule would fire
    /// and no copy does, or a copy fires beside an adversary.
    fn goals(&self, reference: Reference) -> Vec<Goal> {
        let read_in = |layer: Layer, clause: &Clause| {
            Goal::of(clause).in_second(&|key| layer == Layer::Other && self.differs(key))
        };
        let goal = |clause: &Clause, excepted: Naf, lacking: Layer| {
            let (head, mut goal) = (clause.head_atom()?, read_in(reference.lead(), clause));
            if let Reference::Ideal(lead) = reference {
                let is_premise =
                    |literal: &Literal| matches!(literal, Literal::Atom(Naf::Plain, _));
                goal.literals
                    .extend(read_in(lacking, clause).literals.into_iter().filter(is_premise));
                goal.literals.push(Literal::Atom(excepted, exception_to(head).in_layer(lead)));
            }
            goal.literals.push(Literal::Atom(Naf::Not, head.in_layer(lacking)));
            Some(goal)
        };
        let own = self.around.program.clauses(self.around.rule).iter();
        let too_seldom = own.filter_map(|clause| goal(clause, Naf::Not, Layer::Other));
        let too_often = (copies(&self.after).filter(|_| reference != Reference::Today))
            .flat_map(|copy| self.after.clauses(copy).iter())
            .filter_map(|clause| goal(clause, Naf::Plain, Layer::Own));
        too_seldom.chain(too_often).collect()
    }

    fn is_exception(&self, key: Key) -> bool {
        self.around.exceptions.iter().filter_map(Clause::head_atom).any(|head| head.key() == key)
    }

    fn differs(&self, key: Key) -> bool {
        self.above.contains(&key) || self.is_exception(key)
    }

    /// Whether a loop through negation may pass the head, with the proposal or in the ideal.
    fn is_unstratified(&self) -> bool {
        let graph = self.after.graph();
        let is_looping = |copy: RuleId| {
            self.after.heads(copy).any(|head| {
                graph.is_guessed(head)
                    && self.after.reads(copy).any(|read| graph.on_one_cycle(head, read))
            })
        };
        let mut theirs = self.dispute.adversaries_read();
        copies(&self.after).any(is_looping)
            || theirs.any(|key| self.above.contains(&key.unsigned()))
    }

    /// On a loop, both layers read their negated atoms from the answer set that is sought.
    fn side_by_side(&self, reference: Reference) -> Option<Slice> {
        let [mut own, mut other] = [Layer::Own, Layer::Other].map(|at| self.slice(at, reference));
        let mut guesses = Guesses::default();
        if self.is_unstratified() {
            let heads = self.dispute.program.heads(self.dispute.rule);
            let below = self.after.below(heads.chain(self.dispute.adversaries_read()));
            let looping = |key: Key| {
                self.is_exception(key)
                    || [&self.above, &below].iter().all(|keys| keys.contains(&key.unsigned()))
            };
            guesses.cut(&mut other, &looping)?;
            if reference != Reference::Today {
                guesses.cut(&mut own, &looping)?;
            }
        }
        own.set_beside(&other, &|key| self.differs(key));
        guesses.confirm(&mut own, reference.lead());
        Some(own)
    }

    fn slice(&self, layer: Layer, reference: Reference) -> Slice {
        let (before, yielding) = (&self.around.program, self.around.rule);
        let (program, inputs) =
            if layer == Layer::Own { (before, before) } else { (&self.after, self.inputs()) };
        let is_real = reference == Reference::Today;
        let is_constrained = match reference {
            Reference::Today => layer == Layer::Own || self.is_unstratified(),
            Reference::Ideal(lead) => lead == layer,
        };
        let trust =
            |rule: RuleId, clause: &Clause| {
                let is_relaxed = !is_real
                    && program.kind(rule) == Kind::Constraint
                    && !opposed_literals(program, clause).is_empty();
                let is_loaded =
                    program.source(rule).comes_with(before.source(yielding), &program.context);
                (clause.head != Head::False || is_constrained && !is_relaxed)
                    .then_some(if is_loaded { Trust::Certain } else { Trust::Elsewhere })
            };
        let consistent = |key| is_real || before.is_input_alone(key);
        let loaded = Recipe::new(program, program.rules().collect());
        let recipe = Recipe { trust: &trust, consistent: &consistent, inputs, ..loaded };
        let mut slice = recipe.apart(&|key| self.differs(key), []);
        for clause in self.around.exceptions.iter().filter(|_| !is_real) {
            slice.add(Rule::invented(clause.clone(), Trust::Certain));
        }
        if layer == Layer::Own && !is_real {
            // The copies are read in this layer too, and with them a helper that feeds back.
            let written = self.after.rules_of(self.after.sources.len() - 1);
            let helper = written.skip(copies(&self.after).count());
            for clause in helper.flat_map(|rule| self.after.clauses(rule).iter()) {
                if clause.head_atom().is_some_and(|head| self.differs(head.key())) {
                    slice.add(Rule::invented(clause.clone(), Trust::Certain));
                }
            }
            slice.rewrite_rules(|rule| {
                let mut ideal = (rule.origin == Some(yielding)).then(|| rule.clause().clone())?;
                ideal.body.push(Literal::Atom(Naf::Not, exception_to(ideal.head_atom()?)));
                Some(ideal)
            });
        }
        slice
    }

    /// What each layer concludes, of the predicates that the rule bears on and that both have.
    fn answers(&self, slice: &Slice, witness: &Witness) -> Option<[Vec<Atom>; 2]> {
        let fuel = Fuel::new(self.ration.steps);
        let model = Model::of(slice, witness.premises, &witness.input, &fuel).ok()?;
        let is_told = |key: Key| {
            self.above.contains(&key.unsigned()) && !self.around.program.definers(key).is_empty()
        };
        Some([Layer::Own, Layer::Other].map(|layer| {
            let atoms = model.conclusions().filter(|atom| atom.key().layer() == layer);
            listed(atoms.filter(|atom| is_told(atom.key().in_own_layer())))
        }))
    }
}
