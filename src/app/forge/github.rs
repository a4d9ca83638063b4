//! GitHub's REST API. The summary is an issue comment, and the inline comments are one review.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::{Value, json};
use ureq::http::Method;

use super::http::{Client, Connection};
use super::{Comment, Commits, Diff, Error, Fence, Forge, Inline};
use crate::app::report::escape::percent_encoded;

/// Who a workflow's own token posts as. Such a token may not ask.
const ACTIONS_ACCOUNT: &str = "github-actions[bot]";
const REVIEW_BODY: &str =
    "rulewarden has comments on these lines. Its summary is in the conversation.";

pub(crate) struct GitHub {
    client: Client,
    repository: String,
    number: u64,
    author: Option<String>,
}

/// GitHub serves a pull request under two names.
#[derive(Clone, Copy)]
enum Api {
    /// Its conversation.
    Issues,
    /// Its commits, its diff, and the comments on that.
    Pulls,
}

impl fmt::Display for Api {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Issues => "issues",
            Self::Pulls => "pulls",
        })
    }
}

#[derive(Deserialize)]
struct PullRequest {
    base: Branch,
    head: Branch,
}

#[derive(Deserialize)]
struct Branch {
    sha: String,
    #[serde(rename = "ref")]
    name: Option<String>,
}

#[derive(Deserialize)]
struct File {
    filename: String,
    /// Missing for a binary or very large file.
    patch: Option<String>,
}

#[derive(Deserialize)]
struct User {
    login: String,
}

#[derive(Deserialize)]
struct Posted {
    id: u64,
    user: Option<User>,
    body: Option<String>,
    line: Option<u32>,
    in_reply_to_id: Option<u64>,
}

impl GitHub {
    pub const FENCE: Fence = Fence::Plain;

    /// `repository` is `owner/name`.
    pub fn new(
        connection: Connection,
        repository: &str,
        number: u64,
        author: Option<String>,
    ) -> Self {
        let client = Client::new(connection, |token| {
            vec![
                ("authorization", format!("Bearer {token}")),
                ("accept", "application/vnd.github+json".into()),
            ]
        });
        let parts: Vec<_> = repository.split('/').map(percent_encoded).collect();
        Self { client, repository: format!("/repos/{}", parts.join("/")), number, author }
    }

    fn path(&self, api: Api, rest: &str) -> String {
        format!("{}/{api}/{}{rest}", self.repository, self.number)
    }

    fn comment(&self, api: Api, posted: Posted, has_replies: bool) -> Comment {
        Comment {
            path: format!("{}/{api}/comments/{}", self.repository, posted.id),
            author: posted.user.map(|user| user.login),
            body: posted.body.unwrap_or_default(),
            line: posted.line,
            has_replies,
        }
    }
}

impl Forge for GitHub {
    fn commits(&self) -> Result<Commits, Error> {
        let request: PullRequest = self.client.get(&self.path(Api::Pulls, ""))?;
        Ok(Commits { base: request.base.sha, head: request.head.sha, target: request.base.name })
    }

    fn diff(&self, head: &str) -> Result<Diff, Error> {
        let latest = self.commits()?.head;
        if latest != head {
            return Err(Error::Superseded(latest));
        }
        let mut diff = Diff::default();
        for file in self.client.list::<File>(&self.path(Api::Pulls, "/files"))? {
            diff.add(&file.filename, &file.filename, &file.patch.unwrap_or_default());
        }
        Ok(diff)
    }

    fn fence(&self) -> Fence {
        Self::FENCE
    }

    fn author(&self) -> Result<Option<String>, Error> {
        if self.author.is_some() {
            return Ok(self.author.clone());
        }
        match self.client.get::<User>("/user") {
            Ok(user) => Ok(Some(user.login)),
            Err(Error::ReadOnly(_) | Error::Status { status: 401 | 404, .. }) => {
                Ok(Some(ACTIONS_ACCOUNT.into()))
            }
            Err(error) => Err(error),
        }
    }

    fn comments(&self) -> Result<Vec<Comment>, Error> {
        let general = self.client.list::<Posted>(&self.path(Api::Issues, "/comments"))?;
        let inline = self.client.list::<Posted>(&self.path(Api::Pulls, "/comments"))?;
        let answered: FxHashSet<_> =
            inline.iter().filter_map(|posted| posted.in_reply_to_id).collect();
        let first =
            inline.into_iter().filter(|posted| posted.in_reply_to_id.is_none()).map(|posted| {
                let has_replies = answered.contains(&posted.id);
                self.comment(Api::Pulls, posted, has_replies)
            });
        Ok(general
            .into_iter()
            .map(|posted| self.comment(Api::Issues, posted, false))
            .chain(first)
            .collect())
    }

    fn post_summary(&self, body: &str) -> Result<Comment, Error> {
        let posted =
            self.client.post(&self.path(Api::Issues, "/comments"), &json!({ "body": body }))?;
        Ok(self.comment(Api::Issues, posted, false))
    }

    fn post_inline<'a>(&self, head: &str, all: &[&'a Inline]) -> Result<Vec<&'a Inline>, Error> {
        let comments: Vec<_> = all.iter().map(|comment| draft(comment)).collect();
        let review = json!({ "commit_id": head, "body": REVIEW_BODY, "event": "COMMENT", "comments": comments });
        match self.client.send(&Method::POST, &self.path(Api::Pulls, "/reviews"), &review) {
            Ok(()) => Ok(Vec::new()),
            // One line outside the diff fails the whole review, and the answer does not say which.
            Err(error) if error.has_status(422) => Ok(all.to_vec()),
            Err(error) => Err(error),
        }
    }

    fn edit(&self, comment: &Comment, body: &str) -> Result<(), Error> {
        self.client.send(&Method::PATCH, &comment.path, &json!({ "body": body }))
    }

    fn delete(&self, comment: &Comment) -> Result<(), Error> {
        self.client.delete(&comment.path)
    }
}

fn draft(comment: &Inline) -> Value {
    let (first, last) = (*comment.lines.start(), *comment.lines.end());
    let mut draft =
        json!({ "path": comment.path, "body": comment.body, "line": last, "side": "RIGHT" });
    if first < last {
        draft["start_line"] = first.into();
        draft["start_side"] = "RIGHT".into();
    }
    draft
}
