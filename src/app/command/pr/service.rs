//! Which request is meant: from flags, else from the variables that each service's CI sets.

use std::time::Duration;
use std::{env, fs};

use serde_json::Value;

use super::Common;
use crate::app::fatal::Fatal;
use crate::app::forge::{Connection, Fence, Forge, GitHub, GitLab, Token};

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
    /// What is missing to reach it matters only once the report is printed.
    pub forge: Result<Box<dyn Forge>, Fatal>,
    pub base: Option<String>,
    pub head: Option<String>,
}

/// CI sets some variables to nothing where they do not apply.
pub(super) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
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
        let event = event()?;
        let in_event = event["pull_request"]["number"].as_u64().or(event["number"].as_u64());
        let number = self.number.or(in_event);
        // The job's own checkout is a merge commit, whose lines are not those of the request.
        let commit = |side: &str| {
            let hash = event["pull_request"][side]["sha"].as_str();
            hash.filter(|_| number == in_event).map(String::from)
        };
        Ok(Request { forge: self.forge(number), base: commit("base"), head: commit("head") })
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

/// What started the GitHub job; `null` outside one.
fn event() -> Result<Value, Fatal> {
    let Some(path) = variable("GITHUB_EVENT_PATH") else { return Ok(Value::Null) };
    let event = fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
    event.map_err(|error| Fatal::new(format!("cannot read GITHUB_EVENT_PATH, `{path}`: {error}")))
}

impl GitLabArgs {
    fn request(&self) -> Request {
        let in_job = variable("CI_MERGE_REQUEST_IID").and_then(|number| number.parse().ok());
        let number = self.number.or(in_job);
        let commit = |variables| setting(None, variables).filter(|_| number == in_job);
        Request {
            forge: self.forge(number),
            base: commit(&["CI_MERGE_REQUEST_DIFF_BASE_SHA"]),
            // The first is set only where the job's own commit is a merge result.
            head: commit(&["CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", "CI_COMMIT_SHA"]),
        }
    }

    fn forge(&self, number: Option<u64>) -> Result<Box<dyn Forge>, Fatal> {
        let number = required(number, "this is no job for a merge request, so give --number")?;
        // A fork's pipeline runs in the fork, but the request lies in the project it goes to.
        let project =
            setting(self.repo.as_ref(), &["CI_MERGE_REQUEST_PROJECT_ID", "CI_PROJECT_ID"]);
        let project = required(project, "set CI_PROJECT_ID, or give --repo GROUP/NAME")?;
        let token = required(
            setting(self.token.as_ref(), &["GITLAB_TOKEN"]).as_deref().and_then(Token::new),
            "set GITLAB_TOKEN to an access token with the `api` scope; CI_JOB_TOKEN cannot post",
        )?;
        let url = setting(self.api_url.as_ref(), &["CI_API_V4_URL"]);
        let connection =
            self.common.connection(url.as_deref().unwrap_or("https://gitlab.com/api/v4"), token)?;
        Ok(Box::new(GitLab::new(connection, &project, number)))
    }
}

impl Common {
    fn connection(&self, api_url: &str, token: Token) -> Result<Connection, Fatal> {
        let read = |path: String| {
            fs::read(&path).map_err(|error| {
                Fatal::new(format!("cannot read the certificates in `{path}`: {error}"))
            })
        };
        let authorities =
            setting(None, &["CI_SERVER_TLS_CA_FILE", "SSL_CERT_FILE"]).map(read).transpose()?;
        let max_wait = Duration::from_secs(self.max_wait.into());
        Ok(Connection { api_url: api_url.into(), token, authorities, max_wait })
    }
}
