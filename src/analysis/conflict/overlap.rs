//! The paper's test: heads that unify, and no pair of preventing literals.

use super::{Pair, opposed_literals};
use crate::analysis::limits::{FEW_LITERALS, MAX_CLAUSE_PAIRS, MAX_OVERLAPS};
use crate::program::logic::{
    Absent, Atom, Clause, Key, Literal, Name, Substitution, Term, TheoryLiteral, is_possible,
};
use crate::program::{Program, RuleId};
use crate::syntax::ast::{Naf, Relation};

/// One way in which the two rules of a pair fire together, over one set of variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlap {
    /// Empty if it stands for the ways that were not looked for; see [`Overlap::is_remainder`].
    pub heads: Vec<Atom>,
    /// The first body, the second, and then what unification and the constraint add.
    pub literals: Vec<Literal>,
    /// Where each of the two bodies ends.
    pub ends: [usize; 2],
    pub names: Vec<Name>,
}

impl Overlap {
    /// Two clauses renamed apart. Their heads meet each other, or the literals of a constraint,
    /// by bindings of the variables from number `first_free` on, and by the equations left over.
    pub fn of(
        clauses: [&Clause; 2],
        constraint: Option<(&Clause, [usize; 2])>,
        first_free: u32,
    ) -> Option<(Self, Substitution, Vec<[Term; 2]>)> {
        let [one, other] = clauses;
        let heads = vec![one.head_atom()?.clone(), other.head_atom()?.shifted(one.width())];
        let mut literals = Vec::with_capacity(2 * (one.body.len() + other.body.len()));
        literals.extend_from_slice(&one.body);
        literals.extend(other.body.iter().map(|literal| literal.shifted(one.width())));
        let ends = [one.body.len(), literals.len()];
        let mut names = [&one.names[..], &other.names].concat();
        let mut targets = Vec::new();
        if let Some((constraint, places)) = constraint {
            for (at, literal) in constraint.body.iter().enumerate() {
                match (
                    places.iter().position(|place| *place == at),
                    literal.shifted(names.len() as u32),
                ) {
                    (Some(side), Literal::Atom(_, atom)) => targets.push((side, atom)),
                    (_, condition) => literals.push(condition),
                }
            }
            names.extend_from_slice(&constraint.names);
        }
        let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
        let mut unify = |left: &Atom, right: &Atom| {
            bindings.unify_arguments(left, right, &|variable| variable.0 >= first_free, &mut rest)
        };
        let unified = match constraint {
            None => unify(&heads[0], &heads[1]),
            Some(_) => targets.iter().all(|(side, atom)| unify(&heads[*side], atom)),
        };
        // A term that unification hides must still be defined.
        for term in heads
            .iter()
            .chain(targets.iter().map(|(_, atom)| atom))
            .flat_map(|atom| &atom.arguments)
        {
            if term.calculates() {
                rest.push([term.clone(), term.clone()]);
            }
        }
        unified.then_some((Self { heads, literals, ends, names }, bindings, rest))
    }

    fn unified(clauses: [&Clause; 2], constraint: Option<(&Clause, [usize; 2])>) -> Option<Self> {
        let (mut overlap, bindings, rest) = Self::of(clauses, constraint, 0)?;
        overlap.literals.extend(
            rest.into_iter().map(|[left, right]| Literal::compare(left, Relation::Equal, right)),
        );
        overlap.apply(&bindings);
        Some(overlap)
    }

    pub fn apply(&mut self, bindings: &Substitution) {
        self.heads.iter_mut().for_each(|head| bindings.update_terms(&mut head.arguments));
        self.literals.iter_mut().for_each(|literal| bindings.update(literal));
    }

    pub fn is_remainder(&self) -> bool {
        self.heads.is_empty()
    }

    pub fn body(&self, side: usize) -> &[Literal] {
        &self.literals[if side == 0 { 0 } else { self.ends[0] }..self.ends[side]]
    }
}

/// Calls `visit` for each way in which clauses of the two rules can face each other: directly,
/// or through a clause of the constraint, given with the place of each rule's literal in it.
/// Stops when `visit` answers false, or the trials run out, and then answers false.
pub(crate) fn encounters<'c>(
    program: &Program,
    sides: [&'c [Clause]; 2],
    constraint: Option<&'c [Clause]>,
    mut visit: impl FnMut([&'c Clause; 2], Option<(&'c Clause, [usize; 2])>) -> bool,
) -> bool {
    let heads =
        |side: usize| sides[side].iter().filter_map(|clause| Some((clause, clause.head_atom()?)));
    let fits = |head: &Atom, key: Key, other: &Atom| head.key() == key && head.may_meet(other);
    let Some(constraint) = constraint else {
        let mut pairs = heads(0).flat_map(|one| heads(1).map(move |other| (one, other)));
        let mut face = |(one, other): ((_, &Atom), (_, &Atom))| {
            !fits(one.1, other.1.key().opposite(), other.1) || visit([one.0, other.0], None)
        };
        return pairs.by_ref().take(MAX_CLAUSE_PAIRS).all(&mut face) && pairs.next().is_none();
    };
    let ways = constraint.iter().flat_map(|clause| {
        opposed_literals(program, clause).into_iter().map(move |way| (clause, way))
    });
    let mut trials = 0;
    ways.flat_map(|(clause, [k, l])| [(clause, [k, l]), (clause, [l, k])]).all(|(clause, way)| {
        let fitting = |side: usize| {
            heads(side).filter(move |(_, head)| fits(head, way[side].1.key(), way[side].1))
        };
        fitting(0).all(|(one, _)| {
            trials += sides[1].len();
            trials <= MAX_CLAUSE_PAIRS
                && fitting(1)
                    .all(|(other, _)| visit([one, other], Some((clause, way.map(|(at, _)| at)))))
        })
    })
}

