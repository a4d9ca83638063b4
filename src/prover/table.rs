//! Rows of values, found by the whole row, by one column, or by part of a compound value.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::program::logic::Term;

#[derive(Clone, Debug)]
pub(crate) struct Table<Note> {
    pub rows: Vec<(Box<[Term]>, Note)>,
    /// By the hash of a whole row, and by each of its [`clues`].
    index: FxHashMap<u64, SmallVec<[u32; 2]>>,
}

impl<Note> Default for Table<Note> {
    fn default() -> Self {
        Self { rows: Vec::new(), index: FxHashMap::default() }
    }
}

/// Hashes of what a row that fits the pattern must have: a value in a column, or the name of a
/// function there, alone and with a value for an argument. A fluent is found by those.
fn clues(pattern: &[Term], note: &mut impl FnMut(u64)) {
    for (column, term) in pattern.iter().enumerate() {
        if pattern.len() > 1 && term.is_value() {
            note(FxBuildHasher.hash_one((column, term)));
        }
        if let Term::Function(_, name, arguments) = term
            && !arguments.is_empty()
        {
            let function = FxBuildHasher.hash_one((name, arguments.len(), column));
            note(function);
            let known = arguments.iter().enumerate().filter(|(_, own)| own.is_value());
            known.for_each(|argument| note(FxBuildHasher.hash_one((function, argument))));
        }
    }
}

impl<Note> Table<Note> {
    pub fn push(&mut self, row: Box<[Term]>, note: Note) {
        let mut list = |hash| self.index.entry(hash).or_default().push(self.rows.len() as u32);
        clues(&row, &mut list);
        list(FxBuildHasher.hash_one(&*row));
        self.rows.push((row, note));
    }

    fn listed(&self, hash: u64) -> &[u32] {
        self.index.get(&hash).map_or(&[], |rows| rows)
    }

    pub fn find<'t>(&'t self, row: &[Term]) -> impl Iterator<Item = &'t Note> {
        let rows =
            self.listed(FxBuildHasher.hash_one(row)).iter().map(|&at| &self.rows[at as usize]);
        rows.filter(move |(own, _)| **own == *row).map(|(_, note)| note)
    }

    /// The rows from number `from` on, or at least those that agree with the pattern's values.
    pub fn candidates<'t>(
        &'t self,
        pattern: &[Term],
        from: usize,
    ) -> impl Iterator<Item = &'t (Box<[Term]>, Note)> + use<'t, Note> {
        let mut listed: Option<&[u32]> = None;
        if self.rows.is_empty() {
            // Most predicates have facts or derived rows, and not both.
        } else if pattern.iter().all(Term::is_value) {
            listed = Some(self.listed(FxBuildHasher.hash_one(pattern)));
        } else {
            clues(pattern, &mut |hash| {
                listed =
                    listed.into_iter().chain([self.listed(hash)]).min_by_key(|rows| rows.len());
            });
        }
        let all = self.rows.get(from..).filter(|_| listed.is_none()).unwrap_or_default();
        let listed = listed.unwrap_or_default();
        listed[listed.partition_point(|&at| (at as usize) < from)..]
            .iter()
            .map(|&at| &self.rows[at as usize])
            .chain(all)
    }
}
