//! A program: the rules of files that are loaded together, and who derives and reads what.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::context::Context;
use super::digest::Part::{Constrains, Defines, Reads};
use super::file::{File, Part};
use super::filter::Filter;
use super::graph::Graph;
use super::outline::Entry;
use super::{Feature, Kind, Role, Usage, Use};
use crate::program::RelPath;
use crate::program::logic::{Clause, Constants, Key, Name, Scope, lower};
use crate::syntax::text::Position;
use crate::syntax::{self, ast};

/// A rule's number in its program. Rules are numbered in the order of their places.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct RuleId(u32);

impl RuleId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A file as one program loads it, an `assume` line, or a proposal's text.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: RelPath,
    /// Its path in its own version, where `--old` and `--new` name two folders.
    pub local: RelPath,
    pub file: Arc<File>,
    /// The source that it counts as, in questions of what is loaded with what.
    pub(super) home: usize,
    pub role: Role,
    pub sample: bool,
    pub inherited: Option<Part>,
    /// Whether a file that it includes is missing.
    pub lacks_include: bool,
    /// For an `assume` line, its place in the configuration.
    pub position: Option<Position>,
}

impl Source {
    /// Whether some load certainly holds both.
    pub fn is_loaded_with(&self, other: &Self, context: &Context) -> bool {
        context.company.together(self.home, other.home)
    }

    /// Whether it is certainly loaded whenever `other` is.
    pub fn comes_with(&self, other: &Self, context: &Context) -> bool {
        context.company.comes_with(self.home, other.home)
    }
}

const PAGE: usize = 128;
type Page = Box<[OnceLock<Arc<[Clause]>>]>;
type RuleList = SmallVec<[RuleId; 4]>;

#[derive(Debug, Default)]
pub(super) struct Definers {
    pub rules: RuleList,
    pub derived: bool,
    /// It has a fact with arguments.
    pub table: bool,
    /// It has a fact such as `step(0..n)`.
    pub ranged: bool,
    /// It has a fact of any other form.
    pub listed: bool,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub context: Arc<Context>,
    pub sources: Vec<Source>,
    /// Each rule's source, and its entry there.
    pub(super) places: Vec<(u32, u32)>,
    /// In the order of the rules, so that a walk over both stays in the cache.
    pub(super) definers: IndexMap<Key, Definers, FxBuildHasher>,
    constraints: Vec<RuleId>,
    guesses: Vec<RuleId>,
    demands: OnceLock<Vec<RuleId>>,
    /// By unsigned key.
    touching: FxHashMap<Key, RuleList>,
    readers: OnceLock<FxHashMap<Key, RuleList>>,
    read: OnceLock<Filter>,
    graph: OnceLock<Graph>,
    glanced: OnceLock<Vec<AtomicBool>>,
    /// In pages, so that only those with a rule in use take memory.
    clauses: OnceLock<Vec<OnceLock<Page>>>,
}

fn note(list: &mut RuleList, rule: RuleId) {
    if list.last() != Some(&rule) {
        list.push(rule);
    }
}

impl Program {
    pub(super) fn new(context: Arc<Context>, sources: Vec<Source>) -> Self {
        let mut places = Vec::with_capacity(
            sources.iter().map(|source| source.file.outline.entries.len()).sum(),
        );
        for (index, source) in sources.iter().enumerate() {
            places.extend(
                (0..source.file.outline.entries.len() as u32).map(|entry| (index as u32, entry)),
            );
        }
        Self::of_places(context, sources, places)
    }

    pub(super) fn of_places(
        context: Arc<Context>,
        sources: Vec<Source>,
        places: Vec<(u32, u32)>,
    ) -> Self {
        let mut definers: IndexMap<Key, Definers, _> =
            IndexMap::with_capacity_and_hasher(places.len(), FxBuildHasher);
        let mut touching: FxHashMap<Key, RuleList> = FxHashMap::default();
        let (mut constraints, mut guesses) = (Vec::new(), Vec::new());
        for (rule, (source, entry)) in (0..).map(RuleId).zip(&places) {
            let outline = &sources[*source as usize].file.outline;
            let (uses, entry) = (outline.uses(*entry as usize), outline.entries[*entry as usize]);
            guesses.extend((entry.kind == Kind::Guess).then_some(rule));
            if entry.kind == Kind::Constraint {
                constraints.push(rule);
                uses.iter().for_each(|used| {
                    note(touching.entry(used.key().unsigned()).or_default(), rule)
                });
            }
            for head in uses.iter().take_while(|used| used.usage() == Usage::Head) {
                let definers = definers.entry(head.key()).or_default();
                note(&mut definers.rules, rule);
                definers.derived |= entry.kind != Kind::Fact;
                definers.table |= entry.kind == Kind::Fact && entry.tabular;
                definers.ranged |= entry.ranged;
                definers.listed |= entry.kind == Kind::Fact && !entry.ranged;
            }
        }
        let (demands, readers, read, graph, glanced, clauses) = Default::default();
        Self {
            context,
            sources,
            places,
            definers,
            constraints,
            guesses,
            demands,
            touching,
            readers,
            read,
            graph,
            glanced,
            clauses,
        }
    }

