//! A run without clingo, on the prover's evaluator. It decides stratified programs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::load::Kind;
use super::run::Plan;
use super::split::Part;
use crate::analysis::limits::RUN_FUEL;
use crate::program::logic::Atom;
use crate::program::{self, File, Grouping, Member, RelPath, Role, Version, programs};
use crate::prover::embedded::Objection;
use crate::prover::{Fuel, Model, Premises, Recipe};
use crate::syntax::ast::{Head, LiteralKind};
use crate::syntax::text::Text;

pub(super) struct Evaluation {
    pub has_answer_set: bool,
    /// The atoms with the name that was asked for, which surely follow.
    pub shown: Vec<Atom>,
}

/// `text` is the printed `part`, and any further rules. `None` where it takes a search.
pub(super) fn evaluate(
    plan: &Plan<'_, '_>,
    part: &Part,
    text: &str,
    shown: &str,
) -> Option<Evaluation> {
    let statements = || part.iter().map(|&at| &plan.split.statements[at]);
    let is_beyond =
        |kind, text: &str| kind == Kind::Edge || kind == Kind::External && text.ends_with(']');
    if statements().any(|statement| is_beyond(statement.kind, statement.text())) {
        return None;
    }
    // The evaluator leaves two opposite facts to the search for conflicts, which skips instances.
    let facts = statements().filter(|statement| statement.is(program::Kind::Fact));
    let mut consistency = BTreeSet::new();
    for fact in facts.filter(|fact| fact.text().starts_with('-')).filter_map(|fact| fact.tree()) {
        let Head::Literal(literal) = fact.head else { continue };
        let LiteralKind::Atom(atom) = literal.kind else { continue };
        for terms in atom.arguments.alternatives() {
            let variables: Vec<String> = (0..terms.len()).map(|at| format!("X{at}")).collect();
            let atom = format!("{}({})", atom.name, variables.join(","));
            consistency.insert(format!(":- {atom}, -{atom}.\n"));
        }
    }
    let text: String = [text.to_owned()].into_iter().chain(consistency).collect();
    let file = Arc::new(File::parse(Text::decode(text.into_bytes())));
    let member = Member { path: RelPath::default(), file, role: Role::Named, includes: Vec::new() };
    let version = Version { members: vec![member], ..Version::default() };
    let program = programs(&version, Grouping::Configured).pop()?;

    let slice = Recipe::new(&program, program.rules().collect()).slice([]);
    let fuel = Fuel::new(RUN_FUEL);
    let model = Model::of(&slice, Premises::Loaded, &[], &fuel).ok()?;
    let has_answer_set = match model.objection(&fuel).ok()? {
        Some(Objection::Violation(_)) => false,
        None if model.is_total() => true,
        _ => return None,
    };
    let mut shown: Vec<Atom> =
        model.conclusions().filter(|atom| atom.predicate.name == shown).collect();
    shown.sort();
    Some(Evaluation { has_answer_set, shown })
}
