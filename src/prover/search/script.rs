//! Many questions as one program, so that they share a grounding. Each answer set answers one.
//!
//! Only printed rules reach clingo: never a file, a script or an include.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::hash::Hash;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::universe::Universe;
use super::world::{Library, World};
use crate::program::FAR;
use crate::program::logic::{Atom, Key, Layer, Term};
use crate::prover::limits::{MAX_HEAVY_ATOMS, REPLIES_PER_CALL};
use crate::prover::{Manner, Solver, SolverFailure, print};

pub(super) type Outcome<T> = Result<T, SolverFailure>;

/// Has the world an answer set of this kind?
#[derive(Clone)]
pub(super) struct Question<'a> {
    pub world: &'a World<'a>,
    pub aim: Aim<'a>,
    pub input: Input<'a>,
    pub universe: &'a Universe,
    /// Whether choices leave out the universe's far values. "No" then proves nothing.
    pub is_narrowed: bool,
    /// Whether anything follows from "no". If not, a hard question may go unanswered.
    pub is_decisive: bool,
    /// Patterns of the atoms that are to be false before all others, where they can be.
    pub avoided: &'a [Atom],
}

#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Any,
    /// One of these goals holds in it.
    Hit(&'a Arc<[String]>),
    Miss(&'a Arc<[String]>),
}

#[derive(Clone)]
pub(super) enum Input<'a> {
    Exactly(&'a [Atom]),
    /// One from the universe, with as many of these atoms and as few others as can be.
    Least(Vec<&'a Atom>),
    /// Each one from the universe.
    Every,
}

#[derive(Clone, Debug)]
pub(super) struct Reply {
    pub input: Vec<Atom>,
    /// The number of a goal that holds, and the arguments of what it shows.
    pub hit: Box<[Term]>,
    /// Whether no atom of a `Least` input can be left out, but for those wished for.
    pub is_least: bool,
}

const FRAME: &str = "\
1 { __ask(Q) : __world(Q,_) } 1.
__loaded(W) :- __ask(Q), __world(Q,W).
__on(S) :- __loaded(W), __has(W,S).
{ __on(S) } :- __loaded(W), __optional(W,S).
__aim(G) :- __ask(Q), __goal(Q,G).
__sought :- __ask(Q), __hits(Q).
:- __sought, not __hit(_).
:- __ask(Q), __misses(Q), __hit(_).
__in(A) :- __ask(Q), __given(Q,A).
__drawn(U) :- __ask(Q), __draws(Q,U).
__offered(L) :- __drawn(U), __may(U,L).
{ __in(A) } :- __offered(L), __lot(L,A).
__narrowed(U) :- __ask(Q), __narrows(Q,U).
__far(C) :- __narrowed(U), __remote(U,C).
__avoided(P) :- __ask(Q), __avoids(Q,P).
__key(A) :- __ask(Q), __every(Q), __in(A).
#heuristic __ask(Q) : __world(Q,_). [30002,true]
#heuristic __in(A) : __ask(Q), __wish(Q,A). [30000@1,true]
#project __ask/1. #project __key/1.
";

/// For each group of questions, the replies to each. Groups share calls, and a call that fails is
/// split.
pub(super) fn ask<'a>(
    library: &Library,
    groups: &[Vec<Question<'a>>],
    solver: &dyn Solver,
) -> Vec<Outcome<Vec<Vec<Reply>>>> {
    let mut outcomes = Vec::new();
    while outcomes.len() < groups.len() {
        let rest = &groups[outcomes.len()..];
        let (mut replies, mut heavy) = (0, FxHashSet::default());
        let fits = |group: &&Vec<Question<'a>>| {
            let before = (replies, heavy.len());
            replies += group.iter().map(Question::most_replies).sum::<usize>();
            heavy.extend(group.iter().flat_map(|question| &question.universe.heavy));
            before.0 == 0
                || replies <= REPLIES_PER_CALL && heavy.len() <= before.1.max(MAX_HEAVY_ATOMS)
        };
        let now = &rest[..rest.iter().take_while(fits).count()];
        let questions: Vec<&Question<'_>> = now.iter().flatten().collect();
        match run(library, &questions, solver).map(Vec::into_iter) {
            Ok(mut replies) => {
                outcomes.extend(
                    now.iter().map(|group| Ok(replies.by_ref().take(group.len()).collect())),
                );
            }
            Err(SolverFailure::Capped | SolverFailure::Failed(_)) if now.len() > 1 => {
                let halves = now.chunks(now.len().div_ceil(2));
                outcomes.extend(halves.flat_map(|half| ask(library, half, solver)));
            }
            Err(failure) => {
                outcomes.extend(now.iter().map(|group| {
                    if group.is_empty() { Ok(Vec::new()) } else { Err(failure.clone()) }
                }))
            }
        }
    }
    outcomes
}

/// Every atom of one answer set, under its relaxed name.
pub(super) fn whole_answer(
    library: &Library,
    question: &Question<'_>,
    solver: &dyn Solver,
) -> Option<Vec<String>> {
    solver.solve(&Script::of(library, &[question]).text, 1, Manner::Guided).ok()?.shown.pop()
}

impl Question<'_> {
    fn most_replies(&self) -> usize {
        if matches!(self.input, Input::Every) { 1 << self.universe.atoms.len() } else { 1 }
    }
}

