//! The name of a helper: made from its rule, and found nowhere else in the rule base.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::RuleConflicts;
use crate::analysis::report::{Edit, Proposal};
use crate::program::logic::{Atom, Literal, Term};
use crate::program::vocabulary::HELPER_ENDINGS;
use crate::program::{Kind, Program, RuleId, Version, helper_names};
use crate::syntax;
use crate::syntax::ast::{Naf, Sign, Span};

pub(crate) struct Namer<'v> {
    version: &'v Version,
    /// The words in its files that look like a helper's name.
    taken: OnceLock<FxHashSet<&'v str>>,
}

/// Why a helper cannot have a name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum BadName {
    #[error("a predicate's name starts with a small letter, and holds letters, digits and `_`")]
    Malformed,
    #[error("a predicate of this name stands at {0}")]
    Taken(String),
}

impl<'v> Namer<'v> {
    pub fn new(version: &'v Version) -> Self {
        Self { version, taken: OnceLock::new() }
    }

    fn taken(&self) -> FxHashSet<&'v str> {
        let files = self.version.members.iter().map(|member| &member.file);
        let dormant = files.clone().flat_map(|file| &file.dormant).map(|own| &own.digest);
        let read = files.flat_map(|file| helper_names(file.text.as_str()));
        read.chain(dormant.flat_map(|digest| digest.helper_names())).collect()
    }

    /// The head's name and constants. Where other rules have those too, it adds a predicate that
    /// only this one reads, or else the rule's number among them.
    pub(super) fn name(&self, disputes: &[RuleConflicts<'_>]) -> Option<String> {
        let RuleConflicts { program, rule, .. } = *disputes.first()?;
        let head = program.clauses(rule).first()?.head_atom()?;
        let mut words = symbols(head);
        let place =
            |program: &Program, rule| (program.source(rule).path.clone(), program.entry(rule).span);
        let mut others: Vec<(&Program, RuleId)> = (disputes.iter())
            .flat_map(|own| {
                own.program.definers(head.key()).iter().map(|&rule| (own.program, rule))
            })
            .filter(|&(their, other)| {
                let head = || their.clauses(other).first()?.head_atom();
                their.kind(other) == Kind::Normal
                    && head().is_some_and(|head| symbols(head) == words)
            })
            .filter(|&(their, other)| place(their, other) != place(program, rule))
            .collect();
        others.sort_by_key(|&(their, other)| place(their, other));
        others.dedup_by_key(|&mut (their, other)| place(their, other));
        let telling = program.clauses(rule)[0].body.iter().find_map(|literal| {
            let Literal::Atom(Naf::Plain, atom) = literal else { return None };
            let is_own = program.reads(rule).any(|key| key == atom.key())
                && others
                    .iter()
                    .all(|&(their, other)| their.reads(other).all(|key| key != atom.key()));
            is_own.then_some(atom.predicate.name.as_str())
        });
        words.extend(telling.filter(|_| !others.is_empty()));
        words.push(HELPER_ENDINGS[usize::from(head.key().sign() == Sign::Negative)]);
        let mut stem = joined(&words);
        if telling.is_none() && !others.is_empty() {
            let earlier =
                others.iter().filter(|&&(their, other)| place(their, other) < place(program, rule));
            stem += &(1 + earlier.count()).to_string();
        }
        let taken = self.taken.get_or_init(|| self.taken());
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        [stem.clone()].into_iter().chain(numbered).find(|name| !taken.contains(name.as_str()))
    }
}

fn symbols(head: &Atom) -> Vec<&str> {
    let constants = head.arguments.iter().filter_map(|term| match term {
        Term::Function(_, name, _) if !name.is_empty() => Some(name.as_str()),
        _ => None,
    });
    [head.predicate.name.as_str()].into_iter().chain(constants).collect()
}

/// In the style of the first word.
fn joined(words: &[&str]) -> String {
    if words[0].contains('_') || !words[0].contains(char::is_uppercase) {
        return words.join("_");
    }
    let capital = |word: &&str| word[..1].to_uppercase() + &word[1..];
    words[0].to_owned() + &words[1..].iter().map(capital).collect::<String>()
}

impl Proposal {
    /// The same proposal for this version, with another name for its helper. The id stays.
    pub fn with_helper_named(&self, name: &str, version: &Version) -> Result<Self, BadName> {
        let mut renamed = self.clone();
        let Some(helper) = &mut renamed.helper else { return Ok(renamed) };
        syntax::is_name(name).then_some(()).ok_or(BadName::Malformed)?;
        let mentions = |text: &str, name: &str| -> Vec<Span> {
            let all = if text.contains(name) { syntax::occurrences(text) } else { Vec::new() };
            all.iter().filter(|own| own.name == name).map(|own| own.span).collect()
        };
        for member in &version.members {
            if let Some(span) = mentions(member.file.text.as_str(), name).first() {
                let line = member.file.text.position(span.start).line;
                return Err(BadName::Taken(format!("{}:{line}", member.path)));
            }
        }
        let old = std::mem::replace(&mut helper.name, name.to_owned());
        for Edit { replacement, .. } in &mut renamed.edits {
            for span in mentions(replacement, &old).iter().rev() {
                replacement.replace_range(span.range(), name);
            }
        }
        let added = renamed.extensions.iter_mut().flatten();
        added.for_each(|text| {
            *text = text.replacen(&format!("not {old}"), &format!("not {name}"), 1)
        });
        Ok(renamed)
    }
}
