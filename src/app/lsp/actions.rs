//! Quick fixes: a finding's best proposals, and the comment that allows it. Each is only an edit
//! for the editor to make.

use std::path::PathBuf;

use lsp_server::{ErrorCode, RequestId};
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, WorkspaceEdit};
use serde_json::json;

use super::client::Refusal;
use super::remark::{Place, Remark};
use super::requests::View;
use super::server::{Event, Server};
use crate::analysis::report::{Edit, Finding, Proposal, ProposalKind, Report, Scope};
use crate::analysis::review::Detail;
use crate::app::cancel::Cancel;
use crate::app::host::repairs::allowing;
use crate::app::host::{Contents, Limit};
use crate::app::limits::QUICK_FIXES;
use crate::app::report::{Outline, wording};

/// For each finding that was asked about, a report on it alone.
pub(super) struct Offers {
    project: PathBuf,
    /// That of the text which they are for.
    state: Cancel,
    reports: Vec<(Remark, Report)>,
}

impl Server {
    /// Has a worker find the proposals, which no other review works out. False if there are no
    /// findings here.
    pub(super) fn seek_fixes(&mut self, id: &RequestId, params: &CodeActionParams) -> bool {
        let is_ours = |kind: &CodeActionKind| ["", "quickfix"].contains(&kind.as_str());
        let is_wanted = params.context.only.as_ref().is_none_or(|kinds| kinds.iter().any(is_ours));
        let found = self.locate(&params.text_document.uri, params.range).filter(|_| is_wanted);
        let Some((project, view, place)) = found else { return false };
        let mut remarks: Vec<Remark> = view.findings_at(&place).into_iter().cloned().collect();
        remarks.retain(|remark| remark.finding.as_ref().is_none_or(|own| own.allowed.is_none()));
        if remarks.is_empty() {
            return false;
        }
        let (cancel, project, state) =
            (Cancel::default(), project.clone(), view.project.cancel.clone());
        let fork = view.project.files.host.fork(&view.project.change, &cancel);
        let work = move || {
            let contents = Contents { all: true, proposals: Limit(Some(QUICK_FIXES)) };
            let report = |remark: Remark| {
                let review = |id| fork.review(&contents, Detail::Only(id));
                let report = remark.id().map_or(Some(Report::empty(Scope::Change)), review)?;
                Some((remark, report))
            };
            Some(Offers {
                project,
                state,
                reports: remarks.into_iter().map(report).collect::<Option<_>>()?,
            })
        };
        self.running.insert(id.clone(), cancel);
        let id = id.clone();
        self.fixer.run(work, |offers| Event::Offered(id, offers));
        true
    }

    pub(super) fn offer(&mut self, id: RequestId, offers: Option<Offers>) {
        if self.running.remove(&id).is_none() {
            return;
        }
        let actions = offers.filter(|offers| !offers.state.is_set()).and_then(|offers| {
            let mut view = View::new(self, self.projects.get(&offers.project)?);
            let mut actions: Vec<CodeAction> = Vec::new();
            for action in
                offers.reports.iter().flat_map(|(remark, report)| view.actions(remark, report))
            {
                // One proposal may resolve several of the findings.
                if actions.iter().all(|other| other.edit != action.edit) {
                    actions.push(action);
                }
            }
            Some(json!(actions))
        });
        let overtaken = || Refusal(ErrorCode::ContentModified, "the files have changed".into());
        self.client.respond(id, actions.ok_or_else(overtaken));
    }
}

impl View<'_> {
    fn actions(&mut self, remark: &Remark, report: &Report) -> Vec<CodeAction> {
        let diagnostic = self.diagnostic(remark);
        let action = |title: String, edit, is_preferred: bool| CodeAction {
            title: wording::capitalised(&title),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic.clone()]),
            edit: Some(edit),
            is_preferred: is_preferred.then_some(true),
            ..CodeAction::default()
        };
        if let Some(update) = &remark.update {
            let title = format!("change it to {}", wording::code(&update.replacement));
            let edit = self.changes(std::slice::from_ref(update));
            return Vec::from_iter(edit.map(|edit| action(title, edit, false)));
        }

        let outline = Outline::of(report);
        // Copies of a pair share their id.
        let is_own = |finding: &&&Finding| {
            let own = remark.finding.iter().flat_map(|own| &own.statements);
            own.zip(&finding.statements).all(|(own, other)| own.is(other))
        };
        let namesakes = || outline.live.iter().filter(|finding| Some(finding.id) == remark.id());
        let Some(&finding) = namesakes().find(is_own).or(namesakes().next()) else {
            return Vec::new();
        };

        let (best, others) = outline.choices(finding);
        let mut actions = Vec::new();
        for (rank, proposal) in best.iter().chain(&others).enumerate() {
            let edit = self.changes(&proposal.edits).filter(|_| proposal.safe() != Some(false));
            let title = wording::proposal_title(proposal, finding);
            let is_preferred = rank < best.len() && keeps_answers(proposal);
            actions.extend(edit.map(|edit| action(title, edit, is_preferred)));
        }
        let version = &self.project.change.new;
        let edit = allowing(finding, version, "REASON").find_map(|edit| self.changes(&[edit]));
        let title = format!("allow this {} with a comment", wording::noun(finding));
        actions.extend(edit.map(|edit| action(title, edit, false)));
        actions
    }

    /// `None` if one of the statements is being typed on, and so is not as it was reviewed.
    fn changes(&mut self, edits: &[Edit]) -> Option<WorkspaceEdit> {
        let project = self.project;
        let mut carry = project.carrier();
        let carried = |Edit { old, replacement, .. }: &Edit| {
            let mut place =
                Place { file: old.file.clone(), text: old.source.clone(), span: old.span };
            let is_there = project.typed.member(&old.file).is_none() || carry(&mut place);
            let is_same = place.span.of(place.text.as_str()) == old.span.of(old.source.as_str());
            (is_there && is_same).then(|| (place, replacement.clone()))
        };
        self.edit(edits.iter().map(carried).collect::<Option<Vec<_>>>()?.into_iter())
    }
}

fn keeps_answers(proposal: &Proposal) -> bool {
    let is_proved = proposal.safe() == Some(true) && proposal.lossless() == Some(true);
    is_proved && proposal.kind != ProposalKind::Defer
}
