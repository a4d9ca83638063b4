//! The page's section on who gets a different answer.

use minijinja::context;
use minijinja::value::Value;

use super::{bullets, entries};
use crate::analysis::report::{AnswerChange, Data, Diff, Equivalence};
use crate::app::report::wording::{self, capitalised, sentence};
use crate::app::report::{English, answers};

pub(super) fn section(diff: &Diff, english: English<'_>) -> Value {
    context! {
        summary => sentence(&answers::summary(diff)),
        proved => matches!(diff.equivalence, Equivalence::Proved),
        changes => entries(&diff.changes, |change| card(change, english)),
        remarks => bullets(diff.diagnostics.iter().map(|found| found.message.clone())),
    }
}

fn card(change: &AnswerChange, english: English<'_>) -> Value {
    let (title, input) = match &change.data {
        Data::Input(facts) if !facts.is_empty() => ("In this situation".into(), Some(facts)),
        _ => (capitalised(&answers::subject(change)), None),
    };
    let groups = answers::groups(change).into_iter().map(|group| {
        let clauses = bullets(group.atoms.iter().map(|shown| english.shown(shown)));
        context! { title => capitalised(group.title), gained => group.is_gained, clauses }
    });
    context! {
        title,
        input => input.map(|facts| bullets(facts.iter().map(|fact| english.atom(fact)))),
        facts => input.map(|facts| wording::facts(facts)),
        satisfiability => answers::satisfiability(change).map(sentence),
        groups => groups.collect::<Vec<_>>(),
    }
}
