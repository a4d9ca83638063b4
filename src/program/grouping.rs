//! Which files are loaded together, and how sure that is.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Runs};
use super::file::{File, Part};
use super::instance::{self, Instance};
use super::{Grouping, Program, Role, Source, Version, tries_out};
use crate::program::RelPath;
use crate::program::config::Declarations;
use crate::syntax::text::Text;

/// What makes a program the same one in two versions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProgramName {
    Declared(String),
    /// The files that no `[[program]]` names.
    Rest,
    File(RelPath),
}

/// Which files are certainly loaded whenever another one is.
#[derive(Debug)]
pub(super) enum Company {
    All,
    /// For each source, the loads that it is part of: a file that nothing but tests includes, with
    /// all that it includes, or the files that were named together.
    Loads(Vec<Vec<u32>>),
}

impl Company {
    pub fn together(&self, one: usize, other: usize) -> bool {
        let Self::Loads(loads) = self else { return true };
        let of = |source: usize| loads.get(source).map_or(&[][..], Vec::as_slice);
        of(one).iter().any(|load| of(other).binary_search(load).is_ok())
    }

    pub fn comes_with(&self, source: usize, other: usize) -> bool {
        match self {
            Self::All => true,
            Self::Loads(loads) => match (loads.get(source), loads.get(other)) {
                (Some(own), Some(others)) => {
                    others.iter().all(|load| own.binary_search(load).is_ok())
                }
                // An `assume` line is no file, and is always there.
                (own, _) => own.is_none(),
            },
        }
    }
}

pub(crate) fn programs(version: &Version, grouping: Grouping) -> Vec<Program> {
    let members = &version.members;
    let tops = || (0..members.len()).filter(|&index| members[index].role != Role::Included);
    let tables = &version.config.programs;
    let is_data = |index: usize, table: &Declarations| {
        version.names(&members[index].path).any(|path| table.has_instance(path))
    };
    let shared = &version.config.declarations;
    // An instance of one program may still be among the `files` of another.
    let is_loose = |&index: &usize| {
        !is_data(index, shared) && !tables.iter().any(|table| is_data(index, &table.declarations))
    };
    if grouping == Grouping::Each {
        let alone = |index: usize| {
            let path = &members[index].path;
            let declarations = tables
                .iter()
                .filter(|table| table.files.matches(path))
                .map(|table| &table.declarations);
            program(version, ProgramName::File(path.clone()), &[index], declarations.collect())
        };
        let own = tops().filter(is_loose).filter(|&index| members[index].role != Role::Context);
        return own.map(alone).collect();
    }
    let mut programs = Vec::new();
    let mut placed = FxHashSet::default();
    for table in tables {
        let (data, mut files): (Vec<usize>, Vec<usize>) =
            tops().partition(|&index| is_data(index, &table.declarations));
        files.retain(|&index| table.files.matches(&members[index].path) && !is_data(index, shared));
        let loaded = reached(version, &[&*files, &*data].concat());
        placed.extend(loaded.into_iter().map(|(index, _)| index));
        programs.push(program(
            version,
            ProgramName::Declared(table.name.clone()),
            &files,
            vec![&table.declarations],
        ));
    }
    let rest: Vec<usize> =
        tops().filter(is_loose).filter(|index| !placed.contains(index)).collect();
    programs.push(program(version, ProgramName::Rest, &rest, Vec::new()));
    programs
}

/// The files and what they include, in order, each with the part that it is included within.
fn reached<'v>(version: &'v Version, files: &[usize]) -> Vec<(usize, Option<&'v Part>)> {
    let mut seen: FxHashMap<usize, Option<&Part>> =
        files.iter().map(|&index| (index, None)).collect();
    let mut open = files.to_vec();
    while let Some(index) = open.pop() {
        let member = &version.members[index];
        let inherited = seen[&index];
        for (include, target) in member.file.includes.iter().zip(&member.includes) {
            let (Some(target), part) =
                (*target, member.file.part_at(include.span.start, inherited))
            else {
                continue;
            };
            // A part is the wider reading: its parameters stand for any value.
            if seen.get(&target).is_none_or(|known| known.is_none() && part.is_some()) {
                seen.insert(target, part);
                open.push(target);
            }
        }
    }
    let mut reached: Vec<_> = seen.into_iter().collect();
    reached.sort_by_key(|(index, _)| *index);
    reached
}

