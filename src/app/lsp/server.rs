//! The loop: take in what has happened, start the reviews that it calls for, and publish.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender};
use std::time::Instant;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::{MessageType, NumberOrString, PublishDiagnosticsParams, Uri};

use super::actions::Offers;
use super::client::{Client, Refusal};
use super::documents::Documents;
use super::project::{Project, Stage};
use super::requests::View;
use super::worker::Worker;
use crate::analysis::report::Report;
use crate::analysis::review::{Detail, Listing};
use crate::app::cancel::Cancel;
use crate::app::fatal::Fatal;
use crate::app::host::{Analysis, Contents, Fork, Limit};
use crate::app::limits::POLL_INTERVAL;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{RelPath, config};

pub(super) enum Event {
    Message(Message),
    HungUp,
    /// Of the project at this place. There is no report if the review was cancelled.
    Reviewed(PathBuf, Cancel, Listing, Option<Box<Report>>),
    Offered(RequestId, Option<Offers>),
}

pub(crate) enum Ending {
    ShutDown,
    /// With no `shutdown` request before it.
    Abrupt,
}

/// Its fields are dropped in order, and so all work is cancelled before the workers are waited for.
pub(super) struct Server {
    pub client: Client,
    pub documents: Documents,
    /// By workspace folder, or by the open file that no folder has.
    pub projects: BTreeMap<PathBuf, Project>,
    folders: BTreeSet<PathBuf>,
    analysis: Analysis,
    /// Requests that are answered from a review that is still under way.
    pub deferred: Vec<Request>,
    /// Requests that a worker has.
    pub running: BTreeMap<RequestId, Cancel>,
    published: BTreeMap<PathBuf, PublishDiagnosticsParams>,
    /// What has been said of no file in particular. Once is enough.
    said: BTreeSet<String>,
    has_news: bool,
    pub is_shut_down: bool,
    quick: Worker,
    full: Worker,
    pub fixer: Worker,
}

impl Server {
    pub fn new(client: Client, analysis: Analysis, events: &Sender<Event>) -> io::Result<Self> {
        Ok(Self {
            client,
            documents: Documents::default(),
            projects: BTreeMap::new(),
            folders: BTreeSet::new(),
            analysis,
            deferred: Vec::new(),
            running: BTreeMap::new(),
            published: BTreeMap::new(),
            said: BTreeSet::new(),
            has_news: false,
            is_shut_down: false,
            quick: Worker::start(events.clone())?,
            full: Worker::start(events.clone())?,
            fixer: Worker::start(events.clone())?,
        })
    }

    pub fn run(mut self, events: &Receiver<Event>) -> Ending {
        let mut next_look = Instant::now() + POLL_INTERVAL;
        loop {
            self.refresh();
            let due = self.start_full_reviews().map_or(next_look, |due| due.min(next_look));
            let first = events.recv_timeout(due.saturating_duration_since(Instant::now()));
            // Keystrokes that have piled up get one review.
            for event in first.into_iter().chain(events.try_iter()) {
                if self.handle(event).is_none() {
                    self.running.values().for_each(Cancel::set);
                    return if self.is_shut_down { Ending::ShutDown } else { Ending::Abrupt };
                }
            }
            if next_look <= Instant::now() {
                self.look(&[]);
                next_look = Instant::now() + POLL_INTERVAL;
            }
        }
    }

