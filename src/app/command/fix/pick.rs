//! `fix --pick`: from ids to repairs.

use std::collections::BTreeMap;

use super::Base;
use crate::analysis::policy::{Index, Place, Repair};
use crate::analysis::repair::Loss;
use crate::analysis::report::{Edit, Proposal, ProposalKind, Report};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::host::repairs::{Draft, Reviewed, independent};
use crate::app::host::{Contents, Limit, baseline};
use crate::app::limits::PROPOSALS_TO_PICK_FROM;
use crate::app::load::Change;
use crate::app::report::wording;
use crate::app::source::Snapshot;
use crate::program::Version;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, IdStart};

const USUAL: Contents = Contents { all: false, proposals: Limit(Some(PROPOSALS_TO_PICK_FROM)) };
const EVERY_KIND: Contents = Contents { all: true, ..USUAL };

/// Applies the proposals in memory. Each must hold for the text that the others leave.
pub(super) fn apply(base: &mut Base, starts: &[IdStart]) -> Result<Draft, Fatal> {
    let version = base.load()?;
    let report = base.check(&version, &USUAL, Detail::Nowhere);
    let mut state = Reviewed { draft: base.draft(&version), report };
    let mut pending = BTreeMap::new();
    let mut errors = Vec::new();
    let mut ids = Vec::new();
    for start in starts {
        let id = complete(base, &state, start)?;
        ids.extend((!ids.contains(&id)).then_some(id));
    }
    for id in ids {
        let found = find(base, &state, id);
        if found.is_empty() {
            errors.push(unknown(id, &state.report));
        }
        for proposal in found {
            let origin = state.draft.origin(proposal.rule());
            pending.entry(origin).or_insert_with(Vec::new).push(proposal);
        }
    }
    if !errors.is_empty() {
        let is_error = |found: &Diagnostic| found.level == Level::Error;
        errors.extend(state.report.diagnostics.into_iter().filter(is_error));
        return Err(Fatal(errors));
    }

    while !pending.is_empty() {
        let index = Index::of(&state.report);
        let repairs = pending.values().map(|proposals| together(proposals, &state.report, &index));
        let round = independent(repairs.collect::<Result<_, _>>()?, state.draft.version());
        pending.retain(|_, proposals| {
            !round.iter().any(|repair| proposals.iter().any(|other| other.rule().is(repair.rule())))
        });
        let checked = state.with(&round, |version| base.check(version, &USUAL, Detail::Nowhere));
        state = checked.map_err(|why| {
            let ids = named(round.iter().flat_map(|repair| &repair.proposals));
            Fatal::new(format!("cannot apply {ids}, so nothing was changed: {why}"))
        })?;
        for (origin, proposals) in &mut pending {
            for proposal in proposals {
                *proposal = find_again(base, &state, origin, proposal)?;
            }
        }
    }
    Ok(state.draft)
}

/// The one id that starts so. Proposals that `check` lists go first, and a finding's id last.
fn complete(base: &mut Base, state: &Reviewed, start: &IdStart) -> Result<Id, Fatal> {
    let among = |report: &Report| start.among(report.proposals.iter().map(|proposal| proposal.id));
    let mut id = start.whole().map_or_else(|| among(&state.report), |id| Ok(Some(id)));
    if id == Ok(None) {
        let versions = [Some(state.draft.version().clone()), staged(base)];
        let check = |version| among(&base.check(version, &EVERY_KIND, Detail::Nowhere));
        let found = versions.iter().flatten().map(check).find(|id| *id != Ok(None));
        id = found.unwrap_or_else(|| start.among(state.report.findings.iter().map(|own| own.id)));
    }
    let unknown = || Fatal(vec![stale(format!("an id that starts with {start}"))]);
    id.map_err(Fatal::new)?.ok_or_else(unknown)
}

/// The proposals with this id. There are several where a rule has identical copies.
fn find(base: &mut Base, state: &Reviewed, id: Id) -> Vec<Proposal> {
    let mut found = with_id(&state.report, id);
    if found.is_empty() {
        found = search(base, state.draft.version(), id);
    }
    if found.is_empty()
        && let Some(staged) = staged(base)
    {
        let proposals = search(base, &staged, id);
        found.extend(proposals.iter().filter_map(|proposal| carried(proposal, state)));
    }
    if found.is_empty() {
        // A daemon works a revert out against its own old version, and needs no git for that.
        let olds = baseline::origins(base.host.workspace.root(), &mut base.host.loader);
        let search = |old| {
            let change = Change { new: state.draft.version().clone(), parents: vec![old] };
            with_id(&base.host.review(&change, &USUAL, Detail::Only(id)), id)
        };
        found = olds.into_iter().map(search).find(|found| !found.is_empty()).unwrap_or_default();
    }
    found
}

