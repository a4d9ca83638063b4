//! Changes to folders, with events from the system and by polling.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;

use super::daemon::{Daemon, Report};
use super::{clash, mended, patches, rename, save_by_rename, unlike};
use crate::support::Sandbox;

const MEANS: [&[&str]; 2] = [&[], &["--poll"]];

#[test]
fn subfolders_come_move_and_go() {
    for means in MEANS {
        let folder = Sandbox::folder();
        let daemon = Daemon::with(&folder, means);
        folder.write("a/b/c/kb.lp", clash("p"));
        daemon.next().has(&["new p"]);
        rename(&folder, "a", "z");
        daemon.next().has(&[]);
        assert!(!patches(&folder).is_empty());
        folder.write("z/b/c/kb.lp", clash("p") + &clash("q"));
        daemon.next().has(&["new q"]);
        rename(&folder, "z/b", "../outside");
        daemon.next().has(&["resolved p", "resolved q"]);
        rename(&folder, "../outside", "back");
        daemon.next().has(&["new p", "new q"]);

        fs::remove_dir_all(folder.path("back")).unwrap();
        folder.write("back/c/kb.lp", unlike(clash, "r"));
        assert_eq!(sorted(daemon.news_until("new r")), ["new r", "resolved p", "resolved q"]);
        folder.write("back/c/kb.lp", unlike(mended, "r"));
        daemon.next().has(&["resolved r"]);
    }
}

fn sorted(mut news: Vec<String>) -> Vec<String> {
    news.sort();
    news
}

#[test]
fn a_branch_switch_of_thousands_of_files_is_followed() {
    let folder = Sandbox::repo();
    let write_all = |version: &str| {
        for n in 0..2000 {
            folder.write(
                &format!("{version}/{}/{n}.lp", n % 40),
                format!("r{n} :- on({version}).\n"),
            );
        }
        folder.write(&format!("{version}/9/clash.lp"), unlike(clash, version));
        folder.commit(version);
    };
    write_all("first");
    folder.git(&["checkout", "--quiet", "--orphan", "other"]);
    folder.git(&["rm", "--quiet", "-rf", "."]);
    write_all("second");

    let mut daemon = Daemon::watching(&folder);
    folder.git(&["checkout", "--quiet", "main"]);
    let probe = daemon.probe(&folder);
    assert_eq!(sorted(daemon.news_until(&probe)), ["new first", &probe, "resolved second"]);
    folder.write("first/39/39.lp", clash("p"));
    assert_eq!(daemon.news_until("new p"), ["new p"]);
    assert_eq!(folder.git(&["status", "--short", ".rulewarden"]), "");
}

#[test]
fn a_replaced_root_is_compared_with_the_one_that_went() {
    for means in MEANS {
        let folder = Sandbox::folder();
        folder.write("kb.lp", clash("kept") + &clash("gone"));
        let daemon = Daemon::with(&folder, means);
        folder.write("../next/kb.lp", clash("kept") + &unlike(clash, "p"));
        let (root, next) = (folder.root(), folder.root().with_file_name("next"));
        fs::rename(root, root.with_file_name("former")).unwrap();
        fs::rename(&next, root).unwrap();
        assert_eq!(daemon.news_until("new p"), ["new p", "resolved gone"]);
        assert!(!patches(&folder).is_empty());
        folder.run(&["watch"]).exits(2).says(&daemon.id().to_string());

        fs::rename(root, &next).unwrap();
        assert!(daemon.next().has(&[]).says("waiting for the folder"));
        assert!(!root.exists());
        fs::write(next.join("more.lp"), clash("q")).unwrap();
        fs::remove_dir_all(next.join(".rulewarden")).unwrap();
        fs::rename(&next, root).unwrap();
        daemon.next().has(&["new q"]);

        daemon.kill();
        Daemon::start(&folder, means).next().has(&["existing p", "existing q"]);
    }
}

#[test]
fn a_link_to_the_root_may_be_turned_to_another_release() {
    let folder = Sandbox::folder();
    folder
        .write("one/kb.lp", clash("kept"))
        .write("two/kb.lp", clash("kept") + &unlike(clash, "p"));
    symlink("one", folder.path("current")).unwrap();
    let daemon = Daemon::with(&folder, &["current/"]);
    symlink("two", folder.path("next")).unwrap();
    rename(&folder, "next", "current");
    daemon.next().has(&["new p"]);
    folder.write("two/kb.lp", clash("kept"));
    daemon.next().has(&["resolved p"]);
}

#[test]
fn two_folders_of_one_repository_have_a_daemon_each() {
    let folder = Sandbox::repo();
    folder.write("a/kb.lp", "#include \"shared/base.lp\".\n").write("b/kb.lp", "");
    folder.write("shared/base.lp", "");
    let (a, b) = (Daemon::with(&folder, &["a"]), Daemon::with(&folder, &["b"]));
    folder.write("shared/base.lp", clash("p"));
    let of_a = a.next().has(&["new p"]).patches(false);
    folder.write("b/kb.lp", clash("q"));
    let report = b.next().has(&["new q"]);
    assert_eq!(report.list("conflicts")[0]["rules"][0]["file"], "b/kb.lp");
    assert_eq!(patches(&folder).len(), of_a.len() + report.patches(false).len());
    folder.write("b/kb.lp", mended("q"));
    b.next().has(&["resolved q"]);
    assert_eq!(patches(&folder), of_a);
}

