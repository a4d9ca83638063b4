//! Which request is meant: from flags, else from the variables that each service's CI sets.

use std::time::Duration;

use super::Common;
use super::job::{Event, Job, variable};
use crate::app::fatal::Fatal;
use crate::app::forge::{Connection, Fence, Forge, GitHub, GitLab, Network, Token};

#[derive(clap::Subcommand)]
pub(super) enum Service {
    Github(GitHubArgs),
    Gitlab(GitLabArgs),
}

/// Post to a GitHub pull request
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden pr github
  rulewarden pr github --repo OWNER/NAME --number 12")]
pub(super) struct GitHubArgs {
    /// The repository [default: $GITHUB_REPOSITORY]
    #[arg(long, value_name = "OWNER/NAME")]
    repo: Option<String>,
    /// The pull request's number [default: from $GITHUB_EVENT_PATH]
    #[arg(long, value_name = "N")]
    number: Option<u64>,
    /// The API's address [default: $GITHUB_API_URL, else https://api.github.com]
    #[arg(long, value_name = "URL")]
    api_url: Option<String>,
    /// Other processes can see a flag, so prefer the variable [default: $GITHUB_TOKEN, else $GH_TOKEN]
    #[arg(long)]
    token: Option<String>,
    /// The account of a GitHub App's token, such as `my-app[bot]`
    #[arg(long, value_name = "LOGIN")]
    author: Option<String>,
    #[command(flatten)]
    common: Common,
}

/// Post to a GitLab merge request
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulewarden pr gitlab
  rulewarden pr gitlab --repo GROUP/NAME --number 12")]
pub(super) struct GitLabArgs {
    /// The project's path or number [default: $CI_MERGE_REQUEST_PROJECT_ID, else $CI_PROJECT_ID]
    #[arg(long, value_name = "GROUP/NAME")]
    repo: Option<String>,
    /// The merge request's number [default: $CI_MERGE_REQUEST_IID]
    #[arg(long, value_name = "N")]
    number: Option<u64>,
    /// The API's address [default: $CI_API_V4_URL, else https://gitlab.com/api/v4]
    #[arg(long, value_name = "URL")]
    api_url: Option<String>,
    /// Other processes can see a flag, so prefer the variable [default: $GITLAB_TOKEN]
    #[arg(long)]
    token: Option<String>,
    #[command(flatten)]
    common: Common,
}

pub(super) struct Request {
    pub destination: Destination,
    pub event: Option<Event>,
    /// Where the service keeps the request's commits, even those from a fork.
    pub git_ref: Option<String>,
}

pub(super) enum Destination {
    /// What is missing to reach it matters only once the report is printed.
    Comments(Result<Box<dyn Forge>, Fatal>),
    /// The job has no request to post to.
    Job,
    /// The job has a request, but was given no token.
    Withheld,
}

fn setting(flag: Option<&String>, variables: &[&str]) -> Option<String> {
    flag.cloned().or_else(|| variables.iter().find_map(|name| variable(name)))
}

fn required<T>(value: Option<T>, advice: &str) -> Result<T, Fatal> {
    value.ok_or_else(|| Fatal::new(format!("cannot post the review: {advice}")))
}

impl Service {
    pub fn common(&self) -> &Common {
        match self {
            Self::Github(args) => &args.common,
            Self::Gitlab(args) => &args.common,
        }
    }

    pub fn fence(&self) -> Fence {
        match self {
            Self::Github(_) => GitHub::FENCE,
            Self::Gitlab(_) => GitLab::FENCE,
        }
    }

    pub fn request(&self) -> Result<Request, Fatal> {
        match self {
            Self::Github(args) => args.request(),
            Self::Gitlab(args) => Ok(args.request()),
        }
    }
}

impl GitHubArgs {
    fn request(&self) -> Result<Request, Fatal> {
        let job = Job::github()?;
        let number = self.number.or(job.number);
        let event = job.event.filter(|_| number == job.number);
        let destination = match (number, &event) {
            (None, Some(_)) => Destination::Job,
            _ => Destination::Comments(self.forge(number)),
        };
        let git_ref = number.map(|number| format!("refs/pull/{number}/head"));
        Ok(Request { destination, event, git_ref })
    }

    fn forge(&self, number: Option<u64>) -> Result<Box<dyn Forge>, Fatal> {
        let number = required(number, "this is no job for a pull request, so give --number")?;
        let repo = setting(self.repo.as_ref(), &["GITHUB_REPOSITORY"]);
        let repo = required(repo, "set GITHUB_REPOSITORY, or give --repo OWNER/NAME")?;
        let token = setting(self.token.as_ref(), &["GITHUB_TOKEN", "GH_TOKEN"]);
        let token = required(
            token.as_deref().and_then(Token::new),
            "set GITHUB_TOKEN to a token with `pull-requests: write`",
        )?;
        let url = setting(self.api_url.as_ref(), &["GITHUB_API_URL"]);
        let connection =
            self.common.connection(url.as_deref().unwrap_or("https://api.github.com"), token)?;
        Ok(Box::new(GitHub::new(connection, &repo, number, self.author.clone())))
    }
}

pub(super) const GITLAB_TOKEN_ADVICE: &str =
    "set GITLAB_TOKEN to an access token with the `api` scope; CI_JOB_TOKEN cannot post";

impl GitLabArgs {
    fn request(&self) -> Request {
        let job = Job::gitlab();
        let number = self.number.or(job.number);
        let event = job.event.filter(|_| number == job.number);
        let token = setting(self.token.as_ref(), &["GITLAB_TOKEN"]).as_deref().and_then(Token::new);
        let destination = match (number, &event, token) {
            (None, Some(_), _) => Destination::Job,
            // Pipelines of forks and of unprotected branches get no protected variables.
            (_, Some(_), None) => Destination::Withheld,
            (_, _, token) => Destination::Comments(self.forge(job.project, number, token)),
        };
        let git_ref = number.map(|number| format!("refs/merge-requests/{number}/head"));
        Request { destination, event, git_ref }
    }

    fn forge(
        &self,
        project: Option<String>,
        number: Option<u64>,
        token: Option<Token>,
    ) -> Result<Box<dyn Forge>, Fatal> {
        let number = required(number, "this is no job for a merge request, so give --number")?;
        let project = setting(
            self.repo.as_ref().or(project.as_ref()),
            &["CI_MERGE_REQUEST_PROJECT_ID", "CI_PROJECT_ID"],
        );
        let project = required(project, "set CI_PROJECT_ID, or give --repo GROUP/NAME")?;
        let token = required(token, GITLAB_TOKEN_ADVICE)?;
        let url = setting(self.api_url.as_ref(), &["CI_API_V4_URL"]);
        let connection =
            self.common.connection(url.as_deref().unwrap_or("https://gitlab.com/api/v4"), token)?;
        Ok(Box::new(GitLab::new(connection, &project, number)))
    }
}

impl Common {
    fn connection(&self, api_url: &str, token: Token) -> Result<Connection, Fatal> {
        let network = Network::towards(api_url, &variable)
            .map_err(|error| Fatal::new(format!("cannot post the review: {error}")))?;
        let max_wait = Duration::from_secs(self.max_wait.into());
        Ok(Connection { api_url: api_url.into(), token, network, max_wait })
    }
}
