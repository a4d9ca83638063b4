//! The forms of `review`, the shared flags, and the streams.

use std::io;
use std::process::Stdio;

use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

fn conflicting() -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("kb.lp", BOTH);
    folder
}

#[test]
fn a_branch_is_reviewed_against_its_merge_base() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BIRDS).commit("Birds");
    repo.git(&["switch", "--create", "side"]);
    repo.write("kb.lp", BOTH).commit("Penguins");
    repo.git(&["switch", "main"]);
    repo.write("p.lp", PENGUINS).commit("The same conflict, later");
    assert_eq!(
        repo.report(&["review", "--base", "main", "--head", "side"]).exits(1).file_pairs(),
        ["kb.lp kb.lp"]
    );
    repo.run(&["review", "--base", "main"]).exits(0);
    repo.report(&["review", "--base", "nowhere"]).exits(2).diagnoses("error :null", "`nowhere`");
}

#[test]
fn two_files_are_compared_without_git() {
    let folder = Sandbox::folder();
    folder.write("old.lp", BIRDS).write("new.lp", BOTH);
    folder.write("rulewarden.toml", "[[program]]\nfiles = [\"*.lp\"]");
    let report = folder
        .report(&["review", "--old", "old.lp", "--new", "new.lp", "--patches", "out"])
        .exits(1);
    assert_eq!(report.file_pairs(), ["new.lp new.lp"]);
    folder.git(&["apply", report.list("proposals")[0]["patch"].as_str().unwrap()]);
    folder.run(&["review", "--old", "old.lp", "--new", "new.lp"]).exits(0);
    folder.run(&["review"]).exits(2).says("--old");
    folder
        .run(&["review", "--old", "old.lp", "--new", "."])
        .exits(2)
        .says("two files or two folders");
}

#[test]
fn two_folders_are_each_read_under_their_own_configuration() {
    let folder = Sandbox::folder();
    for (side, files) in [("v1", "\"a/*.lp\""), ("v2", "\"a/*.lp\", \"p.lp\"")] {
        let side = folder.at(side);
        side.write(
            "a/birds.lp",
            format!("#include \"fish.inc\".\n#include \"gone.inc\".\n{BIRDS}broken(.\n"),
        );
        side.write("fish.inc", FISH).write("p.lp", PENGUINS);
        side.write("rulewarden.toml", format!("[[program]]\nfiles = [{files}]"));
    }
    let report = folder.report(&["review", "--old", "v1", "--new", "v2"]).exits(1);
    assert_eq!(report.file_pairs(), ["v2/a/birds.lp v2/p.lp"]);
    assert!(!report.stdout.contains("fish.inc"), "{}", report.stdout);
    let back = folder.report(&["review", "--old", "v2", "--new", "v1"]).exits(0);
    assert_eq!(back.list("conflicts")[0]["status"], "resolved");
}

#[test]
fn an_unmerged_file_cannot_be_reviewed_as_staged() {
    let repo = Sandbox::repo();
    repo.commit("Start");
    repo.git(&["switch", "--create", "side"]);
    repo.write("kb.lp", FISH).commit("Fish");
    repo.git(&["switch", "main"]);
    repo.write("kb.lp", BIRDS).commit("Birds");
    repo.try_git(&["merge", "side"]).exits(1);
    repo.report(&["review", "--staged"]).exits(2).diagnoses("error kb.lp:1", "merge conflict");
}

#[test]
fn wrong_usage_exits_2() {
    let folder = conflicting();
    let lines = [
        "",
        "review --staged --base main",
        "review --head main",
        "review --old kb.lp",
        "check --proposals many",
        "check --time-limit=-1",
        "check --time-limit NaN",
        "check --format xml",
        "explain xyz",
    ];
    for line in lines {
        folder.run(&line.split_whitespace().collect::<Vec<_>>()).exits(2);
    }
    folder.run(&["check", "--time-limit", "1e99"]).exits(1);
}

#[test]
fn patches_are_written_for_as_many_proposals_as_asked() {
    let repo = Sandbox::repo();
    let inside = repo.at("kb");
    inside.write("kb.lp", "a :- b.\n-a :- c, d, e, f, g, h, i.\n");
    let count =
        |limit| inside.report(&["check", "--proposals", limit]).exits(1).list("proposals").len();
    assert_eq!((count("0"), count("1")), (0, 2));
    assert!(count("all") > count("5"));

    let proposals = inside.report(&["check", "--patches", "out"]).list("proposals");
    assert_eq!(inside.names("out").len(), proposals.len());
    for proposal in proposals {
        assert_eq!(proposal["patch"], format!("kb/out/{}.patch", proposal["id"].as_str().unwrap()));
    }
    inside.run(&["check", "--patches", "kb.lp"]).exits(2).says("cannot write patches");
}

