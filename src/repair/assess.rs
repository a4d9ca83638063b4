//! Reads a proposal's text again, and checks what it claims.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::Dispute;
use super::lossless::{Loss, Versions};
use super::odd_loop::closes_odd_loop;
use crate::change::{Analysis, Effort, News, Transition};
use crate::conflict::{Pair, meetings};
use crate::logic::{Atom, Clause, Head, Key, Literal};
use crate::program::{Program, RuleId};
use crate::report::{ProposalKind, Verdict};
use crate::syntax::unsafe_variables;
use crate::verdict::{
    Allowance, Answer, Budget, Clash, Judgement, Limits, Model, Obstacle, Question, Reading,
    Recipe, Slice, Standing, Strictness,
};

/// What reading one rule of the surroundings again costs, in steps.
const STEPS_PER_RULE: usize = 40;
const MAX_SURROUNDINGS: usize = 20_000;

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

/// The rules that a change to the rule can bear on, as a program of their own.
struct Surroundings {
    rules: Vec<RuleId>,
    program: Program,
    rule: RuleId,
    /// Constraints that hold where the rule has no clash.
    clashes: Vec<Clause>,
}

pub(super) struct Assessor<'d> {
    dispute: &'d Dispute<'d>,
    allowance: Allowance,
    surroundings: OnceCell<Option<Surroundings>>,
}

/// The number that a rule has in the excerpt of these rules, which lacks `replaced`.
fn renumbered(
    excerpt: &Program,
    rules: &[RuleId],
    replaced: Option<RuleId>,
    rule: RuleId,
) -> Option<RuleId> {
    let at = rules.binary_search(&rule).ok()?;
    excerpt.rules().nth(at - usize::from(replaced.is_some_and(|replaced| replaced < rule)))
}

fn copies(after: &Program) -> impl Iterator<Item = RuleId> + use<> {
    after.rules_of(after.sources.len() - 1)
}

impl<'d> Assessor<'d> {
    pub fn new(dispute: &'d Dispute<'d>, allowance: Allowance) -> Self {
        Self { dispute, allowance, surroundings: OnceCell::new() }
    }

    /// Whether the text is rules that clingo takes, and that have none of the conflicts.
    pub fn resolves(&self, replacement: &str) -> bool {
        let Dispute { program, rule, pairs } = self.dispute;
        let mut rules: Vec<RuleId> = pairs.iter().flat_map(Pair::members).chain([*rule]).collect();
        rules.sort();
        rules.dedup();
        let after = program.rewritten(&rules, *rule, replacement);
        let text = &after.sources[after.sources.len() - 1].file;
        let is_flawed =
            |program: &Program, rule: RuleId| !unsafe_variables(&program.tree(rule)).is_empty();
        if !text.errors.is_empty()
            || copies(&after).any(|copy| is_flawed(&after, copy)) && !is_flawed(program, *rule)
        {
            return false;
        }
        let moved = |other: RuleId| renumbered(&after, &rules, Some(*rule), other);
        let against = |copy: RuleId| {
            pairs.iter().filter_map(move |pair| {
                Some(Pair::new(
                    copy,
                    moved(pair.adversary(*rule))?,
                    pair.constraint.and_then(moved),
                ))
            })
        };
        let pairs: Vec<Pair> = copies(&after).flat_map(against).collect();
        let none = FxHashMap::default();
        let analysis =
            Analysis::new(&after, Effort::Embedded(self.allowance.pooled(pairs.len())), &[], &none);
        // A proof that leans on a part being loaded, or on a constant's value, will do here.
        let gone = |judgement: &Judgement| {
            matches!(judgement, Judgement::Refuted(_) | Judgement::Possible(Obstacle::Doubt(_)))
        };
        analysis.examine(&pairs).iter().all(|finding| gone(&finding.judgement))
    }

