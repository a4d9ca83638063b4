//! The three ways in which a proposal can be unsafe.

use rustc_hash::FxHashMap;

use super::assess::{Edit, copies};
use super::odd_loop::closes_odd_loop;
use super::{RuleConflicts, guess};
use crate::analysis::change::{Analysis, Effort, Novelty, Transition};
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::Cone;
use crate::program::logic::{Atom, Clause, Head, Key, Literal};
use crate::program::{Program, RuleId};
use crate::prover::{Answer, Doubt, Fuel, Goal, Problem, Recipe, Slice, Solver, Unknown};

/// Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Safety {
    Safe,
    Undecided,
    Unsafe(Hazard),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hazard {
    NewConflict,
    OddLoop,
    NeverFires,
}

/// Asks whether rules fire on some input.
struct Firing<'a> {
    /// Says what the inputs are.
    original: &'a Program,
    program: &'a Program,
    /// The rules of `program` that stand for those asked about.
    anchors: Vec<RuleId>,
    steps: usize,
}

fn reads(clauses: &[Clause]) -> Vec<Key> {
    clauses.iter().flat_map(Clause::reads).map(Atom::key).collect()
}

impl Firing<'_> {
    fn cone(&self, clauses: &[Clause]) -> Cone<'_> {
        Cone::new(self.program, self.anchors.clone(), reads(clauses))
    }

    /// Whether one of the clauses can fire, in their slice as `prepare` leaves it.
    fn any(&self, clauses: &[Clause], prepare: impl Fn(&mut Slice) -> Option<()>) -> Option<bool> {
        // A proposal must not turn a predicate into an input by reading it.
        let make = |recipe: Recipe<'_>| Recipe { inputs: self.original, ..recipe }.slice(clauses);
        let mut slice = self.cone(clauses).with_recipe(make);
        prepare(&mut slice)?;
        let problem = Problem::new(&slice, clauses.iter().map(Goal::of).collect());
        match (Problem { fuel: Fuel::new(self.steps / 2), ..problem }).solve() {
            Answer::Counterexample(_) => Some(true),
            // Whatever breaks such a constraint, there is no answer set to fire in.
            Answer::Proof(_) | Answer::Unknown(Unknown::Doubtful(Doubt::Entangled(_))) => {
                Some(false)
            }
            Answer::Unknown(_) => None,
        }
    }

    /// The rule is known to give `head` on some input. Then so does a copy whose further literals
    /// can hold for that head, and turn on nothing that the rule's own body does.
    fn independently(&self, own: &[Clause], copy: &Clause, head: &Atom) -> Option<bool> {
        let ([rule], Head::Derived(pattern)) = (own, &copy.head) else { return None };
        let mut added = copy.body.clone();
        added.retain(|literal| !rule.body.contains(literal));
        let shared = Literal::positive(pattern.clone()).variables();
        let is_fixed = |literal: &Literal| {
            !literal.is_opaque() && literal.variables().iter().all(|one| shared.contains(one))
        };
        added.iter().all(is_fixed).then_some(())?;
        added.extend(pattern.equations(head));
        let added = [Clause::new(Head::False, added, copy.names.clone())];
        let mut theirs: Vec<Key> = self.cone(&added).predicates().collect();
        theirs.sort();
        self.cone(own).predicates().all(|key| theirs.binary_search(&key).is_err()).then_some(())?;
        self.any(&added, |_| Some(()))
    }
}

/// Whether the rule can still fire. `feedback` is the program with the proposal, if the added
/// literals depend on the rule's head there.
pub(super) fn firing(
    dispute: &RuleConflicts<'_>,
    edit: &Edit<'_>,
    feedback: Option<&Program>,
    steps: usize,
) -> Safety {
    let (original, own) = (dispute.program, dispute.program.clauses(dispute.rule));
    let alone = original.rewritten(&[], dispute.rule, edit.replacement);
    let clauses: Vec<Clause> =
        alone.rules().flat_map(|copy| alone.clauses(copy).to_vec()).collect();
    let firing = |after: Option<_>| Firing {
        original,
        program: after.unwrap_or(original),
        anchors: after.map_or(vec![dispute.rule], |after| copies(after).collect()),
        steps,
    };
    let plainly = |_: &mut Slice| Some(());
    let independently = || {
        let (firing, head) = (firing(None), dispute.conclusion.as_ref()?);
        clauses.iter().find_map(|copy| firing.independently(own, copy, head).filter(|fires| *fires))
    };
    let fires = (firing(feedback).any(&clauses, plainly))
        .or_else(|| feedback.is_none().then(independently).flatten())
        .or_else(|| {
            let firing = firing(feedback);
            firing.any(&clauses, |slice| guess::settle_everything(slice, firing.program))
        });
    match fires {
        Some(true) => Safety::Safe,
        // In a program where it is in no conflict, the rule may have been idle all along.
        Some(false)
            if dispute.pairs.is_empty() && firing(None).any(own, plainly) == Some(false) =>
        {
            Safety::Safe
        }
        Some(false) => Safety::Unsafe(Hazard::NeverFires),
        None => Safety::Undecided,
    }
}

