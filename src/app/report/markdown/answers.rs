//! The section on who gets a different answer.

use super::escape::{block, prose};
use crate::analysis::report::{AnswerChange, Data, Diff, Shown};
use crate::app::limits::{CLAUSE_CHARACTERS, ENTRIES_SHOWN};
use crate::app::report::wording::{self, clip, count};
use crate::app::report::{English, answers};

/// The changes, in at most `limit` bytes and a few lines more.
pub(super) fn changes(diff: &Diff, english: English<'_>, limit: usize) -> String {
    let mut out = String::new();
    for (index, change) in diff.changes.iter().enumerate() {
        let entry = entry(change, english);
        if out.len() + entry.len() > limit {
            let rest = count(diff.changes.len() - index, "more change");
            return out
                + &format!("\n**{rest} did not fit here.** `rulewarden diff` lists them.\n");
        }
        out += &entry;
    }
    out
}

fn entry(change: &AnswerChange, english: English<'_>) -> String {
    let subject = prose(&match &change.data {
        Data::Instance(file) => format!("On the instance {}", wording::code(file.as_str())),
        Data::Input(facts) if !facts.is_empty() => {
            format!("On the input `{}`", wording::facts(facts))
        }
        Data::Input(_) | Data::OwnFacts => wording::capitalised(&answers::subject(change)),
    });
    if let Some(clause) = answers::satisfiability(change) {
        return format!("\n{subject} {clause}.\n");
    }
    let mut lines = String::new();
    for group in answers::groups(change) {
        let sign = if group.is_gained { '+' } else { '-' };
        for shown in group.atoms.iter().take(ENTRIES_SHOWN) {
            let words = if let Shown::Atom(atom) = shown { english.worded(atom) } else { None };
            let notes: Vec<_> = words.into_iter().chain(group.remark.map(str::to_owned)).collect();
            let comment = if notes.is_empty() { "" } else { "  % " };
            let line = format!("{sign} {shown}{comment}{}", notes.join("; ")).replace('\n', " ");
            lines += &format!("{}\n", clip(&line, CLAUSE_CHARACTERS));
        }
        if group.atoms.len() > ENTRIES_SHOWN {
            lines += &format!("{sign} ... and {} more\n", group.atoms.len() - ENTRIES_SHOWN);
        }
    }
    format!("\n{subject}:\n\n{}", block("diff", &lines))
}
