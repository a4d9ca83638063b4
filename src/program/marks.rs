//! `% rulewarden: allow` and `% rulewarden: protect` comments.

use crate::program::vocabulary::Id;
use crate::syntax::{self, SyntaxWarning, ast::Span};

const PREFIX: &str = "rulewarden:";
/// How a comment starts that may be meant as a mark.
const NAMES: [&str; 2] = ["rulewarden", "Rulewarden"];

#[derive(Debug, Default)]
pub(crate) struct Marks {
    pub allowed: Vec<Allow>,
    /// The `protect` comments.
    protecting: Vec<Span>,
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
    pub const PROTECT: &str = "% rulewarden: protect";

    pub fn read(text: &str) -> Self {
        let mut marks = Self::default();
        if NAMES.iter().all(|name| memchr::memmem::find(text.as_bytes(), name.as_bytes()).is_none())
        {
            return marks;
        }
        for span in syntax::comments(text) {
            let comment = span.of(text);
            let inner = comment
                .strip_prefix("%*")
                .and_then(|rest| rest.strip_suffix("*%"))
                .unwrap_or(comment);
            if let Err(message) = marks.add(inner.trim_start_matches('%').trim(), span) {
                marks.mistakes.push(SyntaxWarning {
                    at: span,
                    message: format!("this comment has no effect: {message}"),
                });
            }
        }
        marks
    }

    /// Whether a `protect` comment stands above the rule with only comments between, on the line
    /// above it, or on one of its own lines. `text` is what these marks were read from.
    pub fn protect(&self, text: &str, rule: Span) -> bool {
        let between = |start, end| Span { start, end }.of(text);
        let is_aside = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('%');
        self.protecting.iter().any(|comment| {
            if comment.start >= rule.start {
                return !between(rule.end, comment.start).contains('\n');
            }
            between(comment.end, rule.start).lines().all(is_aside)
                || between(comment.start, rule.start).matches('\n').take(2).count() == 1
        })
    }

    fn add(&mut self, comment: &str, span: Span) -> Result<(), String> {
        let Some(words) = comment.strip_prefix(PREFIX) else {
            return if is_misspelt(comment) {
                Err(format!("it must start with exactly `{PREFIX}`, colon included"))
            } else {
                Ok(())
            };
        };
        match first_word(words) {
            ("protect", _) => self.protecting.push(span),
            ("allow", rest) => {
                let (id, reason) = first_word(rest);
                self.allowed.push(Allow { id: parse_id(id)?, reason: reason.to_owned(), span });
            }
            _ => {
                return Err(format!("`{PREFIX}` is followed by `allow ID reason` or by `protect`"));
            }
        }
        Ok(())
    }
}

/// Whether it is a mark but for its prefix, and not just a sentence about this tool.
fn is_misspelt(comment: &str) -> bool {
    let words = NAMES.iter().find_map(|name| comment.strip_prefix(name)).unwrap_or_default();
    match first_word(words.trim_start_matches(|c: char| !c.is_alphanumeric())) {
        ("protect", _) => true,
        ("allow", rest) => parse_id(first_word(rest).0).is_ok(),
        _ => false,
    }
}

fn parse_id(word: &str) -> Result<Id, String> {
    word.trim_end_matches([':', ',']).parse()
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}