fn run(
    library: &Library,
    questions: &[&Question<'_>],
    solver: &dyn Solver,
) -> Outcome<Vec<Vec<Reply>>> {
    let mut replies = vec![Vec::new(); questions.len()];
    if questions.is_empty() {
        return Ok(replies);
    }
    solver.refusal().map_or(Ok(()), Err)?;
    let Script { mut text, atoms } = Script::of(library, questions);
    text += "#show __ask/1. #show __in/1. #show __hit(T) : __hit(T), __sought.\n";
    for (shown, is_least) in models(&text, questions, solver)? {
        let input = numbers(&shown, "__in(").filter_map(|number| atoms.get_index(number));
        let mut input: Vec<Atom> = input.map(|&atom| atom.clone()).collect();
        input.sort();
        let hit = shown.iter().filter(|text| text.starts_with("__hit(")).min();
        let hit = hit
            .and_then(|text| Some(Atom::from_relaxed(text)?.arguments.first()?.children().into()));
        if let Some(list) =
            numbers(&shown, "__ask(").next().and_then(|question| replies.get_mut(question))
        {
            list.push(Reply { input, hit: hit.unwrap_or_default(), is_least });
        }
    }
    Ok(replies)
}

/// The shown atoms of an answer set for each question that has one, and whether it is the least.
///
/// Trying small inputs first is slow to show that a question has no answer, or no smaller one. So
/// where that is hard, a free search answers, and the guided one tries those again that it could.
fn models(
    text: &str,
    questions: &[&Question<'_>],
    solver: &dyn Solver,
) -> Outcome<Vec<(Vec<String>, bool)>> {
    let most: usize = questions.iter().map(|question| question.most_replies()).sum();
    let asked = |shown: &Vec<String>| numbers(shown, "__ask(").next();
    let answered =
        |sets: &[Vec<String>]| sets.iter().filter_map(asked).collect::<BTreeSet<usize>>();
    let solve = |wanted: &BTreeSet<usize>, manner| {
        let others = (0..questions.len()).filter(|at| !wanted.contains(at));
        let others: String = others.map(|at| format!(":- __ask({at}).\n")).collect();
        solver.solve(&format!("{text}{others}"), most + 1, manner)
    };
    let mut open: BTreeSet<usize> = (0..questions.len()).collect();
    let is_single = |at: &usize| questions[*at].most_replies() == 1;
    let is_guided = questions.iter().any(|question| matches!(question.input, Input::Least(_)));
    let (mut least, mut free) = (Vec::new(), Vec::new());
    if is_guided {
        let brief = solve(&open, Manner::Brief)?;
        least = brief.shown;
        let done = answered(&least);
        open.retain(|at| !(brief.exhausted || done.contains(at) && is_single(at)));
    }
    if open.iter().any(|&at| !questions[at].is_decisive) {
        let hasty = solve(&open, Manner::Hasty)?;
        free = hasty.shown;
        let done = answered(&free);
        open.retain(|at| {
            questions[*at].is_decisive && !(hasty.exhausted || done.contains(at) && is_single(at))
        });
    }
    if !open.is_empty() {
        let full = solve(&open, Manner::Free)?;
        full.exhausted.then_some(()).ok_or(SolverFailure::Capped)?;
        free.extend(full.shown);
    }
    if is_guided && !free.is_empty() {
        let again = answered(&free).into_iter().filter(is_single).collect();
        let smaller = solve(&again, Manner::Brief)?.shown;
        let done = answered(&smaller);
        free.retain(|shown| asked(shown).is_none_or(|at| !done.contains(&at)));
        least.extend(smaller);
    }
    let least = least.into_iter().map(|shown| (shown, true));
    Ok(least.chain(free.into_iter().map(|shown| (shown, false))).collect())
}

/// The arguments of the atoms that start so.
fn numbers(shown: &[String], start: &str) -> impl Iterator<Item = usize> {
    shown.iter().filter_map(move |text| text.strip_prefix(start)?.strip_suffix(')')?.parse().ok())
}

type Numbered<T> = IndexSet<T, FxBuildHasher>;

/// The item's number, and whether it is new.
fn number<T: Hash + Eq>(items: &mut Numbered<T>, item: T) -> (usize, bool) {
    items.insert_full(item)
}

struct Script<'a> {
    text: String,
    atoms: Numbered<&'a Atom>,
}

impl<'a> Script<'a> {
    fn of(library: &Library, questions: &[&Question<'a>]) -> Self {
        let mut script = Self { text: FRAME.to_owned(), atoms: Numbered::default() };
        let (mut worlds, mut addresses) = (Vec::new(), Numbered::default());
        let (mut goals, mut universes, mut patterns) = Default::default();
        let mut homes: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (at, question) in questions.iter().enumerate() {
            let (world, is_new) = number(&mut addresses, std::ptr::from_ref(question.world));
            worlds.extend(is_new.then_some(question.world));
            script.line(format_args!("__world({at},{world})."));
            if let Aim::Hit(rules) | Aim::Miss(rules) = question.aim {
                let (goal, is_new) = number(&mut goals, rules);
                let verb = if matches!(question.aim, Aim::Hit(_)) { "hits" } else { "misses" };
                script.line(format_args!("__goal({at},{goal}). __{verb}({at})."));
                for rule in rules.iter().filter(|_| is_new) {
                    script.line(format_args!("{rule}; __aim({goal})."));
                }
            }
            let atoms = &question.universe.atoms;
            match &question.input {
                Input::Exactly(given) => script.list("__given", at, *given),
                Input::Least(wishes) => script.list("__wish", at, wishes.iter().copied()),
                Input::Every => script.line(format_args!("__every({at}).")),
            }
            if !matches!(question.input, Input::Exactly(_)) {
                let (universe, is_new) = number(&mut universes, atoms);
                script.line(format_args!("__draws({at},{universe})."));
                for atom in atoms.iter().filter(|_| is_new) {
                    homes.entry(number(&mut script.atoms, atom).0).or_default().push(universe);
                }
            }
            for atom in question.avoided {
                let (pattern, is_new) = number(&mut patterns, atom);
                script.line(format_args!("__avoids({at},{pattern})."));
                if is_new {
                    let atom = print::atom(atom);
                    script.line(format_args!(
                        "#heuristic {atom} : __avoided({pattern}). [30001,false]"
                    ));
                }
            }
        }
        script.print_lots(&homes);
        script.print_far(questions);
        script.print_worlds(library, &worlds);
        // Later atoms are dropped first, and what an instance gives last, to stay close to it.
        let samples: FxHashSet<&Atom> =
            worlds.first().iter().flat_map(|world| world.slice.samples.iter()).collect();
        for (at, atom) in script.atoms.clone().into_iter().enumerate() {
            let level = if samples.contains(atom) || atom.key().layer() == Layer::Part {
                1
            } else {
                2 + at % 20_000
            };
            let atom = print::atom(atom);
            script.line(format_args!(
                "__input({atom}) :- __in({at}). #heuristic __in({at}). [{level},false]"
            ));
        }
        script
    }

    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    fn list(&mut self, name: &str, owner: usize, atoms: impl IntoIterator<Item = &'a Atom>) {
        for atom in atoms {
            let (atom, _) = number(&mut self.atoms, atom);
            self.line(format_args!("{name}({owner},{atom})."));
        }
    }

    /// `homes` has the universes of each atom. They overlap widely, so atoms that lie in the same ones
    /// are offered as one lot.
    fn print_lots(&mut self, homes: &BTreeMap<usize, Vec<usize>>) {
        let mut lots = Numbered::default();
        for (atom, universes) in homes {
            let (lot, is_new) = number(&mut lots, universes);
            self.line(format_args!("__lot({lot},{atom})."));
            for universe in universes.iter().filter(|_| is_new) {
                self.line(format_args!("__may({universe},{lot})."));
            }
        }
    }

    /// Only a value that is far for every question spares clingo its grounding.
    fn print_far(&mut self, questions: &[&Question<'_>]) {
        let (mut sets, nothing) = (Numbered::default(), BTreeSet::new());
        for (at, question) in questions.iter().enumerate() {
            let far = if question.is_narrowed { &question.universe.far } else { &nothing };
            let (set, _) = number(&mut sets, far);
            self.line(format_args!("__narrows({at},{set})."));
        }
        for (at, far) in sets.iter().enumerate() {
            for value in *far {
                let text = value.named(&[]);
                if !sets.iter().all(|other| other.contains(value)) {
                    self.line(format_args!("__remote({at},{text})."));
                } else if at == 0 {
                    self.line(format_args!("{FAR}({text})."));
                }
            }
        }
    }

    /// A statement needs no switch, and clingo can simplify it, if every world has it. Nor if it
    /// removes no answer set, and the worlds that lack it do not know its predicate.
    fn print_worlds(&mut self, library: &Library, worlds: &[&World<'_>]) {
        let mut having: BTreeMap<usize, usize> = BTreeMap::new();
        let mut knowing: FxHashMap<Key, usize> = FxHashMap::default();
        for world in worlds {
            for (statement, _) in &world.statements {
                *having.entry(*statement).or_default() +=
                    usize::from(!world.optional.contains(statement));
            }
            world.slice.keys().into_iter().for_each(|key| *knowing.entry(key).or_default() += 1);
        }
        let mut switched = FxHashSet::default();
        for (statement, count) in having {
            let Some((text, derives)) = library.statements.get_index(statement) else { continue };
            if count == derives.and_then(|key| knowing.get(&key).copied()).unwrap_or(worlds.len()) {
                self.line(format_args!("{text}."));
            } else {
                self.line(format_args!("{text}; __on({statement})."));
                switched.insert(statement);
            }
        }
        for (at, world) in worlds.iter().enumerate() {
            for (statement, _) in world.statements.iter().filter(|(it, _)| switched.contains(it)) {
                let verb = if world.optional.contains(statement) { "optional" } else { "has" };
                self.line(format_args!("__{verb}({at},{statement})."));
            }
        }
    }
}
