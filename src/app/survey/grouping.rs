//! Groups files into programs. A missed conflict is not visible, so files stay together unless
//! something speaks against it.

use std::collections::{BTreeMap, BTreeSet};

use super::Program;
use super::limits::CHANCE_TIES;
use super::profile::{Predicates, Profile, oppose};
use super::variants::{self, Evidence};
use crate::program::{RelPath, tries_out};

/// The programs, and the entry points that they part though those contradict each other.
/// `apart` are the files that clingo could not solve together, in both orders.
pub(super) fn programs(
    profiles: &[&Profile<'_>],
    apart: &BTreeSet<[RelPath; 2]>,
) -> (Vec<Program>, Vec<[RelPath; 2]>) {
    let files = Files::new(profiles, apart);
    // Samples are not compared with each other anyway.
    if (0..profiles.len()).all(|file| profiles[file].is_sample || files.rivals[file].is_empty()) {
        return Default::default();
    }
    let is_case = |file: usize| files.is_case(file);
    let mut covered = vec![false; profiles.len()];
    let mut seeds: Vec<usize> = (0..profiles.len()).collect();
    seeds.sort_by_key(|&file| {
        let is_sample = profiles[file].is_sample;
        // A case brings the rules that it runs with, which then need no program of their own.
        let is_case = is_case(file);
        let is_scenario = is_case && profiles[file].is_data();
        (files.is_included(file), is_sample, is_scenario, !is_case, files.rivals[file].is_empty())
    });

    let mut groups: Vec<Group> = Vec::new();
    for seed in seeds {
        if covered[seed] {
            continue;
        }
        let mut members = files.grow(seed, &covered);
        // Data that no rule can contradict needs no program.
        let contradicts = |&file: &usize| file != seed && profiles[seed].opposes(profiles[file]);
        if !members.iter().any(contradicts) {
            if profiles[seed].is_sample {
                continue;
            }
            // Written as rules, it would be compared with every other file that no table lists.
            if profiles[seed].is_data() && is_case(seed) {
                members = files.closure(seed).collect();
            }
        }
        // A test may load one module alone, which says nothing of what that is run with.
        let is_tested = |file: usize| is_case(seed) && !is_case(file) && files.is_included(file);
        members.iter().for_each(|&file| covered[file] |= !is_tested(file));
        let have_met = |group: &Group| {
            members.iter().all(|&file| is_case(file) || group.members.contains(&file))
        };
        if !is_case(seed) && files.is_included(seed) && groups.iter().any(have_met) {
            continue;
        }
        groups.push(Group { seed, members });
    }
    files.add_untested(&mut groups);
    let mut programs: Vec<Program> = groups.iter().map(|group| files.program(group)).collect();
    programs.sort_by(|a, b| a.seed.cmp(&b.seed));
    for at in 1..programs.len() {
        programs[at].namesakes =
            programs[..at].iter().filter(|other| other.seed == programs[at].seed).count();
    }
    (programs, files.parted())
}

/// The steps up and down from one folder to another.
pub(super) fn distance(a: &RelPath, b: &RelPath) -> usize {
    RelPath::between(a.as_path(), b.as_path()).as_path().components().count()
}

/// A [`Program`], with its files by number.
struct Group {
    seed: usize,
    members: BTreeSet<usize>,
}

struct Files<'a> {
    /// Sorted by path.
    profiles: &'a [&'a Profile<'a>],
    apart: &'a BTreeSet<[RelPath; 2]>,
    included: BTreeSet<&'a RelPath>,
    /// For each file, those that are never loaded with it.
    rivals: Vec<BTreeMap<usize, Evidence>>,
    folders: BTreeMap<RelPath, Folder<'a>>,
}

#[derive(Default)]
struct Folder<'a> {
    path: RelPath,
    files: Vec<usize>,
    holds_cases: bool,
    holds_rules: bool,
    defines: Predicates<'a>,
    reads: Predicates<'a>,
    /// What its files read, and none of them defines.
    needs: Predicates<'a>,
    /// The folders that hold near-copies of its rules.
    rivals: BTreeSet<RelPath>,
}

impl Folder<'_> {
    fn goes_with(&self, other: &Self) -> bool {
        let supplied = |a: &Self, b: &Self| a.defines.intersection(&b.needs).count();
        let ties = supplied(self, other) + supplied(other, self);
        let nested = self.path.is_within(&other.path) || other.path.is_within(&self.path);
        if self.holds_cases && other.holds_cases && !nested {
            // Examples share a few names by chance.
            return ties > CHANCE_TIES && distance(&self.path, &other.path) <= 2;
        }
        // The folder above may hold data of its own, and then lacks nothing.
        let feeds = |data: &Self, rules: &Self| {
            !data.holds_rules
                && data.path.is_within(&rules.path)
                && !data.defines.is_disjoint(&rules.reads)
        };
        let complete = self.needs.is_empty() && other.needs.is_empty();
        ties > 0
            || feeds(self, other)
            || feeds(other, self)
            || !complete && oppose(&self.defines, &other.defines)
    }
}

