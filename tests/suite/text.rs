//! What a person at a terminal sees, and how they ask for more.

use crate::support::{Outcome, Sandbox};

const BIRDS: &str = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";

fn folder(rules: &str) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("kb.lp", rules);
    folder
}

#[test]
fn a_conflict_with_a_repair_for_each_side_fits_in_twenty_lines() {
    let tall = |head, name| format!("{head} :-\n  {name}1(X),\n  {name}2(X),\n  {name}3(X).\n");
    let cases: [&[&str]; 5] = [
        &[BIRDS],
        &["flies(X) :- bird(X).\n", "-flies(X) :- penguin(X).\n"],
        &["k(X) :- a(X).\n", "l(X) :- b(X).\n", ":- k(X), l(X).\n"],
        &[&tall("p(X)", "a"), &tall("-p(X)", "b")],
        &["x :- a1, a2, a3, a4, a5, a6, a7.\n\n\n\n-x :- b1, b2, b3, b4, b5, b6, b7.\n"],
    ];
    for files in cases {
        let folder = Sandbox::folder();
        for (number, text) in files.iter().enumerate() {
            folder.write(&format!("{number}.lp"), text);
        }
        let text = folder.run(&["check"]).exits(1).says("no answer set for: ").stdout;
        assert!(text.lines().count() <= 20, "{text}");
        assert_eq!(text.matches("apply with: ").count(), 2, "{text}");
        assert!(!text.to_lowercase().contains("effect"), "{text}");
        let command = text.lines().find_map(|line| line.split_once("with: rulewarden explain"));
        let command = format!("rulewarden explain{}", command.unwrap().1);
        Outcome::of(folder.program("sh").args(["-c", &command])).exits(0).says("Proposal");
    }
}

#[test]
fn an_allowed_or_existing_conflict_takes_one_line() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BIRDS).commit("Start");
    let id = repo.report(&["check"]).each("id").remove(0);
    let existing = repo.run(&["review", "--all", "--proposals", "all"]).says("(existing)");
    repo.write("kb.lp", format!("% rulewarden: allow {id} no penguins here\n{BIRDS}"));
    let allowed = repo.run(&["check", "--proposals", "all"]).says("comment: no penguins here");
    for text in [existing.stdout, allowed.stdout] {
        let lines: Vec<_> = text.lines().collect();
        assert!(lines.len() == 3 && lines[0].starts_with(&format!("note[{id}]: ")), "{text}");
    }
}

#[test]
fn a_headline_names_each_condition_once() {
    for (adversaries, word) in [
        ("-p(X) :- d(X,Y), Y > 1. -p(X) :- d(X,Z), Z > 1.", "d(X,"),
        ("-p(X) :- n(X), X > 1. -p(X) :- n(X), 1 < X, b.", "1"),
        ("-p(X) :- d(X,Y). -p(X) :- d(X,Z), e.", "d(X,"),
    ] {
        let folder = folder(&format!("p(X) :- n(X).\n{adversaries}\n"));
        let text = folder.run(&["explain", "kb.lp:1", "--proposals", "all"]).exits(0).stdout;
        let added = text.lines().filter_map(|line| line.split_once("kb.lp:1, add `"));
        let counts: Vec<_> = added.map(|(_, added)| added.matches(word).count()).collect();
        assert_eq!(counts.iter().max(), Some(&1), "{text}");
    }
}

#[test]
fn effect_is_explained_where_it_is_shown() {
    let folder = folder("x :- a.\n-x :- b.\ny :- x, b.\n");
    let text = folder.run(&["explain", "kb.lp:1"]).exits(0);
    text.says("1 other rule could build on this rule's conclusion, and no longer can (Effect 1).");
}

#[test]
fn concise_gives_a_line_for_each_finding() {
    let folder = folder(&format!("{BIRDS}x :- a.\n  -x :-\n b.\n"));
    let ids = folder.report(&["check"]).each("id");
    let text = folder.run(&["check", "--format", "concise"]).exits(1).stdout;
    let starts = ["kb.lp:2:1", "kb.lp:4:3"].iter().zip(ids);
    assert_eq!(text.lines().count(), 2, "{text}");
    for (line, (place, id)) in text.lines().zip(starts) {
        assert!(line.starts_with(&format!("{place}: error[{id}]: ")), "{text}");
    }
    assert_eq!(folder.write("kb.lp", "a.").run(&["check", "--format", "concise"]).stdout, "");
}

#[test]
fn the_report_goes_to_the_file_that_is_named() {
    let folder = folder(BIRDS);
    for format in ["text", "json", "html"] {
        let printed = folder.run(&["check", "--format", format]).stdout;
        assert_eq!(folder.run(&["check", "--format", format, "-o", "out"]).exits(1).stdout, "");
        assert_eq!(folder.read("out"), printed);
    }
    folder.run(&["check", "-o", "absent/out"]).exits(2).says("cannot write to `absent/out`");
    folder.run(&["check", "-o", "kb.lp"]).exits(2).says("would be lost");
    assert_eq!(folder.read("kb.lp"), BIRDS);
    folder.run(&["check", "absent.lp", "--format", "json", "-o", "out"]).exits(2).says("absent.lp");
    assert!(folder.read("out").contains("absent.lp"));
}

#[test]
fn the_flag_for_colour_overrides_the_environment() {
    let folder = folder(BIRDS);
    for (when, variable, format, is_coloured) in [
        ("always", "NO_COLOR", "text", true),
        ("always", "NO_COLOR", "concise", true),
        ("always", "NO_COLOR", "json", false),
        ("never", "CLICOLOR_FORCE", "text", false),
        ("auto", "UNRELATED", "text", false),
    ] {
        let mut command = folder.command(&["check", "--color", when, "--format", format]);
        let text = Outcome::of(command.env(variable, "1")).exits(1).stdout;
        assert_eq!(text.contains('\x1b'), is_coloured, "{when} {format}");
    }
}

#[test]
fn explain_takes_a_line_or_the_start_of_an_id() {
    let folder = Sandbox::repo();
    folder.write("kb/a.lp", "x :-\n  a.\n-x :- b.\n-x :- c.\nz :- a.\n");
    let report = folder.report(&["check"]);
    let ids = report.each("id");
    let explained = |folder: &Sandbox, subject: &str| {
        let mut ids = folder.report(&["explain", subject]).exits(0).each("id");
        ids.sort();
        ids
    };
    assert_eq!(explained(&folder, "kb/a.lp:3"), ids[..1]);
    assert_eq!(explained(&folder, "kb/a.lp:4:1"), ids[1..]);
    assert_eq!(explained(&folder.at("kb"), "a.lp:2").len(), 2);
    assert_eq!(explained(&folder, &ids[1][..5]), ids[1..]);
    folder.run(&["explain", "kb/a.lp:5"]).exits(2).says("turns on kb/a.lp:5");

    // The proposals of one rule start alike.
    let proposal = report.list("proposals")[0]["id"].as_str().unwrap().to_owned();
    folder.run(&["explain", &proposal[..7]]).exits(0).says(&format!("Proposal {proposal}"));
    folder.run(&["explain", &proposal[..3]]).exits(2).says("give more digits");
}
