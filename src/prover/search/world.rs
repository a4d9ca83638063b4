//! A slice as the statements that clingo gets.
//!
//! clingo runs no script and no theory here, so what those may derive is *open*, and so is all that
//! depends on it. A world keeps the rules that read open atoms only positively: they give what
//! follows whatever the calls return.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::open::{OpenAtoms, literal_reads, reads};
use crate::program::logic::{Atom, Clause, Head, Key, Layer, Literal, Name, Term};
use crate::program::{Kind, RuleId};
use crate::prover::{Goal, Premises, Rule, Slice, Trust, print};
use crate::syntax::ast::Sign;

/// What clingo cannot be told.
#[derive(Clone, Debug)]
pub(crate) enum Gap {
    /// A theory atom or an `@` call, in this rule if it is one of the first version.
    Unreadable(Option<RuleId>),
    /// A constant whose value is not known.
    Valueless(Name),
    /// A predicate that a statement with a syntax error may derive.
    SyntaxError(Name),
}

/// Which way to err about a constraint on open atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Caution {
    /// It rejects whatever it may reject, so that an input that passes is valid.
    NoneInvented,
    /// It rejects only what it surely does, so that "no answer set" is true.
    NoneLost,
}

/// The statements of many worlds, each printed once.
#[derive(Default)]
pub(crate) struct Library {
    /// With the predicate that each derives, unless it can remove answer sets.
    pub(super) statements: IndexMap<String, Option<Key>, FxBuildHasher>,
    /// By the address of the clause.
    printed: FxHashMap<usize, Option<usize>>,
}

#[derive(Clone)]
pub(crate) struct World<'s> {
    pub(super) slice: &'s Slice,
    /// Numbers in the library, and the rules that they come from.
    pub(super) statements: Vec<(usize, Option<RuleId>)>,
    /// Those that may be left out.
    pub(super) optional: Vec<usize>,
    /// For each unsigned predicate that must be consistent, the statement that says so.
    consistency: FxHashMap<Key, usize>,
    open: OpenAtoms,
    pub(super) gap: Option<Gap>,
    /// Whether what is open can remove an answer set that the world has.
    pub(super) is_hopeful: bool,
    /// Whether an input can have several answer sets.
    pub(super) guesses: bool,
}

fn depends_on_input(slice: &Slice, rule: &Rule) -> bool {
    let (mut open, mut seen) = (Vec::from_iter(reads(rule)), FxHashSet::default());
    while let Some(key) = open.pop().map(|read| read.atom.key()) {
        let definition = slice.definition(key);
        if definition.input || definition.unreadable {
            return true;
        }
        if seen.insert(key) {
            open.extend(definition.rules().flat_map(reads));
        }
    }
    false
}

fn is_guess(rule: &Rule) -> bool {
    matches!(rule.clause().head, Head::Chosen { .. })
        || rule.written.as_ref().is_some_and(|written| written.kind == Kind::Guess)
}

/// Whether it lies on a loop through negation or an aggregate.
fn loops(slice: &Slice, rule: &Rule) -> bool {
    let cycle = |key: Key| slice.strata().recursive.get(&key);
    let own = rule.clause().head_atom().and_then(|head| cycle(head.key()));
    own.is_some() && reads(rule).any(|read| !read.is_positive && cycle(read.atom.key()) == own)
}

impl Library {
    fn add(&mut self, text: String, derives: Option<Key>) -> usize {
        self.statements.insert_full(text, derives).0
    }

    fn print(&mut self, slice: &Slice, rule: &Rule) -> Option<usize> {
        let address = std::ptr::from_ref(rule.clause()) as usize;
        if let Some(known) = self.printed.get(&address) {
            return *known;
        }
        let head = rule.clause().head_atom().filter(|_| !is_guess(rule) && !loops(slice, rule));
        let number =
            print::rule(rule, &slice.defaults).map(|text| self.add(text, head.map(Atom::key)));
        *self.printed.entry(address).or_insert(number)
    }