/// The embedded tier cannot count. So the copies get a head of their own and a fact against it,
/// and clingo looks for a clash among these rules.
pub(super) fn fires_in_clingo(
    dispute: &RuleConflicts<'_>,
    edit: &Edit<'_>,
    rules: &[RuleId],
) -> Option<bool> {
    const HEAD: &str = "rulewarden_copy_fires";
    let (RuleConflicts { program, rule, .. }, solver) = (dispute, dispute.solver?);
    let mut text = format!("{}\n-{HEAD}.", program.text(*rule));
    let alone = program.rewritten(&[], *rule, edit.replacement);
    for copy in alone.rules() {
        text.extend(["\n", HEAD, alone.text(copy).get(alone.tree(copy).head_span.end as usize..)?]);
    }
    let probe = program.rewritten(rules, *rule, &text);
    let mut added = copies(&probe).skip(1);
    let fact = added.next()?;
    let pairs: Vec<Pair> = added.map(|copy| Pair::new(fact, copy, None)).collect();
    let none = FxHashMap::default();
    let findings = Analysis::new(&probe, Effort::Full(solver), &[], &none).examine(&pairs);
    Some(findings.iter().any(|finding| finding.judgement.clash().is_some()))
}

pub(super) fn odd_loop(
    dispute: &RuleConflicts<'_>,
    edit: &Edit<'_>,
    after: &Program,
    steps: usize,
) -> Safety {
    let (own, fuel) = (dispute.program.clauses(dispute.rule), Fuel::new(steps));
    let closes = |copy: &Clause| {
        let mut added = copy.clone();
        added.body.retain(|literal| !own.iter().any(|own| own.body.contains(literal)));
        added.aggregated.retain(|atom| edit.reads.contains(&atom.key()));
        match closes_odd_loop(after, &added, &fuel) {
            Some(true) => Safety::Unsafe(Hazard::OddLoop),
            Some(false) => Safety::Safe,
            None => Safety::Undecided,
        }
    };
    let clauses = copies(after).flat_map(|copy| after.clauses(copy).iter());
    clauses.map(closes).max().unwrap_or(Safety::Safe)
}

/// Reviews the proposal as a change. The solver is asked only where the embedded tier cannot tell.
pub(super) fn new_conflicts(
    versions: [&Program; 2],
    solver: Option<&dyn Solver>,
    steps: usize,
) -> Safety {
    match (review(versions, Effort::Embedded, steps), solver) {
        (Safety::Undecided, Some(solver)) => review(versions, Effort::Full(solver), usize::MAX),
        (safety, _) => safety,
    }
}

fn review(versions: [&Program; 2], effort: Effort<'_>, steps: usize) -> Safety {
    let none = FxHashMap::default();
    let [old, new] = versions
        .map(|program| Analysis::new(program, effort, &[], &none).within(steps.saturating_mul(4)));
    let transition = Transition::new(&old, &new);
    let [_, touched] = transition.edits.touched();
    let mut safety = Safety::Safe;
    new.search(&touched, false, |findings| {
        let clashes: Vec<_> =
            findings.iter().filter(|found| found.judgement.clash().is_some()).collect();
        if clashes.len() < findings.len() {
            safety = safety.max(Safety::Undecided);
        }
        for news in transition.news(&clashes) {
            safety = safety.max(match news {
                Novelty::None => Safety::Safe,
                Novelty::Unsure => Safety::Undecided,
                _ => Safety::Unsafe(Hazard::NewConflict),
            });
        }
        !matches!(safety, Safety::Unsafe(_))
    });
    if new.is_unfinished() { safety.max(Safety::Undecided) } else { safety }
}
