//! An adversary's body in the yielding rule's own variables, and the ways to contradict it.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::yielder::{Yielder, symbolic};
use super::{RuleConflicts, aggregate, printing};
use crate::analysis::conflict::{Overlap, contradictory, encounters};
use crate::program::logic::{Atom, Clause, Layer, Literal, Substitution, Term, Variable};
use crate::syntax::ast::{Naf, Relation};

/// Literals that a proposal may add, as they are written and as the analysis reads them.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub texts: Vec<String>,
    pub literals: Vec<Literal>,
    /// The same for two ways to write one thing.
    pub form: Vec<Literal>,
    /// What it is about. An extension holds one literal about each atom.
    pub subject: String,
    /// Whether it is `-y` where `not y` would do, which asks more of the data.
    pub demanding: bool,
}

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        self.form == other.form
    }
}

/// Literals of an adversary that share variables of its own, or else one literal.
pub(super) struct Factor {
    pub literals: Vec<Literal>,
    /// Holds exactly where the factor does not.
    pub denial: Condition,
}

pub(super) struct Adversary {
    /// They hold exactly when it fires against the rule; `None` if the rule's text has no names for
    /// what they speak of.
    pub conditions: Option<Vec<Literal>>,
    /// Those of each factor, in normal form.
    forms: Vec<Vec<Literal>>,
    /// Together they hold exactly when it fires against the rule; `None` if that cannot be written.
    pub factors: Option<Vec<Factor>>,
    /// The paper's conflict-preventing literals, about atoms that the rule does not have.
    pub preventers: Vec<Condition>,
    /// `not <its head>`
    pub deference: Option<Condition>,
}

/// Those of all the programs that load the rule.
pub(super) struct Adversaries {
    pub all: Vec<Adversary>,
    /// For each program, whether one of its own fires wherever any does.
    pub complete: Vec<bool>,
}

impl Adversary {
    /// Whether the other fires wherever this one does.
    pub fn implies(&self, other: &Self) -> bool {
        self.conditions.is_some()
            && other.conditions.is_some()
            && other.forms.iter().all(|factor| self.forms.contains(factor))
    }
}

