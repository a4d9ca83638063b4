//! An `allow` comment that accepts nothing.

use super::{Edit, Rule};
use crate::program::vocabulary::Id;

#[derive(Clone, Debug)]
pub(crate) struct StaleAllow {
    pub comment: Rule,
    /// The id that it names.
    pub id: Id,
    pub successor: Option<Successor>,
}

/// The id that the comment should name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Successor {
    /// These conflicts clash only where the allowed one did. A rule split in two gives two.
    Proved(Vec<Id>),
    /// A guess from the id's spelling or the comment's place, which a person has to confirm.
    Likely(Id),
}

impl Successor {
    pub fn ids(&self) -> &[Id] {
        match self {
            Self::Proved(ids) => ids,
            Self::Likely(id) => std::slice::from_ref(id),
        }
    }
}

impl StaleAllow {
    /// Puts one comment for each successor in its place, each with the old reason.
    pub fn edit(&self) -> Option<Edit> {
        let Rule { text, source, .. } = &self.comment;
        let old = self.id.to_string();
        let at = text.to_ascii_lowercase().find(&old)?;
        let (before, after) = (&text[..at], text[at + old.len()..].trim_end_matches('\r'));
        let comments =
            self.successor.as_ref()?.ids().iter().map(|id| format!("{before}{id}{after}"));
        let line_end = if source.as_str().contains("\r\n") { "\r\n" } else { "\n" };
        let rest = &text[at + old.len() + after.len()..];
        Some(Edit {
            old: self.comment.clone(),
            replacement: comments.collect::<Vec<_>>().join(line_end) + rest,
            spellings: Default::default(),
            creates_file: false,
        })
    }
}
