//! What should stand on a request: one summary, and comments on the lines of its diff.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diff::{Diff, Origin};
use crate::analysis::report::{Finding, Proposal, Report};
use crate::app::limits::{BODY_BYTES, INLINE_COMMENTS, SUGGESTION_REACH};
use crate::app::report::escape::{visible, without_commands};
use crate::app::report::markdown::{self, Document};
use crate::app::report::{Hints, Outline, Region, Suggestion, wording};
use crate::program::RelPath;
use crate::program::diagnostic::Level;
use crate::program::vocabulary::Id;

/// A comment is ours only if it starts with this. Markdown hides it.
pub(super) const MARKER: &str = "<!-- rulewarden:";
pub(super) const SUMMARY_MARKER: &str = "<!-- rulewarden:summary -->";

/// How a service is told which lines a suggestion replaces.
#[derive(Clone, Copy)]
pub(crate) enum Fence {
    /// By the comment's own lines.
    Plain,
    /// By offsets from the comment's one line.
    Offsets,
}

pub(crate) struct Plan<'a> {
    outline: Outline<'a>,
    hints: &'a Hints,
    pub(super) inline: Vec<Inline>,
}

pub(crate) struct Inline {
    /// The body's first line. It names what the comment is about, not where that now lies.
    pub(super) marker: String,
    pub(super) body: String,
    pub(super) path: RelPath,
    pub(super) lines: RangeInclusive<u32>,
    pub(super) origin: Origin,
    proposal: Option<Id>,
}

impl<'a> Plan<'a> {
    pub fn new(report: &'a Report, hints: &'a Hints, diff: &Diff, fence: Fence) -> Self {
        let outline = Outline::of(report);
        let (mut inline, mut offered) = (Vec::new(), FxHashSet::default());
        let mut drafts = Drafts { report, diff, fence, copies: FxHashMap::default() };
        for finding in outline.live.iter().filter(|c| wording::level(c) != Level::Note) {
            if inline.len() >= INLINE_COMMENTS {
                break;
            }
            let anchor = outline.anchor(finding);
            let mut is_marked = false;
            for proposal in outline.choices(finding).0 {
                if offered.insert(proposal.id)
                    && let Some(comment) = drafts.suggestion(proposal, finding)
                {
                    is_marked |= anchor.is_some_and(|anchor| {
                        *anchor.file == comment.path && comment.lines.contains(&anchor.start.line)
                    });
                    inline.push(comment);
                }
            }
            if !is_marked {
                inline.extend(anchor.and_then(|anchor| drafts.remark(finding, anchor)));
            }
        }
        inline.truncate(INLINE_COMMENTS);
        Self { outline, hints, inline }
    }

    /// The summary, with a patch for each proposal that is not posted on its lines.
    pub(super) fn summary(&self, refused: &[&Inline]) -> String {
        let placed = |comment: &&Inline| refused.iter().all(|other| other.marker != comment.marker);
        let inline = self.inline.iter().filter(placed).filter_map(|c| c.proposal).collect();
        let document = Document { outline: &self.outline, hints: self.hints, inline: &inline };
        format!("{SUMMARY_MARKER}\n{}", document.render(BODY_BYTES))
    }

    /// Every comment under a line that says where it would go.
    pub fn preview(&self) -> String {
        let mut text = format!("--- summary ---\n{}", self.summary(&[]));
        for Inline { path, lines, body, .. } in &self.inline {
            let (path, first, last) = (visible(path.as_str()), lines.start(), lines.end());
            text += &format!("\n--- comment on {path}, lines {first} to {last} ---\n{body}");
        }
        without_commands(&text)
    }
}

struct Drafts<'a> {
    report: &'a Report,
    diff: &'a Diff,
    fence: Fence,
    copies: FxHashMap<Id, usize>,
}

impl Drafts<'_> {
    fn suggestion(&mut self, proposal: &Proposal, finding: &Finding) -> Option<Inline> {
        let edit = Suggestion::of(proposal).filter(markdown::can_offer)?;
        let above = edit.lines.end() - edit.lines.start();
        let info = match self.fence {
            _ if proposal.safe() == Some(false) => return None,
            Fence::Plain => "suggestion".into(),
            Fence::Offsets if above > SUGGESTION_REACH => return None,
            Fence::Offsets => format!("suggestion:-{above}+0"),
        };
        let body = markdown::remark(finding, self.report, Some(proposal.rule()))
            + &markdown::offer(proposal, finding, &info, &edit);
        let subject = format!("{}\0{}", edit.old, edit.new);
        let comment = self.comment(&subject, &proposal.rule().file, edit.lines, &body)?;
        Some(Inline { proposal: Some(proposal.id), ..comment })
    }

    /// A comment with no suggestion, on the line that brought the finding.
    fn remark(&mut self, finding: &Finding, anchor: Region<'_>) -> Option<Inline> {
        let shown = finding.statements.iter().find(|rule| rule.region() == anchor);
        let body = markdown::remark(finding, self.report, shown);
        // The edit to a long rule may be far from its head.
        let mut lines = anchor.start.line..=anchor.end().line;
        let line =
            lines.find(|&line| self.diff.locate(anchor.file.as_str(), &(line..=line)).is_some())?;
        self.comment(&finding.id.to_string(), anchor.file, line..=line, &body)
    }

    fn comment(
        &mut self,
        subject: &str,
        path: &RelPath,
        lines: RangeInclusive<u32>,
        body: &str,
    ) -> Option<Inline> {
        let origin =
            self.diff.locate(path.as_str(), &lines).filter(|_| body.len() <= BODY_BYTES)?;
        let key = Id::of(&format!("{path}\0{subject}"));
        let copy = self.copies.entry(key).and_modify(|copy| *copy += 1).or_default();
        let marker = format!("{MARKER}comment {key}-{copy} -->");
        let body = format!("{marker}\n{body}");
        Some(Inline {
            marker,
            body,
            path: path.clone(),
            lines: origin.in_head.clone(),
            origin,
            proposal: None,
        })
    }
}
