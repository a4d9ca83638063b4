//! The one object that takes changes and hands out reviews. The commands, the hook, the daemon,
//! `pr` and the language server are its callers.

pub(crate) mod baseline;
pub(crate) mod folder;
mod fork;
mod options;
pub(crate) mod patches;
mod progress;
mod reachable;
pub(crate) mod repairs;
pub(crate) mod state;

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::diff;
use crate::analysis::report::{Diff, ProposalKind, Report, Rule, Status, Successor};
use crate::analysis::review::{self, Depth, Detail, Followed, Listing, Options};
use crate::app::cache::Cache;
use crate::app::clingo::{Choice, Clingo};
use crate::app::fatal::Fatal;
use crate::app::load::{self, Change, Loader, Selection};
use crate::app::report::Hints;
use crate::app::source::{Snapshot, Workspace};
use crate::app::survey;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::Id;
use crate::program::{Grouping, Memo, RelPath, Version};
use crate::prover::Solver as _;
pub(crate) use fork::Fork;
pub(crate) use options::{Analysis, Contents, Limit, Solver};
use progress::WithProgress;

pub(crate) struct Host {
    pub workspace: Workspace,
    pub loader: Loader,
    /// The folder that the command was run in.
    here: RelPath,
    analysis: Analysis,
    clingo: Clingo,
    depth: Depth,
}

pub(crate) fn current_workspace() -> Result<Workspace, Fatal> {
    Workspace::current()
        .map_err(|error| Fatal::new(format!("cannot find the current folder: {error}")))
}

impl Host {
    /// In the current folder.
    pub fn start(analysis: &Analysis) -> Result<Self, Fatal> {
        let mut host = Self::unconfigured(current_workspace()?, analysis);
        host.here = host.workspace.locate(Path::new(".")).unwrap_or_default();
        if let Some(file) = &analysis.config {
            host.loader.configure(&host.workspace, file)?;
        }
        Ok(host)
    }

    /// For a caller that reads the configuration itself, `--config` included.
    pub fn unconfigured(workspace: Workspace, analysis: &Analysis) -> Self {
        let Solver { clingo, time_limit } = analysis.solver.clone();
        let mut clingo = Clingo::new(clingo.unwrap_or_default(), time_limit);
        let (mut loader, here) = (Loader::default(), RelPath::default());
        if let (false, Ok(repo)) = (analysis.no_cache, workspace.repo()) {
            loader.cache = Arc::new(Cache::in_git_dir(repo.git_dir()));
        }
        clingo.memo = Memo::new(loader.cache.clone());
        loader.overrides.clone_from(&analysis.constants);
        Self { workspace, loader, here, analysis: analysis.clone(), clingo, depth: Depth::Verdicts }
    }

    pub fn grouping(&self) -> Grouping {
        if self.analysis.each { Grouping::Each } else { Grouping::Configured }
    }

