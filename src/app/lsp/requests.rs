//! Answers requests, and turns places into what the protocol calls them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{
    CreateFile, Diagnostic, DiagnosticRelatedInformation, DocumentChangeOperation, DocumentChanges,
    Location, NumberOrString, OneOf, OptionalVersionedTextDocumentIdentifier, Range, ResourceOp,
    TextDocumentEdit, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::client::Refusal;
use super::lines::Lines;
use super::predicate::Predicate;
use super::project::{Project, Stage};
use super::remark::{Place, Remark};
use super::server::Server;
use crate::program::RelPath;
use crate::syntax::text::Text;

impl Server {
    pub(super) fn answer(&mut self, request: Request) {
        self.refresh();
        let reads_review = [asked::HoverRequest::METHOD, asked::CodeActionRequest::METHOD];
        if reads_review.contains(&request.method.as_str())
            && self.projects.values().any(|project| project.stage == Stage::InQuickReview)
        {
            return self.deferred.push(request);
        }
        if let Some(result) = self.result(&request).transpose() {
            self.client.respond(request.id, result);
        }
    }

    /// `None` where a worker will give it.
    fn result(&mut self, request: &Request) -> Result<Option<Value>, Refusal> {
        Ok(Some(match request.method.as_str() {
            _ if self.is_shut_down => {
                return Err(Refusal(ErrorCode::InvalidRequest, "the server is shut down".into()));
            }
            asked::Shutdown::METHOD => {
                self.is_shut_down = true;
                self.give_up(ErrorCode::RequestCanceled, |_| true);
                Value::Null
            }
            asked::CodeActionRequest::METHOD => {
                let params = params::<asked::CodeActionRequest>(request)?;
                return Ok((!self.seek_fixes(&request.id, &params)).then(|| json!([])));
            }
            asked::HoverRequest::METHOD => {
                let at = params::<asked::HoverRequest>(request)?.text_document_position_params;
                json!(self.point(&at).and_then(|(mut view, place)| view.hover(&place)))
            }
            asked::GotoDefinition::METHOD => {
                let at = params::<asked::GotoDefinition>(request)?.text_document_position_params;
                json!(self.predicate(&at).map(|(mut view, predicate)| {
                    view.locations(predicate.definitions(view.project))
                }))
            }
            asked::References::METHOD => {
                let params = params::<asked::References>(request)?;
                json!(self.predicate(&params.text_document_position).map(
                    |(mut view, predicate)| {
                        view.locations(
                            predicate.references(&view, params.context.include_declaration),
                        )
                    }
                ))
            }
            asked::PrepareRenameRequest::METHOD => {
                let found = self.predicate(&params::<asked::PrepareRenameRequest>(request)?);
                json!(found.map(|(mut view, predicate)| view.range(&predicate.place)))
            }
            asked::Rename::METHOD => {
                let params = params::<asked::Rename>(request)?;
                let refused = |why| Refusal(ErrorCode::RequestFailed, why);
                let (mut view, predicate) = (self.predicate(&params.text_document_position))
                    .ok_or_else(|| refused("only a predicate can be renamed".into()))?;
                let places = predicate.to_rename(&view, &params.new_name).map_err(refused)?;
                json!(view.edit(places.into_iter().map(|place| (place, params.new_name.clone()))))
            }
            method => {
                return Err(Refusal(ErrorCode::MethodNotFound, format!("there is no `{method}`")));
            }
        }))
    }

    /// The stretch of a buffer, in the first project that has it.
    pub(super) fn locate(&self, uri: &Uri, range: Range) -> Option<(&PathBuf, View<'_>, Place)> {
        let path = self.documents.path(uri);
        self.projects.iter().find_map(|(home, project)| {
            let file = project.file(&path)?;
            let text = project.typed.member(&file)?.file.text.clone();
            let span = Lines::of(text.as_str(), self.client.encoding).span(text.as_str(), range);
            Some((home, View::new(self, project), Place { file, text, span }))
        })
    }

    fn point(&self, at: &TextDocumentPositionParams) -> Option<(View<'_>, Place)> {
        let range = Range::new(at.position, at.position);
        self.locate(&at.text_document.uri, range).map(|(_, view, place)| (view, place))
    }

    fn predicate(&self, at: &TextDocumentPositionParams) -> Option<(View<'_>, Predicate)> {
        let (view, place) = self.point(at)?;
        Some((view, Predicate::at(&place)?))
    }
}

