//! Positions, files that change outside the editor, workspace folders, and the way out.

use serde_json::{Value, json};

use super::committed;
use super::editor::Editor;
use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};

#[test]
fn columns_count_in_the_encoding_that_was_agreed() {
    let offers = [
        (json!([]), "utf-16", 10),
        (json!(["utf-8"]), "utf-8", 13),
        (json!(["x", "utf-32"]), "utf-32", 9),
    ];
    for (offered, agreed, column) in offers {
        let folder = Sandbox::folder();
        let can = json!({ "general": { "positionEncodings": offered } });
        let mut editor = Editor::start(&folder, folder.command(&["lsp"]), &["."], can);
        assert_eq!(editor.capabilities["positionEncoding"], agreed);
        editor.open("kb.lp", "x :- a.\r\n\r\nn(\"é🐧\"). y :- b.\r\n").shows("kb.lp", &[]);
        let shown =
            editor.edit("kb.lp", 2, [column, column + 1], "-x").shows("kb.lp", &["error 2"]);
        assert_eq!(shown[0]["range"]["start"]["character"], column);
        // Past the end of a line is its end.
        editor.edit("kb.lp", 2, [column + 7, 999], ", not a.").shows("kb.lp", &[]);
    }
}

#[test]
fn files_that_change_outside_the_editor_count_but_a_buffer_goes_first() {
    let repo = committed(&[("kb.lp", "a.")]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", PENGUINS).shows("kb.lp", &[]);
    repo.write("kb.lp", "").write("deep/er/birds.lp", BIRDS);
    editor.shows("kb.lp", &["error 0"]);
    editor.shows("deep/er/birds.lp", &["error 0"]);
    std::fs::remove_file(repo.path("deep/er/birds.lp")).unwrap();
    let changes = json!([{ "uri": editor.uri("deep/er/birds.lp"), "type": 3 }]);
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    editor.shows("kb.lp", &[]);
    editor.shows("deep/er/birds.lp", &[]);
}

#[test]
fn a_changed_configuration_is_followed_and_a_broken_one_is_marked() {
    let repo = committed(&[("birds.lp", BIRDS)]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", PENGUINS).shows("kb.lp", &["error 0"]);
    repo.write("rulewarden.toml", "exclude = [\"birds.lp\"]\n");
    editor.shows("kb.lp", &[]);
    repo.write("rulewarden.toml", "\nexclud = []\n");
    editor.shows("rulewarden.toml", &["error 1"]);
    // The last good one holds, and to open an excluded file does not bring it in.
    editor.open("birds.lp", &format!("{BIRDS}a b.")).shows("birds.lp", &["error 1"]);
    editor.shows("kb.lp", &[]);
    repo.write("rulewarden.toml", "");
    editor.shows("rulewarden.toml", &[]);
    editor.shows("kb.lp", &["error 0"]);
}

#[test]
fn each_workspace_folder_is_a_rule_base_of_its_own() {
    let top = Sandbox::folder();
    top.write("one/kb.lp", BIRDS).write("two é/kb.lp", PENGUINS).write("three/kb.lp", BOTH);
    top.link("way", "three");
    let mut editor =
        Editor::start(&top, top.command(&["lsp"]), &["one", "two%20%C3%A9"], json!({}));
    editor.open("two%20%C3%A9/new.lp", BIRDS).shows("two%20%C3%A9/kb.lp", &["error 0"]);
    editor.open("one/kb.lp", BIRDS).shows("one/kb.lp", &[]);

    let event =
        json!({ "added": [editor.folder("way")], "removed": [editor.folder("two%20%C3%A9")] });
    editor.tell("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    editor.shows("way/kb.lp", &["error 1"]);
    editor.shows("two%20%C3%A9/kb.lp", &[]);
    editor.shows("two%20%C3%A9/new.lp", &[]);
}

#[test]
fn a_file_outside_any_folder_is_read_with_its_includes_alone() {
    let top = Sandbox::folder();
    top.write("birds.lp", BIRDS)
        .write("neighbour.lp", "-swims(X) :- stone(X).\n")
        .write("kb.lp", "");
    let mut editor = Editor::start(&top, top.command(&["lsp"]), &[], json!({}));
    let text = format!("#include \"birds.lp\".\n{FISH}{PENGUINS}");
    editor.open("kb.lp", &text).shows("kb.lp", &["error 2"]);
    top.write("birds.lp", "");
    editor.shows("kb.lp", &[]);
    editor.open("untitled:Untitled-1", BOTH).shows("untitled:Untitled-1", &["error 1"]);
    editor.close("untitled:Untitled-1").shows("untitled:Untitled-1", &[]);
}

#[test]
fn every_request_is_answered_and_the_exit_code_tells_of_the_shutdown() {
    let folder = Sandbox::folder();
    let mut editor = Editor::on(&folder);
    let code = |result: Result<Value, lsp_server::ResponseError>| result.unwrap_err().code;
    assert_eq!(code(editor.ask("textDocument/formatting", json!({}))), -32601);
    assert_eq!(code(editor.ask("textDocument/hover", json!({ "position": 1 }))), -32602);
    editor.tell("textDocument/didChange", json!({ "textDocument": 7 }));
    assert_eq!(editor.hover(("unknown.lp", 99, 99)), "");

    editor.open("kb.lp", BOTH);
    let at = json!({ "line": 1, "character": 0 });
    let params = json!({
        "textDocument": { "uri": editor.uri("kb.lp") },
        "range": { "start": at, "end": at },
        "context": { "diagnostics": [] },
    });
    let id = editor.send("textDocument/codeAction", params);
    editor.tell("$/cancelRequest", json!({ "id": id }));
    // It may have been done already.
    assert!(editor.answer(id).err().is_none_or(|error| error.code == -32800));

    assert_eq!(editor.ask("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(code(editor.ask("textDocument/hover", json!({}))), -32600);
    editor.exits(0);
    Editor::on(&folder).exits(1);
    folder.run(&["lsp", "--stdio"]).exits(2).says("editor");
}
