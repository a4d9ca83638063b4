//! What a file holds, as far as that tells how it is used.

use std::collections::BTreeSet;

use super::constants::{add_numbers, in_term};
use super::variants::Fingerprint;
use crate::program::config::Signature;
use crate::program::{RelPath, Version};
use crate::syntax;
use crate::syntax::ast::AggregateFunction::{Max, Min};
use crate::syntax::ast::{
    Aggregate, Atom, BodyLiteral, Head, Literal, LiteralKind, Naf, Rule, Sign, StatementKind,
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
    /// What a body reads outside `not`, or a choice is made among.
    requires: Predicates<'a>,
    /// Only the file's own.
    pub constants: BTreeSet<&'a str>,
    /// The constants that are defined, and the parameters of parts.
    pub settled: BTreeSet<&'a str>,
    /// The constants that rules calculate with.
    pub numbers: BTreeSet<&'a str>,
    pub own: Tally,
    /// Whether it has an `expect` comment.
    pub expects: bool,
    /// Whether a script of its own drives clingo.
    pub has_main: bool,
    /// Whether a head is a choice, a disjunction or a theory atom.
    pub guesses: bool,
    /// Whether a constraint has room for two literals.
    forbids_pairs: bool,
    /// Whether it has a constraint, or a `not`, which may close an odd loop.
    rejects: bool,
}

/// The rules and facts of the file itself.
#[derive(Default)]
pub(super) struct Tally {
    pub statements: usize,
    /// Those that derive something from what they read.
    deriving: usize,
    guesses: bool,
}

impl Tally {
    /// Beside its facts, an instance may have checks, a goal and a few rules that abbreviate.
    pub fn is_mostly_data(&self) -> bool {
        self.statements > 0 && !self.guesses && self.deriving * 3 <= self.statements
    }
}

impl<'a> Profile<'a> {
    pub fn of(version: &'a Version, index: usize) -> Self {
        let member = &version.members[index];
        let mut profile = Self {
            path: member.path.clone(),
            fingerprint: Fingerprint::of(member.file.text.as_str(), usize::MAX),
            expects: !member.file.marks.expected.is_empty(),
            ..Self::default()
        };
        let mut pending = vec![member];
        while let Some(next) = pending.pop() {
            for statement in syntax::statements(next.file.text.as_str()).flatten() {
                match &statement.kind {
                    StatementKind::Rule(rule) => profile.add_rule(rule, next.path == member.path),
                    StatementKind::External(atom) => profile.defines.extend(predicates(atom)),
                    StatementKind::Const { name, value, .. } => {
                        profile.constants.extend((next.path == member.path).then_some(name));
                        profile.settled.insert(name);
                        in_term(value, false, &mut profile.numbers);
                    }
                    StatementKind::Program { parameters, .. } => profile.settled.extend(parameters),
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

    /// Whether it has rules, and all that they cannot do without.
    pub fn stands_alone(&self) -> bool {
        let is_fed = !self.reads.is_disjoint(&self.defines) || self.reads.is_empty();
        !self.is_data() && is_fed && self.lacks(&self.defines).next().is_none()
    }

    /// What it requires, and is not given in either sign.
    pub fn lacks(&self, given: &Predicates<'a>) -> impl Iterator<Item = &Predicate<'a>> {
        self.requires.iter().filter(|own| !given.contains(own) && !given.contains(&own.opposite()))
    }

    /// Whether one of the two gives what the other lacks, or includes it.
    pub fn is_tied_to(&self, other: &Self) -> bool {
        let binds = |a: &Self, b: &Self| {
            a.supplies(b)
                || a.includes.contains(&b.path)
                || a.is_data() && !a.defines.is_disjoint(&b.reads)
        };
        binds(self, other) || binds(other, self)
    }

    pub fn opposes_one(&self, predicate: Predicate<'a>) -> bool {
        self.defines.contains(&predicate.opposite())
    }

    /// Whether some input can leave it without an answer set.
    pub fn can_fail(&self) -> bool {
        self.rejects || self.guesses || self.denies()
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

    fn add_rule(&mut self, rule: &Rule<'a>, is_own: bool) {
        self.forbids_pairs |= matches!(rule.head, Head::Empty) && rule.body.len() > 1;
        let guesses = !matches!(rule.head, Head::Empty | Head::Literal(_));
        let (mut heads, mut read, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        match &rule.head {
            Head::Literal(literal) => heads.push(literal),
            Head::Disjunction(elements) => {
                heads.extend(elements.iter().map(|element| &element.literal));
                read.extend(elements.iter().flat_map(|element| &element.condition));
            }
            Head::Aggregate(aggregate) => {
                bounds.extend(&aggregate.guards);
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
                    // The least and the greatest of some terms may be any term.
                    let is_number = !matches!(aggregate.function, Some(Min | Max));
                    bounds.extend(aggregate.guards.iter().filter(|_| is_number));
                    read.extend(literals(aggregate).chain(conditions(aggregate)))
                }
                BodyLiteral::Theory(..) => {}
            }
        }
        heads.iter().chain(&read).for_each(|literal| add_numbers(literal, &mut self.numbers));
        bounds.iter().for_each(|(_, bound)| in_term(bound, true, &mut self.numbers));
        let (required, denied): (Vec<&Literal<'a>>, Vec<_>) =
            read.iter().copied().partition(|literal| literal.naf == Naf::Plain);
        let heads: Vec<_> = atoms(heads).flat_map(predicates).collect();
        self.guesses |= guesses;
        self.rejects |= heads.is_empty() || !denied.is_empty();
        self.requires.extend(atoms(required).flat_map(predicates));
        if is_own {
            self.own.statements += 1;
            self.own.deriving +=
                usize::from(!heads.is_empty() && atoms(read.clone()).next().is_some());
            self.own.guesses |= guesses;
        }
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
