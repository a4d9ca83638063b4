//! Linear constraints over the integers: substitution for equations, Fourier-Motzkin elimination
//! for inequalities, and cases for what has to differ.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::Variable;
use crate::program::limits::{MAX_CASES, MAX_INEQUALITIES};

/// Keeps every product of two coefficients, and every sum of such, inside `i128`.
const MAX_MAGNITUDE: i128 = 1 << 52;

/// A sum of multiples of variables and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    /// Sorted, and without zeros.
    factors: SmallVec<[(Variable, i128); 2]>,
    constant: i128,
}

#[derive(Default)]
pub(super) struct System {
    pub zero: Vec<Sum>,
    pub at_most_zero: Vec<Sum>,
    /// In each list, some sum is not zero.
    pub some_not_zero: Vec<Vec<Sum>>,
}

/// Which values are taken where there is a choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// As near to zero as can be.
    Small,
    /// Far apart, which spares the cases.
    Scattered,
}

pub(super) struct Values {
    known: BTreeMap<Variable, i128>,
    spacing: Spacing,
}

pub(super) enum Solution {
    Found(Values),
    Impossible,
    Unknown,
}

impl Sum {
    pub fn constant(constant: i128) -> Self {
        Self { factors: SmallVec::new(), constant }
    }

    pub fn variable(variable: Variable) -> Self {
        Self { factors: smallvec![(variable, 1)], constant: 0 }
    }

    /// `self + factor * other`
    pub fn add(mut self, factor: i128, other: &Self) -> Self {
        for &(variable, own) in &other.factors {
            match self.factors.binary_search_by_key(&variable, |(known, _)| *known) {
                Ok(at) => {
                    self.factors[at].1 =
                        self.factors[at].1.saturating_add(factor.saturating_mul(own))
                }
                Err(at) => self.factors.insert(at, (variable, factor.saturating_mul(own))),
            }
        }
        self.factors.retain(|(_, factor)| *factor != 0);
        self.constant = self.constant.saturating_add(factor.saturating_mul(other.constant));
        self
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().add(factor, self)
    }

    /// The sum that is at most zero where `self + gap <= other`.
    pub fn below(&self, other: &Self, gap: i128) -> Self {
        self.clone().add(-1, other).add(gap, &Self::constant(1))
    }

    fn factor(&self, variable: Variable) -> i128 {
        self.factors.iter().find(|(own, _)| *own == variable).map_or(0, |(_, factor)| *factor)
    }

    /// The strongest equivalent form of `self <= 0` over the integers.
    fn tightened(mut self) -> Self {
        let divisor =
            self.factors.iter().fold(0, |divisor, (_, factor)| gcd(divisor, factor.abs()));
        if divisor > 1 {
            self.factors.iter_mut().for_each(|(_, factor)| *factor /= divisor);
            self.constant = -(-self.constant).div_euclid(divisor);
        }
        self
    }

