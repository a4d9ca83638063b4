//! Plain `fix`, through a real pseudo-terminal.

use super::terminal::Terminal;
use super::{APPLIED, BIRDS_YIELD, PENGUINS_YIELD, undo_all};
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Sandbox, clingo};

fn start(rules: &str, args: &[&str]) -> (Sandbox, Terminal) {
    let folder = Sandbox::folder();
    let terminal = Terminal::start(folder.write("kb.lp", rules).command(args));
    (folder, terminal)
}

#[test]
fn the_person_says_which_rule_wins_and_takes_a_proposal() {
    let (folder, mut terminal) = start(BOTH, &["fix"]);
    terminal.shows("Conflict 1 of 1").shows("no answer at all").shows("penguin(");
    terminal.shows("Which rule should win").answers("7").shows("Type one of");
    terminal.answers("1").shows(PENGUINS_YIELD.trim_end()).answers("b");
    terminal.answers("2").shows(BIRDS_YIELD.trim_end()).shows("`-flies(");
    terminal.answers("1").shows("git apply -R").exits(0);
    assert_eq!(folder.read("kb.lp"), format!("{BIRDS_YIELD}{PENGUINS}"));
    undo_all(&folder);
    assert_eq!(folder.read("kb.lp"), BOTH);
}

#[test]
fn several_extensions_can_be_taken_together() {
    let (folder, mut terminal) = start("x :- a.\n-x :- b, c.\n", &["fix"]);
    terminal.answers("2").shows("also changes the answer for").shows("before:");
    terminal.answers("2 4").shows("can be taken together");
    terminal.answers("4, 5").exits(0);
    let text = folder.read("kb.lp");
    assert_eq!(text.lines().filter(|line| line.starts_with("x :- a, ")).count(), 2);
    assert!(clingo::is_satisfiable(&format!("{text} a. b. c.")));
}

#[test]
fn an_edit_is_checked_until_it_works() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "x :- a. -x :- b.\n").write("../editor", "cp ../typed \"$1\"");
    let mut command = folder.command(&["fix"]);
    command.env("EDITOR", "sh ../editor");
    let mut terminal = Terminal::start(command);
    folder.write("../typed", "x :- a, c.");
    terminal.answers("e").answers("1").shows("would still conflict");
    for (typed, complaint) in [
        ("x :- a, not b", "does not work yet"),
        ("x :- a, not b, not p(Y).", "`Y`"),
        ("#include \"other.lp\".", "only rules"),
        ("x :- a, not b. -x :- c. x :- d, not b.", "does not work yet"),
    ] {
        folder.write("../typed", typed);
        terminal.answers("e").shows(complaint);
        assert_eq!(folder.read("kb.lp"), "x :- a. -x :- b.\n");
    }
    folder.write("../typed", "x :- a, not b. % b is stronger\n");
    terminal.answers("e").exits(0);
    assert_eq!(folder.read("kb.lp"), "x :- a, not b. % b is stronger\n -x :- b.\n");
}

#[test]
fn a_protected_rule_that_is_split_by_hand_stays_protected() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "% rulewarden: protect\nx :- a.\n-x :- b, c.\n");
    folder.write("../editor", "printf 'x :- a, not b.\\nx :- a, not c.' > \"$1\"");
    let mut command = folder.command(&["fix"]);
    command.env("EDITOR", "sh ../editor");
    Terminal::start(command).answers("e").answers("1").exits(0);
    assert!(folder.read("kb.lp").contains("not b.\n% rulewarden: protect\nx :- a, not c."));
}

#[test]
fn without_an_editor_the_rule_is_edited_in_place() {
    let (folder, mut terminal) = start(BOTH, &["fix"]);
    terminal.answers("2").answers("e").shows("Rule: ").edits_a_line();
    terminal.types("\x7f, not penguin(X).\r").exits(0);
    assert_eq!(folder.read("kb.lp"), format!("{BIRDS_YIELD}{PENGUINS}"));
}

#[test]
fn a_conflict_can_be_allowed_with_a_reason() {
    let protect = "% rulewarden: protect\n";
    for rules in [BOTH.into(), format!("{BIRDS}{protect}{PENGUINS}")] {
        let (folder, mut terminal) = start(&rules, &["fix"]);
        terminal.answers("a").shows("Reason: ").types("\n");
        terminal.answers("a").shows("Reason: ").types("No penguins here\n").exits(0);
        let conflicts = folder.report(&["check"]).exits(0).list("conflicts");
        assert_eq!(conflicts[0]["allowed"], "No penguins here");
        assert_eq!(folder.read("kb.lp").contains("protect\n-flies"), rules.contains(protect));
    }
}

#[test]
fn skipping_and_leaving_keep_what_was_done() {
    let rules = "x :- a.\n-x :- b.\ny :- a.\n-y :- b.\nz :- a.\n-z :- b.\n";
    let (folder, mut terminal) = start(rules, &["fix"]);
    terminal.shows("Conflict 1 of 3").answers("s");
    terminal.shows("Conflict 2 of 3").answers("2").answers("1");
    terminal.shows("Conflict 3 of 3").shows("Your choice").types("\x04").exits(1);
    assert_eq!(folder.read("kb.lp"), rules.replace("y :- a.", "y :- a, not b."));
}

#[test]
fn a_save_during_the_questions_is_never_overwritten() {
    let (folder, mut terminal) = start(BOTH, &["fix"]);
    terminal.answers("2").shows(BIRDS_YIELD.trim_end());
    folder.write("kb.lp", format!("{FISH}{BOTH}"));
    terminal.answers("1").shows("has changed meanwhile");
    assert_eq!(folder.read("kb.lp"), format!("{FISH}{BOTH}"));
    assert!(folder.names(APPLIED).is_empty());
    terminal.answers("2").answers("1").exits(0);
    assert_eq!(folder.read("kb.lp"), format!("{FISH}{BIRDS_YIELD}{PENGUINS}"));
}

#[test]
fn a_dry_run_only_shows_the_answers_as_a_diff() {
    let (folder, mut terminal) = start(BOTH, &["fix", "--dry-run"]);
    terminal.answers("2").answers("1").shows(&format!("+{}", BIRDS_YIELD.trim_end())).exits(0);
    assert_eq!(folder.names("."), ["kb.lp"]);
    assert_eq!(folder.read("kb.lp"), BOTH);
}
