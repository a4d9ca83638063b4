//! The proposals for violations: a rule of the core stands back where the constraint would reject
//! the input.

use super::proposals::rule_id;
use super::{Detail, Listing, Options, Side};
use crate::analysis::failure::{Load, Outcome, Runner};
use crate::analysis::limits::MAX_RULES_SOLVED;
use crate::analysis::repair::{
    Breadth, Downstream, Liveness, Namer, Request, RuleConflicts, barriers, repairs,
};
use crate::analysis::report::{Age, FailureKind, Finding, Proposal, Report};
use crate::program::{Program, RuleId, programs};

pub(super) fn add(report: &mut Report, new: &Side<'_>, options: Options<'_>) {
    let is_violation = |own: &&Finding| {
        own.is_live() && own.failure().is_some_and(|own| matches!(own.kind, FailureKind::Violation))
    };
    let violations: Vec<&Finding> = report.findings.iter().filter(is_violation).collect();
    let (namer, runner) = (&Namer::new(new.version), Runner::new(options.solver));
    let breadth =
        if options.listing == Listing::All { Breadth::Everything } else { Breadth::WithoutUnsafe };
    let (downstream, mut has_more) = (&Downstream::default(), false);
    for (nth, violation) in violations.iter().enumerate() {
        let only = if let Detail::Only(id) = options.detail { Some(id) } else { None };
        let only = only.filter(|id| *id != violation.id);
        let solver = (nth < MAX_RULES_SOLVED).then_some(options.solver);
        let located = |at: usize| Some((at, violation.located(new.analyses[at].program)?));
        let Some((home, core)) = (0..new.analyses.len()).find_map(located) else { continue };
        let analysis = &new.analyses[home];
        let shown = |rule: RuleId| {
            &violation.statements[core.iter().position(|own| *own == rule).unwrap_or(0)]
        };
        let mut yielders: Vec<_> = barriers(analysis.program, &core).into_iter().collect();
        yielders.sort_by_key(|(rule, _)| shown(*rule).age == Age::Old);
        let rules = violations.len() * yielders.len();
        for (rule, barriers) in yielders {
            let dispute = |at: usize| {
                let (analysis, program) = (&new.analyses[at], new.analyses[at].program);
                let rule = shown(rule).id_in(program)?;
                let core = violation.located(program).unwrap_or_default();
                let barriers = if core.is_empty() { Vec::new() } else { barriers.clone() };
                Some(RuleConflicts {
                    analysis,
                    program,
                    rule,
                    pairs: Vec::new(),
                    barriers,
                    core,
                    liveness: Liveness::Unsought,
                    solver,
                })
            };
            let others = (0..new.analyses.len()).filter(|at| *at != home);
            let disputes: Vec<_> = [home].into_iter().chain(others).filter_map(dispute).collect();
            let id = violation.id.child(&rule_id(analysis, rule).to_string());
            let request = Request {
                namer,
                downstream,
                limit: options.proposals,
                breadth,
                rule: id,
                only,
                rules: rules * disputes.len(),
            };
            let found = repairs(&disputes, request);
            has_more |= found.more && only.is_none();
            for mut proposal in found.best {
                let edit = &mut proposal.edits[0];
                edit.old.age = shown(rule).age;
                edit.spellings =
                    new.strings.brought(analysis.program, &edit.old.text, &edit.replacement);
                let mended = programs(&proposal.applied_to(new.version), options.grouping);
                if mended.get(home).is_some_and(|own| accepts(own, violation, &runner)) {
                    report.proposals.push(Proposal { resolves: vec![violation.id], ..proposal });
                }
            }
        }
    }
    if has_more {
        report.left_out.push("A violation has more proposals than are listed.".to_owned());
    }
}

/// Whether the program has an answer set on the witness.
fn accepts(program: &Program, violation: &Finding, runner: &Runner<'_>) -> bool {
    let facts: String =
        violation.witness.iter().flatten().map(|atom| format!("{atom}.\n")).collect();
    let data = program.of_text(&facts);
    matches!(runner.run(&Load::of(program).on(&data.sources)), Outcome::AnswerSet(_))
}
