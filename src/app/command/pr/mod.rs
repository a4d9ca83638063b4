//! `rulewarden pr`

mod history;
mod job;
mod merged;
mod service;

use std::io::Write;
use std::{fs, io};

use self::history::{Comparison, History};
use self::job::{Branch, Event, variable};
use self::service::{Destination, GITLAB_TOKEN_ADVICE, Request, Service};
use super::reporting::Subject;
use super::{Exit, flags, output};
use crate::analysis::report::{Report, Scope};
use crate::app::fatal::Fatal;
use crate::app::forge::{self, Diff, Forge, Merge, Plan};
use crate::app::host::Host;
use crate::app::report::{self, Elsewhere, Format, Hints};

/// Review a pull or merge request, and post the result
///
/// It posts one summary, which later runs update, and a suggestion where a rule lies in the diff.
/// In a job for a push or a merge queue, it reviews that and posts nothing.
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
    /// Set where the report is on the merge with today's base, and not on the head.
    merge: Option<Merge>,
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
            let Some(reviewed) = common.review(&request)? else {
                tracing::warn!(
                    "this push deletes a branch or a tag, so there is nothing to review"
                );
                let nothing = Report::empty(Scope::Change);
                return output::print_report(
                    &nothing,
                    common.flags.output.format,
                    &Hints::default(),
                );
            };
            let exit =
                output::print_report(&reviewed.report, common.flags.output.format, &reviewed.hints);
            prepared = Some((request, reviewed));
            exit
        })?;
        if let Some((request, reviewed)) = prepared {
            self.deliver(request.destination, reviewed)?;
        }
        Ok(exit)
    }

    fn deliver(&self, destination: Destination, mut reviewed: Reviewed) -> Result<(), Fatal> {
        let local_diff = reviewed.local_diff.take();
        let Reviewed { report, hints, .. } = &reviewed;
        let common = self.service.common();
        if let Some(diff) = local_diff {
            let plan = Plan::new(report, hints, &reviewed.view(diff), self.service.fence());
            return common.print_aside(&format!("\n{}", plan.preview()));
        }
        match destination {
            Destination::Job => {}
            Destination::Withheld => {
                tracing::warn!(
                    "the review is not posted, as the job has no token: {GITLAB_TOKEN_ADVICE}"
                )
            }
            Destination::Comments(forge) => match reviewed.post(forge?.as_ref()) {
                Ok(()) => {
                    tracing::info!("the review is posted");
                    return Ok(());
                }
                Err(reason @ forge::Error::Superseded(_)) => {
                    tracing::warn!("nothing is posted: {reason}");
                    return Ok(());
                }
                Err(reason @ forge::Error::ReadOnly(_)) => {
                    tracing::warn!("the review is not posted: {reason}")
                }
                Err(error) => return Err(Fatal::new(format!("cannot post the review: {error}"))),
            },
        }
        match self.service {
            Service::Github(_) => common.annotate(report, hints),
            Service::Gitlab(_) => Ok(()),
        }
    }
}

impl Reviewed {
    fn post(&self, forge: &dyn Forge) -> Result<(), forge::Error> {
        let diff = self.view(forge.diff(&self.head)?);
        forge::publish(forge, &self.report, &self.hints, &self.head, &diff)
    }

    /// The request's diff, by the report's line numbers.
    fn view(&self, diff: Diff) -> Diff {
        match &self.merge {
            Some(merge) => diff.seen_from(merge),
            None => diff,
        }
    }
}

impl Common {
    /// `None` for an event that leaves nothing to review.
    fn review(&self, request: &Request) -> Result<Option<Reviewed>, Fatal> {
        let mut host = Host::start(&self.flags.analysis)?;
        let event = self.event(request)?;
        let repo = host.workspace.repo()?;
        let history =
            History { repo, may_fetch: !self.dry_run, request_ref: request.git_ref.clone() };
        let Comparison { head, parents, moved_base } = match event {
            Event::Branch(branch) => history.of_branch(&branch)?,
            Event::Push(push) => history.of_push(&push)?,
            Event::Deletion => return Ok(None),
        };
        let mut hints = host.hints(&[]);
        hints.review = parents.first().map(|base| Elsewhere {
            arguments: [vec!["--base".into(), base.to_string()], hints.arguments.clone()].concat(),
            is_configured_apart: false,
        });
        let change = host.loader.between(repo, &parents, &head)?;
        let local_diff = self.dry_run.then(|| Diff::between(&change.parents, &change.new));
        let own = change.new.clone();
        let mut report = self.flags.report(&mut host, change, Subject::Request);
        let merged =
            moved_base.and_then(|base| self.review_merged(&mut host, &base, &head, &mut report));
        let merge = merged.map(|merged| Merge { head: own, merged });
        Ok(Some(Reviewed { report, hints, head: head.to_string(), merge, local_diff }))
    }

    /// From the flags, else from the CI job, else from the service.
    fn event(&self, request: &Request) -> Result<Event, Fatal> {
        let known = match request.event.clone() {
            Some(Event::Branch(branch)) => branch,
            Some(Event::Push(push)) if self.base.is_some() => {
                Branch { head: Some(push.after), ..Branch::default() }
            }
            Some(Event::Push(mut push)) => {
                push.after = self.head.clone().unwrap_or(push.after);
                return Ok(Event::Push(push));
            }
            Some(Event::Deletion) => return Ok(Event::Deletion),
            None => Branch::default(),
        };
        let head = self.head.clone().or(known.head);
        let branch = match &request.destination {
            _ if self.base.is_some() => Branch { base: self.base.clone(), head, target: None },
            Destination::Comments(forge) if known.base.is_none() => {
                let forge = forge.as_deref().map_err(|missing| {
                    let advice =
                        "nothing says which commits to compare; give --base, or name the request";
                    Fatal([Fatal::new(advice).0, missing.0.clone()].concat())
                })?;
                let asked = forge.commits().map_err(|error| {
                    Fatal::new(format!("cannot ask for the request's commits: {error}"))
                })?;
                Branch {
                    base: Some(asked.base),
                    head: head.or(Some(asked.head)),
                    target: asked.target,
                }
            }
            _ => Branch { head, ..known },
        };
        Ok(Event::Branch(branch))
    }

    /// What a GitHub job can show without posting.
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
