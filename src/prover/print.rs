//! Rules and goals as text for clingo, with strong negation as a predicate of its own.
//!
//! A statement is printed without its full stop, so that a condition can follow.

use std::fmt;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::search::{Caution, Library};
use super::{Goal, Problem, Rule};
use crate::program::logic::{
    Absent, Aggregate, Atom, Constants, Head, Literal, Spelling, Term, Variable, relaxed_name,
};
use crate::syntax::ast::{AggregateFunction, Naf, Sign};

/// Where the local variables of aggregates are numbered from.
pub(super) const FIRST_LOCAL: u32 = 1 << 19;

/// With `__input(ATOM).` for each fact of an input, clingo finds the answer sets in which a goal
/// holds. So a wrong answer can be checked, and become a test.
impl fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut library = Library::default();
        let world = library.world(self.slice, Caution::NoneInvented);
        for text in library.texts(&world).chain(world.goals(&self.goals).iter().map(|it| &**it)) {
            writeln!(f, "{text}.")?;
        }
        writeln!(f, ":- not __hit(_).")
    }
}

/// A ground atom, or one with a variable for each argument.
pub(super) fn atom(atom: &Atom) -> String {
    Printer::new(&Constants::default(), &[], &[]).atom(atom)
}

/// `None` if it needs a script, a theory or a constant that has no value.
pub(super) fn rule(rule: &Rule, defaults: &Constants) -> Option<String> {
    let clause = rule.clause();
    let head = clause.head_atom().map_or(&[][..], |head| &head.arguments);
    let mut printer = Printer::new(defaults, head, &clause.body);
    if let Some(written) = &rule.written {
        return written.print(Spelling::Relaxed).filter(|_| printer.has_values);
    }
    let head = match &clause.head {
        Head::Derived(head) => printer.atom(head),
        Head::Chosen { atom, .. } => format!("{{ {} }}", printer.atom(atom)),
        Head::False => String::new(),
    };
    printer.statement(&head, &clause.body)
}

/// A rule for `__hit((NUMBER, ...))`, with the arguments of the atoms that the goal shows.
pub(super) fn goal(number: usize, goal: &Goal, defaults: &Constants) -> Option<String> {
    let shown = goal.shown.iter().flat_map(|atom| &atom.arguments).cloned();
    let tuple: Box<[Term]> = [Term::Number(number as i32)].into_iter().chain(shown).collect();
    let mut printer = Printer::new(defaults, &tuple, &goal.literals);
    let head =
        format!("__hit({})", printer.term(&Term::Function(Sign::Positive, "".into(), tuple)));
    printer.statement(&head, &goal.literals)
}

struct Printer<'a> {
    defaults: &'a Constants,
    /// How often each variable occurs. One that occurs once is `_`, which clingo projects away.
    occurrences: FxHashMap<Variable, usize>,
    has_values: bool,
    /// Whole rules for the helper atoms that the statement reads.
    helpers: String,
}

impl<'a> Printer<'a> {
    fn new(defaults: &'a Constants, head: &[Term], body: &[Literal]) -> Self {
        let (mut occurrences, mut has_values) = (FxHashMap::default(), true);
        let mut note = |term: &Term| match term {
            Term::Variable(variable) => *occurrences.entry(*variable).or_default() += 1,
            Term::Setting(name) => has_values &= defaults.contains_key(name),
            _ => {}
        };
        head.iter().for_each(|term| term.visit(&mut note));
        body.iter().for_each(|literal| literal.visit_terms(&mut note));
        Self { defaults, occurrences, has_values, helpers: String::new() }
    }

    fn term(&self, term: &Term) -> String {
        let mut spelt = |term: &Term| match term {
            Term::Variable(variable) => Some(Term::Setting(match self.occurrences.get(variable) {
                Some(1) => "_".into(),
                _ => format!("V{}", variable.0).into(),
            })),
            Term::Setting(name) => self.defaults.get(name).cloned(),
            _ => None,
        };
        term.rewrite(&mut spelt).named(&[]).to_string()
    }

