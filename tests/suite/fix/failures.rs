//! Failures in `fix` and the hook, fixes of several edits, and `allow` comments that go stale.

use super::terminal::Terminal;
use super::{OLD_YIELDS, id};
use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};

const CHOICE: &str = "1 { seat(P,S) : chair(S) } 1 :- guest(P).\n";
const APART: &str = ":- seat(P,S), seat(Q,S), P < Q.\n";
const BREAKING: &str = ":- seat(_,2).\n";

fn seating() -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("rulewarden.toml", "instances = [\"cases/*.lp\"]\n");
    repo.write("kb.lp", format!("{CHOICE}{APART}")).write("chairs.lp", "chair(1..2).\n");
    repo.write("cases/party.lp", "guest(a;b).\n").commit("Seating");
    repo
}

/// With a harmless edit beside the one that breaks the instance.
fn broken() -> Sandbox {
    let repo = seating();
    repo.write("kb.lp", format!("{FISH}{CHOICE}{APART}{BREAKING}"));
    repo
}

fn revert(repo: &Sandbox) -> String {
    id(&repo.report(&["review"]).exits(1).list("failures")[0]["revert"])
}

#[test]
fn a_failure_stops_the_commit_and_no_policy_reverts_it() {
    let repo = broken();
    repo.write(
        "rulewarden.toml",
        format!("{}[policy]\n{OLD_YIELDS}\n", repo.read("rulewarden.toml")),
    );
    repo.run(&["hook", "install"]).exits(0);
    let (before, commit) = (repo.read("kb.lp"), ["commit", "--all", "--message", "Edit"]);
    repo.try_git(&commit).exits(1).says("cases/party.lp").says("stopped this commit");
    repo.run(&["fix", "--auto"]).exits(1);
    assert_eq!(repo.read("kb.lp"), before);
    repo.git(&["apply", &format!(".rulewarden/patches/{}.patch", revert(&repo))]);
    repo.git(&commit);
}

#[test]
fn a_revert_is_picked_and_undone() {
    let repo = broken();
    let (before, id) = (repo.read("kb.lp"), revert(&repo));
    repo.run(&["fix", "--pick", &id, "--dry-run"]).exits(0).says(&format!("-{BREAKING}"));
    repo.run(&["fix", "--pick", &id[..6]]).exits(0);
    assert_eq!(repo.read("kb.lp"), format!("{FISH}{CHOICE}{APART}"));
    repo.run(&["undo"]).exits(0);
    assert_eq!(repo.read("kb.lp"), before);
}

#[test]
fn a_revert_edits_several_files_and_brings_one_back() {
    let repo = broken();
    std::fs::remove_file(repo.path("chairs.lp")).unwrap();
    repo.run(&["fix", "--pick", &revert(&repo)]).exits(0);
    assert_eq!(repo.git(&["status", "--porcelain"]), " M kb.lp");
    assert!(!repo.read("kb.lp").contains(BREAKING));
    repo.run(&["undo"]).exits(0);
    assert!(repo.read("kb.lp").contains(BREAKING) && !repo.path("chairs.lp").exists());
}

#[test]
fn the_dialogue_reverts_a_failure() {
    let repo = broken();
    let mut terminal = Terminal::start(repo.command(&["fix"]));
    terminal.shows("Failure 1 of 1").shows("cases/party.lp").shows(BREAKING.trim_end());
    terminal.answers("1").shows("rulewarden undo 1").exits(0);
    assert_eq!(repo.read("kb.lp"), format!("{FISH}{CHOICE}{APART}"));
}

#[test]
fn the_dialogue_allows_a_failure() {
    let repo = broken();
    let mut terminal = Terminal::start(repo.command(&["fix"]));
    terminal.answers("a").shows("Reason: ").types("A chair is on order\n").exits(0);
    assert_eq!(
        repo.report(&["review"]).exits(0).list("failures")[0]["allowed"],
        "A chair is on order"
    );
}

#[test]
fn the_dialogue_keeps_an_edit_only_if_it_mends_the_failure() {
    let repo = broken();
    repo.write("../editor", "cp ../typed \"$1\"").write("../typed", ":- seat(_,1).");
    let mut command = repo.command(&["fix"]);
    command.env("EDITOR", "sh ../editor");
    let mut terminal = Terminal::start(command);
    terminal.answers("e").answers("1").shows("would stay");
    repo.write("../typed", ":- seat(a,2).");
    terminal.answers("e").exits(0);
    assert!(repo.read("kb.lp").ends_with(":- seat(a,2).\n"));
}

#[test]
fn a_misspelling_is_mended_by_its_id() {
    let repo = seating();
    let rule = ":- guest(P), not seat(P,_).\n";
    repo.write("more.lp", rule.replace("seat", "saet"));
    let proposals = repo.report(&["review"]).exits(1).list("proposals");
    let spelling = proposals.iter().find(|proposal| proposal["kind"] == "spelling").unwrap();
    repo.run(&["fix", "--pick", &id(spelling)]).exits(0);
    assert_eq!(repo.read("more.lp"), rule);
}

#[test]
fn the_person_can_name_a_helper() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "x(P) :- a(P).\n-x(P) :- b(P), c(P).\n");
    let mut terminal = Terminal::start(folder.command(&["fix"]));
    terminal.answers("2").answers("n").shows("Name: ").types("Excused\n");
    terminal.shows("does not work").shows("Name: ").types("b\n").shows("kb.lp:2");
    terminal.shows("Name: ").types("excused\n").exits(0);
    let text = folder.read("kb.lp");
    assert!(
        text.contains("not excused(P).") && text.contains("excused(P) :- b(P), c(P)."),
        "{text}"
    );
}

fn allowed() -> (Sandbox, String) {
    let repo = Sandbox::repo();
    let conflict = id(&repo.write("kb.lp", BOTH).report(&["check"]).only());
    repo.write("kb.lp", format!("{BIRDS}% rulewarden: allow {conflict} No penguins\n{PENGUINS}"));
    repo.commit("Allow it");
    (repo, conflict)
}

#[test]
fn an_allow_comment_follows_its_conflict_to_a_new_id() {
    for args in [&["fix", "--auto"][..], &["fix"]] {
        let (repo, stale) = allowed();
        let renamed = repo.read("kb.lp").replace("flies", "soars");
        repo.write("kb.lp", &renamed).run(&["check"]).exits(1);
        Terminal::start(repo.command(args)).shows("rulewarden undo 1").exits(0);
        let conflict = repo.report(&["check"]).exits(0).only();
        assert_eq!(repo.read("kb.lp"), renamed.replace(&stale, &id(&conflict)));
    }
}

#[test]
fn a_guess_at_the_id_is_the_persons_to_confirm() {
    let (repo, meant) = allowed();
    let slip = format!("{}{}", &meant[..9], if meant.ends_with('0') { 1 } else { 0 });
    let text = repo.read("kb.lp").replace(&meant, &slip);
    repo.write("kb.lp", &text).commit("A slip");
    repo.run(&["fix", "--auto"]).exits(1);
    assert_eq!(repo.read("kb.lp"), text);
    Terminal::start(repo.command(&["fix"])).shows(&meant).answers("y").exits(0);
    assert_eq!(repo.read("kb.lp"), text.replace(&slip, &meant));
}
