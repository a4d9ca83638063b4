//! The paper's N_min: the minimal λ-extensions of a rule, best first.
//!
//! Negating a blanket gives a set with one literal per atom that prevents every adversary, and
//! each minimal such set comes from a blanket. So the search is for those sets, and the blankets,
//! of which there can be exponentially many, are never listed.

use rustc_hash::FxHashMap;

use super::adversary::{Adversary, Condition};
use super::effect::Affected;
use super::yielder::Yielder;
use crate::prover::{Fuel, OutOfFuel};

struct Candidate<'a> {
    condition: &'a Condition,
    subject: usize,
    prevents: Vec<usize>,
    demanding: bool,
    /// The readings of affected rules that it cuts off.
    cuts: Vec<usize>,
}

/// Effect, then size, then the number of demanding literals.
type Cost = (usize, usize, usize);

struct Search<'a> {
    yielder: &'a Yielder<'a>,
    affected: &'a Affected,
    candidates: Vec<Candidate<'a>>,
    /// For each adversary, the candidates that prevent it.
    options: Vec<Vec<usize>>,
    chosen: Vec<usize>,
    /// The candidates that an earlier branch has dealt with.
    spent: Vec<bool>,
    subjects_taken: Vec<bool>,
    prevented: Vec<usize>,
    cut: Vec<usize>,
    /// How many of each affected rule's readings are left.
    readings_left: Vec<usize>,
    effect: usize,
    /// Cheapest first, and no more than `wanted`.
    found: Vec<(Cost, Vec<usize>)>,
    wanted: usize,
    fuel: &'a Fuel,
}

