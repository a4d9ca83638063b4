//! The report as Markdown, and the comments of a pull request.

mod answers;
pub(crate) mod escape;

use rustc_hash::FxHashSet;

use self::escape::{block, code, fenced, inert, prose};
use super::wording::{self, capitalised, clip, count, sentence};
use super::{English, Hints, Outline, Suggestion, patch};
use crate::analysis::report::{Age, Change, Fate, Finding, Proposal, Report, Rule, Scope};
use crate::app::limits::{
    CHARACTERS_SHOWN, CLAUSE_CHARACTERS, DOCUMENT_BYTES, EDIT_BYTES, ENTRIES_SHOWN, ITEMS_NAMED,
    SECTIONS_SHOWN,
};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;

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
        let mut out = format!("## rulewarden: {}\n", prose(&wording::summary(outline)));
        let lists = self.answers(limit / 4) + &self.lists(limit / 4);
        let room = limit.saturating_sub(lists.len() + 200);
        let (mut patched, mut shown) = (FxHashSet::default(), 0);
        let open = &outline.live[..outline.open()];
        for finding in open.iter().take(SECTIONS_SHOWN) {
            let section = self.section(finding, &mut patched);
            if out.len() + section.len() > room {
                break;
            }
            out += &section;
            shown += 1;
        }
        if shown < open.len() {
            let rest = count(
                open.len() - shown,
                &format!("more {}", wording::common_noun(&open[shown..])),
            );
            out += &format!("\n**{rest} did not fit here.** `--format json` lists them.\n");
        }
        out + &lists
    }

    fn section(&self, finding: &Finding, patched: &mut FxHashSet<Id>) -> String {
        let report = self.outline.report;
        let standing = if finding.blocks { "blocks" } else { "does not block" };
        let mut out = format!("\n### {}\n\n", headline(finding, report.scope));
        out += &format!("{} {standing}.\n\n{}", name(finding), grounds(finding, report, None));

        let (best, others) = self.outline.choices(finding);
        for proposal in best {
            out += &format!("\n{}\n\n", proposal_line(proposal, finding));
            out += &if proposal.fate == Fate::Applied {
                "It was applied.\n".into()
            } else if proposal.fate == Fate::WouldApply {
                "It would be applied.\n".into()
            } else if self.inline.contains(&proposal.id) {
                format!("It is a suggestion on {}.\n", code(&proposal.rule().place()))
            } else if patched.insert(proposal.id) {
                self.edit(proposal, finding)
            } else {
                "Its patch is above.\n".into()
            };
        }
        if !others.is_empty() {
            out += "\nOther proposals:\n\n";
            for proposal in others.iter().take(ITEMS_NAMED) {
                let summary = wording::proposal_summary(proposal);
                out += &format!("- `{}` {}\n", proposal.id, prose(&summary));
            }
            if others.len() > ITEMS_NAMED {
                out += &format!("- and {} more\n", others.len() - ITEMS_NAMED);
            }
        }
        out
    }

    /// The patch, or the new rule where a patch would not survive as text.
    fn edit(&self, proposal: &Proposal, finding: &Finding) -> String {
        let command = code(&wording::fix_command(proposal.id, finding, self.hints));
        let diff = patch::is_within(proposal, EDIT_BYTES).then(|| patch::bare(proposal));
        match diff.and_then(|diff| String::from_utf8(diff).ok()) {
            Some(diff) if diff.len() <= EDIT_BYTES && inert(&diff) => {
                format!(
                    "{}\nApply it with `git apply`, or with {command}.\n",
                    fenced("diff", &diff)
                )
            }
            _ => {
                let rule = block("prolog", &clip(proposal.replacement(), CHARACTERS_SHOWN));
                let place = code(&proposal.rule().place());
                format!("The rule at {place} becomes:\n\n{rule}\nApply it with {command}.\n")
            }
        }
    }

    fn answers(&self, limit: usize) -> String {
        let report = self.outline.report;
        let Some(diff) = &report.diff else { return String::new() };
        let summary = prose(&sentence(&super::answers::summary(diff)));
        let opening = match report.scope {
            Scope::Answers => String::new(),
            _ => format!("\n### Who gets a different answer\n\n{summary}\n"),
        };
        opening
            + &answers::changes(diff, English::of(report), limit / 2)
            + &list("Not compared", &diff.diagnostics, limit / 4, diagnostic)
    }

    /// What takes a line for an entry, in at most `limit` bytes and a few lines more.
    fn lists(&self, limit: usize) -> String {
        let (outline, report) = (self.outline, self.outline.report);
        let mut diagnostics: Vec<_> = report.diagnostics.iter().collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.level);
        let brief = |finding: &Finding| {
            let text = wording::headline(finding, report.scope) + &wording::brief(finding);
            format!("`{}` {}", finding.id, prose(&text))
        };
        let each = limit / 6;
        [
            list("Accepted, or already there", &outline.live[outline.open()..], each, |f| brief(f)),
            list("Messages", &diagnostics, each, |entry| diagnostic(entry)),
            list("Warnings about data", &outline.data_warnings, each, |warning| {
                format!(
                    "{}: {}",
                    code(&warning.rule.place()),
                    prose(&wording::data_warning(warning))
                )
            }),
            list("Resolved", &outline.resolved, each, |finding| brief(finding)),
            list("Refuted", &outline.refuted, each, |c| {
                format!("{}: {}", brief(c), prose(&wording::reason(c)))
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

fn headline(finding: &Finding, scope: Scope) -> String {
    prose(&capitalised(&wording::headline(finding, scope)))
}

fn name(finding: &Finding) -> String {
    format!("{} `{}`", capitalised(wording::noun(finding)), finding.id)
}

/// The edits to blame, the statements but for the one that is `shown` anyway, and the details.
fn grounds(finding: &Finding, report: &Report, shown: Option<&Rule>) -> String {
    let mut out = String::new();
    if !finding.causes.is_empty() {
        let lines = finding.causes.iter().take(ITEMS_NAMED).map(|cause| {
            let sign = if cause.change == Change::Added { '+' } else { '-' };
            let text = wording::one_line(&cause.text, CLAUSE_CHARACTERS);
            format!("{sign} {text}  % {}:{}\n", cause.file, cause.position.line)
        });
        out += &format!("The edit to blame:\n\n{}\n", block("diff", &lines.collect::<String>()));
    }
    let is_further = |rule: &&Rule| !shown.is_some_and(|shown| shown.is(rule));
    let statements: Vec<_> =
        finding.by_weight().into_iter().map(|(_, rule)| rule).filter(is_further).collect();
    if let Some(failure) = finding.failure().filter(|_| !statements.is_empty()) {
        out += &format!("{}:\n\n", capitalised(wording::core_label(failure)));
    }
    out.extend(statements.iter().take(ITEMS_NAMED).map(|rule| quoted_rule(rule, finding, report)));
    if statements.len() > ITEMS_NAMED {
        out += &format!("And {}.\n\n", count(statements.len() - ITEMS_NAMED, "more statement"));
    }
    let mut details = wording::details(finding);
    let facts = finding.witness.iter().flatten().filter(|_| !report.wording.is_empty());
    let facts: Vec<_> = facts.map(|fact| English::of(report).atom(fact)).collect();
    if !facts.is_empty() {
        details.insert(1, format!("That is where {}.", wording::some_of(facts.into_iter())));
    }
    if finding.blocks {
        let comment = wording::allow_comment(finding.id);
        details.push(format!("To accept it, add the comment `{comment}`."));
    }
    out.extend(details.iter().map(|detail| format!("- {}\n", prose(detail))));
    out
}

fn quoted_rule(rule: &Rule, finding: &Finding, report: &Report) -> String {
    let age = if report.scope == Scope::Change && rule.age == Age::New { " (new)" } else { "" };
    // A guess from names alone tells a reader of code nothing.
    let words = English::of(report).about(finding, rule).sentence(&rule.text);
    let words = words.filter(|_| !report.wording.is_empty());
    let words = words.map_or(String::new(), |words| format!(": {}", prose(&words)));
    let comment = rule.comment().map(|text| format!("% {}\n", clip(&text, CLAUSE_CHARACTERS)));
    let text = comment.unwrap_or_default() + &clip(&rule.text, CHARACTERS_SHOWN);
    format!("{}{age}{words}\n\n{}\n", code(&rule.place()), block("prolog", &text))
}

fn proposal_line(proposal: &Proposal, finding: &Finding) -> String {
    let mut text = sentence(&wording::proposal_title(proposal, finding));
    match proposal.changed_input() {
        None => {}
        Some([]) => text += " It changes the answer for the empty input.",
        Some(input) => text += &format!(" It changes the answer for `{}`", wording::facts(input)),
    }
    format!("**Proposal `{}`.** {}", proposal.id, prose(&text))
}

/// The comment for one line: the finding, and the statements that are not on that line.
pub(crate) fn remark(finding: &Finding, report: &Report, shown: Option<&Rule>) -> String {
    let headline = headline(finding, report.scope);
    format!("**{}.** {headline}.\n\n{}", name(finding), grounds(finding, report, shown))
}

/// What follows a [`remark`] to offer a proposal. `info` is the service's word for the fence.
pub(crate) fn offer(
    proposal: &Proposal,
    finding: &Finding,
    info: &str,
    edit: &Suggestion<'_>,
) -> String {
    format!("\n{}\n\n{}", proposal_line(proposal, finding), fenced(info, &edit.new))
}

/// Whether [`offer`] can hold the suggestion unchanged.
pub(crate) fn can_offer(edit: &Suggestion<'_>) -> bool {
    edit.new.len() <= EDIT_BYTES && inert(&edit.new)
}
