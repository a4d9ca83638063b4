//! Where a file is not fit to be reviewed, its last good version stands in. Otherwise a slip in
//! typing would resolve its conflicts, and mending the slip would announce them again.

use std::sync::Arc;

use super::batch::Batch;
use super::{Files, StandIns};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{File, Member, RelPath, Version};
use crate::syntax::text::Text;

#[derive(Default)]
pub(crate) struct LastGood {
    pub stand_ins: StandIns,
    /// The errors that keep files from being reviewed.
    pub errors: Vec<Diagnostic>,
    /// Files that were caught in the middle of a save, and need another look.
    pub busy: Vec<RelPath>,
}

impl LastGood {
    /// `before` is what was seen before the batch, with `baseline` standing in for it.
    pub fn of(files: &Files, batch: &Batch, before: &Version, baseline: &Version) -> Self {
        let mut held = Self::default();
        for new in files.seen.members.iter().filter(|new| !new.file.errors.is_empty()) {
            let old = baseline.member(&new.path).or_else(|| moved(new, before, baseline));
            // A file that has never been whole is reviewed as far as it can be read.
            if old.is_none_or(|old| old.file.errors.len() < new.file.errors.len()) {
                let nothing = || Arc::new(File::parse(Text::decode(Vec::new())));
                let file = old.map_or_else(nothing, |old| old.file.clone());
                held.stand_ins.insert(new.path.clone(), file);
                held.errors.extend(syntax_errors(new));
            }
        }
        for old in &baseline.members {
            let is_busy = match files.seen.member(&old.path) {
                Some(new) => !is_empty(old) && is_empty(new) && is_recent(files, batch, &new.path),
                None if is_unreadable(&files.seen, &old.path) => {
                    held.stand_ins.insert(old.path.clone(), old.file.clone());
                    false
                }
                None => batch.is_busy(&old.path),
            };
            if is_busy {
                held.stand_ins.insert(old.path.clone(), old.file.clone());
                held.busy.push(old.path.clone());
            }
        }
        let unreadable = files.seen.diagnostics.iter().filter(|found| found.level == Level::Error);
        held.errors.extend(unreadable.cloned());
        held
    }
}

/// What stood for this content under its former name.
fn moved<'a>(new: &Member, before: &Version, baseline: &'a Version) -> Option<&'a Member> {
    let mut earlier = before.members.iter().chain(&baseline.members);
    baseline.member(&earlier.find(|old| Arc::ptr_eq(&old.file, &new.file))?.path)
}

fn syntax_errors(member: &Member) -> impl Iterator<Item = Diagnostic> {
    member.file.errors.iter().map(|error| {
        let position = member.file.text.position(error.at.start);
        Diagnostic::at(Level::Error, &member.path, position, &error.message)
            .quoting(&member.file.text)
    })
}

fn is_empty(member: &Member) -> bool {
    member.file.text.bytes().is_empty()
}

fn is_recent(files: &Files, batch: &Batch, path: &RelPath) -> bool {
    let written = files.on_disk(path).metadata().and_then(|found| found.modified());
    written.is_ok_and(|time| time.elapsed().is_ok_and(|age| batch.is_recent(age)))
}

/// For a file that is no member: whether loading complained of it, or of a folder above it.
fn is_unreadable(version: &Version, path: &RelPath) -> bool {
    let complaints = version.diagnostics.iter().filter(|found| found.level != Level::Note);
    let mut places = complaints.filter_map(|found| found.file.as_ref());
    places.any(|place| path.is_within(place))
}
