//! A rule as its author wrote it, for where its clauses say less than it does.

use std::sync::Arc;

use super::context::Context;
use super::file::{File, Part};
use super::logic::{Key, Layer, Name, Printer, Spelling, Term, relaxed_name};
use super::{Kind, Program, RuleId};
use crate::syntax::{self, ast};

/// Holds for the values that a narrowed choice leaves out.
pub(crate) const FAR: &str = "__far";

/// It borrows nothing from the program, and is parsed only when it is printed.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub kind: Kind,
    /// The unsigned predicates that are printed as a second version's.
    pub second: Vec<Key>,
    file: Arc<File>,
    span: ast::Span,
    part: Option<Part>,
    context: Arc<Context>,
}

impl Program {
    pub fn written(&self, rule: RuleId) -> Written {
        Written {
            kind: self.kind(rule),
            second: Vec::new(),
            file: Arc::clone(&self.source(rule).file),
            span: self.entry(rule).span,
            part: self.part(rule).cloned(),
            context: Arc::clone(&self.context),
        }
    }
}

impl Written {
    fn tree(&self) -> Option<ast::Rule<'_>> {
        match syntax::statements(self.file.slice(self.span)).next()?.ok()?.kind {
            ast::StatementKind::Rule(tree) => Some(tree),
            _ => None,
        }
    }

    /// One that cannot be printed.
    pub fn blank(&self) -> Self {
        Self { span: ast::Span::default(), ..self.clone() }
    }

    /// Whether its head is a disjunction that always has an atom to make true.
    pub fn always_has_a_way(&self) -> bool {
        self.tree().is_some_and(|tree| {
            matches!(&tree.head, ast::Head::Disjunction(parts) if parts.iter().any(|part| {
                part.condition.is_empty() && part.literal.naf == ast::Naf::Plain
            }))
        })
    }

    /// Whether it may hold a constant whose value a proof has to leave open.
    pub fn has_open_constant(&self) -> bool {
        let text = self.file.slice(self.span);
        self.context.constants.iter().any(|(name, value)| {
            text.contains(name.as_str()) && value.any(&mut |term| matches!(term, Term::Setting(_)))
        })
    }

    /// The rule without its full stop, so that literals can follow. Constants have their values,
    /// and a part's rule holds for each grounding of the part. `None` if it needs a script or a
    /// theory.
    pub fn print(&self, spelling: Spelling) -> Option<String> {
        let mut tree = self.tree()?;
        let locals =
            if spelling == Spelling::Relaxed { local_variables(&tree) } else { Vec::new() };
        if let ast::Head::Aggregate(choice) = &mut tree.head {
            for (element, locals) in choice.elements.iter_mut().zip(&locals) {
                element.condition.extend(locals.iter().map(|name| is_near(name)));
            }
        }
        let parameters = self.part.as_ref().map_or(&[][..], |part| &part.parameters);
        let mut printer = Printer::new(spelling, parameters);
        (printer.second, printer.values) = (&self.second, Some(&self.context.defaults));
        printer.head(&tree.head);
        printer.put(" :- #true");
        if let Some(Part { name, .. }) = &self.part {
            let key = Key::new(ast::Sign::Positive, name, 0).in_layer(Layer::Part);
            printer.put(&format!("; {}(", relaxed_name(key, name)));
            printer.list(parameters, ",", |printer, parameter| printer.variable(parameter));
            printer.put(")");
        }
        for (literal, _) in &tree.body {
            printer.put("; ");
            printer.body_literal(literal);
        }
        (!printer.unreadable).then_some(printer.text)
    }
}

/// For each element of a choice, the variables over which it ranges.
fn local_variables(tree: &ast::Rule<'_>) -> Vec<Vec<Name>> {
    let ast::Head::Aggregate(choice) = &tree.head else { return Vec::new() };
    let body = Printer::variables(|printer| {
        tree.body.iter().for_each(|(literal, _)| printer.body_literal(literal));
    });
    let locals = |element: &ast::Element<'_>| {
        let mut names =
            Printer::variables(|printer| element.literal.iter().for_each(|it| printer.literal(it)));
        names.retain(|name| !body.contains(name));
        names
    };
    choice.elements.iter().map(locals).collect()
}

fn is_near(variable: &str) -> ast::Literal<'_> {
    let arguments = ast::Arguments::Plain(vec![ast::Term::Variable(variable)]);
    let far = ast::Atom { sign: ast::Sign::Positive, name: FAR, arguments };
    ast::Literal { naf: ast::Naf::Not, kind: ast::LiteralKind::Atom(far) }
}
