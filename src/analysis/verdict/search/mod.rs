//! The clingo tier: searches small inputs for the pairs that are still open, and replays them.

mod case;
mod refer;
mod script;
mod seeds;
mod statement;
mod sums;
mod universe;

use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

pub(super) use case::Case;
pub(super) use refer::{Open, refer};
use script::{Inputs, Reply, Script, World};
pub(super) use statement::{constants, is_printable, part_name, relaxed, statement};

use super::judgement::{Clash, Judgement, Obstacle};
use crate::program::logic::{Atom, relaxed_name};
use crate::program::{Program, RuleId, threads};
use crate::prover::{Solver, SolverFailure};

const PAIRS_PER_CALL: usize = 64;
const HEAVY_ATOMS_PER_CALL: usize = 8;
/// clingo takes quadratic time over the answer sets of one call.
const REPLIES_PER_CALL: usize = 4_500;

type Outcome<T> = Result<T, SolverFailure>;

/// Puts the questions about many items in few calls, and splits a call that fails.
fn batched<'a, T, R>(
    program: &'a Program,
    solver: &dyn Solver,
    items: &'a [T],
    ask: &impl Fn(&'a T, &mut Script<'a>) -> Vec<usize>,
    read: &impl Fn(&'a T, Vec<Vec<Reply>>) -> R,
) -> Vec<Outcome<R>> {
    let (mut script, mut asked) = (Script::new(program), Vec::new());
    for item in items {
        asked.push(ask(item, &mut script));
        if script.replies > REPLIES_PER_CALL {
            break;
        }
    }
    let (now, later) = items.split_at(asked.len());
    let mut outcomes = match script.run(solver) {
        Ok(mut replies) => {
            let mut take = |questions: Vec<usize>| {
                questions
                    .into_iter()
                    .map(|question| std::mem::take(&mut replies[question]))
                    .collect()
            };
            now.iter().zip(asked).map(|(item, questions)| Ok(read(item, take(questions)))).collect()
        }
        Err(SolverFailure::Capped | SolverFailure::Failed(_)) if now.len() > 1 => now
            .chunks(now.len().div_ceil(2))
            .flat_map(|half| batched(program, solver, half, ask, read))
            .collect(),
        Err(failure) => now.iter().map(|_| Err(failure.clone())).collect::<Vec<_>>(),
    };
    if !later.is_empty() {
        outcomes.extend(batched(program, solver, later, ask, read));
    }
    outcomes
}

/// One judgement for each case, in order.
fn decide(program: &Program, mut cases: Vec<Case>, solver: &dyn Solver) -> Vec<Judgement> {
    let seeds = seeds::seeds(program, &cases);
    cases.iter_mut().zip(seeds).for_each(|(case, seeds)| case.close.extend(seeds));
    let done = AtomicUsize::new(0);
    solver.progress(0, cases.len());
    let chunks: Vec<&[Case]> = cases.chunks(PAIRS_PER_CALL).collect();
    let decide_chunk = |chunk: &&[Case]| {
        let judgements = match solver.refusal() {
            Some(failure) => vec![Judgement::Possible(Obstacle::Solver(failure)); chunk.len()],
            None => decide_in_runs(program, chunk, solver),
        };
        solver.progress(done.fetch_add(chunk.len(), Ordering::Relaxed) + chunk.len(), cases.len());
        judgements
    };
    threads::map(&chunks, 2, decide_chunk).concat()
}

/// The questions of one call share their atoms, so few of those may weigh on a sum.
fn decide_in_runs(program: &Program, cases: &[Case], solver: &dyn Solver) -> Vec<Judgement> {
    let searches: Vec<case::Search<'_>> = cases.iter().map(|case| case.search(program)).collect();
    let (mut judgements, mut heavy) = (Vec::new(), FxHashSet::default());
    for (at, search) in searches.iter().enumerate() {
        let (own, before) = (search.heavy_atoms(program), heavy.len());
        heavy.extend(own.iter().copied());
        if heavy.len() > before.max(HEAVY_ATOMS_PER_CALL) && before > 0 {
            judgements.extend(decide_together(program, &searches[judgements.len()..at], solver));
            heavy = own.into_iter().collect();
        }
    }
    judgements.extend(decide_together(program, &searches[judgements.len()..], solver));
    judgements
}