/// The ways in which the pair conflicts; none if it does not.
pub(crate) fn overlaps(program: &Program, pair: Pair) -> Vec<Overlap> {
    let sides = pair.rules.map(|rule| program.glance(rule));
    overlaps_of(program, [&sides[0], &sides[1]], pair.constraint, |_| true)
}

/// The same for any clauses, where `L` prevents `-L` only if `consistent` admits that.
pub(crate) fn overlaps_of(
    program: &Program,
    sides: [&[Clause]; 2],
    constraint: Option<RuleId>,
    consistent: impl Fn(Key) -> bool,
) -> Vec<Overlap> {
    let constraint = constraint.map(|constraint| program.clauses(constraint));
    let mut overlaps = Vec::new();
    let mut tried = 0;
    let complete =
        encounters(program, sides, constraint.map(|clauses| &**clauses), |clauses, constraint| {
            let overlap = Overlap::unified(clauses, constraint);
            overlaps
                .extend(overlap.filter(|overlap| !contradictory(&overlap.literals, &consistent)));
            tried += 1;
            overlaps.len() < MAX_OVERLAPS && tried < MAX_CLAUSE_PAIRS / 100
        });
    if !complete {
        overlaps.push(Overlap::default());
    }
    overlaps
}

/// Whether the literals hold together in no instance: by `L` with `not L`, by `L` with `-L`
/// where `consistent` admits that, or by their comparisons.
pub(crate) fn contradictory(literals: &[Literal], consistent: impl Fn(Key) -> bool) -> bool {
    let mut claims = Vec::new();
    let mut calculates = false;
    // In a long body, an atom meets only the literals about its predicate.
    let mut sorted: Vec<(Key, &Literal)> = Vec::new();
    if literals.len() > FEW_LITERALS {
        sorted.extend(literals.iter().filter_map(|literal| Some((subject(literal)?, literal))));
        sorted.sort_by_key(|(key, _)| *key);
    }
    for literal in literals {
        let own = TheoryLiteral::of(literal);
        calculates |= !own.is_empty();
        claims.extend(own);
        let Literal::Atom(naf, atom) = literal else { continue };
        for term in atom.arguments.iter().filter(|term| term.calculates()) {
            claims.push(TheoryLiteral::Defined(term.clone()));
            calculates = true;
        }
        if *naf == Naf::Not {
            continue;
        }
        let key = atom.key().unsigned();
        let related = sorted[sorted.partition_point(|(other, _)| *other < key)..]
            .iter()
            .take_while(|(other, _)| *other == key);
        let all = if literals.len() > FEW_LITERALS { &[] } else { literals };
        for other in related.map(|(_, literal)| *literal).chain(all) {
            let excluded = match other {
                Literal::Atom(Naf::Not, other) if other.key() == atom.key() => other,
                Literal::Atom(Naf::Plain, other)
                    if other.key() == atom.key().opposite()
                        && *naf == Naf::Plain
                        && consistent(atom.key()) =>
                {
                    other
                }
                Literal::Absent(absent) => {
                    claims.extend(escapes(absent, atom));
                    continue;
                }
                _ => continue,
            };
            if excluded.arguments == atom.arguments {
                return true;
            }
            claims.push(TheoryLiteral::differ(&atom.arguments, &excluded.arguments));
        }
    }
    let certain = |claim: &TheoryLiteral| matches!(claim, TheoryLiteral::Differ(pairs) if pairs.iter().all(|[a, b]| a == b));
    claims.iter().any(certain) || calculates && !is_possible(&claims)
}

/// The unsigned predicate of an atom, or of the one atom that is to be absent.
fn subject(literal: &Literal) -> Option<Key> {
    match literal {
        Literal::Atom(_, atom) => Some(atom.key().unsigned()),
        Literal::Absent(absent) => absent.literals.first().and_then(subject),
        _ => None,
    }
}

/// What must hold for `atom` not to be an instance of `not p(X,_)`.
fn escapes(absent: &Absent, atom: &Atom) -> Option<TheoryLiteral> {
    let [Literal::Atom(Naf::Plain, pattern)] = &*absent.literals else { return None };
    let (mut bindings, mut rest) = (Substitution::default(), Vec::new());
    let local = |variable| absent.locals.contains(&variable);
    let matches =
        pattern.key() == atom.key() && bindings.unify_arguments(atom, pattern, &local, &mut rest);
    let all_bound = absent.locals.iter().all(|local| bindings.get(*local).is_some());
    (matches && all_bound).then(|| {
        TheoryLiteral::Differ(
            rest.iter().map(|pair| pair.each_ref().map(|term| bindings.term(term))).collect(),
        )
    })
}
