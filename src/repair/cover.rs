//! Copies of a rule that together fire exactly when no adversary does.
//!
//! Each adversary needs one of its factors denied. The denials are multiplied out, and then every
//! literal and every copy that the others make needless is dropped.

use super::Copies;
use super::adversary::{Adversary, Factor};
use super::yielder::Yielder;
use crate::logic::Literal;
use crate::verdict::{Budget, Exhausted};

const MAX_COPIES: usize = 16;
/// The product may grow past the limit on the way, but not by more than this.
const MAX_CANDIDATES: usize = 256;

/// The factors that one copy denies.
type Copy<'a> = Vec<&'a Factor>;

struct Cover<'a> {
    yielder: &'a Yielder<'a>,
    budget: &'a Budget,
}

pub(super) fn fewest(
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
    budget: &Budget,
) -> Option<Copies> {
    let mut adversaries: Vec<&[Factor]> =
        adversaries.iter().map(|adversary| adversary.factors.as_deref()).collect::<Option<_>>()?;
    adversaries.sort_by_key(|factors| factors.len());
    let copies = Cover { yielder, budget }.copies(&adversaries).ok()?;
    let usable =
        (1..=MAX_COPIES).contains(&copies.len()) && copies.iter().all(|copy| !copy.is_empty());
    usable.then(|| {
        copies
            .iter()
            .map(|copy| copy.iter().map(|factor| factor.denial.clone()).collect())
            .collect()
    })
}

fn denials<'a>(copy: &[&'a Factor]) -> Vec<&'a Literal> {
    copy.iter().flat_map(|factor| &factor.denial.literals).collect()
}

fn denies(copy: &[&Factor], factor: &Factor) -> bool {
    copy.iter().any(|own| own.denial == factor.denial)
}

impl<'a> Cover<'a> {
    fn impossible(&self, literals: &[&Literal]) -> Result<bool, Exhausted> {
        let size = literals.len() + self.yielder.body.len();
        self.budget.spend(2 + size + size * size / 32)?;
        Ok(self.yielder.excludes(literals.iter().copied()))
    }

    fn keeps_out(&self, copy: &[&Factor], adversary: &[Factor]) -> Result<bool, Exhausted> {
        let fires = adversary.iter().flat_map(|factor| &factor.literals);
        Ok(adversary.iter().any(|factor| denies(copy, factor))
            || self.impossible(&denials(copy).into_iter().chain(fires).collect::<Vec<_>>())?)
    }

    fn copies(&self, adversaries: &[&'a [Factor]]) -> Result<Vec<Copy<'a>>, Exhausted> {
        let mut copies: Vec<Copy<'a>> = vec![Vec::new()];
        for adversary in adversaries {
            let mut next = Vec::new();
            for copy in copies {
                if self.keeps_out(&copy, adversary)? {
                    next.push(copy);
                    continue;
                }
                for longer in adversary.iter().map(|factor| [&copy[..], &[factor]].concat()) {
                    next.extend((!self.impossible(&denials(&longer))?).then_some(longer));
                }
            }
            copies = self.without_subsumed(next)?;
            if copies.len() > MAX_CANDIDATES {
                return Err(Exhausted);
            }
        }
        let shortened = copies.into_iter().map(|copy| self.shortened(copy, adversaries));
        let mut copies = self.without_subsumed(shortened.collect::<Result<_, _>>()?)?;
        for at in (0..copies.len()).rev() {
            let copy = copies.remove(at);
            if !self.covered(&mut denials(&copy), &copies)? {
                copies.insert(at, copy);
            }
        }
        Ok(copies)
    }

    /// Shortest first.
    fn without_subsumed(&self, mut copies: Vec<Copy<'a>>) -> Result<Vec<Copy<'a>>, Exhausted> {
        self.budget.spend(copies.len() * copies.len() / 4)?;
        copies.sort_by_key(Vec::len);
        let mut kept: Vec<Copy<'a>> = Vec::new();
        for copy in copies {
            if !kept.iter().any(|shorter| shorter.iter().all(|factor| denies(&copy, factor))) {
                kept.push(copy);
            }
        }
        Ok(kept)
    }

    fn shortened(
        &self,
        mut copy: Copy<'a>,
        adversaries: &[&[Factor]],
    ) -> Result<Copy<'a>, Exhausted> {
        for at in (0..copy.len()).rev() {
            let factor = copy.remove(at);
            for adversary in adversaries {
                if !self.keeps_out(&copy, adversary)? {
                    copy.insert(at, factor);
                    break;
                }
            }
        }
        Ok(copy)
    }

    /// Whether one of the copies fires wherever these literals hold.
    fn covered(
        &self,
        literals: &mut Vec<&'a Literal>,
        copies: &[Copy<'a>],
    ) -> Result<bool, Exhausted> {
        if self.impossible(literals)? {
            return Ok(true);
        }
        let Some((copy, others)) = copies.split_first() else { return Ok(false) };
        let known = literals.len();
        // The copy fails just where one of the factors that it denies holds. One with variables of
        // its own is left unsaid, since two of them may share names.
        for factor in copy {
            let sayable = factor.literals.iter().all(|literal| {
                !literal.any_variable(&mut |variable| variable.0 >= self.yielder.width)
            });
            let denied = factor.denial.literals.iter().all(|literal| literals.contains(&literal));
            literals.extend(factor.literals.iter().filter(|_| sayable));
            let covered = denied || self.covered(literals, others)?;
            literals.truncate(known);
            if !covered {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
