//! A problem as a clingo program, so that a wrong answer can be checked and become a test.
//!
//! Facts for the input predicates are a counterexample if the program has an answer set with them.

use std::fmt;

use super::{Problem, Rule, Trust};
use crate::program::logic::{Atom, Head, Layer, Literal, Name, Term, Variable, relaxed_name};
use crate::syntax::ast::{Naf, Sign};

impl fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (slice, mut printer) = (self.slice, Printer::default());
        let mut constants: Vec<_> = slice.defaults.iter().collect();
        constants.sort();
        for (name, value) in constants.into_iter().filter(|(name, is)| **is != Term::symbol(name)) {
            printer.lines.push(format!("#const {name}={}.", value.named(&[])));
        }
        for key in slice.keys() {
            let definition = slice.definition(key);
            let general = slice.general_atom(key);
            if definition.input || definition.unreadable {
                let role = if definition.input { "input" } else { "unknown" };
                printer.lines.push(format!("% {role}: {}", atom(&general)));
            }
            if definition.consistent && key.sign() == Sign::Positive {
                let [one, other] = [&general, &general.opposite()].map(atom);
                printer.lines.push(format!(":- {one}, {other}."));
            }
            let facts = definition.facts.rows.iter().map(|(_, fact)| fact);
            facts.chain(definition.rules()).for_each(|rule| printer.rule(rule));
        }
        slice.constraints.iter().for_each(|rule| printer.rule(rule));
        self.goals.iter().for_each(|goal| printer.statement("__goal", &goal.literals, ""));
        writeln!(f, "{}\n:- not __goal.", printer.lines.join("\n"))
    }
}

#[derive(Default)]
struct Printer {
    lines: Vec<String>,
    helpers: usize,
}

fn term(term: &Term) -> String {
    let mut named = |term: &Term| match term {
        Term::Variable(Variable(number)) => Some(Term::Setting(Name::from(format!("V{number}")))),
        _ => None,
    };
    term.rewrite(&mut named).named(&[]).to_string()
}

fn atom(atom: &Atom) -> String {
    let prefix = match atom.key().layer() {
        Layer::Given => "__given_",
        Layer::Other => "__second_",
        Layer::Own | Layer::Part => "",
    };
    let name = format!("{prefix}{}", relaxed_name(atom.key(), &atom.predicate.name));
    term(&Term::Function(Sign::Positive, name.into(), atom.arguments.clone()))
}

impl Printer {
    fn rule(&mut self, rule: &Rule) {
        let head = match &rule.clause().head {
            Head::Derived(head) => atom(head),
            Head::Chosen { atom: head, .. } => format!("{{ {} }}", atom(head)),
            Head::False => String::new(),
        };
        match rule.trust {
            Trust::Certain => self.statement(&head, &rule.clause().body, ""),
            Trust::Clashing => {}
            _ => self.statement(&head, &rule.clause().body, " % not certain"),
        }
    }

    fn statement(&mut self, head: &str, body: &[Literal], comment: &str) {
        let body = self.body(body, &[]);
        self.lines.push(format!("{head} :- {}.{comment}", body.join("; ")));
    }

    /// `outer` binds the variables that the literals share with those around them.
    fn body(&mut self, literals: &[Literal], outer: &[String]) -> Vec<String> {
        let mut plain = vec!["#true".to_owned()];
        plain.extend(literals.iter().filter_map(|literal| self.plain(literal)));
        let mut absences = Vec::new();
        for literal in literals {
            let Literal::Absent(absent) = literal else { continue };
            self.helpers += 1;
            let shared = literal.variables().into_iter().map(Term::Variable).collect();
            let name = format!("__some{}", self.helpers);
            let helper = term(&Term::Function(Sign::Positive, name.into(), shared));
            let context = [outer, &plain].concat();
            let body = [self.body(&absent.literals, &context), context].concat();
            self.lines.push(format!("{helper} :- {}.", body.join("; ")));
            absences.push(format!("not {helper}"));
        }
        [plain, absences].concat()
    }

    fn plain(&mut self, literal: &Literal) -> Option<String> {
        Some(match literal {
            Literal::Atom(Naf::Plain, own) => atom(own),
            Literal::Atom(Naf::Not, own) => format!("not {}", atom(own)),
            Literal::Atom(Naf::NotNot, own) => format!("not not {}", atom(own)),
            Literal::Compare(relation, sides) => {
                format!("{} {} {}", term(&sides[0]), relation.symbol(), term(&sides[1]))
            }
            Literal::Within(terms) => {
                format!("{} = {}..{}", term(&terms[0]), term(&terms[1]), term(&terms[2]))
            }
            Literal::Absent(_) => return None,
            Literal::Call(_) | Literal::Unreadable => {
                self.helpers += 1;
                self.lines.push(format!("{{ __unknown{} }}.", self.helpers));
                format!("__unknown{}", self.helpers)
            }
        })
    }
}