    fn is_huge(&self) -> bool {
        let numbers = self.factors.iter().map(|(_, factor)| factor).chain([&self.constant]);
        { numbers }.any(|n| n.unsigned_abs() > MAX_MAGNITUDE.unsigned_abs())
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Values {
    pub fn of(&self, sum: &Sum) -> i128 {
        let value = |variable: Variable| {
            self.known
                .get(&variable)
                .copied()
                .unwrap_or_else(|| self.pick(variable, -MAX_MAGNITUDE, MAX_MAGNITUDE))
        };
        sum.factors.iter().fold(sum.constant, |total, (variable, factor)| {
            total.saturating_add(factor.saturating_mul(value(*variable)))
        })
    }

    fn pick(&self, variable: Variable, low: i128, high: i128) -> i128 {
        let near = 0.clamp(low, high);
        let step = i128::from(variable.0.wrapping_mul(0x9e37_79b9) >> 16);
        match self.spacing {
            Spacing::Small => near,
            Spacing::Scattered if high - near >= near - low => near + step % (high - near + 1),
            Spacing::Scattered => near - step % (near - low + 1),
        }
    }
}

impl System {
    pub fn solve(mut self, spacing: Spacing) -> Solution {
        // Each is zero, and has the factor one for its variable, which no later one holds.
        let mut solved: Vec<(Variable, Sum)> = Vec::new();
        while let Some(equation) = self.zero.pop() {
            if equation.is_huge() {
                return Solution::Unknown;
            }
            let Some(&(variable, factor)) =
                equation.factors.iter().rev().find(|(_, factor)| factor.abs() == 1)
            else {
                self.at_most_zero.extend([equation.times(-1), equation]);
                continue;
            };
            let equation = equation.times(factor);
            for sum in self
                .zero
                .iter_mut()
                .chain(&mut self.at_most_zero)
                .chain(self.some_not_zero.iter_mut().flatten())
            {
                let factor = sum.factor(variable);
                if factor != 0 {
                    if sum.is_huge() {
                        return Solution::Unknown;
                    }
                    *sum = std::mem::take(sum).add(-factor, &equation);
                }
            }
            solved.push((variable, equation));
        }
        self.some_not_zero.iter_mut().for_each(|sums| sums.retain(|sum| *sum != Sum::default()));
        if self.some_not_zero.iter().any(Vec::is_empty) {
            return Solution::Impossible;
        }
        let mut solution = self.by_cases(spacing, &mut { MAX_CASES });
        if let Solution::Found(values) = &mut solution {
            for (variable, equation) in solved.iter().rev() {
                values.known.insert(*variable, 0);
                values.known.insert(*variable, values.of(equation).saturating_neg());
            }
        }
        solution
    }

    fn by_cases(&mut self, spacing: Spacing, cases: &mut u32) -> Solution {
        let solution = eliminate(&self.at_most_zero, spacing);
        let Solution::Found(values) = &solution else { return solution };
        let violated =
            self.some_not_zero.iter().filter(|sums| sums.iter().all(|sum| values.of(sum) == 0));
        let Some(sums) = violated.min_by_key(|sums| sums.len()) else { return solution };
        let zero = Sum::default();
        let mut outcome = Solution::Impossible;
        for case in sums
            .iter()
            .flat_map(|sum| [zero.below(sum, 1), sum.below(&zero, 1)])
            .collect::<Vec<_>>()
        {
            let Some(left) = cases.checked_sub(1) else { return Solution::Unknown };
            *cases = left;
            self.at_most_zero.push(case);
            let solution = self.by_cases(spacing, cases);
            self.at_most_zero.pop();
            match solution {
                Solution::Found(_) => return solution,
                Solution::Unknown => outcome = Solution::Unknown,
                Solution::Impossible => {}
            }
        }
        outcome
    }
}

/// Finds integers for which every sum is at most zero.
fn eliminate(sums: &[Sum], spacing: Spacing) -> Solution {
    let (mut open, mut fresh) = (Vec::new(), sums.to_vec());
    let mut eliminated = Vec::new();
    loop {
        if open.len() + fresh.len() > MAX_INEQUALITIES || fresh.iter().any(Sum::is_huge) {
            return Solution::Unknown;
        }
        for sum in fresh.drain(..).map(Sum::tightened) {
            // Of parallel inequalities, the one with the greatest constant implies the rest.
            match open.iter_mut().find(|known: &&mut Sum| known.factors == sum.factors) {
                _ if sum.factors.is_empty() && sum.constant > 0 => return Solution::Impossible,
                Some(known) => known.constant = known.constant.max(sum.constant),
                None => open.extend((!sum.factors.is_empty()).then_some(sum)),
            }
        }
        let Some(variable) = cheapest(&open) else { return assign(&eliminated, spacing) };
        let bounds: Vec<Sum> = open.extract_if(.., |sum| sum.factor(variable) != 0).collect();
        for upper in bounds.iter().filter(|sum| sum.factor(variable) > 0) {
            let lowers = bounds.iter().filter(|sum| sum.factor(variable) < 0);
            fresh.extend(lowers.map(|lower| {
                upper.times(-lower.factor(variable)).add(upper.factor(variable), lower)
            }));
        }
        eliminated.push((variable, bounds));
    }
}

/// Prefers a variable whose factors are all one, since its elimination loses nothing.
fn cheapest(sums: &[Sum]) -> Option<Variable> {
    let mut uses: Vec<(Variable, i128)> =
        sums.iter().flat_map(|sum| &sum.factors).copied().collect();
    uses.sort_unstable();
    let cost = |uses: &&[(Variable, i128)]| {
        let lower = uses.partition_point(|(_, factor)| *factor < 0);
        (uses.iter().any(|(_, factor)| factor.abs() > 1), lower * (uses.len() - lower))
    };
    uses.chunk_by(|a, b| a.0 == b.0).rev().min_by_key(cost).map(|uses| uses[0].0)
}

fn assign(eliminated: &[(Variable, Vec<Sum>)], spacing: Spacing) -> Solution {
    let mut values = Values { known: BTreeMap::new(), spacing };
    for (variable, bounds) in eliminated.iter().rev() {
        let (mut low, mut high) = (-MAX_MAGNITUDE, MAX_MAGNITUDE);
        values.known.insert(*variable, 0);
        for sum in bounds {
            let (factor, rest) = (sum.factor(*variable), values.of(sum));
            if factor > 0 {
                high = high.min((-rest).div_euclid(factor));
            } else {
                low = low.max(-(-rest).div_euclid(-factor));
            }
        }
        if low > high {
            return Solution::Unknown;
        }
        values.known.insert(*variable, values.pick(*variable, low, high));
    }
    Solution::Found(values)
}
