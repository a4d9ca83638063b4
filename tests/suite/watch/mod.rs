//! `rulewarden watch`, on real folders. The tests wait for reports, and never for a fixed time.

mod daemon;
mod failures;
mod folders;
mod process;
mod repairs;
mod saves;
mod state;

use std::fs;

pub use self::daemon::eventually;
use crate::support::Sandbox;

/// Two rules that conflict over `name`.
fn clash(name: &str) -> String {
    format!("{name} :- a_{name}.\n-{name} :- b_{name}.\n")
}

/// The same two rules, at peace.
fn mended(name: &str) -> String {
    format!("{name} :- a_{name}, not b_{name}.\n-{name} :- b_{name}.\n")
}

/// The rules for `name`, such that they are no mere renaming of those for another name.
fn unlike(rules: fn(&str) -> String, name: &str) -> String {
    rules(name).replace(&format!("_{name}"), &format!("({name})"))
}

/// Saves as most editors do.
fn save_by_rename(folder: &Sandbox, path: &str, content: &str) {
    let draft = format!("{path}.draft");
    folder.write(&draft, content);
    rename(folder, &draft, path);
}

fn rename(folder: &Sandbox, from: &str, to: &str) {
    fs::rename(folder.path(from), folder.path(to)).unwrap();
}

/// The names in a folder, sorted.
fn names(folder: &Sandbox, path: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(path)).into_iter().flatten();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The patches that wait, each of which must apply.
#[track_caller]
fn patches(folder: &Sandbox) -> Vec<String> {
    let names = names(folder, ".rulewarden/patches");
    let paths: Vec<_> = names.iter().map(|name| format!(".rulewarden/patches/{name}")).collect();
    for path in &paths {
        folder.git(&["apply", "--check", path]);
    }
    paths
}
