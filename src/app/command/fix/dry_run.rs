//! What `--dry-run` prints.

use std::io::{self, IsTerminal, Write};

use crate::analysis::report::Report;
use crate::app::command::{output, show};
use crate::app::fatal::Fatal;
use crate::app::host::repairs::Draft;
use crate::app::limits::ENTRIES_SHOWN;
use crate::app::report::escape::{visible, without_commands};
use crate::app::report::text;
use crate::app::report::wording::{self, count};

/// Standard output gets the diff alone, so that `git apply` can take it. `report` is on the
/// draft's version.
pub(super) fn print(draft: &Draft, report: &Report) -> Result<(), Fatal> {
    if io::stdout().is_terminal() {
        output::print_styled(&show::styled(&draft.decoded_diff(), usize::MAX))?;
    } else {
        output::print(&draft.diff())?;
    }
    let mut lines = Vec::new();
    for proposal in draft.repairs().flat_map(|repair| &repair.proposals) {
        lines.push(format!("would apply {}: {}", proposal.id, wording::proposal_summary(proposal)));
    }
    let blocking: Vec<_> = report.findings.iter().filter(|conflict| conflict.blocks).collect();
    for conflict in blocking.iter().take(ENTRIES_SHOWN) {
        let why = conflict.held_back.as_ref().map_or(String::new(), |why| format!(": {why}"));
        let what = wording::headline(conflict, report.scope);
        lines.push(format!("would leave {}, {what}{why}", conflict.id));
    }
    lines.push(format!(
        "rulewarden: nothing was changed; a real run would make {}, and leave {}",
        count(draft.repairs().len(), "edit"),
        count(blocking.len(), &format!("blocking {}", wording::common_noun(&blocking)))
    ));
    let mut notes = text::diagnostics(&report.diagnostics);
    notes.extend(lines.iter().map(|line| visible(line) + "\n"));
    _ = anstream::stderr().write_all(without_commands(&notes).as_bytes());
    Ok(())
}
