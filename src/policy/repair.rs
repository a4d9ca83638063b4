//! One rule's new text, from one proposal or from several taken together.

use crate::report::{Conflict, Proposal, Rule};
use crate::source::Edit;
use crate::syntax;

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub rule: Rule,
    pub replacement: String,
    /// None where a person wrote the text.
    pub proposals: Vec<Proposal>,
    /// The conflicts that it is meant to resolve.
    pub conflicts: Vec<Conflict>,
}

impl Repair {
    /// Proposals for one rule, as copies of that rule. A copy that adds all of another's
    /// literals would derive nothing more, and is dropped. `None` without a proposal.
    pub fn of(proposals: &[&Proposal], conflicts: &[&Conflict]) -> Option<Self> {
        let rule = proposals.first()?.rule.clone();
        let mut kept: Vec<Proposal> = Vec::new();
        for &proposal in proposals {
            if !kept.iter().any(|other| subsumes(other, proposal)) {
                kept.retain(|other| !subsumes(proposal, other));
                kept.push(proposal.clone());
            }
        }
        let copies: Vec<_> = kept.iter().map(|proposal| proposal.replacement.as_str()).collect();
        Some(Self {
            replacement: still_protected(&rule, copies.join(&rule.line_break())),
            rule,
            proposals: kept,
            conflicts: conflicts.iter().copied().cloned().collect(),
        })
    }

    /// The change to `self.rule.source`.
    pub fn edit(&self) -> Edit {
        Edit { span: self.rule.span, replacement: self.replacement.clone() }
    }
}

/// A `protect` comment marks only the rule next to it, so the other copies get one of their own.
fn still_protected(rule: &Rule, mut copies: String) -> String {
    let starts: Vec<_> =
        syntax::statements(&copies).flatten().map(|copy| copy.span.start).collect();
    let text = rule.source.as_str();
    let protects = |line: &str| {
        line.split_once("rulewarden:")
            .is_some_and(|(_, words)| words.trim_start().starts_with("protect"))
    };
    let above = text.get(..rule.span.start as usize).unwrap_or_default().rsplit('\n');
    let is_comment = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('%');
    let beside = text.get(rule.span.end as usize..).and_then(|rest| rest.lines().next());
    let unmarked = if above.take_while(|line| is_comment(line)).any(protects) {
        starts.split_first()
    } else {
        starts.split_last().filter(|_| beside.is_some_and(protects))
    };
    for start in unmarked.into_iter().flat_map(|(_, others)| others).rev() {
        copies.insert_str(*start as usize, &format!("% rulewarden: protect{}", rule.line_break()));
    }
    copies
}

fn subsumes(general: &Proposal, special: &Proposal) -> bool {
    special.extensions.iter().all(|special| {
        general.extensions.iter().any(|general| general.iter().all(|added| special.contains(added)))
    })
}

impl Rule {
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
