//! A conflict's reason, in sentences.

use super::listing::Entry;
use crate::analysis::change::Novelty;
use crate::analysis::conflict::Pair;
use crate::analysis::report::Status;
use crate::analysis::verdict::{Clash, Doubt, Judgement, Obstacle};
use crate::program::vocabulary::Id;
use crate::program::{Program, RuleId};
use crate::prover::{Reading, SolverFailure};

const MAX_NAMED: usize = 8;

pub(super) fn of(entry: &Entry<'_>, id: Id) -> String {
    let (program, pair) = (entry.analysis.program, entry.finding.pair);
    if entry.status == Status::Resolved {
        return "The change removes this conflict.".to_owned();
    }
    let mut sentences = match &entry.finding.judgement {
        Judgement::Confirmed(clash) => confirmed(program, pair, clash),
        Judgement::Prunes { searched, exhaustive, clash } => {
            let inputs = if *exhaustive {
                "Every input was tried".to_owned()
            } else {
                format!("{searched} small inputs with this clash were tried")
            };
            let [one, other] = &clash.literals;
            vec![format!(
                "Both {one} and {other} follow in some answer sets, which the clash removes. {inputs}, and on none does it remove them all."
            )]
        }
        Judgement::Possible(obstacle) => vec![
            obstacle_text(program, obstacle),
            format!("To accept the conflict, add the comment `% rulewarden: allow {id} <reason>`."),
        ],
        Judgement::Refuted(rules) if rules.is_empty() => {
            vec!["The two bodies cannot hold together.".to_owned()]
        }
        Judgement::Refuted(rules) => vec![format!(
            "The two rules never fire together, because of {}.",
            places(program, rules)
        )],
    };
    match entry.news {
        Some(Novelty::Unrefuted(_)) => {
            sentences.push("Before the change, the two rules could not fire together.".to_owned())
        }
        Some(Novelty::Widened(_)) => sentences.push(
            "The conflict was there before, but the change lets it break this input too."
                .to_owned(),
        ),
        Some(Novelty::BlocksNow) => {
            sentences.push("The conflict was there before, but did not block.".to_owned())
        }
        _ => {}
    }
    sentences.join(" ")
}

fn confirmed(program: &Program, pair: Pair, clash: &Clash) -> Vec<String> {
    let [one, other] = &clash.literals;
    let forbidden =
        pair.constraint.map(|constraint| format!(", which {} forbids", program.place(constraint)));
    let mut sentences =
        vec![format!("Both {one} and {other} follow{}.", forbidden.unwrap_or_default())];
    let parts = clash.parts();
    if !parts.is_empty() {
        sentences.push(format!("That is with `#program` {} grounded.", parts.join(", ")));
    }
    if clash.reading == Reading::Alone {
        sentences.push("That is without the facts and constraints of other files, which leave no answer set when loaded together.".to_owned());
    }
    sentences
}

fn places(program: &Program, rules: &[RuleId]) -> String {
    let mut rules = rules.to_vec();
    rules.sort();
    rules.dedup();
    let mut named: Vec<String> =
        rules.iter().take(MAX_NAMED).map(|&rule| program.place(rule)).collect();
    named.extend((rules.len() > MAX_NAMED).then(|| format!("{} more", rules.len() - MAX_NAMED)));
    match named.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => named.concat(),
    }
}

fn obstacle_text(program: &Program, obstacle: &Obstacle) -> String {
    const OPEN: &str = "It turns on a choice, an aggregate or a recursion";
    match obstacle {
        Obstacle::NotSought => "No literal in the two bodies keeps them apart, and no verdict was sought.".to_owned(),
        Obstacle::Budget => "The search for a proof or a witness ran out of steps.".to_owned(),
        Obstacle::Crowded => "The program's own facts do not force this clash. The rule faces too many facts to search for an input for each.".to_owned(),
        Obstacle::NothingFound => "No small input was found on which both rules fire, and no proof that there is none.".to_owned(),
        Obstacle::Broken(rules) => format!("The program has no answer set on any input, because of {}; mend that first.", places(program, rules)),
        Obstacle::Unreadable(rule) => format!("It turns on a theory atom or an `@` call at {}, which is never run.", program.place(*rule)),
        Obstacle::Valueless(name) => format!("It turns on the constant `{name}`, whose value is not known: its `#const` needs an `@` call, goes in a circle, or gives too large a term."),
        Obstacle::SyntaxError(name) => format!("It turns on `{name}`, which a statement with a syntax error may derive."),
        Obstacle::Doubt(Doubt::Elsewhere(rule)) => format!(
            "{} keeps the two rules apart, but may not be loaded with them. If it always is, `#include` it, or list the files in one `[[program]]` in rulewarden.toml.",
            program.place(*rule)
        ),
        Obstacle::Doubt(Doubt::Entangled(rule)) => format!("Only the constraint at {} keeps the two rules apart, and it depends on another conflict.", program.place(*rule)),
        Obstacle::Doubt(Doubt::Part) => "The two rules stay apart only if another `#program` part is grounded too.".to_owned(),
        Obstacle::Doubt(Doubt::Constant(name)) => format!("The two rules stay apart with today's value of `{name}`, but may not with another."),
        Obstacle::Doubt(Doubt::MissingInclude) => "The two rules stay apart only if the missing included file adds no rule for what they read.".to_owned(),
        Obstacle::Solver(SolverFailure::Off) => format!("{OPEN}, and clingo is switched off."),
        Obstacle::Solver(SolverFailure::NotInstalled) => format!("{OPEN}, and clingo is not installed."),
        Obstacle::Solver(SolverFailure::Capped) => "clingo ran into its cap on time or memory: the search is too hard, or the grounding never ends.".to_owned(),
        Obstacle::Solver(SolverFailure::OutOfTime) => "clingo's time for this run was spent; `--time-limit` gives it more.".to_owned(),
        Obstacle::Solver(SolverFailure::Failed(error)) => format!("clingo failed: {}.", error.trim_end_matches('.')),
    }
}
