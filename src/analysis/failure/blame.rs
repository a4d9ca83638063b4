//! The causes of a failure: a least set of the change's edits whose undoing mends it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::edits::{self, Edit};
use super::load::{Kind, Load, Origin, Statement};
use super::run::{Fault, Gap, Outcome, Runner};
use super::shrink::shrink;
use super::split::Split;
use crate::analysis::report::{Cause, Change};
use crate::program::Version;
use crate::program::config::Binding;
use crate::syntax::text::Position;

#[derive(Default)]
pub(crate) struct Blame<'a> {
    pub edits: Vec<Edit<'a>>,
    /// False where time ran out: undoing them all mends it, but fewer may do.
    pub is_minimal: bool,
}

/// What is known of the old load.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Before {
    Passed,
    NotRun,
}

impl Runner<'_> {
    /// `new` has the fault. There are no edits to blame if undoing them all does not mend it.
    pub fn blame<'a>(
        &self,
        old: &Load<'a>,
        new: &Load<'a>,
        fault: &Fault,
        before: Before,
    ) -> Blame<'a> {
        let (all, clock) = (edits::between(old, new), self.clock());
        let (statements, asked) = (new.statements(), Vec::from_iter(fault.expectation()));
        let mends = |undone: &[Edit<'a>]| {
            if undone.is_empty() {
                return Some(false);
            }
            let gone: FxHashSet<_> =
                undone.iter().filter_map(|edit| Some(edit.new?.address())).collect();
            let kept = statements.iter().filter(|own| !gone.contains(&own.address())).copied();
            let mixed = kept.chain(undone.iter().filter_map(|edit| edit.old)).collect();
            let has = match self.run_as(new, mixed, &asked, &clock) {
                // The part that had no answer set has one again.
                Outcome::Unknown(Gap::Opaque(_)) => Some(*fault != Fault::Unsatisfiable),
                outcome => outcome.has(fault),
            };
            (has.is_some() || !clock.left().is_zero()).then_some(has == Some(false))
        };
        // Most of a change lies where no restriction looks, and one run shows that.
        let split = Split::new(statements.clone());
        let wanted: Vec<_> =
            asked.iter().filter_map(|own| Some(own.atom()?.key().unsigned())).collect();
        let mut keys = split.keys(&split.needed(split.restrictions(&split.all()), &wanted));
        keys.extend(wanted);
        let bears = |own: Statement<'_>| {
            own.heads().next().is_none() || own.heads().any(|key| keys.contains(&key.unsigned()))
        };
        let mut edits: Vec<Edit<'a>> =
            all.iter().copied().filter(|edit| edit.sides().any(bears)).collect();
        if edits.len() == all.len() || mends(&edits) != Some(true) {
            if before == Before::NotRun && mends(&all) != Some(true) {
                return Blame { edits: Vec::new(), is_minimal: true };
            }
            edits = all;
        }
        // Where either would do, a rule is more to blame than the data that it meets.
        edits.sort_by_key(|edit| edit.sides().all(|own| own.is(crate::program::Kind::Fact)));
        let (edits, is_minimal) = shrink(edits, mends);
        Blame { edits, is_minimal }
    }
}

impl Blame<'_> {
    /// As a report lists them, given the old and the new version.
    pub fn causes(&self, versions: [&Version; 2]) -> Vec<Cause> {
        let cause = |own: Statement<'_>, change, version: &Version| {
            let (file, position, text) = match own.origin {
                Origin::File(source, span) => (
                    source.path.clone(),
                    source.file.text.position(span.start),
                    own.text().to_owned(),
                ),
                Origin::Setting(binding) => {
                    let text = format!(
                        "constants = {{ {} = {} }}",
                        binding.name,
                        binding.value.named(&[])
                    );
                    (version.config.path.clone()?, position_of(binding, version)?, text)
                }
            };
            Some(Cause { change, file, position, text })
        };
        let both = |edit: &Edit<'_>| {
            let removed = edit.old.and_then(|old| cause(old, Change::Removed, versions[0]));
            removed
                .into_iter()
                .chain(edit.new.and_then(|new| cause(new, Change::Added, versions[1])))
        };
        self.edits.iter().flat_map(both).collect()
    }

    /// Whether each edit is one of a rule file's text, and not of the configuration or an include.
    pub(super) fn is_textual(&self, [old, new]: [&Version; 2]) -> bool {
        let is_edited = |own: Option<Statement<'_>>, other: &Version| {
            own.is_none_or(|own| {
                own.kind != Kind::Script
                    && own.place().is_some_and(|(source, _)| {
                        other
                            .member(&other.config.folder.join(source.local.as_path()))
                            .is_none_or(|other| !Arc::ptr_eq(&other.file, &source.file))
                    })
            })
        };
        self.edits.iter().all(|edit| is_edited(edit.old, new) && is_edited(edit.new, old))
    }
}

fn position_of(binding: &Binding, version: &Version) -> Option<Position> {
    let config = &version.config;
    let tables =
        config.programs.iter().map(|table| &table.declarations).chain([&config.declarations]);
    let shared = tables.flat_map(|table| &table.constants);
    let mut all = config.instances().flat_map(|entry| &entry.constants).chain(shared);
    all.find(|own| own.value == *binding).map(|own| own.position)
}
