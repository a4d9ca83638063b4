//! The manual is run: its transcripts are what the product prints, and its links lead somewhere.

use std::fs;
use std::path::Path;

use crate::support::{Outcome, Sandbox};

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

fn page(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(PACKAGE).join(path)).unwrap()
}

/// Each fenced block's language and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// A line of `...` stands for any lines.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// Does what a reader would: saves each block whose first line is a comment with a file's name, and
/// types each command of a `console` block. Gives the number of commands.
fn follow(path: &str) -> usize {
    let (mut folder, mut commands) = (Sandbox::folder(), 0);
    for (language, text) in blocks(&page(path)) {
        let name = text.lines().next().and_then(|line| line.strip_prefix(['%', '#']));
        match (language, name) {
            ("prolog" | "toml", Some(name)) => _ = folder.write(name.trim(), text),
            ("console", _) => {
                for step in format!("\n{text}").split("\n$ ").skip(1) {
                    let lines: Vec<_> = step.lines().collect();
                    let script = format!("exec 2>&1; {}\npwd", lines[0]);
                    let output = Outcome::of(folder.program("sh").args(["-c", &script])).stdout;
                    let mut printed: Vec<_> = output.lines().map(str::trim_end).collect();
                    folder = folder.at(printed.pop().unwrap());
                    assert!(fits(&lines[1..], &printed), "{path} has\n$ {step}\nbut got\n{output}");
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    commands
}

#[test]
fn the_readme_prints_its_transcript() {
    assert!(follow("README.md") > 0);
}

#[test]
fn the_tutorial_prints_its_transcript() {
    assert!(follow("docs/tutorial.md") > 0);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(Path::new(PACKAGE).join("docs")).unwrap().map(|e| e.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let mut broken = Vec::new();
    for path in pages.chain([Path::new(PACKAGE).join("README.md")]) {
        for rest in page(&path).split("](").skip(1).filter(|rest| !rest.starts_with("http")) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_it = |heading: &str| {
                let kept =
                    heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
                heading.starts_with('#') && kept.trim().to_lowercase().replace(' ', "-") == anchor
            };
            if !target.exists() || !anchor.is_empty() && !page(&target).lines().any(is_it) {
                broken.push(format!("{link} in {}", path.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
