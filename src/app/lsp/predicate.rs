//! A predicate, and every place that names it: rules, instances, `expect` comments and the
//! configuration.

use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::project::Project;
use super::remark::Place;
use super::requests::View;
use crate::program::config::Signature;
use crate::program::{File, RelPath};
use crate::syntax::ast::{Sign, Span};
use crate::syntax::text::Text;
use crate::syntax::{self, Occurrence, Purpose};

pub(super) struct Predicate {
    pub signature: Signature,
    /// The name under the cursor.
    pub place: Place,
}

/// An [`Occurrence`], in its file.
struct Mention {
    place: Place,
    sign: Sign,
    is_pooled: bool,
    purpose: Purpose,
}

impl Predicate {
    pub fn at(cursor: &Place) -> Option<Self> {
        let (text, at) = (cursor.text.as_str(), cursor.span.start);
        let mut all = syntax::occurrences(text).into_iter().chain(in_comments(text));
        let found = all.find(|found| {
            let sign = u32::from(found.sign == Sign::Negative);
            (found.span.start.saturating_sub(sign)..=found.span.end).contains(&at)
        })?;
        let (name, arity) = (found.name.into(), *found.arities.first()? as u32);
        let place = Place { span: found.span, ..cursor.clone() };
        Some(Self { signature: Signature { sign: found.sign, name, arity }, place })
    }

    /// Its heads and facts, in this sign.
    pub fn derivations(&self, project: &Project) -> Vec<Place> {
        let mut mentions = self.in_rules(project, &self.signature.name);
        mentions.retain(|own| own.purpose == Purpose::Derived && own.sign == self.signature.sign);
        mentions.into_iter().map(|mention| mention.place).collect()
    }

    /// The same or, if there are none, its declarations and the heads of its opposite.
    pub fn definitions(&self, project: &Project) -> Vec<Place> {
        Some(self.derivations(project)).filter(|own| !own.is_empty()).unwrap_or_else(|| {
            let mentions = self.in_rules(project, &self.signature.name).into_iter();
            mentions.filter(|own| own.purpose != Purpose::Read).map(|own| own.place).collect()
        })
    }

    /// In both signs.
    pub fn references(&self, view: &View<'_>, with_definitions: bool) -> Vec<Place> {
        let mut mentions = self.everywhere(view, &self.signature.name);
        mentions.retain(|mention| with_definitions || mention.purpose == Purpose::Read);
        mentions.into_iter().map(|mention| mention.place).collect()
    }

    /// The places that take the new name. The error says why that would change the meaning.
    pub fn to_rename(&self, view: &View<'_>, name: &str) -> Result<Vec<Place>, String> {
        let at = |Place { file, text, span }: &Place| {
            format!("{file}:{}", text.position(span.start).line)
        };
        if !syntax::is_name(name) {
            return Err(format!(
                "`{name}` cannot name a predicate; start with a lower-case letter, and go on with \
                 letters, digits or `_`"
            ));
        }
        let taken = self.in_rules(view.project, name);
        if let Some(taken) = taken.first().filter(|_| name != self.signature.name) {
            let (arity, place) = (self.signature.arity, at(&taken.place));
            return Err(format!("`{name}/{arity}` is already a predicate, at {place}"));
        }
        let mentions = self.everywhere(view, &self.signature.name);
        if let Some(pooled) = mentions.iter().find(|mention| mention.is_pooled) {
            let place = at(&pooled.place);
            return Err(format!(
                "the pool at {place} stands for another arity too; split it first"
            ));
        }
        Ok(mentions.into_iter().map(|mention| mention.place).collect())
    }

    /// Its entries under `[wording]`, in either sign: the literal, and how to say it.
    pub fn wording(&self, config: &Text) -> Vec<(String, String)> {
        let table = DeTable::parse(config.as_str()).ok();
        let table =
            table.as_ref().and_then(|all| all.get_ref().get("wording")?.get_ref().as_table());
        let entries = table.into_iter().flatten().filter_map(|(key, value)| {
            let literal: &str = key.get_ref();
            let is_own = self.is(syntax::occurrences(literal).first()?, &self.signature.name);
            is_own.then_some((literal.to_owned(), value.get_ref().as_str()?.to_owned()))
        });
        entries.collect()
    }

    fn is(&self, found: &Occurrence<'_>, name: &str) -> bool {
        found.name == name && found.arities.contains(&(self.signature.arity as usize))
    }

