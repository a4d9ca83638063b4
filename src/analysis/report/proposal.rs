//! A fix: edits, and what is proved about them.

use std::sync::Arc;

use super::Rule;
use crate::analysis::repair::{Loss, Safety};
use crate::program::logic::Atom;
use crate::program::vocabulary::Id;
use crate::program::{File, Version};
use crate::syntax::text::{self, Spellings, Text};

#[derive(Clone, Debug)]
pub(crate) struct Proposal {
    pub id: Id,
    pub kind: ProposalKind,
    /// One or more, in any files, and no two overlap. The first is of the rule that yields.
    pub edits: Vec<Edit>,
    /// May name existing findings that the report does not list.
    pub resolves: Vec<Id>,
    /// The literals that the yielding rule gains, as they are written: one list per copy.
    pub extensions: Vec<Vec<String>>,
    pub helper: Option<Helper>,
    pub effect: usize,
    pub safety: Safety,
    pub loss: Loss,
    /// The patch file that holds it.
    pub patch: Option<String>,
    pub fate: Fate,
    /// For each conflict, which of its two literals still follow from its witness. Only when
    /// explaining.
    pub conclusions: Vec<(Id, Vec<Atom>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ProposalKind {
    Extension,
    Cover,
    Helper,
    Spelling,
    /// Takes back a failure's causes.
    Revert,
    Defer,
}

/// The predicate that a proposal brings in.
#[derive(Clone, Debug)]
pub(crate) struct Helper {
    pub name: String,
    /// Whether answers will list it, since a program has no `#show` that picks predicates.
    pub is_shown: bool,
}

/// New text for one stretch of a file.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub old: Rule,
    pub replacement: String,
    pub spellings: Spellings,
    /// Whether the file is not there, and `old.source` only stands in for it.
    pub creates_file: bool,
}

/// What this run did with a proposal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Offered,
    /// Taken in a dry run: the report is on the text that it would leave.
    WouldApply,
    Applied,
}

impl Proposal {
    /// One of which nothing is proved.
    pub fn new(id: Id, kind: ProposalKind, edits: Vec<Edit>, resolves: Vec<Id>) -> Self {
        debug_assert!(!edits.is_empty());
        Self {
            id,
            kind,
            edits,
            resolves,
            extensions: Vec::new(),
            helper: None,
            effect: 0,
            safety: Safety::Undecided,
            loss: Loss::Undecided,
            patch: None,
            fate: Fate::Offered,
            conclusions: Vec::new(),
        }
    }

    /// The rule that yields. For a revert, the place of its first edit.
    pub fn rule(&self) -> &Rule {
        &self.edits[0].old
    }

    /// What takes the place of [`Self::rule`].
    pub fn replacement(&self) -> &str {
        &self.edits[0].replacement
    }

    /// `None` where undecided.
    pub fn safe(&self) -> Option<bool> {
        (self.safety != Safety::Undecided).then_some(self.safety == Safety::Safe)
    }

    /// `None` where undecided.
    pub fn lossless(&self) -> Option<bool> {
        (!matches!(self.loss, Loss::Undecided)).then_some(matches!(self.loss, Loss::None))
    }

    /// An input whose answer it changes.
    pub fn changed_input(&self) -> Option<&[Atom]> {
        if let Loss::Some { input, .. } = &self.loss { Some(input) } else { None }
    }

    /// What follows from that input today, and with the proposal.
    pub fn changed_answer(&self) -> Option<&[Vec<Atom>; 2]> {
        if let Loss::Some { answers, .. } = &self.loss { answers.as_ref() } else { None }
    }

    /// The version that its edits of this one's files would leave.
    pub fn applied_to(&self, version: &Version) -> Version {
        let (mut version, mut edits) = (version.clone(), Vec::from_iter(&self.edits));
        // From the end, so that the spans of the others stay true.
        edits.sort_by_key(|edit| std::cmp::Reverse(edit.old.span));
        for member in &mut version.members {
            let mut latest: Option<Text> = None;
            for edit in edits.iter().filter(|edit| edit.old.file == member.path) {
                let before = latest.as_ref().unwrap_or(&member.file.text);
                latest = Some(Text::decode(before.edited(&edit.of_text())));
            }
            if let Some(text) = latest {
                member.file = Arc::new(File::parse(text));
            }
        }
        version
    }

    /// Whether it was applied, if only in a dry run.
    pub fn is_taken(&self) -> bool {
        self.fate != Fate::Offered
    }

    /// The same proposal for other states of its files, if they still have what it replaces.
    pub fn carried(&self, mut state: impl FnMut(&Edit) -> Option<Arc<Text>>) -> Option<Self> {
        let carried = |edit: &Edit| match state(edit) {
            Some(text) => edit.carried(&text),
            None => edit.creates_file.then(|| edit.clone()),
        };
        let edits = self.edits.iter().map(carried).collect::<Option<_>>()?;
        Some(Self { edits, ..self.clone() })
    }
}

impl Edit {
    pub fn new(old: Rule, replacement: String) -> Self {
        Self { old, replacement, spellings: Spellings::default(), creates_file: false }
    }

    /// The change to `self.old.source`.
    pub fn of_text(&self) -> text::Edit {
        let (replacement, spellings) = (self.replacement.clone(), self.spellings.clone());
        text::Edit { span: self.old.span, replacement, spellings }
    }

    /// The same edit of another state of its file.
    pub fn carried(&self, text: &Arc<Text>) -> Option<Self> {
        if Arc::ptr_eq(text, &self.old.source) {
            return Some(self.clone());
        }
        let text::Edit { span, replacement, .. } =
            self.of_text().carried(&self.old.source, text)?;
        let old = Rule { source: text.clone(), span, ..self.old.clone() };
        Some(Self { old, replacement, ..self.clone() })
    }
}
