//! Which files are read, and in which forms.

use std::fs;

use serde_json::Value;

use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

const CLEAN: &str = "% Café rules\nserve(X) :-\n  guest(X, \"thé\").\n-serve(X) :- barred(X).\n";

type Saving = fn(&str) -> Vec<u8>;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// Each with the name that the warning gives it, if clingo refuses it.
const SAVINGS: [(Saving, Option<&str>); 9] = [
    (|text| format!("\u{FEFF}{text}").into(), Some("byte-order mark")),
    (
        |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        Some("UTF-16"),
    ),
    (|text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes), Some("UTF-16")),
    (|text| utf16(text, u16::to_le_bytes), Some("UTF-16")),
    (latin1, None),
    (
        |text| {
            text.split_once('\n')
                .map(|(first, rest)| [&latin1(first), "\n".as_bytes(), rest.as_bytes()].concat())
                .unwrap()
        },
        None,
    ),
    (|text| text.replace('\n', "\r\n").into(), None),
    (|text| text.replacen('\n', "\r\n", 1).into(), None),
    (|text| text.trim_end().into(), None),
];

/// The report without its diagnostics and line ends.
fn findings(outcome: &Outcome) -> String {
    Value::from([outcome.list("conflicts"), outcome.list("proposals")].concat())
        .to_string()
        .replace("\\r", "")
}

/// The file after each of the report's patches.
fn repairs(folder: &Sandbox, report: &Outcome) -> Vec<Vec<u8>> {
    let repair = |proposal: &Value| {
        let patch = proposal["patch"].as_str().unwrap();
        folder.git(&["apply", patch]);
        let after = fs::read(folder.path("kb.lp")).unwrap();
        folder.git(&["apply", "--reverse", patch]);
        after
    };
    report.list("proposals").iter().map(repair).collect()
}

#[test]
fn every_way_of_saving_gives_the_clean_result_and_survives_a_repair() {
    let folder = Sandbox::folder();
    let check = || folder.report(&["check", "--patches", "out"]).exits(1);
    folder.write("kb.lp", CLEAN);
    let clean = check();
    let clean_repairs = repairs(&folder, &clean);
    assert!(!clean_repairs.is_empty());

    for (number, (save, refused)) in SAVINGS.into_iter().enumerate() {
        folder.write("kb.lp", save(CLEAN));
        let outcome = check();
        assert_eq!(findings(&outcome), findings(&clean), "saving {number}");
        let expected: Vec<_> =
            clean_repairs.iter().map(|text| save(str::from_utf8(text).unwrap())).collect();
        assert_eq!(repairs(&folder, &outcome), expected, "saving {number}");
        assert_eq!(outcome.diagnostics().len(), usize::from(refused.is_some()), "saving {number}");
        if let Some(name) = refused {
            outcome.diagnoses("warning kb.lp:1", name);
        }
    }
}

#[test]
fn the_configuration_can_be_saved_in_the_same_ways() {
    let folder = Sandbox::folder();
    folder.write("birds.lp", BIRDS).write("été/penguins.lp", PENGUINS);
    for (save, _) in SAVINGS {
        folder.write("rulewarden.toml", save("# Café\nexclude = [\"été/**\"]\n"));
        folder.run(&["check"]).exits(0);
    }
}

#[test]
fn what_is_not_clingo_gets_its_cause_named() {
    let cases = [
        ("% birds\ra :- b.\r", "CR"),
        ("a :-\u{A0}b.\n", "no-break space"),
        ("a(“b”).\n", "curly quote"),
        ("–a :- b.\n", "dash"),
        ("<<<<<<< HEAD\na.\n=======\nb.\n>>>>>>> side\n", "merge"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "LFS"),
        ("sorts\n#s = {a}.\npredicates\np(#s).\nrules\np(a).\n", "SPARC"),
    ];
    let folder = Sandbox::folder();
    for (text, cause) in cases {
        folder.write("kb.lp", text).report(&["check"]).says(cause);
    }
}

