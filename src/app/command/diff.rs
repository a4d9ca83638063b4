//! `rulewarden diff`

use super::review::Versions;
use super::{Exit, output};
use crate::analysis::report::{Equivalence, Report, Scope};
use crate::app::fatal::Fatal;
use crate::app::host::{Analysis, Host};
use crate::app::report::{self, answers};

/// Show what a change does to the answers
///
/// It runs both versions on each instance, and then proves that no other input gets another
/// answer, or gives one that does. With no flags, it compares the working tree with HEAD.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden diff
  rulewarden diff --base origin/main --format markdown

Exit codes: 0 no difference was found, 1 there is one, 2 wrong usage or input that cannot be read")]
pub(super) struct Args {
    #[command(flatten)]
    versions: Versions,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    analysis: Analysis,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    Html,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let mut host = Host::start(&self.analysis)?;
        let change = self.versions.load(&host.workspace, &mut host.loader)?;
        let mut diff = host.diff(&change);
        let is_different = matches!(diff.equivalence, Equivalence::Refuted);
        let mut report = Report::empty(Scope::Answers);
        (report.diagnostics, report.files) = (diff.diagnostics.clone(), change.new.members.len());
        match self.format {
            Format::Text => output::print_styled(&answers::text(&diff))?,
            Format::Json => output::print(answers::json(&diff).as_bytes())?,
            Format::Markdown | Format::Html => {
                let is_page = matches!(self.format, Format::Html);
                let format = if is_page { report::Format::Html } else { report::Format::Markdown };
                diff.diagnostics.clear();
                report.diff = Some(diff);
                report.wording.clone_from(&change.new.config.wording);
                output::print_report(&report, format, &host.hints(&[]))?;
            }
        }
        Ok(if is_different && !report.has_errors() { Exit::Blocked } else { Exit::of(&report) })
    }
}
