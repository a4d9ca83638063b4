//! The report as Markdown, and the comments of a pull request.

pub(crate) mod escape;

use rustc_hash::FxHashSet;

use self::escape::{block, code, fenced, inert, prose};
use super::wording::{self, capitalised, clip, count, sentence};
use super::{Hints, Outline, Suggestion, patch};
use crate::analysis::report::{Age, Fate, Finding, Proposal, Report, Rule, Scope};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;

/// A job summary holds 1 MiB.
const DOCUMENT_BYTES: usize = 900_000;
const CONFLICTS_SHOWN: usize = 200;
const ENTRIES_SHOWN: usize = 30;
const FURTHER_PROPOSALS_SHOWN: usize = 8;
const RULE_CHARACTERS: usize = 1_500;
const EDIT_BYTES: usize = 16_000;

pub(super) fn render(report: &Report, hints: &Hints) -> String {
    let (outline, inline) = (Outline::of(report), FxHashSet::default());
    Document { outline: &outline, hints, inline: &inline }.render(DOCUMENT_BYTES)
}

pub(crate) struct Document<'a> {
    pub outline: &'a Outline<'a>,
    pub hints: &'a Hints,
    /// The proposals that are posted as suggestions, and so need no patch here.
    pub inline: &'a FxHashSet<Id>,
}

impl Document<'_> {
    /// At most `limit` bytes, cut between sections, and saying what was left out.
    pub fn render(&self, limit: usize) -> String {
        let outline = self.outline;
        let mut out = format!("## rulewarden: {}\n", wording::summary(outline));
        let lists = self.lists(limit / 4);
        let room = limit.saturating_sub(lists.len() + 200);
        let (mut patched, mut shown) = (FxHashSet::default(), 0);
        for conflict in outline.live.iter().take(CONFLICTS_SHOWN) {
            let section = self.section(conflict, &mut patched);
            if out.len() + section.len() > room {
                break;
            }
            out += &section;
            shown += 1;
        }
        if shown < outline.live.len() {
            let rest = count(outline.live.len() - shown, "more conflict");
            out += &format!("\n**{rest} did not fit here.** `--format json` lists them.\n");
        }
        out + &lists
    }

    fn section(&self, conflict: &Finding, patched: &mut FxHashSet<Id>) -> String {
        let scope = self.outline.report.scope;
        let mut out = format!("\n### {}\n\n", headline(conflict, scope));
        let standing = if conflict.blocks { "blocks" } else { "does not block" };
        out += &format!("Conflict `{}` {standing}.\n\n", conflict.id);
        for rule in conflict.statements.iter() {
            out += &quoted_rule(rule, scope);
        }
        out += &details(conflict);

        let (best, others) = self.outline.choices(conflict);
        for proposal in best {
            out += &format!("\n{}\n\n", proposal_line(proposal, conflict));
            out += &if proposal.fate == Fate::Applied {
                "It was applied.\n".into()
            } else if proposal.fate == Fate::WouldApply {
                "It would be applied.\n".into()
            } else if self.inline.contains(&proposal.id) {
                format!("It is a suggestion on {}.\n", code(&proposal.rule().place()))
            } else if patched.insert(proposal.id) {
                self.edit(proposal)
            } else {
                "Its patch is above.\n".into()
            };
        }
        if !others.is_empty() {
            out += "\nOther proposals:\n\n";
            for proposal in others.iter().take(FURTHER_PROPOSALS_SHOWN) {
                let summary = wording::proposal_summary(proposal);
                out += &format!("- `{}` {}\n", proposal.id, prose(&summary));
            }
            if others.len() > FURTHER_PROPOSALS_SHOWN {
                out += &format!("- and {} more\n", others.len() - FURTHER_PROPOSALS_SHOWN);
            }
        }
        out
    }

    /// The patch, or the new rule where a patch would not survive as text.
    fn edit(&self, proposal: &Proposal) -> String {
        let command = code(&wording::fix_command(proposal.id, self.hints));
        let diff = patch::is_within(proposal, EDIT_BYTES).then(|| patch::bare(proposal));
        match diff.and_then(|diff| String::from_utf8(diff).ok()) {
            Some(diff) if diff.len() <= EDIT_BYTES && inert(&diff) => {
                format!(
                    "{}\nApply it with `git apply`, or with {command}.\n",
                    fenced("diff", &diff)
                )
            }
            _ => {
                let rule = block("prolog", &clip(proposal.replacement(), RULE_CHARACTERS));
                let place = code(&proposal.rule().place());
                format!("The rule at {place} becomes:\n\n{rule}\nApply it with {command}.\n")
            }
        }
    }

    /// What takes a line for an entry, in at most `limit` bytes and a few lines more.
    fn lists(&self, limit: usize) -> String {
        let (outline, report) = (self.outline, self.outline.report);
        let mut diagnostics: Vec<_> = report.diagnostics.iter().collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.level);
        let pair = |conflict: &Finding| {
            let places: Vec<_> = conflict.rules().iter().map(|rule| code(&rule.place())).collect();
            let heads = prose(&wording::heads(conflict));
            format!("`{}` {heads} ({})", conflict.id, places.join(", "))
        };
        let each = limit / 5;
        [
            list("Messages", &diagnostics, each, |entry| diagnostic(entry)),
            list("Warnings about data", &outline.data_warnings, each, |warning| {
                format!(
                    "{}: {}",
                    code(&warning.rule.place()),
                    prose(&wording::data_warning(warning))
                )
            }),
            list("Resolved", &outline.resolved, each, |conflict| pair(conflict)),
            list("Refuted", &outline.refuted, each, |c| {
                format!("{}: {}", pair(c), prose(&wording::reason(c)))
            }),
            list("Left out", &report.left_out, each, |sentence| prose(sentence)),
        ]
        .concat()
    }
}

