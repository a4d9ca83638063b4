//! A report as an editor shows it: remarks, each on a stretch of text.

use std::sync::Arc;

use lsp_types::DiagnosticSeverity as Severity;
use rustc_hash::FxHashSet;

use crate::analysis::report::{Age, Cause, Change, Edit, Finding, Report, Rule, Status};
use crate::app::report::{Outline, wording};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;
use crate::program::{Member, RelPath, Version};
use crate::syntax::span::Span;
use crate::syntax::text::{Position, Text};

/// A stretch of one state of a file.
#[derive(Clone)]
pub(super) struct Place {
    pub file: RelPath,
    pub text: Arc<Text>,
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct Remark {
    pub place: Place,
    pub severity: Severity,
    pub message: String,
    pub related: Vec<(Place, String)>,
    pub finding: Option<Arc<Finding>>,
    /// For a stale `allow` comment, the edit that gives it its new id.
    pub update: Option<Edit>,
}

/// What makes a remark the same one in another review.
pub(super) type Identity = (RelPath, Option<Id>, String);

impl Remark {
    pub fn id(&self) -> Option<Id> {
        self.finding.as_ref().map(|finding| finding.id)
    }

    pub fn identity(&self) -> Identity {
        // A message may name lines, which move.
        let words = if self.finding.is_some() { "" } else { &self.message };
        let words: String = words.chars().filter(|c| !c.is_ascii_digit()).collect();
        (self.place.file.clone(), self.id(), format!("{:?} {words}", self.severity))
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        [&self.place].into_iter().chain(self.related.iter().map(|(place, _)| place))
    }

    pub fn run_on(place: Place) -> Self {
        let message = "this runs on into the next statement; it is not reviewed until you end it \
                       with a full stop, or save";
        Self::plain(place, Severity::WARNING, message.into())
    }

    fn plain(place: Place, severity: Severity, message: String) -> Self {
        Self { place, severity, message, related: Vec::new(), finding: None, update: None }
    }
}

/// The texts that a report's places lie in.
pub(super) struct Texts<'a> {
    pub version: &'a Version,
    /// The configuration's, which is the only one that is not a member.
    pub config: &'a Arc<Text>,
}

