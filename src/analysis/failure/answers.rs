//! What the answer sets of one run show.

use std::collections::BTreeSet;

use super::evaluate::evaluate;
use super::load::Load;
use super::run::{Gap, Plan, Runner};
use super::split::Split;
use crate::program::logic::{Atom, Key, Term};
use crate::prover::{Query, RunError, SolverFailure};

/// Holds of each term that an answer set shows.
pub(crate) const SHOWN: &str = "__shown";

/// The cautious and the brave consequences.
#[derive(Default)]
pub(crate) struct Answers {
    pub in_all: BTreeSet<Term>,
    pub in_some: BTreeSet<Term>,
}

impl Runner<'_> {
    /// `None` for no answer set. `showing` are rules for [`SHOWN`], which read the `keys`.
    pub fn answers<'a>(
        &self,
        load: &Load<'a>,
        showing: &str,
        keys: &[Key],
    ) -> Result<Option<Answers>, Gap<'a>> {
        let (split, clock) = (Split::new(load.statements()), self.clock());
        let plan = Plan::about(load, &split, &split.all(), keys)?;
        let text = plan.text(plan.part.iter().copied()) + showing;
        let terms = |atoms: Vec<Atom>| -> BTreeSet<Term> {
            atoms.into_iter().flat_map(|atom| atom.arguments).collect()
        };
        let ask = |query| match self.solver.run(
            &format!("{text}#show {SHOWN}/1.\n"),
            query,
            clock.left(),
        ) {
            Ok(mut models) => Ok(models.shown.pop().map(|shown| {
                terms(shown.iter().filter_map(|atom| Atom::from_relaxed(atom)).collect())
            })),
            Err(RunError::Solver(failure @ (SolverFailure::Off | SolverFailure::NotInstalled))) => {
                let found =
                    evaluate(&plan, &plan.part, &text, SHOWN).ok_or(Gap::Solver(failure))?;
                Ok(found.has_answer_set.then(|| terms(found.shown)))
            }
            Err(RunError::Solver(failure)) => Err(Gap::Solver(failure)),
            Err(RunError::Refused(_)) => Err(Gap::Refused(Vec::new())),
        };
        let Some(in_all) = ask(Query::Cautious)? else { return Ok(None) };
        if let Some(gap) = plan.gap.clone() {
            return Err(gap);
        }
        let is_determined = split.guessed(&plan.part).is_disjoint(&plan.part);
        let in_some =
            if is_determined { in_all.clone() } else { ask(Query::Brave)?.unwrap_or_default() };
        Ok(Some(Answers { in_all, in_some }))
    }
}
