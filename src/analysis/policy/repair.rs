//! The edits of one proposal, or of several for one rule taken together.

use crate::analysis::report::{Edit, Finding, Proposal, Rule};
use crate::program::Marks;
use crate::syntax::text::Spellings;
use crate::syntax::{self, ast::Span};

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    /// One or more. The first is of the rule that yields.
    pub edits: Vec<Edit>,
    /// None where a person wrote the text.
    pub proposals: Vec<Proposal>,
    /// The findings that it is meant to resolve.
    pub findings: Vec<Finding>,
}

impl Repair {
    /// Proposals for one rule, as copies of that rule. A copy that adds all of another's
    /// literals would derive nothing more, and is dropped. `None` without a proposal.
    pub fn of(proposals: &[&Proposal], findings: &[&Finding]) -> Option<Self> {
        let rule = proposals.first()?.rule().clone();
        let mut kept: Vec<Proposal> = Vec::new();
        for &proposal in proposals {
            if !kept.iter().any(|other| subsumes(other, proposal)) {
                kept.retain(|other| !subsumes(proposal, other));
                kept.push(proposal.clone());
            }
        }
        let copies: Vec<_> = kept.iter().map(|proposal| proposal.replacement()).collect();
        let mut replacement = copies.join(&rule.line_break());
        if kept.iter().flat_map(|proposal| &proposal.extensions).count() > 1 {
            replacement = rule.still_protected(replacement);
        }
        let spellings = Spellings::merged(kept.iter().map(|own| &own.edits[0].spellings));
        let mut edits = kept.first()?.edits.clone();
        (edits[0].replacement, edits[0].spellings) = (replacement, spellings);
        let findings = findings.iter().copied().cloned().collect();
        Some(Self { edits, proposals: kept, findings })
    }

    /// An edit that no proposal stands behind, and that need resolve nothing.
    pub fn by_hand(edit: Edit) -> Self {
        Self { edits: vec![edit], proposals: Vec::new(), findings: Vec::new() }
    }

    pub fn rule(&self) -> &Rule {
        &self.edits[0].old
    }

    /// What takes the place of [`Self::rule`].
    pub fn replacement(&self) -> &str {
        &self.edits[0].replacement
    }
}

fn subsumes(general: &Proposal, special: &Proposal) -> bool {
    special.extensions.iter().all(|special| {
        general.extensions.iter().any(|general| general.iter().all(|added| special.contains(added)))
    })
}

impl Rule {
    pub fn has_protect_comment(&self) -> bool {
        let text = self.source.as_str();
        Marks::read(text).protect(text, self.span)
    }

    /// A text to replace this rule, with a `protect` comment for each of its rules that this
    /// rule's own would not reach.
    pub fn still_protected(&self, mut replacement: String) -> String {
        if !self.has_protect_comment() {
            return replacement;
        }
        let mut text = self.source.as_str().to_owned();
        text.replace_range(self.span.range(), &replacement);
        let (marks, offset) = (Marks::read(&text), self.span.start);
        let in_file = |copy: &Span| Span { start: offset + copy.start, end: offset + copy.end };
        let copies = syntax::statements(&replacement).flatten().map(|copy| copy.span);
        let bare: Vec<_> = copies.filter(|copy| !marks.protect(&text, in_file(copy))).collect();
        let comment = format!("{}{}", Marks::PROTECT, self.line_break());
        for copy in bare.iter().rev() {
            replacement.insert_str(copy.start as usize, &comment);
        }
        replacement
    }

    /// What starts another line in the manner of this rule's: its line end and its indentation.
    pub fn line_break(&self) -> String {
        let text = self.source.as_str();
        let (before, after) = text.split_at_checked(self.span.start as usize).unwrap_or((text, ""));
        let line = before.rsplit('\n').next().unwrap_or_default();
        let indentation = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        let ended = after.split_once('\n').or_else(|| before.rsplit_once('\n'));
        let is_crlf = ended.is_some_and(|(line, _)| line.ends_with('\r'));
        format!("{}{indentation}", if is_crlf { "\r\n" } else { "\n" })
    }
}
