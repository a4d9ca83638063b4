//! Reviews on another thread, which can be cancelled.

use std::path::PathBuf;

use super::{Analysis, Contents, Host};
use crate::analysis::report::Report;
use crate::analysis::review::{Depth, Detail};
use crate::app::cancel::Cancel;
use crate::app::clingo::Choice;
use crate::app::load::Change;
use crate::app::source::Workspace;

/// A change, and all that another thread needs to review it while the host takes the next.
pub(crate) struct Fork {
    root: PathBuf,
    analysis: Analysis,
    change: Change,
    depth: Depth,
    pub cancel: Cancel,
}

impl Host {
    pub fn fork(&self, change: &Change, cancel: &Cancel) -> Fork {
        let (root, analysis) = (self.workspace.root().to_owned(), self.analysis.clone());
        Fork { root, analysis, depth: self.depth, change: change.clone(), cancel: cancel.clone() }
    }
}

impl Fork {
    /// Runs no instance, and finds only what needs no clingo.
    pub fn quick(mut self) -> Self {
        self.analysis.solver.clingo = Some(Choice::Off);
        self.depth = Depth::Conflicts;
        self
    }

    /// `None` once it is cancelled, which ends a running clingo and starts no other.
    pub fn review(&self, contents: &Contents, detail: Detail) -> Option<Report> {
        let workspace = Workspace::containing(&self.root).ok().filter(|_| !self.cancel.is_set())?;
        let mut host = Host::unconfigured(workspace, &self.analysis);
        host.clingo.memo = self.change.new.memo.clone();
        (host.clingo.cancel, host.depth) = (self.cancel.clone(), self.depth);
        Some(host.review(&self.change, contents, detail)).filter(|_| !self.cancel.is_set())
    }
}
