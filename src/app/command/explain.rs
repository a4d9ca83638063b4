//! `rulewarden explain`

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::review::Versions;
use super::{Exit, output};
use crate::analysis::report::{Finding, Report, Scope, Status};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::host::{Analysis, Contents, Host, Limit};
use crate::app::limits::{ITEMS_NAMED, PROPOSALS_TO_PICK_FROM};
use crate::app::load::{Change, Selection};
use crate::app::report::{self, Format};
use crate::app::source::Snapshot;
use crate::program::RelPath;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::vocabulary::{Id, IdStart};

/// Explain a conflict or a failure in plain words
///
/// It shows the input that breaks the rules, how each rule comes to fire, and what each proposal
/// would change.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden explain 9c41
  rulewarden explain rules.lp:7
  rulewarden explain 9c41f07a2b rules.lp --format html -o conflict.html")]
pub(super) struct Args {
    /// The id of a finding or of a proposal, or its start; or a line of one of its statements
    #[arg(value_name = "ID|FILE:LINE")]
    subject: Subject,
    /// The files and folders that the report was about [default: the root]
    #[arg(value_name = "PATH", conflicts_with_all = ["staged", "base", "new"])]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    versions: Versions,
    /// The form of the explanation
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// At most so many proposals for each rule: a number, or `all`
    #[arg(long, value_name = "N", default_value = "5")]
    proposals: Limit,
    #[command(flatten)]
    analysis: Analysis,
}

#[derive(Clone)]
enum Subject {
    Id(IdStart),
    Line(PathBuf, u32),
}

impl std::str::FromStr for Subject {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        fn numbered(text: &str) -> Option<(&str, u32)> {
            text.rsplit_once(':').and_then(|(start, number)| Some((start, number.parse().ok()?)))
        }
        // A place may be pasted with its column.
        match numbered(text.trim_end_matches(':')).map(|place| numbered(place.0).unwrap_or(place)) {
            Some((file, line)) => Ok(Self::Line(file.into(), line)),
            None => text.parse().map(Self::Id).map_err(|why| format!("{why}; nor is it FILE:LINE")),
        }
    }
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        output::reporting(self.format, Scope::Check, || {
            let mut host = Host::start(&self.analysis)?;
            let report = self.find(&mut host)?;
            let hints = if self.paths.is_empty() {
                self.versions.hints(&host)
            } else {
                host.hints(&self.paths)
            };
            match self.format {
                Format::Text => output::print_styled(&report::explain(&report, &hints))?,
                format => _ = output::print_report(&report, format, &hints)?,
            }
            Ok(if report.has_errors() { Exit::Failed } else { Exit::Clear })
        })
    }

    /// Looks at the files as they are, then at what they change, and then at what is staged, which
    /// the hook reports on. Only a change can show a violation, or a failure's causes.
    fn find(&self, host: &mut Host) -> Result<Report, Fatal> {
        let selection = Selection::of(&host.workspace, &self.paths)?;
        let change = match self.versions.are_given() {
            true => self.versions.load(&host.workspace, &mut host.loader)?,
            false => Change::check(host.loader.version(&host.workspace.work_tree(), &selection)?),
        };
        let checked = self.look(host, &change)?;
        let is_error = |found: &Diagnostic| found.level == Level::Error;
        let errors: Vec<_> = checked.diagnostics.iter().filter(|d| is_error(d)).cloned().collect();
        let is_enough = self.versions.are_given()
            || checked.conflicts().count() == checked.findings.len().max(1);
        for is_staged in [false, true].into_iter().filter(|_| !is_enough) {
            let Host { workspace, loader, .. } = &mut *host;
            let Ok(repo) = workspace.repo() else { break };
            let snapshot = if is_staged { Snapshot::index(repo)? } else { workspace.work_tree() };
            let change = loader.uncommitted(repo, &snapshot, &selection)?;
            drop(snapshot);
            let mut report = self.look(host, &change)?;
            let is_news = |finding: &Finding| finding.status == Status::New;
            if report.findings.iter().any(|found| is_news(found) || checked.findings.is_empty()) {
                // An error in the work tree may be why the finding is not there.
                report.diagnostics.retain(|found| !errors.contains(found));
                report.diagnostics.extend(errors);
                return Ok(report);
            }
        }
        if !checked.findings.is_empty() {
            return Ok(checked);
        }
        let mut fatal = Fatal::new(match &self.subject {
            Subject::Id(id) => format!(
                "no finding or proposal has the id {id}; an id changes when its rules do, so run \
                 `rulewarden check` for today's, and give `explain` the same paths and flags"
            ),
            Subject::Line(file, line) => format!(
                "no conflict or failure turns on {}:{line}; `rulewarden check --format concise` \
                 lists the lines that have one",
                file.display()
            ),
        });
        fatal.0.extend(errors);
        Err(fatal)
    }

    /// A report with only the findings that were asked for, in detail.
    fn look(&self, host: &Host, change: &Change) -> Result<Report, Fatal> {
        let listing = |proposals| {
            let contents = Contents { all: true, proposals: Limit(Some(proposals)) };
            let mut report = host.review(change, &contents, Detail::Nowhere);
            report.findings.retain(|finding| finding.status != Status::Resolved);
            report
        };
        let (ids, listed) = match &self.subject {
            Subject::Id(start) if start.whole().is_some() => (Vec::from_iter(start.whole()), None),
            Subject::Id(start) => {
                let report = listing(PROPOSALS_TO_PICK_FROM);
                let ids = report.findings.iter().map(|finding| finding.id);
                let ids = ids.chain(report.proposals.iter().map(|proposal| proposal.id));
                (Vec::from_iter(start.among(ids).map_err(Fatal::new)?), Some(report))
            }
            Subject::Line(file, line) => {
                let report = listing(0);
                (on_line(&report, &locate(host, file), *line), Some(report))
            }
        };
        let contents = Contents { all: true, proposals: self.proposals };
        let reports = ids.iter().take(ITEMS_NAMED).map(|&id| {
            let mut report = host.review(change, &contents, Detail::Only(id));
            narrow(&mut report, id);
            report
        });
        let nothing =
            || Report { findings: Vec::new(), ..listed.unwrap_or(Report::empty(Scope::Check)) };
        let mut report = reports.reduce(joined).unwrap_or_else(nothing);
        if ids.len() > ITEMS_NAMED {
            let message = format!("{} more findings turn on this line", ids.len() - ITEMS_NAMED);
            report.diagnostics.push(Diagnostic::general(Level::Warning, message));
        }
        Ok(report)
    }
}

