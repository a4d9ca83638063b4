//! The cache saves work, and changes no result whatever state it is in.

use std::fs;
use std::path::PathBuf;

use crate::support::{Outcome, Sandbox, clingo};

const CACHE: &str = ".git/rulewarden/cache";

/// Rules that make a rule base large enough for its files to be left unread.
pub fn ballast(repo: &Sandbox) {
    for file in 0..4 {
        let rule = |number| format!("filler_{file}_{number}(X) :- weight(X).\n");
        repo.write(&format!("ballast{file}.lp"), (0..510).map(rule).collect::<String>());
    }
}

fn entries(repo: &Sandbox) -> Vec<PathBuf> {
    let shards = repo.names(CACHE).into_iter().map(|shard| format!("{CACHE}/{shard}"));
    let files = |shard: String| {
        repo.names(&shard).into_iter().map(move |name| repo.path(&format!("{shard}/{name}")))
    };
    shards.flat_map(files).collect()
}

/// A planner whose last edit breaks its instance.
fn planner() -> Sandbox {
    let repo = Sandbox::repo();
    let rules = "{ open(D) } :- door(D).\n:- goal(D), not open(D).\n";
    repo.write("rulewarden.toml", "instances = [\"case.lp\"]\n");
    repo.write("plan.lp", rules).write("case.lp", "door(a). goal(a).\n");
    ballast(&repo);
    repo.commit("old");
    repo.write("plan.lp", rules.replace("door(D)", "door(D), D != a"));
    repo.git(&["add", "--all"]);
    repo
}

/// Reviews with a clingo that notes its arguments, and that may claim another version.
fn traced(repo: &Sandbox, version: &str, flags: &[&str]) -> (Outcome, Vec<String>) {
    let script = format!(
        "#!/bin/sh\necho \"$*\" >> \"$0.calls\"\n{} \"$@\" | sed 's/clingo version [0-9.]*/clingo version {version}/'\n",
        clingo::command_line()
    );
    repo.script("../clingo", &script).write("../clingo.calls", "");
    let command = repo.path("../clingo").display().to_string();
    let review = repo.report(&[&["review", "--staged", "--clingo", &command], flags].concat());
    (review, repo.read("../clingo.calls").lines().map(str::to_owned).collect())
}

#[test]
fn a_second_review_asks_clingo_only_for_its_version() {
    let repo = planner();
    let (first, calls) = traced(&repo, "5.7.0", &[]);
    assert!(calls.len() > 1 && first.code == Some(1), "{first:?}");
    let (second, asked) = traced(&repo, "5.7.0", &[]);
    assert_eq!(second.stdout, first.stdout);
    assert!(asked.iter().all(|call| call == "--version"), "{asked:?}");
    assert!(traced(&repo, "5.7.1", &[]).1.len() > calls.len(), "another clingo got its answers");
}

#[test]
fn no_cache_neither_reads_nor_writes() {
    let repo = planner();
    let (_, calls) = traced(&repo, "5.7.0", &["--no-cache"]);
    assert!(!repo.path(".git/rulewarden").exists());
    traced(&repo, "5.7.0", &[]);
    assert!(!entries(&repo).is_empty());
    assert_eq!(traced(&repo, "5.7.0", &["--no-cache"]).1.len(), calls.len());
}

#[test]
fn a_time_out_is_not_kept() {
    let repo = planner();
    let slow = format!(
        "#!/bin/sh\n[ -e \"$0.slow\" ] && sleep 5\nexec {} \"$@\"\n",
        clingo::command_line()
    );
    repo.script("../clingo", &slow).write("../clingo.slow", "");
    let command = repo.path("../clingo").display().to_string();
    repo.run(&["review", "--clingo", &command, "--time-limit", "0.2"]).exits(0);
    fs::remove_file(repo.path("../clingo.slow")).unwrap();
    repo.run(&["review", "--clingo", &command]).exits(1);
}

