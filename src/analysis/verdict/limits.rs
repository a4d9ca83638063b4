//! A pair's slice, and the limits on what a proof may take from it.

use rustc_hash::FxHashSet;

use crate::analysis::conflict::{Pair, opposed_literals};
use crate::program::logic::{Clause, Key, Literal};
use crate::program::{Kind, Program, RuleId, Usage};
use crate::prover::{
    budget::{Budget, Exhausted},
    slice::{Recipe, Slice, Standing},
};
use crate::syntax::ast::Naf;

/// What the rules of one question rest on.
pub(crate) struct Limits<'p> {
    program: &'p Program,
    /// Of each list, one rule's file is certainly loaded.
    anchors: Vec<Vec<RuleId>>,
    /// What their bodies depend on.
    cone: FxHashSet<Key>,
    /// What depends on their heads.
    above: FxHashSet<Key>,
    predicates: FxHashSet<Key>,
    constraints: Vec<RuleId>,
}

impl<'p> Limits<'p> {
    pub fn of_pair(program: &'p Program, pair: Pair, budget: &Budget) -> Result<Self, Exhausted> {
        let reads = pair.rules.iter().flat_map(|&rule| program.reads(rule)).collect();
        let sides = pair.rules.each_ref().map(std::slice::from_ref);
        Self::of_sides(program, sides, pair.constraint, reads, budget)
    }

    /// What holds for every pair of one rule from each side. The rules of a side have the same
    /// head predicates, and each pair depends on `roots`.
    pub fn of_sides(
        program: &'p Program,
        sides: [&[RuleId]; 2],
        constraint: Option<RuleId>,
        mut roots: Vec<Key>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        if let Some(constraint) = constraint {
            let mut conditions: Vec<Key> = program.reads(constraint).collect();
            for head in
                sides.iter().filter_map(|rules| rules.first()).flat_map(|&rule| program.heads(rule))
            {
                conditions.iter().position(|key| *key == head).map(|at| conditions.swap_remove(at));
            }
            roots.extend(conditions);
        }
        let one_per_file = |rules: &[RuleId]| {
            let mut rules = rules.to_vec();
            rules.dedup_by_key(|rule| std::ptr::from_ref(program.source(*rule)));
            rules
        };
        Self::anchored(program, sides.map(one_per_file).into(), roots, budget)
    }

    /// The files of all the `anchors` are certainly loaded.
    pub fn new(
        program: &'p Program,
        anchors: Vec<RuleId>,
        roots: Vec<Key>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Self::anchored(program, anchors.into_iter().map(|rule| vec![rule]).collect(), roots, budget)
    }

    fn anchored(
        program: &'p Program,
        anchors: Vec<Vec<RuleId>>,
        roots: Vec<Key>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let cone = program.below(roots);
        budget.spend(cone.len() + program.constraints().len())?;
        let mut limits = Self {
            program,
            anchors,
            predicates: cone.clone(),
            cone,
            above: FxHashSet::default(),
            constraints: Vec::new(),
        };
        // Heads matter only to what is derived, and finding their readers reads the whole program.
        let derived =
            |key: &Key| !program.is_input_alone(*key) || !program.definers(*key).is_empty();
        if !program.constraints().is_empty() || limits.cone.iter().any(derived) {
            limits.above = program
                .above(limits.anchors.iter().flatten().flat_map(|&rule| program.heads(rule)));
            budget.spend(limits.above.len())?;
        }
        limits.add_constraints(budget)?;
        Ok(limits)
    }

    fn add_constraints(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let program = self.program;
        let mut seen = FxHashSet::default();
        let mut open: Vec<RuleId> =
            self.cone.iter().flat_map(|&key| program.constraints_on(key)).copied().collect();
        open.extend(
            program.constraints().iter().filter(|&&constraint| demands_input(program, constraint)),
        );
        while let Some(constraint) = open.pop() {
            budget.spend(1)?;
            if !seen.insert(constraint)
                || program
                    .clauses(constraint)
                    .iter()
                    .all(|clause| self.stands_for_conflicts(constraint, clause))
            {
                continue;
            }
            self.constraints.push(constraint);
            let fresh: Vec<Key> = program
                .reads(constraint)
                .filter(|key| !self.predicates.contains(&key.unsigned()))
                .collect();
            let below = program.below(fresh);
            budget.spend(below.len())?;
            for key in below {
                // What only the heads bring in does not touch the slice.
                if self.predicates.insert(key) && !self.above.contains(&key) {
                    open.extend(program.constraints_on(key));
                }
            }
        }
        Ok(())
    }

