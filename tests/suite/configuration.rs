//! `rulewarden.toml`.

use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, PENGUINS};

#[test]
fn a_fault_is_named_with_its_line() {
    let cases = [
        ("\nexlcude = []", 2, "did you mean `exclude`"),
        ("[policy]\n\nmax-effect = 1", 3, "did you mean `max_effect`"),
        ("[polcy]", 1, "did you mean `policy`"),
        ("[[programs]]\nfiles = [\"*\"]", 1, "did you mean `program`"),
        ("[[program]]\nfile = [\"*\"]", 2, "did you mean `files`"),
        ("auto = \"off\"", 1, "under `[policy]`"),
        ("[policy]\nexclude = []", 2, "at the top"),
        ("clingo = \"true\"", 1, "unknown key `clingo`"),
        ("[program]\nfiles = [\"*\"]", 1, "double brackets"),
        ("[[program]]\nname = \"a\"", 1, "needs `files`"),
        (
            "[[program]]\nname = \"a\"\nfiles = [\"*\"]\n[[program]]\nname = \"a\"\nfiles = [\"*\"]",
            5,
            "two programs",
        ),
        ("include = \"*.lp\"", 1, "a list"),
        ("exclude = [\n\"a\",\n\"[a\"]", 3, "not a valid pattern"),
        ("exclude = ['drafts\\old']", 1, "write `/`"),
        (r#"exclude = ["drafts\old"]"#, 1, "write `/`"),
        (r#"exclude = ["drafts\users"]"#, 1, "write `/`"),
        (r#"exclude = ["drafts\"]"#, 1, "write `/`"),
        ("exclude = [\"!kb.lp\"]", 1, "negated"),
        ("inputs = [\"holds\"]", 1, "`holds/2`"),
        ("closed = [\"Drug/1\"]", 1, "not a predicate"),
        ("inputs = [\"a/1\"]\nclosed = [\"a/1\"]", 2, "both"),
        ("assume = [\"a :- b.\"]", 1, "only constraints"),
        ("assume = [\":- a. #include \\\"x\\\".\"]", 1, "only constraints"),
        ("assume = [\"\"]", 1, "only constraints"),
        ("assume = [\":- a, b\"]", 1, "cannot be read"),
        ("assume = [\":- not a(X).\"]", 1, "`X` is unsafe"),
        ("[policy]\nblock = [\"refuted\"]", 2, "\"confirmed\""),
        ("[policy]\nauto = true", 2, "\"lossless\""),
        ("[policy]\nauto = \"threshold\"", 2, "needs `max_effect`"),
        ("[policy]\nmax_effect = -1", 2, "0 or more"),
        ("[policy]\nmax_copies = 0", 2, "at least 1"),
        ("[policy]\nyields = \"oldest\"", 2, "\"cheapest\""),
        ("[policy]\nstage = \"yes\"", 2, "`true` or `false`"),
        ("```toml\nexclude = []\n```", 1, "Markdown"),
        ("\nexclude = [", 2, "TOML"),
        ("# a\rexclude = []\r", 1, "carriage return"),
        ("\nexclude\u{A0}= []", 2, "no-break space"),
        ("exclude = [“a”]", 1, "curly quote"),
        ("inputs = [\"–a/1\"]", 1, "dash"),
        ("\n<<<<<<< HEAD\n=======\n>>>>>>> side\n", 2, "merge conflict"),
        ("version https://git-lfs.github.com/spec/v1\nsize 1\n", 1, "LFS"),
    ];
    let folder = Sandbox::folder();
    folder.write("kb.lp", BIRDS);
    for (text, line, cause) in cases {
        folder.write("rulewarden.toml", text);
        folder
            .report(&["check"])
            .exits(2)
            .diagnoses(&format!("error rulewarden.toml:{line}"), cause);
    }
}

#[test]
fn the_samples_and_the_manuals_example_are_valid() {
    let manual = include_str!("../../docs/configuration.md");
    let example = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let samples = [
        include_str!("../../config/review-only.toml"),
        include_str!("../../config/lossless.toml"),
        include_str!("../../config/threshold.toml"),
        example,
    ];
    let folder = Sandbox::folder();
    folder.write("common/birds.lp", BIRDS).write("oncology/penguins.lp", PENGUINS);
    folder.write("law/drugs.lp", "prescribe(P,D) :- holds(needs(P,D),0), drug(D), age(P,_).");
    folder.write("cases/one.lp", "bird(tweety).\n");
    for sample in samples {
        let report = folder.write("rulewarden.toml", sample).report(&["check"]).exits(1);
        assert_eq!(report.diagnostics(), [""; 0]);
    }
}

#[test]
fn include_and_exclude_set_the_scope() {
    let folder = Sandbox::folder();
    folder.write("birds.lp", BIRDS).write("p.rules", PENGUINS).write("drafts/p.lp", PENGUINS);
    folder.write("rulewarden.toml", "include = [\"**/*.lp\", \"*.rules\"]\nexclude = [\"drafts\"]");
    assert_eq!(folder.report(&["check"]).file_pairs(), ["birds.lp p.rules"]);
    folder.write("other.toml", "");
    assert_eq!(
        folder.report(&["check", "--config", "other.toml"]).file_pairs(),
        ["birds.lp drafts/p.lp"]
    );
    folder.run(&["check", "--config", "gone.toml"]).exits(2).says("gone.toml");
}

#[test]
fn a_named_file_is_checked_with_its_programs() {
    let folder = Sandbox::folder();
    folder
        .write("birds.lp", BIRDS)
        .write("zoo/p.lp", PENGUINS)
        .write("farm/p.lp", "-flies(X) :- hen(X).\n");
    folder.write(
        "rulewarden.toml",
        "[[program]]\nfiles = [\"birds.lp\", \"zoo/*.lp\",\n\"zo/*.lp\"]",
    );
    assert_eq!(folder.report(&["check", "zoo/p.lp"]).file_pairs(), ["birds.lp zoo/p.lp"]);
    let all =
        folder.report(&["check"]).diagnoses("warning rulewarden.toml:3", "matches no rule file");
    assert_eq!(all.file_pairs(), ["birds.lp zoo/p.lp"]);
}

#[test]
fn each_version_is_read_under_its_own_configuration() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BOTH).write("rulewarden.toml", "exclude = [\"kb.lp\"]").commit("Hidden");
    repo.write("rulewarden.toml", "");
    repo.run(&["review"]).exits(1);
    repo.run(&["review", "--staged"]).exits(0);
}

#[test]
fn a_broken_configuration_does_not_stop_the_commit_that_mends_it() {
    let repo = Sandbox::repo();
    repo.write("kb.lp", BOTH).write("rulewarden.toml", "exclud = []").commit("Broken");
    repo.run(&["review"]).exits(2);
    repo.write("rulewarden.toml", "exclude = []").run(&["review"]).exits(0);
}

#[test]
fn a_protect_entry_that_matches_nothing_gets_a_warning() {
    let repo = Sandbox::repo();
    repo.write("law/2024/a.lp", "#include \"b.inc\".").write("b.inc", PENGUINS).commit("Rules");
    let slips = "'flies',\n'flies/2',\n'laws/**',\n'penguin/1',";
    let policy = format!("[policy]\nprotect = [\n{slips}\n'flies/1', 'law/2024', 'b.inc']");
    repo.write("rulewarden.toml", policy);
    for command in ["check", "review"] {
        let mut warnings = repo.report(&[command]).exits(0).diagnostics();
        warnings.retain(|found| found.contains("protects nothing"));
        let hinted = warnings.iter().map(|found| found.ends_with("did you mean `flies/1`?"));
        assert_eq!(hinted.collect::<Vec<_>>(), [true, true, false, false], "{warnings:#?}");
        assert!(warnings[2].starts_with("warning rulewarden.toml:5: `laws/**`"));
    }
    assert_eq!(repo.report(&["check", "law"]).diagnostics(), [""; 0]);
    repo.commit("Policy");
    assert_eq!(repo.report(&["review"]).diagnostics(), [""; 0]);
}

#[test]
fn a_backslash_that_toml_takes_for_an_escape_gets_a_warning() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", BIRDS).write("rulewarden.toml", r#"exclude = ["drafts\new"]"#);
    folder.report(&["check"]).exits(0).diagnoses("warning rulewarden.toml:1", "write `/`");
}

