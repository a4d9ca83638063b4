//! Brings a request's comments in line with a report. A comment is ours if it starts with the
//! marker and the token's own account wrote it; no other is ever touched.

use super::plan::{Inline, MARKER, Plan, SUMMARY_MARKER};
use super::{Comment, Diff, Error, Forge};
use crate::analysis::report::Report;
use crate::app::report::Hints;

const WITHDRAWN: &str = "Withdrawn: this no longer applies to the latest commit.";

/// `head` is the full hash of the commit that was reviewed.
pub(crate) fn publish(
    forge: &dyn Forge,
    report: &Report,
    hints: &Hints,
    head: &str,
    diff: &Diff,
) -> Result<(), Error> {
    let plan = Plan::new(report, hints, diff, forge.fence());
    let mut marked = forge.comments()?;
    marked.retain(|comment| comment.body.starts_with(MARKER));
    let body = plan.summary(&[]);
    let summary = place_summary(forge, &mut marked, &body)?;
    marked.retain(|comment| comment.author == summary.author);

    let mut missing: Vec<&Inline> = plan.inline.iter().collect();
    for comment in &marked {
        let stands_for = |wanted: &&Inline| {
            comment.body.starts_with(&wanted.marker) && comment.line == Some(*wanted.lines.end())
        };
        match missing.iter().position(stands_for) {
            Some(index) => update(forge, comment, &missing.remove(index).body)?,
            // An answer would lose its meaning without what it answers.
            None if comment.has_replies => forge.edit(comment, WITHDRAWN)?,
            None => forge.delete(comment)?,
        }
    }
    if !missing.is_empty() {
        let refused = forge.post_inline(head, &missing)?;
        if !refused.is_empty() {
            tracing::warn!(
                "the service refused comments on some lines; their patches are in the summary"
            );
            forge.edit(&summary, &plan.summary(&refused))?;
        }
    }
    Ok(())
}

/// Updates our summary, taking it out of `marked`, or posts the first one.
fn place_summary(
    forge: &dyn Forge,
    marked: &mut Vec<Comment>,
    body: &str,
) -> Result<Comment, Error> {
    let mut take = |author: &Option<String>| {
        let is_summary = |c: &Comment| c.author == *author && c.body.starts_with(SUMMARY_MARKER);
        marked.iter().position(is_summary).map(|index| marked.remove(index))
    };
    let author = forge.author()?;
    let summary = match author.is_some().then(|| take(&author)).flatten() {
        Some(summary) => summary,
        None => {
            // An app's token learns its name only from what it posts.
            let posted = forge.post_summary(body)?;
            let Some(earlier) = take(&posted.author) else { return Ok(posted) };
            forge.delete(&posted)?;
            earlier
        }
    };
    update(forge, &summary, body)?;
    Ok(summary)
}

fn update(forge: &dyn Forge, comment: &Comment, body: &str) -> Result<(), Error> {
    // The services trim a body, and may change its line ends.
    let is_current = comment.body.trim_end().lines().eq(body.trim_end().lines());
    if is_current { Ok(()) } else { forge.edit(comment, body) }
}