    /// The slice's predicates, unsigned.
    pub fn predicates(&self) -> impl Iterator<Item = Key> {
        self.predicates.iter().copied()
    }

    pub fn stands_for_conflicts(&self, rule: RuleId, clause: &Clause) -> bool {
        self.program.kind(rule) == Kind::Constraint
            && !opposed_literals(self.program, clause).is_empty()
    }

    pub fn is_loaded(&self, rule: RuleId) -> bool {
        self.anchors
            .iter()
            .any(|anchors| anchors.iter().all(|&anchor| self.program.comes_with(rule, anchor)))
    }

    /// Whether the predicate is an input alone, or lies strictly below the heads.
    pub fn is_consistent(&self, key: Key) -> bool {
        !self.above.contains(&key) && (self.cone.contains(&key) || self.program.is_input_alone(key))
    }

    fn only_chosen(&self, key: Key) -> bool {
        let rules = self.program.definers(key);
        !rules.is_empty() && rules.iter().all(|&rule| self.program.kind(rule) == Kind::Guess)
    }

    /// `suspect` holds what depends on a conflict that a proof cannot assume away.
    fn standing(
        &self,
        rule: RuleId,
        clause: &Clause,
        suspect: &FxHashSet<Key>,
    ) -> Option<Standing> {
        let program = self.program;
        if self.stands_for_conflicts(rule, clause) {
            return None;
        }
        let guess = program.kind(rule) == Kind::Guess;
        // A clash cannot force a choice to take too much, nor to take a forbidden combination.
        let upper_bound =
            guess && !clause.body.iter().any(|literal| matches!(literal, Literal::Absent(_)));
        let chosen = |literal: &&Literal| matches!(literal, Literal::Atom(Naf::Plain, atom) if self.only_chosen(atom.key()));
        let rest = Clause {
            body: clause.body.iter().filter(|literal| !chosen(literal)).cloned().collect(),
            ..clause.clone()
        };
        let reads = |keys: &FxHashSet<Key>| {
            !upper_bound && rest.reads().iter().any(|atom| keys.contains(&atom.key().unsigned()))
        };
        // The only source of its atoms is there whenever they are.
        let sole_source = guess && program.heads(rule).all(|key| program.definers(key) == [rule]);
        Some(match () {
            () if reads(&self.above) => Standing::Clashing,
            () if reads(suspect) => Standing::Entangled,
            () if self.is_loaded(rule) || sole_source => Standing::Certain,
            () => Standing::Elsewhere,
        })
    }

    pub fn slice<'g>(
        &self,
        goals: impl Iterator<Item = &'g Clause>,
        apart: &dyn Fn(Key) -> bool,
        budget: &Budget,
    ) -> Result<Slice, Exhausted> {
        self.slice_with_inputs_of(self.program, goals, apart, budget)
    }

    /// A proposal must not turn a predicate into an input by reading it, so the version without
    /// it says what the inputs are.
    pub fn slice_with_inputs_of<'g>(
        &self,
        original: &Program,
        goals: impl Iterator<Item = &'g Clause>,
        apart: &dyn Fn(Key) -> bool,
        budget: &Budget,
    ) -> Result<Slice, Exhausted> {
        let program = self.program;
        let contested = |key: &Key| {
            !self.is_consistent(*key)
                && key.both_signs().iter().all(|&key| !program.definers(key).is_empty())
        };
        let suspect = program.above(self.predicates.iter().copied().filter(contested));
        let standing = |rule: RuleId, clause: &Clause| match program.kind(rule) {
            Kind::Fact => {
                Some(if self.is_loaded(rule) { Standing::Certain } else { Standing::Elsewhere })
            }
            _ => self.standing(rule, clause, &suspect),
        };
        let recipe = Recipe {
            predicates: self.predicates.iter().copied().collect(),
            rules: self.constraints.clone(),
            standing: &standing,
            consistent: &|key| self.is_consistent(key),
            is_input: &|key| original.is_input(key),
            apart,
        };
        Slice::new(program, &recipe, goals, budget)
    }
}

/// Whether the constraint says which inputs are valid, and may reject the empty one.
fn demands_input(program: &Program, constraint: RuleId) -> bool {
    let uses = program.uses(constraint);
    uses.iter().any(|used| used.usage() == Usage::Guarded)
        && uses.iter().all(|used| {
            !program.is_derived(used.key())
                && (used.usage() == Usage::Guarded || !program.definers(used.key()).is_empty())
        })
}
