//! GitLab's REST API. The summary is a note, and each inline comment starts a discussion.

use serde::Deserialize;
use serde_json::json;
use ureq::http::Method;

use super::http::{Client, Connection};
use super::limits::DIFF_PAGE;
use super::{Comment, Commits, Diff, Error, Fence, Forge, Inline};
use crate::app::report::escape::percent_encoded;

pub(crate) struct GitLab {
    client: Client,
    request: String,
}

#[derive(Deserialize)]
struct MergeRequest {
    target_branch: String,
    source_project_id: Option<u64>,
    target_project_id: Option<u64>,
}

/// One push to the merge request. The list has the latest first.
#[derive(Deserialize)]
struct Version {
    base_commit_sha: String,
    start_commit_sha: String,
    head_commit_sha: String,
}

#[derive(Deserialize)]
struct File {
    old_path: String,
    new_path: String,
    diff: Option<String>,
}

#[derive(Deserialize)]
struct Changes {
    changes: Vec<File>,
}

#[derive(Deserialize)]
struct User {
    username: String,
}

#[derive(Deserialize)]
struct Discussion {
    id: String,
    #[serde(default)]
    individual_note: bool,
    notes: Vec<Note>,
}

#[derive(Deserialize)]
struct Note {
    id: u64,
    author: Option<User>,
    body: Option<String>,
    #[serde(default)]
    system: bool,
    position: Option<Position>,
}

#[derive(Deserialize)]
struct Position {
    new_line: Option<u32>,
}

impl GitLab {
    pub const FENCE: Fence = Fence::Offsets;

    /// `project` is its number or its full path.
    pub fn new(connection: Connection, project: &str, number: u64) -> Self {
        let client = Client::new(connection, |token| vec![("private-token", token.into())]);
        Self {
            client,
            request: format!("/projects/{}/merge_requests/{number}", percent_encoded(project)),
        }
    }

    fn path(&self, rest: &str) -> String {
        format!("{}{rest}", self.request)
    }

    fn versions(&self) -> Result<Vec<Version>, Error> {
        self.client.list(&self.path("/versions"))
    }

    fn files(&self) -> Result<Vec<File>, Error> {
        match self.client.list_by(DIFF_PAGE, &self.path("/diffs")) {
            // Servers before 15.7 have only the older call.
            Err(error) if error.has_status(404) => {
                Ok(self.client.get::<Changes>(&self.path("/changes"))?.changes)
            }
            listed => listed,
        }
    }

    fn comment(&self, thread: &str, note: Note, has_replies: bool) -> Comment {
        Comment {
            path: self.path(&format!("{thread}/notes/{}", note.id)),
            author: note.author.map(|user| user.username),
            body: note.body.unwrap_or_default(),
            line: note.position.and_then(|position| position.new_line),
            has_replies,
        }
    }
}

impl Forge for GitLab {
    fn commits(&self) -> Result<Commits, Error> {
        let latest = self.versions()?.into_iter().next();
        let latest =
            latest.ok_or_else(|| Error::Transport("the merge request has no commits".into()))?;
        // A fork's own branch of that name is not the target.
        let request = self.client.get::<MergeRequest>(&self.request).ok();
        let request =
            request.filter(|request| request.source_project_id == request.target_project_id);
        let target = request.map(|request| request.target_branch);
        Ok(Commits { base: latest.base_commit_sha, head: latest.head_commit_sha, target })
    }

    fn diff(&self, head: &str) -> Result<Diff, Error> {
        let versions = self.versions()?;
        let mut diff = Diff::default();
        match versions.iter().position(|version| version.head_commit_sha == head) {
            Some(0) => {
                for file in self.files()? {
                    diff.add(&file.old_path, &file.new_path, &file.diff.unwrap_or_default());
                }
            }
            Some(_) => return Err(Error::Superseded(versions[0].head_commit_sha.clone())),
            // A pipeline can start before the server has worked out the diff.
            None => tracing::warn!(
                "the merge request has no diff for {head}, so all goes in the summary"
            ),
        }
        Ok(diff)
    }

    fn fence(&self) -> Fence {
        Self::FENCE
    }

    fn author(&self) -> Result<Option<String>, Error> {
        match self.client.get::<User>("/user") {
            Ok(user) => Ok(Some(user.username)),
            Err(Error::ReadOnly(_) | Error::Status { status: 404, .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn comments(&self) -> Result<Vec<Comment>, Error> {
        let discussions = self.client.list::<Discussion>(&self.path("/discussions"))?;
        let first_notes = discussions.into_iter().filter_map(|discussion| {
            let thread = if discussion.individual_note {
                String::new()
            } else {
                format!("/discussions/{}", percent_encoded(&discussion.id))
            };
            let mut notes = discussion.notes.into_iter().filter(|note| !note.system);
            Some(self.comment(&thread, notes.next()?, notes.next().is_some()))
        });
        Ok(first_notes.collect())
    }

    fn post_summary(&self, body: &str) -> Result<Comment, Error> {
        let note = self.client.post(&self.path("/notes"), &json!({ "body": body }))?;
        Ok(self.comment("", note, false))
    }

    fn post_inline<'a>(&self, head: &str, all: &[&'a Inline]) -> Result<Vec<&'a Inline>, Error> {
        let version = self.versions()?.into_iter().find(|version| version.head_commit_sha == head);
        let Some(version) = version else { return Ok(all.to_vec()) };
        let mut refused = Vec::new();
        for &comment in all {
            let mut position = json!({
                "position_type": "text",
                "base_sha": version.base_commit_sha,
                "start_sha": version.start_commit_sha,
                "head_sha": version.head_commit_sha,
                "old_path": comment.origin.path,
                "new_path": comment.path,
                "new_line": comment.lines.end(),
            });
            // An unchanged line needs both of its numbers, and an added one must not have two.
            if let Some(line) = comment.origin.line {
                position["old_line"] = line.into();
            }
            let discussion = json!({ "body": comment.body, "position": position });
            match self.client.send(&Method::POST, &self.path("/discussions"), &discussion) {
                Err(error) if error.has_status(400) || error.has_status(422) => {
                    refused.push(comment)
                }
                sent => sent?,
            }
        }
        Ok(refused)
    }

    fn edit(&self, comment: &Comment, body: &str) -> Result<(), Error> {
        self.client.send(&Method::PUT, &comment.path, &json!({ "body": body }))
    }

    fn delete(&self, comment: &Comment) -> Result<(), Error> {
        self.client.delete(&comment.path)
    }
}
