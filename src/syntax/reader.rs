//! A whole file, statement by statement, going on after each error.

use std::collections::BTreeSet;

use super::SyntaxError;
use super::ast::{Span, Statement};
use super::dialect::{Dialect, dialect};
use super::limits::MAX_ERRORS;
use super::message::describe;
use super::parser::{Fault, Parser};
use super::recovery::skipped;
use super::salvage::may_derive;

/// A statement that could not be read, before any words are found for it.
pub(super) struct Broken {
    pub statement: Span,
    fault: Fault,
}

/// Every statement, read or broken.
pub(super) struct Attempts<'a> {
    text: &'a str,
    parser: Parser<'a>,
}

impl<'a> Attempts<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, parser: Parser::new(text, 0) }
    }

    fn resume_at(&mut self, position: usize) {
        self.parser = Parser::new(self.text, position);
    }
}

impl<'a> Iterator for Attempts<'a> {
    type Item = Result<Statement<'a>, Broken>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.parser.next_start()?;
        Some(self.parser.statement().map_err(|fault| {
            let statement = skipped(self.text, start, &fault);
            self.resume_at(statement.end as usize);
            Broken { statement, fault: *fault }
        }))
    }
}

/// Like `Attempts`, but a flood of errors with one cause becomes one error, which comes last.
pub(super) struct Reader<'a> {
    attempts: Attempts<'a>,
    errors: usize,
    /// Looked for at the first error.
    dialect: Option<Dialect>,
    flood: Option<Flood>,
}

struct Flood {
    first: SyntaxError,
    others: usize,
    may_derive: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { attempts: Attempts::new(text), errors: 0, dialect: None, flood: None }
    }

    /// The error to give now, unless it joins the flood.
    #[cold]
    fn report(&mut self, broken: &Broken) -> Option<SyntaxError> {
        let text = self.attempts.text;
        if let Some(flood) = &mut self.flood {
            flood.first.statement.end = broken.statement.end;
            flood.others += 1;
            flood.may_derive.extend(may_derive(broken.statement.of(text)));
            return None;
        }
        if self.errors == 0 {
            self.dialect = dialect(text);
        }
        self.errors += 1;
        if let Some(dialect) = self.dialect.filter(|dialect| !dialect.shares_statements()) {
            return Some(self.give_up(broken, dialect));
        }
        let (at, message) = describe(text, broken.statement, &broken.fault);
        let may_derive = may_derive(broken.statement.of(text));
        let error = SyntaxError { statement: broken.statement, at, message, may_derive };
        if self.dialect.is_none() && self.errors <= MAX_ERRORS {
            return Some(error);
        }
        let may_derive = error.may_derive.iter().cloned().collect();
        self.flood = Some(Flood { first: error, others: 0, may_derive });
        None
    }

    /// One error for all the rest of the file.
    fn give_up(&mut self, broken: &Broken, dialect: Dialect) -> SyntaxError {
        let text = self.attempts.text;
        self.attempts.resume_at(text.len());
        let start = broken.statement.start as usize;
        let statement = Span::new(start, text.len());
        SyntaxError {
            statement,
            at: Span::new(start, text.ceil_char_boundary(start + 1)),
            message: dialect.message(),
            may_derive: if dialect.has_rules() { may_derive(statement.of(text)) } else { vec![] },
        }
    }

    fn flood_error(&mut self) -> Option<SyntaxError> {
        let Flood { first, others, may_derive } = self.flood.take()?;
        let cause = match self.dialect {
            Some(dialect) => dialect.message(),
            None => {
                format!("this file has more than {MAX_ERRORS} errors, the most that are listed")
            }
        };
        let message = match others {
            0 => first.message,
            _ => format!(
                "{cause}. The first of {} errors from here on: {}",
                others + 1,
                first.message
            ),
        };
        Some(SyntaxError { message, may_derive: may_derive.into_iter().collect(), ..first })
    }
}

impl<'a> Iterator for Reader<'a> {
    type Item = Result<Statement<'a>, SyntaxError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.attempts.next() {
                Some(Ok(statement)) => return Some(Ok(statement)),
                Some(Err(broken)) => {
                    if let Some(error) = self.report(&broken) {
                        return Some(Err(error));
                    }
                }
                None => return self.flood_error().map(Err),
            }
        }
    }
}
