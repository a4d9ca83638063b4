//! `% rulewarden: allow` and `% rulewarden: protect` comments.

use crate::report::Id;
use crate::syntax::{self, SyntaxWarning, ast::Span};

const PREFIX: &str = "rulewarden:";

#[derive(Debug, Default)]
pub(crate) struct Marks {
    pub allowed: Vec<Allow>,
    /// The `protect` comments.
    pub protecting: Vec<Span>,
    /// Comments that start like one of these, but are neither.
    pub mistakes: Vec<SyntaxWarning>,
}

#[derive(Debug)]
pub(crate) struct Allow {
    pub id: Id,
    pub reason: String,
    pub span: Span,
}

impl Marks {
    pub fn read(text: &str) -> Self {
        let mut marks = Self::default();
        if memchr::memmem::find(text.as_bytes(), PREFIX.as_bytes()).is_none() {
            return marks;
        }
        for span in syntax::comments(text) {
            let comment = text.get(span.range()).unwrap_or_default();
            let inner = comment
                .strip_prefix("%*")
                .and_then(|rest| rest.strip_suffix("*%"))
                .unwrap_or(comment);
            if let Some(words) = inner.trim_start_matches('%').trim().strip_prefix(PREFIX)
                && let Err(message) = marks.add(words, span)
            {
                marks.mistakes.push(SyntaxWarning {
                    at: span,
                    message: format!("this comment has no effect: {message}"),
                });
            }
        }
        marks
    }

    fn add(&mut self, words: &str, span: Span) -> Result<(), String> {
        match first_word(words) {
            ("protect", _) => self.protecting.push(span),
            ("allow", rest) => {
                let (id, reason) = first_word(rest);
                let id = id.trim_end_matches([':', ',']).parse()?;
                self.allowed.push(Allow { id, reason: reason.to_owned(), span });
            }
            _ => {
                return Err(format!("`{PREFIX}` is followed by `allow ID reason` or by `protect`"));
            }
        }
        Ok(())
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}