fn list<T>(title: &str, entries: &[T], limit: usize, line: impl Fn(&T) -> String) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let mut out = format!("\n### {title}\n\n");
    for (index, entry) in entries.iter().enumerate() {
        let item = format!("- {}\n", line(entry));
        if index == ENTRIES_SHOWN || out.len() + item.len() > limit {
            return out + &format!("- and {} more\n", entries.len() - index);
        }
        out += &item;
    }
    out
}

fn diagnostic(diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.level {
        Level::Error => "**Error**",
        Level::Warning => "Warning",
        Level::Note => "Note",
    };
    let place = wording::diagnostic_place(diagnostic).map(|place| format!(" at {}", code(&place)));
    format!("{level}{}: {}", place.unwrap_or_default(), prose(&diagnostic.message))
}

fn headline(conflict: &Finding, scope: Scope) -> String {
    prose(&capitalised(&wording::headline(conflict, scope)))
}

fn quoted_rule(rule: &Rule, scope: Scope) -> String {
    let age = if scope == Scope::Change && rule.age == Age::New { " (new)" } else { "" };
    let text = block("prolog", &clip(&rule.text, RULE_CHARACTERS));
    format!("{}{age}\n\n{text}\n", code(&rule.place()))
}

fn details(conflict: &Finding) -> String {
    let mut details = wording::details(conflict);
    if conflict.blocks {
        let comment = wording::allow_comment(conflict.id);
        details.push(format!("To accept it, add the comment `{comment}`."));
    }
    details.iter().map(|detail| format!("- {}\n", prose(detail))).collect()
}

fn proposal_line(proposal: &Proposal, conflict: &Finding) -> String {
    let (title, merits) = (wording::proposal_title(proposal, conflict), wording::merits(proposal));
    let mut text = sentence(&format!("{title} ({merits})"));
    match proposal.changed_input() {
        None => {}
        Some([]) => text += " It changes the answer for the empty input.",
        Some(input) => text += &format!(" It changes the answer for `{}`", wording::facts(input)),
    }
    format!("**Proposal `{}`.** {}", proposal.id, prose(&text))
}

/// The comment for one line: the conflict, and the rules that are not on that line.
pub(crate) fn remark(conflict: &Finding, scope: Scope, shown: Option<&Rule>) -> String {
    let mut out = format!("**Conflict `{}`.** {}.\n\n", conflict.id, headline(conflict, scope));
    let rules = conflict.statements.iter();
    for rule in rules.filter(|rule| !shown.is_some_and(|shown| shown.is(rule))) {
        out += &quoted_rule(rule, scope);
    }
    out + &details(conflict)
}

/// What follows a [`remark`] to offer a proposal. `info` is the service's word for the fence.
pub(crate) fn offer(
    proposal: &Proposal,
    conflict: &Finding,
    info: &str,
    edit: &Suggestion<'_>,
) -> String {
    format!("\n{}\n\n{}", proposal_line(proposal, conflict), fenced(info, &edit.new))
}

/// Whether [`offer`] can hold the suggestion unchanged.
pub(crate) fn can_offer(edit: &Suggestion<'_>) -> bool {
    edit.new.len() <= EDIT_BYTES && inert(&edit.new)
}
