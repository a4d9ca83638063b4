//! The hook under a policy: it repairs what the commit brings, in the files on disk.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::staging::{self, Commit};
use crate::analysis::report::Report;
use crate::app::command::Exit;
use crate::app::host::Host;
use crate::app::host::repairs::{Authority, Draft};
use crate::app::load::Change;
use crate::app::report::escape::{shell_words, visible};
use crate::app::source;
use crate::program::{File, RelPath, Version};
use crate::syntax::text::Text;

/// Applies the policy to the files on disk. A failure to write is a warning in `report`.
pub(super) fn apply(host: &Host, change: &Change, report: &mut Report) -> Option<Draft> {
    let (new, clean) = as_on_disk(host, &change.new, report);
    let obstacle = |path: &RelPath| {
        (!clean.contains(path))
            .then(|| format!("`{path}` has unstaged edits, is changed by a git filter or `ident`, or is not this repository's to stage"))
    };
    let change = Change { new, parents: change.parents.clone() };
    let mut draft = host.repair(&change, &obstacle);
    let saved = draft.save(Authority::Policy("the git hook"));
    saved.inspect_err(|error| report.warn(error.to_string())).ok().map(|()| draft)
}

/// Stages the repairs if the policy says so. Gives how the commit then fares, and what to tell
/// its author. `exit` is that of the review after them.
pub(super) fn stage(host: &Host, draft: &Draft, exit: Exit) -> (Exit, String) {
    let staged = draft.version().config.policy.stage.then(|| match Commit::current().obstacle() {
        Some(why) => Err(why.into()),
        None => staging::stage(host.workspace.root(), draft.files().keys()),
    });
    let files: Vec<_> = draft.files().keys().map(RelPath::to_string).collect();
    let dashes = if files.iter().any(|file| file.starts_with('-')) { "-- " } else { "" };
    let add = format!("`git add {dashes}{}`", shell_words(&files));
    let (exit, next) = match (exit, &staged) {
        (Exit::Clear, Some(Ok(()))) => (exit, "rulewarden staged the repair above, and it is part of this commit.".into()),
        // A commit goes on only with its repairs in it.
        (Exit::Clear, _) => (Exit::Blocked, format!(
            "rulewarden stopped this commit so that you can look at the repair. If it is right, run {add} from the root, and commit again."
        )),
        _ => (exit, "rulewarden stopped this commit. Look at the repair, mend the rest, `git add` the result, and commit again.".into()),
    };
    let refused = staged.and_then(Result::err);
    let refused =
        refused.map(|why| format!("The repair was not staged, despite `stage = true`: {why}."));
    (exit, refused.iter().chain([&next]).map(|line| visible(line) + "\n").collect())
}

/// The staged version in the line ends of the work tree, and the files of its conflicts that have
/// no unstaged edits.
fn as_on_disk(host: &Host, staged: &Version, report: &Report) -> (Version, BTreeSet<RelPath>) {
    let root = host.workspace.root();
    let rules = report.findings.iter().flat_map(|conflict| conflict.rules());
    let named: BTreeSet<_> = rules.map(|rule| &rule.file).collect();
    let (links, mut version) = (Draft::new(root, staged), staged.clone());
    let members = version.members.iter_mut().filter(|member| named.contains(&member.path));
    let members: Vec<_> =
        members.filter_map(|member| Some((links.target(&member.path).ok()?, member))).collect();

    let mut clean = staging::unedited(root, members.iter().map(|(target, _)| target));
    for (target, member) in members {
        let bytes =
            clean.contains(&target).then(|| source::read_file(&root.join(target.as_path())));
        match bytes.and_then(Result::ok).map(Text::decode) {
            Some(text) if text.bytes() == member.file.text.bytes() => {}
            Some(text) if text.as_str().lines().eq(member.file.text.as_str().lines()) => {
                member.file = Arc::new(File::parse(text));
            }
            // Git can be told not to look at a file, or to filter it.
            _ => _ = clean.remove(&target),
        }
    }
    (version, clean)
}
