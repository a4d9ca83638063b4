//! Rules and literals as plain sentences.
//!
//! A name is all that is known of a predicate. Where its form shows a verb or an adjective, it
//! becomes the sentence's own ("P takes warfarin"); any other is quoted ("“bird” holds for X").

mod term;

use self::term::term;
use crate::app::report::wording::{capitalised, clip, one_line};
use crate::syntax::ast::{
    Aggregate, AggregateFunction, Atom, BodyLiteral, Conditional, Head, Literal, LiteralKind, Naf,
    Relation, Rule, Sign, StatementKind, Term,
};
use crate::syntax::statements;

const CLAUSE_CHARACTERS: usize = 400;

const AUXILIARIES: &[&str] = &["is", "was", "can", "may", "must", "shall", "should", "will"];
#[rustfmt::skip]
const VERBS: &[&str] = &[
    "belongs", "contains", "earns", "exceeds", "flies", "gets", "has", "knows", "lives", "meets",
    "needs", "owes", "owns", "pays", "qualifies", "receives", "requires", "takes", "works",
];
const ADJECTIVE_ENDINGS: &[&str] = &["ed", "able", "ible"];
const PREPOSITIONS: &[&str] = &["at", "by", "for", "from", "in", "of", "on", "to", "with"];

/// A rule as "if all `conditions`, then `conclusion`".
#[derive(Debug, serde::Serialize)]
pub(super) struct Reading {
    pub conditions: Vec<String>,
    pub conclusion: String,
}

/// `None` where the text is no rule.
pub(super) fn rule(text: &str) -> Option<Reading> {
    let rule = parse(text)?;
    let short = |clause: String| clip(&clause, CLAUSE_CHARACTERS).into_owned();
    let conditions = rule.body.iter().map(|(literal, _)| short(body_literal(literal))).collect();
    Some(Reading { conditions, conclusion: short(head(&rule.head)) })
}

/// A rule as one plain sentence; `None` where the text is no rule.
pub(crate) fn in_words(text: &str) -> Option<String> {
    let Reading { conditions, conclusion } = rule(text)?;
    Some(match conditions.is_empty() {
        true => format!("Always, {conclusion}."),
        false => format!("If {}, then {conclusion}.", series(conditions, "and")),
    })
}

/// The literals of a rule's body, as they were written.
pub(super) fn body(text: &str) -> Vec<&str> {
    let body = parse(text).map(|rule| rule.body).unwrap_or_default();
    body.iter().filter_map(|(_, span)| text.get(span.range())).collect()
}

/// A literal of a witness, a chain or an extension. One that cannot be read stays as it is.
pub(super) fn clause(literal: &str) -> String {
    match rule(&format!(":- {literal}.")) {
        Some(reading) => series(reading.conditions, "and"),
        None => one_line(literal, CLAUSE_CHARACTERS),
    }
}

/// A clause at the start of a sentence. A name keeps its case, since `p` and `P` differ.
pub(super) fn opening(clause: &str) -> String {
    let ours =
        ["nothing ", "it ", "the ", "something "].iter().any(|word| clause.starts_with(word));
    if ours { capitalised(clause) } else { clause.into() }
}

fn parse(text: &str) -> Option<Rule<'_>> {
    match statements(text).next()?.ok()?.kind {
        StatementKind::Rule(rule) => Some(rule),
        _ => None,
    }
}

/// `a, b and c`.
pub(super) fn series(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

fn head(head: &Head<'_>) -> String {
    match head {
        Head::Empty => "the situation is forbidden".into(),
        Head::Literal(inner) => literal(inner),
        Head::Disjunction(options) => {
            format!("either {}", series(options.iter().map(conditional), "or"))
        }
        Head::Aggregate(choice) if choice.guards.is_empty() => {
            format!("it may be chosen that {}", cases(choice))
        }
        Head::Aggregate(choice) => format!("a choice is made so that {}", aggregate(choice)),
        Head::Theory(atom) => format!("“{}” is required", atom.text),
    }
}

fn body_literal(body: &BodyLiteral<'_>) -> String {
    match body {
        BodyLiteral::Literal(inner) => literal(inner),
        BodyLiteral::Conditional(inner) => conditional(inner),
        BodyLiteral::Aggregate(naf, inner) => denied(*naf, aggregate(inner)),
        BodyLiteral::Theory(naf, atom) => denied(*naf, format!("“{}” holds", atom.text)),
    }
}

fn denied(naf: Naf, clause: String) -> String {
    if naf == Naf::Not { format!("it is not so that {clause}") } else { clause }
}

fn conditional(inner: &Conditional<'_>) -> String {
    match series(inner.condition.iter().map(literal), "and").as_str() {
        "" => literal(&inner.literal),
        condition => format!("{} whenever {condition}", literal(&inner.literal)),
    }
}

fn cases(aggregate: &Aggregate<'_>) -> String {
    let cases = aggregate.elements.iter().map(|element| {
        series(element.literal.iter().chain(&element.condition).map(literal), "and")
    });
    cases.collect::<Vec<_>>().join(", or ")
}

fn aggregate(aggregate: &Aggregate<'_>) -> String {
    let tuple = aggregate.elements.first().map_or(&[][..], |element| &element.tuple);
    let weight = tuple.first().map_or("values".into(), term);
    let quantity = match aggregate.function {
        None => "the number of cases".into(),
        Some(AggregateFunction::Count) => {
            format!("the number of different {}", series(tuple.iter().map(term), "and"))
        }
        Some(AggregateFunction::Sum) => format!("the sum of {weight}"),
        Some(AggregateFunction::SumPlus) => format!("the sum of the positive {weight}"),
        Some(AggregateFunction::Min) => format!("the least {weight}"),
        Some(AggregateFunction::Max) => format!("the greatest {weight}"),
    };
    let bounds =
        aggregate.guards.iter().map(|(how, bound)| format!("{} {}", relation(*how), term(bound)));
    match series(bounds, "and").as_str() {
        "" => format!("{quantity} (where {}) is anything", cases(aggregate)),
        bounds => format!("{quantity} (where {}) is {bounds}", cases(aggregate)),
    }
}

fn literal(literal: &Literal<'_>) -> String {
    match &literal.kind {
        LiteralKind::Atom(inner) => match (literal.naf, inner.sign) {
            (Naf::Plain, sign) => atom(inner, sign),
            (Naf::Not, Sign::Positive) => {
                format!("nothing shows that {}", atom(inner, Sign::Positive))
            }
            (Naf::Not, Sign::Negative) => {
                format!("nothing rules out that {}", atom(inner, Sign::Positive))
            }
            (Naf::NotNot, sign) => format!("it can be assumed that {}", atom(inner, sign)),
        },
        LiteralKind::Comparison(left, links) => match (literal.naf, links.as_slice()) {
            (Naf::Not, [(how, right)]) => comparison(left, how.negated(), right),
            (naf, _) => {
                let lefts = [left].into_iter().chain(links.iter().map(|(_, term)| term));
                let parts =
                    lefts.zip(links).map(|(left, (how, right))| comparison(left, *how, right));
                denied(naf, series(parts, "and"))
            }
        },
        LiteralKind::Boolean(value) if *value == (literal.naf != Naf::Not) => "“true” holds".into(),
        LiteralKind::Boolean(_) => "the impossible holds".into(),
    }
}

fn comparison(left: &Term<'_>, how: Relation, right: &Term<'_>) -> String {
    format!("{} is {} {}", term(left), relation(how), term(right))
}

fn relation(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "equal to",
        Relation::NotEqual => "other than",
        Relation::Less => "less than",
        Relation::LessEqual => "at most",
        Relation::Greater => "more than",
        Relation::GreaterEqual => "at least",
    }
}

