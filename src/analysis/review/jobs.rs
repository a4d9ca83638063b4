//! Works out the repairs of many rules, so that they share their questions to clingo.

use crate::analysis::change::{Analysis, Finding};
use crate::analysis::repair::{
    Liveness, Presumption, Repairs, Request, RuleConflicts, liveness, repairs,
};
use crate::program::{RuleId, threads};
use crate::prover::Solver;

/// A rule's live conflicts in each program that loads it.
pub(super) type Cases<'a> = Vec<(&'a Analysis<'a>, RuleId, Vec<Finding>)>;

/// One rule that is to yield.
pub(super) struct Job<'j, 'a> {
    pub cases: Cases<'a>,
    pub request: Request<'j>,
    /// For questions about this rule alone.
    pub solver: Option<&'a dyn Solver>,
}

impl Job<'_, '_> {
    /// `known` answers by the number of the case.
    pub fn repairs(&self, known: impl Fn(usize) -> Liveness) -> Repairs {
        let disputes =
            self.cases.iter().enumerate().map(|(at, &(analysis, rule, ref findings))| {
                RuleConflicts {
                    analysis,
                    program: analysis.program,
                    rule,
                    pairs: findings.iter().map(|finding| finding.pair).collect(),
                    barriers: Vec::new(),
                    core: Vec::new(),
                    liveness: known(at),
                    solver: self.solver,
                }
            });
        repairs(&disputes.collect::<Vec<_>>(), self.request)
    }
}

/// Each rule is first presumed to fire where only clingo could tell. One search for each program
/// checks that, and the few rules for which it fails are assessed again.
pub(super) fn run(
    jobs: &[Job<'_, '_>],
    analyses: &[Analysis<'_>],
    solver: &dyn Solver,
) -> Vec<Repairs> {
    // Hard conflicts must not leave the easy repairs unproved.
    solver.restart();
    let first = if solver.refusal().is_some() { Liveness::Unsought } else { Liveness::Fires };
    let found = threads::map(jobs, 2, |job| job.repairs(|_| first));
    let mut known: Vec<Vec<Option<Liveness>>> =
        jobs.iter().map(|job| vec![None; job.cases.len()]).collect();
    // What fails in a rule's own program need not be asked in the others that load it.
    for is_own in [true, false] {
        let check = |analysis: &Analysis<'_>| {
            let presumed = (0..jobs.len()).filter(|&job| holds(&known[job])).filter_map(|job| {
                let is_here =
                    |(own, ..): &(&Analysis<'_>, _, _)| std::ptr::eq(own.program, analysis.program);
                let case = jobs[job]
                    .cases
                    .iter()
                    .position(is_here)
                    .filter(|&case| (case == 0) == is_own)?;
                Some(((job, case), found[job].presumptions.get(case)?.as_ref()?))
            });
            let (places, presumptions): (Vec<_>, Vec<&Presumption>) = presumed.unzip();
            let answers = liveness(analysis.program, &presumptions, solver);
            places.into_iter().zip(answers).collect::<Vec<_>>()
        };
        for ((job, case), answer) in threads::map(analyses, 4, check).into_iter().flatten() {
            known[job][case] = Some(answer);
        }
    }
    let settle = |((job, found), known): ((&Job<'_, '_>, Repairs), Vec<Option<Liveness>>)| {
        if holds(&known) {
            found
        } else {
            job.repairs(|case| known[case].unwrap_or(Liveness::Unseen))
        }
    };
    threads::map_owned(jobs.iter().zip(found).zip(known).collect(), 2, settle)
}

fn holds(answers: &[Option<Liveness>]) -> bool {
    answers.iter().flatten().all(|answer| *answer == Liveness::Fires)
}