impl<'a> Files<'a> {
    fn new(profiles: &'a [&'a Profile<'a>], apart: &'a BTreeSet<[RelPath; 2]>) -> Self {
        let mut files = Self {
            profiles,
            apart,
            included: profiles.iter().flat_map(|profile| &profile.includes).collect(),
            rivals: vec![BTreeMap::new(); profiles.len()],
            folders: BTreeMap::new(),
        };
        for (a, profile) in profiles.iter().enumerate() {
            let mut rival_folders = BTreeSet::new();
            for (b, other) in profiles.iter().enumerate() {
                let Some(evidence) = files.evidence(a, b) else { continue };
                files.rivals[a].insert(b, evidence);
                if matches!(evidence, Evidence::NearCopies | Evidence::Namesakes)
                    && !profile.is_data()
                    && other.path.folder() != profile.path.folder()
                {
                    rival_folders.insert(other.path.folder());
                }
            }
            let folder = files.folders.entry(profile.path.folder()).or_default();
            folder.path = profile.path.folder();
            folder.files.push(a);
            folder.holds_cases = variants::is_among_cases(&profile.path);
            folder.defines.extend(&profile.defines);
            folder.holds_rules |= !profile.is_data();
            folder.reads.extend(&profile.reads);
            folder.rivals.extend(rival_folders);
        }
        for Folder { needs, reads, defines, .. } in files.folders.values_mut() {
            *needs = reads.difference(defines).copied().collect();
        }
        files
    }

    fn program(&self, group: &Group) -> Program {
        let path = |file: usize| self.profiles[file].path.clone();
        let apart = [group.seed].iter().chain(&group.members).find_map(|&file| {
            let (&rival, &evidence) = self.rivals[file].first_key_value()?;
            Some((path(file), path(rival), evidence))
        });
        let files = group.members.iter().copied().map(path).collect();
        Program { seed: path(group.seed), files, apart, ..Program::default() }
    }

    /// A table vouches for its files, so a proof would take a test's data for the only data there is.
    /// The rules therefore get a program without their tests too.
    fn add_untested(&self, groups: &mut Vec<Group>) {
        let path = |file: usize| &self.profiles[file].path;
        let untested = |group: &Group| {
            let is_rules = |&file: &usize| !self.is_case(file) && !self.profiles[file].is_data();
            let rules: Vec<usize> = group.members.iter().copied().filter(is_rules).collect();
            let is_test =
                |file: usize| rules.iter().any(|&rules| tries_out(path(file), path(rules)));
            // Rules that an example completes with rules of its own are no program without one.
            let completes = |&file: &usize| {
                is_test(file)
                    && rules
                        .iter()
                        .any(|&rules| self.profiles[file].derives_for(self.profiles[rules]))
            };
            let is_whole = group.members.iter().any(completes);
            let kept = group.members.iter().copied().filter(|&file| is_whole || !is_test(file));
            kept.flat_map(|file| self.closure(file)).collect::<BTreeSet<usize>>()
        };
        let mut bare: Vec<BTreeSet<usize>> = groups.iter().map(untested).collect();
        let mut covering: Vec<BTreeSet<usize>> = groups
            .iter()
            .zip(&bare)
            .filter(|(group, bare)| group.members == **bare)
            .map(|(_, bare)| bare.clone())
            .collect();
        bare.sort_by_key(|members| std::cmp::Reverse(members.len()));
        for members in bare {
            let denier = members.iter().copied().filter(|&file| self.profiles[file].denies()).min();
            let is_covered = covering.iter().any(|other| other.is_superset(&members));
            let is_free = |file: &usize| groups.iter().all(|group| group.seed != *file);
            if let Some(denier) = denier.filter(|_| !is_covered) {
                let seed = [denier].into_iter().chain(members.iter().copied()).find(is_free);
                covering.push(members.clone());
                groups.push(Group { seed: seed.unwrap_or(denier), members });
            }
        }
    }

    fn fits(&self, file: usize, members: &BTreeSet<usize>) -> bool {
        let rivals = &self.rivals[file];
        if members.len() < rivals.len() {
            members.iter().all(|member| !rivals.contains_key(member))
        } else {
            rivals.keys().all(|rival| !members.contains(rival))
        }
    }

