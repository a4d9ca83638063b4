//! Body atoms that nothing derives or gives, and that are a slip away from one that something does.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::config::Signature;
use super::digest::Part;
use super::limits::{MANY_NAMES, USUAL_ARITY};
use super::logic::Key;
use super::slip::Spelt;
use super::{Kind, Program, RuleId, Usage, threads};
use crate::syntax;
use crate::syntax::ast::{self, BodyLiteral, Head, LiteralKind, Span, StatementKind};

/// One occurrence of such an atom.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NearMiss {
    pub rule: RuleId,
    /// Its name, counted from the rule's start.
    pub name: Span,
    pub written: Signature,
    pub meant: Signature,
}

impl NearMiss {
    /// That of the predicate as it is written.
    pub fn key(&self) -> Key {
        Key::new(self.written.sign, &self.written.name, self.written.arity as usize)
    }
}

impl Program {
    /// Whether nothing derives, gives or declares the predicate, in either sign.
    pub fn is_undefined(&self, key: Key) -> bool {
        let is_absent = |key: &Key| {
            !self.definers.contains_key(key)
                && !self.context.declared.contains(key)
                && !self.context.given.contains(key)
        };
        let is_dormant = || self.dormant().any(|own| own.digest.plays(Part::Defines, key));
        key.both_signs().iter().all(is_absent) && !(self.is_beyond_horizon(key) && is_dormant())
    }

    /// The near misses in these rules, in order.
    pub fn near_misses(&self, rules: impl IntoIterator<Item = RuleId>) -> Vec<NearMiss> {
        let rules: Vec<RuleId> = rules.into_iter().filter(|_| !self.context.incomplete).collect();
        let (reads, mut seen) =
            (|&rule| self.reads(rule).map(move |key| (key, rule)), FxHashSet::default());
        let firsts: Vec<(Key, RuleId)> =
            rules.iter().flat_map(reads).filter(|(key, _)| seen.insert(*key)).collect();
        let undefined = threads::map(&firsts, MANY_NAMES, |&(key, rule)| {
            let name = self.is_undefined(key).then(|| name_in(self.text(rule), key))??;
            Some((key, rule, Spelt::new(name)))
        });
        let undefined: Vec<_> = undefined.into_iter().flatten().collect();
        if undefined.is_empty() {
            return Vec::new();
        }
        let names = self.defined_names(&undefined.iter().map(|own| own.2.numbering).collect());
        let twins = threads::map(&undefined, MANY_NAMES, |&(key, rule, written)| {
            let alike =
                names.get(&written.numbering)?.iter().filter(|own| written.may_mean(own.spelt));
            let alike = Some(alike.collect::<Vec<_>>()).filter(|all| !all.is_empty())?;
            Some((key, self.twin(key, &signature_in(self.text(rule), key)?.1, &alike)?))
        });
        let twins: FxHashMap<Key, Signature> = twins.into_iter().flatten().collect();
        let misses = |&rule: &RuleId| self.reads(rule).any(|key| twins.contains_key(&key));
        let mut found = Vec::new();
        for rule in rules.into_iter().filter(|rule| !twins.is_empty() && misses(rule)) {
            for atom in atoms(&self.tree(rule)) {
                let start = atom.name.as_ptr().addr() - self.text(rule).as_ptr().addr();
                let name = Span::new(start, start + atom.name.len());
                found.extend(signatures(atom).filter_map(|(key, written)| {
                    Some(NearMiss { rule, name, written, meant: twins.get(&key)?.clone() })
                }));
            }
        }
        found
    }

    /// The predicates that the program or an instance defines, by the `wanted` numberings.
    fn defined_names(&self, wanted: &FxHashSet<u64>) -> FxHashMap<u64, SmallVec<[Defined<'_>; 1]>> {
        let definers =
            self.definers.iter().filter_map(|(&key, own)| Some((key, *own.rules.first()?)));
        let own = threads::map(&Vec::from_iter(definers), MANY_NAMES, |&(key, rule)| {
            Defined::of(key, self.kind(rule), self.text(rule))
        });
        let (mut given, mut seen) = (Vec::new(), FxHashSet::default());
        let instances = self.context.runs.declared().iter();
        for file in instances.flat_map(|instance| &instance.sources).map(|source| &source.file) {
            for ((kind, uses), text) in file.outline.rules().zip(file.rule_texts()) {
                let heads = uses.iter().filter(|used| used.usage() == Usage::Head);
                let keys = heads.map(|used| used.key()).filter(|key| seen.insert(*key));
                given.extend(keys.filter_map(|key| Defined::of(key, kind, text)));
            }
        }
        let dormant = self.dormant().flat_map(|own| own.digest.defined_names());
        let dormant = dormant.map(|name| Defined { spelt: Spelt::new(name), source: None });
        let all = own.into_iter().flatten().chain(given).chain(dormant);
        let mut names: FxHashMap<u64, SmallVec<_>> = FxHashMap::default();
        for own in all.filter(|own| wanted.contains(&own.spelt.numbering)) {
            names.entry(own.spelt.numbering).or_default().push(own);
        }
        names
    }

