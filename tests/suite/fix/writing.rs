//! Nothing is ever lost.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::{APPLIED, BIRDS_YIELD, OLD_YIELDS, proposal, undo_all, updated};
use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, PENGUINS};

#[test]
fn the_mode_stays_and_no_other_file_is_left() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    fs::set_permissions(repo.path("kb.lp"), Permissions::from_mode(0o750)).unwrap();
    repo.run(&["fix", "--auto"]).exits(0);
    assert_eq!(fs::metadata(repo.path("kb.lp")).unwrap().permissions().mode() & 0o7777, 0o750);
    assert_eq!(repo.git(&["status", "--porcelain"]), " M kb.lp");
}

#[test]
fn the_patch_has_the_time_and_the_policy() {
    let repo = updated(&format!("{OLD_YIELDS}\nmax_effect = 3"), BIRDS, PENGUINS);
    let started = jiff::Timestamp::now().as_second();
    repo.at("deeper").run(&["fix", "--auto"]).exits(0).says("git apply -R");
    let patch = repo.read(&format!("{APPLIED}/{}", repo.names(APPLIED)[0]));
    assert!(patch.contains("auto = \"lossless\", yields = \"old\", max_effect = 3"), "{patch}");
    let time = patch.lines().find_map(|line| line.strip_prefix("# Time: ")).unwrap();
    assert!(time.parse::<jiff::Timestamp>().unwrap().as_second() >= started);
}

#[test]
fn the_same_repair_twice_leaves_two_patches() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    let id = super::proposal(&repo, super::BIRDS_YIELD);
    for _ in 0..2 {
        repo.write("kb.lp", BOTH).run(&["fix", "--pick", &id]).exits(0);
    }
    assert_eq!(repo.names(APPLIED).len(), 2);
}

#[test]
fn encodings_and_line_ends_stay() {
    let stores: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for store in stores {
        let folder = Sandbox::folder();
        let before = store(&format!("% café\n{PENGUINS}{BIRDS}"));
        folder.write("my rules.lp", &before);
        folder.run(&["fix", "--pick", &proposal(&folder, BIRDS_YIELD)]).exits(0);
        let stored = || fs::read(folder.path("my rules.lp")).unwrap();
        assert_eq!(stored(), store(&format!("% café\n{PENGUINS}{BIRDS_YIELD}")));
        undo_all(&folder);
        assert_eq!(stored(), before);
    }
}

#[test]
fn a_link_within_the_root_is_followed_and_stays_a_link() {
    let folder = Sandbox::folder();
    folder.write("real/rules.txt", BOTH).link("kb.lp", "real/rules.txt");
    folder.run(&["fix", "--pick", &proposal(&folder, BIRDS_YIELD)]).exits(0);
    assert!(folder.path("kb.lp").is_symlink());
    assert_eq!(folder.read("real/rules.txt"), format!("{BIRDS_YIELD}{PENGUINS}"));
    undo_all(&folder);
    assert_eq!(folder.read("real/rules.txt"), BOTH);
}

#[test]
fn a_link_out_of_the_root_is_not_written_through() {
    let folder = Sandbox::folder();
    folder.write("../outside/kb.lp", BOTH).link("kb.lp", "../outside/kb.lp");
    let id = super::id(&folder.report(&["check", "kb.lp"]).list("proposals")[0]);
    folder.run(&["fix", "kb.lp", "--pick", &id]).exits(2).says("outside the root");
    assert_eq!(folder.read("../outside/kb.lp"), BOTH);
    assert!(folder.path("kb.lp").is_symlink());
}

#[test]
fn no_repair_is_made_where_its_patch_cannot_be_kept() {
    let repo = updated(OLD_YIELDS, BIRDS, PENGUINS);
    repo.link(APPLIED, repo.at("../elsewhere").root());
    repo.run(&["fix", "--auto"]).exits(2).says("no repair was applied");
    assert_eq!(repo.read("kb.lp"), BOTH);
    assert!(repo.names("../elsewhere").is_empty());
    assert_eq!(repo.git(&["status", "--porcelain"]), " M kb.lp");
}