    fn mentions<'t>(
        &self,
        name: &str,
        (file, text): (&RelPath, &Arc<Text>),
        found: impl Iterator<Item = Occurrence<'t>>,
    ) -> Vec<Mention> {
        let mention = |found: Occurrence<'_>| Mention {
            place: Place { file: file.clone(), text: text.clone(), span: found.span },
            sign: found.sign,
            is_pooled: found.arities.len() > 1,
            purpose: found.purpose,
        };
        found.filter(|found| self.is(found, name)).map(mention).collect()
    }

    fn in_rules(&self, project: &Project, name: &str) -> Vec<Mention> {
        let mut mentions = Vec::new();
        for member in &project.typed.members {
            let File { text, .. } = &*member.file;
            if text.as_str().contains(name) {
                let found = syntax::occurrences(text.as_str()).into_iter();
                let found = found.chain(in_comments(text.as_str()));
                mentions.extend(self.mentions(name, (&member.path, text), found));
            }
        }
        mentions
    }

    fn everywhere(&self, view: &View<'_>, name: &str) -> Vec<Mention> {
        let ((file, text), mut found) = (view.config(), Vec::new());
        if let Ok(table) = DeTable::parse(text.as_str()) {
            in_table(text.as_str(), table.get_ref(), &mut found);
        }
        let mut mentions = self.in_rules(view.project, name);
        mentions.extend(self.mentions(name, (&file, &text), found.into_iter()));
        mentions
    }
}

/// The atoms that `expect` comments ask for.
fn in_comments(text: &str) -> impl Iterator<Item = Occurrence<'_>> {
    let comments = if text.contains("rulewarden:") { syntax::comments(text) } else { Vec::new() };
    comments.into_iter().filter_map(|comment| {
        let words = comment.of(text).trim_start_matches(['%', '*']).trim_start();
        let asked = words.strip_prefix("rulewarden:")?.trim_start().strip_prefix("expect")?;
        let start = comment.end as usize - asked.len();
        let atom = within(text, start, asked.trim_end_matches("*%")).next()?;
        (atom.name != "unsatisfiable").then_some(atom)
    })
}

fn in_table<'t>(text: &'t str, table: &DeTable<'_>, found: &mut Vec<Occurrence<'t>>) {
    // What stands between a string's quotes. Blanking its escapes keeps every offset.
    let string = |span: std::ops::Range<usize>| {
        let inner = text[span.clone()].trim_start_matches(['"', '\'']);
        let content =
            inner.trim_end_matches(['"', '\'']).replace("\\\"", " \"").replace("\\n", "  ");
        (span.end - inner.len(), content)
    };
    for (key, value) in table {
        let items = value.get_ref().as_array().into_iter().flatten();
        match (&**key.get_ref(), value.get_ref()) {
            ("wording", DeValue::Table(entries)) => {
                for (start, literal) in entries.keys().map(|key| string(key.span())) {
                    found.extend(within(text, start, &literal));
                }
            }
            ("assume", _) => items.map(|item| string(item.span())).for_each(|(start, rules)| {
                found.extend(within(text, start, &rules));
            }),
            ("inputs" | "closed" | "protect", _) => {
                for (start, entry) in items.map(|item| string(item.span())) {
                    let Some(Signature { sign, name, arity }) = Signature::parse(&entry) else {
                        continue;
                    };
                    let start = start + entry.find(&name).unwrap_or_default();
                    let (span, arities) =
                        (Span::new(start, start + name.len()), vec![arity as usize]);
                    let (name, purpose) = (span.of(text), Purpose::Read);
                    found.push(Occurrence { name, span, sign, arities, purpose });
                }
            }
            (_, DeValue::Table(inner)) => in_table(text, inner, found),
            _ => (items.filter_map(|item| item.get_ref().as_table()))
                .for_each(|inner| in_table(text, inner, found)),
        }
    }
}

/// The occurrences in `part`, which stands for the text from `start` on. None derives anything.
fn within<'t>(text: &'t str, start: usize, part: &str) -> std::vec::IntoIter<Occurrence<'t>> {
    let moved = |Occurrence { span, sign, arities, .. }| {
        let span = Span::new(start + span.start as usize, start + span.end as usize);
        Occurrence { name: span.of(text), span, sign, arities, purpose: Purpose::Read }
    };
    Vec::from_iter(syntax::occurrences(part).into_iter().map(moved)).into_iter()
}