fn program<'v>(
    version: &'v Version,
    name: ProgramName,
    files: &[usize],
    mut declarations: Vec<&'v Declarations>,
) -> Program {
    declarations.insert(0, &version.config.declarations);
    let loaded = reached(version, files);
    let members: Vec<usize> = loaded.iter().map(|(index, _)| *index).collect();
    let source = |(home, (index, part)): (usize, &(usize, Option<&Part>))| {
        let member = &version.members[*index];
        Source {
            path: member.path.clone(),
            local: member.path.within(&version.config.folder),
            file: Arc::clone(&member.file),
            home,
            role: member.role,
            sample: member.file.is_sample(),
            inherited: part.cloned(),
            lacks_include: member.includes.contains(&None),
            position: None,
        }
    };
    let mut sources: Vec<Source> = loaded.iter().enumerate().map(source).collect();
    for line in declarations.iter().flat_map(|declarations| &declarations.assume) {
        sources.push(Source {
            path: version.config.path.clone().unwrap_or_else(|| RelPath::new("rulewarden.toml")),
            local: RelPath::default(),
            file: Arc::new(File::parse(Text::decode(line.value.clone().into_bytes()))),
            home: sources.len(),
            role: Role::Context,
            sample: false,
            inherited: None,
            lacks_include: false,
            position: Some(line.position),
        });
    }
    let company = if name == ProgramName::Rest {
        Company::Loads(loads(version, &members))
    } else {
        Company::All
    };

    let instance = |(files, constants): instance::Named<'_>| {
        let mut own = reached(version, &files);
        own.retain(|(index, _)| members.binary_search(index).is_err());
        Instance {
            name: version.members[files[0]].path.clone(),
            sources: (sources.len()..).zip(&own).map(source).collect(),
            constants: instance::bindings(&version.config, &declarations, constants),
            is_asked_for: files.iter().any(|&index| version.members[index].role != Role::Context),
        }
    };
    let instances = instance::named(version, &declarations);
    let runs = Runs {
        folder: version.config.folder.clone(),
        bindings: instance::bindings(&version.config, &declarations, &[]),
        instances: instances.map(|named| named.into_iter().map(instance).collect()),
        is_complete: declarations.iter().any(|table| table.instances.is_some())
            && declarations.iter().flat_map(|table| &table.instances).all(Vec::is_empty),
    };
    let context = Context::new(name, &sources, &declarations, runs, company, version);
    Program::new(Arc::new(context), sources)
}

fn loads(version: &Version, members: &[usize]) -> Vec<Vec<u32>> {
    // Rules that only their tests include are also loaded in some other way.
    let bound = |&index: &usize| {
        let includer = &version.members[index];
        includer.includes.iter().flatten().copied().filter(|&target| {
            let target = &version.members[target];
            target.role == Role::Included || !tries_out(&includer.path, &target.path)
        })
    };
    let included: FxHashSet<usize> = members.iter().flat_map(bound).collect();
    let named: Vec<usize> = members
        .iter()
        .copied()
        .filter(|&index| version.members[index].role == Role::Named)
        .collect();
    let mut loads = vec![Vec::new(); members.len()];
    let mut count = 0;
    let mut load = |files: &[usize], loads: &mut [Vec<u32>]| {
        for (index, _) in reached(version, files) {
            if let Ok(at) = members.binary_search(&index) {
                loads[at].push(count);
            }
        }
        count += 1;
    };
    load(&named, &mut loads);
    for index in members
        .iter()
        .filter(|index| !included.contains(index) && named.binary_search(index).is_err())
    {
        load(&[*index], &mut loads);
    }
    // What is left lies on a cycle of includes, or below one.
    for at in (0..members.len()).filter(|&at| loads[at].is_empty()).collect::<Vec<_>>() {
        if loads[at].is_empty() {
            load(&[members[at]], &mut loads);
        }
    }
    loads
}
