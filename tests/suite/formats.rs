//! The forms of a report, and the patches.

use base64::Engine;
use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, clingo};

pub const FORMATS: [&str; 9] =
    ["text", "concise", "json", "markdown", "html", "sarif", "github", "gitlab", "rdjson"];
const PENGUINS: &str = "flies(X) :- bird(X).\n-flies(X) :- penguin(X).\n";
/// Rules that share their lines, after characters of more than one byte.
const CROWDED: &str =
    "tag(\"é🐧\"). flies(X) :-\n  bird(X). % é\ntag(\"ü\"). -flies(X) :- penguin(X). z.\n";

fn folder(rules: impl AsRef<[u8]>) -> Sandbox {
    let folder = Sandbox::folder();
    folder.write("kb.lp", rules);
    folder
}

fn check(folder: &Sandbox, format: &str) -> Outcome {
    folder.run(&["check", "--format", format])
}

fn example() -> Sandbox {
    let folder = Sandbox::folder();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/painkillers/.");
    Outcome::of(folder.program("cp").args(["-R", example, "."])).exits(0);
    folder
}

#[test]
fn the_example_has_one_new_conflict_with_a_lossless_repair() {
    let folder = example();
    let review = ["review", "--old", "old", "--new", "new"];
    let verdicts = |outcome: Outcome| {
        let mut verdicts: Vec<_> =
            outcome.list("conflicts").iter().map(|c| c["verdict"].to_string()).collect();
        verdicts.sort();
        verdicts.join(" ")
    };
    assert_eq!(verdicts(folder.report(&["check", "--all", "old"]).exits(0)), r#""refuted""#);
    assert_eq!(verdicts(folder.report(&review).exits(1)), r#""confirmed""#);

    let text =
        folder.run(&review).says("new, and derives the opposite").says("keeps every other answer");
    let command = text.stdout.lines().find_map(|line| line.split_once("apply with: ")).unwrap().1;
    Outcome::of(folder.program("sh").args(["-c", command])).exits(0);
    folder.run(&review).exits(0).says("no new conflicts");
}

#[test]
fn patches_apply_to_files_as_they_are_saved() {
    let padded = format!("{0}{PENGUINS}{0}", "% the same line\n".repeat(100));
    let forms: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| [b"% caf\xe9\r more\n", text.as_bytes()].concat(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let names = ["kb.lp", "my rules/règles.lp", "a\"b\\c.lp", "a\tb\nc.lp"].into_iter().cycle();
    let cases = [PENGUINS, &padded].into_iter().flat_map(|rules| forms.map(|form| (rules, form)));
    for ((rules, form), name) in cases.zip(names) {
        let repo = Sandbox::repo();
        let report = repo.write(name, form(rules)).report(&["check", "--patches", "out"]).exits(1);
        let proposals = report.list("proposals");
        assert!(!proposals.is_empty());
        for proposal in proposals {
            let text = |value: &Value| value.as_str().unwrap().to_owned();
            let expected = form(
                &rules.replace(&text(&proposal["rule"]["text"]), &text(&proposal["replacement"])),
            );
            for (program, flags) in [("git", &["apply"][..]), ("patch", &["-p1", "--fuzz=0", "-i"])]
            {
                repo.write(name, form(rules));
                Outcome::of(repo.program(program).args(flags).arg(text(&proposal["patch"])))
                    .exits(0);
                assert_eq!(
                    std::fs::read(repo.path(name)).unwrap(),
                    expected,
                    "{program} on {name}"
                );
            }
        }
    }
}

/// `text` with the range between two (line, column) pairs replaced.
fn edited(text: &str, range: [[&Value; 2]; 2], new: &Value, width: fn(char) -> usize) -> String {
    let [start, end] = range.map(|[line, column]| {
        let before = text.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1);
        let (mut offset, mut left) =
            (before.map(str::len).sum::<usize>(), column.as_u64().unwrap() as usize - 1);
        while left > 0 {
            let character = text[offset..].chars().next().unwrap();
            (offset, left) = (offset + character.len_utf8(), left - width(character));
        }
        offset
    });
    format!("{}{}{}", &text[..start], new.as_str().unwrap(), &text[end..])
}

/// `text` after one replacement of a SARIF fix.
pub fn replaced(text: &str, replacement: &Value) -> String {
    let range = [["startLine", "startColumn"], ["endLine", "endColumn"]]
        .map(|end| end.map(|key| &replacement["deletedRegion"][key]));
    edited(text, range, &replacement["insertedContent"]["text"], |_| 1)
}

#[test]
fn sarif_has_the_other_rule_and_fixes_that_pass_check() {
    let folder = Sandbox::folder();
    let log = check(folder.write("my rules/é.lp", CROWDED), "sarif").exits(1).json();
    let result = &log["runs"][0]["results"][0];
    let place = json!({
        "artifactLocation": { "uri": "my%20rules/%C3%A9.lp" },
        "region": { "startLine": 1, "startColumn": 12, "endLine": 2, "endColumn": 11 },
    });
    assert_eq!(result["relatedLocations"][0]["physicalLocation"], place);
    assert_eq!(result["level"], "error");
    assert!(result["message"]["text"].as_str().unwrap().contains("[The other rule](1), at"));
    let prints = &result["partialFingerprints"];
    assert!(prints["rulewarden/v1"].is_string());
    assert_eq!(prints["primaryLocationLineHash"], prints["rulewarden/v1"]);
    let fixes = result["fixes"].as_array().unwrap();
    assert!(fixes.len() >= 2);
    for fix in fixes {
        let text = replaced(CROWDED, &fix["artifactChanges"][0]["replacements"][0]);
        check(folder.write("my rules/é.lp", text), "text").exits(0);
    }
}

#[test]
fn an_rdjson_suggestion_counts_bytes_and_passes_check() {
    let folder = folder(CROWDED);
    let suggestion =
        check(&folder, "rdjson").exits(1).json()["diagnostics"][0]["suggestions"][0].take();
    let range =
        ["start", "end"].map(|end| ["line", "column"].map(|key| &suggestion["range"][end][key]));
    let text = edited(CROWDED, range, &suggestion["text"], char::len_utf8);
    assert!(text.contains("\"). -flies(X) :- penguin(X), ") && text.ends_with("). z.\n"), "{text}");
    check(folder.write("kb.lp", text), "text").exits(0);
}

#[test]
fn fingerprints_are_unique_and_survive_a_move() {
    let fingerprints = |rules: String| {
        let entries = check(&folder(rules), "gitlab").exits(1).json();
        entries
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["fingerprint"].clone())
            .collect::<Vec<_>>()
    };
    let before = fingerprints(format!("{PENGUINS}flies(Y) :- bird(Y).\n"));
    assert!(before.len() == 2 && before[0] != before[1], "{before:?}");
    assert_eq!(fingerprints(format!("\n\n{PENGUINS}flies(Z):-bird(Z).\n")), before);
}

#[test]
fn an_annotation_is_on_the_line_that_brought_the_conflict() {
    let rules = "x :- a.\n-x :- helper.\nhelper :- b, not a.\n";
    for (new, line) in [(format!("-x :- c.\n{rules}"), 1), (format!("{rules}helper :- c.\n"), 4)] {
        let repo = Sandbox::repo();
        repo.write("a,b.lp", rules).commit("Start");
        let outcome = repo.write("a,b.lp", new).run(&["review", "--format", "github"]).exits(1);
        assert!(
            outcome.stdout.starts_with(&format!("::error file=a%2Cb.lp,line={line},")),
            "{}",
            outcome.stdout
        );
    }
}

#[test]
fn every_format_reports_a_syntax_error_beside_a_conflict() {
    let folder = folder(PENGUINS);
    folder.write("broken.lp", "a :- b c.\n");
    for format in FORMATS {
        let report = check(&folder, format).exits(2).stdout;
        assert!(report.contains("broken.lp") && report.contains("penguin"), "{report}");
    }
}

/// The Markdown that is neither in a fenced block nor in a code span.
pub fn outside_code(mut markdown: &str) -> String {
    let mut outside = String::new();
    while let Some(start) = markdown.find('`') {
        outside += &markdown[..start];
        let rest = markdown[start..].trim_start_matches('`');
        let fence = &markdown[start..markdown.len() - rest.len()];
        let alone = |&(at, _): &(usize, &str)| {
            !rest[..at].ends_with('`') && !rest[at + fence.len()..].starts_with('`')
        };
        markdown = &rest[rest.match_indices(fence).find(alone).unwrap().0 + fence.len()..];
    }
    outside + markdown
}

#[test]
fn users_text_stays_text() {
    let odd = "\"<script>@team ` ``` [a](b) ##[error] \x1b[2J\u{9b}\u{202e} %0A\"";
    let rules = format!("p({odd}) :- %*\n::error::x\n```\n@team\n*% a({odd}).\n-p({odd}) :- b.\n");
    let folder = Sandbox::folder();
    folder.write("<script>@team `\x1b[2J\n::error::x.lp", rules);
    for format in FORMATS {
        let mut command = folder.command(&["check", "--format", format]);
        let report = Outcome::of(command.env("CLICOLOR_FORCE", "1")).exits(1).stdout;
        let is_json = serde_json::from_str::<Value>(&report).is_ok();
        assert!(
            !report.contains("\x1b[2J") && (is_json || !report.contains(['\u{9b}', '\u{202e}'])),
            "{report}"
        );
        let commands = report.lines().filter(|line| line.trim_start().starts_with("::error"));
        assert_eq!(commands.count(), usize::from(format == "github"), "{report}");
        match format {
            "html" => assert!(!report.contains("<script") && report.contains("&lt;script&gt;")),
            "github" => assert!(report.lines().count() == 2 && report.contains("%250A")),
            _ => assert!(!report.contains("##["), "{report}"),
        }
    }
    let rdjson = check(&folder, "rdjson").json();
    for markdown in
        [&check(&folder, "markdown").stdout, rdjson["diagnostics"][0]["message"].as_str().unwrap()]
    {
        assert!(
            markdown.contains("@team") && !outside_code(markdown).contains(['@', '<', '[']),
            "{markdown}"
        );
    }
}

#[test]
fn the_page_has_sentences_a_diagram_and_patches_that_apply() {
    let folder = example();
    let page = folder.run(&["check", "new", "--format", "html"]).exits(1).stdout;
    for part in
        ["p has pain", "p may not take aspirin", "<svg", "by rule A", "Every other answer stays"]
    {
        assert!(page.contains(part), "no `{part}` in {page}");
    }
    assert!(!page.contains("://") && !page.contains("<script"));
    let encoded = page.split_once(";base64,").unwrap().1.split_once('"').unwrap().0;
    folder.write("fix.patch", base64::engine::general_purpose::STANDARD.decode(encoded).unwrap());
    Outcome::of(folder.program("patch").args(["-p1", "-i", "fix.patch"])).exits(0);
    folder.run(&["check", "new"]).exits(0);
}

#[test]
fn text_stays_short_whatever_the_input() {
    let many: String =
        (0..300).map(|n| format!("p{n} :- a.\n-p{n} :- b.\nbroken{n} :- a b.\n")).collect();
    let body: Vec<_> = (0..500).map(|n| format!("a{n}")).collect();
    let tall = format!("x :- {}.\n-x :- b.\n", body.join(",\n  "));
    let wide =
        format!("{0} x :- a. {0} -x :- b. {0}", format!("note(\"{}\").", "é".repeat(500_000)));
    for (rules, limit, says) in [
        (many, 60_000, "220 more conflicts"),
        (tall, 5_000, "kb.lp:1:1: x :- a0, a1,"),
        (wide, 5_000, "kb.lp:1:"),
    ] {
        let text = check(&folder(rules), "text").says(says).stdout;
        assert!(text.len() < limit, "{} bytes", text.len());
    }
}

#[test]
fn the_explanation_ends_in_a_command_that_reproduces_the_conflict() {
    for value in ["tweety", "\"it's $HOME `x` \\\\ \\\" %s\"", "\"it's \t \x1b[2J \\\\n é\""] {
        let folder = folder(format!(
            "bird(X) :- penguin(X).\nflies({value}) :- bird({value}).\n-flies(X) :- penguin(X), cold.\n"
        ));
        let id = folder.report(&["check"]).list("conflicts")[0]["id"].as_str().unwrap().to_owned();
        let explained =
            folder.run(&["explain", &id]).exits(0).says("follows from `penguin(").says("Proposal");
        let command = explained.stdout.split_once("paste this into a shell\n").unwrap().1;
        assert!(command.contains(&clingo::command_line()) && !command.contains(['\t', '\x1b']));
        Outcome::of(folder.program("sh").args(["-c", command])).says("UNSATISFIABLE");
    }
}
