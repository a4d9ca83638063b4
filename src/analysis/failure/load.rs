//! What clingo is given for one run: files, data and constants, as a list of statements.

use crate::analysis::report;
use crate::program::config::Binding;
use crate::program::logic::{Key, Name};
use crate::program::{self, Constant, Expect, Expectation, Instance, Program, Source, Usage, Use};
use crate::syntax::{self, ast};

/// Files that are loaded for one run. As in plain clingo, only their `base` parts count.
#[derive(Clone, Default)]
pub(crate) struct Load<'a> {
    pub(super) rules: Vec<&'a Source>,
    /// An instance, a sample or a witness.
    pub(super) data: Vec<&'a Source>,
    pub(super) bindings: &'a [Binding],
}

#[derive(Clone, Copy)]
pub(crate) struct Statement<'a> {
    pub origin: Origin<'a>,
    pub kind: Kind<'a>,
    pub uses: &'a [Use],
    /// Whether it stands in the load's data.
    pub is_data: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    File(&'a Source, ast::Span),
    /// `constants`, or `-c`.
    Setting(&'a Binding),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind<'a> {
    Rule(program::Kind),
    External,
    Edge,
    Const(&'a Name, Precedence),
    /// Never run, but its functions may decide the answer.
    Script,
}

/// Of two definitions of a constant, clingo takes the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Default,
    Override,
}

impl<'a> Load<'a> {
    /// All the program's files, with its own facts and without its `assume` lines.
    pub fn of(program: &'a Program) -> Self {
        Self {
            rules: program.sources.iter().filter(|source| source.position.is_none()).collect(),
            data: Vec::new(),
            bindings: &program.context.runs.bindings,
        }
    }

    /// The same with other data. For facts as text, pass `&program.of_text(facts).sources`.
    pub fn on(&self, data: impl IntoIterator<Item = &'a Source>) -> Self {
        Self { data: data.into_iter().collect(), ..self.clone() }
    }

    /// The same on an instance, under its constants.
    pub fn on_instance(&self, instance: &'a Instance) -> Self {
        Self { bindings: &instance.constants, ..self.on(&instance.sources) }
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &'a Source> {
        self.rules.iter().chain(&self.data).copied()
    }

    /// Says that a result needs all its files.
    #[track_caller]
    pub(super) fn require_whole(&self) {
        for source in self.sources() {
            source.file.require();
        }
    }

    pub(super) fn has_parts(&self) -> bool {
        self.sources().any(|source| source.file.has_parts())
    }

    /// The predicates that have rules outside `base`.
    pub(super) fn heads_in_parts(&self) -> impl Iterator<Item = Key> {
        self.sources().flat_map(|source| {
            let outlines = [&source.file.outline, &source.file.conditional].into_iter();
            let uses = outlines.flat_map(move |outline| {
                let is_outside = move |at: &usize| {
                    let start = outline.entries[*at].span.start;
                    source.file.part_at(start, source.inherited.as_ref()).is_some()
                };
                (0..outline.entries.len()).filter(is_outside).flat_map(|at| outline.uses(at))
            });
            uses.filter(|used| used.usage() == Usage::Head).map(|used| used.key())
        })
    }

    pub(super) fn statements(&self) -> Vec<Statement<'a>> {
        self.statements_of(|_| true)
    }

    /// The settings, and then the statements of the wanted files.
    pub(super) fn statements_of(&self, wanted: impl Fn(&Source) -> bool) -> Vec<Statement<'a>> {
        let setting = |binding: &'a Binding| Statement {
            origin: Origin::Setting(binding),
            kind: Kind::Const(&binding.name, Precedence::Override),
            uses: &[],
            is_data: false,
        };
        let mut statements: Vec<_> = self.bindings.iter().map(setting).collect();
        for (at, source) in self.sources().enumerate().filter(|(_, source)| wanted(source)) {
            add_statements(source, at >= self.rules.len(), &mut statements);
        }
        statements
    }

    pub(super) fn comments(&self) -> impl Iterator<Item = (&'a Source, &'a Expect)> {
        let own = |source: &'a Source| source.file.marks.expected.iter().map(move |e| (source, e));
        self.sources().flat_map(own)
    }

    /// Each once.
    pub(super) fn expectations(&self) -> Vec<&'a Expectation> {
        let all: indexmap::IndexSet<_> = self.comments().map(|(_, own)| &own.expectation).collect();
        all.into_iter().collect()
    }

    pub(super) fn expects(&self, expectation: &Expectation) -> bool {
        self.comments().any(|(_, own)| own.expectation == *expectation)
    }
}

