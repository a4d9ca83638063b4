//! The keys `instances` and `constants`, and what they do to programs and inputs.

use crate::support::Sandbox;

const LATE: &str =
    "#const mode = lax.\nadmit(P) :- applied(P).\n-admit(P) :- late(P), mode = strict.\n";

fn folder(config: &str, files: &[(&str, &str)]) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("rulewarden.toml", config);
    files.iter().for_each(|(path, text)| _ = folder.write(path, text));
    folder
}

fn conflicts(folder: &Sandbox, args: &[&str]) -> usize {
    folder.report(&[&["check"], args].concat()).list("conflicts").len()
}

#[test]
fn a_fault_in_the_keys_is_named_with_its_line() {
    let cases = [
        ("instances = \"a.lp\"", 1, "a list of patterns"),
        ("instances = [\n3]", 2, "patterns in quotes"),
        ("instances = [{ file = [\"a.lp\"] }]", 1, "did you mean `files`"),
        ("instances = [{ constants = { n = 1 } }]", 1, "needs `files`"),
        ("instances = [\"../a.lp\"]", 1, "cannot hold `..`"),
        ("constants = [1]", 1, "a table"),
        ("[constants]\nn = 1.5", 2, "a whole number"),
        ("[constants]\nn = 4294967296", 2, "32 bits"),
        ("[constants]\nN = 1", 2, "not a constant's name"),
        ("constants = { n = \"X\" }", 1, "without variables"),
        ("constants = { n = \"@f(1)\" }", 1, "`@` calls"),
        ("constants = { n = \"1. a\" }", 1, "not a value"),
        ("[policy]\nblock_failures = \"no\"", 2, "`true` or `false`"),
        ("block_failures = true", 1, "under `[policy]`"),
        ("[wording]\n\"a(X) :- b\" = \"x\"", 2, "not a literal"),
        ("[wording]\n\"a(X+1)\" = \"x\"", 2, "without arithmetic"),
        ("[wording]\n\"a(X)\" = \"{Y} is\"", 2, "`{Y}` is not one of its variables"),
        ("[wording]\n\"a(X)\" = \"{X is\"", 2, "no partner"),
        ("[wording]\n\"a(X)\" = 3", 2, "text in quotes"),
    ];
    for (config, line, message) in cases {
        let report = folder(config, &[("kb.lp", "a.")]).report(&["check"]).exits(2);
        report.diagnoses(&format!("error rulewarden.toml:{line}"), message);
    }
    let good = "constants = { n = -3, s = '\"a.b\"' }\n[wording]\n\"-a(X,b)\" = \"{{{X}}} is out\"";
    let report = folder(good, &[("kb.lp", "a(1,b).")]).report(&["check"]).exits(0);
    assert_eq!(report.diagnostics(), [""; 0]);
}

#[test]
fn a_constant_is_set_as_clingo_sets_it() {
    let files = [("kb.lp", LATE), ("a.lp", "applied(ada)."), ("b.lp", "applied(bo).")];
    let with = |config, args| conflicts(&folder(config, &files), args);
    assert_eq!(with("", &[]), 0);
    assert_eq!(with("", &["-c", "mode=strict"]), 1);
    assert_eq!(with("constants = { mode = \"strict\" }", &[]), 1);
    assert_eq!(with("constants = { mode = \"strict\" }", &["-c", "mode=lax"]), 0);
    let table = "constants = { mode = \"lax\" }\n[[program]]\nfiles = [\"kb.lp\"]\n\
                 constants = { mode = \"strict\" }";
    assert_eq!(with(table, &[]), 1);
    // A proof must hold under the value of each instance.
    let one = "instances = [\"a.lp\", { files = [\"b.lp\"], constants = { mode = \"strict\" } }]";
    assert_eq!(with(one, &[]), 1);
    assert_eq!(with(one, &["-c", "mode=lax"]), 0);
    folder("", &files).run(&["check", "-c", "mode"]).exits(2).says("NAME=VALUE");
}

#[test]
fn no_proof_uses_the_facts_of_an_instance() {
    let files = [("kb.lp", "x :- a.\n-x :- b, not calm.\n"), ("cases/one.lp", "calm.")];
    let table = "[[program]]\nfiles = [\"**/*.lp\"]\n";
    assert_eq!(conflicts(&folder(table, &files), &[]), 0);
    let declared = folder(&format!("{table}instances = [\"cases\"]"), &files);
    for paths in [&[][..], &["kb.lp"]] {
        assert_eq!(conflicts(&declared, paths), 1);
    }
}

#[test]
fn instances_say_which_derived_predicates_data_may_extend() {
    let rules = "ok(P) :- tenant(P).\nvisit(P) :- ok(P).\n-visit(P) :- person(P), not tenant(P).\n";
    let with = |config, fact, data| {
        let rules = format!("{rules}{fact}");
        conflicts(&folder(config, &[("kb.lp", &rules), ("one.lp", data)]), &[])
    };
    assert_eq!(with("", "ok(zoe). tenant(zoe).", ""), 1);
    assert_eq!(with("instances = [\"one.lp\"]", "ok(zoe). tenant(zoe).", "person(bo)."), 0);
    assert_eq!(with("instances = [\"one.lp\"]", "", "ok(bo)."), 1);
}

#[test]
fn steps_up_to_a_horizon_are_no_input() {
    let rules = "#const n = 3.\nstep(0..n).\non(T) :- step(T), T < 0.\n-on(T) :- cut(T).\n";
    let with = |config, data| conflicts(&folder(config, &[("kb.lp", rules), ("a.lp", data)]), &[]);
    assert_eq!(with("", ""), 0);
    assert_eq!(with("inputs = [\"step/1\"]", ""), 1);
    assert_eq!(with("instances = [\"a.lp\"]", "step(7)."), 1);
}

#[test]
fn a_pattern_or_a_comment_that_does_nothing_gets_a_warning() {
    let files = [("kb.lp", "a.\n% rulewarden: expect a(X)\n% rulewarden expect a\n")];
    let report = folder("\ninstances = [\"csaes/*.lp\"]", &files).report(&["check"]).exits(0);
    let report = report.diagnoses("warning rulewarden.toml:2", "matches no file");
    report.diagnoses("warning kb.lp:2", "without variables").diagnoses("warning kb.lp:3", "colon");
}
