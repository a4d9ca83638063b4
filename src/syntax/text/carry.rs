//! Carries an edit over to another state of the same file.

use similar::{Algorithm, DiffOp};

use super::{Edit, Text};
use crate::syntax::span::Span;

impl Edit {
    /// The same edit of `to`, in its line ends. `None` if the edited text is no longer there.
    pub fn carried(&self, from: &Text, to: &Text) -> Option<Self> {
        let (from, to) = (from.as_str(), to.as_str());
        if from == to {
            return Some(self.clone());
        }
        let (old, new): (Vec<_>, Vec<_>) = (from.lines().collect(), to.lines().collect());
        let old_text = from.get(self.span.range())?;
        let first = from[..self.span.start as usize].matches('\n').count();

        // Where the text's first line went or, if that was edited, the lines that took its place.
        let operations = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
        let operation =
            operations.iter().find(|operation| operation.old_range().contains(&first))?;
        let lines = match *operation {
            DiffOp::Equal { old_index, new_index, .. } => {
                let line = new_index + first - old_index;
                line..line + 1
            }
            _ => operation.new_range(),
        };
        let offset = |line: usize| to.split_inclusive('\n').take(line).map(str::len).sum::<usize>();
        let area = offset(lines.start)..offset(lines.end);

        // Only the same indent and neighbours show that it is the same statement, and no comment.
        let line_start = from[..self.span.start as usize].rfind('\n').map_or(0, |at| at + 1);
        let before = &from[line_start..self.span.start as usize];
        let mut start = area.start;
        for line in to[area].split_inclusive('\n') {
            let rest = to[start..].strip_prefix(before);
            if let Some(length) = rest.and_then(|rest| length_at_start(rest, old_text)) {
                let start = start + before.len();
                let plain = self.replacement.replace("\r\n", "\n");
                let replacement =
                    if line.ends_with("\r\n") || !line.ends_with('\n') && to.contains("\r\n") {
                        plain.replace('\n', "\r\n")
                    } else {
                        plain
                    };
                let span = Span::new(start, start + length);
                return Some(Self { span, replacement, spellings: self.spellings.clone() });
            }
            start += line.len();
        }
        None
    }
}

/// How many bytes `wanted` takes at the start of `text`, whatever the line ends of either.
fn length_at_start(text: &str, wanted: &str) -> Option<usize> {
    let mut rest = text;
    for (number, line) in wanted.lines().enumerate() {
        if number > 0 {
            rest = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix('\n'))?;
        }
        rest = rest.strip_prefix(line)?;
    }
    Some(text.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn carried(to: &str) -> Option<String> {
        let from = Text::decode("x.\ny. a :-\n b.\nz.\n".into());
        let edit = Edit {
            span: Span { start: 6, end: 14 },
            replacement: "a :-\n b,\n c.".into(),
            spellings: Default::default(),
        };
        let to = Text::decode(to.into());
        edit.carried(&from, &to).map(|edit| String::from_utf8(to.edited(&edit)).unwrap())
    }

    #[test]
    fn an_edit_follows_its_text_and_takes_the_new_line_ends() {
        let result = carried("new.\r\nx.\r\ny. a :-\r\n b. % why\r\n").unwrap();
        assert_eq!(result, "new.\r\nx.\r\ny. a :-\r\n b,\r\n c. % why\r\n");
    }

    #[test]
    fn an_edit_is_lost_with_its_text() {
        assert_eq!(carried("x.\ny. a :-\n d.\nz.\n"), None);
        assert_eq!(carried("x.\n% y. a :-\n b.\nz.\n"), None);
    }
}
