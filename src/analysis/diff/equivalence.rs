//! Is there a valid input on which two versions answer differently?
//!
//! The predicates that an edit bears on are derived twice, once by each version's rules, and all
//! others are shared. Each version in turn has an answer set, and the other's rules only derive on
//! top of it. If they then break no constraint, and agree on all that is shown or that shared rules
//! read, the splitting theorem makes that an answer set of the other version too.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::shows::{Shows, general_atom};
use crate::analysis::side_by_side::{Demand, Extent, Half, SharedInputs};
use crate::program::logic::{Atom, Clause, Head, Key, Layer, Literal, Name, Term};
use crate::program::{Kind, Program, RuleId, Usage};
use crate::prover::search::solve_all;
use crate::prover::{Answer, Goal, Problem, Solver, Strictness};
use crate::syntax::ast::Naf;

/// `[old, new]` throughout.
pub(super) struct Versions<'a> {
    pub programs: [&'a Program; 2],
    pub edits: &'a [Vec<RuleId>; 2],
    pub shows: &'a [Shows; 2],
    pub solver: &'a dyn Solver,
}

/// The unsigned predicates that each version derives on its own.
pub(super) struct Cut {
    pub apart: FxHashSet<Key>,
    /// Whether these follow from the shared ones, so that a proof counts.
    pub is_sound: bool,
}

