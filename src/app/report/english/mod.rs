//! Rules and literals as plain sentences. What has no wording stands between backticks.

mod atom;

use crate::analysis::report::{Finding, Premise, Proposal, ProposalKind, Report, Rule, Shown};
use crate::app::limits::CLAUSE_CHARACTERS;
use crate::app::report::wording::{capitalised, clip, code, series};
use crate::program::config::Wording;
use crate::program::logic::{Atom, Literal, Name, Predicate, Term};
use crate::syntax::ast::{
    self, Aggregate, AggregateFunction, BodyLiteral, Conditional, Head, LiteralKind, Naf, Relation,
    Sign, StatementKind,
};
use crate::syntax::statements;

#[derive(Clone, Copy)]
pub(crate) struct English<'a> {
    wording: &'a [Wording],
    /// What a rule's variables stand for.
    values: &'a [(Name, Term)],
}

/// A rule as "if all `conditions`, then `conclusion`".
#[derive(Debug, serde::Serialize)]
pub(super) struct Reading {
    pub conditions: Vec<String>,
    pub conclusion: String,
}

/// A clause at the start of a sentence. A name keeps its case, since `p` and `P` differ.
pub(super) fn opening(clause: &str) -> String {
    let is_ours = ["nothing ", "it ", "the ", "something "].iter().any(|w| clause.starts_with(w));
    if is_ours { capitalised(clause) } else { clause.into() }
}

/// The rules that a file, or an edit to one, holds in this text.
fn rules(source: &str) -> impl Iterator<Item = ast::Rule<'_>> {
    statements(source).flatten().filter_map(|statement| match statement.kind {
        StatementKind::Rule(rule) => Some(rule),
        _ => None,
    })
}

impl<'a> English<'a> {
    pub fn of(report: &'a Report) -> Self {
        Self { wording: &report.wording, values: &[] }
    }

    /// For one of a finding's rules: with the values that its variables have there.
    pub fn about(self, finding: &'a Finding, rule: &Rule) -> Self {
        let mut last_steps = finding.chains.iter().filter_map(|chain| chain.last());
        let step = last_steps.find(|step| step.rule.as_ref().is_some_and(|own| own.is(rule)));
        let in_core = finding.failure().into_iter().flat_map(|failure| &failure.values);
        let mut in_core =
            in_core.filter(|(at, _)| finding.statements.get(*at).is_some_and(|own| own.is(rule)));
        let values = step.map(|step| &step.values).or(in_core.next().map(|(_, values)| values));
        Self { values: values.map_or(&[], Vec::as_slice), ..self }
    }

    pub(super) fn atom(self, atom: &Atom) -> String {
        atom::literal(self.wording, Naf::Plain, atom)
    }

    pub(super) fn shown(self, shown: &Shown) -> String {
        match shown {
            Shown::Atom(atom) => self.atom(atom),
            Shown::Term(text) => code(text),
        }
    }

    /// In the team's own words, if it gave some.
    pub(super) fn worded(self, atom: &Atom) -> Option<String> {
        atom::worded(self.wording, atom)
    }

    pub(super) fn premise(self, premise: &Premise) -> String {
        match premise {
            Premise::Literal(Literal::Atom(naf, atom)) => atom::literal(self.wording, *naf, atom),
            Premise::Literal(Literal::Compare(how, sides)) => {
                comparison(&sides[0], *how, &sides[1])
            }
            Premise::Literal(Literal::Absent(absent)) => match &*absent.literals {
                [Literal::Atom(Naf::Plain, atom)] => atom::literal(self.wording, Naf::Not, atom),
                _ => code(&premise.to_string()),
            },
            _ => code(&premise.to_string()),
        }
    }

    /// `None` for a statement that is no rule.
    pub(super) fn reading(self, source: &str) -> Option<Reading> {
        let rule = rules(source).next()?;
        let conclusion = clip(&self.head(&rule.head), CLAUSE_CHARACTERS).into_owned();
        Some(Reading { conditions: self.conditions(&rule, &[]), conclusion })
    }

