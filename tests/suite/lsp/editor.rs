//! An editor, as far as the server can tell.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request, RequestId, ResponseError};
use serde_json::{Value, json};
use wait_timeout::ChildExt;

use crate::support::Sandbox;

/// Only a test that fails waits so long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    child: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    root: String,
    last_id: i32,
    versions: BTreeMap<String, i32>,
    /// Every `publishDiagnostics` so far.
    pub published: Vec<Value>,
    pub capabilities: Value,
}

impl Editor {
    /// With the sandbox as its one workspace folder.
    pub fn on(folder: &Sandbox) -> Self {
        Self::start(folder, folder.command(&["lsp"]), &["."], json!({}))
    }

    pub fn start(place: &Sandbox, mut command: Command, folders: &[&str], can: Value) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let ((sender, output), mut stdout) = (mpsc::channel(), BufReader::new(stdout));
        thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut stdout) {
                _ = sender.send(message);
            }
        });
        let root = format!("file://{}", place.root().display());
        let (versions, published, capabilities) = Default::default();
        let mut editor =
            Self { child, input, output, root, last_id: 0, versions, published, capabilities };
        let folders: Vec<_> = folders.iter().map(|name| editor.folder(name)).collect();
        let params = json!({ "capabilities": can, "workspaceFolders": folders });
        editor.capabilities = editor.ask("initialize", params).unwrap()["capabilities"].take();
        editor.tell("initialized", json!({}));
        editor
    }

    /// `file` is a path from the sandbox, as it stands in a URI, or a whole URI.
    pub fn uri(&self, file: &str) -> String {
        match file {
            "." => self.root.clone(),
            _ if file.contains(':') => file.into(),
            _ => format!("{}/{file}", self.root),
        }
    }

    pub fn folder(&self, name: &str) -> Value {
        json!({ "uri": self.uri(name), "name": name })
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.last_id += 1;
        let request = Request::new(self.last_id.into(), method.into(), params);
        Message::from(request).write(&mut self.input).unwrap();
        self.last_id
    }

    #[track_caller]
    pub fn answer(&mut self, id: i32) -> Result<Value, ResponseError> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Message::Response(response) = self.receive(deadline)
                && response.id == RequestId::from(id)
            {
                return response.response_result;
            }
        }
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let id = self.send(method, params);
        self.answer(id)
    }

    /// A request about a position. `more` has its other parameters.
    #[track_caller]
    pub fn ask_at(
        &mut self,
        method: &str,
        (file, line, character): (&str, u32, u32),
        mut more: Value,
    ) -> Result<Value, ResponseError> {
        more["textDocument"] = json!({ "uri": self.uri(file) });
        more["position"] = json!({ "line": line, "character": character });
        more["range"] = json!({ "start": more["position"], "end": more["position"] });
        self.ask(&format!("textDocument/{method}"), more)
    }

    #[track_caller]
    pub fn hover(&mut self, at: (&str, u32, u32)) -> String {
        let hover = self.ask_at("hover", at, json!({})).unwrap();
        hover["contents"]["value"].as_str().unwrap_or_default().into()
    }

    #[track_caller]
    pub fn actions(&mut self, at: (&str, u32, u32)) -> Vec<Value> {
        let actions = self.ask_at("codeAction", at, json!({ "context": { "diagnostics": [] } }));
        serde_json::from_value(actions.unwrap()).unwrap()
    }

    #[track_caller]
    fn receive(&mut self, deadline: Instant) -> Message {
        let message = self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        let message = message.unwrap_or_else(|error| {
            panic!(
                "{error} after {}",
                json!(self.published.iter().rev().take(3).collect::<Vec<_>>())
            )
        });
        if let Message::Notification(Notification { method, params }) = &message
            && method == "textDocument/publishDiagnostics"
        {
            self.published.push(params.clone());
        }
        message
    }

    pub fn open(&mut self, file: &str, text: &str) -> &mut Self {
        self.versions.insert(file.into(), 1);
        let uri = self.uri(file);
        let document = json!({ "uri": uri, "languageId": "clingo", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
        self
    }

    pub fn close(&mut self, file: &str) -> &mut Self {
        self.versions.remove(file);
        self.tell("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(file) } }));
        self
    }

    pub fn replace(&mut self, file: &str, text: &str) -> &mut Self {
        self.change(file, json!({ "text": text }))
    }

    /// Puts `text` in the place of these columns of a line.
    pub fn edit(&mut self, file: &str, line: u32, columns: [u32; 2], text: &str) -> &mut Self {
        let [start, end] = columns.map(|column| json!({ "line": line, "character": column }));
        self.change(file, json!({ "range": { "start": start, "end": end }, "text": text }))
    }

    fn change(&mut self, file: &str, change: Value) -> &mut Self {
        *self.versions.get_mut(file).unwrap() += 1;
        let document = json!({ "uri": self.uri(file), "version": self.versions[file] });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.tell("textDocument/didChange", params);
        self
    }

    /// Waits until the file, as it is now, has diagnostics of which this holds.
    #[track_caller]
    pub fn until(&mut self, file: &str, holds: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let (uri, deadline) = (self.uri(file), Instant::now() + PATIENCE);
        loop {
            let last = self.published.iter().rfind(|params| params["uri"] == uri);
            let last = last.filter(|params| params["version"] == json!(self.versions.get(file)));
            let found = last.map(|params| params["diagnostics"].as_array().unwrap());
            if let Some(found) = found.filter(|found| holds(found)) {
                return found.clone();
            }
            self.receive(deadline);
        }
    }

    /// The same, for exactly these diagnostics, each as [`brief`] gives it.
    #[track_caller]
    pub fn shows(&mut self, file: &str, wanted: &[&str]) -> Vec<Value> {
        self.until(file, |found| found.iter().map(brief).eq(wanted.iter().copied()))
    }

    #[track_caller]
    pub fn exits(mut self, code: i32) {
        self.tell("exit", Value::Null);
        let status = self.child.wait_timeout(PATIENCE).unwrap();
        assert_eq!(status.and_then(|status| status.code()), Some(code));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Its severity and its line, from 0: `error 1`.
pub fn brief(diagnostic: &Value) -> String {
    let names = ["", "error", "warning", "information", "hint"];
    let severity = names[diagnostic["severity"].as_u64().unwrap() as usize];
    format!("{severity} {}", diagnostic["range"]["start"]["line"])
}

/// A text in ASCII after the protocol's edits.
#[track_caller]
pub fn edited(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let [line, column] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let mut edits: Vec<_> = edits.as_array().into_iter().flatten().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    edits.iter().rev().fold(text.to_owned(), |mut text, edit| {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        text.replace_range(range, edit["newText"].as_str().unwrap());
        text
    })
}
