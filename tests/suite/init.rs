//! `rulewarden init`, judged by the check that follows it.

use crate::support::Sandbox;
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};

const SHARED: &str = "animal(X) :- bird(X).\nanimal(X) :- fish(X).\neats(X) :- animal(X).\n";

fn pairs_after_init(folder: &Sandbox) -> Vec<String> {
    folder.run(&["init"]).exits(0);
    let report = folder.report(&["check"]);
    assert_eq!(report.diagnostics(), [""; 0], "{}", folder.read("rulewarden.toml"));
    report.file_pairs()
}

#[test]
fn it_writes_to_the_root_and_never_overwrites() {
    let repo = Sandbox::repo();
    repo.at("kb").run(&["init"]).exits(0).says("no rule file yet");
    repo.write("kb.lp", BOTH).run(&["check"]).exits(1);
    repo.write("rulewarden.toml", "mine").run(&["init"]).exits(2).says("exists already");
    assert_eq!(repo.read("rulewarden.toml"), "mine");
}

#[test]
fn files_stay_together_where_nothing_speaks_against_it() {
    let folder = Sandbox::folder();
    folder.write("part1.lp", BIRDS).write("part2.lp", PENGUINS).write("sea/fish.lp", FISH);
    folder.write("zoo1.lp", "bird(a).\n").write("zoo2.lp", "bird(b).\n");
    assert_eq!(pairs_after_init(&folder), ["part1.lp part2.lp"]);
    assert!(!folder.read("rulewarden.toml").contains("\n[[program]]"));
}

#[test]
fn near_copies_are_pointed_out_and_separated_but_keep_what_they_share() {
    let folder = Sandbox::folder();
    folder
        .write("zoo [a].lp", format!("{SHARED}{BIRDS}"))
        .write("zoo \"b\".lp", format!("{SHARED}{PENGUINS}"));
    folder.write("common.lp", "-flies(X) :- stone(X).\n");
    folder.report(&["check"]).exits(1).diagnoses("note zoo [a].lp:4", "[[program]]");
    assert_eq!(pairs_after_init(&folder), ["common.lp zoo [a].lp"]);
}

#[test]
fn folders_with_near_copies_are_separated_and_take_in_new_files() {
    let folder = Sandbox::folder();
    folder.write("v1/base.lp", SHARED).write("v1/birds.lp", BIRDS);
    folder.write("v2/base.lp", SHARED).write("v2/penguins.lp", PENGUINS);
    assert_eq!(pairs_after_init(&folder), [""; 0]);
    assert_eq!(
        folder.write("v2/new.lp", BIRDS).report(&["check"]).file_pairs(),
        ["v2/new.lp v2/penguins.lp"]
    );
}

#[test]
fn each_entry_point_is_a_program_with_its_includes() {
    let folder = Sandbox::folder();
    folder
        .write("air.lp", "#include \"common.lp\".\n#include \"birds.lp\".\n")
        .write("birds.lp", BIRDS);
    folder.write("ice.lp", format!("#include \"common.lp\".\n{PENGUINS}"));
    folder.write("common.lp", "-flies(X) :- stone(X).\n");
    assert_eq!(pairs_after_init(&folder), ["birds.lp common.lp"]);
}

#[test]
fn examples_that_stand_alone_are_separated() {
    let folder = Sandbox::folder();
    folder.write("examples/air.lp", format!("{BIRDS}bird(a).\n"));
    folder.write("examples/ice.lp", format!("{PENGUINS}penguin(a).\n"));
    assert_eq!(pairs_after_init(&folder), [""; 0]);
}

#[test]
fn other_dialects_and_files_with_errors_are_excluded_and_named() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", BIRDS).write("old/plan.asp", "#cumulative t.\na(t).\n#hide.\n");
    folder
        .write("slip.lp", "a.\na :- b c.\n")
        .write("templates/case.lp", "-flies(Who) :- today.\n");
    let init = folder.run(&["init"]).exits(0).says("clingo 5: old/plan.asp.");
    init.says("clingo refuses: slip.lp, templates/case.lp.");
    assert!(folder.read("rulewarden.toml").contains("\"slip.lp\", # clingo refuses line 2"));
    assert_eq!(folder.report(&["check"]).exits(0).diagnostics(), [""; 0]);
    folder.report(&["check", "slip.lp"]).exits(2).diagnoses("error slip.lp:2", "");
}

