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
        let (text, span) = (rule.source.as_str(), rule.span.range());
        let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |end| end + 1);
        // An edit may take its line end along, or add lines after the file's last.
        let is_whole = span.end > 0 && line_start(span.end) == span.end && !span.is_empty();
        let start = line_start(span.start.min(text.strip_suffix('\n').unwrap_or(text).len()));
        let rest = if is_whole {
            ""
        } else {
            text.get(span.end..)?.split_inclusive('\n').next().unwrap_or("")
        };
        let old = without_line_end(text.get(start..span.end + rest.len())?);
        let new = [text.get(start..span.start)?, proposal.replacement(), rest].concat();
        let first = rule.source.position(start as u32).line;
        Some(Self {
            lines: first..=first + old.matches('\n').count() as u32,
            old,
            new: without_line_end(&new).replace("\r\n", "\n"),
        })
    }
}

fn without_line_end(text: &str) -> &str {
    text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text)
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