impl Versions<'_> {
    /// The edited predicates alone. That proves a rewording, however much lies above it.
    pub fn narrow_cut(&self) -> Cut {
        self.cut(|_, _| false)
    }

    /// Those and all above them, up to what is guessed.
    pub fn wide_cut(&self) -> Cut {
        self.cut(|program, rule| !program.heads(rule).any(|key| self.is_chosen(key)))
    }

    fn cut(&self, spreads: impl Fn(&Program, RuleId) -> bool) -> Cut {
        let sides = || self.programs.into_iter().zip(self.edits);
        let edited =
            sides().flat_map(|(own, rules)| rules.iter().flat_map(|&rule| own.heads(rule)));
        let (mut fresh, mut apart): (FxHashSet<Key>, _) =
            (edited.map(Key::unsigned).collect(), FxHashSet::default());
        while !fresh.is_empty() {
            apart.extend(&fresh);
            let above = |own: &'_ Program| -> Vec<Key> {
                let readers = own.reading(&fresh).into_iter().filter(|&rule| spreads(own, rule));
                readers.flat_map(|rule| own.heads(rule)).map(Key::unsigned).collect()
            };
            fresh = self
                .programs
                .into_iter()
                .flat_map(above)
                .filter(|key| !apart.contains(key))
                .collect();
        }
        let closes_loop = |own: &Program| {
            own.reading(&apart).into_iter().any(|rule| {
                let mut shared = own.heads(rule).filter(|key| !apart.contains(&key.unsigned()));
                shared.any(|head| {
                    own.reads(rule).any(|key| {
                        apart.contains(&key.unsigned()) && own.graph().on_one_cycle(head, key)
                    })
                })
            })
        };
        let is_sound = !apart.iter().any(|&key| self.is_chosen(key))
            && !self.programs.into_iter().any(closes_loop)
            && sides().all(|(own, rules)| rules.iter().all(|&rule| own.kind(rule) != Kind::Theory));
        Cut { apart, is_sound }
    }

    /// Whether a choice, a disjunction or a loop through negation gives either sign.
    fn is_chosen(&self, key: Key) -> bool {
        let chooses = |own: &Program, key: Key| {
            own.definers(key).iter().any(|&rule| {
                let mut guarded =
                    own.uses(rule).iter().filter(|used| used.usage() == Usage::Guarded);
                own.kind(rule) == Kind::Guess
                    || guarded.any(|used| own.graph().on_one_cycle(key, used.key()))
            })
        };
        self.programs.iter().any(|own| key.both_signs().iter().any(|&key| chooses(own, key)))
    }

    /// Can the version on this side have an answer set that the other one lacks?
    pub fn differ(&self, side: usize, Cut { apart, .. }: &Cut, extent: Extent) -> Answer {
        let (own, other) = (self.programs[side], self.programs[1 - side]);
        let is_apart = |key: Key| apart.contains(&key.unsigned());
        let mut constraints: Vec<RuleId> = other.reading(apart);
        constraints.extend(&self.edits[1 - side]);
        constraints.retain(|&rule| {
            other.kind(rule) == Kind::Constraint && other.source(rule).position.is_none()
        });
        constraints.sort();
        constraints.dedup();
        let clauses: Vec<&Clause> =
            constraints.iter().flat_map(|&rule| other.clauses(rule).iter()).collect();
        let mut goals: Vec<Goal> =
            clauses.iter().map(|own| self.newly_broken(own, side, &is_apart)).collect();

        let mut keys: FxHashSet<Key> = apart.clone();
        keys.extend(clauses.iter().flat_map(|own| own.reads()).map(|atom| atom.key().unsigned()));
        let mut asked = Vec::new();
        for (key, atom) in self.atoms(apart) {
            let [here, there] =
                [side, 1 - side].map(|side| self.shows[side].atoms.contains_key(&key));
            let second = if is_apart(key) { atom.in_layer(Layer::Other) } else { atom.clone() };
            let (plain, not) = (Literal::positive, |atom| Literal::Atom(Naf::Not, atom));
            let mut ways: Vec<Vec<Literal>> = Vec::new();
            if is_apart(key) && (here && there || self.is_passed_on(key, apart)) {
                ways.push(vec![plain(atom.clone()), not(second.clone())]);
                ways.push(vec![plain(second.clone()), not(atom.clone())]);
            }
            if here != there {
                ways.push(vec![plain(if here { atom.clone() } else { second.clone() })]);
            }
            if is_apart(key) && key != key.unsigned() {
                ways.push(vec![plain(second.opposite()), plain(second)]);
            }
            keys.extend((!ways.is_empty()).then_some(key.unsigned()));
            let names = self.argument_names(&atom);
            asked.push(Clause::new(Head::False, vec![plain(atom)], names.clone()));
            goals.extend(ways.into_iter().map(|literals| Goal {
                literals,
                names: names.clone(),
                ..Goal::default()
            }));
        }
        let halves = [(own, Demand::AnswerSet), (other, Demand::Nothing)]
            .map(|(program, demand)| Half { program, rules: extent.rules(program, &keys), demand });
        let asked: Vec<&Clause> = clauses.into_iter().chain(&asked).collect();
        let slice = SharedInputs::new(self.programs).slice(halves, apart, &asked);
        let problem = Problem { strictness: Strictness::AnswerSet, ..Problem::new(&slice, goals) };
        solve_all(&[problem], Some(self.solver)).remove(0)
    }

    /// The other version's constraint rejects the answer. If this version has it too, it does not.
    fn newly_broken(&self, clause: &Clause, side: usize, is_apart: &dyn Fn(Key) -> bool) -> Goal {
        let own = self.programs[side];
        let mut goal = Goal::of(clause).in_second(is_apart);
        let mut same =
            clause.reads().into_iter().take(1).flat_map(|atom| own.constraints_on(atom.key()));
        if same.any(|&rule| own.clauses(rule).contains(clause)) {
            goal.literals.push(Literal::absent(Vec::new(), clause.body.clone()));
        }
        goal
    }

    /// The general atom of each predicate that is apart or shown.
    fn atoms(&self, apart: &FxHashSet<Key>) -> BTreeMap<Key, Atom> {
        let defined = |key: &Key| {
            let mut ways = self
                .programs
                .iter()
                .flat_map(|own| key.both_signs().map(|key| general_atom(own, key)));
            let atom = ways.find_map(|atom| atom)?;
            Some(key.both_signs().map(|key| (key, atom.with_key(key))))
        };
        let [old, new] = self.shows.each_ref().map(|own| &own.atoms);
        let one_sided =
            old.iter().chain(new).filter(|(key, _)| old.contains_key(key) != new.contains_key(key));
        let one_sided = one_sided.map(|(key, atom)| (*key, atom.clone()));
        apart.iter().filter_map(defined).flatten().chain(one_sided).collect()
    }

    /// Those that a rule gives the atom's arguments, after which a witness names its values.
    fn argument_names(&self, atom: &Atom) -> Vec<Name> {
        let clauses = self.programs.iter().flat_map(|own| {
            own.definers(atom.key()).iter().flat_map(|&rule| own.clauses(rule).iter())
        });
        let name = |at: usize| {
            clauses.clone().find_map(|clause| match clause.head_atom()?.arguments.get(at)? {
                Term::Variable(variable) => clause.names.get(variable.0 as usize).cloned(),
                _ => None,
            })
        };
        (0..atom.arguments.len()).map(|at| name(at).unwrap_or_else(|| "X".into())).collect()
    }

    /// Whether a directive, or a rule that the versions share, reads the predicate.
    fn is_passed_on(&self, key: Key, apart: &FxHashSet<Key>) -> bool {
        let is_shared = |own: &Program, rule: RuleId| {
            own.kind(rule) != Kind::Constraint
                && own.reads(rule).any(|read| read == key)
                && !own.heads(rule).any(|head| apart.contains(&head.unsigned()))
        };
        let keys = FxHashSet::from_iter([key.unsigned()]);
        self.shows.iter().any(|own| own.reads.contains(&key))
            || self
                .programs
                .iter()
                .any(|own| own.reading(&keys).into_iter().any(|rule| is_shared(own, rule)))
    }
}
