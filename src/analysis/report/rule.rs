//! A statement, as a report points at it.

use std::sync::Arc;

use crate::program::{Program, RelPath, RuleId, Source};
use crate::syntax::span::Span;
use crate::syntax::text::{Position, Text};

/// A rule, or any other stretch of a file, and its place. Those of a resolved finding lie in the
/// old version.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Rule {
    pub file: RelPath,
    #[serde(flatten)]
    pub position: Position,
    pub text: String,
    pub affected_rules: usize,
    #[serde(skip)]
    pub age: Age,
    /// The text that `span` and `head` point into. For an `assume` line it is that line alone.
    #[serde(skip)]
    pub source: Arc<Text>,
    #[serde(skip)]
    pub span: Span,
    /// Empty where there is no head.
    #[serde(skip)]
    pub head: Span,
}

/// Whether the old version has the rule. With no old version, every rule is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Age {
    Old,
    New,
}

impl Rule {
    pub fn of(program: &Program, rule: RuleId) -> Self {
        let (source, span) = (program.source(rule), program.entry(rule).span);
        let head = program.tree(rule).head_span;
        Self {
            position: program.position(rule),
            head: Span { start: span.start + head.start, end: span.start + head.end },
            ..Self::at(&source.path, &source.file.text, span)
        }
    }

    /// What is no rule: a directive, a comment or, with an empty span, a place to insert at.
    pub fn at(file: &RelPath, source: &Arc<Text>, span: Span) -> Self {
        Self {
            file: file.clone(),
            position: source.position(span.start),
            text: span.of(source.as_str()).to_owned(),
            affected_rules: 0,
            age: Age::Old,
            source: Arc::clone(source),
            span,
            head: Span { start: span.start, end: span.start },
        }
    }

    /// Its number, if it is a rule that the program loads.
    pub fn id_in(&self, program: &Program) -> Option<RuleId> {
        let is_own = |source: &Source| {
            Arc::ptr_eq(&source.file.text, &self.source) && source.path == self.file
        };
        let source = program.sources.iter().position(is_own)?;
        let entries = &program.sources[source].file.outline.entries;
        program.rules_of(source).nth(entries.binary_search_by_key(&self.span, |own| own.span).ok()?)
    }

    /// Whether both name the same place.
    pub fn is(&self, other: &Self) -> bool {
        self.position == other.position && self.file == other.file
    }

    /// `kb.lp:7`
    pub fn place(&self) -> String {
        format!("{}:{}", self.file, self.position.line)
    }

    /// What stands before the rule on its first line.
    pub fn line_before(&self) -> &str {
        let before = self.source.as_str().get(..self.span.start as usize).unwrap_or_default();
        &before[memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |index| index + 1)..]
    }

    /// The words of the comment right above it, without marks, rulers and disabled rules.
    pub fn comment(&self) -> Option<String> {
        let indent = Some(self.line_before()).filter(|before| before.trim().is_empty())?;
        let above = self.source.as_str().get(..self.span.start as usize - indent.len())?;
        let lines = above.lines().rev().map(str::trim);
        let mut lines: Vec<&str> = match above.lines().next_back()?.trim_end().ends_with("*%") {
            true => {
                above.trim_end().strip_suffix("*%")?.rsplit_once("%*")?.1.lines().rev().collect()
            }
            false => {
                lines.take_while(|line| line.starts_with('%') && !line.contains(":-")).collect()
            }
        };
        lines.reverse();
        let words = lines.into_iter().map(|line| line.trim_start_matches(['%', '*', ' ']).trim());
        let is_prose =
            |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("rulewarden:");
        Some(words.filter(is_prose).collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    }

    pub fn head_text(&self) -> &str {
        self.head.of(self.source.as_str())
    }
}