#[test]
fn explain_looks_in_the_work_tree_and_then_in_the_index() {
    let repo = Sandbox::repo();
    let report = repo.write("kb.lp", BOTH).report(&["check"]);
    let id = |list| report.list(list)[0]["id"].as_str().unwrap().to_owned();
    repo.run(&["explain", &id("conflicts")]).exits(0).says("penguin(");
    repo.run(&["explain", &id("proposals")]).exits(0).says(&id("conflicts"));
    repo.git(&["add", "kb.lp"]);
    repo.write("kb.lp", BIRDS).run(&["explain", &id("conflicts")]).exits(0).says("penguin(");
    repo.run(&["explain", "0123456789"]).exits(2).says("0123456789");
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let folder = conflicting();
    for (args, code) in
        [(&["check", "-vv"][..], 1), (&["check", "gone.lp"], 2), (&["completions", "bash"], 0)]
    {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(args);
        command.stdout(Stdio::from(writer.try_clone().unwrap())).stderr(Stdio::from(writer));
        assert_eq!(command.status().unwrap().code(), Some(code), "{args:?}");
    }
}

#[test]
fn colour_follows_the_environment() {
    let folder = conflicting();
    let coloured = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        Outcome::of(folder.command(&["check"]).envs(variables)).stdout.contains('\x1b')
    };
    assert!(
        !coloured(&[])
            && coloured(&["CLICOLOR_FORCE"])
            && !coloured(&["CLICOLOR_FORCE", "NO_COLOR"])
    );
}

#[test]
fn logs_go_to_standard_error_on_request() {
    let folder = conflicting();
    let quiet = folder.run(&["check"]);
    assert_eq!(quiet.stderr, "");
    let by_variable = Outcome::of(folder.command(&["check"]).env("RULEWARDEN_LOG", "debug"));
    for loud in [folder.run(&["check", "-v"]), by_variable] {
        assert_eq!(loud.stdout, quiet.stdout);
        assert!(loud.stderr.contains("loaded"));
    }
    let json = folder.run(&["-v", "check", "--log-format", "json"]).stderr;
    serde_json::from_str::<serde_json::Value>(json.lines().next().unwrap()).unwrap();
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Sandbox::folder();
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| folder.run(&["completions", shell]).exits(0).stdout);
    let mut pending = vec![Vec::<String>::new()];
    let mut seen = 0;
    while let Some(command) = pending.pop() {
        let args: Vec<_> = command.iter().map(String::as_str).chain(["--help"]).collect();
        let help = folder.run(&args).exits(0).stdout;
        let examples =
            help.split_once("\nExample").unwrap_or_else(|| panic!("no example in {help}")).1;
        assert!(examples.contains(&format!("rulewarden {}", command.join(" "))), "{help}");
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        for name in
            listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help")
        {
            assert!(scripts.iter().all(|script| script.contains(name)));
            pending.push([&command[..], &[name.into()]].concat());
            seen += 1;
        }
    }
    assert!(seen >= 9);
}

#[test]
fn an_error_shows_its_line() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "a.\r\nb :- c(\"é\") d.\r\n");
    let shown = " --> kb.lp:2:13\n  |\n2 | b :- c(\"é\") d.\n  |             ^\n";
    folder.run(&["check"]).exits(2).says(shown);
    folder.write("kb.lp", "a :- b").run(&["check"]).exits(2).says("1 | a :- b\n");
    folder.write("kb.lp", "a :- \u{1b}[2J.\n");
    assert!(!folder.run(&["check"]).exits(2).says("1 | a :- ").stdout.contains('\u{1b}'));
    folder.write("rulewarden.toml", "\nexclud = []\n");
    folder.run(&["check"]).exits(2).says("2 | exclud = []\n  | ^\n");
}

#[test]
fn a_failure_holds_no_workflow_command() {
    let folder = conflicting();
    folder.write("rulewarden.toml", "\"##[error]boom\" = 1\n\"a\\n::error::boom\" = 2\n");
    for command in ["check", "watch"] {
        let Outcome { stdout, stderr, .. } = folder.run(&[command]).exits(2).says("::error::boom");
        for line in stdout.lines().chain(stderr.lines()) {
            assert!(!line.contains("##[") && !line.trim_start().starts_with("::"), "{line}");
        }
    }
}

