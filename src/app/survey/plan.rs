//! Lays the files out as programs and instances, and corrects that by what clingo makes of it.

use std::collections::{BTreeMap, BTreeSet};

use super::grouping::{self, distance};
use super::instances::{arrange, connected, feeds, hosts, is_instance, is_only_of_its_kind};
use super::limits::READABLE_PROGRAMS;
use super::profile::{Predicates, Profile, oppose};
use super::trial::{Outcome, Trials};
use super::{Instance, Layout, Program};
use crate::program::RelPath;

struct Plan<'p, 'a> {
    files: BTreeMap<&'p RelPath, &'p Profile<'a>>,
    trials: &'p Trials<'p>,
    /// The files that are taken for instances.
    data: BTreeSet<RelPath>,
    /// Files that have answer sets apart, and none together.
    apart: BTreeSet<[RelPath; 2]>,
}

/// The layout, and the files that it parts though they contradict each other.
pub(super) fn layout(profiles: &[Profile<'_>], trials: &Trials<'_>) -> (Layout, Vec<[RelPath; 2]>) {
    let all: Vec<&Profile<'_>> = profiles.iter().collect();
    let data = all.iter().filter(|file| is_instance(file, &all)).map(|file| file.path.clone());
    let files = all.iter().map(|&file| (&file.path, file)).collect();
    let mut plan = Plan { files, trials, data: data.collect(), apart: BTreeSet::new() };
    let (mut programs, mut parted) = plan.programs();
    let before = (plan.data.clone(), plan.apart.len());
    programs.iter().for_each(|program| plan.correct(program));
    if before != (plan.data.clone(), plan.apart.len()) {
        (programs, parted) = plan.programs();
    }
    if let [program] = &mut *programs
        && program.seed.is_root()
    {
        let program = Box::new(std::mem::take(program));
        let need = plan.need_each_other(&program);
        return (Layout::Whole { program, need }, parted);
    }
    if programs.len() > READABLE_PROGRAMS {
        drop_idle(&mut programs, profiles);
    }
    (Layout::Programs(programs), parted)
}

impl<'p, 'a> Plan<'p, 'a> {
    fn profiles<'r>(&self, paths: impl IntoIterator<Item = &'r RelPath>) -> Vec<&'p Profile<'a>> {
        paths.into_iter().filter_map(|path| self.files.get(path).copied()).collect()
    }

    /// Where nothing speaks against it, that is one program without a seed.
    fn programs(&self) -> (Vec<Program>, Vec<[RelPath; 2]>) {
        let (data, rules): (Vec<&Profile<'a>>, Vec<_>) =
            self.files.values().copied().partition(|file| self.data.contains(&file.path));
        // An example's one instance shows which files belong to that example.
        let is_grouped = |file: &&Profile<'_>| {
            !self.data.contains(&file.path) || is_only_of_its_kind(file, &data)
        };
        let grouped: Vec<&Profile<'a>> = self.files.values().copied().filter(is_grouped).collect();
        let (mut programs, parted) = grouping::programs(&grouped, &self.apart);
        let mut seen = BTreeSet::from([BTreeSet::new()]);
        programs.retain_mut(|program| {
            program.files.retain(|file| !self.data.contains(file));
            seen.insert(program.files.clone())
        });
        if programs.iter().all(|program| program.files.len() == rules.len()) {
            let files = rules.iter().map(|file| file.path.clone()).collect();
            programs = vec![Program { files, ..Program::default() }];
        }
        let members: Vec<_> =
            programs.iter().map(|program| self.profiles(&program.files)).collect();
        let mut guests = vec![Vec::new(); programs.len()];
        for file in data {
            hosts(file, &members).into_iter().for_each(|at| guests[at].push(file));
        }
        for (program, guests) in programs.iter_mut().zip(guests) {
            let (shared, instances) = arrange(&guests);
            program.files.extend(shared.iter().map(|file| file.path.clone()));
            program.instances = instances.iter().map(|files| Instance::of(files)).collect();
            self.try_out(program);
        }
        // Data that suits one variant of the rules was not written for those that it breaks.
        let answered = programs.iter().flat_map(|program| &program.instances);
        let answered = answered.filter(|instance| instance.outcome == Outcome::Answered);
        let answered: BTreeSet<_> = answered.map(|instance| instance.files.clone()).collect();
        for program in &mut programs {
            program
                .instances
                .retain(|own| own.outcome != Outcome::Failed || !answered.contains(&own.files));
        }
        (programs, parted)
    }

    fn try_out(&self, program: &mut Program) {
        let files = self.profiles(&program.files);
        let given: Predicates<'_> = files.iter().flat_map(|file| &file.defines).copied().collect();
        program.is_closed = files.iter().all(|file| file.lacks(&given).next().is_none());
        let data = self.profiles(program.data());
        self.trials.run_all(program, &files, &data);
    }

    /// The same for some of a program's files, with those of its instances that feed them.
    fn try_part(&self, files: &[&Profile<'a>], instances: Vec<Instance>) -> Program {
        let files = files.iter().map(|file| file.path.clone()).collect();
        let mut part = Program { files, instances, ..Program::default() };
        self.try_out(&mut part);
        part
    }

    /// Looks for a reading under which a program that fails has answer sets.
    fn correct(&mut self, program: &Program) {
        if !program.fails() {
            return;
        }
        let (files, data) = (self.profiles(&program.files), self.profiles(program.data()));
        // A test that includes one module is not meant to be run with the others.
        let failed = program.instances.iter().filter(|own| own.outcome == Outcome::Failed);
        for test in self.profiles(failed.flat_map(|instance| &instance.files)) {
            if !test.includes.is_empty() && self.try_part(&[test], Vec::new()).answers() {
                self.data.remove(&test.path);
            }
        }
        // What looked like alternatives may be pieces of one table, and the other way round.
        if data.len() > 1
            && !program.answers()
            && self.try_part(&[&*files, &*data].concat(), Vec::new()).answers()
        {
            return data.iter().for_each(|file| _ = self.data.remove(&file.path));
        }
        let is_sample = |file: &&Profile<'_>| file.is_data() && is_top(file, &files);
        let (samples, rules): (Vec<&Profile<'a>>, Vec<_>) =
            files.iter().copied().partition(is_sample);
        let each = || samples.iter().map(|&sample| Instance::of(&[sample])).collect();
        if data.is_empty()
            && samples.len() > 1
            && samples.iter().all(|sample| rules.iter().any(|rules| feeds(sample, rules) > 0))
            && !self.try_part(&rules, each()).fails()
        {
            return self.data.extend(samples.iter().map(|sample| sample.path.clone()));
        }
        self.part(program, &files, &data);
    }

    /// Keeps apart the groups of files that have data of their own and need nothing of each other.
    fn part(&mut self, program: &Program, files: &[&'p Profile<'a>], data: &[&'p Profile<'a>]) {
        let is_nearest = |data: &Profile<'_>, rules: &Profile<'_>| {
            let away = |rules: &Profile<'_>| distance(&data.path.folder(), &rules.path.folder());
            let fed = files.iter().filter(|rules| feeds(data, rules) > 0);
            feeds(data, rules) > 0 && fed.map(|rules| away(rules)).min() == Some(away(rules))
        };
        let share_data = |a: &Profile<'_>, b: &Profile<'_>| {
            data.iter().any(|data| is_nearest(data, a) && is_nearest(data, b))
        };
        let mut groups = Vec::new();
        for group in connected(files, |a, b| a.is_tied_to(b) || share_data(a, b)) {
            let instances = program.instances.iter().map(|instance| self.profiles(&instance.files));
            let is_own = |own: &Vec<&Profile<'_>>| {
                own.iter().any(|data| group.iter().any(|file| is_nearest(data, file)))
            };
            let part = self
                .try_part(&group, instances.filter(is_own).map(|own| Instance::of(&own)).collect());
            if !group.iter().all(|file| file.is_data())
                && (part.is_closed || !part.instances.is_empty())
            {
                groups.push((group, part.answers()));
            }
        }
        for (at, (one, answers)) in groups.iter().enumerate() {
            for (other, _) in groups[..at].iter().filter(|(_, too)| *answers || *too) {
                let pairs = one.iter().flat_map(|a| other.iter().map(move |b| [a, b]));
                self.apart.extend(
                    pairs
                        .flat_map(|[a, b]| [[a, b], [b, a]])
                        .map(|pair| pair.map(|file| file.path.clone())),
                );
            }
        }
    }

    /// Whether the program has several files of rules, each of which is tied to the others.
    fn need_each_other(&self, program: &Program) -> bool {
        let files = self.profiles(&program.files);
        let mut tops = files.clone();
        tops.retain(|file| !file.is_data() && is_top(file, &files));
        let data = self.profiles(program.data());
        let are_tied = |a: &Profile<'_>, b: &Profile<'_>| {
            a.is_tied_to(b) || data.iter().any(|data| data.supplies(a) && data.supplies(b))
        };
        tops.len() > 1 && !program.fails() && connected(&tops, are_tied).len() == 1
    }
}

fn is_top(file: &Profile<'_>, among: &[&Profile<'_>]) -> bool {
    !among.iter().any(|other| other.includes.contains(&file.path))
}

