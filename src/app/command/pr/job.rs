//! What a CI job is about, from the variables and the event that each service gives it.

use std::{env, fs};

use serde_json::Value;

use crate::app::fatal::Fatal;

#[derive(Default)]
pub(super) struct Job {
    /// The pull or merge request, and the project that it lies in if the job names one.
    pub number: Option<u64>,
    pub project: Option<String>,
    /// `None` outside CI, and for an event that compares nothing.
    pub event: Option<Event>,
}

#[derive(Clone)]
pub(super) enum Event {
    /// A branch that is meant to be merged.
    Branch(Branch),
    Push(Push),
    /// A push that deletes a branch or a tag.
    Deletion,
}

#[derive(Clone, Default)]
pub(super) struct Branch {
    /// `None` where only the service can tell.
    pub base: Option<String>,
    pub head: Option<String>,
    /// The branch that it would be merged into, which may have moved on from `base`.
    pub target: Option<String>,
}

#[derive(Clone)]
pub(super) struct Push {
    /// `None` for a new branch.
    pub before: Option<String>,
    pub after: String,
    /// The default branch, unless that is the one pushed to. What it has is not new.
    pub trunk: Option<String>,
}

/// CI sets some variables to nothing where they do not apply.
pub(super) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// Both services write "no commit" as a hash of zeros.
fn is_commit(hash: &str) -> bool {
    hash.bytes().any(|digit| digit != b'0')
}

impl Job {
    pub fn github() -> Result<Self, Fatal> {
        let Some(path) = variable("GITHUB_EVENT_PATH") else { return Ok(Self::default()) };
        let event = fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
        let event: Value = event.map_err(|error| {
            Fatal::new(format!("cannot read GITHUB_EVENT_PATH, `{path}`: {error}"))
        })?;
        let text = |pointer: &str| Some(event.pointer(pointer)?.as_str()?.to_owned());
        let number = event["pull_request"]["number"].as_u64().or(event["number"].as_u64());
        let event = if number.is_some() {
            // The job's own checkout is a merge commit or the base, whose lines are not the request's.
            Some(Event::Branch(Branch {
                base: text("/pull_request/base/sha"),
                head: text("/pull_request/head/sha"),
                target: text("/pull_request/base/ref"),
            }))
        } else if let Some(after) = text("/merge_group/head_sha") {
            Some(Event::Push(Push { before: text("/merge_group/base_sha"), after, trunk: None }))
        } else {
            text("/after").map(|after| {
                let is_other = |name: &String| text("/ref") != Some(format!("refs/heads/{name}"));
                let trunk = text("/repository/default_branch").filter(is_other);
                let before = text("/before").filter(|hash| is_commit(hash));
                if is_commit(&after) {
                    Event::Push(Push { before, after, trunk })
                } else {
                    Event::Deletion
                }
            })
        };
        Ok(Self { number, project: None, event })
    }

    pub fn gitlab() -> Self {
        let commit = variable("CI_COMMIT_SHA");
        if let Some(number) = variable("CI_MERGE_REQUEST_IID").and_then(|iid| iid.parse().ok()) {
            // A fork's pipeline runs in the fork, but the request lies in the project it goes to.
            let project = variable("CI_MERGE_REQUEST_PROJECT_ID");
            let is_fork = project.is_some() && project != variable("CI_PROJECT_ID");
            let branch = Branch {
                base: variable("CI_MERGE_REQUEST_DIFF_BASE_SHA"),
                // The first is set only where the job's own commit is a merge result.
                head: variable("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA").or(commit),
                target: variable("CI_MERGE_REQUEST_TARGET_BRANCH_NAME").filter(|_| !is_fork),
            };
            return Self { number: Some(number), project, event: Some(Event::Branch(branch)) };
        }
        let Some(after) = commit else { return Self::default() };
        let trunk = variable("CI_DEFAULT_BRANCH");
        if trunk == variable("CI_COMMIT_BRANCH") {
            // A pipeline that no push started has no commit before, and brings nothing.
            let is_push = variable("CI_PIPELINE_SOURCE").is_none_or(|source| source == "push");
            let before = variable("CI_COMMIT_BEFORE_SHA").filter(|hash| is_commit(hash));
            let before = before.or_else(|| (!is_push).then(|| after.clone()));
            let push = Push { before, after, trunk: None };
            return Self { event: Some(Event::Push(push)), ..Self::default() };
        }
        // A branch's latest pipeline decides its merge request, so it reviews the whole branch.
        let open = variable("CI_OPEN_MERGE_REQUESTS").unwrap_or_default();
        let request = open.split(',').find_map(|reference| {
            let (project, number) = reference.rsplit_once('!')?;
            Some((project.to_owned(), number.parse().ok()?))
        });
        let (project, number) = request.unzip();
        let branch = Branch { base: None, head: Some(after), target: trunk };
        Self { number, project, event: Some(Event::Branch(branch)) }
    }
}
