//! Unified diffs that `git apply` and `patch -p1` take. They work on the stored bytes, so a
//! file's encoding and line ends do not matter.

use std::ops::Range;
use std::time::Instant;

use similar::{Algorithm, DiffOp};

use super::escape::visible;
use super::wording;
use crate::analysis::report::{Edit, Proposal, Report, Rule};
use crate::app::limits::{DIFF_TIME, ITEMS_NAMED};
use crate::program::RelPath;
use crate::program::vocabulary::Id;
use crate::syntax::text::Text;

const TITLE: &str = "rulewarden proposal";
const CONTEXT_LINES: usize = 3;

/// A proposal's patch: a few lines that say what it resolves, then the diff.
pub(crate) fn of(proposal: &Proposal, report: &Report) -> Vec<u8> {
    let mut patch = Vec::new();
    for line in preface(proposal, report) {
        // The `#` keeps a rule's text from being read as part of the diff.
        patch.extend(format!("# {}\n", visible(&line)).bytes());
    }
    patch.push(b'\n');
    patch.extend(bare(proposal));
    patch
}

/// How [`of`] starts, in every release. It tells these patches from a user's own.
pub(crate) fn opening(id: Id) -> String {
    format!("# {TITLE} {id} ")
}

/// A proposal's diff alone.
pub(crate) fn bare(proposal: &Proposal) -> Vec<u8> {
    let mut edits: Vec<&Edit> = proposal.edits.iter().collect();
    edits.sort_by_key(|edit| (&edit.old.file, edit.old.span));
    edits.chunk_by(|one, other| one.old.file == other.old.file).flat_map(of_file).collect()
}

/// `edits` are one or more of one file, in the order of their places.
fn of_file(edits: &[&Edit]) -> Vec<u8> {
    let (edit, rule, source) = (edits[0], &edits[0].old, &edits[0].old.source);
    if edit.creates_file {
        let text: String = edits.iter().map(|edit| edit.replacement.as_str()).collect();
        return creation(&rule.file, text.as_bytes());
    }
    let around = neighbourhood(rule, usize::MAX);
    let Some(around) = around.filter(|_| edits.len() == 1 && edit.is_plain_utf8()) else {
        // From the end of the file, so that the spans of the others stay true.
        let edited = |bytes, edit: &&Edit| Text::decode(bytes).edited(&edit.of_text());
        let new = edits.iter().rev().fold(source.bytes().to_vec(), edited);
        return diff(&rule.file, source.bytes(), &new);
    };
    // Here spans count stored bytes, so the rest of a large file need not be copied.
    let (bytes, span) = (source.bytes(), rule.span.range());
    let (before, after) = (&bytes[around.start..span.start], &bytes[span.end..around.end]);
    let new = [before, edit.replacement.as_bytes(), after].concat();
    let skipped = source.position(around.start as u32).line as usize - 1;
    diff_of_part(&rule.file, &bytes[around], &new, skipped)
}

/// Whether the lines that a proposal's patch shows are within about `limit` bytes.
pub(crate) fn is_within(proposal: &Proposal, limit: usize) -> bool {
    let size = |edit: &Edit| neighbourhood(&edit.old, limit).map(|around| around.len());
    proposal.edits.iter().map(size).sum::<Option<usize>>().is_some_and(|size| size <= limit)
}

/// A rule's lines with their context, unless that goes further than `reach` bytes from the rule.
fn neighbourhood(rule: &Rule, reach: usize) -> Option<Range<usize>> {
    let (text, span) = (rule.source.as_str().as_bytes(), rule.span.range());
    let (from, to) =
        (span.start.saturating_sub(reach), span.end.saturating_add(reach).min(text.len()));
    let start = memchr::memrchr_iter(b'\n', text.get(from..span.start)?).nth(CONTEXT_LINES);
    let end = memchr::memchr_iter(b'\n', text.get(span.end..to)?).nth(CONTEXT_LINES);
    let start = start.map(|index| from + index + 1).or((from == 0).then_some(0))?;
    let end = end.map(|index| span.end + index + 1).or((to == text.len()).then_some(to))?;
    Some(start..end)
}

