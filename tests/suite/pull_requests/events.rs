//! Jobs that are not a plain request: pushes, merge queues, forks, and a base that has moved on.

use std::process::Command;

use serde_json::{Value, json};

use super::request::Request;
use super::stand_in::Service;
use crate::support::rules::{BIRDS, BOTH, FISH, PENGUINS};
use crate::support::{Outcome, Sandbox};

const NO_COMMIT: &str = "0000000000000000000000000000000000000000";

/// A GitHub job with no token, which therefore can reach no server.
fn github_job(repo: &Sandbox, event: Value) -> Outcome {
    repo.write("../event.json", event.to_string()).write("../summary.md", "");
    Outcome::of(
        repo.command(&["pr", "github"])
            .env("GITHUB_EVENT_PATH", repo.path("../event.json"))
            .env("GITHUB_STEP_SUMMARY", repo.path("../summary.md")),
    )
}

fn push(repo: &Sandbox, branch: &str, before: &str, after: &str) -> Outcome {
    let repository = json!({ "default_branch": "main" });
    let branch = format!("refs/heads/{branch}");
    github_job(
        repo,
        json!({ "ref": branch, "before": before, "after": after, "repository": repository }),
    )
}

/// A clone that has the branch `main` alone.
fn clone_of_main(origin: &Sandbox) -> Sandbox {
    let clone = origin.at("../clone");
    let url = format!("file://{}", origin.root().display());
    clone.git(&["clone", "--quiet", "--single-branch", "--branch", "main", &url, "."]);
    clone
}

/// Commits to `main`, and returns to the request's branch.
fn land(request: &Request, path: &str, content: &str) {
    request.repo.git(&["switch", "--quiet", "main"]);
    request.repo.write(path, content).commit("Meanwhile");
    request.repo.git(&["switch", "--quiet", "change"]);
}

#[test]
fn a_push_and_a_merge_group_are_reviewed_into_the_job_summary() {
    let repo = Sandbox::repo();
    let before = repo.write("kb.lp", BIRDS).commit("Birds");
    let after = repo.write("kb.lp", BOTH).commit("Penguins");
    let later = repo.write("fish.lp", FISH).commit("Fish");

    push(&repo, "main", &before, &after).exits(1).says("::error file=kb.lp,line=2,");
    assert!(repo.read("../summary.md").contains("penguin(X)"));
    push(&repo, "main", &after, &later).exits(0);
    assert!(repo.read("../summary.md").contains("no new"));

    let group = |base, head| json!({ "merge_group": { "base_sha": base, "head_sha": head } });
    github_job(&repo, group(&before, &later)).exits(1);
    assert!(repo.read("../summary.md").contains("penguin(X)"));
    github_job(&repo, group(&after, &later)).exits(0);
}

#[test]
fn pushes_that_create_delete_or_rewrite_a_branch() {
    let repo = Sandbox::repo();
    let first = repo.write("kb.lp", BOTH).commit("An old conflict");
    push(&repo, "main", NO_COMMIT, &first).exits(1);

    repo.git(&["switch", "--quiet", "--create", "side"]);
    let harmless = repo.write("fish.lp", FISH).commit("Fish");
    let broken = repo.write("stones.lp", "-swims(X) :- stone(X).\n").commit("Stones");
    let mended = repo.write("stones.lp", "").commit("No stones");
    let lost = "1".repeat(40);
    for before in [NO_COMMIT, &lost] {
        push(&repo, "side", before, &harmless).exits(0);
        push(&repo, "side", before, &broken).exits(1).says("stone");
    }
    push(&repo, "side", &mended, &broken).exits(1);
    push(&repo, "side", &broken, NO_COMMIT).exits(0).says("nothing to review");
    push(&repo, "main", &lost, &first).exits(2).says("knows no commit");
}

#[test]
fn pull_request_target_fetches_the_head_and_checks_out_nothing() {
    let request = Request::open(Service::GitHub, BIRDS, BOTH);
    let clone = clone_of_main(&request.repo);
    clone.try_git(&["cat-file", "-e", &request.repo.git(&["rev-parse", "change"])]).exits(1);
    Outcome::of(request.job(&[]).current_dir(clone.root())).exits(1);
    assert_eq!(request.suggestions().len(), 2);
    assert_eq!(clone.read("kb.lp"), BIRDS);
}

