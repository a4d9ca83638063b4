//! What a review found. The serialised fields are the JSON report, and a promise.

use std::sync::Arc;

use serde::Serialize;

use crate::analysis::repair::ProposalKind;
use crate::program::RelPath;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, Verdict};
use crate::syntax::span::Span;
use crate::syntax::text::{Edit, Position, Spellings, Text};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Report {
    pub version: u32,
    /// Most affected rules first.
    pub conflicts: Vec<Conflict>,
    /// Grouped by rule, and best first within a rule.
    pub proposals: Vec<Proposal>,
    pub diagnostics: Vec<Diagnostic>,
    pub truncated: bool,
    /// What `truncated` stands for, a sentence each.
    pub left_out: Vec<String>,
    /// Whether conflicts are missing, which then show once others are gone.
    #[serde(skip)]
    pub is_cut_short: bool,
    #[serde(skip)]
    pub scope: Scope,
    /// How many rule files were read.
    #[serde(skip)]
    pub files: usize,
    /// The rules of listed conflicts that the policy may never make yield.
    #[serde(skip)]
    pub barred: Vec<(Rule, Bar)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bar {
    Fact,
    /// By a `protect` comment, or by the policy's `protect`.
    Protected,
    /// It has no proposal that would ever let it fire again.
    NeverFires,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// One version: every conflict is `new`.
    Check,
    Change,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Conflict {
    pub id: Id,
    pub status: Status,
    pub kind: ConflictKind,
    pub verdict: Verdict,
    /// Never true for an existing, resolved or allowed conflict.
    pub blocks: bool,
    /// In the order of their places.
    pub rules: [Rule; 2],
    pub constraint: Option<Rule>,
    pub witness: Option<Vec<String>>,
    /// One or more whole sentences.
    pub reason: String,
    /// The reason that an `allow` comment gives, which may be empty.
    pub allowed: Option<String>,
    /// Constraints for `assume` that rule out a witness with two values for one key.
    pub assume: Vec<String>,
    /// The edits that made a pair of untouched rules new.
    pub causes: Vec<Cause>,
    /// Why the policy did not repair it, naming the setting.
    pub held_back: Option<String>,
    /// Set for a fact that clashes with a general rule only on further data: the index in
    /// `rules` of that rule. Such conflicts never block, and people see one warning per rule.
    #[serde(skip)]
    pub data_against: Option<usize>,
    /// The two literals that follow: as on the witness where there is one, else the heads.
    #[serde(skip)]
    pub clash: [String; 2],
    /// How each rule comes to fire on the witness: premises first, the rule itself last.
    /// Empty where that is not known.
    #[serde(skip)]
    pub chains: [Vec<Step>; 2],
    /// For a refuted pair, the statements that the proof used.
    #[serde(skip)]
    pub proof: Vec<Rule>,
    /// A program that holds the witness and has no answer set. Only when explaining.
    #[serde(skip)]
    pub reproduction: Option<String>,
}

/// A rule and its place. A resolved conflict's rules lie in the old version.
#[derive(Clone, Debug, Serialize)]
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
    #[serde(skip)]
    pub head: Span,
}

/// Whether the old version has the rule. With no old version, every rule is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Age {
    Old,
    New,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cause {
    pub change: Change,
    pub file: RelPath,
    /// In the old version, for what was removed.
    #[serde(flatten)]
    pub position: Position,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Change {
    Added,
    Removed,
}

/// One literal on the way from the witness to a conclusion.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub literal: String,
    /// The rule or fact that gives it; `None` for a fact of the witness.
    pub rule: Option<Rule>,
    /// The body as it held. Each positive atom is the `literal` of an earlier step; the others
    /// start with `not ` or are comparisons.
    pub premises: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Proposal {
    pub id: Id,
    pub kind: ProposalKind,
    pub rule: Rule,
    /// May name existing conflicts that the report does not list.
    pub resolves: Vec<Id>,
    /// One list per copy of the rule.
    pub extensions: Vec<Vec<String>>,
    pub replacement: String,
    #[serde(skip)]
    pub spellings: Spellings,
    pub effect: usize,
    pub safe: Option<bool>,
    pub lossless: Option<bool>,
    pub changed_input: Option<Vec<String>>,
    pub patch: Option<String>,
    #[serde(rename = "applied")]
    pub fate: Fate,
    /// Why it is unsafe, as a clause: "the rule could never fire again".
    #[serde(skip)]
    pub hazard: Option<String>,
    /// What follows from `changed_input` today, and with the proposal.
    #[serde(skip)]
    pub changed_answer: Option<[Vec<String>; 2]>,
    /// For each conflict, which of its two literals still follow from its witness. Only when
    /// explaining.
    #[serde(skip)]
    pub conclusions: Vec<(Id, Vec<String>)>,
}

/// What this run did with a proposal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Offered,
    /// Taken in a dry run: the report is on the text that it would leave.
    WouldApply,
    Applied,
}

impl Serialize for Fate {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // A dry run prints the JSON that the real run would.
        serializer.serialize_bool(*self != Self::Offered)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    New,
    Existing,
    Resolved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ConflictKind {
    Complementary,
    Constraint,
}

impl Report {
    pub fn empty(scope: Scope) -> Self {
        Self {
            version: 1,
            conflicts: Vec::new(),
            proposals: Vec::new(),
            diagnostics: Vec::new(),
            truncated: false,
            left_out: Vec::new(),
            is_cut_short: false,
            scope,
            files: 0,
            barred: Vec::new(),
        }
    }

    pub fn blocks(&self) -> bool {
        self.conflicts.iter().any(|conflict| conflict.blocks)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.level == Level::Error)
    }
}

impl Conflict {
    pub fn is_live(&self) -> bool {
        self.status != Status::Resolved && self.verdict != Verdict::Refuted
    }
}

impl Proposal {
    /// Whether it was applied, if only in a dry run.
    pub fn is_taken(&self) -> bool {
        self.fate != Fate::Offered
    }

    /// The change to `self.rule.source`.
    pub fn edit(&self) -> Edit {
        Edit {
            span: self.rule.span,
            replacement: self.replacement.clone(),
            spellings: self.spellings.clone(),
        }
    }

    /// The same proposal for another state of its file, if that still has the rule.
    pub fn carried(&self, text: &Arc<Text>) -> Option<Self> {
        if Arc::ptr_eq(text, &self.rule.source) {
            return Some(self.clone());
        }
        let Edit { span, replacement, .. } = self.edit().carried(&self.rule.source, text)?;
        let rule = Rule { source: text.clone(), span, ..self.rule.clone() };
        Some(Self { rule, replacement, ..self.clone() })
    }
}
