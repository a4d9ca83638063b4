//! The `% rulewarden:` comments: `allow`, `protect` and `expect`.

use std::fmt;

use crate::program::logic::{Atom, Constants, Scope, lower};
use crate::program::vocabulary::Id;
use crate::syntax::ast::{Head, Span, StatementKind};
use crate::syntax::{self, SyntaxWarning};

const PREFIX: &str = "rulewarden:";
/// How a comment starts that may be meant as a mark.
const NAMES: [&str; 2] = ["rulewarden", "Rulewarden"];

#[derive(Debug, Default)]
pub(crate) struct Marks {
    pub allowed: Vec<Allow>,
    pub expected: Vec<Expect>,
    /// The `protect` comments.
    protecting: Vec<Span>,
    /// Comments that start like one of these, but are none.
    pub mistakes: Vec<SyntaxWarning>,
}

#[derive(Debug)]
pub(crate) struct Allow {
    pub id: Id,
    pub reason: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Expect {
    pub expectation: Expectation,
    pub span: Span,
}

/// What an instance says of its answer sets. Constants in an atom still have their names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expectation {
    /// There is an answer set, and each has the atom.
    Always(Atom),
    /// There is an answer set, and none has the atom.
    Never(Atom),
    Unsatisfiable,
}

impl Expectation {
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Always(atom) | Self::Never(atom) => Some(atom),
            Self::Unsatisfiable => None,
        }
    }

    fn parse(words: &str) -> Option<Self> {
        let atom = |text: &str| {
            // The line end closes a trailing comment.
            let text = format!("{text}\n.");
            let mut statements = syntax::statements(&text);
            let StatementKind::Rule(rule) = statements.next()?.ok()?.kind else { return None };
            let clauses = lower(&rule, Scope { constants: &Constants::default(), part: None });
            let ([clause], Head::Literal(_), None) = (&*clauses, &rule.head, statements.next())
            else {
                return None;
            };
            clause
                .head_atom()
                .filter(|_| clause.body.is_empty() && clause.names.is_empty())
                .cloned()
        };
        let words = words.trim_end_matches('.');
        match first_word(words) {
            ("not", rest) => atom(rest).map(Self::Never),
            _ => match atom(words)? {
                word if word.to_string() == "unsatisfiable" => Some(Self::Unsatisfiable),
                atom => Some(Self::Always(atom)),
            },
        }
    }
}

/// As it stands after `expect`.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Always(atom) => write!(f, "{atom}"),
            Self::Never(atom) => write!(f, "not {atom}"),
            Self::Unsatisfiable => f.write_str("unsatisfiable"),
        }
    }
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
            ("expect", rest) => {
                let expectation = Expectation::parse(rest).ok_or(
                    "`expect` is followed by one atom without variables, by `not` and such an \
                     atom, or by `unsatisfiable`",
                )?;
                self.expected.push(Expect { expectation, span });
            }
            _ => {
                return Err(format!(
                    "`{PREFIX}` is followed by `allow ID reason`, by `expect` or by `protect`"
                ));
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
        ("expect", rest) => Expectation::parse(rest).is_some(),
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
