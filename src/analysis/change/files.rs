//! Which file of a program's old version is which of the new one's.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::program::Program;

/// The sources of one file in `[old, new]`. A configuration has one for each `assume` line.
pub(super) type Sources = [Vec<usize>; 2];

pub(super) struct Files {
    pub all: Vec<Sources>,
    /// Whether a file that moved is no longer certainly loaded with the same others.
    pub regrouped: bool,
}

impl Files {
    /// Files keep their paths, or else have moved together: as from `--old` to `--new`.
    pub fn of(programs: [&Program; 2]) -> Self {
        let mut by_path: BTreeMap<&Path, Sources> = BTreeMap::new();
        for (side, program) in programs.into_iter().enumerate() {
            for (index, source) in program.sources.iter().enumerate() {
                by_path.entry(source.path.as_path()).or_default()[side].push(index);
            }
        }
        let [gone, came]: [Vec<&Path>; 2] = [1, 0].map(|other| {
            let lacking = by_path.iter().filter(|(_, sources)| sources[other].is_empty());
            lacking.map(|(path, _)| *path).collect()
        });
        let mut moved = Vec::new();
        if let Some([from, to]) = roots(&gone, &came) {
            for path in gone {
                let Ok(rest) = path.strip_prefix(from) else { continue };
                let Ok(at) = came.binary_search(&&*to.join(rest)) else { continue };
                let [before, _] = by_path.remove(path).unwrap_or_default();
                let sources = by_path.entry(came[at]).or_default();
                sources[0] = before;
                moved.extend(only(sources));
            }
        }
        let all: Vec<Sources> = by_path.into_values().collect();
        let regrouped = moved.iter().any(|&file| {
            !programs[1].sources[file[1]].file.includes.is_empty()
                && all.iter().filter_map(only).any(|other| !keep_company(programs, file, other))
        });
        Self { all, regrouped }
    }
}

pub(super) fn only(sources: &Sources) -> Option<[usize; 2]> {
    if let ([old], [new]) = (&*sources[0], &*sources[1]) { Some([*old, *new]) } else { None }
}

fn keep_company(programs: [&Program; 2], file: [usize; 2], other: [usize; 2]) -> bool {
    let [old, new] = [0, 1].map(|side| {
        let Program { sources, context, .. } = programs[side];
        let (file, other) = (&sources[file[side]], &sources[other[side]]);
        (file.comes_with(other, context), other.comes_with(file, context))
    });
    old == new
}

/// The file or folder that the paths have moved from, and that which they have moved to.
fn roots<'p>(gone: &[&'p Path], came: &[&'p Path]) -> Option<[&'p Path; 2]> {
    if let ([from], [to]) = (gone, came) {
        return Some([from, to]);
    }
    let mut by_name: FxHashMap<_, Vec<&Path>> = FxHashMap::default();
    came.iter().for_each(|path| by_name.entry(path.file_name()).or_default().push(path));
    let (from, namesakes) =
        gone.iter().find_map(|path| Some((*path, by_name.get(&path.file_name())?)))?;
    let shared =
        |to: &Path| from.iter().rev().zip(to.iter().rev()).take_while(|(a, b)| a == b).count();
    let to = *namesakes.iter().max_by_key(|to| shared(to))?;
    Some([from.ancestors().nth(shared(to))?, to.ancestors().nth(shared(to))?])
}
