//! The cone of influence of a question, and the limits on what a proof may take from it.

use rustc_hash::FxHashSet;

use crate::analysis::conflict::{Pair, opposed_literals};
use crate::program::logic::{Clause, Key, Literal};
use crate::program::{Kind, Program, RuleId};
use crate::prover::{Recipe, Slice, Trust};
use crate::syntax::ast::Naf;

/// What the rules of one question rest on.
pub(crate) struct Cone<'p> {
    program: &'p Program,
    /// Of each list, one rule's file is certainly loaded.
    anchors: Vec<Vec<RuleId>>,
    /// What their bodies depend on.
    below: FxHashSet<Key>,
    /// What depends on their heads.
    above: FxHashSet<Key>,
    predicates: FxHashSet<Key>,
    constraints: Vec<RuleId>,
}

impl<'p> Cone<'p> {
    pub fn of_pair(program: &'p Program, pair: Pair) -> Self {
        let reads = pair.rules.iter().flat_map(|&rule| program.reads(rule)).collect();
        let sides = pair.rules.each_ref().map(std::slice::from_ref);
        Self::of_sides(program, sides, pair.constraint, reads)
    }

    /// What holds for every pair of one rule from each side. The rules of a side have the same
    /// head predicates, and each pair depends on `roots`.
    pub fn of_sides(
        program: &'p Program,
        sides: [&[RuleId]; 2],
        constraint: Option<RuleId>,
        mut roots: Vec<Key>,
    ) -> Self {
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
        Self::anchored(program, sides.map(one_per_file).into(), roots)
    }

    /// The files of all the `anchors` are certainly loaded.
    pub fn new(program: &'p Program, anchors: Vec<RuleId>, roots: Vec<Key>) -> Self {
        Self::anchored(program, anchors.into_iter().map(|rule| vec![rule]).collect(), roots)
    }

    fn anchored(program: &'p Program, anchors: Vec<Vec<RuleId>>, roots: Vec<Key>) -> Self {
        let below = program.below(roots);
        // Heads matter only to what is derived, and finding their readers reads the whole program.
        let derived =
            |key: &Key| !program.is_input_alone(*key) || !program.definers(*key).is_empty();
        let matter = !program.constraints().is_empty() || below.iter().any(derived);
        let heads = anchors.iter().flatten().flat_map(|&rule| program.heads(rule));
        let above = program.above(heads.filter(|_| matter));
        let (predicates, constraints) = (below.clone(), Vec::new());
        let mut cone = Self { program, anchors, below, above, predicates, constraints };
        let touching = cone.below.iter().flat_map(|&key| program.constraints_on(key));
        cone.add_constraints(touching.chain(program.demands()).copied().collect());
        cone
    }

    /// Lets in further predicates that an input may give, so that the constraints on them count.
    pub fn with_inputs(mut self, keys: impl Iterator<Item = Key>) -> Self {
        let program = self.program;
        let inputs = keys.filter(|key| key.both_signs().iter().any(|&key| program.is_input(key)));
        self.add_constraints(inputs.flat_map(|key| program.constraints_on(key)).copied().collect());
        self
    }

    fn add_constraints(&mut self, mut open: Vec<RuleId>) {
        let program = self.program;
        let mut seen: FxHashSet<RuleId> = self.constraints.iter().copied().collect();
        while let Some(constraint) = open.pop() {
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
            for key in program.below(fresh) {
                // What only the heads bring in does not touch the slice.
                if self.predicates.insert(key) && !self.above.contains(&key) {
                    open.extend(program.constraints_on(key));
                }
            }
        }
    }

    /// The slice's predicates, unsigned.
    pub fn predicates(&self) -> impl Iterator<Item = Key> {
        self.predicates.iter().copied()
    }

    /// The number of rules for those.
    pub fn size(&self) -> usize {
        self.predicates()
            .flat_map(Key::both_signs)
            .map(|key| self.program.definers(key).len())
            .sum()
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
        !self.above.contains(&key)
            && (self.below.contains(&key) || self.program.is_input_alone(key))
    }

    /// Whether the predicate depends on the heads.
    pub fn is_above(&self, key: Key) -> bool {
        self.above.contains(&key.unsigned())
    }

    /// The unsigned predicates, in order, on a cycle from the heads to the bodies.
    pub fn component(&self) -> Vec<Key> {
        let mut component: Vec<Key> = self.below.intersection(&self.above).copied().collect();
        component.sort();
        component
    }

    /// The constraints that a proof may not use only because they depend on the heads.
    pub fn constraints_over_time(&self) -> Vec<(RuleId, &'p Clause)> {
        let (program, component) = (self.program, self.component());
        let others = self.contested().filter(|key| component.binary_search(key).is_err());
        let suspect = program.above(others);
        let is_known = |key: Key| self.predicates.contains(&key) && !suspect.contains(&key);
        let touching = component.iter().flat_map(|&key| program.constraints_on(key));
        let mut rules: Vec<RuleId> = touching.chain(&self.constraints).copied().collect();
        rules.retain(|&rule| {
            self.is_loaded(rule)
                && program.reads(rule).any(|key| self.is_above(key))
                && program.reads(rule).map(Key::unsigned).all(is_known)
        });
        rules.sort();
        rules.dedup();
        let clauses = |rule: RuleId| program.clauses(rule).iter().map(move |clause| (rule, clause));
        rules.into_iter().flat_map(clauses).collect()
    }

    /// The predicates whose two signs may clash, for all that a proof may assume.
    fn contested(&self) -> impl Iterator<Item = Key> {
        let is_defined = |key: &Key| !self.program.definers(*key).is_empty();
        self.predicates()
            .filter(move |key| !self.is_consistent(*key) && key.both_signs().iter().all(is_defined))
    }

    fn only_chosen(&self, key: Key) -> bool {
        let rules = self.program.definers(key);
        !rules.is_empty() && rules.iter().all(|&rule| self.program.kind(rule) == Kind::Guess)
    }

    /// `suspect` holds what depends on a conflict that a proof cannot assume away.
    fn trust(&self, rule: RuleId, clause: &Clause, suspect: &FxHashSet<Key>) -> Option<Trust> {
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
            () if reads(&self.above) => Trust::Clashing,
            () if reads(suspect) => Trust::Entangled,
            () if self.is_loaded(rule) || sole_source => Trust::Certain,
            () => Trust::Elsewhere,
        })
    }

    /// `rules` are those that will be asked about.
    pub fn slice(&self, rules: impl IntoIterator<Item = RuleId>) -> Slice {
        let goals = rules.into_iter().flat_map(|rule| self.program.clauses(rule).iter());
        self.with_recipe(|recipe| recipe.slice(goals))
    }

    pub fn with_recipe<T>(&self, make: impl FnOnce(Recipe<'_>) -> T) -> T {
        let program = self.program;
        let suspect = program.above(self.contested());
        let trust = |rule: RuleId, clause: &Clause| match program.kind(rule) {
            Kind::Fact => {
                Some(if self.is_loaded(rule) { Trust::Certain } else { Trust::Elsewhere })
            }
            _ => self.trust(rule, clause, &suspect),
        };
        let definers =
            self.predicates().flat_map(Key::both_signs).flat_map(|key| program.definers(key));
        let rules = definers.chain(&self.constraints).copied().collect();
        let consistent = |key| self.is_consistent(key);
        make(Recipe { trust: &trust, consistent: &consistent, ..Recipe::new(program, rules) })
    }
}
