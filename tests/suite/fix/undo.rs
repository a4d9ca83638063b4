//! `undo`, and what the policy makes of a repair that was taken back.

use std::path::Path;

use super::{APPLIED, BIRDS_YIELD, OLD_YIELDS, proposal, undo_all, updated};
use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};

fn picked(path: &str, text: impl AsRef<[u8]>) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write(path, text);
    folder.run(&["fix", "--pick", &proposal(&folder, BIRDS_YIELD)]).says("rulewarden undo 1");
    folder
}

#[test]
fn repairs_are_taken_back_last_first_or_by_number() {
    let old = "x :- a.\n\ny :- a.\n\nz :- a.\n\n";
    let added = "-x :- b.\n-y :- b.\n-z :- b.\n";
    let repo = updated(OLD_YIELDS, old, added);
    for name in ["x", "y", "z"] {
        repo.run(&["fix", "--pick", &proposal(&repo, &format!("{name} :- a, not b."))]);
    }
    let repaired = || repo.read("kb.lp").lines().filter(|line| line.contains("not")).count();

    repo.run(&["undo", "2"]).exits(0).says("+y :- a.");
    assert!(repo.read("kb.lp").contains("y :- a.") && repaired() == 2);
    repo.run(&["undo", "2"]).exits(2).says("undone already");
    repo.run(&["undo", "--list"]).exits(0).says("1  in place").says("2  undone").says("kb.lp:5");
    repo.at("deeper").run(&["undo"]).exits(0).says("repair 3");
    repo.run(&["undo"]).exits(0).says("repair 1");
    assert_eq!(repo.read("kb.lp"), format!("{old}{added}"));
    repo.run(&["undo"]).exits(2).says("all are undone");
    repo.run(&["undo", "4"]).exits(2).says("no repair 4");
    Sandbox::folder().run(&["undo"]).exits(2).says("none has been applied");
}

#[test]
fn edits_elsewhere_stay() {
    let folder = picked("kb.lp", BOTH);
    folder.write("kb.lp", format!("{FISH}{}{FISH}", folder.read("kb.lp")));
    folder.run(&["undo"]).exits(0);
    assert_eq!(folder.read("kb.lp"), format!("{FISH}{BOTH}{FISH}"));
}

#[test]
fn text_that_has_changed_since_is_left_alone() {
    let edited = BIRDS_YIELD.replace(").", "), alive(X).");
    // The second has the repaired text too, but in another place.
    for text in [format!("{edited}{PENGUINS}"), format!("{edited}{PENGUINS}{BIRDS_YIELD}{FISH}")] {
        let folder = picked("kb.lp", BOTH);
        folder.write("kb.lp", &text).run(&["undo"]).exits(2).says("has changed since");
        assert_eq!(folder.read("kb.lp"), text);
        std::fs::remove_file(folder.path("kb.lp")).unwrap();
        folder.run(&["undo"]).exits(2).says("no longer there");
    }
}

#[test]
fn every_byte_comes_back() {
    let wide: Vec<u8> =
        format!("\u{FEFF}{BOTH}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        BOTH.replace('\n', "\r\n").into_bytes(),
        format!("{PENGUINS}{}", BIRDS.trim_end()).into_bytes(),
        [b"%* caf\xE9\n++ b/x *%\n".as_slice(), BOTH.as_bytes()].concat(),
        wide,
    ];
    let names = ["kb.lp", "two words.lp", "a\"b\\c\td é.lp", "deep/er/kb.lp"];
    for (text, name) in texts.into_iter().zip(names) {
        let folder = picked(name, &text);
        assert_ne!(std::fs::read(folder.path(name)).unwrap(), text);
        folder.run(&["undo"]).exits(0);
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), text, "{name}");
    }
}

#[test]
fn a_patch_cannot_lead_out_of_the_root() {
    let folder = picked("kb.lp", BOTH);
    let patch = format!("{APPLIED}/{}", folder.names(APPLIED)[0]);
    let repaired = folder.read("kb.lp");
    folder.write("../kb.lp", &repaired).write(&patch, folder.read(&patch).replace("/kb", "/../kb"));
    folder.run(&["undo"]).exits(2).says("within the root");
    assert_eq!(folder.read("../kb.lp"), repaired);
    folder.write(&patch, "@@ -1,9 +1,9 @@\n").run(&["undo"]).exits(2).says("damaged");
}