fn params<R: asked::Request>(request: &Request) -> Result<R::Params, Refusal> {
    serde_json::from_value(request.params.clone())
        .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

/// One project, in the editor's terms.
pub(super) struct View<'a> {
    pub server: &'a Server,
    pub project: &'a Project,
    /// Each keeps its text alive, so that no other gets the same address.
    lines: FxHashMap<*const Text, (Arc<Text>, Lines)>,
}

impl<'a> View<'a> {
    pub fn new(server: &'a Server, project: &'a Project) -> Self {
        Self { server, project, lines: FxHashMap::default() }
    }

    pub fn path(&self, file: &RelPath) -> PathBuf {
        self.project.files.on_disk(file)
    }

    /// The configuration, with any edits that are not saved yet.
    pub fn config(&self) -> (RelPath, Arc<Text>) {
        let file = self.project.config_path();
        let open = self.server.documents.open.get(&self.path(&file));
        let open = open.map(|document| Arc::new(Text::decode(document.text.clone().into_bytes())));
        (file, open.unwrap_or_else(|| self.project.config.clone()))
    }

    pub fn range(&mut self, Place { text, span, .. }: &Place) -> Range {
        let index = || (text.clone(), Lines::of(text.as_str(), self.server.client.encoding));
        self.lines.entry(Arc::as_ptr(text)).or_insert_with(index).1.range(text.as_str(), *span)
    }

    fn location(&mut self, place: &Place) -> Option<Location> {
        Some(Location::new(self.server.documents.uri(&self.path(&place.file))?, self.range(place)))
    }

    fn locations(&mut self, places: Vec<Place>) -> Vec<Location> {
        places.iter().filter_map(|place| self.location(place)).collect()
    }

    pub fn diagnostic(&mut self, remark: &Remark) -> Diagnostic {
        let related = remark.related.iter().filter_map(|(place, message)| {
            let (location, message) = (self.location(place)?, message.clone());
            Some(DiagnosticRelatedInformation { location, message })
        });
        let related: Vec<_> = related.collect();
        Diagnostic {
            range: self.range(&remark.place),
            severity: Some(remark.severity),
            code: remark.id().map(|id| NumberOrString::String(id.to_string())),
            source: Some("rulewarden".into()),
            message: remark.message.clone(),
            related_information: (!related.is_empty()).then_some(related),
            ..Diagnostic::default()
        }
    }

    /// `None` if it needs a file that the editor cannot create.
    pub fn edit(&mut self, edits: impl Iterator<Item = (Place, String)>) -> Option<WorkspaceEdit> {
        let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (place, text) in edits {
            let edit = TextEdit::new(self.range(&place), text);
            files.entry(self.path(&place.file)).or_default().push(edit);
        }
        let Server { client, documents, .. } = self.server;
        let (mut plain, mut operations) = (Vec::new(), Vec::new());
        for (path, edits) in files {
            let (uri, open) = (documents.uri(&path)?, documents.open.get(&path));
            if open.is_none() && !path.exists() {
                client.creates_files.then_some(())?;
                let file = CreateFile { uri: uri.clone(), options: None, annotation_id: None };
                operations.push(DocumentChangeOperation::Op(ResourceOp::Create(file)));
            }
            plain.push((uri.clone(), edits.clone()));
            let version = open.map(|document| document.version);
            operations.push(DocumentChangeOperation::Edit(TextDocumentEdit {
                text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            }));
        }
        Some(WorkspaceEdit {
            changes: (!client.checks_versions).then(|| plain.into_iter().collect()),
            document_changes: client
                .checks_versions
                .then_some(DocumentChanges::Operations(operations)),
            change_annotations: None,
        })
    }

    /// The findings and stale comments that have a statement or a cause within this stretch, or touching it.
    pub fn findings_at(&self, at: &Place) -> Vec<&'a Remark> {
        let touches = |place: &Place| {
            place.file == at.file
                && place.span.start <= at.span.end
                && at.span.start <= place.span.end
        };
        let mut found: Vec<_> = self.project.remarks.iter().collect();
        found.retain(|remark| {
            (remark.finding.is_some() || remark.update.is_some()) && remark.places().any(touches)
        });
        found.sort_by_key(|remark| (remark.severity, remark.id(), !touches(&remark.place)));
        found.dedup_by_key(|remark| remark.id());
        found.truncate(crate::app::limits::FINDINGS_AT_CURSOR);
        found
    }
}
