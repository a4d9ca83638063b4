//! What a save brings, and the patches that go with it.

use std::fs;
use std::os::unix::fs::symlink;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::daemon::{Daemon, eventually};
use super::{clash, mended, names, patches, rename, save_by_rename, unlike};
use crate::support::Sandbox;

#[test]
fn a_conflict_is_new_once_and_resolved_once() {
    for folder in [Sandbox::folder(), Sandbox::repo()] {
        folder.write("kb.lp", clash("old"));
        let mut daemon = Daemon::start(&folder, &[]);
        let first = daemon.next().has(&["existing old"]);
        assert_eq!(first.list("conflicts")[0]["blocks"], false);

        folder.write("kb.lp", clash("old") + &clash("p"));
        daemon.next().has(&["new p"]);
        save_by_rename(&folder, "kb.lp", &format!("% moved\n{}{}", clash("p"), clash("old")));
        daemon.next().has(&[]);
        save_by_rename(&folder, "kb.lp", &mended("p"));
        daemon.next().has(&["resolved old", "resolved p"]);
        daemon.is_quiet(&folder);
    }
}

#[test]
fn patches_follow_the_open_conflicts_and_always_apply() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p"));
    let of_p = daemon.next().patches(false);
    assert!(!of_p.is_empty());
    assert_eq!(patches(&folder), of_p);

    folder.write("kb.lp", format!("before.\n{}after.\n", clash("p")));
    daemon.next().has(&[]);
    assert_eq!(patches(&folder).len(), of_p.len());

    folder.write("other.lp", clash("q"));
    let of_q = daemon.next().has(&["new q"]).patches(false);
    let waiting = patches(&folder);
    assert_eq!(waiting.len(), of_p.len() + of_q.len());

    folder.git(&["apply", waiting.iter().find(|path| !of_q.contains(path)).unwrap()]);
    daemon.next().has(&["resolved p"]);
    assert_eq!(patches(&folder), of_q);
    fs::remove_file(folder.path("other.lp")).unwrap();
    daemon.next().has(&["resolved q"]);
    assert!(patches(&folder).is_empty());
}

#[test]
fn a_conflict_whose_rule_grows_keeps_its_patches() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p"));
    daemon.next().has(&["new p"]);
    for body in ["c, a_p", "d, c, a_p"] {
        folder.write("kb.lp", format!("p :- {body}.\n-p :- b_p.\n"));
        daemon.next().has(&[]);
        assert!(!patches(&folder).is_empty());
    }
}

#[test]
fn patches_that_are_taken_away_come_back() {
    let folder = Sandbox::repo();
    let mut daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p"));
    let waiting = daemon.next().patches(false);
    folder.run(&["hook", "run"]).exits(0);
    eventually(|| waiting.iter().all(|path| folder.path(path).exists()));
    daemon.is_quiet(&folder);
}

#[test]
fn a_half_typed_rule_loses_nothing_and_repeats_nothing() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p"));
    let count = daemon.next().has(&["new p"]).patches(false).len();

    folder.write("kb.lp", format!("r :- s,, t.\n{}{}", clash("p"), clash("q")));
    daemon.next().has(&[]).faults(&["kb.lp"]);
    assert_eq!(patches(&folder).len(), count);
    folder.write("kb.lp", "p :- a_p.\n-p :- b_p(");
    daemon.next().has(&[]).faults(&["kb.lp"]);
    patches(&folder);

    folder.write("other.lp", clash("other"));
    daemon.next().has(&["new other"]).faults(&["kb.lp"]);
    rename(&folder, "kb.lp", "moved.lp");
    daemon.next().has(&[]).faults(&["moved.lp"]);
    folder.write("moved.lp", clash("p") + &clash("q"));
    daemon.next().has(&["new q"]).faults(&[]);
}

#[test]
fn a_new_file_is_reviewed_once_it_is_whole() {
    let folder = Sandbox::folder();
    let daemon = Daemon::watching(&folder);
    folder.write("kb.lp", clash("p") + "q :- ");
    daemon.next().has(&[]).faults(&["kb.lp"]);
    folder.write("kb.lp", clash("p"));
    daemon.next().has(&["new p"]).faults(&[]);
}

#[test]
fn a_file_that_was_never_whole_is_still_reviewed() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "r :- s,, t.\n");
    let daemon = Daemon::start(&folder, &[]);
    daemon.next().faults(&["kb.lp"]);
    folder.write("kb.lp", format!("r :- s,, t.\n{}", clash("p")));
    daemon.next().has(&["new p"]);
}

#[test]
fn a_file_that_cannot_be_read_keeps_its_conflicts() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("p"));
    let daemon = Daemon::watching(&folder);
    let file = fs::File::options().write(true).open(folder.path("kb.lp")).unwrap();
    file.set_len(1 << 30).unwrap();
    daemon.next().has(&[]).faults(&["kb.lp"]);
    folder.write("kb.lp", clash("p"));
    daemon.next().has(&[]).faults(&[]);
}