fn preface(proposal: &Proposal, report: &Report) -> Vec<String> {
    let mut lines = vec![
        format!("{TITLE} {} for {}", proposal.id, proposal.rule().place()),
        format!("Change: {}", wording::proposal_summary(proposal)),
    ];
    for id in proposal.resolves.iter().take(ITEMS_NAMED) {
        lines.push(match report.findings.iter().find(|conflict| conflict.id == *id) {
            Some(failure) if failure.failure().is_some() => {
                format!("Resolves failure {id}: {}", wording::headline(failure, report.scope))
            }
            Some(conflict) => {
                let adversary = conflict.adversary_of(proposal.rule());
                let (text, place) = (wording::code(&adversary.text), adversary.place());
                format!("Resolves conflict {id} with {text} at {place}")
            }
            None => format!("Resolves {id}"),
        });
    }
    if proposal.resolves.len() > ITEMS_NAMED {
        lines.push(format!("Resolves {} more", proposal.resolves.len() - ITEMS_NAMED));
    }
    if let Some(input) = proposal.changed_input() {
        lines.push(format!("Changes the answer for: {}", wording::facts(input)));
    }
    lines
}

/// The diff of one file; empty if nothing changed.
pub(crate) fn diff(path: &RelPath, old: &[u8], new: &[u8]) -> Vec<u8> {
    diff_of_part(path, old, new, 0)
}

/// The diff that brings a file into being.
pub(crate) fn creation(path: &RelPath, content: &[u8]) -> Vec<u8> {
    let diff = diff(path, b"", content);
    let mut lines = diff.splitn(3, |&byte| byte == b'\n');
    let (Some(title), Some(rest)) = (lines.next(), lines.nth(1)) else { return Vec::new() };
    [title, b"\nnew file mode 100644\n--- /dev/null\n", rest].concat()
}

/// `old` and `new` are whole lines, which come after `skipped` others.
fn diff_of_part(path: &RelPath, old: &[u8], new: &[u8], skipped: usize) -> Vec<u8> {
    if old == new {
        return Vec::new();
    }
    let (before, after) = (quoted("a/", path), quoted("b/", path));
    // Without the tab, `patch` ends the name at its first space.
    let tab = if path.as_str().contains(' ') { "\t" } else { "" };
    let mut out =
        format!("diff --git {before} {after}\n--- {before}{tab}\n+++ {after}{tab}\n").into_bytes();

    let (start, tail) = shared_ends(old, new);
    let skipped = skipped + memchr::memchr_iter(b'\n', &old[..start]).count();
    let (old, new) = (lines(&old[start..old.len() - tail]), lines(&new[start..new.len() - tail]));
    for hunk in similar::group_diff_ops(operations(&old, &new), CONTEXT_LINES) {
        write_hunk(&mut out, &hunk, [&old, &new], skipped);
    }
    out
}

/// Only `\n` ends a line for git, and a lone CR does not.
fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').collect()
}

/// How many bytes at the start and at the end are whole lines that no hunk can reach.
fn shared_ends(old: &[u8], new: &[u8]) -> (usize, usize) {
    const BLOCK: usize = 256;
    let equal = |(a, b): (&[u8], &[u8])| (a == b).then_some(a.len());
    let prefix: usize = old.chunks(BLOCK).zip(new.chunks(BLOCK)).map_while(equal).sum();
    let rests = old[prefix..].rchunks(BLOCK).zip(new[prefix..].rchunks(BLOCK));
    let suffix: usize = rests.map_while(equal).sum();
    let start = context_bytes(old[..prefix].rsplit(|&byte| byte == b'\n'));
    let end = context_bytes(old[old.len() - suffix..].split(|&byte| byte == b'\n'));
    (prefix.saturating_sub(start.saturating_sub(1)), suffix.saturating_sub(end))
}

/// The bytes of a partial line and of a hunk's context after it, with their line ends.
fn context_bytes<'a>(lines: impl Iterator<Item = &'a [u8]>) -> usize {
    lines.take(1 + CONTEXT_LINES).map(|line| line.len() + 1).sum()
}

