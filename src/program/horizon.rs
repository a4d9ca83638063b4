//! Versions in which the files that a change cannot reach stay *dormant*: only their digests are
//! at hand.
//!
//! What is woken is a forecast, and no result relies on it. A question whose answer could lie in a
//! dormant file sets off the [`Alarm`], and the caller then reviews the whole versions instead.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::digest::{Digest, Part};
use super::filter::Filter;
use super::limits::MAX_WAKING_ROUNDS;
use super::logic::Key;
use super::{File, Kind, Program, RelPath, Usage, Use, Version};
use crate::syntax::text::Text;

type Keys = FxHashSet<Key>;

/// Reads dormant files, unless that fails.
type Wake<'w> = dyn FnMut(&[&Arc<File>]) -> Option<Vec<Arc<File>>> + 'w;

/// Its clones share it. Once it is set off, it stays so.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alarm(Arc<AtomicBool>);

impl Alarm {
    #[track_caller]
    pub fn set_off(&self) {
        if !self.0.swap(true, Ordering::Relaxed) {
            tracing::debug!(at = %std::panic::Location::caller(), "this needs every file");
        }
    }

    pub fn is_set_off(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Stands for the content of a file that was not read.
#[derive(Debug)]
pub(crate) struct Dormant {
    pub digest: Digest,
    pub alarm: Alarm,
}

/// The unsigned predicates of which the woken files do not tell everything.
#[derive(Debug, Default)]
pub(crate) struct Horizon {
    /// Defined, with rules that may be dormant or may depend on dormant ones.
    beyond: Keys,
    /// Given by facts that are at hand, but read by rules that may not be.
    tables: Keys,
    /// Read by dormant constraints.
    constrained: Keys,
    alarm: Alarm,
}

/// The predicates whose rules, and whose readers, are wanted.
#[derive(Default)]
struct Demand {
    defined: Keys,
    read: Keys,
}

impl Demand {
    fn add(&mut self, kind: Kind, uses: &[Use]) {
        self.defined.extend(uses.iter().map(|used| used.key().unsigned()));
        let heads = uses.iter().filter(|used| used.usage() == Usage::Head && kind != Kind::Fact);
        self.read.extend(heads.map(|used| used.key().unsigned()));
    }

    fn filter(&self) -> Filter {
        let keys = self.defined.iter().chain(&self.read).copied();
        Filter::new(self.defined.len() + self.read.len(), keys)
    }

    fn concerns(&self, digest: &Digest) -> bool {
        let bears =
            |&key: &Key| digest.plays(Part::Defines, key) || digest.plays(Part::Constrains, key);
        self.defined.iter().any(bears)
            || self.read.iter().any(|&key| digest.plays(Part::Reads, key))
    }

    fn takes(&self, kind: Kind, uses: &[Use]) -> bool {
        uses.iter().any(|used| {
            let key = used.key().unsigned();
            (used.usage() == Usage::Head || kind == Kind::Constraint) && self.defined.contains(&key)
                || used.usage() != Usage::Head && self.read.contains(&key)
        })
    }
}

/// Wakes the files that the change can reach, in the new version and its parents. `None`
/// where the whole versions are needed.
pub(crate) fn wake_reachable(
    versions: &mut [&mut Version],
    alarm: &Alarm,
    wake: &mut Wake<'_>,
) -> Option<()> {
    let kept: FxHashSet<RelPath> = may_stay_dormant(versions).cloned().collect();
    wake_where(versions, wake, |path, _| !kept.contains(path))?;
    let is_local = |file: &File| {
        file.scripts.is_empty() && file.marks.expected.is_empty() && !file.text.has_legacy_bytes()
    };
    files(versions).into_iter().all(is_local).then_some(())?;

    let (mut all, mut fresh) = (Demand::default(), first_demand(versions));
    for _ in 0..MAX_WAKING_ROUNDS {
        fresh.defined.retain(|&key| all.defined.insert(key));
        fresh.read.retain(|&key| all.read.insert(key));
        let filter = fresh.filter();
        wake_where(versions, wake, |_, digest| fresh.concerns(digest))?;
        let files = files(versions);
        if files.iter().all(|file| file.dormant.is_none()) {
            return Some(());
        }
        let mut next = Demand::default();
        for (kind, uses) in files.iter().flat_map(|file| file.outline.rules()) {
            if uses.iter().any(|used| filter.may_hold(used.key())) && fresh.takes(kind, uses) {
                next.add(kind, uses);
            }
        }
        if next.defined.is_subset(&all.defined) && next.read.is_subset(&all.read) {
            let horizon = Arc::new(Horizon::of(&files, &all, alarm));
            versions.iter_mut().for_each(|version| version.horizon = Some(Arc::clone(&horizon)));
            return Some(());
        }
        fresh = next;
    }
    None
}

/// Those of all versions, each once.
fn files<'v>(versions: &'v [&mut Version]) -> Vec<&'v File> {
    let mut seen = FxHashSet::default();
    let all = versions.iter().flat_map(|version| &version.members).map(|member| &member.file);
    all.filter(|file| seen.insert(Arc::as_ptr(file))).map(|file| &**file).collect()
}

