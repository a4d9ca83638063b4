//! Entries to the report's conflicts.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::listing::Entry;
use super::{Detail, Options, Side, proposals, reason};
use crate::analysis::change::{Analysis, Transition};
use crate::analysis::repair::affected_rules;
use crate::analysis::report::{Age, Conflict, ConflictKind, Report, Rule, Status, Step};
use crate::analysis::verdict::{Derivation, Judgement, Obstacle, account, reproduction};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{Program, RuleId, threads};
use crate::prover::{Allowance, SolverFailure};
use crate::syntax::span::Span;

/// So many conflicts are told step by step, where all are asked for.
const MAX_DETAILED: usize = 500;

/// A rule of one program. Programs are told apart by their addresses.
pub(super) type Place = (usize, RuleId);

pub(super) fn place(analysis: &Analysis<'_>, rule: RuleId) -> Place {
    (std::ptr::from_ref(analysis.program).addr(), rule)
}

pub(super) fn plain_rule(program: &Program, rule: RuleId) -> Rule {
    let (source, span) = (program.source(rule), program.entry(rule).span);
    let head = program.tree(rule).head_span;
    Rule {
        file: source.path.clone(),
        position: program.position(rule),
        text: program.text(rule).to_owned(),
        affected_rules: 0,
        age: Age::Old,
        source: Arc::clone(&source.file.text),
        span,
        head: Span { start: span.start + head.start, end: span.start + head.end },
    }
}

