//! Statements as text for clingo, printed from their trees: nothing else of a file gets through.

use super::load::{Kind, Statement};
use crate::program::logic::{Atom, Name, Predicate, Printer, Spelling, Term};
use crate::syntax::ast::{self, BodyLiteral, Head, Literal, LiteralKind, Naf};
use crate::syntax::{self, Keyword};

fn printed<'s>(print: impl FnOnce(&mut Printer<'s>)) -> Printer<'s> {
    let mut printer = Printer::new(Spelling::Exact, &[]);
    print(&mut printer);
    printer
}

/// Prints `opening`, the body and the `extra` literals, and then the full stop.
fn finish(printer: &mut Printer<'_>, opening: &str, rule: &ast::Rule<'_>, extra: &[&str]) {
    let mut separator = opening;
    for (literal, _) in &rule.body {
        printer.put(std::mem::replace(&mut separator, "; "));
        printer.body_literal(literal);
    }
    for literal in extra {
        printer.put(std::mem::replace(&mut separator, "; "));
        printer.put(literal);
    }
    printer.put(".");
}

/// One line, with `extra` literals in its body. `None` if it turns on a script or a theory.
pub(super) fn statement(statement: &Statement<'_>, extra: &[&str]) -> Option<String> {
    let tree = syntax::statements(statement.text()).next()?.ok()?;
    let printer = match tree.kind {
        ast::StatementKind::Rule(tree) => rule(&tree, extra),
        ast::StatementKind::Const { name, value, .. } => printed(|printer| {
            printer.put(&format!("#const {name}="));
            printer.term(&value);
            printer.put(".");
        }),
        _ => directive(statement.text(), extra)?,
    };
    (!printer.unreadable).then_some(printer.text)
}

fn rule(rule: &ast::Rule<'_>, extra: &[&str]) -> Printer<'static> {
    printed(|printer| {
        printer.head(&rule.head);
        printer.put(if rule.head == Head::Empty { "#false" } else { "" });
        finish(printer, " :- ", rule, extra);
    })
}

/// Rules that are safe just if the statement is, on one line. Those with a theory or a call are
/// left out.
pub(super) fn as_rules(text: &str) -> String {
    let named = |mut tree: ast::Rule<'_>| {
        if let Head::Literal(Literal {
            kind: LiteralKind::Atom(atom @ ast::Atom { name: "", .. }),
            ..
        }) = &mut tree.head
        {
            atom.name = "terms";
        }
        rule(&tree, &[])
    };
    let printers = syntax::rules_of(text).into_iter().map(named);
    printers.filter(|printer| !printer.unreadable).map(|printer| printer.text).collect()
}

fn directive(text: &str, extra: &[&str]) -> Option<Printer<'static>> {
    let directive = syntax::directive(text)?;
    match (directive.keyword, &*directive.rules) {
        (Keyword::External, [atom, value @ ..]) => Some(printed(|printer| {
            printer.put("#external ");
            printer.head(&atom.head);
            finish(printer, " : ", atom, extra);
            for value in value {
                let Head::Literal(Literal { kind: LiteralKind::Atom(terms), .. }) = &value.head
                else {
                    continue;
                };
                // clingo 5.4 fails on parentheses here.
                printer.put(" [");
                printer.list(terms.arguments.alternatives().iter().flatten(), ",", Printer::term);
                printer.put("]");
            }
        })),
        (Keyword::Edge, edges) => Some(printed(|printer| {
            for edge in edges {
                printer.put("#edge ");
                printer.head(&edge.head);
                finish(printer, " : ", edge, extra);
            }
        })),
        _ => None,
    }
}

/// Whether the term has one value, whatever its variables stand for.
pub(super) fn is_single(term: &ast::Term<'_>) -> bool {
    match term {
        ast::Term::Function(_, ast::Arguments::Plain(terms)) => terms.iter().all(is_single),
        ast::Term::Number(_) | ast::Term::String(_) | ast::Term::Variable(_) => true,
        _ => false,
    }
}

/// A rule, and a term that names each of its ground instances: its number, the values of its
/// global variables, and the atom that it requires, if it is a constraint with one `not`.
pub(super) struct Label<'a> {
    rule: ast::Rule<'a>,
    pub variables: Vec<Name>,
    /// The three, with commas between.
    pub terms: String,
}

impl<'a> Label<'a> {
    pub fn new(statement: &Statement<'a>, number: usize) -> Option<Self> {
        let rule = statement.tree().filter(|_| matches!(statement.kind, Kind::Rule(_)))?;
        let (mut variables, mut negated) = (indexmap::IndexSet::new(), Vec::new());
        for (literal, _) in &rule.body {
            let BodyLiteral::Literal(literal) = literal else { continue };
            variables.extend(Printer::variables(|printer| printer.literal(literal)));
            if let Literal { naf: Naf::Not, kind: LiteralKind::Atom(atom) } = literal {
                negated.push(atom);
            }
        }
        let required = match (&rule.head, &*negated) {
            (Head::Empty, [atom]) if names_one(atom) => {
                printed(|printer| printer.atom_as_term(atom)).text
            }
            _ => "()".to_owned(),
        };
        let values: String = variables.iter().map(|name: &Name| format!("{name},")).collect();
        let values = if variables.len() > 1 { values.trim_end_matches(',') } else { &values };
        let terms = format!("{number},({values}),{required}");
        Some(Self { variables: variables.into_iter().collect(), terms, rule })
    }

    /// A rule with this head, and the body of the labelled one.
    pub fn rule_for(&self, head: &str) -> String {
        let print = |printer: &mut Printer<'_>| {
            printer.put(head);
            finish(printer, " :- ", &self.rule, &[]);
        };
        printed(print).text
    }
}

/// Whether each ground instance of its rule has one atom here: no `_`, pool or interval.
fn names_one(atom: &ast::Atom<'_>) -> bool {
    fn is_definite(term: &ast::Term<'_>) -> bool {
        match term {
            ast::Term::Function(_, ast::Arguments::Plain(terms)) => terms.iter().all(is_definite),
            ast::Term::Unary(_, operand) => is_definite(operand),
            ast::Term::Binary(_, operands) => operands.iter().all(is_definite),
            _ => is_single(term),
        }
    }
    matches!(&atom.arguments, ast::Arguments::Plain(terms) if terms.iter().all(is_definite))
}

/// One ground instance of a rule, read back from a [`Label`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ground {
    pub statement: usize,
    pub values: Vec<Term>,
    pub required: Option<Atom>,
}

impl Ground {
    /// From an atom whose arguments are a label's terms, or only its number.
    pub fn read(atom: &Atom) -> Option<Self> {
        let (Term::Number(number), rest) = atom.arguments.split_first()? else { return None };
        let required = match rest.get(1) {
            Some(Term::Function(sign, name, arguments)) if !name.is_empty() => Some(Atom {
                predicate: Predicate::new(*sign, name, arguments.len()),
                arguments: arguments.clone(),
            }),
            _ => None,
        };
        let values = rest.first().map(|values| values.children().to_vec()).unwrap_or_default();
        Some(Self { statement: usize::try_from(*number).ok()?, values, required })
    }

    /// As the label's terms.
    pub fn terms(&self) -> String {
        let values = Term::Function(ast::Sign::Positive, "".into(), self.values.clone().into());
        let required = self.required.as_ref().map_or_else(|| "()".to_owned(), Atom::to_string);
        format!("{},{},{required}", self.statement, values.named(&[]))
    }
}