    /// Calls `work` with the options that the flags ask for. Each call has the whole time limit.
    pub fn with_options<T>(&self, contents: &Contents, work: impl FnOnce(Options<'_>) -> T) -> T {
        let result = work(Options {
            grouping: self.grouping(),
            depth: if self.analysis.syntactic { Depth::Syntactic } else { self.depth },
            listing: if contents.all { Listing::All } else { Listing::New },
            proposals: contents.proposals.0,
            detail: Detail::Nowhere,
            solver: &WithProgress::new(&self.clingo),
        });
        self.clingo.restart();
        result
    }

    pub fn review(&self, change: &Change, contents: &Contents, detail: Detail) -> Report {
        self.review_following(change, contents, detail, &[])
    }

    /// The failures alone, or the one with this id and those that come of the same run.
    fn review_failures(&self, change: &Change, contents: &Contents, id: Option<Id>) -> Report {
        let (listing, detail) = (Listing::New, id.map_or(Detail::Nowhere, Detail::Only));
        self.with_options(contents, |options| {
            let options = Options { listing, detail, ..narrowed(options, Depth::Failures) };
            review::review(&change.new, &change.parents, options)
        })
    }

    /// A review that also lists those of the `followed` conflicts that are still open.
    pub fn review_following(
        &self,
        Change { new, parents }: &Change,
        contents: &Contents,
        detail: Detail,
        followed: &[Followed],
    ) -> Report {
        let mut report = self.with_options(contents, |options| {
            review::review_following(new, parents, Options { detail, ..options }, followed)
        });
        report.diagnostics.extend(survey::notes(&report, new));
        report.diagnostics.extend(self.clingo.warning());
        report.gaps.clone_from(&new.gaps);
        let disk = Snapshot::folder(self.workspace.root());
        let overlooked = load::overlooked_config(&disk, &self.here, &new.config);
        report.diagnostics.extend(overlooked.filter(|note| !report.diagnostics.contains(note)));
        let quoted = |found: Diagnostic| match found.file.as_ref().and_then(|path| new.member(path))
        {
            Some(member) => found.quoting(&member.file.text),
            None => found,
        };
        report.diagnostics = report.diagnostics.into_iter().map(quoted).collect();
        report
    }

    /// For a command that ends after this review, where freeing a large version would only cost
    /// time.
    pub fn last_review(&self, change: Change, contents: &Contents, detail: Detail) -> Report {
        self.review(&mem::ManuallyDrop::new(change), contents, detail)
    }

    /// What the change does to the answers, against its first parent.
    pub fn diff(&self, Change { new, parents }: &Change) -> Diff {
        let (empty, contents) =
            (Version::default(), Contents { all: false, proposals: Limit(None) });
        let old = parents.first().unwrap_or(&empty);
        self.with_options(&contents, |own| diff::diff(old, new, own.grouping, own.solver))
    }

    /// The work tree's version against `HEAD`. Without a repository, every rule is new.
    pub fn against_head(&mut self, new: Version, selection: &Selection) -> Change {
        let repo = self.workspace.repo().ok();
        let parents = repo.and_then(|repo| self.loader.parents(repo, &new, selection).ok());
        Change { new, parents: parents.unwrap_or_default() }
    }

    /// A check of `change.new`, with what only its parents show: the causes of failures and their
    /// reverts, violations, near misses, and the new ids of allowed conflicts.
    pub fn check_knowing(&self, change: &Change, contents: &Contents, detail: Detail) -> Report {
        let mut report = self.review(&Change::check(change.new.clone()), contents, detail);
        if change.parents.iter().all(|parent| parent.members.is_empty()) {
            return report;
        }
        let mut review = self.review(change, &Contents { all: false, ..contents.clone() }, detail);
        review.findings.retain(|found| found.failure().is_some() && found.status == Status::New);
        let is_brought = |id: &Id| review.findings.iter().any(|failure| failure.id == *id);
        review.proposals.retain(|proposal| {
            (proposal.resolves.iter().any(is_brought)
                || matches!(proposal.kind, ProposalKind::Spelling))
                && !report.proposals.iter().any(|known| known.id == proposal.id)
        });
        report.findings.retain(|finding| !is_brought(&finding.id));
        // Only the parents prove what became of an allowed conflict.
        review.stale_allows.retain(|stale| matches!(stale.successor, Some(Successor::Proved(_))));
        let is_proved = |own: &Rule| review.stale_allows.iter().any(|stale| stale.comment.is(own));
        report.stale_allows.retain(|stale| !is_proved(&stale.comment));
        report.stale_allows.extend(review.stale_allows);
        report.findings.extend(review.findings);
        report.proposals.extend(review.proposals);
        report
    }

    /// How the work tree's files are meant to be used, whatever a configuration says.
    pub fn survey(&mut self) -> survey::Survey {
        let snapshot = self.workspace.work_tree();
        let version = self.loader.version_under(Default::default(), &snapshot, &Selection::root());
        let read = |path: RelPath| {
            let bytes = snapshot.read(&snapshot.file(&path).ok()?).ok()?;
            Some((path, String::from_utf8_lossy(&bytes).into_owned()))
        };
        let notes = snapshot.list(&RelPath::default(), survey::may_give_constants).paths;
        let notes: Vec<_> = notes.into_iter().filter_map(read).collect();
        survey::Survey::of(&version, &notes, &self.clingo)
    }

    /// `paths` are those that the command line named.
    pub fn hints(&self, paths: &[PathBuf]) -> Hints {
        let Analysis { config, constants, each, syntactic, solver, .. } = &self.analysis;
        let mut arguments: Vec<_> = paths.iter().map(|path| as_argument(path)).collect();
        arguments.extend(config.iter().flat_map(|file| ["--config".into(), as_argument(file)]));
        arguments.extend(constants.iter().flat_map(|own| ["-c".into(), own.to_string()]));
        arguments.extend(each.then(|| "--each".into()));
        arguments.extend(syntactic.then(|| "--syntactic".into()));
        let clingo = match &solver.clingo {
            Some(Choice::Command { program, arguments }) => {
                Some([program].into_iter().chain(arguments).cloned().collect())
            }
            Some(Choice::Off) => None,
            Some(Choice::Default) | None => self.clingo.as_module(),
        };
        Hints { arguments, clingo, ..Hints::default() }
    }
}

/// Seeks one kind of finding only. `--syntactic` goes before that.
fn narrowed(options: Options<'_>, depth: Depth) -> Options<'_> {
    if options.depth == Depth::Syntactic { options } else { Options { depth, ..options } }
}

/// What a caller has to say about the whole run.
impl Report {
    pub fn note(&mut self, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::general(Level::Note, message));
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::general(Level::Warning, message));
    }
}

/// The path, spelt so that it is not taken for a flag.
fn as_argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}
