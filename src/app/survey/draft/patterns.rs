//! Patterns that match just the files meant, and new files of their kind too.

use std::collections::{BTreeMap, BTreeSet};

use crate::app::survey::{Program, Survey};
use crate::program::{RelPath, is_case};

pub(super) struct Patterns<'s> {
    survey: &'s Survey,
    /// The files that each pattern of [`kinds`] matches, but for empty ones.
    matches: BTreeMap<String, Vec<&'s RelPath>>,
}

impl<'s> Patterns<'s> {
    pub fn new(survey: &'s Survey) -> Self {
        let mut matches: BTreeMap<String, Vec<&RelPath>> = BTreeMap::new();
        for path in survey.files.iter().filter(|path| !survey.empty.contains(path)) {
            kinds(path)
                .into_iter()
                .for_each(|pattern| matches.entry(pattern).or_default().push(path));
        }
        Self { survey, matches }
    }

    pub fn everything(&self) -> BTreeSet<String> {
        self.survey.files.iter().map(|path| format!("**/*.{}", extension(path))).collect()
    }

    /// A folder that belongs to the program as a whole gets one pattern. Its instances do not
    /// count as its files, whatever the pattern.
    pub fn of_program(&self, program: &Program) -> BTreeSet<String> {
        let own: BTreeSet<&RelPath> = program.files.iter().chain(program.data()).collect();
        let pattern = |path: &RelPath| {
            let folder = in_folder(path, "*");
            let mut matched = self.matches.get(&folder).into_iter().flatten();
            if matched.all(|other| own.contains(other)) { folder } else { literal(path) }
        };
        program.files.iter().map(pattern).collect()
    }

    /// A new instance that no pattern matches would be taken for a part of the program.
    pub fn of_instances(&self, files: &BTreeSet<&RelPath>) -> BTreeSet<String> {
        let pattern = |path: &&RelPath| {
            let [folder, namesakes] = kinds(path);
            let matched =
                |pattern: &String| self.matches.get(pattern).map_or(&[][..], Vec::as_slice);
            let fits =
                |pattern: &String| matched(pattern).iter().all(|other| files.contains(other));
            let name = path.as_str().rsplit('/').next().unwrap_or_default();
            let start =
                name.find(|c: char| c.is_ascii_digit() || c == '.').map(|at| name.split_at(at));
            let start = start.filter(|(start, rest)| {
                !start.is_empty() && (is_case(start) || !rest.starts_with('.'))
            });
            let numbered = start.filter(|(start, _)| {
                let siblings = matched(&folder).iter().filter(|other| !files.contains(*other));
                !siblings
                    .filter_map(|other| other.as_str().rsplit('/').next())
                    .any(|name| name.starts_with(start))
            });
            match numbered {
                _ if fits(&namesakes)
                    && matched(&namesakes).len() > 1
                    && matched(&folder).len() == 1 =>
                {
                    namesakes
                }
                _ if fits(&folder) => folder,
                Some((start, rest)) => {
                    let number = if rest.starts_with('.') { "" } else { "[0-9]" };
                    in_folder(path, &format!("{}{number}*", literal(&RelPath::new(start))))
                }
                None => literal(path),
            }
        };
        files.iter().map(pattern).collect()
    }
}

/// For the files in its folder, and for those of its name in the folders beside that.
fn kinds(path: &RelPath) -> [String; 2] {
    let name = RelPath::from_path(path.as_path().file_name().unwrap_or_default().as_ref());
    let above = path.folder().folder();
    let namesakes = match (path.folder().is_root(), above.is_root()) {
        (true, _) => literal(path),
        (false, true) => format!("*/{}", literal(&name)),
        (false, false) => format!("{}/*/{}", literal(&above), literal(&name)),
    };
    [in_folder(path, "*"), namesakes]
}

fn in_folder(path: &RelPath, stem: &str) -> String {
    let separator = if path.folder().is_root() { "" } else { "/" };
    format!("{}{separator}{stem}.{}", literal(&path.folder()), extension(path))
}

fn extension(path: &RelPath) -> String {
    path.as_path().extension().unwrap_or_default().to_ascii_lowercase().display().to_string()
}

/// A pattern for just this path.
pub(super) fn literal(path: &RelPath) -> String {
    // Neither a backslash nor a byte that is not UTF-8 can be spelled, and a leading `!` negates.
    let pattern = globset::escape(path.as_str()).replace(['\\', char::REPLACEMENT_CHARACTER], "*");
    if pattern.starts_with('!') { format!("\\{pattern}") } else { pattern }
}
