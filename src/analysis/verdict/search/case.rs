//! The questions that clingo is asked about one pair, and what its replies mean.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::script::{Goal, Inputs, Reply, Script, World};
use super::statement::{is_printable, printing_obstacle};
use super::sums::Sums;
use super::universe::universe;
use crate::analysis::conflict::Pair;
use crate::analysis::verdict::judgement::{Clash, Judgement, Obstacle, Refutation};
use crate::program::logic::{Atom, Key, Term};
use crate::program::{Kind, Program, RuleId};
use crate::prover::Slice;
use crate::prover::slice::{Premises, Trust};

/// Up to so many atoms, every input is tried.
const MAX_EXHAUSTIVE: usize = 11;
/// Beyond that, so many inputs with one more atom, and so many drawn at random.
const SINGLES: usize = 24;
const SAMPLES: u64 = 24;

/// A pair that the embedded tier left open.
pub(crate) struct Case {
    pub(super) pair: Pair,
    slice: Arc<Slice>,
    /// The relaxed slice, without the constraints that depend on the pair's heads.
    pub(super) rules: Vec<RuleId>,
    pub(super) close: Vec<Atom>,
}

pub(super) struct Search<'c> {
    case: &'c Case,
    atoms: Vec<Atom>,
    /// Whether `atoms` are all that an input can hold.
    finite: bool,
    /// Whether the slice is loaded as it is seen here, so that trying all inputs is a proof.
    certain: bool,
    guessed: bool,
    pub clashing: World,
    relaxed: World,
    escaping: World,
    /// The program around the pair, as clingo would run it.
    real: World,
    /// The same with this pair forgiven.
    forgiving: World,
}

pub(super) fn real_world(program: &Program, rules: Vec<RuleId>) -> World {
    let mut consistent: Vec<Key> = rules
        .iter()
        .flat_map(|&rule| program.uses(rule))
        .map(|used| used.key().unsigned())
        .collect();
    consistent.sort();
    consistent.dedup();
    World { rules, consistent, ..World::default() }
}

impl Case {
    pub fn new(
        program: &Program,
        pair: Pair,
        slice: &Arc<Slice>,
        close: Vec<Atom>,
    ) -> Result<Self, Obstacle> {
        let constraints = slice
            .constraints
            .iter()
            .filter(|rule| Premises::Loaded.admits(rule.trust))
            .filter_map(|rule| rule.origin);
        let mut rules: Vec<RuleId> = constraints
            .filter(|&rule| program.kind(rule) == Kind::Constraint)
            .chain(pair.members())
            .collect();
        rules = program.grounds_of(&rules);
        if let Some(obstacle) = rules.iter().find_map(|&rule| printing_obstacle(program, rule)) {
            return Err(obstacle);
        }
        if let Some(definition) = slice
            .keys()
            .into_iter()
            .map(|key| slice.definition(key))
            .find(|definition| definition.unreadable)
        {
            return Err(Obstacle::SyntaxError(definition.name.clone()));
        }
        rules.retain(|&rule| Some(rule) != pair.constraint);
        Ok(Self { pair, slice: Arc::clone(slice), rules, close })
    }

    pub(super) fn search(&self, program: &Program) -> Search<'_> {
        let (pair, slice) = (self.pair, &self.slice);
        let guessed = pair.rules.iter().any(|&rule| program.is_guessed(rule));
        let own: Vec<RuleId> = self.rules.iter().copied().chain(pair.constraint).collect();
        let around = program.around_guess(pair.rules, &own);
        let real = real_world(
            program,
            around
                .filter(|rules| rules.iter().all(|&rule| is_printable(program, rule)))
                .unwrap_or(own),
        );
        let mut forgiving = World { optional: pair.members().collect(), ..real.clone() };
        forgiving.consistent.retain(|key| {
            pair.constraint.is_some()
                || program.heads(pair.rules[0]).all(|head| head.unsigned() != *key)
        });
        let consistent = real
            .consistent
            .iter()
            .copied()
            .filter(|&key| slice.definition(key).consistent)
            .collect();
        let relaxed = World { rules: self.rules.clone(), consistent, ..World::default() };
        let (atoms, finite) = universe(program, &real.rules, &self.close, &self.slice.constants);
        Search {
            case: self,
            atoms,
            finite,
            certain: self.is_certain(program),
            guessed,
            clashing: World { goal: Goal::Clash(pair), ..relaxed.clone() },
            escaping: World { goal: Goal::NoClash(pair), ..relaxed.clone() },
            relaxed,
            real,
            forgiving,
        }
    }

    /// The search, with the inputs that an older version reads as well.
    pub(super) fn search_beside(
        &self,
        program: &Program,
        old: &Program,
        old_rules: &[RuleId],
    ) -> Search<'_> {
        let mut search = self.search(program);
        let (atoms, finite) = universe(old, old_rules, &search.atoms, &self.slice.constants);
        search.atoms = atoms.into_iter().filter(|atom| program.is_input(atom.key())).collect();
        search.finite &= finite;
        search
    }

    fn is_certain(&self, program: &Program) -> bool {
        let slice = &self.slice;
        let definitions = slice.keys().into_iter().map(|key| slice.definition(key));
        let mut rules = definitions.flat_map(|definition| {
            definition.facts.rows.iter().map(|(_, rule)| rule).chain(definition.rules())
        });
        let left_out = |origin: Option<RuleId>| {
            origin.is_some_and(|origin| self.rules.binary_search(&origin).is_err())
        };
        let fixed = |&rule: &RuleId| program.part(rule).is_none();
        let open = |constant: &Term| constant.any(&mut |term| matches!(term, Term::Setting(_)));
        !slice.incomplete
            && !program.context.constants.values().any(open)
            && self.rules.iter().chain(&self.pair.constraint).all(fixed)
            && rules.all(|rule| rule.trust == Trust::Certain)
            && slice
                .constraints
                .iter()
                .all(|rule| rule.trust == Trust::Certain || left_out(rule.origin))
    }
}

