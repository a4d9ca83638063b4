//! Patterns over paths.

use std::path::Path;

use globset::{Glob, GlobBuilder, GlobSet};

use super::Located;
use crate::program::RelPath;

/// Patterns over paths from the root. `*` stays within a name, and `**` spans folders.
#[derive(Clone, Debug, Default)]
pub(crate) struct Globs {
    patterns: Vec<Located<String>>,
    /// Two for each pattern: itself, and what it covers as a folder.
    set: GlobSet,
    folder: RelPath,
}

impl PartialEq for Globs {
    fn eq(&self, other: &Self) -> bool {
        self.patterns().eq(other.patterns())
    }
}

impl Globs {
    /// The error is the faulty pattern's place, and what is wrong with it.
    pub(super) fn new(patterns: Vec<Located<String>>) -> Result<Self, Located<String>> {
        let mut set = GlobSet::builder();
        for Located { value, position } in &patterns {
            let globs = compile(value).map_err(|cause| Located {
                value: format!("`{value}` is not a valid pattern: {cause}"),
                position: *position,
            })?;
            globs.into_iter().for_each(|glob| _ = set.add(glob));
        }
        let set = set.build().map_err(|error| Located {
            value: format!("these patterns cannot be used: {}", error.kind()),
            position: patterns
                .first()
                .map_or(crate::syntax::text::Position::START, |first| first.position),
        })?;
        Ok(Self { patterns, set, folder: RelPath::default() })
    }

    pub fn patterns(&self) -> impl Iterator<Item = &str> {
        self.patterns.iter().map(|pattern| pattern.value.as_str())
    }

    pub fn located(&self) -> &[Located<String>] {
        &self.patterns
    }

    /// The letter case of the path's extension does not matter.
    pub fn matches(&self, path: &RelPath) -> bool {
        !self.patterns.is_empty() && self.spellings(path).any(|path| self.set.is_match(path))
    }

    /// The index of the first pattern that matches.
    pub fn first_match(&self, path: &RelPath) -> Option<usize> {
        self.spellings(path).flat_map(|path| self.set.matches(path)).min().map(|glob| glob / 2)
    }

    /// Whether a pattern matches that spells out the end of the file's name.
    pub fn names_outright(&self, path: &RelPath) -> bool {
        let globs = self.spellings(path).flat_map(|path| self.set.matches(path));
        { globs }.any(|glob| glob % 2 == 0 && !self.patterns[glob / 2].value.ends_with('*'))
    }

    /// The patterns that match none of these paths.
    pub fn unmatched(&self, paths: &[RelPath]) -> impl Iterator<Item = &Located<String>> {
        let mut matched = vec![false; self.patterns.len()];
        for path in paths.iter().flat_map(|path| self.spellings(path)) {
            self.set.matches(path).into_iter().for_each(|glob| matched[glob / 2] = true);
        }
        self.patterns.iter().zip(matched).filter_map(|(pattern, used)| (!used).then_some(pattern))
    }

    pub(super) fn anchor(&mut self, folder: &RelPath) {
        self.folder = folder.clone();
    }

    fn spellings(&self, path: &RelPath) -> impl Iterator<Item = std::path::PathBuf> {
        let local = path.as_path().strip_prefix(self.folder.as_path()).ok();
        let lowered = local.and_then(|path| {
            let extension = path.extension()?;
            let lower = extension.to_ascii_lowercase();
            (lower != extension).then(|| path.with_extension(lower))
        });
        local.map(Path::to_owned).into_iter().chain(lowered)
    }
}

fn compile(pattern: &str) -> Result<[Glob; 2], String> {
    let plain = pattern.trim_start_matches("./").trim_start_matches('/');
    if plain.starts_with('!') {
        return Err("a pattern cannot be negated; list what to leave out under `exclude`".into());
    }
    if plain.split('/').any(|part| part == "..") {
        return Err("patterns start at the root, and cannot hold `..`".into());
    }
    if plain
        .split('\\')
        .skip(1)
        .any(|rest| rest.starts_with(char::is_alphanumeric) || rest.starts_with("**"))
    {
        return Err("write `/` between folders, on every system".into());
    }
    let name = plain.trim_end_matches('/');
    let is_wild = plain.rsplit('/').next().is_some_and(|last| last.contains(['*', '?']));
    let below = match name {
        "" | "." => "**".into(),
        _ if is_wild => name.into(),
        _ => format!("{name}/**"),
    };
    let build = |pattern: &str| {
        let glob = GlobBuilder::new(pattern).literal_separator(true).build();
        glob.map_err(|error| error.kind().to_string())
    };
    Ok([build(name)?, build(&below)?])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::text::Position;

    fn matches(pattern: &str, path: &str) -> bool {
        let pattern = Located { value: pattern.into(), position: Position::START };
        Globs::new(vec![pattern]).unwrap().matches(&RelPath::new(path))
    }

    #[test]
    fn a_star_stays_within_a_name() {
        assert!(matches("kb/*.lp", "kb/a.lp") && !matches("kb/*.lp", "kb/old/a.lp"));
        assert!(matches("**/*.lp", "a.lp") && matches("**/*.lp", "kb/old/A.LP"));
        assert!(!matches("*", "kb/a.lp"));
    }

    #[test]
    fn a_folder_stands_for_all_that_it_holds() {
        for pattern in ["drafts", "drafts/", "./drafts", "/drafts/**", "**/drafts", "dr*/", "."] {
            assert!(matches(pattern, "drafts/old/a.lp"), "{pattern}");
        }
        assert!(!matches("drafts", "drafts2/a.lp"));
    }
}
