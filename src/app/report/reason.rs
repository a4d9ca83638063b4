//! Why a finding stands, in whole sentences.

use super::wording::{self, some_of};
use crate::analysis::change::Novelty;
use crate::analysis::report::{Conflict, Failure, FailureKind, Finding, Kind, Rule, Status, Unmet};
use crate::analysis::verdict::{Clash, Doubt, Judgement, Obstacle};
use crate::app::limits::ITEMS_NAMED;
use crate::prover::{Premises, SolverFailure};

pub(crate) fn reason(finding: &Finding) -> String {
    match &finding.kind {
        _ if finding.status == Status::Resolved => {
            format!("The change removes this {}.", wording::noun(finding))
        }
        Kind::Conflict(conflict) => of_conflict(finding, conflict).join(" "),
        Kind::Failure(failure) => {
            let statements = finding.by_weight().into_iter().take(ITEMS_NAMED);
            let values = statements.filter_map(|(index, rule)| {
                Some(format!(
                    "The statement at {} matters {}.",
                    rule.place(),
                    wording::values(failure, index)?
                ))
            });
            let mut sentences = of_failure(failure);
            sentences.splice(1..1, values);
            sentences.join(" ")
        }
    }
}

/// What the reason of a confirmed finding adds to its headline and its labelled statements.
pub(super) fn beyond_the_statements(finding: &Finding) -> Option<String> {
    let (sentences, told) = match &finding.kind {
        Kind::Conflict(conflict) => (of_conflict(finding, conflict), 1),
        Kind::Failure(failure) => (of_failure(failure), usize::from(failure.needed.is_empty())),
    };
    sentences.get(told..).filter(|rest| !rest.is_empty()).map(|rest| rest.join(" "))
}

fn of_conflict(finding: &Finding, conflict: &Conflict) -> Vec<String> {
    let (id, cited) = (finding.id, places(&conflict.cited));
    let mut sentences = match &conflict.judgement {
        Judgement::Confirmed(clash) => confirmed(finding.constraint(), clash),
        Judgement::Prunes { searched, exhaustive, clash } => {
            let inputs = if *exhaustive {
                "Every input was tried".to_owned()
            } else {
                format!("{searched} small inputs with this clash were tried")
            };
            let both = some_of(clash.literals.iter().map(ToString::to_string));
            vec![format!(
                "Both {both} follow in some answer sets, which the clash removes. {inputs}, and on none does it remove them all."
            )]
        }
        Judgement::Possible(obstacle) => vec![
            obstacle_text(obstacle, &cited),
            format!("To accept the conflict, add the comment `% rulewarden: allow {id} <reason>`."),
        ],
        Judgement::Refuted(proof) if proof.inductive => {
            let because = if cited.is_empty() { cited } else { format!(", because of {cited}") };
            vec![format!(
                "The two rules are never the first to clash: they fire together only after a clash or a violated constraint at an earlier step{because}."
            )]
        }
        Judgement::Refuted(_) if cited.is_empty() => {
            vec!["The two bodies cannot hold together.".to_owned()]
        }
        Judgement::Refuted(_) => {
            vec![format!("The two rules never fire together, because of {cited}.")]
        }
    };
    if conflict.needs_negative_step {
        sentences
            .push("The two rules meet only at a negative step, so this does not block.".to_owned());
    }
    let before = match conflict.novelty {
        Some(Novelty::Unrefuted(_)) => "Before the change, the two rules could not fire together.",
        Some(Novelty::Widened(_)) => {
            "The conflict was there before, but the change lets it break this input too."
        }
        Some(Novelty::BlocksNow) => "The conflict was there before, but did not block.",
        Some(Novelty::Entered) => {
            "Only added data lets the two rules meet, and the data at hand does not make them clash."
        }
        _ => return sentences,
    };
    sentences.push(before.to_owned());
    sentences
}

fn confirmed(constraint: Option<&Rule>, clash: &Clash) -> Vec<String> {
    let both = some_of(clash.literals.iter().map(ToString::to_string));
    let forbidden = constraint.map(|constraint| format!(", which {} forbids", constraint.place()));
    let mut sentences = vec![format!("Both {both} follow{}.", forbidden.unwrap_or_default())];
    let parts = clash.parts();
    if !parts.is_empty() {
        sentences.push(format!("That is with `#program` {} grounded.", parts.join(", ")));
    }
    if clash.premises == Premises::Alone {
        sentences.push("That is without the facts and constraints of other files, which are not certainly loaded with these rules.".to_owned());
    }
    sentences
}

