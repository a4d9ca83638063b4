//! `rulewarden pr`

mod service;

use std::io::Write;
use std::{fs, io};

use self::service::{Request, Service, variable};
use super::reporting::Subject;
use super::{Exit, flags, output};
use crate::analysis::report::{Report, Scope};
use crate::app::fatal::Fatal;
use crate::app::forge::{self, Commits, Diff, Plan};
use crate::app::host::Host;
use crate::app::report::{self, Format, Hints};

/// Review a pull or merge request, and post the result
///
/// It posts one summary, which later runs update, and a suggestion where a rule lies in the diff.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden pr github
  rulewarden pr gitlab
  rulewarden pr github --dry-run --base origin/main")]
pub(super) struct Args {
    #[command(subcommand)]
    service: Service,
}

/// The flags that mean the same for every service.
#[derive(clap::Args)]
struct Common {
    /// Print the comments instead of posting them. Once the commits are known, this needs no token and no network
    #[arg(long)]
    dry_run: bool,
    /// The commit that the request would be merged into [default: that of the request]
    #[arg(long, value_name = "REV")]
    base: Option<String>,
    /// The commit to review [default: that of the request]
    #[arg(long, value_name = "REV")]
    head: Option<String>,
    /// How long rate limits may be waited for, in all
    #[arg(long, value_name = "SECONDS", default_value = "300")]
    max_wait: u32,
    #[command(flatten)]
    flags: flags::Reporting,
}

/// A review that has been printed, and is still to be posted.
struct Reviewed {
    report: Report,
    hints: Hints,
    head: String,
    /// Only for a dry run, which does not ask the service.
    local_diff: Option<Diff>,
}

impl Args {
    pub fn run(self) -> Result<Exit, Fatal> {
        let common = self.service.common();
        let mut prepared = None;
        // Posting stays outside, since a failure inside prints a report of its own.
        let exit = output::reporting(common.flags.output.format, Scope::Change, || {
            let request = self.service.request()?;
            let reviewed = common.review(&request)?;
            let exit =
                output::print_report(&reviewed.report, common.flags.output.format, &reviewed.hints);
            prepared = Some((request, reviewed));
            exit
        })?;
        if let Some((request, reviewed)) = prepared {
            self.deliver(request, &reviewed)?;
        }
        Ok(exit)
    }

    fn deliver(&self, request: Request, reviewed: &Reviewed) -> Result<(), Fatal> {
        let Reviewed { report, hints, head, local_diff } = reviewed;
        let common = self.service.common();
        if let Some(diff) = local_diff {
            let plan = Plan::new(report, hints, diff, self.service.fence());
            return common.print_aside(&format!("\n{}", plan.preview()));
        }
        match forge::publish(request.forge?.as_ref(), report, hints, head) {
            Ok(()) => tracing::info!("the review is posted"),
            Err(reason @ forge::Error::Superseded(_)) => {
                tracing::warn!("nothing is posted: {reason}")
            }
            Err(reason @ forge::Error::ReadOnly(_)) => {
                tracing::warn!("the review is not posted: {reason}");
                if let Service::Github(_) = self.service {
                    common.annotate(report, hints)?;
                }
            }
            Err(error) => return Err(Fatal::new(format!("cannot post the review: {error}"))),
        }
        Ok(())
    }
}

impl Common {
    fn review(&self, request: &Request) -> Result<Reviewed, Fatal> {
        let mut host = Host::start(&self.flags.analysis)?;
        let commits = self.commits(request)?;
        let repo = host.workspace.repo()?;
        let head = repo.commit(&commits.head)?;
        let change = host.loader.branch(repo, &repo.commit(&commits.base)?, &head)?;
        let local_diff = self.dry_run.then(|| Diff::between(&change.parents, &change.new));
        let report = self.flags.report(&mut host, change, Subject::Update);
        Ok(Reviewed { report, hints: host.hints(&[]), head: head.to_string(), local_diff })
    }

    /// From the flags, else from the CI job, else from the service.
    fn commits(&self, request: &Request) -> Result<Commits, Fatal> {
        let head = self.head.as_ref().or(request.head.as_ref()).cloned();
        if let Some(base) = self.base.as_ref().or(request.base.as_ref()).cloned() {
            return Ok(Commits { base, head: head.unwrap_or_else(|| "HEAD".into()) });
        }
        let forge = request.forge.as_deref().map_err(|missing| {
            let advice = "nothing says which commits to compare; give --base, or name the request";
            Fatal([Fatal::new(advice).0, missing.0.clone()].concat())
        })?;
        let known = forge.commits().map_err(|error| {
            Fatal::new(format!("cannot ask for the request's commits: {error}"))
        })?;
        Ok(Commits { head: head.unwrap_or(known.head), ..known })
    }

    /// What a GitHub job can show with no right to write.
    fn annotate(&self, report: &Report, hints: &Hints) -> Result<(), Fatal> {
        if self.flags.output.format != Format::Github {
            self.print_aside(&report::render(report, Format::Github, hints))?;
        }
        let Some(path) = variable("GITHUB_STEP_SUMMARY") else { return Ok(()) };
        let summary = report::render(report, Format::Markdown, hints);
        let file = fs::OpenOptions::new().create(true).append(true).open(&path);
        if let Err(error) = file.and_then(|mut file| file.write_all(summary.as_bytes())) {
            tracing::warn!("cannot write the step summary to `{path}`: {error}");
        }
        Ok(())
    }

    /// Prints beside the report, without spoiling one that a program will read.
    fn print_aside(&self, text: &str) -> Result<(), Fatal> {
        if self.flags.output.format == Format::Text {
            return output::print(text.as_bytes());
        }
        _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }
}
