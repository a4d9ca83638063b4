//! Reads a stored patch back, and takes it out of a text that may have other edits by now.

use crate::program::RelPath;

/// One file's part of a patch.
pub(super) struct FileDiff {
    pub path: RelPath,
    /// Whether the patch made the file.
    pub creates: bool,
    hunks: Vec<Hunk>,
}

struct Hunk {
    /// Where it started in the old text and in the new, in lines from 0.
    starts: [usize; 2],
    /// Its lines in the old text and in the new, with their context.
    sides: [Vec<Vec<u8>>; 2],
    /// How many lines at its start, and at its end, are context.
    context: [usize; 2],
}

const OLD: usize = 0;
const NEW: usize = 1;

/// `None` if it is not a diff as this program writes them.
pub(super) fn parse(patch: &[u8]) -> Option<Vec<FileDiff>> {
    let mut lines = lines(patch).into_iter().peekable();
    let (mut files, mut creates) = (Vec::<FileDiff>::new(), false);
    while let Some(line) = lines.next() {
        if let Some(name) = line.strip_prefix(b"--- ") {
            creates = name.starts_with(b"/dev/null");
        } else if let Some(name) = line.strip_prefix(b"+++ ") {
            files.push(FileDiff { path: path(name)?, creates, hunks: Vec::new() });
        } else if line.starts_with(b"@@ ") {
            let mut ranges = str::from_utf8(line).ok()?.split(' ').skip(1).map(range);
            let [(old, old_length), (new, new_length)] = [ranges.next()??, ranges.next()??];
            let (mut sides, mut marks) = ([Vec::new(), Vec::new()], Vec::new());
            while sides[OLD].len() < old_length || sides[NEW].len() < new_length {
                let (&mark, mut text) = lines.next()?.split_first()?;
                if lines.next_if(|next| next.starts_with(b"\\")).is_some() {
                    text = text.strip_suffix(b"\n")?;
                }
                for (side, other) in [(OLD, b'+'), (NEW, b'-')] {
                    sides[side].extend((mark != other).then(|| text.to_vec()));
                }
                marks.push(mark);
            }
            let is_change = |mark: &u8| *mark != b' ';
            let context =
                [marks.iter().position(is_change)?, marks.iter().rev().position(is_change)?];
            files.last_mut()?.hunks.push(Hunk { starts: [old, new], sides, context });
        }
    }
    (!files.is_empty()).then_some(files)
}

impl FileDiff {
    /// The text without this diff. `None` if the lines that it wrote are no longer there.
    pub fn reverted(&self, text: &[u8]) -> Option<Vec<u8>> {
        self.replaced(text, NEW, OLD)
    }

    /// Whether the text has the lines that this diff replaced.
    pub fn would_apply(&self, text: &[u8]) -> bool {
        self.replaced(text, OLD, NEW).is_some()
    }

    fn replaced(&self, text: &[u8], from: usize, to: usize) -> Option<Vec<u8>> {
        let mut lines = lines(text);
        for hunk in self.hunks.iter().rev() {
            let at = hunk.find(&lines, from)?;
            let replacement = hunk.parts(to)[1].iter().map(Vec::as_slice);
            lines.splice(at..at + hunk.parts(from)[1].len(), replacement);
        }
        Some(lines.concat())
    }
}

impl Hunk {
    /// The context before, the changed lines, and the context after.
    fn parts(&self, side: usize) -> [&[Vec<u8>]; 3] {
        let (before, rest) = self.sides[side].split_at(self.context[0]);
        let (changed, after) = rest.split_at(rest.len() - self.context[1]);
        [before, changed, after]
    }

    /// Where its changed lines are now. A neighbour must be as it was too, or an identical rule
    /// elsewhere could be taken for them. A mere gap needs both of its neighbours.
    fn find(&self, lines: &[&[u8]], side: usize) -> Option<usize> {
        let [before, changed, after] = self.parts(side);
        let likeness = |at: usize| {
            let (above, rest) = lines.split_at(at);
            let (own, below) = rest.split_at(changed.len());
            own.iter().eq(changed).then_some(())?;
            let sides = [
                shared(above.iter().rev(), before.iter().rev()),
                shared(below.iter(), after.iter()),
            ];
            let needed = if changed.is_empty() { 2 } else { 1 };
            let is_in_place = at == self.starts[side] + before.len();
            (sides.iter().filter(|shared| **shared > 0).count() >= needed)
                .then_some(((sides[0] + sides[1], is_in_place), at))
        };
        let mut places: Vec<_> =
            (0..=lines.len().checked_sub(changed.len())?).filter_map(likeness).collect();
        places.sort_unstable();
        let (best, at) = places.pop()?;
        places.last().is_none_or(|(next, _)| *next < best).then_some(at)
    }
}

/// How many lines of context still agree. A file's edge counts as one.
fn shared<'a>(
    found: impl Iterator<Item = &'a &'a [u8]>,
    context: impl Iterator<Item = &'a Vec<u8>>,
) -> usize {
    let found = found.map(|line| Some(*line)).chain([None]);
    let context = context.map(|line| Some(line.as_slice())).chain([None]);
    found.zip(context).take_while(|(found, context)| found == context).count()
}

fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').collect()
}

/// The start, from 0, and the length of `-3,4`. An empty range is named by the line before it.
fn range(word: &str) -> Option<(usize, usize)> {
    let (start, length) = word.get(1..)?.split_once(',')?;
    let (start, length): (u32, u32) = (start.parse().ok()?, length.parse().ok()?);
    Some((start.saturating_sub(length.min(1)) as usize, length as usize))
}

/// The path of a `+++` line, which may be quoted as git does it.
fn path(name: &[u8]) -> Option<RelPath> {
    let name = name.strip_suffix(b"\n")?;
    let name = name.strip_suffix(b"\t").unwrap_or(name);
    let Some(quoted) = name.strip_prefix(b"\"b/") else {
        return name.strip_prefix(b"b/").map(RelPath::from_bytes);
    };
    let (mut rest, mut bytes) = (quoted.strip_suffix(b"\"")?, Vec::new());
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', byte @ (b'"' | b'\\'), ..] => (*byte, 2),
            [b'\\', ..] => (u8::from_str_radix(str::from_utf8(rest.get(1..4)?).ok()?, 8).ok()?, 4),
            _ => (rest[0], 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(RelPath::from_bytes(&bytes))
}