    #[track_caller]
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = RuleId> + ExactSizeIterator + use<> {
        self.require_whole();
        self.rules_at_hand()
    }

    /// Without those of dormant files.
    pub fn rules_at_hand(
        &self,
    ) -> impl DoubleEndedIterator<Item = RuleId> + ExactSizeIterator + use<> {
        (0..self.places.len() as u32).map(RuleId)
    }

    /// The rules of the source with this index.
    pub fn rules_of(&self, source: usize) -> impl Iterator<Item = RuleId> + use<> {
        let before =
            |source: usize| self.places.partition_point(|(own, _)| (*own as usize) < source) as u32;
        (before(source)..before(source + 1)).map(RuleId)
    }

    /// The same rule of the same file, which another program loads too.
    pub fn locate(&self, other: &Self, rule: RuleId) -> Option<RuleId> {
        if std::ptr::eq(self, other) {
            return Some(rule);
        }
        let source =
            self.sources.iter().position(|source| source.path == other.source(rule).path)?;
        self.rules_of(source).nth(other.index(rule))
    }

    pub fn source(&self, rule: RuleId) -> &Source {
        &self.sources[self.places[rule.index()].0 as usize]
    }

    pub fn source_index(&self, rule: RuleId) -> usize {
        self.places[rule.index()].0 as usize
    }

    fn index(&self, rule: RuleId) -> usize {
        self.places[rule.index()].1 as usize
    }

    pub fn entry(&self, rule: RuleId) -> Entry {
        self.source(rule).file.outline.entries[self.index(rule)]
    }

    pub fn kind(&self, rule: RuleId) -> Kind {
        self.entry(rule).kind
    }

    pub fn uses(&self, rule: RuleId) -> &[Use] {
        self.source(rule).file.outline.uses(self.index(rule))
    }

    pub fn heads(&self, rule: RuleId) -> impl Iterator<Item = Key> {
        self.uses(rule).iter().take_while(|used| used.usage() == Usage::Head).map(|used| used.key())
    }

    pub fn reads(&self, rule: RuleId) -> impl Iterator<Item = Key> {
        self.uses(rule).iter().filter(|used| used.usage() != Usage::Head).map(|used| used.key())
    }

    pub fn features(&self, rule: RuleId) -> &[Feature] {
        self.source(rule).file.outline.features(self.index(rule))
    }

    pub fn text(&self, rule: RuleId) -> &str {
        self.source(rule).file.slice(self.entry(rule).span)
    }

    pub fn position(&self, rule: RuleId) -> Position {
        let source = self.source(rule);
        source.position.unwrap_or_else(|| source.file.text.position(self.entry(rule).span.start))
    }

    /// `file:line`
    pub fn place(&self, rule: RuleId) -> String {
        format!("{}:{}", self.source(rule).path, self.position(rule).line)
    }

    pub fn part(&self, rule: RuleId) -> Option<&Part> {
        let source = self.source(rule);
        source.file.part_at(self.entry(rule).span.start, source.inherited.as_ref())
    }

    pub fn parameters(&self, rule: RuleId) -> &[Name] {
        self.part(rule).map_or(&[], |part| &part.parameters)
    }

