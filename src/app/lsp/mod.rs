//! The language server: one more caller of the host, for text that is not saved yet.
//!
//! [`server`] reads messages and never waits for a review. Each [`project`] lays the editor's
//! [`documents`] over its files, and has a [`worker`] review them twice: at once without clingo,
//! and in full when the typing pauses. Nothing here writes to disk.

mod actions;
mod client;
mod documents;
mod hover;
mod lines;
mod predicate;
mod project;
mod remark;
mod requests;
mod server;
mod typing;
mod worker;

use std::sync::mpsc;
use std::thread;

use lsp_server::Connection;
use lsp_types::InitializeParams;

use self::client::Client;
pub(crate) use self::server::Ending;
use self::server::{Event, Server};
use crate::app::fatal::Fatal;
use crate::app::host::Analysis;

/// Speaks the protocol on standard input and output, until the editor ends it.
pub(crate) fn serve(analysis: Analysis) -> Result<Ending, Fatal> {
    let (connection, streams) = Connection::stdio();
    let ending = converse(connection, analysis);
    // After an error the editor may keep its end open, and waiting for that would never end.
    let ending = ending.map_err(|error| Fatal::new(format!("cannot serve the editor: {error}")))?;
    streams.join().map_err(|error| Fatal::new(format!("cannot talk to the editor: {error}")))?;
    Ok(ending)
}

fn converse(
    connection: Connection,
    analysis: Analysis,
) -> Result<Ending, Box<dyn std::error::Error>> {
    let (id, params) = connection.initialize_start()?;
    let params: InitializeParams = serde_json::from_value(params)?;
    let (events, inbox) = mpsc::channel();
    let (messages, forwarded) = (connection.receiver.clone(), events.clone());
    thread::Builder::new().spawn(move || {
        let all = messages.iter().map(Event::Message).chain([Event::HungUp]);
        all.for_each(|event| _ = forwarded.send(event));
    })?;

    let client = Client::new(connection, &params.capabilities);
    client.respond(id, Ok(client.greeting()));
    let mut server = Server::new(client, analysis, &events)?;
    #[expect(deprecated, reason = "clients without workspace folders still send it")]
    let root = params.root_uri;
    match params.workspace_folders.filter(|folders| !folders.is_empty()) {
        Some(folders) => folders.into_iter().for_each(|folder| server.add_folder(folder.uri)),
        None => root.into_iter().for_each(|uri| server.add_folder(uri)),
    }
    Ok(server.run(&inbox))
}
