//! The proposals for the rules of the listed conflicts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assemble::{Place, place};
use super::jobs::{self, Cases, Job};
use super::listing::Entry;
use super::protection::is_protected;
use super::{Depth, Detail, Listing, Options, Side};
use crate::analysis::change::{Analysis, Finding};
use crate::analysis::conflict::{Candidates, Selection};
use crate::analysis::limits::{
    MAX_CONCLUSIONS, MAX_PAIRS_WITH_PROPOSALS, MAX_RULES_SOLVED, MAX_RULES_WITH_PROPOSALS,
};
use crate::analysis::repair::{
    Breadth, Downstream, Liveness, Namer, Request, conclusions, share_of_steps,
};
use crate::analysis::report::{Bar, Proposal, Report, Rule, Status};
use crate::analysis::verdict::Judgement;
use crate::program::logic::Atom;
use crate::program::vocabulary::Id;
use crate::program::{Kind, RuleId};
use crate::prover::Fuel;

/// A rule, and the program in which it was first listed.
type Yielder<'a> = (&'a Analysis<'a>, RuleId);
/// Stays the same while the rule says the same and stands in the same file.
pub(super) fn rule_id(analysis: &Analysis<'_>, rule: RuleId) -> Id {
    Id::of(&format!("{}\n{}", analysis.program.source(rule).path, analysis.form(rule).text))
}

pub(super) fn add<'a>(
    report: &mut Report,
    entries: &[Entry<'a>],
    rules: &FxHashMap<Place, Rule>,
    new: &'a Side<'a>,
    options: Options<'a>,
) {
    let mut open: Vec<&Entry<'a>> = entries
        .iter()
        .filter(|entry| entry.status != Status::Resolved && entry.finding.judgement.is_live())
        .collect();
    open.sort_by_key(|entry| !entry.blocks);
    let mut seen = FxHashSet::default();
    let members =
        open.iter().flat_map(|entry| entry.finding.pair.rules.map(|rule| (entry.analysis, rule)));
    let mut yielders: Vec<Yielder<'a>> = members
        .filter(|(analysis, rule)| {
            seen.insert((&analysis.program.source(*rule).path, analysis.program.entry(*rule).span))
        })
        .collect();
    let shown = |(analysis, rule): &Yielder<'_>| rules[&place(analysis, *rule)].clone();
    for yielder @ (analysis, rule) in &yielders {
        if analysis.program.kind(*rule) == Kind::Fact {
            report.barred.push((shown(yielder), Bar::Fact));
        } else if is_protected(analysis.program, *rule, new.version) {
            report.barred.push((shown(yielder), Bar::Protected));
        }
    }
    yielders.retain(|(analysis, rule)| analysis.program.kind(*rule) != Kind::Fact);
    let only = match options.detail {
        Detail::Only(id)
            if entries.iter().all(|entry| entry.analysis.id(entry.finding.pair) != id) =>
        {
            Some(id)
        }
        _ => None,
    };
    yielders.retain(|(analysis, rule)| {
        only.is_none_or(|id| id.may_be_child_of(rule_id(analysis, *rule)))
    });
    let breadth = match (options.depth, options.listing) {
        (Depth::Syntactic, _) => Breadth::Paper,
        (_, Listing::All) => Breadth::Everything,
        (_, Listing::New) => Breadth::WithoutUnsafe,
    };
    let count = yielders.len().min(MAX_RULES_WITH_PROPOSALS);
    let (namer, downstream) = (&Namer::new(new.version), &Downstream::default());
    let request = |rule, rules| Request {
        namer,
        downstream,
        limit: options.proposals,
        breadth,
        rule,
        only,
        rules,
    };
    if options.proposals == Some(0) && only.is_none() {
        let has_some = |yielder: &Yielder<'a>| {
            let (id, cases) = (rule_id(yielder.0, yielder.1), cases(&mut vec![*yielder], new));
            cases.into_iter().next().is_none_or(|cases| {
                let job = Job { request: request(id, count * cases.len()), cases, solver: None };
                job.repairs(|_| Liveness::Unsought).more
            })
        };
        if yielders.iter().any(has_some) {
            report.left_out.push("No proposals are listed; `--proposals N` lists some.".to_owned());
        }
        return;
    }
    let wanted = yielders.len();
    let cases = cases(&mut yielders, new);
    if yielders.len() < wanted {
        let lacking = wanted - yielders.len();
        let sentence = format!(
            "There are too many conflicts to work out every proposal: of the rules in conflict, {lacking} of {wanted} got none."
        );
        report.left_out.push(sentence);
    }

    let (all, mut asked) = (cases.iter().map(Vec::len).sum(), 0);
    let job = |(id, cases): (Id, Cases<'a>)| {
        asked += cases.len();
        let solver = (asked <= MAX_RULES_SOLVED).then_some(options.solver);
        Job { cases, request: request(id, all), solver }
    };
    let jobs: Vec<Job<'_, 'a>> = rule_ids(&yielders).into_iter().zip(cases).map(job).collect();
    let found = jobs::run(&jobs, &new.analyses, options.solver);
    let cut = found.iter().filter(|repairs| repairs.more).count();
    if cut > 0 && only.is_none() {
        let rules = if cut == 1 { "One rule has".to_owned() } else { format!("{cut} rules have") };
        let advice = if options.proposals.is_some() { "; `--proposals N` lists more" } else { "" };
        report.left_out.push(format!("{rules} more proposals than are listed{advice}."));
    }
    for ((yielder, Job { cases, .. }), repairs) in yielders.iter().zip(&jobs).zip(found) {
        if repairs.too_large {
            let place = yielder.0.program.place(yielder.1);
            report.left_out.push(format!("The rule at {place} has no proposals, since it or an adversary has too many literals or pools."));
        }
        if repairs.never_fires && only.is_none() {
            report.barred.push((shown(yielder), Bar::NeverFires));
        }
        let mut seen = FxHashSet::default();
        let ids = cases.iter().flat_map(|(analysis, _, findings)| {
            findings.iter().map(|finding| analysis.id(finding.pair))
        });
        let resolves: Vec<Id> = ids.filter(|id| seen.insert(*id)).collect();
        for mut proposal in repairs.best {
            if options.detail != Detail::Nowhere {
                proposal.conclusions = all_conclusions(cases, &proposal, share_of_steps(count));
            }
            let edit = &mut proposal.edits[0];
            edit.old = shown(yielder);
            edit.spellings =
                new.strings.brought(yielder.0.program, &edit.old.text, &edit.replacement);
            report.proposals.push(Proposal { resolves: resolves.clone(), ..proposal });
        }
    }
}

