//! `rulewarden.toml`, checked and typed.

use crate::report::Verdict;
use crate::source::{Position, RelPath};
use crate::syntax::ast::Sign;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Config {
    /// The file that it was read from.
    pub path: Option<RelPath>,
    pub declarations: Declarations,
    pub programs: Vec<ProgramTable>,
    pub policy: Policy,
}

/// What the team says about a program's inputs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Declarations {
    pub inputs: Vec<Located<Signature>>,
    pub closed: Vec<Located<Signature>>,
    /// Each holds one or more constraints, and nothing else.
    pub assume: Vec<Located<String>>,
}

/// A value with its place in the configuration file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Located<T> {
    pub value: T,
    pub position: Position,
}

/// `name/arity` or `-name/arity`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    pub sign: Sign,
    pub name: String,
    pub arity: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ProgramTable {
    pub name: String,
    pub files: Globs,
    pub declarations: Declarations,
}

/// Patterns over paths from the root.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Globs {}

impl Globs {
    pub fn matches(&self, _path: &RelPath) -> bool {
        false
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Policy {
    pub block: Vec<Verdict>,
    pub auto: Auto,
    pub max_effect: Option<usize>,
    pub max_affected_rules: Option<usize>,
    pub max_literals: Option<usize>,
    pub max_copies: usize,
    pub yields: Yields,
    pub protected_files: Globs,
    pub protected_heads: Vec<Signature>,
    pub stage: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Auto {
    Off,
    Lossless,
    Threshold,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yields {
    Neither,
    Old,
    New,
    Cheapest,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            block: vec![Verdict::Confirmed, Verdict::Possible],
            auto: Auto::Off,
            max_effect: None,
            max_affected_rules: None,
            max_literals: None,
            max_copies: 4,
            yields: Yields::Neither,
            protected_files: Globs::default(),
            protected_heads: Vec::new(),
            stage: false,
        }
    }
}
