//! The syntax tree as text again, in forms that every clingo 5 reads.

use super::{Constants, Key, Layer, Name, Scope, lower};
use crate::syntax::ast::*;

/// Starts the relaxed name of a strongly negated predicate.
const MINUS: &str = "__minus_";
/// Stands for a variable in a template.
const HOLE: char = '\u{1}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// With holes for variables, and conditions in a fixed order.
    Template,
    Exact,
    /// With strong negation as a predicate of its own.
    Relaxed,
}

pub(crate) struct Printer<'s> {
    spelling: Spelling,
    /// A part's parameters are printed as variables.
    parameters: &'s [Name],
    pub text: String,
    /// The unsigned predicates that a relaxed spelling gives a second version's names.
    pub second: &'s [Key],
    /// What to print in the place of constants.
    pub values: Option<&'s Constants>,
    /// Each occurrence of a variable, in order.
    variables: Vec<Name>,
    /// Whether it met a theory atom or an `@` call.
    pub unreadable: bool,
}

/// The name under which a predicate is printed where strong negation is relaxed.
pub(crate) fn relaxed_name(key: Key, name: &str) -> String {
    let layer = match key.layer() {
        Layer::Own => "",
        Layer::Part => "__part_",
        Layer::Given => "__given_",
        Layer::Other => "__second_",
    };
    format!("{layer}{}{name}", if key.sign() == Sign::Negative { MINUS } else { "" })
}

/// A template with these texts in its holes.
pub(crate) fn fill(template: &str, texts: Vec<String>) -> String {
    let texts = texts.iter().map(String::as_str).chain(std::iter::repeat(""));
    template.split(HOLE).zip(texts).flat_map(|(piece, text)| [piece, text]).collect()
}

impl super::Atom {
    /// Reads an atom of an answer set back.
    pub fn from_relaxed(text: &str) -> Option<Self> {
        let text =
            text.strip_prefix(MINUS).map_or_else(|| format!("{text}."), |rest| format!("-{rest}."));
        let StatementKind::Rule(rule) = crate::syntax::statements(&text).next()?.ok()?.kind else {
            return None;
        };
        lower(&rule, Scope { constants: &Constants::default(), part: None })
            .first()?
            .as_fact()
            .cloned()
    }
}

impl<'s> Printer<'s> {
    pub fn new(spelling: Spelling, parameters: &'s [Name]) -> Self {
        let (text, second, values, variables) = Default::default();
        Self { spelling, parameters, text, second, values, variables, unreadable: false }
    }

    /// The text with holes for its variables, and the variable of each hole.
    pub fn template(parameters: &'s [Name], print: impl FnOnce(&mut Self)) -> (String, Vec<Name>) {
        let mut printer = Self::new(Spelling::Template, parameters);
        print(&mut printer);
        (printer.text, printer.variables)
    }

    pub fn variables(print: impl FnOnce(&mut Self)) -> Vec<Name> {
        Self::template(&[], print).1
    }

