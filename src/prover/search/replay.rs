//! Where a goal holds in one of several answer sets: is there an input on which none escapes it?

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::script::{self, Aim, Input, Outcome, Question, Reply};
use super::universe::Reach;
use super::world::{Caution, Library, World};
use super::{Case, Found, Worlds};
use crate::program::logic::Atom;
use crate::prover::Solver;
use crate::prover::limits::{FEW, MAX_EXHAUSTIVE, MAX_SAMPLES, SAMPLED_CLAUSES};

/// A case, with the worlds in which its inputs are replayed.
struct Replay<'c, 'a> {
    case: &'c mut Case<'a>,
    own: Arc<World<'a>>,
    /// The whole program, as it is and with the goal excused.
    whole: Option<(Arc<World<'a>>, World<'a>)>,
}

type Inputs = Vec<Vec<Atom>>;

/// Turns each case that is `Escapable` into a counterexample, if it finds one.
pub(super) fn settle<'a>(cases: &mut [Case<'a>], worlds: &mut Worlds<'a>, solver: &dyn Solver) {
    let is_escapable = |case: &Case<'_>| matches!(case.found, Found::Escapable { .. });
    let open = cases.iter_mut().filter(|case| is_escapable(case) || !case.is_least);
    let mut open: Vec<Replay<'_, 'a>> = open.map(|case| Replay::new(case, worlds)).collect();
    let library = &worlds.printed;
    let first = open.iter().map(|replay| {
        replay
            .input()
            .filter(|_| is_escapable(replay.case))
            .into_iter()
            .map(<[_]>::to_vec)
            .collect()
    });
    let first: Vec<Inputs> = first.collect();
    try_inputs(library, &mut open, first, solver);

    for replay in open.iter_mut().filter(|replay| is_escapable(replay.case)) {
        replay.case.widen(Reach::Any);
        replay.case.is_least = replay.tries_all();
    }
    // A guided search may stop early, so it shares no call with one for every input.
    for tries_all in [true, false] {
        let is_due =
            |replay: &Replay<'_, '_>| is_escapable(replay.case) && replay.tries_all() == tries_all;
        let questions: Vec<_> = open
            .iter()
            .map(|it| if is_due(it) { it.more_questions() } else { Vec::new() })
            .collect();
        let outcomes = script::ask(library, &questions, solver);
        let more = open
            .iter_mut()
            .zip(outcomes)
            .map(|(it, outcome)| if is_due(it) { it.read_more(outcome) } else { Vec::new() });
        let more: Vec<Inputs> = more.collect();
        try_inputs(library, &mut open, more, solver);
    }
    for replay in &mut open {
        let world = replay.whole.as_ref().map_or(&replay.own, |(whole, _)| whole);
        // An answer set that a script may remove is no escape.
        let gap = replay.own.gap.clone().or(world.gap.clone().filter(|_| world.is_hopeful));
        if let (Found::Escapable { .. }, Some(gap)) = (&replay.case.found, gap) {
            replay.case.found = Found::Gap(gap);
        }
    }

    // An input that holds more than it needs shrinks as in delta debugging, a round to a call.
    open.retain(|replay| {
        matches!(replay.case.found, Found::Counterexample(_)) && !replay.case.is_least
    });
    while !open.is_empty() {
        let sizes: Vec<usize> =
            open.iter().map(|replay| replay.input().map_or(0, <[_]>::len)).collect();
        let smaller = open.iter().map(|replay| parts(replay.input().unwrap_or_default())).collect();
        try_inputs(library, &mut open, smaller, solver);
        let mut sizes = sizes.into_iter();
        open.retain(|replay| replay.input().map(<[_]>::len) < sizes.next());
    }
}

/// Nothing, and the input without one half, one quarter, and so on down to one atom.
fn parts(input: &[Atom]) -> Inputs {
    let sizes = std::iter::successors(Some(input.len()), |size| Some(size / 2));
    let gaps = sizes.take_while(|size| *size > 0).flat_map(|size| {
        (0..input.len()).step_by(size).map(move |from| (from, input.len().min(from + size)))
    });
    gaps.map(|(from, to)| [&input[..from], &input[to..]].concat()).collect()
}

/// Makes the first input that no answer set escapes each case's counterexample.
fn try_inputs(
    library: &Library,
    open: &mut [Replay<'_, '_>],
    mut inputs: Vec<Inputs>,
    solver: &dyn Solver,
) {
    for (replay, inputs) in open.iter_mut().zip(&inputs) {
        if let Found::Escapable { tried, .. } = &mut replay.case.found {
            *tried = inputs.len().max(*tried);
        }
    }
    // Most inputs are escaped, which one question shows, and with narrowed choices too.
    let is_screened = |replay: &Replay<'_, '_>, inputs: &Inputs| {
        inputs.len() > 1 || !replay.case.universe.far.is_empty()
    };
    let questions = open.iter().zip(&inputs).map(|(replay, inputs)| {
        inputs
            .iter()
            .filter(|_| is_screened(replay, inputs))
            .map(|it| replay.survival(it))
            .collect()
    });
    let outcomes = script::ask(library, &questions.collect::<Vec<_>>(), solver);
    for ((replay, inputs), outcome) in open.iter_mut().zip(&mut inputs).zip(outcomes) {
        let mut replies = replay.or_fail(outcome, inputs).into_iter();
        inputs.retain(|_| replies.next().is_none_or(|sets| sets.is_empty()));
        inputs.truncate(if replay.case.universe.far.is_empty() { usize::MAX } else { FEW });
    }
    let questions = open
        .iter()
        .zip(&inputs)
        .map(|(replay, inputs)| inputs.iter().flat_map(|it| replay.questions(it)).collect());
    let outcomes = script::ask(library, &questions.collect::<Vec<_>>(), solver);
    for ((replay, inputs), outcome) in open.iter_mut().zip(&mut inputs).zip(outcomes) {
        let replies = replay.or_fail(outcome, inputs);
        let is_fatal = |replies: &&[Vec<Reply>]| match replies {
            [hits, escapes] => !hits.is_empty() && escapes.is_empty(),
            [hits, escapes, whole, excused] => {
                !hits.is_empty() && whole.is_empty() && (escapes.is_empty() || !excused.is_empty())
            }
            _ => false,
        };
        let fatal = replies.chunks(if replay.whole.is_some() { 4 } else { 2 }).find(is_fatal);
        if let Some(hit) = fatal.and_then(|replies| replies[0].first()) {
            replay.case.found = Found::Counterexample(replay.case.witness(hit));
        }
    }
}