#[test]
fn what_samples_give_and_rules_derive_is_an_input() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "wet :- rain.\n").write("today.lp", "wet.\nrain.\n");
    folder.run(&["init"]).exits(0).says("wet/0");
    assert!(
        folder
            .read("rulewarden.toml")
            .contains("inputs = [\n    \"wet/0\", # given in today.lp\n]")
    );
}

#[test]
fn undecided_conflicts_still_block() {
    let folder = Sandbox::folder();
    let pair = |n| format!("p{n}(X) :- a(X), X = @f(X).\n-p{n}(X) :- b(X), X = @g(X).\n");
    folder.write("kb.lp", (0..6).map(pair).collect::<String>());
    folder.run(&["init"]).exits(0);
    assert_eq!(folder.report(&["check"]).exits(1).blocking().len(), 6);
}

#[test]
fn each_example_folder_meets_the_library_and_no_other_example() {
    let folder = Sandbox::folder();
    folder.write("lib/zoo.lp", "bird(X) :- has(X,wings).\npenguin(X) :- has(X,flippers).\n");
    folder.write("lib/stones.lp", "-flies(X) :- has(X,moss).\n");
    folder.write("example_air/rules.lp", BIRDS).write("example_ice/rules.lp", PENGUINS);
    folder.write("v1.lp", SHARED).write("v2.lp", SHARED);
    assert_eq!(pairs_after_init(&folder), ["example_air/rules.lp lib/stones.lp"]);
}

#[test]
fn among_many_examples_only_those_that_can_conflict_get_a_table() {
    let folder = Sandbox::folder();
    for n in 0..30 {
        folder.write(&format!("examples/{n}.lp"), format!("flies({n}) :- up({n}).\nup({n}).\n"));
    }
    folder.write("examples/ice.lp", format!("{BOTH}bird(a).\npenguin(b).\n"));
    folder.run(&["init"]).exits(0).says("1 program among 31 files");
    let pairs = folder.report(&["check"]).file_pairs();
    assert_eq!(pairs, ["examples/ice.lp examples/ice.lp"]);
}

#[test]
fn a_name_that_two_files_share_by_chance_is_no_input() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", "wet :- rain.\n").write("other.lp", "wet.\npaint.\n");
    folder.run(&["init"]).exits(0);
    assert!(!folder.read("rulewarden.toml").contains("wet/0"));
}

#[test]
fn data_that_is_written_as_rules_stays_with_its_example_and_apart_from_other_such_data() {
    let folder = Sandbox::folder();
    folder.write("examples/zoo/rules.lp", format!("{BIRDS}bird(a).\n"));
    folder
        .write("examples/zoo/seen.lp", "-flies(X) :- X = a.\nwet(T) :- T = 1.\nday(T) :- T = 1.\n");
    folder.write("examples/zoo/told.lp", "-wet(T) :- T = 1.\nwet(T) :- T = 2.\nday(T) :- T = 2.\n");
    folder.write("v1.lp", SHARED).write("v2.lp", SHARED);
    assert_eq!(pairs_after_init(&folder), ["examples/zoo/rules.lp examples/zoo/seen.lp"]);
}

#[test]
fn namesakes_in_folders_that_look_like_variants_are_separated_and_modules_are_not() {
    let pairs = |one: &str, other: &str| {
        let folder = Sandbox::folder();
        folder.write(&format!("{one}/kb.lp"), BIRDS).write(&format!("{other}/kb.lp"), PENGUINS);
        let is_noted = !folder.report(&["check"]).exits(1).diagnostics().is_empty();
        (is_noted, pairs_after_init(&folder).len())
    };
    for (one, other) in [("zoo", "zoo_2019"), ("a/v1", "a/v2.1"), ("kb-old", "kb-new")] {
        assert_eq!(pairs(one, other), (true, 0), "{one}");
    }
    for (one, other) in [("air", "ice"), ("chapter1", "chapter2"), ("zoo", "zoology")] {
        assert_eq!(pairs(one, other), (false, 1), "{one}");
    }
}

#[test]
fn files_with_a_main_script_each_are_separated() {
    let folder = Sandbox::folder();
    folder.write("air.lp", format!("#script (python)\ndef main(c): pass\n#end.\n{BIRDS}"));
    folder.write("ice.lp", format!("#script (lua)\nfunction main(c) end\n#end.\n{PENGUINS}"));
    assert_eq!(pairs_after_init(&folder), [""; 0]);
}

