//! Which lines of the new version a request's diff shows. Only those take a comment.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffOp};

use crate::app::report::patch;
use crate::program::{Member, RelPath, Version};

#[derive(Default)]
pub(crate) struct Diff {
    files: FxHashMap<String, File>,
}

struct File {
    old_path: String,
    hunks: Vec<Hunk>,
    /// Where the report is on a merge: the head's number for each of its lines that the head has.
    head_lines: Option<FxHashMap<u32, u32>>,
}

/// A request's head, and what merging it gives.
pub(crate) struct Merge {
    pub head: Version,
    pub merged: Version,
}

struct Hunk {
    first_line: u32,
    /// For each line of the new version, its number in the old one; `None` if it was added.
    old_lines: Vec<Option<u32>>,
}

/// Where a comment's lines lie in the diff.
#[derive(Clone)]
pub(super) struct Origin {
    /// The file, and the number of the last line, before the change.
    pub path: String,
    pub line: Option<u32>,
    /// The lines in the request's head.
    pub in_head: RangeInclusive<u32>,
}

impl Diff {
    /// The diff as a service is likely to show it. A renamed file counts as added.
    pub fn between(old: &[Version], new: &Version) -> Self {
        let old_members = old.iter().flat_map(|version| &version.members);
        let old_texts: FxHashMap<_, _> =
            old_members.map(|member| (&member.path, &member.file.text)).collect();
        let mut diff = Self::default();
        for Member { path, file, .. } in &new.members {
            let before = old_texts.get(path).map_or(&[][..], |text| text.bytes());
            let unified = patch::diff(path, before, file.text.bytes());
            diff.add(path.as_str(), path.as_str(), &String::from_utf8_lossy(&unified));
        }
        diff
    }

    /// The same diff, for a report on `merged`, whose lines are not those of the request's `head`.
    pub fn seen_from(mut self, Merge { head, merged }: &Merge) -> Self {
        self.files.retain(|path, file| {
            let path = RelPath::new(path);
            let Some((head, merged)) = head.member(&path).zip(merged.member(&path)) else {
                return false;
            };
            file.head_lines = Some(line_numbers(head.file.text.bytes(), merged.file.text.bytes()));
            true
        });
        self
    }

    /// Adds a file's unified diff. What stands before its first hunk is skipped.
    pub fn add(&mut self, old_path: &str, new_path: &str, unified: &str) {
        let mut hunks = Vec::new();
        let mut old_line = 0;
        for line in unified.split('\n') {
            if let Some((old, new)) = hunk_starts(line) {
                old_line = old;
                hunks.push(Hunk { first_line: new, old_lines: Vec::new() });
            } else if let Some(hunk) = hunks.last_mut() {
                match line.bytes().next() {
                    Some(b'+') => hunk.old_lines.push(None),
                    Some(b' ') => hunk.old_lines.push(Some(old_line)),
                    _ => {}
                }
                old_line = old_line.saturating_add(line.starts_with([' ', '-']).into());
            }
        }
        self.files
            .insert(new_path.into(), File { old_path: old_path.into(), hunks, head_lines: None });
    }

    /// `None` unless all the lines lie in one hunk.
    pub(super) fn locate(&self, path: &str, lines: &RangeInclusive<u32>) -> Option<Origin> {
        let file = self.files.get(path)?;
        let lines = file.in_head(lines)?;
        let hunk = file.hunks.iter().rfind(|hunk| hunk.first_line <= *lines.start())?;
        let line = *hunk.old_lines.get(lines.end().checked_sub(hunk.first_line)? as usize)?;
        Some(Origin { path: file.old_path.clone(), line, in_head: lines })
    }
}

impl File {
    /// `None` unless the head has these very lines, in one piece.
    fn in_head(&self, lines: &RangeInclusive<u32>) -> Option<RangeInclusive<u32>> {
        let Some(numbers) = &self.head_lines else { return Some(lines.clone()) };
        let in_head = *numbers.get(lines.start())?..=*numbers.get(lines.end())?;
        let numbered = lines.clone().map(|line| numbers.get(&line).copied());
        numbered.eq(in_head.clone().map(Some)).then_some(in_head)
    }
}

/// For each line that the two share, its number in `new` and its number in `old`.
fn line_numbers(old: &[u8], new: &[u8]) -> FxHashMap<u32, u32> {
    let [old, new] = [old, new].map(|text| text.split(|&byte| byte == b'\n').collect::<Vec<_>>());
    let mut numbers = FxHashMap::default();
    for step in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        if let DiffOp::Equal { old_index, new_index, len } = step {
            numbers.extend((1..=len).map(|n| ((new_index + n) as u32, (old_index + n) as u32)));
        }
    }
    numbers
}

fn hunk_starts(line: &str) -> Option<(u32, u32)> {
    let (old, new) = line.strip_prefix("@@ -")?.split_once(" +")?;
    let start = |range: &str| range.split([',', ' ']).next()?.parse().ok();
    Some((start(old)?, start(new)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_must_lie_in_one_hunk() {
        let mut diff = Diff::default();
        let unified = "--- a/x\n+++ b/y\n@@ -2,3 +2,4 @@ p.\n a\n-b\n+c\n+d\n e\n@@ -9 +10 @@\n-f\n\
                       \\ No newline at end of file\n+g\n";
        diff.add("x", "y", unified);
        let old_line = |lines| diff.locate("y", &lines).map(|origin| origin.line);
        assert_eq!(old_line(2..=2), Some(Some(2)));
        assert_eq!(old_line(2..=4), Some(None));
        assert_eq!(old_line(3..=5), Some(Some(4)));
        assert_eq!(old_line(10..=10), Some(None));
        for outside in [1..=2, 5..=6, 5..=10, 11..=11] {
            assert_eq!(old_line(outside), None);
        }
        assert!(diff.locate("x", &(2..=2)).is_none());
    }
}
