//! What a change does to the answers, as text and as JSON, and the sentences that other formats use.

use annotate_snippets::renderer::{AnsiColor, Style};
use serde_json::{Value, json};

use super::escape::{visible, without_commands};
use super::text::{self, BOLD};
use super::wording::{self, clip, count};
use crate::analysis::report::{AnswerChange, Data, Delta, Diff, Equivalence, Shown};
use crate::app::limits::{CHARACTERS_SHOWN, ENTRIES_SHOWN};

const GAINED: Style = AnsiColor::Green.on_default();
const LOST: Style = AnsiColor::Red.on_default();

pub(crate) fn text(diff: &Diff) -> String {
    let mut blocks = vec![text::diagnostics(&diff.diagnostics)];
    blocks.extend(diff.changes.iter().map(block));
    blocks.push(format!("{BOLD}rulewarden: {}{BOLD:#}\n", visible(&summary(diff))));
    blocks.retain(|block| !block.is_empty());
    without_commands(&blocks.join("\n"))
}

fn block(change: &AnswerChange) -> String {
    let title = visible(&clip(&subject(change), CHARACTERS_SHOWN));
    let mut text = format!("{BOLD}{title}{BOLD:#}\n");
    if let Some(sentence) = satisfiability(change) {
        return text + &format!("  {sentence}\n");
    }
    for Group { atoms, is_gained, remark, .. } in groups(change) {
        let (mark, style) = if is_gained { ('+', GAINED) } else { ('-', LOST) };
        let remark = remark.map_or(String::new(), |remark| format!("  ({remark})"));
        for atom in atoms.iter().take(ENTRIES_SHOWN) {
            let atom = visible(&clip(&atom.to_string(), CHARACTERS_SHOWN));
            text += &format!("  {style}{mark} {atom}{style:#}{remark}\n");
        }
        if let Some(rest) = atoms.len().checked_sub(ENTRIES_SHOWN).filter(|rest| *rest > 0) {
            text += &format!("  {mark} ... and {rest} more, listed by `--format json`\n");
        }
    }
    text
}

/// Atoms that fare alike.
pub(super) struct Group<'a> {
    pub atoms: &'a [Shown],
    pub is_gained: bool,
    pub title: &'static str,
    /// What a sign alone does not tell.
    pub remark: Option<&'static str>,
}

/// None where only one version has an answer set.
pub(super) fn groups(change: &AnswerChange) -> Vec<Group<'_>> {
    let AnswerChange { in_all, in_some, .. } = change;
    let [now, before] =
        ["now in some answer sets, before in none", "before in some answer sets, now in none"];
    let groups = [
        Group { atoms: &in_all.gained, is_gained: true, title: "newly concluded", remark: None },
        Group { atoms: &in_all.lost, is_gained: false, title: "no longer concluded", remark: None },
        Group {
            atoms: &in_some.gained,
            is_gained: true,
            title: "newly possible",
            remark: Some(now),
        },
        Group {
            atoms: &in_some.lost,
            is_gained: false,
            title: "no longer possible",
            remark: Some(before),
        },
    ];
    let is_telling =
        |group: &Group<'_>| !group.atoms.is_empty() && satisfiability(change).is_none();
    groups.into_iter().filter(is_telling).collect()
}

/// What both versions were run on.
pub(super) fn subject(change: &AnswerChange) -> String {
    match &change.data {
        Data::Instance(path) => format!("on the instance {path}"),
        Data::Input(input) if !input.is_empty() => {
            format!("on the input {}", wording::facts(input))
        }
        Data::Input(_) | Data::OwnFacts => "on the program's own facts".to_owned(),
    }
}

/// Where only one version has an answer set, that says more than its atoms.
pub(super) fn satisfiability(change: &AnswerChange) -> Option<&'static str> {
    match change.is_satisfiable {
        [true, false] => Some("there was an answer set, and there is none now"),
        [false, true] => Some("there was no answer set, and there is one now"),
        _ => None,
    }
}

pub(super) fn summary(diff: &Diff) -> String {
    let instances = diff.changes.iter().filter(|own| matches!(own.data, Data::Instance(_))).count();
    match &diff.equivalence {
        Equivalence::Proved => "no answer changes, on any input".to_owned(),
        Equivalence::Refuted if instances > 0 => {
            format!("answers change on {}", count(instances, "instance"))
        }
        Equivalence::Refuted => "answers change".to_owned(),
        Equivalence::Undecided(edit) => {
            let edit = edit
                .as_ref()
                .map_or("this change".to_owned(), |rule| format!("the edit at {}", rule.place()));
            format!(
                "no difference was found, but could not tell whether {edit} changes an answer on some other input"
            )
        }
    }
}

pub(crate) fn json(diff: &Diff) -> String {
    fn texts(items: &[impl ToString]) -> Vec<String> {
        items.iter().map(ToString::to_string).collect()
    }
    let both = |all: &[Shown], some: &[Shown]| [texts(all), texts(some)].concat();
    let delta =
        |Delta { gained, lost }: &Delta| json!({"gained": texts(gained), "lost": texts(lost)});
    let change =
        |AnswerChange { data, is_satisfiable: [old, new], in_all, in_some }: &AnswerChange| {
            json!({
                "instance": if let Data::Instance(path) = data { json!(path) } else { Value::Null },
                "gained": both(&in_all.gained, &in_some.gained),
                "lost": both(&in_all.lost, &in_some.lost),
                "in_all": delta(in_all),
                "in_some": delta(in_some),
                "satisfiable": {"old": old, "new": new},
            })
        };
    let input = diff.changes.iter().find_map(|own| match &own.data {
        Data::Instance(_) => None,
        Data::OwnFacts => Some(Vec::new()),
        Data::Input(input) => Some(texts(input)),
    });
    let equivalent = match diff.equivalence {
        Equivalence::Proved => Some(true),
        Equivalence::Refuted => Some(false),
        Equivalence::Undecided(_) => None,
    };
    super::json(&json!({
        "version": 1,
        "equivalent": equivalent,
        "input": input,
        "changes": diff.changes.iter().map(change).collect::<Vec<_>>(),
        "diagnostics": diff.diagnostics,
    }))
}
