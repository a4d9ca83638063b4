//! A server on the loopback interface that plays one service, for one request. The request goes
//! from the branch `main` to the branch `change` of a real repository.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};
use tiny_http::{Header, Response, Server};

use super::{github, gitlab};
use crate::support::Sandbox;

pub const TOKEN: &str = "token-for-the-stand-in";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    GitHub,
    GitLab,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comment {
    pub id: u64,
    pub author: String,
    pub body: String,
    /// The file, and the first and last line.
    pub place: Option<(String, u64, u64)>,
    pub reply_to: Option<u64>,
}

pub struct ChangedFile {
    pub old_path: String,
    pub path: String,
    pub patch: String,
    /// For each hunk, the new lines with their old numbers.
    pub hunks: Vec<BTreeMap<u64, Option<u64>>>,
}

#[derive(Default)]
pub struct State {
    pub base: String,
    /// The head after each push, the latest first.
    pub heads: Vec<String>,
    pub files: Vec<ChangedFile>,
    pub comments: Vec<Comment>,
    /// Who the token posts as.
    pub account: String,
    pub read_only: bool,
    /// Answers that the next writes get, whatever they are.
    pub trouble: VecDeque<Reply>,
    pub requests: usize,
    pub writes: usize,
    next_id: u64,
}

pub struct Call {
    pub method: String,
    pub path: String,
    pub body: Value,
    query: String,
    headers: Vec<Header>,
}

pub struct Reply {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: Value,
}

impl Reply {
    pub fn new(status: u16, body: Value) -> Self {
        Self { status, headers: Vec::new(), body }
    }

    pub fn error(status: u16, message: &str) -> Self {
        Self::new(status, json!({ "message": message }))
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }
}

impl Call {
    pub fn header(&self, name: &'static str) -> Option<&str> {
        let header = self.headers.iter().find(|header| header.field.equiv(name));
        header.map(|header| header.value.as_str())
    }

    /// A parameter of the query.
    pub fn number(&self, name: &str) -> Option<usize> {
        let mut pairs = self.query.split('&').filter_map(|pair| pair.split_once('='));
        pairs.find(|(key, _)| *key == name).and_then(|(_, value)| value.parse().ok())
    }

    /// The page that was asked for, with a link to the next.
    pub fn page(&self, items: Vec<Value>) -> Reply {
        let (size, page) =
            (self.number("per_page").unwrap_or(20).min(100), self.number("page").unwrap_or(1));
        let is_last = page * size >= items.len();
        let reply = Reply::new(200, items.into_iter().skip((page - 1) * size).take(size).collect());
        let url = format!("http://{}{}?per_page={size}", self.header("host").unwrap(), self.path);
        let first = format!("<{url}&page=1>; rel=\"first\"");
        let next = format!("{first}, <{url}&page={}>; rel=\"next\"", page + 1);
        reply.with("link", if is_last { first } else { next })
    }
}

impl State {
    pub fn add(&mut self, comment: Comment) -> Comment {
        self.next_id += 1;
        self.comments.push(Comment { id: self.next_id, ..comment });
        self.comments.last().unwrap().clone()
    }

    pub fn post(&mut self, body: &Value, place: Option<(String, u64, u64)>) -> Comment {
        let (author, body) = (self.account.clone(), body.as_str().unwrap().trim().into());
        self.add(Comment { author, body, place, ..Comment::default() })
    }

    /// Edits a comment, or with no body deletes it. A maintainer's token may do so to anyone's.
    pub fn change(&mut self, id: &str, body: &Value) -> Reply {
        let Some(index) = self.comments.iter().position(|c| c.id.to_string() == id) else {
            return Reply::error(404, "Not Found");
        };
        match body.as_str() {
            Some(body) => {
                self.comments[index].body = body.trim().into();
                Reply::new(200, json!({ "id": self.comments[index].id }))
            }
            None => {
                self.comments.remove(index);
                Reply::new(204, Value::Null)
            }
        }
    }

