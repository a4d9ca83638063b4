//! Typed access to TOML values. It collects every fault, with its place.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Located;
use crate::program::RelPath;
use crate::program::diagnostic::{Diagnostic, Level};
use crate::syntax::text::{Position, Text};

pub(super) struct Reader<'a> {
    pub path: &'a RelPath,
    pub text: &'a Text,
    pub errors: Vec<Diagnostic>,
}

/// A key's value.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub key: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
}

/// A kind of table, and the keys that it takes.
pub(super) struct Section {
    /// As in "it belongs ...".
    pub place: &'static str,
    pub keys: &'static [&'static str],
}

pub(super) fn field<'a>(table: &'a DeTable<'a>, key: &'a str) -> Option<Field<'a>> {
    table.get(key).map(|value| Field { key, value })
}

fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> &'a str {
    let word = word.to_lowercase();
    let likeness = |known: &str| strsim::jaro_winkler(&word, known);
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

impl Reader<'_> {
    pub fn position(&self, offset: usize) -> Position {
        self.text.position(offset as u32)
    }

    pub fn fail_at(&mut self, position: Position, message: impl Into<String>) {
        self.errors
            .push(Diagnostic::at(Level::Error, self.path, position, message).quoting(self.text));
    }

    pub fn fail(&mut self, field: Field<'_>, message: impl Into<String>) {
        self.fail_at(self.position(field.value.span().start), message);
    }

    pub fn expect<T>(&mut self, field: Field<'_>, found: Option<T>, wanted: &str) -> Option<T> {
        if found.is_none() {
            self.fail(field, format!("`{}` takes {wanted}", field.key));
        }
        found
    }

    pub fn check_keys(&mut self, table: &DeTable<'_>, section: &Section, all: &[&Section]) {
        for key in table.keys().filter(|key| !section.keys.contains(&key.get_ref().as_ref())) {
            let name: &str = key.get_ref();
            let everywhere = all.iter().flat_map(|section| section.keys);
            let meant = nearest(name, everywhere.chain(section.keys).copied());
            let home = all.iter().find(|other| other.keys.contains(&meant));
            let advice = match home.filter(|_| !section.keys.contains(&meant)) {
                Some(home) if meant == name => format!("it belongs {}", home.place),
                Some(home) => format!("did you mean `{meant}`, which belongs {}?", home.place),
                None => format!("did you mean `{meant}`?"),
            };
            self.fail_at(
                self.position(key.span().start),
                format!("unknown key `{name}`; {advice}"),
            );
        }
    }

    pub fn table<'a>(&mut self, field: Field<'a>) -> Option<&'a DeTable<'a>> {
        let wanted = format!("a table, which starts with `[{}]`", field.key);
        self.expect(field, field.value.get_ref().as_table(), &wanted)
    }

    pub fn list<'a>(&mut self, field: Field<'a>, wanted: &str) -> Vec<Field<'a>> {
        let items = self.expect(field, field.value.get_ref().as_array(), wanted);
        items.into_iter().flatten().map(|value| Field { value, ..field }).collect()
    }

    pub fn string(&mut self, field: Field<'_>) -> Option<Located<String>> {
        let value = self.expect(field, field.value.get_ref().as_str(), "text in quotes")?;
        Some(Located { value: value.into(), position: self.position(field.value.span().start) })
    }

    pub fn strings(&mut self, field: Option<Field<'_>>) -> Vec<Located<String>> {
        let wanted = "a list of strings, in the form `[\"...\", \"...\"]`";
        let items = field.map(|field| self.list(field, wanted)).unwrap_or_default();
        items.into_iter().filter_map(|item| self.string(item)).collect()
    }

    pub fn number(&mut self, field: Field<'_>) -> Option<usize> {
        let integer = field.value.get_ref().as_integer();
        let number = integer.and_then(|n| usize::from_str_radix(n.as_str(), n.radix()).ok());
        self.expect(field, number, "a whole number, 0 or more, with no quotes")
    }

    pub fn boolean(&mut self, field: Field<'_>) -> Option<bool> {
        self.expect(field, field.value.get_ref().as_bool(), "`true` or `false`, with no quotes")
    }

    pub fn choice<T: Copy>(&mut self, field: Field<'_>, choices: &[(&str, T)]) -> Option<T> {
        let word = field.value.get_ref().as_str();
        if let Some((_, choice)) = choices.iter().find(|(name, _)| Some(*name) == word) {
            return Some(*choice);
        }
        let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
        let found = word.map(|word| format!(", and not \"{word}\"")).unwrap_or_default();
        self.expect(field, None, &format!("one of {}{found}", names.join(", ")))
    }
}