impl<'c, 'a> Replay<'c, 'a> {
    fn new(case: &'c mut Case<'a>, worlds: &mut Worlds<'a>) -> Self {
        let search = case.search;
        let whole = search.whole.as_ref().map(|whole| {
            let world = worlds.of(whole.slice, Caution::NoneLost);
            let excused = world.excusing(&whole.excused.0, whole.excused.1);
            (world, excused)
        });
        let is_exact = case.world.gap.is_none();
        let own = if is_exact {
            Arc::clone(&case.world)
        } else {
            worlds.of(search.slice, Caution::NoneLost)
        };
        Self { case, own, whole }
    }

    fn input(&self) -> Option<&[Atom]> {
        match &self.case.found {
            Found::Counterexample(witness) | Found::Escapable { witness, .. } => {
                Some(&witness.input)
            }
            _ => None,
        }
    }

    fn tries_all(&self) -> bool {
        let universe = &self.case.universe;
        universe.atoms.len()
            <= if universe.is_complete { MAX_EXHAUSTIVE } else { MAX_EXHAUSTIVE - FEW }
    }

    /// Is there an answer set that the goal does not remove?
    fn survival<'q>(&'q self, input: &'q [Atom]) -> Question<'q> {
        let (world, aim) = match &self.whole {
            Some((whole, _)) => (&**whole, Aim::Any),
            None => (&*self.own, Aim::Miss(&self.case.goals)),
        };
        Question { world, ..self.case.question(aim, Input::Exactly(input)) }
    }

    /// Does a goal hold in some answer set, and in all? Has the whole one, and once it is excused?
    fn questions<'q>(&'q self, input: &'q [Atom]) -> Vec<Question<'q>> {
        let case = &*self.case;
        let mut asked =
            vec![(&*case.world, Aim::Hit(&case.goals)), (&*self.own, Aim::Miss(&case.goals))];
        if let Some((whole, excused)) = &self.whole {
            asked.extend([(&**whole, Aim::Any), (excused, Aim::Any)]);
        }
        let question = |(world, aim)| Question {
            world,
            is_narrowed: false,
            ..case.question(aim, Input::Exactly(input))
        };
        asked.into_iter().map(question).collect()
    }

    /// A failure leaves no inputs to try, and undoes no counterexample.
    fn or_fail(
        &mut self,
        outcome: Outcome<Vec<Vec<Reply>>>,
        inputs: &mut Inputs,
    ) -> Vec<Vec<Reply>> {
        outcome.unwrap_or_else(|failure| {
            if let Found::Escapable { .. } = self.case.found {
                self.case.found = Found::Failed(failure);
            }
            inputs.clear();
            Vec::new()
        })
    }

    /// Further inputs on which a goal can hold: all of them, or else one that needs no choice and
    /// some with further atoms. A large slice gets fewer, as each takes longer.
    fn more_questions(&self) -> Vec<Question<'_>> {
        let case = &*self.case;
        let (atoms, hit) = (&case.universe.atoms, Aim::Hit(&case.goals));
        if self.tries_all() {
            return vec![case.question(hit, Input::Every)];
        }
        let count = (SAMPLED_CLAUSES / (case.search.slice.size + 1)).clamp(1, MAX_SAMPLES);
        let singles = atoms.iter().take(count).map(|atom| vec![atom]);
        let samples = (0..count).map(|seed| {
            let is_drawn = |at: usize| {
                (FxBuildHasher.hash_one((seed, at, seed)) >> 8) as usize % count <= seed
            };
            let first = atoms.iter().take(2 * count).enumerate();
            first.filter(|(at, _)| is_drawn(*at)).map(|(_, atom)| atom).collect()
        });
        let close = atoms.iter().take(case.search.close.len()).collect();
        let wished =
            singles.chain(samples).chain([close]).map(|it| case.question(hit, Input::Least(it)));
        let unchosen =
            Question { avoided: &case.chosen, ..case.question(hit, Input::Least(Vec::new())) };
        wished.chain([unchosen]).collect()
    }

    /// The inputs, smallest first.
    fn read_more(&mut self, outcome: Outcome<Vec<Vec<Reply>>>) -> Inputs {
        let universe = &self.case.universe;
        let is_all = self.tries_all() && universe.is_complete && universe.far.is_empty();
        match (outcome, &mut self.case.found) {
            (Ok(replies), Found::Escapable { is_exhaustive, .. }) => {
                *is_exhaustive = is_all;
                let mut inputs: Inputs =
                    replies.into_iter().flatten().map(|reply| reply.input).collect();
                inputs.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
                inputs.dedup();
                return inputs;
            }
            (Err(failure), found) => *found = Found::Failed(failure),
            (Ok(_), _) => {}
        }
        Vec::new()
    }
}
