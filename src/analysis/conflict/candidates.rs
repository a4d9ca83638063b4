//! The pairs of rules that the index cannot tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{is_eligible, may_oppose, opposed_literals};
use super::index::{Index, Item, Sides};
use super::ranges;
use crate::analysis::limits::RANGED_PAIRS;
use crate::program::logic::{Atom, Key};
use crate::program::{Feature, Kind, Program, RuleId, features, threads};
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
#[derive(Clone)]
pub(crate) struct Block {
    pub sides: [Vec<RuleId>; 2],
    pub constraint: Option<RuleId>,
    /// Whether features may tell its pairs apart, being about the same places on both sides.
    aligned: bool,
}

impl Block {
    pub fn size(&self) -> usize {
        self.sides[0].len() * self.sides[1].len()
    }

    /// The block of some of its rules.
    pub fn part(&self, sides: [Vec<RuleId>; 2]) -> Self {
        Self { sides, ..*self }
    }

    pub fn pairs(&self, program: &Program) -> impl Iterator<Item = Pair> {
        let product = self.sides[0]
            .iter()
            .flat_map(|&one| self.sides[1].iter().map(move |&other| (one, other)));
        let apart = move |one, other| {
            self.aligned
                && Index(program)
                    .apart(&Item::of_rule(program, one), &Item::of_rule(program, other))
        };
        product
            .filter(move |&(one, other)| {
                one != other && !apart(one, other) && !separate_samples(program, one, other)
            })
            .map(|(one, other)| Pair::new(one, other, self.constraint))
    }

    /// The parts of it that are selected, and that the index cannot rule out.
    fn split(self, program: &Program, selection: &Selection) -> Vec<Self> {
        let Self { sides: [left, right], constraint, aligned } = self;
        let products = if matches!(selection, Selection::All)
            || constraint.is_some_and(|constraint| selection.contains(constraint))
        {
            [[left, right], Default::default()]
        } else {
            let (chosen, rest): (Vec<RuleId>, Vec<RuleId>) =
                left.into_iter().partition(|&rule| selection.contains(rule));
            let chosen_right =
                right.iter().copied().filter(|&rule| selection.contains(rule)).collect();
            [[chosen, right], [rest, chosen_right]]
        };
        let (index, block) = (Index(program), |sides| Self { sides, constraint, aligned });
        let keep = |sides: &Sides<'_>, blocks: &mut Vec<Self>| {
            let [left, right] = sides;
            let rules =
                || sides.each_ref().map(|items| items.iter().map(|item| item.rule).collect());
            if left.len() * right.len() >= RANGED_PAIRS && left.len().min(right.len()) > 1 {
                blocks.extend(ranges::split(program, rules()).into_iter().map(block));
            } else if left.iter().any(|one| right.iter().any(|other| !index.apart(one, other))) {
                // A single pair need not be tested again.
                blocks.push(Self { aligned: left.len() + right.len() > 2, ..block(rules()) });
            }
        };
        let items = |rules: Vec<RuleId>| {
            rules.into_iter().map(|rule| Item::of_rule(program, rule)).collect()
        };
        let products = products.into_iter().filter(|sides| !sides.iter().any(Vec::is_empty));
        if aligned {
            products.flat_map(|sides| index.join(sides.map(items), keep)).collect()
        } else {
            products.map(block).collect()
        }
    }
}

/// Kept as products, since there may be too many to list.
pub(crate) struct Candidates<'p> {
    program: &'p Program,
    blocks: Vec<Block>,
}

impl<'p> Candidates<'p> {
    pub fn find(program: &'p Program, selection: &Selection) -> Self {
        let mut candidates = Self { program, blocks: Vec::new() };
        let (contested, mut constraints): (Vec<Key>, Vec<RuleId>) = match selection {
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
        let of_predicate = |key: &Key| {
            let rules = key.both_signs().map(|key| program.definers(key));
            if rules.iter().any(|rules| rules.is_empty()) {
                return Vec::new();
            }
            let side = |rules: &[RuleId]| {
                rules.iter().copied().filter(|&rule| program.kind(rule) != Kind::Guess).collect()
            };
            Block { sides: rules.map(side), constraint: None, aligned: true }
                .split(program, selection)
        };
        candidates.blocks.extend(threads::map(&contested, 500, of_predicate).into_iter().flatten());
        constraints.sort();
        constraints.dedup();
        constraints.retain(|&constraint| may_oppose(program, constraint));
        candidates.add_constraints(&constraints, selection);
        candidates.blocks.sort_by_cached_key(|block| {
            (block.sides[0].first().min(block.sides[1].first()).copied(), block.constraint)
        });
        candidates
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
            let sides =
                [patterns.collect(), rules.map(|&rule| Item::of_rule(program, rule)).collect()];
            let fits = index.join(sides, |[patterns, rules], fits| {
                for pattern in patterns {
                    let near = rules.iter().filter(|rule| !index.apart(pattern, rule));
                    fits.push((pattern.rule, near.map(|item| item.rule).collect::<Vec<_>>()));
                }
            });
            for (constraint, rules) in fits {
                fitting.entry((constraint, *key)).or_default().extend(rules);
            }
        }
        for (constraint, keys, aligned) in ways {
            let sides = keys.map(|key| {
                let mut rules = fitting.get(&(constraint, key)).cloned().unwrap_or_default();
                rules.sort();
                rules.dedup();
                rules
            });
            self.blocks.extend(
                Block { sides, constraint: Some(constraint), aligned }.split(program, selection),
            );
        }
    }

    /// A pair that can meet in several ways may come more than once.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.blocks.iter().flat_map(|block| block.pairs(self.program))
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }
}

fn separate_samples(program: &Program, one: RuleId, other: RuleId) -> bool {
    program.source(one).sample
        && program.source(other).sample
        && !program.loaded_together(one, other)
}
