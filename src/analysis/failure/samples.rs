//! The runs of a program with no `instances` key. Its own facts are its instance: all samples
//! together or, where that never worked, each alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Side;
use super::instances::is_same;
use super::load::Load;
use super::trial::{Bench, Earlier, Extent, Subject, Trial, Tried};
use crate::analysis::report::Status;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{Program, Source, Version};
use crate::syntax::text::Position;

/// A file of facts, and then what it includes beyond the rules.
type Sample<'a> = Vec<&'a Source>;

#[derive(Default)]
struct Samples<'a> {
    rules: Load<'a>,
    plain: Vec<Sample<'a>>,
    /// Those with `expect` comments. Each is a test of its own, and may be meant to fail.
    tests: Vec<Sample<'a>>,
}

impl<'a> Samples<'a> {
    pub fn of(program: &'a Program, version: &Version) -> Self {
        let all = Load::of(program);
        let index: FxHashMap<_, _> =
            all.rules.iter().enumerate().map(|(at, source)| (&source.path, at)).collect();
        let included = |at: usize| {
            let includes = version.member(&all.rules[at].path).map(|member| &member.includes);
            let targets = includes.into_iter().flatten().flatten();
            targets.filter_map(|&target| index.get(&version.members[target].path).copied())
        };
        let with_includes = |mut open: Vec<usize>| {
            let mut seen = BTreeSet::new();
            while let Some(at) = open.pop() {
                open.extend(seen.insert(at).then(|| included(at)).into_iter().flatten());
            }
            seen
        };
        let is_data = |&at: &usize| {
            let Source { file, sample, .. } = all.rules[at];
            let is_bare = file.outline.entries.is_empty() && file.marks.expected.is_empty();
            *sample && !is_bare
        };
        let (data, rules): (Vec<usize>, Vec<usize>) = (0..all.rules.len()).partition(is_data);
        let rules = with_includes(rules);
        let inner: BTreeSet<usize> =
            data.iter().flat_map(|&at| included(at).filter(move |&other| other != at)).collect();
        let sample = |top: usize| {
            let others = (&with_includes(vec![top]) - &rules).into_iter().filter(|&at| at != top);
            [top].into_iter().chain(others).map(|at| all.rules[at]).collect::<Sample<'a>>()
        };
        let tops = data.iter().copied().filter(|at| !rules.contains(at) && !inner.contains(at));
        let expects =
            |sample: &Sample<'a>| sample.iter().any(|own| !own.file.marks.expected.is_empty());
        let (tests, plain) = tops.map(sample).partition(expects);
        let rules = rules.iter().map(|&at| all.rules[at]).collect();
        Self { rules: Load { rules, ..all }, plain, tests }
    }

