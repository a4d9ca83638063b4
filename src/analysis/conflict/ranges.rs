//! Splits rules that differ in the numbers that their heads can hold, as a table of thresholds does.

use crate::analysis::limits::FEW_RANGED_PAIRS;
use crate::program::logic::{Clause, Literal, Term};
use crate::program::{Program, RuleId};
use crate::syntax::ast::Relation;

/// Inclusive. What is no number lies beyond all numbers, at one end or the other.
#[derive(Clone, Copy)]
struct Range {
    low: i64,
    high: i64,
}

const ANYTHING: Range = Range { low: i64::MIN, high: i64::MAX };

/// A rule, and the range of each argument of its head.
type Ranged = (RuleId, Vec<Range>);

fn range(term: &Term, clause: &Clause) -> Range {
    let number = |term: &Term| if let Term::Number(n) = term { Some(i64::from(*n)) } else { None };
    if let Some(n) = number(term) {
        return Range { low: n, high: n };
    }
    let mut range = ANYTHING;
    let mut narrow = |relation: Relation, bound: &Term| {
        let Some(n) = number(bound) else { return };
        let (low, high) = match relation {
            Relation::Equal => (n, n),
            Relation::NotEqual => return,
            Relation::Less => (i64::MIN, n - 1),
            Relation::LessEqual => (i64::MIN, n),
            Relation::Greater => (n + 1, i64::MAX),
            Relation::GreaterEqual => (n, i64::MAX),
        };
        range = Range { low: range.low.max(low), high: range.high.min(high) };
    };
    for literal in &clause.body {
        match literal {
            Literal::Compare(relation, sides) if sides[0] == *term => narrow(*relation, &sides[1]),
            Literal::Compare(relation, sides) if sides[1] == *term => {
                narrow(relation.mirrored(), &sides[0])
            }
            Literal::Within(terms) if terms[0] == *term => {
                narrow(Relation::GreaterEqual, &terms[1]);
                narrow(Relation::LessEqual, &terms[2]);
            }
            _ => {}
        }
    }
    range
}

fn ranged(program: &Program, rule: RuleId) -> Ranged {
    match &**program.clauses(rule) {
        [clause] => (
            rule,
            clause
                .head_atom()
                .iter()
                .flat_map(|head| &head.arguments)
                .map(|term| range(term, clause))
                .collect(),
        ),
        _ => (rule, Vec::new()),
    }
}

/// Those wholly below the pivot in this argument, those wholly above, and the rest.
fn partition<'r>(rules: &[&'r Ranged], argument: usize, pivot: i64) -> [Vec<&'r Ranged>; 3] {
    let mut parts: [Vec<&Ranged>; 3] = Default::default();
    for rule in rules {
        let range = rule.1.get(argument).unwrap_or(&ANYTHING);
        parts[if range.high < pivot {
            0
        } else if range.low >= pivot {
            1
        } else {
            2
        }]
        .push(rule);
    }
    parts
}

/// Products that hold, once, each pair of the given one whose ranges all overlap.
pub(super) fn split(program: &Program, sides: [Vec<RuleId>; 2]) -> Vec<[Vec<RuleId>; 2]> {
    let sides =
        sides.map(|rules| rules.into_iter().map(|rule| ranged(program, rule)).collect::<Vec<_>>());
    let arity = sides.iter().flatten().map(|(_, ranges)| ranges.len()).max().unwrap_or(0);
    let mut open: Vec<[Vec<&Ranged>; 2]> =
        vec![sides.each_ref().map(|rules| rules.iter().collect())];
    let mut products = Vec::new();
    while let Some([left, right]) = open.pop() {
        let pairs = left.len() * right.len();
        let cut = |argument: usize| {
            let ranges = left.iter().chain(&right).filter_map(|(_, ranges)| ranges.get(argument));
            let mut ends: Vec<i64> =
                ranges.flat_map(|range| [range.low, range.high.saturating_add(1)]).collect();
            ends.retain(|end| *end != i64::MIN && *end != i64::MAX);
            ends.sort_unstable();
            let pivot = *ends.get(ends.len() / 2)?;
            let (left, right) =
                (partition(&left, argument, pivot), partition(&right, argument, pivot));
            Some((left[0].len() * right[1].len() + left[1].len() * right[0].len(), left, right))
        };
        match (0..arity)
            .filter(|_| pairs > FEW_RANGED_PAIRS)
            .filter_map(cut)
            .max_by_key(|(spared, ..)| *spared)
        {
            Some((1.., [below, above, across], [right_below, right_above, right_across])) => {
                open.push([[&below[..], &above].concat(), right_across]);
                open.extend([[across, right], [above, right_above], [below, right_below]]);
            }
            _ => {
                products.extend((pairs > 0).then(|| {
                    [left, right].map(|rules| rules.iter().map(|(rule, _)| *rule).collect())
                }))
            }
        }
    }
    products
}
