//! Writes a draft to disk, and a patch that undoes each repair to `.rulewarden/applied/`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::draft::{Draft, Edited, Step};
use super::swap::{Refusal, Replacement};
use crate::app::fatal::Fatal;
use crate::app::host::state;
use crate::app::report::escape::visible;
use crate::app::report::wording;
use crate::app::source::STATE_FOLDER;
use crate::program::RelPath;

const FOLDER: &str = "applied";

/// Who allowed a repair. The text is the command that applied it.
#[derive(Clone, Copy)]
pub(crate) enum Authority {
    Policy(&'static str),
    Person(&'static str),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SaveError {
    #[error("`{0}` changed after it was read, so no repair was applied; try again")]
    Changed(RelPath),
    #[error("cannot write `{0}`, so no repair was applied: {1}")]
    Io(RelPath, io::Error),
    #[error(
        "only some repairs were applied, since `{0}` could not be put back after another file was \
         refused; their patches are in {STATE_FOLDER}/{FOLDER}"
    )]
    Partial(RelPath),
}

impl From<SaveError> for Fatal {
    fn from(error: SaveError) -> Self {
        Self::new(error.to_string())
    }
}

impl Draft {
    /// Writes all of its files, or none. The patches are on disk before any file changes.
    pub fn save(&mut self, authority: Authority) -> Result<(), SaveError> {
        if let Some(root) = self.root().filter(|_| !self.is_empty()) {
            self.records = save(root, self, authority)?;
        }
        Ok(())
    }
}

fn save(root: &Path, draft: &Draft, authority: Authority) -> Result<Vec<RelPath>, SaveError> {
    let on_disk = |path: &RelPath| root.join(path.as_path());
    let refused = |path: &RelPath, refusal| match refusal {
        Refusal::Changed => SaveError::Changed(path.clone()),
        Refusal::Io(error) => SaveError::Io(path.clone(), error),
    };
    let mut replacements = Vec::new();
    for (path, file) in draft.files() {
        let prepared =
            Replacement::prepare(&on_disk(path), file.original.bytes(), file.text.bytes());
        replacements.push((path, prepared.map_err(|refusal| refused(path, refusal))?));
    }
    let mut patches = Vec::new();
    let discard = |patches: &[PathBuf]| patches.iter().for_each(|path| _ = fs::remove_file(path));
    if let Err(error) = record(root, draft, authority, &mut patches) {
        discard(&patches);
        return Err(SaveError::Io(RelPath::new(STATE_FOLDER).join(FOLDER), error));
    }
    for (done, (path, replacement)) in replacements.into_iter().enumerate() {
        let Err(refusal) = replacement.commit() else { continue };
        // The repairs were checked together, so none may stay.
        for (path, Edited { original, text, .. }) in draft.files().iter().take(done) {
            Replacement::prepare(&on_disk(path), text.bytes(), original.bytes())
                .and_then(Replacement::commit)
                .map_err(|_| SaveError::Partial(path.clone()))?;
        }
        discard(&patches);
        return Err(refused(path, refusal));
    }
    Ok(patches.iter().map(|path| RelPath::between(root, path)).collect())
}

/// Numbers the patches on from the last one, so that their names give the order to undo them in.
fn record(
    root: &Path,
    draft: &Draft,
    authority: Authority,
    written: &mut Vec<PathBuf>,
) -> io::Result<()> {
    let folder = state::create(root, Path::new(FOLDER))?;
    let number = |entry: io::Result<fs::DirEntry>| {
        entry.ok()?.file_name().to_str()?.split_once('-')?.0.parse::<u32>().ok()
    };
    let last = fs::read_dir(&folder)?.filter_map(number).max().unwrap_or(0);
    let time = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    for (step, number) in draft.steps.iter().zip(u64::from(last) + 1..) {
        let first = step.repair.proposals.first();
        let id = first.map_or("by-hand".into(), |proposal| proposal.id.to_string());
        let name = format!("{number:06}-{id}.patch");
        let mut lines = describe(step);
        lines.push(format!("Time: {time}"));
        lines.extend(match authority {
            Authority::Policy(command) => [
                format!("Applied by: {command}"),
                format!("Policy: {}", draft.version().config.policy.repair_settings()),
            ],
            Authority::Person(command) => {
                [format!("Applied by: {command}"), "Policy: none; a person chose it".into()]
            }
        });
        lines.push(format!("Undo, from the root: git apply -R {STATE_FOLDER}/{FOLDER}/{name}"));

        // The `#` keeps a rule's text from being read as part of the diff.
        let preface: String = lines.iter().map(|l| format!("# {}\n", visible(l))).collect();
        state::write(&folder.join(&name), &[preface.as_bytes(), b"\n", &step.diff].concat())?;
        written.push(folder.join(name));
    }
    Ok(())
}

fn describe(Step { repair, .. }: &Step) -> Vec<String> {
    let mut lines = vec![format!("rulewarden edited {}", repair.rule.place())];
    lines.extend(repair.proposals.iter().map(|proposal| {
        let (action, merits) = (wording::action(proposal), wording::merits(proposal));
        format!("Proposal {}: {action} ({merits})", proposal.id)
    }));
    let ids: Vec<_> = repair.conflicts.iter().map(|conflict| conflict.id.to_string()).collect();
    if !ids.is_empty() {
        lines.push(format!("Resolves: {}", wording::literals(&ids)));
    }
    lines
}
