//! A pair that several programs load counts as it does in the worst of them. So where an earlier
//! program has left it live, the later ones wait to see whether it still matters.

use super::Analysis;
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::{Judgement, Obstacle, general_side};

/// For each of the analysis's pairs, whether one of the `earlier` programs confirms it, or leaves
/// it open after every attempt.
pub(super) fn live_earlier(
    analysis: &Analysis<'_>,
    earlier: &[Analysis<'_>],
    pairs: &[Pair],
) -> Vec<bool> {
    let mut live = vec![false; pairs.len()];
    for other in earlier {
        let locate = |rule| other.program.locate(analysis.program, rule);
        let located = |(at, pair): (usize, &Pair)| {
            // Whether a fact blocks turns on the other facts of each program.
            (!live[at] && general_side(analysis.program, *pair).is_none()).then_some(())?;
            let constraint = pair.constraint.map_or(Some(None), |own| locate(own).map(Some))?;
            let there = Pair::new(locate(pair.rules[0])?, locate(pair.rules[1])?, constraint);
            there.is_compared(other.program).then_some((at, there))
        };
        let shared: Vec<(usize, Pair)> = pairs.iter().enumerate().filter_map(located).collect();
        let findings = other.findings(shared.iter().map(|(_, pair)| *pair));
        for (at, pair) in shared {
            live[at] = findings.get(&pair).is_some_and(|own| {
                matches!(
                    own.judgement,
                    Judgement::Confirmed(_)
                        | Judgement::Possible(
                            Obstacle::NothingFound | Obstacle::Unreadable(_) | Obstacle::Solver(_)
                        )
                )
            });
        }
    }
    live
}
