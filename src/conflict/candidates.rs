//! The pairs of rules that the index cannot tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{is_eligible, may_oppose, opposed_literals};
use super::index::{Index, Item};
use super::ranges;
use crate::logic::{Atom, Key};
use crate::program::{Feature, Kind, Program, RuleId, features};
use crate::syntax::ast::{self, Sign};

/// Two rules in the order of their places, and the constraint that sets them against each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Pair {
    pub rules: [RuleId; 2],
    pub constraint: Option<RuleId>,
}

impl Pair {
    pub fn new(one: RuleId, other: RuleId, constraint: Option<RuleId>) -> Self {
        Self { rules: [one.min(other), one.max(other)], constraint }
    }

    pub fn members(&self) -> impl Iterator<Item = RuleId> + use<> {
        self.rules.into_iter().chain(self.constraint)
    }

    /// Whether a search would have come up with it, given that its heads fit.
    pub fn is_compared(&self, program: &Program) -> bool {
        let [one, other] = self.rules;
        !separate_samples(program, one, other)
            && (self.constraint.is_none()
                || is_eligible(program, one) && is_eligible(program, other))
    }

    pub fn adversary(&self, rule: RuleId) -> RuleId {
        if self.rules[0] == rule { self.rules[1] } else { self.rules[0] }
    }
}

/// Which pairs are asked for.
#[derive(Clone, Debug)]
pub(crate) enum Selection {
    All,
    /// Those with one of these rules or constraints.
    With(FxHashSet<RuleId>),
}

impl Selection {
    pub fn contains(&self, rule: RuleId) -> bool {
        match self {
            Self::All => true,
            Self::With(rules) => rules.contains(&rule),
        }
    }
}

/// Every rule on the left against every rule on the right.
struct Block {
    sides: [Vec<RuleId>; 2],
    constraint: Option<RuleId>,
    /// Whether the features of the two sides are about the same places.
    aligned: bool,
}

/// Kept as products, since there may be too many to list.
pub(crate) struct Candidates<'p> {
    program: &'p Program,
    blocks: Vec<Block>,
}

impl<'p> Candidates<'p> {
    pub fn find(program: &'p Program, selection: &Selection) -> Self {
        let mut candidates = Self { program, blocks: Vec::new() };
        let (mut contested, mut constraints): (Vec<Key>, Vec<RuleId>) = match selection {
            Selection::All => (
                program.defined().filter(|key| key.sign() == Sign::Negative).collect(),
                program.constraints().to_vec(),
            ),
            Selection::With(rules) => {
                let heads: FxHashSet<Key> =
                    rules.iter().flat_map(|&rule| program.heads(rule)).map(Key::unsigned).collect();
                let own =
                    rules.iter().copied().filter(|&rule| program.kind(rule) == Kind::Constraint);
                let constraints = heads
                    .iter()
                    .flat_map(|&key| program.constraints_on(key))
                    .copied()
                    .chain(own)
                    .collect();
                (heads.into_iter().collect(), constraints)
            }
        };
        contested
            .retain(|key| key.both_signs().iter().all(|&key| !program.definers(key).is_empty()));
        for key in contested {
            let side = |key: Key| {
                program
                    .definers(key)
                    .iter()
                    .copied()
                    .filter(|&rule| program.kind(rule) != Kind::Guess)
                    .collect()
            };
            candidates.add(
                Block { sides: key.both_signs().map(side), constraint: None, aligned: true },
                selection,
            );
        }
        constraints.sort();
        constraints.dedup();
        constraints.retain(|&constraint| may_oppose(program, constraint));
        candidates.add_constraints(&constraints, selection);
        candidates.blocks.sort_by_key(|block| {
            (block.sides[0].first().min(block.sides[1].first()).copied(), block.constraint)
        });
        candidates
    }