impl Adversaries {
    pub fn of(disputes: &[RuleConflicts<'_>], yielder: &mut Yielder<'_>) -> Self {
        let own: Vec<Vec<Adversary>> = disputes.iter().map(|one| of(one, yielder)).collect();
        let mut seen = FxHashSet::default();
        let mut is_news = |adversary: &Adversary| {
            let deference = adversary.deference.as_ref().map(|own| own.texts.clone());
            adversary.conditions.clone().is_none_or(|own| seen.insert((own, deference)))
        };
        let news: Vec<bool> = own.iter().flatten().map(&mut is_news).collect();
        let distinct = || own.iter().flatten().zip(&news).filter(|(_, is_news)| **is_news);
        let is_complete = |some: &Vec<Adversary>| {
            own.len() == 1 || distinct().all(|(any, _)| some.iter().any(|one| any.implies(one)))
        };
        let complete = own.iter().map(is_complete).collect();
        let all = own.into_iter().flatten().zip(news).filter(|(_, is_news)| *is_news);
        Self { all: all.map(|(adversary, _)| adversary).collect(), complete }
    }
}

/// One for each way in which a clause of the rule meets one of an adversary.
fn of(dispute: &RuleConflicts<'_>, yielder: &mut Yielder<'_>) -> Vec<Adversary> {
    let (program, own) = (dispute.program, yielder.clauses.clone());
    let mut adversaries = Vec::new();
    for pair in &dispute.pairs {
        let other = symbolic(program, pair.adversary(dispute.rule));
        let constraint = pair.constraint.map(|constraint| symbolic(program, constraint));
        encounters(program, [&own, &other], constraint.as_deref(), |clauses, constraint| {
            aggregate::learn(yielder, program, pair.adversary(dispute.rule), clauses[1]);
            if let Some((rule, (clause, _))) = pair.constraint.zip(constraint) {
                aggregate::learn(yielder, program, rule, clause);
            }
            if let Some((overlap, unifier)) = meet(clauses, constraint, yielder) {
                let head = overlap.heads[1].clone();
                let mut adversary = translate(overlap, unifier, yielder);
                adversary.deference = match constraint {
                    None => absence(clauses[0].head_atom().map(Atom::opposite), yielder),
                    Some(_) if is_plain(&head, yielder.width) => absence(Some(head), yielder),
                    Some(constraint) => deference_through(constraint, clauses[0], yielder),
                };
                adversaries.push(adversary);
            }
            true
        });
    }
    for &rule in &dispute.core {
        symbolic(program, rule)
            .iter()
            .for_each(|own| aggregate::learn(yielder, program, rule, own));
    }
    encounters(program, [&own, &dispute.barriers], None, |clauses, _| {
        if let Some((overlap, unifier)) = meet(clauses, None, yielder) {
            adversaries.push(translate(overlap, unifier, yielder));
        }
        true
    });
    adversaries
}

/// Their overlap in the rule's own variables, and how many equations unification left at its end.
fn meet(
    clauses: [&Clause; 2],
    constraint: Option<(&Clause, [usize; 2])>,
    yielder: &mut Yielder<'_>,
) -> Option<(Overlap, usize)> {
    let width = yielder.width;
    let (mut overlap, mut bindings, mut rest) = Overlap::of(clauses, constraint, width)?;
    bindings.solve_offsets(&|variable| variable.0 >= width, &mut rest);
    overlap.apply(&bindings);
    inline_aggregates(&mut overlap, &mut bindings, width);
    let unifier = rest.len();
    let equation = |[left, right]: [Term; 2]| Literal::compare(left, Relation::Equal, right);
    overlap.literals.extend(rest.into_iter().map(equation));
    overlap.apply(&bindings);
    let resolved: Vec<Literal> =
        overlap.literals.iter().map(|literal| yielder.resolved(literal)).collect();
    if contradictory(&resolved, |_| true) {
        return None;
    }
    rename(&mut overlap, yielder);
    let mut gathered = |term: &Term| yielder.gathered(term);
    for literal in &mut overlap.literals[overlap.ends[0]..] {
        *literal = literal.rewrite(&mut gathered);
    }
    Some((overlap, unifier))
}

/// Whether it has only the rule's variables, and is defined for any values of them.
fn is_plain(atom: &Atom, width: u32) -> bool {
    !atom.arguments.iter().any(Term::calculates)
        && locals(&[Literal::positive(atom.clone())], width).is_empty()
}

fn absence(atom: Option<Atom>, yielder: &Yielder<'_>) -> Option<Condition> {
    Condition::of(vec![Literal::Atom(Naf::Not, atom?)], yielder)
}

/// Denies the constraint's other literal, with the conditions that share its variables: the rule
/// for `p(X)` defers through `:- p(X), q(Y), near(X,Y).` by `not near(X,Y) : q(Y)`.
fn deference_through(
    (constraint, [own, other]): (&Clause, [usize; 2]),
    rule: &Clause,
    yielder: &mut Yielder<'_>,
) -> Option<Condition> {
    let mut constraint = constraint.clone();
    // With no rule facing it, the other literal is the first of the conditions.
    let (faced, other) = (constraint.body.get(own)?.clone(), constraint.body.get(other)?.clone());
    constraint.body.retain(|literal| *literal != faced && *literal != other);
    constraint.body.splice(..0, [faced, other]);
    let nobody = Clause::new(rule.head.clone(), Vec::new(), rule.names.clone());
    let (overlap, _) = meet([rule, &nobody], Some((&constraint, [0, usize::MAX])), yielder)?;
    let conditions = &overlap.literals[overlap.ends[0]..];
    let groups = groups(conditions.iter().cloned(), yielder.width);
    denial(
        groups
            .iter()
            .find(|group| conditions.first().is_some_and(|other| group.contains(other)))?,
        yielder,
    )
}

/// Reads `N = #count {...}, N > 2` as `#count {...} > 2`, where `N` is the adversary's own.
fn inline_aggregates(overlap: &mut Overlap, bindings: &mut Substitution, width: u32) {
    let theirs = overlap.literals.split_off(overlap.ends[0]);
    let mut binds = |literal: &Literal| match (literal, literal.terms()) {
        (
            Literal::Compare(Relation::Equal, _),
            [value @ Term::Aggregate(..), Term::Variable(own)],
        ) => own.0 >= width && bindings.get(*own).is_none() && bindings.bind(*own, value.clone()),
        _ => false,
    };
    overlap.literals.extend(theirs.into_iter().filter(|literal| !binds(literal)));
}

/// `X = 1..3` is two comparisons, which are easier to deny.
fn bounds(literal: Literal, width: u32) -> Vec<Literal> {
    let is_number = |term: &Term| matches!(term, Term::Number(_) | Term::Setting(_));
    match (&literal, literal.terms()) {
        (Literal::Within(_), [value, low, high])
            if is_number(low)
                && is_number(high)
                && locals(std::slice::from_ref(&literal), width).is_empty() =>
        {
            vec![
                Literal::compare(value.clone(), Relation::GreaterEqual, low.clone()),
                Literal::compare(value.clone(), Relation::LessEqual, high.clone()),
            ]
        }
        _ => vec![literal],
    }
}

/// Whether the literal is like `T <= now`, where `now` is a parameter of the adversary's part that
/// stands nowhere else. Steps have no end, so that always comes to hold.
fn only_bounds_parameter(literal: &Literal, body: &[Literal], width: u32) -> bool {
    let is_idle = |side: &Term| {
        let &Term::Variable(parameter) = side else { return false };
        let (mut in_parts, mut elsewhere) = (0, 0);
        for other in body {
            let is_part =
                matches!(other, Literal::Atom(_, atom) if atom.key().layer() == Layer::Part);
            let count = if is_part { &mut in_parts } else { &mut elsewhere };
            other.visit_terms(&mut |term| *count += usize::from(term == side));
        }
        parameter.0 >= width && in_parts > 0 && elsewhere == 1
    };
    let Literal::Compare(relation, sides) = literal else { return false };
    let upper = match relation {
        Relation::Less | Relation::LessEqual => &sides[1..],
        Relation::Greater | Relation::GreaterEqual => &sides[..1],
        Relation::Equal | Relation::NotEqual => &sides[..],
    };
    !literal.is_opaque() && !sides.iter().any(Term::calculates) && upper.iter().any(is_idle)
}

/// The overlap's last `unifier` literals are the equations that unification left.
fn translate(overlap: Overlap, unifier: usize, yielder: &mut Yielder<'_>) -> Adversary {
    let (own_head, first_equation) = (overlap.heads[0].clone(), overlap.literals.len() - unifier);
    let theirs = &overlap.literals[overlap.ends[0]..];
    let is_news = |literal: &Literal| match literal {
        Literal::Atom(_, atom) if atom.key().layer() == Layer::Part => false,
        Literal::Atom(Naf::Plain | Naf::NotNot, atom) if *atom == own_head => false,
        _ => {
            !yielder.body.contains(literal)
                && !only_bounds_parameter(literal, theirs, yielder.width)
        }
    };
    let literals: Vec<(usize, Literal)> = overlap
        .literals
        .iter()
        .cloned()
        .enumerate()
        .skip(overlap.ends[0])
        .filter(|(_, literal)| is_news(literal))
        .flat_map(|(at, literal)| {
            bounds(literal, yielder.width).into_iter().map(move |bound| (at, bound))
        })
        .collect();
    let own_atoms: Vec<&Atom> = overlap
        .body(0)
        .iter()
        .filter_map(|literal| if let Literal::Atom(_, atom) = literal { Some(atom) } else { None })
        .chain([&own_head])
        .collect();
    let is_own = |atom: &Atom| {
        own_atoms.iter().any(|own| {
            own.key().unsigned() == atom.key().unsigned() && own.arguments == atom.arguments
        })
    };
    let foreign = literals.iter().filter(|(at, literal)| {
        *at < first_equation && !matches!(literal, Literal::Atom(_, atom) if is_own(atom))
    });
    let mut preventers: Vec<Condition> = foreign
        .flat_map(|(_, literal)| preventing(literal, yielder).into_iter().enumerate())
        .filter_map(|(form, literal)| {
            Some(Condition { demanding: form > 0, ..Condition::of(vec![literal], yielder)? })
        })
        .collect();
    preventers.retain(|preventer| !yielder.excludes(&preventer.literals));

    let width = yielder.width;
    let factor = |literals: Vec<Literal>| {
        let denial = denial(&literals, yielder)?;
        Some(Factor {
            literals: literals.iter().map(|literal| yielder.resolved(literal)).collect(),
            denial,
        })
    };
    let groups =
        groups(literals.into_iter().map(|(_, literal)| literal), overlap.names.len() as u32);
    let conditions = groups.concat();
    let forms = groups.iter().map(|group| normal_form(group, width)).collect();
    let factors: Option<Vec<Factor>> = groups.into_iter().map(factor).collect();
    let is_named =
        yielder.head().is_some() && !conditions.iter().any(|own| yielder.cannot_name(own));
    let (conditions, factors) = (is_named.then_some(conditions), factors.filter(|_| is_named));
    Adversary { conditions, forms, factors, preventers, deference: None }
}

/// Gives the adversary's own variables names that the rule does not use. Afterwards the overlap's
/// names are the rule's alone.
fn rename(overlap: &mut Overlap, yielder: &mut Yielder<'_>) {
    let mut renamed: Vec<(Variable, Variable)> = Vec::new();
    let (names, width) = (std::mem::take(&mut overlap.names), yielder.width);
    let mut rename = |term: &Term| {
        let &Term::Variable(variable) = term else { return None };
        let known = renamed.iter().find(|(from, _)| *from == variable).map(|(_, to)| *to);
        let name = names.get(variable.0 as usize).filter(|_| variable.0 >= width)?;
        Some(Term::Variable(known.unwrap_or_else(|| {
            let fresh = yielder.bring_in(name, |other| renamed.iter().any(|(_, to)| *to == other));
            renamed.push((variable, fresh));
            fresh
        })))
    };
    overlap.literals.iter_mut().for_each(|literal| *literal = literal.rewrite(&mut rename));
    overlap.heads.iter_mut().for_each(|head| *head = head.rewrite(&mut rename));
    overlap.names = names[..width as usize].to_vec();
}

fn locals(literals: &[Literal], width: u32) -> Vec<Variable> {
    let mut locals: Vec<Variable> = literals
        .iter()
        .flat_map(Literal::variables)
        .filter(|variable| variable.0 >= width)
        .collect();
    locals.sort();
    locals.dedup();
    locals
}

fn groups(literals: impl Iterator<Item = Literal>, width: u32) -> Vec<Vec<Literal>> {
    let mut groups: Vec<Vec<Literal>> = Vec::new();
    for literal in literals {
        let own = locals(std::slice::from_ref(&literal), width);
        let joined = groups.extract_if(.., |group| {
            group.contains(&literal)
                || !own.is_empty() && locals(group, width).iter().any(|local| own.contains(local))
        });
        let mut group: Vec<Literal> = joined.flatten().collect();
        group.extend((!group.contains(&literal)).then_some(literal));
        groups.push(group);
    }
    groups
}

/// With the other variables numbered as they come, and each comparison in one direction.
fn normal_form(literals: &[Literal], width: u32) -> Vec<Literal> {
    fn directed(literal: Literal) -> Literal {
        match literal {
            Literal::Compare(relation, sides) if sides[1] < sides[0] => {
                Literal::compare(sides[1].clone(), relation.mirrored(), sides[0].clone())
            }
            Literal::Absent(own) => {
                Literal::absent(own.locals, own.literals.into_iter().map(directed).collect())
            }
            _ => literal,
        }
    }
    let mut seen = IndexSet::new();
    let mut renumber = |term: &Term| match term {
        Term::Variable(own) if own.0 >= width => {
            Some(Term::Variable(Variable(width + seen.insert_full(*own).0 as u32)))
        }
        _ => None,
    };
    literals.iter().map(|literal| directed(literal.rewrite(&mut renumber))).collect()
}

impl Condition {
    pub fn of(literals: Vec<Literal>, yielder: &Yielder<'_>) -> Option<Self> {
        if literals.iter().any(|literal| yielder.cannot_name(literal)) {
            return None;
        }
        let texts = printing::conjunction(&literals, yielder)?;
        let subject =
            texts.join(", ").trim_start_matches("not ").trim_start_matches('-').to_owned();
        let form = normal_form(&literals, yielder.width);
        let literals = literals.iter().map(|literal| yielder.resolved(literal)).collect();
        Some(Self { texts, literals, form, subject, demanding: false })
    }
}

/// The paper's N-operator, and its like for comparisons and for an adversary's own variables.
/// The plain negation comes first.
fn preventing(literal: &Literal, yielder: &Yielder<'_>) -> Vec<Literal> {
    let own = locals(std::slice::from_ref(literal), yielder.width);
    match literal {
        Literal::Atom(Naf::Plain, atom) if own.is_empty() => {
            vec![literal.negated(), Literal::positive(atom.opposite())]
        }
        Literal::Atom(..) | Literal::Compare(..) if own.is_empty() => vec![literal.negated()],
        // `not p(_)` would silence the rule for everyone, because of anyone.
        Literal::Atom(Naf::Plain, _)
            if yielder.width == 0 || own.len() < literal.variables().len() =>
        {
            let absent = Literal::absent(own, vec![literal.clone()]);
            printing::is_projection(&absent).then_some(absent).into_iter().collect()
        }
        Literal::Absent(absent) if own.is_empty() && printing::is_projection(literal) => {
            absent.literals.clone()
        }
        _ => Vec::new(),
    }
}

fn denial(literals: &[Literal], yielder: &mut Yielder<'_>) -> Option<Condition> {
    let own = locals(literals, yielder.width);
    let denial = match literals {
        [Literal::Absent(absent)] if own.is_empty() => {
            // Its local variables become the rule's, so no other literal may share their names.
            let mut apart = Substitution::default();
            for local in &absent.locals {
                let wish = yielder.names[local.0 as usize].clone();
                apart.bind(*local, Term::Variable(yielder.bring_in(&wish, |_| true)));
            }
            absent.literals.iter().map(|literal| apart.literal(literal)).collect()
        }
        [only] if own.is_empty() && !yielder.is_partial(only) => vec![only.negated()],
        _ => vec![Literal::absent(own, literals.to_vec())],
    };
    Condition::of(denial, yielder)
}
