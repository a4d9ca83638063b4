//! What a file holds, as far as that tells how it is used.

use std::collections::BTreeSet;

use super::variants::Fingerprint;
use crate::program::config::Signature;
use crate::program::{RelPath, Version};
use crate::syntax;
use crate::syntax::ast::{
    Aggregate, Atom, BodyLiteral, Head, Literal, LiteralKind, Rule, Sign, StatementKind,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Predicate<'a> {
    sign: Sign,
    name: &'a str,
    arity: usize,
}

pub(super) type Predicates<'a> = BTreeSet<Predicate<'a>>;

pub(super) fn oppose(a: &Predicates<'_>, b: &Predicates<'_>) -> bool {
    a.iter().any(|predicate| b.contains(&predicate.opposite()))
}

impl Predicate<'_> {
    pub fn opposite(self) -> Self {
        Self { sign: self.sign.opposite(), ..self }
    }

    pub fn signature(self) -> Signature {
        Signature { sign: self.sign, name: self.name.into(), arity: self.arity as u32 }
    }
}

/// The predicates and constants are those of the file together with what it includes.
#[derive(Default)]
pub(super) struct Profile<'a> {
    pub path: RelPath,
    pub is_sample: bool,
    /// What it includes, directly or not.
    pub includes: BTreeSet<RelPath>,
    pub fingerprint: Fingerprint,
    /// In any head.
    pub defines: Predicates<'a>,
    /// In the head of a rule that is not a fact.
    pub derives: Predicates<'a>,
    pub reads: Predicates<'a>,
    /// Only the file's own.
    pub constants: BTreeSet<&'a str>,
    /// Whether a script of its own drives clingo.
    pub has_main: bool,
    /// Whether a head is a choice, a disjunction or a theory atom.
    guesses: bool,
    /// Whether a constraint has room for two literals.
    forbids_pairs: bool,
    /// Whether clingo refuses a rule for a variable that nothing binds.
    pub is_unsafe: bool,
}

impl<'a> Profile<'a> {
    pub fn of(version: &'a Version, index: usize) -> Self {
        let member = &version.members[index];
        let mut profile = Self {
            path: member.path.clone(),
            fingerprint: Fingerprint::of(member.file.text.as_str(), usize::MAX),
            ..Self::default()
        };
        let mut pending = vec![member];
        while let Some(next) = pending.pop() {
            for statement in syntax::statements(next.file.text.as_str()).flatten() {
                match &statement.kind {
                    StatementKind::Rule(rule) => profile.add_rule(rule),
                    StatementKind::External(atom) => profile.defines.extend(predicates(atom)),
                    StatementKind::Const { name, .. } if next.path == member.path => {
                        profile.constants.insert(name);
                    }
                    StatementKind::Inert if next.path == member.path => {
                        profile.has_main |= is_main_script(next.file.slice(statement.span));
                    }
                    _ => {}
                }
            }
            let included = next.includes.iter().flatten().map(|&index| &version.members[index]);
            pending.extend(included.filter(|other| {
                other.path != member.path && profile.includes.insert(other.path.clone())
            }));
        }
        // Directives, such as the `#const` of an instance, make no rule base of it.
        profile.is_sample = profile.derives.is_empty() && profile.reads.is_empty();
        profile
    }

    /// Whether it has rules, and all that they read.
    pub fn stands_alone(&self) -> bool {
        !self.is_data() && self.reads.is_subset(&self.defines)
    }

    /// Whether it only states things, be it as rules such as `at(T) :- T = 0.`
    pub fn is_data(&self) -> bool {
        self.is_sample || self.reads.is_empty() && !self.guesses
    }

    /// Whether it gives something that `other` reads and lacks.
    pub fn supplies(&self, other: &Self) -> bool {
        other.reads.difference(&other.defines).any(|need| self.defines.contains(need))
    }

    pub fn opposes(&self, other: &Self) -> bool {
        oppose(&self.defines, &other.defines)
    }

    /// Whether it derives something that `other` reads and lacks.
    pub fn derives_for(&self, other: &Self) -> bool {
        other.reads.difference(&other.defines).any(|need| self.derives.contains(need))
    }

    /// Whether they derive opposites, of which neither has both.
    pub fn alone_opposes(&self, other: &Self) -> bool {
        let mut own = self.derives.difference(&other.derives).map(|own| own.opposite());
        own.any(|opposite| other.derives.contains(&opposite) && !self.derives.contains(&opposite))
    }

    /// Every conflict needs a file of which this holds.
    pub fn denies(&self) -> bool {
        self.forbids_pairs || self.defines.iter().any(|predicate| predicate.sign == Sign::Negative)
    }

    fn add_rule(&mut self, rule: &Rule<'a>) {
        self.forbids_pairs |= matches!(rule.head, Head::Empty) && rule.body.len() > 1;
        self.guesses |= !matches!(rule.head, Head::Empty | Head::Literal(_));
        self.is_unsafe |= !syntax::unsafe_variables(rule).is_empty();
        let (mut heads, mut read) = (Vec::new(), Vec::new());
        match &rule.head {
            Head::Literal(literal) => heads.push(literal),
            Head::Disjunction(elements) => {
                heads.extend(elements.iter().map(|element| &element.literal));
                read.extend(elements.iter().flat_map(|element| &element.condition));
            }
            Head::Aggregate(aggregate) => {
                heads.extend(literals(aggregate));
                read.extend(conditions(aggregate));
            }
            Head::Empty | Head::Theory(_) => {}
        }
        for (literal, _) in &rule.body {
            match literal {
                BodyLiteral::Literal(literal) => read.push(literal),
                BodyLiteral::Conditional(part) => {
                    read.extend(part.condition.iter().chain([&part.literal]))
                }
                BodyLiteral::Aggregate(_, aggregate) => {
                    read.extend(literals(aggregate).chain(conditions(aggregate)))
                }
                BodyLiteral::Theory(..) => {}
            }
        }
        let heads: Vec<_> = atoms(heads).flat_map(predicates).collect();
        if !(rule.body.is_empty() && matches!(rule.head, Head::Literal(_))) {
            self.derives.extend(&heads);
        }
        self.defines.extend(heads);
        self.reads.extend(atoms(read).flat_map(predicates));
    }
}

fn is_main_script(statement: &str) -> bool {
    statement.starts_with("#script")
        && ["def main(", "function main("].iter().any(|start| statement.contains(start))
}

fn literals<'t, 'a>(aggregate: &'t Aggregate<'a>) -> impl Iterator<Item = &'t Literal<'a>> {
    aggregate.elements.iter().flat_map(|element| &element.literal)
}

fn conditions<'t, 'a>(aggregate: &'t Aggregate<'a>) -> impl Iterator<Item = &'t Literal<'a>> {
    aggregate.elements.iter().flat_map(|element| &element.condition)
}

fn atoms<'t, 'a>(literals: Vec<&'t Literal<'a>>) -> impl Iterator<Item = &'t Atom<'a>> {
    literals.into_iter().filter_map(|literal| match &literal.kind {
        LiteralKind::Atom(atom) => Some(atom),
        LiteralKind::Comparison(..) | LiteralKind::Boolean(_) => None,
    })
}

fn predicates<'a>(atom: &Atom<'a>) -> impl Iterator<Item = Predicate<'a>> {
    let arities = atom.arguments.alternatives().iter().map(Vec::len);
    arities.map(|arity| Predicate { sign: atom.sign, name: atom.name, arity })
}
