//! Users' text in Markdown. A backslash does not stop a mention or a reference, so whatever is
//! not an ordinary word goes into a code span, where nothing is markup.

use crate::app::limits::CHARACTERS_SHOWN;
use crate::app::report::escape::{ZERO_WIDTH_SPACE, visible, visible_lines, without_commands};
use crate::app::report::wording::{Segment, clip, segments};

/// Enough backticks to hold the text.
fn fence(text: &str, at_least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest + 1))
}

pub(crate) fn code(text: &str) -> String {
    let text = without_commands(&visible(text));
    let fence = fence(&text, 1);
    let touches = text.is_empty() || text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']);
    let padding = if touches { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// A fenced block with exactly this text, which must be [`inert`].
pub(crate) fn fenced(info: &str, text: &str) -> String {
    let fence = fence(text, 3);
    let end = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    format!("{fence}{info}\n{text}{end}{fence}\n")
}

/// A fenced block that shows any text.
pub(crate) fn block(info: &str, text: &str) -> String {
    fenced(info, &defuse(&visible_lines(text)))
}

/// Whether the text can stand in a fenced block as it is.
pub(crate) fn inert(text: &str) -> bool {
    defuse(&visible_lines(text)) == text.replace("\r\n", "\n")
}

/// Also breaks what GitLab may take for a quick action, such as `/merge`.
fn defuse(text: &str) -> String {
    let lines = text.split_inclusive('\n').map(|line| match line.strip_prefix('/') {
        Some(rest) if rest.starts_with(char::is_alphabetic) => format!("{ZERO_WIDTH_SPACE}{line}"),
        _ => line.into(),
    });
    without_commands(&lines.collect::<String>())
}

/// A sentence with clingo text between backticks, as one line that may follow other words.
pub(crate) fn prose(sentence: &str) -> String {
    let sentence = clip(sentence, CHARACTERS_SHOWN).replace('\n', " ");
    let pieces = segments(&sentence).into_iter().flat_map(|segment| match segment {
        Segment::Code(_) => vec![segment],
        Segment::Words(words) => words.split_inclusive(' ').flat_map(classify).collect(),
    });
    // Code spans that touch must be one, or their backticks would pair up otherwise.
    let (mut out, mut pending) = (String::new(), String::new());
    for piece in pieces.filter(|piece| *piece != Segment::Words("")).chain([Segment::Words("")]) {
        match piece {
            Segment::Code(text) => pending += text,
            Segment::Words(words) => {
                if !pending.is_empty() {
                    out += &code(&std::mem::take(&mut pending));
                }
                out += words;
            }
        }
    }
    out
}

/// A word, and the punctuation after it.
fn classify(word: &str) -> [Segment<'_>; 2] {
    let (body, punctuation) = word.split_at(word.trim_end_matches([' ', '.', ',', ';', ':']).len());
    let core = body.trim_start_matches('(').trim_end_matches(')');
    let ordinary = core.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '\'' | '…'));
    [if ordinary { Segment::Words(body) } else { Segment::Code(body) }, Segment::Words(punctuation)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ordinary_words_stay_outside_code_spans() {
        assert_eq!(
            prose("Both p(x) and `-p(x)` follow (twice)."),
            "Both `p(x)` and `-p(x)` follow (twice)."
        );
        assert_eq!(prose("ask @team, see #1 <b> www.a.b"), "ask `@team`, see `#1` `<b>` `www.a.b`");
        assert_eq!(prose("`p(\"`@a\")` holds"), "``p(\"`@a\")`` holds");
        assert_eq!(prose("@a`b`@c `"), "`@ab@c` `` ` ``");
        assert_eq!(prose("a\n# b"), "a `#` b");
    }

    #[test]
    fn a_fence_is_longer_than_the_backticks_inside() {
        assert_eq!(block("", "a\n````\nb"), "`````\na\n````\nb\n`````\n");
    }

    #[test]
    fn commands_and_control_characters_are_not_inert() {
        assert!(inert("a :- b,\r\n\tX = 4\n/ 2."));
        for text in ["%*\n ::error::x\n*%", "%*\n/merge\n*%", "% ##[error]", "\x1b[2J", "a\rb"] {
            assert!(!inert(text), "{text:?}");
        }
    }
}
