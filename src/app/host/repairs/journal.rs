//! Writes a draft to disk, and a patch that undoes each repair to `.rulewarden/applied/`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::draft::{Draft, Step};
use super::swap::{self, Rewrite, SaveError};
use crate::app::host::state;
use crate::app::report::escape::visible;
use crate::app::report::wording;
use crate::app::source::STATE_FOLDER;
use crate::program::RelPath;

pub(super) const FOLDER: &str = "applied";
/// A patch's extension while its repair is being written, once that is done, and after `undo`.
pub(super) const PENDING: &str = "pending";
const APPLIED: &str = "patch";
pub(super) const UNDONE: &str = "undone";
/// Starts the line with the ids of a repair's findings, in every release.
pub(super) const RESOLVES: &str = "Resolves: ";

/// Who allowed a repair. The text is the command that applied it.
#[derive(Clone, Copy)]
pub(crate) enum Authority {
    Policy(&'static str),
    Person(&'static str),
}

impl Draft {
    /// Writes all of its files, or none. The patches are on disk before any file changes.
    pub fn save(&mut self, authority: Authority) -> Result<(), SaveError> {
        let Some(root) = self.root().filter(|_| !self.is_empty()) else { return Ok(()) };
        let rewrites = self.files().iter().map(|(path, file)| Rewrite {
            path,
            old: file.original.as_ref().map(|text| text.bytes()),
            new: Some(file.text.bytes()),
        });
        let failed = |error| SaveError::Io(RelPath::new(STATE_FOLDER).join(FOLDER), error);
        let mut pending = Vec::new();
        let outcome = swap::rewrite(root, &Vec::from_iter(rewrites), || {
            record(root, self, authority, &mut pending).map_err(failed)
        });
        if let Err(SaveError::Changed(_) | SaveError::Io(..)) = outcome {
            pending.iter().for_each(|(_, path)| _ = fs::remove_file(path));
        }
        outcome?;
        let settle = |(number, path): (u32, PathBuf)| {
            let done = path.with_extension(APPLIED);
            let name = if fs::rename(&path, &done).is_ok() { done } else { path };
            (number, RelPath::between(root, &name))
        };
        self.records = pending.into_iter().map(settle).collect();
        Ok(())
    }
}

pub(super) fn number(entry: &fs::DirEntry) -> Option<u32> {
    entry.file_name().to_str()?.split_once('-')?.0.parse().ok()
}

/// Numbers the patches on from the last one, so that their names give the order to undo them in.
fn record(
    root: &Path,
    draft: &Draft,
    authority: Authority,
    written: &mut Vec<(u32, PathBuf)>,
) -> io::Result<()> {
    let folder = state::create(root, Path::new(FOLDER))?;
    let mut last =
        fs::read_dir(&folder)?.flatten().filter_map(|own| number(&own)).max().unwrap_or(0);
    let time = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    let (command, policy) = match authority {
        Authority::Policy(command) => (command, draft.version().config.policy.repair_settings()),
        Authority::Person(command) => (command, "none; a person chose it".into()),
    };
    for step in &draft.steps {
        last = last.checked_add(1).ok_or_else(|| io::Error::other("its numbers are used up"))?;
        let first = step.repair.proposals.first();
        let id = first.map_or("by-hand".into(), |proposal| proposal.id.to_string());
        let name = format!("{last:06}-{id}");
        let mut lines = describe(step);
        lines.extend([
            format!("Time: {time}"),
            format!("Applied by: {command}"),
            format!("Policy: {policy}"),
            format!("Undo: rulewarden undo {last}"),
            format!("Or, from the root: git apply -R {STATE_FOLDER}/{FOLDER}/{name}.{APPLIED}"),
        ]);

        // The `#` keeps a rule's text from being read as part of the diff.
        let preface: String = lines.iter().map(|l| format!("# {}\n", visible(l))).collect();
        let path = folder.join(name).with_extension(PENDING);
        state::write(&path, &[preface.as_bytes(), b"\n", &step.diff].concat())?;
        written.push((last, path));
    }
    Ok(())
}

fn describe(Step { repair, .. }: &Step) -> Vec<String> {
    let mut lines = vec![format!("rulewarden edited {}", repair.rule().place())];
    lines.extend(repair.proposals.iter().map(|proposal| {
        let (action, merits) = (wording::action(proposal), wording::merits(proposal));
        format!("Proposal {}: {action} ({merits})", proposal.id)
    }));
    let ids: Vec<_> = repair.findings.iter().map(|finding| finding.id.to_string()).collect();
    lines.extend((!ids.is_empty()).then(|| format!("{RESOLVES}{}", ids.join(", "))));
    lines
}