/// At most `wanted` extensions made of `usable` literals, and whether there may be more.
pub(super) fn best(
    yielder: &Yielder<'_>,
    adversaries: &[Adversary],
    affected: &Affected,
    wanted: usize,
    usable: &dyn Fn(&Condition) -> bool,
    fuel: &Fuel,
) -> (Vec<Vec<Condition>>, bool) {
    let (mut candidates, mut options): (Vec<Candidate<'_>>, Vec<Vec<usize>>) = Default::default();
    let (mut numbers, mut subjects) = (FxHashMap::default(), FxHashMap::default());
    for (at, adversary) in adversaries.iter().enumerate() {
        let mut own = Vec::new();
        for condition in adversary.preventers.iter().filter(|condition| usable(condition)) {
            let number = *numbers.entry(&condition.form).or_insert_with(|| {
                let next = subjects.len();
                let subject = *subjects.entry(&condition.subject).or_insert(next);
                let cuts = if fuel.spend(affected.readings.len() * 8).is_ok() {
                    affected.cut_off(&condition.literals)
                } else {
                    Vec::new()
                };
                candidates.push(Candidate {
                    condition,
                    subject,
                    prevents: Vec::new(),
                    demanding: true,
                    cuts,
                });
                candidates.len() - 1
            });
            candidates[number].demanding &= condition.demanding;
            if !own.contains(&number) {
                own.push(number);
                candidates[number].prevents.push(at);
            }
        }
        options.push(own);
    }
    let mut search = Search {
        yielder,
        affected,
        spent: vec![false; candidates.len()],
        subjects_taken: vec![false; subjects.len()],
        prevented: vec![0; options.len()],
        cut: vec![0; affected.readings.len()],
        readings_left: affected.counts.clone(),
        candidates,
        options,
        chosen: Vec::new(),
        effect: 0,
        found: Vec::new(),
        wanted: wanted + 1,
        fuel,
    };
    let more = !adversaries.is_empty() && search.extend().is_err() || search.found.len() > wanted;
    let conditions = |(_, chosen): &(Cost, Vec<usize>)| {
        chosen.iter().map(|&number| search.candidates[number].condition.clone()).collect()
    };
    (search.found.iter().take(wanted).map(conditions).collect(), more)
}

/// Whether the literals, found in another way, are a member of N_min.
pub(super) fn is_extension(literals: &[Condition], adversaries: &[Adversary]) -> bool {
    let prevents =
        |literal: &Condition, adversary: &Adversary| adversary.preventers.contains(literal);
    let preventing = |adversary: &Adversary| {
        literals.iter().filter(|literal| prevents(literal, adversary)).count()
    };
    let needed = |literal: &Condition| {
        adversaries
            .iter()
            .any(|adversary| prevents(literal, adversary) && preventing(adversary) == 1)
    };
    let alone = |literal: &Condition| {
        literals.iter().filter(|other| other.subject == literal.subject).count() == 1
    };
    adversaries.iter().all(|adversary| preventing(adversary) > 0)
        && literals.iter().all(|literal| needed(literal) && alone(literal))
}

impl Search<'_> {
    fn open_options(&self, adversary: usize) -> impl Iterator<Item = usize> {
        self.options[adversary].iter().copied().filter(|&number| {
            !self.spent[number] && !self.subjects_taken[self.candidates[number].subject]
        })
    }

    /// At least so many more literals are needed: one for each of some adversaries that share none.
    fn still_needed(&self, open: &[usize]) -> usize {
        let mut claimed = vec![false; self.candidates.len()];
        let apart = |&&adversary: &&usize| {
            let free = self.open_options(adversary).all(|number| !claimed[number]);
            self.open_options(adversary).for_each(|number| claimed[number] |= free);
            free
        };
        open.iter().filter(apart).count()
    }

    fn demanding(&self) -> usize {
        self.chosen.iter().filter(|&&number| self.candidates[number].demanding).count()
    }

    fn extend(&mut self) -> Result<(), OutOfFuel> {
        self.fuel.spend(1 + self.options.len() / 16)?;
        let open: Vec<usize> =
            (0..self.options.len()).filter(|&adversary| self.prevented[adversary] == 0).collect();
        let worst =
            self.found.last().map(|(cost, _)| *cost).filter(|_| self.found.len() == self.wanted);
        if worst.is_some_and(|worst| {
            (self.effect, self.chosen.len() + self.still_needed(&open), self.demanding()) >= worst
        }) {
            return Ok(());
        }
        let Some(adversary) =
            open.into_iter().min_by_key(|&adversary| self.open_options(adversary).count())
        else {
            return self.keep();
        };
        let mut options: Vec<usize> = self.open_options(adversary).collect();
        options.sort_by_cached_key(|&number| {
            let gain = self.candidates[number]
                .prevents
                .iter()
                .filter(|&&adversary| self.prevented[adversary] == 0)
                .count();
            self.take(number);
            let effect = self.effect;
            self.give_back();
            (effect, usize::MAX - gain, self.candidates[number].demanding)
        });
        let mut outcome = Ok(());
        for &number in &options {
            self.take(number);
            let needed = |&number: &usize| {
                self.candidates[number]
                    .prevents
                    .iter()
                    .any(|&adversary| self.prevented[adversary] == 1)
            };
            if outcome.is_ok() && self.chosen.iter().all(needed) {
                outcome = self.extend();
            }
            self.give_back();
            self.spent[number] = true;
        }
        options.into_iter().for_each(|number| self.spent[number] = false);
        outcome
    }

    fn keep(&mut self) -> Result<(), OutOfFuel> {
        let mut chosen = self.chosen.clone();
        chosen.sort();
        // Comparisons can exclude one another without sharing an atom.
        if !self
            .yielder
            .excludes(chosen.iter().flat_map(|&number| &self.candidates[number].condition.literals))
        {
            let cost = (self.effect, chosen.len(), self.demanding());
            self.found
                .insert(self.found.partition_point(|(other, _)| *other <= cost), (cost, chosen));
            self.found.truncate(self.wanted);
        }
        self.fuel.spend(self.chosen.len() * (2 + self.chosen.len() / 64))
    }

    fn take(&mut self, number: usize) {
        let candidate = &self.candidates[number];
        self.chosen.push(number);
        self.subjects_taken[candidate.subject] = true;
        candidate.prevents.iter().for_each(|&adversary| self.prevented[adversary] += 1);
        for &reading in &candidate.cuts {
            self.cut[reading] += 1;
            if self.cut[reading] == 1 {
                let left = &mut self.readings_left[self.affected.readings[reading].0];
                *left -= 1;
                self.effect += usize::from(*left == 0);
            }
        }
    }

    fn give_back(&mut self) {
        let Some(candidate) = self.chosen.pop().map(|number| &self.candidates[number]) else {
            return;
        };
        self.subjects_taken[candidate.subject] = false;
        candidate.prevents.iter().for_each(|&adversary| self.prevented[adversary] -= 1);
        for &reading in &candidate.cuts {
            self.cut[reading] -= 1;
            if self.cut[reading] == 0 {
                let left = &mut self.readings_left[self.affected.readings[reading].0];
                self.effect -= usize::from(*left == 0);
                *left += 1;
            }
        }
    }
}
