//! The second engine: clingo searches small inputs for the problems that unfolding left open.
//!
//! It first tries an abduced input, then the values that the program and its instances use, and then
//! made-up ones. Where an input has several answer sets, it is replayed to see whether one of them
//! escapes the goal.

mod familiar;
mod open;
mod replay;
mod script;
mod universe;
mod world;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use script::{Aim, Input, Question, Reply};
use universe::{Reach, Universe};
use world::World;
pub(crate) use world::{Caution, Gap, Library};

use super::limits::{HINT_STEPS, PROBLEMS_PER_CALL};
use super::print::FIRST_LOCAL;
use super::{
    Answer, Fuel, Goal, Premises, Problem, Proof, Slice, Solver, SolverFailure, Strictness, Trust,
    Unknown, Witness,
};
use crate::program::logic::{Atom, Head, Key, Literal, Term};
use crate::program::{RuleId, threads};

/// A problem that the embedded engine left open.
pub(crate) struct Search<'a> {
    pub slice: &'a Slice,
    pub goals: Vec<Goal>,
    pub strictness: Strictness,
    /// An input that comes close.
    pub close: &'a [Atom],
    /// With this, a counterexample must leave the whole program no answer set.
    pub whole: Option<Whole<'a>>,
}

/// The program around a goal that stands for a contradiction.
pub(crate) struct Whole<'a> {
    pub slice: &'a Slice,
    /// The goal is to blame if there is an answer set once these rules may be left out, and this
    /// predicate may hold in both signs.
    pub excused: (Vec<RuleId>, Option<Key>),
}

#[derive(Clone, Debug)]
pub(crate) enum Found {
    Counterexample(Witness),
    /// On this input a goal holds in some answer sets. On each of those `tried`, another escapes.
    Escapable {
        witness: Witness,
        tried: usize,
        is_exhaustive: bool,
    },
    /// There are few inputs, and all were tried.
    Proof(Proof),
    /// These rules have no answer set on any of them.
    Broken(Vec<RuleId>),
    /// No small input, which proves nothing.
    Nothing,
    Gap(Gap),
    Failed(SolverFailure),
}