#[test]
fn any_name_works_in_git_and_in_patches() {
    for name in ["KB.LP", "my rules/a b.Asp", "règles/été.lp", ".hidden/\"q\"\t.lp", "-a.lp"] {
        let repo = Sandbox::repo();
        repo.write(name, BOTH);
        repo.git(&["add", "--all"]);
        let report = repo.report(&["review", "--staged", "--patches", "out"]).exits(1);
        assert_eq!(report.file_pairs(), [format!("{name} {name}")]);
        repo.git(&["apply", report.list("proposals")[0]["patch"].as_str().unwrap()]);
        repo.run(&["check"]).exits(0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_that_is_not_utf_8_is_read() {
    use std::os::unix::ffi::OsStrExt;
    let repo = Sandbox::repo();
    fs::write(repo.root().join(std::ffi::OsStr::from_bytes(b"caf\xE9.lp")), BOTH).unwrap();
    repo.git(&["add", "--all"]);
    repo.run(&["check"]).exits(1);
    repo.run(&["review", "--staged"]).exits(1);
}

#[test]
fn what_git_ignores_is_read_only_if_tracked_or_named() {
    let repo = Sandbox::repo();
    repo.write("birds.lp", BIRDS).write("build/penguins.lp", PENGUINS).write("notes.txt", PENGUINS);
    repo.write(".gitignore", "build/\n").write(".rulewarden/old.lp", PENGUINS);
    repo.write("mine.lp", PENGUINS).write(".git/info/exclude", "mine.lp\n");
    repo.write("ours.lp", PENGUINS).write("../ignored", "ours.lp\n");
    repo.git(&["config", "core.excludesFile", repo.path("../ignored").to_str().unwrap()]);
    repo.run(&["check"]).exits(0);
    repo.run(&["check", "birds.lp", "build/penguins.lp"]).exits(1);
    repo.run(&["check", ".", "notes.txt"]).exits(1);
    repo.git(&["add", "--force", "build"]);
    repo.run(&["check"]).exits(1);
}

#[test]
fn named_paths_start_at_the_current_folder_and_are_reported_from_the_root() {
    let repo = Sandbox::repo();
    repo.write("a/birds.lp", BIRDS)
        .write("b/penguins.lp", PENGUINS)
        .write("../away/p.lp", PENGUINS);
    let inside = repo.at("a");
    inside.run(&["check", "."]).exits(0);
    let pairs = |args: &[&str]| inside.report(args).exits(1).file_pairs();
    assert_eq!(pairs(&["check", "birds.lp", "./birds.lp", "../b/"]), ["a/birds.lp b/penguins.lp"]);
    assert_eq!(pairs(&["check", ".", "../../away"]), ["../away/p.lp a/birds.lp"]);
    inside.report(&["check", "gone.lp"]).exits(2).says("gone.lp");
}

#[test]
fn no_rule_file_fails_a_check_but_not_a_review() {
    let repo = Sandbox::repo();
    repo.report(&["check"]).exits(2).says("no rule file");
    repo.run(&["review"]).exits(0);
}

#[test]
fn an_include_is_looked_for_in_the_root_and_then_beside_its_file() {
    let repo = Sandbox::repo();
    repo.write(
        "kb/main.lp",
        format!("#include \"one.inc\".\n#include \"two.inc\".\n#include \"gone.inc\".\n{BIRDS}"),
    );
    repo.write("one.inc", PENGUINS).write("kb/one.inc", PENGUINS);
    repo.write(
        "kb/two.inc",
        "#include \"../kb/main.lp\".\n#include \"two.inc\".\n-flies(X) :- emu(X).\n",
    );
    repo.git(&["add", "--all"]);
    for command in [&["check", "--each"][..], &["review", "--staged"]] {
        let report = repo.report(command).exits(1).diagnoses("warning kb/main.lp:3", "missing");
        let report =
            report.diagnoses("warning kb/main.lp:1", "`one.inc`, but clingo may read `kb/one.inc`");
        assert_eq!(report.diagnostics().len(), 2);
        assert_eq!(report.file_pairs(), ["kb/main.lp kb/two.inc", "kb/main.lp one.inc"]);
    }
}

#[test]
fn an_include_is_then_looked_for_in_the_folders_between() {
    let repo = Sandbox::repo();
    repo.write("top/proj/main.lp", format!("#include \"lib/x.lp\".\n{BIRDS}"));
    repo.write("top/proj/lib/x.lp", "#include \"lib/y.inc\".\n#include \"gone.inc\".\n");
    repo.write("top/proj/lib/y.inc", PENGUINS).write("top/lib/y.inc", FISH);
    repo.git(&["add", "--all"]);
    let places = "the root, then in `top/proj/lib`, then in `top/proj`, then in `top`";
    for command in [&["check", "--each"][..], &["review", "--staged"]] {
        let report = repo.report(command).exits(1).diagnoses("warning top/proj/lib/x.lp:2", places);
        assert_eq!(report.file_pairs(), ["top/proj/lib/y.inc top/proj/main.lp"]);
        report.diagnoses("warning top/proj/lib/x.lp:1", "may read `top/lib/y.inc`");
    }
}

#[test]
fn an_include_is_looked_for_beside_a_link_and_not_beside_its_target() {
    let repo = Sandbox::repo();
    repo.write("store/main.inc", format!("#include \"more.inc\".\n{BIRDS}"));
    repo.write("store/more.inc", "").write("site/more.inc", PENGUINS);
    repo.link("site/main.lp", "../store/main.inc").git(&["add", "--all"]);
    for command in [&["check"][..], &["review", "--staged"]] {
        let report = repo.report(command).exits(1);
        assert_eq!(report.file_pairs(), ["site/more.inc store/main.inc"]);
        assert_eq!(report.diagnostics(), [""; 0]);
    }
    repo.git(&["mv", "site/main.lp", "site/main.inc"]);
    repo.write("top.lp", "#include \"site/main.inc\".\n");
    assert_eq!(repo.report(&["check"]).exits(1).file_pairs(), ["site/more.inc store/main.inc"]);
}

#[test]
fn an_include_is_looked_for_in_clingopath_within_the_root() {
    let repo = Sandbox::repo();
    repo.write("kb/main.lp", format!("#include \"more.inc\".\n{BIRDS}"));
    repo.write("lib/more.inc", PENGUINS).write("../lib/more.inc", PENGUINS);
    let check = |folders: &str| Outcome::of(repo.command(&["check"]).env("CLINGOPATH", folders));
    check("none:lib").exits(1);
    check(repo.path("lib").to_str().unwrap()).exits(1);
    check("../lib").exits(0).says("missing");
}

#[test]
fn nothing_outside_the_root_is_read() {
    let repo = Sandbox::repo();
    let outside = repo.at("../outside");
    outside.write("p.lp", PENGUINS);
    repo.link("door", outside.root()).link("p.inc", "../outside/p.lp").link("linked.lp", "p.inc");
    let absolute = outside.path("p.lp").display().to_string();
    let targets =
        ["../outside/p.lp", &absolute, "door/p.lp", "p.inc", "a/../../outside/p.lp", ".git/config"];
    let includes: String =
        targets.iter().map(|target| format!("#include \"{target}\".\n")).collect();
    repo.write("main.lp", includes + BIRDS).git(&["add", "--all"]);
    for command in [&["check"][..], &["review", "--staged"]] {
        let mut report =
            repo.report(command).exits(0).diagnoses("warning linked.lp:1", "outside the root");
        for line in 1..=targets.len() {
            report = report.diagnoses(&format!("warning main.lp:{line}"), "outside the root");
        }
    }
}

#[test]
fn a_link_inside_the_root_counts_as_its_target() {
    let repo = Sandbox::repo();
    repo.write("v2/rules.txt", BOTH).link("latest", "v2").link("kb.lp", "latest/rules.txt");
    repo.link("again.lp", "kb.lp")
        .link("loop.lp", "loop.lp")
        .link("v2/up", "..")
        .git(&["add", "--all"]);
    for command in [&["check"][..], &["review", "--staged"]] {
        assert_eq!(repo.report(command).exits(1).file_pairs(), ["v2/rules.txt v2/rules.txt"]);
    }
}

#[test]
fn a_link_can_bring_a_file_into_a_program() {
    let folder = Sandbox::folder();
    folder
        .write("birds.lp", BIRDS)
        .write("zoo/penguins.lp", PENGUINS)
        .link("zoo/base.lp", "../birds.lp");
    folder.write("rulewarden.toml", "[[program]]\nfiles = [\"zoo/*.lp\"]\n");
    folder.run(&["check"]).exits(1);
}

#[test]
fn a_file_past_the_limit_is_refused_and_the_rest_is_reviewed() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BOTH);
    fs::File::create(repo.path("huge.lp")).unwrap().set_len((64 << 20) + 1).unwrap();
    repo.git(&["add", "--all"]);
    for command in [&["check"][..], &["review", "--staged"]] {
        let report = repo.report(command).exits(2).diagnoses("error huge.lp:1", "64 MB");
        assert_eq!(report.file_pairs(), ["kb.lp kb.lp"]);
    }
}

#[test]
fn an_edit_that_keeps_size_and_time_is_not_taken_for_the_staged_text() {
    let repo = Sandbox::repo();
    let text = |rule: &str| format!("{}{BIRDS}{rule}", FISH.repeat(5000));
    repo.write("kb.lp", text(PENGUINS)).write("copy.lp", FISH.repeat(5000)).git(&["add", "--all"]);
    repo.run(&["review", "--staged"]).exits(1);
    let modified = fs::metadata(repo.path("kb.lp")).unwrap().modified().unwrap();
    repo.write("kb.lp", text(&PENGUINS.replace("flies", "walks")));
    fs::File::open(repo.path("kb.lp")).unwrap().set_modified(modified).unwrap();
    repo.run(&["review", "--staged"]).exits(1);
    repo.run(&["review"]).exits(0);
}

#[test]
fn a_mark_with_a_misspelt_prefix_gets_a_warning() {
    let folder = Sandbox::folder();
    let marks =
        "% rulewarden allow 0123456789 x\n%* rulewarden protect *%\n% Rulewarden: protect\n";
    let prose = "% rulewarden protects these.\n% rulewarden allow comments go here.\n";
    let report = folder.write("kb.lp", format!("{marks}{prose}{BIRDS}")).report(&["check"]);
    assert_eq!(report.diagnostics().len(), 3);
    report.exits(0).diagnoses("warning kb.lp:1", "colon");
}

#[test]
fn a_string_that_a_repair_copies_keeps_its_bytes() {
    let utf8: Saving = |text| text.into();
    let savings: [(&str, Saving, Saving); 4] =
        [("", utf8, latin1), ("% é\n", utf8, latin1), ("% é\n", latin1, utf8), ("", latin1, utf8)];
    for (comment, ours, theirs) in savings {
        let folder = Sandbox::folder();
        folder.write("kb.lp", ours(&format!("{comment}ok(P) :- person(P).\n")));
        folder.write("law.lp", theirs("-ok(P) :- city(P,\"Köln\").\n"));
        folder.write(
            "rulewarden.toml",
            "[policy]\nauto = 'lossless'\nyields = 'cheapest'\nprotect = ['law.lp']",
        );
        let start = ours(&format!("{comment}ok(P) :- person(P), not city(P,"));
        let repaired = [start, theirs("\"Köln\").\n")].concat();

        let report = folder.report(&["check", "--patches", "out"]).exits(1);
        assert!(repairs(&folder, &report).contains(&repaired));
        // A review tool would write UTF-8.
        let suggested = folder.run(&["check", "--format", "sarif"]).stdout;
        let is_utf8 = str::from_utf8(&repaired).is_ok();
        assert_eq!(
            suggested.contains(r#""text": "ok(P) :- person(P), not city("#),
            is_utf8,
            "{suggested}"
        );
        folder.run(&["fix", "--auto"]).exits(0);
        assert_eq!(fs::read(folder.path("kb.lp")).unwrap(), repaired);
        assert_eq!(folder.report(&["check"]).exits(0).diagnostics(), [""; 0]);
    }
}

#[test]
fn one_string_in_two_encodings_gets_a_warning_within_a_program() {
    let folder = Sandbox::folder();
    folder.write("a.lp", latin1("% \"Zoë\"\nok(P) :- name(P,\"Zoë\").\n"));
    folder.write("b.lp", "-ok(P) :- person(P), not name(P,\"Zoë\").\n");
    folder.report(&["check"]).diagnoses("warning b.lp:1", "as Windows-1252 at a.lp:2");
    assert_eq!(folder.report(&["check", "--each"]).diagnostics(), [""; 0]);
}

#[test]
fn a_file_that_is_partly_utf16_is_called_so() {
    let wide = |text: &str| utf16(text, u16::to_le_bytes);
    let long = "% A comment that makes up most of the file.\n".repeat(9);
    let mixes = [
        [long.clone().into(), wide("p :- a.\r\n")].concat(),
        [wide(&format!("\u{FEFF}{long}")), "p :- a.\n".into()].concat(),
    ];
    for bytes in mixes {
        let report = Sandbox::folder().write("kb.lp", bytes).report(&["check"]);
        report.exits(2).diagnoses("warning kb.lp:10", "to or from UTF-16");
    }
}

#[test]
fn stray_control_bytes_are_not_blamed_on_utf16() {
    for (tail, cause) in [("\0\0\0\0", "\\0"), ("\u{1a}", "Ctrl-Z"), ("\u{c}", "form feed")] {
        let text = "flies(X) :- bird(X).\n".repeat(20) + tail;
        let report = Sandbox::folder().write("kb.lp", text).report(&["check"]).exits(2);
        assert_eq!(report.diagnoses("error kb.lp:21", cause).diagnostics().len(), 1);
    }
}

#[test]
fn a_repair_is_shown_as_text_in_any_encoding() {
    let text = "% caf\u{e9}\nflies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";
    let legacy = text.chars().map(|character| character as u8).collect();
    for bytes in [utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), legacy] {
        let folder = Sandbox::folder();
        let proposals = folder.write("kb.lp", bytes).report(&["check"]).list("proposals");
        let fixed = folder.run(&["fix", "--pick", proposals[0]["id"].as_str().unwrap()]);
        fixed.exits(0).says(" % caf\u{e9}\n").says("-flies(X) :- ");
    }
}
