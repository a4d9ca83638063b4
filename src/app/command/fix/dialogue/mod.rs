//! Plain `fix`: one finding after another, for someone who knows the domain better than the
//! syntax. Each answer is written at once, so that leaving at any point loses nothing.

mod allows;
mod by_hand;
mod failure;
mod prompt;
mod question;

use rustc_hash::FxHashSet;

use self::prompt::{heading, say};
use self::question::{Decision, Question};
use super::{Base, dry_run};
use crate::analysis::report::Report;
use crate::analysis::review::Detail;
use crate::app::command::{Exit, output, show};
use crate::app::fatal::Fatal;
use crate::app::host::repairs::{Authority, Draft, Reviewed, SaveError};
use crate::app::host::{Contents, Limit};
use crate::app::report::{Outline, text, wording};
use crate::program::Version;

pub(super) fn run(mut base: Base, contents: &Contents, dry_run: bool) -> Result<Exit, Fatal> {
    let mut state = read(&mut base)?;
    match allows::update(&state)? {
        Some(draft) if dry_run => {
            state = Reviewed { report: findings(&base, draft.version()), draft }
        }
        Some(draft) => state = write(draft).and_then(|()| read(&mut base))?,
        None => {}
    }
    output::print_styled(&text::diagnostics(&state.report.diagnostics))?;
    let mut skipped = FxHashSet::default();
    for number in 1.. {
        let mut open = Outline::of(&state.report).live;
        open.retain(|finding| finding.allowed.is_none() && !skipped.contains(&finding.id));
        let Some(&finding) = open.first() else { break };
        let noun = wording::capitalised(wording::noun(finding));
        heading(&format!("{noun} {number} of {} ({})", number + open.len() - 1, finding.id))?;
        match (Question { base: &base, contents, state: &state, finding }).ask()? {
            Decision::Change(next) if dry_run => state = *next,
            Decision::Change(next) => {
                write(next.draft)?;
                state = read(&mut base)?;
            }
            Decision::Skip => _ = skipped.insert(finding.id),
            Decision::Quit => break,
        }
    }
    say(0, "\n")?;
    if dry_run {
        dry_run::print(&state.draft, &state.report)?;
    } else {
        say(0, &format!("rulewarden: {}", wording::summary(&Outline::of(&state.report))))?;
    }
    Ok(Exit::of(&state.report))
}

fn read(base: &mut Base) -> Result<Reviewed, Fatal> {
    let version = base.load()?;
    Ok(Reviewed { report: findings(base, &version), draft: base.draft(&version) })
}

/// Proposals are worked out only for the finding at hand.
fn findings(base: &Base, version: &Version) -> Report {
    base.check(version, &Contents { all: false, proposals: Limit(Some(0)) }, Detail::Nowhere)
}

fn write(mut draft: Draft) -> Result<(), Fatal> {
    match draft.save(Authority::Person("rulewarden fix")) {
        Ok(()) => heading("Checked, and written:").and_then(|()| show::around(&draft, || Ok(()))),
        Err(SaveError::Changed(path)) => {
            heading(&format!("`{path}` has changed meanwhile, so nothing was written."))?;
            say(0, "Here is what remains in its new text.")
        }
        Err(error) => Err(error.into()),
    }
}