    /// The rule's tree, whose spans count from the rule's start.
    pub fn tree(&self, rule: RuleId) -> ast::Rule<'_> {
        match syntax::statements(self.text(rule)).next() {
            Some(Ok(ast::Statement { kind: ast::StatementKind::Rule(tree), .. })) => tree,
            // The text was read as a rule before. If it were not again, it would be unreadable.
            _ => {
                let head = ast::Head::Theory(ast::TheoryAtom { text: self.text(rule) });
                ast::Rule { head, head_span: ast::Span::default(), body: Vec::new() }
            }
        }
    }

    pub fn lowered(&self, rule: RuleId, constants: &Constants) -> Vec<Clause> {
        let part = self.part(rule).map(|part| (part.name.as_str(), &*part.parameters));
        lower(&self.tree(rule), Scope { constants, part })
    }

    pub fn clauses(&self, rule: RuleId) -> &Arc<[Clause]> {
        self.clause_cell(rule).get_or_init(|| self.lowered(rule, &self.context.constants).into())
    }

    pub(super) fn known_clauses(&self, rule: RuleId) -> Option<&Arc<[Clause]>> {
        let at = rule.index();
        self.clauses.get()?[at / PAGE].get()?[at % PAGE].get()
    }

    pub(super) fn clause_cell(&self, rule: RuleId) -> &OnceLock<Arc<[Clause]>> {
        let pages = self
            .clauses
            .get_or_init(|| self.places.chunks(PAGE).map(|_| OnceLock::new()).collect());
        let at = rule.index();
        let page = pages[at / PAGE]
            .get_or_init(|| self.places.iter().take(PAGE).map(|_| OnceLock::new()).collect());
        &page[at % PAGE]
    }

    /// The clauses, kept only from the second time on: most rules are read once, and keeping
    /// them costs more than making them.
    pub fn glance(&self, rule: RuleId) -> Cow<'_, [Clause]> {
        let glanced = self
            .glanced
            .get_or_init(|| self.places.iter().map(|_| AtomicBool::new(false)).collect());
        if glanced[rule.index()].swap(true, Ordering::Relaxed) {
            Cow::Borrowed(self.clauses(rule))
        } else {
            Cow::Owned(self.lowered(rule, &self.context.constants))
        }
    }

    /// Every predicate that heads a rule or a fact.
    #[track_caller]
    pub fn defined(&self) -> impl Iterator<Item = Key> {
        self.require_whole();
        self.definers.keys().copied()
    }

    pub(super) fn definition(&self, key: Key) -> Option<&Definers> {
        self.require(Defines, key);
        self.definers.get(&key)
    }

    pub fn definers(&self, key: Key) -> &[RuleId] {
        self.definition(key).map_or(&[], |definers| &definers.rules)
    }

    pub fn constraints(&self) -> &[RuleId] {
        &self.constraints
    }

    /// The constraints that say which inputs are valid, and may reject the empty one.
    pub fn demands(&self) -> &[RuleId] {
        let demands = |&constraint: &RuleId| {
            let is_guarded = |used: &Use| used.usage() == Usage::Guarded;
            let is_derived =
                |used: &Use| self.definers.get(&used.key()).is_some_and(|own| own.derived);
            let uses = self.uses(constraint);
            uses.iter().any(is_guarded)
                && !uses.iter().any(is_derived)
                && uses.iter().all(|used| !self.definers(used.key()).is_empty() || is_guarded(used))
        };
        self.demands.get_or_init(|| self.constraints.iter().copied().filter(demands).collect())
    }

    /// The choices and disjunctions.
    pub fn guesses(&self) -> &[RuleId] {
        &self.guesses
    }

    /// The constraints that read the predicate, in either sign.
    pub fn constraints_on(&self, key: Key) -> &[RuleId] {
        self.require(Constrains, key);
        self.touching.get(&key.unsigned()).map_or(&[], |rules| rules)
    }

    /// The rules and constraints that read the predicate in either sign, if anything defines it.
    pub fn readers(&self, key: Key) -> &[RuleId] {
        self.require(Reads, key);
        // Many a conclusion is read by nothing, which is far cheaper to find out than the index.
        let all_reads = || {
            Filter::new(self.places.len(), self.rules_at_hand().flat_map(|rule| self.reads(rule)))
        };
        if !self.read.get_or_init(all_reads).may_hold(key) {
            return &[];
        }
        let index = self.readers.get_or_init(|| {
            let mut index: FxHashMap<Key, RuleList> =
                self.definers.keys().map(|key| (key.unsigned(), RuleList::new())).collect();
            for rule in self.rules_at_hand() {
                for key in self.reads(rule) {
                    if let Some(list) = index.get_mut(&key.unsigned()) {
                        note(list, rule);
                    }
                }
            }
            index
        });
        index.get(&key.unsigned()).map_or(&[], |rules| rules)
    }

    pub fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::new(self))
    }

    /// Whether `rule` is certainly loaded whenever `other` is.
    pub fn comes_with(&self, rule: RuleId, other: RuleId) -> bool {
        self.source(rule).comes_with(self.source(other), &self.context)
    }

    /// Whether some load certainly holds both rules.
    pub fn loaded_together(&self, one: RuleId, other: RuleId) -> bool {
        self.source(one).is_loaded_with(self.source(other), &self.context)
    }
}
