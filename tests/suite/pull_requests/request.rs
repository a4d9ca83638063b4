//! A request on a stand-in, and the CI job that reviews it.

use std::process::Command;

use serde_json::json;

use super::stand_in::{Comment, Service, StandIn, TOKEN};
use crate::support::{Outcome, Sandbox};

pub struct Request {
    pub service: Service,
    pub repo: Sandbox,
    pub server: StandIn,
}

impl Request {
    /// One request on each service, which turns `kb.lp` from `old` into `new`.
    pub fn on_both(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> [Self; 2] {
        [Service::GitHub, Service::GitLab].map(|service| Self::open(service, &old, &new))
    }

    pub fn open(service: Service, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Self {
        let repo = Sandbox::repo();
        repo.write("kb.lp", old).commit("Start");
        repo.git(&["switch", "--quiet", "--create", "change"]);
        let account =
            if service == Service::GitHub { "github-actions[bot]" } else { "project_bot" };
        let request = Self { service, repo, server: StandIn::start(service, account) };
        request.push("kb.lp", new);
        request
    }

    pub fn push(&self, path: &str, content: impl AsRef<[u8]>) {
        self.repo.write(path, content).commit("Change");
        self.server.push(&self.repo);
    }

    /// `rulewarden pr`, with only the server's address and the token in its environment.
    pub fn command(&self, flags: &[&str]) -> Command {
        let (name, url, path, token) = match self.service {
            Service::GitHub => ("github", "GITHUB_API_URL", "/api/v3", "GITHUB_TOKEN"),
            Service::GitLab => ("gitlab", "CI_API_V4_URL", "/api/v4", "GITLAB_TOKEN"),
        };
        let mut command = self.repo.command(&["pr", name]);
        command.args(flags).env(url, format!("{}{path}", self.server.address)).env(token, TOKEN);
        command
    }

    /// The same, with all that the service's CI sets.
    pub fn job(&self, flags: &[&str]) -> Command {
        let [base, head] = ["main", "change"].map(|branch| self.repo.git(&["rev-parse", branch]));
        let mut command = self.command(flags);
        if self.service == Service::GitHub {
            let request = json!({ "number": 7, "base": { "sha": base, "ref": "main" }, "head": { "sha": head } });
            self.repo.write("../event.json", json!({ "pull_request": request }).to_string());
            command
                .env("GITHUB_REPOSITORY", "team/rules")
                .env("GITHUB_EVENT_PATH", self.repo.path("../event.json"))
                .env("GITHUB_STEP_SUMMARY", self.repo.path("../summary.md"));
        } else {
            command
                .env("CI_PROJECT_ID", "42")
                .env("CI_MERGE_REQUEST_IID", "7")
                .env("CI_MERGE_REQUEST_DIFF_BASE_SHA", base)
                .env("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", "")
                .env("CI_COMMIT_SHA", head);
        }
        command
    }

    pub fn run(&self) -> Outcome {
        Outcome::of(&mut self.job(&[]))
    }

    pub fn comments(&self) -> Vec<Comment> {
        self.server.state().comments.clone()
    }

    /// The one general comment by the token's account.
    #[track_caller]
    pub fn summary(&self) -> Comment {
        let account = self.server.state().account.clone();
        let mut own = self.comments();
        own.retain(|comment| comment.place.is_none() && comment.author == account);
        assert_eq!(own.len(), 1, "{own:#?}");
        own.remove(0)
    }

    pub fn suggestions(&self) -> Vec<Comment> {
        let has_one = |comment: &Comment| fenced(&comment.body, "suggestion").is_some();
        self.comments().into_iter().filter(has_one).collect()
    }

    /// The comment's file, as the service would commit it with the suggestion.
    pub fn accept(&self, comment: &Comment) -> (String, String) {
        let (path, mut first, mut last) = comment.place.clone().unwrap();
        let (offsets, text) = fenced(&comment.body, "suggestion").unwrap();
        if self.service == Service::GitLab {
            let (above, below) = offsets.strip_prefix(":-").unwrap().split_once('+').unwrap();
            first -= above.parse::<u64>().unwrap();
            last += below.parse::<u64>().unwrap();
        } else {
            assert_eq!(offsets, "");
        }
        let file = self.repo.git(&["show", &format!("change:{path}")]);
        let mut lines: Vec<_> = file.split_inclusive('\n').collect();
        lines.splice(first as usize - 1..last as usize, [text.as_str()]);
        (path, lines.concat())
    }
}

/// The first fenced block whose info string starts with `kind`: the rest of that, and the text.
pub fn fenced(markdown: &str, kind: &str) -> Option<(String, String)> {
    let mut lines = markdown.split('\n');
    while let Some(line) = lines.next() {
        let info = line.trim_start_matches('`');
        let fence = &line[..line.len() - info.len()];
        if fence.len() >= 3 && !info.contains('`') {
            let closes = |line: &str| {
                line.trim().starts_with(fence) && line.trim().trim_matches('`').is_empty()
            };
            let text =
                lines.by_ref().take_while(|line| !closes(line)).map(|line| format!("{line}\n"));
            let text = text.collect();
            if let Some(rest) = info.strip_prefix(kind) {
                return Some((rest.into(), text));
            }
        }
    }
    None
}
