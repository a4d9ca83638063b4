//! Recursive descent with one token of lookahead. It stops at a statement's first fault.

mod directive;
mod rule;
mod term;
mod theory;

use super::ast::{Rule, Span, Statement, StatementKind};
use super::lexer::Lexer;
use super::token::{Kind, Token};

/// Where and why a statement could not be read. Words for it are found later.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub found: Token,
    /// Of kind `End` if `found` starts the statement.
    pub previous: Token,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Expected(&'static str),
    TooDeep,
    /// The value of a `#const` holds a variable, an interval or a pool.
    NotConstant,
}

type Parsed<T> = Result<T, Box<Fault>>;

pub(super) struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    /// Of the token at hand, whose span the lexer knows.
    kind: Kind,
    previous_kind: Kind,
    previous_start: u32,
    previous_end: u32,
    nesting: term::Nesting,
    /// The terms and conditions of the last directive.
    noted: Vec<Rule<'a>>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, position: usize) -> Self {
        let mut lexer = Lexer::new(text, position);
        let kind = lexer.advance();
        let nesting = term::Nesting::default();
        Self {
            text,
            lexer,
            kind,
            previous_kind: Kind::End,
            previous_start: 0,
            previous_end: 0,
            nesting,
            noted: Vec::new(),
        }
    }

    /// Where the next statement starts, if there is one.
    pub fn next_start(&self) -> Option<usize> {
        (!self.at(Kind::End)).then_some(self.lexer.span().start as usize)
    }

    /// After a fault, the parser is spent.
    #[inline]
    pub fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.lexer.span().start;
        (self.previous_kind, self.previous_start, self.previous_end) = (Kind::End, start, start);
        let kind = if self.kind.is_directive() || self.at(Kind::WeakIf) {
            self.directive()?
        } else {
            StatementKind::Rule(self.rule()?)
        };
        Ok(Statement { span: self.span_from(start), kind })
    }

    fn span_from(&self, start: u32) -> Span {
        Span { start, end: self.previous_end }
    }

    #[inline(always)]
    fn advance(&mut self) {
        Span { start: self.previous_start, end: self.previous_end } = self.lexer.span();
        self.previous_kind = self.kind;
        self.kind = self.lexer.advance();
    }

    /// Advances, and gives the text that was passed.
    #[inline(always)]
    fn take(&mut self) -> &'a str {
        let text = self.lexer.span().of(self.text);
        self.advance();
        text
    }

    #[inline]
    fn at(&self, kind: Kind) -> bool {
        self.kind == kind
    }

    #[inline(always)]
    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, kind: Kind, expected: &'static str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(expected)) }
    }

    fn expect_text(&mut self, kind: Kind, expected: &'static str) -> Parsed<&'a str> {
        if self.at(kind) { Ok(self.take()) } else { Err(self.expected(expected)) }
    }

    /// A name that is a keyword only here.
    fn expect_word(&mut self, words: &[&str], expected: &'static str) -> Parsed<&'a str> {
        if words.contains(&self.lexer.span().of(self.text)) {
            Ok(self.take())
        } else {
            Err(self.expected(expected))
        }
    }

    /// One or more items.
    #[inline]
    fn separated<T>(
        &mut self,
        separator: Kind,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::with_capacity(4);
        loop {
            items.push(item(self)?);
            if !self.eat(separator) {
                return Ok(items);
            }
        }
    }

    /// `{ item; ... }`, possibly empty.
    fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Kind::OpenBrace, "`{`")?;
        if self.eat(Kind::CloseBrace) {
            return Ok(Vec::new());
        }
        let items = self.separated(Kind::Semicolon, item)?;
        self.expect(Kind::CloseBrace, "`;` or `}`")?;
        Ok(items)
    }

    #[cold]
    fn expected(&self, expected: &'static str) -> Box<Fault> {
        self.fault(Cause::Expected(expected))
    }

    #[cold]
    fn fault(&self, cause: Cause) -> Box<Fault> {
        let found = Token { kind: self.kind, span: self.lexer.span() };
        let previous =
            Token { kind: self.previous_kind, span: self.span_from(self.previous_start) };
        Box::new(Fault { found, previous, cause })
    }
}

/// Builds the item in the vector's own memory. `push` builds it on the stack and copies it, which
/// stalls the processor for longer than parsing the item took.
#[inline(always)]
fn push_with<T>(items: &mut Vec<T>, build: impl FnOnce() -> T) {
    items.extend(std::iter::once_with(build));
}
