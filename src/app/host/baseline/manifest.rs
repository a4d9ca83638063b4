//! The stored form of a baseline. It is a promise: later releases must open what this one wrote,
//! so these types are kept apart from those that the analysis uses.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::program;
use crate::program::RelPath;

pub(crate) const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub version: u32,
    pub baseline: Listing,
    /// Announced, and not yet resolved.
    pub open: Vec<OpenConflict>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failing: Vec<OpenFailures>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repairing: Option<Repairing>,
}

/// One version of the rule base.
#[derive(Serialize, Deserialize)]
pub(crate) struct Listing {
    pub config: Option<ConfigFile>,
    pub files: Vec<RuleFile>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ConfigFile {
    pub path: Name,
    pub content: Hash,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RuleFile {
    pub path: Name,
    pub content: Hash,
    pub role: Role,
    /// From each `#include` that was found, as it is written, to the file that it led to.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub includes: BTreeMap<String, Name>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OpenConflict {
    pub id: String,
    pub rules: [String; 2],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct OpenFailures {
    pub ids: Vec<String>,
    /// The version before they came, if they were not there from the start.
    pub since: Option<Listing>,
}

/// Stored before any rule file is written, since a repair wipes out the trace of its conflict.
#[derive(Serialize, Deserialize)]
pub(crate) struct Repairing {
    /// The files as they were saved.
    pub saved: Listing,
    pub repairs: Vec<Repair>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Repair {
    pub proposal: String,
    pub file: Name,
    pub replacement: String,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Watched,
    Context,
    Included,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Name {
    Text(String),
    Bytes(Vec<u8>),
}

/// The XXH3-128 of some content, which names the file that holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Hash(u128);

impl Manifest {
    /// The error completes the sentence "the state cannot be read: ...".
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        match serde_json::from_slice(bytes).map_err(|error| error.to_string())? {
            Header { version: FORMAT } => {
                serde_json::from_slice(bytes).map_err(|error| error.to_string())
            }
            Header { version } => {
                Err(format!("it has format version {version}, and this release reads {FORMAT}"))
            }
        }
    }
}

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(bytes))
    }

    pub fn name(self) -> String {
        format!("{:032x}", self.0)
    }
}

impl From<Hash> for String {
    fn from(hash: Hash) -> Self {
        hash.name()
    }
}

impl TryFrom<String> for Hash {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}

impl Name {
    pub fn of(path: &RelPath) -> Self {
        match str::from_utf8(path.as_bytes()) {
            Ok(text) => Self::Text(text.into()),
            Err(_) => Self::Bytes(path.as_bytes().into()),
        }
    }

    pub fn path(&self) -> RelPath {
        match self {
            Self::Text(text) => RelPath::new(text),
            Self::Bytes(bytes) => RelPath::from_bytes(bytes),
        }
    }
}

impl From<program::Role> for Role {
    fn from(role: program::Role) -> Self {
        match role {
            program::Role::Named | program::Role::InScope => Self::Watched,
            program::Role::Context => Self::Context,
            program::Role::Included => Self::Included,
        }
    }
}

impl From<Role> for program::Role {
    fn from(role: Role) -> Self {
        match role {
            Role::Watched => Self::InScope,
            Role::Context => Self::Context,
            Role::Included => Self::Included,
        }
    }
}
