//! Names that mark tests and examples. Their data is one case among many.

use crate::program::RelPath;

/// How names of files and folders start when each holds a case of its own.
const CASE_WORDS: [&str; 10] = [
    "bench", "demo", "example", "exercise", "instance", "sample", "scenario", "scratch",
    "template", "test",
];

pub(crate) fn is_case(name: &str) -> bool {
    let name = name.to_lowercase();
    CASE_WORDS.iter().any(|word| name.starts_with(word))
}

/// Whether the file looks like a test or an example of the rules in the other one.
pub(crate) fn tries_out(file: &RelPath, rules: &RelPath) -> bool {
    let mut theirs = rules.as_str().split('/');
    let own: Vec<&str> =
        file.as_str().split('/').skip_while(|name| theirs.next() == Some(name)).collect();
    own.split_last().is_some_and(|(name, folders)| {
        name.to_lowercase().starts_with("test") || folders.iter().any(|folder| is_case(folder))
    })
}
