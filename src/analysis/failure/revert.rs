//! The fix that takes back a failure's causes, and no other edit.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::blame::Blame;
use super::load::Statement;
use crate::analysis::report::{Edit, Proposal, ProposalKind, Rule};
use crate::program::vocabulary::Id;
use crate::program::{File, RelPath, Version};
use crate::syntax::span::Span;
use crate::syntax::text::Text;

/// New text for a stretch of a file of the new version.
struct Splice {
    path: RelPath,
    span: Span,
    text: String,
}

impl Blame<'_> {
    /// For the failure with this id, given the old and the new version. There is none where a
    /// cause lies in the configuration, or in what the files include.
    pub fn revert(&self, failure: Id, versions: [&Version; 2]) -> Option<Proposal> {
        (!self.edits.is_empty() && self.is_textual(versions)).then_some(())?;
        let file = |path: &RelPath| versions[1].member(path).map(|member| &*member.file);
        let mut splices = Vec::new();
        for edit in &self.edits {
            let (source, span) = edit.new.or(edit.old)?.place()?;
            let path = match edit.home {
                _ if edit.new.is_some() => source.path.clone(),
                Some(home) => home.path.clone(),
                None => versions[1].config.folder.join(source.local.as_path()),
            };
            let (span, text) = match (edit.old, edit.new) {
                (Some(old), Some(_)) => (span, old.text().to_owned()),
                (Some(old), None) => insertion(&old, file(&path))?,
                (None, _) => (with_its_line(source.file.text.as_str(), span), String::new()),
            };
            splices.push(Splice { path, span, text });
        }
        splices.sort_by(|a, b| (&a.path, a.span).cmp(&(&b.path, b.span)));
        splices.dedup_by(|next, last| {
            let touches = next.path == last.path && next.span.start <= last.span.end;
            if touches {
                last.span.end = last.span.end.max(next.span.end);
                last.text += &next.text;
            }
            touches
        });
        let edit = |Splice { path, span, text }: Splice| {
            let source = file(&path).map(|file| Arc::clone(&file.text));
            let creates_file = source.is_none();
            let source = source.unwrap_or_else(|| Arc::new(Text::decode(Vec::new())));
            // git may keep other line ends than the work tree has.
            let end = if source.as_str().contains("\r\n") { "\r\n" } else { "\n" };
            let text = text.replace("\r\n", "\n").replace('\n', end);
            Edit { creates_file, ..Edit::new(Rule::at(&path, &source, span), text) }
        };
        let edits: Vec<Edit> = splices.into_iter().map(edit).collect();
        let spelt = edits.iter().map(|edit| format!("{}\n{}\n", edit.old.text, edit.replacement));
        let id = failure.child(&format!("revert\n{}", spelt.collect::<String>().replace('\r', "")));
        Some(Proposal::new(id, ProposalKind::Revert, edits, vec![failure]))
    }
}

/// With the blanks after it, and with its line end if nothing else stands on its lines.
fn with_its_line(text: &str, span: Span) -> Span {
    let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
    let (lead, rest) =
        (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']));
    let next = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix('\n'));
    match next.or(rest.is_empty().then_some(rest)) {
        Some(next) if lead.is_empty() || lead.ends_with('\n') => {
            Span::new(lead.len(), text.len() - next.len())
        }
        Some(_) => Span::new(lead.len(), span.end as usize),
        None => Span::new(before.len(), text.len() - rest.len()),
    }
}

/// Where a removed statement goes: after the nearest rule above it that is still there, and else
/// at the top. Either place is in `base`.
fn insertion(old: &Statement<'_>, file: Option<&File>) -> Option<(Span, String)> {
    let (source, span) = old.place()?;
    let at = |offset: usize, text: String| Some((Span::new(offset, offset), text));
    let line = format!("{}\n", old.text());
    let Some(file) = file else { return at(0, line) };
    let rules =
        file.outline.entries.iter().filter(|rule| file.part_at(rule.span.start, None).is_none());
    let ends: FxHashMap<&str, u32> =
        rules.map(|rule| (file.slice(rule.span), rule.span.end)).collect();
    let mut above = source.file.outline.entries.iter().rev().filter(|rule| rule.span < span);
    let Some(&end) = above.find_map(|rule| ends.get(source.file.slice(rule.span))) else {
        return at(0, line);
    };
    match file.text.as_str()[end as usize..].split_once('\n') {
        Some((rest, _)) if is_aside(rest.trim()) => at(end as usize + rest.len() + 1, line),
        _ => at(end as usize, format!("\n{}", old.text())),
    }
}

fn is_aside(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with('%') && !rest.starts_with("%*")
}
