//! The few statements that leave a run without an answer set, and the values that matter.
//!
//! In a language with `not`, leaving statements out can break a program in new ways. So a core is
//! a least set that fails whichever of the other statements are kept. Such sets are the least
//! hitting sets of the least *correction sets*, those whose removal mends the run, and clingo
//! lists many of these in one call.

use std::collections::BTreeSet;

use super::evaluate::evaluate;
use super::load::Kind;
use super::print::{self, Ground, Label};
use super::run::{Clock, Plan, Runner};
use super::shrink::shrink;
use super::split::Part;
use crate::analysis::limits::{CORE_ROUNDS, MAX_CORRECTIONS};
use crate::program::logic::Atom;
use crate::program::{self};
use crate::prover::Query;

/// Switches a statement, or one ground instance of it, off.
const OFF: &str = "__off";
/// Holds for the ground instances that are kept.
const KEPT: &str = "__kept";

#[derive(Default)]
pub(super) struct Core {
    /// Those that restrict come first.
    pub statements: Vec<usize>,
    pub ground: Vec<Ground>,
    /// Whether these ground instances are known to fail together.
    pub is_ground_complete: bool,
    pub is_minimal: bool,
}

struct Search<'s, 'p, 'a> {
    runner: &'s Runner<'s>,
    plan: &'s Plan<'p, 'a>,
    clock: &'s Clock,
    restrictions: Part,
    /// Where there are several cores, one with these statements is preferred.
    suspects: &'s Part,
}

/// `plan` has no answer set. An instance's facts are taken as given, and are in no core.
pub(super) fn core(
    runner: &Runner<'_>,
    plan: &Plan<'_, '_>,
    suspects: &Part,
    clock: &Clock,
) -> Core {
    let search =
        Search { runner, plan, clock, restrictions: plan.split.restrictions(&plan.part), suspects };
    let mut core = if runner.has_clingo() { search.with_clingo() } else { search.by_evaluation() };
    if core.statements.is_empty() {
        // Nothing was narrowed in time. These are where to start reading.
        let reached = plan.split.above(suspects.clone(), []);
        core.statements = search.restrictions.intersection(&reached).copied().collect();
        if core.statements.is_empty() {
            core.statements.extend(&search.restrictions);
        }
    }
    core.statements.sort_by_key(|at| (!search.restrictions.contains(at), *at));
    core
}

