//! GitLab's documented rules, for merge request 7 of `team/rules`, which is project 42.

use serde_json::{Value, json};

use super::stand_in::{Call, Comment, Reply, State};

const BODY_CHARACTERS: usize = 1_000_000;

pub fn answer(state: &mut State, call: &Call) -> Option<Reply> {
    let parts: Vec<_> = call.path.strip_prefix("/api/v4/")?.split('/').collect();
    let rest = match parts.as_slice() {
        ["user"] => return Some(Reply::new(200, json!({ "username": state.account }))),
        ["projects", "42" | "team%2Frules", "merge_requests", "7", rest @ ..] => rest,
        _ => return None,
    };
    let body = &call.body["body"];
    let fits =
        body.as_str().is_some_and(|body| (1..=BODY_CHARACTERS).contains(&body.chars().count()));
    Some(match (call.method.as_str(), rest) {
        ("POST" | "PUT", _) if !fits => Reply::error(400, "body is missing or too long"),
        ("GET", ["versions"]) => {
            let version = |head| json!({ "base_commit_sha": state.base, "start_commit_sha": state.base, "head_commit_sha": head });
            call.page(state.heads.iter().map(version).collect())
        }
        ("GET", []) => Reply::new(200, json!({ "target_branch": "main" })),
        ("GET", ["diffs"]) if call.number("per_page") > Some(30) => Reply::error(500, "Too many"),
        ("GET", ["diffs"]) => {
            let files = state.files.iter();
            call.page(
                files
                    .map(|f| json!({ "old_path": f.old_path, "new_path": f.path, "diff": f.patch }))
                    .collect(),
            )
        }
        ("GET", ["discussions"]) => {
            let first = state.comments.iter().filter(|comment| comment.reply_to.is_none());
            call.page(first.map(|comment| discussion(state, comment)).collect())
        }
        ("POST", ["notes"]) => Reply::new(201, note(&state.post(body, None))),
        ("POST", ["discussions"]) => match place(state, &call.body["position"]) {
            Some(place) => {
                let comment = state.post(body, Some(place));
                Reply::new(201, discussion(state, &comment))
            }
            None => Reply::error(400, "line_code must be a valid line code"),
        },
        ("PUT" | "DELETE", ["notes", id]) => state.change(id, body),
        ("PUT" | "DELETE", ["discussions", thread, "notes", id]) if *thread == format!("d{id}") => {
            state.change(id, body)
        }
        _ => return None,
    })
}

fn note(comment: &Comment) -> Value {
    json!({
        "id": comment.id,
        "author": { "username": comment.author },
        "body": comment.body,
        "system": false,
        "position": comment.place.as_ref().map(|(path, _, line)| json!({ "new_path": path, "new_line": line })),
    })
}

fn discussion(state: &State, first: &Comment) -> Value {
    let replies = state.comments.iter().filter(|comment| comment.reply_to == Some(first.id));
    let notes: Vec<_> = [first].into_iter().chain(replies).map(note).collect();
    let individual = first.place.is_none() && notes.len() == 1;
    json!({ "id": format!("d{}", first.id), "individual_note": individual, "notes": notes })
}

/// An added line has only its new number, and an unchanged one has both.
fn place(state: &State, position: &Value) -> Option<(String, u64, u64)> {
    let file = state.files.iter().find(|file| position["new_path"] == file.path)?;
    let line = position["new_line"].as_u64()?;
    let old_line = file.hunks.iter().find_map(|hunk| hunk.get(&line))?;
    let is_valid = position["position_type"] == "text"
        && position["base_sha"] == state.base
        && position["start_sha"] == state.base
        && position["head_sha"] == state.heads[0]
        && position["old_path"] == file.old_path
        && position["old_line"].as_u64() == *old_line;
    is_valid.then(|| (file.path.clone(), line, line))
}