/// The files that all versions share, and that none of them includes or takes for an instance.
fn may_stay_dormant<'v>(versions: &'v [&mut Version]) -> impl Iterator<Item = &'v RelPath> {
    let included = |version: &'v &mut Version| {
        let targets = version.members.iter().flat_map(|member| member.includes.iter().flatten());
        targets.map(|&target| &version.members[target].path)
    };
    let included: FxHashSet<&RelPath> = versions.iter().flat_map(included).collect();
    let first = versions.iter().take(1).flat_map(|version| &version.members);
    let shared = first.filter(move |own| {
        let has_it = |version: &&mut Version| {
            let is_data = |path| version.config.instances().any(|entry| entry.files.matches(path));
            version.member(&own.path).is_some_and(|other| Arc::ptr_eq(&other.file, &own.file))
                && !version.names(&own.path).any(is_data)
        };
        versions.iter().all(has_it) && !included.contains(&own.path)
    });
    shared.map(|member| &member.path)
}

fn wake_where(
    versions: &mut [&mut Version],
    wake: &mut Wake<'_>,
    is_due: impl Fn(&RelPath, &Digest) -> bool,
) -> Option<()> {
    let (mut due, mut seen) = (Vec::new(), FxHashSet::default());
    for member in versions.iter().flat_map(|version| &version.members) {
        if let Some(Dormant { digest, .. }) = &member.file.dormant
            && seen.insert((&member.path, Arc::as_ptr(&member.file)))
            && is_due(&member.path, digest)
        {
            due.push(&member.file);
        }
    }
    let woken = due.iter().map(|file| Arc::as_ptr(file)).zip(wake(&due)?);
    let woken: rustc_hash::FxHashMap<_, _> = woken.collect();
    for member in versions.iter_mut().flat_map(|version| &mut version.members) {
        if let Some(file) = woken.get(&Arc::as_ptr(&member.file)) {
            member.file = Arc::clone(file);
        }
    }
    Some(())
}

/// For the edited rules, and for those that any question may turn on.
fn first_demand(versions: &[&mut Version]) -> Demand {
    let mut demand = Demand::default();
    for (own, other) in
        versions.iter().flat_map(|own| versions.iter().map(move |other| (own, other)))
    {
        for member in &own.members {
            let (file, theirs) = (&member.file, other.member(&member.path).map(|it| &it.file));
            if !theirs.is_some_and(|theirs| Arc::ptr_eq(theirs, file)) {
                let kept: FxHashSet<&str> = theirs.iter().flat_map(|it| it.rule_texts()).collect();
                let rules = file.rule_texts().zip(file.outline.rules());
                // An edited fact bears on all its readers too.
                rules
                    .filter(|(text, _)| !kept.contains(text))
                    .for_each(|(_, (_, uses))| demand.add(Kind::Normal, uses));
            }
        }
        let tables = own.config.programs.iter().map(|table| &table.declarations);
        for line in tables.chain([&own.config.declarations]).flat_map(|table| &table.assume) {
            let file = File::parse(Text::decode(line.value.clone().into_bytes()));
            demand.add(Kind::Constraint, file.outline.all_uses());
        }
    }
    for uses in files(versions).into_iter().flat_map(File::ever_present) {
        demand.add(Kind::Constraint, uses);
    }
    demand
}

impl Horizon {
    fn of(files: &[&File], met: &Demand, alarm: &Alarm) -> Self {
        let mut horizon = Self { alarm: alarm.clone(), ..Self::default() };
        for file in files {
            let heads = file.outline.all_uses().iter().filter(|used| used.usage() == Usage::Head);
            for key in heads.map(|used| used.key().unsigned()).filter(|key| !met.read.contains(key))
            {
                let is_met = met.defined.contains(&key);
                if is_met { &mut horizon.tables } else { &mut horizon.beyond }.insert(key);
            }
            if let Some(Dormant { digest, .. }) = &file.dormant {
                horizon.beyond.extend(digest.predicates(Part::Defines));
                horizon.constrained.extend(digest.predicates(Part::Constrains));
            }
        }
        horizon
    }
}

impl Program {
    /// Whether the predicate has rules, in some program, of which not all is known. No change
    /// reaches such a one.
    pub fn is_beyond_horizon(&self, key: Key) -> bool {
        self.context.horizon.as_ref().is_some_and(|own| own.beyond.contains(&key.unsigned()))
    }

    /// Says that a result needs all the rules in which the predicate plays this part.
    #[track_caller]
    pub(super) fn require(&self, part: Part, key: Key) {
        let (Some(horizon), key) = (&self.context.horizon, key.unsigned()) else { return };
        let is_partial = match part {
            Part::Defines => horizon.beyond.contains(&key),
            Part::Reads => horizon.beyond.contains(&key) || horizon.tables.contains(&key),
            Part::Constrains => horizon.constrained.contains(&key),
        };
        if is_partial {
            horizon.alarm.set_off();
        }
    }

    /// Says that a result needs all the program's files.
    #[track_caller]
    pub fn require_whole(&self) {
        if let Some(Dormant { alarm, .. }) = self.dormant().next() {
            alarm.set_off();
        }
    }

    pub(super) fn dormant(&self) -> impl Iterator<Item = &Dormant> {
        let sources = if self.context.horizon.is_some() { &self.sources[..] } else { &[] };
        sources.iter().filter_map(|source| source.file.dormant.as_ref())
    }

    /// The number of its rules, with the dormant ones.
    pub fn size(&self) -> usize {
        self.rules_at_hand().len() + self.dormant().map(|own| own.digest.rules).sum::<usize>()
    }
}