    /// `None` at the end.
    fn handle(&mut self, event: Event) -> Option<()> {
        match event {
            Event::HungUp => return None,
            Event::Message(Message::Notification(note)) if note.method == told::Exit::METHOD => {
                return None;
            }
            Event::Message(Message::Request(request)) => self.answer(request),
            Event::Message(Message::Notification(note)) if !self.is_shut_down => {
                let method = note.method.clone();
                self.heed(note).unwrap_or_else(|error| tracing::warn!("in `{method}`: {error}"));
            }
            Event::Message(_) => {}
            Event::Reviewed(_, cancel, ..) if cancel.is_set() => {}
            Event::Reviewed(place, _, listing, report) => {
                self.take(&place, listing, report.map(|report| *report))
            }
            Event::Offered(id, offers) => self.offer(id, offers),
        }
        Some(())
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        fn parse<N: told::Notification>(
            params: serde_json::Value,
        ) -> serde_json::Result<N::Params> {
            serde_json::from_value(params)
        }
        match method.as_str() {
            told::Initialized::METHOD => self.client.ask_to_watch(),
            told::DidOpenTextDocument::METHOD => {
                let document = parse::<told::DidOpenTextDocument>(params)?.text_document;
                let path = self.documents.path(&document.uri);
                self.documents.open.insert(path.clone(), document);
                self.published.remove(&path);
                self.look(std::slice::from_ref(&path));
                self.edited(&path);
            }
            told::DidChangeTextDocument::METHOD => {
                let change = parse::<told::DidChangeTextDocument>(params)?;
                let path = self.documents.change(change, self.client.encoding);
                self.edited(&path);
                self.give_up(ErrorCode::ContentModified, |_| true);
            }
            told::DidSaveTextDocument::METHOD => {
                let uri = parse::<told::DidSaveTextDocument>(params)?.text_document.uri;
                self.look(&[self.documents.path(&uri)]);
            }
            told::DidCloseTextDocument::METHOD => {
                let uri = parse::<told::DidCloseTextDocument>(params)?.text_document.uri;
                let path = self.documents.path(&uri);
                self.documents.open.remove(&path);
                self.look(std::slice::from_ref(&path));
                self.edited(&path);
            }
            told::DidChangeWatchedFiles::METHOD => {
                let changes = parse::<told::DidChangeWatchedFiles>(params)?.changes;
                self.look(&Vec::from_iter(changes.iter().map(|own| self.documents.path(&own.uri))));
            }
            told::DidChangeWorkspaceFolders::METHOD => {
                let event = parse::<told::DidChangeWorkspaceFolders>(params)?.event;
                for path in event.removed.iter().map(|folder| self.documents.path(&folder.uri)) {
                    self.folders.remove(&path);
                }
                event.added.into_iter().for_each(|folder| self.add_folder(folder.uri));
            }
            told::Cancel::METHOD => {
                let id = match parse::<told::Cancel>(params)?.id {
                    NumberOrString::Number(number) => RequestId::from(number),
                    NumberOrString::String(text) => RequestId::from(text),
                };
                self.give_up(ErrorCode::RequestCanceled, |own| *own == id);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn add_folder(&mut self, uri: Uri) {
        let path = self.documents.add_folder(uri);
        self.open(&path);
        self.folders.insert(path);
    }

    fn open(&mut self, place: &Path) {
        match Project::open(place, &self.analysis) {
            Ok(project) => _ = self.projects.insert(place.to_owned(), project),
            Err(Fatal(errors)) => self.say(errors),
        }
    }

    fn look(&mut self, told: &[PathBuf]) {
        self.projects.values_mut().for_each(|project| project.look(told));
    }

    fn edited(&mut self, path: &Path) {
        for project in self.projects.values_mut() {
            if project.file(path).is_some()
                || project.files.would_read(&RelPath::between(project.root(), path))
            {
                project.is_stale = true;
            }
        }
    }

    /// Ends the requests that are not answered yet and that `is_meant` picks.
    pub fn give_up(&mut self, why: ErrorCode, is_meant: impl Fn(&RequestId) -> bool) {
        let deferred = self.deferred.extract_if(.., |request| is_meant(&request.id));
        let mut ids: Vec<_> = deferred.map(|request| request.id).collect();
        for (id, cancel) in self.running.extract_if(.., |id, _| is_meant(id)) {
            cancel.set();
            ids.push(id);
        }
        for id in ids {
            self.client.respond(id, Err(Refusal(why, "the request was overtaken".into())));
        }
    }

    /// Starts a review of each project that has changed, and publishes what the last ones found.
    pub fn refresh(&mut self) {
        if self.is_shut_down {
            return self.projects.clear();
        }
        self.start_quick_reviews();
        let in_folder = |path: &Path| {
            let mut folders = self.folders.iter().filter_map(|folder| self.projects.get(folder));
            folders.any(|project| project.file(path).is_some())
        };
        let mut alone: BTreeSet<_> = self.documents.open.keys().cloned().collect();
        alone.retain(|path| !in_folder(path) && !path.ends_with(config::FILE_NAME));
        let before = self.projects.len();
        self.projects.retain(|place, _| self.folders.contains(place) || alone.contains(place));
        self.has_news |= self.projects.len() < before;
        alone.retain(|path| !self.projects.contains_key(path));
        alone.iter().for_each(|path| self.open(path));
        self.start_quick_reviews();

        let is_current = |project: &Project| project.stage != Stage::InQuickReview;
        if self.projects.values().all(is_current) && std::mem::take(&mut self.has_news) {
            self.publish();
            std::mem::take(&mut self.deferred).into_iter().for_each(|request| self.answer(request));
        }
    }

    fn start_quick_reviews(&mut self) {
        for (place, project) in self.projects.iter_mut().filter(|(_, own)| own.is_stale) {
            project.refresh(&self.documents);
            self.has_news = true;
            if project.stage == Stage::Due {
                project.stage = Stage::InQuickReview;
                let fork = project.files.host.fork(&project.change, &project.cancel).quick();
                review(&self.quick, place, fork, Listing::New);
            }
        }
    }

    /// Gives the time at which the next one is due.
    fn start_full_reviews(&mut self) -> Option<Instant> {
        let start = |(place, project): (&PathBuf, &mut Project)| {
            let Stage::Paused(due) = project.stage else { return None };
            if due > Instant::now() {
                return Some(due);
            }
            project.stage = Stage::Reviewed;
            let fork = || project.files.host.fork(&project.change, &project.cancel);
            // What the edits break must not wait for the instances that they do not reach.
            if !project.change.parents.is_empty() {
                review(&self.full, place, fork(), Listing::New);
            }
            review(&self.full, place, fork(), Listing::All);
            None
        };
        self.projects.iter_mut().filter_map(start).min()
    }

    fn take(&mut self, place: &Path, listing: Listing, report: Option<Report>) {
        let Some(project) = self.projects.get_mut(place) else { return };
        self.has_news = true;
        let general = match (report, project.stage) {
            (_, Stage::Due) => return,
            (Some(report), Stage::InQuickReview) => return project.take_quick(report),
            (Some(report), _) => project.take_full(report, listing),
            (None, _) => {
                project.stage = Stage::Reviewed;
                Fatal::at_path("review", place, "the server's log may say why").0
            }
        };
        self.say(general);
    }

    fn say(&mut self, diagnostics: Vec<Diagnostic>) {
        for Diagnostic { level, message, .. } in diagnostics {
            if !self.said.insert(message.clone()) {
                continue;
            }
            let typ = if level == Level::Note { MessageType::INFO } else { MessageType::WARNING };
            let message = format!("rulewarden: {message}");
            self.client.notify::<told::ShowMessage>(lsp_types::ShowMessageParams { typ, message });
        }
    }

    /// Sends what differs from last time, if only by the version of its buffer.
    fn publish(&mut self) {
        let open = self.documents.open.keys();
        let mut files: BTreeMap<_, Vec<_>> =
            open.chain(self.published.keys()).map(|path| (path.clone(), Vec::new())).collect();
        let mut earlier = BTreeSet::new();
        for project in self.projects.values() {
            let (mut view, mut own) = (View::new(self, project), BTreeSet::new());
            for remark in &project.remarks {
                // Projects may share files.
                let path = view.path(&remark.place.file);
                let key = (path.clone(), remark.place.span, remark.id());
                if !earlier.contains(&key) {
                    files.entry(path).or_default().push(view.diagnostic(remark));
                    own.insert(key);
                }
            }
            earlier.append(&mut own);
        }
        for (path, diagnostics) in files {
            let before = self.published.remove(&path);
            let uri = self.documents.open.get(&path).map(|document| document.uri.clone());
            let uri = uri.or_else(|| Some(before.as_ref()?.uri.clone()));
            let Some(uri) = uri.or_else(|| self.documents.uri(&path)) else { continue };
            let version = self.documents.open.get(&path).map(|document| document.version);
            let params = PublishDiagnosticsParams { uri, diagnostics, version };
            if before.as_ref() != Some(&params) {
                self.client.notify::<told::PublishDiagnostics>(params.clone());
            }
            if version.is_some() || !params.diagnostics.is_empty() {
                self.published.insert(path, params);
            }
        }
    }
}

/// Proposals are left out: they are worked out when someone asks for a quick fix.
fn review(worker: &Worker, place: &Path, fork: Fork, listing: Listing) {
    let (place, cancel) = (place.to_owned(), fork.cancel.clone());
    let contents = Contents { all: listing == Listing::All, proposals: Limit(Some(0)) };
    worker.run(
        move || fork.review(&contents, Detail::Nowhere),
        move |report| Event::Reviewed(place, cancel, listing, report.map(Box::new)),
    );
}
