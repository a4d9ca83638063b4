//! Body atoms that nothing derives or gives, and that are a slip away from one that something does.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::config::Signature;
use super::digest::Part;
use super::logic::Key;
use super::{Kind, Program, RuleId, Usage};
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
        let mut names = None;
        let mut twins: FxHashMap<Key, Option<Signature>> = FxHashMap::default();
        let mut misses = Vec::new();
        for rule in rules.into_iter().filter(|_| !self.context.incomplete) {
            let may_miss = |key: Key| match twins.get(&key) {
                Some(twin) => twin.is_some(),
                None => self.is_undefined(key),
            };
            if !self.reads(rule).any(may_miss) {
                continue;
            }
            let tree = self.tree(rule);
            for atom in atoms(&tree) {
                for (key, written) in signatures(atom).filter(|(key, _)| self.is_undefined(*key)) {
                    let twin = twins.entry(key).or_insert_with(|| {
                        self.twin(key, &written, names.get_or_insert_with(|| self.defined_names()))
                    });
                    let start = atom.name.as_ptr().addr() - self.text(rule).as_ptr().addr();
                    let name = Span::new(start, start + atom.name.len());
                    misses.extend(twin.clone().map(|meant| NearMiss {
                        rule,
                        name,
                        written,
                        meant,
                    }));
                }
            }
        }
        misses
    }

    /// Each predicate that the program or an instance defines, by the [`numbering`] of its name.
    fn defined_names(&self) -> Vec<Defined<'_>> {
        let own = self.definers.iter().filter_map(|(&key, definers)| {
            let rule = *definers.rules.first()?;
            Defined::of(key, self.kind(rule), self.text(rule))
        });
        let (mut all, mut seen): (Vec<_>, _) = (own.collect(), FxHashSet::default());
        let instances = self.context.runs.declared().iter();
        for file in instances.flat_map(|instance| &instance.sources).map(|source| &source.file) {
            for ((kind, uses), text) in file.outline.rules().zip(file.rule_texts()) {
                let heads = uses.iter().filter(|used| used.usage() == Usage::Head);
                let keys = heads.map(|used| used.key()).filter(|key| seen.insert(*key));
                all.extend(keys.filter_map(|key| Defined::of(key, kind, text)));
            }
        }
        let dormant = self.dormant().flat_map(|own| own.digest.defined_names());
        all.extend(dormant.map(|name| Defined { numbering: numbering(name), name, source: None }));
        all.sort_by_key(|own| own.numbering);
        all
    }

    /// The defined predicate that was most likely meant.
    fn twin(&self, key: Key, written: &Signature, names: &[Defined<'_>]) -> Option<Signature> {
        if self.context.unreadable.contains(written.name.as_str()) {
            return None;
        }
        // In `edge(X,Y) :- edge(X,Y,_).` the input is what the other is made of.
        let is_made_of_it = |twin: Key| {
            !self.context.given.contains(&twin)
                && self.definers(twin).iter().all(|&rule| self.reads(rule).any(|read| read == key))
        };
        let own = numbering(&written.name);
        let alike = names[names.partition_point(|twin| twin.numbering < own)..].iter();
        let alike = alike.take_while(|twin| twin.numbering == own);
        let signature = |twin: &Defined<'_>| {
            let Some((key, statement)) = twin.source else {
                self.require_whole();
                return None;
            };
            Some(signature_in(statement, key).filter(|_| !is_made_of_it(key))?.1)
        };
        alike
            .filter(|twin| twin.name == written.name || is_slip(&written.name, twin.name))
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
    numbering: u64,
    name: &'a str,
    /// The predicate and a statement that derives it, unless that is dormant.
    source: Option<(Key, &'a str)>,
}

impl<'a> Defined<'a> {
    fn of(key: Key, kind: Kind, statement: &'a str) -> Option<Self> {
        let name = defined_name(key, kind, statement)?;
        Some(Self { numbering: numbering(name), name, source: Some((key, statement)) })
    }
}

/// The name of a predicate that the statement derives.
pub(super) fn defined_name(key: Key, kind: Kind, statement: &str) -> Option<&str> {
    // Parsing a rule for each predicate would cost as much as reading the files did.
    let is_part = |letter: char| letter.is_ascii_alphanumeric() || "_'".contains(letter);
    match kind {
        Kind::Guess => Some(signature_in(statement, key)?.0),
        _ => statement.split(|letter| !is_part(letter)).find(|word| !word.is_empty()),
    }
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

/// A hash of what sets `step1`, `step2`, `step'`, `_step` and `step_` apart on purpose.
fn numbering(name: &str) -> u64 {
    let inner = name.len() - name.trim_start_matches('_').len()..name.trim_end_matches('_').len();
    let is_mark = |(at, letter): &(usize, u8)| {
        letter.is_ascii_digit() || *letter == b'\'' || !inner.contains(at)
    };
    let marks = name.bytes().enumerate().filter(is_mark);
    marks.fold(0, |hash, (_, letter)| FxBuildHasher.hash_one((hash, letter)))
}

/// The words of `has_car` and of `hasCar`.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for letter in name.chars() {
        if letter == '_' || letter.is_ascii_uppercase() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter != '_') {
            word.push(letter.to_ascii_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether one name looks like a slip of the hand for the other, and not like another word.
fn is_slip(written: &str, meant: &str) -> bool {
    if written.len().abs_diff(meant.len()) > 2 {
        return false;
    }
    let (written, meant) = (words(written), words(meant));
    let mut differing = written.iter().zip(&meant).filter(|(one, other)| one != other);
    written.concat() == meant.concat()
        || written.len() == meant.len()
            && differing.next().is_some_and(|(written, meant)| is_misspelt(written, meant))
            && differing.next().is_none()
}

/// The shorter two words are, and the nearer an end they differ, the likelier both are real:
/// `cold` and `hold`, `male` and `female`, `employer` and `employee`.
fn is_misspelt(written: &str, meant: &str) -> bool {
    let common = |one: &mut dyn Iterator<Item = (u8, u8)>| one.take_while(|(a, b)| a == b).count();
    let start = common(&mut written.bytes().zip(meant.bytes()));
    let (one, other) = (&written[start..], &meant[start..]);
    let end = common(&mut one.bytes().rev().zip(other.bytes().rev()));
    let (one, other) = (&one[..one.len() - end], &other[..other.len() - end]);
    let both_among = |letters: &str| letters.contains(one) && letters.contains(other);
    let shortest = match (one.len(), other.len()) {
        (2, 2) if one.bytes().rev().eq(other.bytes()) => 3,
        // `nholds` and `atypical` are negations.
        (0, 1) | (1, 0) if start == 0 && both_among("an") => return false,
        (0, 1) | (1, 0) if start == 0 => 6,
        (0, 1) | (1, 0) if end > 0 || both_among("s") => 4,
        (0, 1) => 5,
        (1, 0) => 7,
        (1, 1) if end == 0 && ["dersn", "abc", "xyz"].into_iter().any(both_among) => return false,
        (1, 1) if start == 0 => 8,
        (1, 1) => 5,
        _ if start > 0 && end > 0 && strsim::osa_distance(one, other) == 2 => 8,
        _ => return false,
    };
    written.len().max(meant.len()) >= shortest
}

#[cfg(test)]
mod tests {
    use super::is_slip;

    fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
        text.split_whitespace().filter_map(|pair| pair.split_once('/'))
    }

    #[test]
    fn slips_of_the_hand_are_near_misses() {
        let slips = "supsended/suspended chr/char hols/holds aeg/age eligable/eligible edges/edge
            elegable/eligible hasCar/has_car lowincome/low_income is_residnet/is_resident
            uspended/suspended membe/member occurrs/occurs";
        pairs(slips).for_each(|(one, other)| assert!(is_slip(one, other), "{one}"));
    }

    #[test]
    fn other_words_are_not() {
        let words = "p/q male/female cold/hold east/west north/south left/lift age/wage card/car
            employer/employee legal/illegal married/unmarried increase/decrease min_x/max_x
            pos_x/pos_y condA/condB nholds/holds block/blocked import/export moves/moved";
        pairs(words).for_each(|(one, other)| assert!(!is_slip(one, other), "{one}"));
    }
}
