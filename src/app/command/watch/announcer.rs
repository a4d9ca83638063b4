//! Prints reports, and passes those with news to `--exec`.

use std::io;

use super::exec::Exec;
use super::{Args, End};
use crate::analysis::report::{Report, Status};
use crate::app::command::output;
use crate::app::fatal::Fatal;
use crate::app::host::folder::Files;
use crate::app::report::wording::count;
use crate::app::report::{self, Hints};
use crate::app::source::Workspace;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    /// For a person at a terminal
    #[default]
    Text,
    /// One object on each line
    Json,
}

pub(super) struct Announcer {
    format: Format,
    hints: Hints,
    exec: Option<Exec>,
}

impl Announcer {
    pub fn new(args: &Args, files: &Files) -> Result<Self, Fatal> {
        let exec = args.exec.clone().map(Exec::start).transpose();
        let exec = exec.map_err(|error| Fatal::new(format!("cannot start a thread: {error}")))?;
        // Every other command takes its root from the current folder.
        let paths = if files.folder.is_root() { &[] } else { std::slice::from_ref(&args.folder) };
        let root = files.host.workspace.root();
        let is_here = Workspace::current().is_ok_and(|current| current.root() == root);
        let folder = (!is_here).then(|| root.display().to_string());
        let hints = Hints { folder, ..files.host.hints(paths) };
        Ok(Self { format: args.format, hints, exec })
    }

    /// Calls `commit` just before the last line end. Whenever the process is killed, then, a
    /// report that was committed has been printed, and one that a reader has in full is committed.
    pub fn announce(
        &self,
        report: &Report,
        open: [usize; 2],
        commit: &mut dyn FnMut(),
    ) -> Result<(), End> {
        let text = match self.format {
            Format::Text => self.for_people(report, open),
            Format::Json => report::json_line(report),
        };
        print(text.strip_suffix('\n').unwrap_or(&text))?;
        if let Some(exec) = &self.exec
            && report.findings.iter().any(|conflict| conflict.status != Status::Existing)
        {
            exec.send(report::json_line(report));
        }
        commit();
        print("\n")
    }

    fn for_people(&self, report: &Report, open: [usize; 2]) -> String {
        let time = jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H:%M:%S").to_string();
        let open = open.into_iter().zip(["announced conflict", "announced failure"]);
        let open = open.filter(|(number, _)| *number > 0);
        let open: String =
            open.map(|(number, noun)| format!(", {} open", count(number, noun))).collect();
        let body = report::render(report, report::Format::Text, &self.hints);
        output::for_stdout(&format!("== {time}{open}\n{body}\n")).into_owned()
    }
}

/// Unlike a command that ends anyway, a daemon must not go on announcing to nobody.
fn print(text: &str) -> Result<(), End> {
    output::write(text.as_bytes()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => End::Stopped,
        _ => Fatal::new(format!("cannot write to standard output: {error}")).into(),
    })
}
