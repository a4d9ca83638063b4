//! What holds for a program as a whole: its constants, its declared inputs, its gaps.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::constants;
use super::grouping::Company;
use super::horizon::Horizon;
use super::{Feature, Instance, Memo, ProgramName, RelPath, Source, Usage, Version};
use crate::program::config::{Binding, Declarations, Located, Signature};
use crate::program::logic::{Atom, Constants, Key, Name, Term};

#[derive(Debug)]
pub(crate) struct Context {
    pub name: ProgramName,
    pub constants: Constants,
    /// The value that clingo would take for each constant that a proof leaves open. There is
    /// none where an `@` call gives it, or where its definition is circular or too large.
    pub defaults: FxHashMap<Name, Term>,
    /// The head features that say nothing, since they name a constant or a parameter.
    pub open_answers: FxHashSet<u32>,
    pub declared: FxHashSet<Key>,
    pub closed: FxHashSet<Key>,
    /// The names that a statement with a syntax error may derive.
    pub unreadable: FxHashSet<Name>,
    /// Whether an included file is missing, which may derive anything.
    pub incomplete: bool,
    pub runs: Runs,
    /// The predicates that an instance has a fact or a rule for.
    pub given: FxHashSet<Key>,
    pub memo: Memo,
    pub(super) horizon: Option<Arc<Horizon>>,
    pub(super) samples: OnceLock<Arc<[Atom]>>,
    pub(super) company: Company,
}

/// What the configuration says about running the program.
#[derive(Debug)]
pub(crate) struct Runs {
    /// Where the version starts, which the id of a failure leaves out.
    pub folder: RelPath,
    /// What clingo would get as `-c`, where no instance has other values.
    pub bindings: Vec<Binding>,
    /// `None` where there is no `instances` key.
    pub instances: Option<Vec<Instance>>,
    /// Whether it says `instances = []`: the program is run as it stands.
    pub is_complete: bool,
}

impl Runs {
    pub fn declared(&self) -> &[Instance] {
        self.instances.as_deref().unwrap_or_default()
    }
}

impl Context {
    pub(super) fn new(
        name: ProgramName,
        sources: &[Source],
        declarations: &[&Declarations],
        runs: Runs,
        company: Company,
        version: &Version,
    ) -> Self {
        let files = || sources.iter().map(|source| &source.file);
        let key = |signature: &Located<Signature>| {
            Key::new(signature.value.sign, &signature.value.name, signature.value.arity as usize)
        };
        let (constants, defaults) = constants(sources, &runs);
        let data = runs.declared().iter().flat_map(|instance| &instance.sources);
        let uses = data.flat_map(|source| source.file.outline.all_uses());
        let given =
            uses.filter(|used| used.usage() == Usage::Head).map(|used| used.key()).collect();
        let parameters =
            sources.iter().flat_map(|source| &source.inherited).flat_map(|part| &part.parameters);
        let listed = declarations.iter().flat_map(|declarations| &declarations.inputs).map(key);
        Self {
            name,
            open_answers: constants
                .keys()
                .chain(parameters)
                .map(|name| Feature::answer_for(name))
                .collect(),
            constants,
            defaults,
            declared: files()
                .flat_map(|file| &file.declared)
                .map(|(key, _)| *key)
                .chain(listed)
                .collect(),
            closed: declarations
                .iter()
                .flat_map(|declarations| &declarations.closed)
                .map(key)
                .collect(),
            unreadable: files()
                .flat_map(|file| &file.errors)
                .flat_map(|error| &error.may_derive)
                .map(Name::from)
                .collect(),
            incomplete: sources.iter().any(|source| source.lacks_include),
            runs,
            given,
            memo: version.memo.clone(),
            horizon: version.horizon.clone(),
            samples: OnceLock::new(),
            company,
        }
    }

    /// Whether the same rules mean the same in both, but for the values of constants and for
    /// what instances give.
    pub fn means_the_same(&self, other: &Self) -> bool {
        (&self.name, &self.declared, &self.closed) == (&other.name, &other.declared, &other.closed)
            && (&self.unreadable, self.incomplete) == (&other.unreadable, other.incomplete)
            && self.runs.instances.is_some() == other.runs.instances.is_some()
    }
}
