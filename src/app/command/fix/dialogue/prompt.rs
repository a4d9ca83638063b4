//! Questions and answers, a line at a time, so that any terminal or screen reader will do.

use std::{env, io};

use annotate_snippets::renderer::Style;

use crate::app::command::output;
use crate::app::fatal::Fatal;
use crate::app::limits::CHARACTERS_SHOWN;
use crate::app::report::escape::{visible, visible_lines};
use crate::app::report::wording::{clip, one_line};
use crate::syntax;

const BOLD: Style = Style::new().bold();

pub(super) enum Answer {
    /// One or more, counted from 0, and all on offer.
    Numbers(Vec<usize>),
    Key(char),
}

/// A choice that is made by a letter, which is the first of its description.
pub(super) type Key = &'static str;

pub(super) fn heading(text: &str) -> Result<(), Fatal> {
    output::print_styled(&format!("\n{BOLD}{}{BOLD:#}\n", visible(text)))
}

pub(super) fn say(indent: usize, text: &str) -> Result<(), Fatal> {
    let text = visible_lines(&clip(text, CHARACTERS_SHOWN));
    let lines: String = text.lines().map(|line| format!("{:indent$}{line}\n", "")).collect();
    output::print(lines.as_bytes())
}

pub(super) fn option(label: impl std::fmt::Display, text: &str) -> Result<(), Fatal> {
    let text = visible(&clip(text, CHARACTERS_SHOWN));
    output::print_styled(&format!("{BOLD}{label:>3}{BOLD:#}  {text}\n"))
}

/// A line without the space around it; `None` at the end of the input.
pub(super) fn line(prompt: &str) -> Result<Option<String>, Fatal> {
    output::print_styled(&format!("{BOLD}{prompt}:{BOLD:#} "))?;
    let mut line = Vec::new();
    let read = io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line);
    if read.map_err(unreadable)? == 0 {
        output::print(b"\n")?;
        return Ok(None);
    }
    Ok(Some(String::from_utf8_lossy(&line).trim().into()))
}

/// Lists the keys, and asks until the answer is one of them or holds only numbers up to `count`.
/// `q` is always taken, and the end of the input stands for it.
pub(super) fn choose(count: usize, keys: &[Key]) -> Result<Answer, Fatal> {
    let letters: Vec<char> = keys.iter().filter_map(|key| key.chars().next()).collect();
    letters.iter().zip(keys).try_for_each(|(letter, key)| option(letter, key))?;
    let numbers = match count {
        0 => None,
        1 => Some("1".into()),
        _ => Some(format!("1-{count}")),
    };
    let offered: Vec<_> = numbers.into_iter().chain(letters.iter().map(char::to_string)).collect();
    loop {
        let line = line(&format!("Your choice [{}]", offered.join(", ")))?;
        let line = line.map_or("q".into(), |line| line.to_lowercase());
        let key = keys.iter().chain(&["quit"]).find(|key| key.starts_with(&line));
        if let Some(letter) = key.and(line.chars().next()) {
            return Ok(Answer::Key(letter));
        }
        let words = line.split([' ', ',']).filter(|word| !word.is_empty());
        let number = |word: &str| word.parse::<usize>().ok()?.checked_sub(1).filter(|n| *n < count);
        match words.map(number).collect::<Option<Vec<_>>>() {
            Some(mut numbers) if !numbers.is_empty() => {
                numbers.sort_unstable();
                numbers.dedup();
                return Ok(Answer::Numbers(numbers));
            }
            _ => say(0, "Type one of the choices above, and press Enter.")?,
        }
    }
}

/// Lets the person change a rule: in their editor if they have named one, else in place.
pub(super) fn edit(text: &str) -> Result<String, Fatal> {
    let names = |variable| env::var(variable).is_ok_and(|editor| !editor.trim().is_empty());
    // A comment would swallow the rest of the rule, once that is on one line.
    let edited = if names("VISUAL") || names("EDITOR") || !syntax::comments(text).is_empty() {
        let mut editor = dialoguer::Editor::default();
        editor.extension(".lp").require_save(false).edit(text).map(Option::unwrap_or_default)
    } else {
        say(0, "Change the rule, and press Enter. Leave it as it is to go back.")?;
        let initial = one_line(text, usize::MAX);
        let input = dialoguer::Input::<String>::new().with_prompt("Rule").allow_empty(true);
        let edited = input.with_initial_text(&initial).interact_text();
        edited.map(|edited| if edited == initial { text.into() } else { edited })
    };
    edited.map_err(|error| Fatal::new(format!("cannot start an editor; set EDITOR: {error}")))
}

fn unreadable(error: io::Error) -> Fatal {
    Fatal::new(format!("cannot read from the terminal: {error}"))
}
