//! Keeps users' text from meaning anything to a terminal, a CI log, a shell or a URL.

use std::borrow::Cow;

pub(crate) const ZERO_WIDTH_SPACE: char = '\u{200b}';

/// The character, or a stand-in if it would steer a terminal or reorder the text around it.
pub(crate) fn visible_char(character: char) -> char {
    match character {
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('\u{fffd}'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// The text as one line that is safe to print.
pub(crate) fn visible(text: &str) -> String {
    text.chars().map(visible_char).collect()
}

/// Like [`visible`], but tabs stay, and line ends stay as `\n`.
pub(crate) fn visible_lines(text: &str) -> String {
    // An excerpt may span most of a file, which seldom holds anything else.
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t')) {
        return text.to_owned();
    }
    let keep = |c| if matches!(c, '\n' | '\t') { c } else { visible_char(c) };
    text.replace("\r\n", "\n").chars().map(keep).collect()
}

/// Breaks, invisibly, what the log of a GitHub job would take for a workflow command.
pub(crate) fn without_commands(text: &str) -> String {
    let is_command = |line: &str| {
        // Styles may be stripped later on.
        let plain = anstream::adapter::strip_str(line).to_string();
        plain.trim_start().strip_prefix("::").is_some_and(|rest| !rest.starts_with(':'))
    };
    let lines =
        text.split_inclusive('\n').map(|line| match line.contains("::") && is_command(line) {
            true => format!("{ZERO_WIDTH_SPACE}{line}"),
            false => line.into(),
        });
    // The older form counts anywhere in a line.
    lines.collect::<String>().replace("##[", &format!("##{ZERO_WIDTH_SPACE}["))
}

/// Words as a shell reads them back.
pub(crate) fn shell_words<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    let quote = |word: &'a String| shlex::try_quote(word).unwrap_or(Cow::Borrowed("''"));
    words.into_iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// One part of a URL's path.
pub(crate) fn percent_encoded(part: &str) -> String {
    let encoded = part.bytes().map(|byte| match byte {
        b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    encoded.collect()
}