impl Search<'_> {
    fn clash(&self, reply: Reply) -> Clash {
        let literals = reply.clash.iter().filter_map(|text| Atom::from_relaxed(text)).collect();
        Clash::on(&self.case.slice, reply.input, literals, Premises::Loaded)
    }

    /// The atoms that it may add to a sum with a large weight.
    pub fn heavy_atoms(&self, program: &Program) -> Vec<&Atom> {
        let sums = Sums::of(program, &self.real.rules);
        self.atoms.iter().filter(|atom| sums.is_heavy(atom)).collect()
    }

    /// A world in each of whose answer sets a clash takes place, if it leaves the program none.
    pub fn into_forgiving(self) -> World {
        if self.guessed { World { optional: Vec::new(), ..self.forgiving } } else { self.relaxed }
    }

    pub fn is_exhaustive(&self) -> bool {
        self.finite && self.atoms.len() <= MAX_EXHAUSTIVE
    }

    pub fn ask_smallest<'s>(&'s self, script: &mut Script<'s>) -> Vec<usize> {
        let worlds = [&self.clashing]
            .into_iter()
            .chain((self.finite && self.certain).then_some(&self.relaxed));
        worlds.map(|world| script.ask(world, Inputs::Least(&self.atoms, &[]))).collect()
    }

    /// `Prunes` stands for a clash that has yet to be replayed.
    pub fn read_smallest(&self, replies: Vec<Vec<Reply>>) -> Judgement {
        let mut replies = replies.into_iter().map(|sets| sets.into_iter().next());
        let used = || {
            self.case
                .rules
                .iter()
                .copied()
                .filter(|rule| !self.case.pair.rules.contains(rule))
                .collect()
        };
        match (replies.next().flatten(), replies.next()) {
            (Some(reply), _) if self.guessed => {
                Judgement::Prunes { clash: self.clash(reply), searched: 1, exhaustive: false }
            }
            (Some(reply), _) => Judgement::Confirmed(self.clash(reply)),
            (None, Some(Some(_))) => Judgement::Refuted(Refutation::of(used())),
            (None, Some(None)) => Judgement::Possible(Obstacle::Broken(used())),
            (None, None) => Judgement::Possible(Obstacle::NothingFound),
        }
    }

    pub fn ask_more<'s>(&'s self, script: &mut Script<'s>) -> Vec<usize> {
        if self.atoms.len() <= MAX_EXHAUSTIVE {
            return vec![script.ask(&self.clashing, Inputs::Every(&self.atoms))];
        }
        let singles = self.atoms.iter().take(SINGLES).map(|atom| vec![atom.clone()]);
        let samples = (0..SAMPLES).map(|seed| {
            let drawn = self.atoms.iter().enumerate().filter(move |(at, _)| {
                (FxBuildHasher.hash_one((seed, at, seed)) >> 8) % SAMPLES <= seed
            });
            drawn.map(|(_, atom)| atom.clone()).collect()
        });
        let wishes =
            [Vec::new(), self.case.close.clone()].into_iter().chain(singles).chain(samples);
        wishes
            .map(|wishes| script.ask(&self.clashing, Inputs::Least(&self.atoms, &wishes)))
            .collect()
    }

    pub fn read_more(&self, replies: Vec<Vec<Reply>>) -> Vec<Clash> {
        let mut replies: Vec<Reply> = replies.into_iter().flatten().collect();
        replies.sort_by(|a, b| (a.input.len(), &a.input).cmp(&(b.input.len(), &b.input)));
        replies.dedup_by(|a, b| a.input == b.input);
        replies.into_iter().map(|reply| self.clash(reply)).collect()
    }

    pub fn ask_replay<'s>(&'s self, clashes: &[Clash], script: &mut Script<'s>) -> Vec<usize> {
        let worlds = [&self.escaping, &self.real, &self.forgiving];
        let questions = clashes
            .iter()
            .filter(|_| self.guessed)
            .flat_map(|clash| worlds.map(|world| (world, clash)));
        questions.map(|(world, clash)| script.ask(world, Inputs::Exactly(&clash.input))).collect()
    }

    /// A clash is fatal if no guess escapes it, or if it is what leaves the program no answer set.
    pub fn read_replay(&self, clashes: &[Clash], replies: &[Vec<Reply>]) -> Vec<Clash> {
        let fatal = |at: usize| match replies.get(3 * at..3 * at + 3) {
            Some([escapes, real, forgiven]) => {
                real.is_empty() && (escapes.is_empty() || !forgiven.is_empty())
            }
            _ => !self.guessed,
        };
        clashes
            .iter()
            .enumerate()
            .filter(|(at, _)| fatal(*at))
            .map(|(_, clash)| clash.clone())
            .collect()
    }
}
