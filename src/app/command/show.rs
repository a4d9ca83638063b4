//! Tells a person what was changed, and how to take it back.

use annotate_snippets::renderer::{AnsiColor, Style};

use super::output;
use crate::app::fatal::Fatal;
use crate::app::host::repairs::{Draft, Saved};
use crate::app::report::escape::{visible_lines, without_commands};
use crate::app::report::wording::{clip, count};

const LINES_SHOWN: usize = 200;
const LINE_CHARACTERS: usize = 1_000;

pub(super) fn diff(draft: &Draft) -> Result<(), Fatal> {
    if draft.steps().is_empty() {
        return Ok(());
    }
    output::print_styled(&(styled(&draft.decoded_diff(), LINES_SHOWN) + "\n"))
}

/// At most `limit` lines of a diff, in colour and safe for a terminal.
pub(super) fn styled(diff: &[u8], limit: usize) -> String {
    let diff = without_commands(&visible_lines(&String::from_utf8_lossy(diff)));
    let lines = diff.lines().filter(|line| !line.starts_with("diff --git "));
    let styled = lines.clone().take(limit).map(|line| {
        let style = match line.as_bytes() {
            [b'-', b'-', b'-', b' ', ..] | [b'+', b'+', b'+', b' ', ..] => Style::new().bold(),
            [b'-', ..] => AnsiColor::Red.on_default(),
            [b'+', ..] => AnsiColor::Green.on_default(),
            [b'@', ..] => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        format!("{style}{}{style:#}\n", clip(line, LINE_CHARACTERS))
    });
    let rest = lines.count().saturating_sub(limit);
    styled.chain((rest > 0).then(|| format!("... and {}\n", count(rest, "more line")))).collect()
}

pub(super) fn undoing(saved: &Saved) -> Result<(), Fatal> {
    let line = match saved.0.as_slice() {
        [] => return Ok(()),
        [patch] => format!("To undo it, run from the root: git apply -R {patch}\n"),
        [first, .., last] => format!(
            "To undo them, run `git apply -R` from the root on each patch, from {last} back to {first}\n"
        ),
    };
    output::print(line.as_bytes())
}
