//! The benefits example shows what its README says.

use crate::support::{Outcome, Sandbox};

/// With time enough for a loaded machine.
const VERSIONS: [&str; 6] = ["--old", "old", "--new", "new", "--time-limit", "600"];

fn example() -> Sandbox {
    let folder = Sandbox::folder();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/benefits/.");
    Outcome::of(folder.program("cp").args(["-R", example, "."])).exits(0);
    folder
}

fn run(folder: &Sandbox, command: &str, format: &str) -> Outcome {
    folder.run(&[&[command, "--format", format], &VERSIONS[..]].concat())
}

#[test]
fn the_first_repairs_that_the_report_offers_mend_the_example() {
    let folder = example();
    assert!(folder.at("old").report(&["check"]).exits(0).findings().is_empty());
    let report = run(&folder, "review", "json").exits(1);
    assert_eq!(report.each("verdict"), ["confirmed"; 2]);
    let [failure] = &report.list("failures")[..] else { panic!("{}", report.stdout) };
    assert_eq!(failure["instance"], "new/cases/pensioner.lp");
    assert_eq!(failure["causes"][0]["text"], "review(P,yearly) :- eligible(P,pension).");

    for _ in 0..2 {
        let text = run(&folder, "review", "text").exits(1).stdout;
        let command = text.lines().find_map(|line| line.split_once("apply with: ")).unwrap().1;
        Outcome::of(folder.program("sh").args(["-c", command])).exits(0);
    }
    run(&folder, "review", "text").exits(0);
    // The exception has a name, so the rule is still one rule.
    let rules = folder.read("new/benefits.lp");
    assert_eq!(rules.matches("\neligible(P,carers) :-").count(), 1, "{rules}");
    assert!(folder.read("new/people.lp").contains("20000"));
}

#[test]
fn the_page_and_markdown_say_who_gets_a_different_answer() {
    let folder = example();
    for (command, format) in
        [("review", "html"), ("review", "markdown"), ("diff", "html"), ("diff", "markdown")]
    {
        let told = run(&folder, command, format).exits(1).says("flo may claim housing support");
        let told = told.says("pensioner.lp").says("here was an answer set, and there is none");
        assert_eq!(told.stdout.contains("The edit to blame"), command == "review");
    }
    let same = ["review", "--old", "old", "--new", "old", "--format", "html"];
    folder.run(&same).exits(0).says("No answer changes, on any input.");
}
