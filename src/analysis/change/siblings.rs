//! A pair that several programs load counts as it does in the worst of them. So where an earlier
//! program has left it live, a later one need not spend as much on it again.

use super::Analysis;
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::{Judgement, Obstacle, general_side};
use crate::program::vocabulary::Verdict;

/// For each of the analysis's pairs, its verdict in the first of the `earlier` programs that
/// confirms it, or that leaves it open after every attempt.
pub(super) fn earlier_verdicts(
    analysis: &Analysis<'_>,
    earlier: &[Analysis<'_>],
    pairs: &[Pair],
) -> Vec<Option<Verdict>> {
    let mut verdicts = vec![None; pairs.len()];
    for other in earlier {
        let locate = |rule| other.program.locate(analysis.program, rule);
        let located = |(at, pair): (usize, &Pair)| {
            // Whether a fact blocks turns on the other facts of each program.
            (verdicts[at].is_none() && general_side(analysis.program, *pair).is_none())
                .then_some(())?;
            let constraint = pair.constraint.map_or(Some(None), |own| locate(own).map(Some))?;
            let there = Pair::new(locate(pair.rules[0])?, locate(pair.rules[1])?, constraint);
            there.is_compared(other.program).then_some((at, there))
        };
        let shared: Vec<(usize, Pair)> = pairs.iter().enumerate().filter_map(located).collect();
        let findings = other.findings(shared.iter().map(|(_, pair)| *pair));
        for (at, pair) in shared {
            verdicts[at] = findings.get(&pair).and_then(|own| match own.judgement {
                Judgement::Confirmed(_) => Some(Verdict::Confirmed),
                Judgement::Possible(
                    Obstacle::NothingFound | Obstacle::Unreadable(_) | Obstacle::Solver(_),
                ) => Some(Verdict::Possible),
                _ => None,
            });
        }
    }
    verdicts
}
