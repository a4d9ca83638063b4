//! Gives a rule's exceptions a name: a new predicate, with a rule for each adversary.

use super::adversary::{Adversary, Condition};
use super::printing;
use super::yielder::Yielder;
use crate::program::Program;
use crate::program::config::Signature;
use crate::program::logic::{
    Atom, Literal, Name, Predicate, Printer, Substitution, Term, Variable,
};
use crate::syntax::ast::{BodyLiteral, Naf, Relation, Sign, StatementKind};
use crate::syntax::{self, unbound_variables};

pub(super) struct Definition {
    /// `not <the helper>`
    pub absence: Condition,
    pub rules: Vec<String>,
}

/// `None` if an adversary cannot be written, or always fires with the rule.
pub(super) fn define(
    name: &str,
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
) -> Option<Definition> {
    let mut needed: Vec<&Adversary> = Vec::new();
    for adversary in adversaries {
        adversary.conditions.as_ref().filter(|literals| !literals.is_empty())?;
        if !needed.iter().any(|other| adversary.implies(other)) {
            needed.retain(|other| !other.implies(adversary));
            needed.push(adversary);
        }
    }
    let bodies: Vec<&Vec<Literal>> = needed.iter().flat_map(|own| &own.conditions).collect();
    // A part that is grounded again must not define the same atom again.
    let parameters = yielder.program.parameters(yielder.rule);
    let is_argument = |variable: &Variable| {
        parameters.contains(&yielder.names[variable.0 as usize])
            || bodies.iter().copied().flatten().any(|own| own.variables().contains(variable))
    };
    let arguments: Box<[Term]> =
        (0..yielder.width).map(Variable).filter(is_argument).map(Term::Variable).collect();
    let head = Atom { predicate: Predicate::new(Sign::Positive, name, arguments.len()), arguments };
    let rule = |body: &&Vec<Literal>| {
        let (values, mut body) = with_values(body, yielder);
        body.iter_mut().for_each(|literal| values.update(literal));
        let head = values.atom(&head).text(&yielder.names);
        safe_rule(&head, printing::conjunction(&body, yielder)?, yielder)
    };
    let rules = bodies.iter().map(rule).collect::<Option<_>>()?;
    let absence = Condition::of(vec![Literal::Atom(Naf::Not, head)], yielder)?;
    Some(Definition { absence, rules })
}

/// Takes `B = housing` out of the body, to be written in the head. Some literal stays, since a fact
/// would make the helper an input.
fn with_values(body: &[Literal], yielder: &Yielder<'_>) -> (Substitution, Vec<Literal>) {
    let (mut values, mut rest) = (Substitution::default(), body.to_vec());
    let parameters = yielder.program.parameters(yielder.rule);
    rest.retain(|literal| {
        let (Literal::Compare(Relation::Equal, _), [Term::Variable(own), value]) =
            (literal, literal.terms())
        else {
            return true;
        };
        let is_free = values.get(*own).is_none()
            && own.0 < yielder.width
            && !parameters.contains(&yielder.names[own.0 as usize]);
        !(is_free && value.is_value() && values.bind(*own, value.clone()))
    });
    let is_plain = !rest.is_empty() && !rest.iter().any(Literal::is_opaque);
    if is_plain { (values, rest) } else { (Substitution::default(), body.to_vec()) }
}

/// Whether no `#show` statement limits the atoms that clingo prints.
pub(super) fn shows_everything(program: &Program) -> bool {
    let limits = |statement: &str| {
        let rest = statement.strip_prefix("#show").and_then(|rest| rest.strip_suffix('.'));
        rest.is_some_and(|rest| rest.trim().is_empty() || Signature::parse(rest).is_some())
    };
    let mut files = program.sources.iter().map(|source| &source.file);
    !files.any(|file| file.shows.iter().any(|span| limits(file.slice(*span))))
}

/// Where the body leaves a variable unbound, it borrows a literal of the yielding rule. That holds
/// wherever the helper matters.
fn safe_rule(head: &str, mut body: Vec<String>, yielder: &Yielder<'_>) -> Option<String> {
    let (text, tree) = (yielder.program.text(yielder.rule), yielder.program.tree(yielder.rule));
    let mut own: Vec<(String, Vec<Name>)> = (tree.body.iter())
        .filter(|(own, _)| matches!(own, BodyLiteral::Literal(own) if own.naf == Naf::Plain))
        .map(|(own, span)| {
            (span.of(text).to_owned(), Printer::variables(|printer| printer.body_literal(own)))
        })
        .chain(yielder.bindings().map(|(name, text)| (text.clone(), vec![name.clone()])))
        .collect();
    loop {
        body.sort_by_key(|literal| printing::is_conditional(literal));
        let mut rule = format!("{head} :- ");
        for (at, literal) in body.iter().enumerate() {
            let separator = if printing::is_conditional(literal) { "; " } else { ", " };
            rule.extend([literal.as_str(), if at + 1 == body.len() { "." } else { separator }]);
        }
        let StatementKind::Rule(tree) = syntax::statements(&rule).next()?.ok()?.kind else {
            return None;
        };
        let unbound = unbound_variables(&tree);
        if unbound.is_empty() {
            return Some(rule.clone());
        }
        let binds =
            |(_, names): &(String, Vec<Name>)| names.iter().any(|name| unbound.contains(&&**name));
        body.insert(0, own.remove(own.iter().position(binds)?).0);
    }
}
