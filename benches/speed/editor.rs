//! The language server: how soon a conflict shows once its rule is typed.

use std::fs;
use std::io::BufReader;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::Result;
use crate::base::{Base, LARGE, SMALL};
use crate::measure::median;
use crate::table::{Target, heading, milliseconds, row};

const PATIENCE: Duration = Duration::from_secs(60);
/// Longer than the server waits before a full review, so that edits run into those too.
const BETWEEN_EDITS: Duration = Duration::from_millis(210);

pub fn delay() -> Result<()> {
    const EDITS: usize = 30;
    heading(
        "From an unsaved edit that brings a conflict to its diagnostic",
        &["rules of `wide`", "median", "slowest"],
    );
    for rules in [SMALL, LARGE / 10, LARGE] {
        let base = Base::committed(rules)?;
        let mut server = Server::start(&base)?;
        let delays: Vec<_> =
            (1..=EDITS).map(|number| server.edit(number)).collect::<Result<_>>()?;
        let (slowest, median) = (delays.iter().copied().max().unwrap_or_default(), median(delays));
        let median = match rules == LARGE / 10 {
            true => Target::AtMost(50.0).beside(median.as_secs_f64() * 1000.0, " ms"),
            false => milliseconds(median),
        };
        row(&[&rules.to_string(), &median, &milliseconds(slowest)]);
    }
    Ok(())
}

struct Server {
    child: Child,
    input: ChildStdin,
    messages: Receiver<Message>,
    uri: String,
}

impl Server {
    /// With one of the base's own files open.
    fn start(base: &Base) -> Result<Self> {
        let mut child =
            base.rulewarden(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let input = child.stdin.take().ok_or("the server has no input")?;
        let mut output = BufReader::new(child.stdout.take().ok_or("the server has no output")?);
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                _ = sender.send(message);
            }
        });
        let root = format!("file://{}", base.path().display());
        let mut server = Self { child, input, messages, uri: format!("{root}/rules_0000.lp") };
        let params = json!({ "capabilities": {}, "rootUri": root });
        Message::from(Request::new(1.into(), "initialize".into(), params))
            .write(&mut server.input)?;
        server.tell("initialized", json!({}))?;
        let text = fs::read_to_string(base.path().join("rules_0000.lp"))?;
        let document =
            json!({ "uri": server.uri, "languageId": "asp", "version": 0, "text": text });
        server.tell("textDocument/didOpen", json!({ "textDocument": document }))?;
        server.wait_for(|params| params["version"] == 0)?;
        Ok(server)
    }

    fn tell(&mut self, method: &str, params: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.into(), params)).write(&mut self.input)?)
    }

    fn wait_for(&self, holds: impl Fn(&Value) -> bool) -> Result<()> {
        loop {
            let message = self.messages.recv_timeout(PATIENCE);
            match message.map_err(|error| format!("the server gave no diagnostic: {error}"))? {
                Message::Notification(note) if holds(&note.params) => return Ok(()),
                _ => {}
            }
        }
    }

    /// Puts a conflict under a new name in the place of the last one.
    fn edit(&mut self, number: usize) -> Result<Duration> {
        thread::sleep(BETWEEN_EDITS);
        let head = format!("edit_{number}(P)");
        let [start, end] =
            [0, usize::from(number > 1)].map(|line| json!({ "line": line, "character": 0 }));
        let text = format!("{head} :- asked(P). -{head} :- declined(P).\n");
        let params = json!({
            "textDocument": { "uri": self.uri, "version": number },
            "contentChanges": [{ "range": { "start": start, "end": end }, "text": text }],
        });
        let typed = Instant::now();
        self.tell("textDocument/didChange", params)?;
        let is_it = |found: &Value| found["severity"] == 1 && found.to_string().contains(&head);
        self.wait_for(|params| {
            params["diagnostics"].as_array().is_some_and(|all| all.iter().any(is_it))
        })?;
        Ok(typed.elapsed())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