    /// A rule as one sentence.
    pub fn sentence(self, source: &str) -> Option<String> {
        let Reading { conditions, conclusion } = self.reading(source)?;
        Some(match conditions.is_empty() {
            true => format!("It is given that {conclusion}."),
            false => format!("If {}, then {conclusion}.", series(conditions, "and")),
        })
    }

    /// The cases in which a proposal lets its rule apply or, for a helper, the exceptions.
    pub(super) fn cases(self, proposal: &Proposal) -> Vec<String> {
        let Some(old) = rules(&proposal.rule().text).next() else { return Vec::new() };
        let new = proposal.edits.iter().flat_map(|edit| rules(&edit.replacement));
        let telling =
            new.filter(|new| proposal.kind != ProposalKind::Helper || new.head != old.head);
        let cases = telling.map(|new| series(self.conditions(&new, &old.body), "and"));
        cases.filter(|case| !case.is_empty()).collect()
    }

    fn conditions(
        self,
        rule: &ast::Rule<'_>,
        known: &[(BodyLiteral<'_>, ast::Span)],
    ) -> Vec<String> {
        let own = rule.body.iter().filter(|(own, _)| known.iter().all(|(known, _)| known != own));
        own.map(|(own, _)| clip(&self.body_literal(own), CLAUSE_CHARACTERS).into_owned()).collect()
    }

    fn head(self, head: &Head<'_>) -> String {
        match head {
            Head::Empty => "the situation is forbidden".into(),
            Head::Literal(inner) => self.literal(inner),
            Head::Disjunction(options) => {
                format!("either {}", series(options.iter().map(|one| self.conditional(one)), "or"))
            }
            Head::Aggregate(choice) if choice.guards.is_empty() => {
                format!("it may be chosen that {}", self.elements(choice))
            }
            Head::Aggregate(choice) => {
                format!("a choice is made so that {}", self.aggregate(choice))
            }
            Head::Theory(atom) => format!("{} is required", code(atom.text)),
        }
    }

    fn body_literal(self, body: &BodyLiteral<'_>) -> String {
        match body {
            BodyLiteral::Literal(inner) => self.literal(inner),
            BodyLiteral::Conditional(inner) => self.conditional(inner),
            BodyLiteral::Aggregate(naf, inner) => denied(*naf, self.aggregate(inner)),
            BodyLiteral::Theory(naf, atom) => denied(*naf, format!("{} holds", code(atom.text))),
        }
    }

    fn conditional(self, inner: &Conditional<'_>) -> String {
        match series(inner.condition.iter().map(|one| self.literal(one)), "and").as_str() {
            "" => self.literal(&inner.literal),
            condition => format!("{} whenever {condition}", self.literal(&inner.literal)),
        }
    }

    fn elements(self, aggregate: &Aggregate<'_>) -> String {
        let cases = aggregate.elements.iter().map(|element| {
            let literals = element.literal.iter().chain(&element.condition);
            series(literals.map(|one| self.literal(one)), "and")
        });
        cases.collect::<Vec<_>>().join(", or ")
    }

    fn aggregate(self, aggregate: &Aggregate<'_>) -> String {
        let term = |term| atom::term(&self.value(term));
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
        let bounds = aggregate.guards.iter();
        let bounds = bounds.map(|(how, bound)| format!("{} {}", relation(*how), term(bound)));
        let bounds = Some(series(bounds, "and")).filter(|bounds| !bounds.is_empty());
        let bounds = bounds.unwrap_or("anything".into());
        format!("{quantity} (where {}) is {bounds}", self.elements(aggregate))
    }

    fn literal(self, literal: &ast::Literal<'_>) -> String {
        match &literal.kind {
            LiteralKind::Atom(inner) => {
                let alternatives = inner.arguments.alternatives().iter().map(|terms| {
                    let predicate = Predicate::new(inner.sign, inner.name, terms.len());
                    let arguments = terms.iter().map(|term| self.value(term)).collect();
                    atom::literal(self.wording, literal.naf, &Atom { predicate, arguments })
                });
                series(alternatives, "or")
            }
            LiteralKind::Comparison(left, links) => match (literal.naf, links.as_slice()) {
                (Naf::Not, [(how, right)]) => {
                    comparison(&self.value(left), how.negated(), &self.value(right))
                }
                (naf, _) => {
                    let lefts = [left].into_iter().chain(links.iter().map(|(_, term)| term));
                    let parts = lefts.zip(links).map(|(left, (how, right))| {
                        comparison(&self.value(left), *how, &self.value(right))
                    });
                    denied(naf, series(parts, "and"))
                }
            },
            LiteralKind::Boolean(value) if *value == (literal.naf != Naf::Not) => "`#true`".into(),
            LiteralKind::Boolean(_) => "the impossible holds".into(),
        }
    }

    /// The term with the values that are known. What has no one value becomes an open name.
    fn value(self, term: &ast::Term<'_>) -> Term {
        let text = |term| self.value(term).named(&[]).to_string();
        let texts = |terms: &[ast::Term<'_>], separator| {
            let texts = terms.iter().map(|term| self.value(term).named(&[]).to_string());
            texts.collect::<Vec<_>>().join(separator)
        };
        let call = |name: &str, arguments: &ast::Arguments<'_>| {
            let each: Vec<_> = arguments.alternatives().iter().map(|own| texts(own, ",")).collect();
            format!("{name}({})", each.join(";"))
        };
        let open = match term {
            ast::Term::Number(number) => return Term::Number(*number),
            ast::Term::String(string) => return Term::String((*string).into()),
            ast::Term::Infimum => return Term::Infimum,
            ast::Term::Supremum => return Term::Supremum,
            ast::Term::Function(name, ast::Arguments::Plain(terms)) => {
                let arguments = terms.iter().map(|term| self.value(term)).collect();
                return Term::Function(Sign::Positive, (*name).into(), arguments);
            }
            ast::Term::Unary(operator, inner) => return Term::unary(*operator, self.value(inner)),
            ast::Term::Binary(operator, sides) => {
                return Term::binary(*operator, self.value(&sides[0]), self.value(&sides[1]));
            }
            ast::Term::Variable(name) => match self.values.iter().find(|(own, _)| own == *name) {
                Some((_, value)) => return value.clone(),
                None => (*name).to_owned(),
            },
            ast::Term::Anonymous => "_".to_owned(),
            ast::Term::Function(name, arguments) => call(name, arguments),
            ast::Term::Call(name, arguments) => call(&format!("@{name}"), arguments),
            ast::Term::Interval(ends) => format!("{}..{}", text(&ends[0]), text(&ends[1])),
            ast::Term::Pool(terms) => format!("({})", texts(terms, ";")),
        };
        Term::Setting(open.into())
    }
}

fn denied(naf: Naf, clause: String) -> String {
    if naf == Naf::Not { format!("it is not so that {clause}") } else { clause }
}

fn comparison(left: &Term, how: Relation, right: &Term) -> String {
    format!("{} is {} {}", atom::term(left), relation(how), atom::term(right))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_read_as_clauses_or_stay_as_they_are() {
        let values = [("Q".into(), Term::symbol("ada"))];
        let english = English { wording: &[], values: &values };
        for (literal, expected) in [
            ("bird(X)", "`bird(X)`"),
            ("not -eligX", "nothing shows `-eligX`"),
            ("eligible(Q,carers)", "`eligible(ada,carers)`"),
            ("takes(Q,warfarin)", "ada takes warfarin"),
            ("-flies(X)", "X does not fly"),
            ("-has_parent(X,_)", "X does not have parent something"),
            ("-may_take(P,D)", "P may not take D"),
            ("not insured(P)", "nothing shows that P is insured"),
            ("eligible_for(P,aid)", "P is eligible for aid"),
            ("speed(C,V*(2+1))", "`speed(C,V*3)`"),
            ("not A < 18", "A is at least 18"),
            ("1 < A <= 3", "1 is less than A and A is at most 3"),
            ("A >= 18 : age(P,A)", "A is at least 18 whenever `age(P,A)`"),
            (
                "2 #count { D : takes(P,D) }",
                "the number of different D (where P takes D) is at least 2",
            ),
        ] {
            assert_eq!(english.reading(&format!(":- {literal}.")).unwrap().conditions, [expected]);
        }
    }
}
