//! Rules in the team's own words.

use crate::support::Sandbox;

const RULES: &str = "\
% ------------
% Carers may claim,
% whatever their age.
% rulewarden: protect
eligible(P,carers) :- cares_for(P,Q), not rich(P).
%* Nobody claims from prison. *%
-eligible(P,B) :- jailed(P), benefit(B).
";

fn worded(table: &str) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("kb.lp", RULES).write("rulewarden.toml", format!("[wording]\n{table}"));
    folder
}

/// What the page, `explain` and Markdown say, without the page's tags.
fn told(folder: &Sandbox) -> [String; 3] {
    let check = |format| folder.run(&["check", "--format", format]).exits(1).stdout;
    let page = check("html");
    let page = page.split('<').map(|part| part.split_once('>').map_or("", |(_, text)| text));
    [page.collect(), folder.run(&["explain", "kb.lp:5"]).exits(0).stdout, check("markdown")]
}

/// The name that the witness has for `P`.
fn person(folder: &Sandbox) -> String {
    let witness = folder.report(&["check"]).only()["witness"].to_string();
    witness.split_once("jailed(").unwrap().1.split_once(')').unwrap().0.into()
}

#[test]
fn the_table_words_a_rule_with_the_names_of_the_witness() {
    let folder = worded(
        r#"
"eligible(P,B)" = "{P} may claim {B}"
"eligible(P,carers)" = "{P} gets the allowance"
"-eligible(X,Y)" = "{X} is barred from {Y}"
"jailed(P)" = "{P} sits in prison"
"rich(P)" = "{P} is well off"
"#,
    );
    let person = person(&folder);
    for text in told(&folder) {
        for part in [
            format!("then {person} gets the allowance"),
            format!("then {person} is barred from carers"),
            format!("{person} sits in prison"),
            format!("nothing shows that {person} is well off"),
            "Carers may claim, whatever their age.\n".into(),
            "Nobody claims from prison.".into(),
        ] {
            assert!(text.contains(&part), "no `{part}` in {text}");
        }
    }
}

#[test]
fn a_literal_without_wording_is_shown_as_it_is() {
    let folder = worded("");
    let (page, person) = (folder.run(&["check", "--format", "html"]).stdout, person(&folder));
    assert!(page.contains(&format!("<b><code>eligible({person},carers)</code></b>")), "{page}");
    assert!(!page.contains("holds for"), "{page}");
}

#[test]
fn the_wording_of_an_atom_serves_for_its_opposite() {
    let [page, ..] = told(&worded(r#""eligible(P,B)" = "someone may claim {B}""#));
    assert!(page.contains("it is ruled out that someone may claim carers"), "{page}");
}

#[test]
fn wording_stays_text() {
    let folder = worded(r#""jailed(P)" = "<script>@team `[a](b) \u001b[2J {P}""#);
    let page = folder.run(&["check", "--format", "html"]).stdout;
    assert!(page.contains("&lt;script&gt;@team") && !page.contains("<script"), "{page}");
    let [page, explained, markdown] = told(&folder);
    assert!(![page, explained, markdown.clone()].concat().contains('\x1b'));
    assert!(markdown.contains("`<script>@team` `'[a](b)`"), "{markdown}");
}
