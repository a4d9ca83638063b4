//! Verdicts, ids and helpers: what configurations, comments and reports all name.

use std::fmt;

use serde::{Deserialize, Serialize};

/// `eligible_exception` keeps `eligible` from following, and `eligible_anyway` keeps `-eligible`.
pub(crate) const HELPER_ENDINGS: [&str; 2] = ["exception", "anyway"];

/// The words of the text that look like the name of a helper.
pub(crate) fn helper_names(text: &str) -> impl Iterator<Item = &str> {
    let is_apart = |letter: char| !letter.is_ascii_alphanumeric() && !"_'".contains(letter);
    let find = move |end: &'static str| memchr::memmem::find_iter(text.as_bytes(), &end[1..]);
    HELPER_ENDINGS.into_iter().flat_map(find).filter_map(move |at| {
        let start = text[..at].trim_end_matches(|letter| !is_apart(letter)).len();
        text[start..].split(is_apart).next()
    })
}

/// Ordered from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Confirmed,
    Possible,
    Prunes,
    Refuted,
}

/// Names a finding or a proposal: ten hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u64);

impl Id {
    pub fn of(text: &str) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64(text.as_bytes()) >> 24)
    }

    /// An id whose first three digits are this one's. A proposal's id starts like its rule's, so
    /// that it can be found without working out every other rule's proposals.
    pub fn child(self, text: &str) -> Self {
        Self(self.0 >> 28 << 28 | Self::of(&format!("{self} {text}")).0 >> 12)
    }

    pub fn may_be_child_of(self, parent: Self) -> bool {
        self.0 >> 28 == parent.0 >> 28
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:010x}", self.0)
    }
}

impl std::str::FromStr for Id {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let digits = text.len() == 10 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        match u64::from_str_radix(text, 16) {
            Ok(value) if digits => Ok(Self(value)),
            _ => Err(format!("`{text}` is not an id, which has ten hexadecimal digits")),
        }
    }
}

impl Serialize for Id {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// An id, or as many of its first digits as someone cared to type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct IdStart(String);

impl IdStart {
    pub fn whole(&self) -> Option<Id> {
        self.0.parse().ok()
    }

    /// The one of `ids` that starts so. The error says that several do.
    pub fn among(&self, ids: impl IntoIterator<Item = Id>) -> Result<Option<Id>, String> {
        let mut ids = ids.into_iter().filter(|id| id.to_string().starts_with(&self.0));
        let first = ids.next();
        match (first, ids.find(|id| Some(*id) != first)) {
            (Some(one), Some(other)) => {
                Err(format!("both {one} and {other} start with {self}; give more digits"))
            }
            _ => Ok(first),
        }
    }
}

impl fmt::Display for IdStart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::str::FromStr for IdStart {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if (1..=10).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            Ok(Self(text.to_ascii_lowercase()))
        } else {
            Err(format!("`{text}` is not an id or its start: up to ten hexadecimal digits"))
        }
    }
}
