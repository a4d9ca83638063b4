//! Names that a change replaces throughout, one to one and by names that were unused.
//!
//! The old version is renamed too before anything is compared, so no later step sees the renaming.

mod matching;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::config::{Config, Declarations, Located, Signature};
use crate::program::logic::Name;
use crate::program::{File, Grouping, Member, RelPath, Version, programs};
use crate::syntax::text::Text;
use crate::syntax::{self, span::Span};

/// A predicate in either sign, or a function such as the fluent in `holds(on(X,Y),T)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Symbol {
    name: Name,
    arity: usize,
    is_atom: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Renaming {
    names: FxHashMap<Symbol, Name>,
    /// The old version's members that the change edits. Other programs may keep the old names.
    members: Vec<usize>,
}

/// In order. A constant is none: with another value in its place, a rule is about something else.
fn mentions(text: &str) -> Vec<(Span, Symbol)> {
    let symbol =
        |span: Span, arity, is_atom| (span, Symbol { name: span.of(text).into(), arity, is_atom });
    let atoms = syntax::occurrences(text).into_iter();
    let atoms = atoms.filter_map(|atom| Some(symbol(atom.span, *atom.arities.first()?, true)));
    let terms = syntax::applications(text).into_iter().filter(|term| term.arity > 0);
    let mut all: Vec<_> =
        atoms.chain(terms.map(|term| symbol(term.name, term.arity, false))).collect();
    all.sort_by_key(|(span, _)| *span);
    all.dedup_by_key(|(span, _)| *span);
    all
}

fn symbols(text: &str) -> impl Iterator<Item = Symbol> {
    mentions(text).into_iter().map(|(_, symbol)| symbol)
}

fn rewrite<'n>(text: &str, rename: impl Fn(&Symbol) -> Option<&'n str>) -> String {
    let (mut written, mut from) = (String::with_capacity(text.len()), 0);
    for (span, symbol) in mentions(text) {
        if let Some(name) = rename(&symbol) {
            written.extend([&text[from..span.start as usize], name]);
            from = span.end as usize;
        }
    }
    written + &text[from..]
}

