//! What the README shows is what the product prints.

use std::path::Path;

use crate::support::{Outcome, Sandbox};

const README: &str = include_str!("../../README.md");

fn first_block(language: &str) -> &'static str {
    let (_, rest) = README.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_first_command_prints_the_transcript() {
    let folder = Sandbox::folder();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    Outcome::of(folder.program("cp").arg("-R").arg(examples).arg(".")).exits(0);

    let command = first_block("sh").lines().next().unwrap();
    let arguments: Vec<_> = command.split_once(" -- ").unwrap().1.split(' ').collect();
    let transcript = first_block("text").strip_suffix("...\n").unwrap();
    // The README asks for no clingo.
    let printed = Outcome::of(folder.command(&arguments).env("RULEWARDEN_CLINGO", "off")).exits(1);
    let start: String =
        printed.stdout.split_inclusive('\n').take(transcript.lines().count()).collect();
    assert_eq!(start, transcript);
    folder.run(&arguments).exits(1).says(transcript);
}
