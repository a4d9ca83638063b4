//! Which rule of a conflict yields. That decides what the rule base says, so it is chosen only
//! on grounds that the team gave.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{Index, Place, limits};
use crate::analysis::report::{Age, Bar, Finding, HeldBack, Report, Rule, Status, Tie};
use crate::program::config::{Policy, Yields};

pub(super) struct Grounds<'a> {
    policy: &'a Policy,
    barred: FxHashMap<Place, Bar>,
    /// Only for `yields = "cheapest"`.
    sides: FxHashMap<Place, Side>,
}

/// How a rule's side compares with the opposite one.
#[derive(Clone, Copy)]
enum Side {
    Costs {
        own: usize,
        opposite: usize,
    },
    /// A rule of the group has no proposal to take an Effect from.
    Unpriced,
    /// Constraints join the group's rules in a ring of odd length.
    Undivided,
}

impl<'a> Grounds<'a> {
    pub fn new(report: &Report, index: &Index<'_>, policy: &'a Policy) -> Self {
        let barred = report.barred.iter().map(|(rule, bar)| (Place::of(rule), *bar)).collect();
        let mut grounds = Self { policy, barred, sides: FxHashMap::default() };
        if policy.yields == Yields::Cheapest {
            for conflict in &report.findings {
                let Some([rule, _]) = conflict.pair() else { continue };
                if grounds.is_open(conflict) && !grounds.sides.contains_key(&Place::of(rule)) {
                    grounds.price_group(rule, index);
                }
            }
        }
        grounds
    }

    /// The rule that yields, or why that is left to a person.
    pub fn yielding<'c>(&self, conflict: &'c Finding) -> Result<&'c Rule, HeldBack> {
        let Some([first, second]) = conflict.pair().filter(|_| is_undecided(conflict)) else {
            return Err(HeldBack::Accepted);
        };
        match (self.bar(first), self.bar(second)) {
            (None, Some(_)) => Ok(first),
            (Some(_), None) => Ok(second),
            (Some(one), Some(other)) => {
                Err(HeldBack::Barred(Box::new([(first.clone(), one), (second.clone(), other)])))
            }
            (None, None) => self.by_setting(first, second).map_err(HeldBack::Tie),
        }
    }

    fn by_setting<'c>(&self, first: &'c Rule, second: &'c Rule) -> Result<&'c Rule, Tie> {
        let by_age = |wanted| match first.age {
            both if both == second.age => Err(Tie::SameAge { wanted, both }),
            age => Ok(if age == wanted { first } else { second }),
        };
        match self.policy.yields {
            Yields::Neither => Err(Tie::Neither),
            Yields::Old => by_age(Age::Old),
            Yields::New => by_age(Age::New),
            Yields::Cheapest => match self.sides.get(&Place::of(first)) {
                Some(Side::Costs { own, opposite }) => match own.cmp(opposite) {
                    Ordering::Less => Ok(first),
                    Ordering::Greater => Ok(second),
                    Ordering::Equal => Err(Tie::SameEffect(*own)),
                },
                Some(Side::Undivided) => Err(Tie::Undivided),
                Some(Side::Unpriced) | None => Err(Tie::Unpriced),
            },
        }
    }

    fn bar(&self, rule: &Rule) -> Option<Bar> {
        self.barred.get(&Place::of(rule)).copied()
    }

    /// Whether both of its rules could yield.
    fn is_open(&self, conflict: &Finding) -> bool {
        is_undecided(conflict) && conflict.rules().iter().all(|rule| self.bar(rule).is_none())
    }

    /// Colours the connected group of open conflicts around `start`, and sums each colour's cost.
    fn price_group(&mut self, start: &Rule, index: &Index<'_>) {
        let mut colours = FxHashMap::from_iter([(Place::of(start), 0)]);
        let mut pending = vec![(start, 0)];
        let (mut costs, mut fault) = ([0usize; 2], None);
        while let Some((rule, colour)) = pending.pop() {
            match limits::best_effect(index.proposals(rule), self.policy.auto) {
                Some(effect) => costs[colour] += effect,
                None => fault = Some(Side::Unpriced),
            }
            for conflict in index.conflicts(rule).iter().filter(|c| self.is_open(c)) {
                let adversary = conflict.adversary_of(rule);
                let theirs = *colours.entry(Place::of(adversary)).or_insert_with(|| {
                    pending.push((adversary, 1 - colour));
                    1 - colour
                });
                if theirs == colour {
                    fault = Some(Side::Undivided);
                }
            }
        }
        let side = |colour: usize| Side::Costs { own: costs[colour], opposite: costs[1 - colour] };
        let sides =
            colours.into_iter().map(|(place, colour)| (place, fault.unwrap_or(side(colour))));
        self.sides.extend(sides);
    }
}

/// Whether nobody has chosen to live with it.
fn is_undecided(conflict: &Finding) -> bool {
    conflict.is_live() && conflict.status == Status::New && conflict.allowed.is_none()
}