fn find_again(
    base: &mut Base,
    state: &Reviewed,
    origin: &Place,
    earlier: &Proposal,
) -> Result<Proposal, Fatal> {
    let still_holds = |now: &Proposal| {
        (now.kind == ProposalKind::Revert || state.draft.origin(now.rule()) == *origin)
            && (now.safe() != Some(false) || earlier.safe() == Some(false))
    };
    find(base, state, earlier.id).into_iter().find(still_holds).ok_or_else(|| {
        Fatal::new(format!(
            "proposal {} no longer holds once {} is applied, so nothing was changed; a conflict \
             needs only one of its rules to yield",
            earlier.id,
            named(state.draft.repairs().flat_map(|repair| &repair.proposals))
        ))
    })
}

fn with_id(report: &Report, id: Id) -> Vec<Proposal> {
    report.proposals.iter().filter(|proposal| proposal.id == id).cloned().collect()
}

fn search(base: &Base, version: &Version, id: Id) -> Vec<Proposal> {
    with_id(&base.check(version, &EVERY_KIND, Detail::Only(id)), id)
}

/// What the hook reports on.
fn staged(base: &mut Base) -> Option<Version> {
    let snapshot = Snapshot::index(base.host.workspace.repo().ok()?).ok()?;
    base.host.loader.version(&snapshot, &base.selection).ok()
}

/// A proposal for the staged text, if the work tree still has its rule and all of its conflicts.
fn carried(proposal: &Proposal, state: &Reviewed) -> Option<Proposal> {
    let file = &proposal.rule().file;
    let member = state.draft.version().member(file)?;
    let [edit] = proposal.edits.as_slice() else { return None };
    let edit = edit.carried(&member.file.text)?;
    let mut rules = state.report.findings.iter().flat_map(|conflict| conflict.rules());
    let rule = rules.find(|rule| rule.file == *file && rule.span == edit.old.span)?;
    let index = Index::of(&state.report);
    let is_open = |id: &Id| index.conflicts(rule).iter().any(|conflict| conflict.id == *id);
    proposal.resolves.iter().all(is_open).then(|| Proposal {
        edits: vec![Edit { old: rule.clone(), ..edit }],
        // That was worked out for other rules than these.
        loss: if proposal.lossless() == Some(true) {
            Loss::Undecided
        } else {
            proposal.loss.clone()
        },
        ..proposal.clone()
    })
}

/// Proposals for one rule as one repair.
fn together(proposals: &[Proposal], report: &Report, index: &Index<'_>) -> Result<Repair, Fatal> {
    let proposals: Vec<_> = proposals.iter().collect();
    let are_extensions = proposals.iter().all(|proposal| proposal.kind == ProposalKind::Extension);
    let repair =
        proposals.first().filter(|_| are_extensions || proposals.len() == 1).and_then(|first| {
            let mut findings = index.conflicts(first.rule()).to_vec();
            findings.retain(|finding| finding.conflict().is_some());
            findings.extend(report.findings.iter().filter(|finding| finding.failure().is_some()));
            findings.retain(|finding| proposals.iter().all(|p| p.resolves.contains(&finding.id)));
            Repair::of(&proposals, &findings)
        });
    repair.ok_or_else(|| {
        Fatal::new(format!(
            "{} are alternatives for the same rule, and only extensions can be taken together; \
             nothing was changed",
            named(proposals)
        ))
    })
}

fn unknown(id: Id, report: &Report) -> Diagnostic {
    let Some(noun) = report.findings.iter().find(|finding| finding.id == id).map(wording::noun)
    else {
        return stale(format!("the id {id}"));
    };
    let mut offered = report.proposals.iter().filter(|p| p.resolves.contains(&id)).peekable();
    let message = if offered.peek().is_some() {
        format!(
            "{id} is a {noun}, and `--pick` takes one of its proposals: {}; \
             `rulewarden explain {id}` compares them",
            named(offered)
        )
    } else {
        format!("{id} is a {noun}, and it has no safe proposal; edit one of its rules")
    };
    Diagnostic::general(Level::Error, message)
}

fn stale(id: String) -> Diagnostic {
    let message = format!(
        "no proposal has {id}, so nothing was changed; an id goes stale when its rules are \
         edited, so run `rulewarden check` for today's, and give `fix` the same paths and flags"
    );
    Diagnostic::general(Level::Error, message)
}

fn named<'a>(proposals: impl IntoIterator<Item = &'a Proposal>) -> String {
    wording::literals(&Vec::from_iter(proposals.into_iter().map(|proposal| proposal.id)))
}
