//! Statements that start with `#`, and weak constraints.

use super::term::{number, unquoted};
use super::{Cause, Parsed, Parser};
use crate::syntax::ast::{
    Arguments, Atom, BodyLiteral, Directive, Head, Keyword, Literal, LiteralKind, Naf, Rule, Sign,
    Span, StatementKind, Term,
};
use crate::syntax::token::Kind;

type Body<'a> = Vec<(BodyLiteral<'a>, Span)>;

fn literal(atom: Atom<'_>) -> Literal<'_> {
    Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) }
}

impl<'a> Parser<'a> {
    /// `None` for a rule, or for what cannot be read.
    pub fn whole_directive(mut self) -> Option<Directive<'a>> {
        let keyword = match (self.kind, self.statement().ok()?.kind) {
            (_, StatementKind::Rule(_)) => return None,
            (Kind::Edge, _) => Keyword::Edge,
            (Kind::External, _) => Keyword::External,
            (Kind::Show, _) => Keyword::Show,
            (Kind::Script, _) | (Kind::Include, StatementKind::Inert) => Keyword::Script,
            _ => Keyword::Other,
        };
        Some(Directive { keyword, rules: self.noted })
    }

    fn note_atom(&mut self, atom: Atom<'a>, body: Body<'a>) {
        self.noted.push(Rule {
            head: Head::Literal(literal(atom)),
            head_span: Span::default(),
            body,
        });
    }

    fn note(&mut self, terms: Vec<Term<'a>>, body: Body<'a>) {
        self.note_atom(
            Atom { sign: Sign::Positive, name: "", arguments: Arguments::Plain(terms) },
            body,
        );
    }

    /// An atom that binds variables as its condition does.
    fn subject(&mut self) -> Parsed<(BodyLiteral<'a>, Span)> {
        Ok((BodyLiteral::Literal(literal(self.atom()?)), Span::default()))
    }

    pub(super) fn directive(&mut self) -> Parsed<StatementKind<'a>> {
        let keyword = self.kind;
        self.noted.clear();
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
        let mut overrides = false;
        if self.eat(Kind::OpenBracket) {
            let word = self.expect_word(&["default", "override"], "`default` or `override`")?;
            overrides = word == "override";
            self.expect(Kind::CloseBracket, "`]`")?;
        }
        Ok(StatementKind::Const { name, value, overrides })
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
        let body = self.restriction()?;
        self.note_atom(atom.clone(), body.clone());
        if self.eat(Kind::OpenBracket) {
            let value = self.term()?;
            self.note(vec![value], body);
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
        let edges = self.separated(Kind::Semicolon, |parser| {
            let from = parser.term()?;
            parser.expect(Kind::Comma, "`,` and the edge's other end")?;
            Ok(vec![from, parser.term()?])
        })?;
        self.expect(Kind::CloseParen, "`;` or `)`")?;
        let body = self.restriction()?;
        edges.into_iter().for_each(|ends| self.note(ends, body.clone()));
        Ok(())
    }

    fn heuristic(&mut self) -> Parsed<()> {
        let body = [vec![self.subject()?], self.restriction()?].concat();
        self.expect(Kind::OpenBracket, "`[value, modifier]`")?;
        let mut terms = self.weight()?;
        self.expect(Kind::Comma, "`,` and a modifier")?;
        terms.push(self.term()?);
        self.note(terms, body);
        self.expect(Kind::CloseBracket, "`]`")
    }

    fn optimize(&mut self) -> Parsed<()> {
        self.braced(|parser| {
            let (terms, condition) = (parser.weighted_tuple()?, parser.condition()?);
            let body =
                condition.into_iter().map(|own| (BodyLiteral::Literal(own), Span::default()));
            parser.note(terms, body.collect());
            Ok(())
        })?;
        self.full_stop()
    }

    fn project(&mut self) -> Parsed<()> {
        let subject = self.subject()?;
        if self.previous_kind == Kind::Name && self.at(Kind::Slash) {
            self.arity()?;
            return self.full_stop();
        }
        let body = [vec![subject], self.restriction()?].concat();
        self.note(Vec::new(), body);
        Ok(())
    }

    /// A signature such as `-p/2` reads as a term too.
    fn show(&mut self) -> Parsed<()> {
        if self.eat(Kind::Dot) {
            return Ok(());
        }
        let term = self.term()?;
        let body = if self.eat(Kind::Colon) { self.body()? } else { self.restriction()? };
        self.note(vec![term], body);
        Ok(())
    }

    fn weak_constraint(&mut self) -> Parsed<()> {
        let body = self.optional_body()?;
        self.expect(Kind::OpenBracket, "a weight such as `[1@0]` after the weak constraint")?;
        let terms = self.weighted_tuple()?;
        self.note(terms, body);
        self.expect(Kind::CloseBracket, "`,` or `]`")
    }

    /// `weight@priority, term, ...`
    fn weighted_tuple(&mut self) -> Parsed<Vec<Term<'a>>> {
        let mut terms = self.weight()?;
        if self.eat(Kind::Comma) {
            terms.extend(self.terms()?);
        }
        Ok(terms)
    }

    fn weight(&mut self) -> Parsed<Vec<Term<'a>>> {
        let mut terms = vec![self.term()?];
        if self.eat(Kind::At) {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    /// `.` or `: body.`
    fn restriction(&mut self) -> Parsed<Body<'a>> {
        if self.eat(Kind::Colon) {
            return self.optional_body();
        }
        self.expect(Kind::Dot, "`:` or `.`").map(|()| Vec::new())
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
