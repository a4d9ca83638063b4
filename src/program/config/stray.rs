//! What editors and git leave in a file, that TOML does not allow.

use crate::syntax::lookalike;

/// Where and why `text` fails to parse at `offset`, if the cause is one of these.
pub(super) fn cause(text: &str, offset: usize) -> Option<(usize, String)> {
    if text.starts_with("version https://git-lfs") {
        return Some((
            0,
            "this is a Git LFS pointer, and not the file itself; run `git lfs pull`".into(),
        ));
    }
    let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let is_marker =
        |at: &usize| ["<<<<<<< ", ">>>>>>> "].iter().any(|m| text[*at..].starts_with(m));
    if let Some(at) = line_starts.into_iter().find(is_marker) {
        return Some((at, "this is a merge conflict marker; finish the merge in this file".into()));
    }
    let mut returns = text.match_indices('\r').map(|(at, _)| at);
    if let Some(at) = returns.find(|at| !text[at + 1..].starts_with('\n')) {
        let cause = "this line ends in a lone carriage return (CR); save the file with LF or CRLF line ends";
        return Some((at, cause.into()));
    }
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].split(['\n', '#']).next()?;
    if line.starts_with("```") {
        return Some((start, "this is a Markdown code fence; delete the lines with ```".into()));
    }
    character(line).map(|(at, cause)| (start + at, cause))
}

/// Advice to append, if a backslash stands before the fault on its line.
pub(super) fn backslash(text: &str, offset: usize) -> Option<&'static str> {
    let line = text[..text.ceil_char_boundary(offset + 1)].trim_end().rsplit('\n').next()?;
    line.contains('\\').then_some(
        "; write `/` between folders, on every system, and `\\\\` for any other backslash",
    )
}

/// The first character that only looks like the one that was meant.
pub(super) fn character(text: &str) -> Option<(usize, String)> {
    text.char_indices().find_map(|(at, character)| {
        let found = lookalike(character).filter(|_| character != '\r')?;
        Some((at, format!("found {found}; write {}", found.meant)))
    })
}