impl Instance {
    fn of(files: &[&Profile<'_>]) -> Self {
        let files = files.iter().map(|file| file.path.clone()).collect();
        Self { files, outcome: Outcome::Unknown }
    }
}

impl Program {
    fn outcomes(&self) -> impl Iterator<Item = Outcome> {
        self.instances.iter().map(|instance| instance.outcome).chain([self.outcome])
    }

    fn fails(&self) -> bool {
        self.outcomes().any(|outcome| outcome == Outcome::Failed)
    }

    fn answers(&self) -> bool {
        self.outcomes().any(|outcome| outcome == Outcome::Answered)
    }
}

/// Drops the programs that cannot lose their answer set, not even with the files that no table lists.
fn drop_idle(programs: &mut Vec<Program>, profiles: &[Profile<'_>]) {
    let listed = programs.iter().flat_map(|program| program.files.iter().chain(program.data()));
    let listed: BTreeSet<&RelPath> = listed.collect();
    let unlisted = profiles.iter().filter(|profile| !listed.contains(&profile.path));
    let given: Predicates<'_> = unlisted.flat_map(|profile| &profile.defines).copied().collect();
    let busy = profiles.iter().filter(|file| file.can_fail() || oppose(&file.defines, &given));
    let busy: BTreeSet<_> = busy.map(|profile| &profile.path).collect();
    programs.retain(|program| {
        !program.instances.is_empty()
            || !program.constants.is_empty()
            || program.files.iter().any(|file| busy.contains(file))
    });
}
