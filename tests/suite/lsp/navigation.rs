//! Hover, definitions, references and renaming.

use serde_json::{Value, json};

use super::committed;
use super::editor::{Editor, edited};
use crate::support::clingo;
use crate::support::rules::{BIRDS, PENGUINS};

/// Each as `file:line`, sorted.
fn places(locations: &Value) -> Vec<String> {
    let place = |location: &Value| {
        let file = location["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        format!("{file}:{}", location["range"]["start"]["line"])
    };
    let mut places: Vec<_> = locations.as_array().unwrap().iter().map(place).collect();
    places.sort();
    places
}

#[test]
fn hover_says_what_a_predicate_is_and_shows_the_witness() {
    let config = "[wording]\n\"flies(A)\" = \"{A} can fly\"\n";
    let repo = committed(&[("birds.lp", BIRDS), ("rulewarden.toml", config)]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", &format!("seen(X) :- flies(X), near(X,home).\n{PENGUINS}"));
    let derived = editor.hover(("kb.lp", 0, 12));
    for part in ["`flies/1` is derived.", "{A} can fly", "Derived at `birds.lp:1`"] {
        assert!(derived.contains(part), "{derived}");
    }
    assert_eq!(editor.hover(("kb.lp", 0, 22)), "`near/2` is an input.");
    assert_eq!(editor.hover(("kb.lp", 0, 29)), "");
    let finding = editor.hover(("kb.lp", 1, 10));
    assert!(finding.contains("bird(x). penguin(x)."), "{finding}");
}

#[test]
fn definitions_and_references_span_files_and_keep_arities_apart() {
    let reads = "a :- p(1), not -p(2), p(1,2), q(p(1)).\n#show p/1.\n";
    let heads = "p(X) :- q(X).\n{ p(X) : p(X+1) } :- q(X).\n-p(3).\np(1,2).\n";
    let repo = committed(&[("reads.lp", reads), ("heads.lp", heads)]);
    let mut editor = Editor::on(&repo);
    editor.open("reads.lp", reads);
    let mut ask = |method, column, more| {
        places(&editor.ask_at(method, ("reads.lp", 0, column), more).unwrap())
    };
    assert_eq!(ask("definition", 5, json!({})), ["heads.lp:0", "heads.lp:1"]);
    assert_eq!(ask("definition", 16, json!({})), ["heads.lp:2"]);
    let with = |all: bool| json!({ "context": { "includeDeclaration": all } });
    let uses = ["heads.lp:1", "reads.lp:0", "reads.lp:0", "reads.lp:1"];
    assert_eq!(ask("references", 5, with(false)), uses);
    assert_eq!(ask("references", 5, with(true)).len(), uses.len() + 3);
}

/// `@` stands for each name that a renaming of `p/1` must change. Every `p` must stay.
const RULES: &str = r#"@(1..2). -@(3). p. p(1,2). q(p). q(p(1)). % p(1)
#const n = p(1).
{ @(X) : q(X), not @(X+1) } 1 :- q(X), X != p(1), p(1) != X, - @(3).
@(4) | -@(5) :- not not @(1).
1 #count { p(X) : @(X) : @(1), X = 6 } :- #sum { 1,p(X) : @(X); 2,p(2) : not -@(1) } > 0.
r(X) :- @(X) : q(X); q(X), X = "p(1)"; |X| != 3.
:~ @(X), X = 1. [1,p(X)]
#minimize { 1,p(X) : @(X) }.
#external @(9) : @(1).
#defined -@/1.
#heuristic @(1) : @(2). [1,true]
#project @/1. #project @(X) : q(X).
#show @/1. #show -@/1. #show p/2. #show p(X) : @(X).
#edge (p(1),p(2)) : @(1).
#theory t { e { }; &p/1 : e, any }.
&p(1) { p(1) : @(1) } :- @(2).
"#;
const INSTANCE: &str = "% rulewarden: expect @(1)\n% rulewarden: expect not -@(1)\n@(7).\n";
const CONFIG: &str = r#"instances = ["cases/*.lp"]
inputs = ["@/1", "-@/1", "p/2"]
assume = [":- @(\"p(1)\"), q(p(1)), @(0)."]
[wording]
"-@(X)" = "p({X}) is out"
[policy]
protect = ["@/1"]
"#;

#[test]
fn a_predicate_is_renamed_in_both_signs_and_everywhere_and_no_term_is() {
    let files = [("kb.lp", RULES), ("cases/one.lp", INSTANCE), ("rulewarden.toml", CONFIG)];
    let repo = committed(&[]);
    files.iter().for_each(|(path, text)| _ = repo.write(path, text.replace('@', "p")));
    clingo::solve(&repo.read("kb.lp"), 1).unwrap();
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", &repo.read("kb.lp"));
    let edit = editor.ask_at("rename", ("kb.lp", 0, 10), json!({ "newName": "fresh" })).unwrap();
    for (path, text) in files {
        let renamed = edited(&repo.read(path), &edit["changes"][editor.uri(path)]);
        assert_eq!(renamed, text.replace('@', "fresh"));
    }
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    let text = "a(X) :- b(X), c(X,k).\nc(1;2,3).\n";
    let repo = committed(&[("kb.lp", text)]);
    let mut editor = Editor::on(&repo);
    editor.open("kb.lp", text);
    for (column, name, why) in [
        (0, "b", "already a predicate"),
        (0, "Big", "cannot name"),
        (0, "not", "cannot name"),
        (0, "x. y", "cannot name"),
        (14, "d", "pool"),
        (18, "d", "only a predicate"),
    ] {
        let refusal = editor.ask_at("rename", ("kb.lp", 0, column), json!({ "newName": name }));
        assert!(refusal.as_ref().is_err_and(|error| error.message.contains(why)), "{refusal:?}");
    }
    assert_eq!(editor.ask_at("prepareRename", ("kb.lp", 0, 18), json!({})).unwrap(), Value::Null);
    let range = editor.ask_at("prepareRename", ("kb.lp", 0, 9), json!({})).unwrap();
    assert_eq!(range["start"]["character"], 8);
}
