//! How a version stores its strings. clingo compares them by their bytes, and a review by their
//! characters, which differs only where UTF-8 meets Windows-1252.

use std::collections::BTreeMap;

use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::{Member, Program, Version};
use crate::syntax;
use crate::syntax::span::Span;
use crate::syntax::text::{Spellings, Text};

/// The strings that are not ASCII, each once per file and spelling.
#[derive(Default)]
pub(super) struct Strings<'a>(BTreeMap<&'a str, Vec<Stored<'a>>>);

struct Stored<'a> {
    member: &'a Member,
    span: Span,
    bytes: &'a [u8],
}

fn foreign(text: &str) -> impl Iterator<Item = Span> {
    syntax::strings(text).filter(|span| !span.of(text).is_ascii())
}

impl Stored<'_> {
    fn is_in(&self, program: &Program) -> bool {
        program.sources.iter().any(|source| source.path == self.member.path)
    }

    fn encoding(&self) -> &'static str {
        if str::from_utf8(self.bytes).is_ok() { "UTF-8" } else { "Windows-1252" }
    }
}

impl<'a> Strings<'a> {
    pub fn of(version: &'a Version) -> Self {
        let mut strings = Self::default();
        if !version.members.iter().any(|member| member.file.text.has_legacy_bytes()) {
            return strings;
        }
        for member in &version.members {
            let text: &Text = &member.file.text;
            if !text.encoding().extends_ascii() {
                continue;
            }
            let spans: Vec<Span> = foreign(text.as_str()).collect();
            for (&span, bytes) in spans.iter().zip(text.stored(&spans)) {
                let known = strings.0.entry(span.of(text.as_str())).or_default();
                let mut own =
                    known.iter().rev().take_while(|other| other.member.path == member.path);
                if !own.any(|other| other.bytes == bytes) {
                    known.push(Stored { member, span, bytes });
                }
            }
        }
        strings
    }

    /// For the strings that `replacement` has, and the `rule` that it replaces has not.
    pub fn brought(&self, program: &Program, rule: &str, replacement: &str) -> Spellings {
        if self.0.is_empty() {
            return Spellings::default();
        }
        let new = foreign(replacement).map(|span| span.of(replacement));
        let spelling = |string: &str| {
            let places = self.0.get(string)?;
            let original = places.iter().find(|place| place.is_in(program)).or(places.first())?;
            Some((string.to_owned(), original.bytes.to_vec()))
        };
        new.filter(|string| !rule.contains(string)).filter_map(spelling).collect()
    }

    /// A warning for each string that the program has in two spellings.
    pub fn clashes(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().filter_map(|(string, places)| {
            let mut loaded = places.iter().filter(|place| place.is_in(program));
            let first = loaded.next()?;
            let other = loaded.find(|other| other.bytes != first.bytes)?;
            let line = first.member.file.text.position(first.span.start).line;
            let message = format!(
                "{string} is saved as {} here, and as {} at {}:{line}. For clingo those are two \
                 strings, while this report takes them for one; save all files as UTF-8",
                other.encoding(),
                first.encoding(),
                first.member.path
            );
            let position = other.member.file.text.position(other.span.start);
            Some(Diagnostic::at(Level::Warning, &other.member.path, position, message))
        })
    }
}