#[test]
fn a_sample_meets_every_variant_that_it_contradicts() {
    let folder = Sandbox::folder();
    folder
        .write("kb_a.lp", format!("{SHARED}{BIRDS}"))
        .write("kb_b.lp", format!("{SHARED}{BIRDS}x :- y.\n"));
    folder
        .write("instances/i1.lp", "bird(a).\n-flies(a).\n")
        .write("instances/i2.lp", "bird(b).\n");
    let programs = drafted(&folder)["program"].clone();
    assert_eq!([0, 1].map(|at| &programs[at]["instances"]), [&toml("['instances/*.lp']"); 2]);
    let failures = folder.report(&["check"]).exits(1).list("failures");
    assert!(failures.iter().all(|failure| failure["instance"] == "instances/i1.lp"));
}

#[test]
fn instances_with_unlike_names_are_not_loaded_together() {
    let folder = Sandbox::folder();
    folder
        .write("kb_a.lp", format!("{SHARED}{BIRDS}"))
        .write("kb_b.lp", format!("{SHARED}{BIRDS}x :- y.\n"));
    folder
        .write("instances/rome.lp", "bird(a).\nfish(b).\n")
        .write("instances/oslo.lp", "bird(b).\nfish(c).\n-bird(a).\n");
    assert_eq!(pairs_after_init(&folder), [""; 0]);
}

#[test]
fn a_review_says_once_when_a_file_in_no_program_opposes_one() {
    let repo = Sandbox::repo();
    repo.write("kb_a.lp", format!("{SHARED}{BIRDS}"))
        .write("kb_b.lp", format!("{SHARED}{BIRDS}x :- y.\n"));
    repo.run(&["init"]).exits(0);
    repo.commit("first");
    assert_eq!(repo.write("extra.lp", FISH).report(&["review"]).diagnostics(), [""; 0]);
    repo.write("extra.lp", format!("{FISH}{PENGUINS}"));
    repo.report(&["review"]).exits(0).diagnoses("note extra.lp:2", "not compared with kb_a.lp:4");
    repo.commit("second");
    repo.write("extra.lp", format!("{PENGUINS}{FISH}"));
    assert_eq!(repo.report(&["review"]).diagnostics(), [""; 0]);
}

#[test]
fn data_in_a_subfolder_of_an_example_meets_that_examples_rules() {
    let folder = Sandbox::folder();
    let run = "bird(X) :- X = a.\nday(T) :- T = 1.\n";
    folder.write("examples/zoo/rules.lp", BIRDS).write("examples/zoo/run.lp", run);
    folder.write("examples/zoo/more/run.lp", format!("{run}-flies(X) :- X = a.\n"));
    folder
        .write("examples/zoo/tests.lp", "flies(X) :- X = a.\nday(2).\nbird(b).\nok :- not wet.\n");
    assert_eq!(pairs_after_init(&folder), ["examples/zoo/more/run.lp examples/zoo/rules.lp"]);
}

#[test]
fn a_configuration_that_is_not_checked_out_is_not_replaced() {
    let repo = Sandbox::repo();
    repo.write("kb/birds.lp", BIRDS).write("rulewarden.toml", "# Ours\n").commit("Start");
    repo.git(&["sparse-checkout", "set", "--no-cone", "/kb/"]);
    repo.run(&["init"]).exits(2).says("exists already");
    assert_eq!(repo.git(&["status", "--porcelain"]), "");
}

#[test]
fn modules_that_share_an_include_stay_together_if_one_reads_the_other() {
    let modules = |more: &str| {
        let folder = Sandbox::folder();
        folder.write("common.lp", "animal(X) :- bird(X).\n");
        folder.write("birds.lp", format!("#include \"common.lp\".\n{BIRDS}"));
        folder.write("penguins.lp", format!("#include \"common.lp\".\n{PENGUINS}{more}"));
        folder
    };
    assert_eq!(pairs_after_init(&modules("caged(X) :- flies(X).\n")), ["birds.lp penguins.lp"]);
    modules("").run(&["init"]).exits(0).says("birds.lp against penguins.lp");
}

#[test]
fn modules_meet_though_each_has_a_test_of_its_own() {
    let folder = Sandbox::folder();
    folder.write("birds.lp", BIRDS).write("penguins.lp", PENGUINS);
    folder.write("tests/test_birds.lp", "#include \"../birds.lp\".\nbird(a).\n");
    folder.write("tests/test_penguins.lp", "#include \"../penguins.lp\".\npenguin(b).\n");
    assert_eq!(pairs_after_init(&folder), ["birds.lp penguins.lp"]);
}

#[test]
fn it_says_when_every_file_is_excluded() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", format!("{BOTH}#hide.\n"));
    folder.run(&["init"]).exits(0).says("No rule file is left");
}

