//! A rule with one head atom at most, no pools, and numbered variables.

use std::fmt;

use super::{Constants, Key, Layer, Name, Predicate, Term, Variable};
use crate::syntax::ast::{Naf, Relation};

#[derive(
    Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Atom {
    pub predicate: Predicate,
    pub arguments: Box<[Term]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Literal {
    Atom(Naf, Atom),
    Compare(Relation, Box<[Term; 2]>),
    /// A number, and the two bounds that it lies within.
    Within(Box<[Term; 3]>),
    /// `not p(_)`, a conditional literal, or a negated chain of comparisons.
    Absent(Box<Absent>),
    /// An `@` call gives the atom's last argument for the others. Nothing else is known of it.
    Call(Atom),
    /// A theory atom: it may hold or fail.
    Unreadable,
}

/// Holds when no values of `locals` satisfy all of `literals`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Absent {
    pub locals: Vec<Variable>,
    pub literals: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Derived(Atom),
    /// An element of a choice or a disjunction, whose condition is in the body. A disjunction
    /// gives it only where its `rivals` are false.
    Chosen {
        atom: Atom,
        rivals: Vec<Atom>,
    },
    /// A constraint, or a bound of a choice.
    False,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub head: Head,
    pub body: Vec<Literal>,
    /// Each variable's name; empty for one that the rule's text cannot refer to.
    pub names: Vec<Name>,
    /// The atoms inside its aggregates, which the body does not show.
    pub aggregated: Vec<Atom>,
}

impl Atom {
    /// The predicate's atom over distinct variables.
    pub fn general(predicate: Predicate, arity: usize) -> Self {
        Self { predicate, arguments: (0..arity as u32).map(Variable).map(Term::Variable).collect() }
    }

    pub fn key(&self) -> Key {
        self.predicate.key
    }

    pub fn with_key(&self, key: Key) -> Self {
        Self { predicate: self.predicate.with_key(key), arguments: self.arguments.clone() }
    }

    pub fn in_layer(&self, layer: Layer) -> Self {
        self.with_key(self.key().in_layer(layer))
    }

    pub fn opposite(&self) -> Self {
        self.with_key(self.key().opposite())
    }

    /// Whether it is that of a [`Literal::Call`].
    pub fn is_call(&self) -> bool {
        self.predicate.name.starts_with('@')
    }

    pub fn is_ground(&self) -> bool {
        self.arguments.iter().all(Term::is_value)
    }

    /// Whether the arguments may be equal, whatever the predicates.
    pub fn may_meet(&self, other: &Self) -> bool {
        self.arguments.iter().zip(&other.arguments).all(|(a, b)| a.may_equal(b))
    }

    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        let arguments = self.arguments.iter().map(|term| term.rewrite(replace)).collect();
        Self { predicate: self.predicate.clone(), arguments }
    }

    pub fn shifted(&self, base: u32) -> Self {
        self.rewrite(&mut shift(base))
    }

    /// With these values for the constants that were left open.
    pub fn with_defaults(&self, defaults: &Constants) -> Self {
        self.rewrite(&mut |term| {
            if let Term::Setting(name) = term { defaults.get(name).cloned() } else { None }
        })
    }

    /// The comparisons under which both atoms have the same arguments.
    pub fn equations<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Literal> + 'a {
        let pairs = self.arguments.iter().zip(&other.arguments);
        pairs.map(|(a, b)| Literal::compare(a.clone(), Relation::Equal, b.clone()))
    }

    /// As a report lists facts: in order, with `-p` beside `p`.
    pub fn texts(atoms: impl Iterator<Item = Self>) -> Vec<String> {
        let mut texts: Vec<String> = atoms.map(|atom| atom.to_string()).collect();
        texts.sort_by(|a, b| (a.trim_start_matches('-'), b).cmp(&(b.trim_start_matches('-'), a)));
        texts.dedup();
        texts
    }

    pub fn text(&self, names: &[Name]) -> String {
        let arguments: Vec<String> =
            self.arguments.iter().map(|term| term.named(names).to_string()).collect();
        if arguments.is_empty() {
            self.predicate.to_string()
        } else {
            format!("{}({})", self.predicate, arguments.join(","))
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(&[]))
    }
}