    fn parted(&self) -> Vec<[RelPath; 2]> {
        let mut parted = Vec::new();
        for (a, (one, rivals)) in self.profiles.iter().zip(&self.rivals).enumerate() {
            for (&b, &evidence) in rivals.range(a..) {
                let other = self.profiles[b];
                let is_thin = evidence == Evidence::Unsatisfiable
                    || evidence == Evidence::EntryPoints && !(self.is_case(a) || self.is_case(b));
                if is_thin && one.alone_opposes(other) {
                    parted.push([one.path.clone(), other.path.clone()]);
                }
            }
        }
        parted
    }

    fn is_case(&self, file: usize) -> bool {
        variants::is_among_cases(&self.profiles[file].path)
    }

    fn is_included(&self, file: usize) -> bool {
        self.included.contains(&self.profiles[file].path)
    }

    fn is_entry_point(&self, file: usize) -> bool {
        !self.profiles[file].includes.is_empty() && !self.is_included(file)
    }

    fn evidence(&self, a: usize, b: usize) -> Option<Evidence> {
        let (one, other) = (self.profiles[a], self.profiles[b]);
        if a == b || one.includes.contains(&other.path) || other.includes.contains(&one.path) {
            return None;
        }
        // Modules have includes too. They show by reading what only the other one derives.
        let are_modules =
            || one.alone_opposes(other) && (one.derives_for(other) || other.derives_for(one));
        let entry_points = || self.is_entry_point(a) && self.is_entry_point(b) && !are_modules();
        let evidence = variants::evidence(one, other)
            .or_else(|| entry_points().then_some(Evidence::EntryPoints))
            .or_else(|| {
                let fail = self.apart.contains(&[one.path.clone(), other.path.clone()]);
                fail.then_some(Evidence::Unsatisfiable)
            })?;
        let loads =
            |main: &Profile<'_>, path: &RelPath| main.path == *path || main.includes.contains(path);
        let joined = (self.is_included(a) || self.is_included(b))
            && self.profiles.iter().any(|main| loads(main, &one.path) && loads(main, &other.path));
        (!joined).then_some(evidence)
    }

    /// The file and what it includes.
    fn closure(&self, file: usize) -> impl Iterator<Item = usize> {
        let index = |path| self.profiles.binary_search_by_key(&path, |profile| &profile.path).ok();
        self.profiles[file].includes.iter().filter_map(index).chain([file])
    }

    /// Whether the file gives what the members lack, or lacks what they give.
    fn is_tied(&self, file: usize, members: &BTreeSet<usize>) -> bool {
        let file = self.profiles[file];
        members.iter().map(|&member| self.profiles[member]).any(|member| {
            let is_data = file.is_data() || member.is_data();
            let is_beside = file.path.folder() == member.path.folder();
            let alone = (file.stands_alone() || member.stands_alone()) && !(is_data && is_beside);
            file.supplies(member) || member.supplies(file) || !alone && file.opposes(member)
        })
    }

    /// Adds to `seed` what fits with it, nearest first.
    fn grow(&self, seed: usize, covered: &[bool]) -> BTreeSet<usize> {
        let home = self.profiles[seed].path.folder();
        let own = &self.folders[&home];
        let related =
            self.folders.iter().filter(|(path, folder)| **path == home || own.goes_with(folder));
        let mut related: Vec<_> = related.collect();
        related.sort_by_cached_key(|(path, _)| distance(&home, path));

        let mut barred = BTreeSet::new();
        related.retain(|(path, folder)| {
            let is_free = !barred.contains(*path);
            barred.extend(folder.rivals.iter().filter(|_| is_free));
            is_free
        });

        let mut members: BTreeSet<usize> = self.closure(seed).collect();
        // A file may be tied only to one that comes after it.
        for (path, folder) in related.repeat(2) {
            let is_apart = |&member: &usize| {
                variants::are_separate_cases(path, &self.profiles[member].path.folder())
            };
            if *path != home && members.iter().any(is_apart) {
                continue;
            }
            let mut candidates = folder.files.clone();
            candidates.sort_by_key(|&file| covered[file]);
            for file in candidates {
                // One of several samples would be taken for the only data there is. An included
                // file comes with its includer.
                let is_optional = self.profiles[file].is_sample && !self.rivals[file].is_empty();
                let is_brought = self.is_included(file) && !self.profiles[seed].includes.is_empty();
                let fits = |file: usize| self.fits(file, &members);
                let is_wanted = !folder.holds_cases || self.is_tied(file, &members);
                if is_wanted && !is_optional && !is_brought && self.closure(file).all(fits) {
                    members.extend(self.closure(file));
                }
            }
        }
        members
    }
}