#[test]
fn a_damaged_or_missing_cache_changes_nothing() {
    let repo = planner();
    let review = || repo.report(&["review", "--staged"]).exits(1);
    let expected = repo.report(&["review", "--staged", "--no-cache"]).stdout;
    let damages: [fn(&PathBuf); 4] = [
        |file| fs::write(file, "").unwrap(),
        |file| fs::write(file, &fs::read(file).unwrap()[1..]).unwrap(),
        |file| fs::remove_file(file).unwrap(),
        |file| fs::remove_file(file).and_then(|()| fs::create_dir(file)).unwrap(),
    ];
    for damage in damages {
        assert_eq!(review().stdout, expected);
        assert!(!entries(&repo).is_empty());
        entries(&repo).iter().for_each(damage);
    }
    assert_eq!(review().stdout, expected);
    // Nothing can be made below a file, not even by root.
    fs::remove_dir_all(repo.path(CACHE)).unwrap();
    repo.write(CACHE, "");
    let blocked = review();
    assert_eq!((blocked.stdout, blocked.stderr), (expected, String::new()));
}

#[test]
fn reviews_that_race_or_are_killed_leave_a_good_cache() {
    let repo = planner();
    let expected = repo.report(&["review", "--staged", "--no-cache"]).stdout;
    let mut doomed = repo.command(&["review", "--staged"]);
    let mut doomed = doomed.stdout(std::process::Stdio::null()).spawn().unwrap();
    std::thread::scope(|scope| {
        let reviews = [(); 2].map(|()| scope.spawn(|| repo.report(&["review", "--staged"])));
        while entries(&repo).is_empty() && doomed.try_wait().unwrap().is_none() {}
        doomed.kill().and_then(|()| doomed.wait()).unwrap();
        reviews.into_iter().for_each(|review| assert_eq!(review.join().unwrap().stdout, expected));
    });
    assert_eq!(repo.report(&["review", "--staged"]).stdout, expected);
}

#[test]
fn a_warm_review_reads_no_blob_that_the_change_cannot_reach() {
    let repo = Sandbox::repo();
    ballast(&repo);
    repo.write("a.lp", "grant(P) :- poor(P).\n").write("b.lp", "poor(P) :- broke(P), weight(P).\n");
    repo.commit("old");
    repo.write("c.lp", "-grant(P) :- abroad(P).\n").git(&["add", "--all"]);
    let cold = repo.report(&["review", "--staged"]).exits(1);
    let blob = repo.git(&["rev-parse", "HEAD:ballast2.lp"]);
    fs::remove_file(repo.path(&format!(".git/objects/{}/{}", &blob[..2], &blob[2..]))).unwrap();
    assert_eq!(repo.report(&["review", "--staged"]).stdout, cold.stdout);
    assert!(repo.report(&["review", "--staged", "--no-cache"]).stdout.contains("is missing"));
}

#[test]
fn files_that_are_left_unread_still_count() {
    let edits = [
        // A near miss of a predicate that only another file derives.
        ("suspended(P) :- fined(P).", "x(P) :- y(P).", "x(P) :- y(P), not supsended(P)."),
        // No renaming, since the other file keeps the old name.
        ("z(P) :- b(P).", "x(P) :- a(P). -x(P) :- b(P).", "x(P) :- a(P). -x(P) :- c(P)."),
        // The helper's name is taken.
        ("z :- x_exception.", "x :- a.", "x :- a. -x :- b, not c."),
        // The only fact, and so the program is run.
        ("f(1). z(X) :- f(X).", "x :- not y.", "x :- not y. :- x."),
        // It had no answer set before.
        ("f(1). z(X) :- f(X). :- z(1).", "g. x :- g.", "g. x :- g. :- x."),
        // A constraint on inputs makes the witness invalid.
        ("z :- c. :- a, b.", "x :- a.", "x :- a. -x :- b."),
        ("z :- c. :- not k.", "x :- a.", "x :- a. -x :- b."),
        // A fact gives a pair in the other file its clash.
        ("p(X) :- a(X). -p(X) :- a(X).", "x :- y.", "x :- y. a(1)."),
    ];
    for (other, old, new) in edits {
        let repo = Sandbox::repo();
        ballast(&repo);
        repo.write("other.lp", other).write("own.lp", old).commit("old");
        repo.write("own.lp", new).git(&["add", "--all"]);
        let cold = repo.report(&["review", "--staged"]);
        assert!(!cold.stdout.is_empty() && !entries(&repo).is_empty());
        for flags in [&["review", "--staged"][..], &["review"]] {
            assert_eq!(repo.report(flags).stdout, cold.stdout, "{other} {new}");
        }
    }
}
