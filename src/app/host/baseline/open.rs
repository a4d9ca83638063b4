//! The conflicts that were announced and are still open, and their patches.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rustc_hash::{FxHashMap, FxHashSet};

use super::manifest::OpenConflict;
use super::store::Store;
use crate::analysis::report::{Proposal, Report, Scope, Status};
use crate::analysis::review::Followed;
use crate::app::host::folder::Files;
use crate::app::host::{patches, state};
use crate::program::vocabulary::Id;

/// Those with `known` ids need judging only if the change reaches them.
pub(super) fn followed(open: &[OpenConflict], known: &FxHashSet<String>) -> Vec<Followed> {
    let followed = |OpenConflict { id, rules }: &OpenConflict| Followed {
        rules: rules.clone(),
        is_known: known.contains(id),
    };
    open.iter().map(followed).collect()
}

/// What is open after a review that followed what was open before.
pub(super) fn after(before: &[OpenConflict], report: &Report) -> Vec<OpenConflict> {
    let mut seen = FxHashSet::default();
    let live = report.findings.iter().filter(|conflict| conflict.is_live());
    let open = live.filter(|conflict| seen.insert(conflict.id)).filter_map(|conflict| {
        let rules = conflict.pair()?.each_ref().map(|rule| rule.text.clone());
        Some(OpenConflict { id: conflict.id.to_string(), rules })
    });
    let mut open: Vec<_> = open.collect();
    if report.is_cut_short {
        let listed: FxHashSet<_> = report.findings.iter().map(|c| c.id.to_string()).collect();
        open.extend(before.iter().filter(|conflict| !listed.contains(&conflict.id)).cloned());
    }
    open
}

/// Takes out what earlier reports have said.
pub(super) fn keep_news(report: &mut Report) {
    report.findings.retain(|conflict| conflict.status != Status::Existing);
    let live = report.findings.iter().filter(|conflict| conflict.is_live());
    let listed: FxHashSet<_> = live.map(|conflict| conflict.id).collect();
    report.proposals.retain(|proposal| proposal.resolves.iter().any(|id| listed.contains(id)));
}

pub(crate) struct Patches {
    /// What `--patches` names.
    named: Option<PathBuf>,
    /// Free of links, as a watch reports it.
    path: PathBuf,
    /// Its proposals are those that the folder holds. `None` before the first review.
    written: Option<Report>,
}

impl Patches {
    pub fn new(named: Option<PathBuf>) -> Self {
        Self { named, path: PathBuf::new(), written: None }
    }

    fn folder<'a>(&self, files: &'a Files) -> patches::Folder<'a> {
        patches::Folder::or_default(files.host.workspace.root(), self.named.as_deref())
    }

    pub fn create(&mut self, files: &Files) -> io::Result<&Path> {
        self.path = self.folder(files).create()?;
        if self.written.is_none() && self.named.is_none() {
            state::remove_drafts(&self.path);
        }
        Ok(&self.path)
    }

    /// Makes the folder hold the report's proposals, and names the patches in it.
    pub fn publish(&mut self, report: &mut Report, files: &Files, store: &Store) {
        let mut written = Report {
            findings: report.findings.clone(),
            proposals: report.proposals.iter().filter_map(|found| as_seen(found, files)).collect(),
            ..Report::empty(Scope::Change)
        };
        match &self.written {
            // The folder holds the patches of other daemons too.
            Some(before) if store.has_neighbours() => {
                self.folder(files).add(&mut written);
                let current: FxHashSet<_> = ids(&written).collect();
                for id in ids(before).filter(|id| !current.contains(id)) {
                    _ = fs::remove_file(self.file(id));
                }
            }
            _ => self.folder(files).replace(&mut written),
        }
        let names: FxHashMap<_, _> =
            written.proposals.iter().map(|proposal| (proposal.id, &proposal.patch)).collect();
        for proposal in &mut report.proposals {
            proposal.patch = names.get(&proposal.id).and_then(|&name| name.clone());
        }
        report.diagnostics.append(&mut written.diagnostics);
        self.written = Some(written);
    }

    /// Whether a change at `path` has taken a patch away, as the hook does.
    pub fn misses(&self, path: &Path) -> bool {
        let id = path
            .strip_prefix(&self.path)
            .ok()
            .and_then(|name| name.to_str()?.strip_suffix(".patch")?.parse::<Id>().ok());
        let is_ours = |id| self.written.iter().flat_map(ids).any(|ours| ours == id);
        (id.is_some() || self.path.starts_with(path)) && !path.exists() && id.is_none_or(is_ours)
    }

    /// Puts back what was taken away.
    pub fn restore(&mut self, files: &Files) {
        let folder = self.folder(files);
        if let Some(written) = &mut self.written {
            folder.add(written);
            written.diagnostics.drain(..).for_each(|found| tracing::warn!("{}", found.message));
        }
    }

    fn file(&self, id: Id) -> PathBuf {
        self.path.join(format!("{id}.patch"))
    }
}

fn ids(report: &Report) -> impl Iterator<Item = Id> {
    report.proposals.iter().map(|proposal| proposal.id)
}

/// The proposal for its file as that is on disk, where a last good version was reviewed instead.
/// `None` if the rule itself is being edited.
fn as_seen(proposal: &Proposal, files: &Files) -> Option<Proposal> {
    proposal.carried(|edit| Some(files.seen.member(&edit.old.file)?.file.text.clone()))
}
