//! A start for the `[wording]` table: the conclusions that people will read most.

use std::collections::BTreeMap;

use super::limits::WORDED;
use super::profile::Profile;
use crate::program::{Kind, Version};
use crate::syntax;
use crate::syntax::ast::{Head, Literal, LiteralKind, Naf, Sign, Term};

/// Literals with a sentence each. Those that are derived in both signs come first.
pub(super) fn drafts(version: &Version, profiles: &[Profile<'_>]) -> Vec<(String, String)> {
    let mut heads: BTreeMap<(&str, usize), [Option<Vec<String>>; 2]> = BTreeMap::new();
    for member in profiles.iter().filter_map(|profile| version.member(&profile.path)) {
        let rules = member.file.outline.entries.iter().filter(|rule| rule.kind == Kind::Normal);
        for rule in rules.filter_map(|rule| syntax::rule(member.file.slice(rule.span))) {
            if let Head::Literal(Literal { naf: Naf::Plain, kind: LiteralKind::Atom(atom) }) =
                &rule.head
                && let [terms] = atom.arguments.alternatives()
            {
                let signs = heads.entry((atom.name, terms.len())).or_default();
                signs[usize::from(atom.sign == Sign::Negative)]
                    .get_or_insert_with(|| variables(terms));
            }
        }
    }
    let mut heads: Vec<_> = heads.into_iter().collect();
    heads.sort_by_key(|(_, signs)| signs.contains(&None));
    let literals = heads.iter().flat_map(|((name, _), [positive, negative])| {
        let positive = positive.iter().map(|names| draft("", name, names, "holds"));
        positive.chain(negative.iter().map(|names| draft("-", name, names, "is false")))
    });
    literals.take(WORDED).collect()
}

/// The head's own variables, where each argument is another one.
fn variables(terms: &[Term<'_>]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (at, term) in terms.iter().enumerate() {
        let mut name = if let Term::Variable(name) = term {
            (*name).to_owned()
        } else {
            format!("X{}", at + 1)
        };
        while names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

fn draft(sign: &str, name: &str, variables: &[String], verb: &str) -> (String, String) {
    let claim = format!("{} {verb}", name.replace('_', " ").trim());
    if variables.is_empty() {
        return (format!("{sign}{name}"), claim);
    }
    let holes: Vec<String> = variables.iter().map(|name| format!("{{{name}}}")).collect();
    (format!("{sign}{name}({})", variables.join(",")), format!("{claim} for {}", holes.join(", ")))
}
