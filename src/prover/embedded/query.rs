//! Finds the instances of a body in a [`Model`].

use std::ops::ControlFlow;

use super::frame::Frame;
use super::model::{Model, Truth};
use crate::program::logic::{Atom, Literal, Term};
use crate::prover::limits::{MAX_INTERVAL, SYMBOLS_PER_STEP};
use crate::prover::{Fuel, OutOfFuel};
use crate::syntax::ast::{Naf, Relation};

pub(super) type Found<'f> = &'f mut dyn FnMut(&Frame<'_>) -> ControlFlow<()>;
type Flow = Result<ControlFlow<()>, OutOfFuel>;
const GO_ON: Flow = Ok(ControlFlow::Continue(()));

pub(super) struct Query<'q, 's> {
    model: &'q Model<'s>,
    /// [`Truth::Sure`] finds what holds in every answer set, [`Truth::Perhaps`] what may hold.
    level: Truth,
    fuel: &'q Fuel,
    pub frame: Frame<'s>,
    /// Only rows derived before this count.
    pub before: usize,
    /// Whether a sure search passed over instances that may hold.
    pub partial: bool,
    /// Inside how many absences the search is.
    depth: usize,
}

impl<'q, 's> Query<'q, 's> {
    pub fn new(model: &'q Model<'s>, level: Truth, fuel: &'q Fuel) -> Self {
        Self {
            model,
            level,
            fuel,
            frame: Frame::new(&model.slice.defaults),
            before: usize::MAX,
            partial: false,
            depth: 0,
        }
    }

    pub fn run(&mut self, literals: &[Literal], found: Found<'_>) -> Flow {
        self.search(&mut literals.iter().collect(), found)
    }

    /// The instances in which the atom at `first` is one of the rows from number `from` on.
    pub fn run_from(
        &mut self,
        literals: &[Literal],
        first: &Atom,
        from: usize,
        found: Found<'_>,
    ) -> Flow {
        let pattern = self.frame.atom(first);
        let rows = self.model.derived(first.key(), self.level).candidates(&pattern.arguments, from);
        self.each_row(first, rows.map(|(row, _)| &**row), &mut literals.iter().collect(), found)
    }

    fn search(&mut self, open: &mut Vec<&Literal>, found: Found<'_>) -> Flow {
        self.fuel.spend(1 + open.len() / 2)?;
        if let Some(at) = open.iter().position(|literal| self.frame.settles_all(literal)) {
            return self.without(at, open, |query, literal, open| {
                if query.holds(literal)? { query.search(open, found) } else { GO_ON }
            });
        }
        let ranks =
            open.iter().enumerate().filter_map(|(at, literal)| Some((self.rank(literal)?, at)));
        let Some((_, at)) = ranks.min() else {
            if self.evaluate_aggregates(open)? {
                return self.search(open, found);
            }
            self.partial |= !open.is_empty();
            return if open.is_empty() || self.level == Truth::Perhaps || self.model.guide.is_some()
            {
                Ok(found(&self.frame))
            } else {
                GO_ON
            };
        };
        match open[at] {
            Literal::Atom(naf, atom) => self.each_match(at, *naf, atom, open, found),
            Literal::Within(terms) => {
                let [Term::Number(low), Term::Number(high)] =
                    [1, 2].map(|at| self.frame.term(&terms[at]))
                else {
                    return GO_ON;
                };
                let last = if high > low.saturating_add(MAX_INTERVAL) {
                    low + MAX_INTERVAL / 10
                } else {
                    high
                };
                self.partial |= last < high;
                if last < high && self.level == Truth::Perhaps {
                    return self.without(at, open, |query, _, open| query.search(open, found));
                }
                self.each_value(&terms[0], (low..=last).map(Term::Number), open, found)
            }
            literal => {
                let sides = literal.terms();
                let known = usize::from(!self.frame.settles(&sides[0]));
                let value = Some(self.frame.term(&sides[known])).filter(Term::is_value);
                self.each_value(&sides[1 - known], value, open, found)
            }
        }
    }

    /// Answers whether one of those whose arguments are known now has a value that it had not.
    fn evaluate_aggregates(&mut self, open: &[&Literal]) -> Result<bool, OutOfFuel> {
        let mut news = false;
        for term in open.iter().flat_map(|literal| literal.terms()) {
            let aggregate = self.frame.unevaluated(term);
            if matches!(aggregate, Term::Aggregate(..))
                && aggregate.children().iter().all(Term::is_value)
                && !self.frame.aggregates.contains_key(&aggregate)
            {
                let value = self.model.aggregate(&aggregate, self.fuel)?;
                news |= value.is_some();
                self.frame.aggregates.insert(aggregate, value);
            }
        }
        Ok(news)
    }

    fn without<'l>(
        &mut self,
        at: usize,
        open: &mut Vec<&'l Literal>,
        go: impl FnOnce(&mut Self, &'l Literal, &mut Vec<&'l Literal>) -> Flow,
    ) -> Flow {
        let literal = open.remove(at);
        let flow = go(self, literal, open);
        open.insert(at, literal);
        flow
    }

    /// How dear it is to bind variables through the literal; `None` if it binds none.
    fn rank(&self, literal: &Literal) -> Option<usize> {
        let frame = &self.frame;
        match literal {
            Literal::Compare(Relation::Equal, sides) => (frame.settles(&sides[0])
                && frame.binds(&sides[1])
                || frame.settles(&sides[1]) && frame.binds(&sides[0]))
            .then_some(0),
            Literal::Atom(Naf::Plain | Naf::NotNot, atom)
                if atom.arguments.iter().any(|term| frame.binds(term)) =>
            {
                let parts = atom.arguments.iter().flat_map(|term| {
                    if term.is_rigid() && !term.children().is_empty() {
                        term.children()
                    } else {
                        std::slice::from_ref(term)
                    }
                });
                let known = parts.filter(|term| frame.settles(term)).count();
                let size = self.model.size(atom.key(), self.level);
                Some((0..known).fold(size, |size, _| size.isqrt()))
            }
            Literal::Within(terms) => {
                (frame.binds(&terms[0]) && frame.settles(&terms[1]) && frame.settles(&terms[2]))
                    .then_some(usize::MAX)
            }
            _ => None,
        }
    }

    fn each_match(
        &mut self,
        at: usize,
        naf: Naf,
        atom: &Atom,
        open: &mut Vec<&Literal>,
        found: Found<'_>,
    ) -> Flow {
        let pattern = self.frame.atom(atom);
        let model = self.model;
        if self
            .each_row(atom, model.rows(&pattern, self.level, self.before), open, found)?
            .is_break()
        {
            return Ok(ControlFlow::Break(()));
        }
        if self.level == Truth::Perhaps && model.is_open(&pattern) || self.is_unsettled(naf, atom) {
            return self.without(at, open, |query, _, open| query.search(open, found));
        }
        GO_ON
    }

    /// The literal that binds stays open, and is tested once all its variables have values.
    fn each_row<'r>(
        &mut self,
        atom: &Atom,
        rows: impl Iterator<Item = &'r [Term]>,
        open: &mut Vec<&Literal>,
        found: Found<'_>,
    ) -> Flow {
        for row in rows {
            if self.attempt(&atom.arguments, row, open, found)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    fn each_value(
        &mut self,
        pattern: &Term,
        values: impl IntoIterator<Item = Term>,
        open: &mut Vec<&Literal>,
        found: Found<'_>,
    ) -> Flow {
        for value in values {
            if self.attempt(std::slice::from_ref(pattern), &[value], open, found)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    fn attempt(
        &mut self,
        patterns: &[Term],
        values: &[Term],
        open: &mut Vec<&Literal>,
        found: Found<'_>,
    ) -> Flow {
        self.fuel.spend(1 + Term::size(values) / SYMBOLS_PER_STEP)?;
        let mark = self.frame.mark();
        let flow =
            if self.frame.fit_all(patterns, values) { self.search(open, found) } else { GO_ON };
        self.frame.undo(mark);
        flow
    }

    /// Whether the literal asks what may hold of a predicate for which that is not known yet.
    /// `a :- not not a.` needs no derivation of `a`, so the atom has to count as possible.
    fn is_unsettled(&self, naf: Naf, atom: &Atom) -> bool {
        let upper = (self.level == Truth::Perhaps) != (naf == Naf::Not);
        upper && (naf != Naf::Plain || self.depth > 0) && self.model.is_growing(atom.key())
    }

    fn holds(&mut self, literal: &Literal) -> Result<bool, OutOfFuel> {
        let opposite = if self.level == Truth::Sure { Truth::Perhaps } else { Truth::Sure };
        if let Literal::Absent(absent) = literal {
            let (level, before, partial) = (
                std::mem::replace(&mut self.level, opposite),
                std::mem::replace(&mut self.before, usize::MAX),
                std::mem::take(&mut self.partial),
            );
            self.depth += 1;
            let present = self.run(&absent.literals, &mut |_| ControlFlow::Break(()));
            self.depth -= 1;
            (self.level, self.before, self.partial) = (level, before, partial | self.partial);
            return Ok(present?.is_continue());
        }
        let literal = literal.rewrite(&mut |term| Some(self.frame.term(term)));
        Ok(literal.terms().iter().all(Term::is_value)
            && match &literal {
                Literal::Atom(naf, atom) if self.is_unsettled(*naf, atom) => *naf != Naf::Not,
                Literal::Atom(Naf::Not, atom) => !self.model.holds(atom, opposite, usize::MAX),
                Literal::Atom(Naf::NotNot, atom) => self.model.holds(atom, self.level, usize::MAX),
                Literal::Atom(Naf::Plain, atom) => self.model.holds(atom, self.level, self.before),
                Literal::Compare(relation, sides) => sides[0].satisfies(*relation, &sides[1]),
                Literal::Within(terms) => {
                    matches!(**terms, [Term::Number(n), Term::Number(low), Term::Number(high)] if (low..=high).contains(&n))
                }
                Literal::Absent(_) | Literal::Call(_) | Literal::Unreadable => false,
            })
    }
}
