//! Rules: heads, bodies, literals and aggregates.

use super::{Parsed, Parser, push_with};
use crate::syntax::ast::{
    Aggregate, Atom, BodyLiteral, Conditional, Element, Head, Literal, LiteralKind, Naf, Relation,
    Rule, Sign, Span, Term, UnaryOperator,
};
use crate::syntax::token::Kind;

/// Where a formula stands, which decides what it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Head,
    Body,
    /// In a condition, an element or a disjunction: only a literal.
    Inner,
}

/// The first tokens of a formula. Only what follows tells `p(X)` from the term in `p(X) < 3`.
enum Start<'a> {
    Atom(Atom<'a>),
    /// No name is next, and this is all that was read.
    Sign(Sign),
}

/// A formula, up to its condition or its aggregate.
enum Opening<'a> {
    Literal(LiteralKind<'a>),
    /// An aggregate is next, and this is its left guard.
    Aggregate(Option<(Relation, Term<'a>)>),
}

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn rule(&mut self) -> Parsed<Rule<'a>> {
        let start = self.lexer.span().start;
        let head = if self.at(Kind::If) { Head::Empty } else { self.head()? };
        let head_span = self.span_from(start);
        let body = if self.eat(Kind::If) {
            self.optional_body()?
        } else {
            self.expect(Kind::Dot, "`:-` or `.`")?;
            Vec::new()
        };
        Ok(Rule { head, head_span, body })
    }

    #[inline]
    fn head(&mut self) -> Parsed<Head<'a>> {
        if self.at(Kind::Ampersand) {
            return self.theory_atom().map(Head::Theory);
        }
        let naf = self.naf();
        let place = if naf == Naf::Plain { Place::Head } else { Place::Inner };
        let start = match self.start()? {
            Start::Atom(atom) if matches!(self.kind, Kind::If | Kind::Dot) => {
                return Ok(Head::Literal(Literal { naf, kind: LiteralKind::Atom(atom) }));
            }
            other => other,
        };
        match self.opening(start, place)? {
            Opening::Aggregate(guard) => self.aggregate(guard, place).map(Head::Aggregate),
            Opening::Literal(kind) => match self.kind {
                Kind::Colon | Kind::Semicolon | Kind::Bar | Kind::Comma => {
                    self.disjunction(Literal { naf, kind }).map(Head::Disjunction)
                }
                _ => Ok(Head::Literal(Literal { naf, kind })),
            },
        }
    }

    fn disjunction(&mut self, mut literal: Literal<'a>) -> Parsed<Vec<Conditional<'a>>> {
        let mut elements = Vec::new();
        loop {
            let by_comma = self.at(Kind::Comma);
            elements.push(Conditional { literal, condition: self.condition()? });
            if !by_comma && !matches!(self.kind, Kind::Semicolon | Kind::Bar) {
                return Ok(elements);
            }
            self.advance();
            literal = self.literal()?;
        }
    }

    /// A body that may be empty, with its full stop.
    #[inline]
    pub(super) fn optional_body(&mut self) -> Parsed<Vec<(BodyLiteral<'a>, Span)>> {
        if self.eat(Kind::Dot) { Ok(Vec::new()) } else { self.body() }
    }

    /// A body, with its full stop.
    pub(super) fn body(&mut self) -> Parsed<Vec<(BodyLiteral<'a>, Span)>> {
        let mut body = Vec::with_capacity(6);
        loop {
            let start = self.lexer.span().start;
            let naf = self.naf();
            match self.start()? {
                Start::Atom(atom) if matches!(self.kind, Kind::Comma | Kind::Dot) => {
                    let span = self.span_from(start);
                    push_with(&mut body, || {
                        (BodyLiteral::Literal(Literal { naf, kind: LiteralKind::Atom(atom) }), span)
                    });
                }
                other => body.push((self.body_literal(naf, other)?, self.span_from(start))),
            }
            if !matches!(self.kind, Kind::Comma | Kind::Semicolon) {
                break;
            }
            self.advance();
        }
        self.expect(Kind::Dot, "`,` or `.`")?;
        Ok(body)
    }

    #[inline(never)]
    fn body_literal(&mut self, naf: Naf, start: Start<'a>) -> Parsed<BodyLiteral<'a>> {
        if matches!(start, Start::Sign(Sign::Positive)) && self.at(Kind::Ampersand) {
            return Ok(BodyLiteral::Theory(naf, self.theory_atom()?));
        }
        Ok(match self.opening(start, Place::Body)? {
            Opening::Aggregate(guard) => {
                BodyLiteral::Aggregate(naf, self.aggregate(guard, Place::Body)?)
            }
            Opening::Literal(kind) if self.at(Kind::Colon) => {
                let (literal, condition) = (Literal { naf, kind }, self.condition()?);
                if self.at(Kind::Comma) {
                    return Err(self.expected("a literal, `;` or `.`"));
                }
                BodyLiteral::Conditional(Box::new(Conditional { literal, condition }))
            }
            Opening::Literal(kind) => BodyLiteral::Literal(Literal { naf, kind }),
        })
    }

    /// `: literal, ...`, if there is one. It may be empty.
    pub(super) fn condition(&mut self) -> Parsed<Vec<Literal<'a>>> {
        if self.eat(Kind::Colon) && self.kind.starts_literal() {
            self.separated(Kind::Comma, Self::literal)
        } else {
            Ok(Vec::new())
        }
    }

    fn literal(&mut self) -> Parsed<Literal<'a>> {
        let naf = self.naf();
        let start = self.start()?;
        match self.opening(start, Place::Inner)? {
            Opening::Literal(kind) => Ok(Literal { naf, kind }),
            Opening::Aggregate(_) => Err(self.expected("a literal")),
        }
    }

    #[inline(always)]
    fn naf(&mut self) -> Naf {
        if !self.eat(Kind::Not) {
            Naf::Plain
        } else if self.eat(Kind::Not) {
            Naf::NotNot
        } else {
            Naf::Not
        }
    }

    #[inline(always)]
    fn start(&mut self) -> Parsed<Start<'a>> {
        let sign = self.sign();
        if !self.at(Kind::Name) {
            return Ok(Start::Sign(sign));
        }
        Ok(Start::Atom(Atom { sign, name: self.take(), arguments: self.arguments()? }))
    }

    fn opening(&mut self, start: Start<'a>, place: Place) -> Parsed<Opening<'a>> {
        let atom = match start {
            Start::Atom(atom) => atom,
            Start::Sign(sign) => return self.opening_without_name(sign, place),
        };
        let next = self.kind;
        if next.infix().is_none() && next.relation().is_none() && !next.starts_aggregate() {
            return Ok(Opening::Literal(LiteralKind::Atom(atom)));
        }
        let term = self.atom_as_term(atom)?;
        self.opening_from(term, place)
    }

    fn atom_as_term(&mut self, atom: Atom<'a>) -> Parsed<Term<'a>> {
        if self.previous_kind == Kind::CloseParen {
            self.grow()?;
        }
        let function = Term::Function(atom.name, atom.arguments);
        if atom.sign == Sign::Positive {
            return Ok(function);
        }
        self.grow()?;
        Ok(Term::Unary(UnaryOperator::Minus, Box::new(function)))
    }

    fn opening_without_name(&mut self, sign: Sign, place: Place) -> Parsed<Opening<'a>> {
        let term = match self.kind {
            _ if sign == Sign::Negative => self.unary(UnaryOperator::Minus)?,
            kind @ (Kind::True | Kind::False) => {
                self.advance();
                return Ok(Opening::Literal(LiteralKind::Boolean(kind == Kind::True)));
            }
            kind if kind.starts_aggregate() && place != Place::Inner => {
                return Ok(Opening::Aggregate(None));
            }
            kind if kind.starts_term() => self.term()?,
            _ if place == Place::Head => return Err(self.expected("a rule or a directive")),
            _ => return Err(self.expected("a literal")),
        };
        self.opening_from(term, place)
    }

    /// A comparison or a left guard, whose first term starts with `operand`.
    fn opening_from(&mut self, operand: Term<'a>, place: Place) -> Parsed<Opening<'a>> {
        let first = self.operations(operand, 0)?;
        let mut relation = self.relation();
        if self.kind.starts_aggregate() && place != Place::Inner {
            let relation = relation.unwrap_or(Relation::LessEqual).mirrored();
            return Ok(Opening::Aggregate(Some((relation, first))));
        }
        if relation.is_none() {
            return Err(self.expected("a comparison such as `=` or `<` after this term"));
        }
        let mut links = Vec::with_capacity(1);
        while let Some(link) = relation {
            links.push((link, self.term()?));
            relation = self.relation();
        }
        Ok(Opening::Literal(LiteralKind::Comparison(first, links)))
    }

    fn relation(&mut self) -> Option<Relation> {
        self.kind.relation().inspect(|_| self.advance())
    }

    #[inline(always)]
    pub(super) fn sign(&mut self) -> Sign {
        if self.eat(Kind::Minus) { Sign::Negative } else { Sign::Positive }
    }

    pub(super) fn atom(&mut self) -> Parsed<Atom<'a>> {
        let sign = self.sign();
        let name = self.expect_text(Kind::Name, "a predicate's name")?;
        Ok(Atom { sign, name, arguments: self.arguments()? })
    }

    fn aggregate(
        &mut self,
        left_guard: Option<(Relation, Term<'a>)>,
        place: Place,
    ) -> Parsed<Box<Aggregate<'a>>> {
        let function = self.kind.aggregate_function().inspect(|_| self.advance());
        let elements = self.braced(|parser| {
            let has_tuple = function.is_some() && !parser.at(Kind::Colon);
            let tuple = if has_tuple { parser.terms()? } else { Vec::new() };
            let literal = match (function, place) {
                (None, _) => Some(parser.literal()?),
                (Some(_), Place::Head) => {
                    parser.expect(Kind::Colon, "`:` and the literal to derive")?;
                    Some(parser.literal()?)
                }
                (Some(_), _) => None,
            };
            Ok(Element { tuple, literal, condition: parser.condition()? })
        })?;
        let mut guards = Vec::from_iter(left_guard);
        let relation = self.relation();
        if relation.is_some() || self.kind.starts_term() {
            guards.push((relation.unwrap_or(Relation::LessEqual), self.term()?));
        }
        Ok(Box::new(Aggregate { function, elements, guards }))
    }
}