fn add_statements<'a>(source: &'a Source, is_data: bool, out: &mut Vec<Statement<'a>>) {
    let (file, first) = (&source.file, out.len());
    let mut add = |span: ast::Span, kind, uses| {
        if kind == Kind::Script || file.part_at(span.start, source.inherited.as_ref()).is_none() {
            out.push(Statement { origin: Origin::File(source, span), kind, uses, is_data });
        }
    };
    for (at, entry) in file.outline.entries.iter().enumerate() {
        add(entry.span, Kind::Rule(entry.kind), file.outline.uses(at));
    }
    for (at, entry) in file.conditional.entries.iter().enumerate() {
        let is_edge = entry.kind == program::Kind::Constraint;
        add(
            entry.span,
            if is_edge { Kind::Edge } else { Kind::External },
            file.conditional.uses(at),
        );
    }
    file.scripts.iter().for_each(|span| add(*span, Kind::Script, &[]));
    out.extend(file.constants.iter().map(|own| Statement::constant(source, own, is_data)));
    out[first..].sort_by_key(|statement| statement.place().map(|(_, span)| span.start));
}

impl<'a> Statement<'a> {
    pub fn constant(source: &'a Source, constant: &'a Constant, is_data: bool) -> Self {
        let rank = if constant.overrides { Precedence::Override } else { Precedence::Default };
        let kind = Kind::Const(&constant.name, rank);
        Self { origin: Origin::File(source, constant.span), kind, uses: &[], is_data }
    }

    /// Whether it takes grounding and solving out of clingo's hands.
    pub fn drives(&self) -> bool {
        self.kind == Kind::Script && self.mentions("main") || self.is_incremental()
    }

    /// Whether it is `#include <incmode>`.
    pub fn is_incremental(&self) -> bool {
        self.kind == Kind::Script && self.text().starts_with("#include")
    }

    pub fn place(&self) -> Option<(&'a Source, ast::Span)> {
        match self.origin {
            Origin::File(source, span) => Some((source, span)),
            Origin::Setting(_) => None,
        }
    }

    /// Tells it from every other statement of both versions.
    pub fn address(&self) -> (usize, u32) {
        match self.origin {
            Origin::File(source, span) => (std::ptr::from_ref(source).addr(), span.start),
            Origin::Setting(binding) => (std::ptr::from_ref(binding).addr(), 0),
        }
    }

    pub fn text(&self) -> &'a str {
        match self.origin {
            Origin::File(source, span) => source.file.slice(span),
            Origin::Setting(binding) => &binding.line,
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text().split(|letter: char| !(letter.is_alphanumeric() || "_'".contains(letter)))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.words().any(|word| word == name)
    }

    /// The rule, if it is one. Its spans count from its start.
    pub fn tree(&self) -> Option<ast::Rule<'a>> {
        match syntax::statements(self.text()).next()?.ok()?.kind {
            ast::StatementKind::Rule(rule) => Some(rule),
            _ => None,
        }
    }

    pub fn is(&self, kind: program::Kind) -> bool {
        self.kind == Kind::Rule(kind)
    }

    pub fn heads(&self) -> impl Iterator<Item = Key> + use<'a> {
        self.uses.iter().filter(|used| used.usage() == Usage::Head).map(|used| used.key())
    }

    /// The predicates of its head and its body, unsigned.
    pub fn keys(&self) -> impl Iterator<Item = Key> + use<'a> {
        self.uses.iter().map(|used| used.key().unsigned())
    }

    /// As a report points at it. A setting is no stretch of a rule file.
    pub fn cited(&self) -> Option<report::Rule> {
        let (source, span) = self.place()?;
        let head = self.tree().map(|rule| rule.head_span).unwrap_or_default();
        Some(report::Rule {
            head: ast::Span { start: span.start + head.start, end: span.start + head.end },
            ..report::Rule::at(&source.path, &source.file.text, span)
        })
    }
}
