//! Tells a person what was changed, and how to take it back.

use annotate_snippets::renderer::{AnsiColor, Style};

use super::{Exit, output};
use crate::analysis::report::Report;
use crate::app::fatal::Fatal;
use crate::app::host::repairs::Draft;
use crate::app::limits::{CHARACTERS_SHOWN, DIFF_LINES_SHOWN};
use crate::app::report::escape::{visible_lines, without_commands};
use crate::app::report::wording::{clip, count};
use crate::app::report::{Format, Hints};

/// A report after repairs. A person sees the diff first, and how to undo it last.
pub(super) fn report(
    draft: &Draft,
    report: &Report,
    format: Format,
    hints: &Hints,
) -> Result<Exit, Fatal> {
    let print = || output::print_report(report, format, hints);
    if format == Format::Text { around(draft, print) } else { print() }
}

/// The diff of a draft that was saved, then whatever `between` prints, then how to undo it.
pub(super) fn around<T>(
    draft: &Draft,
    between: impl FnOnce() -> Result<T, Fatal>,
) -> Result<T, Fatal> {
    let advice = match draft.records.as_slice() {
        [] => return between(),
        [(number, patch)] => format!(
            "To undo it, run `rulewarden undo {number}`, or from the root: git apply -R {patch}\n"
        ),
        [(first, _), .., (last, _)] => format!(
            "These are repairs {first} to {last}. Each `rulewarden undo` takes back the last that is left.\n"
        ),
    };
    output::print_styled(&(styled(&draft.decoded_diff(), DIFF_LINES_SHOWN) + "\n"))?;
    let result = between()?;
    output::print(advice.as_bytes()).map(|()| result)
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
        format!("{style}{}{style:#}\n", clip(line, CHARACTERS_SHOWN))
    });
    let rest = lines.count().saturating_sub(limit);
    styled.chain((rest > 0).then(|| format!("... and {}\n", count(rest, "more line")))).collect()
}
