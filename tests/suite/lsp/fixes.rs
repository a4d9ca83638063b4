//! Quick fixes.

use serde_json::json;

use super::committed;
use super::editor::{Editor, edited};
use crate::support::clingo;
use crate::support::rules::{BIRDS, BOTH, PENGUINS};

#[test]
fn either_rule_can_yield_and_nothing_is_written() {
    let repo = committed(&[
        ("birds.lp", BIRDS),
        ("rulewarden.toml", "[policy]\nauto = \"lossless\"\nyields = \"old\""),
    ]);
    let files =
        || crate::support::Outcome::of(repo.program("find").args([".", "-type", "f"])).stdout;
    let (before, mut editor) = (files(), Editor::on(&repo));
    let actions = editor.open("new.lp", PENGUINS).actions(("new.lp", 0, 3));

    let mut preferred = Vec::new();
    for action in actions.iter().filter(|action| !action["title"].to_string().contains("Allow")) {
        let after = |file, text| edited(text, &action["edit"]["changes"][editor.uri(file)]);
        let program = after("birds.lp", BIRDS) + &after("new.lp", PENGUINS);
        assert!(clingo::is_satisfiable(&format!("{program} bird(a). penguin(a).")), "{program}");
        preferred.extend((action["isPreferred"] == true).then_some(program));
    }
    preferred.sort();
    let yielding =
        [("bird(X).", "bird(X), not penguin(X)."), ("penguin(X).", "penguin(X), not bird(X).")];
    assert_eq!(preferred, yielding.map(|(old, new)| BOTH.replace(old, new)));

    // The other rule offers the same.
    assert_eq!(editor.actions(("birds.lp", 0, 0)).len(), actions.len());
    assert_eq!((files(), repo.read("birds.lp")), (before, BIRDS.into()));
}

#[test]
fn the_allow_comment_quietens_the_conflict() {
    let repo = committed(&[("kb.lp", BIRDS)]);
    let mut editor = Editor::on(&repo);
    let allow = editor.open("kb.lp", BOTH).actions(("kb.lp", 1, 0)).pop().unwrap();
    let text = edited(BOTH, &allow["edit"]["changes"][editor.uri("kb.lp")]);
    let shown = editor.replace("kb.lp", &text).until("kb.lp", |_| true);
    assert!(shown.iter().all(|found| found["severity"] != 1), "{shown:?}");
    assert!(editor.actions(("kb.lp", 2, 0)).is_empty());
    repo.write("kb.lp", text).run(&["review"]).exits(0);
}

#[test]
fn a_fix_fits_the_buffer_beside_a_half_typed_rule() {
    let repo = committed(&[("kb.lp", BOTH)]);
    let can = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut editor = Editor::start(&repo, repo.command(&["lsp"]), &["."], can);
    editor.open("kb.lp", BOTH).shows("kb.lp", &["information 1"]);
    let text = format!("swims(X) :-\n  fish(X),\n{BOTH}");
    let actions = editor.replace("kb.lp", &text).actions(("kb.lp", 3, 0));
    let change = &actions[0]["edit"]["documentChanges"][0];
    assert_eq!(change["textDocument"]["version"], 2);
    let repaired = text.replace("bird(X).", "bird(X), not penguin(X).");
    assert_eq!(edited(&text, &change["edits"]), repaired);
    assert!(editor.actions(("kb.lp", 0, 0)).is_empty());
}

#[test]
fn a_stale_allow_comment_is_given_its_new_id() {
    let repo = committed(&[("kb.lp", BOTH)]);
    let id = repo.report(&["check"]).only()["id"].as_str().unwrap().to_owned();
    let allowed = format!("% rulewarden: allow {id} No penguins\n{BOTH}");
    repo.write("kb.lp", &allowed).commit("Allow it");
    let (mut editor, text) = (Editor::on(&repo), allowed.replace("flies", "soars"));
    editor
        .open("kb.lp", &text)
        .until("kb.lp", |found| found.iter().any(|own| own["severity"] == 2));
    let actions = editor.actions(("kb.lp", 0, 25));
    let updated = edited(&text, &actions[0]["edit"]["changes"][editor.uri("kb.lp")]);
    assert_eq!(
        repo.write("kb.lp", updated).report(&["check"]).exits(0).only()["allowed"],
        "No penguins"
    );
}
