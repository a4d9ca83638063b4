//! GitHub's documented rules, for pull request 7 of `team/rules` on a self-hosted server.

use serde_json::{Value, json};

use super::stand_in::{Call, Comment, Reply, State};

const BODY_CHARACTERS: usize = 65_536;

pub fn answer(state: &mut State, call: &Call) -> Option<Reply> {
    if call.header("user-agent").is_none() {
        return Some(Reply::error(403, "A User-Agent header is required"));
    }
    let path = call.path.strip_prefix("/api/v3/")?;
    if path == "user" {
        return Some(if state.account.ends_with("[bot]") {
            Reply::error(403, "Resource not accessible by integration")
        } else {
            Reply::new(200, json!({ "login": state.account }))
        });
    }
    let parts: Vec<_> = path.strip_prefix("repos/team/rules/")?.split('/').collect();
    let body = &call.body["body"];
    let listed = |inline: bool| {
        call.page(state.comments.iter().filter(|c| c.place.is_some() == inline).map(view).collect())
    };
    Some(match (call.method.as_str(), parts.as_slice()) {
        ("POST" | "PATCH", _) if !fits(body) => Reply::error(422, "Body is missing or too long"),
        ("GET", ["pulls", "7"]) => Reply::new(
            200,
            json!({ "base": { "sha": state.base }, "head": { "sha": state.heads[0] } }),
        ),
        ("GET", ["pulls", "7", "files"]) => call.page(
            state.files.iter().map(|f| json!({ "filename": f.path, "patch": f.patch })).collect(),
        ),
        ("GET", ["issues", "7", "comments"]) => listed(false),
        ("GET", ["pulls", "7", "comments"]) => listed(true),
        ("POST", ["issues", "7", "comments"]) => Reply::new(201, view(&state.post(body, None))),
        ("POST", ["pulls", "7", "reviews"]) => review(state, &call.body),
        ("PATCH" | "DELETE", [kind @ ("issues" | "pulls"), "comments", id]) => {
            let is_it =
                |c: &&Comment| c.id.to_string() == *id && c.place.is_some() == (*kind == "pulls");
            state.comments.iter().find(is_it)?;
            state.change(id, body)
        }
        _ => return None,
    })
}

fn fits(body: &Value) -> bool {
    body.as_str().is_some_and(|body| (1..=BODY_CHARACTERS).contains(&body.chars().count()))
}

fn view(comment: &Comment) -> Value {
    json!({
        "id": comment.id,
        "user": { "login": comment.author },
        "body": comment.body,
        "line": comment.place.as_ref().map(|(_, _, last)| last),
        "in_reply_to_id": comment.reply_to,
    })
}

/// All of a review's comments are placed, or none.
fn review(state: &mut State, review: &Value) -> Reply {
    let drafts = review["comments"].as_array().unwrap();
    let places: Option<Vec<_>> = drafts.iter().map(|draft| place(state, draft)).collect();
    match places {
        Some(places) if review["commit_id"] == state.heads[0] && review["event"] == "COMMENT" => {
            for (draft, place) in drafts.iter().zip(places) {
                state.post(&draft["body"], Some(place));
            }
            Reply::new(200, json!({ "id": 1 }))
        }
        _ => Reply::error(422, "Line could not be resolved"),
    }
}

fn place(state: &State, draft: &Value) -> Option<(String, u64, u64)> {
    let file = state.files.iter().find(|file| draft["path"] == file.path)?;
    let last = draft["line"].as_u64()?;
    let first = match draft.get("start_line") {
        Some(first) => {
            first.as_u64().filter(|&first| first < last && draft["start_side"] == "RIGHT")?
        }
        None => last,
    };
    file.hunks.iter().find(|hunk| hunk.contains_key(&first) && hunk.contains_key(&last))?;
    (draft["side"] == "RIGHT" && fits(&draft["body"])).then(|| (file.path.clone(), first, last))
}
