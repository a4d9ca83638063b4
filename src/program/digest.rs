//! What a file has to do with each predicate. That tells whether a change can reach the file, which
//! is otherwise neither read nor parsed.

use std::collections::BTreeMap;

use super::logic::Key;
use super::near_miss::defined_name;
use super::{File, Kind, Usage, Use, helper_names};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Digest {
    /// The size of the file.
    pub bytes: u64,
    pub rules: usize,
    pub has_facts: bool,
    /// Unsigned keys in order, whose lowest bits say which [`Part`]s the file plays.
    predicates: Vec<u64>,
    /// The names that it defines, then a line end, and then those that look like a helper's.
    names: String,
}

/// What a file does with a predicate, in either sign.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Defines = 1,
    Reads = 2,
    Constrains = 4,
}

const PARTS: u64 = 7;

impl Digest {
    /// `None` for a file that bears on more than the predicates that it names, and for data, which
    /// is run as a whole.
    pub fn of(file: &File) -> Option<Self> {
        let (outline, marks) = (&file.outline, &file.marks);
        let is_plain = file.text.is_plain()
            && !file.is_sample()
            && file.directives.is_empty()
            && file.errors.is_empty()
            && file.doubtful.is_empty()
            && file.conditional.entries.is_empty()
            && file.scripts.is_empty()
            && outline.bounds.is_empty()
            && marks.allowed.is_empty()
            && marks.expected.is_empty();
        (is_plain && file.ever_present().next().is_none()).then_some(())?;
        let (mut predicates, mut names) = (BTreeMap::<Key, u64>::new(), Vec::new());
        for (at, entry) in outline.entries.iter().enumerate() {
            for used in outline.uses(at) {
                let parts = predicates.entry(used.key().unsigned()).or_default();
                if used.usage() == Usage::Head && *parts & Part::Defines as u64 == 0 {
                    names.extend(defined_name(used.key(), entry.kind, file.slice(entry.span)));
                }
                *parts |= match (used.usage(), entry.kind) {
                    (Usage::Head, _) => Part::Defines as u64,
                    (_, Kind::Constraint) => Part::Reads as u64 | Part::Constrains as u64,
                    _ => Part::Reads as u64,
                };
            }
        }
        let helpers: Vec<&str> = helper_names(file.text.as_str()).collect();
        Some(Self {
            bytes: file.text.bytes().len() as u64,
            rules: outline.entries.len(),
            has_facts: file.has_facts(),
            predicates: predicates.into_iter().map(|(key, parts)| key.bits() | parts).collect(),
            names: format!("{}\n{}", names.join(" "), helpers.join(" ")),
        })
    }

    /// Unsigned.
    pub fn predicates(&self, part: Part) -> impl Iterator<Item = Key> {
        let playing = self.predicates.iter().filter(move |bits| *bits & part as u64 != 0);
        playing.map(|bits| Key::from_bits(bits & !PARTS))
    }

    pub fn plays(&self, part: Part, key: Key) -> bool {
        let found =
            self.predicates.binary_search_by_key(&key.unsigned().bits(), |bits| bits & !PARTS);
        found.is_ok_and(|at| self.predicates[at] & part as u64 != 0)
    }

    fn line(&self, number: usize) -> impl Iterator<Item = &str> {
        self.names.split('\n').nth(number).unwrap_or_default().split_ascii_whitespace()
    }

    pub fn defined_names(&self) -> impl Iterator<Item = &str> {
        self.line(0)
    }

    pub fn helper_names(&self) -> impl Iterator<Item = &str> {
        self.line(1)
    }

    /// Plain words, since a review of a large rule base reads megabytes of these.
    pub fn to_bytes(&self) -> Vec<u8> {
        let head =
            [self.bytes, self.rules as u64, self.has_facts.into(), self.predicates.len() as u64];
        let words = head.iter().chain(&self.predicates).flat_map(|word| word.to_le_bytes());
        words.chain(self.names.bytes()).collect()
    }

    pub fn from_bytes(stored: &[u8]) -> Option<Self> {
        let (head, words) = stored.as_chunks().0.split_first_chunk()?;
        let [bytes, rules, has_facts, count] = head.map(u64::from_le_bytes);
        let words = words.get(..usize::try_from(count).ok()?)?;
        Some(Self {
            bytes,
            rules: usize::try_from(rules).ok()?,
            has_facts: has_facts != 0,
            predicates: words.iter().copied().map(u64::from_le_bytes).collect(),
            names: str::from_utf8(&stored[size_of_val(head) + size_of_val(words)..]).ok()?.into(),
        })
    }
}

impl File {
    /// The uses of the rules that any question may turn on, whatever it is about: those with a
    /// theory atom for a head, and the constraints that may reject the empty input.
    pub(super) fn ever_present(&self) -> impl Iterator<Item = &[Use]> {
        let rules = || self.outline.rules();
        let derived = std::cell::LazyCell::new(move || {
            let uses = rules().filter(|(kind, _)| *kind != Kind::Fact).flat_map(|(_, uses)| uses);
            let heads = uses.filter(|used| used.usage() == Usage::Head).map(|used| used.key());
            heads.collect::<rustc_hash::FxHashSet<Key>>()
        });
        let is_present = move |(kind, uses): &(Kind, &[Use])| match kind {
            Kind::Theory => true,
            Kind::Constraint => {
                (uses.is_empty() || uses.iter().any(|used| used.usage() == Usage::Guarded))
                    && !uses.iter().any(|used| derived.contains(&used.key()))
            }
            Kind::Fact | Kind::Normal | Kind::Guess => false,
        };
        rules().filter(is_present).map(|(_, uses)| uses)
    }
}
