//! `allow` comments whose finding has another id by now.

use super::prompt::{self, Answer, heading, say};
use crate::analysis::report::{Scope, StaleAllow, Successor};
use crate::app::fatal::Fatal;
use crate::app::host::repairs::{Draft, Reviewed};
use crate::app::report::wording::{self, code};

/// The draft with those updated whose new id is proved, or that the person confirms. `None` if
/// there is no such comment.
pub(super) fn update(state: &Reviewed) -> Result<Option<Draft>, Fatal> {
    let mut taken = Vec::new();
    for stale in &state.report.stale_allows {
        let StaleAllow { comment, id, successor: Some(successor) } = stale else { continue };
        heading(&format!(
            "The comment at {} allows {id}, which is no longer an id.",
            comment.place()
        ))?;
        let is_meant = match successor {
            Successor::Proved(ids) => {
                say(2, &format!("That conflict is {} now.", wording::literals(ids)))?;
                true
            }
            Successor::Likely(meant) => {
                say(2, &format!("It reads {}. Does it mean {meant}?", code(&comment.text)))?;
                for finding in state.report.findings.iter().filter(|own| own.id == *meant).take(1) {
                    let headline = wording::headline(finding, Scope::Check);
                    say(2, &wording::sentence(&(headline + &wording::brief(finding))))?;
                }
                matches!(prompt::choose(0, &["yes, update it", "no"])?, Answer::Key('y'))
            }
        };
        taken.extend(is_meant.then_some(stale));
    }
    let mut draft = state.draft.clone();
    draft.update_allows(taken);
    Ok((!draft.is_empty()).then_some(draft))
}
