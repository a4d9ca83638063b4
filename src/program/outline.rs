//! What is kept of each rule: a few words in flat arrays.
//!
//! That is enough to find the rules that matter. Only those are parsed again into trees.

use super::feature::{self, Feature};
use super::limits::MAX_EXPANSION;
use crate::program::logic::{Key, Name};
use crate::syntax::SyntaxError;
use crate::syntax::ast::*;

#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub entries: Vec<Entry>,
    uses: Vec<Use>,
    features: Vec<Feature>,
    /// The constants that stand in an interval's bound.
    pub bounds: Vec<Name>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub span: Span,
    pub kind: Kind,
    /// Whether a head atom has arguments.
    pub tabular: bool,
    /// Whether it is a fact of intervals, one of which ends at a named constant.
    pub ranged: bool,
    uses_end: u32,
    features_end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Fact,
    Normal,
    /// A choice or a disjunction.
    Guess,
    Constraint,
    /// Its head is a theory atom.
    Theory,
}

/// One occurrence of a predicate in a rule. Heads come first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Use(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Head,
    Positive,
    /// Under `not`, in a condition or in an aggregate.
    Guarded,
}

impl Use {
    pub fn key(self) -> Key {
        Key::from_bits(self.0)
    }

    pub fn usage(self) -> Usage {
        match self.0 >> Key::BITS {
            0 => Usage::Head,
            1 => Usage::Positive,
            _ => Usage::Guarded,
        }
    }
}

impl Outline {
    pub fn uses(&self, index: usize) -> &[Use] {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].uses_end);
        &self.uses[start as usize..self.entries[index].uses_end as usize]
    }

    pub fn rules(&self) -> impl Iterator<Item = (Kind, &[Use])> {
        self.entries.iter().enumerate().map(|(at, entry)| (entry.kind, self.uses(at)))
    }

    pub fn all_uses(&self) -> &[Use] {
        &self.uses
    }

    pub fn features(&self, index: usize) -> &[Feature] {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].features_end);
        &self.features[start as usize..self.entries[index].features_end as usize]
    }

    pub fn shrink(&mut self) {
        self.entries.shrink_to_fit();
        self.uses.shrink_to_fit();
        self.features.shrink_to_fit();
    }

    pub fn add(
        &mut self,
        rule: &Rule<'_>,
        span: Span,
        parameters: &[Name],
    ) -> Result<(), SyntaxError> {
        let first = self.uses.len();
        let mut walk = Walk { uses: &mut self.uses, bounds: &mut self.bounds, in_interval: false };
        let (kind, size) = walk.head(&rule.head, rule.body.is_empty());
        let size = rule
            .body
            .iter()
            .fold(size, |size, (literal, _)| size.saturating_mul(walk.body_literal(literal)));
        let heads = head_atoms(&rule.head);
        if size > MAX_EXPANSION {
            self.uses.truncate(first);
            let message = format!(
                "the pools of this statement stand for more than {MAX_EXPANSION} rules, which is the limit; split it up"
            );
            return Err(SyntaxError {
                statement: span,
                at: span,
                message,
                may_derive: heads.map(|atom| atom.name.to_owned()).collect(),
            });
        }
        let tabular = { heads }
            .any(|atom| atom.arguments.alternatives().iter().any(|terms| !terms.is_empty()));
        match kind {
            Kind::Guess => self.uses[first..].sort_by_key(|used| used.usage() != Usage::Head),
            Kind::Fact | Kind::Normal => {
                if let Some(head) = head_atoms(&rule.head).next() {
                    feature::collect(head, &rule.body, parameters, &mut self.features);
                }
            }
            Kind::Constraint | Kind::Theory => {}
        }
        let (uses_end, features_end) = (self.uses.len() as u32, self.features.len() as u32);
        let ranged = kind == Kind::Fact && head_atoms(&rule.head).all(is_ranged);
        self.entries.push(Entry { span, kind, tabular, ranged, uses_end, features_end });
        Ok(())
    }
}

fn is_ranged(atom: &Atom<'_>) -> bool {
    fn is_named(term: &Term<'_>) -> bool {
        match term {
            Term::Function(_, Arguments::Plain(terms)) => terms.is_empty(),
            Term::Unary(_, operand) => is_named(operand),
            Term::Binary(_, operands) => operands.iter().any(is_named),
            _ => false,
        }
    }
    atom.arguments.alternatives().iter().all(|terms| {
        terms.iter().all(|term| matches!(term, Term::Interval(_)))
            && terms.iter().any(|term| matches!(term, Term::Interval(ends) if is_named(&ends[1])))
    })
}