    pub fn texts<'a>(&'a self, world: &'a World<'_>) -> impl Iterator<Item = &'a str> {
        let text = |(number, _): &(usize, _)| self.statements.get_index(*number);
        world.statements.iter().filter_map(text).map(|(text, _)| text.as_str())
    }

    /// The slice as it is loaded.
    pub fn world<'s>(&mut self, slice: &'s Slice, caution: Caution) -> World<'s> {
        let rules: Vec<(&Rule, Option<usize>)> = (slice.rules())
            .filter(|rule| Premises::Loaded.admits(rule.trust))
            .map(|rule| (rule, self.print(slice, rule)))
            .collect();
        let mut world = World::around_gaps(slice, &rules);
        for (rule, number) in rules {
            let head = rule.clause().head_atom();
            let is_closed = number.is_some() && !world.open.bear_on(reads(rule));
            let is_kept = is_closed || !is_guess(rule) && !world.open.may_undo(reads(rule));
            let mut number = number.filter(|_| is_kept);
            world.guesses |= number.is_some() && (is_guess(rule) || loops(slice, rule));
            if !is_closed && (head.is_none() || is_guess(rule) || loops(slice, rule)) {
                world.is_hopeful = true;
                let can_fail = head.is_none()
                    && !rule.written.as_ref().is_some_and(|written| written.always_has_a_way());
                // One that reads no input rejects all inputs or none, and so makes none invalid.
                if can_fail && caution == Caution::NoneInvented && depends_on_input(slice, rule) {
                    let Clause { body, names, .. } = rule.clause();
                    let strict =
                        Clause::new(Head::False, world.open.closed_part(body, &[]), names.clone());
                    let strict = Rule::invented(strict, Trust::Certain);
                    let text = print::rule(&strict, &slice.defaults);
                    number = Some(self.add(text.unwrap_or_else(|| ":- #true".into()), None));
                }
            }
            world.statements.extend(number.map(|number| (number, rule.origin)));
        }
        for key in slice.keys() {
            let (definition, general) = (slice.definition(key), slice.general_atom(key));
            if definition.input {
                let given = print::atom(&general.with_key(key.in_own_layer()));
                let text = format!("{} :- __input({given})", print::atom(&general));
                world.statements.push((self.add(text, Some(key)), None));
            }
            let can_hold =
                |key: Key| slice.definition(key).input || !slice.definition(key).is_empty();
            let both = key.both_signs();
            if definition.consistent
                && key.sign() == Sign::Positive
                && both.into_iter().all(can_hold)
            {
                let [one, other] = [&general, &general.opposite()].map(print::atom);
                let number = self.add(format!(":- {one}; {other}"), None);
                world.statements.push((number, None));
                world.consistency.insert(key, number);
                world.is_hopeful |=
                    world.open.may_hold(&general) || world.open.may_hold(&general.opposite());
            }
        }
        world.statements.sort();
        world.statements.dedup_by_key(|(number, _)| *number);
        world
    }
}

impl<'s> World<'s> {
    /// One without statements, that knows what is open.
    fn around_gaps(slice: &'s Slice, rules: &[(&Rule, Option<usize>)]) -> Self {
        let mut unreadable = slice.keys();
        unreadable.retain(|&key| slice.definition(key).unreadable);
        let unprinted = rules.iter().filter(|(_, number)| number.is_none()).map(|(rule, _)| *rule);
        let gap = unprinted.clone().next().map(|rule| {
            Gap::of(slice, &rule.clause().body, rule.clause().head_atom(), rule.origin)
        });
        let gap = gap.or_else(|| {
            Some(Gap::SyntaxError(slice.definition(*unreadable.first()?).name.clone()))
        });
        let sources = (unreadable.iter().map(|&key| slice.general_atom(key)))
            .chain(unprinted.filter_map(|rule| rule.clause().head_atom().cloned()));
        let open = OpenAtoms::above(sources.collect(), rules.iter().map(|(rule, _)| *rule));
        let (statements, optional, consistency) = Default::default();
        Self {
            slice,
            statements,
            optional,
            consistency,
            open,
            gap,
            is_hopeful: false,
            guesses: false,
        }
    }

    /// The rules for those of the goals that can hold whatever is open.
    pub fn goals(&self, goals: &[Goal]) -> Arc<[String]> {
        let print = |(number, goal): (usize, &Goal)| {
            let literals: Vec<Literal> =
                goal.literals.iter().map(|own| self.open.strengthened(own)).collect();
            (!self.open.may_undo(literals.iter().flat_map(literal_reads))).then_some(())?;
            print::goal(number, &Goal { literals, ..goal.clone() }, &self.slice.defaults)
        };
        goals.iter().enumerate().filter_map(print).collect()
    }

    /// The same world, where these rules may be left out and this predicate may hold in both signs.
    pub(super) fn excusing(&self, rules: &[RuleId], predicate: Option<Key>) -> Self {
        let mut world = self.clone();
        let lifted = predicate.and_then(|key| self.consistency.get(&key.unsigned()));
        world.statements.retain(|(number, _)| Some(number) != lifted);
        let excused =
            |(_, origin): &&(usize, Option<RuleId>)| origin.is_some_and(|it| rules.contains(&it));
        world.optional =
            self.statements.iter().filter(excused).map(|(number, _)| *number).collect();
        world
    }

    /// Whether every way to load the slice gives this world, so that trying all inputs is a proof.
    pub(super) fn is_certain(&self, goals: &[Goal]) -> bool {
        let mut is_open = false;
        let mut note = |term: &Term| is_open |= matches!(term, Term::Setting(_));
        goals
            .iter()
            .flat_map(|goal| &goal.literals)
            .for_each(|literal| literal.visit_terms(&mut note));
        let slice = self.slice;
        let is_trusted = slice.rules().all(|rule| {
            rule.clause().visit_terms(&mut note);
            (rule.trust == Trust::Certain || rule.trust == Trust::Clashing && !is_guess(rule))
                && !rule.written.as_ref().is_some_and(|written| written.has_open_constant())
        });
        is_trusted
            && !(is_open || slice.incomplete || self.gap.is_some())
            && slice.keys().iter().all(|key| key.layer() != Layer::Part)
    }
}

impl Gap {
    /// Why a statement with this body and head cannot be printed.
    pub(super) fn of(
        slice: &Slice,
        body: &[Literal],
        head: Option<&Atom>,
        origin: Option<RuleId>,
    ) -> Self {
        let mut gap = Self::Unreadable(origin);
        for literal in body.iter().chain(&head.cloned().map(Literal::positive)) {
            literal.visit_terms(&mut |term| match term {
                Term::Setting(name) if !slice.defaults.contains_key(name) => {
                    gap = Self::Valueless(name.clone());
                }
                _ => {}
            });
        }
        gap
    }
}
