//! The JSON report. Its fields are a promise.

use serde::Serialize;

use super::wording;
use crate::analysis::report::{
    Cause, FailureKind, Finding, Proposal, ProposalKind, Report, Rule, StaleAllow, Status,
    Successor,
};
use crate::program::RelPath;
use crate::program::diagnostic::Diagnostic;
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::text::Position;

#[derive(Serialize)]
pub(super) struct Document<'a> {
    version: u32,
    conflicts: Vec<Conflict<'a>>,
    failures: Vec<Failure<'a>>,
    proposals: Vec<Repair<'a>>,
    diagnostics: &'a [Diagnostic],
    stale_allows: Vec<Stale<'a>>,
    truncated: bool,
    left_out: &'a [String],
}

#[derive(Serialize)]
struct Conflict<'a> {
    id: Id,
    status: Status,
    kind: &'static str,
    verdict: Verdict,
    blocks: bool,
    rules: &'a [Rule],
    constraint: Option<&'a Rule>,
    witness: Option<Vec<String>>,
    reason: String,
    allowed: Option<&'a str>,
    assume: &'a [String],
    causes: &'a [Cause],
    held_back: Option<String>,
}

#[derive(Serialize)]
struct Failure<'a> {
    id: Id,
    status: Status,
    kind: &'static str,
    blocks: bool,
    instance: Option<&'a RelPath>,
    witness: Option<Vec<String>>,
    rules: Vec<Statement<'a>>,
    causes: &'a [Cause],
    reason: String,
    revert: Option<Revert<'a>>,
    allowed: Option<&'a str>,
}

#[derive(Serialize)]
struct Statement<'a> {
    file: &'a RelPath,
    #[serde(flatten)]
    position: Position,
    text: &'a str,
}

#[derive(Serialize)]
struct Stale<'a> {
    id: Id,
    file: &'a RelPath,
    #[serde(flatten)]
    position: Position,
    successors: &'a [Id],
    proved: bool,
}

#[derive(Serialize)]
struct Revert<'a> {
    id: Id,
    patch: Option<&'a str>,
}

#[derive(Serialize)]
struct Repair<'a> {
    id: Id,
    kind: ProposalKind,
    rule: &'a Rule,
    resolves: &'a [Id],
    extensions: &'a [Vec<String>],
    replacement: &'a str,
    effect: usize,
    safe: Option<bool>,
    lossless: Option<bool>,
    changed_input: Option<Vec<String>>,
    patch: Option<&'a str>,
    applied: bool,
}

pub(super) fn document(report: &Report) -> Document<'_> {
    let (reverts, repairs): (Vec<_>, Vec<_>) =
        report.proposals.iter().partition(|proposal| proposal.kind == ProposalKind::Revert);
    Document {
        version: 1,
        conflicts: report.conflicts().map(conflict).collect(),
        failures: report.findings.iter().filter_map(|found| failure(found, &reverts)).collect(),
        proposals: repairs.into_iter().map(repair).collect(),
        diagnostics: &report.diagnostics,
        stale_allows: report.stale_allows.iter().map(stale).collect(),
        truncated: !report.left_out.is_empty(),
        left_out: &report.left_out,
    }
}

fn stale(StaleAllow { comment, id, successor }: &StaleAllow) -> Stale<'_> {
    Stale {
        id: *id,
        file: &comment.file,
        position: comment.position,
        successors: successor.as_ref().map_or(&[], Successor::ids),
        proved: matches!(successor, Some(Successor::Proved(_))),
    }
}

fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

fn conflict(finding: &Finding) -> Conflict<'_> {
    Conflict {
        id: finding.id,
        status: finding.status,
        kind: if finding.constraint().is_some() { "constraint" } else { "complementary" },
        verdict: finding.verdict(),
        blocks: finding.blocks,
        rules: finding.rules(),
        constraint: finding.constraint(),
        witness: finding.witness.as_deref().map(texts),
        reason: wording::reason(finding),
        allowed: finding.allowed.as_deref(),
        assume: finding.assume(),
        causes: &finding.causes,
        held_back: finding.held_back.as_ref().map(ToString::to_string),
    }
}

fn failure<'a>(finding: &'a Finding, reverts: &[&'a Proposal]) -> Option<Failure<'a>> {
    let failure = finding.failure()?;
    let statement =
        |rule: &'a Rule| Statement { file: &rule.file, position: rule.position, text: &rule.text };
    let revert = reverts.iter().find(|revert| revert.resolves.contains(&finding.id));
    Some(Failure {
        id: finding.id,
        status: finding.status,
        kind: match failure.kind {
            FailureKind::Unsatisfiable => "unsatisfiable",
            FailureKind::Expectation(_) => "expectation",
            FailureKind::Violation => "violation",
        },
        blocks: finding.blocks,
        instance: failure.instance.as_ref(),
        witness: finding.witness.as_deref().map(texts),
        rules: finding.statements.iter().map(statement).collect(),
        causes: &finding.causes,
        reason: wording::reason(finding),
        revert: revert.map(|revert| Revert { id: revert.id, patch: revert.patch.as_deref() }),
        allowed: finding.allowed.as_deref(),
    })
}

fn repair(proposal: &Proposal) -> Repair<'_> {
    Repair {
        id: proposal.id,
        kind: proposal.kind,
        rule: proposal.rule(),
        resolves: &proposal.resolves,
        extensions: &proposal.extensions,
        replacement: proposal.replacement(),
        effect: proposal.effect,
        safe: proposal.safe(),
        lossless: proposal.lossless(),
        changed_input: proposal.changed_input().map(texts),
        patch: proposal.patch.as_deref(),
        // A dry run prints the JSON that the real run would.
        applied: proposal.is_taken(),
    }
}
