//! `rulewarden.toml`, checked and typed.

mod binding;
mod globs;
mod instances;
mod reader;
mod schema;
mod stray;
mod wording;

use std::fmt;

pub(crate) use binding::Binding;
pub(crate) use globs::Globs;
pub(crate) use instances::InstanceEntry;
pub(crate) use wording::{Piece, Wording};

use crate::program::RelPath;
use crate::program::vocabulary::Verdict;
use crate::syntax::ast::Sign;
use crate::syntax::text::Position;

/// The configuration's name, in the root.
pub(crate) const FILE_NAME: &str = "rulewarden.toml";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Config {
    /// The file that it was read from.
    pub path: Option<RelPath>,
    /// Where its patterns start: the root, but for `--old` and `--new`.
    pub folder: RelPath,
    /// `None` for the default, `*.lp` and `*.asp`.
    pub include: Option<Globs>,
    pub exclude: Globs,
    pub declarations: Declarations,
    pub programs: Vec<ProgramTable>,
    pub policy: Policy,
    pub wording: Vec<Wording>,
    /// From `-c`. They go before every other value.
    pub overrides: Vec<Binding>,
}

/// What the team says about a program's inputs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Declarations {
    pub inputs: Vec<Located<Signature>>,
    pub closed: Vec<Located<Signature>>,
    /// Each holds one or more constraints, and nothing else.
    pub assume: Vec<Located<String>>,
    pub constants: Vec<Located<Binding>>,
    /// An empty list says that the program is complete. `None` says nothing.
    pub instances: Option<Vec<InstanceEntry>>,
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

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Policy {
    pub block: Vec<Verdict>,
    pub block_failures: bool,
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

impl Config {
    /// Whether this is a rule file or an instance, and not excluded.
    pub fn covers(&self, path: &RelPath) -> bool {
        let is_usual = path.as_str().rsplit_once('.').is_some_and(|(_, extension)| {
            extension.eq_ignore_ascii_case("lp") || extension.eq_ignore_ascii_case("asp")
        });
        let included = self.include.as_ref().map_or(is_usual, |include| include.matches(path));
        // A folder of instances may hold a README too.
        let is_instance = |entry: &InstanceEntry| {
            if is_usual { entry.files.matches(path) } else { entry.files.names_outright(path) }
        };
        (included || self.instances().any(is_instance)) && !self.exclude.matches(path)
    }

    /// The items under `instances`, of all tables.
    pub fn instances(&self) -> impl Iterator<Item = &InstanceEntry> {
        let tables = self.programs.iter().map(|program| &program.declarations);
        [&self.declarations].into_iter().chain(tables).flat_map(Declarations::entries)
    }

    /// Makes its patterns start from `folder`, and no longer from the root.
    pub fn anchor(&mut self, folder: &RelPath) {
        self.folder = folder.clone();
        let mut all = vec![&mut self.exclude, &mut self.policy.protected_files];
        let mut tables = vec![&mut self.declarations];
        for program in &mut self.programs {
            all.push(&mut program.files);
            tables.push(&mut program.declarations);
        }
        let entries = tables.into_iter().flat_map(|table| table.instances.iter_mut().flatten());
        all.extend(entries.map(|entry| &mut entry.files).chain(&mut self.include));
        all.into_iter().for_each(|globs| globs.anchor(folder));
    }
}

impl Declarations {
    fn entries(&self) -> impl Iterator<Item = &InstanceEntry> {
        self.instances.iter().flatten()
    }

    /// Whether this table's `instances` match the path.
    pub fn has_instance(&self, path: &RelPath) -> bool {
        self.entries().any(|entry| entry.files.matches(path))
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.sign == Sign::Negative { "-" } else { "" };
        write!(f, "{sign}{}/{}", self.name, self.arity)
    }
}

impl Signature {
    pub fn parse(text: &str) -> Option<Self> {
        let (name, arity) = text.split_once('/')?;
        let (sign, name) = match name.trim().strip_prefix('-') {
            Some(name) => (Sign::Negative, name),
            None => (Sign::Positive, name.trim()),
        };
        let is_name =
            name.trim_start_matches(['_', '\'']).starts_with(|c: char| c.is_ascii_lowercase())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'');
        is_name.then_some(Self { sign, name: name.into(), arity: arity.trim().parse().ok()? })
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            block: vec![Verdict::Confirmed, Verdict::Possible],
            block_failures: true,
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
