//! The daemon as a process: its lock, signals, streams and `--exec`.

use std::fs;

use rustix::process::Signal;
use serde_json::Value;

use super::daemon::{Daemon, eventually};
use super::{clash, mended, save_by_rename};
use crate::support::{Outcome, Sandbox};

#[test]
fn a_second_daemon_exits_and_names_the_first() {
    let folder = Sandbox::folder();
    let mut daemon = Daemon::watching(&folder);
    std::os::unix::fs::symlink(folder.root(), folder.path("../alias")).unwrap();
    for name in [".", "../alias"] {
        folder.run(&["watch", name]).exits(2).says(&format!("pid {}", daemon.id()));
    }
    daemon.is_quiet(&folder);
}

#[test]
fn a_signal_to_stop_exits_with_0() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", clash("p"));
    for (signal, means) in
        [(Signal::TERM, &[][..]), (Signal::INT, &[]), (Signal::TERM, &["--poll"])]
    {
        assert_eq!(Daemon::with(&folder, means).stop(signal), Some(0));
    }
}

#[test]
fn what_cannot_be_watched_is_an_error() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "").write("bad/rulewarden.toml", "exclud = []");
    folder.write("taken/.rulewarden", "");
    folder.run(&["watch", "absent"]).exits(2).says("absent");
    folder.run(&["watch", "kb.lp"]).exits(2).says("name its folder");
    folder.run(&["watch", "bad"]).exits(2).says("exclude");
    folder.run(&["watch", "taken"]).exits(2).says(".rulewarden");
}

#[test]
fn text_is_the_default() {
    let folder = Sandbox::folder();
    let daemon = Daemon::spawn(&mut folder.command(&["watch"]));
    while !daemon.line().contains("no new conflicts") {}
    folder.write("kb.lp", clash("p"));
    let lines = std::iter::repeat_with(|| daemon.line());
    let text: String = lines.take_while(|line| !line.contains("1 new conflict blocks")).collect();
    assert!(text.contains("1 announced conflict open") && text.contains("-p :- b_p."), "{text}");
    assert!(!text.contains('\x1B'));
}

#[test]
fn a_later_report_quotes_lines_and_its_command_works_where_the_daemon_started() {
    let folder = Sandbox::folder();
    let watched = folder.at("my kb");
    let daemon = Daemon::spawn(&mut folder.command(&["watch", "my kb"]));
    while !daemon.line().contains("no new conflicts") {}
    save_by_rename(&watched, "kb.lp", &format!("% rulewarden: protekt\n\n\n{}", clash("p")));
    let lines = std::iter::repeat_with(|| daemon.line());
    let lines: Vec<_> = lines.take_while(|line| !line.contains("1 new conflict blocks")).collect();
    assert!(lines.iter().any(|line| line.ends_with("| % rulewarden: protekt")), "{lines:#?}");
    let command = lines.iter().find_map(|line| line.split_once("apply with: ")).unwrap().1;
    Outcome::of(folder.program("sh").args(["-c", command])).exits(0).says("1 repair applied");
    watched.git(&[
        "apply",
        "-R",
        &format!(".rulewarden/applied/{}", watched.names(".rulewarden/applied")[0]),
    ]);
}

#[test]
fn exec_gets_each_report_with_news_in_order() {
    let folder = Sandbox::folder();
    folder.write("old.lp", clash("old"));
    let daemon = Daemon::with(&folder, &["--exec", "tee -a heard.log"]);
    let mut printed = Vec::new();
    for rules in [clash("p"), clash("p") + "harmless.", mended("p")] {
        folder.write("kb.lp", rules);
        printed.push(daemon.line() + "\n");
    }
    assert_eq!(daemon.stop(Signal::TERM), Some(0));
    let expected = [&*printed[0], &printed[2]].concat();
    eventually(|| folder.read("heard.log") == expected);
}

#[test]
fn a_command_that_hangs_holds_up_neither_reports_nor_later_runs() {
    let folder = Sandbox::folder();
    folder.write("hang", "").write("heard.log", "");
    let command = format!(
        "cat >>heard.log; while [ -e '{}' ]; do sleep 0.1; done",
        folder.path("hang").display()
    );
    let mut daemon = Daemon::with(&folder, &["--exec", &command]);
    daemon.is_quiet(&folder);
    daemon.is_quiet(&folder);
    eventually(|| folder.read("heard.log").lines().count() == 2);
    assert_eq!(daemon.stop(Signal::TERM), Some(0));
    fs::remove_file(folder.path("hang")).unwrap();
}

#[test]
fn a_command_that_fails_is_logged_as_json_on_request() {
    let folder = Sandbox::folder();
    let args = ["--exec", "echo no route >&2; exit 3", "--log-format", "json"];
    let mut daemon = Daemon::with(&folder, &args);
    daemon.is_quiet(&folder);
    let log: Value = serde_json::from_str(&daemon.log("failed")).unwrap();
    assert_eq!((&log["level"], &log["fields"]["output"]), (&"WARN".into(), &"no route".into()));
    daemon.is_quiet(&folder);
}

#[test]
#[cfg(target_os = "linux")]
fn a_save_reads_only_the_file_that_changed() {
    let folder = Sandbox::folder();
    let padding = "% Text that would show if it were read again.\n".repeat(20_000);
    for number in 0..4 {
        folder.write(&format!("{number}.lp"), format!("{padding}rule({number})."));
    }
    let daemon = Daemon::with(&folder, &["--clingo", "off"]);
    let traffic = || -> usize {
        let counts = fs::read_to_string(format!("/proc/{}/io", daemon.id())).unwrap();
        let bytes = counts.lines().filter_map(|line| line.split_once("char: "));
        bytes.map(|(_, count)| count.parse::<usize>().unwrap()).sum()
    };
    let before = traffic();
    for rules in [clash("p"), mended("p")] {
        folder.write("kb.lp", rules);
        daemon.next();
    }
    assert!(traffic() - before < padding.len());
}