/// Answers each problem with the embedded engine, or else with clingo, many to a call.
pub(crate) fn solve_all(problems: &[Problem<'_>], solver: Option<&dyn Solver>) -> Vec<Answer> {
    let mut answers: Vec<Answer> = problems.iter().map(Problem::solve).collect();
    let Some(solver) = solver else { return answers };
    let open = problems.iter().zip(&answers).enumerate().filter_map(|(at, (problem, answer))| {
        let close = match answer {
            Answer::Unknown(Unknown::Open(close)) => &close[..],
            Answer::Unknown(Unknown::OutOfFuel) => &[],
            _ => return None,
        };
        Some((at, Search::of(problem, close)))
    });
    let (places, searches): (Vec<usize>, Vec<Search<'_>>) = open.unzip();
    for (at, found) in places.into_iter().zip(search(&searches, solver)) {
        answers[at] = match found {
            Found::Counterexample(witness) => Answer::Counterexample(witness),
            Found::Proof(proof) => Answer::Proof(proof),
            Found::Broken(rules) => Answer::Unknown(Unknown::Broken(rules)),
            _ => continue,
        };
    }
    answers
}

/// One result for each search, in order. None depends on the other searches, a time-out aside.
pub(crate) fn search(searches: &[Search<'_>], solver: &dyn Solver) -> Vec<Found> {
    let done = AtomicUsize::new(0);
    let chunks: Vec<&[Search<'_>]> = searches.chunks(PROBLEMS_PER_CALL).collect();
    let search_chunk = |chunk: &&[Search<'_>]| {
        solver.progress(done.load(Ordering::Relaxed), searches.len());
        let found = match solver.refusal() {
            Some(failure) => vec![Found::Failed(failure); chunk.len()],
            None => {
                let (mut cases, mut worlds) = first_hits(chunk, solver);
                replay::settle(&mut cases, &mut worlds, solver);
                cases.into_iter().map(Case::finish).collect()
            }
        };
        solver
            .progress(done.fetch_add(chunk.len(), Ordering::Relaxed) + chunk.len(), searches.len());
        found
    };
    threads::map(&chunks, 2, search_chunk).concat()
}

/// For each search, whether a goal holds in some answer set of some input, if that can be told.
pub(crate) fn hold_somewhere(searches: &[Search<'_>], solver: &dyn Solver) -> Vec<Option<bool>> {
    let holds = |case: &Case<'_>| match case.found {
        Found::Counterexample(_) | Found::Escapable { .. } => Some(true),
        Found::Proof(_) => Some(false),
        _ => None,
    };
    let of_chunk = |chunk| match solver.refusal() {
        Some(_) => vec![None; <[_]>::len(chunk)],
        None => first_hits(chunk, solver).0.iter().map(holds).collect(),
    };
    searches.chunks(PROBLEMS_PER_CALL).flat_map(of_chunk).collect()
}

/// What keeps clingo from reading the whole slice.
pub(crate) fn gap(slice: &Slice) -> Option<Gap> {
    Library::default().world(slice, Caution::NoneLost).gap
}

/// The atoms of one answer set on this input, under their relaxed names. One of the goals holds in
/// it, if there are any, and it has few atoms of the `avoided` predicates.
pub(crate) fn answer_set(
    (slice, goals): (&Slice, &[Goal]),
    input: &[Atom],
    avoided: &[Key],
    solver: &dyn Solver,
) -> Option<Vec<String>> {
    let mut library = Library::default();
    let (world, universe) = (library.world(slice, Caution::NoneLost), Universe::default());
    let rules = world.goals(goals);
    let input: Vec<Atom> =
        input.iter().map(|atom| atom.with_key(atom.key().in_own_layer())).collect();
    let avoided: Vec<Atom> = avoided.iter().map(|&key| slice.general_atom(key)).collect();
    let question = Question {
        world: &world,
        aim: if goals.is_empty() { Aim::Any } else { Aim::Hit(&rules) },
        input: Input::Exactly(&input),
        universe: &universe,
        is_narrowed: false,
        is_decisive: true,
        avoided: &avoided,
    };
    script::whole_answer(&library, &question, solver)
}

impl<'a> Search<'a> {
    pub fn of(problem: &Problem<'a>, close: &'a [Atom]) -> Self {
        let Problem { slice, strictness, .. } = *problem;
        Self { slice, goals: problem.goals.clone(), strictness, close, whole: None }
    }
}

/// The atoms that the literal reads, at any depth and inside aggregates.
fn atoms_in(literal: &Literal) -> Vec<Atom> {
    let mut atoms = Vec::new();
    literal.visit(&mut |literal| match literal {
        Literal::Atom(_, atom) => atoms.push(atom.clone()),
        _ => literal.terms().iter().for_each(|term| {
            if let Term::Aggregate(aggregate, globals) = term {
                let elements = aggregate.instance(globals, FIRST_LOCAL);
                atoms.extend(
                    elements.iter().flat_map(|element| &element.literals).flat_map(atoms_in),
                );
            }
        }),
    });
    atoms
}

fn has_negative_step(atom: &Atom) -> bool {
    atom.arguments.iter().any(|term| matches!(term, Term::Number(..0)))
}

/// The worlds of one call, each built once.
#[derive(Default)]
struct Worlds<'a> {
    printed: Library,
    known: FxHashMap<(*const Slice, Caution), Arc<World<'a>>>,
}

impl<'a> Worlds<'a> {
    fn of(&mut self, slice: &'a Slice, caution: Caution) -> Arc<World<'a>> {
        let build = || Arc::new(self.printed.world(slice, caution));
        Arc::clone(self.known.entry((std::ptr::from_ref(slice), caution)).or_insert_with(build))
    }
}

/// A search under way.
struct Case<'a> {
    search: &'a Search<'a>,
    world: Arc<World<'a>>,
    goals: Arc<[String]>,
    /// The predicates that choices give.
    chosen: Vec<Atom>,
    hint: OnceLock<Vec<Atom>>,
    universe: Universe,
    narrows: bool,
    /// Whether the input that was found has no atom to spare.
    is_least: bool,
    found: Found,
}

fn first_hits<'a>(searches: &'a [Search<'a>], solver: &dyn Solver) -> (Vec<Case<'a>>, Worlds<'a>) {
    let mut worlds = Worlds::default();
    let mut cases: Vec<Case<'_>> = searches.iter().map(|it| Case::new(it, &mut worlds)).collect();
    // A second try is for the cases that turned out to need their far values.
    let wide = [Reach::Familiar, Reach::Any].into_iter().flat_map(|it| [(it, false), (it, true)]);
    for (reach, is_retry) in [(Reach::Abduced, false)].into_iter().chain(wide) {
        let is_due = |case: &Case<'_>| !is_retry || !case.narrows && !case.universe.far.is_empty();
        let due =
            cases.iter_mut().filter(|case| matches!(case.found, Found::Nothing) && is_due(case));
        let widened =
            threads::map_owned(due.collect(), 4, |case| case.widen(reach).then_some(case));
        let open: Vec<&mut Case<'_>> = widened.into_iter().flatten().collect();
        let questions: Vec<_> = open.iter().map(|case| case.first_questions()).collect();
        let outcomes = script::ask(&worlds.printed, &questions, solver);
        for (case, outcome) in open.into_iter().zip(outcomes) {
            case.found = outcome.map_or_else(Found::Failed, |replies| case.read_first(&replies));
        }
    }
    (cases, worlds)
}

impl<'a> Case<'a> {
    fn new(search: &'a Search<'a>, worlds: &mut Worlds<'a>) -> Self {
        let (slice, world) = (search.slice, worlds.of(search.slice, Caution::NoneInvented));
        let goals = world.goals(&search.goals);
        let chooses = |key: &Key| {
            slice
                .definition(*key)
                .rules()
                .any(|rule| matches!(rule.clause().head, Head::Chosen { .. }))
        };
        let chosen: Vec<Atom> =
            slice.keys().into_iter().filter(chooses).map(|key| slice.general_atom(key)).collect();
        let (universe, narrows) = (Universe::default(), !chosen.is_empty());
        let mut case = Self {
            search,
            world,
            goals,
            chosen,
            hint: OnceLock::new(),
            universe,
            narrows,
            is_least: true,
            found: Found::Nothing,
        };
        if case.goals.is_empty()
            || search.strictness == Strictness::AnswerSet && case.world.is_hopeful
        {
            case.found = case.gap().map_or(Found::Nothing, Found::Gap);
        }
        case
    }

    fn gap(&self) -> Option<Gap> {
        let Search { slice, goals, .. } = self.search;
        let unprinted =
            goals.iter().find(|goal| super::print::goal(0, goal, &slice.defaults).is_none());
        unprinted.map(|goal| Gap::of(slice, &goal.literals, None, None)).or(self.world.gap.clone())
    }

    /// Answers whether there is anything new to search.
    fn widen(&mut self, reach: Reach) -> bool {
        let Search { slice, goals, close, .. } = self.search;
        let hint = self.hint.get_or_init(|| {
            let problem =
                || Problem { fuel: Fuel::new(HINT_STEPS), ..Problem::new(slice, goals.clone()) };
            if close.is_empty() && slice.is_endless() { problem().hint() } else { Vec::new() }
        });
        let (abduced, is_early) =
            (|| close.iter().chain(hint), || goals.iter().all(Goal::needs_negative_step));
        let is_worthwhile = match reach {
            // Without a recursion the other universes are small, and may be complete.
            Reach::Abduced => {
                slice.is_endless()
                    && abduced().next().is_some()
                    && (!abduced().any(has_negative_step) || is_early())
            }
            Reach::Familiar => !is_early(),
            Reach::Any => true,
        };
        if !is_worthwhile {
            return false;
        }
        let universe = Universe::new(slice, goals, [close, hint], reach, self.narrows);
        let known = std::mem::replace(&mut self.universe, universe);
        known != self.universe || known == Universe::default()
    }

    fn question<'q>(&'q self, aim: Aim<'q>, input: Input<'q>) -> Question<'q> {
        let (world, universe) = (&*self.world, &self.universe);
        let is_decisive =
            !matches!((aim, &input), (Aim::Hit(_), Input::Least(_))) || self.is_provable();
        Question { world, aim, input, universe, is_narrowed: true, is_decisive, avoided: &[] }
    }

    fn is_provable(&self) -> bool {
        self.universe.is_complete
            && self.universe.far.is_empty()
            && self.goals.len() == self.search.goals.len()
            && self.world.is_certain(&self.search.goals)
    }

    fn first_questions(&self) -> Vec<Question<'_>> {
        let least = || Input::Least(Vec::new());
        let mut questions = vec![self.question(Aim::Hit(&self.goals), least())];
        if !self.universe.far.is_empty() {
            questions.push(self.question(Aim::Any, Input::Exactly(&[])));
        } else if self.is_provable() {
            questions.push(self.question(Aim::Any, least()));
        }
        questions
    }

    fn read_first(&mut self, replies: &[Vec<Reply>]) -> Found {
        let used = || {
            let rules = self.search.slice.rules().filter(|rule| rule.trust != Trust::Clashing);
            let mut used: Vec<RuleId> = rules.filter_map(|rule| rule.origin).collect();
            used.sort();
            used.dedup();
            used
        };
        let is_narrowed = !self.universe.far.is_empty();
        let hit = replies.first().and_then(|hits| hits.first());
        self.is_least = hit.is_none_or(|reply| reply.is_least);
        match (hit, replies.get(1).map(Vec::is_empty)) {
            (_, Some(true)) if is_narrowed => {
                self.narrows = false;
                Found::Nothing
            }
            (Some(reply), _) if self.world.guesses => {
                Found::Escapable { witness: self.witness(reply), tried: 0, is_exhaustive: false }
            }
            (Some(reply), _) => Found::Counterexample(self.witness(reply)),
            (None, Some(true)) => Found::Broken(used()),
            (None, Some(false)) if !is_narrowed => {
                Found::Proof(Proof { rules: used(), fired: used() })
            }
            (None, _) => Found::Nothing,
        }
    }

    fn witness(&self, reply: &Reply) -> Witness {
        let mut values = reply.hit.iter().cloned();
        let goal = match values.next() {
            Some(Term::Number(number)) => self.search.goals.get(number as usize),
            _ => None,
        };
        let instance = |atom: &Atom| Atom {
            predicate: atom.predicate.clone(),
            arguments: values.by_ref().take(atom.arguments.len()).collect(),
        };
        let shown = goal.into_iter().flat_map(|goal| &goal.shown).map(instance).collect();
        Witness { input: reply.input.clone(), shown, premises: Premises::Loaded }
    }

    fn finish(self) -> Found {
        let gap = matches!(self.found, Found::Nothing).then(|| self.gap());
        match (gap.flatten(), self.found) {
            (Some(gap), Found::Nothing) => Found::Gap(gap),
            (_, found) => found,
        }
    }
}