fn of_failure(failure: &Failure) -> Vec<String> {
    let needed = some_of(failure.needed.iter().map(ToString::to_string));
    let mut sentences = vec![match &failure.kind {
        FailureKind::Expectation(Unmet::Lacks(atom)) => format!("An answer set lacks {atom}."),
        FailureKind::Expectation(Unmet::Has(atom)) => format!("An answer set has {atom}."),
        FailureKind::Expectation(Unmet::AnswerSet) => "There is an answer set.".to_owned(),
        _ if !needed.is_empty() => format!("No answer set has {needed}."),
        FailureKind::Violation => "This input had an answer set, and has none now.".to_owned(),
        _ => "There is no answer set.".to_owned(),
    }];
    if !failure.is_minimal {
        sentences.push("Time ran out, so fewer of these statements may be enough.".to_owned());
    }
    if !failure.are_causes_minimal {
        sentences.push("Time ran out, so undoing fewer of these edits may mend it.".to_owned());
    }
    sentences
}

fn places(rules: &[Rule]) -> String {
    some_of(rules.iter().map(Rule::place))
}

/// `cited` are the places of the statements that it names.
fn obstacle_text(obstacle: &Obstacle, cited: &str) -> String {
    const OPEN: &str = "It turns on a choice, an aggregate or a recursion";
    match obstacle {
        Obstacle::NotSought => "No literal in the two bodies keeps them apart, and no verdict was sought.".to_owned(),
        Obstacle::Budget => "The search for a proof or a witness ran out of steps.".to_owned(),
        Obstacle::LargeTable => "The program's own facts do not force this clash. The rule faces too many facts to search for an input for each.".to_owned(),
        Obstacle::NothingFound => "No small input was found on which both rules fire, and no proof that there is none.".to_owned(),
        Obstacle::Broken(_) => format!("The program has no answer set on any input, because of {cited}; mend that first."),
        Obstacle::Unreadable(_) => format!("It turns on a theory atom or an `@` call at {cited}, which is never run."),
        Obstacle::Valueless(name) => format!("It turns on the constant `{name}`, which has no value, or a `#const` that needs an `@` call, goes in a circle, or gives too large a term. Set it under `constants` in rulewarden.toml, or with `-c`."),
        Obstacle::SyntaxError(name) => format!("It turns on `{name}`, which a statement with a syntax error may derive."),
        Obstacle::Doubt(Doubt::Elsewhere(_)) => format!(
            "{cited} keeps the two rules apart, but may not be loaded with them. If it always is, `#include` it, or list the files in one `[[program]]` in rulewarden.toml."
        ),
        Obstacle::Doubt(Doubt::Entangled(_)) => format!("Only the constraint at {cited} keeps the two rules apart, and it depends on another conflict."),
        Obstacle::Doubt(Doubt::Part) => "The two rules stay apart only if another `#program` part is grounded too.".to_owned(),
        Obstacle::Doubt(Doubt::Constant(name)) => format!("The two rules stay apart with today's value of `{name}`, but may not with another. `constants` in rulewarden.toml, or `-c`, says which value is meant."),
        Obstacle::Doubt(Doubt::MissingInclude) => "The two rules stay apart only if the missing included file adds no rule for what they read.".to_owned(),
        Obstacle::Solver(SolverFailure::Off) => format!("{OPEN}, and clingo is switched off."),
        Obstacle::Solver(SolverFailure::NotInstalled) => format!("{OPEN}, and clingo is not installed."),
        Obstacle::Solver(SolverFailure::Capped) => "clingo ran into its cap on time or memory: the search is too hard, or the grounding never ends.".to_owned(),
        Obstacle::Solver(SolverFailure::OutOfTime) => "clingo's time for this run was spent; `--time-limit` gives it more.".to_owned(),
        Obstacle::Solver(SolverFailure::Failed(error)) => format!("clingo failed: {}.", error.trim_end_matches('.')),
    }
}
