//! One version of a rule base: its files and its configuration.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::horizon::Horizon;
use super::{File, Memo};
use crate::program::RelPath;
use crate::program::config::Config;
use crate::program::diagnostic::Diagnostic;

#[derive(Clone, Debug, Default)]
pub(crate) struct Version {
    pub config: Arc<Config>,
    /// Sorted by path.
    pub members: Vec<Member>,
    /// From each symlink that was met to the file that it leads to.
    pub links: BTreeMap<RelPath, RelPath>,
    /// The places whose rules could not be read as clingo would read them.
    pub gaps: BTreeMap<RelPath, Gap>,
    /// What loading found: unreadable files, missing includes, encodings that clingo refuses.
    /// Syntax errors stay in their files.
    pub diagnostics: Vec<Diagnostic>,
    /// Where the answers to questions about it are kept.
    pub memo: Memo,
    /// `None` unless some files are dormant.
    pub horizon: Option<Arc<Horizon>>,
}

impl Version {
    /// The number of its rules.
    pub fn size(&self) -> usize {
        let dormant = |file: &File| file.dormant.as_ref().map_or(0, |own| own.digest.rules);
        self.members.iter().map(|own| own.file.outline.entries.len() + dormant(&own.file)).sum()
    }

    pub fn index_of(&self, path: &RelPath) -> Option<usize> {
        self.members.binary_search_by(|member| member.path.cmp(path)).ok()
    }

    /// The path of a member's content, and those of the links to it.
    pub fn names<'a>(&'a self, path: &'a RelPath) -> impl Iterator<Item = &'a RelPath> {
        let real = self.links.get(path).unwrap_or(path);
        let links = self.links.iter().filter(move |(_, target)| *target == real);
        [real].into_iter().chain(links.map(|(link, _)| link))
    }

    pub fn member(&self, path: &RelPath) -> Option<&Member> {
        self.members.get(self.index_of(path)?)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub path: RelPath,
    pub file: Arc<File>,
    pub role: Role,
    /// For each of the file's includes, its index in `members`; `None` where it is missing.
    pub includes: Vec<Option<usize>>,
}

/// Why rules went unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    /// It is not checked out.
    Submodule,
    /// It could not be searched.
    Folder,
    /// Only its Git LFS pointer is at hand.
    Pointer,
    /// Only what a git filter made of it is at hand.
    Filter,
}

/// Why a file was loaded. The first that applies counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Named outright on the command line.
    Named,
    /// A rule file in scope.
    InScope,
    /// Outside the paths asked for, but in a `[[program]]` with a file that is inside.
    Context,
    /// Only reached by an `#include`.
    Included,
}

/// How files form programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    Configured,
    Each,
}
