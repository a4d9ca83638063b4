//! Guesses how a repository's files are meant to be used. No verdict rests on a guess: they go
//! into a configuration that a person reads, and into notes.

mod grouping;
mod notes;
mod profile;
mod variants;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use notes::notes;
use profile::Profile;
pub(crate) use variants::Evidence;

use crate::program::{Member, RelPath, Role, Version};
use crate::syntax::{self, Dialect};

pub(crate) struct Survey {
    /// The rule files that are written for clingo 5.
    pub files: Vec<RelPath>,
    pub foreign: Vec<(RelPath, Dialect)>,
    /// Examples and templates that clingo refuses, for variables that nothing binds.
    pub unfinished: Vec<RelPath>,
    /// Files for clingo 5 that have a syntax error.
    pub broken: Vec<RelPath>,
    /// Empty where nothing speaks against a single program.
    pub programs: Vec<Program>,
    /// Files that would contradict each other, and that the programs keep apart on thin evidence.
    pub parted: Vec<[RelPath; 2]>,
    /// Predicates that a rule derives and a sample gives, each with such a sample.
    pub inputs: BTreeMap<String, RelPath>,
}

pub(crate) struct Program {
    /// The file that it was built around.
    pub seed: RelPath,
    /// For a second program around the same data, the seed of the rules that it adds that to.
    pub host: Option<RelPath>,
    /// How many programs before it have the same seed and host.
    pub namesakes: usize,
    pub files: BTreeSet<RelPath>,
    /// One of its files, a file that was kept out because of it, and why.
    pub apart: Option<(RelPath, RelPath, Evidence)>,
}

impl Program {
    pub fn name(&self) -> String {
        let host = self.host.as_ref().map(|host| format!(" with {host}"));
        let number = (self.namesakes > 0).then(|| format!(" ({})", self.namesakes + 1));
        format!("{}{}{}", self.seed, host.unwrap_or_default(), number.unwrap_or_default())
    }
}

impl Survey {
    /// The files that are in no program, where there are programs.
    pub fn unlisted(&self) -> Vec<&RelPath> {
        let listed: BTreeSet<_> = self.programs.iter().flat_map(|program| &program.files).collect();
        self.files.iter().filter(|file| !listed.is_empty() && !listed.contains(file)).collect()
    }

    pub fn of(version: &Version) -> Self {
        let (mut foreign, mut broken, mut profiles) = (Vec::new(), Vec::new(), Vec::new());
        let mut unfinished = Vec::new();
        let in_scope = |(_, member): &(usize, &Member)| member.role != Role::Included;
        for (index, member) in version.members.iter().enumerate().filter(in_scope) {
            if !member.file.errors.is_empty() {
                match syntax::dialect(member.file.text.as_str()) {
                    // A pointer stands for rules that are only not fetched yet.
                    None | Some(Dialect::LfsPointer) => broken.push(member.path.clone()),
                    Some(dialect) => {
                        foreign.push((member.path.clone(), dialect));
                        continue;
                    }
                }
            }
            let profile = Profile::of(version, index);
            let is_whole = member.file.errors.is_empty();
            if is_whole && profile.is_unsafe && variants::is_among_cases(&profile.path) {
                unfinished.push(profile.path);
            } else {
                profiles.push(profile);
            }
        }
        let (programs, parted) = grouping::programs(&profiles);
        Self {
            files: profiles.iter().map(|profile| profile.path.clone()).collect(),
            foreign,
            unfinished,
            broken,
            programs,
            parted,
            inputs: inputs(&profiles),
        }
    }
}

/// Only where the sample is data for rules nearby, lest unrelated examples meet by a name.
fn inputs(profiles: &[Profile<'_>]) -> BTreeMap<String, RelPath> {
    let mut derivers: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for profile in profiles {
        for predicate in &profile.derives {
            derivers.entry(predicate).or_default().push(profile);
        }
    }
    let mut inputs = BTreeMap::new();
    for sample in profiles.iter().filter(|profile| profile.is_sample && !profile.has_main) {
        let is_fed = |rules: &&Profile<'_>| {
            let steps = if variants::is_among_cases(&sample.path) { 1 } else { 2 };
            grouping::distance(&rules.path.folder(), &sample.path.folder()) <= steps
                && sample.supplies(rules)
                && !(rules.has_main && variants::is_among_cases(&rules.path))
        };
        for predicate in &sample.defines {
            if derivers.get(predicate).is_some_and(|files| files.iter().any(is_fed)) {
                inputs
                    .entry(predicate.signature().to_string())
                    .or_insert_with(|| sample.path.clone());
            }
        }
    }
    inputs
}