fn decide_together(
    program: &Program,
    searches: &[case::Search<'_>],
    solver: &dyn Solver,
) -> Vec<Judgement> {
    let failed = |failure: SolverFailure| Judgement::Possible(Obstacle::Solver(failure));
    let first = batched(
        program,
        solver,
        searches,
        &|search, script| search.ask_smallest(script),
        &|search, replies| search.read_smallest(replies),
    );
    let mut judgements: Vec<Judgement> =
        first.into_iter().map(|outcome| outcome.unwrap_or_else(failed)).collect();

    // A clash that depends on a guess may leave other answer sets. First the smallest input, then more.
    for wider in [false, true] {
        let open: Vec<usize> = (0..searches.len())
            .filter(|&at| matches!(judgements[at], Judgement::Prunes { .. }))
            .collect();
        let open_searches: Vec<&case::Search<'_>> = open.iter().map(|&at| &searches[at]).collect();
        let clashes = if wider {
            more_clashes(program, solver, &open_searches)
        } else {
            open.iter()
                .map(|&at| Ok(judgements[at].clash().into_iter().cloned().collect()))
                .collect()
        };
        let count: Vec<usize> =
            clashes.iter().map(|clashes| clashes.as_ref().map_or(0, Vec::len)).collect();
        for ((at, fatal), count) in
            open.into_iter().zip(fatal_clashes(program, solver, &open_searches, clashes)).zip(count)
        {
            match (fatal.map(|clashes| clashes.into_iter().next()), &mut judgements[at]) {
                (Ok(Some(clash)), judgement) => *judgement = Judgement::Confirmed(clash),
                (Ok(None), Judgement::Prunes { searched, exhaustive, .. }) => {
                    (*searched, *exhaustive) = (count, wider && searches[at].is_exhaustive())
                }
                (Ok(None), _) => {}
                (Err(failure), judgement) => *judgement = failed(failure),
            }
        }
    }
    judgements
}

/// For each search, inputs on which its rules clash, smallest first.
fn more_clashes(
    program: &Program,
    solver: &dyn Solver,
    searches: &[&case::Search<'_>],
) -> Vec<Outcome<Vec<Clash>>> {
    batched(
        program,
        solver,
        searches,
        &|search, script| search.ask_more(script),
        &|search, replies| search.read_more(replies),
    )
}

/// Of each search's clashes, those on which the program has no answer set because of them.
fn fatal_clashes(
    program: &Program,
    solver: &dyn Solver,
    searches: &[&case::Search<'_>],
    clashes: Vec<Outcome<Vec<Clash>>>,
) -> Vec<Outcome<Vec<Clash>>> {
    let items: Vec<(&case::Search<'_>, &[Clash])> = searches
        .iter()
        .zip(&clashes)
        .map(|(search, clashes)| (*search, clashes.as_deref().unwrap_or_default()))
        .collect();
    let replayed = batched(
        program,
        solver,
        &items,
        &|(search, clashes), script| search.ask_replay(clashes, script),
        &|(search, clashes), replies| search.read_replay(clashes, &replies),
    );
    clashes
        .iter()
        .zip(replayed)
        .map(|(found, replayed)| found.as_ref().map_err(Clone::clone).and(replayed))
        .collect()
}

/// For each case, an input that breaks the program and on which `old_rules` have an answer set,
/// and whether every input was tried.
pub(super) fn newly_fatal(
    program: &Program,
    old: &Program,
    cases: &[(Case, Vec<RuleId>)],
    solver: &dyn Solver,
) -> Vec<Outcome<(Option<Clash>, bool)>> {
    let searches: Vec<case::Search<'_>> =
        cases.iter().map(|(case, old_rules)| case.search_beside(program, old, old_rules)).collect();
    let searches: Vec<&case::Search<'_>> = searches.iter().collect();
    let fatal = fatal_clashes(program, solver, &searches, more_clashes(program, solver, &searches));
    let worlds = cases.iter().map(|(_, rules)| case::real_world(old, rules.clone()));
    let items: Vec<(World, &[Clash])> =
        worlds.zip(fatal.iter().map(|clashes| clashes.as_deref().unwrap_or_default())).collect();
    fn ask<'a>((world, clashes): &'a (World, &[Clash]), script: &mut Script<'a>) -> Vec<usize> {
        clashes.iter().map(|clash| script.ask(world, Inputs::Exactly(&clash.input))).collect()
    }
    let read = |(_, clashes): &(World, &[Clash]), replies: Vec<Vec<Reply>>| {
        clashes
            .iter()
            .zip(replies)
            .find(|(_, sets)| !sets.is_empty())
            .map(|(clash, _)| clash.clone())
    };
    let fine_before = batched(old, solver, &items, &ask, &read);
    let outcomes = fatal.iter().zip(fine_before).zip(searches);
    outcomes
        .map(|((fatal, before), search)| {
            Ok((fatal.as_ref().map_err(Clone::clone).and(before)?, search.is_exhaustive()))
        })
        .collect()
}

/// The atoms that hold in one answer set of the pair's slice in which its rules clash on `input`.
pub(super) fn answer_set(
    program: &Program,
    case: &Case,
    input: &[Atom],
    solver: &dyn Solver,
) -> Option<Vec<String>> {
    let search = case.search(program);
    let mut script = Script::new(program);
    script.ask(&search.clashing, Inputs::Exactly(input));
    script.whole_answer(solver)
}

/// The atoms of the rule's head predicate in one answer set without input, where the pair's clash
/// is forgiven. A fact that the program's own facts set against the rule for good opposes one.
pub(super) fn own_heads(
    program: &Program,
    case: &Case,
    rule: RuleId,
    solver: &dyn Solver,
) -> Option<FxHashSet<Atom>> {
    let heads = program.clauses(rule).iter().filter_map(|clause| clause.head_atom());
    let names: Vec<String> =
        heads.clone().map(|head| relaxed_name(head.key(), &head.predicate.name)).collect();
    let (world, mut script) = (case.search(program).into_forgiving(), Script::new(program));
    script.ask(&world, Inputs::Exactly(&[]));
    heads.for_each(|head| script.shun(head));
    let answer = script.whole_answer(solver)?;
    let own = answer.iter().filter(|text| names.iter().any(|name| text.starts_with(name)));
    own.map(|text| Atom::from_relaxed(text)).collect()
}
