//! The policy, and what a race or a kill may not do to it.

use std::collections::BTreeSet;
use std::time::Duration;
use std::{fs, thread};

use super::daemon::Daemon;
use super::{clash, mended, names, patches, save_by_rename, unlike};
use crate::support::Sandbox;

/// With the second rule protected, the first is the one to yield.
fn repairable(name: &str) -> String {
    clash(name).replace("\n-", "\n% rulewarden: protect\n-")
}

fn repaired(name: &str) -> String {
    mended(name).replace("\n-", "\n% rulewarden: protect\n-")
}

fn with_policy() -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("rulewarden.toml", "[policy]\nauto = \"lossless\"\n");
    folder
}

#[test]
fn new_conflicts_are_repaired_and_that_starts_no_loop() {
    let folder = with_policy();
    folder.write("kb.lp", repairable("old"));
    let mut daemon = Daemon::with(&folder, &["-v"]);
    folder.write("kb.lp", repairable("old") + &repairable("p") + &clash("q"));

    let report = daemon.next().has(&["new p", "new q", "resolved p"]);
    assert_eq!(folder.read("kb.lp"), repairable("old") + &repaired("p") + &clash("q"));
    let [undo] = &report.patches(true)[..] else { panic!("{report:?}") };
    folder.git(&["apply", "--check", "--reverse", undo]);
    assert_eq!(report.patches(false), patches(&folder));
    let blocking: Vec<_> =
        report.list("conflicts").iter().filter(|c| c["blocks"] == true).collect();
    assert_eq!(blocking.len(), 1);
    assert!(blocking[0]["held_back"].as_str().unwrap().contains("yields"));

    // Once for the save, and once for its own write.
    daemon.log("handled a change");
    daemon.log("handled a change");
    daemon.is_quiet(&folder);
}

#[test]
fn a_repair_that_was_undone_is_not_made_again_and_neither_is_its_opposite() {
    let (old, added) = ("may_take(P) :- pain(P).\n", "-may_take(P) :- bleeds(P).\n");
    for uses_command in [false, true] {
        let folder = Sandbox::folder();
        folder.write("rulewarden.toml", "[policy]\nauto = \"lossless\"\nyields = \"old\"\n");
        let daemon = Daemon::watching(folder.write("kb.lp", old));
        save_by_rename(&folder, "kb.lp", &format!("{old}{added}"));
        daemon.next().has(&["new may_take", "resolved may_take"]);
        if uses_command {
            folder.run(&["undo"]).exits(0);
        } else {
            save_by_rename(&folder, "kb.lp", &format!("{old}{added}"));
        }
        let report = daemon.next().has(&["new may_take"]);
        assert!(report.list("conflicts")[0]["held_back"].as_str().unwrap().contains("undone"));
        assert_eq!(folder.read("kb.lp"), format!("{old}{added}"));
    }
}

#[test]
fn a_file_in_the_middle_of_an_edit_is_not_repaired() {
    let folder = with_policy();
    folder.write("kb.lp", "p :- a.\n");
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", "p :- a.\nq :- ").write("law.lp", "% rulewarden: protect\n-p :- b.\n");
    daemon.news_until("new p");
    assert_eq!(folder.read("kb.lp"), "p :- a.\nq :- ");
    assert!(!patches(&folder).is_empty());
}

#[test]
fn a_save_that_races_with_a_repair_is_never_overwritten() {
    let folder = with_policy();
    let mut daemon = Daemon::with(&folder, &["--debounce", "0"]);
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..25 {
        let (first, second) = (format!("first{round}"), format!("second{round}"));
        save_by_rename(&folder, "kb.lp", &unlike(repairable, &first));
        // This picks the moment of the race, and waits for nothing.
        thread::sleep(Duration::from_micros(random.u64(..15_000)));
        save_by_rename(&folder, "kb.lp", &unlike(repairable, &second));
        let probe = daemon.probe(&folder);
        daemon.news_until(&probe);
        super::daemon::eventually(|| folder.read("kb.lp") == unlike(repaired, &second));
        fs::remove_file(folder.path(&format!("{}.lp", &probe["new ".len()..]))).unwrap();
    }
}

#[test]
fn a_kill_at_any_moment_leaves_every_file_whole_and_loses_no_conflict() {
    let folder = with_policy();
    let padding = "% Enough text that a torn write would show.\n".repeat(2000);
    let mut random = fastrand::Rng::with_seed(9);
    let (mut announced, mut expected) = (BTreeSet::new(), BTreeSet::new());
    Daemon::watching(&folder).kill();

    for round in 0..32 {
        let daemon = Daemon::start(&folder, &["--debounce", "1"]);
        // Every fourth kill falls in the start instead.
        let mut reports = Vec::from_iter((round % 4 > 0).then(|| daemon.next()));
        let (fixed, open) = (format!("fixed{round}"), format!("open{round}"));
        let rest = clash(&open) + &padding;
        let path = format!("{round}.lp");
        save_by_rename(&folder, &path, &(repairable(&fixed) + &rest));
        expected.extend([format!("new {fixed}"), format!("new {open}")]);

        // This picks the moment of the kill, on whatever scale this machine works.
        let scale = 1_000 << random.u32(1..8);
        thread::sleep(Duration::from_micros(random.u64(..scale)));
        reports.extend(daemon.kill());
        for report in reports {
            assert!(!report.says("set aside"), "{report:?}");
            announced.extend(report.news());
        }
        let whole = [repairable(&fixed) + &rest, repaired(&fixed) + &rest];
        assert!(whole.contains(&folder.read(&path)), "{path} is torn");
    }

    let mut daemon = Daemon::start(&folder, &[]);
    let probe = daemon.probe(&folder);
    announced.extend(daemon.news_until(&probe));
    assert_eq!(Vec::from_iter(expected.difference(&announced)), [] as [&String; 0]);
    for round in 0..32 {
        let rules = repaired(&format!("fixed{round}")) + &clash(&format!("open{round}"));
        assert!(folder.read(&format!("{round}.lp")) == rules + &padding, "{round}.lp");
    }
    let state = names(&folder, ".rulewarden/watch/root");
    assert_eq!(state, ["baseline.json", "content", "lock"]);
}

#[test]
fn a_repair_that_nobody_heard_of_is_reported_at_the_next_start() {
    let folder = with_policy();
    Daemon::watching(&folder).kill();
    folder.write("kb.lp", repairable("p"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(folder.command(&["watch"]).stdout(writer).status().unwrap().code(), Some(0));
    assert_eq!(folder.read("kb.lp"), repaired("p"));

    let daemon = Daemon::start(&folder, &[]);
    assert_eq!(daemon.next().has(&["new p"]).list("proposals")[0]["applied"], true);
    daemon.next().has(&["resolved p"]);
}