    fn surroundings(&self) -> Option<&Surroundings> {
        let Dispute { program, rule, pairs } = self.dispute;
        let find = || {
            let limit = MAX_SURROUNDINGS.min(self.allowance.budget().left() / STEPS_PER_RULE);
            let rules = program.around(program.heads(*rule), limit)?;
            let excerpt = program.restricted(&rules);
            let opposed = |clause: &Clause| {
                let body = [&clause.body[..], &[Literal::positive(clause.head_atom()?.opposite())]]
                    .concat();
                Some(Clause { head: Head::False, body, ..clause.clone() })
            };
            let constrained = pairs
                .iter()
                .filter(|pair| pair.constraint.is_some())
                .flat_map(|pair| meetings(program, *pair));
            let constrained = constrained
                .filter(|meeting| !meeting.is_remainder())
                .map(|meeting| Clause::new(Head::False, meeting.literals, meeting.names));
            let clashes =
                program.clauses(*rule).iter().filter_map(opposed).chain(constrained).collect();
            Some(Surroundings {
                rule: renumbered(&excerpt, &rules, None, *rule)?,
                program: excerpt,
                rules,
                clashes,
            })
        };
        self.surroundings.get_or_init(find).as_ref()
    }

    /// `added` are the proposal's literals, and it is `exact` if it fires just when no adversary does.
    pub fn assess(
        &self,
        replacement: &str,
        added: &[Literal],
        kind: ProposalKind,
        exact: bool,
    ) -> (Safety, Loss) {
        let Dispute { program, rule, pairs } = self.dispute;
        let heads: Vec<Key> = program.heads(*rule).collect();
        let is_read = heads.iter().any(|&key| !program.readers(key).is_empty());
        let added = Clause::new(Head::False, added.to_vec(), Vec::new());
        let after = OnceCell::new();
        let after = || {
            after
                .get_or_init(|| {
                    Some(program.rewritten(&self.surroundings()?.rules, *rule, replacement))
                })
                .as_ref()
        };
        let on_cycle = |after: &Program, key: Key| {
            heads.iter().any(|&head| after.graph().on_one_cycle(head, key))
        };
        let self_read = added.reads().iter().any(|atom| heads.contains(&atom.key()));
        // Whether the added literals depend on the head, and whether the head is part of a guess.
        let (feedback, unstratified) = match if is_read || self_read { after() } else { None } {
            Some(after) => {
                let cyclic = copies(after)
                    .flat_map(|copy| after.reads(copy))
                    .any(|key| on_cycle(after, key));
                (
                    added.reads().iter().any(|atom| on_cycle(after, atom.key())),
                    cyclic && heads.iter().any(|&head| after.graph().is_guessed(head)),
                )
            }
            None if is_read || self_read => return (Safety::Undecided, Loss::Undecided),
            None => (false, false),
        };

        let alone = program.rewritten(&[], *rule, replacement);
        let clauses: Vec<Clause> =
            alone.rules().flat_map(|copy| alone.clauses(copy).to_vec()).collect();
        let mut safety = match if feedback { after() } else { None } {
            Some(after) => self.odd_loop(after, &clauses).max(self.firing(
                after,
                copies(after).collect(),
                &clauses,
            )),
            None => self.firing(program, vec![*rule], &clauses),
        };
        if is_read && !matches!(safety, Safety::Unsafe(_)) {
            safety = safety.max(
                self.surroundings().zip(after()).map_or(Safety::Undecided, |(around, after)| {
                    self.new_conflicts(&around.program, after)
                }),
            );
        }

        let defers =
            kind == ProposalKind::Defer && pairs.iter().all(|pair| pair.constraint.is_none());
        let loss = if (exact || defers) && !feedback && !unstratified {
            Loss::None
        } else if let Some((around, after)) = self.surroundings().zip(after()) {
            let versions = Versions {
                before: &around.program,
                after,
                rule: around.rule,
                clashes: &around.clashes,
            };
            match versions.loss(&self.allowance.budget()) {
                // Such a loop can give further answer sets, in which the rule's body fails.
                Loss::None if unstratified => Loss::Undecided,
                loss => loss,
            }
        } else {
            Loss::Undecided
        };
        (safety, loss)
    }

