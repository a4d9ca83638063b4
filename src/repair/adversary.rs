//! An adversary's body in the yielding rule's own variables, and the ways to contradict it.

use super::yielder::{Yielder, symbolic};
use super::{Dispute, spelling};
use crate::conflict::{Meeting, contradictory, encounters};
use crate::logic::{Atom, Layer, Literal, Substitution, Term, Variable};
use crate::syntax::ast::{Naf, Relation};

/// Literals that a proposal may add, as they are written and as the analysis reads them.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub texts: Vec<String>,
    pub literals: Vec<Literal>,
    /// What it is about. An extension holds one literal about each atom.
    pub subject: String,
}

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        self.texts == other.texts
    }
}

/// Literals of an adversary that share variables of its own, or else one literal.
pub(super) struct Factor {
    pub literals: Vec<Literal>,
    /// Holds exactly where the factor does not.
    pub denial: Condition,
}

pub(super) struct Adversary {
    /// Together they hold exactly when it fires against the rule; `None` if that cannot be written.
    pub factors: Option<Vec<Factor>>,
    /// The paper's conflict-preventing literals, about atoms that the rule does not have.
    pub preventers: Vec<Condition>,
    /// `not <its head>`
    pub deference: Option<Condition>,
}

/// One for each way in which a clause of the rule meets one of an adversary.
pub(super) fn of(dispute: &Dispute<'_>, yielder: &mut Yielder<'_>) -> Vec<Adversary> {
    let (program, own) = (dispute.program, yielder.clauses.clone());
    let mut adversaries = Vec::new();
    for pair in &dispute.pairs {
        let other = symbolic(program, pair.adversary(dispute.rule));
        let constraint = pair.constraint.map(|constraint| symbolic(program, constraint));
        encounters(program, [&own, &other], constraint.as_deref(), |clauses, constraint| {
            let Some((mut meeting, mut bindings, mut rest)) =
                Meeting::of(clauses, constraint, yielder.width)
            else {
                return true;
            };
            let width = yielder.width;
            bindings.solve_offsets(&|variable| variable.0 >= width, &mut rest);
            let unifier = rest.len();
            meeting.literals.extend(
                rest.into_iter()
                    .map(|[left, right]| Literal::compare(left, Relation::Equal, right)),
            );
            meeting.apply(&bindings);
            let resolved: Vec<Literal> =
                meeting.literals.iter().map(|literal| yielder.resolved(literal)).collect();
            if !contradictory(&resolved, |_| true) {
                adversaries.push(translate(meeting, unifier, constraint.is_some(), yielder));
            }
            true
        });
    }
    adversaries
}

/// The meeting's last `unifier` literals are the equations that unification left.
fn translate(
    mut meeting: Meeting,
    unifier: usize,
    through_constraint: bool,
    yielder: &mut Yielder<'_>,
) -> Adversary {
    rename(&mut meeting, yielder);
    let (own_head, first_equation) = (meeting.heads[0].clone(), meeting.literals.len() - unifier);
    let is_news = |literal: &Literal| match literal {
        Literal::Atom(_, atom) if atom.key().layer() == Layer::Part => false,
        Literal::Atom(Naf::Plain | Naf::NotNot, atom) if *atom == own_head => false,
        _ => !yielder.body.contains(literal),
    };
    let literals: Vec<(usize, Literal)> = meeting
        .literals
        .iter()
        .cloned()
        .enumerate()
        .skip(meeting.ends[0])
        .filter(|(_, literal)| is_news(literal))
        .collect();
    let own_atoms: Vec<&Atom> = meeting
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
        .flat_map(|(_, literal)| preventing(literal, yielder))
        .filter_map(|literal| condition(vec![literal], yielder))
        .collect();
    preventers.retain(|preventer| !yielder.excludes(&preventer.literals));

    let head = if through_constraint { meeting.heads[1].clone() } else { own_head.opposite() };
    let deference = denial(&[Literal::positive(head)], yielder, Definedness::Assumed);
    let factor = |literals: Vec<Literal>| {
        let denial = denial(&literals, yielder, Definedness::Checked)?;
        Some(Factor {
            literals: literals.iter().map(|literal| yielder.resolved(literal)).collect(),
            denial,
        })
    };
    let groups =
        groups(literals.into_iter().map(|(_, literal)| literal), meeting.names.len() as u32);
    let factors: Option<Vec<Factor>> = groups.into_iter().map(factor).collect();
    Adversary { factors: factors.filter(|_| yielder.head().is_some()), preventers, deference }
}

/// Gives the adversary's own variables names that the rule does not use. Afterwards the meeting's
/// names are the rule's alone.
fn rename(meeting: &mut Meeting, yielder: &mut Yielder<'_>) {
    let mut renamed: Vec<(Variable, Variable)> = Vec::new();
    let (names, width) = (std::mem::take(&mut meeting.names), yielder.width);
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
    meeting.literals.iter_mut().for_each(|literal| *literal = literal.rewrite(&mut rename));
    meeting.heads.iter_mut().for_each(|head| *head = head.rewrite(&mut rename));
    meeting.names = names[..width as usize].to_vec();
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

fn condition(literals: Vec<Literal>, yielder: &Yielder<'_>) -> Option<Condition> {
    if literals.iter().any(|literal| literal.is_opaque() || yielder.cannot_name(literal)) {
        return None;
    }
    let texts = spelling::conjunction(&literals, &yielder.names, yielder.width)?;
    let subject = texts.join(", ").trim_start_matches("not ").trim_start_matches('-').to_owned();
    Some(Condition {
        texts,
        literals: literals.iter().map(|literal| yielder.resolved(literal)).collect(),
        subject,
    })
}

/// The paper's N-operator, and its like for comparisons and for an adversary's own variables.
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
            spelling::is_projection(&absent).then_some(absent).into_iter().collect()
        }
        Literal::Absent(absent) if own.is_empty() && spelling::is_projection(literal) => {
            absent.literals.clone()
        }
        _ => Vec::new(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Definedness {
    Checked,
    Assumed,
}

fn denial(
    literals: &[Literal],
    yielder: &mut Yielder<'_>,
    definedness: Definedness,
) -> Option<Condition> {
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
        [only]
            if own.is_empty()
                && (definedness == Definedness::Assumed || !yielder.is_partial(only)) =>
        {
            vec![only.negated()]
        }
        _ => vec![Literal::absent(own, literals.to_vec())],
    };
    condition(denial, yielder)
}