fn shift(base: u32) -> impl FnMut(&Term) -> Option<Term> {
    move |term| match term {
        Term::Variable(variable) => Some(Term::Variable(Variable(variable.0 + base))),
        _ => None,
    }
}

impl Literal {
    pub fn positive(atom: Atom) -> Self {
        Self::Atom(Naf::Plain, atom)
    }

    pub fn compare(left: Term, relation: Relation, right: Term) -> Self {
        Self::Compare(relation, Box::new([left, right]))
    }

    pub fn absent(locals: Vec<Variable>, literals: Vec<Self>) -> Self {
        Self::Absent(Box::new(Absent { locals, literals }))
    }

    /// Its own terms, without those of literals inside it.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Atom(_, atom) | Self::Call(atom) => &atom.arguments,
            Self::Compare(_, sides) => &**sides,
            Self::Within(terms) => &**terms,
            Self::Absent(_) | Self::Unreadable => &[],
        }
    }

    /// Visits this literal and those inside it.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let Self::Absent(absent) = self {
            absent.literals.iter().for_each(|literal| literal.visit(visit));
        }
    }

    pub fn visit_terms(&self, visit: &mut impl FnMut(&Term)) {
        self.visit(&mut |literal| literal.terms().iter().for_each(|term| term.visit(visit)));
    }

    /// Whether the test holds for a variable that is not local to the literal.
    pub fn any_variable(&self, test: &mut dyn FnMut(Variable) -> bool) -> bool {
        if let Self::Absent(absent) = self {
            let mut outer = |variable| !absent.locals.contains(&variable) && test(variable);
            return absent.literals.iter().any(|literal| literal.any_variable(&mut outer));
        }
        let mut found = |term: &Term| matches!(term, Term::Variable(variable) if test(*variable));
        self.terms().iter().any(|term| term.any(&mut found))
    }

    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        self.any_variable(&mut |variable| {
            if !variables.contains(&variable) {
                variables.push(variable);
            }
            false
        });
        variables
    }

    /// Whether it holds a theory atom, an `@` call or an aggregate.
    pub fn is_opaque(&self) -> bool {
        let mut opaque = false;
        self.visit(&mut |literal| opaque |= matches!(literal, Self::Call(_) | Self::Unreadable));
        self.visit_terms(&mut |term| opaque |= matches!(term, Term::Aggregate(..)));
        opaque
    }

    /// Rewrites its terms. A local variable that becomes another variable stays local.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        match self {
            Self::Atom(naf, atom) => Self::Atom(*naf, atom.rewrite(replace)),
            Self::Compare(relation, sides) => Self::Compare(
                *relation,
                Box::new(sides.each_ref().map(|term| term.rewrite(replace))),
            ),
            Self::Within(terms) => {
                Self::Within(Box::new(terms.each_ref().map(|term| term.rewrite(replace))))
            }
            Self::Absent(absent) => {
                let renamed =
                    absent.locals.iter().map(|&local| match replace(&Term::Variable(local)) {
                        Some(Term::Variable(other)) => other,
                        _ => local,
                    });
                let locals = renamed.collect();
                Self::absent(
                    locals,
                    absent.literals.iter().map(|literal| literal.rewrite(replace)).collect(),
                )
            }
            Self::Call(atom) => Self::Call(atom.rewrite(replace)),
            Self::Unreadable => Self::Unreadable,
        }
    }

    /// Renames it apart from a clause with `base` variables.
    pub fn shifted(&self, base: u32) -> Self {
        self.rewrite(&mut shift(base))
    }

    pub fn map_keys(&self, map: &impl Fn(Key) -> Key) -> Self {
        match self {
            Self::Atom(naf, atom) => Self::Atom(*naf, atom.with_key(map(atom.key()))),
            Self::Absent(absent) => Self::absent(
                absent.locals.clone(),
                absent.literals.iter().map(|literal| literal.map_keys(map)).collect(),
            ),
            _ => self.rewrite(&mut |term| match term {
                Term::Aggregate(of, globals) => {
                    Some(Term::Aggregate(of.map_keys(map), globals.clone()))
                }
                _ => None,
            }),
        }
    }

    /// The literal that holds where this one fails, given that its terms are defined.
    pub fn negated(&self) -> Self {
        match self {
            Self::Atom(Naf::Not, atom) => Self::Atom(Naf::Plain, atom.clone()),
            Self::Atom(_, atom) => Self::Atom(Naf::Not, atom.clone()),
            Self::Compare(relation, sides) => Self::Compare(relation.negated(), sides.clone()),
            _ => Self::absent(Vec::new(), vec![self.clone()]),
        }
    }

    /// The literal as clingo text. A variable with no name is `_`.
    pub fn text(&self, names: &[Name]) -> String {
        match self {
            Self::Atom(Naf::Plain, atom) => atom.text(names),
            Self::Atom(Naf::Not, atom) => format!("not {}", atom.text(names)),
            Self::Atom(Naf::NotNot, atom) => format!("not not {}", atom.text(names)),
            Self::Compare(relation, sides) => {
                format!("{} {} {}", sides[0].named(names), relation.symbol(), sides[1].named(names))
            }
            Self::Within(terms) => {
                format!(
                    "{} = {}..{}",
                    terms[0].named(names),
                    terms[1].named(names),
                    terms[2].named(names)
                )
            }
            Self::Absent(absent) => {
                let texts: Vec<String> =
                    absent.literals.iter().map(|literal| literal.text(names)).collect();
                match &*texts {
                    [only] => format!("not {only}"),
                    _ => format!("not ({})", texts.join(", ")),
                }
            }
            Self::Call(_) | Self::Unreadable => "...".to_owned(),
        }
    }
}

