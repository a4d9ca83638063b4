//! Linear inequalities over the integers, by Fourier-Motzkin elimination.

use std::collections::BTreeMap;

use super::Variable;

/// Elimination can square the number of inequalities at each step.
const MAX_INEQUALITIES: usize = 400;
/// Keeps every product of two coefficients, and every sum of such, inside `i128`.
const MAX_MAGNITUDE: i128 = 1 << 52;

/// A sum of multiples of variables and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    factors: BTreeMap<Variable, i128>,
    constant: i128,
}

pub(super) type Values = BTreeMap<Variable, i128>;

pub(super) enum Solution {
    Found(Values),
    Impossible,
    Unknown,
}

impl Sum {
    pub fn constant(constant: i128) -> Self {
        Self { factors: BTreeMap::new(), constant }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { factors: BTreeMap::from([(variable, 1)]), constant: 0 }
    }

    /// `self + factor * other`
    pub fn add(mut self, factor: i128, other: &Self) -> Self {
        for (variable, own) in &other.factors {
            *self.factors.entry(*variable).or_default() += factor * own;
        }
        self.factors.retain(|_, factor| *factor != 0);
        self.constant += factor * other.constant;
        self
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().add(factor, self)
    }

    /// The sum that is at most zero where `self + gap <= other`.
    pub fn below(&self, other: &Self, gap: i128) -> Self {
        self.clone().add(-1, other).add(gap, &Self::constant(1))
    }

    pub fn value(&self, values: &Values) -> i128 {
        let term = |(variable, factor): (&Variable, &i128)| {
            factor * values.get(variable).copied().unwrap_or(0)
        };
        self.constant + self.factors.iter().map(term).sum::<i128>()
    }

    fn factor(&self, variable: Variable) -> i128 {
        self.factors.get(&variable).copied().unwrap_or(0)
    }

    /// The strongest equivalent form of `self <= 0` over the integers.
    fn tightened(mut self) -> Self {
        let divisor = self.factors.values().fold(0, |a, b| gcd(a, b.abs()));
        if divisor > 1 {
            self.factors.values_mut().for_each(|factor| *factor /= divisor);
            self.constant = -(-self.constant).div_euclid(divisor);
        }
        self
    }

    fn is_huge(&self) -> bool {
        self.factors.values().chain([&self.constant]).any(|n| n.abs() > MAX_MAGNITUDE)
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Finds integers, as near to zero as it can, for which every sum is at most zero.
pub(super) fn solve(sums: &[Sum]) -> Solution {
    let mut open = sums.to_vec();
    let mut eliminated = Vec::new();
    loop {
        open = open.into_iter().map(Sum::tightened).collect();
        if open.iter().any(|sum| sum.factors.is_empty() && sum.constant > 0) {
            return Solution::Impossible;
        }
        open.retain(|sum| !sum.factors.is_empty());
        // Of parallel inequalities, the one with the greatest constant implies the rest.
        open.sort_by(|a, b| b.cmp(a));
        open.dedup_by(|later, kept| later.factors == kept.factors);
        if open.len() > MAX_INEQUALITIES || open.iter().any(Sum::is_huge) {
            return Solution::Unknown;
        }
        let Some(variable) = cheapest(&open) else { break };
        let (bounds, mut rest): (Vec<Sum>, Vec<Sum>) =
            open.into_iter().partition(|sum| sum.factor(variable) != 0);
        for upper in bounds.iter().filter(|sum| sum.factor(variable) > 0) {
            for lower in bounds.iter().filter(|sum| sum.factor(variable) < 0) {
                rest.push(upper.times(-lower.factor(variable)).add(upper.factor(variable), lower));
            }
        }
        eliminated.push((variable, bounds));
        open = rest;
    }
    assign(&eliminated)
}

/// Prefers a variable whose factors are all one, since its elimination loses nothing.
fn cheapest(sums: &[Sum]) -> Option<Variable> {
    let mut uses: BTreeMap<Variable, (bool, usize, usize)> = BTreeMap::new();
    for (variable, factor) in sums.iter().flat_map(|sum| &sum.factors) {
        let (inexact, upper, lower) = uses.entry(*variable).or_default();
        *inexact |= factor.abs() > 1;
        *if *factor > 0 { upper } else { lower } += 1;
    }
    let best =
        uses.into_iter().rev().min_by_key(|(_, (inexact, upper, lower))| (*inexact, upper * lower));
    best.map(|(variable, _)| variable)
}

fn assign(eliminated: &[(Variable, Vec<Sum>)]) -> Solution {
    let mut values = Values::new();
    for (variable, bounds) in eliminated.iter().rev() {
        let (mut low, mut high) = (-MAX_MAGNITUDE, MAX_MAGNITUDE);
        for sum in bounds {
            let (factor, rest) = (sum.factor(*variable), sum.value(&values));
            if factor > 0 {
                high = high.min((-rest).div_euclid(factor));
            } else {
                low = low.max(-(-rest).div_euclid(-factor));
            }
        }
        if low > high {
            return Solution::Unknown;
        }
        values.insert(*variable, 0.clamp(low, high));
    }
    Solution::Found(values)
}
