//! The runs of a program whose configuration names its instances.

use std::sync::Arc;

use super::Side;
use super::load::Load;
use super::trial::{Earlier, Subject, Trial};
use crate::program::{Instance, Program, Role, Source};

/// Whether the command was asked about one of the program's own files.
pub(super) fn is_asked_for(program: &Program) -> bool {
    program.sources.iter().any(|source| matches!(source.role, Role::Named | Role::InScope))
}

impl<'a> Side<'a> {
    /// The program of this version that has the other's name, or else most of its files.
    pub fn counterpart(&self, program: &Program) -> Option<&'a Program> {
        let is_empty = |own: &Program| Load::of(own).rules.is_empty();
        let programs = || self.programs.iter().filter(|own| !is_empty(own) || is_empty(program));
        let shared = |own: &Program| {
            let is_shared =
                |source: &&Source| program.sources.iter().any(|new| is_same(source, new));
            own.sources.iter().filter(is_shared).count()
        };
        let namesake = programs().find(|own| own.context.name == program.context.name);
        namesake.or_else(|| programs().filter(|own| shared(own) > 0).max_by_key(|own| shared(own)))
    }
}

/// Whether it is the same file, edited or moved.
pub(super) fn is_same(old: &Source, new: &Source) -> bool {
    old.local == new.local || Arc::ptr_eq(&old.file, &new.file)
}

fn subjects(program: &Program) -> impl Iterator<Item = (Subject<'_>, &Instance)> {
    let mut seen = rustc_hash::FxHashMap::default();
    program.context.runs.declared().iter().map(move |instance| {
        let namesakes = *seen.entry(&instance.name).and_modify(|count| *count += 1).or_insert(0);
        (Subject { program, instance: Some(&instance.name), namesakes }, instance)
    })
}

pub(super) fn trials<'a>(program: &'a Program, parents: &[Side<'a>]) -> Vec<Trial<'a>> {
    let olds: Vec<_> = parents.iter().map(|parent| parent.counterpart(program)).collect();
    let is_asked_for = is_asked_for(program);
    if program.context.runs.is_complete && is_asked_for {
        let earlier = |old: &Option<&'a Program>| Earlier {
            load: old.map(Load::of).unwrap_or_default(),
            had_instance: true,
        };
        let subject = Subject { program, instance: None, namesakes: 0 };
        let earlier = olds.iter().map(earlier).collect();
        return vec![Trial { subject, load: Load::of(program), earlier }];
    }
    let trial = |(subject, instance): (Subject<'a>, &'a Instance)| Trial {
        subject,
        load: Load::of(program).on_instance(instance),
        earlier: olds.iter().map(|old| earlier(*old, subject, instance)).collect(),
    };
    subjects(program).filter(|(_, own)| is_asked_for || own.is_asked_for).map(trial).collect()
}

fn earlier<'a>(
    old: Option<&'a Program>,
    subject: Subject<'a>,
    instance: &'a Instance,
) -> Earlier<'a> {
    let as_new = |load| Earlier { load, had_instance: false };
    let Some(old) = old else { return as_new(Load::default().on(&instance.sources)) };
    let (before, now) = (old.context.runs.declared(), subject.program.context.runs.declared());
    let paths = |own: &'a Instance| own.sources.iter().map(|source| &source.local);
    let folder = &subject.program.context.runs.folder;
    // `one` is of the old version.
    let are_namesakes = |one: &Instance, other: &Instance| {
        one.name.within(&old.context.runs.folder) == other.name.within(folder)
    };
    let is_twin = |one: &'a Instance, other: &'a Instance| {
        are_namesakes(one, other) && paths(one).eq(paths(other)) && one.constants == other.constants
    };
    // One that was edited or moved is among those that have no twin now.
    let mut unmatched = before.iter().filter(|own| !now.iter().any(|new| is_twin(own, new)));
    let has_moved = |own: &Instance| {
        let mut files = own.sources.iter().zip(&instance.sources);
        own.sources.len() == instance.sources.len() && files.all(|(old, new)| is_same(old, new))
    };
    let same = before.iter().find(|own| is_twin(own, instance));
    if let Some(same) =
        same.or_else(|| unmatched.find(|own| has_moved(own) || are_namesakes(own, instance)))
    {
        return Earlier { load: Load::of(old).on_instance(same), had_instance: true };
    }
    // Declaring the files that were there already changes nothing about them.
    let is_declared =
        |source: &&Source| now.iter().flat_map(|own| &own.sources).any(|new| is_same(source, new));
    let (data, rules): (Vec<_>, Vec<_>) = Load::of(old).rules.into_iter().partition(is_declared);
    let rules = Load { rules, ..Load::of(old) };
    let own = |new: &Source| data.iter().copied().find(|source| is_same(source, new));
    match instance.sources.iter().map(own).collect::<Option<Vec<_>>>() {
        Some(data) => Earlier { load: rules.on(data), had_instance: true },
        None => as_new(rules.on_instance(instance)),
    }
}