fn atom(atom: &Atom<'_>, sign: Sign) -> String {
    let name = atom.name.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let alternatives = atom.arguments.alternatives().iter().map(|arguments| {
        let arguments: Vec<_> = arguments.iter().map(term).collect();
        as_verb(&name, &arguments, sign).unwrap_or_else(|| {
            let verb = if sign == Sign::Positive { "holds" } else { "is ruled out" };
            match series(arguments, "and").as_str() {
                "" => format!("“{name}” {verb}"),
                subjects => format!("“{name}” {verb} for {subjects}"),
            }
        })
    });
    series(alternatives, "or")
}

/// The atom with its first argument as the subject, if its name reads that way.
fn as_verb(name: &str, arguments: &[String], sign: Sign) -> Option<String> {
    let (subject, object) = match arguments {
        [subject] => (subject, None),
        [subject, object] => (subject, Some(object)),
        _ => return None,
    };
    let (first, rest) = name.split_once(' ').unwrap_or((name, ""));
    let takes_object = PREPOSITIONS.contains(&name.rsplit(' ').next()?) && !rest.is_empty();
    // `speed` and `table` only look like adjectives.
    let adjective = first.len() > 5 && ADJECTIVE_ENDINGS.iter().any(|end| first.ends_with(end));
    let not = if sign == Sign::Negative { " not" } else { "" };
    let words = if AUXILIARIES.contains(&first) && !rest.is_empty() {
        format!("{subject} {first}{not} {rest}")
    } else if VERBS.contains(&first) && sign == Sign::Negative {
        format!("{subject} does not {} {rest}", infinitive(first))
    } else if VERBS.contains(&first) {
        format!("{subject} {name}")
    } else if (adjective || name.ends_with(" of")) && takes_object == object.is_some() {
        format!("{subject} is{not} {name}")
    } else {
        return None;
    };
    Some(
        object
            .into_iter()
            .fold(words.trim_end().into(), |words, object| format!("{words} {object}")),
    )
}

fn infinitive(verb: &str) -> String {
    match verb.strip_suffix("ies") {
        Some(stem) => format!("{stem}y"),
        None if verb == "has" => "have".into(),
        None => verb.strip_suffix('s').unwrap_or(verb).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_read_as_clauses() {
        for (literal, expected) in [
            ("bird(X)", "“bird” holds for X"),
            ("-eligX", "“eligX” is ruled out"),
            ("takes(P,warfarin)", "P takes warfarin"),
            ("-flies(X)", "X does not fly"),
            ("-has_parent(X,Y)", "X does not have parent Y"),
            ("child_of(X,Y)", "X is child of Y"),
            ("-may_take(P,D)", "P may not take D"),
            ("not insured(P)", "nothing shows that P is insured"),
            ("not -eligible_for(P,aid)", "nothing rules out that P is eligible for aid"),
            ("speed(C,V*(2+1))", "“speed” holds for C and V × (2 + 1)"),
            ("not A < 18", "A is at least 18"),
            ("1 < A <= 3", "1 is less than A and A is at most 3"),
            ("A >= 18 : age(P,A)", "A is at least 18 whenever “age” holds for P and A"),
            (
                "2 #count { D : takes(P,D) }",
                "the number of different D (where P takes D) is at least 2",
            ),
            ("p(", "p("),
        ] {
            assert_eq!(clause(literal), expected);
        }
    }
}
