//! Posting a review to a pull or merge request.
//!
//! [`Plan`] says what should stand there, [`publish`] makes it so with the fewest writes, and a
//! [`Forge`] knows one service's API.

mod diff;
mod github;
mod gitlab;
mod http;
mod limits;
mod network;
mod plan;
mod publish;

pub(crate) use diff::{Diff, Merge};
pub(crate) use github::GitHub;
pub(crate) use gitlab::GitLab;
pub(crate) use http::{Connection, Token};
pub(crate) use network::Network;
pub(crate) use plan::{Fence, Plan};
pub(crate) use publish::publish;

use plan::Inline;

pub(crate) trait Forge {
    /// The commits that the request compares now.
    fn commits(&self) -> Result<Commits, Error>;

    /// The request's diff, or the commit that has since taken the place of `head`.
    fn diff(&self, head: &str) -> Result<Diff, Error>;

    fn fence(&self) -> Fence;

    /// Who the token posts as, as far as the service tells.
    fn author(&self) -> Result<Option<String>, Error>;

    /// The first comment of every thread.
    fn comments(&self) -> Result<Vec<Comment>, Error>;

    fn post_summary(&self, body: &str) -> Result<Comment, Error>;

    /// Posts what it can, and gives back what the service refused to place.
    fn post_inline<'a>(&self, head: &str, all: &[&'a Inline]) -> Result<Vec<&'a Inline>, Error>;

    fn edit(&self, comment: &Comment, body: &str) -> Result<(), Error>;

    fn delete(&self, comment: &Comment) -> Result<(), Error>;
}

pub(crate) struct Commits {
    pub base: String,
    pub head: String,
    /// The branch that the request would be merged into.
    pub target: Option<String>,
}

pub(crate) struct Comment {
    /// Where the API edits and deletes it.
    path: String,
    author: Option<String>,
    body: String,
    /// The line of the head commit that it ends on; `None` if it is on no line, or outdated.
    line: Option<u32>,
    has_replies: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the token may not write here ({0})")]
    ReadOnly(String),
    #[error("the request has moved on to commit {0}")]
    Superseded(String),
    #[error("{request} was answered with {status}: {message}")]
    Status { request: String, status: u16, message: String },
    #[error(
        "{request} met a rate limit that lasts another {seconds} s; run the job again later, or \
         raise --max-wait"
    )]
    RateLimit { request: String, seconds: u64 },
    #[error("{0}")]
    Transport(String),
}

impl Error {
    fn has_status(&self, wanted: u16) -> bool {
        matches!(self, Self::Status { status, .. } if *status == wanted)
    }
}
