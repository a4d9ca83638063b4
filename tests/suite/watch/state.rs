//! The baseline in `.rulewarden/`.

use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::daemon::{Daemon, eventually};
use super::{clash, names, patches, unlike};
use crate::support::Sandbox;

const STORE: &str = ".rulewarden/watch/root";

#[test]
fn edits_made_while_it_was_down_are_reviewed_at_the_next_start() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("old") + &clash("gone"));
    let daemon = Daemon::watching(&folder);
    folder.write("open.lp", clash("open"));
    daemon.next().has(&["new open"]);
    daemon.kill();

    folder.write("kb.lp", clash("old") + &unlike(clash, "p"));
    folder.write("open.lp", format!("above.\n{}", clash("open")));
    let daemon = Daemon::start(&folder, &[]);
    let report = daemon.next().has(&["existing open", "new p", "resolved gone"]);
    assert_eq!(report.patches(false), patches(&folder));
    daemon.kill();
    Daemon::start(&folder, &[]).next().has(&["existing open", "existing p"]);
}

#[test]
fn a_last_good_version_outlives_a_restart() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("old"));
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", "old :- ");
    daemon.next().faults(&["kb.lp"]);
    daemon.kill();
    let daemon = Daemon::start(&folder, &[]);
    daemon.next().has(&[]).faults(&["kb.lp"]);
    folder.write("kb.lp", clash("old") + &clash("p"));
    daemon.next().has(&["new p"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_that_is_not_utf8_is_stored_as_it_is() {
    let folder = Sandbox::folder();
    let file = folder.root().join(std::ffi::OsStr::from_bytes(b"caf\xE9.lp"));
    fs::write(&file, clash("old")).unwrap();
    Daemon::watching(&folder).kill();
    fs::write(&file, "old :- ").unwrap();
    Daemon::start(&folder, &[]).next().has(&[]);
}

#[test]
fn state_that_cannot_be_read_is_set_aside() {
    let manifest = format!("{STORE}/baseline.json");
    let content = |folder: &Sandbox| {
        format!("{STORE}/content/{}", names(folder, &format!("{STORE}/content"))[0])
    };
    let damages: [&dyn Fn(&Sandbox); 5] = [
        &|folder| _ = folder.write(&manifest, ""),
        &|folder| _ = folder.write(&manifest, b"\xFF{"),
        &|folder| _ = folder.write(&manifest, r#"{"version": 99}"#),
        &|folder| _ = folder.write(&content(folder), "other."),
        &|folder| fs::remove_file(folder.path(&content(folder))).unwrap(),
    ];
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("old"));
    Daemon::watching(&folder).kill();
    for (number, damage) in (1..).zip(damages) {
        damage(&folder);
        let before = fs::read(folder.path(&manifest)).unwrap();
        let daemon = Daemon::start(&folder, &[]);
        assert!(daemon.next().has(&["existing old"]).says("set aside"));
        daemon.log("set aside");
        let kept = folder.path(&format!("{STORE}/unreadable-{number}/baseline.json"));
        assert_eq!(fs::read(kept).unwrap(), before);
    }
}

#[test]
fn state_that_is_removed_is_written_again() {
    let folder = Sandbox::repo();
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p"));
    let waiting = daemon.next().patches(false);
    folder.commit("Add rules");
    folder.git(&["clean", "-fdxq"]);
    eventually(|| folder.path(&format!("{STORE}/baseline.json")).exists());
    assert_eq!(patches(&folder), waiting);
    folder.run(&["watch"]).exits(2);
    daemon.kill();
    folder.write("more.lp", clash("q"));
    Daemon::start(&folder, &[]).next().has(&["existing p", "new q"]);
}

#[test]
fn only_the_content_in_use_is_kept() {
    let folder = Sandbox::folder();
    folder.write("still.lp", "still.").write(&format!("{STORE}/content/stray"), "");
    let daemon = Daemon::watching(&folder);
    for number in 0..5 {
        folder.write("kb.lp", format!("count({number})."));
        daemon.next();
    }
    eventually(|| names(&folder, &format!("{STORE}/content")).len() == 2);
}

/// `tests/states/` has what each format's first release stored. Never edit one: add the next.
#[test]
fn the_state_of_every_earlier_format_still_opens() {
    let states = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/states");
    for state in fs::read_dir(states).unwrap() {
        let folder = Sandbox::folder();
        let place = folder.at(".rulewarden").path("watch");
        let copied = folder.program("cp").arg("-R").arg(state.unwrap().path()).arg(place).status();
        assert!(copied.unwrap().success());

        // Each was stopped just after it had repaired `fixed`, and its policy is the last good one.
        folder.write("rulewarden.toml", "broken");
        folder.write("kb.lp", format!("#include \"more.txt\".\n{}", clash("open")));
        folder.write("more.txt", clash("old")).write("drafts/a.lp", clash("draft"));
        folder.write("fixed.lp", super::mended("fixed")).write("new.lp", unlike(clash, "p"));
        let daemon = Daemon::start(&folder, &[]);
        daemon.next().has(&["new fixed"]);
        daemon.next().has(&["existing open", "new p", "resolved fixed", "resolved gone"]);
    }
}
