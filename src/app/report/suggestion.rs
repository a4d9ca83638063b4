//! A proposal as an edit that a review tool applies itself.

use std::ops::RangeInclusive;

use super::patch;
use crate::analysis::report::{Edit, Proposal};
use crate::app::limits::EXCERPT_BYTES;

/// Whole lines, and what takes their place.
pub(crate) struct Suggestion<'a> {
    pub lines: RangeInclusive<u32>,
    /// Without the last line end.
    pub old: &'a str,
    /// With `\n` between its lines, and none after the last.
    pub new: String,
}

impl<'a> Suggestion<'a> {
    pub fn of(proposal: &'a Proposal) -> Option<Self> {
        let rule = proposal.rule();
        if proposal.edits.len() > 1
            || !proposal.is_stored_as_shown()
            || !patch::is_within(proposal, EXCERPT_BYTES)
        {
            return None;
        }
        let text = rule.source.as_str();
        let before = rule.line_before();
        let after = text.get(rule.span.end as usize..)?.lines().next().unwrap_or_default();
        let old = text
            .get(rule.span.start as usize - before.len()..rule.span.end as usize + after.len())?;
        Some(Self {
            lines: rule.position.line..=rule.region().end().line,
            old,
            new: format!("{before}{}{after}", proposal.replacement()).replace("\r\n", "\n"),
        })
    }
}

impl Proposal {
    pub(super) fn is_stored_as_shown(&self) -> bool {
        self.edits.iter().all(Edit::is_stored_as_shown)
    }
}

impl Edit {
    /// Whether its file's stored bytes are the decoded text, and stay so.
    pub(super) fn is_plain_utf8(&self) -> bool {
        let (stored, shown) = (self.old.source.bytes(), self.old.source.as_str().as_bytes());
        (std::ptr::eq(stored, shown) || stored == shown) && self.spellings.are_utf8()
    }

    /// Review tools read and write UTF-8, and count a byte-order mark as part of the first line.
    /// Anywhere else they would edit the wrong bytes.
    fn is_stored_as_shown(&self) -> bool {
        let (stored, shown) = (self.old.source.bytes(), self.old.source.as_str().as_bytes());
        match stored.strip_prefix("\u{feff}".as_bytes()) {
            Some(rest) => {
                self.old.position.line > 1 && rest.len() == shown.len() && self.spellings.are_utf8()
            }
            None => self.is_plain_utf8() && !self.creates_file,
        }
    }
}
