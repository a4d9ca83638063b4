//! The atoms that may turn on a script, a theory or a statement with a syntax error.
//!
//! They are told apart by the heads of their rules, so one call that labels `holds(score(P),T)`
//! leaves the other fluents closed.

use rustc_hash::FxHashMap;

use crate::program::logic::{Atom, Key, Literal, Term, Variable};
use crate::prover::Rule;
use crate::syntax::ast::Naf;

/// An atom in a body.
pub(super) struct Read {
    pub atom: Atom,
    /// Whether it stands as a positive literal, outside any aggregate or condition.
    pub is_positive: bool,
}

/// All that the statement of this clause reads.
pub(super) fn reads(rule: &Rule) -> impl Iterator<Item = Read> {
    rule.statement().iter().flat_map(|clause| {
        let aggregated =
            clause.aggregated.iter().map(|atom| Read { atom: atom.clone(), is_positive: false });
        aggregated.chain(clause.body.iter().flat_map(literal_reads))
    })
}

pub(super) fn literal_reads(literal: &Literal) -> impl Iterator<Item = Read> {
    let is_positive = matches!(literal, Literal::Atom(Naf::Plain, _));
    super::atoms_in(literal).into_iter().map(move |atom| Read { atom, is_positive })
}

/// Patterns, by predicate. An atom is open if it may be an instance of one.
#[derive(Clone, Default)]
pub(super) struct OpenAtoms(FxHashMap<Key, Vec<Atom>>);

impl OpenAtoms {
    /// The `sources`, and the heads of those rules that depend on one.
    pub fn above<'r>(mut sources: Vec<Atom>, rules: impl Iterator<Item = &'r Rule>) -> Self {
        let mut readers: FxHashMap<Key, Vec<(Atom, &Atom)>> = FxHashMap::default();
        for rule in rules.filter(|_| !sources.is_empty()) {
            let Some(head) = rule.clause().head_atom() else { continue };
            for Read { atom, .. } in reads(rule) {
                readers.entry(atom.key()).or_default().push((atom, head));
            }
        }
        let mut open = Self::default();
        while let Some(pattern) = sources.pop() {
            let known = open.0.entry(pattern.key()).or_default();
            if known.contains(&pattern) {
                continue;
            }
            if let Some(readers) = readers.get_mut(&pattern.key()) {
                let reached = readers.extract_if(.., |(read, _)| read.may_meet(&pattern));
                sources.extend(reached.map(|(_, head)| head.clone()));
            }
            known.push(pattern);
        }
        open
    }

    pub fn may_hold(&self, atom: &Atom) -> bool {
        self.0.get(&atom.key()).is_some_and(|open| open.iter().any(|own| own.may_meet(atom)))
    }

    pub fn bear_on(&self, mut reads: impl Iterator<Item = Read>) -> bool {
        !self.0.is_empty() && reads.any(|read| self.may_hold(&read.atom))
    }

    /// Whether more of them could undo what these literals say.
    pub fn may_undo(&self, reads: impl Iterator<Item = Read>) -> bool {
        self.bear_on(reads.filter(|read| !read.is_positive))
    }

    /// The body without the literals that are open, or that only those make safe. It holds wherever
    /// the whole may. The `outer` variables are bound elsewhere.
    pub fn closed_part(&self, body: &[Literal], outer: &[Variable]) -> Vec<Literal> {
        let is_closed = |own: &&Literal| !own.is_opaque() && !self.bear_on(literal_reads(own));
        let mut body: Vec<Literal> = body.iter().filter(is_closed).cloned().collect();
        // An atom that is dropped binds nothing either.
        loop {
            let (size, mut bound) = (body.len(), outer.to_vec());
            positive_arguments(&body).for_each(|term| bind(term, &mut bound));
            body.retain(|literal| !literal.any_variable(&mut |own| !bound.contains(&own)));
            if body.len() == size {
                return body;
            }
        }
    }

    /// A literal that implies this one: an absence is sure if its closed part is absent.
    pub fn strengthened(&self, literal: &Literal) -> Literal {
        match literal {
            Literal::Absent(absent) if self.bear_on(literal_reads(literal)) => {
                let closed = self.closed_part(&absent.literals, &literal.variables());
                let mut locals = absent.locals.clone();
                locals.retain(|local| closed.iter().any(|own| own.variables().contains(local)));
                Literal::absent(locals, closed)
            }
            _ => literal.clone(),
        }
    }
}

fn positive_arguments(body: &[Literal]) -> impl Iterator<Item = &Term> {
    let positive = body.iter().filter(|literal| matches!(literal, Literal::Atom(Naf::Plain, _)));
    positive.flat_map(Literal::terms)
}

/// Adds the variables that clingo can read off the term's value.
fn bind(term: &Term, bound: &mut Vec<Variable>) {
    match term.as_offset().map_or(term, |(base, _)| base) {
        Term::Variable(variable) => bound.push(*variable),
        Term::Function(_, _, arguments) => arguments.iter().for_each(|own| bind(own, bound)),
        _ => {}
    }
}
