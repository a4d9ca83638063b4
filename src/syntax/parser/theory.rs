//! Theory atoms and `#theory` definitions, which are checked but not kept.
//!
//! The parser is one token ahead, so the lexer's mode is switched before the token that precedes
//! the first one to be read in that mode.

use super::{Parsed, Parser};
use crate::syntax::ast::TheoryAtom;
use crate::syntax::lexer::Mode;
use crate::syntax::token::Kind;

impl<'a> Parser<'a> {
    /// `&name(arguments) { elements } operator term`
    pub(super) fn theory_atom(&mut self) -> Parsed<TheoryAtom<'a>> {
        let start = self.lexer.span().start;
        self.advance();
        self.expect(Kind::Name, "a theory atom's name")?;
        self.arguments()?;
        if self.at(Kind::OpenBrace) {
            self.lexer.mode = Mode::Theory;
            self.braced(Self::theory_element)?;
            if self.eat_theory_operator() {
                self.theory_expression()?;
            }
            self.lexer.mode = Mode::Normal;
        }
        Ok(TheoryAtom { text: self.span_from(start).of(self.text) })
    }

    fn theory_element(&mut self) -> Parsed<()> {
        if !self.at(Kind::Colon) {
            self.separated(Kind::Comma, Self::theory_expression)?;
        }
        self.lexer.mode = Mode::Normal;
        self.condition()?;
        self.lexer.mode = Mode::Theory;
        Ok(())
    }

    fn eat_theory_operator(&mut self) -> bool {
        self.eat(Kind::TheoryOperator) || self.eat(Kind::Not)
    }

    /// Terms with one or more operators between each two, and any number before the first.
    fn theory_expression(&mut self) -> Parsed<()> {
        loop {
            while self.eat_theory_operator() {}
            self.theory_term()?;
            if !self.eat_theory_operator() {
                return Ok(());
            }
        }
    }

    fn theory_term(&mut self) -> Parsed<()> {
        match self.kind {
            Kind::Number | Kind::String | Kind::Infimum | Kind::Supremum | Kind::Variable => {
                self.advance();
                Ok(())
            }
            Kind::Name => {
                self.advance();
                if !self.at(Kind::OpenParen) {
                    return Ok(());
                }
                self.theory_list(Kind::CloseParen, "`,` or `)`")
            }
            Kind::OpenParen => self.theory_list(Kind::CloseParen, "`,` or `)`"),
            Kind::OpenBrace => self.theory_list(Kind::CloseBrace, "`,` or `}`"),
            Kind::OpenBracket => self.theory_list(Kind::CloseBracket, "`,` or `]`"),
            _ => Err(self.expected("a theory term")),
        }
    }

    fn theory_list(&mut self, closer: Kind, expected: &'static str) -> Parsed<()> {
        let is_tuple = closer == Kind::CloseParen && self.previous_kind != Kind::Name;
        self.descend()?;
        self.advance();
        if !self.at(closer) {
            self.theory_expression()?;
            // Only a tuple of one may end in a comma.
            if self.eat(Kind::Comma) && !(is_tuple && self.at(closer)) {
                self.separated(Kind::Comma, Self::theory_expression)?;
            }
        }
        self.leave();
        self.expect(closer, expected)
    }

    /// What follows `#theory`.
    pub(super) fn theory_definition(&mut self) -> Parsed<()> {
        self.expect(Kind::Name, "the theory's name")?;
        self.expect(Kind::OpenBrace, "`{`")?;
        // clingo lets the list start with a separator.
        if self.eat(Kind::Semicolon) || !self.at(Kind::CloseBrace) {
            self.separated(Kind::Semicolon, |parser| {
                if parser.eat(Kind::Ampersand) {
                    parser.atom_definition()
                } else {
                    parser.term_definition()
                }
            })?;
        }
        self.expect(Kind::CloseBrace, "`;` or `}`")?;
        self.full_stop()
    }

    /// `name { operator : priority, unary; ... }`
    fn term_definition(&mut self) -> Parsed<()> {
        self.definition_name()?;
        self.operator_list(Kind::Semicolon, "`;` or `}`", |parser| {
            parser.lexer.mode = Mode::Normal;
            parser.expect_theory_operator()?;
            parser.expect(Kind::Colon, "`:`")?;
            parser.expect(Kind::Number, "the operator's priority")?;
            parser.expect(Kind::Comma, "`,`")?;
            if parser.expect_word(&["unary", "binary"], "`unary` or `binary`")? == "binary" {
                parser.expect(Kind::Comma, "`,`")?;
                parser.expect_word(&["left", "right"], "`left` or `right`")?;
            }
            parser.lexer.mode = Mode::Theory;
            Ok(())
        })
    }

    /// `name/arity : term, {operators}, term, place`, where the guard's two parts are optional.
    fn atom_definition(&mut self) -> Parsed<()> {
        self.definition_name()?;
        self.arity()?;
        self.expect(Kind::Colon, "`:`")?;
        self.definition_name()?;
        self.expect(Kind::Comma, "`,`")?;
        if self.at(Kind::OpenBrace) {
            self.operator_list(Kind::Comma, "`,` or `}`", Self::expect_theory_operator)?;
            self.expect(Kind::Comma, "`,`")?;
            self.definition_name()?;
            self.expect(Kind::Comma, "`,`")?;
        }
        let places = ["head", "body", "any", "directive"];
        self.expect_word(&places, "`head`, `body`, `any` or `directive`").map(drop)
    }

    fn operator_list(
        &mut self,
        separator: Kind,
        expected: &'static str,
        item: fn(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        self.lexer.mode = Mode::Theory;
        self.expect(Kind::OpenBrace, "`{`")?;
        if !self.at(Kind::CloseBrace) {
            self.separated(separator, item)?;
        }
        self.lexer.mode = Mode::Normal;
        self.expect(Kind::CloseBrace, expected)
    }

    fn expect_theory_operator(&mut self) -> Parsed<()> {
        if self.eat_theory_operator() { Ok(()) } else { Err(self.expected("an operator")) }
    }

    /// `not` is no keyword here.
    fn definition_name(&mut self) -> Parsed<()> {
        if self.eat(Kind::Not) { Ok(()) } else { self.expect(Kind::Name, "a name") }
    }
}
