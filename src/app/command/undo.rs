//! `rulewarden undo`

use super::{Exit, output, show};
use crate::app::fatal::Fatal;
use crate::app::host::current_workspace;
use crate::app::host::repairs::{self, Record, State};
use crate::app::limits::DIFF_LINES_SHOWN;
use crate::app::report::escape::visible;

/// Take back a repair that `fix`, the hook or the daemon applied
///
/// Edits elsewhere in the file stay. If the repaired text has changed since, nothing is written.
/// The policy does not repair the same conflict again.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden undo
  rulewarden undo --list
  rulewarden undo 3")]
pub(super) struct Args {
    /// The repair's number [default: the last that is not undone]
    #[arg(value_name = "N")]
    number: Option<u32>,
    /// Change nothing, and list the repairs with their numbers
    #[arg(long, conflicts_with = "number")]
    list: bool,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let workspace = current_workspace()?;
        let records = repairs::records(workspace.root())
            .map_err(|error| Fatal::new(format!("cannot read the applied repairs: {error}")))?;
        if self.list {
            let mut lines: String = records.iter().map(listed).collect();
            lines.extend(records.is_empty().then_some("No repair has been applied here.\n"));
            return output::print(lines.as_bytes()).map(|()| Exit::Clear);
        }
        let record = self.choose(&records).map_err(Fatal::new)?;
        let diff = show::styled(&record.undo()?, DIFF_LINES_SHOWN);
        output::print_styled(&format!("{diff}\nrulewarden: repair {} is undone\n", record.number))?;
        Ok(Exit::Clear)
    }

    fn choose<'a>(&self, records: &'a [Record<'a>]) -> Result<&'a Record<'a>, String> {
        let Some(number) = self.number else {
            let last = records.iter().rfind(|record| record.state() != State::Undone);
            let why =
                if records.is_empty() { "none has been applied here" } else { "all are undone" };
            return last.ok_or_else(|| format!("there is no repair to undo: {why}"));
        };
        match records.iter().find(|record| record.number == number) {
            Some(record) if record.state() != State::Undone => Ok(record),
            Some(_) => Err(format!("repair {number} is undone already")),
            None => {
                Err(format!("there is no repair {number}; `rulewarden undo --list` shows them"))
            }
        }
    }
}

fn listed(record: &Record<'_>) -> String {
    let field = |name: &str| record.preface().find_map(|line| line.strip_prefix(name));
    let state = match record.state() {
        State::InPlace => "in place",
        State::Undone => "undone",
        State::Overwritten => "edited since",
    };
    let [place, time, by] =
        ["rulewarden edited ", "Time: ", "Applied by: "].map(|name| field(name).unwrap_or("?"));
    visible(&format!("{:>3}  {state:<12}  {time}  {place}, by {by}", record.number)) + "\n"
}