impl Search<'_, '_, '_> {
    /// Whether it may be in a core, if it is no restriction.
    fn is_candidate(&self, at: usize) -> bool {
        let statement = &self.plan.split.statements[at];
        statement.kind != Kind::External
            && !(statement.is_data && statement.is(program::Kind::Fact))
    }

    /// In three steps, since switches on facts make the grounding larger: first the restrictions
    /// and guesses, then their ground instances, and then the rules and facts that those rest on.
    fn with_clingo(&self) -> Core {
        let (split, all) = (self.plan.split, &self.plan.part);
        let guessed = split.guessed(all);
        let is_upper = |at: &usize| {
            self.restrictions.contains(at) || guessed.contains(at) && self.is_candidate(*at)
        };
        let upper: Part = all.iter().copied().filter(is_upper).collect();
        let lower = all - &upper;
        let (kept, is_known) = match upper.len() {
            1 => (upper.clone(), true),
            _ => self.statements(&self.plan.text(lower.iter().copied()), &upper),
        };
        let mut core = Core { statements: kept.iter().copied().collect(), ..Core::default() };
        if !is_known {
            return core;
        }

        // Other restrictions may fail on their own, but other guesses give the values a meaning.
        let is_filter = |at: &usize| split.statements[*at].heads().next().is_none();
        let guesses: Part = (&upper - &kept).into_iter().filter(|at| !is_filter(at)).collect();
        (core.ground, core.is_ground_complete) = self.ground(&(&lower | &guesses), &kept);
        if core.ground.is_empty() && core.is_ground_complete && !guesses.is_empty() {
            (core.ground, core.is_ground_complete) = self.ground(&lower, &kept);
        }

        let below = &split.below(kept.clone(), []) & &lower;
        let (support, given): (Part, Part) = below.iter().partition(|&&at| self.is_candidate(at));
        let ground = if core.is_ground_complete { &*core.ground } else { &[] };
        let fixed = self.plan.text(given) + &self.narrowed(&kept, ground);
        let (support, is_known) =
            if support.is_empty() { (support, true) } else { self.statements(&fixed, &support) };
        core.statements.extend(support);
        Core { is_minimal: is_known, ..core }
    }

    fn line(&self, at: usize, extra: &str) -> String {
        let extra = [extra];
        let extra = if extra[0].is_empty() { &[][..] } else { &extra };
        print::statement(&self.plan.split.statements[at], extra).unwrap_or_default() + "\n"
    }

    fn label(&self, at: usize) -> Option<Label<'_>> {
        let statement = &self.plan.split.statements[at];
        Label::new(statement, at).filter(|_| self.restrictions.contains(&at))
    }

    /// A core among the `open` statements, on top of the `fixed` text.
    fn statements(&self, fixed: &str, open: &Part) -> (Part, bool) {
        let switched = |at: &usize| {
            format!("{{{OFF}({at},(),())}}.\n") + &self.line(*at, &format!("not {OFF}({at},(),())"))
        };
        let (hit, is_known) =
            self.hitting_set(&(fixed.to_owned() + &open.iter().map(switched).collect::<String>()));
        (hit.into_iter().map(|ground| ground.statement).collect(), is_known)
    }

    /// A core among the ground instances of the restrictions in `kept`.
    fn ground(&self, fixed: &Part, kept: &Part) -> (Vec<Ground>, bool) {
        let labels: Vec<_> = kept.iter().map(|&at| (at, self.label(at))).collect();
        let is_telling = |label: &Label<'_>| !label.terms.ends_with(",(),()");
        if !labels.iter().flat_map(|(_, label)| label).any(is_telling) {
            return (Vec::new(), false);
        }
        let switched = |(at, label): &(usize, Option<Label<'_>>)| match label {
            Some(label) => {
                let off = format!("{OFF}({})", label.terms);
                label.rule_for(&format!("{{{off}}}"))
                    + "\n"
                    + &self.line(*at, &format!("not {off}"))
            }
            None => self.line(*at, ""),
        };
        let open: String = labels.iter().map(switched).collect();
        self.hitting_set(&(self.plan.text(fixed.iter().copied()) + &open))
    }

    /// The statements, and of a constraint or a choice only these ground instances, if it has any.
    fn narrowed(&self, kept: &Part, ground: &[Ground]) -> String {
        let facts = ground.iter().map(|ground| format!("{KEPT}({}).\n", ground.terms()));
        let line = |&at: &usize| {
            let is_filter = self.plan.split.statements[at].heads().next().is_none();
            let has_instances = ground.iter().any(|ground| ground.statement == at);
            let label = self.label(at).filter(|_| is_filter && has_instances);
            self.line(
                at,
                &label.map(|label| format!("{KEPT}({})", label.terms)).unwrap_or_default(),
            )
        };
        facts.chain(kept.iter().map(line)).collect()
    }

    /// A least set of switches that cannot all stay on, and whether that is known. If it is not,
    /// each of them is still part of some such set.
    fn hitting_set(&self, text: &str) -> (Vec<Ground>, bool) {
        let (mut corrections, mut hit) = (Vec::<BTreeSet<Ground>>::new(), Vec::<Ground>::new());
        for _ in 0..CORE_ROUNDS {
            let on: String = hit.iter().map(|on| format!(":- {OFF}({}).\n", on.terms())).collect();
            let program = format!("{text}{on}#heuristic {OFF}(I,V,A). [1,false]\n#show {OFF}/3.\n");
            let query = Query::Minimal(MAX_CORRECTIONS);
            let Ok(models) = self.runner.solver.run(&program, query, self.clock.left()) else {
                break;
            };
            let read = |atom: &String| Ground::read(&Atom::from_relaxed(atom)?);
            corrections
                .extend(models.shown.iter().map(|set| set.iter().filter_map(read).collect()));
            if corrections.iter().any(BTreeSet::is_empty) {
                return (Vec::new(), false);
            }
            // What was listed with some switches fixed does not settle a set without them.
            let is_settled = models.exhausted && (hit.is_empty() || models.shown.is_empty());
            hit = self.least_hitting(&corrections);
            if is_settled || models.shown.is_empty() {
                return (hit, is_settled);
            }
        }
        (hit, false)
    }

    fn least_hitting(&self, sets: &[BTreeSet<Ground>]) -> Vec<Ground> {
        let mut holders = std::collections::BTreeMap::<&Ground, Vec<usize>>::new();
        for (number, set) in sets.iter().enumerate() {
            set.iter().for_each(|member| holders.entry(member).or_default().push(number));
        }
        let mut members: Vec<(&Ground, Vec<usize>)> = holders.into_iter().rev().collect();
        members
            .sort_by_key(|(member, sets)| (self.suspects.contains(&member.statement), sets.len()));
        let mut left: Vec<usize> = sets.iter().map(BTreeSet::len).collect();
        members.retain(|(_, sets)| {
            let is_needed = sets.iter().any(|&set| left[set] == 1);
            sets.iter().for_each(|&set| left[set] -= usize::from(!is_needed));
            is_needed
        });
        let hit: BTreeSet<&Ground> = members.into_iter().map(|(member, _)| member).collect();
        hit.into_iter().cloned().collect()
    }

    /// Leaves statements out for as long as the rest fails, the restrictions first.
    fn by_evaluation(&self) -> Core {
        let fails = |fixed: &Part, kept: &[usize]| {
            let part: Part = fixed.iter().chain(kept).copied().collect();
            let reply = self.runner.reply(self.plan, &part, &[], self.clock);
            (!self.clock.left().is_zero()).then_some(matches!(reply, Ok(None)))
        };
        let ordered = |part: Part| {
            let mut items: Vec<usize> = part.into_iter().collect();
            items.sort_by_key(|at| !self.suspects.contains(at));
            items
        };
        let rest = &self.plan.part - &self.restrictions;
        let (kept, first) = shrink(ordered(self.restrictions.clone()), |kept| fails(&rest, kept));
        let kept: Part = kept.into_iter().collect();
        let below = &self.plan.split.below(kept.clone(), []) & &rest;
        let (support, mut fixed): (Part, Part) =
            below.iter().partition(|&&at| self.is_candidate(at));
        fixed.extend(&kept);

        let whole = &fixed | &support;
        let filters =
            kept.iter().filter(|&&at| self.plan.split.statements[at].heads().next().is_none());
        let labelled = filters.filter_map(|&at| self.label(at));
        let rules = labelled.map(|label| label.rule_for(&format!("{OFF}({})", label.terms)) + "\n");
        let text = self.plan.text(whole.iter().copied()) + &rules.collect::<String>();
        let broken =
            evaluate(self.plan, &whole, &text, OFF).map(|own| own.shown).unwrap_or_default();
        let ground: Vec<Ground> = broken.iter().filter_map(Ground::read).take(1).collect();

        let narrowed = self.narrowed(&kept, &ground);
        let (support, second) = shrink(ordered(support), |support| {
            let given: Part = (&fixed - &kept).into_iter().chain(support.iter().copied()).collect();
            let text = self.plan.text(given.iter().copied()) + &narrowed;
            let evaluation = evaluate(self.plan, &(&given | &kept), &text, OFF);
            let fails = evaluation.is_some_and(|own| !own.has_answer_set);
            (!self.clock.left().is_zero()).then_some(fails)
        });
        let statements = kept.into_iter().chain(support).collect();
        Core {
            statements,
            is_ground_complete: !ground.is_empty(),
            ground,
            is_minimal: first && second,
        }
    }
}