#[test]
fn rules_get_a_program_without_the_tests_that_include_them() {
    let folder = Sandbox::folder();
    folder.write("door.lp", "open(D) :- door(D), not power.\n-open(D) :- door(D), locked(D).\n");
    for (name, check) in [("idle", ":- open(a)."), ("locked", "locked(a). :- not -open(a).")] {
        let text = format!("#include \"../door.lp\".\npower. door(a).\n{check}\n");
        folder.write(&format!("tests/{name}.lp"), text);
    }
    assert_eq!(pairs_after_init(&folder), ["door.lp door.lp"]);
}

#[test]
fn the_editions_of_two_years_are_pointed_out_and_separated() {
    let rules = |limit: u32| {
        format!(
            "low(P) :- pay(P,I), I < {limit}.\n-low(P) :- pay(P,I), I >= {limit}.\n:- pay(P,A), pay(P,B), A != B.\n"
        )
    };
    for [one, other] in [["2023/tax.lp", "2024/tax.lp"], ["tax_2023.lp", "tax_2024.lp"]] {
        let folder = Sandbox::folder();
        folder.write(one, rules(100)).write(other, rules(110));
        folder.report(&["check"]).exits(1).says("look like variants");
        assert_eq!(pairs_after_init(&folder), [""; 0]);
    }
}

const COLOURING: &str = "\
colour(r;g).
1 { paint(N,C) : colour(C) } 1 :- node(N).
:- edge(N,M), paint(N,C), paint(M,C).
";

fn drafted(folder: &Sandbox) -> toml::Table {
    folder.run(&["init"]).exits(0);
    folder.read("rulewarden.toml").parse().unwrap()
}

fn toml(text: &str) -> toml::Value {
    format!("value = {text}").parse::<toml::Table>().unwrap()["value"].clone()
}

#[test]
fn instances_are_kept_out_of_the_program_and_a_change_that_breaks_one_is_stopped() {
    let (path, square) = ("node(1..3). edge(1,2;2,3).", "node(1..4). edge(1,3;3,2;2,4;4,1).");
    for ([one, other], patterns) in [
        (["instances/rome.lp", "instances/oslo.lp"], "['instances/*.lp']"),
        (["graph1.lp", "graph2.lp"], "['graph[0-9]*.lp']"),
        (["rome.lp", "oslo.lp"], "['oslo.lp', 'rome.lp']"),
        (["examples/a/map.lp", "examples/b/map.lp"], "['examples/*/map.lp']"),
    ] {
        let repo = Sandbox::repo();
        repo.write("colour.lp", COLOURING).write(one, path).write(other, square);
        assert_eq!(drafted(&repo)["instances"], toml(patterns));
        repo.run(&["check"]).exits(0);
        repo.commit("start");
        repo.write("colour.lp", format!("{COLOURING}:- paint(1,C), paint(3,C).\n"));
        assert_eq!(repo.report(&["review"]).exits(1).list("failures")[0]["instance"], one);
    }
}

#[test]
fn a_lone_table_stays_in_the_program_which_is_then_complete() {
    let folder = Sandbox::folder();
    folder.write("colour.lp", COLOURING).write("map.lp", "node(1..2). edge(1,2).");
    assert_eq!(drafted(&folder)["instances"], toml("[]"));
    let waiting = Sandbox::folder();
    assert!(!drafted(waiting.write("colour.lp", COLOURING)).contains_key("instances"));
}

#[test]
fn files_that_complete_each_other_are_run_together() {
    let folder = Sandbox::folder();
    folder.write("colour.lp", COLOURING);
    for n in [1, 2] {
        folder.write(&format!("nodes{n}.lp"), format!("node(0..{n})."));
        folder.write(&format!("roads{n}.lp"), format!("edge(0,{n})."));
    }
    let joint = "[{ files = ['nodes1.lp', 'roads1.lp'] }, { files = ['nodes2.lp', 'roads2.lp'] }]";
    assert_eq!(drafted(&folder)["instances"], toml(joint));
}

#[test]
fn pieces_of_one_table_stay_together_if_only_that_has_an_answer_set() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", ":- boss(P,B), not staff(B).\n");
    folder
        .write("staff1.lp", "staff(ada). boss(ada,bo).")
        .write("staff2.lp", "staff(bo). boss(bo,ada).");
    assert_eq!(drafted(&folder)["instances"], toml("[]"));
    folder.run(&["check"]).exits(0);
}

