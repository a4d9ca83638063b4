//! Terms, and the limit on their depth.

use super::{Cause, Parsed, Parser, push_with};
use crate::syntax::ast::{Arguments, BinaryOperator, Term, UnaryOperator};
use crate::syntax::limits::MAX_DEPTH;
use crate::syntax::token::{Infix, Kind};

/// Bounds the parser's recursion, and that of everything that walks the tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nesting {
    /// The operators and argument lists that are open.
    open: usize,
    /// Counted apart, since parentheses that only group add nothing to the tree.
    parentheses: usize,
    /// The height of the term that was read last, or of the highest in a list. `1+1+1` grows
    /// without any recursion here.
    height: usize,
}

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn term(&mut self) -> Parsed<Term<'a>> {
        let first = self.operand()?;
        if self.kind.infix().is_none() { Ok(first) } else { self.operations(first, 0) }
    }

    /// One or more terms, with commas between them.
    pub(super) fn terms(&mut self) -> Parsed<Vec<Term<'a>>> {
        self.separated(Kind::Comma, Self::term)
    }

    /// Continues `left` with every operator that binds at least as tightly as `weakest`.
    pub(super) fn operations(&mut self, mut left: Term<'a>, weakest: u8) -> Parsed<Term<'a>> {
        while let Some((infix, precedence)) = self.kind.infix()
            && precedence >= weakest
        {
            let left_height = self.nesting.height;
            let groups_left = infix != Infix::Binary(BinaryOperator::Power);
            self.descend()?;
            self.advance();
            let right = self.operand()?;
            let right = self.operations(right, precedence + u8::from(groups_left))?;
            self.nesting.height = self.nesting.height.max(left_height);
            self.ascend()?;
            let operands = Box::new([left, right]);
            left = match infix {
                Infix::Interval => Term::Interval(operands),
                Infix::Binary(operator) => Term::Binary(operator, operands),
            };
        }
        Ok(left)
    }

    #[inline]
    fn operand(&mut self) -> Parsed<Term<'a>> {
        self.nesting.height = 0;
        match self.kind {
            Kind::Variable => Ok(Term::Variable(self.take())),
            Kind::Name => self.function(Term::Function),
            Kind::Number => Ok(Term::Number(number(self.take()))),
            Kind::OpenParen => self.parenthesized(),
            Kind::Bar => self.absolute(),
            Kind::Minus => self.prefixed(UnaryOperator::Minus),
            Kind::Tilde => self.prefixed(UnaryOperator::Complement),
            Kind::At => self.call(),
            _ => self.simple_term(),
        }
    }

    fn simple_term(&mut self) -> Parsed<Term<'a>> {
        let term = match self.kind {
            Kind::String => Term::String(unquoted(self.lexer.span().of(self.text))),
            Kind::Anonymous => Term::Anonymous,
            Kind::Infimum => Term::Infimum,
            Kind::Supremum => Term::Supremum,
            _ => return Err(self.expected("a term")),
        };
        self.advance();
        Ok(term)
    }

    fn prefixed(&mut self, operator: UnaryOperator) -> Parsed<Term<'a>> {
        self.advance();
        self.unary(operator)
    }

    /// The operator has been read.
    pub(super) fn unary(&mut self, operator: UnaryOperator) -> Parsed<Term<'a>> {
        self.descend()?;
        let operand = self.operand()?;
        self.ascend()?;
        Ok(Term::Unary(operator, Box::new(operand)))
    }

    fn call(&mut self) -> Parsed<Term<'a>> {
        self.advance();
        if self.at(Kind::Name) {
            self.function(Term::Call)
        } else {
            Err(self.expected("a function's name"))
        }
    }

    #[inline(never)]
    fn function(&mut self, build: fn(&'a str, Arguments<'a>) -> Term<'a>) -> Parsed<Term<'a>> {
        Ok(build(self.take(), self.function_arguments()?))
    }

    #[inline(always)]
    fn function_arguments(&mut self) -> Parsed<Arguments<'a>> {
        if !self.at(Kind::OpenParen) {
            return Ok(Arguments::Plain(Vec::new()));
        }
        self.descend()?;
        let arguments = self.arguments()?;
        self.ascend()?;
        Ok(arguments)
    }

    /// What follows a name: nothing, `(a,b)` or `(a,b;c)`.
    #[inline(always)]
    pub(super) fn arguments(&mut self) -> Parsed<Arguments<'a>> {
        self.nesting.height = 0;
        let mut terms = Vec::new();
        if self.eat(Kind::OpenParen) {
            self.argument_list(&mut terms)?;
            if self.at(Kind::Semicolon) {
                return self.argument_pool(terms);
            }
            self.expect(Kind::CloseParen, "`,` or `)`")?;
        }
        Ok(Arguments::Plain(terms))
    }

    #[inline(never)]
    fn argument_pool(&mut self, first: Vec<Term<'a>>) -> Parsed<Arguments<'a>> {
        let mut alternatives = vec![first];
        while self.eat(Kind::Semicolon) {
            let mut terms = Vec::new();
            self.argument_list(&mut terms)?;
            alternatives.push(terms);
        }
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        Ok(Arguments::Pool(alternatives))
    }

    /// Most of a file is read here, so the commonest terms are built where they stay.
    #[inline(always)]
    fn argument_list(&mut self, terms: &mut Vec<Term<'a>>) -> Parsed<()> {
        if matches!(self.kind, Kind::CloseParen | Kind::Semicolon) {
            return Ok(());
        }
        *terms = Vec::with_capacity(3);
        let mut height = self.nesting.height;
        loop {
            self.nesting.height = 0;
            match self.kind {
                Kind::Variable => {
                    let name = self.take();
                    push_with(terms, || Term::Variable(name));
                }
                Kind::Name => self.push_function(terms)?,
                _ => terms.push(self.operand()?),
            }
            if self.kind.infix().is_some()
                && let Some(left) = terms.pop()
            {
                terms.push(self.operations(left, 0)?);
            }
            height = height.max(self.nesting.height);
            if !self.eat(Kind::Comma) {
                self.nesting.height = height;
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn push_function(&mut self, terms: &mut Vec<Term<'a>>) -> Parsed<()> {
        let name = self.take();
        let arguments = self.function_arguments()?;
        push_with(terms, || Term::Function(name, arguments));
        Ok(())
    }

    /// `(a)`, `(a,b)`, or a pool of these.
    fn parenthesized(&mut self) -> Parsed<Term<'a>> {
        self.nesting.parentheses += 1;
        self.within_limit(self.nesting.parentheses)?;
        self.advance();
        let term = self.pool(Self::tuple)?;
        self.nesting.parentheses -= 1;
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        Ok(term)
    }

    fn tuple(&mut self) -> Parsed<Term<'a>> {
        let (mut terms, mut height) = (Vec::new(), 0);
        let mut more = !self.eat(Kind::Comma);
        while more && !matches!(self.kind, Kind::CloseParen | Kind::Semicolon) {
            let term = self.term()?;
            more = self.eat(Kind::Comma);
            if terms.is_empty() && !more {
                return Ok(term);
            }
            terms.push(term);
            height = height.max(self.nesting.height);
        }
        self.nesting.height = height;
        self.grow()?;
        Ok(Term::Function("", Arguments::Plain(terms)))
    }

    fn absolute(&mut self) -> Parsed<Term<'a>> {
        self.advance();
        let term = self.pool(|parser| {
            parser.descend()?;
            let operand = parser.term()?;
            parser.ascend()?;
            Ok(Term::Unary(UnaryOperator::Absolute, Box::new(operand)))
        })?;
        self.expect(Kind::Bar, "the closing `|`")?;
        Ok(term)
    }

    /// One alternative, or several with `;` between them.
    fn pool(&mut self, alternative: fn(&mut Self) -> Parsed<Term<'a>>) -> Parsed<Term<'a>> {
        let first = alternative(self)?;
        if !self.at(Kind::Semicolon) {
            return Ok(first);
        }
        let (mut alternatives, mut height) = (vec![first], self.nesting.height);
        while self.eat(Kind::Semicolon) {
            alternatives.push(alternative(self)?);
            height = height.max(self.nesting.height);
        }
        self.nesting.height = height;
        self.grow()?;
        Ok(Term::Pool(alternatives))
    }

    /// Starts on the terms below a new node.
    pub(super) fn descend(&mut self) -> Parsed<()> {
        self.nesting.open += 1;
        self.within_limit(self.nesting.open)
    }

    /// Ends what `descend` started, and counts the node.
    fn ascend(&mut self) -> Parsed<()> {
        self.leave();
        self.grow()
    }

    /// Ends what `descend` started.
    pub(super) fn leave(&mut self) {
        self.nesting.open -= 1;
    }

    /// Counts a node above the terms that were read last.
    pub(super) fn grow(&mut self) -> Parsed<()> {
        self.nesting.height += 1;
        self.within_limit(self.nesting.height)
    }

    fn within_limit(&self, depth: usize) -> Parsed<()> {
        if depth <= MAX_DEPTH { Ok(()) } else { Err(self.fault(Cause::TooDeep)) }
    }
}

/// The value of a number token.
pub(super) fn number(text: &str) -> i32 {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x', digits @ ..] => (16, digits),
        [b'0', b'o', digits @ ..] => (8, digits),
        [b'0', b'b', digits @ ..] => (2, digits),
        digits => (10, digits),
    };
    let values = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
    values.fold(0_u32, |sum, value| sum.wrapping_mul(radix).wrapping_add(value)).cast_signed()
}

/// What stands between a string token's quotes.
pub(super) fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}
