//! `rulewarden explain`

use std::path::PathBuf;

use super::{Exit, output};
use crate::analysis::report::{Report, Scope};
use crate::analysis::review::Detail;
use crate::app::fatal::Fatal;
use crate::app::host::{Analysis, Contents, Host, Limit};
use crate::app::load::{Change, Selection};
use crate::app::report::{self, Format};
use crate::app::source::Snapshot;
use crate::program::diagnostic::Level;
use crate::program::vocabulary::Id;

/// Explain one conflict in plain words
///
/// It shows the input that breaks the rules, how each rule comes to fire, and what each proposal
/// would change.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden explain 9c41f07a2b
  rulewarden explain 9c41f07a2b rules.lp --format html > conflict.html")]
pub(super) struct Args {
    /// The id of a conflict, or of a proposal, as a report gave it
    id: Id,
    /// The files and folders that the report was about [default: the root]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the explanation
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// At most so many proposals for each rule: a number, or `all`
    #[arg(long, value_name = "N", default_value = "5")]
    proposals: Limit,
    #[command(flatten)]
    analysis: Analysis,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        output::reporting(self.format, Scope::Check, || {
            let mut host = Host::start(&self.analysis)?;
            let report = self.find(&mut host)?;
            let hints = host.hints(&self.paths);
            match self.format {
                Format::Text => output::print_styled(&report::explain(&report, &hints))?,
                format => _ = output::print_report(&report, format, &hints)?,
            }
            Ok(if report.has_errors() { Exit::Failed } else { Exit::Clear })
        })
    }

    /// Looks in the work tree, and then in the index, which is what the hook reports on.
    fn find(&self, host: &mut Host) -> Result<Report, Fatal> {
        let selection = Selection::of(&host.workspace, &self.paths)?;
        let new = host.loader.version(&host.workspace.work_tree(), &selection)?;
        let contents = Contents { all: true, proposals: self.proposals };
        let mut change = Change::check(new);
        let mut report = host.review(&change, &contents, Detail::Only(self.id));
        if let (true, Ok(repo)) = (report.findings.is_empty(), host.workspace.repo()) {
            change.new = host.loader.version(&Snapshot::index(repo)?, &selection)?;
            let staged = host.review(&change, &contents, Detail::Only(self.id));
            // An error in the work tree may be why the conflict is not there.
            let mut diagnostics = report.diagnostics;
            diagnostics
                .retain(|found| found.level == Level::Error && !staged.diagnostics.contains(found));
            report = staged;
            report.diagnostics.extend(diagnostics);
        }
        if report.findings.is_empty() {
            let mut failure = Fatal::new(format!(
                "no conflict or proposal has the id {}; an id changes when its rules do, so run \
                 `rulewarden check` for today's, and give `explain` the same paths and flags",
                self.id
            ));
            failure
                .0
                .extend(report.diagnostics.into_iter().filter(|found| found.level == Level::Error));
            return Err(failure);
        }
        Ok(report)
    }
}
