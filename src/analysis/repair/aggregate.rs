//! An adversary's aggregates, so that a proposal can repeat them in the yielding rule's variables.

use super::yielder::Yielder;
use crate::program::logic::{Atom, Clause, Key, Literal, Name, Printer, Term, fill};
use crate::program::{Program, RuleId};
use crate::syntax::ast::BodyLiteral;

/// What a [`Term::Aggregate`] stands for.
pub(super) struct Aggregate {
    template: String,
    holes: Vec<Hole>,
    /// At least the predicates that it reads.
    pub reads: Vec<Key>,
}

enum Hole {
    /// The place of a variable among the term's arguments.
    Global(usize),
    Local(Name),
}

impl Aggregate {
    pub fn text(&self, arguments: &[Term], names: &[Name]) -> Option<String> {
        let text = |hole: &Hole| match hole {
            Hole::Local(name) => Some(name.to_string()),
            Hole::Global(at) => arguments.get(*at).map(|term| match term {
                Term::Binary(..) | Term::Number(..0) => format!("({})", term.named(names)),
                _ => term.named(names).to_string(),
            }),
        };
        Some(fill(&self.template, self.holes.iter().map(text).collect::<Option<Vec<_>>>()?))
    }
}

/// Tells the yielder how to write the aggregates in one clause of a rule.
pub(super) fn learn(yielder: &mut Yielder<'_>, program: &Program, rule: RuleId, clause: &Clause) {
    let mut values = Vec::new();
    for literal in &clause.body {
        literal.visit_terms(&mut |term| {
            if let Term::Aggregate(of, globals) = term {
                values.push((of.name, globals.clone()));
            }
        });
    }
    if values.is_empty() {
        return;
    }
    // The clause names each aggregate once for each of its guards, in the order of the text.
    let mut values = values.into_iter();
    for (literal, _) in &program.tree(rule).body {
        let BodyLiteral::Aggregate(_, aggregate) = literal else { continue };
        let Some((hash, globals)) = values.by_ref().take(aggregate.guards.len()).last() else {
            continue;
        };
        if yielder.aggregates.contains_key(&hash) {
            continue;
        }
        let (template, variables) =
            Printer::template(program.parameters(rule), |printer| printer.elements(aggregate));
        let mut locals: Vec<(&Name, Name)> = Vec::new();
        let mut holes = Vec::new();
        for name in &variables {
            let is_named = |term: &Term| matches!(term, Term::Variable(variable) if clause.names[variable.0 as usize] == name);
            holes.push(globals.iter().position(is_named).map_or_else(
                || {
                    let known = locals.iter().find(|(from, _)| *from == name);
                    Hole::Local(known.map(|(_, to)| to.clone()).unwrap_or_else(|| {
                        let fresh = yielder.bring_in(name, |_| true);
                        locals.push((name, yielder.names[fresh.0 as usize].clone()));
                        yielder.names[fresh.0 as usize].clone()
                    }))
                },
                Hole::Global,
            ));
        }
        let reads = clause.aggregated.iter().map(Atom::key).collect();
        yielder.aggregates.insert(hash, Aggregate { template, holes, reads });
    }
}

/// The predicates that the literals read, inside aggregates too.
pub(super) fn reads(yielder: &Yielder<'_>, literals: &[Literal]) -> Vec<Key> {
    let mut keys = Vec::new();
    for literal in literals {
        literal.visit(&mut |literal| {
            if let Literal::Atom(_, atom) = literal {
                keys.push(atom.key());
            }
        });
        literal.visit_terms(&mut |term| {
            if let Term::Aggregate(of, _) = term {
                keys.extend(
                    yielder.aggregates.get(&of.name).into_iter().flat_map(|one| &one.reads),
                );
            }
        });
    }
    keys
}
