//! Predicates, and the keys under which every table finds them.

use std::fmt;

use super::Name;
use crate::syntax::ast::Sign;

/// A hash of a predicate's name and arity, with its sign and layer in the lowest bits.
///
/// Hashing takes the place of a shared table of names, so that files are parsed on their own.
/// The three highest bits are zero, and free for a caller's use.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Key(u64);

/// Predicates that the analysis invents live beside the program's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Layer {
    Own,
    /// Holds for the parameters with which a `#program` part is grounded.
    Part,
    /// What the input says of a predicate that rules derive too.
    Given,
    /// The predicate in a second version of the program.
    Other,
}

#[derive(
    Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Predicate {
    pub name: Name,
    pub key: Key,
}

impl Key {
    pub const BITS: u32 = 61;

    pub fn new(sign: Sign, name: &str, arity: usize) -> Self {
        let hash = xxhash_rust::xxh3::xxh3_64_with_seed(name.as_bytes(), arity as u64);
        Self(((hash >> 6) << 3) | u64::from(sign == Sign::Negative))
    }

    pub fn from_bits(bits: u64) -> Self {
        Self(bits & ((1 << Self::BITS) - 1))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    pub fn sign(self) -> Sign {
        if self.0 & 1 == 0 { Sign::Positive } else { Sign::Negative }
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// One key for `p` and `-p`.
    pub fn unsigned(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn both_signs(self) -> [Self; 2] {
        [self.unsigned(), self.unsigned().opposite()]
    }

    pub fn layer(self) -> Layer {
        match (self.0 >> 1) & 3 {
            0 => Layer::Own,
            1 => Layer::Part,
            2 => Layer::Given,
            _ => Layer::Other,
        }
    }

    /// The predicate that an input fact of this one is written as.
    pub fn in_own_layer(self) -> Self {
        if self.layer() == Layer::Part { self } else { self.in_layer(Layer::Own) }
    }

    pub fn in_layer(self, layer: Layer) -> Self {
        Self((self.0 & !6) | ((layer as u64) << 1))
    }
}

impl Predicate {
    pub fn new(sign: Sign, name: &str, arity: usize) -> Self {
        Self { name: name.into(), key: Key::new(sign, name, arity) }
    }

    pub fn with_key(&self, key: Key) -> Self {
        Self { name: self.name.clone(), key }
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.key.sign() == Sign::Negative { "-" } else { "" };
        write!(f, "{sign}{}", self.name)
    }
}