fn head_atoms<'h, 'a>(head: &'h Head<'a>) -> impl Iterator<Item = &'h Atom<'a>> {
    let (single, parts, elements): (_, &[Conditional<'a>], &[Element<'a>]) = match head {
        Head::Literal(literal) => (Some(literal), &[], &[]),
        Head::Disjunction(parts) => (None, parts, &[]),
        Head::Aggregate(aggregate) => (None, &[], &aggregate.elements),
        Head::Empty | Head::Theory(_) => (None, &[], &[]),
    };
    let several = parts
        .iter()
        .map(|part| &part.literal)
        .chain(elements.iter().flat_map(|element| &element.literal));
    single.into_iter().chain(several).filter_map(|literal| match literal {
        Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) } => Some(atom),
        _ => None,
    })
}

/// Records uses and bounds. Each method returns how many alternatives its pools give.
struct Walk<'o> {
    uses: &'o mut Vec<Use>,
    bounds: &'o mut Vec<Name>,
    in_interval: bool,
}

impl Walk<'_> {
    fn head(&mut self, head: &Head<'_>, alone: bool) -> (Kind, u64) {
        let size = match head {
            Head::Empty => 1,
            Head::Theory(_) => return (Kind::Theory, 1),
            Head::Literal(literal) => self.literal(literal, Usage::Head),
            Head::Disjunction(parts) => {
                parts.iter().map(|part| self.conditional(part, Usage::Head)).max().unwrap_or(1)
            }
            Head::Aggregate(aggregate) => self.aggregate(aggregate, Usage::Head),
        };
        let kind = match head {
            _ if head_atoms(head).next().is_none() => Kind::Constraint,
            Head::Literal(_) if alone => Kind::Fact,
            Head::Literal(_) => Kind::Normal,
            _ => Kind::Guess,
        };
        (kind, size)
    }

    fn body_literal(&mut self, literal: &BodyLiteral<'_>) -> u64 {
        match literal {
            BodyLiteral::Literal(literal) => self.literal(literal, Usage::Positive),
            BodyLiteral::Conditional(conditional) => self.conditional(conditional, Usage::Guarded),
            BodyLiteral::Aggregate(_, aggregate) => self.aggregate(aggregate, Usage::Guarded),
            BodyLiteral::Theory(..) => 1,
        }
    }

    fn conditional(&mut self, conditional: &Conditional<'_>, usage: Usage) -> u64 {
        self.literal(&conditional.literal, usage)
            .saturating_mul(self.condition(&conditional.condition))
    }

    fn condition(&mut self, condition: &[Literal<'_>]) -> u64 {
        condition
            .iter()
            .fold(1, |size, literal| size.saturating_mul(self.literal(literal, Usage::Guarded)))
    }

    fn aggregate(&mut self, aggregate: &Aggregate<'_>, usage: Usage) -> u64 {
        let element = |element: &Element<'_>| {
            let literal =
                element.literal.as_ref().map_or(1, |literal| self.literal(literal, usage));
            literal
                .saturating_mul(self.terms(&element.tuple))
                .saturating_mul(self.condition(&element.condition))
        };
        let largest = aggregate.elements.iter().map(element).max().unwrap_or(1);
        largest.saturating_mul(self.terms(aggregate.guards.iter().map(|(_, bound)| bound)))
    }

    fn literal(&mut self, literal: &Literal<'_>, usage: Usage) -> u64 {
        match &literal.kind {
            LiteralKind::Boolean(_) => 1,
            LiteralKind::Comparison(first, links) => {
                self.terms([first].into_iter().chain(links.iter().map(|(_, term)| term)))
            }
            LiteralKind::Atom(atom) => {
                let usage = if literal.naf == Naf::Plain { usage } else { Usage::Guarded };
                let mut arity = None;
                for terms in atom.arguments.alternatives() {
                    if arity.replace(terms.len()) != Some(terms.len()) {
                        let key = Key::new(atom.sign, atom.name, terms.len());
                        self.uses.push(Use(key.bits() | (usage as u64) << Key::BITS));
                    }
                }
                self.arguments(&atom.arguments)
            }
        }
    }

    fn arguments(&mut self, arguments: &Arguments<'_>) -> u64 {
        arguments
            .alternatives()
            .iter()
            .fold(0, |size: u64, terms| size.saturating_add(self.terms(terms)))
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term<'t>>) -> u64 {
        terms.into_iter().fold(1, |size, term| size.saturating_mul(self.term(term)))
    }

    fn term(&mut self, term: &Term<'_>) -> u64 {
        match term {
            Term::Function(name, Arguments::Plain(terms)) if terms.is_empty() => {
                if self.in_interval && self.bounds.last().is_none_or(|last| last != name) {
                    self.bounds.push((*name).into());
                }
                1
            }
            Term::Function(_, arguments) | Term::Call(_, arguments) => self.arguments(arguments),
            Term::Unary(_, operand) => self.term(operand),
            Term::Binary(_, operands) => self.terms(&**operands),
            Term::Interval(bounds) => {
                let outer = std::mem::replace(&mut self.in_interval, true);
                let size = self.terms(&**bounds);
                self.in_interval = outer;
                size
            }
            Term::Pool(terms) => {
                terms.iter().fold(0, |size, term| size.saturating_add(self.term(term)))
            }
            _ => 1,
        }
    }
}