    fn add(&mut self, block: Block, selection: &Selection) {
        let program = self.program;
        let Block { sides: [left, right], constraint, aligned } = block;
        let whole = constraint.is_some_and(|constraint| selection.contains(constraint));
        let (chosen, rest): (Vec<RuleId>, Vec<RuleId>) =
            left.into_iter().partition(|&rule| whole || selection.contains(rule));
        let chosen_right = right
            .iter()
            .copied()
            .filter(|&rule| !rest.is_empty() && selection.contains(rule))
            .collect();
        for sides in [[chosen, right], [rest, chosen_right]] {
            if !aligned {
                self.blocks.push(Block { sides, constraint, aligned });
                continue;
            }
            let index = Index(program);
            let [left, right] = sides
                .map(|rules| rules.into_iter().map(|rule| Item::of_rule(program, rule)).collect());
            index.join(left, right, |left, right| {
                let rules = |items: &[Item<'_>]| items.iter().map(|item| item.rule).collect();
                let block = |sides| Block { sides, constraint, aligned };
                if left.len() * right.len() >= ranges::WORTH_SPLITTING
                    && left.len().min(right.len()) > 1
                {
                    self.blocks.extend(
                        ranges::split(program, [rules(left), rules(right)]).into_iter().map(block),
                    );
                } else if left.iter().any(|one| right.iter().any(|other| !index.apart(one, other)))
                {
                    self.blocks.push(block([rules(left), rules(right)]));
                }
            });
        }
    }

    fn add_constraints(&mut self, constraints: &[RuleId], selection: &Selection) {
        let program = self.program;
        let mut patterns: FxHashMap<Key, Vec<(RuleId, Vec<Feature>)>> = FxHashMap::default();
        let mut ways = Vec::new();
        for &constraint in constraints {
            let before = ways.len();
            for clause in program.clauses(constraint).iter() {
                let shape = |[(_, k), (_, l)]: [(usize, &Atom); 2]| {
                    (constraint, [k.key(), l.key()], k.arguments == l.arguments)
                };
                ways.extend(opposed_literals(program, clause).into_iter().map(shape));
            }
            for (literal, _) in program.tree(constraint).body.iter().filter(|_| ways.len() > before)
            {
                let ast::BodyLiteral::Literal(ast::Literal {
                    kind: ast::LiteralKind::Atom(atom),
                    ..
                }) = literal
                else {
                    continue;
                };
                for terms in atom.arguments.alternatives() {
                    let key = Key::new(atom.sign, atom.name, terms.len());
                    patterns
                        .entry(key)
                        .or_default()
                        .push((constraint, features(atom, program.parameters(constraint))));
                }
            }
        }
        ways.dedup();
        // The rules whose heads fit a literal of each constraint.
        let index = Index(program);
        let mut fitting: FxHashMap<(RuleId, Key), Vec<RuleId>> = FxHashMap::default();
        for (key, patterns) in patterns.iter().filter(|(key, _)| program.is_derived(**key)) {
            let rules = program.definers(*key).iter().filter(|&&rule| is_eligible(program, rule));
            let patterns = patterns
                .iter()
                .map(|(constraint, features)| Item::with_features(*constraint, features));
            index.join(
                patterns.collect(),
                rules.map(|&rule| Item::of_rule(program, rule)).collect(),
                |patterns, rules| {
                    for pattern in patterns {
                        let fits = rules.iter().filter(|rule| !index.apart(pattern, rule));
                        fitting
                            .entry((pattern.rule, *key))
                            .or_default()
                            .extend(fits.map(|item| item.rule));
                    }
                },
            );
        }
        for (constraint, keys, aligned) in ways {
            let sides = keys.map(|key| {
                let mut rules = fitting.get(&(constraint, key)).cloned().unwrap_or_default();
                rules.sort();
                rules.dedup();
                rules
            });
            self.add(Block { sides, constraint: Some(constraint), aligned }, selection);
        }
    }

    /// A pair that can meet in several ways may come more than once.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        let program = self.program;
        self.blocks.iter().flat_map(move |block| {
            let product = block.sides[0]
                .iter()
                .flat_map(|&one| block.sides[1].iter().map(move |&other| (one, other)));
            let apart = move |one, other| {
                block.aligned
                    && Index(program)
                        .apart(&Item::of_rule(program, one), &Item::of_rule(program, other))
            };
            product
                .filter(move |&(one, other)| {
                    one != other && !apart(one, other) && !separate_samples(program, one, other)
                })
                .map(|(one, other)| Pair::new(one, other, block.constraint))
        })
    }
}

fn separate_samples(program: &Program, one: RuleId, other: RuleId) -> bool {
    program.source(one).sample
        && program.source(other).sample
        && !program.loaded_together(one, other)
}