impl Renaming {
    pub fn between(old: &Version, new: &Version, grouping: Grouping) -> Self {
        let versions = [old, new];
        let edited = edited_members(versions);
        let rules = differing_rules([0, 1].map(|side| {
            let files = edited[side].iter().map(move |&index| &*versions[side].members[index].file);
            files.flat_map(File::rule_texts)
        }));
        if rules.iter().any(Vec::is_empty) {
            return Self::default();
        }
        let used: [FxHashSet<Symbol>; 2] =
            rules.each_ref().map(|rules| rules.iter().flat_map(|rule| symbols(rule)).collect());
        let mut own = [&used[0] - &used[1], &used[1] - &used[0]];
        for side in [0, 1] {
            if own.iter().all(|symbols| !symbols.is_empty()) {
                let other = &versions[1 - side].members;
                drop_used(&mut own[side], edited[1 - side].iter().map(|&index| &other[index]));
            }
        }
        if own.iter().any(FxHashSet::is_empty) {
            return Self::default();
        }
        let neighbours = unedited_neighbours(new, &edited[1], grouping);
        own.iter_mut().for_each(|symbols| drop_used(symbols, neighbours.iter().copied()));
        if own.iter().all(|symbols| !symbols.is_empty()) {
            neighbours.iter().for_each(|member| member.file.require());
        }
        let [members, _] = edited;
        Self { names: matching::pair_up(&rules, &own), members }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The text with the new names.
    pub fn text(&self, text: &str) -> String {
        rewrite(text, |symbol| self.names.get(symbol).map(Name::as_str))
    }

    /// The renaming that gives a text its old names back.
    pub fn inverse(&self) -> Self {
        let turned = |(old, new): (&Symbol, &Name)| {
            (Symbol { name: new.clone(), ..old.clone() }, old.name.clone())
        };
        Self { names: self.names.iter().map(turned).collect(), members: Vec::new() }
    }

    /// The old version with the new names. Each statement stays on its lines.
    pub fn apply(&self, old: &Version, new: &Version) -> Version {
        let mut renamed = old.clone();
        for (index, Member { file, .. }) in renamed.members.iter_mut().enumerate() {
            let text = match self.members.binary_search(&index) {
                Ok(_) => self.expectations(&self.text(file.text.as_str())),
                Err(_) if file.text.as_str().contains("expect") => {
                    self.expectations(file.text.as_str())
                }
                Err(_) => continue,
            };
            if text != file.text.as_str() {
                *file = Arc::new(File::parse(Text::decode(text.into_bytes())));
            }
        }
        self.configure(Arc::make_mut(&mut renamed.config), &new.config);
        renamed
    }

    /// An `expect` comment names atoms too. One that the change has overlooked then fails anew.
    fn expectations(&self, text: &str) -> String {
        let (mut written, mut from) = (String::new(), 0);
        for comment in syntax::comments(text) {
            if let Some((mark, atom)) = comment.of(text).split_once("expect")
                && mark.trim_end().ends_with("rulewarden:")
            {
                written += &text[from..comment.end as usize - atom.len()];
                written += &self.text(atom);
                from = comment.end as usize;
            }
        }
        written + &text[from..]
    }

    /// An entry that the change leaves as it was stays so: it is stale, and no edit.
    fn configure(&self, old: &mut Config, new: &Config) {
        let kept: Vec<&Declarations> = new
            .programs
            .iter()
            .map(|table| &table.declarations)
            .chain([&new.declarations])
            .collect();
        let is_kept = |entry: &Located<Signature>| {
            let mut entries = kept.iter().flat_map(|kept| kept.inputs.iter().chain(&kept.closed));
            entries.any(|kept| kept.value == entry.value)
        };
        let tables = old.programs.iter_mut().map(|table| &mut table.declarations);
        for table in tables.chain([&mut old.declarations]) {
            for entry in table.inputs.iter_mut().chain(&mut table.closed) {
                let Signature { name, arity, .. } = &entry.value;
                let symbol = Symbol { name: name.into(), arity: *arity as usize, is_atom: true };
                if let Some(name) = self.names.get(&symbol).filter(|_| !is_kept(entry)) {
                    entry.value.name = name.to_string();
                }
            }
            for line in &mut table.assume {
                if !kept.iter().flat_map(|kept| &kept.assume).any(|kept| kept.value == line.value) {
                    line.value = self.text(&line.value);
                }
            }
        }
    }
}

/// The members whose content the other version has neither at their path nor, moved, at another.
fn edited_members(versions: [&Version; 2]) -> [Vec<usize>; 2] {
    let content = |side: usize, index: usize| Arc::as_ptr(&versions[side].members[index].file);
    let differing = [0, 1].map(|side| {
        let differs = |&index: &usize| {
            let other = versions[1 - side].index_of(&versions[side].members[index].path);
            other.is_none_or(|other| content(1 - side, other) != content(side, index))
        };
        (0..versions[side].members.len()).filter(differs).collect::<Vec<_>>()
    });
    [0, 1].map(|side| {
        let mut moved: FxHashMap<_, usize> = FxHashMap::default();
        for &index in &differing[1 - side] {
            *moved.entry(content(1 - side, index)).or_default() += 1;
        }
        let is_edited = |index: &usize| {
            let copies = moved.entry(content(side, *index)).or_default();
            std::mem::replace(copies, copies.saturating_sub(1)) == 0
        };
        differing[side].iter().copied().filter(is_edited).collect()
    })
}

/// Without those that both lists start or end with, which spares a small edit a large file.
fn differing_rules<'t>(rules: [impl Iterator<Item = &'t str>; 2]) -> [Vec<&'t str>; 2] {
    let [old, new] = rules.map(Vec::from_iter);
    let start = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let ends = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = ends.take_while(|(old, new)| old == new).count();
    [old, new].map(|rules| rules[start..rules.len() - end].to_vec())
}

/// The members that may be loaded with an edited one, and are not edited themselves.
fn unedited_neighbours<'v>(
    version: &'v Version,
    edited: &[usize],
    grouping: Grouping,
) -> Vec<&'v Member> {
    let edited: FxHashSet<&RelPath> = edited.iter().map(|&at| &version.members[at].path).collect();
    let programs = programs(version, grouping);
    let mut is_near: FxHashMap<&RelPath, bool> = FxHashMap::default();
    for program in &programs {
        let data = program.context.runs.declared().iter().flat_map(|instance| &instance.sources);
        let paths = program.sources.iter().chain(data).map(|source| &source.path);
        let is_edited = paths.clone().any(|path| edited.contains(path));
        paths.for_each(|path| *is_near.entry(path).or_default() |= is_edited);
    }
    let is_neighbour = |member: &&Member| {
        !edited.contains(&member.path) && is_near.get(&member.path).is_none_or(|&near| near)
    };
    version.members.iter().filter(is_neighbour).collect()
}

/// Takes out the symbols that a rule or a declaration of these members has.
fn drop_used<'v>(candidates: &mut FxHashSet<Symbol>, members: impl Iterator<Item = &'v Member>) {
    let names = candidates.iter().map(|symbol| symbol.name.as_str());
    let Ok(names) = aho_corasick::AhoCorasick::new(names) else { return candidates.clear() };
    for file in members.map(|member| &member.file) {
        if !names.is_match(file.text.as_str()) {
            continue;
        }
        let spans = file.outline.entries.iter().map(|rule| rule.span);
        let rules = spans.chain(file.directives.iter().copied()).map(|span| file.slice(span));
        for rule in rules.filter(|rule| names.is_match(rule)) {
            symbols(rule).for_each(|symbol| _ = candidates.remove(&symbol));
            if candidates.is_empty() {
                return;
            }
        }
    }
}
