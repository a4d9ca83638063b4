//! Copies of a rule that together fire exactly when no adversary does.
//!
//! Each adversary needs one of its factors denied. The denials are multiplied out and shortened,
//! and then the smallest set of them is sought that fires wherever any of them does.

use super::adversary::{Adversary, Factor};
use super::yielder::Yielder;
use crate::analysis::limits::{MAX_COPIES, STEPS_FOR_FEWER_COPIES};
use crate::program::logic::Literal;
use crate::prover::{Fuel, OutOfFuel};

/// The factors that one copy denies.
pub(super) type Copy<'a> = Vec<&'a Factor>;

struct Cover<'a> {
    yielder: &'a Yielder<'a>,
    fuel: &'a Fuel,
}

pub(super) fn fewest<'a>(
    yielder: &Yielder<'_>,
    adversaries: &'a [Adversary],
    fuel: &Fuel,
) -> Option<Vec<Copy<'a>>> {
    let mut adversaries: Vec<&[Factor]> =
        adversaries.iter().map(|adversary| adversary.factors.as_deref()).collect::<Option<_>>()?;
    adversaries.sort_by_key(|factors| factors.len());
    let copies = Cover { yielder, fuel }.copies(&adversaries).ok()?;
    let usable =
        (1..=MAX_COPIES).contains(&copies.len()) && copies.iter().all(|copy| !copy.is_empty());
    usable.then_some(copies)
}

fn denials<'a>(copy: &[&'a Factor]) -> Vec<&'a Literal> {
    copy.iter().flat_map(|factor| &factor.denial.literals).collect()
}

fn denies(copy: &[&Factor], factor: &Factor) -> bool {
    copy.iter().any(|own| own.denial == factor.denial)
}

impl<'a> Cover<'_> {
    fn impossible(&self, literals: &[&Literal]) -> Result<bool, OutOfFuel> {
        let size = literals.len() + self.yielder.body.len();
        self.fuel.spend(2 + size + size * size / 32)?;
        Ok(self.yielder.excludes(literals.iter().copied()))
    }

    fn keeps_out(&self, copy: &[&Factor], adversary: &[Factor]) -> Result<bool, OutOfFuel> {
        let fires = adversary.iter().flat_map(|factor| &factor.literals);
        Ok(adversary.iter().any(|factor| denies(copy, factor))
            || self.impossible(&denials(copy).into_iter().chain(fires).collect::<Vec<_>>())?)
    }

    fn copies(&self, adversaries: &[&'a [Factor]]) -> Result<Vec<Copy<'a>>, OutOfFuel> {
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
            // The product may pass the limit on the way, but from far beyond it does not come back.
            if copies.len() > 2 * MAX_COPIES * MAX_COPIES {
                return Err(OutOfFuel);
            }
        }
        let shortened = copies.into_iter().map(|copy| self.shortened(copy, adversaries));
        let copies = self.without_subsumed(shortened.collect::<Result<_, _>>()?)?;
        self.thinned(copies)
    }

    fn thinned(&self, mut copies: Vec<Copy<'a>>) -> Result<Vec<Copy<'a>>, OutOfFuel> {
        // Those that no set can do without go to the end, where they count as kept.
        let mut open = copies.len();
        for at in (0..open).rev() {
            let copy = copies.remove(at);
            let needed = !self.covered(&mut denials(&copy), &copies)?;
            open -= usize::from(needed);
            copies.insert(if needed { open } else { at }, copy);
        }
        let mut best = None;
        let outcome = self.thin(&mut copies, open, &mut best);
        let mut best = best.map_or(outcome.map(|()| Vec::new()), Ok)?;
        best.sort_by_key(Vec::len);
        Ok(best)
    }

    /// Tries each of the first `open` copies dropped, and then kept.
    fn thin(
        &self,
        copies: &mut Vec<Copy<'a>>,
        open: usize,
        best: &mut Option<Vec<Copy<'a>>>,
    ) -> Result<(), OutOfFuel> {
        if best.as_ref().is_some_and(|best| copies.len() - open >= best.len()) {
            return Ok(());
        }
        if best.is_some() && self.fuel.spent() > STEPS_FOR_FEWER_COPIES {
            return Err(OutOfFuel);
        }
        let Some(at) = open.checked_sub(1) else {
            *best = Some(copies.clone());
            return Ok(());
        };
        let copy = copies.remove(at);
        if self.covered(&mut denials(&copy), copies)? {
            self.thin(copies, at, best)?;
        }
        copies.insert(at, copy);
        self.thin(copies, at, best)
    }

    /// Shortest first.
    fn without_subsumed(&self, mut copies: Vec<Copy<'a>>) -> Result<Vec<Copy<'a>>, OutOfFuel> {
        self.fuel.spend(copies.len() * copies.len() / 4)?;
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
    ) -> Result<Copy<'a>, OutOfFuel> {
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
    ) -> Result<bool, OutOfFuel> {
        self.fuel.spend(copies.len())?;
        let among = |some: &[Literal], literals: &[&Literal]| {
            some.iter().all(|one| literals.contains(&one))
        };
        // For each copy that may still fire, the factors that it still has to deny.
        let open = copies
            .iter()
            .filter(|copy| !copy.iter().any(|factor| among(&factor.literals, literals)))
            .map(|copy| {
                copy.iter()
                    .copied()
                    .filter(|factor| !among(&factor.denial.literals, literals))
                    .collect()
            });
        let mut open: Vec<Copy<'a>> = open.collect();
        open.sort_by_key(Vec::len);
        if open.first().is_some_and(Vec::is_empty) || self.impossible(literals)? {
            return Ok(true);
        }
        let Some((copy, others)) = open.split_first() else { return Ok(false) };
        // The copy fails just where one of its factors holds, the first of them in each case. One
        // with variables of its own is left unsaid, since two of them may share names.
        let sayable = |literals: &[Literal]| {
            !literals
                .iter()
                .any(|one| one.any_variable(&mut |variable| variable.0 >= self.yielder.width))
        };
        let (known, mut covered) = (literals.len(), true);
        for factor in copy {
            let earlier = literals.len();
            literals.extend(factor.literals.iter().filter(|_| sayable(&factor.literals)));
            covered = covered && self.covered(literals, others)?;
            literals.truncate(earlier);
            literals
                .extend(factor.denial.literals.iter().filter(|_| sayable(&factor.denial.literals)));
        }
        literals.truncate(known);
        Ok(covered)
    }
}