/// As the shell names it or, failing that, as a report does.
fn locate(host: &Host, file: &Path) -> RelPath {
    host.workspace.locate(file).unwrap_or_else(|_| RelPath::from_path(file))
}

/// The findings with a statement or a cause on this line. Refuted pairs count if nothing else does.
fn on_line(report: &Report, file: &RelPath, line: u32) -> Vec<Id> {
    let covers = |own: &RelPath, first: u32, text: &str| {
        own == file && (first..=first + text.matches('\n').count() as u32).contains(&line)
    };
    let is_there = |finding: &&Finding| {
        finding.statements.iter().any(|rule| covers(&rule.file, rule.position.line, &rule.text))
            || finding.causes.iter().any(|own| covers(&own.file, own.position.line, &own.text))
    };
    let found: Vec<_> = report.findings.iter().filter(is_there).collect();
    let (any_is_live, mut seen) = (found.iter().any(|own| own.is_live()), FxHashSet::default());
    let wanted = found.into_iter().filter(|finding| finding.is_live() == any_is_live);
    wanted.map(|finding| finding.id).filter(|id| seen.insert(*id)).collect()
}

/// Keeps the findings with this id, or those that the proposal with it resolves.
fn narrow(report: &mut Report, id: Id) {
    let named = report.proposals.iter().filter(|proposal| proposal.id == id);
    let ids: FxHashSet<Id> = named.flat_map(|named| named.resolves.clone()).chain([id]).collect();
    report
        .findings
        .retain(|finding| finding.status != Status::Resolved && ids.contains(&finding.id));
    report.proposals.retain(|proposal| proposal.resolves.iter().any(|id| ids.contains(id)));
}

fn joined(mut report: Report, mut further: Report) -> Report {
    further.proposals.retain(|new| report.proposals.iter().all(|known| known.id != new.id));
    report.findings.append(&mut further.findings);
    report.proposals.append(&mut further.proposals);
    report
}