    fn terms(&self, terms: &[Term]) -> String {
        terms.iter().map(|term| self.term(term)).collect::<Vec<_>>().join(",")
    }

    fn atom(&self, atom: &Atom) -> String {
        let name = relaxed_name(atom.key(), &atom.predicate.name);
        if atom.arguments.is_empty() {
            name
        } else {
            format!("{name}({})", self.terms(&atom.arguments))
        }
    }

    fn statement(&mut self, head: &str, body: &[Literal]) -> Option<String> {
        let body = self.body(body, "#true")?;
        self.has_values.then(|| format!("{}{head} :- {body}", self.helpers))
    }

    /// `context` binds the variables that the literals share with those around them.
    fn body(&mut self, literals: &[Literal], context: &str) -> Option<String> {
        let (mut plain, mut nested) = (context.to_owned(), Vec::new());
        for literal in literals {
            match literal {
                Literal::Absent(absent) if projected(absent).is_none() => {
                    nested.push((literal.variables(), absent));
                }
                _ => plain += &format!("; {}", self.literal(literal)?),
            }
        }
        let mut text = plain.clone();
        for (shared, absent) in nested {
            let shared: Vec<Term> = shared.into_iter().map(Term::Variable).collect();
            let context = if shared.is_empty() { "#true" } else { &plain };
            let (shared, body) = (self.terms(&shared), self.body(&absent.literals, context)?);
            let helper = format!("__some{:x}({shared})", FxBuildHasher.hash_one((&shared, &body)));
            self.helpers += &format!("{helper} :- {body}.\n");
            text += &format!("; not {helper}");
        }
        Some(text)
    }

    fn literal(&mut self, literal: &Literal) -> Option<String> {
        Some(match literal {
            Literal::Atom(Naf::Plain, atom) => self.atom(atom),
            Literal::Atom(Naf::Not, atom) => format!("not {}", self.atom(atom)),
            Literal::Atom(Naf::NotNot, atom) => format!("not not {}", self.atom(atom)),
            Literal::Compare(relation, sides) => {
                let (left, right) = (self.side(&sides[0])?, self.side(&sides[1])?);
                format!("{left} {} {right}", relation.symbol())
            }
            Literal::Within(terms) => {
                let [number, low, high] = terms.each_ref().map(|term| self.term(term));
                format!("{number} = ({low})..({high})")
            }
            Literal::Absent(absent) => {
                let atom = projected(absent)?;
                self.occurrences.extend(absent.locals.iter().map(|local| (*local, 1)));
                format!("not {}", self.atom(atom))
            }
            Literal::Call(_) | Literal::Unreadable => return None,
        })
    }

    fn side(&mut self, term: &Term) -> Option<String> {
        match term {
            Term::Aggregate(aggregate, globals) => self.aggregate(aggregate, globals),
            _ => Some(self.term(term)),
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, globals: &[Term]) -> Option<String> {
        let mut elements = Vec::new();
        for element in aggregate.instance(globals, FIRST_LOCAL) {
            self.occurrences.retain(|variable, _| variable.0 < FIRST_LOCAL);
            self.has_values &=
                Self::new(self.defaults, &element.tuple, &element.literals).has_values;
            let mut text = format!("{}: #true", self.terms(&element.tuple));
            for literal in &element.literals {
                text += &format!(", {}", self.literal(literal)?);
            }
            elements.push(text);
        }
        let function = match aggregate.function {
            AggregateFunction::Count => "#count",
            AggregateFunction::Sum => "#sum",
            AggregateFunction::SumPlus => "#sum+",
            AggregateFunction::Min => "#min",
            AggregateFunction::Max => "#max",
        };
        Some(format!("{function} {{ {} }}", elements.join("; ")))
    }
}

/// The atom of `not p(X,_)`.
fn projected(absent: &Absent) -> Option<&Atom> {
    let [literal @ Literal::Atom(Naf::Plain, atom)] = &*absent.literals else { return None };
    let mut places = 0;
    literal.visit_terms(&mut |term| {
        places += usize::from(matches!(term, Term::Variable(own) if absent.locals.contains(own)));
    });
    (places == absent.locals.len()).then_some(atom)
}