#[test]
fn a_constant_without_a_value_gets_the_one_that_is_documented_or_one_that_works() {
    let rules =
        "step(1..horizon). { go(T) } :- step(T).\n:- not 7 { go(T) }.\n#const m = 2. p(1..m).\n";
    let guessed = Sandbox::folder();
    guessed
        .write("plan.lp", rules)
        .run(&["init"])
        .exits(0)
        .says("a guess at their values: horizon = 8.");
    guessed.run(&["check"]).exits(0);
    let told = Sandbox::folder();
    told.write("src/plan.lp", rules).write("README.md", "Run `clingo src/plan.lp -c horizon=9`.");
    assert_eq!(drafted(&told)["constants"], toml("{ horizon = 9 }"));
    let given = Sandbox::folder();
    given
        .write("plan.lp", format!("{rules}:- go(T), shut(T)."))
        .write("instance.lp", "#const horizon = 9. shut(1).");
    assert!(!drafted(&given).contains_key("constants"));
}

#[test]
fn programs_that_have_no_answer_set_together_are_kept_apart() {
    let folder = Sandbox::folder();
    folder.write("maps/colour.lp", COLOURING).write("maps/instance.lp", "node(1..2). edge(1,2).");
    folder.write(
        "tours/tour.lp",
        "{ visit(N) } :- node(N).\n:- visit(N), visit(M), N < M.\n:- not 1 { visit(N) }.\n",
    );
    folder.write("tours/instance.lp", "node(1..3). edge(1,2;2,3;3,1).");
    let programs = drafted(&folder)["program"].clone();
    assert_eq!(programs[0]["instances"], toml("['maps/instance*.lp']"));
    assert_eq!(programs[1]["instances"], toml("['tours/instance*.lp']"));
    folder.run(&["check"]).exits(0);

    let puzzles = Sandbox::folder();
    puzzles
        .write("odd.lp", "n(1;3). :- n(X), X \\ 2 = 0.\n")
        .write("even.lp", "n(2). :- n(X), X \\ 2 = 1.\n");
    puzzles.run(&["init"]).exits(0).says("2 programs");
    puzzles.run(&["check"]).exits(0);
}

#[test]
fn an_instance_that_shows_a_conflict_parts_no_files_and_is_named() {
    let folder = Sandbox::folder();
    folder.write("birds.lp", BIRDS).write("penguins.lp", PENGUINS);
    folder.write("tests/pingu.lp", "bird(p). penguin(p).").write("tests/tweety.lp", "bird(t).");
    folder.run(&["init"]).exits(0).says("no answer set: tests/pingu.lp.");
    assert_eq!(folder.report(&["check"]).exits(1).file_pairs(), ["birds.lp penguins.lp"]);
}

#[test]
fn an_old_version_and_numbered_examples_are_kept_apart_and_numbered_modules_are_not() {
    let (air, ice) = (format!("{BIRDS}bird(a).\n"), format!("{PENGUINS}penguin(b).\n"));
    for (one, other, pairs) in [
        (("zoo.lp", BIRDS), ("zoo_OLD.lp", PENGUINS), 0),
        (("ex1_air.lp", &*air), ("ex2_ice.lp", &*ice), 0),
        (("01_air.lp", &*air), ("02_ice.lp", "-flies(X) :- bird(X), cold(X).\ncold(b).\n"), 1),
    ] {
        let folder = Sandbox::folder();
        folder.write(one.0, one.1).write(other.0, other.1);
        assert_eq!(pairs_after_init(&folder).len(), pairs, "{}", other.0);
    }
}

#[test]
fn modules_that_need_each_other_are_vouched_for() {
    let folder = Sandbox::folder();
    folder
        .write("rules.lp", BOTH)
        .write("checks.lp", "bird(X) :- seen(X).\n:- seen(X), penguin(X).\n");
    folder.run(&["check"]).exits(1);
    assert_eq!(pairs_after_init(&folder), [""; 0]);
}

#[test]
fn the_drafted_wording_is_valid_once_it_is_switched_on() {
    let folder = Sandbox::folder();
    folder.write("kb.lp", format!("{BOTH}may_claim(P,rent,P) :- tenant(P).\nalarm :- smoke.\n"));
    assert!(!drafted(&folder).contains_key("wording"));
    let draft = folder.read("rulewarden.toml");
    let (rest, wording) = draft.split_once("# [wording]").unwrap();
    let config = format!("{rest}[wording]{}", wording.replace("\n# ", "\n"));
    assert_eq!(config.parse::<toml::Table>().unwrap()["wording"].as_table().unwrap().len(), 4);
    assert_eq!(folder.write("rulewarden.toml", config).report(&["check"]).diagnostics(), [""; 0]);
}
