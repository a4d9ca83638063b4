//! `fix`, the policy, and the hook under a policy.

mod dialogue;
mod failures;
mod hook;
mod pick;
mod policy;
mod terminal;
mod therapy;
mod undo;
mod writing;

use serde_json::Value;

use crate::support::Sandbox;

const APPLIED: &str = ".rulewarden/applied";
const BIRDS_YIELD: &str = "flies(X) :- bird(X), not penguin(X).\n";
const PENGUINS_YIELD: &str = "-flies(X) :- penguin(X), not bird(X).\n";
const OLD_YIELDS: &str = "auto = \"lossless\"\nyields = \"old\"";

/// A repository with this policy, whose `kb.lp` has `old` committed and `added` after it.
fn updated(policy: &str, old: &str, added: &str) -> Sandbox {
    let repo = Sandbox::repo();
    repo.write("rulewarden.toml", format!("[policy]\n{policy}\n"));
    repo.write("kb.lp", old).commit("Old rules");
    repo.write("kb.lp", format!("{old}{added}"));
    repo
}

/// The id of the proposal that `check` makes with this replacement.
#[track_caller]
fn proposal(place: &Sandbox, replacement: &str) -> String {
    let proposals = place.report(&["check", "--all", "--proposals", "all"]).list("proposals");
    let found = proposals.iter().find(|found| found["replacement"] == replacement.trim_end());
    id(found.unwrap_or_else(|| panic!("no `{replacement}` in {proposals:#?}")))
}

fn id(entry: &Value) -> String {
    entry["id"].as_str().unwrap().into()
}

/// Undoes every applied repair, newest first.
#[track_caller]
fn undo_all(place: &Sandbox) {
    for name in place.names(APPLIED).iter().rev() {
        place.git(&["apply", "-R", &format!("{APPLIED}/{name}")]);
    }
}
