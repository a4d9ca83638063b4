//! Statements that start with `#`, and weak constraints.

use super::term::{number, unquoted};
use super::{Cause, Parsed, Parser};
use crate::syntax::ast::{Arguments, StatementKind, Term};
use crate::syntax::token::Kind;

impl<'a> Parser<'a> {
    pub(super) fn directive(&mut self) -> Parsed<StatementKind<'a>> {
        let keyword = self.kind;
        self.advance();
        match keyword {
            Kind::Const => return self.constant(),
            Kind::Defined => return self.defined(),
            Kind::External => return self.external(),
            Kind::Include => return self.include(),
            Kind::Program => return self.program(),
            Kind::Edge => self.edge()?,
            Kind::Heuristic => self.heuristic()?,
            Kind::Optimize => self.optimize()?,
            Kind::Project => self.project()?,
            Kind::Show => self.show()?,
            Kind::Theory => self.theory_definition()?,
            Kind::WeakIf => self.weak_constraint()?,
            // A script is one token.
            _ => self.full_stop()?,
        }
        Ok(StatementKind::Inert)
    }

    pub(super) fn full_stop(&mut self) -> Parsed<()> {
        self.expect(Kind::Dot, "`.`")
    }

    fn constant(&mut self) -> Parsed<StatementKind<'a>> {
        let name = self.expect_text(Kind::Name, "a constant's name")?;
        self.expect(Kind::Equal, "`=`")?;
        let start = self.lexer.span().start;
        let value = self.term()?;
        if !is_constant(&value) {
            let mut fault = self.fault(Cause::NotConstant);
            fault.found.span = self.span_from(start);
            return Err(fault);
        }
        self.full_stop()?;
        if self.eat(Kind::OpenBracket) {
            self.expect_word(&["default", "override"], "`default` or `override`")?;
            self.expect(Kind::CloseBracket, "`]`")?;
        }
        Ok(StatementKind::Const { name, value })
    }

    fn defined(&mut self) -> Parsed<StatementKind<'a>> {
        let sign = self.sign();
        let name = self.expect_text(Kind::Name, "a predicate's name")?;
        let arity = self.arity()?;
        self.full_stop()?;
        Ok(StatementKind::Defined { sign, name, arity })
    }

    pub(super) fn arity(&mut self) -> Parsed<u32> {
        self.expect(Kind::Slash, "`/` and the number of arguments")?;
        Ok(number(self.expect_text(Kind::Number, "the number of arguments")?).cast_unsigned())
    }

    fn external(&mut self) -> Parsed<StatementKind<'a>> {
        let atom = self.atom()?;
        self.restriction()?;
        if self.eat(Kind::OpenBracket) {
            self.term()?;
            self.expect(Kind::CloseBracket, "`]`")?;
        }
        Ok(StatementKind::External(atom))
    }

    fn include(&mut self) -> Parsed<StatementKind<'a>> {
        let kind = if self.eat(Kind::Less) {
            let name = self.expect_text(Kind::Name, "a built-in program such as `incmode`")?;
            self.expect(Kind::Greater, "`>`")?;
            match name {
                // `iclingo` is its name in clingo 4.
                "incmode" | "iclingo" => StatementKind::Inert,
                // clingo has no other, so it is a missing file like any.
                _ => StatementKind::Include(format!("<{name}>")),
            }
        } else {
            let path = self.expect_text(Kind::String, "a path in double quotes")?;
            StatementKind::Include(unescaped(unquoted(path)))
        };
        self.full_stop()?;
        Ok(kind)
    }

    fn program(&mut self) -> Parsed<StatementKind<'a>> {
        let name = self.expect_text(Kind::Name, "the part's name")?;
        let mut parameters = Vec::new();
        if self.eat(Kind::OpenParen) && !self.eat(Kind::CloseParen) {
            parameters = self.separated(Kind::Comma, |parser| {
                parser.expect_text(Kind::Name, "a parameter's name in lower case")
            })?;
            self.expect(Kind::CloseParen, "`,` or `)`")?;
        }
        self.full_stop()?;
        Ok(StatementKind::Program { name, parameters })
    }

    fn edge(&mut self) -> Parsed<()> {
        self.expect(Kind::OpenParen, "`(`")?;
        self.separated(Kind::Semicolon, |parser| {
            parser.term()?;
            parser.expect(Kind::Comma, "`,` and the edge's other end")?;
            parser.term()
        })?;
        self.expect(Kind::CloseParen, "`;` or `)`")?;
        self.restriction()
    }

    fn heuristic(&mut self) -> Parsed<()> {
        self.atom()?;
        self.restriction()?;
        self.expect(Kind::OpenBracket, "`[value, modifier]`")?;
        self.weight()?;
        self.expect(Kind::Comma, "`,` and a modifier")?;
        self.term()?;
        self.expect(Kind::CloseBracket, "`]`")
    }

    fn optimize(&mut self) -> Parsed<()> {
        self.braced(|parser| {
            parser.weighted_tuple()?;
            parser.condition()
        })?;
        self.full_stop()
    }

    fn project(&mut self) -> Parsed<()> {
        self.atom()?;
        if self.previous_kind == Kind::Name && self.at(Kind::Slash) {
            self.arity()?;
            return self.full_stop();
        }
        self.restriction()
    }

    /// A signature such as `-p/2` reads as a term too.
    fn show(&mut self) -> Parsed<()> {
        if self.eat(Kind::Dot) {
            return Ok(());
        }
        self.term()?;
        if self.eat(Kind::Colon) {
            return self.body().map(drop);
        }
        self.expect(Kind::Dot, "`:` or `.`")
    }

    fn weak_constraint(&mut self) -> Parsed<()> {
        self.optional_body()?;
        self.expect(Kind::OpenBracket, "a weight such as `[1@0]` after the weak constraint")?;
        self.weighted_tuple()?;
        self.expect(Kind::CloseBracket, "`,` or `]`")
    }

    /// `weight@priority, term, ...`
    fn weighted_tuple(&mut self) -> Parsed<()> {
        self.weight()?;
        if self.eat(Kind::Comma) {
            self.terms()?;
        }
        Ok(())
    }

    fn weight(&mut self) -> Parsed<()> {
        self.term()?;
        if self.eat(Kind::At) {
            self.term()?;
        }
        Ok(())
    }

    /// `.` or `: body.`
    fn restriction(&mut self) -> Parsed<()> {
        if self.eat(Kind::Colon) {
            return self.optional_body().map(drop);
        }
        self.expect(Kind::Dot, "`:` or `.`")
    }
}

fn is_constant(term: &Term<'_>) -> bool {
    match term {
        Term::Number(_) | Term::String(_) | Term::Infimum | Term::Supremum => true,
        Term::Variable(_) | Term::Anonymous | Term::Interval(_) | Term::Pool(_) => false,
        Term::Function(_, arguments) | Term::Call(_, arguments) => match arguments {
            Arguments::Plain(terms) => terms.iter().all(is_constant),
            Arguments::Pool(_) => false,
        },
        Term::Unary(_, operand) => is_constant(operand),
        Term::Binary(_, operands) => operands.iter().all(is_constant),
    }
}

fn unescaped(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
        plain => Some(plain),
    })
    .collect()
}