impl Texts<'_> {
    pub fn remarks(&self, report: &Report) -> Vec<Remark> {
        let outline = Outline::of(report);
        let findings = outline.live.iter().flat_map(|finding| self.finding(finding, &outline));
        let data = outline.data_warnings.iter().map(|warning| Remark {
            related: vec![(self.rule(warning.fact), "the fact".into())],
            ..Remark::plain(self.rule(warning.rule), Severity::HINT, wording::data_warning(warning))
        });
        // Syntax errors are told from the text as it is typed, and not as it was reviewed.
        let errors = self.version.members.iter().flat_map(|Member { path, file, .. }| {
            file.errors.iter().map(move |error| (path, file.text.position(error.at.start)))
        });
        let errors: FxHashSet<_> = errors.collect();
        let others = report
            .diagnostics
            .iter()
            .filter(|found| place_of(found).is_some_and(|place| !errors.contains(&place)));
        let others = others.filter_map(|found| {
            let mut stale = report.stale_allows.iter();
            let stale = stale
                .find(|own| place_of(found) == Some((&own.comment.file, own.comment.position)));
            Some(Remark { update: stale.and_then(|stale| stale.edit()), ..self.diagnostic(found)? })
        });
        findings.chain(data).chain(others).collect()
    }

    /// `None` for what concerns no file.
    pub fn diagnostic(&self, found: &Diagnostic) -> Option<Remark> {
        let (file, position) = place_of(found)?;
        let mut place = self.place(file, position, 0);
        let line = place.text.as_str()[place.span.start as usize..].lines().next();
        let line = line.unwrap_or_default();
        let word = line.find(|c: char| !c.is_alphanumeric() && c != '_').filter(|end| *end > 0);
        place.span.end += word.unwrap_or(line.len()) as u32;
        Some(Remark::plain(place, severity(found.level), found.message.clone()))
    }

    /// One remark in each file that has a part in bringing it.
    fn finding(&self, finding: &Finding, outline: &Outline<'_>) -> Vec<Remark> {
        let statements = finding.statements.iter().enumerate().map(|(at, rule)| {
            let label = match finding.failure() {
                Some(failure) => wording::values(failure, at)
                    .map_or("part of the core".into(), |values| {
                        format!("part of the core, {values}")
                    }),
                None if finding.constraint().is_some_and(|own| own.is(rule)) => {
                    "the constraint that forbids both".into()
                }
                None => format!("this rule derives {}", wording::code(rule.head_text())),
            };
            (self.rule(rule), label)
        });
        let added = finding.causes.iter().filter(|cause| cause.change == Change::Added);
        let added =
            added.map(|Cause { file, position, text, .. }| self.place(file, *position, text.len()));
        let instance = finding.failure().and_then(|failure| failure.instance.as_ref());
        let instance = instance.map(|file| self.place(file, Position::START, 0));
        let mut related: Vec<_> = statements.collect();
        related.extend(added.clone().map(|place| (place, "this edit brings it".into())));
        related.extend(instance.clone().map(|place| (place, "the instance".into())));

        let anchor = outline.anchor(finding).map(|at| self.place(at.file, at.start, at.text.len()));
        let new = finding.pair().into_iter().flatten().filter(|rule| rule.age == Age::New);
        let blamed = anchor.or(instance).into_iter().chain(new.map(|rule| self.rule(rule)));
        let mut files = FxHashSet::default();
        let places = blamed.chain(added).filter(|place| files.insert(place.file.clone()));

        let severity = match wording::level(finding) {
            _ if finding.allowed.is_some() => Severity::HINT,
            _ if finding.status == Status::Existing => Severity::INFORMATION,
            level => severity(level),
        };
        let mut lines = vec![wording::headline(finding, outline.report.scope)];
        lines.extend(wording::details(finding).into_iter().take(1));
        // What was removed has no line to be marked on.
        if finding.causes.iter().all(|cause| cause.change == Change::Removed) {
            lines.extend(wording::causes(finding));
        }
        let shared = Arc::new(finding.clone());
        let remark = |place: Place| {
            let mut related = related.clone();
            related.retain(|(other, _)| (&other.file, other.span) != (&place.file, place.span));
            let plain = Remark::plain(place, severity, lines.join("\n"));
            Remark { related, finding: Some(shared.clone()), ..plain }
        };
        places.map(remark).collect()
    }

    fn rule(&self, rule: &Rule) -> Place {
        self.place(&rule.file, rule.position, rule.text.len())
    }

    fn place(&self, file: &RelPath, Position { line, column }: Position, length: usize) -> Place {
        let text = self.version.member(file).map_or(self.config, |member| &member.file.text);
        let whole = text.as_str();
        let start = text.line(line).map_or(whole.len(), |line| {
            let before = line.chars().take(column.saturating_sub(1) as usize);
            line.as_ptr().addr() - whole.as_ptr().addr() + before.map(char::len_utf8).sum::<usize>()
        });
        let span = Span::new(start, whole.floor_char_boundary(start + length));
        Place { file: file.clone(), text: text.clone(), span }
    }
}

/// Those that a parent has too are warnings.
pub(super) fn syntax_errors(typed: &Version, parents: &[Version]) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for Member { path, file, .. } in typed.members.iter().filter(|own| !own.file.errors.is_empty())
    {
        let earlier = parents.iter().filter_map(|parent| Some(&parent.member(path)?.file));
        let known: FxHashSet<_> = earlier
            .flat_map(|old| old.errors.iter().map(|error| old.slice(error.statement)))
            .collect();
        remarks.extend(file.errors.iter().map(|error| {
            let is_old = known.contains(file.slice(error.statement));
            let place = Place { file: path.clone(), text: file.text.clone(), span: error.at };
            let severity = if is_old { Severity::WARNING } else { Severity::ERROR };
            Remark::plain(place, severity, error.message.clone())
        }));
    }
    remarks
}

fn place_of(found: &Diagnostic) -> Option<(&RelPath, Position)> {
    Some((found.file.as_ref()?, Position { line: found.line?, column: found.column? }))
}

fn severity(level: Level) -> Severity {
    match level {
        Level::Error => Severity::ERROR,
        Level::Warning => Severity::WARNING,
        Level::Note => Severity::INFORMATION,
    }
}
