//! The statements that differ between two loads, paired where one takes the place of another.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::load::{Kind, Load, Statement};
use super::print;
use crate::analysis::conflict::Form;
use crate::analysis::limits::MAX_PAIRINGS;
use crate::program::Source;

/// At least one side is there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edit<'a> {
    pub old: Option<Statement<'a>>,
    pub new: Option<Statement<'a>>,
    /// The new version of the old statement's file, unless that is gone.
    pub home: Option<&'a Source>,
}

impl<'a> Edit<'a> {
    pub fn sides(&self) -> impl Iterator<Item = Statement<'a>> + use<'a> {
        self.old.into_iter().chain(self.new)
    }
}

/// Layout, comments, the names of variables, and the order of literals, of statements and of
/// files make no edit. In the order of the new version, and then what is only removed.
pub(super) fn between<'a>(old: &Load<'a>, new: &Load<'a>) -> Vec<Edit<'a>> {
    let sides = [(old, new), (new, old)].map(|(own, other)| {
        let content = |source: &Source| (Arc::as_ptr(&source.file), source.inherited.clone());
        let shared: FxHashSet<_> = other.sources().map(content).collect();
        own.statements_of(|source| !shared.contains(&content(source)))
    });
    let [removed, added] = without_shared(without_shared(sides, Statement::text), form);
    let mut homes = FxHashMap::default();
    let mut housed = |statement: Statement<'a>| {
        let found = |(source, _): (&'a Source, _)| {
            *homes.entry(&source.path).or_insert_with(|| home(source, old, new))
        };
        Edit { old: Some(statement), new: None, home: statement.place().and_then(found) }
    };
    paired(removed.into_iter().map(&mut housed).collect(), added)
}

/// The file at the same path, or else the new one that it was most likely renamed to.
fn home<'a>(source: &Source, old: &Load<'a>, new: &Load<'a>) -> Option<&'a Source> {
    if let Some(same) = new.sources().find(|own| own.local == source.local) {
        return Some(same);
    }
    let only_in = |own: &Load<'a>, other: &Load<'a>| {
        let paths: FxHashSet<_> = other.sources().map(|source| &source.local).collect();
        own.sources().filter(|source| !paths.contains(&source.local)).collect::<Vec<_>>()
    };
    let came = only_in(new, old);
    if let ([only], 1) = (&*came, only_in(old, new).len()) {
        return Some(*only);
    }
    let had: FxHashSet<&str> = source.file.rule_texts().collect();
    let shared = came
        .into_iter()
        .map(|own| (own.file.rule_texts().filter(|text| had.contains(text)).count(), own));
    shared.filter(|(count, _)| *count > 0).max_by_key(|(count, _)| *count).map(|(_, own)| own)
}

fn without_shared<'a, K: std::hash::Hash + Eq>(
    sides: [Vec<Statement<'a>>; 2],
    identity: impl Fn(&Statement<'a>) -> K,
) -> [Vec<Statement<'a>>; 2] {
    if sides.iter().any(Vec::is_empty) {
        return sides;
    }
    let identities = sides.each_ref().map(|side| side.iter().map(&identity).collect::<Vec<K>>());
    [0, 1].map(|side| {
        let other: FxHashSet<&K> = identities[1 - side].iter().collect();
        let own = sides[side].iter().zip(&identities[side]);
        own.filter(|(_, identity)| !other.contains(identity)).map(|(own, _)| *own).collect()
    })
}

pub(super) fn form(statement: &Statement<'_>) -> String {
    match statement.tree() {
        Some(rule) => Form::with_parameters(&rule, &[]).text,
        None => print::statement(statement, &[]).unwrap_or_else(|| statement.text().to_owned()),
    }
}

/// Pairs the most alike first.
fn paired<'a>(removed: Vec<Edit<'a>>, added: Vec<Statement<'a>>) -> Vec<Edit<'a>> {
    let mut candidates = Vec::new();
    if removed.len().saturating_mul(added.len()) <= MAX_PAIRINGS {
        for (before, old) in removed.iter().enumerate() {
            let scored = added
                .iter()
                .enumerate()
                .filter_map(|(after, new)| Some((likeness(old, new)?, before, after)));
            candidates.extend(scored);
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut removed: Vec<Option<Edit<'a>>> = removed.into_iter().map(Some).collect();
    let mut replaced = FxHashMap::default();
    for (_, before, after) in candidates {
        if !replaced.contains_key(&after) {
            replaced.extend(removed[before].take().map(|old| (after, old)));
        }
    }
    let edited = added
        .into_iter()
        .enumerate()
        .map(|(at, new)| Edit { new: Some(new), ..replaced.get(&at).copied().unwrap_or_default() });
    edited.chain(removed.into_iter().flatten()).collect()
}

/// `None` unless a reader would take the one for an edit of the other: both define one constant,
/// or they stand in one file and have the same head or mostly the same text.
fn likeness(removal: &Edit<'_>, new: &Statement<'_>) -> Option<f64> {
    let old = removal.old.as_ref()?;
    if let (Kind::Const(one, _), Kind::Const(other, _)) = (old.kind, new.kind) {
        return (one == other && old.place().is_some() == new.place().is_some())
            .then_some(f64::MAX);
    }
    let line = |statement: &Statement<'_>| {
        statement.place().map(|(source, span)| source.file.text.position(span.start))
    };
    let text = strsim::sorensen_dice(old.text(), new.text());
    let same_head = old.heads().next().is_some() && old.heads().eq(new.heads());
    let same_place = line(old) == line(new) && old.kind == new.kind;
    let hints = f64::from(u8::from(same_head) + u8::from(same_place));
    (removal.home?.path == new.place()?.0.path && (hints > 0.0 || text > 0.5))
        .then_some(text + hints / 10.0)
}
