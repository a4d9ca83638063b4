//! A Bloom filter over unsigned predicates, whose keys are hashes already.

use crate::program::logic::Key;

#[derive(Debug)]
pub(super) struct Filter(Vec<u64>);

impl Filter {
    /// Sized for about so many different predicates.
    pub fn new(size: usize, keys: impl Iterator<Item = Key>) -> Self {
        let mut filter = Self(vec![0; (size / 2).max(64).next_power_of_two()]);
        keys.for_each(|key| {
            let (word, bits) = filter.slot(key);
            filter.0[word] |= bits;
        });
        filter
    }

    fn slot(&self, key: Key) -> (usize, u64) {
        let bit = |shift: u32| 1 << (key.bits() >> shift & 63);
        ((key.bits() >> 21) as usize & (self.0.len() - 1), bit(3) | bit(9) | bit(15))
    }

    /// False only for a predicate that was not put in.
    pub fn may_hold(&self, key: Key) -> bool {
        let (word, bits) = self.slot(key);
        self.0[word] & bits == bits
    }
}