/// The rules of the entries, with their ages and their affected rules.
fn rules<'a>(
    entries: &[Entry<'a>],
    parents: &'a [Side<'a>],
    report: &mut Report,
) -> FxHashMap<Place, Rule> {
    let mut wanted: BTreeMap<Place, (&Analysis<'a>, Status)> = BTreeMap::new();
    for entry in entries {
        wanted.extend(
            entry
                .finding
                .pair
                .members()
                .map(|rule| (place(entry.analysis, rule), (entry.analysis, entry.status))),
        );
    }
    let wanted: Vec<(Place, (&Analysis<'a>, Status))> = wanted.into_iter().collect();
    let allowance = Allowance::one_of(wanted.len());
    let counts = threads::map(&wanted, 64, |((_, rule), (analysis, _))| {
        affected_rules(analysis.program, *rule, &allowance.budget())
    });
    if counts.iter().any(|(_, exact)| !exact) {
        report.left_out.push("Some numbers of affected rules are upper bounds, since too many rules read those heads.".to_owned());
    }
    let mut rules: FxHashMap<Place, Rule> = FxHashMap::default();
    for ((place, (analysis, status)), (affected_rules, _)) in wanted.iter().zip(counts) {
        let age = if *status == Status::Resolved { Age::Old } else { Age::New };
        rules.insert(*place, Rule { affected_rules, age, ..plain_rule(analysis.program, place.1) });
    }
    for same in wanted.chunk_by(|(one, _), (other, _)| one.0 == other.0) {
        let (analysis, status) = same[0].1;
        let earlier = parents.iter().flat_map(|parent| &parent.analyses);
        for earlier in earlier.filter(|_| status != Status::Resolved) {
            let had =
                Transition::rules_had(earlier, analysis, same.iter().map(|((_, rule), _)| *rule));
            for ((place, _), _) in same.iter().zip(had).filter(|(_, had)| *had) {
                rules.entry(*place).and_modify(|rule| rule.age = Age::Old);
            }
        }
    }
    rules
}

pub(super) fn fill<'a>(
    report: &mut Report,
    mut entries: Vec<Entry<'a>>,
    new: &'a Side<'a>,
    parents: &'a [Side<'a>],
    options: Options<'a>,
) {
    if let Detail::Only(id) = options.detail
        && entries.iter().any(|entry| entry.analysis.id(entry.finding.pair) == id)
    {
        entries.retain(|entry| entry.analysis.id(entry.finding.pair) == id);
    }
    let rules = rules(&entries, parents, report);
    let rule = |entry: &Entry<'_>, rule: RuleId| &rules[&place(entry.analysis, rule)];
    entries.sort_by_cached_key(|entry| {
        let [one, other] = entry.finding.pair.rules.map(|own| rule(entry, own));
        let affected = (
            one.affected_rules.max(other.affected_rules),
            one.affected_rules + other.affected_rules,
        );
        (
            std::cmp::Reverse(affected),
            one.file.clone(),
            one.position,
            other.file.clone(),
            other.position,
        )
    });
    proposals::add(report, &entries, &rules, new, options);
    if let Detail::Only(id) = options.detail {
        let resolved = |conflict| {
            report
                .proposals
                .iter()
                .any(|proposal| proposal.id == id && proposal.resolves.contains(&conflict))
        };
        entries.retain(|entry| {
            Some(entry.analysis.id(entry.finding.pair))
                .is_some_and(|conflict| conflict == id || resolved(conflict))
        });
    }

    for entry in &entries {
        let pair = entry.finding.pair;
        let mut conflict = conflict(entry, pair.rules.map(|own| rule(entry, own).clone()));
        conflict.constraint = pair.constraint.map(|constraint| rule(entry, constraint).clone());
        if options.detail != Detail::Nowhere && report.conflicts.len() < MAX_DETAILED {
            add_detail(&mut conflict, entry, Allowance::one_of(entries.len().min(MAX_DETAILED)));
        }
        report.conflicts.push(conflict);
    }
    report.diagnostics.extend(solver_note(&entries));
    report.diagnostics.sort_by(|a, b| {
        (&a.file, a.line, a.column, a.level).cmp(&(&b.file, b.line, b.column, b.level))
    });
    report.diagnostics.dedup();
}

fn conflict(entry: &Entry<'_>, rules: [Rule; 2]) -> Conflict {
    let (analysis, finding) = (entry.analysis, &entry.finding);
    let id = analysis.id(finding.pair);
    let witness =
        if let Judgement::Confirmed(clash) = &finding.judgement { Some(clash) } else { None };
    let heads = || rules.each_ref().map(|rule| rule.head.of(rule.source.as_str()).to_owned());
    Conflict {
        id,
        status: entry.status,
        kind: if finding.pair.constraint.is_some() {
            ConflictKind::Constraint
        } else {
            ConflictKind::Complementary
        },
        verdict: finding.judgement.verdict(),
        blocks: entry.blocks,
        constraint: None,
        witness: witness.map(|clash| clash.facts()),
        reason: reason::of(entry, id),
        allowed: analysis.allowed(finding.pair).cloned(),
        assume: witness.map(|clash| clash.assume.clone()).unwrap_or_default(),
        causes: entry.causes.clone(),
        held_back: None,
        data_against: analysis.data_against(finding),
        clash: witness.map_or_else(heads, |clash| clash.literals.clone()),
        chains: Default::default(),
        proof: Vec::new(),
        reproduction: None,
        rules,
    }
}

fn add_detail(conflict: &mut Conflict, entry: &Entry<'_>, allowance: Allowance<'_>) {
    let (program, pair) = (entry.analysis.program, entry.finding.pair);
    match &entry.finding.judgement {
        Judgement::Refuted(rules) => {
            let rules: std::collections::BTreeSet<&RuleId> = rules.iter().collect();
            conflict.proof = rules
                .into_iter()
                .take(MAX_DETAILED)
                .map(|&rule| plain_rule(program, rule))
                .collect();
        }
        Judgement::Confirmed(clash) => {
            let step = |step: Derivation| Step {
                literal: step.literal,
                rule: step.rule.map(|rule| plain_rule(program, rule)),
                premises: step.premises,
            };
            let chains = account(program, pair, clash, allowance, entry.analysis.effort.solver())
                .unwrap_or_default();
            conflict.chains = chains.map(|chain| chain.into_iter().map(step).collect());
            conflict.reproduction = Some(reproduction(program, pair, clash));
        }
        Judgement::Prunes { .. } | Judgement::Possible(_) => {}
    }
}

fn solver_note(entries: &[Entry<'_>]) -> Option<Diagnostic> {
    entries.iter().find_map(|entry| match &entry.finding.judgement {
        Judgement::Possible(Obstacle::Solver(SolverFailure::NotInstalled)) => Some(Diagnostic::general(
            Level::Note,
            "install clingo (`pip install clingo`) to decide the conflicts that turn on choices, aggregates or recursion",
        )),
        Judgement::Possible(Obstacle::Solver(SolverFailure::Failed(error))) => Some(Diagnostic::general(Level::Warning, format!("clingo failed: {error}"))),
        _ => None,
    })
}
