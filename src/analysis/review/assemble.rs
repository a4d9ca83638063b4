//! Entries to the report's findings.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::listing::Entry;
use super::{Detail, Options, Side, proposals};
use crate::analysis::change::{Analysis, Transition};
use crate::analysis::repair::{affected_rules, share_of_steps};
use crate::analysis::report::{Age, Conflict, Finding, Kind, Report, Rule, Status, Step, listed};
use crate::analysis::verdict::{Doubt, Judgement, Obstacle, derivations, reproduction};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Layer;
use crate::program::{RuleId, threads};
use crate::prover::{Fuel, SolverFailure};

/// So many conflicts are told step by step, where all are asked for.
const MAX_DETAILED: usize = 500;

/// A rule of one program. Programs are told apart by their addresses.
pub(super) type Place = (usize, RuleId);

pub(super) fn place(analysis: &Analysis<'_>, rule: RuleId) -> Place {
    (std::ptr::from_ref(analysis.program).addr(), rule)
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
    let steps = share_of_steps(wanted.len());
    let counts = threads::map(&wanted, 64, |((_, rule), (analysis, _))| {
        affected_rules(analysis.program, *rule, &Fuel::new(steps))
    });
    if counts.iter().any(|(_, exact)| !exact) {
        report.left_out.push("Some numbers of affected rules are upper bounds, since too many rules read those heads.".to_owned());
    }
    let mut rules: FxHashMap<Place, Rule> = FxHashMap::default();
    for ((place, (analysis, status)), (affected_rules, _)) in wanted.iter().zip(counts) {
        let age = if *status == Status::Resolved { Age::Old } else { Age::New };
        rules.insert(*place, Rule { affected_rules, age, ..Rule::of(analysis.program, place.1) });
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
    report.wording.clone_from(&new.version.config.wording);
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
                .is_some_and(|conflict| id.may_be_child_of(conflict) || resolved(conflict))
        });
    }

    for entry in &entries {
        let statements = entry.finding.pair.members().map(|own| rule(entry, own).clone());
        let mut finding = finding(entry, statements.collect());
        if options.detail != Detail::Nowhere && report.findings.len() < MAX_DETAILED {
            add_detail(&mut finding, entry);
        }
        report.findings.push(finding);
    }
    report.diagnostics.extend(solver_note(&entries));
    report.diagnostics.sort_by(|a, b| {
        (&a.file, a.line, a.column, a.level).cmp(&(&b.file, b.line, b.column, b.level))
    });
    report.diagnostics.dedup();
}

fn finding(entry: &Entry<'_>, statements: Vec<Rule>) -> Finding {
    let (analysis, pair, judgement) =
        (entry.analysis, entry.finding.pair, &entry.finding.judgement);
    let cited: BTreeSet<RuleId> = cited(judgement).iter().copied().collect();
    let conflict = Conflict {
        judgement: judgement.clone(),
        cited: cited.into_iter().map(|rule| Rule::of(analysis.program, rule)).collect(),
        novelty: entry.news.clone(),
        data_against: analysis.data_against(&entry.finding),
        needs_negative_step: analysis.needs_negative_step(&entry.finding),
    };
    let clash = if let Judgement::Confirmed(clash) = judgement { Some(clash) } else { None };
    let facts = clash.map(|clash| clash.input.iter().filter(|a| a.key().layer() != Layer::Part));
    Finding {
        status: entry.status,
        blocks: entry.blocks,
        witness: facts.map(|facts| listed(facts.cloned())),
        causes: entry.causes.clone(),
        allowed: analysis.allowed(pair).cloned(),
        ..Finding::new(analysis.id(pair), Kind::Conflict(conflict), statements)
    }
}

fn cited(judgement: &Judgement) -> &[RuleId] {
    match judgement {
        Judgement::Refuted(proof) => &proof.rules,
        Judgement::Possible(Obstacle::Broken(rules)) => rules,
        Judgement::Possible(
            Obstacle::Unreadable(rule)
            | Obstacle::Doubt(Doubt::Elsewhere(rule) | Doubt::Entangled(rule)),
        ) => std::slice::from_ref(rule),
        _ => &[],
    }
}

fn add_detail(finding: &mut Finding, entry: &Entry<'_>) {
    let (program, pair) = (entry.analysis.program, entry.finding.pair);
    let Judgement::Confirmed(clash) = &entry.finding.judgement else { return };
    let step = |Step { literal, rule, premises, values }| Step {
        literal,
        rule: rule.map(|rule| Rule::of(program, rule)),
        premises,
        values,
    };
    let chains = derivations(program, pair, clash, entry.analysis.effort.solver());
    let chains = chains.into_iter().flatten().map(|chain| chain.into_iter().map(step).collect());
    finding.chains = chains.collect();
    finding.reproduction = Some(reproduction(program, pair, clash));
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
