//! Whether a proposal changes the answer on an input where its rule has no clash.

use rustc_hash::FxHashSet;

use crate::conflict::opposed_literals;
use crate::logic::{Atom, Clause, Head, Key, Layer, Literal};
use crate::program::{Kind, Program, RuleId};
use crate::syntax::ast::Naf;
use crate::verdict::{
    Answer, Budget, Exhausted, Model, Question, Reading, Recipe, Rule, Slice, Standing, Strictness,
};

#[derive(Clone, Debug)]
pub(crate) enum Loss {
    None,
    Undecided,
    /// An input, and what follows from it without and with the proposal.
    Some {
        input: Vec<String>,
        answers: [Vec<String>; 2],
    },
}

impl Loss {
    /// The worst counts, where several programs load the rule.
    pub(super) fn rank(&self) -> u8 {
        match self {
            Self::None => 0,
            Self::Undecided => 1,
            Self::Some { .. } => 2,
        }
    }
}

/// A rule's surroundings, without and with a proposal.
pub(super) struct Versions<'a> {
    pub before: &'a Program,
    pub after: &'a Program,
    /// The rule in `before`.
    pub rule: RuleId,
    /// Each holds where the rule clashes.
    pub clashes: &'a [Clause],
}

/// Which inputs are searched.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inputs {
    /// Those on which the real program has an answer set.
    Sound,
    /// Those on which the relaxed one has one.
    Relaxed,
    /// Those on which the relaxed one has one with the proposal.
    RelaxedAfter,
}

impl Versions<'_> {
    pub fn loss(&self, budget: &Budget) -> Loss {
        let above = self.before.above(self.before.heads(self.rule));
        let constrained = above.iter().any(|&key| !self.before.constraints_on(key).is_empty());
        let mut loss = Loss::None;
        // The first search only finds the more telling input; the others cover it.
        for inputs in [Inputs::Sound, Inputs::Relaxed, Inputs::RelaxedAfter]
            .into_iter()
            .filter(|inputs| constrained || *inputs != Inputs::RelaxedAfter)
        {
            match self.search(inputs, &above, budget).unwrap_or(Loss::Undecided) {
                found @ Loss::Some { .. } => return found,
                Loss::Undecided if inputs != Inputs::Sound => loss = Loss::Undecided,
                _ => {}
            }
        }
        loss
    }

    fn slice(
        &self,
        program: &Program,
        inputs: Inputs,
        constrained: bool,
        above: &FxHashSet<Key>,
        budget: &Budget,
    ) -> Result<Slice, Exhausted> {
        let sound = inputs == Inputs::Sound && constrained;
        let standing = |rule: RuleId, clause: &Clause| {
            let constraint = program.kind(rule) == Kind::Constraint;
            let kept = !constraint
                || constrained && (sound || opposed_literals(program, clause).is_empty());
            let loaded =
                program.source(rule).comes_with(self.before.source(self.rule), &program.context);
            kept.then_some(if loaded { Standing::Certain } else { Standing::Elsewhere })
        };
        let recipe = Recipe {
            predicates: Vec::new(),
            rules: program.rules().collect(),
            standing: &standing,
            consistent: &|key| sound || self.before.is_input_alone(key),
            is_input: &|key| self.before.is_input(key),
            apart: &|key| above.contains(&key),
        };
        Slice::new(program, &recipe, [].into_iter(), budget)
    }

    /// The answers differ just where the rule fires and its head no longer follows.
    fn search(
        &self,
        inputs: Inputs,
        above: &FxHashSet<Key>,
        budget: &Budget,
    ) -> Result<Loss, Exhausted> {
        let mut slice =
            self.slice(self.before, inputs, inputs != Inputs::RelaxedAfter, above, budget)?;
        let after =
            self.slice(self.after, inputs, inputs == Inputs::RelaxedAfter, above, budget)?;
        slice.set_beside(&after, &|key| above.contains(&key));
        self.clashes
            .iter()
            .for_each(|clash| slice.add(Rule::invented(clash.clone(), Standing::Certain)));
        let mut constants = slice.constants(self.before, [].into_iter());
        constants.extend(after.constants(self.after, [].into_iter()));
        let mut loss = Loss::None;
        for clause in self.before.clauses(self.rule).iter() {
            let Head::Derived(head) = &clause.head else { continue };
            let goal = [&clause.body[..], &[Literal::Atom(Naf::Not, head.in_layer(Layer::Other))]]
                .concat();
            let question = Question {
                slice: &slice,
                goal: &goal,
                names: &clause.names,
                heads: &[],
                constants: &constants,
                strictness: Strictness::AnswerSet,
            };
            match question.answer(budget) {
                Answer::Witness(witness) => {
                    return shown(&slice, &witness.input, witness.reading, above, budget);
                }
                Answer::Refuted(_) | Answer::Broken(_) => {}
                Answer::Doubtful(_) | Answer::Open(_) | Answer::Exhausted => loss = Loss::Undecided,
            }
        }
        Ok(loss)
    }
}

fn shown(
    slice: &Slice,
    input: &[Atom],
    reading: Reading,
    above: &FxHashSet<Key>,
    budget: &Budget,
) -> Result<Loss, Exhausted> {
    let model = Model::of(slice, reading, input, budget)?;
    let answer = |layer: Layer| {
        let concluded = model.conclusions().filter(|atom| {
            atom.key().layer() == layer && above.contains(&atom.key().in_own_layer().unsigned())
        });
        Atom::texts(concluded)
    };
    let facts = input.iter().filter(|atom| atom.key().layer() != Layer::Part).cloned();
    Ok(Loss::Some {
        input: Atom::texts(facts),
        answers: [answer(Layer::Own), answer(Layer::Other)],
    })
}