/// The shared first and last lines are kept from the diff, which could slide an edit into them.
/// That would leave a hunk short of context, and such a hunk applies only at a file's edge.
fn operations(old: &[&[u8]], new: &[&[u8]]) -> Vec<DiffOp> {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let rests = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = rests.take_while(|(a, b)| a == b).count();
    let (old_end, new_end) = (old.len() - tail, new.len() - tail);
    let middle = similar::capture_diff_deadline(
        Algorithm::Myers,
        &old[head..old_end],
        0..old_end - head,
        &new[head..new_end],
        0..new_end - head,
        Some(Instant::now() + DIFF_TIME),
    );
    let (mut old_index, mut new_index) = (0, 0);
    let lengths = middle.iter().map(|operation| {
        let same = matches!(operation, DiffOp::Equal { .. });
        (same, operation.old_range().len(), operation.new_range().len())
    });
    let all = [(true, head, head)].into_iter().chain(lengths).chain([(true, tail, tail)]);
    all.filter(|&(_, old_len, new_len)| old_len + new_len > 0)
        .map(|(same, old_len, new_len)| {
            let operation = if same {
                DiffOp::Equal { old_index, new_index, len: old_len }
            } else {
                DiffOp::Replace { old_index, old_len, new_index, new_len }
            };
            old_index += old_len;
            new_index += new_len;
            operation
        })
        .collect()
}

fn write_hunk(out: &mut Vec<u8>, hunk: &[DiffOp], [old, new]: [&[&[u8]]; 2], skipped: usize) {
    let Some(first) = hunk.first() else { return };
    let range = |side: fn(&DiffOp) -> Range<usize>| {
        let length: usize = hunk.iter().map(|operation| side(operation).len()).sum();
        // An empty range is named by the line before it.
        format!("{},{length}", skipped + side(first).start + usize::from(length > 0))
    };
    let header = format!("@@ -{} +{} @@\n", range(DiffOp::old_range), range(DiffOp::new_range));
    out.extend(header.bytes());
    let mut write = |mark: u8, lines: &[&[u8]]| {
        for line in lines {
            out.push(mark);
            out.extend_from_slice(line);
            if !line.ends_with(b"\n") {
                out.extend_from_slice(b"\n\\ No newline at end of file\n");
            }
        }
    };
    for operation in hunk {
        if let DiffOp::Equal { .. } = operation {
            write(b' ', &old[operation.old_range()]);
        } else {
            write(b'-', &old[operation.old_range()]);
            write(b'+', &new[operation.new_range()]);
        }
    }
}

/// The path as git writes it with `core.quotePath` off.
fn quoted(prefix: &str, path: &RelPath) -> String {
    let (bytes, path) = (path.as_bytes(), path.as_str());
    let odd = |c: char| c.is_control() || c == '"' || c == '\\';
    if bytes == path.as_bytes() && !path.contains(odd) && !path.ends_with(' ') {
        return format!("{prefix}{path}");
    }
    let escaped = bytes.iter().map(|&byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b'\t' => "\\t".into(),
        b'\n' => "\\n".into(),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{prefix}{}\"", escaped.collect::<String>())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    use super::*;

    #[test]
    fn git_applies_the_diff_of_any_edits() {
        const LINES: [&[u8]; 6] = [b"a.\n", b"a.\n", b"b.\r\n", b"\n", b"\xe9\r\0\n", b"-- c."];
        let mut random = fastrand::Rng::with_seed(1);
        let folder = tempfile::tempdir().unwrap();
        let (mut patch, mut expected) = (Vec::new(), Vec::new());
        for index in 0..300 {
            let kinds = random.usize(1..=LINES.len());
            let some_lines = |random: &mut fastrand::Rng, most| {
                (0..random.usize(..most)).map(|_| LINES[random.usize(..kinds)]).collect::<Vec<_>>()
            };
            let old = some_lines(&mut random, 400);
            let mut new = old.clone();
            for _ in 0..random.usize(1..4) {
                let start = random.usize(..=new.len());
                let end = new.len().min(start + random.usize(..3));
                new.splice(start..end, some_lines(&mut random, 4));
            }
            let name = format!("{index}.lp");
            fs::write(folder.path().join(&name), old.concat()).unwrap();
            patch.extend(diff(&RelPath::new(&name), &old.concat(), &new.concat()));
            expected.push((name, new.concat()));
        }
        fs::write(folder.path().join("all.patch"), patch).unwrap();
        let mut git = Command::new("git");
        git.env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        git.env("GIT_CEILING_DIRECTORIES", folder.path().parent().unwrap());
        let output = git.current_dir(&folder).args(["apply", "all.patch"]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        for (name, new) in expected {
            assert_eq!(fs::read(folder.path().join(&name)).unwrap(), new, "{name}");
        }
    }
}