    pub fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.put(separator);
            }
            print(self, item);
        }
    }

    /// A list whose order has no meaning.
    fn set<T>(&mut self, items: &[T], separator: &str, print: impl Fn(&mut Self, &T)) {
        let mut items: Vec<&T> = items.iter().collect();
        if self.spelling == Spelling::Template && items.len() > 1 {
            items.sort_by_cached_key(|item| {
                Self::template(self.parameters, |printer| print(printer, item)).0
            });
        }
        self.list(items, separator, print);
    }

    pub fn variable(&mut self, name: &str) {
        if self.spelling == Spelling::Template {
            self.text.push(HOLE);
            self.variables.push(name.into());
            return;
        }
        if self.parameters.iter().any(|parameter| parameter == name) {
            self.put("__P");
        }
        self.put(name);
    }

    pub fn term(&mut self, term: &Term<'_>) {
        match term {
            Term::Number(n @ 0..) => self.put(&n.to_string()),
            Term::Number(n) => self.put(&format!("({n})")),
            Term::String(text) => self.put(&format!("\"{text}\"")),
            Term::Infimum => self.put("#inf"),
            Term::Supremum => self.put("#sup"),
            Term::Variable(name) => self.variable(name),
            Term::Anonymous => self.put("_"),
            Term::Function("", arguments) => {
                self.put("(");
                self.list(arguments.alternatives(), ";", |printer, terms| {
                    printer.list(terms, ",", Self::term);
                    printer.put(if terms.len() == 1 { "," } else { "" });
                });
                self.put(")");
            }
            Term::Function(name, Arguments::Plain(terms))
                if terms.is_empty()
                    && self.parameters.iter().any(|parameter| parameter == name) =>
            {
                self.variable(name);
            }
            Term::Function(name, arguments) => {
                let is_constant = matches!(arguments, Arguments::Plain(terms) if terms.is_empty());
                match self.values.and_then(|values| values.get(*name)).filter(|_| is_constant) {
                    Some(value) => self.put(&format!("({})", value.named(&[]))),
                    None => self.application(name, arguments),
                }
            }
            Term::Call(name, arguments) => {
                self.unreadable = true;
                self.put("@");
                self.application(name, arguments);
            }
            Term::Unary(UnaryOperator::Absolute, operand) => {
                self.enclosed("|", [&**operand], "", "|")
            }
            Term::Unary(UnaryOperator::Minus, operand) => {
                self.enclosed("(-", [&**operand], "", ")")
            }
            Term::Unary(UnaryOperator::Complement, operand) => {
                self.enclosed("(~", [&**operand], "", ")")
            }
            Term::Binary(operator, operands) => {
                self.enclosed("(", &**operands, operator.symbol(), ")")
            }
            Term::Interval(bounds) => self.enclosed("(", &**bounds, "..", ")"),
            Term::Pool(terms) => self.enclosed("(", terms, ";", ")"),
        }
    }

    fn enclosed<'t>(
        &mut self,
        open: &str,
        terms: impl IntoIterator<Item = &'t Term<'t>>,
        separator: &str,
        close: &str,
    ) {
        self.put(open);
        self.list(terms, separator, Self::term);
        self.put(close);
    }

    fn application(&mut self, name: &str, arguments: &Arguments<'_>) {
        self.put(name);
        if !matches!(arguments.alternatives(), [only] if only.is_empty()) {
            self.put("(");
            self.list(arguments.alternatives(), ";", |printer, terms| {
                printer.list(terms, ",", Self::term)
            });
            self.put(")");
        }
    }

    pub fn atom(&mut self, atom: &Atom<'_>) {
        if self.spelling == Spelling::Relaxed {
            let arity = atom.arguments.alternatives().first().map_or(0, Vec::len);
            let key = Key::new(atom.sign, atom.name, arity);
            let layer =
                if self.second.contains(&key.unsigned()) { Layer::Other } else { Layer::Own };
            return self
                .application(&relaxed_name(key.in_layer(layer), atom.name), &atom.arguments);
        }
        self.atom_as_term(atom);
    }

    pub fn atom_as_term(&mut self, atom: &Atom<'_>) {
        self.put(if atom.sign == Sign::Negative { "-" } else { "" });
        self.application(atom.name, &atom.arguments);
    }

    fn naf(&mut self, naf: Naf) {
        self.put(match naf {
            Naf::Plain => "",
            Naf::Not => "not ",
            Naf::NotNot => "not not ",
        });
    }

    /// A literal that stands alone, where a chain of comparisons cannot be taken apart.
    pub fn literal(&mut self, literal: &Literal<'_>) {
        self.naf(literal.naf);
        match &literal.kind {
            LiteralKind::Atom(atom) => self.atom(atom),
            LiteralKind::Boolean(value) => self.put(if *value { "#true" } else { "#false" }),
            LiteralKind::Comparison(first, links) => {
                self.term(first);
                for (relation, term) in links {
                    self.put(relation.symbol());
                    self.term(term);
                }
            }
        }
    }

    /// A literal in a conjunction, where a chain becomes its links for the sake of clingo 5.4.
    fn conjunct(&mut self, literal: &Literal<'_>) {
        let single = |term: &Term<'_>| {
            let text = Self::template(&[], |printer| printer.term(term)).0;
            !text.contains(';') && !text.contains("..")
        };
        match &literal.kind {
            LiteralKind::Comparison(first, links)
                if self.spelling != Spelling::Template
                    && literal.naf == Naf::Plain
                    && links.iter().rev().skip(1).all(|(_, term)| single(term)) =>
            {
                let lefts = [first].into_iter().chain(links.iter().map(|(_, term)| term));
                self.list(lefts.zip(links), ",", |printer, (left, (relation, right))| {
                    printer.enclosed("", [left, right], relation.symbol(), "");
                });
            }
            _ => self.literal(literal),
        }
    }

    fn condition(&mut self, condition: &[Literal<'_>]) {
        if !condition.is_empty() {
            self.put(": ");
            self.set(condition, ",", Self::conjunct);
        }
    }

    pub fn elements(&mut self, aggregate: &Aggregate<'_>) {
        self.put(match aggregate.function {
            None => "{",
            Some(AggregateFunction::Count) => "#count{",
            Some(AggregateFunction::Sum) => "#sum{",
            Some(AggregateFunction::SumPlus) => "#sum+{",
            Some(AggregateFunction::Min) => "#min{",
            Some(AggregateFunction::Max) => "#max{",
        });
        self.set(&aggregate.elements, ";", |printer, element| {
            printer.list(&element.tuple, ",", Self::term);
            if let Some(literal) = &element.literal {
                printer.put(if aggregate.function.is_some() { ": " } else { "" });
                printer.literal(literal);
            } else if element.tuple.is_empty() && element.condition.is_empty() {
                printer.put(":");
            }
            printer.condition(&element.condition);
        });
        self.put("}");
    }

    fn aggregate(&mut self, aggregate: &Aggregate<'_>) {
        let mut guards = aggregate.guards.iter();
        if let Some((relation, bound)) = guards.next() {
            self.term(bound);
            self.put(relation.mirrored().symbol());
        }
        self.elements(aggregate);
        for (relation, bound) in guards {
            self.put(relation.symbol());
            self.term(bound);
        }
    }

    fn theory(&mut self, atom: &TheoryAtom<'_>) {
        self.unreadable = true;
        self.text.extend(atom.text.chars().filter(|character| !character.is_whitespace()));
    }

    pub fn head(&mut self, head: &Head<'_>) {
        match head {
            Head::Empty => {}
            Head::Literal(literal) => self.literal(literal),
            Head::Disjunction(parts) => self.set(parts, ";", |printer, part| {
                printer.literal(&part.literal);
                printer.condition(&part.condition);
            }),
            Head::Aggregate(aggregate) => self.aggregate(aggregate),
            Head::Theory(atom) => self.theory(atom),
        }
    }

    pub fn body_literal(&mut self, literal: &BodyLiteral<'_>) {
        match literal {
            BodyLiteral::Literal(literal) => self.conjunct(literal),
            BodyLiteral::Conditional(conditional) => {
                self.literal(&conditional.literal);
                self.condition(&conditional.condition);
            }
            BodyLiteral::Aggregate(naf, aggregate) => {
                self.naf(*naf);
                self.aggregate(aggregate);
            }
            BodyLiteral::Theory(naf, atom) => {
                self.naf(*naf);
                self.theory(atom);
            }
        }
    }
}