impl Clause {
    pub fn new(head: Head, body: Vec<Literal>, names: Vec<Name>) -> Self {
        Self { head, body, names, aggregated: Vec::new() }
    }

    pub fn head_atom(&self) -> Option<&Atom> {
        match &self.head {
            Head::Derived(atom) | Head::Chosen { atom, .. } => Some(atom),
            Head::False => None,
        }
    }

    pub fn width(&self) -> u32 {
        self.names.len() as u32
    }

    /// Whether it has no variables but local ones.
    pub fn is_closed(&self) -> bool {
        self.names.is_empty()
            || self.head_atom().is_none_or(Atom::is_ground)
                && !self.body.iter().any(|literal| literal.any_variable(&mut |_| true))
    }

    /// The atom that it states outright, if it is a fact without variables.
    pub fn as_fact(&self) -> Option<&Atom> {
        match &self.head {
            Head::Derived(atom) if self.body.is_empty() && atom.is_ground() => Some(atom),
            _ => None,
        }
    }

    pub fn visit_terms(&self, visit: &mut impl FnMut(&Term)) {
        self.body.iter().for_each(|literal| literal.visit_terms(visit));
        let atoms = self.head_atom().into_iter().chain(&self.aggregated);
        atoms.flat_map(|atom| &atom.arguments).for_each(|term| term.visit(visit));
    }

    /// Every atom that its body reads, at any depth.
    pub fn reads(&self) -> Vec<&Atom> {
        let mut atoms: Vec<&Atom> = self.aggregated.iter().collect();
        for literal in &self.body {
            literal.visit(&mut |literal| {
                if let Literal::Atom(_, atom) = literal {
                    atoms.push(atom);
                }
            });
        }
        atoms
    }

    /// The same clause over other predicates. Its aggregates count other atoms then.
    pub fn map_keys(&self, map: &impl Fn(Key) -> Key) -> Self {
        let atom = |atom: &Atom| atom.with_key(map(atom.key()));
        let head = match &self.head {
            Head::Derived(head) => Head::Derived(atom(head)),
            Head::Chosen { atom: head, rivals } => {
                Head::Chosen { atom: atom(head), rivals: rivals.iter().map(atom).collect() }
            }
            Head::False => Head::False,
        };
        Self {
            head,
            body: self.body.iter().map(|literal| literal.map_keys(map)).collect(),
            names: self.names.clone(),
            aggregated: self.aggregated.iter().map(atom).collect(),
        }
    }
}
