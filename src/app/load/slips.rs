//! Entries of the configuration that match nothing. Such a slip hides conflicts, or leaves rules
//! unprotected, and nothing else would show it.

use crate::program::config::{Config, Located, Policy, Signature};
use crate::program::diagnostic::{Diagnostic, Level};
use crate::program::logic::Key;
use crate::program::{File, RelPath, Usage, Version};
use crate::syntax::ast::Sign;

/// Names are kept only as hashes with their arities, so a hint has to try each.
const ARITIES_TRIED: u32 = 12;

/// For a version of the whole root. `in_scope` are the names of its rule files.
pub(super) fn warnings(version: &Version, in_scope: &[RelPath]) -> Vec<Diagnostic> {
    let config = &version.config;
    let Some(file) = &config.path else { return Vec::new() };
    let slips = escapes(config)
        .chain(programs(config, in_scope))
        .chain(protect(version))
        .chain(declared(version));
    slips.map(|slip| Diagnostic::at(Level::Warning, file, slip.position, slip.value)).collect()
}

/// For each head under `protect`, whether the file has a rule for it.
pub(crate) fn protected_heads_in(file: &File, policy: &Policy) -> Vec<bool> {
    policy.protected_heads.iter().map(|head| has_head(file, &head.name, head.arity)).collect()
}

/// `"drafts\new"` is valid TOML, with a line end in it.
fn escapes(config: &Config) -> impl Iterator<Item = Located<String>> {
    let patterns = config.include.iter().chain([&config.exclude]).flat_map(|globs| globs.located());
    patterns.filter(|pattern| pattern.value.contains(char::is_control)).map(|pattern| Located {
        value: "in this pattern, `\\` starts an escape; write `/` between folders, on every system"
            .into(),
        position: pattern.position,
    })
}

fn programs(config: &Config, paths: &[RelPath]) -> impl Iterator<Item = Located<String>> {
    config.programs.iter().flat_map(|program| {
        program.files.unmatched(paths).map(|Located { value, position }| Located {
            value: format!("`{value}`, in the program \"{}\", matches no rule file", program.name),
            position: *position,
        })
    })
}

fn protect(version: &Version) -> Vec<Located<String>> {
    let patterns = &version.config.policy.protected_files;
    if patterns.located().is_empty() {
        return Vec::new();
    }
    let is_read = |path| version.member(path).is_some();
    let links = version.links.iter().filter(|(link, target)| is_read(link) || is_read(target));
    let links = links.flat_map(|(link, target)| [link, target]);
    let names = version.members.iter().map(|member| &member.path).chain(links);
    let names: Vec<_> = names.cloned().collect();
    let is_head = |name: &str, arity| {
        version.members.iter().any(|member| has_head(&member.file, name, arity))
    };
    let slip = |Located { value, position }: &Located<String>| {
        let head = Signature::parse(value);
        if head.as_ref().is_some_and(|head| is_head(&head.name, head.arity)) {
            return None;
        }
        let meant = head.or_else(|| Signature::parse(&format!("{value}/0"))).and_then(|head| {
            let arity = (0..=ARITIES_TRIED).find(|&arity| is_head(&head.name, arity))?;
            Some(format!("; did you mean `{}`?", Signature { arity, ..head }))
        });
        let value = format!(
            "`{value}`, under `protect`, matches no rule file and no rule's head, so it protects nothing{}",
            meant.unwrap_or_default()
        );
        Some(Located { value, position: *position })
    };
    patterns.unmatched(&names).filter_map(slip).collect()
}

/// A predicate that no file has may be yet to come, but one with another arity is a slip.
fn declared(version: &Version) -> impl Iterator<Item = Located<String>> {
    let config = &version.config;
    let tables =
        config.programs.iter().map(|program| &program.declarations).chain([&config.declarations]);
    let is_used = |name: &str, arity| {
        version.members.iter().any(|member| usages(&member.file, name, arity).next().is_some())
    };
    let entries = tables.flat_map(|table| table.inputs.iter().chain(&table.closed));
    let unused = entries.filter(move |entry| !is_used(&entry.value.name, entry.value.arity));
    unused.filter_map(move |Located { value, position }| {
        let arity = (0..=ARITIES_TRIED).find(|&arity| is_used(&value.name, arity))?;
        let meant = Signature { arity, ..value.clone() };
        Some(Located {
            value: format!("no rule has `{value}`; did you mean `{meant}`?"),
            position: *position,
        })
    })
}

fn has_head(file: &File, name: &str, arity: u32) -> bool {
    usages(file, name, arity).any(|usage| usage == Usage::Head)
}

/// In either sign.
fn usages(file: &File, name: &str, arity: u32) -> impl Iterator<Item = Usage> {
    let key = Key::new(Sign::Positive, name, arity as usize);
    let uses = file.outline.all_uses().iter();
    uses.filter(move |used| used.key().unsigned() == key).map(|used| used.usage())
}