    fn odd_loop(&self, after: &Program, clauses: &[Clause]) -> Safety {
        let (own, budget) =
            (self.dispute.program.clauses(self.dispute.rule), self.allowance.budget());
        let closes = |copy: &Clause| {
            let added: Vec<Literal> = copy
                .body
                .iter()
                .filter(|literal| !own.iter().any(|own| own.body.contains(literal)))
                .cloned()
                .collect();
            match closes_odd_loop(after, copy, &added, &budget) {
                Some(true) => Safety::Unsafe(Hazard::OddLoop),
                Some(false) => Safety::Safe,
                None => Safety::Undecided,
            }
        };
        clauses.iter().map(closes).max().unwrap_or(Safety::Safe)
    }

    /// Whether one of the clauses fires on some input to `program`, where `anchors` stand for them.
    fn firing(&self, program: &Program, anchors: Vec<RuleId>, clauses: &[Clause]) -> Safety {
        let (original, budget) = (self.dispute.program, self.allowance.budget());
        let roots = clauses.iter().flat_map(Clause::reads).map(Atom::key).collect();
        let limits = Limits::new(program, anchors, roots, &budget);
        let Ok(slice) = limits.and_then(|limits| {
            limits.slice_with_inputs_of(original, clauses.iter(), &|_| false, &budget)
        }) else {
            return Safety::Undecided;
        };
        let constants = slice.constants(program, clauses.iter());
        let mut safety = Safety::Unsafe(Hazard::NeverFires);
        for clause in clauses {
            let question = Question {
                slice: &slice,
                goal: &clause.body,
                names: &clause.names,
                heads: &[],
                constants: &constants,
                strictness: Strictness::Clash,
            };
            match question.answer(&budget) {
                Answer::Witness(_) => return Safety::Safe,
                Answer::Refuted(_) => {}
                _ => safety = Safety::Undecided,
            }
        }
        safety
    }

    /// Reviews the proposal as a change.
    fn new_conflicts(&self, before: &Program, after: &Program) -> Safety {
        let (none, effort) = (FxHashMap::default(), Effort::Embedded(self.allowance.pooled(4)));
        let [old, new] = [before, after].map(|program| Analysis::new(program, effort, &[], &none));
        let transition = Transition::new(&old, &new);
        let [_, touched] = transition.edits.touched();
        let mut safety = Safety::Safe;
        new.search(&touched, false, |findings| {
            for (finding, news) in
                findings.iter().zip(transition.news(&findings.iter().collect::<Vec<_>>()))
            {
                let shown = finding.judgement.verdict() == Verdict::Confirmed;
                safety = safety.max(match news {
                    _ if news.is_new() && shown => Safety::Unsafe(Hazard::NewConflict),
                    News::None if shown => Safety::Safe,
                    _ => Safety::Undecided,
                });
            }
            safety < Safety::Unsafe(Hazard::NewConflict)
        });
        if new.is_unfinished() { safety.max(Safety::Undecided) } else { safety }
    }
}

/// Which of the two literals of a clash still follow from its input, with the proposal.
pub(crate) fn conclusions(
    program: &Program,
    rule: RuleId,
    replacement: &str,
    pair: Pair,
    clash: &Clash,
    budget: &Budget,
) -> Option<Vec<String>> {
    let heads = pair
        .rules
        .iter()
        .flat_map(|&rule| program.heads(rule))
        .flat_map(|key| program.definers(key));
    let rules = program.grounds_of(&heads.copied().chain(pair.members()).collect::<Vec<_>>());
    let after = program.rewritten(&rules, rule, replacement);
    let recipe = Recipe {
        predicates: Vec::new(),
        rules: after.rules().collect(),
        standing: &|_, _| Some(Standing::Certain),
        consistent: &|_| false,
        is_input: &|key| program.is_input(key),
        apart: &|_| false,
    };
    let slice = Slice::new(&after, &recipe, [].into_iter(), budget).ok()?;
    let model = Model::of(&slice, Reading::Loaded, &slice.as_input(&clash.input), budget).ok()?;
    let mut following = Vec::new();
    for literal in &clash.literals {
        following.extend(model.decides(&Atom::from_relaxed(literal)?)?.then(|| literal.clone()));
    }
    Some(following)
}
