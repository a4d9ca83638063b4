//! The data that a program is run on.

use super::config::{Binding, Config, Declarations, Located};
use super::{RelPath, Role, Source, Version};

/// Files that are loaded with the program for one run. No proof uses them.
#[derive(Debug)]
pub(crate) struct Instance {
    /// Its first file, by which reports name it.
    pub name: RelPath,
    /// Its files and what they include, but for those that the program loads anyway.
    pub sources: Vec<Source>,
    /// All that clingo would get as `-c`.
    pub constants: Vec<Binding>,
    /// Whether one of its files is among those that the command was asked about.
    pub is_asked_for: bool,
}

/// An instance as the configuration names it: indices of members, and its own constants.
pub(super) type Named<'v> = (Vec<usize>, &'v [Located<Binding>]);

/// `None` where no table has the key `instances`.
pub(super) fn named<'v>(
    version: &'v Version,
    declarations: &[&'v Declarations],
) -> Option<Vec<Named<'v>>> {
    let mut lists = declarations.iter().filter_map(|table| table.instances.as_ref()).peekable();
    lists.peek()?;
    let mut instances: Vec<Named<'v>> = Vec::new();
    for entry in lists.flatten() {
        let pattern = |index: usize| {
            let member = Some(&version.members[index]).filter(|own| own.role != Role::Included)?;
            version.names(&member.path).find_map(|path| entry.files.first_match(path))
        };
        let mut files: Vec<(usize, usize)> =
            (0..version.members.len()).filter_map(|index| Some((pattern(index)?, index))).collect();
        files.sort();
        let files: Vec<usize> = files.into_iter().map(|(_, index)| index).collect();
        let size = if entry.is_joint { files.len().max(1) } else { 1 };
        instances.extend(files.chunks(size).map(|files| (files.to_vec(), &*entry.constants)));
    }
    // Two patterns may match one file.
    let mut seen = rustc_hash::FxHashSet::default();
    instances.retain(|(files, constants)| {
        let constants: Vec<String> = constants.iter().map(|own| own.value.to_string()).collect();
        seen.insert((files.clone(), constants))
    });
    Some(instances)
}

/// The values for a run, sorted by name. The command line goes before the instance, that before
/// the program's table, and that before the top level.
pub(super) fn bindings(
    config: &Config,
    declarations: &[&Declarations],
    own: &[Located<Binding>],
) -> Vec<Binding> {
    let tables = declarations.iter().flat_map(|table| &table.constants).chain(own);
    let mut all: Vec<Binding> =
        tables.map(|binding| &binding.value).chain(&config.overrides).rev().cloned().collect();
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all.dedup_by(|later, first| later.name == first.name);
    all
}