    /// The defined predicate that was most likely meant.
    fn twin(&self, key: Key, written: &Signature, alike: &[&Defined<'_>]) -> Option<Signature> {
        if self.context.unreadable.contains(written.name.as_str()) {
            return None;
        }
        // In `edge(X,Y) :- edge(X,Y,_).` the input is what the other is made of.
        let is_made_of_it = |twin: Key| {
            !self.context.given.contains(&twin)
                && self.definers(twin).iter().all(|&rule| self.reads(rule).any(|read| read == key))
        };
        let signature = |twin: &&Defined<'_>| {
            let Some((key, statement)) = twin.source else {
                self.require_whole();
                return None;
            };
            Some(signature_in(statement, key).filter(|_| !is_made_of_it(key))?.1)
        };
        alike
            .iter()
            .filter_map(signature)
            .filter(|twin| twin.name == written.name || twin.arity == written.arity)
            .min_by_key(|twin| {
                let letters = strsim::osa_distance(&twin.name, &written.name);
                (letters + twin.arity.abs_diff(written.arity) as usize, twin.sign != written.sign)
            })
            .map(|twin| Signature { sign: written.sign, ..twin })
    }
}

struct Defined<'a> {
    spelt: Spelt<'a>,
    /// The predicate and a statement that derives it, unless that is dormant.
    source: Option<(Key, &'a str)>,
}

impl<'a> Defined<'a> {
    fn of(key: Key, kind: Kind, statement: &'a str) -> Option<Self> {
        let name = defined_name(key, kind, statement)?;
        Some(Self { spelt: Spelt::new(name), source: Some((key, statement)) })
    }
}

/// The name of a predicate that the statement derives.
pub(super) fn defined_name(key: Key, kind: Kind, statement: &str) -> Option<&str> {
    // Parsing a rule for each predicate would cost as much as reading the files did.
    if kind == Kind::Guess { name_in(statement, key) } else { words(statement).next() }
}

fn words(statement: &str) -> impl Iterator<Item = &str> {
    let is_apart = |letter: char| !letter.is_ascii_alphanumeric() && !matches!(letter, '_' | '\'');
    statement.split(is_apart).filter(|word| !word.is_empty())
}

/// The name of a predicate that the statement has. Its key tells it among the words.
fn name_in(statement: &str, key: Key) -> Option<&str> {
    let mut names = words(statement).filter(|word| !word.starts_with(char::is_uppercase));
    let is_it =
        |name: &&str| (0..=USUAL_ARITY).any(|arity| Key::new(key.sign(), name, arity) == key);
    names.find(is_it).or_else(|| Some(signature_in(statement, key)?.0))
}

fn signature_in(statement: &str, key: Key) -> Option<(&str, Signature)> {
    let StatementKind::Rule(rule) = syntax::statements(statement).next()?.ok()?.kind else {
        return None;
    };
    atoms(&rule).into_iter().find_map(|atom| {
        signatures(atom).find(|(own, _)| *own == key).map(|(_, found)| (atom.name, found))
    })
}

fn signatures<'a>(atom: &'a ast::Atom<'_>) -> impl Iterator<Item = (Key, Signature)> + 'a {
    let mut seen = FxHashSet::default();
    let arities = atom.arguments.alternatives().iter().map(Vec::len);
    arities.filter(move |arity| seen.insert(*arity)).map(|arity| {
        let signature = Signature { sign: atom.sign, name: atom.name.into(), arity: arity as u32 };
        (Key::new(atom.sign, atom.name, arity), signature)
    })
}

/// In the order of the text.
fn atoms<'r, 'a>(rule: &'r ast::Rule<'a>) -> Vec<&'r ast::Atom<'a>> {
    let conditional =
        |own: &'r ast::Conditional<'a>| [&own.literal].into_iter().chain(&own.condition);
    let elements = |own: &'r ast::Aggregate<'a>| {
        own.elements.iter().flat_map(|element| element.literal.iter().chain(&element.condition))
    };
    let mut literals: Vec<&ast::Literal<'a>> = match &rule.head {
        Head::Literal(literal) => vec![literal],
        Head::Disjunction(parts) => parts.iter().flat_map(conditional).collect(),
        Head::Aggregate(aggregate) => elements(aggregate).collect(),
        Head::Empty | Head::Theory(_) => Vec::new(),
    };
    for (literal, _) in &rule.body {
        match literal {
            BodyLiteral::Literal(literal) => literals.push(literal),
            BodyLiteral::Conditional(own) => literals.extend(conditional(own)),
            BodyLiteral::Aggregate(_, aggregate) => literals.extend(elements(aggregate)),
            BodyLiteral::Theory(..) => {}
        }
    }
    let atom = |literal: &'r ast::Literal<'a>| match &literal.kind {
        LiteralKind::Atom(atom) => Some(atom),
        _ => None,
    };
    literals.into_iter().filter_map(atom).collect()
}
