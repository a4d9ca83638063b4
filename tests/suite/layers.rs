//! Each layer of the source imports only from those before it, and only the last does I/O.

use std::fs;
use std::path::Path;

const LAYERS: [&str; 5] = ["syntax", "program", "prover", "analysis", "app"];

/// The lines of a layer that hold one of these words, as "file:line".
fn mentions(layer: &str, words: &[String]) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer);
    let mut found = Vec::new();
    for entry in
        ignore::Walk::new(folder).map(Result::unwrap).filter(|entry| entry.path().is_file())
    {
        let text = fs::read_to_string(entry.path()).unwrap();
        let lines = (1..).zip(text.lines());
        let holding = lines.filter(|(_, line)| words.iter().any(|word| line.contains(word)));
        found.extend(holding.map(|(number, _)| format!("{}:{number}", entry.path().display())));
    }
    found
}

#[test]
fn the_source_is_the_five_layers() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src");
    for entry in fs::read_dir(folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(LAYERS.contains(&&*name) || name == "lib.rs" || name == "main.rs", "src/{name}");
    }
}

#[test]
fn imports_point_to_earlier_layers() {
    for (at, layer) in LAYERS.iter().enumerate() {
        let paths = |later: &&str| ["crate", "super"].map(|from| format!("{from}::{later}::"));
        // A grouped import would hide its layers from this test.
        let words: Vec<String> =
            LAYERS[at + 1..].iter().flat_map(paths).chain(["crate::{".into()]).collect();
        assert_eq!(mentions(layer, &words), [""; 0], "{layer} imports from a later layer");
    }
}

#[test]
fn only_the_last_layer_touches_files_processes_or_the_terminal() {
    let words = ["std::fs", "std::process", "std::env", "std::net", "git2::", "println!"];
    for layer in &LAYERS[..4] {
        assert_eq!(mentions(layer, &words.map(String::from)), [""; 0], "{layer} does I/O");
    }
}
