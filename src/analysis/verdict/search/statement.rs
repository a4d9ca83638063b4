//! A program's rules and constants as text for clingo.

use std::collections::BTreeSet;

use crate::analysis::verdict::Obstacle;
use crate::program::logic::{Atom, Key, Layer, Literal, Printer, Spelling, Term, relaxed_name};
use crate::program::{Program, RuleId};
use crate::syntax::ast;

pub(crate) fn part_name(name: &str) -> String {
    relaxed_name(Key::new(ast::Sign::Positive, name, 0).in_layer(Layer::Part), name)
}

pub(crate) fn relaxed(atom: &Atom) -> String {
    Term::Function(
        ast::Sign::Positive,
        relaxed_name(atom.key(), &atom.predicate.name).into(),
        atom.arguments.clone(),
    )
    .named(&[])
    .to_string()
}

/// A `#const` line for each constant that has a value.
pub(crate) fn constants(program: &Program) -> String {
    let defined =
        program.context.defaults.iter().filter(|(name, value)| **value != Term::symbol(name));
    defined
        .map(|(name, value)| format!("#const {name}={}.\n", value.named(&[])))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// A part's rules hold for each grounding of it that the input names.
pub(super) fn print_part(program: &Program, rule: RuleId, printer: &mut Printer<'_>) {
    if let Some(part) = program.part(rule) {
        printer.put(&format!("; {}(", part_name(&part.name)));
        printer.list(&part.parameters, ",", |printer, parameter| printer.variable(parameter));
        printer.put(")");
    }
}

pub(crate) fn statement<'p>(
    program: &'p Program,
    rule: RuleId,
    spelling: Spelling,
    head: impl FnOnce(&mut Printer<'p>, &ast::Head<'_>),
    switch: Option<&str>,
) -> String {
    let tree = program.tree(rule);
    let mut printer = Printer::new(spelling, program.parameters(rule));
    head(&mut printer, &tree.head);
    printer.put(" :- ");
    printer.put(switch.unwrap_or("#true"));
    print_part(program, rule, &mut printer);
    for (literal, _) in &tree.body {
        printer.put("; ");
        printer.body_literal(literal);
    }
    printer.text + "."
}

pub(super) fn with_head_as_term(program: &Program, rule: RuleId, opening: &str) -> String {
    let head = |printer: &mut Printer<'_>, head: &ast::Head<'_>| {
        printer.put(opening);
        if let ast::Head::Literal(ast::Literal { kind: ast::LiteralKind::Atom(atom), .. }) = head {
            printer.atom_as_term(atom);
        }
        printer.put(")");
    };
    statement(program, rule, Spelling::Relaxed, head, None)
}

/// Whether the rule means the same without the user's scripts and theories.
pub(crate) fn is_printable(program: &Program, rule: RuleId) -> bool {
    printing_obstacle(program, rule).is_none()
}

pub(super) fn printing_obstacle(program: &Program, rule: RuleId) -> Option<Obstacle> {
    let (tree, mut printer) = (program.tree(rule), Printer::new(Spelling::Exact, &[]));
    printer.head(&tree.head);
    tree.body.iter().for_each(|(literal, _)| printer.body_literal(literal));
    let mut obstacle = printer.unreadable.then_some(Obstacle::Unreadable(rule));
    let mut note = |term: &Term| match term {
        Term::Setting(name) if !program.context.defaults.contains_key(name) => {
            obstacle.get_or_insert_with(|| Obstacle::Valueless(name.clone()));
        }
        _ => {}
    };
    for clause in program.clauses(rule).iter() {
        let head = clause.head_atom().cloned().map(Literal::positive);
        clause.body.iter().chain(&head).for_each(|literal| literal.visit_terms(&mut note));
    }
    obstacle
}