    fn answer(&mut self, service: Service, call: &Call) -> Reply {
        self.requests += 1;
        let is_authorised = match service {
            Service::GitHub => call.header("authorization") == Some(&format!("Bearer {TOKEN}")),
            Service::GitLab => call.header("private-token") == Some(TOKEN),
        };
        if !is_authorised {
            return Reply::error(401, "Bad credentials");
        }
        if call.method != "GET" {
            if self.read_only {
                return Reply::error(403, "Resource not accessible")
                    .with("x-ratelimit-remaining", 999);
            }
            if let Some(reply) = self.trouble.pop_front() {
                return reply;
            }
            self.writes += 1;
        }
        let reply = match service {
            Service::GitHub => github::answer(self, call),
            Service::GitLab => gitlab::answer(self, call),
        };
        reply.unwrap_or_else(|| Reply::error(404, "Not Found"))
    }
}

pub struct StandIn {
    pub address: String,
    state: Arc<Mutex<State>>,
    server: Arc<Server>,
    thread: Option<JoinHandle<()>>,
}

impl StandIn {
    pub fn start(service: Service, account: &str) -> Self {
        let server = Arc::new(Server::http("127.0.0.1:0").unwrap());
        let state = Arc::new(Mutex::new(State { account: account.into(), ..State::default() }));
        let (listener, shared) = (Arc::clone(&server), Arc::clone(&state));
        let thread = thread::spawn(move || {
            for mut request in listener.incoming_requests() {
                let body = serde_json::from_reader(request.as_reader()).unwrap_or_default();
                let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
                let call = Call {
                    method: request.method().to_string(),
                    path: path.into(),
                    query: query.into(),
                    headers: request.headers().to_vec(),
                    body,
                };
                let reply = shared.lock().unwrap().answer(service, &call);
                let text =
                    if reply.body.is_null() { String::new() } else { reply.body.to_string() };
                let mut response = Response::from_string(text).with_status_code(reply.status);
                for (name, value) in reply.headers {
                    response.add_header(Header::from_bytes(name, value).unwrap());
                }
                request.respond(response).unwrap();
            }
        });
        Self {
            address: format!("http://{}", server.server_addr()),
            state,
            server,
            thread: Some(thread),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Takes in the repository's branches, as a push would.
    pub fn push(&self, repo: &Sandbox) {
        let mut state = self.state();
        state.base = repo.git(&["rev-parse", "main"]);
        state.heads.insert(0, repo.git(&["rev-parse", "change"]));
        state.files.clear();
        let listing = repo.git(&["diff", "--name-status", "-z", "main...change"]);
        let mut fields = listing.split_terminator('\0');
        while let (Some(status), Some(old_path)) = (fields.next(), fields.next()) {
            let path = if status.starts_with('R') { fields.next().unwrap() } else { old_path };
            let diff =
                repo.git(&["--literal-pathspecs", "diff", "main...change", "--", old_path, path]);
            let patch = diff.find("\n@@").map_or("", |start| &diff[start + 1..]);
            let (old_path, path, hunks) = (old_path.into(), path.into(), hunks(patch));
            state.files.push(ChangedFile { old_path, path, patch: patch.into(), hunks });
        }
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.server.unblock();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn hunks(patch: &str) -> Vec<BTreeMap<u64, Option<u64>>> {
    let (mut hunks, mut old, mut new) = (Vec::<BTreeMap<_, _>>::new(), 0, 0);
    for line in patch.lines() {
        if line.starts_with("@@") {
            let start = |range: &str| range[1..].split(',').next().unwrap().parse::<u64>().unwrap();
            let words: Vec<_> = line.split(' ').collect();
            (old, new) = (start(words[1]), start(words[2]));
            hunks.push(BTreeMap::new());
        } else if line.starts_with('-') {
            old += 1;
        } else if !line.starts_with('\\') {
            let is_old = line.starts_with(' ');
            hunks.last_mut().unwrap().insert(new, is_old.then_some(old));
            (old, new) = (old + u64::from(is_old), new + 1);
        }
    }
    hunks
}