/// `tests/undo/` has what the first release stored for this repair. Never edit it.
#[test]
fn a_patch_of_the_first_release_is_undone_and_then_respected() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    for patch in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/undo").read_dir().unwrap() {
        let patch = patch.unwrap();
        let name = format!("{APPLIED}/{}", patch.file_name().display());
        repo.write(&name, std::fs::read(patch.path()).unwrap());
    }
    repo.write("kb.lp", format!("{BIRDS_YIELD}{PENGUINS}")).run(&["undo"]).exits(0);
    repo.run(&["fix", "--auto"]).exits(1).says("has undone repair 1");
    assert_eq!(repo.read("kb.lp"), BOTH);
}

#[test]
fn the_policy_does_not_apply_again_what_was_undone_by_any_means() {
    let means: [&dyn Fn(&Sandbox); 3] =
        [&|repo| _ = repo.run(&["undo"]).exits(0), &undo_all, &|repo| {
            _ = repo.write("kb.lp", BOTH)
        }];
    for undo in means {
        let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
        repo.run(&["fix", "--auto"]).exits(0);
        undo(&repo);
        repo.run(&["fix", "--auto"]).exits(1).says("has undone repair 1");
        repo.run(&["review"]).exits(1).says("has undone repair 1");
        repo.git(&["add", "kb.lp"]);
        repo.run(&["hook", "run"]).exits(1).says("has undone repair 1");
        assert_eq!(repo.read("kb.lp"), BOTH);

        // Other conflicts are still the policy's, and this one is still a person's to repair.
        repo.write("x.lp", "x :- a.\n-x :- a, b.\n").run(&["fix", "--auto"]).exits(1);
        assert_eq!(repo.read("x.lp"), "x :- a, not b.\n-x :- a, b.\n");
        repo.run(&["fix", "--pick", &proposal(&repo, BIRDS_YIELD)]).exits(0);
    }
}

#[test]
fn undoing_a_committed_repair_does_not_turn_the_decision_round() {
    let repo = updated(&format!("{OLD_YIELDS}\nstage = true"), BIRDS, PENGUINS);
    repo.run(&["hook", "install"]).exits(0);
    repo.git(&["commit", "--all", "--message", "Add penguins"]);
    repo.run(&["undo"]).exits(0);
    repo.try_git(&["commit", "--all", "--message", "Undo"]).exits(1).says("has undone repair 1");
    repo.run(&["fix", "--auto"]).exits(1);
    assert_eq!(repo.read("kb.lp"), BOTH);
}

#[test]
fn nor_does_undoing_two_repairs_of_one_rule() {
    let repo = updated(OLD_YIELDS, "x :- a.\n", "-x :- b.\n");
    repo.run(&["fix", "--auto"]).exits(0);
    repo.commit("One exception");
    repo.write("more.lp", "-x :- c.\n").run(&["fix", "--auto"]).exits(0);
    repo.commit("Another");
    repo.run(&["undo"]).exits(0);
    repo.run(&["undo"]).exits(0);
    repo.run(&["fix", "--auto"]).exits(1);
    assert_eq!(repo.read("kb.lp") + &repo.read("more.lp"), "x :- a.\n-x :- b.\n-x :- c.\n");
}

#[test]
fn the_start_of_an_id_is_enough_if_no_other_starts_so() {
    let folder = Sandbox::folder();
    let id = proposal(folder.write("kb.lp", BOTH).write("abc", ""), BIRDS_YIELD);
    // The proposals for one rule share their first three digits.
    folder.run(&["fix", "--pick", &id[..3]]).exits(2).says("give more digits");
    folder.run(&["fix", "--pick", "xyz"]).exits(2).says("not an id");
    folder.run(&["fix", "--pick", "000000000"]).exits(2).says("no proposal has");
    assert_eq!(folder.read("kb.lp"), BOTH);
    folder.run(&["fix", "--pick", &id[..7].to_uppercase(), &id, "abc", "kb.lp"]).exits(0);
    assert_eq!(folder.read("kb.lp"), format!("{BIRDS_YIELD}{PENGUINS}"));
}