#[test]
fn a_configuration_below_the_root_gets_a_note() {
    let repo = Sandbox::repo();
    repo.write("kb/a.lp", BIRDS).write("kb/rulewarden.toml", "").commit("Birds");
    let inside = repo.at("kb");
    for (place, args) in [
        (&inside, &["check"][..]),
        (&inside, &["check", "."]),
        (&repo.at("kb/deep"), &["review"]),
        (&repo, &["check", "kb"]),
    ] {
        let report =
            place.report(args).exits(0).diagnoses("note kb/rulewarden.toml:1", "no effect");
        assert_eq!(report.diagnostics().len(), 1);
    }
    assert_eq!(inside.report(&["check", "--config", "rulewarden.toml"]).diagnostics(), [""; 0]);
    assert_eq!(repo.report(&["check"]).diagnostics(), [""; 0]);
}

#[test]
fn a_declared_predicate_with_the_wrong_arity_gets_a_warning() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "a(X) :- drug(X).\n");
    folder.write("rulewarden.toml", "inputs = [\"later/1\"]\nclosed = [\"drug/2\"]\n");
    let report = folder.report(&["check"]).diagnoses("warning rulewarden.toml:2", "`drug/1`?");
    assert_eq!(report.diagnoses("warning rulewarden.toml:1", "`later/1`").diagnostics().len(), 2);
}
