//! The editor at the other end: what it can do, and the way to it.

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _};
use lsp_types::{ClientCapabilities, MarkupKind, ResourceOperationKind};
use serde_json::{Value, json};

use super::lines::Encoding;

/// Why a request has no result.
pub(super) struct Refusal(pub ErrorCode, pub String);

pub(super) struct Client {
    connection: Connection,
    pub encoding: Encoding,
    pub reads_markdown: bool,
    /// Whether an edit can name the version of the buffer that it is for.
    pub checks_versions: bool,
    pub creates_files: bool,
    watches_files: bool,
}

impl Client {
    pub fn new(connection: Connection, can: &ClientCapabilities) -> Self {
        let encodings = can.general.as_ref().and_then(|all| all.position_encodings.as_deref());
        let hover = can.text_document.as_ref().and_then(|all| all.hover.as_ref());
        let formats = hover.and_then(|hover| hover.content_format.as_deref()).unwrap_or_default();
        let workspace = can.workspace.clone().unwrap_or_default();
        let edits = workspace.workspace_edit.unwrap_or_default();
        let watching = workspace.did_change_watched_files.unwrap_or_default();
        let checks_versions = edits.document_changes == Some(true);
        let operations = edits.resource_operations.unwrap_or_default();
        Self {
            connection,
            encoding: Encoding::choose(encodings.unwrap_or_default()),
            reads_markdown: formats.contains(&MarkupKind::Markdown),
            checks_versions,
            creates_files: checks_versions && operations.contains(&ResourceOperationKind::Create),
            watches_files: watching.dynamic_registration == Some(true),
        }
    }

    /// The result of `initialize`.
    pub fn greeting(&self) -> Value {
        json!({
            "serverInfo": { "name": "rulewarden", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.encoding.kind(),
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "workspace": {
                    "workspaceFolders": { "supported": true, "changeNotifications": true },
                },
            },
        })
    }

    /// The server watches its folders itself. But an editor also hears of changes that the system
    /// does not report here, as on a network mount.
    pub fn ask_to_watch(&self) {
        let method = notification::DidChangeWatchedFiles::METHOD;
        let patterns = ["**/*.{lp,asp}", "**/rulewarden.toml"];
        let options = json!({ "watchers": patterns.map(|glob| json!({ "globPattern": glob })) });
        let registration = json!({ "id": method, "method": method, "registerOptions": options });
        if self.watches_files {
            let params = json!({ "registrations": [registration] });
            self.send(Request::new(0.into(), RegisterCapability::METHOD.into(), params));
        }
    }

    pub fn notify<N: notification::Notification>(&self, params: N::Params) {
        self.send(Notification::new(N::METHOD.into(), params));
    }

    pub fn respond(&self, id: RequestId, result: Result<Value, Refusal>) {
        self.send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// An editor that has gone closes standard input too, which ends the server.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }
}