/// Two copies of a rule in one file are told apart by their order.
fn rule_ids(yielders: &[Yielder<'_>]) -> Vec<Id> {
    let id = |&(analysis, rule): &Yielder<'_>| {
        let (program, id) = (analysis.program, rule_id(analysis, rule));
        let same = |other: &&RuleId| {
            program.source(**other).path == program.source(rule).path
                && program.uses(**other).len() == program.uses(rule).len()
                && program.reads(**other).all(|key| program.reads(rule).any(|own| own == key))
                && rule_id(analysis, **other) == id
        };
        let earlier = program
            .heads(rule)
            .take(1)
            .flat_map(|key| program.definers(key))
            .filter(|other| **other < rule)
            .filter(same)
            .count();
        if earlier == 0 { id } else { id.child(&earlier.to_string()) }
    };
    yielders.iter().map(id).collect()
}

/// Drops the last of the rules until their conflicts are few enough, and finds those conflicts.
fn cases<'a>(yielders: &mut Vec<Yielder<'a>>, new: &'a Side<'a>) -> Vec<Cases<'a>> {
    let located = |yielders: &[Yielder<'a>], analysis: &Analysis<'_>| -> Vec<Option<RuleId>> {
        yielders.iter().map(|(home, rule)| analysis.program.locate(home.program, *rule)).collect()
    };
    let selection =
        |rules: &[Option<RuleId>]| Selection::With(rules.iter().flatten().copied().collect());
    yielders.truncate(MAX_RULES_WITH_PROPOSALS);
    let candidates = loop {
        let few = |analysis: &Analysis<'a>| {
            let candidates =
                Candidates::find(analysis.program, &selection(&located(yielders, analysis)));
            let is_few = candidates.pairs().nth(MAX_PAIRS_WITH_PROPOSALS).is_none();
            is_few.then_some(candidates)
        };
        match new.analyses.iter().map(few).collect::<Option<Vec<_>>>() {
            Some(candidates) => break candidates,
            None => yielders.truncate(yielders.len() / 2),
        }
    };
    let mut cases: Vec<Cases<'a>> = vec![Vec::new(); yielders.len()];
    for (analysis, candidates) in new.analyses.iter().zip(candidates) {
        let rules = located(yielders, analysis);
        let mut by_rule: FxHashMap<RuleId, Vec<Finding>> = FxHashMap::default();
        analysis.search_among(&candidates, false, |findings| {
            for finding in findings {
                finding
                    .pair
                    .rules
                    .iter()
                    .for_each(|rule| by_rule.entry(*rule).or_default().push(finding.clone()));
            }
            true
        });
        for ((cases, (home, _)), rule) in cases.iter_mut().zip(yielders.iter()).zip(rules) {
            if let Some(rule) = rule {
                let at = if std::ptr::eq(*home, analysis) { 0 } else { cases.len() };
                cases.insert(at, (analysis, rule, by_rule.remove(&rule).unwrap_or_default()));
            }
        }
    }
    cases
}

fn all_conclusions(cases: &Cases<'_>, proposal: &Proposal, steps: usize) -> Vec<(Id, Vec<Atom>)> {
    let all = cases.iter().flat_map(|(analysis, rule, findings)| {
        findings.iter().map(move |finding| (analysis, rule, finding))
    });
    let concluded = all.take(MAX_CONCLUSIONS).filter_map(|(analysis, rule, finding)| {
        let Judgement::Confirmed(clash) = &finding.judgement else { return None };
        let literals = conclusions(
            analysis.program,
            *rule,
            proposal.replacement(),
            finding.pair,
            clash,
            &Fuel::new(steps),
        )?;
        Some((analysis.id(finding.pair), literals))
    });
    concluded.collect()
}