#[test]
fn other_files_and_empty_saves_bring_no_report() {
    let folder = Sandbox::repo();
    folder.write("kb.lp", "a.\n").write(".gitignore", "build/\nscratch.lp\n");
    let mut daemon = Daemon::with(&folder, &["-v"]);
    for (path, text) in [("kb.lp", "a.\n"), ("scratch.lp", "p. -p."), ("build/x.lp", "p. -p.")] {
        folder.write("notes.txt", path).write(path, text);
        daemon.log("handled a change");
    }
    daemon.is_quiet(&folder);
    folder.write(".gitignore", "build/\n");
    daemon.next().has(&["new p"]);
}

#[test]
fn included_and_linked_files_count_whatever_their_names() {
    let folder = Sandbox::repo();
    folder.write(".gitignore", "made/\n").write("kb.lp", "#include \"made/deep/more.txt\".\n");
    symlink("target.txt", folder.path("link.lp")).unwrap();
    let daemon = Daemon::watching(&folder);
    folder.write("made/deep/more.txt", clash("p"));
    daemon.next().has(&["new p"]);
    folder.write("made/deep/more.txt", mended("p"));
    daemon.next().has(&["resolved p"]);
    folder.write("target.txt", clash("q"));
    daemon.next().has(&["new q"]);
}

#[test]
fn saves_that_never_pause_are_still_reported() {
    let folder = Sandbox::folder();
    folder.write("busy.lp", clash("old"));
    let daemon = Daemon::watching(&folder);
    let done = AtomicBool::new(false);
    let news = thread::scope(|scope| {
        scope.spawn(|| {
            for number in (0..1_000_000).take_while(|_| !done.load(Ordering::Relaxed)) {
                save_by_rename(&folder, "busy.lp", &format!("{}count({number}).", clash("old")));
            }
        });
        folder.write("kb.lp", clash("p"));
        let news = daemon.news_until("new p");
        done.store(true, Ordering::Relaxed);
        news
    });
    assert_eq!(news, ["new p"]);
}

#[test]
fn the_configuration_is_reloaded_and_the_last_good_one_stays() {
    let folder = Sandbox::folder();
    folder
        .write("rulewarden.toml", "exclude = [\"drafts\"]\n")
        .write("drafts/a.lp", unlike(clash, "p"));
    let daemon = Daemon::watching(&folder);
    folder.write("rulewarden.toml", "exclude = [");
    daemon.next().has(&[]).faults(&["rulewarden.toml"]);
    folder.write("kb.lp", clash("q"));
    daemon.next().has(&["new q"]).faults(&["rulewarden.toml"]);

    daemon.kill();
    let daemon = Daemon::start(&folder, &[]);
    daemon.next().has(&["existing q"]).faults(&["rulewarden.toml"]);
    save_by_rename(&folder, "rulewarden.toml", "exclude = [\"kb.lp\"]\n");
    daemon.next().has(&["new p", "resolved q"]).faults(&[]);
    fs::remove_file(folder.path("rulewarden.toml")).unwrap();
    daemon.next().has(&["new q"]);
}

#[test]
fn flags_name_the_configuration_and_the_patches() {
    let folder = Sandbox::folder();
    folder.write("../team.toml", "exclude = [\"kb.lp\"]\n").write("kb.lp", clash("p"));
    let daemon = Daemon::with(&folder, &["--config", "../team.toml", "--patches", "out"]);
    folder.write("../team.toml", "# Nothing is left out.\n");
    let report = daemon.next().has(&["new p"]);
    let written: Vec<_> = names(&folder, "out").iter().map(|name| format!("out/{name}")).collect();
    assert!(!written.is_empty());
    assert_eq!(report.patches(false), written);
}

#[test]
fn with_all_every_report_lists_every_conflict() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("old"));
    let daemon = Daemon::start(&folder, &["--all"]);
    assert_eq!(daemon.next().patches(false), patches(&folder));
    folder.write("other.lp", clash("p"));
    let report = daemon.next().has(&["existing old", "new p"]);
    assert_eq!(report.patches(false), patches(&folder));
}

#[test]
fn an_include_that_appears_in_a_folder_above_its_file_is_read() {
    let folder = Sandbox::folder();
    folder.write("proj/lib/x.lp", "#include \"lib/y.inc\".\n");
    let daemon = Daemon::watching(&folder);
    save_by_rename(&folder, "proj/lib/y.inc", &clash("p"));
    daemon.next().has(&["new p"]);
}

#[test]
fn a_save_that_renames_a_protected_head_gets_a_warning() {
    let folder = Sandbox::folder();
    folder.write("rulewarden.toml", "[policy]\nprotect = ['p/0']").write("kb.lp", "p :- a.\n");
    let daemon = Daemon::watching(&folder);
    save_by_rename(&folder, "kb.lp", "q :- a.\n");
    assert!(daemon.next().says("protects nothing"));
}