#[test]
fn verbose_logs_leave_out_those_of_libraries() {
    let folder = conflicting();
    folder.write(".gitignore", "*.tmp\n").write("rulewarden.toml", "exclude = ['old/**']");
    let log = folder.run(&["check", "-vvv", "--log-format", "json"]).exits(1).stderr;
    assert!(log.contains("loaded"), "{log}");
    assert!(log.lines().all(|line| line.contains(r#""target":"rulewarden"#)), "{log}");
}

#[test]
fn a_log_holds_no_workflow_command() {
    let folder = Sandbox::folder();
    folder.write("##[error]boom.lp", "p :- a.\n-p :- h.\nh :- b.\nh :- c.\n");
    let log = folder.run(&["check", "-vv"]).exits(1).stderr;
    assert!(log.contains("error]boom.lp") && !log.contains("##["), "{log}");
}

#[test]
fn a_failure_is_said_once_where_both_streams_reach_one_reader() {
    let folder = conflicting();
    folder.write("rulewarden.toml", "exclud = []");
    for format in ["text", "json", "markdown"] {
        let line = format!("rulewarden check --format {format} 2>&1");
        let said = Outcome::of(folder.program("sh").args(["-c", &line])).exits(2).stdout;
        assert_eq!(said.matches("unknown key").count(), 1, "{said}");
    }
}

#[test]
fn explain_shows_errors_and_always_prints_a_report() {
    let folder = conflicting();
    let id = folder.report(&["check"]).each("id").remove(0);
    folder.write("broken.lp", "a :- ,.\n");
    folder.run(&["explain", &id]).exits(2).says("broken.lp:1").says("Verdict: confirmed");
    let unknown = folder.report(&["explain", "0123456789"]).exits(2);
    unknown.diagnoses("error :null", "0123456789").diagnoses("error broken.lp:1", "");
}

#[test]
fn explain_tells_of_copies_once_and_says_what_they_keep_alive() {
    let folder = conflicting();
    let id = folder.write("old.lp", BIRDS).report(&["check"]).each("id").remove(0);
    let explained = folder.run(&["explain", &id]).exits(0).says("kb.lp:2 and old.lp:1");
    let text = explained.says("no longer derives `flies(").says("`flies(x)` follows.").stdout;
    assert_eq!(text.matches("Verdict:").count(), 1);
    assert!(!text.contains("no longer derives `-flies("), "{text}");
}

#[test]
fn an_unsafe_proposal_is_not_praised_for_keeping_answers() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", format!("{BOTH}penguin(X) :- emperor(X).\n"));
    // With this copy, a rule that never fires changes no answer.
    folder.write("old.lp", BIRDS);
    let id = folder.report(&["check"]).each("id").remove(0);
    let text = folder.run(&["explain", &id]).says("(unsafe: the rule could never").stdout;
    assert!(!text.contains("keeps every other answer, unsafe"), "{text}");
}

#[test]
fn the_printed_command_works_for_a_path_that_starts_with_a_dash() {
    let folder = Sandbox::folder();
    let report = folder.write("-a.lp", BOTH).run(&["check", "--", "-a.lp"]).exits(1).stdout;
    let line = report.lines().find_map(|line| line.split_once("apply with: ")).unwrap().1;
    Outcome::of(folder.program("sh").args(["-c", line])).exits(0);
}

#[test]
fn the_examples_for_completions_work_in_a_new_home() {
    let folder = Sandbox::folder();
    let help = folder.run(&["completions", "--help"]).stdout;
    let examples = help.split_once("Examples:").unwrap().1;
    Outcome::of(folder.program("sh").args(["-ec", examples])).exits(0);
}

#[test]
fn the_summary_says_what_was_checked_and_what_blocks() {
    let folder = Sandbox::folder();
    folder.run(&["check"]).exits(2).says("rulewarden: nothing was checked, 1 error in the input\n");
    let id = folder.write("kb.lp", BOTH).report(&["check"]).each("id").remove(0);
    folder.write("kb.lp", format!("% rulewarden: allow {id}\n{BOTH}"));
    folder
        .run(&["check"])
        .exits(0)
        .says("rulewarden: 1 conflict in 1 file, which does not block\n");
    folder.write("more.lp", "x :- a.\n-x :- b.\n");
    folder.run(&["check"]).exits(1).says("rulewarden: 1 conflict blocks, 1 more does not\n");
}
