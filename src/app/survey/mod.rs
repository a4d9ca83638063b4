//! Guesses how a repository's files are meant to be used. No verdict rests on a guess: they go
//! into a configuration that a person reads, and into notes.

mod constants;
mod draft;
mod grouping;
mod instances;
mod limits;
mod notes;
mod plan;
mod profile;
mod trial;
mod variants;
mod wording;

use std::collections::{BTreeMap, BTreeSet};

use constants::Guess;
pub(crate) use constants::may_give_constants;
pub(crate) use notes::notes;
use profile::Profile;
use trial::{Outcome, Trials};
use variants::Evidence;

use crate::program::{Member, RelPath, Role, Version};
use crate::prover::Solver;
use crate::syntax::{self, Dialect};

pub(crate) struct Survey {
    /// The files that are written for clingo 5, and free of errors.
    files: Vec<RelPath>,
    /// Those among them that hold no rule and no fact.
    empty: BTreeSet<RelPath>,
    foreign: Vec<(RelPath, Dialect)>,
    /// Files for clingo 5 that it refuses, each with the line of its first error.
    broken: Vec<(RelPath, u32)>,
    layout: Layout,
    /// Files that would contradict each other, and that the programs keep apart on thin evidence.
    parted: Vec<[RelPath; 2]>,
    /// Predicates that a rule derives and a sample gives, each with such a sample.
    inputs: BTreeMap<String, RelPath>,
    /// Literals, each with a sentence to start from.
    wording: Vec<(String, String)>,
}

enum Layout {
    /// All files are one program. A table vouches for that only where they `need` each other.
    Whole {
        program: Box<Program>,
        need: bool,
    },
    Programs(Vec<Program>),
}

#[derive(Default)]
struct Program {
    /// The file that it was built around.
    seed: RelPath,
    /// How many programs before it have the same seed.
    namesakes: usize,
    files: BTreeSet<RelPath>,
    /// One of its files, a file that was kept out because of it, and why.
    apart: Option<(RelPath, RelPath, Evidence)>,
    instances: Vec<Instance>,
    /// Values for the constants that have none.
    constants: Vec<Guess>,
    /// Of the program as it stands, where it has no instances.
    outcome: Outcome,
    /// Whether it has all that it reads.
    is_closed: bool,
}

struct Instance {
    /// They are loaded together.
    files: Vec<RelPath>,
    outcome: Outcome,
}

impl Program {
    fn name(&self) -> String {
        let number = (self.namesakes > 0).then(|| format!(" ({})", self.namesakes + 1));
        format!("{}{}", self.seed, number.unwrap_or_default())
    }

    fn data(&self) -> impl Iterator<Item = &RelPath> {
        self.instances.iter().flat_map(|instance| &instance.files)
    }

    /// Whether it is meant to be run as it stands.
    fn is_complete(&self) -> bool {
        self.instances.is_empty() && self.is_closed && self.outcome == Outcome::Answered
    }
}

impl Survey {
    /// `notes` are the texts that may say how clingo is run: READMEs, scripts, makefiles.
    pub fn of(version: &Version, notes: &[(RelPath, String)], solver: &dyn Solver) -> Self {
        let (mut foreign, mut broken, mut profiles) = (Vec::new(), Vec::new(), Vec::new());
        let in_scope = |(_, member): &(usize, &Member)| member.role != Role::Included;
        for (index, Member { path, file, .. }) in
            version.members.iter().enumerate().filter(in_scope)
        {
            let dialect = || syntax::dialect(file.text.as_str());
            match file.errors.first().map(|error| (error, dialect())) {
                // A pointer stands for rules that are only not fetched yet.
                None | Some((_, Some(Dialect::LfsPointer))) => {
                    profiles.push(Profile::of(version, index))
                }
                Some((_, Some(dialect))) => foreign.push((path.clone(), dialect)),
                Some((error, None)) => {
                    broken.push((path.clone(), file.text.position(error.at.start).line))
                }
            }
        }
        let (layout, parted) = plan::layout(&profiles, &Trials::new(version, notes, solver));
        let empty =
            profiles.iter().filter(|file| file.own.statements == 0 && file.includes.is_empty());
        Self {
            files: profiles.iter().map(|profile| profile.path.clone()).collect(),
            empty: empty.map(|profile| profile.path.clone()).collect(),
            foreign,
            broken,
            layout,
            parted,
            inputs: inputs(&profiles),
            wording: wording::drafts(version, &profiles),
        }
    }

    fn programs(&self) -> &[Program] {
        match &self.layout {
            Layout::Whole { program, .. } => std::slice::from_ref(program),
            Layout::Programs(programs) => programs,
        }
    }

    /// The files that are in no program and no instance.
    fn unlisted(&self) -> Vec<&RelPath> {
        let listed = self.programs().iter().flat_map(|own| own.files.iter().chain(own.data()));
        let listed: BTreeSet<&RelPath> = listed.chain(&self.empty).collect();
        self.files.iter().filter(|file| !listed.contains(file)).collect()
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
