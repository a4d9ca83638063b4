//! One parsed file.

use std::sync::Arc;

use super::digest;
use super::horizon::Dormant;
use super::marks::Marks;
use super::outline::{Kind, Outline, Usage};
use crate::program::logic::{Key, Name, Term, constant_value};
use crate::syntax::ast::{Head, Rule, Span, Statement, StatementKind};
use crate::syntax::text::Text;
use crate::syntax::{self, Keyword, Safety, SyntaxError, SyntaxWarning};

/// What a file's content says, whatever its path. It can be kept and shared between versions.
#[derive(Debug)]
pub(crate) struct File {
    pub text: Arc<Text>,
    pub includes: Vec<Include>,
    pub errors: Vec<SyntaxError>,
    pub warnings: Vec<SyntaxWarning>,
    pub outline: Outline,
    /// Its `#external` statements as rules, and its `#edge` statements as constraints.
    pub conditional: Outline,
    /// Its `#script` blocks, and `#include <incmode>`.
    pub scripts: Vec<Span>,
    pub shows: Vec<Span>,
    /// The statements of which only clingo can tell whether they are safe.
    pub doubtful: Vec<Span>,
    pub constants: Vec<Constant>,
    /// The predicates of its `#external` and `#defined` statements.
    pub declared: Vec<(Key, Span)>,
    pub marks: Marks,
    /// Whether it includes `<incmode>` or `<iclingo>`.
    pub is_incremental: bool,
    /// Every statement but a rule that bears on what rules mean.
    pub directives: Vec<Span>,
    /// Where this is set, the file was not read, and looks empty.
    pub dormant: Option<Dormant>,
    /// Each `#program` part, with the offset from which it is in force.
    parts: Vec<(u32, Option<Part>)>,
}

#[derive(Debug)]
pub(crate) struct Include {
    pub path: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub name: Name,
    /// `None` where an `@` call gives it.
    pub value: Option<Term>,
    pub span: Span,
    pub overrides: bool,
}

/// A `#program` part other than `base`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub name: Name,
    pub parameters: Vec<Name>,
}

impl File {
    pub fn has_parts(&self) -> bool {
        self.parts.iter().any(|(_, part)| part.is_some())
    }

    pub fn dormant(dormant: Dormant) -> Self {
        Self { dormant: Some(dormant), ..Self::parse(Text::decode(Vec::new())) }
    }

    /// Says that a result needs its content.
    #[track_caller]
    pub fn require(&self) {
        if let Some(Dormant { alarm, .. }) = &self.dormant {
            alarm.set_off();
        }
    }

    pub fn parse(text: Text) -> Self {
        let text = Arc::new(text);
        let mut file = Self {
            text: Arc::clone(&text),
            includes: Vec::new(),
            errors: Vec::new(),
            warnings: syntax::warnings(text.as_str()),
            outline: Outline::default(),
            conditional: Outline::default(),
            scripts: Vec::new(),
            shows: Vec::new(),
            doubtful: Vec::new(),
            constants: Vec::new(),
            declared: Vec::new(),
            marks: Marks::read(text.as_str()),
            is_incremental: false,
            directives: Vec::new(),
            dormant: None,
            parts: Vec::new(),
        };
        for statement in syntax::statements(text.as_str()) {
            match statement {
                Ok(statement) => file.add(&statement),
                Err(error) => file.errors.push(error),
            }
        }
        file.outline.shrink();
        file
    }

