//! A rule's normal form: the same for any layout, order of literals and names of variables.
//!
//! Conflict ids are hashes of these forms and stand in users' files, so the text made here must
//! never change.

use crate::analysis::limits::MAX_ORDERS;
use crate::program::logic::{Name, Printer};
use crate::program::vocabulary::Id;
use crate::program::{Program, RuleId};
use crate::syntax::ast;

/// A head or a literal, with holes for its variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Template {
    text: String,
    variables: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Form {
    head: Template,
    /// Sorted, and each once.
    body: Vec<Template>,
    pub text: String,
}

pub(crate) fn conflict_id(one: &Form, other: &Form) -> Id {
    Id::of(&format!("{}\n{}", (&one.text).min(&other.text), (&one.text).max(&other.text)))
}

impl Template {
    /// The numbers of its variables. Those that `known` lacks are added to it.
    fn numbers<'t>(&'t self, known: &mut Vec<&'t Name>) -> Vec<usize> {
        let number = |name: &'t Name| {
            known.iter().position(|other| *other == name).unwrap_or_else(|| {
                known.push(name);
                known.len() - 1
            })
        };
        self.variables.iter().map(number).collect()
    }
}

impl Form {
    pub fn of(program: &Program, rule: RuleId) -> Self {
        Self::with_parameters(&program.tree(rule), program.parameters(rule))
    }

    pub fn with_parameters(tree: &ast::Rule<'_>, parameters: &[Name]) -> Self {
        let template = |(text, variables)| Template { text, variables };
        let head = template(Printer::template(parameters, |printer| printer.head(&tree.head)));
        let literals = tree.body.iter().map(|(literal, _)| {
            Printer::template(parameters, |printer| printer.body_literal(literal))
        });
        let mut body: Vec<Template> = literals.map(template).collect();
        body.sort();
        body.dedup();
        let mut known = Vec::new();
        let mut text = String::new();
        let head_numbers = head.numbers(&mut known);
        let numbers = least_numbering(body.iter().collect(), known, &mut { MAX_ORDERS });
        for (template, numbers) in
            [(&head, head_numbers)].into_iter().chain(body.iter().zip(numbers))
        {
            text.push_str(&template.text);
            text.extend(numbers.iter().map(|number| format!(" {number}")));
            text.push('\n');
        }
        Self { head, body, text }
    }

    /// Whether this is the other rule, unchanged or with literals added to its body.
    pub fn extends(&self, other: &Self) -> bool {
        let mut renaming = Vec::new();
        self.text == other.text
            || other.body.len() < self.body.len()
                && rename(&other.head, &self.head, &mut renaming)
                && self.contains(&other.body, &mut renaming, &mut { MAX_ORDERS })
    }

    fn contains<'t>(
        &'t self,
        literals: &'t [Template],
        renaming: &mut Vec<[&'t Name; 2]>,
        trials: &mut usize,
    ) -> bool {
        let Some((first, rest)) = literals.split_first() else { return true };
        let known = renaming.len();
        self.body.iter().filter(|own| own.text == first.text).any(|own| {
            renaming.truncate(known);
            *trials = trials.saturating_sub(1);
            *trials > 0 && rename(first, own, renaming) && self.contains(rest, renaming, trials)
        })
    }
}

/// Extends a one-to-one renaming so that it turns `from` into `to`.
fn rename<'t>(from: &'t Template, to: &'t Template, renaming: &mut Vec<[&'t Name; 2]>) -> bool {
    from.text == to.text
        && from.variables.iter().zip(&to.variables).all(|(from, to)| {
            match renaming.iter().find(|[a, b]| *a == from || *b == to) {
                Some(known) => *known == [from, to],
                None => {
                    renaming.push([from, to]);
                    true
                }
            }
        })
}

/// The least sequence of variable numbers over all orders of the literals that look alike.
fn least_numbering<'t>(
    mut rest: Vec<&'t Template>,
    mut known: Vec<&'t Name>,
    trials: &mut usize,
) -> Vec<Vec<usize>> {
    let mut numbering = Vec::new();
    rest.reverse();
    while let Some(next) = rest.last() {
        let alike = rest.iter().rev().take_while(|other| other.text == next.text).count();
        let numbers = |at: usize| rest[at].numbers(&mut known.clone());
        let options: Vec<(Vec<usize>, usize)> =
            (rest.len() - alike..rest.len()).map(|at| (numbers(at), at)).collect();
        let least = options.iter().map(|(numbers, _)| numbers).min();
        let tied: Vec<usize> = options
            .iter()
            .filter(|(numbers, _)| Some(numbers) == least)
            .map(|(_, at)| *at)
            .collect();
        *trials = trials.saturating_sub(alike);
        if tied.len() > 1 && *trials > 0 {
            let continued = |at: usize| {
                let (mut rest, mut known) = (rest.clone(), known.clone());
                let first = rest.remove(at).numbers(&mut known);
                rest.reverse();
                (*trials > 0 || at == tied[0])
                    .then(|| [vec![first], least_numbering(rest, known, trials)].concat())
            };
            numbering.extend(tied.iter().copied().filter_map(continued).min().unwrap_or_default());
            break;
        }
        let Some(&at) = tied.first() else { break };
        numbering.push(rest.remove(at).numbers(&mut known));
    }
    numbering
}