#[test]
fn a_rule_that_landed_on_the_base_since_is_seen() {
    let gap = "% a line\n".repeat(10);
    let old = format!("{gap}{FISH}");
    for request in Request::on_both(&old, format!("{old}{PENGUINS}")) {
        request.run().exits(0);
        land(&request, "kb.lp", &format!("% Birds\n{BIRDS}{old}"));
        request.run().exits(1).says("as merged into today's base");
        assert!(request.summary().body.contains("bird(X)"));
        // The rule is on line 14 of the merge.
        let suggestions = request.suggestions();
        assert_eq!(suggestions.len(), 1);
        let (_, accepted) = request.accept(&suggestions[0]);
        assert_eq!(accepted, format!("{old}-flies(X) :- penguin(X), not bird(X).\n"));
        assert_eq!(request.repo.git(&["status", "--porcelain"]), "");
    }
}

#[test]
fn the_base_is_taken_from_the_clone_where_the_event_is_stale() {
    let request = Request::open(Service::GitHub, FISH, format!("{FISH}{PENGUINS}"));
    let mut job = request.job(&[]);
    land(&request, "birds.lp", BIRDS);
    let clone = clone_of_main(&request.repo);
    Outcome::of(job.current_dir(clone.root())).exits(1).says("birds.lp");
}

#[test]
fn the_bases_own_conflict_is_not_the_requests() {
    for request in Request::on_both(BIRDS, format!("{BIRDS}{FISH}")) {
        land(&request, "penguins.lp", PENGUINS);
        request.run().exits(0);
        land(&request, "kb.lp", &format!("{BIRDS}% Here too\n"));
        request.run().exits(0).says("not reviewed as merged");
    }
}

#[test]
fn the_merge_is_found_where_only_the_git_program_can_read() {
    let repo = Sandbox::folder();
    repo.git(&["init", "--quiet", "--object-format=sha256"]);
    repo.commit("Start");
    repo.git(&["branch", "change"]);
    repo.write("birds.lp", BIRDS).commit("Birds");
    repo.git(&["switch", "--quiet", "change"]);
    repo.write("penguins.lp", PENGUINS).commit("Penguins");
    let outcome = repo.run(&["pr", "github", "--dry-run", "--base", "main"]);
    // Git before 2.38 cannot merge without a work tree.
    if repo.try_git(&["merge-tree", "--write-tree", "main", "change"]).code == Some(0) {
        outcome.exits(1).says("birds.lp");
    } else {
        outcome.exits(0).says("not reviewed as merged");
    }
}

/// A GitLab pipeline for a branch, as projects with no `workflow:` rules have.
fn branch_pipeline(request: &Request, branch: &str) -> Command {
    let mut command = request.command(&[]);
    command
        .env("CI_DEFAULT_BRANCH", "main")
        .env("CI_COMMIT_BRANCH", branch)
        .env("CI_COMMIT_SHA", request.repo.git(&["rev-parse", branch]))
        .env("CI_COMMIT_BEFORE_SHA", request.repo.git(&["rev-parse", &format!("{branch}~")]));
    command
}

#[test]
fn a_gitlab_branch_pipeline_finds_its_request_and_reviews_the_whole_branch() {
    let request = Request::open(Service::GitLab, BIRDS, BOTH);
    request.push("fish.lp", FISH);
    let mut job = branch_pipeline(&request, "change");
    Outcome::of(&mut job).exits(1);
    assert_eq!(request.server.state().requests, 0);
    Outcome::of(job.env("CI_OPEN_MERGE_REQUESTS", "team/rules!7")).exits(1);
    assert_eq!(request.suggestions().len(), 2);
    Outcome::of(job.env_remove("GITLAB_TOKEN")).exits(1).says("not posted");
}

#[test]
fn gitlabs_default_branch_has_its_pushes_reviewed() {
    let request = Request::open(Service::GitLab, BIRDS, BIRDS);
    land(&request, "penguins.lp", PENGUINS);
    let mut job = branch_pipeline(&request, "main");
    Outcome::of(&mut job).exits(1);
    job.env("CI_PIPELINE_SOURCE", "schedule").env("CI_COMMIT_BEFORE_SHA", NO_COMMIT);
    Outcome::of(&mut job).exits(0);
}

#[test]
fn a_gitlab_job_with_no_token_reports_in_the_log_and_keeps_its_exit_code() {
    for (new, code) in [(BOTH, 1), (FISH, 0)] {
        let request = Request::open(Service::GitLab, BIRDS, new);
        let outcome = Outcome::of(request.job(&[]).env_remove("GITLAB_TOKEN"));
        let outcome = outcome.exits(code).says("GITLAB_TOKEN");
        assert_eq!(outcome.stdout.contains("penguin"), code == 1);
        assert_eq!(request.server.state().requests, 0);
    }
}