    /// The rules with these plain samples, whose facts then count as the program's own.
    fn together(&self, is_wanted: impl Fn(&Sample<'a>) -> bool) -> Load<'a> {
        let mut load = self.rules.clone();
        load.rules.extend(self.plain.iter().filter(|sample| is_wanted(sample)).flatten());
        load.rules.sort_by_key(|source| &source.path);
        load.rules.dedup_by_key(|source| &source.path);
        load
    }

    fn find(&self, sample: &Sample<'_>) -> Option<&Sample<'a>> {
        let all = || self.plain.iter().chain(&self.tests);
        let namesake = all().find(|own| own[0].local == sample[0].local);
        namesake.or_else(|| all().find(|own| is_same(own[0], sample[0])))
    }
}

/// A program in all versions.
pub(super) struct Guess<'a> {
    program: &'a Program,
    new: Samples<'a>,
    parents: Vec<Samples<'a>>,
}

impl<'a> Guess<'a> {
    pub fn new(program: &'a Program, new: &Side<'a>, parents: &[Side<'a>]) -> Self {
        let old = |parent: &Side<'a>| {
            parent
                .counterpart(program)
                .map(|old| Samples::of(old, parent.version))
                .unwrap_or_default()
        };
        Self {
            program,
            new: Samples::of(program, new.version),
            parents: parents.iter().map(old).collect(),
        }
    }

    pub fn run(&self, bench: &Bench<'_>, remarks: &mut Vec<Diagnostic>) -> Vec<Tried<'a>> {
        let mut tried = self.plain(bench, remarks);
        let alone: Vec<_> =
            self.new.tests.iter().map(|test| self.alone(test, |own| own.rules.clone())).collect();
        for (test, mut result) in self.new.tests.iter().zip(bench.try_all(&alone)) {
            // The other samples may be tables that every test needs.
            if result.fails() && !self.new.plain.is_empty() {
                let beside = self.alone(test, |own| own.together(|_| true));
                let beside = bench.try_one(beside, Extent::Whole);
                if !beside.faults.is_empty() || beside.gap.is_none() {
                    result.faults.retain_mut(|(fault, status)| {
                        let other = beside.faults.iter().find(|(own, _)| own == fault);
                        other.inspect(|(_, own)| *status = (*status).min(*own)).is_some()
                    });
                }
            }
            tried.push(result);
        }
        tried
    }

    fn plain(&self, bench: &Bench<'_>, remarks: &mut Vec<Diagnostic>) -> Vec<Tried<'a>> {
        let all = self.together(|_| true);
        if self.waits_for_data(&all.load) {
            return Vec::new();
        }
        // With rival samples, a part that passes together may fail with one of them alone.
        let extent = if self.new.plain.len() > 1 { Extent::Whole } else { Extent::Reached };
        let all = bench.try_one(all, extent);
        if !all.fails() || self.new.plain.is_empty() {
            return vec![all];
        }
        let is_old =
            |sample: &Sample<'a>| self.parents.iter().any(|old| old.find(sample).is_some());
        let (old, mut fresh): (Vec<_>, Vec<_>) = self.new.plain.iter().partition(|own| is_old(own));
        let mut tried = Vec::new();
        if !self.parents.is_empty() {
            let known =
                if fresh.is_empty() { Some(all) } else { self.without_fresh(bench, is_old) };
            if let Some(known) = known.filter(Tried::fails) {
                if known.has(Status::New) || old.len() + fresh.len() == 1 && fresh.is_empty() {
                    return vec![known];
                }
                fresh.extend(old);
            }
        }
        let alone: Vec<_> =
            fresh.iter().map(|own| self.alone(own, |own| own.rules.clone())).collect();
        tried.extend(bench.try_all(&alone));
        if self.parents.is_empty() && tried.iter().all(|own| !own.fails() && own.gap.is_none()) {
            remarks.extend(self.only_together());
        }
        tried
    }

    fn without_fresh(
        &self,
        bench: &Bench<'_>,
        is_old: impl Fn(&Sample<'a>) -> bool,
    ) -> Option<Tried<'a>> {
        let trial = self.together(is_old);
        (!self.waits_for_data(&trial.load)).then(|| bench.try_one(trial, Extent::Reached))
    }

    /// Whether it reads inputs, and has no fact.
    fn waits_for_data(&self, load: &Load<'_>) -> bool {
        let program = self.program;
        let reads_input = |rule| {
            program.reads(rule).any(|key| !program.is_beyond_horizon(key) && program.is_input(key))
        };
        !load.sources().any(|source| source.file.has_facts())
            && load.expectations().is_empty()
            && (program.rules_at_hand().any(reads_input) || program.rules().any(reads_input))
    }

    fn together(&self, is_wanted: impl Fn(&Sample<'a>) -> bool) -> Trial<'a> {
        let earlier =
            |old: &Samples<'a>| Earlier { load: old.together(|_| true), had_instance: true };
        Trial {
            subject: Subject { program: self.program, instance: None, namesakes: 0 },
            load: self.new.together(is_wanted),
            earlier: self.parents.iter().map(earlier).collect(),
        }
    }

    fn alone(&self, sample: &Sample<'a>, rules: impl Fn(&Samples<'a>) -> Load<'a>) -> Trial<'a> {
        let earlier = |old: &Samples<'a>| {
            let found = old.find(sample);
            let load = rules(old).on(found.unwrap_or(sample).iter().copied());
            Earlier { load, had_instance: found.is_some() }
        };
        Trial {
            subject: Subject {
                program: self.program,
                instance: Some(&sample[0].path),
                namesakes: 0,
            },
            load: rules(&self.new).on(sample.iter().copied()),
            earlier: self.parents.iter().map(earlier).collect(),
        }
    }

    fn only_together(&self) -> Option<Diagnostic> {
        self.new.rules.sources().find(|source| !source.sample)?;
        let message = "the rules have an answer set with each file of facts alone, but none with \
                       all of them; if they belong together, say so with `instances = []`";
        Some(Diagnostic::at(
            Level::Note,
            &self.new.plain.first()?[0].path,
            Position::START,
            message,
        ))
    }
}
