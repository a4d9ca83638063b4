//! Tests that tell two rules apart without reading either.
//!
//! A feature is a question and a rule's answer to it: "which symbol stands at this place of the
//! head?" or "does this atom hold?", with each variable named by its place in the head. Two rules
//! that answer one question differently cannot conflict.

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Kind;
use super::limits::USUAL_ARITY;
use super::near_miss::defined_name;
use crate::program::logic::{Key, Name};
use crate::syntax::ast::*;

const ANSWER_BITS: u32 = 20;
const FAILS: u64 = 0;
const HOLDS: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Feature(u64);

impl Feature {
    fn new(question: u64, answer: u64) -> Self {
        Self(question << ANSWER_BITS | answer)
    }

    pub fn question(self) -> u64 {
        self.0 >> ANSWER_BITS
    }

    pub fn answer(self) -> u32 {
        (self.0 & ((1 << ANSWER_BITS) - 1)) as u32
    }

    /// Whether the two answer one question differently.
    pub fn opposes(self, other: Self) -> bool {
        (1..1 << ANSWER_BITS).contains(&(self.0 ^ other.0))
    }

    pub fn is_about_body(self) -> bool {
        u64::from(self.answer()) <= HOLDS
    }

    /// That of a body whose atom passes the head's first arguments on to the predicate, in order.
    /// `definition` is a rule for it.
    pub fn of_call(key: Key, definition: &str) -> Option<Self> {
        let name = defined_name(key, Kind::Normal, definition)?;
        let arity = (0..=USUAL_ARITY).find(|&arity| Key::new(key.sign(), name, arity) == key)?;
        let places = (0..arity as u64).map(|index| mix(0, index));
        Some(Self::new(places.fold(symbol(name, arity), mix), HOLDS))
    }

    /// The answer of a head that has this constant at the place asked about.
    pub fn answer_for(constant: &str) -> u32 {
        answer(symbol(constant, 0)) as u32
    }
}

fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xc2b2_ae3d_27d4_eb4f);
    (product >> 64) as u64 ^ product as u64
}

fn symbol(name: &str, arity: usize) -> u64 {
    xxh3_64_with_seed(name.as_bytes(), arity as u64)
}

fn answer(symbol: u64) -> u64 {
    (symbol >> (64 - ANSWER_BITS)).max(HOLDS + 1)
}

/// The features of an atom, as if it were a fact.
pub(crate) fn features(atom: &Atom<'_>, parameters: &[Name]) -> Vec<Feature> {
    let mut features = Vec::new();
    collect(atom, &[], parameters, &mut features);
    features
}

pub(super) fn collect(
    head: &Atom<'_>,
    body: &[(BodyLiteral<'_>, Span)],
    parameters: &[Name],
    out: &mut Vec<Feature>,
) {
    let Arguments::Plain(arguments) = &head.arguments else { return };
    let mut places = Places { parameters, variables: SmallVec::new() };
    places.head(arguments, 0, out);
    for (literal, _) in body {
        if let BodyLiteral::Literal(Literal { naf, kind: LiteralKind::Atom(atom) }) = literal
            && let Some(positive) = places.application(atom.name, &atom.arguments)
        {
            let question = if atom.sign == Sign::Positive { positive } else { !positive };
            match (naf, atom.sign) {
                (Naf::Plain, Sign::Positive) => out.push(Feature::new(question, HOLDS)),
                (Naf::Plain, Sign::Negative) => {
                    out.extend([Feature::new(question, HOLDS), Feature::new(positive, FAILS)])
                }
                (Naf::Not, _) => out.push(Feature::new(question, FAILS)),
                (Naf::NotNot, _) => {}
            }
        }
    }
}

struct Places<'a> {
    parameters: &'a [Name],
    /// Where the head fixes each variable's value.
    variables: SmallVec<[(&'a str, u64); 4]>,
}

impl<'a> Places<'a> {
    fn variable(&self, term: &Term<'a>) -> Option<&'a str> {
        match term {
            Term::Variable(name) => Some(name),
            Term::Function(name, Arguments::Plain(terms)) if terms.is_empty() => {
                self.parameters.iter().any(|parameter| parameter == name).then_some(name)
            }
            _ => None,
        }
    }

    fn head(&mut self, terms: &[Term<'a>], parent: u64, out: &mut Vec<Feature>) {
        for (index, term) in terms.iter().enumerate() {
            let place = mix(parent, index as u64);
            if let Some(name) = self.variable(term) {
                self.variables.push((name, place));
                continue;
            }
            match term {
                Term::Function(name, Arguments::Plain(terms)) => {
                    let symbol = symbol(name, terms.len());
                    out.push(Feature::new(place, answer(symbol)));
                    self.head(terms, mix(place, symbol), out);
                }
                Term::Number(_) | Term::String(_) => {
                    out.extend(self.term(term).map(|value| Feature::new(place, answer(value))))
                }
                Term::Binary(
                    operator @ (BinaryOperator::Add | BinaryOperator::Subtract),
                    operands,
                ) => {
                    if let (Some(name), Term::Number(n)) =
                        (self.variable(&operands[0]), &operands[1])
                    {
                        self.variables.push((name, mix(mix(!place, *operator as u64), *n as u64)));
                    }
                }
                _ => {}
            }
        }
    }

    fn application(&self, name: &str, arguments: &Arguments<'a>) -> Option<u64> {
        let Arguments::Plain(terms) = arguments else { return None };
        terms
            .iter()
            .try_fold(symbol(name, terms.len()), |hash, term| Some(mix(hash, self.term(term)?)))
    }

    /// `None` unless the head fixes the term's value.
    fn term(&self, term: &Term<'a>) -> Option<u64> {
        if let Some(name) = self.variable(term) {
            return self
                .variables
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, place)| *place);
        }
        match term {
            Term::Number(n) => Some(mix(u64::MAX, *n as u64)),
            Term::String(text) => Some(symbol(text, usize::MAX)),
            Term::Function(name, arguments) => self.application(name, arguments),
            Term::Binary(operator, operands) => Some(mix(
                mix(!(*operator as u64 + 1), self.term(&operands[0])?),
                self.term(&operands[1])?,
            )),
            _ => None,
        }
    }
}