    fn add(&mut self, statement: &Statement<'_>) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Inert if self.slice(span).starts_with("#include") => {
                self.is_incremental = true;
                self.add_directive(span);
            }
            StatementKind::Inert => return self.add_directive(span),
            StatementKind::Rule(rule) => {
                let part = self.parts.last().and_then(|(_, part)| part.as_ref());
                self.errors.extend(
                    self.outline.add(rule, span, part.map_or(&[], |part| &part.parameters)).err(),
                );
                return self.check_safety(std::slice::from_ref(rule), span);
            }
            StatementKind::Include(path) => {
                self.includes.push(Include { path: path.clone(), span });
                // clingo goes back to `base` after an included file.
                self.parts.push((span.end, None));
            }
            StatementKind::Const { name, value, overrides } => {
                let (name, value) = ((*name).into(), constant_value(value));
                self.constants.push(Constant { name, value, span, overrides: *overrides });
            }
            StatementKind::Program { name, parameters } => {
                let part = Part {
                    name: (*name).into(),
                    parameters: parameters.iter().map(|&name| name.into()).collect(),
                };
                self.parts
                    .push((span.end, (*name != "base" || !parameters.is_empty()).then_some(part)));
            }
            StatementKind::External(atom) => {
                self.add_directive(span);
                let arities = atom.arguments.alternatives().iter().map(Vec::len);
                self.declared
                    .extend(arities.map(|arity| (Key::new(atom.sign, atom.name, arity), span)));
            }
            StatementKind::Defined { sign, name, arity } => {
                self.declared.push((Key::new(*sign, name, *arity as usize), span));
            }
        }
        self.directives.push(span);
    }

    fn add_directive(&mut self, span: Span) {
        let text = Arc::clone(&self.text);
        let Some(directive) = syntax::directive(span.of(text.as_str())) else { return };
        self.check_safety(&directive.rules, span);
        let rule = match (directive.keyword, directive.rules.into_iter().next()) {
            (Keyword::External, Some(rule)) => rule,
            (Keyword::Edge, Some(rule)) => Rule { head: Head::Empty, ..rule },
            (Keyword::Script, _) => return self.scripts.push(span),
            (Keyword::Show, _) => return self.shows.push(span),
            _ => return,
        };
        self.errors.extend(self.conditional.add(&rule, span, &[]).err());
    }

    /// An unsafe rule is an error, but it was read, so it still counts as the rule that it is.
    fn check_safety(&mut self, rules: &[Rule<'_>], span: Span) {
        for rule in rules {
            match syntax::safety(rule) {
                Safety::Safe => {}
                Safety::IfSolved | Safety::IfSimplified => {
                    self.doubtful.extend((self.doubtful.last() != Some(&span)).then_some(span));
                }
                Safety::Unsafe(variables) => {
                    let (message, may_derive) = (syntax::unsafety(&variables), Vec::new());
                    self.doubtful.pop_if(|last| *last == span);
                    return self.errors.push(SyntaxError {
                        statement: span,
                        at: span,
                        message,
                        may_derive,
                    });
                }
            }
        }
    }

    /// Whether it holds no rule but facts.
    pub fn is_sample(&self) -> bool {
        self.dormant.is_none() && self.outline.entries.iter().all(|entry| entry.kind == Kind::Fact)
    }

    pub fn has_facts(&self) -> bool {
        self.dormant.as_ref().is_some_and(|own| own.digest.has_facts)
            || self.outline.entries.iter().any(|entry| entry.kind == Kind::Fact)
    }

    /// Whether a rule has the predicate for its head, in either sign.
    pub fn defines(&self, key: Key) -> bool {
        self.plays(digest::Part::Defines, key)
    }

    /// Whether a rule has the predicate in its body, in either sign.
    pub fn reads(&self, key: Key) -> bool {
        self.plays(digest::Part::Reads, key)
    }

    fn plays(&self, part: digest::Part, key: Key) -> bool {
        let mut uses = self.outline.all_uses().iter();
        let is_head = matches!(part, digest::Part::Defines);
        uses.any(|used| {
            used.key().unsigned() == key.unsigned() && (used.usage() == Usage::Head) == is_head
        }) || self.dormant.as_ref().is_some_and(|own| own.digest.plays(part, key))
    }

    pub fn rule_texts(&self) -> impl Iterator<Item = &str> {
        self.outline.entries.iter().map(|rule| self.slice(rule.span))
    }

    /// The part in force at an offset, in a file that was included within `inherited`.
    pub fn part_at<'a>(&'a self, offset: u32, inherited: Option<&'a Part>) -> Option<&'a Part> {
        let earlier = self.parts.partition_point(|(from, _)| *from <= offset);
        self.parts[..earlier].last().map_or(inherited, |(_, part)| part.as_ref())
    }

    pub fn slice(&self, span: Span) -> &str {
        span.of(self.text.as_str())
    }
}