#[test]
fn polling_sees_a_save_that_keeps_the_size_and_the_time() {
    let folder = Sandbox::folder();
    let write = |text: &str| {
        folder.write("kb.lp", text);
        let file = fs::File::options().write(true).open(folder.path("kb.lp")).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    };
    write("p :- a.\n-q :- b.\n");
    let daemon = Daemon::with(&folder, &["--poll"]);
    write("p :- a.\n-p :- b.\n");
    daemon.next().has(&["new p"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_lost_event_queue_loses_no_save() {
    use rustix::process::Signal;

    let folder = Sandbox::folder();
    folder.write("kb.lp", "").write("one.txt", "").write("two.txt", "");
    let daemon = Daemon::with(&folder, &["-v"]);
    let limit = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events").unwrap();
    daemon.signal(Signal::STOP);
    super::daemon::eventually(|| daemon.threads("stat").iter().all(|stat| stat.contains(") T ")));
    // The system merges an event with an equal one before it, so two files take turns.
    let files = ["one.txt", "two.txt"].map(|name| fs::File::create(folder.path(name)).unwrap());
    for file in files.iter().cycle().take(limit.trim().parse::<usize>().unwrap() + 1) {
        std::io::Write::write_all(&mut &*file, b".").unwrap();
    }
    folder.write("kb.lp", clash("p")).write("unheard/kb.lp", "");
    daemon.signal(Signal::CONT);
    daemon.log("events were lost");
    daemon.next().has(&["new p"]);
    folder.write("unheard/kb.lp", clash("q"));
    daemon.next().has(&["new q"]);
}

/// The limits are lowered in a user namespace of the daemon's own, so nothing else feels them.
#[test]
#[cfg(target_os = "linux")]
fn at_an_inotify_limit_it_warns_and_polls() {
    for (limit, value) in [("watches", 2), ("watches", 12), ("instances", 0)] {
        let folder = Sandbox::folder();
        let confined = |command: &str| {
            let script = format!("echo {value} >/proc/sys/user/max_inotify_{limit} && {command}");
            let mut unshare = folder.program("unshare");
            unshare.args(["--user", "--map-root-user", "sh", "-c", &script]);
            unshare
        };
        if !confined("true").output().is_ok_and(|output| output.status.success()) {
            return eprintln!("skipped: this system gives no user namespace");
        }
        let daemon = Daemon::spawn(&mut confined("exec rulewarden watch --format json"));
        daemon.next();
        (0..20).for_each(|number| _ = folder.at(&number.to_string()));
        assert!(daemon.log("polling from now on").contains("WARN"));
        folder.write("9/kb.lp", clash("p"));
        daemon.next().has(&["new p"]);
    }
}

#[test]
fn after_any_burst_of_changes_the_news_add_up_to_a_check() {
    let folder = Sandbox::folder();
    let mut random = fastrand::Rng::with_seed(3);
    let mut daemon = Daemon::with(&folder, &["--debounce", "2", "--proposals", "1"]);
    let mut open = BTreeSet::new();
    for round in 0..15 {
        for step in 0..8 {
            let mut place = || format!("d{}/e{}", random.u8(..2), random.u8(..2));
            let (one, other) = (place(), place());
            let file = format!("{one}/{}.lp", random.u8(..2));
            let rules = unlike(clash, &format!("p{round}_{step}"));
            // Those that find nothing to work on are no change.
            match random.u8(..7) {
                0 | 1 => _ = folder.write(&file, rules),
                2 | 3 => save_by_rename(&folder, &file, &rules),
                4 => _ = fs::remove_file(folder.path(&file)),
                5 => _ = fs::rename(folder.path(&one), folder.path(&other)),
                _ => _ = fs::remove_dir_all(folder.path(&one[..2])),
            }
        }
        // The first may be seen by a walk that the last changes raced with.
        for _ in 0..2 {
            let probe = daemon.probe(&folder);
            for news in daemon.news_until(&probe) {
                match news.strip_prefix("resolved ") {
                    Some(name) => assert!(open.remove(&format!("new {name}")), "{news}"),
                    None => assert!(open.insert(news.clone()), "{news} again"),
                }
            }
        }
        let check = Report(folder.report(&["check", "--proposals", "0"]).json());
        assert_eq!(check.news(), Vec::from_iter(open.clone()), "round {round}");
    }
}

#[test]
fn started_in_a_subfolder_it_says_what_it_does_not_read() {
    let repo = Sandbox::repo();
    repo.write("a/kb.lp", mended("p")).write("b/kb.lp", mended("q"));
    let daemon = Daemon::spawn(&mut repo.at("a").command(&["watch"]));
    assert!(daemon.log("only `a` is watched").contains("`b/kb.lp`"));
}
