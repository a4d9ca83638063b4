//! Whether a proposal changes the answer on an input where its rule has no clash.

use rustc_hash::FxHashSet;

use super::guess::{Guesses, is_guess};
use crate::analysis::conflict::opposed_literals;
use crate::analysis::report::listed;
use crate::program::logic::{Atom, Clause, Head, Key, Layer, Literal};
use crate::program::{Kind, Program, RuleId};
use crate::prover::{
    Answer, Fuel, Goal, Model, Premises, Problem, Recipe, Rule, Slice, Strictness, Trust, Unknown,
};
use crate::syntax::ast::Naf;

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
    /// The predicates on a loop with the head in `after`, if that may run through a negation.
    pub looping: Option<&'a dyn Fn(Key) -> bool>,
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

/// What is sought on them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// The rule fires, and its head no longer follows. Without a loop, that is the only change.
    Head,
    /// An answer set is one no longer.
    Lost,
    /// There is a new answer set. It must break the rule as it was, or it would have been one.
    Gained,
}

impl Versions<'_> {
    pub fn loss(&self, steps: usize) -> Loss {
        let above = self.before.above(self.before.heads(self.rule));
        let constrained = above.iter().any(|&key| !self.before.constraints_on(key).is_empty());
        let deciding: &[(Inputs, Change)] = match (self.looping, constrained) {
            (Some(_), _) => {
                &[(Inputs::Relaxed, Change::Lost), (Inputs::RelaxedAfter, Change::Gained)]
            }
            (None, true) => {
                &[(Inputs::Relaxed, Change::Head), (Inputs::RelaxedAfter, Change::Head)]
            }
            (None, false) => &[(Inputs::Relaxed, Change::Head)],
        };
        let search = |(inputs, change): (Inputs, Change)| {
            self.search(inputs, change, &above, steps / 2).unwrap_or(Loss::Undecided)
        };
        // This search only finds the more telling input; the others cover it.
        if let found @ Loss::Some { .. } = search((Inputs::Sound, Change::Head)) {
            return found;
        }
        let mut loss = Loss::None;
        for &question in deciding {
            match search(question) {
                found @ Loss::Some { .. } => return found,
                Loss::Undecided => loss = Loss::Undecided,
                Loss::None => {}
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
    ) -> Slice {
        let sound = inputs == Inputs::Sound && constrained;
        let trust = |rule: RuleId, clause: &Clause| {
            let constraint = program.kind(rule) == Kind::Constraint;
            let kept = !constraint
                || constrained && (sound || opposed_literals(program, clause).is_empty());
            let loaded =
                program.source(rule).comes_with(self.before.source(self.rule), &program.context);
            kept.then_some(if loaded { Trust::Certain } else { Trust::Elsewhere })
        };
        let recipe = Recipe {
            program,
            rules: program.rules().collect(),
            trust: &trust,
            consistent: &|key| sound || self.before.is_input_alone(key),
            inputs: self.before,
        };
        // A dropped constraint's conditions are still read by the clashes.
        recipe.apart(&|key| above.contains(&key), self.clashes)
    }

    fn search(
        &self,
        inputs: Inputs,
        change: Change,
        above: &FxHashSet<Key>,
        steps: usize,
    ) -> Option<Loss> {
        let mut slice = self.slice(self.before, inputs, inputs != Inputs::RelaxedAfter, above);
        let mut after = self.slice(self.after, inputs, inputs == Inputs::RelaxedAfter, above);
        let guesses = match self.looping.filter(|_| change != Change::Head) {
            Some(looping) => Some(Guesses::cut(&mut after, looping)?),
            None => None,
        };
        slice.set_beside(&after, &|key| above.contains(&key));
        match (change, guesses) {
            (Change::Lost, Some(guesses)) => guesses.take_from_first(&mut slice),
            (Change::Gained, Some(guesses)) => guesses.confirm(&mut slice, Layer::Other),
            _ => {}
        }
        let differs = |key: Key| change == Change::Gained && above.contains(&key);
        self.clashes
            .iter()
            .for_each(|clash| slice.add(Rule::invented(clash.clone(), Trust::Certain)));
        let goal = |clause: &Clause| {
            let Head::Derived(head) = &clause.head else { return None };
            let mut goal = Goal::of(clause).in_second(&differs);
            goal.literals.push(Literal::Atom(Naf::Not, head.in_layer(Layer::Other)));
            Some(goal)
        };
        let goals = self.before.clauses(self.rule).iter().filter_map(goal).collect();
        let (strictness, fuel) = (Strictness::AnswerSet, Fuel::new(steps));
        Some(match (Problem { strictness, fuel, ..Problem::new(&slice, goals) }).solve() {
            Answer::Counterexample(witness) => {
                let is_fact = |atom: &&Atom| atom.key().layer() != Layer::Part && !is_guess(atom);
                let input = listed(witness.input.iter().filter(is_fact).cloned());
                let answers = (change != Change::Lost).then(|| {
                    answers(&slice, &witness.input, witness.premises, above, &Fuel::new(steps))
                });
                Loss::Some { input, answers: answers.flatten() }
            }
            Answer::Proof(_) | Answer::Unknown(Unknown::Broken(_)) => Loss::None,
            Answer::Unknown(_) => Loss::Undecided,
        })
    }
}

fn answers(
    slice: &Slice,
    input: &[Atom],
    premises: Premises,
    above: &FxHashSet<Key>,
    fuel: &Fuel,
) -> Option<[Vec<Atom>; 2]> {
    let model = Model::of(slice, premises, input, fuel).ok()?;
    let answer = |layer: Layer| {
        let concluded = model.conclusions().filter(|atom| {
            atom.key().layer() == layer && above.contains(&atom.key().in_own_layer().unsigned())
        });
        listed(concluded)
    };
    Some([answer(Layer::Own), answer(Layer::Other)])
}
