//! Rows of values, found by the whole row or by one column.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::program::logic::Term;

#[derive(Clone, Debug)]
pub(crate) struct Table<Note> {
    pub rows: Vec<(Box<[Term]>, Note)>,
    /// By the hash of a whole row, or of a column with its value.
    index: FxHashMap<u64, SmallVec<[u32; 2]>>,
}

impl<Note> Default for Table<Note> {
    fn default() -> Self {
        Self { rows: Vec::new(), index: FxHashMap::default() }
    }
}

impl<Note> Table<Note> {
    pub fn push(&mut self, row: Box<[Term]>, note: Note) {
        let columns = row
            .iter()
            .enumerate()
            .filter(|_| row.len() > 1)
            .map(|column| FxBuildHasher.hash_one(column));
        for hash in columns.chain([FxBuildHasher.hash_one(&*row)]) {
            self.index.entry(hash).or_default().push(self.rows.len() as u32);
        }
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
        let listed = if pattern.iter().all(Term::is_value) {
            Some(self.listed(FxBuildHasher.hash_one(pattern)))
        } else {
            let known = pattern.iter().enumerate().filter(|(_, term)| term.is_value());
            known
                .map(|column| self.listed(FxBuildHasher.hash_one(column)))
                .min_by_key(|rows| rows.len())
        };
        let all = self.rows.get(from..).filter(|_| listed.is_none()).unwrap_or_default();
        let listed = listed.unwrap_or_default();
        listed[listed.partition_point(|&at| (at as usize) < from)..]
            .iter()
            .map(|&at| &self.rows[at as usize])
            .chain(all)
    }
}
